//! Follows an exception from frame to frame. The engine knows only where an error was made, which
//! need not be where it is thrown.

use std::cell::RefCell;

use super::{Observation, Place, Watch, functions};
use crate::js::{Value, realm, stack};

#[derive(Debug)]
pub(crate) enum Thrown {
    /// It is what the last `throw` statement or the last frame threw.
    PassedOn,
    /// It comes from the engine, built-in code or a rejection. Only an error has a place.
    New { made_at: Option<Place> },
}

#[derive(Default)]
struct LastThrown(RefCell<Option<Value>>);

/// Returns whether `value` was the last to be thrown already.
pub(super) fn remember(value: Value) -> bool {
    realm::current().state::<LastThrown>().0.replace(Some(value.clone())) == Some(value)
}

impl Watch {
    pub(super) fn follow_throw(&self, value: Value) -> Thrown {
        match remember(value.clone()) {
            true => Thrown::PassedOn,
            false => {
                Thrown::New { made_at: self.places("placesOfError", value).into_iter().next() }
            }
        }
    }

    pub(in crate::js) fn uncaught(&self, value: Value) -> Observation {
        let realm = realm::current();
        let ask = || realm.call_builtin(functions::HELPER, "headingOf", (value.clone(),));
        let heading = stack::with_reserve(&realm.ctx, ask).map_err(|error| realm.caught(error));
        Observation::Uncaught {
            heading: heading.unwrap_or_else(|_| "a value".into()),
            thrown: self.follow_throw(value),
            is_stack_empty: self.stack().is_empty(),
        }
    }
}
