//! Sockets that were made elsewhere, and peers that are silent or never read.

use std::io::{self, ErrorKind, Read, Write};
use std::net as std_net;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use futures_util::{AsyncReadExt, AsyncWriteExt};
use phaseloop::net::{self, Socket, TcpListener, TcpStream};
use phaseloop::{EventLoop, set_timeout, sleep, spawn, timeout};
use socket2::SockRef;

use crate::support::*;

fn pair() -> (std_net::TcpStream, std_net::TcpStream) {
    let listener = std_net::TcpListener::bind(ANY_PORT).unwrap();
    let client = std_net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    client.set_read_timeout(Some(TIMEOUT)).unwrap();
    (listener.accept().unwrap().0, client)
}

/// A listener with a client that has sent the pattern and is waiting to be accepted.
fn activated() -> std_net::TcpListener {
    let listener = std_net::TcpListener::bind(ANY_PORT).unwrap();
    let mut client = std_net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    client.write_all(&pattern(100)).unwrap();
    listener
}

pub fn what_came_before_a_takeover_is_served() {
    let events = run(|| {
        net::create_server(|socket| expect_pattern(socket).server().unwrap().close())
            .listen_from_std(activated());
        let not_listening = net::create_server(|_| {}).listen_from_std(pair().0);
        not_listening.on_error(|_, error| log_error(error));
        log_result(Socket::from_std(std_net::UdpSocket::bind(ANY_PORT).unwrap()));
    });
    assert_eq!(events, "InvalidInput InvalidInput 100");
    run_task(async {
        let mut listener = TcpListener::from_std(activated())?;
        assert_eq!(SockRef::from(&listener).local_addr()?, listener.local_addr()?.into());
        assert_eq!(listener.accept().await.read_to_end(&mut Vec::new()).await?, 100);
        Ok(())
    });
}

pub fn keep_alive_sends_ten_probes_a_second_apart() {
    const SILENCE: Duration = Duration::from_secs(5);
    fn assert_probes(socket: &impl AsFd) -> io::Result<()> {
        let socket = SockRef::from(socket);
        assert!(socket.keepalive()? && socket.tcp_keepalive_time()? == SILENCE);
        assert_eq!(socket.tcp_keepalive_interval()?, Duration::from_secs(1));
        assert_eq!(socket.tcp_keepalive_retries()?, 10);
        Ok(())
    }
    run_task(async {
        let (ours, theirs) = pair();
        let (socket, stream) = (Socket::from_std(ours)?, TcpStream::from_std(theirs)?);
        socket.set_keepalive(Some(SILENCE)).and(stream.set_keepalive(Some(SILENCE)))?;
        assert_probes(&socket.fd()?).and(assert_probes(&stream))
    });
}

pub fn activity_puts_the_timeout_event_off() {
    let events = run_on(EventLoop::simulated(), || {
        let server = net::create_server(|socket| {
            socket.server().unwrap().close();
            socket.set_idle_timeout(Some(SHORT)).on_data(|_, _| log("data"));
            socket.on_timeout(|socket| {
                log("timeout");
                socket.destroy();
            });
        });
        server.listen(abstract_address());
        let client = net::connect(abstract_address());
        (1..=4).for_each(|turn| _ = set_timeout(SHORT / 2 * turn, move || _ = client.write("!")));
    });
    assert_eq!(events, "data data data data timeout");
}

pub fn an_idle_stream_times_out_and_stays_usable() {
    run_task(async {
        let ((ours, mut theirs), start) = (pair(), Instant::now());
        let mut stream = TcpStream::from_std(ours)?;
        stream.set_idle_timeout(Some(SHORT));
        for _ in 0..2 {
            assert_eq!(stream.read(&mut [0]).await.unwrap_err().kind(), ErrorKind::TimedOut);
        }
        assert!(start.elapsed() >= 2 * (SHORT - Duration::from_millis(1)));
        stream.set_idle_timeout(None);
        theirs.write_all(b"!")?;
        stream.read_exact(&mut [0]).await
    });
}

pub fn a_waiting_read_is_not_idle_while_writes_go_out() {
    run_task_on(EventLoop::simulated(), async {
        let mut listener = TcpListener::bind(ANY_PORT).await?;
        let mut stream = TcpStream::connect(listener.local_addr()?).await?;
        let mut peer = listener.accept().await;
        stream.set_idle_timeout(Some(SHORT));
        let (mut reader, mut writer) = stream.split();
        let reading = spawn(async move { reader.read_exact(&mut [0]).await });
        for _ in 0..4 {
            sleep(SHORT / 2).await;
            writer.write_all(b"!").await?;
        }
        peer.write_all(b"!").await.and(reading.await)
    });
}

/// Reads the pattern until the connection ends, and tells whether that was by a reset.
fn was_reset(mut peer: std_net::TcpStream) -> bool {
    let mut bytes = Vec::new();
    let result = peer.read_to_end(&mut bytes).map_err(|error| error.kind());
    assert!(bytes.len() < HUGE && bytes == pattern(bytes.len()));
    result == Err(ErrorKind::ConnectionReset)
}

pub fn a_peer_that_never_reads_cannot_keep_a_task_stream_open() {
    let endings: [(fn(TcpStream), bool); 3] =
        [(drop, false), (TcpStream::abort, false), (TcpStream::reset, true)];
    for (end, resets) in endings {
        let (ours, theirs) = pair();
        run_task(async move {
            let mut stream = TcpStream::from_std(ours)?;
            // A descriptor that has been lent must be closed too.
            stream.as_fd();
            stream.set_idle_timeout(Some(SHORT));
            let stalled = stream.write_all(&pattern(HUGE)).await.unwrap_err();
            assert_eq!(stalled.kind(), ErrorKind::TimedOut);
            end(stream);
            Ok(())
        });
        assert_eq!(was_reset(theirs), resets);
    }
}

pub fn a_peer_that_never_reads_cannot_keep_a_socket_open() {
    for (end, resets) in [(Socket::destroy as fn(Socket), false), (Socket::reset, true)] {
        let (ours, theirs) = pair();
        let events = run(|| {
            let socket = Socket::from_std(ours).unwrap().on_close(|_, _| log("close"));
            socket.write_then(pattern(HUGE), |result| log(result.is_err()));
            socket.set_idle_timeout(Some(SHORT)).on_timeout(end);
        });
        assert_eq!((&*events, was_reset(theirs)), ("true close", resets));
    }
}

pub fn a_write_that_was_given_up_makes_no_later_one_time_out_early() {
    run_task(async {
        let (ours, _theirs) = std::os::unix::net::UnixStream::pair()?;
        let (mut stream, bytes) = (net::UnixStream::from_std(ours)?, pattern(HUGE));
        assert!(timeout(SHORT, stream.write_all(&bytes)).await.is_err());
        stream.set_idle_timeout(Some(SHORT));
        sleep(2 * SHORT).await;
        let start = Instant::now();
        assert_eq!(stream.flush().await.unwrap_err().kind(), ErrorKind::TimedOut);
        assert!(start.elapsed() >= SHORT - Duration::from_millis(1));
        Ok(())
    });
}
