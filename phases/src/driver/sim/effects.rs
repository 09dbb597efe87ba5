//! What each pool job and synchronous call has used, such as which files.
//!
//! A job takes effect some time before its callback runs. Exactly when matters only if something
//! that conflicts with it happens meanwhile, so only then is another moment offered to the search.

use std::cell::{Cell, RefCell};

use super::choices::Point;
use crate::simulation::Use;

pub(super) type Uses = Vec<(u64, Use)>;

pub(crate) struct Effects {
    is_wanted: bool,
    is_watching: Cell<bool>,
    pub next_id: Cell<u64>,
    /// Whether the running job or call has given a file its time, and whether any has.
    pub has_dated: Cell<bool>,
    pub has_dated_any: Cell<bool>,
    current: RefCell<Uses>,
    jobs: RefCell<Vec<Uses>>,
    calls: RefCell<Vec<(Point, Uses)>>,
}

/// How many jobs and calls had taken effect at some moment.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    jobs: usize,
    calls: usize,
}

/// `None` stands for a job that never ran, and so might have used anything.
fn conflict(one: Option<&Uses>, other: &Uses) -> bool {
    let Some(one) = one else { return !other.is_empty() };
    one.iter().any(|&(resource, kind)| {
        other.iter().any(|&(its, used)| its == resource && kind.conflicts_with(used))
    })
}

impl Effects {
    pub(super) fn new(is_wanted: bool) -> Self {
        let (is_watching, next_id, current, jobs, calls) = Default::default();
        let (has_dated, has_dated_any) = Default::default();
        Self { is_wanted, is_watching, next_id, has_dated, has_dated_any, current, jobs, calls }
    }

    pub fn note_use(&self, resource: u64, kind: Use) {
        let mut current = self.current.borrow_mut();
        if self.is_watching.get() && !current.contains(&(resource, kind)) {
            current.push((resource, kind));
        }
    }

    pub fn set_uses(&self, uses: &[(u64, Use)]) {
        self.current.replace(uses.to_vec());
    }

    pub fn new_id(&self) -> u64 {
        self.next_id.replace(self.next_id.get().wrapping_add(1))
    }

    pub fn uses_so_far(&self) -> Uses {
        self.current.borrow().clone()
    }

    pub(super) fn watch<R>(&self, work: impl FnOnce() -> R) -> (R, Uses) {
        self.is_watching.set(self.is_wanted);
        self.has_dated.set(false);
        let result = work();
        self.is_watching.set(false);
        (result, self.current.take())
    }

    pub(super) fn add_job(&self, uses: Uses) {
        if !uses.is_empty() {
            self.jobs.borrow_mut().push(uses);
        }
    }

    pub(super) fn add_call(&self, point: Point, uses: Uses) {
        if !uses.is_empty() {
            self.calls.borrow_mut().push((point, uses));
        }
    }

    pub(super) fn now(&self) -> Moment {
        Moment { jobs: self.jobs.borrow().len(), calls: self.calls.borrow().len() }
    }

    pub(super) fn conflicting_calls(&self, uses: Option<&Uses>, since: Moment) -> Vec<Point> {
        let calls = &self.calls.borrow()[since.calls..];
        calls.iter().filter(|(_, other)| conflict(uses, other)).map(|(point, _)| *point).collect()
    }

    pub(super) fn has_conflict(&self, uses: Option<&Uses>, since: Moment) -> bool {
        self.jobs.borrow()[since.jobs..].iter().any(|other| conflict(uses, other))
            || !self.conflicting_calls(uses, since).is_empty()
    }
}
