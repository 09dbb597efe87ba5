use std::process::Command;

use crate::support::{Folder, assert_contains};

const COMMANDS: [&str; 4] = ["run", "explain", "explore", "completions"];

#[test]
fn help_lists_every_command_and_each_has_its_own() {
    let folder = Folder::new();
    let overview = folder.phaseloop(&["--help"]).stdout;
    for command in COMMANDS {
        assert_contains(&overview, &format!("\n  {command} "));
        let ran = folder.phaseloop(&[command, "--help"]);
        assert_eq!(ran.exit, 0);
        assert_contains(&ran.stdout, &format!("Usage: phaseloop {command} "));
    }
}

#[test]
fn help_tells_how_to_search_without_reductions() {
    assert_contains(&Folder::new().phaseloop(&["explore", "--help"]).stdout, "--every-run");
}

#[test]
fn completions_for_each_shell_know_the_commands_and_options() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let ran = Folder::new().phaseloop(&["completions", shell]);
        assert_eq!((ran.exit, ran.stderr.as_str()), (0, ""));
        for word in COMMANDS.into_iter().chain(["max-runs", "trace-file"]) {
            assert_contains(&ran.stdout, word);
        }
    }
}

#[test]
fn bash_completes_an_option() {
    let script = Folder::new().phaseloop(&["completions", "bash"]).stdout;
    let press_tab = "COMP_WORDS=(phaseloop explore --jit); COMP_CWORD=2
                     _phaseloop phaseloop --jit explore; echo \"${COMPREPLY[@]}\"";
    let folder = Folder::new().with("tab.bash", script + press_tab);
    let output = Command::new("bash").arg(folder.path("tab.bash")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "--jitter\n");
}

#[test]
fn an_unknown_shell_is_a_usage_error_that_lists_the_known_ones() {
    let ran = Folder::new().phaseloop(&["completions", "csh"]);
    assert_eq!((ran.exit, ran.stdout.as_str()), (2, ""));
    assert_contains(&ran.stderr, "bash, elvish, fish");
}
