//! Reads the engine's stack without running any JavaScript, since the script may have been
//! interrupted at any point.

use std::cell::Cell;

use rquickjs::function::This;
use rquickjs::{Undefined, qjs};

use crate::js::{Ctx, Function, Object, Result, Value};

const MAX_FRAMES: i32 = 24;
const BUILTIN_PREFIX: &str = "phaseloop:";

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub function: String,
    pub file: String,
    pub line: u32,
}

/// The engine's own accessors, taken before a script can replace them.
pub(super) struct StackReader {
    ctx: Ctx,
    error_class: Object,
    prepare: [Function; 2],
    limit: [Function; 2],
    read_stack: Function,
    is_busy: Cell<bool>,
}

impl StackReader {
    pub fn new(ctx: &Ctx) -> Result<Self> {
        let error_class: Object = ctx.globals().get("Error")?;
        let reflect: Object = ctx.globals().get("Reflect")?;
        let describe: Function = reflect.get("getOwnPropertyDescriptor")?;
        let accessors = |owner: &Object, name: &str| -> Result<[Function; 2]> {
            let descriptor: Object = describe.call((owner.clone(), name))?;
            Ok([descriptor.get("get")?, descriptor.get("set")?])
        };
        let prepare = accessors(&error_class, "prepareStackTrace")?;
        let limit = accessors(&error_class, "stackTraceLimit")?;
        let [read_stack, _] = accessors(&error_class.get("prototype")?, "stack")?;
        let (ctx, is_busy) = (ctx.clone(), Cell::new(false));
        Ok(Self { ctx, error_class, prepare, limit, read_stack, is_busy })
    }

    /// The current stack in the engine's own format, or an empty string if it cannot be read.
    pub fn capture(&self) -> String {
        self.stack_of(|| self.new_error())
    }

    pub fn new_error(&self) -> Value {
        // SAFETY: the context is alive, and the new value's count is ours.
        unsafe { Value::from_raw(self.ctx.clone(), qjs::JS_NewError(self.ctx.as_raw().as_ptr())) }
    }

    /// The stack of the error that `make` returns. It ignores the script's `prepareStackTrace` and
    /// `stackTraceLimit`.
    pub fn stack_of(&self, make: impl FnOnce() -> Value) -> String {
        if self.ctx.has_exception() || self.is_busy.replace(true) {
            return String::new();
        }
        let stack = self.with_plain_stacks(make).and_then(|error| {
            if error.is_exception() {
                return Err(rquickjs::Error::Exception);
            }
            self.read_stack.call((This(error),))
        });
        self.is_busy.set(false);
        stack.map_err(|_| self.ctx.catch()).unwrap_or_default()
    }

    fn with_plain_stacks(&self, make: impl FnOnce() -> Value) -> Result<Value> {
        let this = || This(self.error_class.clone());
        let ([get_prepare, set_prepare], [get_limit, set_limit]) = (&self.prepare, &self.limit);
        let prepare: Value = get_prepare.call((this(),))?;
        let limit: Value = get_limit.call((this(),))?;
        set_prepare.call::<_, ()>((this(), Undefined))?;
        set_limit.call::<_, ()>((this(), MAX_FRAMES))?;
        let error = make();
        set_prepare.call::<_, ()>((this(), prepare))?;
        set_limit.call::<_, ()>((this(), limit))?;
        Ok(error)
    }

    /// Brings the engine's next interrupt one call closer.
    pub fn make_empty_call(&self) {
        let called = self.limit[0].call::<_, Value>((This(self.error_class.clone()),));
        drop(called.map_err(|_| self.ctx.catch()));
    }
}

/// Each frame's function, and its `file:line:column` or `native`.
pub(super) fn entries(stack: &str) -> impl Iterator<Item = (&str, &str)> {
    stack
        .lines()
        .filter_map(|line| line.strip_prefix("    at ")?.strip_suffix(')')?.split_once(" ("))
}

/// `None` unless the frame is the script's.
pub(super) fn of_script((function, place): (&str, &str)) -> Option<Frame> {
    let mut parts = place.rsplitn(3, ':').skip(1);
    let (line, file) = (parts.next()?.parse().ok()?, parts.next()?);
    let function = if function.starts_with('<') { "" } else { function };
    (!file.starts_with(BUILTIN_PREFIX)).then(|| Frame {
        function: function.into(),
        file: file.into(),
        line,
    })
}

pub(super) fn innermost_of_script(stack: &str) -> Option<Frame> {
    entries(stack).find_map(of_script)
}
