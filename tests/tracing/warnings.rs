//! What the loop tells of things that have gone wrong.

use std::time::Duration;

use phaseloop::{EventLoop, Promise, fs, set_interval, set_timeout, sleep};

use crate::subscribers::events_of;

#[test]
fn a_delay_that_is_too_long_for_a_timer_is_warned_of_with_its_line() {
    let (month, line) = (Duration::from_secs(30 * 86_400), line!());
    let main = || {
        set_timeout(month, || {});
        set_interval(month, |timer| timer.clear());
        drop(sleep(month));
        set_timeout(Duration::ZERO, || {});
    };
    let text = events_of("warn", || EventLoop::simulated().run_main(main).unwrap());
    let warning = |line| {
        format!(
            " WARN phaseloop: TimeoutOverflowWarning: 2592000000 does not fit into a 32-bit signed integer. \
            Timeout duration was set to 1. ({}:{line})\n",
            file!()
        )
    };
    assert_eq!(text, warning(line + 2) + &warning(line + 3));
}

#[test]
fn a_rejection_that_ends_the_run_is_warned_of_with_its_line() {
    let (reject, line) = (|| drop(Promise::<(), _>::reject("lost")), line!());
    let text = events_of("warn", || assert!(phaseloop::run(reject).is_err()));
    assert_eq!(text, format!(" WARN phaseloop: unhandled rejection at {}:{line}: lost\n", file!()));
}

#[test]
fn a_file_error_is_traced_with_its_path_and_keeps_its_code() {
    let main = || fs::read("absent", |read| assert_eq!(read.unwrap_err().raw_os_error(), Some(2)));
    let text = events_of("debug", || phaseloop::run(main).unwrap());
    assert!(text.contains(r#"file error function="fs::read" path=absent error=No such"#), "{text}");
}
