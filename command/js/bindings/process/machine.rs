//! Facts about the machine and the user, which packages ask for as they load. None involves the loop.

use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::os::fd::BorrowedFd;

use rquickjs::convert::List;
use rustix::process::{self as system, Pid};
use rustix::{stdio, termios};

use super::super::{Exports, errno};
use crate::js::Result;

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("userId", |effective: bool| {
        if effective { system::geteuid() } else { system::getuid() }.as_raw()
    })?;
    exports.function("groupId", |effective: bool| {
        if effective { system::getegid() } else { system::getgid() }.as_raw()
    })?;
    exports.function("groups", || {
        Vec::from_iter(system::getgroups().unwrap_or_default().iter().map(|group| group.as_raw()))
    })?;
    exports.function("account", account)?;
    exports.function("systemNames", || {
        let names = rustix::system::uname();
        Vec::from([names.nodename(), names.release(), names.version(), names.machine()].map(text))
    })?;
    exports.function("readProc", |name: String| {
        std::fs::read_to_string(format!("/proc/{name}")).ok()
    })?;
    exports.function("priority", |pid: i32| {
        let priority = match pid {
            ..0 => Err(rustix::io::Errno::SRCH),
            _ => system::getpriority_process(Pid::from_raw(pid)),
        };
        List((errno::status(&priority.map_err(Into::into)), priority.unwrap_or(0)))
    })?;
    exports.function("resourceUsage", resource_usage)?;
    exports.function("isTerminal", |fd| standard(fd).is_some_and(termios::isatty))?;
    exports.function("windowSize", |fd| {
        let size = termios::tcgetwinsize(standard(fd)?).ok()?;
        Some(vec![size.ws_col, size.ws_row])
    })
}

fn text(string: &CStr) -> String {
    string.to_string_lossy().into_owned()
}

fn standard(fd: usize) -> Option<BorrowedFd<'static>> {
    [stdio::stdin(), stdio::stdout(), stdio::stderr()].get(fd).copied()
}

/// The effective user's name, home folder, shell and group.
fn account() -> Option<List<(String, String, String, u32)>> {
    let (mut entry, mut found) = (MaybeUninit::uninit(), std::ptr::null_mut());
    let (user, mut strings) = (system::geteuid().as_raw(), vec![0; 1 << 16]);
    // SAFETY: each pointer is to a live local, and the length is that of `strings`. The call leaves
    // `found` null or pointing to a filled `entry`, whose strings are null or end within `strings`.
    unsafe {
        libc::getpwuid_r(user, entry.as_mut_ptr(), strings.as_mut_ptr(), strings.len(), &mut found);
        let entry = found.as_ref()?;
        let [name, home, shell] = [entry.pw_name, entry.pw_dir, entry.pw_shell]
            .map(|field| if field.is_null() { String::new() } else { text(CStr::from_ptr(field)) });
        Some(List((name, home, shell, entry.pw_gid)))
    }
}

/// In the order of the fields of `process.resourceUsage()`.
fn resource_usage() -> Vec<f64> {
    let mut usage = MaybeUninit::zeroed();
    // SAFETY: the struct holds only integers, so it is valid whether or not the call fills it.
    let usage: libc::rusage = unsafe {
        libc::getrusage(libc::RUSAGE_SELF, usage.as_mut_ptr());
        usage.assume_init()
    };
    let times = [usage.ru_utime, usage.ru_stime].map(|t| t.tv_sec as f64 * 1e6 + t.tv_usec as f64);
    let counts = [
        usage.ru_maxrss,
        usage.ru_ixrss,
        usage.ru_idrss,
        usage.ru_isrss,
        usage.ru_minflt,
        usage.ru_majflt,
        usage.ru_nswap,
        usage.ru_inblock,
        usage.ru_oublock,
        usage.ru_msgsnd,
        usage.ru_msgrcv,
        usage.ru_nsignals,
        usage.ru_nvcsw,
        usage.ru_nivcsw,
    ];
    times.into_iter().chain(counts.map(|count| count as f64)).collect()
}
