//! The steps of the call stack. Their rules are the language's, and the same on every host.

use std::collections::HashMap;

use super::StepBuilder;
use crate::explain::host::MICROTASK;
use crate::explain::recording::{Entries, Entry, SHOWN_ENTRIES, Step};
use crate::js::watch::{FrameId, Pause, Place, Site, SiteKind, Thrown};

#[derive(Default)]
pub(super) struct Calls {
    has_had_any: bool,
    /// The kind of the frame that returned or threw last.
    pub last_left: SiteKind,
    stack: Vec<Frame>,
    paused: HashMap<FrameId, (Frame, Pause, u32)>,
    /// A cache of the frames that a step shows. A change clears it.
    shown: Option<Entries>,
}

pub(super) struct Frame {
    id: FrameId,
    /// Its line is where the frame is now, or `None` if the engine has not said.
    pub entry: Entry,
    kind: SiteKind,
    /// Its last `throw`, `await` or call that threw. A `finally` may have moved it on since.
    pub throw_line: Option<u32>,
}

impl Calls {
    pub fn is_empty(&self) -> bool {
        self.stack.is_empty()
    }

    /// An exit, or a throw from the top level of a file, leaves frames behind.
    pub fn clear(&mut self) {
        self.keep(0);
    }

    fn keep(&mut self, depth: usize) {
        if depth < self.stack.len() {
            self.stack.truncate(depth);
            self.shown = None;
        }
    }

    fn push(&mut self, frame: Frame) {
        self.stack.push(frame);
        self.shown = None;
    }

    pub fn top(&mut self) -> Option<&mut Frame> {
        self.stack.last_mut()
    }

    fn depth_of(&self, id: FrameId) -> Option<usize> {
        self.stack.iter().rposition(|frame| frame.id == id)
    }

    fn pop(&mut self, id: FrameId) -> Option<Frame> {
        self.keep(self.depth_of(id)? + 1);
        self.shown = None;
        self.stack.pop()
    }

    /// If the stack is deep, only its innermost frames are shown.
    pub fn show_in(&mut self, step: &mut Step) {
        let hidden = self.stack.len().saturating_sub(SHOWN_ENTRIES);
        let top = || self.stack[hidden..].iter().map(|frame| frame.entry.clone()).collect();
        step.stack = self.shown.get_or_insert_with(top).clone();
        if hidden > 0 {
            step.more.insert("stack", hidden);
        }
    }
}

impl StepBuilder<'_> {
    /// Tells where the innermost frame has got to. A place in another file says nothing of it.
    pub(super) fn move_to(&mut self, place: Option<&Place>) {
        let Some(Frame { entry, .. }) = self.calls.stack.last_mut() else { return };
        let line = place.and_then(|place| self.files.line_in(entry.file.as_deref()?, place));
        if std::mem::replace(&mut entry.line, line) != line {
            self.calls.shown = None;
        }
    }

    pub(super) fn enter(&mut self, id: FrameId, site: &Site, caller: Option<&Place>) {
        let (at, kind) = (self.files.at(&site.file, site.line), site.kind);
        let label =
            if kind.is_file() { at.file.clone().unwrap_or_default() } else { site.label.clone() };
        let entry = Entry { id: self.new_id(), label, ..at };
        let firing = self.firing.take();
        // With no script running, what a script that threw has left on the stack is gone.
        if firing.is_some() {
            self.calls.clear();
        }
        let (what, rule) = self.describe_entry(&entry.label, kind, firing.as_deref());
        self.move_to(caller);
        self.push(Frame { id, entry: entry.clone(), kind, throw_line: None });

        let is_first = !std::mem::replace(&mut self.calls.has_had_any, true);
        let is_entry_module = is_first
            && kind.is_file()
            && self.host.is_process
            && self.running_kind() == Some(MICROTASK);
        self.follows_module |= is_entry_module;
        // A listener or a later file is not what its callback is named for.
        let is_the_callback = match kind.is_file() {
            true => is_entry_module || self.running_kind() == Some("main"),
            false => firing.is_none(),
        };
        match is_the_callback.then(|| self.merge_into_run(&entry)).flatten() {
            Some(run) if is_entry_module => run.rule = "The script is an ES module, and Node runs the top level of one inside a microtask.".into(),
            Some(_) => {}
            None => self.step("enter", what, rule, &entry),
        }
    }

    /// What happens as a frame is entered, and why.
    #[rustfmt::skip]
    fn describe_entry(&self, label: &str, kind: SiteKind, firing: Option<&str>) -> (String, String) {
        let part_of = self.running.last().map(|it| it.subject.replacen("The", "the", 1));
        let is_in_task = !self.host.is_process && self.running_kind() != Some(MICROTASK);
        let (what, rule) = match (kind, firing, part_of) {
            (SiteKind::Module, ..) if is_in_task => (format!("The module script {label} begins"), "A module script does not hold up the parser. Unless it is async, it runs after parsing and before DOMContentLoaded.".into()),
            (SiteKind::Module | SiteKind::Script, ..) => (format!("{label} begins"), "A script runs from top to bottom once it is loaded.".into()),
            _ if !self.calls.is_empty() => (format!("{label} is called"), "A call runs at once, and its caller waits for it.".into()),
            (_, Some(event), Some(part_of)) => (format!("{label} is called for the {event} event"), format!("A listener waits in no queue: the browser calls each in turn, as a part of {part_of}.")),
            (_, _, Some(part_of)) => (format!("{label} is called"), format!("It waited in no queue: this is still a part of {part_of}.")),
            (_, _, None) => (format!("{label} is called"), "It waited in no queue: the host calls it between two callbacks.".into()),
        };
        (what, rule)
    }

    fn push(&mut self, frame: Frame) {
        // A task takes its turn again after the microtasks that ran inside it.
        self.previous = self.running_kind().or(self.previous);
        self.calls.push(frame);
    }

    /// Shows the top frame in the step that runs its callback, if nothing has happened since that.
    fn merge_into_run(&mut self, at: &Entry) -> Option<&mut Step> {
        let first_step = self.running.last()?.first_step?;
        let [run] = &mut self.recording.steps[first_step..] else { return None };
        if !run.stack.is_empty() {
            return None;
        }
        self.calls.show_in(run);
        (run.file, run.line) = (at.file.clone(), at.line);
        Some(run)
    }

    pub(super) fn pause(&mut self, id: FrameId, pause: Pause, line: u32) {
        self.resume(id, None);
        let Some(frame) = self.calls.pop(id) else { return };
        let at = Entry { line: Some(line), ..frame.entry.clone() };
        self.calls.paused.insert(id, (frame, pause, line));
        let (event, rule) = match pause {
            Pause::Await if self.host.name == "node10" => (
                "await",
                "An await goes on in a microtask. Here that takes one turn as it does today, but on Node 10 it could take three.",
            ),
            Pause::Await => (
                "await",
                "An await always leaves the stack, even for a ready value, and goes on in a microtask.",
            ),
            Pause::Yield => {
                ("yield", "A yield leaves the stack until the next value is asked for.")
            }
        };
        self.step(event, format!("{} {event}s", at.label), rule, &at);
    }

    pub(super) fn resume(&mut self, id: FrameId, caller: Option<&Place>) {
        let Some((frame, pause, line)) = self.calls.paused.remove(&id) else {
            return self.calls.depth_of(id).map_or((), |depth| self.calls.keep(depth + 1));
        };
        let at = Entry { line: Some(line), ..frame.entry.clone() };
        self.move_to(caller);
        self.push(Frame { entry: at.clone(), throw_line: Some(line), ..frame });
        let rule = match pause {
            Pause::Await => "What it awaited is done, so it goes on from there.",
            Pause::Yield => "The generator was asked to go on, and does so from its yield.",
        };
        if self.merge_into_run(&at).is_none() {
            self.step("resume", format!("{} resumes", at.label), rule, &at);
        }
    }

    pub(super) fn leave(
        &mut self,
        id: FrameId,
        line: u32,
        thrown: Option<&Thrown>,
        caller: Option<&Place>,
    ) {
        let was_paused = self.calls.paused.contains_key(&id);
        self.resume(id, caller);
        let Some(frame) = self.calls.pop(id) else { return };
        let line = match thrown {
            Some(thrown) => self.line_of_throw(&frame, thrown, was_paused),
            // A generator that is told to return does so from its `yield`.
            None if was_paused && caller.is_some() => frame.entry.line,
            None => Some(line),
        };
        let Frame { entry, kind, .. } = frame;
        self.calls.last_left = kind;
        let (verb, rule) = match (thrown.is_some(), self.calls.is_empty()) {
            (true, _) if kind == SiteKind::AsyncFunction => (
                "throws",
                "An exception that an async function does not catch rejects its promise.",
            ),
            (true, _) => {
                ("throws", "An exception that a function does not catch takes it off the stack.")
            }
            (false, _) if kind.is_file() => ("ends", "The last line of the file has run."),
            (false, true) => {
                ("returns", "It has run to its end, since no callback can interrupt another.")
            }
            (false, false) => {
                ("returns", "A function that is done leaves the stack, and its caller goes on.")
            }
        };
        self.step("leave", format!("{} {verb}", entry.label), rule, &Entry { line, ..entry });
    }
}
