//! Lets two writes to a TCP socket arrive apart, and a reset come late, as they can over a network.
//!
//! The writer is not held up, as the reader may be on the same loop. Its data goes to the kernel at
//! once, and the run's memory says how many bytes at the end are late. The reader leaves those.

use std::ffi::{c_int, c_ulong};

use super::peers::{self, Address, Peer};
use super::{Medium, Stream, lock};
use crate::clock;
use crate::loop_thread::LoopThread;
use crate::process::Process;
use crate::protocol::{Kind, MILLISECOND, Nanos, Point};
use crate::sites::Origin;

/// Further ones are not points, so that a large transfer stays fast.
const MAX_POINTS_PER_BURST: u32 = 8;
const FIONREAD: c_ulong = 0x541b;

unsafe extern "C" {
    fn ioctl(fd: c_int, request: c_ulong, ...) -> c_int;
}

/// Writes that follow each other with no pause and no read. They usually arrive as one.
#[derive(Default)]
pub struct Burst {
    count: u32,
    last_time: Nanos,
}

/// What the reader of a connection may have now.
pub struct Arrived {
    pub length: usize,
    /// When more arrives.
    pub next: Nanos,
}

impl Burst {
    /// Returns how many writes have come before this one.
    fn add(&mut self, now: Nanos) -> u32 {
        let earlier = if now < self.last_time + MILLISECOND { self.count } else { 0 };
        *self = Self { count: earlier.saturating_add(1), last_time: now };
        earlier
    }
}

/// Names one direction of a connection. All of the command's are on this machine.
fn connection(writer: Address, reader: Address) -> Option<u64> {
    Some(u64::from(writer.port()?) << u16::BITS | u64::from(reader.port()?))
}

fn outgoing(fd: c_int) -> Option<u64> {
    connection(Address::local(fd), Address::remote(fd))
}

fn has_points(stream: &Stream, process: &Process) -> bool {
    stream.medium == Medium::Network && stream.peer == Peer::Own && !process.memory.is_first_model()
}

/// Returns until when it is late. Only Node or an addon may be the caller.
unsafe fn reach(thread: &mut LoopThread, operation: &str, description: String) -> Option<Nanos> {
    // SAFETY: the caller vouches for the place.
    let origin = Origin { is_network: true, ..unsafe { thread.capture_origin() } };
    let key = thread.next_occurrence(Kind::Socket, operation, origin);
    Some(thread.reach(Kind::Socket, key, (operation, description), origin)?.amount + thread.now())
}

/// Only Node or an addon may be the caller.
pub unsafe fn reach_point(thread: &mut LoopThread, fd: c_int) -> Option<()> {
    let mut streams = lock();
    let stream = streams.all.get_mut(&fd).filter(|it| has_points(it, thread.process))?;
    if !(1..=MAX_POINTS_PER_BURST).contains(&stream.burst.add(thread.now())) || peers::is_udp(fd) {
        return None;
    }
    let description = stream.description.clone();
    drop(streams);
    // SAFETY: the caller vouches for the place.
    let until = unsafe { reach(thread, Point::NEXT_WRITE, description) }?;
    thread.process.memory.peers.late_writes.add(outgoing(fd)?, thread.now(), until);
    Some(())
}

/// For a write that has failed with `EPIPE`. On loopback, a peer that has closed answers the first
/// write with a reset at once. While that is late, further writes seem to succeed. Only Node or an
/// addon may be the caller.
pub unsafe fn reset_arrives_at(thread: &mut LoopThread, fd: c_int) -> Option<Nanos> {
    let streams = lock();
    let stream = streams.all.get(&fd).filter(|it| has_points(it, thread.process))?;
    let (known, description) = (stream.reset_at, stream.description.clone());
    drop(streams);
    // SAFETY: the caller vouches for the place.
    let time = known.or_else(|| unsafe { reach(thread, Point::RESET, description) });
    lock().all.get_mut(&fd)?.reset_at = time;
    time
}

/// Data keeps its order, so all that follows a late write is late too.
pub fn count_written(process: &Process, fd: c_int, length: usize) {
    let (late, now) = (&process.memory.peers.late_writes, clock::now(process));
    if let Some(connection) = late.is_any_pending(now).then(|| outgoing(fd)).flatten() {
        late.pending_on(connection, now).for_each(|write| _ = write.length.add(length as u64));
    }
}

/// `None` if no write to `fd` is late.
pub fn arrived(process: &Process, fd: c_int) -> Option<Arrived> {
    let (late, now) = (&process.memory.peers.late_writes, clock::now(process));
    let incoming = || connection(Address::remote(fd), Address::local(fd));
    let pending = late.pending_on(late.is_any_pending(now).then(incoming)??, now);
    let first = pending.max_by_key(|write| write.length.get())?;
    let mut unread: c_int = 0;
    // SAFETY: this request fills in one integer.
    unsafe { ioctl(fd, FIONREAD, &raw mut unread) };
    let length = (unread as usize).saturating_sub(first.length.get() as usize);
    Some(Arrived { length, next: first.until.get() })
}
