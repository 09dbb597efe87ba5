//! What goes wrong around a daemon, over loopback TCP with plain sockets as its peers.
//!
//! Descriptors, signals and memory belong to a whole process, so each test gets its own: this
//! binary starts itself again, and an environment variable gives it its role. The figures come from
//! `/proc`, so the tests run only on Linux.

mod callbacks;
mod daemon;
#[cfg(feature = "cli")]
mod javascript;
mod load;
mod peers;
mod random;
mod service;
mod signals;
mod soak;
mod support;

use std::process::Command;

use libtest_mimic::{Arguments, Trial};

use crate::daemon::Program;
use crate::support::descriptors;

const ROLE: &str = "PHASELOOP_FAULTS_ROLE";

macro_rules! named {
    ($($test:path),* $(,)?) => { &[$((stringify!($test), $test)),*] };
}

type Tests<T> = &'static [(&'static str, T)];

/// Each runs against the Rust daemon and the JavaScript one.
const AGAINST_A_DAEMON: Tests<fn(Program)> = named![
    peers::data_that_arrives_with_its_end_is_all_served,
    peers::a_reset_during_a_read_closes_that_socket_only,
    peers::a_reset_during_a_write_answers_every_write,
    peers::a_write_to_a_closed_peer_is_an_error_and_no_signal,
    peers::a_refused_connect_and_a_taken_address_leave_nothing_behind,
    peers::data_behind_an_urgent_byte_is_not_stranded,
    load::a_stalled_reader_costs_no_memory_and_loses_nothing,
    load::a_flooder_starves_neither_timers_nor_clients,
    load::out_of_descriptors_the_listener_backs_off_and_then_resumes,
    signals::signals_during_the_poll_are_served_and_make_no_timer_early,
    signals::a_stopped_daemon_carries_on_where_it_was,
    signals::a_shutdown_under_load_finishes_every_transfer,
];

/// Each runs in a process of its own, and must leave no descriptor open.
const IN_OWN_PROCESS: Tests<fn()> = named![
    callbacks::a_handled_panic_in_any_callback_costs_no_other_its_turn,
    callbacks::an_unhandled_panic_in_any_callback_ends_the_run,
    callbacks::streams_closed_within_a_batch_are_not_served_nor_mistaken_for_new_ones,
    callbacks::handles_of_every_kind_close_each_other_within_a_batch,
    callbacks::a_dropped_loop_closes_its_sockets_and_abandons_its_jobs,
    callbacks::a_run_inside_a_read_is_refused_and_loses_no_byte,
    signals::a_burst_of_signals_is_counted_in_full,
    signals::the_echo_example_serves_with_its_output_closed,
    random::random_operations_keep_the_guarantees_on_real_sockets,
    random::random_operations_keep_the_guarantees_in_the_simulation,
];

#[cfg(feature = "cli")]
const AGAINST_THE_COMMAND: Tests<fn()> = named![
    javascript::a_handled_throw_from_any_callback_costs_no_byte,
    javascript::sockets_destroyed_within_a_poll_get_no_data_and_close_once,
    javascript::the_console_ignores_a_closed_output_once,
    javascript::a_write_to_a_closed_output_is_an_error_event,
];

fn in_role(role: &str) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.env(ROLE, role);
    command
}

fn run_role(role: &str) {
    let Some((_, test)) = IN_OWN_PROCESS.iter().find(|(name, _)| *name == role) else {
        return service::serve();
    };
    let before = descriptors(std::process::id());
    test();
    // A pool thread drops the loop's waker a moment after the loop itself is dropped.
    support::wait_until("every descriptor is closed", || descriptors(std::process::id()) == before);
}

fn trial(name: impl Into<String>, test: impl FnOnce() + Send + 'static) -> Trial {
    let run = || {
        test();
        Ok(())
    };
    Trial::test(name, run).with_ignored_flag(!cfg!(target_os = "linux"))
}

fn run_in_own_process(name: &str) {
    let output = in_role(name).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{}\n{stderr}", output.status);
}

fn main() {
    if let Ok(role) = std::env::var(ROLE) {
        return run_role(&role);
    }
    let mut trials = Vec::from_iter(
        IN_OWN_PROCESS.iter().map(|&(name, _)| trial(name, || run_in_own_process(name))),
    );
    for &(name, test) in AGAINST_A_DAEMON {
        trials.push(trial(format!("{name}::rust"), move || test(Program::Rust)));
        #[cfg(feature = "cli")]
        trials.push(trial(format!("{name}::javascript"), move || test(Program::JavaScript)));
    }
    #[cfg(feature = "cli")]
    trials.extend(AGAINST_THE_COMMAND.iter().map(|&(name, test)| trial(name, test)));
    trials.push(trial("soak", soak::run).with_ignored_flag(true));
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
