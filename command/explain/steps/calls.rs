//! The steps of the call stack. Their rules are the language's, and the same on every host.

use std::collections::HashMap;

use super::StepBuilder;
use crate::explain::host::MICROTASK;
use crate::explain::recording::{Entries, Entry, SHOWN_ENTRIES, Step};
use crate::js::watch::{FrameId, Pause, Site};

#[derive(Default)]
pub(super) struct Calls {
    has_had_any: bool,
    stack: Vec<Frame>,
    paused: HashMap<FrameId, (Frame, Pause, u32)>,
    /// A cache of the frames that a step shows. A change clears it.
    shown: Option<Entries>,
}

struct Frame {
    id: FrameId,
    entry: Entry,
    is_file: bool,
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
    pub(super) fn enter(&mut self, id: FrameId, site: &Site, is_file: bool) {
        let at = self.files.at(&site.file, site.line);
        let label = if is_file { at.file.clone().unwrap_or_default() } else { site.label.clone() };
        let entry = Entry { id: self.new_id(), label, ..at };
        let (verb, rule) = match is_file {
            true => ("begins", "A file runs from top to bottom when it is first loaded."),
            false => ("is called", "A call runs at once, and its caller waits for it."),
        };
        self.calls.push(Frame { id, entry: entry.clone(), is_file });
        // Only an ES module has the first of its code run by a microtask.
        let is_first = !std::mem::replace(&mut self.calls.has_had_any, true);
        if is_first && self.host.is_process && self.previous == Some(MICROTASK) {
            self.follows_module = true;
            if let Some(step) = self.recording.steps.last_mut().filter(|step| step.event == "run") {
                step.rule = "The script is an ES module, and Node runs the top level of one inside a microtask.".into();
            }
        }
        self.add_entry_step("enter", format!("{} {verb}", entry.label), rule, &entry);
    }

    /// Adds the step for entering or resuming a function. A callback's first function is merged
    /// into the step that runs the callback.
    fn add_entry_step(&mut self, event: &'static str, what: String, rule: &str, at: &Entry) {
        match self.recording.steps.last_mut() {
            Some(last) if last.event == "run" && last.stack.is_empty() => {
                self.calls.show_in(last);
                (last.file, last.line) = (at.file.clone(), at.line);
            }
            _ => self.step(event, what, rule, at),
        }
    }

    pub(super) fn pause(&mut self, id: FrameId, pause: Pause, line: u32) {
        self.resume(id);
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

    pub(super) fn resume(&mut self, id: FrameId) {
        let Some((frame, pause, line)) = self.calls.paused.remove(&id) else {
            return self.calls.depth_of(id).map_or((), |depth| self.calls.keep(depth + 1));
        };
        let at = Entry { line: Some(line), ..frame.entry.clone() };
        self.calls.push(frame);
        let rule = match pause {
            Pause::Await => "What it awaited is done, so it goes on from there.",
            Pause::Yield => "The generator was asked to go on, and does so from its yield.",
        };
        self.add_entry_step("resume", format!("{} resumes", at.label), rule, &at);
    }

    pub(super) fn leave(&mut self, id: FrameId, line: u32, threw: bool) {
        self.resume(id);
        let Some(Frame { entry, is_file, .. }) = self.calls.pop(id) else { return };
        let (verb, rule) = match (threw, self.calls.is_empty()) {
            (true, _) => {
                ("throws", "An exception that a function does not catch takes it off the stack.")
            }
            (false, _) if is_file => ("ends", "The last line of the file has run."),
            (false, true) => {
                ("returns", "It has run to its end, since no callback can interrupt another.")
            }
            (false, false) => {
                ("returns", "A function that is done leaves the stack, and its caller goes on.")
            }
        };
        self.step(
            "leave",
            format!("{} {verb}", entry.label),
            rule,
            &Entry { line: Some(line), ..entry },
        );
    }
}
