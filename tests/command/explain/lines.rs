//! The lines of frames, throws and uncaught errors.

use serde_json::Value;

use super::{listed, printing, steps, text};

/// Each step that throws or reports an uncaught error, with its line.
fn throws(source: &str) -> Vec<String> {
    let is_throw =
        |step: &Value| step["event"] == "uncaught" || text(&step["what"]).ends_with(" throws");
    let show = |step: Value| format!("{} @{}", text(&step["what"]), step["line"]);
    steps(source).into_iter().filter(is_throw).map(show).collect()
}

#[test]
fn a_caller_is_at_its_call_and_the_top_frame_at_its_step() {
    let steps = steps(
        "function say(word) {
           console.log(word);
         }
         function* lazy() { yield;
           say('lazy'); }
         function outer() {
           say('direct');
           ['mapped'].map(say);
           const each = lazy(); each.next();
           each.next();
         }
         outer();",
    );
    let stack = |line| listed(&printing(&steps, line)["stack"]);
    assert_eq!(stack("direct"), ["app.js:12", "outer:7", "say:2"]);
    assert_eq!(stack("mapped"), ["app.js:12", "outer:8", "say:2"]);
    assert_eq!(stack("lazy"), ["app.js:12", "outer:10", "lazy:5", "say:2"]);
}

#[test]
fn an_error_of_the_engine_leaves_each_frame_at_its_own_line() {
    let throws = throws(
        "function check() {
           throw new TypeError('no id');
         }
         function total(order) {
           const a = 1;
           const count = order.lines.length;
         }
         setTimeout(function save() {
           try { check(); } catch {}
           try { total({}); } finally {
             console.log('done');
           }
         }, 1);",
    );
    let uncaught = "Uncaught: TypeError: Cannot read properties of undefined (reading 'length') @6";
    assert_eq!(throws, ["check throws @2", "total throws @6", "save throws @10", uncaught]);
}

#[test]
fn an_uncaught_error_has_the_line_of_its_throw() {
    for (source, expected) in [
        ("const made = new RangeError('early');\nthrow made;", "RangeError: early @2"),
        ("\nthrow 'text';", "text @2"),
        ("\nthrow { code: 1 };", "an object @2"),
        ("\nJSON.stringify(1n);", "@2"),
        ("String(1);\nconst { a } = globalThis.none;", "@2"),
        ("\nthrow new DOMException('gone', 'AbortError');", "AbortError: gone @2"),
        ("(async () => { await 0;\nthrow new Error('late'); })();", "Error: late @2"),
        ("\nPromise.reject(new Error('refused'));", "Error: refused @2"),
        ("\nPromise.reject(5);", "@2"),
    ] {
        let throws = throws(source);
        let last = throws.last().unwrap();
        assert!(last.starts_with("Uncaught: ") && last.ends_with(expected), "{source}: {throws:?}");
    }
}

#[test]
fn a_rejection_leaves_an_async_function_at_its_await() {
    let throws = throws(
        "async function inner() { throw new Error('x'); }
         (async function outer() {
           await 0;
           await inner();
           return 1;
         })().catch(() => {});",
    );
    assert_eq!(throws, ["inner throws @1", "outer throws @4"]);
}

#[test]
fn naming_an_error_runs_none_of_the_script() {
    let source = "process.on('uncaughtException', () => {});
        class Loud extends Error { get message() { console.log('read'); return ''; } }
        const [loud, proxy] = [new Loud(), new Proxy({}, { getOwnPropertyDescriptor() { console.log('trap'); } })];
        console.log('made');
        setImmediate(() => { throw loud; }); setImmediate(() => { throw proxy; });";
    let printed =
        steps(source).into_iter().filter_map(|it| it["printed"].as_str().map(String::from));
    assert_eq!(String::from_iter(printed), crate::support::run(source).stdout);
}

#[test]
fn a_hidden_job_does_not_take_the_line_of_a_function_that_has_only_returned() {
    let steps = steps(
        "function idle() {}
         async function adopt() { return new Promise(() => {}); }
         idle(); Promise.resolve().then(); adopt();
         console.log('queued');",
    );
    let queued = listed(&printing(&steps, "queued")["queues"]["microtasks"]);
    assert_eq!(queued, ["(pass the value on):null", "(adopt a promise):2"]);
}
