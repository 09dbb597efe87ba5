//! The order in which `explain` lists the timers that are waiting.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use super::{printing, steps, text};

const SPIN: &str = "function spin(ms) { for (const end = Date.now() + ms; Date.now() < end;); }";

/// The `field` of each entry in a step's queue of timers.
fn timers<'a>(step: &'a Value, field: &str) -> Vec<&'a str> {
    step["queues"]["timers"].as_array().unwrap().iter().map(|timer| text(&timer[field])).collect()
}

#[test]
fn an_overdue_list_of_timers_is_shown_whole_before_the_next() {
    let steps = steps(&format!(
        "{SPIN}
        setTimeout(function a() {{}}, 20); setTimeout(function b() {{}}, 50);
        spin(40); setTimeout(function c() {{}}, 20); spin(40);
        console.log('set');"
    ));
    let set = printing(&steps, "set");
    assert_eq!(timers(set, "label"), ["a", "c", "b"]);
    assert_eq!(timers(set, "note"), ["due at 20 ms", "due at 60 ms", "due at 50 ms"]);
}

#[test]
fn a_timer_that_never_runs_is_shown_behind_those_due_before_it() {
    let steps = steps(
        "setTimeout(function unreferenced() {}, 50).unref();
        setTimeout(function last() {}, 30);
        const timers = [setTimeout(function later() {}, 21), setTimeout(function sooner() {}, 20)];
        setTimeout(function first() { timers.forEach(clearTimeout); }, 10);
        console.log('set');",
    );
    assert_eq!(
        timers(printing(&steps, "set"), "label"),
        ["first", "sooner", "later", "last", "unreferenced"]
    );
}

#[test]
fn an_interval_that_refreshes_itself_is_due_a_period_after_its_callback_began() {
    let steps = steps(&format!(
        "{SPIN}
        const interval = setInterval(() => {{ spin(3); interval.refresh(); }}, 10);
        setTimeout(() => {{ console.log('between'); clearInterval(interval); }}, 15);"
    ));
    assert_eq!(timers(printing(&steps, "between"), "note"), ["due at 20 ms"]);
}

/// Statements that set, clear, refresh and hold up timers, with callbacks that do the same.
fn timer_statements() -> impl Strategy<Value = String> {
    // With few delays, timers often share a list.
    let delay = || prop::sample::select(vec![2, 3, 5, 8]);
    let simple = prop_oneof![
        4 => delay().prop_map(|ms| format!("timeout({ms}, () => {{}});")),
        3 => (1..8).prop_map(|ms| format!("spin({ms});")),
        1 => (0..8).prop_map(|index| format!("clearTimeout(timers[{index}]);")),
        1 => (0..8).prop_map(|index| format!("if (refreshes-- > 0) timers[{index}]?.refresh();")),
    ];
    let statement = simple.clone().prop_recursive(2, 8, 2, move |inner| {
        let body = prop::collection::vec(inner, 0..3).prop_map(|body| body.concat());
        (prop::sample::select(vec!["timeout", "interval"]), delay(), body)
            .prop_map(|(set, ms, body)| format!("{set}({ms}, () => {{ {body} }});"))
    });
    prop::collection::vec(prop_oneof![simple, statement], 6..12).prop_map(|all| all.join("\n"))
}

/// Each timer has a name of its own, which it prints when it runs. An interval runs twice.
const TIMER_HELPERS: &str = "
    const timers = [];
    let refreshes = 4;
    function named(body) {
        const name = `t${timers.length}`;
        return new Function('body', `return function ${name}() { console.log('${name}'); body(); }`)(body);
    }
    function timeout(ms, body) { if (timers.length < 20) timers.push(setTimeout(named(body), ms)); }
    function interval(ms, body) {
        if (timers.length === 20) return;
        let runs = 0;
        const timer = setInterval(named(() => { body(); if (++runs === 2) clearInterval(timer); }), ms);
        timers.push(timer);
    }
";

/// The label of a timer that has run, been cleared and then been refreshed. It calls nothing.
const NO_CALLBACK: &str = "(built-in)";

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn generated_timers_are_shown_in_the_order_that_they_run_in(statements in timer_statements()) {
        let steps = steps(&format!("{SPIN}{TIMER_HELPERS}{statements}"));
        // Going backwards, this holds the timers that will run from where they now wait, in order.
        let mut will_run = Vec::new();
        for step in steps.iter().rev() {
            let mut shown = timers(step, "label");
            shown.retain(|name| will_run.contains(name));
            prop_assert_eq!(&shown, &will_run, "at {}", step["what"]);

            let words = Vec::from_iter(text(&step["what"]).split(' '));
            match words[..] {
                [_, _, _, NO_CALLBACK, ..] => {}
                ["The", "timer" | "interval", "callback", name, "runs"] => will_run.insert(0, name),
                ["The", "timer" | "interval", "callback", name, "is", "set", ..] => {
                    will_run.retain(|&other| other != name);
                }
                _ => {}
            }
        }
        let runs = steps.iter().filter(|step| step["event"] == "run" && step["phase"] == "timers");
        let names = runs.filter_map(|step| text(&step["what"]).split(' ').nth(3));
        let printed = steps.iter().filter_map(|step| step["printed"].as_str());
        prop_assert_eq!(
            Vec::from_iter(names.filter(|&name| name != NO_CALLBACK)),
            Vec::from_iter(printed.map(str::trim))
        );
    }
}
