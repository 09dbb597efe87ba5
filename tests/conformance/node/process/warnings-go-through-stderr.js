// A warning is printed with its own toString, by process.stderr.write.
process.stderr.write = (text) => console.log(text.split('\n')[0].replace(/^\S+ /, ''));
process.emitWarning('plain', 'Kind', 'CODE');
process.emitWarning(Object.assign(new Error('hidden'), { toString: () => 'its own words' }));
process.emitWarning(Object.assign(new Error('fallback'), { toString: 1 }));

// == outcome (exit 0)
// [CODE] Kind: plain
// its own words
// Error: fallback
