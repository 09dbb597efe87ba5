//! Holds the steps of `explain` to the trace of the same run, which is made without watching it.

use serde_json::Value;

use crate::case::Case;

/// Each line of the trace has this.
const TRACE_FIELD: &str = "\"event\":";

/// What the loop was doing when it began a callback, or when the script printed.
#[derive(Debug)]
struct Moment {
    /// The kind of the innermost callback.
    kind: Option<String>,
    phase: Value,
    /// How many promise jobs the loop had reported as done.
    jobs_done: u64,
}

fn moment(running: &[String], phase: &Value, jobs_done: u64) -> Moment {
    Moment { kind: running.last().cloned(), phase: phase.clone(), jobs_done }
}

/// The starts of callbacks, and a moment for each byte of the script's output.
fn read_trace(mixed: &str) -> (Vec<Moment>, Vec<Moment>) {
    let (mut starts, mut bytes, mut running) = (Vec::new(), Vec::new(), Vec::new());
    let (mut phase, mut jobs_done) = (Value::Null, 0);
    for line in mixed.split_inclusive('\n') {
        // The script may have left its line unfinished.
        let event_at = |(at, _)| Some((at, serde_json::from_str::<Value>(&line[at..]).ok()?));
        let event = line.contains(TRACE_FIELD).then(|| line.match_indices('{').find_map(event_at));
        let (printed, event) = event.flatten().unwrap_or((line.len(), Value::Null));
        bytes.extend((0..printed).map(|_| moment(&running, &phase, jobs_done)));
        match event["event"].as_str() {
            Some("phase") => phase = event["phase"].clone(),
            Some("run") => {
                running.push(event["kind"].as_str().unwrap().to_owned());
                starts.push(moment(&running, &event["phase"], jobs_done));
            }
            Some("end") => _ = running.pop(),
            Some("drained") if event["queue"] == "microtasks" => {
                jobs_done += event["jobs"].as_u64().unwrap();
            }
            _ => {}
        }
    }
    (starts, bytes)
}

/// The listeners of these have a step only if the script has one of its own among them.
fn may_have_no_step(moment: &Moment) -> bool {
    matches!(moment.kind.as_deref(), Some("beforeExit" | "exit"))
}

/// A step that is labelled as a tick, a microtask or a task is one, and no other step is.
pub fn assert_agree_with_the_loop(case: &Case, recording: &Value) {
    let token = recording["replay"].as_str().unwrap();
    let (starts, bytes) = read_trace(&case.run_mixed(&["run", "--trace=json", "--replay", token]));
    let mut starts = starts.iter().filter(|start| !may_have_no_step(start));
    // The jobs that carry a scheduler's context count for the loop, but have no steps.
    let can_count_jobs = !case.code.contains("scheduler");
    let (mut jobs_begun, mut printed) = (0, 0);
    let steps = recording["steps"].as_array().unwrap();
    for (step, before) in steps.iter().skip(1).zip(steps) {
        let (what, queue) = (step["what"].as_str().unwrap(), step["callback"]["queue"].as_str());
        let is_microtask = queue == Some("microtasks");
        if step["event"] == "run" {
            assert_eq!(what.starts_with("The microtask "), is_microtask, "{step:#}");
            assert_eq!(what.starts_with("The tick "), queue == Some("ticks"), "{step:#}");
            assert!(!what.starts_with("The task ") || queue == Some("tasks"), "{step:#}");
        } else if step["stack"][0].is_object() && step["stack"][0]["id"] == before["stack"][0]["id"]
        {
            assert_eq!(
                step["callback"], before["callback"],
                "a function changes callbacks: {step:#}"
            );
        }
        let moment = match step["printed"].as_str() {
            Some("") => continue,
            Some(text) => {
                printed += text.len();
                &bytes[printed - 1]
            }
            None if step["event"] != "run" || what.starts_with("The listener for ") => continue,
            None if is_microtask => {
                jobs_begun += 1;
                continue;
            }
            None => starts.next().unwrap_or_else(|| panic!("the loop never ran {step:#}")),
        };
        let context = || format!("{moment:?}, after {jobs_begun} jobs have begun: {step:#}");
        assert_eq!(step["phase"], moment.phase, "{}", context());
        assert_eq!(queue == Some("ticks"), moment.kind.as_deref() == Some("tick"), "{}", context());
        let is_in_task = moment.phase == "task" && moment.kind.is_some() && !is_microtask;
        assert_eq!(queue == Some("tasks"), is_in_task, "{}", context());
        // The loop reports its jobs once the queue is empty. It reports none of those before an exit.
        if can_count_jobs && step["phase"] != "exit" {
            assert_eq!(is_microtask, jobs_begun > moment.jobs_done, "{}", context());
        }
    }
    if recording["cut"].is_null() {
        assert!(starts.next().is_none(), "a callback has no step");
    }
}
