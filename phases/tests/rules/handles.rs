//! ref and unref, stale handles, and callbacks that do something when dropped.

use std::io::Read;
use std::net::TcpListener;

use phaseloop_phases::ListenOptions;

use crate::helpers::*;

/// Each starts a callback that owns the guard and ends its own handle.
const SELF_ENDING: [fn(OnDrop); 6] = [
    |guard| {
        _ = the_loop().set_interval(ms(1), move |it| {
            guard.hold();
            say("call");
            it.clear()
        })
    },
    |guard| {
        _ = the_loop().on_idle(move |it| {
            guard.hold();
            say("call");
            it.stop()
        })
    },
    |guard| {
        _ = the_loop().on_prepare(move |it| {
            guard.hold();
            say("call");
            it.stop()
        })
    },
    |guard| {
        the_loop().on_check(move |it| {
            guard.hold();
            say("call");
            it.stop()
        });
        in_the_close_phase(|| {});
    },
    |guard| {
        the_loop()
            .on_wakeup(move |it| {
                guard.hold();
                say("call");
                it.close(|| {})
            })
            .sender()
            .send()
    },
    |guard| {
        the_loop()
            .on_signal(10, move |it| {
                guard.hold();
                say("call");
                it.stop()
            })
            .unwrap()
            .set_ref(true);
        the_loop().raise_signal(10).unwrap();
    },
];

#[test]
fn ref_is_a_flag_and_not_a_count() {
    let event_loop = EventLoop::simulated();
    let timer = event_loop.set_timeout(ms(1), || {});
    let immediate = event_loop.set_immediate(|| {});
    let watcher = event_loop.on_check(|_| {});
    let wakeup = event_loop.on_wakeup(|_| {});
    let signal = event_loop.on_signal(10, |_| {}).unwrap();
    let listener = event_loop.listen(any_loopback_port(), ListenOptions::new(), |_, _| {}).unwrap();
    let setters: [&dyn Fn(bool); 6] = [
        &|on| timer.set_ref(on),
        &|on| immediate.set_ref(on),
        &|on| watcher.set_ref(on),
        &|on| wakeup.set_ref(on),
        &|on| signal.set_ref(on),
        &|on| listener.set_ref(on),
    ];
    setters.iter().for_each(|set_ref| set_ref(false));
    for set_ref in setters {
        for referenced in [false, true, true, false] {
            set_ref(referenced);
            assert_eq!(event_loop.is_alive(), referenced);
        }
    }
}

#[test]
fn a_stale_handle_leaves_the_heir_of_its_slot_alone() {
    let said = script(|| {
        let fired = timeout(1, || {});
        let ran = immediate(|| {});
        timeout(1, move || {
            timeout(5, || say_with_time("timer"));
            immediate(says("immediate"));
            spin(2);
            fired.refresh();
            fired.unref().clear();
            ran.unref().clear();
        });
    });
    assert_eq!(said, "immediate, timer at 6");
}

#[test]
fn a_handle_acts_on_its_own_loop_only() {
    let other = EventLoop::simulated();
    let handles = (other.set_timeout(ms(1), || {}), other.set_immediate(|| {}));
    let clear_them = || {
        timeout(1, says("timer"));
        immediate(says("immediate"));
        handles.0.clear();
        handles.1.clear();
    };
    assert_eq!(script(clear_them), "immediate, timer");
    assert!(!other.is_alive());
    drop(other);
    assert_eq!(script(clear_them), "immediate, timer");
}

#[test]
fn a_cancelled_callback_may_use_the_loop_as_it_is_dropped() {
    let cancellations: [fn(OnDrop); 6] = [
        |guard| timeout(1, move || guard.hold()).clear(),
        |guard| immediate(move || guard.hold()).clear(),
        |guard| the_loop().on_idle(move |_| guard.hold()).stop(),
        |guard| the_loop().on_wakeup(move |_| guard.hold()).close(|| {}),
        |guard| the_loop().on_signal(10, move |_| guard.hold()).unwrap().stop(),
        |guard| the_loop().track_rejection(move || guard.hold()).handled(|| {}),
    ];
    for (index, cancel) in cancellations.into_iter().enumerate() {
        let said = script(|| {
            cancel(on_drop(move || {
                cancellations.iter().for_each(|cancel| cancel(on_drop(|| {})));
                tick(says("tick"));
            }))
        });
        assert_eq!(said, "tick", "kind {index}");
    }
}

#[test]
fn jobs_queued_by_the_drop_of_a_spent_callback_run_in_its_checkpoint() {
    for (index, start) in SELF_ENDING.into_iter().enumerate() {
        let said = script(|| {
            start(on_drop(queue_jobs));
            start(on_drop(queue_jobs));
        });
        assert_eq!(said, "call, tick, promise, call, tick, promise", "kind {index}");
    }
}

#[test]
fn a_panic_in_the_drop_of_a_spent_callback_is_an_uncaught_exception() {
    let handled_rejection: fn(OnDrop) = |guard| {
        say("call");
        the_loop().track_rejection(move || guard.hold()).handled(|| {});
    };
    for (index, start) in SELF_ENDING.into_iter().chain([handled_rejection]).enumerate() {
        let said = script(|| {
            catch_throws();
            start(on_drop(|| throw("drop")));
            timeout(50, says("carried on"));
        });
        assert_eq!(said, "call, caught drop, carried on", "kind {index}");
    }
}

#[test]
fn a_callback_and_its_drop_may_both_throw() {
    let said = script(|| {
        catch_throws();
        let guard = on_drop(|| throw("drop"));
        the_loop().set_interval(ms(1), move |timer| {
            guard.hold();
            timer.clear();
            throw("call");
        });
    });
    assert_eq!(said, "caught call, caught drop");
}

#[test]
fn a_panic_in_the_drop_of_a_callback_cut_off_by_exit_is_an_error() {
    let (_, error) = failing_script(|| {
        let guard = on_drop(|| throw("drop"));
        in_the_close_phase(move || guard.hold());
        in_the_close_phase(|| the_loop().exit());
    });
    assert!(matches!(error, Error::Uncaught(message) if message == "drop"));
}

#[test]
fn dropping_a_loop_drops_its_callbacks_and_closes_its_sockets() {
    let event_loop = EventLoop::new().unwrap();
    let timer = event_loop.set_timeout(ms(1), says("never"));
    let guard = || {
        on_drop(move || {
            timer.clear();
            say("dropped");
        })
    };
    let [a, b, c, d] = [guard(), guard(), guard(), guard()];
    let (_release, held) = std::sync::mpsc::channel::<()>();
    event_loop.queue_work(move || held.recv(), move |_| a.hold());
    event_loop.set_immediate(move || b.hold());
    event_loop.next_tick(move || c.hold());
    let wakeup = event_loop.on_wakeup(move |_| d.hold());
    let sender = wakeup.sender();
    let server = TcpListener::bind(any_loopback_port()).unwrap();
    let stream = event_loop.connect(server.local_addr().unwrap(), |_, _| say("never"));
    let (mut peer, _) = server.accept().unwrap();

    drop(event_loop);
    sender.send();
    wakeup.close(says("never"));
    assert_eq!(said(), "dropped, dropped, dropped, dropped");
    assert!(stream.local_addr().is_err());
    peer.set_read_timeout(Some(HANG_TIMEOUT)).unwrap();
    assert_eq!(peer.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_socket_callback_that_closes_its_handle_is_dropped_before_its_checkpoint() {
    let said = script(|| {
        let (accepted, read) = (on_drop(queue_jobs), on_drop(queue_jobs));
        let accept = move |listener: phaseloop_phases::Listener,
                           stream: phaseloop_phases::Stream| {
            accepted.hold();
            listener.close(says("listener closed"));
            stream.close(|| {});
        };
        let listener =
            the_loop().listen(any_loopback_port(), ListenOptions::new(), accept).unwrap();
        the_loop().connect(listener.local_addr().unwrap(), |stream, _| {
            stream.read(move |_| {
                read.hold();
                stream.close(says("stream closed"));
            });
        });
    });
    assert_eq!(said, "tick, promise, listener closed, tick, promise, stream closed");
}
