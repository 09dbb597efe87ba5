//! Descriptors that are polled for as long as they live.

use std::cell::Cell;
use std::io;
use std::ops::{Deref, DerefMut};
use std::os::fd::AsFd;
use std::rc::Rc;

use mio::Interest;

use super::poller::{Poller, handle_token};
use crate::driver::Token;
use crate::io::would_block;

#[cfg(target_os = "linux")]
pub(super) const PRIORITY: Interest = Interest::PRIORITY;
#[cfg(not(target_os = "linux"))]
pub(super) const PRIORITY: Interest = Interest::READABLE;

pub(super) struct Registered<S: AsFd> {
    source: Ownership<S>,
    pub poller: Rc<Poller>,
}

/// Few descriptors are ever shared, and the others should not pay for an `Rc`.
enum Ownership<S> {
    Sole(S),
    Shared(Rc<S>),
    Changing,
}

impl<S: AsFd> Registered<S> {
    pub fn new(
        poller: &Rc<Poller>,
        source: S,
        token: mio::Token,
        interest: Interest,
    ) -> io::Result<Self> {
        poller.register(source.as_fd(), token, interest)?;
        Ok(Self { source: Ownership::Sole(source), poller: Rc::clone(poller) })
    }

    /// The result keeps the descriptor open, but not registered.
    pub fn share(&mut self) -> Rc<S> {
        let shared = match std::mem::replace(&mut self.source, Ownership::Changing) {
            Ownership::Sole(source) => Rc::new(source),
            Ownership::Shared(shared) => shared,
            Ownership::Changing => unreachable!(),
        };
        self.source = Ownership::Shared(Rc::clone(&shared));
        shared
    }
}

impl<S: AsFd> Deref for Registered<S> {
    type Target = S;

    fn deref(&self) -> &S {
        match &self.source {
            Ownership::Sole(source) => source,
            Ownership::Shared(shared) => shared,
            Ownership::Changing => unreachable!(),
        }
    }
}

impl<S: AsFd> Drop for Registered<S> {
    fn drop(&mut self) {
        // Closing is not enough while a forked child still holds a copy of the descriptor.
        self.poller.deregister(self.as_fd());
    }
}

/// A descriptor that is polled for writing only while a write has to wait. Unlike TCP, the other
/// kinds report that they are writable whenever the peer has read, which would wake the loop for
/// nothing.
pub(super) struct WritableOnDemand<S: AsFd> {
    registered: Registered<S>,
    token: mio::Token,
    polls_writes: Cell<bool>,
}

fn interest(polls_writes: bool) -> Interest {
    let reading = Interest::READABLE | PRIORITY;
    if polls_writes { reading | Interest::WRITABLE } else { reading }
}

impl<S: AsFd> WritableOnDemand<S> {
    pub fn new(poller: &Rc<Poller>, source: S, token: Token) -> io::Result<Self> {
        let token = handle_token(token);
        let registered = Registered::new(poller, source, token, interest(false))?;
        Ok(Self { registered, token, polls_writes: Cell::new(false) })
    }

    pub fn poll_writes(&self, wanted: bool) -> io::Result<()> {
        if self.polls_writes.get() != wanted {
            self.poller.reregister(self.as_fd(), self.token, interest(wanted))?;
            self.polls_writes.set(wanted);
        }
        Ok(())
    }

    /// Takes the result of an attempt to write `length` bytes, and passes it on.
    pub fn note_write(&self, result: io::Result<usize>, length: usize) -> io::Result<usize> {
        match &result {
            Err(error) if would_block(error) => self.poll_writes(true)?,
            // A failure here only leads to needless events, and the bytes have gone.
            Ok(sent) if *sent == length => _ = self.poll_writes(false),
            _ => {}
        }
        result
    }
}

impl<S: AsFd> Deref for WritableOnDemand<S> {
    type Target = Registered<S>;

    fn deref(&self) -> &Registered<S> {
        &self.registered
    }
}

impl<S: AsFd> DerefMut for WritableOnDemand<S> {
    fn deref_mut(&mut self) -> &mut Registered<S> {
        &mut self.registered
    }
}
