// The browser host: the hooks that Rust calls for a page.

require('./globals');

module.exports = { ...require('./scope').hooks, main: () => require('./page').load() };
