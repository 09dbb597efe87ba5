//! JavaScript on the loop. The order of things comes from `phases/`; this only binds an engine to it.
//!
//! `lib/` holds the built-in modules, in JavaScript. They reach Rust through `bindings/`.

mod async_context;
mod bindings;
mod builtins;
mod class;
pub(crate) mod diagnose;
pub(crate) mod heap;
mod jobs;
mod mirrors;
mod modules;
pub(crate) mod outline;
pub(crate) mod realm;
mod shared_memory;
mod simulated;
pub(crate) mod site;
pub(crate) mod source;
mod stack;
pub(crate) mod stdio;
mod syntax;
pub(crate) mod watch;

pub(crate) use builtins::read_ahead as read_builtins_ahead;
pub(crate) use realm::{Host, Launch, Script, run};
pub(crate) use simulated::{SimulatedScript, why_unusable};
pub(crate) use stack::spawn_engine_thread;

// A thread has one realm, which outlives all of its values. See `realm::run`.
type Ctx = rquickjs::Ctx<'static>;
type Value = rquickjs::Value<'static>;
type Object = rquickjs::Object<'static>;
type Function = rquickjs::Function<'static>;
type Bytes = rquickjs::TypedArray<'static, u8>;
type Result<T = ()> = rquickjs::Result<T>;
pub(crate) use syntax::loops::unconditional_loops;
