//! Keeps track of what each descriptor is, and sees it being read, written and closed.
//!
//! Signal handlers write too, so the table needs no lock.

use std::ffi::{c_int, c_uint, c_void};
use std::io::IoSlice;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32};

use crate::libc::{self, keeping_errno};
use crate::node::pool;
use crate::{file_times, loop_thread, process, sockets, syscall, turns};

const MAX_DESCRIPTORS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Unknown,
    /// `sockets.rs` has an entry for it.
    Stream,
    /// libuv's own, through which signal handlers wake the loop.
    SignalPipe,
    WritableFile,
    /// An eventfd, through which other threads wake the loop. The three differ in who last did.
    Waker,
    WakerWithJob,
    WakerWithMessage,
}

/// Why another thread woke the loop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wakeup {
    Job,
    /// From another loop thread.
    Message,
    Incidental,
}

static USES: [AtomicU8; MAX_DESCRIPTORS] = [const { AtomicU8::new(0) }; MAX_DESCRIPTORS];
/// For each waker, the thread that made it, which is the one that it wakes.
static WAKER_THREADS: [AtomicU32; MAX_DESCRIPTORS] = [const { AtomicU32::new(0) }; MAX_DESCRIPTORS];

pub fn use_of(fd: c_int) -> Use {
    use Use::{SignalPipe, Stream, Unknown, Waker, WakerWithJob, WakerWithMessage, WritableFile};
    let uses = [Unknown, Stream, SignalPipe, WritableFile, Waker, WakerWithJob, WakerWithMessage];
    let found = USES.get(fd as usize).filter(|_| process::controlled().is_some());
    found.map_or(Unknown, |found| uses[usize::from(found.load(Relaxed))])
}

pub fn set_use(fd: c_int, new_use: Use) {
    if process::controlled().is_some() {
        USES.get(fd as usize).inspect(|slot| slot.store(new_use as u8, Relaxed));
    }
}

/// `None` if the descriptor is not a waker.
pub fn take_wakeup(fd: c_int) -> Option<Wakeup> {
    let wakeup = match use_of(fd) {
        Use::Waker => Wakeup::Incidental,
        Use::WakerWithJob => Wakeup::Job,
        Use::WakerWithMessage => Wakeup::Message,
        _ => return None,
    };
    set_use(fd, Use::Waker);
    Some(wakeup)
}

pub fn before_close(fd: c_int) {
    if use_of(fd) == Use::Stream {
        keeping_errno(|| sockets::forget(fd));
    }
    set_use(fd, Use::Unknown);
}

pub fn before_read(fd: c_int) {
    if use_of(fd) == Use::Stream {
        keeping_errno(|| sockets::before_read(fd));
    }
}

pub fn before_write(fd: c_int) {
    match use_of(fd) {
        Use::Stream => keeping_errno(|| sockets::before_write(fd)),
        Use::WritableFile => file_times::before_write(fd),
        Use::Waker | Use::WakerWithJob | Use::WakerWithMessage if is_from_another_loop(fd) => {
            set_use(fd, Use::WakerWithMessage);
            turns::note_message();
        }
        Use::Waker if pool::is_delivering() => set_use(fd, Use::WakerWithJob),
        _ => {}
    }
}

fn after_write(fd: c_int, result: isize, length: impl Fn() -> usize) -> isize {
    if use_of(fd) == Use::Stream { sockets::after_write(fd, result, length) } else { result }
}

fn is_from_another_loop(waker: c_int) -> bool {
    let woken = WAKER_THREADS[waker as usize].load(Relaxed);
    loop_thread::with_current(|thread| thread.turns.thread_id != woken) == Some(true)
}

hooks! {
    fn eventfd(value: c_uint, flags: c_int) -> c_int {
        // SAFETY: the arguments are the caller's.
        let fd = unsafe { original::eventfd(value, flags) };
        set_use(fd, Use::Waker);
        WAKER_THREADS.get(fd as usize).inspect(|slot| slot.store(syscall::thread_id(), Relaxed));
        fd
    }

    fn pipe2(ends: *mut [c_int; 2], flags: c_int) -> c_int {
        // SAFETY: the arguments are the caller's, and a call that succeeds has filled in both ends.
        unsafe {
            let result = original::pipe2(ends, flags);
            if result == 0 {
                (*ends).into_iter().for_each(|fd| set_use(fd, Use::SignalPipe));
            }
            result
        }
    }

    fn close(fd: c_int) -> c_int {
        before_close(fd);
        // SAFETY: the argument is the caller's.
        unsafe { original::close(fd) }
    }

    fn read(fd: c_int, buffer: *mut c_void, length: usize) -> isize {
        before_read(fd);
        let readable = || keeping_errno(|| sockets::readable_length(fd, length));
        let Some(length) = (if use_of(fd) == Use::Stream { readable() } else { Some(length) }) else {
            return libc::fail(libc::EAGAIN);
        };
        // SAFETY: the arguments are the caller's, and the length is no greater.
        unsafe { original::read(fd, buffer, length) }
    }

    fn writev(fd: c_int, buffers: *const IoSlice, count: c_int) -> isize {
        before_write(fd);
        // SAFETY: the caller passes this many buffers, and `IoSlice` has their layout.
        let all = || unsafe { std::slice::from_raw_parts(buffers, count as usize) };
        let length = || all().iter().map(|buffer| buffer.len()).sum();
        // SAFETY: the arguments are the caller's.
        after_write(fd, unsafe { original::writev(fd, buffers, count) }, length)
    }

    fn write(fd: c_int, buffer: *const c_void, length: usize) -> isize {
        before_write(fd);
        // SAFETY: the arguments are the caller's.
        after_write(fd, unsafe { original::write(fd, buffer, length) }, || length)
    }
}
