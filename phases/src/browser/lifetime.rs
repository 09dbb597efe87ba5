//! When a page is quiet enough for its user to act, and when it and its workers have nothing left to do.

use std::cell::RefMut;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::Browser;
use super::tasks::{Task, TaskSource};
use crate::io::wakeup::WakeupSender;

/// A page that is not done counts as quiet after so long with no news, or else after [`PATIENCE`].
const SILENCE: Duration = Duration::from_millis(300);
const PATIENCE: Duration = Duration::from_secs(5);

/// A page and its workers. A worker that only waits for messages does not keep the page going.
#[derive(Clone, Debug, Default)]
pub struct Family(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    busy: AtomicUsize,
    page: OnceLock<WakeupSender>,
}

/// Keeps the page going. A worker holds one while it has work, and so does the notice of a message
/// from another thread, or the page could end with that on its way.
#[derive(Debug)]
pub struct Busy(Family);

impl Family {
    /// See [`Busy`].
    pub fn busy(&self) -> Busy {
        self.0.busy.fetch_add(1, Ordering::SeqCst);
        Busy(self.clone())
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        let shared = &self.0.0;
        if shared.busy.fetch_sub(1, Ordering::SeqCst) == 1 {
            shared.page.get().inspect(|page| page.send());
        }
    }
}

#[derive(Default)]
pub(super) struct Quiet {
    family: Family,
    is_worker: bool,
    is_closing: bool,
    share: Option<Busy>,
    actions: VecDeque<Task>,
    last_action: Duration,
    last_news: Duration,
}

impl Browser {
    fn quiet(&self) -> RefMut<'_, Quiet> {
        self.state.quiet.borrow_mut()
    }

    pub(super) fn join(&self, family: &Family, share: Option<Busy>) {
        if share.is_some() {
            self.listen_for_mail();
        }
        let now = self.now();
        let quiet = &mut *self.quiet();
        (quiet.family, quiet.is_worker, quiet.share) = (family.clone(), share.is_some(), share);
        (quiet.last_action, quiet.last_news) = (now, now);
    }

    /// The family of this loop. From the first call on, other threads can wake it.
    pub fn family(&self) -> Family {
        let family = self.quiet().family.clone();
        let wakeup = self.listen_for_mail();
        // A worker finds the page's there, since the page asked for the family to start it.
        family.0.page.get_or_init(|| wakeup);
        family
    }

    /// A worker's `close()`: the running task is its last.
    pub fn close(&self) {
        self.quiet().is_closing = true;
    }

    /// A message has come from another thread, and is a task now. A worker takes over its share.
    pub(super) fn take_over(&self, share: Busy) {
        let quiet = &mut *self.quiet();
        if quiet.is_worker {
            quiet.share = Some(share);
        }
    }

    fn is_done(&self) -> bool {
        !self.has_work() && self.quiet().family.0.busy.load(Ordering::SeqCst) == 0
    }

    pub(super) fn should_go_on(&self) -> bool {
        if !self.quiet().is_worker {
            return !self.is_done() || !self.quiet().actions.is_empty();
        }
        if !self.has_work() {
            self.quiet().share = None;
        }
        !self.quiet().is_closing
    }

    pub(super) fn quiet_due(&self) -> Option<Duration> {
        let is_done = self.is_done();
        let quiet = self.quiet();
        let due = if is_done {
            Duration::ZERO
        } else {
            (quiet.last_news + SILENCE).min(quiet.last_action + PATIENCE)
        };
        (!quiet.actions.is_empty()).then_some(due)
    }

    pub(super) fn queue_action_if_quiet(&self) {
        if self.quiet_due().is_some_and(|due| due <= self.now()) {
            let quiet = &mut *self.quiet();
            (quiet.last_action, quiet.last_news) = (self.now(), self.now());
            quiet.actions.pop_front().into_iter().for_each(|action| self.enqueue(action));
        }
    }

    /// Adds something for the user to do, as a task, once the page is quiet after the last.
    #[track_caller]
    pub fn when_quiet(&self, kind: &'static str, action: impl FnOnce() + 'static) {
        let task = self.new_task(TaskSource::UserInput, kind, None, action);
        self.quiet().actions.push_back(task);
    }

    /// The page has printed something, so it is not quiet yet.
    pub fn note_news(&self) {
        self.quiet().last_news = self.now();
    }
}
