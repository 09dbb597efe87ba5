// Printing a rejected promise leaves it unhandled.
process.on('unhandledRejection', (reason) => console.log('unhandled', reason));
console.log(Promise.reject(1));

// == outcome (exit 0)
// Promise { <rejected> 1 }
// unhandled 1
