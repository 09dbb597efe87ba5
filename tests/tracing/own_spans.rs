//! The user's own spans and events, among the loop's.

use std::fmt;
use std::sync::{Arc, Barrier};
use std::time::Duration;

use phaseloop::trace::WithPhase;
use phaseloop::*;
use tracing::{Event, Instrument, Span, Subscriber, info, info_span};
use tracing_subscriber::fmt::format::{FmtSpan, Writer};
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

use crate::subscribers::{events_of, output_of};

const MS: Duration = Duration::from_millis(1);
/// With the loop's own spans off, and on.
const LEVELS: [&str; 2] = ["info", "trace"];

fn simulate(main: impl FnOnce()) {
    EventLoop::simulated().run_main(main).unwrap();
}

fn in_request<R>(id: u32, action: impl FnOnce() -> R) -> R {
    info_span!("request", id).in_scope(action)
}

/// The test's own lines, without the span that covers the loop's.
fn own_lines(filter: &str, run: impl FnOnce()) -> Vec<String> {
    let plain = tracing_subscriber::fmt().with_ansi(false).without_time().with_target(false);
    let format = plain.map_event_format(WithPhase::new).with_env_filter(filter);
    let text = output_of(|output| format.with_writer(move || output.clone()).finish(), run);
    let own = text.lines().filter(|line| line.contains("INFO"));
    own.map(|line| line.replace("  INFO", "").replace("loop: ", "").replace("loop:", "")).collect()
}

#[test]
fn each_event_shows_its_spans_and_the_phase_that_it_runs_in() {
    let after = |delay: u32| async move {
        sleep(delay * MS).await;
        info!("slept");
    };
    let main = || {
        info!("start");
        in_request(1, || fs::metadata(".", |_| info!("found")));
        spawn(after(20).instrument(info_span!("request", id = 2)));
        spawn(after(30).instrument(info_span!(parent: None, "request", id = 3)));
        process::on_exit(|| info!("end"));
    };
    let expected = [
        "[main] start",
        "[iteration 1, poll] request{id=1}: found",
        "[iteration 2, timers] request{id=2}: slept",
        "[iteration 3, timers] request{id=3}: slept",
        "[exit] end",
    ];
    for level in LEVELS {
        assert_eq!(own_lines(level, || simulate(main)), expected, "{level}");
    }
}

#[test]
fn a_span_around_the_whole_run_stays_and_brings_no_stale_phase() {
    let main = || _ = set_immediate(|| in_request(1, || _ = set_timeout(MS, || info!("due"))));
    for level in LEVELS {
        let lines = own_lines(level, || info_span!("app").in_scope(|| simulate(main)));
        assert_eq!(lines, ["[iteration 2, timers] app:request{id=1}: due"], "{level}");
    }
}

/// Checks, when it is called, that the span is current which is current now.
#[track_caller]
fn same_span() -> impl Fn() + Clone + Send + use<> {
    let (span, line) = (Span::current(), std::panic::Location::caller().line());
    move || {
        assert_eq!(Span::current().id(), span.id(), "line {line}");
        info!("checked");
    }
}

#[test]
fn every_kind_of_callback_runs_in_the_span_that_it_was_given_in() {
    fn each_own_span(schedule: impl FnOnce(Box<dyn Fn() + Send>)) {
        in_request(1, || schedule(Box::new(same_span())));
    }
    let main = || {
        each_own_span(|check| _ = set_timeout(MS, check));
        each_own_span(|check| _ = set_interval(MS, move |timer| (check(), timer.clear()).0));
        each_own_span(|check| _ = set_immediate(check));
        each_own_span(next_tick);
        each_own_span(queue_microtask);
        each_own_span(|check| fs::read("Cargo.toml", move |_| check()));
        each_own_span(|check| _ = spawn_blocking(check));
        each_own_span(process::on_exit);
        each_own_span(|check| process::on_uncaught_exception(move |_| check()));
        set_immediate(|| std::panic::resume_unwind(Box::new(())));
        let server = net::create_server(|socket| _ = socket.on_data(|it, _| it.end()));
        server.listen("127.0.0.1:0").on_listening(|server| {
            let client = in_request(2, || net::connect(server.local_addr().unwrap()));
            client.resume();
            each_own_span(|check| _ = client.write_then("a", move |_| check()));
            each_own_span(|check| _ = client.write_then("b", move |_| check()));
            each_own_span(|check| _ = client.on_close(move |_, _| (check(), server.close()).0));
        });
    };
    for level in LEVELS {
        assert_eq!(own_lines(level, || simulate(main)).len(), 12, "{level}");
    }
}

#[test]
fn a_task_or_a_handler_keeps_its_own_span_whoever_wakes_it() {
    let main = || {
        let (promise, resolver) = Promise::<()>::with_resolvers();
        let wait = |promise: Promise<()>| {
            let check = same_span();
            promise.clone().then(move |()| check());
            let check = same_span();
            spawn(async move { promise.await.map(|()| check()) });
        };
        in_request(1, || wait(promise.clone()));
        wait(promise);
        set_immediate(move || in_request(2, || resolver.resolve(())));
    };
    for level in LEVELS {
        assert_eq!(own_lines(level, || simulate(main)).len(), 4, "{level}");
    }
}

#[test]
fn a_span_closes_when_its_work_ends_and_keeps_no_iteration_open() {
    let main = || {
        set_immediate(|| _ = in_request(1, || spawn(sleep(5 * MS))));
        set_timeout(9 * MS, || {});
    };
    let plain = tracing_subscriber::fmt().with_ansi(false).without_time().with_target(false);
    let closes = plain.with_span_events(FmtSpan::CLOSE).with_env_filter("debug");
    let text =
        output_of(|output| closes.with_writer(move || output.clone()).finish(), || simulate(main));
    let ends =
        ["iteration{number=1}", "request{id=1}", "iteration{number=2}", "iteration{number=3}"];
    let closed = ends.map(|span| text.find(&format!("{span}: close")).expect(&text));
    assert!(closed.is_sorted(), "{text}");
}

#[test]
fn a_line_of_json_stays_json() {
    struct Json;
    impl<S, N> FormatEvent<S, N> for Json
    where
        S: Subscriber + for<'a> LookupSpan<'a>,
        N: for<'a> FormatFields<'a> + 'static,
    {
        fn format_event(
            &self,
            _: &FmtContext<'_, S, N>,
            mut writer: Writer<'_>,
            _: &Event<'_>,
        ) -> fmt::Result {
            writeln!(writer, r#"{{"a":1}}"#)
        }
    }
    let json = tracing_subscriber::fmt().with_ansi(false).event_format(WithPhase::new(Json));
    let run = || simulate(|| (info!(""), set_immediate(|| info!(""))).0);
    let text = output_of(|output| json.with_writer(move || output.clone()).finish(), run);
    let expected =
        [r#"{"iteration":null,"phase":"main","a":1}"#, r#"{"iteration":1,"phase":"check","a":1}"#];
    assert_eq!(Vec::from_iter(text.lines()), expected);
}

#[test]
fn a_pool_job_tells_its_wait_for_a_thread_from_its_run() {
    let main = || {
        let all_queued = Arc::new(Barrier::new(5));
        for _ in 0..4 {
            let all_queued = Arc::clone(&all_queued);
            spawn_blocking(move || (all_queued.wait(), std::thread::sleep(20 * MS)));
        }
        in_request(5, || spawn_blocking(|| ()));
        all_queued.wait();
    };
    let text = events_of("debug", || run(main).unwrap());
    let micros = |line: &str, name: &str| -> u64 {
        line.split_once(name).unwrap().1.split(' ').next().unwrap().parse().unwrap()
    };
    let (last, first): (Vec<_>, Vec<_>) = text
        .lines()
        .filter(|line| line.contains("worked"))
        .partition(|line| line.contains("request"));
    assert!(
        first.len() == 4 && first.iter().all(|line| micros(line, "ran_us=") >= 20_000),
        "{text}"
    );
    assert!(last.len() == 1 && micros(last[0], "waited_us=") >= 20_000, "{text}");
}
