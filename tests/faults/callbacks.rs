//! Callbacks that panic, close each other's handles, or run or drop the loop.

use std::cell::{Cell, RefCell};
use std::io::Write;
use std::net::{Shutdown, TcpStream};
use std::process::Command;
use std::rc::Rc;
use std::sync::{Arc, Barrier};
use std::time::Duration;

use phaseloop::phases::{
    FdWatcher, Incoming, Interest, ListenOptions, Listener, Source, Stream, UdpOptions, Watcher,
    describe_next,
};
use phaseloop::{Error, EventLoop, RunMode};
use signal_hook::consts::SIGUSR1;

use crate::support::*;

thread_local! {
    static CALLS: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
    static PANIC_IN: Cell<&'static str> = const { Cell::new("") };
}

fn called(kind: &'static str) {
    CALLS.with_borrow_mut(|calls| calls.push(kind));
    assert!(PANIC_IN.get() != kind, "{kind}");
}

fn sorted_calls() -> Vec<&'static str> {
    let mut calls = CALLS.take();
    calls.sort_unstable();
    calls
}

fn loop_with_timeout() -> EventLoop {
    let event_loop = EventLoop::new().unwrap();
    event_loop.set_timeout(TIMEOUT, || std::process::exit(2)).unref();
    event_loop
}

fn listen(
    event_loop: &EventLoop,
    on_connection: impl FnMut(Listener, Stream) + 'static,
) -> Listener {
    event_loop.listen(ANY_PORT.parse().unwrap(), ListenOptions::new(), on_connection).unwrap()
}

fn client_of(listener: Listener) -> TcpStream {
    let client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    client.set_read_timeout(Some(TIMEOUT)).unwrap();
    client
}

/// Connections that the loop has accepted and does not read yet.
fn pairs(event_loop: &EventLoop, count: usize) -> (Vec<Stream>, Vec<TcpStream>) {
    let streams = Rc::new(RefCell::new(Vec::new()));
    let accepted = Rc::clone(&streams);
    let listener = listen(event_loop, move |_, stream| accepted.borrow_mut().push(stream));
    let clients = Vec::from_iter((0..count).map(|_| client_of(listener)));
    while streams.borrow().len() < count {
        event_loop.run(RunMode::Once).unwrap();
    }
    listener.close(|| {});
    (streams.take(), clients)
}

const KINDS: &str = "before-exit cancelled-write check child connect connection data datagram \
    descriptor end exit idle immediate interval job listener-close lookup microtask prepare send \
    shutdown signal stream-close tick timer udp-close wakeup wakeup-close write";

/// Makes one call of each of the [`KINDS`], and sends "pong" to a plain socket on the way.
fn run_every_kind(event_loop: &EventLoop) -> (Result<(), Error>, TcpStream) {
    let listener = listen(event_loop, |listener, stream| {
        listener.close(|| called("listener-close"));
        stream.read(move |incoming| {
            if matches!(incoming, Incoming::Data(_)) {
                stream.write(b"pong".to_vec(), |_| called("write")).unwrap();
                return called("data");
            }
            let close = move |_| {
                stream.close(|| called("stream-close"));
                called("shutdown");
            };
            stream.shutdown(close).unwrap();
            called("end");
        });
        called("connection");
    });
    let mut client = client_of(listener);
    client.write_all(b"?").unwrap();
    client.shutdown(Shutdown::Write).unwrap();

    let never_accepts = std::net::TcpListener::bind(ANY_PORT).unwrap();
    event_loop.connect(never_accepts.local_addr().unwrap(), |stream, _| {
        stream.write(vec![0; HUGE], |_| called("cancelled-write")).unwrap();
        stream.close(|| {});
        called("connect");
    });
    let udp = event_loop.bind_udp(ANY_PORT.parse().unwrap(), UdpOptions::new()).unwrap();
    udp.receive(move |_| {
        udp.close(|| called("udp-close"));
        called("datagram");
    });
    udp.send(Vec::new(), udp.local_addr().ok(), |_| called("send")).unwrap();
    let on_ready = |watcher: FdWatcher, _| {
        watcher.stop();
        called("descriptor");
    };
    event_loop.watch_fd(closed_pipe(), Interest::WRITABLE, on_ready).unwrap();
    event_loop.spawn_process(&mut Command::new("true"), |_| called("child")).unwrap();
    let once = |kind| {
        move |watcher: Watcher| {
            watcher.stop();
            called(kind);
        }
    };
    event_loop.on_idle(once("idle"));
    event_loop.on_prepare(once("prepare"));
    event_loop.on_check(once("check"));
    event_loop.queue_work(|| {}, |()| called("job"));
    event_loop.lookup("127.0.0.1", |_| called("lookup"));
    let wakeup = event_loop.on_wakeup(|wakeup| {
        wakeup.close(|| called("wakeup-close"));
        called("wakeup");
    });
    wakeup.sender().send();
    event_loop.on_signal(SIGUSR1, |_| called("signal")).unwrap();
    event_loop.raise_signal(SIGUSR1).unwrap();
    let mut is_first = true;
    event_loop.on_before_exit(move || {
        if std::mem::take(&mut is_first) {
            called("before-exit");
        }
    });
    event_loop.on_exit(|| called("exit"));
    let result = event_loop.run_main(|| {
        phaseloop::next_tick(|| called("tick"));
        phaseloop::queue_microtask(|| called("microtask"));
        phaseloop::set_immediate(|| called("immediate"));
        phaseloop::set_timeout(Duration::ZERO, || called("timer"));
        phaseloop::set_interval(Duration::ZERO, |timer| {
            timer.clear();
            called("interval");
        });
    });
    (result, client)
}

pub fn a_handled_panic_in_any_callback_costs_no_other_its_turn() {
    for kind in KINDS.split(' ') {
        PANIC_IN.set(kind);
        let (event_loop, handled) = (loop_with_timeout(), Rc::new(RefCell::new(Vec::new())));
        let messages = Rc::clone(&handled);
        event_loop
            .on_uncaught(move |uncaught| messages.borrow_mut().push(uncaught.message().to_owned()));
        let (result, client) = run_every_kind(&event_loop);
        result.unwrap();
        assert_eq!(handled.take(), [kind]);
        assert_eq!(sorted_calls().join(" "), KINDS, "after a panic in {kind}");
        assert_eq!(read_text(client), "pong");
    }
}

pub fn an_unhandled_panic_in_any_callback_ends_the_run() {
    for kind in KINDS.split(' ') {
        PANIC_IN.set(kind);
        let (result, _) = run_every_kind(&loop_with_timeout());
        assert!(matches!(&result, Err(Error::Uncaught(message)) if message == kind), "{result:?}");
        let calls = Vec::from_iter(CALLS.take().into_iter().skip_while(|&call| call != kind));
        assert_eq!(calls, if kind == "exit" { vec![kind] } else { vec![kind, "exit"] });
    }
}

pub fn streams_closed_within_a_batch_are_not_served_nor_mistaken_for_new_ones() {
    let event_loop = loop_with_timeout();
    let (streams, clients) = pairs(&event_loop, 8);
    let silent = std::net::TcpListener::bind(ANY_PORT).unwrap();
    let address = silent.local_addr().unwrap();
    for (stream, mut client) in streams.iter().zip(&clients) {
        client.write_all(b"x").unwrap();
        let all_streams = streams.clone();
        stream.read(move |_| {
            called("read");
            for &stream in &all_streams {
                stream.close(move || {
                    stream.close(|| called("closed twice"));
                    called("close");
                });
                // The new stream reuses the slot and the descriptor, which this batch has events
                // for.
                let new_stream = EventLoop::current().connect(address, |new_stream, result| {
                    result.unwrap();
                    phaseloop::set_immediate(move || new_stream.close(|| called("new")));
                });
                new_stream.read(|_| called("read by a new stream"));
            }
        });
    }
    event_loop.run(RunMode::Default).unwrap();
    assert_eq!(sorted_calls(), [&["close"; 8][..], &["new"; 8], &["read"]].concat());
}

pub fn handles_of_every_kind_close_each_other_within_a_batch() {
    for first in 0..4 {
        let event_loop = loop_with_timeout();
        let (streams, clients) = pairs(&event_loop, 1);
        let closer = Rc::new(Cell::new(None::<Box<dyn FnOnce()>>));
        let close_all = || {
            let closer = Rc::clone(&closer);
            move || closer.take().expect("a closed handle is not served")()
        };
        let [a, b, c, d] = [(); 4].map(|()| close_all());
        let listener = listen(&event_loop, move |_, stream| {
            stream.close(|| {});
            a();
        });
        streams[0].read(move |_| b());
        let wakeup = event_loop.on_wakeup(move |_| c());
        let watcher = event_loop.on_signal(SIGUSR1, move |_| d()).unwrap();
        // The kernel lists them in the order in which they became ready.
        for turn in first..first + 4 {
            match turn % 4 {
                0 => drop(client_of(listener)),
                1 => (&clients[0]).write_all(b"x").unwrap(),
                2 => wakeup.sender().send(),
                _ => event_loop.raise_signal(SIGUSR1).unwrap(),
            }
        }
        closer.set(Some(Box::new(move || {
            listener.close(|| called("listener"));
            streams[0].close(|| called("stream"));
            wakeup.close(|| called("wakeup"));
            watcher.stop();
        })));
        event_loop.run(RunMode::Default).unwrap();
        assert_eq!(sorted_calls(), ["listener", "stream", "wakeup"]);
    }
}

pub fn a_dropped_loop_closes_its_sockets_and_abandons_its_jobs() {
    const POOL_THREADS: usize = 4;
    let event_loop = loop_with_timeout();
    let (streams, clients) = pairs(&event_loop, 1);
    streams[0].write(pattern(HUGE), |_| called("write")).unwrap();
    let sent = HUGE - streams[0].unsent();
    listen(&event_loop, |_, _| called("connection"));
    event_loop.on_signal(SIGUSR1, |_| called("signal")).unwrap();
    let sender = event_loop.on_wakeup(|_| called("wakeup")).sender();
    let gate = Arc::new(Barrier::new(POOL_THREADS + 1));
    for _ in 0..POOL_THREADS {
        let gate = Arc::clone(&gate);
        event_loop.queue_work(move || [gate.wait(), gate.wait()], |_| called("job"));
    }
    event_loop.queue_work(|| std::process::exit(3), |()| called("job"));
    gate.wait();
    drop(event_loop);

    // The jobs are still running, and the drop has not waited for them.
    assert_eq!(read_pattern(&clients[0]), sent);
    gate.wait();
    sender.send();
    streams[0].close(|| called("close"));
    assert_eq!(sorted_calls(), [""; 0]);
}

pub fn a_run_inside_a_read_is_refused_and_loses_no_byte() {
    let event_loop = loop_with_timeout();
    let (streams, mut clients) = pairs(&event_loop, 2);
    for (&stream, client) in streams.iter().zip(&mut clients) {
        client.write_all(&pattern(10_000)).unwrap();
        client.shutdown(Shutdown::Write).unwrap();
        stream.read(move |incoming| {
            let nested =
                [EventLoop::current().run(RunMode::Once), phaseloop::run(|| called("main"))];
            assert!(nested.iter().all(|result| matches!(result, Err(Error::AlreadyRunning))));
            match incoming {
                Incoming::Data(bytes) => stream.write(bytes.to_vec(), Result::unwrap).unwrap(),
                _ => stream.shutdown(move |_| stream.close(|| called("close"))).unwrap(),
            }
        });
    }
    event_loop.run(RunMode::Default).unwrap();
    assert_eq!(sorted_calls(), ["close"; 2]);
    assert!(clients.iter().all(|client| read_pattern(client) == 10_000));
}

pub fn a_call_on_a_closed_handle_leaves_no_label_for_the_next_callback() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let subscriber = tracing_subscriber::fmt().with_max_level(tracing::Level::TRACE);
    let _tracing =
        tracing::subscriber::set_default(subscriber.with_writer(file.reopen().unwrap()).finish());
    let (first, second) = (real_loop(), real_loop());
    let (stream, listener) = (first.open_stream(closed_pipe()).unwrap(), listen(&first, |_, _| {}));
    let udp = first.bind_udp(ANY_PORT.parse().unwrap(), UdpOptions::new()).unwrap();
    let calls: [&dyn Fn(); 8] = [
        &|| stream.close(|| {}),
        &|| listener.close(|| {}),
        &|| udp.close(|| {}),
        &|| stream.read(|_| {}),
        &|| udp.receive(|_| {}),
        &|| _ = stream.write(Vec::new(), drop),
        &|| _ = stream.shutdown(drop),
        &|| _ = udp.send(Vec::new(), None, drop),
    ];
    let labels = || std::fs::read_to_string(&file).unwrap().matches("the label").count();
    drop(first);
    for call in calls {
        describe_next(|| Source::new("", 0).label("the label"));
        call();
        second.set_immediate(|| {});
    }
    assert_eq!(labels(), 0);
    describe_next(|| Source::new("", 0).label("the label"));
    second.set_immediate(|| {});
    assert_eq!(labels(), 1);
}
