//! One run of the user's command, with the preloaded library in each of its Node processes.

mod clock;
mod connections;
mod output;
mod processes;
mod real_time;
pub mod reaper;
mod scheduler;
mod shared_files;
mod threads;

use std::ffi::OsString;
use std::io;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use phaseloop::internals::explore::{Ending, Halt, Run};

use self::output::Output;
use self::processes::ProcessTree;
use self::reaper::Reaper;
use self::scheduler::Scheduler;
use self::shared_files::{SealedFile, SharedMemory};
use self::threads::LoopThreads;
use super::protocol::{Lateness, MEMORY_VARIABLE, Nanos, Pace};
use super::run_log::RunLog;

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));
const DESCRIBE_SCRIPT: &[u8] = include_bytes!("../../preload/describe.js");

pub struct Command {
    words: Vec<OsString>,
    library: SealedFile,
    describe_script: SealedFile,
    pub folder: String,
    /// Kept for the report on a command that differs from run to run.
    latest_failure: Mutex<Option<Run>>,
}

/// How much a run logs. Each level costs more than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Detail {
    #[default]
    Points,
    /// Also the script's readings of the clock.
    Readings,
    /// Also which timers and immediates run, paths of open files, and source maps.
    Everything,
}

/// When a run counts as never ending.
#[derive(Clone, Copy, Debug)]
pub struct Patience {
    /// In virtual time. A lone long timer may still run after it.
    pub horizon: Nanos,
    /// How long the command may compute. Time in which it waits for a core does not count.
    pub max_work: Duration,
    /// How long, in real time, something from outside may take to wake a command that is idle.
    pub grace_period: Duration,
}

#[derive(Clone)]
pub struct Setup {
    /// By either half of a point's key.
    pub delays: Vec<(u64, Lateness)>,
    /// `None` leaves Node alone.
    pub pace: Option<Pace>,
    pub seed: u64,
    /// How far into a second the date is as the run starts.
    pub date_offset: Nanos,
    pub detail: Detail,
    pub patience: Patience,
    /// Passes the command's output on, and keeps none of it.
    pub relays_output: bool,
}

pub struct Recording {
    pub run: Run,
    pub log: RunLog,
    pub virtual_time: Nanos,
    pub real_time: Duration,
    /// The programs that it ran and that did not come under control.
    pub other_programs: Vec<String>,
}

pub fn random_number() -> u64 {
    use std::hash::{BuildHasher, RandomState};
    RandomState::new().hash_one(())
}

impl Command {
    pub fn new(words: Vec<OsString>) -> io::Result<Self> {
        processes::allow_many_open_files();
        Ok(Self {
            words,
            library: SealedFile::new("phaseloop-preload", LIBRARY)?,
            describe_script: SealedFile::new("phaseloop-describe", DESCRIBE_SCRIPT)?,
            folder: std::env::current_dir()?.to_string_lossy().into_owned(),
            latest_failure: Mutex::default(),
        })
    }

    pub fn program(&self) -> String {
        self.words[0].to_string_lossy().into_owned()
    }

    pub fn latest_failure(&self) -> Option<Run> {
        self.latest_failure.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// When it returns, no process of the command is left.
    pub fn run(&self, setup: &Setup, halt: &Halt) -> io::Result<Recording> {
        let (start, shared) = (Instant::now(), SharedMemory::new()?);
        let socket_name = format!("phaseloop-{:x}{:x}", random_number(), random_number());
        let (memory, threads) = (shared.memory(), LoopThreads::listen(&socket_name)?);
        memory.socket_name.set(&socket_name);
        memory.library_path.set(&self.library.path());
        memory.project_folder.set(&self.folder);
        memory.seed.set(setup.seed);
        memory.pace.set(setup.pace.unwrap_or_default() as u64);
        memory.locates_readings.set((setup.detail >= Detail::Readings).into());
        if setup.detail == Detail::Everything {
            memory.script_path.set(&self.describe_script.path());
        }
        setup.delays.iter().for_each(|&(key, lateness)| memory.plan(key, lateness));

        let variables = setup.pace.map(|_| self.variables(&shared)).unwrap_or_default();
        let (clock, strangers) =
            (clock::Clock::start(memory, setup.date_offset)?, processes::list());
        let (reaper, pipes) = Reaper::start(&self.words, variables)?;
        let mut output = Output::new(pipes, setup.relays_output)?;
        let mut tree = ProcessTree::new(reaper.id(), strangers);
        let mut scheduler = Scheduler::new(memory, clock, threads, &mut tree, setup.patience);
        let ending = scheduler.run(&reaper, &mut output, halt)?;
        // The threads' sockets stay open until the processes are gone, so that none of them runs on.
        drop(reaper);
        let [output, errors] = output.finish();
        let run = Run::new(output, errors, ending);
        if matches!(run.ending, Ending::Exit(1..) | Ending::WaitsForever) {
            *self.latest_failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(run.clone());
        }
        Ok(Recording {
            run,
            log: RunLog::new(memory.events().collect(), memory.is_log_full()),
            virtual_time: memory.now.get(),
            real_time: start.elapsed(),
            other_programs: tree.other_programs(),
        })
    }

    fn variables(&self, shared: &SharedMemory) -> Vec<(&'static str, OsString)> {
        const UPDATE_CHECK: &str = "npm_config_update_notifier";
        let mut preload = OsString::from(self.library.path());
        if let Some(others) = std::env::var_os("LD_PRELOAD").filter(|list| !list.is_empty()) {
            preload.extend([":".into(), others]);
        }
        // Now and then npm asks its registry for a newer version, which would make runs differ.
        let update_check = std::env::var_os(UPDATE_CHECK).unwrap_or("false".into());
        vec![
            ("LD_PRELOAD", preload),
            (MEMORY_VARIABLE, shared.path().into()),
            (UPDATE_CHECK, update_check),
        ]
    }
}
