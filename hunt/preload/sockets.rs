//! Sockets and pipes: whose they are, and holding back the events that are to be late.
//!
//! libuv's epoll is level-triggered, so an event that is held back comes again once the descriptor
//! is watched again. Data stays in the kernel meanwhile, and so keeps its order.
//!
//! A network can hold a packet back, but what is written to a pipe or a Unix socket is there at once.
//! Such an event can only be late because its writer is.

mod outside;
mod peers;
mod pipes;
mod writes;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{c_int, c_uint, c_void};
use std::os::unix::fs::FileTypeExt;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub use self::outside::Contacts;
use self::outside::Exchange;
pub use self::peers::announce_process;
use self::peers::{Address, Peer};
use self::writes::Burst;
use crate::arch::EpollEvent;
use crate::descriptors::{self, Use};
use crate::libc::{self, MessageHeader, keeping_errno};
use crate::loop_thread::{self, LoopThread};
use crate::process::{self, Process};
use crate::protocol::{Key, Kind, NEVER, Nanos};
use crate::sites::Origin;
use crate::{clock, poll};

pub const EPOLL_CTL_DEL: c_int = 2;
const EPOLL_CTL_MOD: c_int = 3;
const EPOLLIN: u32 = 1;
const EPOLLERR: u32 = 8;
const EPOLLONESHOT: u32 = 1 << 30;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Role {
    Listener,
    Connecting,
    #[default]
    Connected,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Medium {
    Network,
    /// A pipe or a Unix socket.
    #[default]
    Pipe,
    /// The same, with both ends in this process.
    OwnPipe,
}

#[derive(Default)]
struct Stream {
    /// Its events are counted from this.
    key: Key,
    origin: Origin,
    role: Role,
    medium: Medium,
    peer: Peer,
    /// Such as `127.0.0.1:80`.
    description: String,
    /// The address under which other processes know it to be the command's own.
    announced: Option<Address>,
    /// The epoll instance that watches it, and for what.
    registration: Option<(c_int, EpollEvent)>,
    event_count: u64,
    accept_count: u64,
    /// An event that has been held back and not been delivered since.
    late_event: Option<Key>,
    /// Whether epoll has been told to keep quiet about it.
    is_muted: bool,
    /// Whether it has been read since it was last written.
    has_answered: bool,
    burst: Burst,
    reset_at: Option<Nanos>,
}

struct Streams {
    all: BTreeMap<c_int, Stream>,
    held_until: BTreeMap<c_int, Nanos>,
    /// Those that are connecting, or whose peer is not the command's own.
    in_real_time: BTreeSet<c_int>,
    latest_exchange: Exchange,
}

static STREAMS: Mutex<Streams> = Mutex::new(Streams {
    all: BTreeMap::new(),
    held_until: BTreeMap::new(),
    in_real_time: BTreeSet::new(),
    latest_exchange: Exchange::NONE,
});

fn lock() -> MutexGuard<'static, Streams> {
    STREAMS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Medium {
    /// `address` is either end of `fd`.
    fn of(fd: c_int, address: &Address) -> Self {
        match address {
            Address::Ip(_) => Self::Network,
            _ if peers::is_this_process(fd) => Self::OwnPipe,
            _ => Self::Pipe,
        }
    }
}

impl Stream {
    /// The kernel retries a connection on the real clock, if the listener's backlog is full.
    fn needs_real_time(&self) -> bool {
        self.peer != Peer::Own || self.role == Role::Connecting
    }

    fn is_in_contact(&self) -> bool {
        self.peer == Peer::Outside && self.role == Role::Connected
    }

    fn can_be_late(&self, events: u32) -> bool {
        match self.medium {
            // A client is connected before its server can accept, so it cannot be late alone.
            Medium::Network => self.role != Role::Connecting || self.peer != Peer::Own,
            Medium::Pipe => events & EPOLLIN != 0,
            Medium::OwnPipe => false,
        }
    }

    /// Its origin, with the test that its next event belongs to.
    fn present_origin(&self, thread: &LoopThread) -> Origin {
        let scope = thread.origin_in(self.origin.scope).scope;
        Origin { scope, is_network: self.medium == Medium::Network, ..self.origin }
    }

    /// The events of a stream that serves several tests are counted anew in each of them.
    fn name_event(&mut self, thread: &LoopThread, origin: Origin) -> Key {
        if origin.scope != self.origin.scope {
            return thread.next_occurrence(Kind::Socket, "shared", origin);
        }
        self.event_count += 1;
        self.key.with(self.event_count)
    }

    fn name_client(&mut self, thread: Option<&LoopThread>) -> (Key, Origin) {
        let origin = thread.map_or(self.origin, |thread| self.present_origin(thread));
        if let Some(thread) = thread.filter(|_| origin.scope != self.origin.scope) {
            return (thread.next_occurrence(Kind::Socket, "accept", origin), origin);
        }
        self.accept_count += 1;
        (self.key.with(0).with(self.accept_count), origin)
    }

    fn next_operation(&self, events: u32) -> &'static str {
        match self.role {
            Role::Listener => "connection",
            Role::Connecting => "connect",
            Role::Connected if events & EPOLLIN != 0 => "input",
            Role::Connected => "output",
        }
    }
}

impl Streams {
    fn change<T>(&mut self, fd: c_int, change: impl FnOnce(&mut Stream) -> T) -> T {
        descriptors::set_use(fd, Use::Stream);
        let stream = self.all.entry(fd).or_default();
        let result = change(stream);
        match stream.needs_real_time() {
            true => self.in_real_time.insert(fd),
            false => self.in_real_time.remove(&fd),
        };
        result
    }

    fn in_real_time(&self) -> impl Iterator<Item = &Stream> {
        self.in_real_time.iter().filter_map(|fd| self.all.get(fd))
    }
}

/// The virtual time until which the clock must not jump while `thread` waits.
pub fn needs_real_time_until(thread: &mut LoopThread) -> Nanos {
    let streams = lock();
    if streams.in_real_time().any(Stream::is_in_contact) {
        thread.note_contact();
    }
    let until = |stream: &Stream| match stream.is_in_contact() && stream.has_answered {
        true => thread.end_of_interest(streams.latest_exchange),
        false => NEVER,
    };
    streams.in_real_time().map(until).max().unwrap_or(0)
}

/// Notes that the script, or an addon, has made `fd` into a stream by this operation.
fn track(fd: c_int, operation: &str, change: impl FnOnce(&mut Stream)) {
    let named = loop_thread::with_current(|thread| {
        // SAFETY: only a function of Node or of an addon, or the loop, sets up a socket.
        let origin = unsafe { thread.capture_origin() };
        (thread.name_by_origin(Kind::Socket, operation, origin), origin)
    });
    lock().change(fd, |stream| {
        (stream.key, stream.origin) = named.unwrap_or_default();
        change(stream);
    });
}

pub fn forget(fd: c_int) {
    let mut streams = lock();
    streams.held_until.remove(&fd);
    let (Some(stream), Some(process)) = (streams.all.remove(&fd), process::controlled()) else {
        return;
    };
    streams.in_real_time.remove(&fd);
    stream.announced.inspect(|address| address.set_own(process, false));
    if stream.peer != Peer::Own && stream.role == Role::Connected {
        peers::note_outside_contact(process);
        if !streams.in_real_time().any(Stream::is_in_contact) {
            process.memory.peers.real_date.free_computing();
        }
    }
}

/// libuv has changed what it watches `fd` for.
pub fn register(thread: &mut LoopThread, epoll: c_int, fd: c_int, wanted: Option<EpollEvent>) {
    let is_stream = || {
        let found = std::fs::metadata(format!("/proc/self/fd/{fd}"));
        found.is_ok_and(|found| found.file_type().is_socket() || found.file_type().is_fifo())
    };
    match descriptors::use_of(fd) {
        Use::Stream => {}
        // It came from the parent process, or from a named pipe.
        Use::Unknown if wanted.is_some() && is_stream() => {
            let origin = thread.origin_of_anchor();
            let key = thread.name_by_origin(Kind::Socket, "inherited", origin);
            let description =
                if fd == 0 { "standard input".into() } else { format!("descriptor {fd}") };
            lock().change(fd, |stream| {
                (stream.key, stream.origin, stream.description) = (key, origin, description);
                if let Address::Ip(_) = Address::local(fd) {
                    stream.medium = Medium::Network;
                }
            });
        }
        _ => return,
    }
    let registration = wanted.map(|wanted| (epoll, wanted));
    lock().change(fd, |stream| (stream.registration, stream.is_muted) = (registration, false));
}

fn watch(epoll: c_int, fd: c_int, event: EpollEvent) {
    // SAFETY: the event is a local.
    unsafe { poll::original::epoll_ctl(epoll, EPOLL_CTL_MOD, fd, &event) };
}

/// Watches again the descriptors of `epoll` whose time has come. Returns when the next one's does.
pub fn release_due(epoll: c_int, now: Nanos) -> Nanos {
    let Streams { all, held_until, .. } = &mut *lock();
    let mut next = NEVER;
    held_until.retain(|fd, &mut until| {
        let Some(stream) = all.get_mut(fd) else { return true };
        let Some((_, wanted)) = stream.registration.filter(|&(owner, _)| owner == epoll) else {
            return true;
        };
        if until <= now {
            stream.is_muted = false;
            watch(epoll, *fd, wanted);
        } else {
            next = next.min(until);
        }
        until > now
    });
    next
}

/// Moves the events that are on time to the front, and returns how many they are.
pub fn hold_late_events(thread: &mut LoopThread, events: &mut [EpollEvent]) -> usize {
    let mut kept = 0;
    for index in 0..events.len() {
        let event = events[index];
        if descriptors::use_of(event.data as c_int) != Use::Stream || is_on_time(thread, event) {
            events[kept] = event;
            kept += 1;
        }
    }
    pipes::release_if_overtaken(thread.process, &events[..kept], thread.now());
    kept
}

fn is_on_time(thread: &mut LoopThread, event: EpollEvent) -> bool {
    let (fd, mut streams) = (event.data as c_int, lock());
    let mut is_held = streams.held_until.contains_key(&fd);
    let (latest_exchange, mut is_in_contact) = (streams.latest_exchange, false);
    let (held_until, mute_in) = streams.change(fd, |stream| {
        if stream.medium == Medium::Network && stream.peer == Peer::Own {
            thread.process.memory.peers.has_own_traffic.set(1);
        }
        let (mut held_until, origin) = (None, stream.present_origin(thread));
        if !is_held && event.events & EPOLLIN != 0 {
            let arrived = writes::arrived(thread.process, fd).filter(|arrived| arrived.length == 0);
            (is_held, held_until) = (arrived.is_some(), arrived.map(|arrived| arrived.next));
        }
        if !is_held && stream.late_event.is_none() {
            let what = (stream.next_operation(event.events), stream.description.clone());
            let key = stream.name_event(thread, origin);
            let due = if stream.is_in_contact() {
                latest_exchange.answer_due(thread.process, fd)
            } else {
                0
            };
            held_until = Some(due).filter(|&due| due > thread.now());
            if stream.can_be_late(event.events)
                && let Some(lateness) = thread.reach(Kind::Socket, key, what, origin)
            {
                held_until = Some(due.max(thread.now()) + lateness.amount);
            }
            (stream.late_event, is_held) = (Some(key), held_until.is_some());
        }
        if stream.role == Role::Connecting {
            stream.role = Role::Connected;
            // A refused connection was no contact with anyone.
            if event.events & EPOLLERR != 0 {
                stream.peer = Peer::Own;
            }
        }
        is_in_contact = stream.is_in_contact() && event.events & EPOLLERR == 0;
        if let Some(key) = stream.late_event.take_if(|_| !is_held) {
            thread.arrive(key, origin);
        }
        let was_muted = std::mem::replace(&mut stream.is_muted, is_held);
        (held_until, stream.registration.filter(|_| is_held && !was_muted))
    });
    held_until.map(|until| streams.held_until.insert(fd, until));
    drop(streams);
    if is_in_contact {
        outside::meet(thread.process);
        thread.note_contact();
    }
    if let Some((epoll, _)) = mute_in {
        // With no events asked for, an error or a hang-up is still reported, but only once.
        watch(epoll, fd, EpollEvent { events: EPOLLONESHOT, data: event.data });
    }
    !is_held
}

pub fn before_read(fd: c_int) {
    loop_thread::with_current(|thread| {
        if let Some(stream) = lock().all.get_mut(&fd) {
            stream.burst = Burst::default();
            let origin = stream.present_origin(thread);
            thread.names.enter_callback(origin);
        }
    });
    note_exchange(fd, true);
}

/// How much of `length` a read may take. `None` if all that is there is late.
pub fn readable_length(fd: c_int, length: usize) -> Option<usize> {
    match process::controlled().and_then(|process| writes::arrived(process, fd)) {
        Some(arrived) => (arrived.length > 0).then_some(arrived.length.min(length)),
        None => Some(length),
    }
}

pub fn before_write(fd: c_int) {
    // SAFETY: V8 itself writes to no TCP socket.
    loop_thread::with_current(|thread| unsafe { writes::reach_point(thread, fd) });
    note_exchange(fd, false);
}

/// Returns what the writer is to see. It has tried to write `length` bytes.
pub fn after_write(fd: c_int, result: isize, length: impl Fn() -> usize) -> isize {
    on_success(result > 0, |process| writes::count_written(process, fd, result as usize));
    // SAFETY: V8 itself writes to no TCP socket.
    let is_late =
        |it: &mut LoopThread| unsafe { writes::reset_arrives_at(it, fd) } > Some(it.now());
    let is_reset = result < 0 && libc::errno() == libc::EPIPE;
    if is_reset && loop_thread::with_current(is_late) == Some(true) {
        length() as isize
    } else {
        result
    }
}

fn note_exchange(fd: c_int, is_answer: bool) {
    let Some(process) = process::controlled().filter(|it| it.memory.peers.real_date.is_kept())
    else {
        return;
    };
    if lock().all.get(&fd).is_some_and(Stream::is_in_contact) {
        if !is_answer {
            outside::wait_for_real_date(process);
        }
        let mut streams = lock();
        streams.latest_exchange = Exchange::now(process);
        streams.all.entry(fd).and_modify(|stream| stream.has_answered = is_answer);
    }
}

/// For a connection that is there at once, and so has no event of its own.
fn meet_if_outside(process: &Process, fd: c_int) {
    if lock().all.get(&fd).is_some_and(Stream::is_in_contact) {
        outside::meet(process);
        loop_thread::with_current(LoopThread::note_contact);
    }
}

/// Runs `action` after a call that has succeeded in a controlled process.
fn on_success(succeeded: bool, action: impl FnOnce(&'static Process)) {
    if let (true, Some(process)) = (succeeded, process::controlled()) {
        keeping_errno(|| action(process));
    }
}

fn announce(process: &Process, fd: c_int, operation: &str, role: Role) {
    let address = Address::local(fd);
    address.set_own(process, true);
    track(fd, operation, |stream| {
        (stream.role, stream.description) = (role, address.to_string());
        stream.medium = Medium::of(fd, &address);
        stream.announced = Some(address);
    });
}

/// `header` is valid.
unsafe fn before_datagram(fd: c_int, header: *const MessageHeader) {
    on_success(true, |process| {
        // SAFETY: the caller vouches for the header, whose address is null or has this length.
        let to = unsafe { Address::read((*header).address, (*header).address_length) };
        let is_outside = || lock().all.get(&fd).is_some_and(Stream::is_in_contact);
        if matches!(to, Address::Ip(_)) && to.peer(process, fd) == Peer::Outside {
            lock().change(fd, |stream| stream.peer = Peer::Outside);
        } else if matches!(to, Address::Other) && is_outside() && peers::is_udp(fd) {
            // The command may have opened the port since this socket was connected to it.
            let peer = Address::remote(fd).peer(process, fd);
            lock().change(fd, |stream| stream.peer = peer);
        }
        note_exchange(fd, false);
    });
}

hooks! {
    fn bind(fd: c_int, address: *const c_void, length: u32) -> c_int {
        // SAFETY: the arguments are the caller's.
        let result = unsafe { original::bind(fd, address, length) };
        on_success(result == 0, |process| {
            if peers::is_udp(fd) {
                announce(process, fd, "bind", Role::Connected);
            }
        });
        result
    }

    fn listen(fd: c_int, backlog: c_int) -> c_int {
        on_success(true, |_| peers::send_without_delay(fd));
        // SAFETY: the arguments are the caller's.
        let result = unsafe { original::listen(fd, backlog) };
        on_success(result == 0, |process| announce(process, fd, "listen", Role::Listener));
        result
    }

    fn connect(fd: c_int, address: *const c_void, length: u32) -> c_int {
        // SAFETY: the caller passes an address of this length.
        let to = unsafe { Address::read(address, length) };
        let is_followed = process::controlled().is_some_and(|process| !to.is_ignored(process));
        on_success(is_followed, |process| peers::before_connect(process, fd, &to));
        // SAFETY: the arguments are the caller's.
        let result = unsafe { original::connect(fd, address, length) };
        let is_pending = result != 0 && libc::errno() == libc::EINPROGRESS;
        on_success(is_followed && (result == 0 || is_pending), |process| {
            // libuv binds a UDP socket before it connects it, and the DNS resolver does not.
            let is_udp = peers::is_udp(fd);
            let is_bound = || lock().all.get(&fd).is_some_and(|stream| stream.announced.is_some());
            let is_resolver = is_udp && !(outside::is_in_model(process) && is_bound());
            let peer = if is_resolver { Peer::NameServer } else { to.peer(process, fd) };
            Address::local(fd).set_own(process, true);
            track(fd, "connect", |stream| {
                let is_polled = is_pending && loop_thread::current_number() != 0;
                stream.role = if is_polled { Role::Connecting } else { Role::Connected };
                (stream.peer, stream.description) = (peer, to.to_string());
                stream.medium = Medium::of(fd, &to);
            });
            // Nobody may be listening for a datagram, so only an answer counts.
            if !is_udp {
                meet_if_outside(process, fd);
            }
        });
        result
    }

    fn accept4(listener: c_int, address: *mut c_void, length: *mut u32, flags: c_int) -> c_int {
        descriptors::before_read(listener);
        // SAFETY: the arguments are the caller's.
        let fd = unsafe { original::accept4(listener, address, length, flags) };
        // Only the inspector accepts on a thread of its own, and a debugger is no peer of the test's.
        on_success(fd >= 0 && loop_thread::current_number() != 0, |process| {
            let (remote, mut streams) = (Address::remote(fd), lock());
            let (peer, medium) = (remote.peer(process, fd), Medium::of(fd, &remote));
            let accepted = streams.change(listener, |listener| {
                let named = loop_thread::with_current(|thread| listener.name_client(Some(thread)));
                let (key, origin) = named.unwrap_or_else(|| listener.name_client(None));
                let description = format!("a client of {}", listener.description);
                Stream { key, origin, medium, peer, description, ..Stream::default() }
            });
            streams.change(fd, |stream| *stream = accepted);
            drop(streams);
            pipes::release_if_client_is_news(process, fd, clock::now(process));
            meet_if_outside(process, fd);
        });
        fd
    }

    fn socketpair(family: c_int, kind: c_int, protocol: c_int, ends: *mut [c_int; 2]) -> c_int {
        // SAFETY: the arguments are the caller's.
        let result = unsafe { original::socketpair(family, kind, protocol, ends) };
        on_success(result == 0, |_| {
            // SAFETY: the call has filled in both ends. libuv keeps the first, and a child gets the other.
            let ours = unsafe { (*ends)[0] };
            track(ours, "pipe", |stream| stream.description = "a child process".into());
        });
        result
    }

    fn sendmsg(fd: c_int, header: *const MessageHeader, flags: c_int) -> isize {
        // SAFETY: the arguments are the caller's.
        unsafe {
            before_datagram(fd, header);
            original::sendmsg(fd, header, flags)
        }
    }

    fn sendmmsg(fd: c_int, headers: *const MessageHeader, count: c_uint, flags: c_int) -> c_int {
        // SAFETY: the arguments are the caller's, and each entry of the list starts with a header.
        unsafe {
            if count > 0 {
                before_datagram(fd, headers);
            }
            original::sendmmsg(fd, headers, count, flags)
        }
    }

    fn recvmsg(fd: c_int, header: *mut MessageHeader, flags: c_int) -> isize {
        descriptors::before_read(fd);
        // SAFETY: the arguments are the caller's.
        unsafe { original::recvmsg(fd, header, flags) }
    }
}
