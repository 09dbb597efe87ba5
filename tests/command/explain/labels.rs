//! A step is named for what the loop is running, and shows only the user's own code.

use serde_json::Value;

use super::{printing, recording_in, rule_of, steps, steps_of, text};
use crate::support::{Folder, assert_contains};

fn page(html: &str, arguments: &[&str]) -> Value {
    recording_in(&Folder::new().with("page.html", html), &[arguments, &["page.html"]].concat())
}

/// Each step that starts something, from the one that says `first`, with the queue that is served.
fn starts(recording: &Value, first: &str) -> Vec<String> {
    let steps = steps_of(recording).into_iter().skip_while(|step| step["what"] != first);
    let starts = steps.filter(|step| matches!(text(&step["event"]), "run" | "enter" | "uncaught"));
    let show =
        |step: Value| format!("{}: {}", text(&step["callback"]["queue"]), text(&step["what"]));
    starts.map(show).collect()
}

fn sources(recording: &Value) -> Vec<&String> {
    recording["sources"].as_object().unwrap().keys().collect()
}

#[test]
fn each_listener_has_a_step_in_the_task_of_its_event() {
    let recording = page(
        "<button id=b></button><script>
         b.addEventListener('click', function one() { Promise.resolve().then(function first() {}); });
         b.addEventListener('click', function two() { Promise.resolve().then(function second() {}).catch(() => {}); });
         b.addEventListener('click', function three() { null.x; });
         </script>",
        &["--click", "#b"],
    );
    assert_eq!(
        starts(&recording, "The user's action release #b runs"),
        [
            "tasks: The user's action release #b runs",
            "tasks: one is called for the click event",
            "microtasks: The microtask first runs",
            "tasks: two is called for the click event",
            "microtasks: The microtask second runs",
            "microtasks: The microtask (pass the value on) runs",
            "tasks: three is called for the click event",
            "tasks: Uncaught: TypeError: Cannot read properties of null (reading 'x')",
        ]
    );
    let steps = steps_of(&recording);
    assert_contains(rule_of(&steps, "The microtask second runs"), "The stack is empty");
}

#[test]
fn a_module_script_has_a_step_before_dom_content_loaded() {
    let recording = page(
        "<script>addEventListener('DOMContentLoaded', function ready() {});</script>
         <script type=module>console.log('module');</script>",
        &[],
    );
    let mut starts = starts(&recording, "The task finish parsing runs");
    starts.retain(|start| start.starts_with("tasks"));
    assert_eq!(
        starts,
        [
            "tasks: The task finish parsing runs",
            "tasks: The module script page.html begins",
            "tasks: ready is called for the DOMContentLoaded event",
            "tasks: The task load runs",
        ]
    );
    let steps = steps_of(&recording);
    let load = steps.iter().find(|step| step["what"] == "The task load runs").unwrap();
    assert_eq!(load["line"], Value::Null, "no line of the page has queued it");
}

#[test]
fn an_uncaught_exception_listener_is_no_part_of_the_callback_that_threw() {
    let steps = steps(
        "process.on('uncaughtException', function listener() { console.log('heard'); });
         process.nextTick(() => { throw 1; });",
    );
    assert_eq!(printing(&steps, "heard")["callback"], Value::Null);
    assert_contains(rule_of(&steps, "listener is called"), "no queue");
}

#[test]
fn the_modules_made_for_imports_are_not_shown() {
    let folder = Folder::new().with("data.json", "1").with("lib.cjs", "exports.two = 2;").with(
        "app.mjs",
        "import { sep } from 'node:path'; import { two } from './lib.cjs';
             import one from './data.json' with { type: 'json' }; await import('node:os');",
    );
    let recording = recording_in(&folder, &["app.mjs"]);
    assert_eq!(sources(&recording), ["app.mjs", "lib.cjs"]);
    assert!(!recording["steps"].to_string().contains("phaseloop:"));
}

#[test]
fn an_attribute_is_shown_without_its_wrapper_and_each_inserted_script_with_its_own_text() {
    let recording = page(
        "<button id=b onclick=\"add('1'); add('2')\"></button><script>
         const add = (code) => document.body.append(Object.assign(document.createElement('script'), { textContent: code }));
         </script>",
        &["--click", "#b"],
    );
    assert_eq!(
        starts(&recording, "The user's action release #b runs")[1..3],
        ["tasks: onclick is called for the click event", "tasks: add is called"]
    );
    assert_eq!(sources(&recording), ["[script 2]", "[script]", "page.html"]);
    assert_eq!(
        [&recording["sources"]["[script]"], &recording["sources"]["[script 2]"]],
        ["1", "2"]
    );
}

#[test]
fn a_script_that_throws_leaves_the_stack() {
    let recording = page("<script>null.x</script><script>console.log('next')</script>", &[]);
    assert_eq!(printing(&steps_of(&recording), "next")["stack"].as_array().unwrap().len(), 1);
}
