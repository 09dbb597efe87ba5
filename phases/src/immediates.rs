//! The list of immediates, from which the check phase takes a batch.

use std::cell::RefMut;
use std::collections::VecDeque;

use crate::current::LoopId;
use crate::event_loop::EventLoop;
use crate::trace::{self, Callback};

/// A callback waiting for the check phase.
///
/// ```
/// # use phaseloop_phases::EventLoop;
/// let event_loop = EventLoop::new()?;
/// let immediate = event_loop.set_immediate(|| println!("never"));
/// assert!(event_loop.is_alive());
/// immediate.clear();
/// assert!(!event_loop.is_alive());
/// # Ok::<(), phaseloop_phases::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Immediate {
    owner: LoopId,
    /// How many immediates were set before this one.
    position: u64,
}

struct Entry {
    id: u64,
    callback: Callback,
    referenced: bool,
}

#[derive(Default)]
pub(crate) struct Immediates {
    /// A cleared immediate leaves a gap, so that positions stay valid.
    list: VecDeque<Option<Entry>>,
    front_position: u64,
    /// How many entries at the front of the list belong to the running check phase.
    batch: usize,
    referenced: usize,
}

impl Immediates {
    #[inline]
    pub fn any_referenced(&self) -> bool {
        self.referenced > 0
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn begin_batch_unless_unfinished(&mut self) {
        if !self.batch_has_more() {
            self.batch = self.list.len();
        }
    }

    #[inline]
    pub fn batch_has_more(&mut self) -> bool {
        while self.batch > 0 && self.list[0].is_none() {
            std::hint::cold_path();
            self.pop_front();
        }
        self.batch > 0
    }

    fn pop_front(&mut self) -> Option<Entry> {
        self.batch -= 1;
        self.front_position += 1;
        self.list.pop_front()?
    }

    fn slot_at(&mut self, position: u64) -> Option<&mut Option<Entry>> {
        let index = position.checked_sub(self.front_position)?;
        self.list.get_mut(usize::try_from(index).ok()?)
    }

    fn release(&mut self, entry: Entry) -> Callback {
        self.referenced -= usize::from(entry.referenced);
        entry.callback
    }
}

impl EventLoop {
    #[inline]
    pub(crate) fn immediates(&self) -> RefMut<'_, Immediates> {
        self.0.immediates.borrow_mut()
    }

    pub(crate) fn take_next_immediate(&self) -> Option<Callback> {
        let mut immediates = self.immediates();
        let entry = immediates.batch_has_more().then(|| immediates.pop_front())??;
        Some(immediates.release(entry))
    }

    /// Calls `callback` in the next check phase to begin, like `setImmediate`.
    #[inline]
    #[track_caller]
    pub fn set_immediate(&self, callback: impl FnOnce() + 'static) -> Immediate {
        let origin = self.origin("immediate");
        trace::hold(origin.id, true);
        let (id, callback) = (origin.id, origin.once(callback));
        let mut immediates = self.immediates();
        let position = immediates.front_position + immediates.list.len() as u64;
        // Writing the entry in place spares a copy through the stack, which stalls the processor.
        *immediates.list.push_back_mut(None) = Some(Entry { id, callback, referenced: true });
        immediates.referenced += 1;
        Immediate { owner: self.0.id, position }
    }
}

impl Immediate {
    fn with_list<R>(self, action: impl FnOnce(&mut Immediates) -> Option<R>) -> Option<R> {
        action(&mut self.owner.find()?.immediates())
    }

    /// Cancels the immediate, even if its batch has begun.
    pub fn clear(self) {
        let _dropped_outside_the_borrow = self.with_list(|immediates| {
            let entry = immediates.slot_at(self.position)?.take()?;
            trace::cancelled(entry.id);
            Some(immediates.release(entry))
        });
    }

    /// Sets whether the immediate keeps the loop alive and awake, as it does at first. One that
    /// does not still runs in any check phase that happens.
    pub fn set_ref(self, referenced: bool) {
        self.with_list(|immediates| {
            let entry = immediates.slot_at(self.position)?.as_mut()?;
            let was = std::mem::replace(&mut entry.referenced, referenced);
            trace::hold(entry.id, referenced);
            immediates.referenced =
                immediates.referenced + usize::from(referenced) - usize::from(was);
            Some(())
        });
    }

    /// Short for `set_ref(false)`.
    pub fn unref(self) -> Self {
        self.set_ref(false);
        self
    }

    /// Whether the immediate keeps the loop alive. It does not once it has started or been cleared.
    pub fn has_ref(self) -> bool {
        self.with_list(|immediates| Some(immediates.slot_at(self.position)?.as_ref()?.referenced))
            == Some(true)
    }
}
