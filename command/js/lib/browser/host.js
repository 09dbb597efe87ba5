// The browser host: the hooks that Rust calls for a page.

require('./globals');

module.exports = { ...require('./global-scope').hooks, main: () => require('./page').load() };
