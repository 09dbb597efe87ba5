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

    /// A message of our own.
    fn complain(&self, message: &str) {
        let _ = self.write(Stream::Err, format!("phaseloop: {message}\n").as_bytes());
    }
}

/// The process's own, unbuffered.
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
                // Whoever shares the pipe may have made it non-blocking. The write tells of any fault.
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
