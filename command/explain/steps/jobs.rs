//! The steps of the engine's promise jobs.

use std::collections::{HashMap, VecDeque};

use super::StepBuilder;
use crate::explain::host::MICROTASK;
use crate::explain::log::{Event, Logged};
use crate::explain::queues::Rank;
use crate::explain::recording::Entry;
use crate::js::watch::{Job, Observation, Pause, Site, SiteKind};

/// The function that a job resumes, with the line of its `await`.
pub(super) struct Continuation(Site);

/// Finds, for each job that ran, the function that it resumed first. The engine's queue does not
/// have this information.
pub(super) fn continuations(events: &[Logged]) -> VecDeque<Option<Continuation>> {
    let (mut sites, mut awaits, mut found) = (HashMap::new(), HashMap::new(), VecDeque::new());
    let mut is_fresh = false;
    for logged in events {
        let Event::Engine(observation) = &logged.event else { continue };
        let was_fresh =
            std::mem::replace(&mut is_fresh, matches!(observation, Observation::JobStart));
        match observation {
            Observation::JobStart => found.push_back(None),
            Observation::Enter { frame, site, .. } => _ = sites.insert(frame, site),
            Observation::Pause { frame, .. }
            | Observation::Running { frame, .. }
            | Observation::Leave { frame, .. } => {
                let resumed = awaits.remove(frame).zip(sites.get(frame)).filter(|_| was_fresh);
                if let (Some((line, &site)), Some(job)) = (resumed, found.back_mut()) {
                    *job = Some(Continuation(Site { line, ..site.clone() }));
                }
                if let Observation::Pause { pause: Pause::Await, line, .. } = observation {
                    awaits.insert(frame, *line);
                }
            }
            _ => {}
        }
    }
    found
}

impl StepBuilder<'_> {
    pub(super) fn queue_job(&mut self, job: &Job) {
        self.move_to(None);
        let resumes = self.continuations.pop_front().flatten();
        let (mut entry, note, rule) = match (job, resumes) {
            (Job::Continuation | Job::BuiltIn, Some(Continuation(site))) => {
                let mut entry = self.entry_of(&site);
                entry.label += " after await";
                (entry, None, "What it awaits has settled, so the rest of it is queued.")
            }
            (Job::Reaction { handler, is_rejection: false }, _) => (
                self.entry_of(handler),
                Some("then"),
                "A handler is queued once its promise is fulfilled, or at once if it already was.",
            ),
            (Job::Reaction { handler, is_rejection: true }, _) => (
                self.entry_of(handler),
                Some("catch"),
                "A rejection handler is queued once its promise is rejected, or at once if it already was.",
            ),
            (Job::Callback(callback), _) => (
                self.entry_of(callback),
                Some("queueMicrotask"),
                "queueMicrotask adds to the same queue as promises do.",
            ),
            (hidden, _) => {
                let (label, rule) = describe_hidden(hidden);
                (Entry { label: label.into(), ..self.cause_of(hidden) }, Some("hidden job"), rule)
            }
        };
        (entry.id, entry.note) = (self.new_id(), note.map(Into::into));
        let kind = self.host.kind(MICROTASK);
        self.queues.add(kind.queue.unwrap_or_default(), Rank::default(), entry.clone(), true);
        self.step(
            "scheduled",
            format!("The {} {} is queued", kind.noun, entry.label),
            rule,
            &entry,
        );
        self.jobs.push_back((entry, self.origin()));
    }

    pub(super) fn run_job(&mut self) {
        let Some((entry, origin)) = self.jobs.pop_front() else { return };
        let kind = self.host.kind(MICROTASK);
        let subject = format!("The {} {}", kind.noun, entry.label);
        self.begin_activation(kind, subject.clone(), &entry);
        self.run_step(kind, format!("{subject} runs"), &entry, &origin, None);
    }

    pub(super) fn return_from_job(&mut self) {
        self.running.last_mut().into_iter().for_each(|job| job.has_returned = true);
        self.calls.clear();
    }

    /// The top level of a file has no label of its own.
    fn entry_of(&mut self, site: &Site) -> Entry {
        let at = self.files.at(&site.file, site.line);
        let label = Some(site.label.clone()).filter(|label| !label.is_empty());
        Entry { label: label.or_else(|| at.file.clone()).unwrap_or_default(), ..at }
    }

    /// A hidden job has no line of its own. It gets that of the `return`, the `await` or the job that
    /// caused it, unless a function that went on running may have.
    fn cause_of(&self, job: &Job) -> Entry {
        let is_cause = |event| match (event, job) {
            ("await", Job::Continuation) => true,
            ("leave", Job::Adoption) if self.calls.last_left == SiteKind::AsyncFunction => true,
            ("leave", _) if self.calls.last_left.is_file() => false,
            ("leave" | "await" | "run", _) => self.calls.is_empty(),
            _ => false,
        };
        let last = self.recording.steps.last().filter(|step| is_cause(step.event));
        let (file, line) = last.map(|step| (step.file.clone(), step.line)).unwrap_or_default();
        Entry { file, line, ..Entry::default() }
    }
}

#[rustfmt::skip]
fn describe_hidden(job: &Job) -> (&'static str, &'static str) {
    match job {
        Job::Adoption => ("(adopt a promise)", "A promise that is resolved with another promise or a thenable takes a microtask just to call its then."),
        Job::Settlement => ("(settle a promise)", "A promise that follows another one is settled a microtask after it."),
        Job::PassThrough { is_rejection: false } => ("(pass the value on)", "A link in a chain with no handler for a value still takes a microtask to pass it on."),
        Job::PassThrough { is_rejection: true } => ("(pass the rejection on)", "A link in a chain with no handler for a rejection still takes a microtask to pass it on."),
        Job::Continuation => ("(go on after await)", "What an async function awaits has settled, so the rest of it is queued."),
        _ => ("(built-in step)", "Built-in code such as Promise.all, finally, async iteration and module loading takes microtasks of its own."),
    }
}
