//! What the Rust benchmark programs share. Each is run as `PROGRAM WORK COUNT`.

use std::time::Duration;

pub const RESPONSE: &[u8] =
    b"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: 14\r\n\r\nHello, world!\n";
const END_OF_REQUEST: &[u8] = b"\r\n\r\n";

pub fn work_and_count() -> (String, u64) {
    let argument = |index| std::env::args().nth(index);
    (
        argument(1).expect("the name of a work"),
        argument(2).map_or(0, |count| count.parse().expect("a count")),
    )
}

/// 1 to 100 ms, evenly mixed.
pub fn delay(index: u64) -> Duration {
    Duration::from_millis(1 + index % 100)
}

/// Finds the blank lines that end requests, as `hello_http` does.
#[derive(Default)]
pub struct Requests {
    matched: usize,
}

impl Requests {
    pub fn count_in(&mut self, bytes: &[u8]) -> usize {
        let mut count = 0;
        for &byte in bytes {
            let goes_on = byte == END_OF_REQUEST[self.matched];
            self.matched = if goes_on { self.matched + 1 } else { usize::from(byte == b'\r') };
            if self.matched == END_OF_REQUEST.len() {
                (self.matched, count) = (0, count + 1);
            }
        }
        count
    }
}
