//! Finds where each side of a race starts and ends in the failing run, and then in the passing one.

use serde::Serialize;

use crate::protocol::Event;
use crate::report::causes::Race;
use crate::report::operations::Operations;
use crate::run::Delay;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Late,
    Overtaker,
}

#[derive(Clone, Copy)]
pub struct Side {
    pub role: Role,
    /// The index of the event that has started it.
    pub origin: usize,
    /// Which of its callbacks is in the race, as an interval has many.
    call: usize,
}

/// The indices of the events at which the callbacks of `origin` run.
fn calls(run: &Operations, origin: usize) -> impl Iterator<Item = usize> {
    run.callbacks.iter().filter(move |it| it.origin == origin).map(|it| it.index)
}

/// The events that set the same kind of callback from the same line as the one at `origin`.
fn siblings(run: &Operations, origin: &Event) -> impl Iterator<Item = usize> {
    // A timer's length is left out, as it may have been worked out from the clock.
    fn class(event: &Event) -> Option<(u64, &str)> {
        let Event::CallbackSet { sites, name, .. } = event else { return None };
        Some((sites.caller, name.split(char::is_numeric).next()?))
    }
    let events = run.log.events.iter().enumerate();
    events.filter(move |(_, event)| class(event) == class(origin)).map(|(index, _)| index)
}

impl Side {
    /// The late side, and then its overtaker if it has one.
    pub fn both(failing: &Operations, delay: Delay, race: Race) -> Vec<Self> {
        let start = failing.log.find(delay.key.exact).map_or(0, |(index, _)| index);
        let calls_before = |origin, limit| calls(failing, origin).filter(|&it| it < limit).count();
        let late =
            Self { role: Role::Late, origin: race.late, call: calls_before(race.late, start) };
        let end = late.callback(failing).or(failing.log.during(delay).last().map(|it| it.0 + 1));
        let overtaker = race.overtaker.map(|origin| {
            let last_ahead = calls_before(origin, end.unwrap_or(start)).saturating_sub(1);
            Self {
                role: Role::Overtaker,
                origin,
                call: last_ahead.max(calls_before(origin, start)),
            }
        });
        [late].into_iter().chain(overtaker).collect()
    }

    /// The index of the event at which its callback runs.
    pub fn callback(&self, run: &Operations) -> Option<usize> {
        calls(run, self.origin).nth(self.call)
    }

    pub fn counterpart(&self, failing: &Operations, passing: &Operations) -> Option<Self> {
        let origin = match &failing.log.events[self.origin] {
            Event::Point(point) => passing.log.find(point.key.exact)?.0,
            set => {
                let occurrence = siblings(failing, set).position(|index| index == self.origin)?;
                siblings(passing, set).nth(occurrence)?
            }
        };
        Some(Self { origin, ..*self })
    }
}
