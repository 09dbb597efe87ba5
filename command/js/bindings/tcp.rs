//! TCP listeners and streams, and host name lookup.

use std::cell::RefCell;
use std::ffi::{CStr, CString};
use std::io;
use std::net::{IpAddr, SocketAddr, SocketAddrV6};
use std::time::Duration;

use rquickjs::convert::List;
use rquickjs::{ArrayBuffer, IntoJs};
use rustix::io::Errno;
use slab::Slab;

use super::{Exports, errno, with_bytes};
use crate::js::async_context::{self, Callback};
use crate::js::realm::{self, call, describe};
use crate::js::{Bytes, Ctx, Function, Result, Value};
use phaseloop::phases::{EventLoop, Incoming, ListenOptions, Listener, Stream};

type Endpoint = List<(String, u16)>;

#[derive(Clone, Copy)]
enum Handle {
    Listener(Listener),
    Stream(Stream),
}

/// A handle's events run in the `AsyncLocalStorage` frame in which it was made.
type Frame = Option<Value>;

/// JavaScript refers to a handle by its index plus one, and stops using that once it closes it.
#[derive(Default)]
struct Handles(RefCell<Slab<(Handle, Frame)>>);

fn with_handles<R>(action: impl FnOnce(&mut Slab<(Handle, Frame)>) -> R) -> R {
    action(&mut realm::current().state::<Handles>().0.borrow_mut())
}

fn register(handle: Handle) -> usize {
    with_handles(|handles| handles.insert((handle, async_context::frame()))) + 1
}

fn find(number: usize) -> Option<Handle> {
    with_handles(|handles| handles.get(number.wrapping_sub(1)).map(|(handle, _)| *handle))
}

fn in_frame_of(number: usize, callback: Function) -> Result<Function> {
    let frame = with_handles(|handles| handles.get(number.wrapping_sub(1))?.1.clone());
    async_context::bind(frame, callback)
}

fn stream(number: usize) -> io::Result<Stream> {
    match find(number) {
        Some(Handle::Stream(stream)) => Ok(stream),
        _ => Err(Errno::BADF.into()),
    }
}

/// A value, or else a negative error number, or else the message of an error that has no number.
struct Outcome<T>(io::Result<T>);

impl<T: IntoJs<'static>> IntoJs<'static> for Outcome<T> {
    fn into_js(self, ctx: &Ctx) -> Result<Value> {
        match self.0 {
            Ok(value) => value.into_js(ctx),
            Err(error) if error.raw_os_error().is_some() => errno::of(&error).into_js(ctx),
            Err(error) => error.to_string().into_js(ctx),
        }
    }
}

fn status(result: io::Result<()>) -> Outcome<i32> {
    Outcome(result.map(|()| 0))
}

fn completion(Callback(callback): Callback) -> impl FnOnce(io::Result<()>) {
    move |result| call(&callback, (status(result),))
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("listen", listen)?;
    exports.function("connect", |to, from, on_connect| Outcome(connect(to, from, on_connect)))?;
    exports.function("lookup", lookup)?;
    exports.function("read", read)?;
    exports.function("setReading", |number, is_reading: bool| {
        _ = stream(number).map(if is_reading { Stream::resume } else { Stream::pause })
    })?;
    exports.function("tryWrite", |number, bytes: Bytes| {
        Outcome(stream(number).and_then(|stream| with_bytes(&bytes, |b| stream.try_write(b))))
    })?;
    exports.function("write", |number, bytes: Bytes, on_written| {
        describe("write");
        let bytes = with_bytes(&bytes, <[u8]>::to_vec);
        status(stream(number).and_then(|stream| stream.write(bytes, completion(on_written))))
    })?;
    exports.function("shutdown", |number, on_shutdown| {
        describe("shutdown");
        status(stream(number).and_then(|stream| stream.shutdown(completion(on_shutdown))))
    })?;
    exports.function("unsent", |number| stream(number).map_or(0, Stream::unsent))?;
    exports.function("close", close)?;
    exports.function("address", address)?;
    exports.function("setRef", |number, referenced| match find(number) {
        Some(Handle::Listener(listener)) => listener.set_ref(referenced),
        Some(Handle::Stream(stream)) => stream.set_ref(referenced),
        None => {}
    })?;
    // Node, too, ignores an option that a socket refuses.
    exports.function("setNoDelay", |number, nodelay| {
        _ = stream(number).and_then(|stream| stream.set_nodelay(nodelay))
    })?;
    exports.function("setKeepAlive", |number, enabled: bool, seconds: u32| {
        let initial_delay = enabled.then(|| Duration::from_secs(seconds.into()));
        _ = stream(number).and_then(|stream| stream.set_keepalive(initial_delay))
    })
}

fn parse(List((ip, port)): Endpoint) -> io::Result<SocketAddr> {
    let (ip, zone) = ip.split_once('%').unwrap_or((&ip, ""));
    Ok(match ip.parse().map_err(|_| Errno::INVAL)? {
        // The system ignores the zone of any other address.
        IpAddr::V6(ip) if ip.is_unicast_link_local() => {
            SocketAddrV6::new(ip, port, 0, interface_index(zone)).into()
        }
        ip => SocketAddr::new(ip, port),
    })
}

/// As in libuv, a name that no interface has counts as no zone.
fn interface_index(name: &str) -> u32 {
    // SAFETY: the call only reads the string.
    CString::new(name).map_or(0, |name| unsafe { libc::if_nametoindex(name.as_ptr()) })
}

/// The IP address, with its zone if it has one.
fn host_of(address: SocketAddr) -> String {
    let mut name = [0u8; libc::IF_NAMESIZE];
    if let SocketAddr::V6(address) = address
        && address.scope_id() != 0
    {
        // SAFETY: the buffer has room for any name. A failure leaves it empty.
        unsafe { libc::if_indextoname(address.scope_id(), name.as_mut_ptr().cast()) };
    }
    match CStr::from_bytes_until_nul(&name).map(CStr::to_string_lossy) {
        Ok(zone) if !zone.is_empty() => format!("{}%{zone}", address.ip()),
        _ => address.ip().to_string(),
    }
}

fn listen(
    at: Endpoint,
    backlog: u32,
    reuse_port: bool,
    ipv6_only: bool,
    Callback(on_connection): Callback,
) -> Outcome<usize> {
    let options = ListenOptions::new().backlog(backlog).reuse_port(reuse_port).ipv6_only(ipv6_only);
    let accept = move |_, stream| call(&on_connection, (register(Handle::Stream(stream)),));
    let listener = parse(at).and_then(|at| {
        describe("connection");
        EventLoop::current().listen(at, options, accept)
    });
    Outcome(listener.map(|listener| register(Handle::Listener(listener))))
}

fn connect(to: Endpoint, from: Option<Endpoint>, on_connect: Callback) -> io::Result<usize> {
    let (to, from) = (parse(to)?, from.map(parse).transpose()?);
    let on_connect = move |_, result| completion(on_connect)(result);
    describe("connect");
    Ok(register(Handle::Stream(match from {
        Some(from) => EventLoop::current().connect_from(from, to, on_connect),
        None => EventLoop::current().connect(to, on_connect),
    })))
}

fn lookup(host: String, Callback(on_found): Callback) {
    describe("lookup");
    EventLoop::current().lookup(&host, move |found| {
        let found = found.map(|ips| Vec::from_iter(ips.iter().map(IpAddr::to_string)));
        call(&on_found, (Outcome(found),));
    });
}

fn read(number: usize, on_read: Function) -> Result {
    let Ok(stream) = stream(number) else { return Ok(()) };
    let on_read = in_frame_of(number, on_read)?;
    describe("read");
    stream.read(move |incoming| match incoming {
        Incoming::Data(bytes) => {
            let copy = ArrayBuffer::new_copy(on_read.ctx().clone(), bytes);
            realm::throw_if_failed(copy.and_then(|copy| on_read.call((copy,))));
        }
        Incoming::End => call(&on_read, (0,)),
        Incoming::Error(error) => call(&on_read, (status(Err(error)),)),
    });
    Ok(())
}

fn close(number: usize, with_reset: bool, on_close: Function) -> Result {
    let on_close = in_frame_of(number, on_close)?;
    let on_close = move || call(&on_close, ());
    describe("close");
    match with_handles(|handles| handles.try_remove(number.wrapping_sub(1)))
        .map(|(handle, _)| handle)
    {
        Some(Handle::Listener(listener)) => listener.close(on_close),
        Some(Handle::Stream(stream)) if with_reset => stream.reset(on_close),
        Some(Handle::Stream(stream)) => stream.close(on_close),
        // A socket that has not begun to connect has no stream, but must still close in the close
        // phase.
        None => EventLoop::current().on_wakeup(|_| {}).close(on_close),
    }
    Ok(())
}

fn address(number: usize, of_peer: bool) -> Option<Endpoint> {
    let address = match find(number)? {
        Handle::Listener(listener) => listener.local_addr(),
        Handle::Stream(stream) if of_peer => stream.peer_addr(),
        Handle::Stream(stream) => stream.local_addr(),
    };
    address.ok().map(|address| List((host_of(address), address.port())))
}
