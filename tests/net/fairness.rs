//! Writes that never have to wait still let the loop go round.

use std::cell::Cell;
use std::rc::Rc;

use futures_util::AsyncWriteExt;
use phaseloop::dgram::{self, UdpSocket};
use phaseloop::net::{self, Socket, TcpStream};
use phaseloop::{set_immediate, spawn};

use crate::support::*;

/// Few enough for the kernel to take them all at once, a byte at a time.
const WRITES: usize = 5000;

/// Logs whether the loop came to its next check phase before the last write.
#[derive(Clone)]
struct Writes(Rc<Cell<usize>>);

impl Writes {
    fn start() -> Self {
        let made = Rc::new(Cell::new(0));
        let seen = Rc::clone(&made);
        set_immediate(move || log(if seen.get() < WRITES { "went round" } else { "starved" }));
        Self(made)
    }

    fn next_byte(&self) -> Option<[u8; 1]> {
        let made = self.0.replace(self.0.get() + 1);
        (made < WRITES).then_some([(made % 251) as u8])
    }
}

#[test]
fn a_task_that_writes_to_a_stream() {
    let (address, peer) = std_server(read_all);
    let events = run(|| {
        spawn(async move {
            let (mut stream, writes) =
                (TcpStream::connect(address).await.unwrap(), Writes::start());
            while let Some(byte) = writes.next_byte() {
                stream.write_all(&byte).await.unwrap();
            }
        });
    });
    assert_eq!(events, "went round");
    assert!(peer.join().unwrap() == pattern(WRITES));
}

#[test]
fn a_chain_of_write_callbacks() {
    fn write(socket: Socket, writes: Writes) {
        match writes.next_byte() {
            Some(byte) => _ = socket.write_then(byte, move |_| write(socket, writes)),
            None => socket.destroy(),
        }
    }
    let (address, peer) = std_server(read_all);
    let events = run(|| _ = net::connect(address).on_connect(|it| write(it, Writes::start())));
    assert_eq!(events, "went round");
    assert!(peer.join().unwrap() == pattern(WRITES));
}

#[test]
fn a_task_that_sends_datagrams() {
    expect_on_both_drivers("went round", || {
        spawn(async {
            let (socket, writes) = (UdpSocket::bind(ANY_PORT).await.unwrap(), Writes::start());
            while let Some(byte) = writes.next_byte() {
                socket.send_to(&byte, socket.local_addr().unwrap()).await.unwrap();
            }
        });
    });
}

#[test]
fn a_chain_of_send_callbacks() {
    fn send(socket: dgram::Socket, writes: Writes) {
        let Some(byte) = writes.next_byte() else { return socket.close() };
        socket.send_to_then(byte, socket.local_addr().unwrap(), move |_| send(socket, writes));
    }
    expect_on_both_drivers("went round", || {
        dgram::bind(ANY_PORT).on_listening(|socket| send(socket, Writes::start()));
    });
}
