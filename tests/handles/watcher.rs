//! The descriptor watcher, which Node lacks. The order is that of the same program on `uv_poll_t`.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;

use phaseloop::EventLoop;
use phaseloop::fd::{self, Interest};

use crate::pair::alone;
use crate::support::{log, run};

#[test]
fn it_is_called_once_in_each_poll_while_the_descriptor_is_ready() {
    let _turn = alone();
    let logged = run(|| {
        EventLoop::current().on_prepare(|_| log("prepare")).set_ref(false);
        EventLoop::current().on_check(|_| log("check")).set_ref(false);
        let (mut ours, peer) = UnixStream::pair().unwrap();
        let (mut peer, mut calls) = (Some(peer), 0);
        let both = Interest::READABLE | Interest::WRITABLE;
        let watcher = fd::watch(ours.try_clone().unwrap(), both, move |watcher, ready| {
            log(format!("{ready:?}"));
            calls += 1;
            match calls {
                1 => peer.as_ref().unwrap().write_all(b"ab").unwrap(),
                2 => watcher.set_interest(Interest::READABLE).unwrap(),
                3 => ours.read_exact(&mut [0]).unwrap(),
                4 => {
                    ours.read_exact(&mut [0]).unwrap();
                    peer.take();
                }
                _ => {
                    log(format!("read {}", ours.read(&mut [0]).unwrap()));
                    watcher.stop();
                }
            }
        });
        watcher.unwrap();
    });
    let polls = ["WRITABLE", "READABLE | WRITABLE", "READABLE", "READABLE", "READABLE, read 0"];
    assert_eq!(logged, polls.map(|poll| format!("prepare, {poll}, check")).join(", "));
}
