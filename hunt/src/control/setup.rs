//! Tells the processes of a run what is asked of it, through their shared memory.

use super::{Command, script};
use crate::protocol::RunMemory;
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
        if setup.model > 1 {
            memory.script_path.set(&self.script.path());
            memory.script_settings.set(&script::settings(setup, &self.folder, lane));
        }
        setup
            .delays
            .iter()
            .for_each(|delay| memory.plan(delay.key, delay.lateness, delay.may_overlap));
    }
}
