for (const name of ['SIGILL', 'SIGFPE', 'SIGSEGV', 'SIGBUS', 'SIGKILL', 'SIGSTOP']) {
  try {
    process.on(name, () => {});
    console.log(name, 'accepted');
  } catch (error) {
    console.log(name, error.code);
  }
}

// == outcome (exit 0)
// SIGILL accepted
// SIGFPE accepted
// SIGSEGV accepted
// SIGBUS accepted
// SIGKILL EINVAL
// SIGSTOP EINVAL
