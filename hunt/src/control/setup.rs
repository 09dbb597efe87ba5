//! Tells the processes of a run what is asked of it, through their shared memory.

use super::{Command, script};
use crate::protocol::{COMMAND, Key, Lateness, Part, RunMemory, costs};
use crate::run::{Detail, Setup};

/// Finding the line of a reading of the clock is slow, so only this many in each test are points.
const READINGS_PER_TEST: u64 = 1000;

impl Command {
    pub(super) fn prepare(&self, memory: &RunMemory, setup: &Setup, lane: usize) {
        memory.project_folder.set(&self.folder);
        memory.model.set(setup.model.into());
        memory.seed.set(setup.seed);
        memory.pace.set(setup.pace.unwrap_or_default() as u64);
        memory.readings_to_locate.set(if setup.detail >= Detail::Readings {
            READINGS_PER_TEST
        } else {
            0
        });
        memory.is_describing.set((setup.detail == Detail::Everything).into());
        memory.is_first_run.set(setup.is_first_run.into());
        memory.reports_loads.set(setup.reports_loads.into());
        if setup.model > 1 {
            memory.script_path.set(&self.script.path());
            memory.script_settings.set(&script::settings(setup, &self.folder, lane));
        }
        for delay in &setup.delays {
            memory.plan(delay.key, delay.lateness, delay.may_overlap);
        }
        let work = setup.work.iter().map(|work| (work.key, work.length));
        let dates = setup.dates.iter().map(|it| (Key::of_date(it.at).exact, it.date));
        let all_jobs = setup.has_all_jobs.then_some((Key::of_all_jobs().exact, 0));
        for (key, amount) in work.chain(dates).chain(all_jobs) {
            memory.plan(key, Lateness { amount, part: Part::Whole }, true);
        }
    }
}

/// For a clock that has just been started.
pub(super) fn set_first_date(memory: &RunMemory, setup: &Setup) {
    if let Some(first) = setup.dates.iter().find(|it| it.at == COMMAND) {
        memory.date_base.set(first.date + costs::TICK_OFFSET);
    }
}
