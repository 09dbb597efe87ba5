//! All that depends on what is inside Node: V8, libuv and its thread pool, and Node-API.

pub mod addon;
pub mod libuv;
pub mod pool;
pub mod v8;
