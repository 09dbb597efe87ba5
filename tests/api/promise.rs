//! The turn counts are those of the same expressions in Node 24.

use std::cell::Cell;
use std::fmt::Debug;
use std::io;
use std::rc::Rc;

use phaseloop::*;

use crate::support::*;

type P = Promise<i32, &'static str>;

fn fulfilled() -> P {
    P::resolve(1)
}

fn rejected() -> P {
    P::reject("no")
}

fn unit(promise: P) -> Promise<(), &'static str> {
    promise.then(drop)
}

/// Fulfils with 2, two turns from now.
fn later() -> P {
    fulfilled().then(|n| n).then(|n| n + 1)
}

/// The turn in which a handler of the promise runs, and what it gets.
fn turn<T: Debug + 'static, E: Debug + 'static>(make: impl FnOnce() -> Promise<T, E>) -> String {
    fn count(turn: Rc<Cell<u32>>) {
        queue_microtask(move || {
            turn.update(|turn| turn + 1);
            if turn.get() < 20 {
                count(turn);
            }
        });
    }
    simulate(|| {
        let turn = Rc::new(Cell::new(0));
        count(turn.clone());
        let promise = make();
        spawn(async move {
            let outcome = promise.await;
            log(format!("{} {outcome:?}", turn.get()).replace('"', ""));
        });
    })
}

#[test]
fn then_and_catch_take_one_turn_even_to_pass_on() {
    assert_eq!(turn(fulfilled), "1 Ok(1)");
    assert_eq!(turn(|| fulfilled().then(|n| n + 1)), "2 Ok(2)");
    assert_eq!(turn(|| rejected().then(|n| n + 1)), "2 Err(no)");
    assert_eq!(turn(|| fulfilled().catch(|_| 0)), "2 Ok(1)");
    assert_eq!(turn(|| rejected().catch(|_| 0)), "2 Ok(0)");
    assert_eq!(turn(|| fulfilled().and_then(|_| Err::<(), _>("thrown"))), "2 Err(thrown)");
}

#[test]
fn following_a_promise_takes_two_more_turns() {
    assert_eq!(turn(|| fulfilled().and_then(|_| fulfilled())), "4 Ok(1)");
    assert_eq!(turn(|| fulfilled().and_then(|_| rejected())), "4 Err(no)");
    assert_eq!(turn(|| fulfilled().and_then(|_| later())), "5 Ok(2)");
    assert_eq!(turn(|| rejected().or_else(|_| fulfilled())), "4 Ok(1)");
    assert_eq!(turn(|| P::new(|resolver| resolver.settle(fulfilled()))), "3 Ok(1)");
}

#[test]
fn finally_takes_three_turns_unless_it_throws() {
    assert_eq!(turn(|| fulfilled().finally(|| log("cleanup"))), "cleanup, 4 Ok(1)");
    assert_eq!(turn(|| rejected().finally(|| log("cleanup"))), "cleanup, 4 Err(no)");
    assert_eq!(turn(|| fulfilled().and_finally(|| Err("thrown"))), "2 Err(thrown)");
    assert_eq!(turn(|| fulfilled().and_finally(|| Promise::resolve(()))), "4 Ok(1)");
    assert_eq!(turn(|| fulfilled().and_finally(|| Promise::reject("no"))), "4 Err(no)");
    assert_eq!(turn(|| fulfilled().and_finally(|| unit(fulfilled().then(|n| n)))), "6 Ok(1)");
}

#[test]
fn combinators_settle_one_turn_after_the_deciding_member() {
    assert_eq!(turn(|| P::all([later(), fulfilled()])), "4 Ok([2, 1])");
    assert_eq!(turn(|| P::all([later(), rejected(), rejected()])), "2 Err(no)");
    assert_eq!(turn(|| P::all_settled([later(), rejected()])), "4 Ok([Ok(2), Err(no)])");
    assert_eq!(turn(|| P::any([rejected(), later()])), "4 Ok(2)");
    assert_eq!(
        turn(|| P::any([rejected().then(|n| n).then(|n| n), P::reject("b")])),
        "4 Err([no, b])"
    );
    assert_eq!(turn(|| P::race([later(), fulfilled()])), "2 Ok(1)");
}

#[test]
fn combinators_of_nothing_settle_at_once_or_never() {
    assert_eq!(turn(|| P::all([])), "1 Ok([])");
    assert_eq!(turn(|| P::all_settled([])), "1 Ok([])");
    assert_eq!(turn(|| P::any([])), "1 Err([])");
    assert_eq!(turn(|| P::race([])), "");
}

#[test]
fn await_takes_the_turn_of_a_reaction() {
    assert_eq!(turn(|| P::from_future(async { Ok(1) })), "1 Ok(1)");
    assert_eq!(turn(|| P::from_future(fulfilled())), "2 Ok(1)");
    assert_eq!(turn(|| P::from_future(rejected())), "2 Err(no)");
    assert_eq!(turn(|| P::from_future(later())), "4 Ok(2)");
    assert_eq!(turn(|| P::from_future(spawn(async { Ok(1) }))), "2 Ok(1)");
    assert_eq!(turn(|| P::from_future(spawn(later()))), "5 Ok(2)");
}

#[test]
fn handlers_of_clones_run_in_the_order_attached_and_the_first_resolution_wins() {
    let order = simulate(|| {
        let (promise, resolver) = P::with_resolvers();
        promise.clone().then(|n| log(format!("a{n}")));
        let awaited = promise.clone();
        spawn(async { log(format!("b{}", awaited.await.unwrap())) });
        promise.clone().then(|n| log(format!("c{n}")));
        resolver.resolve(7);
        resolver.reject("too late");
        promise.then(|n| log(format!("d{n}")));
    });
    assert_eq!(order, "a7, b7, c7, d7");
}

#[test]
fn resolving_a_promise_with_itself_panics() {
    let order = simulate(|| {
        process::on_uncaught_exception(log);
        let (promise, resolver) = P::with_resolvers();
        resolver.settle(promise);
    });
    assert_eq!(order, "a promise cannot be resolved with itself");
}

#[test]
fn an_unhandled_rejection_is_an_uncaught_exception() {
    let reject = || drop(Promise::<(), _>::reject(io::Error::other("lost")).then(drop));
    let result = EventLoop::simulated().run_main(reject);
    assert!(matches!(result, Err(Error::UnhandledRejection(reason)) if reason == "lost"));
    let order = simulate(|| {
        process::on_uncaught_exception(|it| log(it.is_rejection() && it.value().is::<io::Error>()));
        reject();
    });
    assert_eq!(order, "true");
}

#[test]
fn rejections_are_reported_after_both_queues_and_may_be_handled_late() {
    let order = simulate(|| {
        process::on_unhandled_rejection(|it| {
            log(format!("unhandled {} {}", it.id(), it.message()))
        });
        process::on_rejection_handled(|it| log(format!("handled {}", it.id())));
        let (late, saved) = (unit(rejected()), Promise::reject("saved"));
        queue_microtask(|| next_tick(|| drop(saved.catch(log))));
        set_immediate(|| drop(late.catch(log)));
    });
    assert_eq!(order, "saved, unhandled 3 no, no, handled 3");
}

#[test]
fn a_long_chain_runs_or_is_dropped_without_recursion() {
    let chain = |start: P| (0..1_000_000).fold(start, |promise, _| promise.then(|n| n + 1));
    let order = simulate(|| {
        let guard = LogOnDrop("dropped");
        let (never, _resolver) = P::with_resolvers();
        chain(never).then(move |_| drop(guard));
        chain(fulfilled()).then(log);
    });
    assert_eq!(order, "dropped, 1000001");
}
