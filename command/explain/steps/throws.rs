//! Where an exception is thrown, which line it leaves each frame at, and the step that reports it.

use super::StepBuilder;
use super::calls::Frame;
use crate::explain::host::{End, LoopStep};
use crate::explain::recording::Entry;
use crate::js::watch::{FrameId, Thrown};

const LONGEST_HEADING: usize = 100;

impl StepBuilder<'_> {
    pub(super) fn throw(&mut self, id: FrameId, line: u32) {
        self.resume(id, None);
        let Some(frame) = self.calls.top() else { return };
        frame.throw_line = Some(line);
        self.throw_origin = Entry { line: Some(line), ..frame.entry.clone() };
    }

    /// For a frame that `thrown` has just taken off the stack. If it `was_paused`, that came from
    /// what it waited for.
    pub(super) fn line_of_throw(
        &mut self,
        frame: &Frame,
        thrown: &Thrown,
        was_paused: bool,
    ) -> Option<u32> {
        self.note_origin(thrown);
        if let Some(caller) = self.calls.top() {
            caller.throw_line = caller.entry.line;
        }
        match matches!(thrown, Thrown::PassedOn) || was_paused {
            true => frame.throw_line,
            false => self.throw_origin.line.filter(|_| self.throw_origin.file == frame.entry.file),
        }
    }

    fn note_origin(&mut self, thrown: &Thrown) {
        if let Thrown::New { made_at } = thrown {
            let at = made_at.as_ref().map(|(file, line)| self.files.at(file, *line));
            self.throw_origin = at.unwrap_or_default();
        }
    }

    pub(super) fn uncaught(&mut self, heading: &str, thrown: &Thrown, is_stack_empty: bool) {
        (self.throws, self.follows_throw, self.end) = (self.throws + 1, true, End::Threw);
        self.firing = None;
        if is_stack_empty {
            self.calls.clear();
        }
        self.note_origin(thrown);
        let mut at = self.throw_origin.clone();
        // A reason that is no error has no place, but its report has that of the rejection.
        let report = self.running.last().filter(|it| it.kind.name == "unhandledRejection");
        if let (None, Some(report)) = (at.line, report) {
            at = report.entry.clone();
        }
        let mut characters = heading.lines().next().unwrap_or("").chars();
        let start = String::from_iter(characters.by_ref().take(LONGEST_HEADING));
        let what = format!("Uncaught: {start}{}", characters.next().map_or("", |_| "…"));
        self.step("uncaught", what, self.rule(LoopStep::Uncaught), &at);
    }
}
