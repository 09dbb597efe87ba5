//! The user's command as a subject of the search.

use std::collections::HashSet;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, RwLock};
use std::time::{Duration, Instant};

use phaseloop::explore::Outcome;
use phaseloop::internals::explore::{Bounds, Ending, Halt, Limit, OutcomeKey, Run, Subject, Trial};

use super::baseline::{Baseline, by_exact_keys, run_to_end};
use super::check::{Check, REPLAYS, Verdict};
use super::excerpt;
use super::plans::{Coverage, Plan, Planner, Shard};
use super::protocol::Pace;
use super::run::{Command, Recording};

const NOTHING_LATE: &str = "nothing was late";
/// After this many outcomes that did not come back, the command is too unsteady to go on with.
const MAX_UNREPEATED: u64 = 3;
/// Checking an outcome may take as long as the whole search, and at least this many runs and this long.
const RUNS_TO_CHECK: u32 = 60;
const LEAST_TIME_TO_CHECK: Duration = Duration::from_secs(30);
/// The first third of `--timeout`, up to this, may go into making doubly sure of a finding.
const MAX_SPARE_TIME: Duration = Duration::from_secs(3600);

pub struct Hunt<'a> {
    command: &'a Command,
    bounds: &'a Bounds,
    /// Is told when a check begins, since that can take a while.
    on_check: &'a (dyn Fn() + Sync),
    baseline: OnceLock<Baseline<'a>>,
    planner: Mutex<Planner>,
    /// A run of the search reads this, and a check writes it. So a check has the machine to itself.
    known: RwLock<HashSet<OutcomeKey>>,
    findings: Mutex<Vec<Finding>>,
    start: Instant,
    runs: AtomicU64,
    /// How many runs had another outcome that did not come back, or that needed too many delays.
    pub unrepeated: AtomicU64,
    pub beyond_bounds: AtomicU64,
}

/// What a report says about an outcome, beyond its causes.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    pub late_things: usize,
    pub longest_delay: Duration,
    /// Which run of the search first had it.
    pub run_number: u64,
    pub replays: usize,
    pub token: String,
    because: Vec<String>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Hunt<'a> {
    pub fn new(
        command: &'a Command,
        bounds: &'a Bounds,
        shard: Shard,
        on_check: &'a (dyn Fn() + Sync),
    ) -> Self {
        Self {
            command,
            bounds,
            on_check,
            baseline: OnceLock::new(),
            planner: Mutex::new(Planner::new(bounds, shard)),
            known: RwLock::default(),
            findings: Mutex::default(),
            start: Instant::now(),
            runs: AtomicU64::new(0),
            unrepeated: AtomicU64::new(0),
            beyond_bounds: AtomicU64::new(0),
        }
    }

    /// In the order of the search's outcomes.
    pub fn findings(&self) -> Vec<Finding> {
        lock(&self.findings).clone()
    }

    pub fn coverage(&self) -> Coverage {
        lock(&self.planner).coverage()
    }

    pub fn extra_runs(&self) -> u64 {
        self.baseline.get().map_or(0, |baseline| baseline.extra_runs.load(Relaxed))
    }

    pub fn passes_on_plain_node(&self, halt: &Halt) -> Option<bool> {
        self.baseline.get()?.passes_on_plain_node(halt)
    }

    /// Whether a Node process ran beside the ones that came under control.
    pub fn has_missed_a_node(&self) -> bool {
        let others = self.baseline.get().map(|baseline| &baseline.recording.other_programs);
        others.is_some_and(|others| others.iter().any(|name| name == "node"))
    }

    pub fn depends_on_seed(&self, halt: &Halt) -> bool {
        self.baseline.get().is_some_and(|baseline| baseline.depends_on_seed(halt))
    }

    /// What a user can go on if the command differs from run to run. Empty if no run has failed.
    pub fn describe_latest_failure(&self) -> String {
        let Some(failure) = self.command.latest_failure() else { return String::new() };
        let usual = self.baseline.get().map(|baseline| &baseline.recording.run);
        let output =
            excerpt::of_failure(&failure, usual.filter(|run| run.ending != failure.ending));
        match failure.ending {
            Ending::Exit(code) => format!("\nThe last run that failed exited with {code}.{output}"),
            _ => format!("\nThe last run that failed never ended.{output}"),
        }
    }

    /// How the conditions differ from the usual ones, if they do.
    pub fn note_on_pace(&self) -> Option<&'static str> {
        match self.baseline.get()?.pace {
            Pace::Instant => None,
            Pace::CountsLongWork => Some(
                "The command passes only if computing takes time, so long stretches of it took real time.",
            ),
            Pace::Real => {
                Some("The command passes only on the real clock, so no wait was skipped.")
            }
        }
    }

    fn try_baseline(&self, halt: &Halt) -> Result<Trial<Self>, Limit> {
        let baseline = Baseline::record(self.command, halt)?;
        let baseline = self.baseline.get_or_init(|| baseline);
        let Recording { run, log, .. } = &baseline.recording;
        self.known
            .write()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(self.bounds.compare.key(run));
        let finding = Finding {
            late_things: 0,
            longest_delay: Duration::ZERO,
            run_number: 1,
            replays: 0,
            token: String::new(),
            because: vec![NOTHING_LATE.into()],
        };
        let next = lock(&self.planner).after(&Plan::default(), log, false);
        Ok(self.trial(Some((run.clone(), finding)), next))
    }

    fn trial(&self, outcome: Option<(Run, Finding)>, next: Vec<(u32, Plan)>) -> Trial<Self> {
        Trial { outcome, next, is_truncated: lock(&self.planner).is_truncated }
    }

    /// `None` if another thread's check has made this one needless.
    fn check(
        &self,
        baseline: &Baseline,
        found: Recording,
        halt: &Halt,
    ) -> Result<Option<Verdict>, Limit> {
        let known = &mut *self.known.write().unwrap_or_else(PoisonError::into_inner);
        let is_over = self.bounds.stops_at_second_outcome && known.len() > 1;
        if is_over || known.contains(&self.bounds.compare.key(&found.run)) {
            return Ok(None);
        }
        (self.on_check)();
        let spare_time_ends = self.start + MAX_SPARE_TIME.min(self.bounds.timeout / 3);
        let halt = &halt.renewed(
            LEAST_TIME_TO_CHECK
                .max(RUNS_TO_CHECK * found.real_time.max(baseline.recording.real_time))
                .max(self.bounds.timeout),
        );
        let verdict =
            Check { baseline, bounds: self.bounds, known, halt, spare_time_ends }.judge(found);
        if let Ok(Verdict::Confirmed { run, .. }) = &verdict {
            known.insert(self.bounds.compare.key(run));
        }
        verdict.map(Some).map_err(|limit| match limit {
            Limit::Time(_) => Limit::Unusable(
                "a run had another outcome, but the time ran out before that could be shrunk and \
                replayed: raise --timeout, or hunt fewer tests"
                    .into(),
            ),
            other => other,
        })
    }
}

impl Subject for Hunt<'_> {
    type Plan = Plan;
    type Witness = Finding;

    fn try_plan(&self, plan: &Plan, halt: &Halt) -> Result<Trial<Self>, Limit> {
        let run_number = self.runs.fetch_add(1, Relaxed) + 1;
        let Some(baseline) = self.baseline.get() else { return self.try_baseline(halt) };
        let known = self.known.read().unwrap_or_else(PoisonError::into_inner);
        let setup = baseline.setup(by_exact_keys(&plan.delays), plan.detail);
        let recording = run_to_end(self.command, &setup, halt)?;
        let is_new = !known.contains(&self.bounds.compare.key(&recording.run));
        drop(known);

        let mut next = lock(&self.planner).after(plan, &recording.log, is_new);
        let mut outcome = None;
        match if is_new { self.check(baseline, recording, halt)? } else { None } {
            Some(Verdict::Confirmed { run, token, because }) => {
                let longest = token.delays.iter().map(|delay| delay.lateness.amount).max();
                let finding = Finding {
                    late_things: token.delays.len(),
                    longest_delay: Duration::from_nanos(longest.unwrap_or(0)),
                    run_number,
                    replays: REPLAYS,
                    token: token.encode(),
                    because,
                };
                outcome = Some((*run, finding));
            }
            Some(Verdict::NeedsTooManyDelays) => {
                self.beyond_bounds.fetch_add(1, Relaxed);
                next.extend(lock(&self.planner).thin_out(plan));
            }
            Some(Verdict::DidNotRepeat)
                if self.unrepeated.fetch_add(1, Relaxed) + 1 >= MAX_UNREPEATED =>
            {
                return Err(Limit::Nondeterministic);
            }
            Some(Verdict::CameFromSeed) => {
                let again = self.try_plan(plan, halt)?;
                next.extend(again.next);
                outcome = again.outcome;
            }
            Some(Verdict::DidNotRepeat | Verdict::WasOnlySlow) | None => {}
        }
        Ok(self.trial(outcome, next))
    }

    fn describe(&self, run: Run, mut finding: Finding, _: &Halt) -> Outcome {
        // Whether the seed belongs in a token is known only now.
        if let (0, Some(baseline)) = (finding.late_things, self.baseline.get()) {
            finding.token = baseline.token(Vec::new()).encode();
        }
        lock(&self.findings).push(finding.clone());
        Outcome::new(run, finding.token, finding.because)
    }

    fn stack_size(&self) -> usize {
        8 << 20
    }
}
