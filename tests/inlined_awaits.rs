//! A real loop resumes some awaits without queueing a microtask, and a simulated one never does. Both
//! must give the same order.
//!
//! This is a program of its own, because any subscriber in the process turns that shortcut off.

#[path = "api/support.rs"]
#[expect(dead_code)]
mod support;

use std::task::Poll;

use futures_util::future::{LocalBoxFuture, join, join_all, poll_fn, select};
use phaseloop::{EventLoop, Promise, next_tick, process, queue_microtask, spawn};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::*;

#[derive(Clone, Debug)]
enum Step {
    AwaitReady,
    AwaitThen,
    AwaitTick,
    Microtask,
    DroppedThen,
    WakeSelf,
    Exit,
    Spawn(Vec<Step>),
    Join(Vec<Step>, Vec<Step>),
    Select(Vec<Step>, Vec<Step>),
    /// Enough copies for `join_all` to use wakers of its own.
    JoinAll,
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    use Step::*;
    let plain = [AwaitThen, AwaitTick, Microtask, DroppedThen, WakeSelf, JoinAll];
    let leaf = prop_oneof![40 => Just(AwaitReady), 30 => prop::sample::select(plain.to_vec()), 1 => Just(Exit)];
    let step = leaf.prop_recursive(2, 12, 3, |inner| {
        let list = || prop::collection::vec(inner.clone(), 0..4);
        prop_oneof![
            list().prop_map(Spawn),
            (list(), list()).prop_map(|(a, b)| Join(a, b)),
            (list(), list()).prop_map(|(a, b)| Select(a, b)),
        ]
    });
    prop::collection::vec(step, 1..8)
}

fn follow(steps: Vec<Step>, path: String) -> LocalBoxFuture<'static, ()> {
    Box::pin(async move {
        for (index, step) in steps.into_iter().enumerate() {
            let name = format!("{path}.{index}");
            let (report, ready) = (format!("{name} job"), Promise::<_>::resolve(()));
            let branch = |steps, side| follow(steps, format!("{name}{side}"));
            match step {
                Step::AwaitReady => _ = ready.await,
                Step::AwaitThen => _ = ready.then(|()| log(report)).await,
                Step::AwaitTick => {
                    _ = Promise::<()>::new(|it| next_tick(move || it.resolve(()))).await
                }
                Step::Microtask => queue_microtask(|| log(report)),
                Step::DroppedThen => _ = ready.then(|()| log(report)),
                Step::WakeSelf => {
                    poll_fn(|context| {
                        context.waker().wake_by_ref();
                        Poll::Ready(())
                    })
                    .await;
                }
                Step::Exit => process::exit(),
                Step::Spawn(steps) => _ = spawn(branch(steps, 's')),
                Step::Join(a, b) => _ = join(branch(a, 'a'), branch(b, 'b')).await,
                Step::Select(a, b) => _ = select(branch(a, 'a'), branch(b, 'b')).await,
                Step::JoinAll => _ = join_all((0..31).map(|_| ready.clone().into_future())).await,
            }
            log(name);
        }
    })
}

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_order_is_that_of_the_promise_queue(steps in steps()) {
        let main = || drop(spawn(follow(steps.clone(), String::new())));
        EventLoop::new().unwrap().run_main(main).unwrap();
        prop_assert_eq!(logged(), simulate(main));
    }
}
