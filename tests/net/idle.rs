//! An idle timeout, with a peer that takes bytes too slowly for the poll to report it.

use std::io::{ErrorKind, Read};
use std::net::SocketAddr;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use futures_util::{AsyncReadExt, AsyncWriteExt};
use phaseloop::net::{self, TcpStream};
use phaseloop::spawn;

use crate::support::*;

const LIMIT: Duration = Duration::from_millis(200);
const STEPS: u32 = 50;
const STEP: usize = 8 << 10;

/// Reads a little every 10 ms, and then no more. It gives its stream, and the time up to which it had
/// never paused for long, as a loaded machine may make it do.
fn slow_reader() -> (SocketAddr, JoinHandle<(std::net::TcpStream, Instant)>) {
    let listener = socket2::Socket::from(std::net::TcpListener::bind(ANY_PORT).unwrap());
    // With a small buffer, each few reads let more bytes in.
    listener.set_recv_buffer_size(STEP).unwrap();
    let (listener, mut steady_until) = (std::net::TcpListener::from(listener), Instant::now());
    let address = listener.local_addr().unwrap();
    let read = move || {
        let mut stream = listener.accept().unwrap().0;
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        for _ in 0..STEPS {
            if stream.read_exact(&mut [0; STEP]).is_ok() && steady_until.elapsed() < LIMIT / 4 {
                steady_until = Instant::now();
            }
            thread::sleep(Duration::from_millis(10));
        }
        (stream, steady_until)
    };
    (address, thread::spawn(read))
}

fn times_out_only_once_the_peer_has_stopped(main: impl FnOnce(SocketAddr, Box<dyn Fn()>)) {
    let ((address, peer), (sender, timeouts)) = (slow_reader(), std::sync::mpsc::channel());
    run(|| main(address, Box::new(move || sender.send(Instant::now()).unwrap())));
    let (_stream, steady_until) = peer.join().unwrap();
    assert!(timeouts.try_recv().unwrap() > steady_until);
}

#[test]
fn a_waiting_write() {
    times_out_only_once_the_peer_has_stopped(|address, timed_out| {
        spawn(async move {
            let mut stream = TcpStream::connect(address).await.unwrap();
            stream.set_idle_timeout(Some(LIMIT));
            assert_eq!(
                stream.write_all(&vec![0; HUGE]).await.unwrap_err().kind(),
                ErrorKind::TimedOut
            );
            timed_out();
            stream.abort();
        });
    });
}

#[test]
fn a_read_that_waits_while_the_kernel_holds_the_request() {
    times_out_only_once_the_peer_has_stopped(|address, timed_out| {
        spawn(async move {
            let mut stream = TcpStream::connect(address).await.unwrap();
            stream.write_all(&vec![0; 2 * STEPS as usize * STEP]).await.unwrap();
            stream.set_idle_timeout(Some(LIMIT));
            assert_eq!(stream.read(&mut [0]).await.unwrap_err().kind(), ErrorKind::TimedOut);
            timed_out();
            stream.abort();
        });
    });
}

#[test]
fn a_socket_with_callbacks() {
    times_out_only_once_the_peer_has_stopped(|address, timed_out| {
        let socket = net::connect(address).set_idle_timeout(Some(LIMIT));
        socket.on_timeout(move |socket| (timed_out(), socket.destroy()).0).write(vec![0; HUGE]);
    });
}
