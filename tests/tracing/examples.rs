use std::process::Command;

/// `cargo test` builds the examples beside the folder of the test binaries.
fn output_of(example: &str, environment: &[(&str, &str)]) -> String {
    let path =
        std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join("examples").join(example);
    let output = Command::new(path).env_clear().envs(environment.iter().copied()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn numbers_after(text: &str, start: &str) -> Vec<u32> {
    let line = text.lines().find(|line| line.starts_with(start)).unwrap();
    line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn phase_order_shows_every_phase_and_both_queues() {
    let log = output_of("phase_order", &[]);
    for phase in ["pending", "idle", "prepare", "poll", "check", "close", "timers"] {
        assert!(log.contains(&format!(" ms  {phase} ")), "no {phase} in:\n{log}");
    }
    let places = ["  1. ", "  2. ", "  3. ", "  4. "].map(|step| log.find(step).unwrap());
    assert!(places.is_sorted(), "{log}");
}

#[test]
fn no_color_takes_the_colour_out() {
    assert!(output_of("phase_order", &[("CLICOLOR_FORCE", "1")]).contains('\x1b'));
    assert!(
        !output_of("phase_order", &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]).contains('\x1b')
    );
}

#[test]
fn the_timeout_wins_some_main_scripts_and_no_io_callback() {
    let report = output_of("timeout_vs_immediate", &[]);
    assert!(numbers_after(&report, "main script")[0] > 0, "{report}");
    assert_eq!(numbers_after(&report, "I/O callback"), [0, 2000]);
}

#[test]
fn io_waits_for_a_whole_tick_chain_but_not_for_immediates() {
    let report = output_of("starvation", &[]);
    assert_eq!(numbers_after(&report, "ticks")[0], 300);
    assert!(numbers_after(&report, "immediates")[0] < 300, "{report}");
}

#[test]
#[cfg(feature = "cli")]
fn an_embedded_engine_gets_nodes_order() {
    let steps: String = output_of("embed_engine", &[]).lines().map(|line| &line[..1]).collect();
    assert_eq!(steps, "12345");
}
