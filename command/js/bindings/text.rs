//! Measuring and comparing text, for what `console`, `inspect` and `assert` print.

use std::ops::RangeInclusive;

use similar::algorithms::{Capture, diff_slices};
use similar::{Algorithm, DiffOp};
use unicode_width::UnicodeWidthChar;

use super::Exports;
use crate::js::Result;

/// The regional indicators, of which a pair shows as a flag. Node counts each as a whole emoji.
const FLAG_LETTERS: RangeInclusive<char> = '\u{1f1e6}'..='\u{1f1ff}';

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("width", width)?;
    exports.function("diff", diff)
}

/// Node adds up single characters, so a ligature or an emoji sequence is as wide as its parts.
/// It also has its own idea of which take no room, so the crate is only asked which are wide.
fn width(text: String) -> usize {
    let is_wide =
        |character: char| character.width() == Some(2) || FLAG_LETTERS.contains(&character);
    text.chars().map(|character| if is_wide(character) { 2 } else { 1 }).sum()
}

/// Several alignments can be equally short. Of the crate's algorithms, Hunt's picks the one that
/// Node does, provided that it does not begin by pairing up the last lines. So each list gets an
/// ending that matches nothing.
fn diff(actual: Vec<String>, expected: Vec<String>) -> String {
    let with_ending = |lines: Vec<String>, ending: u8| -> Vec<_> {
        lines.into_iter().map(Line::Text).chain([Line::End(ending)]).collect()
    };
    let (actual, expected) = (with_ending(actual, 0), with_ending(expected, 1));
    let mut operations = Capture::new();
    let Ok(()) = diff_slices(Algorithm::Hunt, &mut operations, &actual, &expected);

    let mut marks = String::new();
    let (mut next_actual, mut next_expected) = (0, 0);
    let common = operations.ops().iter().filter_map(|operation| match *operation {
        DiffOp::Equal { old_index, new_index, len } => Some((old_index, new_index, len)),
        _ => None,
    });
    let endings = (actual.len() - 1, expected.len() - 1, 0);
    for (in_actual, in_expected, length) in common.chain([endings]) {
        marks += &"+".repeat(in_actual - next_actual);
        marks += &"-".repeat(in_expected - next_expected);
        marks += &" ".repeat(length);
        (next_actual, next_expected) = (in_actual + length, in_expected + length);
    }
    marks
}

#[derive(PartialEq, Eq, Hash)]
enum Line {
    Text(String),
    End(u8),
}
