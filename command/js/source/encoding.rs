//! Decodes source files. An encoding is used only if the file shows evidence of it. A guessed
//! encoding appears only in error messages.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use crate::js::bindings::html::declared_charset;

/// How much is looked at to tell what a file is.
const SAMPLE: usize = 8 << 10;
const BINARY: &str = "is a binary file, not source text";

/// An error is the rest of a sentence that starts with the file's name.
pub(super) fn decode(bytes: &[u8], is_page: bool) -> Result<Cow<'_, str>, String> {
    if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = bytes {
        return Err("is in UTF-32: save it as UTF-8".into());
    }
    let (evident, mark) = Encoding::for_bom(bytes).unzip();
    let bytes = &bytes[mark.unwrap_or(0)..];
    let evident = evident.or_else(|| unmarked_utf16(bytes));
    let evident = evident.or_else(|| is_page.then(|| declared(bytes))?);
    let encoding = evident.unwrap_or(UTF_8);
    match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        // A script may well have a control character in a string.
        Some(text) if count_controls(&text) > 2.max(text.len().min(SAMPLE) / 10) => {
            Err(BINARY.into())
        }
        Some(text) => Ok(text),
        None if count_controls(&encoding.decode_without_bom_handling(sample(bytes)).0) > 0 => {
            Err(BINARY.into())
        }
        None => Err(describe_bad_bytes(bytes, evident, is_page)),
    }
}

fn sample(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(SAMPLE)]
}

/// Counts the control characters near the start that ordinary text does not contain.
fn count_controls(text: &str) -> usize {
    sample(text.as_bytes()).iter().filter(|byte| matches!(byte, 0..=8 | 14..=26 | 28..=31)).count()
}

/// Source starts with an ASCII character, and only UTF-16 puts a zero beside that.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [b'\t'..=b'~', 0, ..] => Some(UTF_16LE),
        [0, b'\t'..=b'~', ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding that the page's `<meta>` declares, unless the page is valid UTF-8. Editors often
/// save as UTF-8 without updating the `<meta>`, and legacy text is hardly ever valid UTF-8.
fn declared(page: &[u8]) -> Option<&'static Encoding> {
    let is_utf8 = str::from_utf8(page).is_ok();
    // ISO-2022-JP is ASCII with escapes.
    if is_utf8 && !page.contains(&0x1b) {
        return None;
    }
    let label = declared_charset(&String::from_utf8_lossy(sample(page)))?;
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|&encoding| {
        encoding == ISO_2022_JP || !is_utf8 && encoding != UTF_8 && encoding.is_ascii_compatible()
    })
}

fn describe_bad_bytes(bytes: &[u8], evident: Option<&'static Encoding>, is_page: bool) -> String {
    let encoding = evident.unwrap_or(UTF_8);
    let before = text_before_bad_bytes(bytes, encoding);
    let line = super::normalize_line_breaks(&before).matches('\n').count() + 1;
    if evident.is_some() || before.chars().filter(|c| !c.is_ascii()).count() > 2 {
        let name = encoding.name();
        return format!(
            "has bytes in line {line} that are not {name}: retype it, and save as UTF-8"
        );
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample(&bytes[before.len().saturating_sub(SAMPLE / 2)..]), false);
    let likely = detector.guess(None, Utf8Detection::Deny).name();
    let or_declare =
        if is_page { format!(", or declare <meta charset=\"{likely}\">") } else { String::new() };
    format!("is not UTF-8 in line {line}, but probably {likely}: save it as UTF-8{or_declare}")
}

fn text_before_bad_bytes(bytes: &[u8], encoding: &'static Encoding) -> String {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or(0));
    let _ = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    text
}
