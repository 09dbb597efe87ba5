//! Keeps the new outcomes that wait for their checks, and drives those side by side.

use std::collections::BTreeSet;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{self, Poll, Waker};
use std::time::Duration;

use super::budget::Budget;
use super::candidates::Candidates;
use super::check::{Check, Conclusion, Evidence};
use super::experiment::Experiment;
use super::scheduler::Scheduler;
use super::strategies::Plan;
use super::variations::Variation;
use super::{Limit, News, Search};
use crate::protocol::Scope;
use crate::report::Status;

/// Each further check makes the shared runs longer, and needs one run to itself.
const CHECKS_FOR_A_FIRST_FINDING: usize = 3;

/// A new outcome that is waiting for its check, or having it.
pub struct Case {
    pub subject: Scope,
    /// These are absent for a failure of the first run. A bystander has had no plan.
    pub evidence: Option<(Evidence, Rc<Candidates>)>,
    pub plan: Option<Plan>,
    pub variation: Option<Variation>,
    /// Set once the subject has ended unusually in this experiment, with nothing late.
    pub unusual_in: Option<Experiment>,
    /// Whether it is a finding already, and only the trial on the real clock is left.
    pub is_confirmed: bool,
}

impl Case {
    pub fn new(subject: Scope) -> Self {
        Self {
            subject,
            evidence: None,
            plan: None,
            variation: None,
            unusual_in: None,
            is_confirmed: false,
        }
    }
}

pub type Checking<'a> = Pin<Box<dyn Future<Output = Conclusion> + 'a>>;

impl<'a> Search<'a> {
    pub(super) fn check_cases(&mut self) -> Result<(), Limit> {
        let mut found_at = self.scheduler.executor.elapsed();
        while !self.waiting.is_empty() || !self.checks.is_empty() {
            for case in std::mem::take(&mut self.waiting) {
                match self.has_room_to_check(&case) {
                    true => self.begin_check(case),
                    false => self.waiting.push_back(case),
                }
            }
            let Scheduler { executor, budget, .. } = self.scheduler;
            if self.stop_at_findings(true).is_ok() {
                found_at = executor.elapsed();
            } else if executor.elapsed() > budget.end_of_checks(found_at) {
                let unconfirmed = self.checks.extract_if(.., |_, (case, _)| !case.is_confirmed);
                self.waiting.extend(unconfirmed.map(|(_, (case, _))| case));
            }
            if self.checks.is_empty() {
                self.stop_at_findings(true)?;
            }
            let (mut context, mut ended) = (task::Context::from_waker(Waker::noop()), Vec::new());
            for (&subject, (_, checking)) in &mut self.checks {
                if let Poll::Ready(conclusion) = checking.as_mut().poll(&mut context) {
                    ended.push((subject, conclusion));
                }
            }
            for (subject, conclusion) in ended {
                if let Some((case, _)) = self.checks.remove(&subject) {
                    self.conclude(case, conclusion);
                }
            }
            self.tell_progress();
            self.scheduler.serve_requests()?;
        }
        Ok(())
    }

    /// Checks share their runs, so with many slow files none of them would end for a long time.
    fn has_room_to_check(&self, case: &Case) -> bool {
        let Scheduler { suite, lanes, .. } = self.scheduler;
        let files = BTreeSet::from_iter(self.checks.keys().map(|&id| suite.file_of(id)));
        if case.evidence.is_none() || case.unusual_in.is_some() {
            return true;
        } else if self.stop_at_findings(true).is_err()
            || (self.subjects.stops_early() && self.checks.len() >= CHECKS_FOR_A_FIRST_FINDING)
        {
            return false;
        }
        let time = files.iter().map(|&file| suite.time_to_load(file)).sum::<Duration>();
        files.contains(&suite.file_of(case.subject))
            || files.len() < lanes.get()
            || time < Budget::for_a_run_of_checks(self.options.finds_all) * lanes.get() as u32
    }

    pub(super) fn check_of(&self, subject: Scope) -> Check<'a> {
        self.subjects.check(subject, self.scheduler)
    }

    fn begin_check(&mut self, case: Case) {
        let (subject, suite) = (case.subject, self.scheduler.suite);
        // What one test of a file turns out to need, the others get too. So they can wait for it.
        let is_neighbour = |(other, _): &(Case, _)| {
            other.unusual_in.is_some() && suite.file_of(other.subject) == suite.file_of(subject)
        };
        if self.checks.contains_key(&subject) || self.checks.values().any(is_neighbour) {
            return self.waiting.push_back(case);
        }
        let check = self.check_of(subject);
        let evidence = case.evidence.as_ref().map(|(evidence, _)| evidence.clone());
        let is_stale =
            evidence.as_ref().is_some_and(|it| !self.subjects.is_still_open(subject, it));
        let checking: Checking = match (&case.unusual_in, evidence, case.variation) {
            (_, _, None) if is_stale => return,
            (Some(wrong), ..) if !is_stale => Box::pin(check.find_context(wrong.clone())),
            // What the test was missing in that run may have been all that it failed by.
            (_, Some(evidence), Some(variation)) => {
                Box::pin(check.judge_variation(variation, evidence, is_stale))
            }
            (_, Some(evidence), None) => Box::pin(check.judge(evidence)),
            (_, None, _) => Box::pin(check.check_first_failure()),
        };
        self.checks.insert(subject, (case, checking));
    }

    fn conclude(&mut self, case: Case, mut conclusion: Conclusion) {
        if let Conclusion::Confirmed(_, trial) = &mut conclusion
            && let Some(trial) = trial.take()
        {
            let checking = Box::pin(self.check_of(case.subject).try_on_real_clock(trial));
            let case = Case { is_confirmed: true, ..Case::new(case.subject) };
            self.checks.insert(case.subject, (case, checking));
        }
        let may_have_collided = self.scheduler.lanes.get() > 1 && self.options.jobs.is_none();
        let has_new_context = case.variation.is_none()
            && case
                .evidence
                .as_ref()
                .is_some_and(|it| !self.subjects.is_still_open(case.subject, &it.0));
        match conclusion {
            // What a neighbour has turned out to need may explain it.
            Conclusion::DidNotRepeat | Conclusion::Unsteady if has_new_context => {}
            Conclusion::IsUnusualIn(experiment) => {
                self.waiting.push_back(Case { unusual_in: Some(experiment), ..case });
            }
            // Runs side by side may have been in each other's way, so the plan gets another chance.
            Conclusion::DidNotRepeat | Conclusion::Unsteady if may_have_collided => {
                self.scheduler.lanes.set(1);
                match case.evidence {
                    Some((it, _)) => {
                        self.subjects.set_status(case.subject, Status::Unsteady, Some(it.run))
                    }
                    None => self.waiting.push_back(case),
                }
            }
            conclusion => {
                if let Conclusion::Tried(token, margin) = &conclusion {
                    self.report.set_margin(token, *margin);
                }
                if matches!(conclusion, Conclusion::NeedsContext(_)) && case.variation.is_some() {
                    let (evidence, variation) = (case.evidence.clone(), case.variation);
                    self.waiting.push_back(Case { evidence, variation, ..Case::new(case.subject) });
                }
                if let Some(finding) = self.subjects.conclude(case, conclusion, self.report.runs) {
                    (self.tell)(News::Finding(&finding));
                    self.report.add(finding);
                }
            }
        }
    }
}
