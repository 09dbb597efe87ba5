//! `then`, `catch` and `finally`.

use std::fmt::Debug;
use std::panic::Location;
use std::rc::Rc;

use super::state::{Site, State};
use super::{Promise, Resolution, ResolutionKind};

impl<T, E: Debug> Promise<T, E> {
    /// Calls `on_value` once the promise is fulfilled. A rejection is passed on.
    #[track_caller]
    pub fn then<U>(self, on_value: impl FnOnce(T) -> U + 'static) -> Promise<U, E> {
        self.derive("then", Location::caller(), |outcome| outcome.map(on_value).into())
    }

    /// Like [`then`](Self::then), for a handler that returns a [`Result`] or a [`Promise`].
    #[track_caller]
    pub fn and_then<U, R: Into<Resolution<U, E>>>(
        self,
        on_value: impl FnOnce(T) -> R + 'static,
    ) -> Promise<U, E> {
        self.derive("then", Location::caller(), |outcome| match outcome {
            Ok(value) => on_value(value).into(),
            Err(reason) => Err(reason).into(),
        })
    }

    /// Calls `on_reason` once the promise is rejected, for a value to go on with. A value is
    /// passed on.
    #[track_caller]
    pub fn catch(self, on_reason: impl FnOnce(E) -> T + 'static) -> Self {
        self.derive("catch", Location::caller(), |outcome| {
            Ok(outcome.unwrap_or_else(on_reason)).into()
        })
    }

    /// Like [`catch`](Self::catch), for a handler that returns a [`Result`] or a [`Promise`].
    #[track_caller]
    pub fn or_else<F: Debug, R: Into<Resolution<T, F>>>(
        self,
        on_reason: impl FnOnce(E) -> R + 'static,
    ) -> Promise<T, F> {
        self.derive("catch", Location::caller(), |outcome| match outcome {
            Ok(value) => Ok(value).into(),
            Err(reason) => on_reason(reason).into(),
        })
    }

    /// Calls `cleanup` however the promise settles, and passes the outcome on two turns later.
    #[track_caller]
    pub fn finally(self, cleanup: impl FnOnce() + 'static) -> Self {
        self.and_finally(|| {
            cleanup();
            Ok(())
        })
    }

    /// Like [`finally`](Self::finally), for a `cleanup` that returns a [`Result`] or a [`Promise`]
    /// to wait for. Its error replaces the outcome.
    #[track_caller]
    pub fn and_finally<R: Into<Resolution<(), E>>>(
        self,
        cleanup: impl FnOnce() -> R + 'static,
    ) -> Self {
        let site = Location::caller();
        self.derive("finally", site, move |outcome| {
            let cleaned = match cleanup().into().0 {
                ResolutionKind::Settle(Err(thrown)) => return Err(thrown).into(),
                ResolutionKind::Settle(Ok(())) => Promise::resolve(()),
                ResolutionKind::Follow(promise) => promise,
            };
            cleaned.derive("finally: pass on", site, |cleaned| cleaned.and(outcome).into()).into()
        })
    }

    #[inline]
    fn derive<U, F: Debug>(
        self,
        label: &'static str,
        site: Site,
        handler: impl FnOnce(Result<T, E>) -> Resolution<U, F> + 'static,
    ) -> Promise<U, F> {
        let repr = self.into_repr();
        let derived = State::recycled_or_pending(repr.owner_loop());
        let promise = Promise::of(Rc::clone(&derived));
        repr.react(label, site, move |outcome| match handler(outcome).0 {
            // The last promise of a chain is usually dropped, and then nothing can see its value.
            ResolutionKind::Settle(Ok(_)) if derived.is_unobservable() => derived.recycle(),
            ResolutionKind::Settle(outcome) => derived.settle(outcome, site),
            ResolutionKind::Follow(adopted) => {
                derived.follow(adopted.into_repr().into_state(), site)
            }
        });
        promise
    }
}
