//! What the poll, pending and close phases do with sockets.

use std::io::{self, Write};
use std::net::{Shutdown, TcpStream};

use phaseloop_phases::{Incoming, ListenOptions, Stream};
use rustix::io::Errno;

use crate::helpers::*;

const FULL_READ: usize = 64 * 1024;

/// Leaves a write waiting for the peer, however large the kernel's buffers are.
fn write_too_much(stream: Stream, on_written: impl FnOnce(io::Result<()>) + 'static) {
    while stream.try_write(&[0; FULL_READ]).unwrap() == FULL_READ {}
    stream.write(vec![0; 16 << 20], on_written).unwrap();
    assert!(stream.unsent() > 0);
}

fn says_cancelled(request: &'static str) -> impl FnOnce(io::Result<()>) {
    move |result| {
        assert_eq!(Errno::from_io_error(&result.unwrap_err()), Some(Errno::CANCELED));
        say(format!("{request} cancelled"));
    }
}

#[test]
fn one_connection_is_accepted_per_iteration() {
    let mut clients = Vec::new();
    let said = real_script(|| {
        let mut is_last = countdown(3);
        let mut last_iteration = 0;
        count_iterations();
        let listener =
            the_loop().listen(any_loopback_port(), ListenOptions::new(), move |listener, _| {
                assert!(iteration() > std::mem::replace(&mut last_iteration, iteration()));
                say("accepted");
                if is_last() {
                    listener.close(|| {});
                }
            });
        let address = listener.unwrap().local_addr().unwrap();
        clients.extend((0..3).map(|_| TcpStream::connect(address).unwrap()));
    });
    assert_eq!(said, "accepted, accepted, accepted");
}

#[test]
fn data_and_the_end_behind_it_come_in_different_iterations() {
    let said = real_script(|| {
        let listener =
            the_loop().listen(any_loopback_port(), ListenOptions::new(), |listener, stream| {
                listener.close(|| {});
                stream.read(|incoming| match incoming {
                    Incoming::Data(_) => {
                        say("data");
                        immediate(says("immediate"));
                    }
                    Incoming::End => say("end"),
                    other => panic!("{other:?}"),
                });
            });
        let mut client = TcpStream::connect(listener.unwrap().local_addr().unwrap()).unwrap();
        client.write_all(b"hello").unwrap();
        client.shutdown(Shutdown::Write).unwrap();
    });
    assert_eq!(said, "data, immediate, end");
}

#[test]
fn a_poll_reads_a_stream_32_times_at_most() {
    let said = script(|| {
        with_connection(|near, far| {
            count_iterations();
            let refill = move || assert_eq!(far.try_write(&[0; FULL_READ]).unwrap(), FULL_READ);
            let mut is_last = countdown(40);
            refill();
            near.read(move |_| {
                say(iteration());
                if is_last() { near.close(|| {}) } else { refill() }
            });
        })
    });
    assert_eq!(said, [&["1"; 32][..], &["2"; 8]].concat().join(", "));
}

#[test]
fn reads_precede_writes_within_an_event() {
    let said = script(|| {
        with_connection(|near, far| {
            while near.try_write(&[0; FULL_READ]).unwrap() > 0 {}
            near.write(vec![0], move |_| {
                say("written");
                near.close(|| {});
                far.close(|| {});
            })
            .unwrap();
            near.read(|_| say("read"));
            let mut has_replied = false;
            far.read(move |_| {
                if !std::mem::replace(&mut has_replied, true) {
                    far.try_write(b"reply").unwrap();
                }
            });
        });
    });
    assert_eq!(said, "read, written");
}

#[test]
fn pending_gets_eight_rounds_after_the_poll_and_the_rest_waits() {
    fn write_chain(stream: Stream, number: u32) {
        let next = move |_| {
            say(number);
            if number < 10 {
                write_chain(stream, number + 1);
            }
        };
        stream.write(vec![0], next).unwrap();
    }
    both_drivers_say("1, 2, 3, 4, 5, 6, 7, 8, immediate, 9, idle, 10", || {
        with_connection(|near, _| {
            in_the_next_poll(move || {
                write_chain(near, 1);
                immediate(says("immediate"));
                the_loop().on_idle(|watcher| {
                    say("idle");
                    watcher.stop();
                });
            })
        })
    });
}

#[test]
fn pending_callbacks_run_oldest_first() {
    both_drivers_say("tick, promise, shutdown, write, immediate", || {
        with_connection(|near, far| {
            in_the_next_poll(move || {
                immediate(says("immediate"));
                far.shutdown(|_| say("shutdown")).unwrap();
                near.write(vec![0], |_| say("write")).unwrap();
                queue_jobs();
            })
        });
    });
}

#[test]
fn a_write_that_had_to_wait_calls_back_from_a_poll() {
    both_drivers_say("written, immediate, timer", || {
        with_connection(|near, far| {
            write_too_much(near, move |result| {
                result.unwrap();
                say("written");
                timeout(1, says("timer"));
                immediate(says("immediate"));
                spin(2);
                near.close(|| {});
                far.close(|| {});
            });
            far.read(|_| {});
        });
    });
}

#[test]
fn requests_cut_off_by_a_close_are_cancelled_just_before_its_callback() {
    both_drivers_say(
        "immediate, far closed, write cancelled, shutdown cancelled, near closed",
        || {
            with_connection(|near, far| {
                write_too_much(near, says_cancelled("write"));
                near.shutdown(says_cancelled("shutdown")).unwrap();
                near.close(says("near closed"));
                far.close(says("far closed"));
                immediate(says("immediate"));
            });
        },
    );
}

#[test]
fn a_connect_cut_off_by_a_close_is_cancelled() {
    both_drivers_say("connect cancelled, closed", || {
        let listener =
            the_loop().listen(any_loopback_port(), ListenOptions::new(), |_, _| {}).unwrap();
        listener.set_ref(false);
        let address = listener.local_addr().unwrap();
        the_loop()
            .connect(address, |_, result| says_cancelled("connect")(result))
            .close(says("closed"));
    });
}

#[test]
fn a_refused_connect_arrives_through_the_poll() {
    both_drivers_say("prepare, connection refused", || {
        // The port of a connected client stays taken, and nothing listens on it.
        let listener =
            the_loop().listen(any_loopback_port(), ListenOptions::new(), |listener, _| {
                listener.set_ref(false)
            });
        the_loop().connect(listener.unwrap().local_addr().unwrap(), |client, _| {
            the_loop()
                .connect(client.local_addr().unwrap(), |_, result| say(result.unwrap_err().kind()));
            the_loop().on_prepare(|watcher| {
                say("prepare");
                watcher.stop();
            });
        });
    });
}

#[test]
fn a_stream_closed_earlier_in_the_batch_is_not_served() {
    both_drivers_say("read", || {
        with_connection(|near, far| {
            for end in [near, far] {
                end.try_write(b"hello").unwrap();
                end.read(move |_| {
                    say("read");
                    near.close(|| {});
                    far.close(|| {});
                });
            }
        });
    });
}
