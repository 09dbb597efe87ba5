//! Makes runs of the user's command, with the preloaded library in each of its Node processes. This
//! is the only [`Executor`] that touches the system.

pub mod calendar;
mod clock;
mod connections;
pub mod git;
mod output;
mod plain;
mod processes;
mod real_time;
pub mod reaper;
mod scheduler;
mod script;
mod setup;
mod shared_files;
mod threads;
mod timeouts;

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::time::{Duration, Instant};

use phaseloop_common::Halt;

use self::output::Output;
use self::plain::PlainHooks;
use self::processes::ProcessTree;
use self::reaper::{Reaper, Start};
use self::scheduler::Scheduler;
use self::shared_files::{SealedFile, SharedMemory};
use self::threads::LoopThreads;
use crate::protocol::{Launch, MEMORY_VARIABLE};
use crate::run::{Executor, Run, Setup};

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));

pub struct Command {
    words: Vec<OsString>,
    library: SealedFile,
    script: SealedFile,
    pub folder: String,
    start: Instant,
    /// It has no deadline, and tells only of an interrupt.
    pub halt: Halt,
}

pub fn random_number() -> u64 {
    use std::hash::{BuildHasher, RandomState};
    RandomState::new().hash_one(())
}

fn entries(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    list.strip_suffix(&[0]).into_iter().flat_map(|list| list.split(|&byte| byte == 0))
}

impl Executor for Command {
    fn run(&self, setups: &[Setup], time: Duration) -> Result<Vec<Run>, String> {
        std::thread::scope(|scope| {
            let start = |(lane, setup): (usize, _)| {
                let setup: &Setup = setup;
                let halt = self.halt.renewed(time.min(setup.patience.max_real_time));
                scope.spawn(move || self.run_one(setup, lane, &halt))
            };
            let threads = Vec::from_iter(setups.iter().enumerate().map(start));
            let runs = threads
                .into_iter()
                .map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            runs.map(|run| {
                run.map_err(|error| match error.kind() {
                    io::ErrorKind::Other => error.to_string(),
                    _ => format!("cannot control a run: {error}"),
                })
            })
            .collect()
        })
    }

    fn program(&self) -> String {
        self.words[0].to_string_lossy().into_owned()
    }

    fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    fn is_interrupted(&self) -> bool {
        self.halt.is_interrupted()
    }
}

impl Command {
    pub fn new(words: Vec<OsString>) -> io::Result<Self> {
        processes::allow_many_open_files();
        let library = SealedFile::new("phaseloop-preload", LIBRARY)?;
        Ok(Self {
            words,
            script: SealedFile::new(
                "phaseloop-script",
                script::bundle(&library.path()).as_bytes(),
            )?,
            library,
            folder: std::env::current_dir()?.to_string_lossy().into_owned(),
            start: Instant::now(),
            halt: Halt::after(Duration::MAX),
        })
    }

    /// When it returns, no process of the command is left.
    fn run_one(&self, setup: &Setup, lane: usize, halt: &Halt) -> io::Result<Run> {
        let (start, shared) = (Instant::now(), SharedMemory::new()?);
        let socket_name = format!("phaseloop-{:x}{:x}", random_number(), random_number());
        let (memory, threads) = (shared.memory(), LoopThreads::listen(&socket_name)?);
        memory.socket_name.set(&socket_name);
        memory.library_path.set(&self.library.path());
        self.prepare(memory, setup, lane);

        let mut command = setup.launch.as_deref().map_or_else(|| self.own_start(), start_of);
        if setup.pace.is_some() {
            self.add_library(&mut command, &shared);
        }
        let has_plain_hooks = setup.pace.is_none() && setup.selection.is_some();
        let hooks =
            has_plain_hooks.then(|| PlainHooks::add(&mut command, setup, &self.folder, lane));
        let hooks = hooks.transpose()?;
        let (clock, strangers) =
            (clock::Clock::start(memory, setup.date_offset)?, processes::list());
        setup::set_first_date(memory, setup);
        let (reaper, pipes) = Reaper::start(&command)?;
        let mut output = Output::new(pipes, setup.relays_output)?;
        let mut tree = ProcessTree::new(reaper.id(), strangers);
        tree.is_first_model = memory.is_first_model();
        let mut scheduler = Scheduler::new(memory, clock, threads, &mut tree, setup.patience);
        let ending = scheduler.run(&reaper, &mut output, halt)?;
        let has_real_waits = scheduler.has_followed_real_time();
        // The threads' sockets stay open until the processes are gone, so that none of them runs on.
        drop(reaper);
        let [output, errors] = output.finish();
        Ok(Run {
            output,
            errors,
            detail: setup.detail,
            virtual_time: memory.now.get(),
            real_time: start.elapsed(),
            has_real_waits,
            other_programs: tree.other_programs(),
            is_cut: memory.is_log_full() || memory.is_table_full(),
            ..Run::new(hooks.map_or_else(|| memory.events().collect(), |it| it.events()), ending)
        })
    }

    fn own_start(&self) -> Start {
        let (program, folder) = (self.words[0].clone(), ".".into());
        Start {
            program,
            folder,
            arguments: self.words.clone(),
            environment: std::env::vars_os().collect(),
        }
    }

    fn add_library(&self, Start { environment, .. }: &mut Start, shared: &SharedMemory) {
        let preload = environment.entry("LD_PRELOAD".into()).or_default();
        let separator = if preload.is_empty() { "" } else { ":" };
        *preload = OsString::from_iter([
            self.library.path().as_ref(),
            separator.as_ref(),
            preload.as_os_str(),
        ]);
        environment.insert(MEMORY_VARIABLE.into(), shared.path().into());
        // Now and then npm asks its registry for a newer version, which would make runs differ.
        environment.entry("npm_config_update_notifier".into()).or_insert("false".into());
    }
}

fn start_of(launch: &Launch) -> Start {
    let text = |bytes: &[u8]| OsStr::from_bytes(bytes).to_owned();
    let variables = entries(&launch.environment).filter_map(|entry| {
        let (name, value) = entry.split_at(entry.iter().position(|&byte| byte == b'=')?);
        // The tool that would have read and removed each run's coverage is left out.
        (name != b"NODE_V8_COVERAGE").then(|| (text(name), text(&value[1..])))
    });
    Start {
        program: text(&launch.program),
        folder: text(&launch.folder),
        arguments: entries(&launch.arguments).map(text).collect(),
        environment: variables.collect(),
    }
}
