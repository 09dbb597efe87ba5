//! The points at which a real run could be late: the delays that the plan takes there, and those
//! that are offered to the search.

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::hash::BuildHasher;
use std::time::Duration;

use rustc_hash::FxBuildHasher;

use crate::simulation::{Cause, Delay, Fault, Journal, Part, Plan, Taken};
use crate::trace::{self, Source};

const MAX_OFFERS: usize = 200_000;
/// A fault with more forms than this, such as a cut in a long write, is offered in only so many.
const MAX_FORMS: u64 = 64;
/// Of those, so many are at each end, where headers and terminators are. The rest are spread evenly.
const FORMS_AT_EACH_END: u64 = 16;

type AskForPlan = Box<dyn FnMut(u64) -> Option<Plan>>;

pub(crate) struct Choices {
    plan: RefCell<Plan>,
    pub ask_for_plan: RefCell<Option<AskForPlan>>,
    pub locate: Cell<Option<fn() -> Source>>,
    pub points: Cell<u64>,
    journal: RefCell<Journal>,
}

/// A point that the run has come to.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub number: u64,
    pub cause: Cause,
    /// The planned delay's place in the journal, and the delay.
    pub planned: Option<(usize, Delay)>,
}

fn forms_to_offer(forms: u64) -> impl Iterator<Item = u64> {
    let (ends, offered) = (FORMS_AT_EACH_END, forms.min(MAX_FORMS));
    (1..=offered).map(move |nth| match offered - nth {
        _ if nth <= ends => nth,
        from_end if from_end < ends => forms - from_end,
        _ => ends + (nth - ends) * (forms - 2 * ends) / (offered - 2 * ends),
    })
}

impl Choices {
    pub(super) fn new(plan: Plan) -> Self {
        let (ask_for_plan, locate, points, journal) = Default::default();
        Self { plan: RefCell::new(plan), ask_for_plan, locate, points, journal }
    }

    pub fn plan(&self) -> Ref<'_, Plan> {
        self.plan.borrow()
    }

    pub fn journal(&self) -> RefMut<'_, Journal> {
        self.journal.borrow_mut()
    }

    pub(super) fn reach(&self, cause: Cause) -> Point {
        self.reach_with(cause, String::new)
    }

    /// `subject` tells the trace which address or call the point is about.
    pub(super) fn reach_with(&self, cause: Cause, subject: impl FnOnce() -> String) -> Point {
        let number = self.points.replace(self.points.get() + 1);
        if let Some(ask) = self.ask_for_plan.borrow_mut().as_mut()
            && !self.has_taken_all()
            && let Some(plan) = ask(number)
        {
            self.plan.replace(plan);
        }
        let mut journal = self.journal();
        if cause != Cause::ScriptReading {
            journal.schedule = FxBuildHasher.hash_one((journal.schedule, cause));
        }
        let index = journal.taken.len();
        let delay = self.plan().delays.get(index).copied().filter(|it| it.point == number);
        if delay.is_some() {
            journal.taken.push(Taken::new(cause));
            drop(journal);
            let locate = self.locate.get().unwrap_or(|| Source::new("", 0));
            trace::delayed(index, || locate().operation(subject(), ""));
        }
        Point { number, cause, planned: delay.map(|delay| (index, delay)) }
    }

    /// See [`Simulation::fault`](crate::simulation::Simulation::fault).
    pub fn fault(
        &self,
        fault: Fault,
        forms: u64,
        words: impl FnOnce(u64) -> String,
    ) -> Option<u64> {
        if forms == 0 || !self.plan().faults.contains(fault) {
            return None;
        }
        // A change to an earlier delay can bring an amount here that was meant for another point.
        let next = self.plan().delays.get(self.journal().taken.len()).copied();
        let form = next.map_or(1, |delay| delay.amount.clamp(1, forms));
        let point = self.reach_with(Cause::Fault(fault), || words(form));
        if self.may_offer_at(point) {
            forms_to_offer(forms).for_each(|form| self.offer(point, form));
        }
        point.planned.map(|_| form)
    }

    pub(super) fn taken(&self, index: usize) -> RefMut<'_, Taken> {
        RefMut::map(self.journal(), |journal| &mut journal.taken[index])
    }

    /// Delays are only offered after the plan's last one, so that a search tries each set of delays
    /// once.
    pub(super) fn may_offer_at(&self, point: Point) -> bool {
        self.plan().wants_offers
            && self.plan().delays.last().is_none_or(|last| last.point < point.number)
    }

    /// Until all are taken, a change to one delay would renumber the points of the later ones.
    pub(super) fn has_taken_all(&self) -> bool {
        self.journal().taken.len() == self.plan().delays.len()
    }

    pub(super) fn jitter_left(&self) -> Duration {
        self.plan().jitter.saturating_sub(self.journal().cost())
    }

    /// The most that a delay of the clock could still take. A job that is late meanwhile then takes
    /// less, but never less than for the polls that it misses.
    pub(super) fn jitter_left_for_clock(&self) -> Duration {
        let least = |taken: &Taken| match taken.polls_missed + taken.overtaken_by {
            0 => taken.cost(),
            _ => Taken { late_by: Duration::ZERO, ..*taken }.cost(),
        };
        self.plan().jitter.saturating_sub(self.journal().taken.iter().map(least).sum())
    }

    pub(super) fn offer(&self, point: Point, amount: u64) {
        self.offer_part(point, amount, Part::Whole);
    }

    pub(super) fn offer_part(&self, point: Point, amount: u64, part: Part) {
        let mut journal = self.journal();
        if journal.offers.len() < MAX_OFFERS {
            journal.offers.push((Delay { point: point.number, amount, part }, point.cause));
        } else {
            journal.offers_overflowed = true;
        }
    }

    pub fn refuse(&self, what: &str) {
        self.journal().refused.get_or_insert_with(|| what.to_owned());
    }
}
