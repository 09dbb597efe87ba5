//! The example `kv_server`: as a process, and its modules under `explore`.

#[cfg(feature = "explore")]
mod explored;
mod process;
mod redis_clients;
mod support;

#[cfg(feature = "explore")]
#[path = "../../examples/kv_server/log.rs"]
mod log;
#[cfg(feature = "explore")]
#[path = "../../examples/kv_server/protocol.rs"]
mod protocol;
#[cfg(feature = "explore")]
#[path = "../../examples/kv_server/server.rs"]
mod server;
#[cfg(feature = "explore")]
#[path = "../../examples/kv_server/store.rs"]
mod store;
