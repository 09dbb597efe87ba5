//! Where a script's standard output and error go.

use std::io;
use std::os::fd::BorrowedFd;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stream {
    Out,
    Err,
}

pub(crate) trait Stdio {
    /// Writes all of `bytes` before it returns, so that nothing is lost to an exit.
    fn write(&self, stream: Stream, bytes: &[u8]) -> io::Result<()>;

    /// Like `write`, but a failure part of the way gives the count of what went before it.
    fn write_some(&self, stream: Stream, bytes: &[u8]) -> io::Result<usize> {
        self.write(stream, bytes).map(|()| bytes.len())
    }

    fn is_terminal(&self, _: Stream) -> bool {
        false
    }

    /// Prints a message from phaseloop itself on standard error.
    fn print_error(&self, message: &str) {
        let _ = self.write(Stream::Err, format!("phaseloop: {message}\n").as_bytes());
    }
}

/// The standard output and error of the process, unbuffered.
pub(crate) struct Inherited;

fn descriptor(stream: Stream) -> BorrowedFd<'static> {
    match stream {
        Stream::Out => rustix::stdio::stdout(),
        Stream::Err => rustix::stdio::stderr(),
    }
}

impl Stdio for Inherited {
    fn write(&self, stream: Stream, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            bytes = &bytes[self.write_some(stream, bytes)?..];
        }
        Ok(())
    }

    fn write_some(&self, stream: Stream, bytes: &[u8]) -> io::Result<usize> {
        let (descriptor, mut done) = (descriptor(stream), 0);
        while done < bytes.len() {
            match rustix::io::write(descriptor, &bytes[done..]) {
                Ok(written) => done += written,
                Err(Errno::INTR) => {}
                // Another process may have made the pipe non-blocking. If the poll fails, the next
                // write reports why.
                Err(Errno::AGAIN) => {
                    _ = poll(&mut [PollFd::new(&descriptor, PollFlags::OUT)], None)
                }
                Err(_) if done > 0 => break,
                Err(error) => return Err(error.into()),
            }
        }
        Ok(done)
    }

    fn is_terminal(&self, stream: Stream) -> bool {
        rustix::termios::isatty(descriptor(stream))
    }
}
