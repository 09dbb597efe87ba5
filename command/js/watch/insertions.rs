//! Inserts text into a source between markers, so that it can be stripped again from any excerpt.

use crate::js::syntax::Lines;

pub(super) const OPEN: &str = "/*<watch*/";
pub(super) const CLOSE: &str = "/*watch>*/";

#[derive(Default)]
pub(super) struct Insertions(Vec<(u32, String)>);

/// The line, original column and length of each insertion, in order.
pub(super) struct ColumnShifts(Vec<(i32, i32, i32)>);

impl Insertions {
    /// Texts at one offset keep the order in which they were added.
    pub fn add(&mut self, offset: u32, text: impl Into<String>) {
        self.0.push((offset, text.into()));
    }

    pub fn last_offset(&self) -> Option<u32> {
        self.0.last().map(|&(offset, _)| offset)
    }

    pub fn apply(mut self, source: &str, lines: &Lines) -> (String, ColumnShifts) {
        self.0.sort_by_key(|&(offset, _)| offset);
        let (mut text, mut shifts, mut copied) = (String::new(), Vec::new(), 0);
        for (offset, addition) in self.0 {
            text += &source[copied..offset as usize];
            copied = offset as usize;
            // The space keeps a `/` of the source from starting a line comment with ours.
            let marked = format!(" {OPEN}{addition}{CLOSE}");
            let (line, column) = lines.position(offset);
            shifts.push((line as i32, column as i32, marked.len() as i32));
            text += &marked;
        }
        (text + &source[copied..], ColumnShifts(shifts))
    }
}

/// Removes the insertions. The text of an arrow function may end in the middle of one.
pub(super) fn strip(mut text: &str) -> String {
    let mut original = String::new();
    while let Some((before, rest)) = text.split_once(OPEN) {
        original += before.strip_suffix(' ').unwrap_or(before);
        text = rest.split_once(CLOSE).map_or("", |(_, after)| after);
    }
    original + text
}

impl ColumnShifts {
    /// Adds the shifts of another script in the same page.
    pub fn merge(&mut self, other: Self) {
        self.0.extend(other.0);
        self.0.sort_by_key(|&(line, column, _)| (line, column));
    }

    pub fn original_column(&self, line: i32, mut column: i32) -> i32 {
        let first = self.0.partition_point(|&(other, ..)| other < line);
        for &(_, start, length) in self.0[first..].iter().take_while(|shift| shift.0 == line) {
            if column > start {
                column = start.max(column - length);
            }
        }
        column
    }
}
