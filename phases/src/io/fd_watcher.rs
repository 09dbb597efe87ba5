//! Watching any descriptor: libuv's poll handles.

use std::cell::RefMut;
use std::ops::{BitAnd, BitOr};
use std::os::fd::AsFd;
use std::{fmt, io};

use super::closed;
use crate::callback::{Exited, LoopResult};
use crate::driver::{Readiness, Token, WatchedFd};
use crate::event_loop::EventLoop;
use crate::handle::{Hold, Key, Table};
use crate::poll::Ready;
use crate::trace;

/// What to wait for on a descriptor, or what it is ready for. An error or a hang-up counts as ready
/// for everything, so that the next call on the descriptor reports it.
///
/// ```
/// # use phaseloop_phases::Interest;
/// assert!((Interest::READABLE | Interest::WRITABLE).contains(Interest::READABLE));
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Interest(u8);

impl Interest {
    /// Nothing, which pauses a watcher.
    pub const NONE: Self = Self(0);
    /// A read would not block.
    pub const READABLE: Self = Self(1);
    /// A write would not block.
    pub const WRITABLE: Self = Self(2);
    /// There is urgent data, or a file in `/sys` or `/proc` has changed (`POLLPRI`).
    pub const PRIORITY: Self = Self(4);

    /// Whether this includes all of `other`.
    pub fn contains(self, other: Self) -> bool {
        self & other == other
    }

    fn of(Readiness { readable, writable, priority, .. }: Readiness) -> Self {
        let kinds =
            [(readable, Self::READABLE), (writable, Self::WRITABLE), (priority, Self::PRIORITY)];
        kinds
            .into_iter()
            .filter(|(is_ready, _)| *is_ready)
            .fold(Self::NONE, |all, (_, kind)| all | kind)
    }
}

impl BitOr for Interest {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Interest {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl fmt::Debug for Interest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kinds = [
            (Self::READABLE, "READABLE"),
            (Self::WRITABLE, "WRITABLE"),
            (Self::PRIORITY, "PRIORITY"),
        ];
        let names =
            Vec::from_iter(kinds.iter().filter(|(kind, _)| self.contains(*kind)).map(|it| it.1));
        f.write_str(&if names.is_empty() { "NONE".into() } else { names.join(" | ") })
    }
}

/// Calls back while a descriptor is ready, like `uv_poll_t`. It keeps the loop alive while it has an
/// interest. See [`EventLoop::watch_fd`].
///
/// ```
/// # use std::io::Write;
/// # use phaseloop_phases::{EventLoop, Interest, RunMode};
/// let (event_loop, (reader, mut writer)) = (EventLoop::new()?, std::io::pipe()?);
/// event_loop.watch_fd(&reader, Interest::READABLE, |watcher, _| watcher.stop())?;
/// writer.write_all(b"now")?;
/// event_loop.run(RunMode::Default)?;
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FdWatcher(Key);

type OnReady = Box<dyn FnMut(FdWatcher, Interest)>;

pub(crate) struct Entry {
    fd: WatchedFd,
    interest: Interest,
    /// What the poll has reported and the callback has not been told yet.
    ready: Interest,
    /// Whether the driver will report the descriptor if it is ready.
    is_armed: bool,
    in_batch: bool,
    /// Taken while it runs.
    on_ready: Option<OnReady>,
    hold: Hold,
}

impl Entry {
    fn set_interest(&mut self, interest: Interest) -> io::Result<()> {
        if !(self.is_armed && interest == self.interest) {
            self.ready = self.ready | self.fd.arm(interest)?;
        }
        (self.interest, self.is_armed) = (interest, true);
        self.hold.set_active(interest != Interest::NONE);
        Ok(())
    }

    /// A `PRIORITY` that is not wanted now is kept, because a file may report it only once.
    fn take_ready(&mut self) -> Interest {
        let ready = std::mem::take(&mut self.ready);
        if !self.interest.contains(Interest::PRIORITY) {
            self.ready = ready & Interest::PRIORITY;
        }
        (self.is_armed, self.in_batch) = (false, false);
        ready & self.interest
    }
}

impl EventLoop {
    fn fd_watchers(&self) -> RefMut<'_, Table<Entry>> {
        self.0.io.fd_watchers.borrow_mut()
    }

    /// Calls `on_ready` once in each poll phase for as long as `fd` is ready for any of `interest`.
    /// It need not read everything, but it has to expect `WouldBlock`.
    ///
    /// The descriptor is made non-blocking. The watcher has a duplicate of it, so what it refers to
    /// stays open until the watcher is stopped.
    ///
    /// # Errors
    ///
    /// The descriptor cannot be polled (`EPERM` for a file), or the loop is simulated.
    #[track_caller]
    pub fn watch_fd(
        &self,
        fd: impl AsFd,
        interest: Interest,
        mut on_ready: impl FnMut(FdWatcher, Interest) + 'static,
    ) -> io::Result<FdWatcher> {
        let origin = self.origin("descriptor");
        let (id, token) = (origin.id, Token::FdWatcher(self.fd_watchers().next_slot()));
        let watched =
            self.0.driver.os("a watched descriptor").and_then(|os| os.watch_fd(fd.as_fd(), token));
        let mut entry = Entry {
            fd: watched.inspect_err(|_| trace::cancelled(id))?,
            interest: Interest::NONE,
            ready: Interest::NONE,
            is_armed: false,
            in_batch: false,
            on_ready: Some(Box::new(move |watcher, ready| origin.run(|| on_ready(watcher, ready)))),
            hold: self.0.holds.inactive(id),
        };
        entry.set_interest(interest).inspect_err(|_| trace::cancelled(id))?;
        let key = self.fd_watchers().insert(self.0.id, id, entry);
        self.poll_fd_if_ready(key);
        Ok(FdWatcher(key))
    }

    fn poll_fd_if_ready(&self, key: Key) {
        if let Some(entry) = self.fd_watchers().get(key)
            && entry.ready & entry.interest != Interest::NONE
            && !std::mem::replace(&mut entry.in_batch, true)
        {
            self.serve_in_next_batch(Ready::FdWatcher(key));
        }
    }

    pub(crate) fn note_fd_ready(&self, slot: u32, readiness: Readiness) {
        let mut watchers = self.fd_watchers();
        let Some(key) = watchers.key_at(self.0.id, slot) else { return };
        let entry = watchers.at(slot);
        if !std::mem::replace(&mut entry.in_batch, true) {
            self.serve_in_next_batch(Ready::FdWatcher(key));
        }
        (entry.ready, entry.is_armed) = (entry.ready | Interest::of(readiness), false);
    }

    pub(crate) fn serve_fd_watcher(&self, key: Key) -> LoopResult {
        let watcher = FdWatcher(key);
        let due = watcher.with_entry(|entry| {
            let ready = entry.take_ready();
            Some((entry.on_ready.take_if(|_| ready != Interest::NONE)?, ready))
        });
        if let Some((callback, ready)) = due.flatten() {
            let put_back = |callback: &mut Option<OnReady>| {
                watcher.with_entry(|entry| entry.on_ready = callback.take());
            };
            self.call_repeating_and_checkpoint(
                callback,
                |on_ready| on_ready(watcher, ready),
                put_back,
            )?;
        }
        // Only the driver can tell whether the descriptor is still ready.
        if let Some(Err(error)) =
            watcher.with_entry(|entry| entry.interest).map(|same| watcher.set_interest(same))
        {
            self.fail(error.into());
            return Err(Exited);
        }
        Ok(())
    }
}

impl FdWatcher {
    fn with_entry<R>(self, action: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        self.0.with_loop(|event_loop| event_loop.fd_watchers().get(self.0).map(action))?
    }

    /// Waits for `interest` from now on, in place of the earlier one.
    ///
    /// # Errors
    ///
    /// The watcher is stopped, or the system refused.
    pub fn set_interest(self, interest: Interest) -> io::Result<()> {
        self.with_entry(|entry| entry.set_interest(interest)).ok_or_else(closed)??;
        self.0.with_loop(|event_loop| event_loop.poll_fd_if_ready(self.0));
        Ok(())
    }

    /// Stops watching for good, even if the descriptor is in the batch that is being served.
    pub fn stop(self) {
        let entry = self.0.with_loop(|event_loop| event_loop.fd_watchers().remove(self.0));
        if entry.flatten().is_some() {
            trace::cancelled(self.0.id);
        }
    }

    /// Sets whether the watcher keeps the loop alive, as it does at first.
    pub fn set_ref(self, referenced: bool) {
        self.with_entry(|entry| entry.hold.set_ref(referenced));
    }

    /// Whether the watcher keeps the loop alive.
    pub fn has_ref(self) -> bool {
        self.with_entry(|entry| entry.hold.has_ref()) == Some(true)
    }
}
