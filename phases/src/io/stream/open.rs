//! Streams on descriptors that were opened elsewhere.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::rc::Rc;
use std::sync::Arc;

use rustix::io::Errno;

use super::Stream;
use crate::driver::{AnySocket, Os, Readiness, Socket, Token};
use crate::event_loop::EventLoop;
use crate::io::READ_SIZE;
use crate::{Source, describe_next};

type Open = fn(&Os, OwnedFd, Token) -> io::Result<AnySocket>;

impl EventLoop {
    /// Takes over a connected stream socket, one end of a pipe, or a terminal, and makes it
    /// non-blocking. A file will do too: it is read on the pool, and written to at once.
    ///
    /// ```
    /// # use phaseloop_phases::{EventLoop, RunMode};
    /// let (event_loop, (_reader, writer)) = (EventLoop::new()?, std::io::pipe()?);
    /// let stream = event_loop.open_stream(writer)?;
    /// stream.write(b"hello".to_vec(), move |_| stream.close(|| {}))?;
    /// event_loop.run(RunMode::Default)?;
    /// # Ok::<(), phaseloop_phases::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It is another kind of socket, the system refused to poll it, or the loop is simulated.
    pub fn open_stream(&self, fd: impl Into<OwnedFd>) -> io::Result<Stream> {
        self.open_with("a stream on a real descriptor", fd.into().as_fd(), Os::open_stream)
    }

    /// A stream to read standard input from, whatever that is. It is left blocking, for the sake of
    /// the shell and of other processes that share it, and closing the stream does not close it.
    ///
    /// # Errors
    ///
    /// The system refused, or the loop is simulated.
    pub fn open_stdin(&self) -> io::Result<Stream> {
        self.open_with("standard input", io::stdin().as_fd(), Os::open_shared_input)
    }

    fn open_with(&self, what: &str, fd: BorrowedFd<'_>, open: Open) -> io::Result<Stream> {
        let token = self.next_stream_token();
        match open(self.0.driver.os(what)?, fd.try_clone_to_owned()?, token) {
            Err(error) if Errno::from_io_error(&error) == Some(Errno::PERM) => {
                let (file, slot) =
                    (File::from(fd.try_clone_to_owned()?), self.streams().next_slot());
                let file = PooledFile { file: Arc::new(file), slot, chunk: Rc::default() };
                let stream = self.add_stream(AnySocket::boxed(file));
                self.note_stream_ready(slot, Readiness::READABLE);
                Ok(stream)
            }
            opened => Ok(self.add_stream(opened?)),
        }
    }
}

/// A file cannot be polled and may be slow, so a read starts a pool job and "would block" until that
/// is done.
struct PooledFile {
    file: Arc<File>,
    slot: u32,
    chunk: Rc<RefCell<Chunk>>,
}

#[derive(Default)]
enum Chunk {
    #[default]
    NotRequested,
    Requested,
    Read(io::Result<Vec<u8>>),
}

impl PooledFile {
    fn request_chunk(&self) {
        let (file, chunk, slot) = (Arc::clone(&self.file), Rc::clone(&self.chunk), self.slot);
        let read = move || {
            let mut bytes = vec![0; READ_SIZE];
            let length = (&*file).read(&mut bytes)?;
            bytes.truncate(length);
            Ok(bytes)
        };
        describe_next(|| Source::new("", 0).label("read a file as a stream"));
        EventLoop::current().queue_work(read, move |result| {
            chunk.replace(Chunk::Read(result));
            // If another stream has the slot by now, this is a spurious event, which is harmless.
            EventLoop::current().note_stream_ready(slot, Readiness::READABLE);
        });
    }
}

impl Socket for PooledFile {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.chunk.replace(Chunk::Requested) {
            Chunk::NotRequested => self.request_chunk(),
            Chunk::Requested => {}
            Chunk::Read(result) => {
                self.chunk.take();
                return result?.as_slice().read(buffer);
            }
        }
        Err(io::ErrorKind::WouldBlock.into())
    }

    fn may_have_stopped_short(&self) -> bool {
        true
    }

    fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        (&*self.file).write(bytes)
    }

    fn shutdown(&self) -> io::Result<()> {
        Err(Errno::NOTSOCK.into())
    }

    fn share_fd(&mut self) -> io::Result<Rc<dyn AsFd>> {
        Ok(Rc::new(Arc::clone(&self.file)))
    }
}
