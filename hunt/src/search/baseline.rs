//! The run with nothing late, which sets the conditions for all the others.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

use phaseloop::internals::explore::{Ending, Halt, Limit};

use super::owners::is_launcher;
use super::protocol::{Kind, Lateness, MILLISECOND, Nanos, PROCESS_START, Pace, SECOND};
use super::run::{Command, Detail, Patience, Recording, Setup, random_number};
use super::run_log::Delay;
use super::token::Token;

/// For a run of which nothing is known yet.
pub const FIRST_PATIENCE: Patience = Patience {
    horizon: 3600 * SECOND,
    max_work: Duration::MAX,
    grace_period: Duration::from_secs(2),
};
/// Later runs may go on for this much longer than twice the first, in virtual time.
const EXTRA_TIME: Nanos = 60 * SECOND;
const SHORT_GRACE_PERIOD: Duration = Duration::from_millis(300);
/// A later run may compute for this many times as long as the first, and at least for this long.
const MAX_SLOWDOWN: u32 = 10;
const LEAST_WORK: Duration = Duration::from_secs(10);
/// A command that fails is also tried on the real clock, if that takes no longer than this.
const MAX_REAL_TIME_TRIAL: Duration = Duration::from_secs(10);
const RUNS_WITH_OTHER_SEEDS: usize = 12;
const TIME_FOR_OTHER_SEEDS: Duration = Duration::from_secs(1);

pub struct Baseline<'a> {
    command: &'a Command,
    pub recording: Recording,
    pub pace: Pace,
    seed: u32,
    /// A test that names its files with `Math.random` can trip over those of the run before.
    pub needs_new_seeds: AtomicBool,
    /// The virtual time of the longest run that has ended.
    pub longest_run: AtomicU64,
    /// The runs that were made to choose the pace, and to shrink, replay and describe findings.
    pub extra_runs: AtomicU64,
}

pub fn by_exact_keys(delays: &[Delay]) -> Vec<(u64, Lateness)> {
    delays.iter().map(|delay| (delay.key.exact, delay.lateness)).collect()
}

pub fn by_portable_keys(delays: &[Delay]) -> Vec<(u64, Lateness)> {
    delays.iter().map(|delay| (delay.key.portable, delay.lateness)).collect()
}

/// Fails unless the command came to an end, or was seen never to.
pub fn run_to_end(command: &Command, setup: &Setup, halt: &Halt) -> Result<Recording, Limit> {
    let recording = command.run(setup, halt);
    let recording =
        recording.map_err(|error| Limit::Unusable(format!("cannot control a run: {error}")))?;
    if let Ending::Unusable(why) = &recording.run.ending {
        return Err(Limit::Unusable(why.clone()));
    }
    if setup.pace.is_some() && setup.delays.is_empty() && !halt.is_interrupted() {
        require_control(command, &recording, halt.is_due())?;
    }
    if let Ending::Halted { .. } = recording.run.ending { Err(halt.limit()) } else { Ok(recording) }
}

/// A search in which no script ran under control would look like a pass.
pub fn require_control(
    command: &Command,
    recording: &Recording,
    is_cut: bool,
) -> Result<(), Limit> {
    let starts =
        recording.log.points().map(|(_, point)| point).filter(|point| point.kind == Kind::Start);
    let scripts = Vec::from_iter(
        starts.filter(|point| point.operation == PROCESS_START).map(|point| &point.subject),
    );
    let was_just_starting = is_cut && recording.real_time < Duration::from_secs(1);
    if was_just_starting || scripts.iter().any(|script| !is_launcher(script)) {
        return Ok(());
    }
    let mut others = recording.other_programs.clone();
    others.retain(|name| !["", "sh", "bash", "dash", "phaseloop", "exe"].contains(&name.as_str()));
    let mut message = match scripts.is_empty() {
        true => format!("no Node process came under control while `{}` ran", command.program()),
        false => "only the package manager ran on Node, and nothing that it started".into(),
    };
    if !others.is_empty() {
        message += &format!(" (it ran {})", others.join(", "));
    }
    message += ".\nhunt needs Node 20 or later, linked to glibc. It cannot control Bun, Deno, a \
        static or musl build of Node, or a Node that starts in a container or with a cleared environment.";
    if let Ending::Exit(code @ 1..) = recording.run.ending {
        let last_words = super::excerpt::last_lines(&recording.run);
        message += &format!("\nThe command exited with {code}.{last_words}");
    }
    Err(Limit::Unusable(message))
}

fn passes(recording: &Recording) -> bool {
    recording.run.ending == Ending::Exit(0)
}

impl<'a> Baseline<'a> {
    pub fn record(command: &'a Command, halt: &Halt) -> Result<Self, Limit> {
        let (seed, pace) = (random_number() as u32, Pace::Instant);
        let recording = run_to_end(command, &first_setup(Some(pace), seed), halt)?;
        let (needs_new_seeds, longest_run, extra_runs) = Default::default();
        let mut baseline =
            Self { command, recording, pace, seed, needs_new_seeds, longest_run, extra_runs };
        if matches!(baseline.recording.run.ending, Ending::Exit(1..)) {
            match baseline.find_passing_pace(halt) {
                Err(Limit::Time(_)) => {}
                other => other?,
            }
        }
        Ok(baseline)
    }

    /// A test may rely on things taking time, or compare its clock with a peer's.
    fn find_passing_pace(&mut self, halt: &Halt) -> Result<(), Limit> {
        for pace in [Pace::CountsLongWork, Pace::Real] {
            let time = MAX_REAL_TIME_TRIAL + 2 * self.recording.real_time;
            let run_at =
                |pace| self.run_extra(&first_setup(Some(pace), self.seed), &halt.within(time));
            let recording = run_at(pace)?;
            if !passes(&recording) {
                continue;
            }
            // It may pass and fail by chance, or by turns.
            let passes_again = passes(&run_at(pace)?);
            if passes(&run_at(self.pace)?) || passes(&run_at(self.pace)?) {
                return Err(Limit::Nondeterministic);
            }
            if passes_again && passes(&run_at(pace)?) && passes(&run_at(pace)?) {
                (self.recording, self.pace) = (recording, pace);
                break;
            }
        }
        Ok(())
    }

    /// `None` if it would take too long.
    pub fn passes_on_plain_node(&self, halt: &Halt) -> Option<bool> {
        let is_short = Duration::from_nanos(self.recording.virtual_time) < MAX_REAL_TIME_TRIAL;
        let halt = halt.renewed(MAX_REAL_TIME_TRIAL + 2 * self.recording.real_time);
        let run = || self.run_extra(&first_setup(None, self.seed), &halt).ok();
        is_short.then(run)?.as_ref().map(passes)
    }

    pub fn setup(&self, delays: Vec<(u64, Lateness)>, detail: Detail) -> Setup {
        let lateness: Nanos = delays.iter().map(|(_, lateness)| lateness.amount).sum();
        let ends = self.recording.run.ending != Ending::WaitsForever;
        let usual = if ends { self.recording.virtual_time } else { 0 };
        let patience = Patience {
            horizon: 2 * usual.max(self.longest_run.load(Relaxed)) + lateness + EXTRA_TIME,
            max_work: LEAST_WORK.max(MAX_SLOWDOWN * self.recording.real_time),
            grace_period: SHORT_GRACE_PERIOD,
        };
        let seed = self.token(Vec::new()).seed.unwrap_or_else(|| random_number() as u32);
        Setup { delays, detail, patience, ..first_setup(Some(self.pace), seed) }
    }

    /// A run with nothing late, but with other random numbers and another date than all the others.
    pub fn run_with_other_seed(&self, halt: &Halt) -> Result<Recording, Limit> {
        let (seed, date_offset) = (random_number(), random_number() % 1000 * MILLISECOND);
        self.run_extra(&Setup { seed, date_offset, ..self.setup(Vec::new(), Detail::Points) }, halt)
    }

    /// Whether such a run ends differently, as far as a moment's search shows.
    pub fn depends_on_seed(&self, halt: &Halt) -> bool {
        let halt = halt.renewed(TIME_FOR_OTHER_SEEDS);
        let has_time = self.recording.real_time < TIME_FOR_OTHER_SEEDS;
        let runs = (0..RUNS_WITH_OTHER_SEEDS)
            .map_while(|_| has_time.then(|| self.run_with_other_seed(&halt).ok())?);
        runs.map(|other| other.run.ending).any(|ending| ending != self.recording.run.ending)
    }

    pub fn token(&self, delays: Vec<Delay>) -> Token {
        let seed = Some(self.seed).filter(|_| !self.needs_new_seeds.load(Relaxed));
        Token { pace: self.pace, seed, horizon: None, delays }
    }

    pub fn run_extra(&self, setup: &Setup, halt: &Halt) -> Result<Recording, Limit> {
        self.extra_runs.fetch_add(1, Relaxed);
        run_to_end(self.command, setup, halt)
    }

    pub fn folder(&self) -> &str {
        &self.command.folder
    }
}

pub fn first_setup(pace: Option<Pace>, seed: u32) -> Setup {
    let (delays, detail) = Default::default();
    Setup {
        delays,
        pace,
        seed: seed.into(),
        date_offset: 0,
        detail,
        patience: FIRST_PATIENCE,
        relays_output: false,
    }
}
