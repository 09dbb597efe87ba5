//! One run as rows in the order of its log, each in the lane of its thread.
//!
//! Only a callback has a phase, which follows from its kind. The log does not say in which phase
//! something was started, so that row has none.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::Serialize;
use serde_json::{Value, json};

use super::sides::Side;
use super::snippets::Snippets;
use crate::protocol::{
    ALMOST_A_TICK, CHILD_START, Event, Kind, MICROSECOND, MILLISECOND, Nanos, PROCESS_START, Part,
    Point,
};
use crate::report::TestName;
use crate::report::operations::{Callback, Operations, Relevance};
use crate::run::{Run, TestRun, Verdict};

/// A longer run keeps this many on each side of the rows that matter.
const ROWS_AROUND: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Step {
    Start,
    Callback,
    Stall,
    /// A stall, or the wait for a late process or worker, is over.
    Resume,
    /// The next three are those of a test or a test file.
    Begin,
    Pass,
    Fail,
}

#[derive(Clone, Copy)]
struct Row<'a> {
    /// The index of its event, and of the one that has started it.
    index: usize,
    origin: usize,
    thread: u64,
    time: Nanos,
    step: Step,
    phase: Option<&'static str>,
    test: Option<&'a TestRun>,
}

pub struct Rows<'a> {
    operations: &'a Operations<'a>,
    sides: &'a [Side],
    /// The index of the point that the race's delay is at.
    delayed: Option<usize>,
    rows: Vec<Row<'a>>,
}

fn phase_of(callback: &Callback, origin: &Event) -> Option<&'static str> {
    match origin {
        Event::Point(_) => Some("poll"),
        _ if callback.is_timer => Some("timers"),
        Event::CallbackSet { name, .. } => match name.as_str() {
            "setImmediate" => Some("check"),
            "the exit of a child process" | "a signal" | "an event of a file watcher" => {
                Some("poll")
            }
            // Such as a message, which Node also delivers while it stops a worker.
            _ => None,
        },
        _ => None,
    }
}

/// When a delay ends that no callback marks the end of.
fn end_of_wait(point: &Point) -> Option<Nanos> {
    let lateness = point.lateness?;
    match point.kind {
        kind if kind.is_stall() && lateness.amount == ALMOST_A_TICK => {
            Some(point.time.max(point.time / MILLISECOND * MILLISECOND + ALMOST_A_TICK))
        }
        Kind::Job | Kind::Socket if lateness.part != Part::Submitter => None,
        _ => Some(point.time + lateness.amount),
    }
}

/// By the index of each event at which a test begins or ends.
fn steps_of_tests(run: &Run) -> HashMap<usize, (Step, &TestRun)> {
    let tests = run.results.tests.values().filter(|test| test.verdict != Verdict::Skipped);
    let steps = tests.flat_map(|test| {
        let end = match test.verdict {
            Verdict::Passed => Some(Step::Pass),
            Verdict::Failed(_) => Some(Step::Fail),
            _ => None,
        };
        let end = end.filter(|_| test.end_position > test.position);
        [(test.position, (Step::Begin, test))]
            .into_iter()
            .chain(end.map(|it| (test.end_position, (it, test))))
    });
    steps.collect()
}

impl<'a> Rows<'a> {
    pub fn new(
        run: &'a Run,
        operations: &'a Operations<'a>,
        sides: &'a [Side],
        delayed: Option<usize>,
    ) -> Self {
        let (events, tests) = (&run.log.events, steps_of_tests(run));
        let callbacks =
            HashMap::<_, _>::from_iter(operations.callbacks.iter().map(|it| (it.index, it)));
        let names_timers = events.iter().any(|event| matches!(event, Event::CallbackSet { .. }));
        let (mut rows, mut now) = (Vec::new(), 0);
        // Each with whether its thread does nothing else meanwhile.
        let mut waits = Vec::<(Row, bool)>::new();
        for (index, event) in events.iter().enumerate() {
            let thread = match *event {
                Event::Report { thread, time, .. } => {
                    now = time;
                    thread
                }
                Event::Point(Point { thread, .. })
                | Event::Arrival { thread, .. }
                | Event::TimersFire { thread, .. }
                | Event::CallbackSet { thread, .. }
                | Event::CallbackRuns { thread, .. } => thread,
                _ => continue,
            };
            now = event.time().unwrap_or(now);
            // Setting a callback has no time of its own, so it may be the first sign that a wait is over.
            let own_wait = waits.iter().find(|(row, blocks)| *blocks && row.thread == thread);
            now = own_wait.map_or(now, |(row, _)| now.max(row.time));
            rows.extend(waits.extract_if(.., |(row, _)| row.time <= now).map(|(row, _)| row));

            let row = Row {
                index,
                origin: index,
                thread,
                time: now,
                step: Step::Start,
                phase: None,
                test: None,
            };
            match event {
                Event::Point(point) => {
                    let is_marked =
                        delayed == Some(index) || sides.iter().any(|it| it.origin == index);
                    let end = end_of_wait(point);
                    if !point.kind.is_stall() || is_marked || end.is_some() {
                        let stalls = point.kind.is_stall() && end.is_some();
                        rows.push(Row {
                            step: if stalls { Step::Stall } else { Step::Start },
                            ..row
                        });
                    }
                    let blocks = point.operation != CHILD_START;
                    waits.extend(end.map(|time| (Row { time, step: Step::Resume, ..row }, blocks)));
                    waits.sort_by_key(|(row, _)| row.time);
                }
                Event::CallbackSet { .. } => rows.push(row),
                Event::TimersFire { .. } if !names_timers => {
                    rows.push(Row { step: Step::Callback, phase: Some("timers"), ..row })
                }
                Event::Report { .. } => rows.extend(tests.get(&index).map(|&(step, test)| Row {
                    step,
                    test: Some(test),
                    ..row
                })),
                _ => rows.extend(callbacks.get(&index).map(|it| Row {
                    origin: it.origin,
                    step: Step::Callback,
                    phase: phase_of(it, &events[it.origin]),
                    ..row
                })),
            }
        }
        Self { operations, sides, delayed, rows }
    }

    fn first_row_of(&self, index: usize) -> Option<usize> {
        self.rows.iter().position(|row| row.index == index)
    }

    /// `None` if it never ends in this run.
    fn last_row_of(&self, side: &Side) -> Option<usize> {
        match (side.callback(self.operations), &self.operations.log.events[side.origin]) {
            (Some(callback), _) => self.first_row_of(callback),
            (None, Event::Point(point)) if !matches!(point.kind, Kind::Job | Kind::Socket) => {
                self.rows.iter().rposition(|row| row.index == side.origin)
            }
            _ => None,
        }
    }

    fn lanes(&self) -> BTreeMap<u64, String> {
        let mut lanes = BTreeMap::from_iter(
            self.rows.iter().map(|it| (it.thread, format!("thread {}", it.thread))),
        );
        for (_, Point { kind, thread, operation, subject, .. }) in self.operations.log.points() {
            let sort = match (kind, operation.as_str()) {
                (Kind::Start, PROCESS_START) => "process",
                (Kind::Start, started) if started != CHILD_START => "worker",
                _ => continue,
            };
            // A test file says more than the script with which a runner starts its workers.
            let tests =
                self.rows.iter().filter_map(|row| row.test.filter(|_| row.thread == *thread));
            let files = BTreeSet::from_iter(tests.map(|test| &test.file));
            let script = files.first().filter(|_| files.len() == 1).unwrap_or(&subject);
            let script = script.rsplit('/').next().unwrap_or_default();
            lanes.insert(*thread, format!("{sort} {thread} {script}").trim_end().into());
        }
        lanes
    }

    /// What a row is about. A start and its callbacks share it.
    fn subject(&self, row: &Row, snippets: &mut Snippets) -> Value {
        if let Some(test) = row.test {
            let name = test.name.as_ref().unwrap_or(&test.file);
            return json!({ "name": name, "api": null, "snippets": [], "is_users": true });
        }
        let operation = self.operations.describe(row.origin);
        let name = match &self.operations.log.events[row.origin] {
            Event::TimersFire { .. } => "timers that are due".into(),
            Event::Point(Point { kind: Kind::TimerPass, .. }) => "a look for due timers".into(),
            _ => operation.name,
        };
        let nearest = operation.user_place.or(operation.place);
        let outer = operation.test_place.filter(|place| Some(place) != nearest.as_ref());
        let places = Vec::from_iter(nearest.into_iter().chain(outer).map(|it| snippets.add(it)));
        let is_users = self.operations.relevance(row.origin) == Relevance::Users;
        json!({ "name": name, "api": operation.api, "snippets": places, "is_users": is_users })
    }

    pub fn to_json(&self, test: &TestName, snippets: &mut Snippets) -> Value {
        let is_own = |row: &Row| row.test.is_some_and(|it| TestName::of(it) == *test);
        let own = Vec::from_iter((0..self.rows.len()).filter(|&it| is_own(&self.rows[it])));
        let delayed = self.delayed.and_then(|index| self.first_row_of(index));
        let resumed = self
            .rows
            .iter()
            .position(|it| it.step == Step::Resume && Some(it.index) == self.delayed);
        let sides = self
            .sides
            .iter()
            .map(|it| (it.role, self.first_row_of(it.origin), self.last_row_of(it)));
        let sides = Vec::from_iter(sides);

        let ends = sides.iter().flat_map(|&(_, start, end)| [start, end]);
        let mut marked =
            Vec::from_iter(ends.chain([delayed, resumed]).flatten().chain(own.clone()));
        if marked.is_empty() {
            marked.push(self.rows.len());
        }
        let kept = (0..self.rows.len())
            .filter(|it| marked.iter().any(|at| at.abs_diff(*it) <= ROWS_AROUND));
        let kept = Vec::from_iter(kept);
        let number = |row: Option<usize>| kept.binary_search(&row?).ok();

        let (mut subjects, mut rows, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        for row in kept.iter().map(|&it| &self.rows[it]) {
            let subject = *known.entry(row.origin).or_insert_with(|| {
                subjects.push(self.subject(row, snippets));
                subjects.len() - 1
            });
            rows.push(json!([row.time / MICROSECOND, row.thread, row.step, row.phase, subject]));
        }
        let sides = sides.iter().map(|&(role, start, end)| json!({ "role": role, "start": number(start), "end": number(end) }));
        let lateness = self.delayed.and_then(|index| match &self.operations.log.events[index] {
            Event::Point(point) => point.lateness,
            _ => None,
        });
        json!({
            "lanes": self.lanes(),
            "subjects": subjects,
            "rows": rows,
            "left_out": self.rows.len() - kept.len(),
            "sides": Vec::from_iter(sides),
            "delayed": number(delayed),
            "resumed": number(resumed),
            "delay_us": lateness.map_or(0, |it| it.amount / MICROSECOND),
            "test_rows": Vec::from_iter(own.into_iter().map(|row| number(Some(row)))),
        })
    }
}
