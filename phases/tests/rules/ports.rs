//! Message ports.

use std::cell::Cell;
use std::rc::Rc;
use std::thread;

use phaseloop_phases::{ChannelEnd, EventLoop, Port};

use crate::helpers::*;

type Words = &'static str;

/// A started port, and the other end of its channel.
fn listen<T: 'static>(on_message: impl FnMut(T) + 'static) -> (Port<T>, ChannelEnd<T>) {
    let (near, far) = ChannelEnd::pair();
    let port = the_loop().open_port(near, on_message, || {});
    port.start();
    (port, far)
}

#[test]
fn ports_are_emptied_in_the_order_they_were_opened() {
    both_drivers_say("old 1, old 2, new 1, new 2", || {
        let ((_, old), (_, new)) = (listen::<Words>(say), listen::<Words>(say));
        new.post("new 1");
        old.post("old 1");
        new.post("new 2");
        old.post("old 2");
    });
}

#[test]
fn a_checkpoint_follows_each_message() {
    both_drivers_say("a, tick, b, tick", || {
        let (_, far) = listen(|words: Words| {
            say(words);
            tick(says("tick"));
        });
        far.post("a");
        far.post("b");
    });
}

#[test]
fn a_turn_ends_after_a_thousand_messages_or_the_backlog() {
    for (backlog, expected) in [(1, "1000"), (1500, "1500")] {
        both_drivers_say(expected, || {
            let (near, far) = ChannelEnd::pair();
            (0..backlog).for_each(|_| far.post(()));
            let count = Rc::new(Cell::new(0));
            let counted = count.clone();
            let refill = move |()| {
                counted.update(|count| count + 1);
                far.post(());
            };
            let port = the_loop().open_port(near, refill, || {});
            port.start();
            immediate(move || {
                say(count.get());
                port.close();
            });
        });
    }
}

#[test]
fn messages_behind_a_throw_wait_for_the_next_poll() {
    both_drivers_say("a in 1, b in 2", || {
        count_iterations();
        the_loop().on_uncaught(|_| {});
        let (_, far) = listen(|words| {
            say_with_iteration(words);
            throw("boom");
        });
        far.post("a");
        far.post("b");
    });
}

#[test]
fn the_partner_closes_an_iteration_later() {
    both_drivers_say("first in 1, partner in 2", || {
        count_iterations();
        let (one, other) = ChannelEnd::<()>::pair();
        the_loop().open_port(other, |()| {}, || say_with_iteration("partner"));
        the_loop().open_port(one, |()| {}, || say_with_iteration("first")).close();
    });
}

#[test]
fn a_close_does_not_interrupt_the_turn() {
    both_drivers_say("a, b", || {
        let (keep, kept) = later::<&Port<Words>>();
        let (port, far) = listen(move |words| {
            say(words);
            kept().close();
        });
        keep(Box::leak(Box::new(port)));
        far.post("a");
        far.post("b");
    });
}

#[test]
fn the_close_marker_waits_behind_messages_that_are_held_back() {
    both_drivers_say("start, kept, closed", || {
        let (near, far) = ChannelEnd::<Words>::pair();
        let port = the_loop().open_port(near, say, says("closed"));
        far.post("kept");
        timeout(5, move || {
            say("start");
            port.start();
        });
    });
}

#[test]
fn a_detached_end_keeps_its_unread_messages() {
    both_drivers_say("a, b", || {
        let (port, far) = listen(|_: Words| say("to the old port"));
        far.post("a");
        far.post("b");
        say(port.receive().unwrap());
        the_loop().open_port(port.detach().unwrap(), say, || {}).start();
        assert!(!port.is_open() && port.detach().is_none());
    });
}

#[test]
fn an_unreferenced_port_lets_the_loop_end() {
    both_drivers_say("", || {
        let (port, far) = listen::<Words>(say);
        port.set_ref(false);
        far.post("never");
    });
}

#[test]
fn a_loop_on_another_thread_posts_and_its_end_closes_the_port() {
    let said = real_script(|| {
        let (near, far) = ChannelEnd::<u32>::pair();
        thread::spawn(move || {
            EventLoop::new().unwrap().run_main(|| {
                let port = the_loop().open_port(far, |_| {}, || {});
                port.post(2);
                port.set_ref(false);
            })
        });
        the_loop().open_port(near, say, says("closed")).start();
    });
    assert_eq!(said, "2, closed");
}

/// The message moves on by one port in each iteration, so a poll that looked at every port would
/// take 20,000² steps in all.
#[test]
fn a_message_is_relayed_backwards_through_many_ports() {
    let said = script(|| {
        let (_, mut far) = listen::<u32>(say);
        for _ in 0..20_000 {
            far = listen(move |hops| far.post(hops + 1)).1;
        }
        far.post(0);
    });
    assert_eq!(said, "20000");
}
