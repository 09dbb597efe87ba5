// If the stat is late, the script backs off for minutes beside a ticker. That is no endless run.
let isDone = false;
require('node:fs').stat('.', () => (isDone = true));
const ticker = setInterval(() => {}, 100);
setTimeout(() => setTimeout(() => clearInterval(ticker), isDone ? 0 : 300_000), 200);
