//! What goes wrong around a daemon, with plain sockets, pipes and processes as its peers.
//!
//! Descriptors, signals and memory belong to a whole process, so each test gets its own: this
//! binary starts itself again, and an environment variable gives it its role. The figures come from
//! `/proc`, so the tests run only on Linux.

mod callbacks;
mod children;
mod daemon;
#[cfg(feature = "cli")]
mod javascript;
mod load;
mod peers;
mod random;
mod service;
mod signals;
mod soak;
mod stdin;
mod streams;
mod support;
mod udp;
mod unix;
mod warnings;
mod watcher;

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
    callbacks::a_call_on_a_closed_handle_leaves_no_label_for_the_next_callback,
    signals::the_default_action_returns_after_the_last_watcher,
    random::random_operations_keep_the_guarantees_on_unix_sockets,
    random::random_operations_keep_the_guarantees_on_simulated_unix_sockets,
    random::random_operations_keep_the_guarantees_on_pipes,
    unix::a_paused_reader_holds_the_writer_back_and_answers_after_the_end,
    unix::a_task_is_held_back_and_reads_after_its_own_end,
    unix::a_dying_peer_fails_every_write_once,
    unix::a_peer_that_left_data_unread_gives_the_errors_of_linux,
    unix::passed_descriptors_are_closed_and_strand_no_data,
    unix::a_listener_removes_its_own_file_and_no_other,
    unix::a_path_that_the_kernel_would_change_is_refused,
    unix::a_full_backlog_refuses_at_once,
    udp::a_flood_is_read_in_bounded_turns,
    udp::empty_long_and_oversized_datagrams_are_told_apart,
    udp::a_refusal_is_reported_once_and_the_socket_stays_usable,
    udp::closing_answers_the_sends_in_flight_first,
    udp::tasks_share_a_socket_and_a_dropped_receive_loses_nothing,
    udp::settings_reach_the_socket_and_a_group_is_heard_on_the_loopback,
    udp::simulated_wildcards_route_as_on_linux,
    udp::random_operations_lose_and_repeat_no_datagram,
    children::paused_output_holds_back_the_input_and_nothing_is_lost,
    children::a_task_is_held_back_by_a_child_and_nothing_is_lost,
    children::a_killed_child_answers_its_writes_and_closes_once,
    children::output_that_nobody_reads_does_not_hold_up_the_close,
    children::a_child_that_outlives_its_loop_leaves_no_zombie,
    children::the_child_of_other_code_keeps_its_status,
    children::out_of_descriptors_a_child_is_started_whole_or_not_at_all,
    watcher::it_is_called_once_in_each_iteration_while_there_is_more,
    watcher::watchers_stopped_within_a_batch_are_not_served_nor_mistaken_for_new_ones,
    unix::a_client_with_the_longest_name_is_accepted,
    warnings::a_failing_accept_is_logged_once_for_each_spell,
    watcher::urgent_data_is_reported_until_it_is_read,
    watcher::tasks_wait_on_one_descriptor_at_once,
    watcher::a_ready_future_that_is_left_alone_does_not_spin_the_loop,
    stdin::a_pipe_a_file_and_dev_null_are_read_to_their_end,
    stdin::lines_typed_ahead_on_a_terminal_all_arrive,
    stdin::a_silent_input_blocks_nothing_and_a_pause_lets_the_loop_end,
    stdin::a_read_from_a_closed_terminal_fails,
    streams::what_came_before_a_takeover_is_served,
    streams::keep_alive_sends_ten_probes_a_second_apart,
    streams::activity_puts_the_timeout_event_off,
    streams::an_idle_stream_times_out_and_stays_usable,
    streams::a_write_that_was_given_up_makes_no_later_one_time_out_early,
    streams::a_waiting_read_is_not_idle_while_writes_go_out,
    streams::a_peer_that_never_reads_cannot_keep_a_task_stream_open,
    streams::a_peer_that_never_reads_cannot_keep_a_socket_open,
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
    if let Ok(signal) = role.parse() {
        return signals::outlive_watchers(signal);
    }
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
