//! What every host needs: the script, its output, the clock, and the ways a run ends.

use rquickjs::Exception;

use super::{Exports, bytes, errno, with_bytes};
use crate::js::simulated::Simulated;
use crate::js::stdio::Stream;
use crate::js::{Ctx, Function, Result, Value, builtins, heap, outline, realm, stack};
use phaseloop::phases::EventLoop;

pub(super) fn define(exports: &Exports) -> Result {
    let realm = realm::current();
    exports.value("scriptName", realm.script.name.as_str())?;
    exports.value("scriptArguments", realm.script.arguments.clone())?;
    exports.value("isSimulated", realm.find_state::<Simulated>().is_some())?;
    exports.function("scriptSource", || realm::current().script.source.clone())?;
    exports.function("adviceToHunt", || realm::current().script.advice_to_hunt())?;
    exports.function("builtinNames", || Vec::from_iter(builtins::public_names()))?;
    exports.function("write", write)?;
    exports.function("isTerminal", |fd| realm::current().stdio.is_terminal(stream(fd)))?;
    exports.function("now", || outline::read_clock().as_secs_f64() * 1e3)?;
    exports.function("setExitCode", |code| realm::current().exit_code.set(code))?;
    exports.function("exit", |code| -> Result { Err(realm::current().exit(code)) })?;
    exports.function("reportUncaught", report_uncaught)?;
    exports.function("setStackFormatter", set_stack_formatter)
}

fn stream(descriptor: i32) -> Stream {
    if descriptor == 2 { Stream::Err } else { Stream::Out }
}

fn write(ctx: Ctx, descriptor: i32, data: Value) -> Result<i32> {
    let realm = realm::current();
    fail_if_exited()?;
    let send = |bytes: &[u8]| errno::status(&realm.stdio.write(stream(descriptor), bytes));
    match (data.as_string(), data.as_object().and_then(|object| object.as_typed_array::<u8>())) {
        (Some(text), _) => Ok(send(&bytes::to_utf8(text.clone())?)),
        // A copy, because `explain` runs JavaScript to find the line that is printing.
        (_, Some(array)) => Ok(send(&with_bytes(array, <[u8]>::to_vec))),
        _ => Err(Exception::throw_type(&ctx, "only a string or bytes can be written")),
    }
}

fn report_uncaught(thrown: Value, is_rejection: bool) -> Result {
    EventLoop::current().report_uncaught(realm::uncaught(thrown, is_rejection));
    fail_if_exited()
}

/// A promise's executor swallows even an uncatchable error, so a script can still be running after
/// it has exited. This throws the exit again.
pub(super) fn fail_if_exited() -> Result {
    let realm = realm::current();
    if EventLoop::current().has_exited() { Err(realm.exit(realm.exit_code.get())) } else { Ok(()) }
}

/// The formatter is native, since a script's function cannot be called once the stack is full.
fn set_stack_formatter(ctx: Ctx, error_class: Function) -> Result {
    let format = |ctx: Ctx, error: Value, frames: Value| -> Result<Value> {
        if heap::is_full() {
            realm::current().make_uncatchable(&error);
            return Ok(Value::new_undefined(ctx));
        }
        let format = || realm::current().call_builtin("shared/stack", "format", (error, frames));
        stack::with_reserve(&ctx, format)
    };
    error_class.set("prepareStackTrace", Function::new(ctx, format)?)
}
