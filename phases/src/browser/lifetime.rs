//! How long a page runs: until neither it nor any of its workers has work left.

use std::cell::RefMut;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::Browser;
use crate::io::wakeup::WakeupSender;

/// A page and its workers. A worker that only waits for messages does not keep the page alive.
#[derive(Clone, Debug, Default)]
pub struct PageGroup(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    pending_work: AtomicUsize,
    page: OnceLock<WakeupSender>,
}

/// Keeps the page alive until it is dropped. A worker holds one while it has work. So does the
/// notice of a message from another thread, or the page could end before the message arrives.
#[derive(Debug)]
pub struct PendingWork(PageGroup);

impl PageGroup {
    /// See [`PendingWork`].
    pub fn begin_work(&self) -> PendingWork {
        self.0.pending_work.fetch_add(1, Ordering::SeqCst);
        PendingWork(self.clone())
    }
}

impl Drop for PendingWork {
    fn drop(&mut self) {
        let shared = &self.0.0;
        if shared.pending_work.fetch_sub(1, Ordering::SeqCst) == 1 {
            shared.page.get().inspect(|page| page.send());
        }
    }
}

#[derive(Default)]
pub(super) struct Lifetime {
    group: PageGroup,
    is_worker: bool,
    is_closing: bool,
    work: Option<PendingWork>,
}

impl Browser {
    fn lifetime(&self) -> RefMut<'_, Lifetime> {
        self.state.lifetime.borrow_mut()
    }

    pub(super) fn join_group(&self, group: &PageGroup, work: Option<PendingWork>) {
        if work.is_some() {
            self.open_mailbox();
        }
        let lifetime = &mut *self.lifetime();
        (lifetime.group, lifetime.is_worker, lifetime.work) = (group.clone(), work.is_some(), work);
    }

    /// The group that this loop belongs to. From the first call on, other threads can wake the loop.
    pub fn group(&self) -> PageGroup {
        let group = self.lifetime().group.clone();
        let wakeup = self.open_mailbox();
        // The page is always the first to get here, because it needs the group to start a worker.
        group.0.page.get_or_init(|| wakeup);
        group
    }

    /// A worker's `close()`: the running task is its last.
    pub fn close(&self) {
        self.lifetime().is_closing = true;
    }

    /// A message from another thread has become a task. A worker keeps the page alive until it has
    /// run out of work again.
    pub(super) fn adopt_work(&self, work: PendingWork) {
        let lifetime = &mut *self.lifetime();
        if lifetime.is_worker {
            lifetime.work = Some(work);
        }
    }

    pub(super) fn is_done(&self) -> bool {
        !self.has_work() && self.lifetime().group.0.pending_work.load(Ordering::SeqCst) == 0
    }

    pub(super) fn should_continue(&self) -> bool {
        if !self.lifetime().is_worker {
            return !self.is_done() || self.has_user_actions();
        }
        if !self.has_work() {
            self.lifetime().work = None;
        }
        !self.lifetime().is_closing
    }
}
