// Even for a data: URL, the body comes behind a timer that the reaction to the headers sets.
fetch("data:,x").then((r) => { r.text().then(() => console.log("body")); setTimeout(() => console.log("timer")); });

// == outcome (exit 0)
// timer
// body
