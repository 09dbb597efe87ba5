//! Bytes that a stream has accepted when `block_on` ends.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::mpsc;

use futures_util::{AsyncWriteExt, FutureExt};
use phaseloop::net::{self, TcpStream};
use phaseloop::{Promise, block_on, process, yield_now};

use crate::support::*;

/// Writes until the stream accepts no more, and tells how much it has.
async fn fill(address: SocketAddr) -> usize {
    let (mut stream, bytes, mut accepted) =
        (TcpStream::connect(address).await.unwrap(), pattern(HUGE), 0);
    loop {
        yield_now().await;
        match stream.write(&bytes[accepted..]).now_or_never() {
            Some(length) => accepted += length.unwrap(),
            None => return accepted,
        }
    }
}

async fn connected(address: SocketAddr) -> net::Socket {
    let (socket, resolver) = Promise::<_>::with_resolvers();
    net::connect(address).on_connect(move |socket| resolver.resolve(socket));
    socket.await.unwrap()
}

/// The peer starts to read only as the run ends. A loaded machine may make it too slow, but then
/// it has to see an error.
fn all_arrives<F: Future<Output = usize> + 'static>(write: impl FnOnce(SocketAddr) -> F) {
    let (has_ended, end) = mpsc::channel();
    let (address, peer) = std_server(move |mut stream| {
        let mut bytes = Vec::new();
        end.recv().unwrap();
        io::copy(&mut stream, &mut bytes).map(|_| bytes)
    });
    let writing = write(address);
    let accepted = block_on(async move {
        process::on_exit(move || has_ended.send(()).unwrap());
        (writing.await, std::time::Instant::now())
    });
    let (accepted, ended_at) = accepted.unwrap();
    let took = ended_at.elapsed();
    match peer.join().unwrap() {
        Ok(bytes) => assert!(bytes == pattern(accepted), "{} of {accepted}", bytes.len()),
        Err(error) => assert!(took.as_millis() >= 999, "{error} after {took:?}"),
    }
}

#[test]
fn a_streams_last_write_is_sent() {
    all_arrives(fill);
}

#[test]
fn a_sockets_buffered_writes_are_sent() {
    all_arrives(|address| async move {
        let socket = connected(address).await;
        pattern(HUGE / 2).chunks(1 << 20).for_each(|chunk| _ = socket.write(chunk));
        HUGE / 2
    });
}

#[test]
fn a_peer_that_does_not_read_in_time_sees_a_reset() {
    let (address, peer) = std_server(|stream| stream);
    block_on(async move { connected(address).await.write(vec![0; HUGE]) }).unwrap();
    let read = io::copy(&mut peer.join().unwrap(), &mut io::sink());
    assert_eq!(read.unwrap_err().kind(), ErrorKind::ConnectionReset);
}
