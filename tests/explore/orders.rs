use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use phaseloop::explore::{Explorer, Log, Report, TokenError, replay};
use phaseloop::{EventLoop, fs, net, next_tick, set_immediate, set_interval, set_timeout};

fn outputs(report: &Report) -> Vec<String> {
    assert!(report.is_complete(), "{report}");
    let mut outputs =
        Vec::from_iter(report.outcomes().iter().map(|it| it.output().trim().replace('\n', " ")));
    outputs.sort();
    outputs
}

fn timeout(millis: u64, callback: impl FnOnce() + 'static) {
    set_timeout(Duration::from_millis(millis), callback);
}

const RACE_LINE: u32 = line!() + 2;
fn start_up_race(log: Log) {
    set_timeout(Duration::ZERO, log.later("timeout"));
    set_immediate(log.later("immediate"));
}

#[test]
fn the_start_up_race_has_two_orders_and_a_cause_with_its_line() {
    let report = Explorer::new().explore(start_up_race);
    assert_eq!(outputs(&report), ["immediate timeout", "timeout immediate"]);
    let [timer, immediate] = [RACE_LINE, RACE_LINE + 1].map(|line| format!("({}:{line})", file!()));
    let cause = format!(
        "the clock ticks over after set_timeout 1 ms {timer} is set, \
         so set_immediate {immediate} is overtaken by set_timeout 1 ms {timer}"
    );
    assert_eq!(report.outcomes()[1].because(), [cause]);
}

#[test]
fn the_bounds_decide_what_counts_as_a_race() {
    let far_apart = |log: Log| {
        timeout(20, log.later("timeout"));
        set_immediate(log.later("immediate"));
    };
    let within = |millis| Explorer::new().jitter(Duration::from_millis(millis));
    assert_eq!(outputs(&within(19).explore(far_apart)).len(), 1);
    assert_eq!(outputs(&within(20).explore(far_apart)).len(), 2);
    assert_eq!(outputs(&within(20).delays(0).explore(far_apart)).len(), 1);
}

#[test]
fn timers_far_apart_cost_one_run_however_long_they_wait() {
    let report = Explorer::new()
        .explore(|log| (1..=50).for_each(|hours| timeout(hours * 3_600_000, log.later(hours))));
    assert_eq!((report.runs(), report.assert_success().output().lines().count()), (1, 50));
}

#[test]
fn three_pool_jobs_can_finish_in_any_order() {
    let report = Explorer::new().explore(|log| {
        for name in ["a", "b", "c"] {
            let say = log.later(name);
            fs::metadata(".", |_| say());
        }
    });
    assert_eq!(outputs(&report), ["a b c", "a c b", "b a c", "b c a", "c a b", "c b a"]);
}

#[test]
fn two_writes_can_arrive_together_or_apart_but_never_swapped() {
    let report = Explorer::new().explore(|log| {
        let serve = move |socket: net::Socket| {
            let log = log.clone();
            socket.server().unwrap().close();
            socket.on_data(move |_, bytes| log.line(String::from_utf8_lossy(bytes)));
        };
        net::create_server(serve).listen("127.0.0.1:0").on_listening(|server| {
            net::connect(server.local_addr().unwrap()).on_connect(|client| {
                client.write("a");
                client.write("b");
                client.end();
                client.resume();
            });
        });
    });
    assert_eq!(outputs(&report), ["a b", "ab"]);
}

#[test]
fn a_panic_in_one_order_is_an_outcome_and_fails_the_assertion() {
    let report = Explorer::new().explore(|_| {
        let ready = Rc::new(RefCell::new(false));
        let flag = ready.clone();
        set_immediate(move || *flag.borrow_mut() = true);
        timeout(0, move || assert!(*ready.borrow(), "too early"));
    });
    let endings = Vec::from_iter(
        report.outcomes().iter().map(|it| (it.exit_code(), it.errors().contains("too early"))),
    );
    assert_eq!(endings, [(Some(0), false), (Some(101), true)]);
    assert!(std::panic::catch_unwind(|| _ = report.assert_success()).is_err());
}

#[test]
fn a_server_that_nobody_closes_waits_for_ever() {
    let report = Explorer::new().explore(|_| _ = net::create_server(|_| {}).listen("127.0.0.1:0"));
    assert_eq!(report.outcomes()[0].exit_code(), None);
}

#[test]
fn a_limit_is_never_called_complete() {
    fn refill() {
        next_tick(refill);
    }
    let chain = Explorer::new().max_callbacks(10_000).explore(|_| {
        timeout(1, || {});
        refill();
    });
    let interval = Explorer::new()
        .max_callbacks(10_000)
        .explore(|_| _ = set_interval(Duration::from_secs(1), |_| {}));
    let few_runs = Explorer::new().max_runs(1).explore(start_up_race);
    for (report, words) in [
        (chain, "keeps refilling the tick queue, which starves set_timeout (line"),
        (interval, "set_interval (line"),
        (few_runs, "limit of 1 run"),
    ] {
        assert!(!report.is_complete() && report.to_string().contains(words), "{report}");
    }
}

#[test]
fn an_outside_host_is_refused_by_name_even_if_the_error_is_handled() {
    let report = Explorer::new().explore(|_| EventLoop::current().lookup("db.invalid", |_| {}));
    assert!(!report.is_complete());
    assert!(
        report.to_string().contains("the outside host db.invalid cannot be simulated"),
        "{report}"
    );
}

#[test]
fn a_token_is_refused_if_damaged_or_from_elsewhere() {
    let report = Explorer::new().explore(start_up_race);
    let token = report.outcomes()[1].replay_token();
    assert_eq!(replay(token, |_| {}).unwrap_err(), TokenError::OtherProgram);
    assert_eq!(
        replay(&token.replace("v2", "v9"), start_up_race).unwrap_err(),
        TokenError::UnknownVersion
    );
    for length in 0..token.len() {
        assert_eq!(
            replay(&token[..length], start_up_race).unwrap_err(),
            TokenError::Damaged,
            "{length}"
        );
    }
}

#[test]
fn the_lost_update_is_found_replayed_and_fixed() {
    let examples = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join("examples");
    let folder = tempfile::tempdir().unwrap();
    let output = std::process::Command::new(examples.join("lost_update"))
        .current_dir(&folder)
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    for part in ["Found: 2 orders within", "Replayed: visits: 1", "Fixed: One order within"] {
        assert!(text.contains(part), "{text}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_cause_names_the_function_that_was_called() {
    use phaseloop::{fs, sleep, spawn, spawn_blocking, yield_now};
    fn race(one: impl IntoFuture + 'static, other: impl IntoFuture + 'static, log: Log) {
        let (first, second) = (log.later("one"), log.later("other"));
        spawn(async { (drop(one.await), first()) });
        spawn(async { (drop(other.await), second()) });
    }
    let cause = |main: fn(Log)| Explorer::new().explore(main).outcomes()[1].because().concat();
    let waits = cause(|log| race(sleep(Duration::ZERO), yield_now(), log));
    assert!(waits.contains("sleep 1 ms (") && waits.contains("yield_now ("), "{waits}");
    let jobs = cause(|log| race(fs::promises::metadata("."), spawn_blocking(|| ()), log));
    assert!(
        jobs.contains("from fs::promises::metadata (") && jobs.contains("spawn_blocking ("),
        "{jobs}"
    );
}

#[test]
fn the_times_of_two_files_can_tie_or_differ() {
    use phaseloop::fs::promises::{metadata, write};
    let report = phaseloop::explore::Explorer::new().explore(|log| {
        phaseloop::spawn(async move {
            write("source", "x").await.unwrap();
            write("built", "y").await.unwrap();
            let [source, built] = [metadata("source").await, metadata("built").await];
            log.line(built.unwrap().modified() > source.unwrap().modified());
        });
    });
    assert_eq!(
        Vec::from_iter(report.outcomes().iter().map(|it| it.output())),
        ["false\n", "true\n"]
    );
}
