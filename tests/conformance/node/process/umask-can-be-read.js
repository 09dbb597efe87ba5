// Reading the mask leaves it as it is.
console.log(Number.isInteger(process.umask()), process.umask() === process.umask());

// == outcome (exit 0)
// true true
