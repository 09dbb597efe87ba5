//! A recording as a table for the terminal.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::recording::{Entry, Recording, Step};
use phaseloop::internals::trace::{phase_style, printable};

const GAP: &str = " │ ";
/// Below this, the stack, queues and output go under what happened and not beside it.
const NARROWEST_TABLE: usize = 76;
const NARROWEST: usize = 24;
const ENTRIES_NAMED: usize = 4;
const LINES_PRINTED: usize = 12;
/// The limit for each printed line. A megabyte wrapped into one column would overflow a terminal's
/// scrollback.
const CHARACTERS_PRINTED: usize = 400;

const PLAIN: Style = Style::new();
const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const PRINTED: Style = AnsiColor::Green.on_default().bold();
const ERROR: Style = AnsiColor::Red.on_default().bold();

/// Paragraphs, to be wrapped.
type Cell = Vec<(Style, String)>;

struct Table<'a> {
    recording: &'a Recording,
    width: usize,
    /// The step's number, then what happened, and if there is room stack, queues and output.
    columns: Vec<usize>,
    text: String,
    /// A cell that would repeat the one above stays empty.
    last_rule: &'a str,
    last_queues: Cell,
}

pub(crate) fn render(recording: &Recording, width: usize) -> String {
    let width = width.max(NARROWEST);
    let number = recording.steps.len().to_string().len().max("step".len());
    let columns = if width < NARROWEST_TABLE {
        vec![number, width - number - GAP.width()]
    } else {
        let room = width - number - 4 * GAP.width();
        let [stack, queues, output] = [15, 27, 17].map(|percent| room * percent / 100);
        vec![number, room - stack - queues - output, stack, queues, output]
    };
    let mut table = Table {
        recording,
        width,
        columns,
        text: String::new(),
        last_rule: "",
        last_queues: Cell::new(),
    };
    let titles = ["step", "what happened", "stack", "queues", "output"];
    table.add_row(&titles.map(|title| vec![(BOLD, title.to_owned())])[..table.columns.len()]);
    table.add_steps();
    table.add_ending();
    table.text
}

impl<'a> Table<'a> {
    fn add_steps(&mut self) {
        let steps = &self.recording.steps;
        let mut empty_phases = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            let is_phase = |step: &Step| step.event == "phase";
            if is_phase(step) && steps.get(index + 1).is_some_and(is_phase) {
                empty_phases.push(step.phase.as_str());
            } else if is_phase(step) {
                self.add_heading(step, &std::mem::take(&mut empty_phases));
            } else {
                self.add_step(index + 1, step);
            }
        }
    }

    fn add_heading(&mut self, step: &Step, empty_phases: &[&str]) {
        let iteration =
            step.iteration.map_or(String::new(), |number| format!(", iteration {number}"));
        let skipped = match empty_phases {
            [] => String::new(),
            names => format!(" (nothing in {})", names.join(", ")),
        };
        let details = format!("{iteration}, {} ms{skipped} ", (step.time_ms * 1e3).round() / 1e3);
        let room = self.width.saturating_sub(step.phase.width() + 3);
        let details: String = details.chars().chain(std::iter::repeat('─')).take(room).collect();
        let style = phase_style(&step.phase).bold();
        let _ = writeln!(
            self.text,
            "{DIM}──{DIM:#} {style}{}{style:#}{DIM}{details}{DIM:#}",
            step.phase
        );
    }

    fn add_step(&mut self, number: usize, step: &'a Step) {
        let style = match step.event {
            "run" | "resume" => BOLD,
            "uncaught" => ERROR,
            _ => PLAIN,
        };
        let mut what =
            vec![(style, format!("{}{}", step.what, self.place(step.file.as_deref(), step.line)))];
        let decides_order = !matches!(step.event, "enter" | "leave" | "print");
        if decides_order && std::mem::replace(&mut self.last_rule, &step.rule) != step.rule {
            what.push((DIM, step.rule.clone()));
        }
        let mut stack = Cell::from_iter(
            step.stack.iter().rev().take(ENTRIES_NAMED).map(|frame| (PLAIN, brief(&frame.label))),
        );
        if let more @ 1.. = step.stack.len() - stack.len() + step.more.get("stack").unwrap_or(&0) {
            stack.push((DIM, format!("+{more} more")));
        }
        let (number, queues, output) =
            (vec![(DIM, number.to_string())], self.queues(step), output(step));
        if self.columns.len() > 2 {
            return self.add_row(&[number, what, stack, queues, output]);
        }
        let frames = Vec::from_iter(stack.iter().map(|(_, label)| label.as_str())).join(" < ");
        what.extend((step.event == "enter").then(|| (DIM, format!("stack: {frames}"))));
        what.extend(queues);
        what.extend(output.into_iter().map(|(style, line)| (style, format!("> {line}"))));
        self.add_row(&[number, what]);
    }

    fn queues(&mut self, step: &Step) -> Cell {
        let describe = |name: &str| {
            let entries = step.queues.get(name).filter(|entries| !entries.is_empty())?;
            let named =
                Vec::from_iter(entries.iter().take(ENTRIES_NAMED).map(|entry| self.name(entry)));
            let more = match entries.len() - named.len() + step.more.get(name).unwrap_or(&0) {
                0 => String::new(),
                more => format!(", +{more} more"),
            };
            Some((PLAIN, format!("{name}: {}{more}", named.join(", "))))
        };
        let cell =
            Cell::from_iter(self.recording.queues.iter().filter_map(|queue| describe(queue.name)));
        match std::mem::replace(&mut self.last_queues, cell.clone()) {
            last if last == cell => Cell::new(),
            _ if cell.is_empty() => vec![(DIM, "all empty".into())],
            _ => cell,
        }
    }

    fn name(&self, entry: &Entry) -> String {
        format!("{}{}", brief(&entry.label), self.place(entry.file.as_deref(), entry.line))
    }

    fn place(&self, file: Option<&str>, line: Option<u32>) -> String {
        match (file, line) {
            (Some(file), Some(line)) if file != self.recording.file => format!(" ({file}:{line})"),
            (_, Some(line)) => format!(" (line\u{a0}{line})"),
            _ => String::new(),
        }
    }

    fn add_row(&mut self, cells: &[Cell]) {
        let lines_of = |(cell, &width): (&Cell, &usize)| -> Cell {
            let wrapped = |(style, text): &(Style, String)| {
                Vec::from_iter(wrap(text, width).into_iter().map(|line| (*style, line)))
            };
            cell.iter().flat_map(wrapped).collect()
        };
        let cells = Vec::from_iter(cells.iter().zip(&self.columns).map(lines_of));
        for row in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            for (index, (cell, width)) in cells.iter().zip(&self.columns).enumerate() {
                let (style, line) =
                    cell.get(row).map_or((PLAIN, ""), |(style, line)| (*style, line));
                let padding = " ".repeat(width.saturating_sub(line.width()));
                let _ = match index {
                    0 => write!(self.text, "{padding}{style}{line}{style:#}"),
                    _ if index + 1 < cells.len() => {
                        write!(self.text, "{DIM}{GAP}{DIM:#}{style}{line}{style:#}{padding}")
                    }
                    _ if line.is_empty() => write!(self.text, "{DIM}{}{DIM:#}", GAP.trim_end()),
                    _ => write!(self.text, "{DIM}{GAP}{DIM:#}{style}{line}{style:#}"),
                };
            }
            self.text.push('\n');
        }
    }

    fn add_ending(&mut self) {
        if let Some(cut) = &self.recording.cut {
            for line in wrap(cut, self.width) {
                let _ = writeln!(self.text, "{ERROR}{line}{ERROR:#}");
            }
        }
    }
}

/// Shortens a label for a narrow column. Most of an excerpt such as `() => console.log('a')` is the
/// same in every label.
fn brief(label: &str) -> String {
    let body = label.strip_prefix("() => ").unwrap_or(label);
    body.strip_prefix("console.").unwrap_or(body).to_owned()
}

fn output(step: &Step) -> Cell {
    let style = if step.stream == Some("stderr") { ERROR } else { PRINTED };
    let lines = || step.printed.iter().flat_map(|text| text.lines());
    let mut cell = Cell::from_iter(lines().take(LINES_PRINTED).map(|line| (style, clip(line))));
    if let more @ 1.. = lines().count() - cell.len() {
        cell.push((DIM, format!("+{more} lines")));
    }
    cell
}

fn clip(line: &str) -> String {
    match line.char_indices().nth(CHARACTERS_PRINTED) {
        Some((end, _)) => format!("{}… +{} bytes", &line[..end], line.len() - end),
        None => line.to_owned(),
    }
}

/// Breaks at spaces where it can, and anywhere if it must. A no-break space comes out as a space.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    let mut used = 0;
    for word in printable(text).split_inclusive(' ') {
        let needed = word.trim_end().width();
        if used > 0 && used + needed > width && needed <= width {
            lines.push(String::new());
            used = 0;
        }
        for character in word.chars() {
            let columns = character.width().unwrap_or(0);
            if used + columns > width && character != ' ' {
                lines.push(String::new());
                used = 0;
            }
            lines.last_mut().expect("starts with one").push(character);
            used += columns;
        }
    }
    lines.iter().map(|line| line.trim_end().replace('\u{a0}', " ")).collect()
}
