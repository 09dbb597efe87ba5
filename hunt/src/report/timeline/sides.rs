//! Finds where each side of a race starts and ends in the failing run, and then in the passing one.

use std::collections::HashSet;

use serde::Serialize;

use crate::protocol::{ALMOST_A_TICK, Event};
use crate::report::causes::Race;
use crate::report::operations::Operations;
use crate::run::Delay;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Late,
    /// A timer that a stall of under a millisecond cuts short.
    Early,
    /// It falls behind as a result of the late one, which itself keeps its place.
    Overtaken,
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
    /// The sides in the passing run, and those in the failing one.
    pub fn all(
        passing: &Operations,
        failing: &Operations,
        delay: Delay,
        race: Race,
    ) -> [Vec<Self>; 2] {
        let mut sides = Self::of_race(failing, delay, race);
        let mut counterparts =
            Vec::from_iter(sides.iter().filter_map(|it| it.counterpart(failing, passing)));
        if let ([late, passing_overtaker], [_, overtaker]) = (&counterparts[..], &sides[..])
            && let Some(overtaken) = late.result((passing, passing_overtaker), (failing, overtaker))
        {
            counterparts.insert(1, overtaken);
            sides.splice(1..1, overtaken.counterpart(passing, failing));
        }
        [counterparts, sides]
    }

    /// The first callback that is ahead of the overtaker only in the passing run, unless this side's own is such.
    fn result(
        &self,
        (passing, there): (&Operations, &Self),
        (failing, here): (&Operations, &Self),
    ) -> Option<Self> {
        let (end, failing_end) =
            (there.callback(passing).unwrap_or(usize::MAX), here.callback(failing)?);
        let ahead = failing.callbacks.iter().take_while(|it| it.index <= failing_end);
        let ahead = HashSet::<u64>::from_iter(ahead.map(|it| it.identity));
        let passed = passing
            .callbacks
            .iter()
            .filter(|it| (self.origin..end).contains(&it.index) && !ahead.contains(&it.identity));
        if passed.clone().any(|it| it.origin == self.origin) {
            return None;
        }
        let first = passed.min_by_key(|it| passing.relevance(it.origin))?;
        let call = calls(passing, first.origin).position(|index| index == first.index)?;
        let is_relevant = passing.relevance(first.origin) <= passing.relevance(there.origin);
        is_relevant.then_some(Self { role: Role::Overtaken, origin: first.origin, call })
    }

    /// The late side, and then its overtaker if it has one.
    fn of_race(failing: &Operations, delay: Delay, race: Race) -> Vec<Self> {
        let start = failing.log.find(delay.key.exact).map_or(0, |(index, _)| index);
        let calls_before = |origin, limit| calls(failing, origin).filter(|&it| it < limit).count();
        let is_early =
            delay.lateness.amount == ALMOST_A_TICK && delay.kind.is_stall() && race.late != start;
        let late = Self {
            role: if is_early { Role::Early } else { Role::Late },
            origin: race.late,
            call: calls_before(race.late, start),
        };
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

    /// The same side in the `other` run.
    fn counterpart(&self, own: &Operations, other: &Operations) -> Option<Self> {
        let origin = match &own.log.events[self.origin] {
            Event::Point(point) => other.log.find(point.key.exact)?.0,
            set => {
                let occurrence = siblings(own, set).position(|index| index == self.origin)?;
                siblings(other, set).nth(occurrence)?
            }
        };
        Some(Self { origin, ..*self })
    }
}
