use std::cell::RefCell;
use std::io::Read;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use phaseloop::EventLoop;
use phaseloop::net::{self, Socket};

pub const ANY_PORT: &str = "127.0.0.1:0";
pub const TIMEOUT: Duration = Duration::from_secs(30);
/// More than the kernel's buffers hold, so writing it has to wait.
pub const HUGE: usize = 32 << 20;

thread_local! {
    static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

pub fn log(line: impl Into<String>) {
    LOG.with_borrow_mut(|log| log.push(line.into()));
}

pub fn log_result(name: &'static str) -> impl FnOnce(std::io::Result<()>) {
    move |result| log(format!("{name} {}", if result.is_ok() { "ok" } else { "failed" }))
}

pub fn log_events(socket: Socket) -> Socket {
    socket
        .on_end(|_| log("end"))
        .on_finish(|_| log("finish"))
        .on_error(|_, error| log(format!("error {:?}", error.kind())))
        .on_close(|_, had_error| log(format!("close {had_error}")))
}

pub fn log_data(socket: Socket) -> Socket {
    socket.on_data(|_, bytes| log(format!("data {}", String::from_utf8_lossy(bytes))))
}

fn run_on(event_loop: EventLoop, main: impl FnOnce()) -> String {
    event_loop.set_timeout(TIMEOUT, || panic!("stuck after {:?}", LOG.take())).unref();
    event_loop.run_main(main).unwrap();
    LOG.take().join(", ")
}

/// Returns what was logged.
pub fn run(main: impl FnOnce()) -> String {
    run_on(EventLoop::new().unwrap(), main)
}

#[track_caller]
pub fn expect_on_both_drivers(expected: &str, main: impl Fn()) {
    assert_eq!(run(&main), expected, "on real sockets");
    assert_eq!(run_on(EventLoop::simulated(), &main), expected, "in the simulation");
}

/// One connection with both ends on this loop. The client is not connected yet.
pub fn pair(on_accepted: impl Fn(Socket) + 'static, with_client: impl FnOnce(Socket) + 'static) {
    net::create_server(on_accepted).listen(ANY_PORT).on_listening(|server| {
        let client = net::connect(server.local_addr().unwrap());
        client.on_close(move |_, _| server.close());
        with_client(client);
    });
}

pub fn std_client(address: SocketAddr) -> TcpStream {
    let stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(TIMEOUT)).unwrap();
    stream.set_write_timeout(Some(TIMEOUT)).unwrap();
    stream
}

/// Serves one client on another thread.
pub fn std_server<T: Send + 'static>(
    serve: impl FnOnce(TcpStream) -> T + Send + 'static,
) -> (SocketAddr, JoinHandle<T>) {
    let listener = TcpListener::bind(ANY_PORT).unwrap();
    let address = listener.local_addr().unwrap();
    let thread = thread::spawn(move || {
        let (stream, _) = listener.accept().unwrap();
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        serve(stream)
    });
    (address, thread)
}

/// A port that refuses connections, and stays ours for as long as the socket is kept.
pub fn refusing_port() -> (SocketAddr, socket2::Socket) {
    let socket = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    socket.bind(&ANY_PORT.parse::<SocketAddr>().unwrap().into()).unwrap();
    (socket.local_addr().unwrap().as_socket().unwrap(), socket)
}

pub fn read_all(mut stream: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    bytes
}

pub fn reset(stream: TcpStream) {
    socket2::SockRef::from(&stream).set_linger(Some(Duration::ZERO)).unwrap();
}

/// Test bytes whose period divides no buffer size, so that a lost or repeated chunk is noticed.
pub fn pattern(length: usize) -> Vec<u8> {
    let mut bytes = Vec::from_iter(0..251).repeat(length / 251 + 1);
    bytes.truncate(length);
    bytes
}
