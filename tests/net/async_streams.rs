use std::io::Write;
use std::sync::mpsc;

use futures_util::{AsyncReadExt, AsyncWriteExt, FutureExt};
use phaseloop::net::{TcpListener, TcpStream};
use phaseloop::spawn;

use crate::support::*;

#[test]
fn close_is_a_half_close() {
    expect_on_both_drivers("echoed true", || {
        spawn(async {
            let mut listener = TcpListener::bind(ANY_PORT).await.unwrap();
            let mut client = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
            spawn(async move {
                let (mut stream, mut bytes) = (listener.accept().await, Vec::new());
                stream.read_to_end(&mut bytes).await.unwrap();
                stream.write_all(&bytes).await.unwrap();
            });
            let (sent, mut echoed) = (pattern(8 << 20), Vec::new());
            client.write_all(&sent).await.unwrap();
            client.close().await.unwrap();
            assert!(client.write(b"late").await.is_err());
            client.read_to_end(&mut echoed).await.unwrap();
            log(format!("echoed {}", echoed == sent));
        });
    });
}

#[test]
fn a_stalled_reader_stops_the_writes_and_a_drop_loses_none() {
    let (tell_length, told) = mpsc::channel();
    let (address, peer) = std_server(move |stream| (told.recv().unwrap(), read_all(stream)));
    run(|| {
        spawn(async move {
            let mut stream = TcpStream::connect(address).await.unwrap();
            let (bytes, mut accepted) = (pattern(HUGE), 0);
            while let Some(length) = stream.write(&bytes[accepted..]).now_or_never() {
                accepted += length.unwrap();
                assert!(accepted < HUGE);
            }
            drop(stream);
            tell_length.send(accepted).unwrap();
        });
    });
    let (accepted, received) = peer.join().unwrap();
    assert!(received == pattern(accepted));
}

#[test]
fn a_stream_that_is_not_read_holds_the_peer_back() {
    let (address, peer) = std_server(|mut stream| {
        stream.set_write_timeout(Some(std::time::Duration::from_millis(100))).unwrap();
        stream.write_all(&vec![0; HUGE]).is_ok()
    });
    let events = run(|| {
        spawn(async move {
            let mut stream = TcpStream::connect(address).await.unwrap();
            stream.read_exact(&mut [0]).await.unwrap();
            phaseloop::EventLoop::current().queue_work(
                || peer.join().unwrap(),
                move |sent_all| {
                    log(format!("sent all {sent_all}"));
                    drop(stream);
                },
            );
        });
    });
    assert_eq!(events, "sent all false");
}

#[test]
fn clients_wait_in_the_backlog_between_accepts() {
    let events = run(|| {
        spawn(async {
            let mut listener = TcpListener::bind(ANY_PORT).await.unwrap();
            assert!(listener.accept().now_or_never().is_none());
            for name in ["a", "b", "c"] {
                std_client(listener.local_addr().unwrap()).write_all(name.as_bytes()).unwrap();
            }
            for _ in 0..3 {
                phaseloop::sleep(std::time::Duration::from_millis(2)).await;
                let mut name = String::new();
                listener.accept().await.read_to_string(&mut name).await.unwrap();
                log(name);
            }
        });
    });
    assert_eq!(events, "a, b, c");
}

#[test]
fn failures_are_values() {
    let (address, _reserved) = refusing_port();
    let taken = std::net::TcpListener::bind(ANY_PORT).unwrap();
    let events = run(|| {
        spawn(async move {
            let listening = taken.local_addr().unwrap();
            log(format!("{:?}", TcpStream::connect(address).await.unwrap_err().kind()));
            log(format!("{:?}", TcpListener::bind(listening).await.unwrap_err().kind()));
            let mut stream = TcpStream::connect(listening).await.unwrap();
            reset(taken.accept().unwrap().0);
            log(format!("{:?}", stream.read(&mut [0]).await.unwrap_err().kind()));
        });
    });
    assert_eq!(events, "ConnectionRefused, AddrInUse, ConnectionReset");
}
