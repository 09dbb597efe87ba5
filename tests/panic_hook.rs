//! The panic hook belongs to the whole process, so this test has one of its own.

use std::panic;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use phaseloop::explore::{Explorer, Log, replay};
use phaseloop::{Promise, fs, set_timeout};

static SHOWN: AtomicUsize = AtomicUsize::new(0);

const PANIC_LINE: u32 = line!() + 2;
fn main_script(_: Log) {
    let timer = set_timeout(Duration::from_millis(2), || panic!("too slow"));
    fs::metadata(".", move |_| timer.clear());
}

#[test]
fn a_search_shows_a_failure_once_with_its_place_and_leaves_other_panics_alone() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| (_ = SHOWN.fetch_add(1, SeqCst), usual(panic)).1));

    let report = Explorer::new().explore(main_script);
    let text = report.to_string();
    assert_eq!((SHOWN.load(SeqCst), text.matches("too slow").count()), (0, 1), "{text}");
    assert!(text.contains(&format!("at: {}:{PANIC_LINE}", file!())), "{text}");

    replay(report.outcomes()[1].replay_token(), main_script).unwrap();
    assert_eq!(SHOWN.load(SeqCst), 1);

    let (reject, line) = (|_| drop(Promise::<(), _>::reject("lost")), line!());
    let text = Explorer::new().explore(reject).to_string();
    assert!(text.contains(&format!("at: {}:{line}", file!())), "{text}");

    Explorer::new().explore(|_| drop(std::thread::spawn(|| panic!("on another thread")).join()));
    assert!(SHOWN.load(SeqCst) > 1);
}
