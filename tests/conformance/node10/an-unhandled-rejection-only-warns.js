Promise.reject(new Error('lost'));
setImmediate(() => console.log('still running'));

// == outcome (exit 0)
// still running
