//! Unix sockets. What the simulation can do too is checked on both loops.

use std::fs;
use std::io::{ErrorKind, IoSlice, Write};
use std::mem::MaybeUninit;
use std::os::fd::AsFd;
use std::os::unix::net as std_unix;

use futures_util::{AsyncReadExt, AsyncWriteExt};
use phaseloop::net::{self, Socket, UnixListener, UnixStream};
use phaseloop::phases::ListenOptions;
use phaseloop::{EventLoop, set_timeout, sleep, spawn, timeout};
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};

use crate::support::*;

async fn pair() -> (UnixStream, UnixStream) {
    let mut listener = UnixListener::bind(abstract_name()).await.unwrap();
    (UnixStream::connect(abstract_name()).await.unwrap(), listener.accept().await)
}

pub fn a_paused_reader_holds_the_writer_back_and_answers_after_the_end() {
    for new_loop in BOTH_LOOPS {
        let events = run_on(new_loop(), || {
            let server = net::create_server(|socket| {
                socket.server().unwrap().close();
                expect_pattern(socket).pause();
                socket.on_end(|socket| {
                    socket.write(pattern(7));
                    socket.end();
                });
                set_timeout(SHORT, move || {
                    log("resume");
                    socket.resume();
                });
            });
            server.allow_half_open(true).listen(abstract_address());
            let client = expect_pattern(net::connect(abstract_address()));
            client.write_then(pattern(HUGE), log_result);
            client.end();
        });
        assert_eq!(events, format!("resume ok {HUGE} 7"));
    }
}

pub fn a_task_is_held_back_and_reads_after_its_own_end() {
    for new_loop in BOTH_LOOPS {
        run_task_on(new_loop(), async {
            let (mut client, mut server) = pair().await;
            let mut asking = spawn(async move {
                client.write_all(&pattern(HUGE)).await?;
                client.close().await?;
                client.read(&mut [0; 8]).await
            });
            assert!(timeout(SHORT, &mut asking).await.is_err());
            let mut question = Vec::new();
            futures_util::io::copy(&mut server, &mut question).await?;
            server.write_all(b"yes").await?;
            assert!(question == pattern(HUGE) && asking.await? == 3);
            Ok(())
        });
    }
}

pub fn a_dying_peer_fails_every_write_once() {
    let events = run(|| {
        let (ours, theirs) = std_unix::UnixStream::pair().unwrap();
        let socket = Socket::from_std(ours).unwrap().on_close(|_, had_error| log(had_error));
        (0..2).for_each(|_| _ = socket.write_then(pattern(HUGE), |result| log(result.is_err())));
        set_timeout(SHORT, || drop(theirs));
    });
    assert_eq!(events, "true true true");
}

pub fn a_peer_that_left_data_unread_gives_the_errors_of_linux() {
    for new_loop in BOTH_LOOPS {
        run_task_on(new_loop(), async {
            let (mut client, mut server) = pair().await;
            client.write_all(b"unread").await?;
            server.write_all(b"last").await?;
            sleep(SHORT).await;
            drop(server);
            sleep(SHORT).await;
            assert_eq!(client.write(b"x").await.unwrap_err().kind(), ErrorKind::BrokenPipe);
            assert_eq!(client.read(&mut [0; 8]).await?, 4);
            assert_eq!(client.read(&mut [0]).await.unwrap_err().kind(), ErrorKind::ConnectionReset);
            client.close().await
        });
    }
}

/// A read stops after a message with descriptors, and no new event announces the data behind it.
pub fn passed_descriptors_are_closed_and_strand_no_data() {
    let (ours, mut theirs) = std_unix::UnixStream::pair().unwrap();
    let passed = closed_pipe();
    for _ in 0..3 {
        let (mut space, fds) = ([MaybeUninit::uninit(); 64], [passed.as_fd()]);
        let mut control = SendAncillaryBuffer::new(&mut space);
        assert!(control.push(SendAncillaryMessage::ScmRights(&fds)));
        sendmsg(&theirs, &[IoSlice::new(b"with")], &mut control, SendFlags::empty()).unwrap();
        theirs.write_all(b"out").unwrap();
    }
    run_task(async {
        let mut text = [0; 21];
        UnixStream::from_std(ours)?.read_exact(&mut text).await?;
        assert_eq!(text, "without".repeat(3).as_bytes());
        Ok(())
    });
}

pub fn a_listener_removes_its_own_file_and_no_other() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("socket");
    let listen = || net::create_server(|_| {}).listen(&*path);
    let events = run(|| {
        let first = listen();
        listen().on_error(|_, error| log_error(error));
        assert!(path.exists());
        first.close();
        assert!(!path.exists());
        let replaced = listen();
        fs::remove_file(&path).unwrap();
        listen().unref();
        replaced.close();
        assert!(path.exists());
    });
    assert_eq!(events, "AddrInUse");
    assert!(!path.exists(), "a dropped loop removes the file");

    run_task(async move {
        drop(UnixListener::bind(&path).await?);
        assert_eq!(UnixStream::connect(&path).await.unwrap_err().kind(), ErrorKind::NotFound);
        drop(UnixListener::from_std(std_unix::UnixListener::bind(&path)?)?);
        let refused = UnixStream::connect(&path).await.unwrap_err();
        assert_eq!(refused.kind(), ErrorKind::ConnectionRefused);
        Ok(())
    });
}

pub fn a_path_that_the_kernel_would_change_is_refused() {
    let directory = tempfile::tempdir().unwrap();
    let inside = |name: &str| directory.path().join(name);
    for path in ["".into(), inside("cut\0short"), inside(&"long".repeat(30))] {
        for new_loop in BOTH_LOOPS {
            let path = path.clone();
            run_task_on(new_loop(), async move {
                let listening = UnixListener::bind(&path).await.unwrap_err();
                let connecting = UnixStream::connect(&path).await.unwrap_err();
                assert_eq!([listening.kind(), connecting.kind()], [ErrorKind::InvalidInput; 2]);
                Ok(())
            });
        }
    }
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 0);
}

pub fn a_full_backlog_refuses_at_once() {
    for new_loop in BOTH_LOOPS {
        let events = run_on(new_loop(), || {
            let (event_loop, options) = (EventLoop::current(), ListenOptions::new().backlog(1));
            event_loop.listen_unix(abstract_name(), options, |_, _| {}).unwrap().pause();
            for _ in 0..3 {
                event_loop.connect_unix(abstract_name(), |_, result| log_result(result));
            }
        });
        assert_eq!(events, "WouldBlock ok ok");
    }
}

pub fn a_client_with_the_longest_name_is_accepted() {
    use rustix::net::{AddressFamily, SocketAddrUnix, SocketType};
    let folder = tempfile::tempdir().unwrap();
    let (path, name) = (
        folder.path().join("server"),
        format!("{:c<108}", format!("{}/", folder.path().display())),
    );
    let client = rustix::net::socket(AddressFamily::UNIX, SocketType::STREAM, None).unwrap();
    rustix::net::bind(&client, &SocketAddrUnix::new(name).unwrap()).unwrap();
    let events = run(|| {
        let on_connection = |listener: phaseloop::phases::Listener,
                             stream: phaseloop::phases::Stream| {
            listener.close(|| log("accepted"));
            stream.close(|| {});
        };
        phaseloop::EventLoop::current()
            .listen_unix(&path, Default::default(), on_connection)
            .unwrap();
        rustix::net::connect(&client, &SocketAddrUnix::new(&path).unwrap()).unwrap();
    });
    assert_eq!(events, "accepted");
}
