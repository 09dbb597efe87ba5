//! Watching other code's descriptors.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::pin::pin;
use std::rc::Rc;
use std::task::Poll;

use phaseloop::fd::{self, AsyncFd, FdWatcher, Interest};
use phaseloop::{set_immediate, set_timeout, spawn, timeout};

use crate::support::*;

/// A socket with `text` waiting in it, and its peer.
fn holding(text: &str) -> (UnixStream, UnixStream) {
    let (ours, mut theirs) = UnixStream::pair().unwrap();
    theirs.write_all(text.as_bytes()).unwrap();
    (ours, theirs)
}

pub fn it_is_called_once_in_each_iteration_while_there_is_more() {
    let (ours, _theirs) = holding("abc");
    let events = run(|| {
        let watched = ours.try_clone().unwrap();
        let on_ready = move |watcher: FdWatcher, ready| {
            assert_eq!(ready, Interest::READABLE);
            let mut byte = [0];
            (&ours).read_exact(&mut byte).unwrap();
            log(char::from(byte[0]));
            set_immediate(|| log("check"));
            if byte == *b"b" {
                watcher.set_interest(Interest::NONE).unwrap();
                set_timeout(SHORT, move || {
                    log("again");
                    watcher.set_interest(Interest::READABLE).unwrap();
                });
            } else if byte == *b"c" {
                set_timeout(SHORT, move || watcher.stop());
            }
        };
        fd::watch(watched, Interest::READABLE, on_ready).unwrap();
    });
    assert_eq!(events, "a check b check again c check");
}

pub fn watchers_stopped_within_a_batch_are_not_served_nor_mistaken_for_new_ones() {
    let (quiet, _peer) = holding("");
    let (quiet, watchers) = (Rc::new(quiet), Rc::new(RefCell::new(Vec::<FdWatcher>::new())));
    let events = run(|| {
        for _ in 0..4 {
            let (all, quiet) = (Rc::clone(&watchers), Rc::clone(&quiet));
            let watcher = fd::watch(closed_pipe(), Interest::WRITABLE, move |_, _| {
                log("ready");
                for watcher in all.take() {
                    watcher.stop();
                    fd::watch(&quiet, Interest::READABLE, |_, _| log("new"))
                        .unwrap()
                        .set_ref(false);
                }
            });
            watchers.borrow_mut().push(watcher.unwrap());
        }
        set_timeout(SHORT, || {});
    });
    assert_eq!(events, "ready");
}

pub fn tasks_wait_on_one_descriptor_at_once() {
    run_task(async {
        let (ours, mut theirs) = holding("");
        let shared = Rc::new(AsyncFd::new(ours)?);
        let [mut first, second] = [(); 2].map(|()| {
            let shared = Rc::clone(&shared);
            spawn(async move { shared.readable().await })
        });
        shared.writable().await?;
        assert!(timeout(SHORT, shared.readable()).await.is_err());
        assert!(timeout(SHORT, &mut first).await.is_err());
        theirs.write_all(b"!")?;
        first.await.and(second.await).and(shared.readable().await)
    });
}

pub fn a_ready_future_that_is_left_alone_does_not_spin_the_loop() {
    let events = run(|| {
        spawn(async {
            let (ours, _theirs) = holding("!");
            let watched = AsyncFd::new(ours)?;
            let mut readable = pin!(watched.readable());
            std::future::poll_fn(|context| {
                Poll::Ready(readable.as_mut().poll(context).is_pending())
            })
            .await;
            log("left alone");
            std::future::pending::<io::Result<()>>().await
        });
    });
    assert_eq!(events, "left alone");
}

pub fn urgent_data_is_reported_until_it_is_read() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let theirs = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let (ours, mut calls) = (listener.accept().unwrap().0, 0);
    rustix::net::send(&theirs, b"!", rustix::net::SendFlags::OOB).unwrap();
    let events = run(|| {
        let watched = ours.try_clone().unwrap();
        let on_ready = move |watcher: FdWatcher, _| {
            log("urgent");
            set_immediate(|| log("check"));
            calls += 1;
            if calls == 2 {
                rustix::net::recv(&ours, &mut [0; 1], rustix::net::RecvFlags::OOB).unwrap();
                set_timeout(SHORT, move || watcher.stop());
            }
        };
        fd::watch(watched, Interest::PRIORITY, on_ready).unwrap();
    });
    assert_eq!(events, "urgent check urgent check");
}
