//! Promises that take the same microtask turns as JavaScript's.

mod chain;
mod combine;
mod job;
mod repr;
mod state;
pub(crate) mod unhandled;

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt::{self, Debug};
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use phaseloop_phases::WeakEventLoop;

use super::detail;
use super::task::oneshot::Receiver;
use super::task::spawn;
use repr::Repr;
use state::{Site, State};

/// A value or an error that comes later. Every method takes as many turns of the promise queue as
/// its JavaScript namesake, and `.await` gives a [`Result`].
///
/// A promise hands its outcome over by value, so neither `T` nor `E` has to be `Clone`, and
/// [`std::io::Error`] will do. If both are, clone the promise to attach several handlers.
///
/// A handler throws by returning an `Err`. A rejection that still has no handler when both queues
/// are empty goes to [`on_unhandled_rejection`](crate::process::on_unhandled_rejection), or else is
/// an uncaught exception. A panic in a handler is an uncaught exception too, and that handler's
/// promise never settles.
///
/// | JavaScript's handler | Method |
/// |---|---|
/// | returns a value | [`then`](Self::then), [`catch`](Self::catch), [`finally`](Self::finally) |
/// | may throw, or returns a promise | [`and_then`](Self::and_then), [`or_else`](Self::or_else), [`and_finally`](Self::and_finally) |
///
/// ```
/// use std::time::Duration;
/// use phaseloop::{Promise, set_timeout};
///
/// phaseloop::run(|| {
///     Promise::new(|resolver| {
///         set_timeout(Duration::from_millis(5), move || resolver.resolve("42"));
///     })
///     .and_then(|text| text.parse::<u32>())
///     .then(|number| println!("{number}"))
///     .catch(|error| println!("{error}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
pub struct Promise<T: 'static, E: 'static = Infallible>(RefCell<Repr<T, E>>);

impl<T, E> Promise<T, E> {
    #[inline]
    fn of(state: Rc<State<T, E>>) -> Self {
        Self(RefCell::new(Repr::Shared(state)))
    }

    #[inline]
    fn into_repr(self) -> Repr<T, E> {
        self.0.into_inner()
    }

    fn state(&self) -> Rc<State<T, E>> {
        let state = self.0.replace(Repr::Converting).into_state();
        self.0.replace(Repr::Shared(Rc::clone(&state)));
        state
    }
}

/// The `resolve` and `reject` of one [`Promise`]. Only the first call, on any clone, counts.
///
/// ```
/// phaseloop::run(|| {
///     let (promise, resolver) = phaseloop::Promise::with_resolvers();
///     promise.then(|value| assert_eq!(value, 1));
///     resolver.resolve(1);
///     resolver.reject("too late");
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
pub struct Resolver<T: 'static, E: 'static = Infallible>(Rc<State<T, E>>);

/// What a promise can be resolved with: a [`Result`], or another [`Promise`] to follow. As in
/// JavaScript, following one takes two more turns.
///
/// ```
/// # use phaseloop::Promise;
/// phaseloop::run(|| {
///     Promise::<_>::resolve(1).and_then(|n| Ok(n + 1)).and_then(|n| Promise::resolve(n + 1));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
pub struct Resolution<T: 'static, E: 'static>(ResolutionKind<T, E>);

enum ResolutionKind<T: 'static, E: 'static> {
    Settle(Result<T, E>),
    Follow(Promise<T, E>),
}

/// The future behind `promise.await`.
///
/// ```
/// # use phaseloop::Promise;
/// phaseloop::run(|| {
///     phaseloop::spawn(async { assert_eq!(Promise::<(), _>::reject("no").await, Err("no")) });
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[must_use = "the promise counts as handled, so its outcome is lost unless this is awaited"]
pub struct PromiseFuture<T, E>(Receiver<Result<T, E>>);

impl<T, E: Debug> Promise<T, E> {
    /// Calls `executor` at once with the new promise's [`Resolver`].
    #[track_caller]
    pub fn new(executor: impl FnOnce(Resolver<T, E>)) -> Self {
        let (promise, resolver) = Self::with_resolvers();
        executor(resolver);
        promise
    }

    /// A pending promise, and the means to settle it.
    #[track_caller]
    pub fn with_resolvers() -> (Self, Resolver<T, E>) {
        Self::pending(Some(Location::caller()))
    }

    /// Pass no `site` for a promise that only waits for another. Diagnostics leave those out.
    #[track_caller]
    pub(super) fn pending(site: Option<Site>) -> (Self, Resolver<T, E>) {
        let state = State::pending(WeakEventLoop::current());
        detail::promise_created(detail::id_of(&state), site);
        (Self::of(Rc::clone(&state)), Resolver(state))
    }

    /// A fulfilled promise. `Promise::<_>::resolve(value)` is one that cannot fail.
    #[inline]
    #[track_caller]
    pub fn resolve(value: T) -> Self {
        Self(RefCell::new(Repr::Fulfilled(value, WeakEventLoop::current())))
    }

    /// A rejected promise.
    #[track_caller]
    pub fn reject(reason: E) -> Self {
        let (promise, resolver) = Self::with_resolvers();
        resolver.reject(reason);
        promise
    }

    /// [Spawns](spawn) `future` and settles with its output, like a call of an async function.
    #[track_caller]
    pub fn from_future(future: impl IntoFuture<Output = Result<T, E>> + 'static) -> Self {
        let ((promise, resolver), site) = (Self::pending(None), Location::caller());
        spawn(async move { resolver.settle_at(future.await.into(), site) });
        promise
    }
}

impl<T, E: Debug> Resolver<T, E> {
    /// Fulfils the promise.
    #[track_caller]
    pub fn resolve(&self, value: T) {
        self.settle(Ok(value));
    }

    /// Rejects the promise.
    #[track_caller]
    pub fn reject(&self, reason: E) {
        self.settle(Err(reason));
    }

    /// Settles the promise with a [`Result`], or makes it follow another [`Promise`].
    ///
    /// # Panics
    ///
    /// If that is the promise itself, which in JavaScript is a `TypeError`.
    #[track_caller]
    pub fn settle(&self, resolution: impl Into<Resolution<T, E>>) {
        self.settle_at(resolution.into(), Location::caller());
    }

    #[inline]
    pub(crate) fn settle_at(&self, resolution: Resolution<T, E>, site: Site) {
        if self.0.is_resolved.replace(true) {
            return;
        }
        detail::resolved(detail::id_of(&self.0));
        match resolution.0 {
            ResolutionKind::Settle(outcome) => self.0.settle(outcome, site),
            ResolutionKind::Follow(adopted) => {
                self.0.follow(adopted.into_repr().into_state(), site)
            }
        }
    }
}

impl<T, E> From<Result<T, E>> for Resolution<T, E> {
    fn from(outcome: Result<T, E>) -> Self {
        Self(ResolutionKind::Settle(outcome))
    }
}

impl<T, E> From<Promise<T, E>> for Resolution<T, E> {
    fn from(promise: Promise<T, E>) -> Self {
        Self(ResolutionKind::Follow(promise))
    }
}

impl<T: Clone, E: Clone> Clone for Promise<T, E> {
    fn clone(&self) -> Self {
        let state = self.state();
        state.share();
        Self::of(state)
    }
}

impl<T, E> Clone for Resolver<T, E> {
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

impl<T, E> IntoFuture for Promise<T, E> {
    type Output = Result<T, E>;
    type IntoFuture = PromiseFuture<T, E>;

    #[inline]
    #[track_caller]
    fn into_future(self) -> PromiseFuture<T, E> {
        PromiseFuture(match self.into_repr() {
            Repr::Fulfilled(value, _) => Receiver::ready(Ok(value)),
            shared => shared.into_state().receiver(Location::caller()),
        })
    }
}

impl<T, E> Future for PromiseFuture<T, E> {
    type Output = Result<T, E>;

    #[inline]
    #[track_caller]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<T, E>> {
        self.0.poll(context)
    }
}

impl<T, E> Debug for Promise<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Promise {{ <{}> }}", self.state().stage())
    }
}

impl<T, E> Debug for Resolver<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resolver").field("is_resolved", &self.0.is_resolved.get()).finish()
    }
}

impl<T, E> Debug for Resolution<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resolution").finish_non_exhaustive()
    }
}

impl<T, E> Debug for PromiseFuture<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PromiseFuture").finish_non_exhaustive()
    }
}
