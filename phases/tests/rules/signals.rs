//! Signals reach the whole process, so no two tests raise the same signal.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use signal_hook::consts::{SIGALRM, SIGKILL, SIGTERM, SIGUSR1, SIGUSR2, SIGWINCH};

use crate::helpers::*;

fn raise(signal: i32) {
    the_loop().raise_signal(signal).unwrap();
}

#[test]
fn signals_come_last_in_a_poll() {
    both_drivers_say("wakeup, signal, immediate", || {
        the_loop().on_signal(SIGUSR1, |_| say("signal")).unwrap();
        raise(SIGUSR1);
        in_the_next_poll(says("wakeup"));
        immediate(says("immediate"));
    });
}

#[test]
fn each_catch_calls_each_watcher_oldest_first() {
    both_drivers_say("old in 1, new in 1, old in 1, new in 1", || {
        count_iterations();
        for name in ["old", "new"] {
            the_loop().on_signal(SIGUSR2, move |_| say_with_iteration(name)).unwrap();
        }
        raise(SIGUSR2);
        raise(SIGUSR2);
        immediate(|| {});
    });
}

#[test]
fn a_stopped_watcher_misses_the_catches_still_queued() {
    both_drivers_say("once", || {
        the_loop()
            .on_signal(SIGALRM, |watcher| {
                say("once");
                watcher.stop();
            })
            .unwrap()
            .set_ref(true);
        raise(SIGALRM);
        raise(SIGALRM);
    });
}

#[test]
fn a_watcher_does_not_keep_the_loop_alive() {
    both_drivers_say("false", || {
        the_loop().on_signal(SIGWINCH, |_| say("never")).unwrap();
        raise(SIGWINCH);
        say(the_loop().is_alive());
    });
}

#[test]
fn what_cannot_be_caught_is_refused() {
    both_drivers_say("true, true, true, true", || {
        for signal in [SIGKILL, 0, -1, 1000] {
            say(the_loop().on_signal(signal, |_| {}).is_err());
        }
    });
}

#[test]
fn the_default_action_returns_when_the_last_watcher_stops() {
    const IS_CHILD: &str = "PHASELOOP_TEST_SIGNAL_CHILD";
    if std::env::var_os(IS_CHILD).is_some() {
        real_script(|| {
            let first = the_loop().on_signal(SIGTERM, |_| {}).unwrap();
            let last = the_loop().on_signal(SIGTERM, |last| {
                println!("survived while watched");
                last.stop();
                raise(SIGTERM);
            });
            last.unwrap().set_ref(true);
            first.stop();
            raise(SIGTERM);
        });
        return;
    }
    let this_test = "signals::the_default_action_returns_when_the_last_watcher_stops";
    let mut child = Command::new(std::env::current_exe().unwrap());
    let output =
        child.args(["--exact", this_test, "--nocapture"]).env(IS_CHILD, "1").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("survived while watched"));
    assert_eq!(output.status.signal(), Some(SIGTERM));
}
