//! The engine's stack: how deep it may grow, and which line of the script is on top of it.

use std::cell::Cell;
use std::io;
use std::thread::{self, JoinHandle};

use rquickjs::convert::List;
use rquickjs::{IntoJs, qjs};

use super::modules::compile;
use super::syntax::loops::line_of_loop;
use super::{Ctx, realm, watch};
use phaseloop::phases::Source;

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

#[derive(Default)]
struct CallsForbidden;

/// Makes every call throw, to stop a script that survives being interrupted.
pub(super) fn forbid_calls() {
    let realm = realm::current();
    realm.state::<CallsForbidden>();
    limit_to(&realm.ctx, 1);
}

/// rquickjs would turn the check off for a limit above 16 MiB.
fn limit_to(ctx: &Ctx, bytes: usize) {
    // SAFETY: the context is alive, and the thread's stack is larger than any limit set here.
    unsafe { qjs::JS_SetMaxStackSize(qjs::JS_GetRuntime(ctx.as_raw().as_ptr()), bytes as _) };
}

thread_local! {
    static IS_IN_RESERVE: Cell<bool> = const { Cell::new(false) };
}

/// Calls may nest: the reserve lasts until the outermost one returns.
pub(super) fn with_reserve<R>(ctx: &Ctx, action: impl FnOnce() -> R) -> R {
    if IS_IN_RESERVE.replace(true) {
        return action();
    }
    limit_to(ctx, SCRIPT_STACK + RESERVE);
    let result = action();
    IS_IN_RESERVE.set(false);
    let is_forbidden = realm::current().find_state::<CallsForbidden>().is_some();
    limit_to(ctx, if is_forbidden { 1 } else { SCRIPT_STACK });
    result
}

/// What `describe` in `lib/shared/stack.js` returns.
pub(super) type Description = List<(String, u32, String, String, u32)>;

/// Also returns the name in the description.
pub(super) fn source_in(
    List((file, line, name, user_file, user_line)): Description,
) -> (Source, String) {
    let source = Source::new(file, line);
    (if user_line > 0 { source.called_from(user_file, user_line) } else { source }, name)
}

/// Where the script is now, with a name for `subject`.
pub(super) fn source_of(subject: impl IntoJs<'static>) -> Source {
    let realm = realm::current();
    // Under `explain`, even an anonymous function has a label.
    let subject = match (watch::current(), subject.into_js(&realm.ctx).ok()) {
        (Some(watch), Some(function)) if function.is_function() => {
            watch.label_of(&function).into_js(&realm.ctx).ok()
        }
        (_, subject) => subject,
    };
    let ask = || realm.call_builtin("shared/stack", "describe", (subject,));
    match with_reserve(&realm.ctx, ask).map_err(|error| realm.caught(error)).map(source_in) {
        Ok((source, label)) if label.is_empty() => source,
        Ok((source, label)) => source.label(label),
        Err(_) => Source::new("", 0),
    }
}

/// A position in one of the script's files. The engine records positions at calls, so in code that
/// calls nothing this is the position of the last call.
pub(super) struct Position {
    pub file: String,
    pub line: u32,
    column: u32,
}

pub(super) fn position() -> Option<Position> {
    position_or_file().filter(|position| position.line > 0)
}

/// The line is 0 if the top level of a file has not called anything yet.
pub(super) fn position_or_file() -> Option<Position> {
    let realm = realm::current();
    let ask = || realm.call_builtin("shared/stack", "position", ());
    let List((file, line, column)): List<(String, u32, u32)> =
        with_reserve(&realm.ctx, ask).map_err(|error| realm.caught(error)).ok()?;
    (!file.is_empty()).then_some(Position { file, line, column })
}

/// Brings the engine's next interrupt `count` calls closer.
pub(super) fn make_empty_calls(count: u64) {
    let realm = realm::current();
    for _ in 0..count {
        let call = || realm.call_builtin::<()>("shared/stack", "doNothing", ());
        drop(with_reserve(&realm.ctx, call).map_err(|error| realm.caught(error)));
    }
}

impl Position {
    /// Moves to the loop statement that a script stuck at this position is running. This parses the
    /// file.
    pub fn move_to_loop(&mut self) {
        let source = compile::source_of(&self.file);
        let found = source.and_then(|source| line_of_loop(&source, self.line, self.column));
        self.line = found.unwrap_or(self.line);
    }

    /// Such as `line 3`, or `lib.js:3` outside the `entry` script.
    pub fn in_words(&self, entry: &str) -> String {
        let Self { file, line, .. } = self;
        if file == entry {
            return format!("line {line}");
        }
        format!("{}:{line}", file.rsplit('/').next().unwrap_or(file))
    }
}
