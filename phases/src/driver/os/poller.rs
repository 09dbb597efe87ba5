//! mio's poll, and the one waker that the pool and all wake-up handles share.

use std::cell::{Cell, RefCell};
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Wake, Waker};
use std::time::Duration;

use mio::Interest;
use mio::unix::SourceFd;

use crate::driver::{Event, Readiness, Token};

const BATCH_SIZE: usize = 1024;
/// A poll asks for more events only after a full batch, and for this many batches at most.
const MAX_BATCHES: usize = 48;
/// Whether a short read means that the socket is empty. epoll(7) guarantees this for streams, while
/// mio only guarantees a new event after a read would block.
const SHORT_READ_EMPTIES: bool = cfg!(target_os = "linux");

// A mio token holds one of these kinds in its low bits, and a slot or signal number above them.
const KIND_BITS: usize = 3;
const LISTENER: usize = 0;
const STREAM: usize = 1;
const WAKEUPS: usize = 2;
const SIGNAL: usize = 3;
const UDP: usize = 4;
const FD_WATCHER: usize = 5;
const CHILD: usize = 6;

pub(super) fn handle_token(token: Token) -> mio::Token {
    let (slot, kind) = match token {
        Token::Listener(slot) => (slot, LISTENER),
        Token::Stream(slot) => (slot, STREAM),
        Token::Udp(slot) => (slot, UDP),
        Token::FdWatcher(slot) => (slot, FD_WATCHER),
        Token::Child(slot) => (slot, CHILD),
        Token::Wakeups | Token::Signals => unreachable!("{token:?} has no slot"),
    };
    mio::Token((slot as usize) << KIND_BITS | kind)
}

pub(super) fn signal_token(signal: i32) -> mio::Token {
    mio::Token((signal as usize) << KIND_BITS | SIGNAL)
}

struct CoalescingWaker {
    is_pending: AtomicBool,
    waker: mio::Waker,
}

impl Wake for CoalescingWaker {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if !self.is_pending.swap(true, Ordering::SeqCst) {
            // This can only fail once the poll is closed, and then there is no loop to wake.
            let _ = self.waker.wake();
        }
    }
}

pub(super) struct Poller {
    poll: RefCell<(mio::Poll, mio::Events)>,
    wakeup: Arc<CoalescingWaker>,
    registered: Cell<usize>,
    /// In the kernel's order, which is that of their first arrival.
    ready_signals: RefCell<Vec<i32>>,
}

impl Poller {
    pub fn new() -> io::Result<Self> {
        let poll = mio::Poll::new()?;
        let waker = mio::Waker::new(poll.registry(), mio::Token(WAKEUPS))?;
        Ok(Self {
            poll: RefCell::new((poll, mio::Events::with_capacity(BATCH_SIZE))),
            wakeup: Arc::new(CoalescingWaker { is_pending: AtomicBool::new(false), waker }),
            registered: Cell::new(0),
            ready_signals: RefCell::default(),
        })
    }

    pub fn waker(&self) -> Waker {
        Waker::from(Arc::clone(&self.wakeup))
    }

    pub fn register(
        &self,
        fd: BorrowedFd<'_>,
        token: mio::Token,
        interest: Interest,
    ) -> io::Result<()> {
        let (poll, _) = &*self.poll.borrow();
        poll.registry().register(&mut SourceFd(&fd.as_raw_fd()), token, interest)?;
        self.registered.update(|count| count + 1);
        Ok(())
    }

    /// If the descriptor is ready now, the next poll reports it, even if an earlier one has too.
    pub fn reregister(
        &self,
        fd: BorrowedFd<'_>,
        token: mio::Token,
        interest: Interest,
    ) -> io::Result<()> {
        let (poll, _) = &*self.poll.borrow();
        poll.registry().reregister(&mut SourceFd(&fd.as_raw_fd()), token, interest)
    }

    pub fn deregister(&self, fd: BorrowedFd<'_>) {
        // Should this fail, the worst to come of it is a spurious event.
        let (poll, _) = &*self.poll.borrow();
        let _ = poll.registry().deregister(&mut SourceFd(&fd.as_raw_fd()));
        self.registered.update(|count| count - 1);
    }

    pub fn take_ready_signals(&self) -> Vec<i32> {
        self.ready_signals.take()
    }

    pub fn poll(&self, mut timeout: Option<Duration>, events: &mut Vec<Event>) -> io::Result<()> {
        // `is_pending` is set before the waker fires and is only cleared by a poll, so skipping the
        // system call loses no wake-up.
        let can_have_no_events =
            self.registered.get() == 0 && !self.wakeup.is_pending.load(Ordering::SeqCst);
        if can_have_no_events && timeout == Some(Duration::ZERO) {
            return Ok(());
        }
        let (poll, batch) = &mut *self.poll.borrow_mut();
        for _ in 0..MAX_BATCHES {
            let before = events.len();
            poll.poll(batch, timeout)?;
            events.extend(batch.iter().map(|event| self.translate(event)));
            if events.len() - before < BATCH_SIZE {
                break;
            }
            timeout = Some(Duration::ZERO);
        }
        Ok(())
    }

    fn translate(&self, event: &mio::event::Event) -> Event {
        let number = event.token().0 >> KIND_BITS;
        let token = match event.token().0 & ((1 << KIND_BITS) - 1) {
            LISTENER => Token::Listener(number as u32),
            STREAM => Token::Stream(number as u32),
            UDP => Token::Udp(number as u32),
            FD_WATCHER => Token::FdWatcher(number as u32),
            CHILD => Token::Child(number as u32),
            WAKEUPS => {
                self.wakeup.is_pending.store(false, Ordering::SeqCst);
                Token::Wakeups
            }
            _ => {
                self.ready_signals.borrow_mut().push(number as i32);
                Token::Signals
            }
        };
        // Urgent data stops a read short at its mark, with ordinary data still behind it.
        let more_behind_data = event.is_read_closed() || event.is_error() || event.is_priority();
        let readiness = Readiness {
            readable: event.is_readable() || more_behind_data,
            writable: event.is_writable() || event.is_write_closed() || event.is_error(),
            priority: event.is_priority() || event.is_write_closed() || event.is_error(),
            more_behind_data: more_behind_data || !SHORT_READ_EMPTIES,
        };
        Event { token, readiness }
    }
}
