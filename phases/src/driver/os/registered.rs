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

pub(crate) struct Registered<S: AsFd>(Ownership<S>);

/// Few descriptors are ever shared, and the others should not pay for an `Rc`. Each variant has the
/// poller, so that the whole takes two words.
enum Ownership<S> {
    Sole(S, Rc<Poller>),
    Shared(Box<(Rc<S>, Rc<Poller>)>),
    Changing,
}

impl<S: AsFd> Registered<S> {
    pub(super) fn new(
        poller: &Rc<Poller>,
        source: S,
        token: mio::Token,
        interest: Interest,
    ) -> io::Result<Self> {
        poller.register(source.as_fd(), token, interest)?;
        Ok(Self(Ownership::Sole(source, Rc::clone(poller))))
    }

    fn parts(&self) -> (&S, &Rc<Poller>) {
        match &self.0 {
            Ownership::Sole(source, poller) => (source, poller),
            Ownership::Shared(shared) => (&shared.0, &shared.1),
            Ownership::Changing => unreachable!(),
        }
    }

    pub(super) fn poller(&self) -> &Rc<Poller> {
        self.parts().1
    }

    /// The result keeps the descriptor open, but not registered.
    pub(super) fn share(&mut self) -> Rc<S> {
        let shared = match std::mem::replace(&mut self.0, Ownership::Changing) {
            Ownership::Sole(source, poller) => Box::new((Rc::new(source), poller)),
            Ownership::Shared(shared) => shared,
            Ownership::Changing => unreachable!(),
        };
        let source = Rc::clone(&shared.0);
        self.0 = Ownership::Shared(shared);
        source
    }
}

impl<S: AsFd> Deref for Registered<S> {
    type Target = S;

    fn deref(&self) -> &S {
        self.parts().0
    }
}

impl<S: AsFd> Drop for Registered<S> {
    fn drop(&mut self) {
        // Closing is not enough while a forked child still holds a copy of the descriptor.
        self.poller().deregister(self.as_fd());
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
            self.poller().reregister(self.as_fd(), self.token, interest(wanted))?;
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
