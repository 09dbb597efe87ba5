// A library's housekeeping timer is set first and fires first, but only the wait for the retry is timed.
const start = Date.now();
setTimeout(() => {}, 499);
setTimeout(() => (process.exitCode = Date.now() - start >= 1000 ? 0 : 1), 1000);
