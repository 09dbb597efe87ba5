//! What a search gives up on, and how it says so.

use std::future::pending;
use std::time::Duration;

use phaseloop::explore::Explorer;
use phaseloop::{EventLoop, queue_microtask, set_interval, sleep, spawn};

#[test]
fn the_timeout_ends_a_run_that_would_go_on_for_ever() {
    fn chain() {
        queue_microtask(chain);
    }
    let explorer = Explorer::new().max_callbacks(u64::MAX).timeout(Duration::from_millis(200));
    let heartbeat = explorer.explore(|_| _ = set_interval(Duration::from_millis(100), |_| {}));
    for report in [heartbeat, explorer.explore(|_| chain())] {
        let text = report.to_string();
        let has_begun = report.runs() > 0;
        assert!(!report.is_complete(), "{text}");
        assert!(
            text.contains(if has_begun { "had not ended after 200ms" } else { "time limit" }),
            "{text}"
        );
    }
}

#[test]
fn waiting_for_another_thread_is_refused_by_name() {
    let task = Explorer::new().explore(|_| spawn(pending::<()>()).set_ref(true));
    let wakeup = Explorer::new().explore(|_| drop(EventLoop::current().on_wakeup(|_| {}).sender()));
    for report in [task, wakeup] {
        assert!(!report.is_complete(), "{report}");
        assert!(report.to_string().contains("waiting for another thread"), "{report}");
    }
    let for_ever = Explorer::new().explore(|_| _ = spawn(sleep(Duration::MAX)));
    assert!(for_ever.is_complete() && for_ever.outcomes()[0].exit_code().is_none(), "{for_ever}");
}
