//! Source files as text. Every script, module and page comes in through here.

use std::path::Path;

/// The text of a file, or a message that says why there is none.
pub(crate) fn read(path: &Path) -> Result<String, String> {
    let name = path.display().to_string();
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    decode(&name, &bytes)
}

pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<String, String> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    if is_malformed { Err(format!("{name} is not UTF-8 text")) } else { Ok(text.into_owned()) }
}
