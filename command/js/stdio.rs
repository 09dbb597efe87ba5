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
        let descriptor = descriptor(stream);
        while !bytes.is_empty() {
            match rustix::io::write(descriptor, bytes) {
                Ok(written) => bytes = &bytes[written..],
                Err(Errno::INTR) => {}
                // Another process may have made the pipe non-blocking. If the poll fails, the next
                // write reports why.
                Err(Errno::AGAIN) => {
                    _ = poll(&mut [PollFd::new(&descriptor, PollFlags::OUT)], None)
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    fn is_terminal(&self, stream: Stream) -> bool {
        rustix::termios::isatty(descriptor(stream))
    }
}
