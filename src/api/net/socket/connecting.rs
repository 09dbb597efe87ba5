//! Connects to each address of the host in turn, until one answers.

use std::io;
use std::net::SocketAddr;
use std::panic::Location;
use std::rc::Rc;
use std::vec;

use phaseloop_phases::{EventLoop, Stream};

use super::{CloseKind, Connection, Flag, Options, Socket};
use crate::api::events::{Event, finally};
use crate::net::address::{Address, no_address};
use crate::net::async_stream::OnConnect;
use crate::net::label_next;

/// Starts to connect, like `net.connect`. The socket can be written to and ended at once. A host
/// name is looked up on the pool, and its addresses are tried one after the other. For a Unix
/// socket, pass a `Path` or `"unix:PATH"`.
///
/// ```no_run
/// phaseloop::run(|| {
///     phaseloop::net::connect("localhost:7000")
///         .on_connect(|socket| socket.end())
///         .on_error(|_, error| eprintln!("{error}"));
/// })?;
/// # Ok::<(), phaseloop::Error>(())
/// ```
#[track_caller]
pub fn connect(address: impl Into<Address>) -> Socket {
    let connection = Connection::new(Location::caller());
    connection.optional_or_default().connecting.change(|options| *options = Options::default());
    let socket = connection.handle();
    let address = address.into();
    if let Some(path) = address.unix_path() {
        let rest = Candidates::default();
        connection.try_with(rest, |event_loop, then| event_loop.connect_unix(path, then));
        return socket;
    }
    address.resolve(Location::caller(), "start connecting", move |found| match found {
        _ if connection.flags.has(Flag::Closing) => {}
        _ if connection.is_destroyed() => {
            connection.close(&EventLoop::current(), CloseKind::Orderly, None)
        }
        Ok(addresses) => connection.try_next(addresses.into_iter()),
        Err(error) => connection.destroy(Some(error)),
    });
    socket
}

type Candidates = vec::IntoIter<SocketAddr>;

impl Connection {
    fn try_next(self: Rc<Self>, mut candidates: Candidates) {
        let Some(address) = candidates.next() else { return self.destroy(Some(no_address())) };
        self.try_with(candidates, |event_loop, then| event_loop.connect(address, then));
    }

    fn try_with(
        self: Rc<Self>,
        rest: Candidates,
        start: impl FnOnce(&EventLoop, OnConnect) -> Stream,
    ) {
        let connection = Rc::clone(&self);
        let then = move |stream, result| connection.after_connect(stream, result, rest);
        label_next(self.site_of(Event::Connect), "connect");
        let stream = start(&EventLoop::current(), Box::new(then));
        stream.set_ref(!self.flags.has(Flag::Unreferenced));
        self.stream.set(Some(stream));
    }

    fn after_connect(self: Rc<Self>, stream: Stream, result: io::Result<()>, rest: Candidates) {
        match result {
            _ if self.is_destroyed() => {}
            Ok(()) => {
                self.note_activity();
                if let Some(options) =
                    self.optional().and_then(|optional| optional.connecting.take())
                {
                    options.apply(stream);
                }
                let emit_events =
                    || finally(|| self.emit(Event::Connect), || self.emit(Event::Ready));
                finally(emit_events, || {
                    self.shut_down_if_flushed();
                    self.start_reading();
                });
            }
            Err(error) if rest.as_slice().is_empty() => self.destroy(Some(error)),
            Err(_) => {
                label_next(self.site_of(Event::Connect), "failed attempt");
                stream.close(|| {});
                self.try_next(rest);
            }
        }
    }
}
