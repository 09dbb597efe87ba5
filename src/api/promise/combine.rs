//! `all`, `all_settled`, `any` and `race`. Each settles in the reaction to the input promise that
//! decides its result.

use std::cell::{Cell, RefCell};
use std::convert::Infallible;
use std::fmt::Debug;
use std::ops::ControlFlow::{self, Break, Continue};
use std::panic::Location;
use std::rc::Rc;

use super::Promise;

impl<T, E: Debug> Promise<T, E> {
    /// Every value, in the order given, or the first rejection.
    #[track_caller]
    pub fn all(promises: impl IntoIterator<Item = Self>) -> Promise<Vec<T>, E> {
        let classify = |outcome: Result<T, E>| outcome.map_or_else(|e| Break(Err(e)), Continue);
        Self::combine("all", promises, classify, Ok)
    }

    /// Every outcome, in the order given.
    #[track_caller]
    pub fn all_settled(
        promises: impl IntoIterator<Item = Self>,
    ) -> Promise<Vec<Result<T, E>>, Infallible> {
        Self::combine("allSettled", promises, Continue, Ok)
    }

    /// The first value or, if there is none, every reason in the order given.
    #[track_caller]
    pub fn any(promises: impl IntoIterator<Item = Self>) -> Promise<T, Vec<E>> {
        let classify = |outcome: Result<T, E>| outcome.map_or_else(Continue, |v| Break(Ok(v)));
        Self::combine("any", promises, classify, Err)
    }

    /// The first outcome. With no promises it stays pending.
    #[track_caller]
    pub fn race(promises: impl IntoIterator<Item = Self>) -> Self {
        let ((winner, resolver), site) = (Self::pending(None), Location::caller());
        for promise in promises {
            let resolver = resolver.clone();
            promise
                .into_repr()
                .react("race", site, move |outcome| resolver.settle_at(outcome.into(), site));
        }
        winner
    }

    /// `classify` turns each outcome into either the final result or a part of it. If every outcome
    /// is a part, `finish` builds the result from them.
    #[track_caller]
    fn combine<Part: 'static, U, F: Debug>(
        label: &'static str,
        promises: impl IntoIterator<Item = Self>,
        classify: impl Fn(Result<T, E>) -> ControlFlow<Result<U, F>, Part> + Copy + 'static,
        finish: fn(Vec<Part>) -> Result<U, F>,
    ) -> Promise<U, F> {
        let ((combined, resolver), site) = (Promise::pending(None), Location::caller());
        let shared = Rc::new((RefCell::new(Vec::new()), Cell::new(0_usize)));
        for (index, promise) in promises.into_iter().enumerate() {
            let (resolver, shared) = (resolver.clone(), Rc::clone(&shared));
            shared.0.borrow_mut().push(None);
            shared.1.update(|missing| missing + 1);
            promise.into_repr().react(label, site, move |outcome| {
                let (parts, missing) = &*shared;
                match classify(outcome) {
                    Break(result) => return resolver.settle_at(result.into(), site),
                    Continue(part) => parts.borrow_mut()[index] = Some(part),
                }
                missing.update(|missing| missing - 1);
                if missing.get() == 0 {
                    let parts = parts.take().into_iter().flatten().collect();
                    resolver.settle_at(finish(parts).into(), site);
                }
            });
        }
        if shared.1.get() == 0 {
            resolver.settle(finish(Vec::new()));
        }
        combined
    }
}
