//! Parses a script, to learn what the engine cannot tell us. A plain run of JavaScript needs this
//! only after a crash.

pub(super) mod loops;
pub(super) mod typescript;

use oxc_allocator::Allocator;
use oxc_ast::ast::Program;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::SourceType;

/// The parser and its visitors recurse without a depth check, at worst once per token. So they run
/// on a stack that is large enough for that. Only the pages that they touch cost memory.
const STACK_PER_TOKEN: usize = 8 << 10;
const BASE_STACK: usize = 1 << 20;
const MAX_TOKENS: usize = 250_000;

/// TypeScript's numbers for mistakes in types that the parser reports, but with which Node runs a
/// file. 1016, for example, is a required parameter after an optional one.
const HARMLESS: &[&str] = &[
    "1016", "1021", "1036", "1039", "1051", "1063", "1095", "1098", "1147", "1194", "1221", "1222",
    "1255", "1263", "1264", "1265", "1266", "1268", "1319", "1354", "1363", "1392", "1477", "2681",
    "5085",
];

/// Gives `None` for source that does not parse, or is too large to be parsed safely.
pub(super) fn with_tree<R: Send>(
    source: &str,
    is_module: bool,
    read: impl FnOnce(&Program<'_>) -> R + Send,
) -> Option<R> {
    parse_as(source, if is_module { SourceType::mjs() } else { SourceType::cjs() }, read).ok()
}

/// Whether the source parses as TypeScript but not as JavaScript.
pub(super) fn is_typescript(source: String) -> bool {
    let parses_as = |kind| parse_as(&source, kind, |_| ()).is_ok();
    !parses_as(SourceType::cjs()) && !parses_as(SourceType::mjs()) && parses_as(SourceType::ts())
}

pub(super) enum Failure {
    TooLarge,
    /// The first mistake, and its offset.
    Invalid(u32, String),
}

fn parse_as<R: Send>(
    source: &str,
    kind: SourceType,
    read: impl FnOnce(&Program<'_>) -> R + Send,
) -> Result<R, Failure> {
    let tokens = max_token_count(source);
    if tokens > MAX_TOKENS {
        return Err(Failure::TooLarge);
    }
    let parse = || {
        let allocator = Allocator::default();
        let options = ParseOptions { allow_return_outside_function: true, ..Default::default() };
        let parsed = Parser::new(&allocator, source, kind).with_options(options).parse();
        let mut mistakes = parsed.diagnostics.iter().filter(|mistake| {
            parsed.panicked || !HARMLESS.contains(&mistake.code.number.as_deref().unwrap_or(""))
        });
        let Some(mistake) = mistakes.next() else { return Ok(read(&parsed.program)) };
        let offset = mistake.labels.first().map_or(0, |label| label.offset());
        Err(Failure::Invalid(offset, mistake.message.to_string()))
    };
    let large_stack = std::thread::Builder::new().stack_size(BASE_STACK + tokens * STACK_PER_TOKEN);
    std::thread::scope(|scope| large_stack.spawn_scoped(scope, parse).ok()?.join().ok())
        .unwrap_or(Err(Failure::TooLarge))
}

/// An upper bound on the number of tokens: each word and each other visible byte counts as one.
fn max_token_count(source: &str) -> usize {
    let mut is_in_word = false;
    let starts_token = |byte: &u8| {
        let was_in_word = std::mem::replace(&mut is_in_word, byte.is_ascii_alphanumeric());
        !(byte.is_ascii_whitespace() || was_in_word && is_in_word)
    };
    source.bytes().filter(starts_token).count()
}

/// Converts between offsets and the engine's positions: lines and byte columns, both from 1.
pub(super) struct Lines {
    starts: Vec<u32>,
}

impl Lines {
    pub fn of(source: &str) -> Self {
        let breaks = source.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        Self { starts: std::iter::once(0).chain(breaks).collect() }
    }

    pub fn line(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32
    }

    pub fn position(&self, offset: u32) -> (u32, u32) {
        let line = self.line(offset);
        (line, offset - self.starts[line as usize - 1] + 1)
    }

    pub fn offset(&self, line: u32, column: u32) -> Option<u32> {
        Some(self.starts.get(line.checked_sub(1)? as usize)? + column.saturating_sub(1))
    }
}
