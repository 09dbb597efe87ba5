//! How a `Promise` is stored: inline, or as shared state on the heap.

use std::rc::Rc;

use phaseloop_phases::WeakEventLoop;

use super::job::{self, Job};
use super::state::{Site, State};

pub(super) enum Repr<T: 'static, E: 'static> {
    /// Most promises that start out fulfilled are used once, and so never need the heap.
    Fulfilled(T, WeakEventLoop),
    Shared(Rc<State<T, E>>),
    /// A placeholder while `Fulfilled` is converted to `Shared`.
    Converting,
}

impl<T, E> Repr<T, E> {
    #[inline]
    pub fn into_state(self) -> Rc<State<T, E>> {
        match self {
            Self::Fulfilled(value, owner_loop) => State::fulfilled(owner_loop, value),
            Self::Shared(state) => state,
            Self::Converting => unreachable!("no user's code runs while a promise changes form"),
        }
    }

    #[inline]
    pub fn owner_loop(&self) -> &WeakEventLoop {
        match self {
            Self::Fulfilled(_, owner_loop) => owner_loop,
            Self::Shared(state) => &state.owner_loop,
            Self::Converting => unreachable!("no user's code runs while a promise changes form"),
        }
    }

    /// Runs `run` in a microtask of its own, queued now or when the promise settles.
    #[inline]
    pub fn react(self, label: &'static str, site: Site, run: impl FnOnce(Result<T, E>) + 'static) {
        match self {
            Self::Fulfilled(value, owner_loop) => {
                job::new(label, site, run).queue(&owner_loop, Ok(value));
            }
            shared => shared.into_state().react(label, site, run),
        }
    }
}
