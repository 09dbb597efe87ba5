// Node's built-in modules by name, with those that phaseloop lacks.

const realm = require('native:realm');

/** All of Node's, so that none is mistaken for a package. Those listed with `node:` need that prefix. */
const NODE_NAMES = `
  _http_agent _http_client _http_common _http_incoming _http_outgoing _http_server _stream_duplex _stream_passthrough
  _stream_readable _stream_transform _stream_wrap _stream_writable _tls_common _tls_wrap assert assert/strict
  async_hooks buffer child_process cluster console constants crypto dgram diagnostics_channel dns dns/promises domain
  events fs fs/promises http http2 https inspector inspector/promises module net os path path/posix path/win32
  perf_hooks process punycode querystring readline readline/promises repl stream stream/consumers stream/promises
  stream/web string_decoder sys timers timers/promises tls trace_events tty url util util/types v8 vm wasi
  worker_threads zlib node:sea node:sqlite node:test node:test/reporters
`.trim().split(/\s+/);

/** @param {string} id */
const bare = (id) => (id.startsWith('node:') ? id.slice(5) : id);

/** @param {unknown} id */
const isBuiltin = (id) => typeof id === 'string' && (NODE_NAMES.includes(id) || NODE_NAMES.includes(bare(id)));

/** @param {string} id */
function load(id) {
  // eslint-disable-next-line phaseloop/layers -- The script chooses which public module to load.
  if (realm.builtinNames().includes(bare(id))) return require(`../../${bare(id)}`);
  if (isBuiltin(id)) throw require('../../../shared/unsupported').unsupported(`node:${bare(id)}`);
  const { nodeError } = require('../../../shared/errors');
  throw nodeError(Error, 'ERR_UNKNOWN_BUILTIN_MODULE', `No such built-in module: ${id}`);
}

module.exports = { NODE_NAMES, isBuiltin, load };
