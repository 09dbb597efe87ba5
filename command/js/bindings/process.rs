//! The process: its environment, its signals, and the `beforeExit` and `exit` events.

mod machine;
mod signals;

use std::collections::HashMap;
use std::mem::MaybeUninit;

use rquickjs::function::Opt;
use rquickjs::qjs;
use rustix::fs::Mode;
use rustix::process::{Pid, Signal};

use super::{Exports, errno};
use crate::js::realm::{call, describe};
use crate::js::{Ctx, Function, Result, outline};
use phaseloop::phases::{EventLoop, Source, describe_next};

const SIGNALS: &[(&str, Signal)] = &[
    ("SIGHUP", Signal::HUP),
    ("SIGINT", Signal::INT),
    ("SIGQUIT", Signal::QUIT),
    ("SIGILL", Signal::ILL),
    ("SIGTRAP", Signal::TRAP),
    ("SIGABRT", Signal::ABORT),
    ("SIGIOT", Signal::ABORT),
    ("SIGBUS", Signal::BUS),
    ("SIGFPE", Signal::FPE),
    ("SIGKILL", Signal::KILL),
    ("SIGUSR1", Signal::USR1),
    ("SIGSEGV", Signal::SEGV),
    ("SIGUSR2", Signal::USR2),
    ("SIGPIPE", Signal::PIPE),
    ("SIGALRM", Signal::ALARM),
    ("SIGTERM", Signal::TERM),
    ("SIGCHLD", Signal::CHILD),
    #[cfg(target_os = "linux")]
    ("SIGSTKFLT", Signal::STKFLT),
    ("SIGCONT", Signal::CONT),
    ("SIGSTOP", Signal::STOP),
    ("SIGTSTP", Signal::TSTP),
    ("SIGTTIN", Signal::TTIN),
    ("SIGTTOU", Signal::TTOU),
    ("SIGURG", Signal::URG),
    ("SIGXCPU", Signal::XCPU),
    ("SIGXFSZ", Signal::XFSZ),
    ("SIGVTALRM", Signal::VTALARM),
    ("SIGPROF", Signal::PROF),
    ("SIGWINCH", Signal::WINCH),
    ("SIGIO", Signal::IO),
    #[cfg(target_os = "linux")]
    ("SIGPOLL", Signal::IO),
    #[cfg(target_os = "linux")]
    ("SIGPWR", Signal::POWER),
    ("SIGSYS", Signal::SYS),
];

pub(super) fn define(exports: &Exports) -> Result {
    machine::define(exports)?;
    exports.value("pid", std::process::id())?;
    exports.value("parentPid", std::os::unix::process::parent_id())?;
    exports.value("os", std::env::consts::OS)?;
    exports.value("arch", std::env::consts::ARCH)?;
    exports.value("version", env!("CARGO_PKG_VERSION"))?;
    exports.function("executable", || {
        std::env::current_exe().unwrap_or_default().display().to_string()
    })?;
    exports.function("environment", || {
        let text = |os: std::ffi::OsString| os.to_string_lossy().into_owned();
        Vec::from_iter(std::env::vars_os().map(|(name, value)| vec![text(name), text(value)]))
    })?;
    exports
        .function("cwd", || std::env::current_dir().ok().map(|path| path.display().to_string()))?;
    exports.function("chdir", |path: String| errno::status(&std::env::set_current_dir(path)))?;
    exports.function("residentBytes", resident_bytes)?;
    exports.function("engineMemory", engine_memory)?;
    exports.function("umask", umask)?;
    exports.function("onEnd", |event: String, is_scripts: bool, listener: Function| {
        match is_scripts {
            true => describe(format!("process.on('{event}')")),
            false => describe_next(Source::hidden),
        }
        let (event_loop, listener) = (EventLoop::current(), move || call(&listener, ()));
        if event == "exit" {
            event_loop.on_exit(listener)
        } else {
            event_loop.on_before_exit(listener)
        }
    })?;
    exports.function("signals", || {
        HashMap::<_, _>::from_iter(SIGNALS.iter().map(|(name, signal)| (*name, signal.as_raw())))
    })?;
    exports.function("watchSignal", signals::watch)?;
    exports.function("unwatchSignal", signals::unwatch)?;
    exports.function("kill", |pid, signal| errno::status(&kill(pid, signal)))
}

fn resident_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let size = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(size.trim_end_matches("kB").trim().parse::<f64>().ok()? * 1024.0)
}

fn engine_memory(ctx: Ctx) -> Vec<f64> {
    let mut usage = MaybeUninit::uninit();
    // SAFETY: the context is alive, and the engine fills in the whole of `usage`.
    let usage = unsafe {
        qjs::JS_ComputeMemoryUsage(qjs::JS_GetRuntime(ctx.as_raw().as_ptr()), usage.as_mut_ptr());
        usage.assume_init()
    };
    vec![usage.malloc_size as f64, usage.memory_used_size as f64]
}

/// The mask can be read only by setting it.
fn umask(Opt(mask): Opt<u16>) -> u16 {
    let old = rustix::process::umask(Mode::from_raw_mode(mask.unwrap_or(0o022).into()));
    if mask.is_none() {
        rustix::process::umask(old);
    }
    old.as_raw_mode() as u16
}

fn kill(pid: i32, signal: i32) -> std::io::Result<()> {
    use rustix::process as system;
    if pid.cast_unsigned() == std::process::id() && signal != 0 {
        outline::give_up();
        // With `kill`, another thread might catch the signal, and only after the next poll.
        return signals::raise(signal);
    }
    let named = || Signal::from_named_raw(signal).ok_or(rustix::io::Errno::INVAL);
    Ok(match (Pid::from_raw(pid.saturating_abs()), pid > 0, signal) {
        (Some(process), true, 0) => system::test_kill_process(process),
        (Some(process), true, _) => system::kill_process(process, named()?),
        (Some(group), false, 0) => system::test_kill_process_group(group),
        (Some(group), false, _) => system::kill_process_group(group, named()?),
        (None, _, 0) => system::test_kill_current_process_group(),
        (None, _, _) => system::kill_current_process_group(named()?),
    }?)
}
