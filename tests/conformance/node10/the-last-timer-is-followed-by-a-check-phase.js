setTimeout(() => setImmediate(() => console.log('unreferenced immediate')).unref(), 1);

// == outcome (exit 0)
// unreferenced immediate
