//! What a `Promise` value holds.

use std::rc::Rc;

use phaseloop_phases::WeakEventLoop;

use super::state::{self, Site, State};

pub(super) enum Form<T: 'static, E: 'static> {
    /// Most promises that start out fulfilled are used once, and so never need the heap.
    Fulfilled(T, WeakEventLoop),
    Shared(Rc<State<T, E>>),
    /// For the moment in which the first turns into the second.
    Changing,
}

impl<T, E> Form<T, E> {
    #[inline]
    pub fn into_state(self) -> Rc<State<T, E>> {
        match self {
            Self::Fulfilled(value, home) => State::fulfilled(home, value),
            Self::Shared(state) => state,
            Self::Changing => unreachable!("no user's code runs while a promise changes form"),
        }
    }

    #[inline]
    pub fn home(&self) -> WeakEventLoop {
        match self {
            Self::Fulfilled(_, home) => home.clone(),
            Self::Shared(state) => state.home.clone(),
            Self::Changing => unreachable!("no user's code runs while a promise changes form"),
        }
    }

    /// Runs `run` in a microtask of its own, queued now or when the promise settles.
    #[inline]
    pub fn react(self, label: &'static str, site: Site, run: impl FnOnce(Result<T, E>) + 'static) {
        match self {
            Self::Fulfilled(value, home) => {
                if let Some(event_loop) = home.upgrade() {
                    state::queue_job(&event_loop, label, site, move || run(Ok(value)));
                }
            }
            shared => shared.into_state().react(label, site, run),
        }
    }
}
