use super::RACE;
use crate::support::{Folder, assert_contains};

#[test]
#[ignore = "needs Node"]
fn a_token_applies_after_log_lines_are_added_and_in_another_folder() {
    let option = Folder::with_script(RACE).hunt("--json").replay_option();
    let edited = RACE.replace(
        "function load() {",
        "console.log(new Date());\nfunction load() {\n  console.error('loading');",
    );
    let replay = Folder::with_script(&edited).hunt(&option).exits_with(1);
    assert_contains(&replay.stdout, "too early");
    assert_eq!(replay.stderr, "loading\n");
}

#[test]
#[ignore = "needs Node"]
fn a_replay_says_if_the_late_thing_is_gone() {
    let option = Folder::with_script(RACE).hunt("--json").replay_option();
    let fixed =
        RACE.replace("stat('.', () => (isLoaded = true))", "statSync('.'); isLoaded = true");
    let replay = Folder::with_script(&fixed).hunt(&option).exits_with(0);
    assert_eq!(replay.stdout, "loaded\n");
    assert_contains(&replay.stderr, "no longer occurs (a pool job, 41 ms late)");
}

/// Users keep tokens. Add to this test, and never change what is in it.
#[test]
#[ignore = "needs Node"]
fn tokens_of_version_1_replay() {
    let source = "\
const fs = require('node:fs'), net = require('node:net');
fs.stat('.', () => console.log('stat'));
setTimeout(() => console.log('timer'), 2);
const server = net.createServer((socket) => {
  console.log('connection');
  socket.end();
  server.close();
}).listen(0, '127.0.0.1', () => net.connect(server.address().port, '127.0.0.1').resume());
";
    for (token, order) in [
        ("h1-029u5ku51s03us8", "connection stat timer"),
        ("h1-029u5ku51s0dpd70oam1928p346g", "stat connection timer"),
        ("h1-029u5ku51s0dn6c6mrc0d37k0fmmo", "timer connection stat"),
        ("h1-029u5ku51s0c9ltlpighh27e0ndfa", "connection timer stat"),
        ("h1-029u5ku51s0dpd70oam192fe0mqg8", "stat timer connection"),
        ("h1-029u5ku51s0dn6c6mrc0d37k0feb9o62lga8i69lvs", "timer stat connection"),
    ] {
        let replay = Folder::with_script(source).hunt(&format!("--replay={token}")).exits_with(0);
        assert_eq!(
            (replay.stdout.trim().replace('\n', " "), replay.stderr),
            (order.into(), String::new())
        );
    }
}

#[test]
fn run_sends_a_token_of_hunt_back_to_hunt() {
    let ran = crate::support::phaseloop(&["run", "--replay=h1-029u5ku51s03us8"], "");
    assert_contains(&ran.exits_with(2).stderr, "this token comes from `hunt`");
}

#[test]
fn a_wrong_token_is_a_usage_error() {
    for (token, why) in [
        ("v1-acfh478ngs", "phaseloop run --replay"),
        ("h1-0000000000", "damaged"),
        ("h9-00", "later release"),
    ] {
        assert_contains(
            &Folder::new().hunt(&format!("--replay={token}")).exits_with(2).stderr,
            why,
        );
    }
}
