//! The points at which a real run could be late: the delays that the plan takes there, and those
//! that are offered to the search.

use std::cell::{Cell, RefCell, RefMut};
use std::time::Duration;

use crate::simulation::{Cause, Delay, Journal, Plan, Taken};
use crate::trace;

const MAX_OFFERS: usize = 200_000;

pub(crate) struct Choices {
    plan: Plan,
    points: Cell<u64>,
    journal: RefCell<Journal>,
}

/// A point that the run has come to.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub number: u64,
    pub cause: Cause,
    /// The planned delay's place in the journal, and its amount.
    pub planned: Option<(usize, u64)>,
}

impl Choices {
    pub(super) fn new(plan: Plan) -> Self {
        Self { plan, points: Cell::new(0), journal: RefCell::default() }
    }

    pub(super) fn journal(&self) -> RefMut<'_, Journal> {
        self.journal.borrow_mut()
    }

    pub(super) fn reach(&self, cause: Cause) -> Point {
        let number = self.points.replace(self.points.get() + 1);
        let index = self.journal().taken.len();
        let delay = self.plan.delays.get(index).filter(|delay| delay.point == number);
        if delay.is_some() {
            self.journal().taken.push(Taken::new(cause));
            trace::delayed(index);
        }
        Point { number, cause, planned: delay.map(|delay| (index, delay.amount)) }
    }

    pub(super) fn taken(&self, index: usize) -> RefMut<'_, Taken> {
        RefMut::map(self.journal(), |journal| &mut journal.taken[index])
    }

    /// Delays are only offered after the plan's last one, so that a search tries each set of delays
    /// once.
    pub(super) fn may_offer_at(&self, point: Point) -> bool {
        self.plan.wants_offers
            && self.plan.delays.last().is_none_or(|last| last.point < point.number)
    }

    /// Until all are taken, a change to one delay would renumber the points of the later ones.
    pub(super) fn has_taken_all(&self) -> bool {
        self.journal().taken.len() == self.plan.delays.len()
    }

    pub(super) fn jitter_left(&self) -> Duration {
        self.plan.jitter.saturating_sub(self.journal().cost())
    }

    pub(super) fn offer(&self, point: Point, amount: u64) {
        let mut journal = self.journal();
        if journal.offers.len() < MAX_OFFERS {
            journal.offers.push((Delay { point: point.number, amount }, point.cause));
        } else {
            journal.offers_overflowed = true;
        }
    }

    pub fn refuse(&self, what: &str) {
        self.journal().refused.get_or_insert_with(|| what.to_owned());
    }
}
