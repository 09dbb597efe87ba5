//! A copy of a source in which parts are overwritten. Nothing in it ever moves.

use oxc_span::Span;
use oxc_syntax::identifier::is_identifier_part;
use oxc_syntax::line_terminator::is_line_terminator;

/// White space for a character of 1 to 4 bytes, with the same length in both UTF-8 and UTF-16.
const SPACES: [&str; 4] = [" ", "\u{a0}", "\u{2002}", " \u{feff}"];

/// Questions are answered from the source, whatever has been overwritten.
pub(super) struct Blanks<'s> {
    source: &'s str,
    bytes: Vec<u8>,
}

impl<'s> Blanks<'s> {
    pub fn new(source: &'s str) -> Self {
        Self { source, bytes: source.into() }
    }

    pub fn finish(self) -> String {
        String::from_utf8(self.bytes).expect("only whole characters are overwritten")
    }

    pub fn of(&self, span: Span) -> &'s str {
        span.source_text(self.source)
    }

    /// Line breaks and tabs stay.
    pub fn blank(&mut self, span: Span) {
        for (offset, character) in self.of(span).char_indices() {
            if character != '\t' && !is_line_terminator(character) {
                let space = SPACES[character.len_utf8() - 1].as_bytes();
                self.bytes[span.start as usize + offset..][..space.len()].copy_from_slice(space);
            }
        }
    }

    /// Blanks an item of a list, with the comma after it.
    pub fn blank_item(&mut self, span: Span) {
        let has_comma = self.is_followed_by(span.end, b",");
        self.blank(if has_comma { span.merge(self.token_after(span.end)) } else { span });
    }

    /// Overwrites the character that has the byte at `offset`.
    pub fn put(&mut self, offset: u32, punctuator: u8) {
        let start = self.source.floor_char_boundary(offset as usize);
        self.bytes[start..self.source.ceil_char_boundary(start + 1)].fill(b' ');
        self.bytes[start] = punctuator;
    }

    pub fn has_line_break(&self, span: Span) -> bool {
        self.of(span).contains(is_line_terminator)
    }

    pub fn is_followed_by(&self, offset: u32, punctuators: &[u8]) -> bool {
        self.of(self.token_after(offset)).bytes().any(|byte| punctuators.contains(&byte))
    }

    /// The next word or other character that is not in a comment. It is empty at the end.
    pub fn token_after(&self, offset: u32) -> Span {
        let mut rest = &self.source[offset as usize..];
        loop {
            rest = rest.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}');
            if let Some(comment) = rest.strip_prefix("/*") {
                rest = comment.split_once("*/").map_or("", |(_, after)| after);
            } else if rest.starts_with("//") {
                rest = rest.trim_start_matches(|it| !is_line_terminator(it));
            } else {
                break;
            }
        }
        let word = rest.len() - rest.trim_start_matches(is_identifier_part).len();
        let length = word.max(rest.ceil_char_boundary(1));
        Span::sized((self.source.len() - rest.len()) as u32, length as u32)
    }

    /// Only for a part that has no literals.
    pub fn tokens_in(&self, span: Span) -> Vec<Span> {
        let next = |token: &Span| Some(self.token_after(token.end));
        let tokens = std::iter::successors(Some(self.token_after(span.start)), next);
        tokens.take_while(|token| token.start < span.end).collect()
    }
}
