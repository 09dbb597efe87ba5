//! The baseline: a bare mio loop, with no phases and no backpressure.

use std::io::{self, Read, Write};
use std::time::Duration;

use benches::{RESPONSE, Requests, work_and_count};
use mio::net::{TcpListener, TcpStream};
use mio::{Events, Interest, Poll, Token};
use slab::Slab;

const LISTENER: Token = Token(usize::MAX);

/// Tells whether the connection is still open.
fn respond(stream: &mut TcpStream, requests: &mut Requests, buffer: &mut [u8]) -> bool {
    match stream.read(buffer) {
        Ok(0) => false,
        Ok(length) => {
            (0..requests.count_in(&buffer[..length])).all(|_| stream.write_all(RESPONSE).is_ok())
        }
        Err(error) => error.kind() == io::ErrorKind::WouldBlock,
    }
}

fn main() -> io::Result<()> {
    let (work, count) = work_and_count();
    let (mut poll, mut events) = (Poll::new()?, Events::with_capacity(1024));
    let mut listener = TcpListener::bind(([127, 0, 0, 1], 0).into())?;
    poll.registry().register(&mut listener, LISTENER, Interest::READABLE)?;
    if work == "listener" {
        return (0..count).try_for_each(|_| poll.poll(&mut events, Some(Duration::ZERO)));
    }

    println!("listening on {}", listener.local_addr()?);
    let (mut clients, mut buffer) = (Slab::new(), vec![0; 64 * 1024]);
    loop {
        poll.poll(&mut events, None)?;
        for event in &events {
            if event.token() == LISTENER {
                while let Ok((mut stream, _)) = listener.accept() {
                    stream.set_nodelay(true)?;
                    poll.registry().register(
                        &mut stream,
                        Token(clients.vacant_key()),
                        Interest::READABLE,
                    )?;
                    clients.insert((stream, Requests::default()));
                }
            } else if let Some((stream, requests)) = clients.get_mut(event.token().0)
                && !respond(stream, requests, &mut buffer)
            {
                clients.remove(event.token().0);
            }
        }
    }
}
