//! Ticks, promise jobs, an engine's jobs and rejections.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use phaseloop_phases::{Engine, Rejection, Uncaught};

use crate::helpers::*;

#[derive(Default)]
struct ToyEngine(RefCell<VecDeque<Box<dyn FnOnce()>>>);

impl ToyEngine {
    fn install() -> Rc<Self> {
        let engine = Rc::new(Self::default());
        the_loop().set_engine(engine.clone());
        engine
    }

    fn queue(&self, job: impl FnOnce() + 'static) {
        self.0.borrow_mut().push_back(Box::new(job));
    }
}

impl Engine for ToyEngine {
    fn has_jobs(&self) -> bool {
        !self.0.borrow().is_empty()
    }

    fn run_job(&self) {
        let job = self.0.borrow_mut().pop_front().unwrap();
        job();
    }
}

fn reject(on_unhandled: impl FnOnce() + 'static) -> Rejection {
    the_loop().track_rejection(on_unhandled)
}

#[test]
fn each_queue_runs_dry_before_the_other_has_a_turn() {
    let said = script(|| {
        microtask(|| {
            say("promise 1");
            tick(says("tick 3"));
            microtask(says("promise 3"));
        });
        tick(|| {
            say("tick 1");
            microtask(says("promise 2"));
            tick(says("tick 2"));
        });
        say("main");
    });
    assert_eq!(said, "main, tick 1, tick 2, promise 1, promise 2, promise 3, tick 3");
}

#[test]
fn a_checkpoint_has_no_depth_limit() {
    let said = script(|| {
        fn descend(depth: u32) {
            match depth {
                0 => say("bottom"),
                _ => tick(move || microtask(move || descend(depth - 1))),
            }
        }
        immediate(says("immediate"));
        descend(50_000);
    });
    assert_eq!(said, "bottom, immediate");
}

#[test]
fn a_checkpoint_follows_every_kind_of_callback() {
    type Callback = Box<dyn Fn()>;
    let kinds: [fn(Callback); 7] = [
        |callback| {
            _ = the_loop().on_idle(move |it| {
                it.stop();
                callback()
            })
        },
        |callback| {
            _ = the_loop().on_prepare(move |it| {
                it.stop();
                callback()
            })
        },
        |callback| {
            _ = the_loop().on_check(move |it| {
                it.stop();
                callback()
            })
        },
        |callback| the_loop().queue_work(|| {}, move |()| callback()),
        |callback| {
            the_loop()
                .on_signal(10, move |it| {
                    it.stop();
                    callback()
                })
                .unwrap();
            the_loop().raise_signal(10).unwrap();
        },
        in_the_next_poll,
        in_the_close_phase,
    ];
    for (index, schedule) in kinds.into_iter().enumerate() {
        let said = script(|| {
            immediate(|| {});
            for _ in 0..2 {
                schedule(Box::new(|| {
                    say("callback");
                    queue_jobs();
                }));
            }
        });
        assert_eq!(said, "callback, tick, promise, callback, tick, promise", "kind {index}");
    }
}

#[test]
fn jobs_queued_outside_a_run_go_first_but_keep_nothing_alive() {
    let event_loop = EventLoop::simulated();
    event_loop.queue_microtask(says("promise"));
    event_loop.next_tick(says("tick"));
    assert!(!event_loop.is_alive());
    event_loop.run(RunMode::NoWait).unwrap();
    assert_eq!(said(), "tick, promise");
}

#[test]
fn an_engines_jobs_are_part_of_the_promise_queue() {
    let said = script(|| {
        let engine = ToyEngine::install();
        reject(says("unhandled"));
        engine.queue(|| {
            say("job 1");
            tick(says("tick from a job"));
        });
        engine.queue(says("job 2"));
        tick(says("tick"));
        immediate(move || engine.queue(says("job 3")));
        immediate(says("immediate"));
    });
    assert_eq!(said, "tick, job 1, job 2, tick from a job, unhandled, job 3, immediate");
}

#[test]
fn an_engines_queue_carries_on_after_a_throw() {
    let said = script(|| {
        catch_throws();
        let engine = ToyEngine::install();
        engine.queue(|| the_loop().throw(Uncaught::exception("job 1", ())));
        engine.queue(says("job 2"));
    });
    assert_eq!(said, "caught job 1, job 2");
}

#[test]
fn an_exit_stops_an_engines_queue() {
    let said = script(|| {
        let engine = ToyEngine::install();
        engine.queue(|| the_loop().exit());
        engine.queue(says("never"));
    });
    assert_eq!(said, "");
}

#[test]
fn a_rejection_can_be_handled_until_both_queues_are_empty() {
    let said = script(|| {
        let saved = reject(says("never"));
        reject(says("unhandled"));
        microtask(|| tick(|| saved.handled(says("never late"))));
    });
    assert_eq!(said, "unhandled");
}

#[test]
fn rejections_are_reported_as_a_batch() {
    let said = script(|| {
        reject(|| {
            say("a");
            reject(says("c"));
            queue_jobs();
        });
        reject(says("b"));
    });
    assert_eq!(said, "a, b, tick, promise, c");
}

#[test]
fn a_late_handler_is_reported_ahead_of_new_rejections() {
    let said = script(|| {
        let old = reject(says("old"));
        immediate(|| {
            reject(says("new"));
            old.handled(says("handled late"));
            queue_jobs();
        });
    });
    assert_eq!(said, "old, tick, promise, handled late, new");
}

#[test]
fn a_rejection_caught_during_its_batch_is_still_reported() {
    let said = script(|| {
        let b = Rc::new(RefCell::new(None::<Rejection>));
        let to_catch = Rc::clone(&b);
        reject(move || to_catch.take().unwrap().handled(says("never late")));
        b.replace(Some(reject(says("b"))));
    });
    assert_eq!(said, "b");
}

#[test]
fn a_throw_from_a_report_drops_the_rest_of_the_batch() {
    let said = script(|| {
        catch_throws();
        reject(|| throw("a"));
        reject(says("never"));
    });
    assert_eq!(said, "caught a");
}

#[test]
fn a_rejection_that_nothing_takes_ends_the_run() {
    let (said, error) = failing_script(|| {
        reject(|| the_loop().report_uncaught(Uncaught::rejection("why", 7)));
        reject(says("never"));
    });
    assert_eq!(said, "");
    assert!(matches!(error, Error::UnhandledRejection(reason) if reason == "why"));
}
