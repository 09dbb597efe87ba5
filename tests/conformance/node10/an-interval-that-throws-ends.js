process.on('uncaughtException', (error) => console.log(error.message));
setInterval(() => { throw new Error('once'); }, 1);

// == outcome (exit 0)
// once
