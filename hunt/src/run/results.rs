//! The tests of a run and their verdicts, from what the hooks in `runners/` have reported, and
//! what the preloaded library has seen each of them do.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use super::Work;
use super::loads::Loads;
use crate::protocol::{COMMAND, Event, MILLISECOND, Nanos, Scope};

#[derive(Default)]
pub struct Results {
    /// Test files are among them.
    pub tests: BTreeMap<Scope, TestRun>,
    /// The first failure that no file can be blamed for.
    pub stray_failure: Option<Failure>,
    /// By thread.
    pub runners: BTreeMap<u64, Runner>,
    node_versions: BTreeMap<u64, u32>,
    /// Why a runner's tests cannot be told apart.
    pub unsupported: Option<String>,
    pub activities: BTreeMap<Scope, Activity>,
    /// By thread, the last value of `TZ` under which it has read the date.
    pub zones: BTreeMap<u64, String>,
    pub loads: Loads,
}

/// Only `jobs` is filled in by a run with the least detail.
#[derive(Default)]
pub struct Activity {
    /// The CPU time of each stretch of work, in order.
    pub stretches: Vec<Work>,
    /// The virtual time of each long pool job, and its CPU time.
    pub jobs: Vec<(Work, Nanos)>,
    /// The sites of its first few calls of `Math.random`.
    pub draws: Vec<u64>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Runner {
    pub name: String,
    /// Whether this is the runner's own command, and not one of its workers.
    pub is_main: bool,
}

#[derive(Clone, Debug, Default)]
pub struct TestRun {
    pub parent: Scope,
    pub file: String,
    /// `None` for a file.
    pub name: Option<String>,
    pub timeout: Option<Nanos>,
    pub verdict: Verdict,
    pub thread: u64,
    /// The index of the event at which it first started.
    pub position: usize,
    /// The same, at which it last ended.
    pub end_position: usize,
    pub duration: Nanos,
    pub real_time: Duration,
    /// Whether it was open beside another with the same parent.
    pub is_concurrent: bool,
    /// While it is open, the virtual and the real time of its start.
    started: Option<(Nanos, Nanos)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Verdict {
    /// Its process died, or never got to its end.
    #[default]
    Unfinished,
    Passed,
    Skipped,
    Failed(Failure),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Failure {
    pub message: String,
    /// Such as `test/cart.js:15`.
    pub place: Option<String>,
    /// Whether the runner's own timeout has ended the test.
    pub is_timeout: bool,
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "lowercase", rename_all_fields = "camelCase")]
enum Report {
    Node { major: u32 },
    Runner(Runner),
    Unsupported { why: String },
    Start { id: Scope, parent: Scope, file: String, name: Option<String>, timeout: Option<f64> },
    End { id: Scope, verdict: Reported, error: Option<Failure>, timeout: Option<f64> },
    Failure { id: Scope, file: Option<String>, error: Failure },
    Work { id: Scope, key: u64, length: Nanos },
    Job { id: Scope, key: u64, length: Nanos, cpu_time: Nanos },
    Draw { id: Scope, site: u64 },
    Zone { name: String },
    Loads { id: Scope, files: Option<Vec<PathBuf>> },
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Reported {
    Pass,
    Fail,
    Skip,
}

/// Runners take zero for no limit.
fn from_milliseconds(timeout: Option<f64>) -> Option<Nanos> {
    timeout.filter(|&timeout| timeout > 0.0).map(|timeout| (timeout * MILLISECOND as f64) as Nanos)
}

impl TestRun {
    /// Stands for the whole command.
    pub fn lasting(duration: Nanos, real_time: Duration) -> Self {
        Self { duration, real_time, ..Self::default() }
    }

    pub fn failure(&self) -> Option<&Failure> {
        if let Verdict::Failed(failure) = &self.verdict { Some(failure) } else { None }
    }

    /// A file or test that runs twice has failed if either time did.
    fn set_verdict(&mut self, verdict: Verdict) {
        if self.failure().is_none() {
            self.verdict = verdict;
        }
    }
}

impl Results {
    pub fn new(events: &[Event]) -> Self {
        let (mut results, mut open) = (Self::default(), Vec::<Scope>::new());
        for (position, event) in events.iter().enumerate() {
            let &Event::Report { thread, time, real_time, ref json } = event else { continue };
            match serde_json::from_str(json) {
                Ok(Report::Node { major }) => _ = results.node_versions.insert(thread, major),
                Ok(Report::Runner(runner)) => _ = results.runners.insert(thread, runner),
                Ok(Report::Unsupported { why }) => results.unsupported = Some(why),
                Ok(Report::Start { id, parent, file, name, timeout }) => {
                    let new =
                        || TestRun { parent, file, name, thread, position, ..TestRun::default() };
                    let test = results.tests.entry(id).or_insert_with(new);
                    test.set_verdict(Verdict::Unfinished);
                    (test.timeout, test.started) =
                        (from_milliseconds(timeout), Some((time, real_time)));
                    open.retain(|&other| other != id);
                    open.push(id);
                    results.mark_concurrent(&open, parent);
                }
                Ok(Report::End { id, verdict, error, timeout }) => {
                    open.retain(|&other| other != id);
                    let Some(test) = results.tests.get_mut(&id) else { continue };
                    let started = test.started.take().unwrap_or((time, real_time));
                    test.end_position = position;
                    test.duration += time - started.0;
                    test.real_time += Duration::from_nanos(real_time - started.1);
                    test.timeout = timeout.map_or(test.timeout, |_| from_milliseconds(timeout));
                    test.set_verdict(match verdict {
                        Reported::Pass => Verdict::Passed,
                        Reported::Skip => Verdict::Skipped,
                        Reported::Fail => Verdict::Failed(error.unwrap_or_default()),
                    });
                }
                Ok(Report::Failure { id: COMMAND, error, .. }) => {
                    _ = results.stray_failure.get_or_insert(error)
                }
                Ok(Report::Failure { id, file, error }) => {
                    // A file that does not load has never started.
                    let new = || TestRun {
                        file: file.unwrap_or_default(),
                        thread,
                        position,
                        ..TestRun::default()
                    };
                    results.tests.entry(id).or_insert_with(new).set_verdict(Verdict::Failed(error));
                }
                Ok(Report::Work { id, key, length }) => {
                    results.activity(id).stretches.push(Work { key, length })
                }
                Ok(Report::Job { id, key, length, cpu_time }) => {
                    results.activity(id).jobs.push((Work { key, length }, cpu_time))
                }
                Ok(Report::Draw { id, site }) => results.activity(id).draws.push(site),
                Ok(Report::Zone { name }) => _ = results.zones.insert(thread, name),
                Ok(Report::Loads { id, files }) => results.loads.add(thread, id, files),
                Err(error) => {
                    results.unsupported = Some(format!("a hook's report is unreadable: {error}"))
                }
            }
        }
        results
    }

    fn activity(&mut self, id: Scope) -> &mut Activity {
        self.activities.entry(id).or_default()
    }

    /// The virtual time that the long pool jobs of `id` have taken.
    pub fn job_time(&self, id: Scope) -> Nanos {
        self.activities.get(&id).map_or(0, |it| it.jobs.iter().map(|(job, _)| job.length).sum())
    }

    fn mark_concurrent(&mut self, open: &[Scope], parent: Scope) {
        let siblings = Vec::from_iter(open.iter().filter(|id| self.tests[id].parent == parent));
        if let [.., previous, newest] = siblings[..] {
            for id in [previous, newest] {
                self.tests.entry(*id).and_modify(|test| test.is_concurrent = true);
            }
        }
    }

    /// The innermost tests and files inside `scope` that were still open as the run ended.
    pub fn unfinished_in(&self, scope: Scope) -> Vec<Scope> {
        let open =
            self.tests.iter().filter(|(_, test)| test.parent == scope && test.started.is_some());
        let innermost = |(&id, _)| {
            Some(self.unfinished_in(id)).filter(|inside| !inside.is_empty()).unwrap_or(vec![id])
        };
        open.flat_map(innermost).collect()
    }

    /// [`COMMAND`] for what is outside any test file.
    pub fn file_of(&self, scope: Scope) -> Scope {
        let line = std::iter::successors(Some(scope), |id| Some(self.tests.get(id)?.parent));
        line.take_while(|&id| id != COMMAND).last().unwrap_or(COMMAND)
    }

    pub fn failure_of(&self, scope: Scope) -> Option<&Failure> {
        if scope == COMMAND {
            self.stray_failure.as_ref()
        } else {
            self.tests.get(&scope)?.failure()
        }
    }

    /// The major version on `thread`, or else on the newest thread that has told it.
    pub fn node_version(&self, thread: Option<u64>) -> Option<u32> {
        let own = thread.and_then(|thread| self.node_versions.get(&thread));
        own.or(self.node_versions.values().next_back()).copied()
    }

    /// Whether any failure has been reported, which then accounts for the command's exit code.
    pub fn has_failure(&self) -> bool {
        self.tests.values().any(|test| test.failure().is_some())
            || !self.unfinished_in(COMMAND).is_empty()
    }
}
