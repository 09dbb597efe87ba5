//! Wake-up handles and the thread pool.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Barrier, mpsc};
use std::thread;

use phaseloop_phases::WakeupSender;

use crate::helpers::*;

fn wakeup_once(name: &'static str, then: impl Fn() + 'static) -> WakeupSender {
    the_loop()
        .on_wakeup(move |wakeup| {
            say_with_iteration(name);
            wakeup.close(|| {});
            then();
        })
        .sender()
}

#[test]
fn wakeups_are_served_in_the_order_they_were_made() {
    both_drivers_say("old in 1, new in 1", || {
        count_iterations();
        let (old, new) = (wakeup_once("old", || {}), wakeup_once("new", || {}));
        new.send();
        old.send();
    });
}

#[test]
fn sends_coalesce() {
    both_drivers_say("woken", || {
        let wakeup = the_loop().on_wakeup(|_| say("woken"));
        let sender = wakeup.sender();
        thread::spawn(move || (0..100).for_each(|_| sender.send())).join().unwrap();
        immediate(move || _ = immediate(move || wakeup.close(|| {})));
    });
}

#[test]
fn a_send_further_on_is_served_in_this_visit_and_one_behind_in_the_next() {
    both_drivers_say("middle in 1, ahead in 1, behind in 2", || {
        count_iterations();
        let (keep, ahead) = later::<phaseloop_phases::Wakeup>();
        let behind = wakeup_once("behind", || {});
        wakeup_once("middle", move || {
            behind.send();
            ahead().sender().send();
        })
        .send();
        keep(the_loop().on_wakeup(|wakeup| {
            say_with_iteration("ahead");
            wakeup.close(|| {});
        }));
    });
}

#[test]
fn a_closed_wakeup_ignores_a_send_already_made() {
    both_drivers_say("closed", || {
        let wakeup = the_loop().on_wakeup(|_| say("never"));
        wakeup.sender().send();
        wakeup.close(says("closed"));
    });
}

#[test]
fn no_send_is_lost_and_none_costs_more_than_an_iteration() {
    let said = real_script(|| {
        count_iterations();
        let (reply, replies) = mpsc::channel();
        let mut is_last = countdown(500);
        let sender = the_loop()
            .on_wakeup(move |wakeup| {
                if is_last() {
                    say_with_iteration("done");
                    wakeup.close(|| {});
                } else {
                    reply.send(()).unwrap();
                }
            })
            .sender();
        thread::spawn(move || {
            sender.send();
            replies.iter().for_each(|()| sender.send());
        });
    });
    assert_eq!(said, "done in 500");
}

#[test]
fn finished_jobs_precede_wakeups() {
    let said = script(|| {
        in_the_next_poll(says("wakeup"));
        the_loop().queue_work(|| "job", say);
    });
    assert_eq!(said, "job, wakeup");
}

#[test]
fn a_job_started_by_a_completion_needs_another_poll() {
    both_drivers_say("immediate, second job", || {
        the_loop().queue_work(
            || {},
            |()| {
                the_loop().queue_work(|| "second job", say);
                spin(5);
                immediate(says("immediate"));
            },
        );
    });
}

#[test]
fn jobs_run_off_the_loop_and_are_delivered_in_finishing_order() {
    let said = real_script(|| {
        let loop_thread = thread::current().id();
        let (release, held) = mpsc::channel();
        the_loop()
            .queue_work(move || held.recv_timeout(HANG_TIMEOUT).unwrap(), |name: &str| say(name));
        the_loop().queue_work(
            || thread::current().id(),
            move |worker| {
                assert_ne!(worker, loop_thread);
                say("quick");
                release.send("slow").unwrap();
            },
        );
    });
    assert_eq!(said, "quick, slow");
}

#[test]
fn the_pool_runs_four_jobs_at_once_and_no_more() {
    let (running, most) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicUsize::new(0)));
    let four = Arc::new(Barrier::new(4));
    real_script(|| {
        for _ in 0..12 {
            let (running, most, four) = (running.clone(), most.clone(), four.clone());
            let work = move || {
                most.fetch_max(running.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
                four.wait();
                thread::sleep(ms(2));
                running.fetch_sub(1, Ordering::SeqCst);
            };
            the_loop().queue_work(work, |()| {});
        }
    });
    assert_eq!(most.load(Ordering::SeqCst), 4);
}

#[test]
fn the_loop_sleeps_while_a_job_works() {
    let said = real_script(|| {
        count_iterations();
        the_loop().queue_work(|| thread::sleep(ms(30)), |()| say_with_iteration("done"));
    });
    assert_eq!(said, "done in 1");
}

#[test]
fn a_job_is_no_longer_in_flight_when_it_calls_back() {
    both_drivers_say("false", || {
        the_loop().queue_work(|| {}, |()| say(the_loop().is_alive()));
    });
}

#[test]
fn a_panic_in_a_job_is_an_uncaught_exception_on_the_loop() {
    both_drivers_say("caught work", || {
        catch_throws();
        the_loop().queue_work(|| throw("work"), |()| say("never"));
    });
}

#[test]
fn localhost_is_looked_up_on_the_pool() {
    both_drivers_say("tick, promise, loopback", || {
        the_loop().lookup("localhost", |found| {
            if found.unwrap()[0].is_loopback() {
                say("loopback");
            }
        });
        queue_jobs();
    });
}
