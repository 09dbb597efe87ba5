//! Embeds a JavaScript engine: the loop drains its promise jobs, and it gets three of Node's globals.

use std::rc::Rc;
use std::time::Duration;

use phaseloop::phases::Engine;
use phaseloop::{EventLoop, Uncaught, next_tick, set_immediate, set_timeout};
use rquickjs::{CatchResultExt, Context, Ctx, Function, Persistent, Runtime};

const SCRIPT: &str = "
    setImmediate(() => {
        setTimeout(() => print('5 timers phase'), 0);
        Promise.resolve().then(() => print('4 promise after the immediate'));
    });
    Promise.resolve().then(() => print('3 promise queue'));
    nextTick(() => print('2 tick queue'));
    print('1 script');
";

#[derive(Clone)]
struct QuickJs(Context);

impl Engine for QuickJs {
    fn has_jobs(&self) -> bool {
        self.0.runtime().is_job_pending()
    }

    fn run_job(&self) {
        self.enter(|ctx| ctx.drain_jobs().map_err(|error| error.to_string()));
    }
}

impl QuickJs {
    /// An exception that escapes is the loop's uncaught exception.
    fn enter(&self, action: impl FnOnce(Ctx) -> Result<(), String>) {
        if let Err(message) = self.0.with(action) {
            EventLoop::current().throw(Uncaught::exception(message, ()));
        }
    }
}

thread_local! {
    static ENGINE: QuickJs = {
        let context = Runtime::new().and_then(|runtime| Context::full(&runtime));
        QuickJs(context.expect("memory for an engine"))
    };
}

fn callback(function: Persistent<Function<'static>>) -> impl FnOnce() {
    let call = |ctx: Ctx| {
        let called = function.restore(&ctx).and_then(|function| function.call(()));
        called.catch(&ctx).map_err(|error| error.to_string())
    };
    || ENGINE.with(|engine| engine.enter(call))
}

fn run_script(ctx: &Ctx) -> rquickjs::Result<()> {
    let timeout = |function, ms| _ = set_timeout(Duration::from_millis(ms), callback(function));
    let globals = ctx.globals();
    globals.set("setTimeout", Function::new(ctx.clone(), timeout))?;
    globals.set("setImmediate", Function::new(ctx.clone(), |f| _ = set_immediate(callback(f))))?;
    globals.set("nextTick", Function::new(ctx.clone(), |f| next_tick(callback(f))))?;
    globals.set("print", Function::new(ctx.clone(), |line: String| println!("{line}")))?;
    ctx.eval(SCRIPT)
}

fn main() -> Result<(), phaseloop::Error> {
    let engine = ENGINE.with(QuickJs::clone);
    phaseloop::run(|| {
        EventLoop::current().set_engine(Rc::new(engine.clone()));
        engine.enter(|ctx| run_script(&ctx).catch(&ctx).map_err(|error| error.to_string()));
    })
}
