//! How a `Promise` is stored: inline, or as shared state on the heap.

use std::rc::Rc;

use phaseloop_phases::WeakEventLoop;

use super::state::{self, Site, State};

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
    pub fn owner_loop(&self) -> WeakEventLoop {
        match self {
            Self::Fulfilled(_, owner_loop) => owner_loop.clone(),
            Self::Shared(state) => state.owner_loop.clone(),
            Self::Converting => unreachable!("no user's code runs while a promise changes form"),
        }
    }

    /// Runs `run` in a microtask of its own, queued now or when the promise settles.
    #[inline]
    pub fn react(self, label: &'static str, site: Site, run: impl FnOnce(Result<T, E>) + 'static) {
        match self {
            Self::Fulfilled(value, owner_loop) => {
                if let Some(event_loop) = owner_loop.upgrade() {
                    state::queue_job(&event_loop, label, site, move || run(Ok(value)));
                }
            }
            shared => shared.into_state().react(label, site, run),
        }
    }
}
