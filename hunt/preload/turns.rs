//! Loop threads take turns. One that has nothing to do asks `hunt` for its next turn, and `hunt`
//! moves the clock on only when no thread of any process can run.

mod messages;

use std::ffi::c_int;
use std::os::fd::{FromRawFd, IntoRawFd, OwnedFd};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixStream};

pub use self::messages::note_message;
use crate::libc::{self, MessageHeader};
use crate::loop_thread::LoopThread;
use crate::node::pool;
use crate::protocol::{MILLISECOND, Message, NEVER, Nanos, RunMemory, Turn, Wait};
use crate::{descriptors, sockets, syscall};

/// A thread that always has work lets the others run after this many iterations.
const ITERATIONS_PER_TURN: u32 = 64;
const SCM_RIGHTS: c_int = 1;
const MSG_NOSIGNAL: c_int = 0x4000;
/// As if `hunt` had killed the process, which it was about to do.
const KILLED: c_int = 137;

pub struct Turns {
    socket: OwnedFd,
    pub thread_id: u32,
    current: Turn,
    iterations: u32,
}

/// The control message that attaches one descriptor.
#[repr(C)]
struct Attachment {
    length: usize,
    level: c_int,
    kind: c_int,
    fd: c_int,
}

impl Turns {
    pub fn connect(memory: &RunMemory) -> Option<Self> {
        let address = SocketAddr::from_abstract_name(memory.socket_name.get()).ok()?;
        let fd = libc::move_out_of_the_way(UnixStream::connect_addr(&address).ok()?.into_raw_fd());
        Some(Self {
            // SAFETY: the descriptor is open, and nothing else owns it.
            socket: unsafe { OwnedFd::from_raw_fd(fd) },
            thread_id: syscall::thread_id(),
            current: Turn { until: 0, is_only_thread: false, has_free_children: false },
            iterations: 0,
        })
    }

    /// A new child process runs freely at first, so it must have settled before the next poll.
    pub fn expect_child(&mut self) {
        (self.current.has_free_children, self.current.is_only_thread) = (true, false);
    }

    pub fn is_only_thread(&self) -> bool {
        self.current.is_only_thread
    }

    fn exchange(&self, request: Message, watched: Option<c_int>) -> Option<Message> {
        let socket = std::os::fd::AsRawFd::as_raw_fd(&self.socket);
        let attachment = Attachment {
            length: std::mem::offset_of!(Attachment, fd) + size_of::<c_int>(),
            level: libc::SOL_SOCKET,
            kind: SCM_RIGHTS,
            fd: watched.unwrap_or(0),
        };
        let buffer = [request.as_ptr().expose_provenance(), request.len()];
        let header = MessageHeader {
            address: std::ptr::null(),
            address_length: 0,
            buffers: &buffer,
            buffer_count: 1,
            control: (&raw const attachment).cast(),
            control_length: watched.map_or(0, |_| size_of::<Attachment>()),
            flags: 0,
        };
        let mut reply = Message::default();
        let is_whole = |call: &mut dyn FnMut() -> isize| loop {
            let count = call();
            if count >= 0 || libc::errno() != libc::EINTR {
                break count == size_of::<Message>() as isize;
            }
        };
        // SAFETY: the header points to locals, and the reply has room for what is read.
        let succeeded = unsafe {
            let (into, length) = (reply.as_mut_ptr().cast(), reply.len());
            is_whole(&mut || sockets::original::sendmsg(socket, &header, MSG_NOSIGNAL))
                && is_whole(&mut || descriptors::original::read(socket, into, length))
        };
        succeeded.then_some(reply)
    }
}

/// For a program that does not take turns, but is to start late.
pub fn wait_once(memory: &RunMemory, until: Nanos) {
    if let Some(turns) = (memory.now.get() < until).then(|| Turns::connect(memory)).flatten() {
        let wait = Wait { until, thread_id: turns.thread_id, needs_real_time: false };
        turns.exchange(wait.to_message(), None);
    }
}

impl LoopThread {
    /// Gives up the turn until the time `until`, or until `watched` is readable. It returns
    /// earlier if a late pool job becomes due, or a silent connection stops needing real time.
    pub fn wait(&mut self, until: Nanos, watched: Option<c_int>) {
        let jobs = pool::run_due_jobs(self.process);
        let real_time_until = sockets::needs_real_time_until(self);
        let needs_real_time = real_time_until > self.now();
        let wait = Wait {
            until: until.min(jobs.next_due).min(if needs_real_time {
                real_time_until
            } else {
                NEVER
            }),
            thread_id: self.turns.thread_id,
            needs_real_time: jobs.is_any_blocked || needs_real_time,
        };
        let Some(reply) = self.turns.exchange(wait.to_message(), watched) else {
            libc::_exit(KILLED)
        };
        let turn = Turn::from_message(reply);
        // `hunt` has to see each millisecond that passes, to keep file times in step.
        let next_tick = (self.now() / MILLISECOND + 1) * MILLISECOND;
        self.turns.current = Turn { until: turn.until.min(next_tick), ..turn };
        self.turns.iterations = 0;
    }

    pub fn sleep_until(&mut self, time: Nanos) {
        self.wait(time, None);
        while self.now() < time {
            self.wait(time, None);
        }
    }

    /// For a thread that moves the clock by itself, as a busy-wait does.
    pub fn yield_if_time_is_up(&mut self) {
        if self.now() >= self.turns.current.until {
            self.wait(0, None);
        }
    }

    pub fn yield_before_poll(&mut self) {
        let Turns { current, iterations, .. } = &mut self.turns;
        *iterations += 1;
        let is_long = !current.is_only_thread && *iterations > ITERATIONS_PER_TURN;
        if current.has_free_children || is_long {
            self.wait(0, None);
        } else {
            self.yield_if_time_is_up();
        }
    }
}
