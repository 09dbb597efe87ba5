//! As much of Redis's protocol as its clients need. A request is a list of words:
//! `*2\r\n$3\r\nGET\r\n$1\r\nk\r\n`.

use std::io::Write;

/// These bound what one client can make the server hold.
const MAX_REQUEST_BYTES: usize = 1 << 20;
const MAX_WORDS: usize = 1024;
const MAX_DIGITS: usize = 10;

pub struct Request<'a> {
    /// At least one.
    pub words: Vec<&'a [u8]>,
    /// All of it, as it was sent.
    pub bytes: &'a [u8],
}

pub enum NoRequest {
    /// It may become one when more has been read.
    Incomplete,
    Malformed(&'static str),
}

/// The request that `input` starts with.
pub fn parse(input: &[u8]) -> Result<Request<'_>, NoRequest> {
    let mut rest = input;
    let count = take_number(&mut rest, b"*", "expected '*': inline commands are not supported")?;
    if !(1..=MAX_WORDS).contains(&count) {
        return Err(NoRequest::Malformed("a request has 1 to 1024 words"));
    }
    let mut words = Vec::with_capacity(count);
    for _ in 0..count {
        let length = take_number(&mut rest, b"$", "expected '$'")?;
        if length > MAX_REQUEST_BYTES.saturating_sub(input.len() - rest.len()) {
            return Err(NoRequest::Malformed("the request is larger than 1 MiB"));
        }
        words.push(rest.split_off(..length).ok_or(NoRequest::Incomplete)?);
        take(&mut rest, b"\r\n", "a word is longer than it says")?;
    }
    Ok(Request { words, bytes: &input[..input.len() - rest.len()] })
}

fn take(rest: &mut &[u8], expected: &[u8], otherwise: &'static str) -> Result<(), NoRequest> {
    match rest.strip_prefix(expected) {
        Some(after) => *rest = after,
        None if expected.starts_with(rest) => return Err(NoRequest::Incomplete),
        None => return Err(NoRequest::Malformed(otherwise)),
    }
    Ok(())
}

fn take_number(rest: &mut &[u8], mark: &[u8], otherwise: &'static str) -> Result<usize, NoRequest> {
    const INVALID: &str = "invalid length";
    take(rest, mark, otherwise)?;
    let length = rest.iter().take(MAX_DIGITS).take_while(|byte| byte.is_ascii_digit()).count();
    let digits;
    (digits, *rest) = rest.split_at(length);
    take(rest, b"\r\n", INVALID)?;
    integer(digits).ok_or(NoRequest::Malformed(INVALID))
}

pub fn integer<T: std::str::FromStr>(digits: &[u8]) -> Option<T> {
    str::from_utf8(digits).ok()?.parse().ok()
}

pub enum Reply<'a> {
    Status(&'static str),
    Error(&'a str),
    Integer(i64),
    Value(&'a [u8]),
    Nothing,
}

impl Reply<'_> {
    pub fn write_to(&self, output: &mut Vec<u8>) {
        let written = match self {
            Self::Status(status) => write!(output, "+{status}"),
            Self::Error(message) => write!(output, "-ERR {message}"),
            Self::Integer(number) => write!(output, ":{number}"),
            Self::Value(value) => {
                write!(output, "${}\r\n", value.len()).and(output.write_all(value))
            }
            Self::Nothing => write!(output, "$-1"),
        };
        written.and(output.write_all(b"\r\n")).expect("a vector takes every write");
    }
}
