//! Source files as text. Every script, module and page comes in through here.

mod encoding;

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

const MAX_BYTES: u64 = 64 << 20;

/// The text of a file, or one line that says why there is none.
pub(crate) fn read(path: &Path) -> Result<String, String> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| cannot_read(&name, &error))?;
    if file.metadata().is_ok_and(|about| about.len() > MAX_BYTES) {
        return Err(too_large(&name));
    }
    read_from(&name, file)
}

/// As [`read`], from a stream that may never end.
pub(crate) fn read_from(name: &str, stream: impl Read) -> Result<String, String> {
    let mut bytes = Vec::new();
    let read = stream.take(MAX_BYTES + 1).read_to_end(&mut bytes);
    if read.map_err(|error| cannot_read(name, &error))? as u64 > MAX_BYTES {
        return Err(too_large(name));
    }
    let text = encoding::decode(&bytes, is_page(name)).map_err(|why| format!("{name} {why}"))?;
    if is_page(name) { Ok(normalize_line_breaks(&text)) } else { from_text(name, &text) }
}

/// As [`read`], for code that is text already.
pub(crate) fn from_text(name: &str, text: &str) -> Result<String, String> {
    // A fence would parse as template literals, and then fail with "not a function".
    if text.trim_start().starts_with("```") {
        return Err(format!("{name} starts with a Markdown fence: remove the lines with ```"));
    }
    Ok(normalize_line_breaks(text))
}

pub(crate) fn is_page(name: &str) -> bool {
    has_extension(name, &["html", "htm"])
}

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let found = Path::new(name).extension().unwrap_or_default();
    extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension))
}

/// Converts CRLF and CR to LF. JavaScript, JSON and HTML treat them alike, and our line counting
/// knows only LF.
fn normalize_line_breaks(text: &str) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

pub(super) fn cannot_read(name: &str, error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => format!("cannot read {name}: there is no such file"),
        ErrorKind::IsADirectory => format!("{name} is a folder: name a file in it"),
        _ => format!("cannot read {name}: {error}"),
    }
}

fn too_large(name: &str) -> String {
    format!("{name} is larger than {} MiB, the limit for a source file", MAX_BYTES >> 20)
}
