//! The daemon under test. A client's first line picks a service. `service.js` offers the same.

use std::cell::{Cell, RefCell};
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use phaseloop::net::{self, Socket};
use phaseloop::process::{self, Signal};
use phaseloop::{EventLoop, set_interval, set_timeout};

use crate::support::{ANY_PORT, HUGE, PERIOD, pattern};

pub const DOWNLOAD_CHUNK: usize = PERIOD * 256;
/// Just over 128 MiB.
pub const DOWNLOAD_CHUNKS: usize = 2089;

thread_local! {
    static OPEN: Cell<isize> = const { Cell::new(0) };
    static UNANSWERED: Cell<isize> = const { Cell::new(0) };
    static SIGNALS: Cell<usize> = const { Cell::new(0) };
    static ERRORS: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
}

pub fn serve() {
    // Rust starts a program with SIGPIPE ignored. Here it kills, as it does by default.
    let always = Arc::new(AtomicBool::new(true));
    signal_hook::flag::register_conditional_default(signal_hook::consts::SIGPIPE, always).unwrap();
    let main = || {
        let server = net::create_server(accept).allow_half_open(true).listen(ANY_PORT);
        server.on_listening(|server| println!("{}", server.local_addr().unwrap()));
        process::on_signal(Signal::TERM, move |_| server.close()).unwrap();
        process::on_signal(Signal::USR2, |_| SIGNALS.set(SIGNALS.get() + 1)).unwrap();
    };
    phaseloop::run(main).unwrap();
    assert_eq!((OPEN.get(), UNANSWERED.get()), (0, 0), "a close or write callback is missing");
}

fn code(error: &io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::AddrInUse => "EADDRINUSE",
        ErrorKind::BrokenPipe => "EPIPE",
        ErrorKind::ConnectionRefused => "ECONNREFUSED",
        ErrorKind::ConnectionReset => "ECONNRESET",
        _ => panic!("unexpected: {error}"),
    }
}

fn watch(socket: Socket) -> Socket {
    OPEN.set(OPEN.get() + 1);
    socket.on_error(|_, error| ERRORS.with_borrow_mut(|errors| errors.push(code(error))));
    socket.on_close(|_, _| OPEN.set(OPEN.get() - 1))
}

fn send(socket: Socket, bytes: impl AsRef<[u8]>) -> bool {
    UNANSWERED.set(UNANSWERED.get() + 1);
    socket.write_then(bytes, |_| UNANSWERED.set(UNANSWERED.get() - 1))
}

fn reply(socket: Socket, text: impl AsRef<[u8]>) {
    send(socket, text);
    socket.end();
}

type OnData = fn(Socket, &[u8]);

fn accept(socket: Socket) {
    let (mut line, mut service) = (String::new(), None::<OnData>);
    watch(socket).on_data(move |socket, mut bytes| {
        while let (None, Some((&byte, rest))) = (service, bytes.split_first()) {
            bytes = rest;
            match byte {
                b'\n' => service = Some(start(socket, &std::mem::take(&mut line))),
                _ => line.push(byte.into()),
            }
        }
        if let Some(on_data) = service.filter(|_| !bytes.is_empty()) {
            on_data(socket, bytes);
        }
    });
}

fn start(socket: Socket, line: &str) -> OnData {
    match line.split_once(' ').unwrap_or((line, "")) {
        ("echo", _) => {
            socket.on_drain(Socket::resume).on_end(Socket::end);
            return |socket, bytes| {
                if !send(socket, bytes) {
                    socket.pause();
                }
            };
        }
        ("read-slowly", _) => {
            send(socket.on_end(Socket::end), "!");
            return |_, _| EventLoop::current().busy_wait(Duration::from_millis(1));
        }
        ("download", _) => download(socket),
        ("burst", _) => {
            for length in [HUGE / PERIOD * PERIOD, PERIOD, PERIOD] {
                send(socket, pattern(length));
            }
        }
        ("write-repeatedly", _) => {
            let timer = set_interval(Duration::from_millis(1), move |_| _ = send(socket, "x"));
            socket.on_close(move |_, _| timer.clear());
        }
        ("sleep", ms) => {
            set_timeout(Duration::from_millis(ms.parse().unwrap()), move || reply(socket, "awake"));
        }
        ("connect", address) => {
            let client = watch(net::connect(address));
            send(client, "early");
            client.on_close(move |_, _| socket.end());
        }
        ("listen", address) => {
            let server = net::create_server(drop).listen(address);
            server.on_error(move |_, error| reply(socket, code(error)));
        }
        ("errors", _) => reply(socket, ERRORS.take().join(" ")),
        ("signals", _) => reply(socket, SIGNALS.get().to_string()),
        ("outstanding", _) => reply(socket, format!("{} {}", OPEN.get() - 1, UNANSWERED.get())),
        _ => panic!("no such service: {line}"),
    }
    |_, _| {}
}

fn download(socket: Socket) {
    let (chunk, mut left) = (pattern(DOWNLOAD_CHUNK), DOWNLOAD_CHUNKS);
    let mut fill = move |socket: Socket| {
        while left > 0 {
            left -= 1;
            if !send(socket, &chunk) {
                return;
            }
        }
        socket.end();
    };
    fill(socket);
    socket.on_drain(fill);
}
