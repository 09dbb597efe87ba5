use phaseloop::process::{self, Signal};
use phaseloop::*;

use crate::support::*;

fn log_the_end() {
    process::on_before_exit(|| log("beforeExit"));
    process::on_exit(|| log("exit"));
}

#[test]
fn a_signal_reaches_only_its_listener_which_does_not_keep_the_loop_alive() {
    let order = simulate(|| {
        log_the_end();
        process::on_signal(Signal::INT, |_| log("INT")).unwrap();
        process::on_signal(Signal::TERM, |_| log("TERM")).unwrap();
        EventLoop::current().raise_signal(Signal::TERM.number()).unwrap();
        set_timeout(5 * MS, || log("timeout"));
    });
    assert_eq!(order, "TERM, timeout, beforeExit, exit");
}

#[test]
fn exit_skips_the_queues_and_before_exit() {
    let order = simulate(|| {
        log_the_end();
        next_tick(|| log("tick"));
        process::exit();
    });
    assert_eq!(order, "exit");
}

#[test]
fn stop_lets_the_iteration_finish() {
    let order = simulate(|| {
        log_the_end();
        set_timeout(1000 * MS, || log("timeout"));
        set_immediate(process::stop);
        set_immediate(|| log("same iteration"));
    });
    assert_eq!(order, "same iteration, exit");
}
