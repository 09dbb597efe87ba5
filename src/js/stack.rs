//! The engine's stack: how deep it may grow, and which line of the script is on top of it.

use std::io;
use std::thread::{self, JoinHandle};

use rquickjs::convert::List;
use rquickjs::{IntoJs, qjs};

use super::{Ctx, realm};
use crate::phases::Source;

/// Well over 10,000 frames, which is about where Node stops.
const SCRIPT_STACK: usize = 16 << 20;
/// For our own JavaScript, which must work even when the script has used up its stack.
const RESERVE: usize = 1 << 20;
pub(super) const THREAD_STACK: usize = 2 * SCRIPT_STACK;

pub(crate) fn spawn_engine_thread<T: Send + 'static>(
    body: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    thread::Builder::new().name("phaseloop-js".into()).stack_size(THREAD_STACK).spawn(body)
}

pub(super) fn set_limit(ctx: &Ctx) {
    limit_to(ctx, SCRIPT_STACK);
}

/// rquickjs would turn the check off for a limit above 16 MiB.
fn limit_to(ctx: &Ctx, bytes: usize) {
    // SAFETY: the context is alive, and the thread's stack is larger than any limit set here.
    unsafe { qjs::JS_SetMaxStackSize(qjs::JS_GetRuntime(ctx.as_raw().as_ptr()), bytes as _) };
}

pub(super) fn with_reserve<R>(ctx: &Ctx, action: impl FnOnce() -> R) -> R {
    limit_to(ctx, SCRIPT_STACK + RESERVE);
    let result = action();
    set_limit(ctx);
    result
}

/// The file and line on top of the script's stack, which are empty and 0 if it has none, and a
/// name for `subject`.
fn describe(subject: impl IntoJs<'static>) -> (String, u32, String) {
    let realm = realm::current();
    let ask = || realm.call_builtin("internal/stack", "describe", (subject,));
    let described = with_reserve(&realm.ctx, ask).map_err(|error| realm.caught(error));
    described.map_or_else(|_| Default::default(), |List(parts)| parts)
}

pub(super) fn source_of(subject: impl IntoJs<'static>) -> Source {
    let (file, line, label) = describe(subject);
    let source = Source::new(file, line);
    if label.is_empty() { source } else { source.label(label) }
}

/// Such as `line 3`, or `lib.js:3` outside the entry script.
pub(super) fn place() -> Option<String> {
    match describe(()) {
        (_, 0, _) => None,
        (file, line, _) if file == realm::current().script.name => Some(format!("line {line}")),
        (file, line, _) => Some(format!("{}:{line}", file.rsplit('/').next()?)),
    }
}
