//! Tells whether a thread of another program is in a wait that will soon time out.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::time::Duration;

use rustix::time::ClockId;

/// A longer timeout is taken to be for housekeeping. An idle Go program has one of a minute.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(30);

/// `number` and `arguments` are those of the system call that a thread of `pid` is blocked in.
pub fn is_soon(pid: u32, number: i64, arguments: &[u64]) -> bool {
    timeout_of(pid, number, arguments).is_some_and(|timeout| timeout <= LONGEST_TIMEOUT)
}

fn timeout_of(pid: u32, number: i64, arguments: &[u64]) -> Option<Duration> {
    let in_milliseconds = |at: usize| {
        let timeout = *arguments.get(at)? as i32;
        Some(Duration::from_millis(timeout.try_into().ok()?))
    };
    let pointed_to = |at: usize| read_time(pid, *arguments.get(at)?);
    match number {
        libc::SYS_poll => in_milliseconds(2),
        libc::SYS_epoll_wait | libc::SYS_epoll_pwait => in_milliseconds(3),
        libc::SYS_ppoll | libc::SYS_rt_sigtimedwait => pointed_to(2),
        libc::SYS_epoll_pwait2 => pointed_to(3),
        // The first has microseconds in place of nanoseconds, which is close enough.
        libc::SYS_select | libc::SYS_pselect6 => pointed_to(4),
        libc::SYS_futex => futex_timeout(*arguments.get(1)? as i32, pointed_to(3)?),
        _ => None,
    }
}

/// Only the plain wait takes a length of time. The other takes a moment on either clock.
fn futex_timeout(operation: i32, time: Duration) -> Option<Duration> {
    let is_date = operation & libc::FUTEX_CLOCK_REALTIME != 0;
    let clock = if is_date { ClockId::Realtime } else { ClockId::Monotonic };
    match operation & libc::FUTEX_CMD_MASK {
        libc::FUTEX_WAIT => Some(time),
        libc::FUTEX_WAIT_BITSET => {
            Some(time.saturating_sub(rustix::time::clock_gettime(clock).try_into().ok()?))
        }
        _ => None,
    }
}

/// The `timespec` at `address` in the process, unless that is null.
fn read_time(pid: u32, address: u64) -> Option<Duration> {
    let mut fields = [[0; 8]; 2];
    let memory = (address != 0).then(|| File::open(format!("/proc/{pid}/mem")))?.ok()?;
    memory.read_exact_at(fields.as_flattened_mut(), address).ok()?;
    let [seconds, nanos] = fields.map(u64::from_ne_bytes);
    Duration::from_secs(seconds).checked_add(Duration::from_nanos(nanos))
}
