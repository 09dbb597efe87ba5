// Either of two requests may be answered first.
for (const name of ["first", "second"]) fetch(`case.js?${name}`).then(() => console.log(name));

// == outcome (exit 0)
// first
// second
// == outcome (exit 0)
// second
// first
