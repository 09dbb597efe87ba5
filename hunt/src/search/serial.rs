//! Lets concurrent tests take turns, where the runner's hook can arrange that.
//!
//! Concurrent tests feel each other's stalls, so they can hardly share a run. One after another,
//! each runs as it would on its own. They still overlap when I/O is first late at a call site, and
//! when it is late alone, which shows what they do to each other.

use std::collections::BTreeSet;

use super::candidates::Candidates;
use super::experiment::Experiment;
use super::{Limit, Search};
use crate::run::Detail;

/// In the other runners, tests are concurrent only where the user asks for it.
const RUNNER: &str = "ava";

impl Search<'_> {
    /// The names of a test's points depend on what else runs on its loop, so this learns them anew.
    pub(super) fn plan_serial_runs(&mut self) -> Result<(), Limit> {
        let suite = self.scheduler.suite;
        let is_supported = |&id: &_| {
            let runners = &suite.subjects[&id].first_run.results.runners;
            runners.get(&suite.test(id).thread).is_some_and(|runner| runner.name == RUNNER)
        };
        let ids = Vec::from_iter(self.subjects.passing().filter(is_supported));
        let concurrent = ids.iter().filter(|&&id| suite.is_concurrent(id));
        let files = BTreeSet::from_iter(concurrent.map(|&id| suite.file_of(id)));
        let in_turn = |id| {
            let mut usual = self.subjects.states[&id].context.experiment(id, suite);
            // Their waits now add up.
            usual.conditions.is_patient = true;
            Experiment { is_serial: true, detail: Detail::Readings, ..usual }
        };
        let ids = ids.into_iter().filter(|&id| files.contains(&suite.file_of(id)));
        let experiments = Vec::from_iter(ids.map(in_turn));
        for wave in self.scheduler.pack(&experiments) {
            let wave = &wave[..wave.len().min(self.room_for_runs()?)];
            for (batch, run) in wave.iter().zip(self.scheduler.run(wave, &experiments)?) {
                let members = || batch.members.iter().map(|&at| &experiments[at]);
                let (seen, run) = (Candidates::new(&run), self.count_run(run, members()).run);
                members().for_each(|it| self.subjects.make_serial(it.subject, (&run, &seen)));
            }
        }
        Ok(())
    }
}
