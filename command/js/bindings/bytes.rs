//! Bytes: to and from text, compared and searched. Base64 and hex are the engine's own.

use encoding_rs::{DecoderResult, Encoding};
use memchr::memmem;
use rquickjs::function::MutFn;
use rquickjs::{ArrayBuffer, qjs};

use super::{Exports, with_bytes};
use crate::js::{Bytes, Ctx, Function, Result, Value};

type Text = rquickjs::String<'static>;

pub(super) fn define(exports: &Exports) -> Result {
    // A lone surrogate takes three bytes, and so does the character that replaces it.
    exports.function("utf8Length", |text: Text| text.to_cstring().map(|utf8| utf8.len()))?;
    exports.function("encodeUtf8", |ctx: Ctx, text| ArrayBuffer::new_copy(ctx, to_utf8(text)?))?;
    exports.function("encodeUtf16", |ctx: Ctx, text: Text| {
        let bytes = code_units(&text)?.into_iter().flat_map(u16::to_le_bytes);
        ArrayBuffer::new_copy(ctx, Vec::from_iter(bytes))
    })?;
    exports.function("encodeLatin1", |ctx: Ctx, text: Text| {
        let low_bytes = code_units(&text)?.into_iter().map(|unit| unit as u8);
        ArrayBuffer::new_copy(ctx, Vec::from_iter(low_bytes))
    })?;
    exports.function("decodeUtf8", |ctx: Ctx, bytes: Bytes| {
        with_bytes(&bytes, |bytes| Text::from_str(ctx, &String::from_utf8_lossy(bytes)))
    })?;
    exports.function("decodeUtf16", decode_utf16)?;
    exports.function("decodeLatin1", |bytes: Bytes| decode_masked(&bytes, 0xff))?;
    exports.function("decodeAscii", |bytes: Bytes| decode_masked(&bytes, 0x7f))?;
    exports.function("isUtf8", |bytes: Bytes| with_bytes(&bytes, |b| str::from_utf8(b).is_ok()))?;
    exports.function("isAscii", |bytes: Bytes| with_bytes(&bytes, <[u8]>::is_ascii))?;
    exports.function("encodingName", |label: String| encoding(&label).map(Encoding::name))?;
    exports.function("makeDecoder", make_decoder)?;
    exports.function("compare", |a, b| with_both(&a, &b, |a, b| a.cmp(b) as i32))?;
    exports.function("findFirst", |bytes, needle| with_both(&bytes, &needle, memmem::find))?;
    exports.function("findLast", |bytes, needle| with_both(&bytes, &needle, memmem::rfind))
}

/// Each lone surrogate becomes one U+FFFD. The engine's `to_string_lossy` makes three of it.
pub(super) fn to_utf8(text: Text) -> Result<Vec<u8>> {
    let mut bytes = text.to_cstring()?.as_bytes().to_vec();
    let mut from = 0;
    while let Some(at) = memchr::memchr(0xed, &bytes[from..]).map(|found| from + found) {
        if bytes[at + 1] >= 0xa0 {
            bytes[at..at + 3].copy_from_slice("\u{fffd}".as_bytes());
        }
        from = at + 3;
    }
    Ok(bytes)
}

fn with_both<R>(a: &Bytes, b: &Bytes, read: impl FnOnce(&[u8], &[u8]) -> R) -> R {
    with_bytes(a, |a| with_bytes(b, |b| read(a, b)))
}

fn decode_masked(bytes: &Bytes, mask: u8) -> String {
    with_bytes(bytes, |bytes| bytes.iter().map(|byte| char::from(byte & mask)).collect())
}

/// Unlike a Rust string, these keep lone surrogates.
fn code_units(text: &Text) -> Result<Vec<u16>> {
    let (ctx, mut length) = (text.ctx().as_raw().as_ptr(), 0);
    // SAFETY: the string belongs to the context. The engine lends `length` units, or null if it
    // threw, and they are copied before they are given back.
    unsafe {
        let lent = qjs::JS_ToCStringLenUTF16(ctx, &mut length, text.as_raw());
        if lent.is_null() {
            return Err(rquickjs::Error::Exception);
        }
        let units = std::slice::from_raw_parts(lent, length as usize).to_vec();
        qjs::JS_FreeCStringUTF16(ctx, lent);
        Ok(units)
    }
}

fn decode_utf16(ctx: Ctx, bytes: Bytes) -> Result<Value> {
    let units: Vec<u16> = with_bytes(&bytes, |bytes| {
        bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect()
    });
    // SAFETY: the engine copies the units, and hands over a new value of this context.
    let text = unsafe {
        let raw = qjs::JS_NewStringUTF16(ctx.as_raw().as_ptr(), units.as_ptr(), units.len() as _);
        Value::from_raw(ctx, raw)
    };
    if text.is_exception() { Err(rquickjs::Error::Exception) } else { Ok(text) }
}

fn encoding(label: &str) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// A function that decodes one stream after another, chunk by chunk.
fn make_decoder(ctx: Ctx, label: String, fatal: bool, keep_bom: bool) -> Result<Option<Function>> {
    let Some(encoding) = encoding(&label) else { return Ok(None) };
    let mut unfinished = None;
    let decode = move |chunk: Bytes, is_last: bool| {
        let mut decoder = unfinished.take().unwrap_or_else(|| match keep_bom {
            true => encoding.new_decoder_without_bom_handling(),
            false => encoding.new_decoder_with_bom_removal(),
        });
        let mut text = String::new();
        let outcome = with_bytes(&chunk, |chunk| {
            // Measured here, since a shared buffer can grow at any time.
            let Some(room) = decoder.max_utf8_buffer_length(chunk.len()) else {
                return DecoderResult::OutputFull;
            };
            text.reserve(room);
            if fatal {
                return decoder.decode_to_string_without_replacement(chunk, &mut text, is_last).0;
            }
            let _room_was_made_for_all = decoder.decode_to_string(chunk, &mut text, is_last);
            DecoderResult::InputEmpty
        });
        unfinished = (!is_last).then_some(decoder);
        (outcome == DecoderResult::InputEmpty).then_some(text)
    };
    Function::new(ctx, MutFn::new(decode)).map(Some)
}
