//! The command's standard output and standard error. Of a long one, only both ends are kept.

use std::collections::VecDeque;
use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use rustix::event::{PollFd, PollFlags};
use rustix::io::Errno;

const KEPT_AT_EACH_END: usize = 512 << 10;
const PIPE_SIZE: usize = 64 << 10;

pub struct Output {
    captures: [Capture; 2],
    relays: bool,
    buffer: Vec<u8>,
}

#[derive(Default)]
struct Capture {
    /// `None` once every writer has closed it.
    pipe: Option<File>,
    head: Vec<u8>,
    tail: VecDeque<u8>,
    length: usize,
    /// Of all after the head, so that outputs still differ if they do only in the middle.
    checksum: DefaultHasher,
}

impl Output {
    pub fn new(pipes: [OwnedFd; 2], relays: bool) -> io::Result<Self> {
        pipes.iter().try_for_each(|pipe| rustix::io::ioctl_fionbio(pipe, true))?;
        let captures = pipes.map(|pipe| Capture { pipe: Some(pipe.into()), ..Capture::default() });
        Ok(Self { captures, relays, buffer: vec![0; PIPE_SIZE] })
    }

    pub fn pipes(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.captures.iter().filter_map(|capture| Some(capture.pipe.as_ref()?.as_fd()))
    }

    /// Reads once from each pipe, and returns whether there was anything.
    pub fn read(&mut self) -> bool {
        let mut has_read = false;
        for (capture, stream) in
            self.captures.iter_mut().zip([io::stdout().as_fd(), io::stderr().as_fd()])
        {
            let Some(Ok(length)) = capture.pipe.as_mut().map(|pipe| pipe.read(&mut self.buffer))
            else {
                continue;
            };
            has_read |= length > 0;
            if !self.relays {
                capture.keep(&self.buffer[..length]);
            }
            // If our own reader has gone, the command finds that its reader has.
            if length == 0 || (self.relays && relay(stream, &self.buffer[..length]).is_err()) {
                capture.pipe = None;
            }
        }
        has_read
    }

    pub fn finish(mut self) -> [String; 2] {
        /// A writer that could not be killed must not keep us here.
        const MAX_LAST_READS: usize = 32;
        (0..MAX_LAST_READS).take_while(|_| self.read()).count();
        self.captures.map(Capture::into_text)
    }
}

/// Whoever shares the descriptor may have made it non-blocking.
fn relay(to: BorrowedFd, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match rustix::io::write(to, bytes) {
            Ok(written) => bytes = &bytes[written..],
            Err(Errno::AGAIN | Errno::INTR) => {
                _ = rustix::event::poll(&mut [PollFd::new(&to, PollFlags::OUT)], None)
            }
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}

impl Capture {
    fn keep(&mut self, bytes: &[u8]) {
        let (head, rest) = bytes.split_at(bytes.len().min(KEPT_AT_EACH_END - self.head.len()));
        self.head.extend(head);
        self.checksum.write(rest);
        self.tail.extend(rest);
        self.tail.drain(..self.tail.len().saturating_sub(KEPT_AT_EACH_END));
        self.length += bytes.len();
    }

    fn into_text(mut self) -> String {
        if let left_out @ 1.. = self.length - self.head.len() - self.tail.len() {
            let checksum = self.checksum.finish();
            self.head
                .extend(format!("\n[{left_out} bytes left out, checksum {checksum:x}]\n").bytes());
        }
        self.head.extend(self.tail);
        String::from_utf8_lossy(&self.head).into_owned()
    }
}
