//! Sockets on streams that are open already.

use std::io;
use std::os::fd::OwnedFd;
use std::panic::Location;

use phaseloop_phases::{EventLoop, Stream};
use rustix::fs::{OFlags, fcntl_getfl};

use super::{Connection, Socket};
use crate::net::Site;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Both,
    Read,
    /// Like `Read`, but nothing is read unless data is flowing.
    ReadOnDemand,
    Write,
}

impl Socket {
    /// Takes over a connected TCP or Unix socket, one end of a pipe, or a terminal, and makes it
    /// non-blocking. What goes one way only is destroyed once that direction has ended.
    ///
    /// ```
    /// # use phaseloop::net::Socket;
    /// let (reader, writer) = std::io::pipe()?;
    /// phaseloop::run(|| {
    ///     Socket::from_std(reader).unwrap().on_data(|_, bytes| assert_eq!(bytes, b"hello"));
    ///     let writer = Socket::from_std(writer).unwrap();
    ///     writer.write("hello");
    ///     writer.end();
    /// })?;
    /// # Ok::<(), phaseloop::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It is another kind of socket, the system refused, or the loop is simulated.
    #[track_caller]
    pub fn from_std(stream: impl Into<OwnedFd>) -> io::Result<Self> {
        let fd = stream.into();
        let direction = match fcntl_getfl(&fd)? & OFlags::ACCMODE {
            OFlags::RDONLY => Direction::Read,
            OFlags::WRONLY => Direction::Write,
            _ => Direction::Both,
        };
        Ok(Self::open(EventLoop::current().open_stream(fd)?, direction, Location::caller()))
    }

    pub(crate) fn open(stream: Stream, direction: Direction, site: Site) -> Self {
        let connection = Connection::new(site);
        connection.stream.set(Some(stream));
        if matches!(direction, Direction::Read | Direction::ReadOnDemand) {
            connection.disable_writing();
        }
        // Even if it never runs, the read callback is what owns the connection.
        connection.start_reading();
        connection.limit_reading(direction);
        connection.handle()
    }
}
