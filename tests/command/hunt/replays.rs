use super::{RACE, hunt_in, samples};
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

#[test]
#[ignore = "needs Node"]
fn one_token_gives_one_clock_whatever_the_garbage_collector_does() {
    let folder = Folder::with_script(
        "const rows = [], start = process.hrtime.bigint();
        for (let i = 0; i < 400_000; i++) rows.push({ i, text: 'row ' + i });
        console.log(process.hrtime.bigint() - start);",
    );
    let replay = |_| folder.hunt("--replay=h1-02vorsf81c0eo8o").exits_with(0).stdout;
    assert_eq!(std::collections::BTreeSet::from_iter((0..20).map(replay)), ["20n\n".into()].into());
}

#[test]
#[ignore = "needs Node"]
fn time_stands_still_while_a_debugger_holds_a_replay() {
    let source = RACE.replace("load();", "load();\nconst start = Date.now();\ndebugger;\nconsole.log('paused for', Date.now() - start);");
    let folder = Folder::with_script(&source).with(
        "debug.js",
        "const { stderr, stdout } = require('child_process').spawn(process.argv[2], process.argv.slice(3));
        stdout.pipe(process.stdout);
        stderr.on('data', (text) => {
          if (/Waiting for the debugger to disconnect/.test(text)) return socket.close();
          const [url] = /ws:\\S+/.exec(text) ?? [];
          if (!url || globalThis.socket) return;
          globalThis.socket = new WebSocket(url);
          const send = (method) => socket.send(JSON.stringify({ id: 1, method }));
          socket.onopen = () => ['Debugger.enable', 'Runtime.runIfWaitingForDebugger'].forEach(send);
          socket.onmessage = ({ data }) => data.includes('Debugger.paused') && setTimeout(send, 2500, 'Debugger.resume');
        });",
    );
    let option = folder.hunt("--json").replay_option();
    let mut debug = std::process::Command::new("node");
    debug.args([
        "debug.js",
        env!("CARGO_BIN_EXE_phaseloop"),
        "hunt",
        "--timeout=60",
        &option,
        "--",
    ]);
    debug.args(["node", "--inspect-brk=127.0.0.1:0", "app.js"]).current_dir(folder.path(""));
    assert_eq!(crate::support::Ran::of(&mut debug).stdout, "paused for 0\ntoo early\n");
}

/// Users keep tokens. Add to this test, and never change what is in it.
#[test]
#[ignore = "needs Node"]
fn tokens_of_version_2_replay() {
    for (token, script, output) in [
        ("h2-020fb5mm1s01g0000000207k5k", "random-ids-collide", "unequal to: 17\n"),
        (
            "h2-02tfp3lo1s01g00000003fmcrrkdiq005c0g",
            "runs-across-midnight",
            "- 'report-2027-01-01'",
        ),
        (
            "h2-03mobj4c0401g0000000nofbsrupo75h4nffpsf1ug4qs0eal69bhi0nno1evmuujq40qcumieca3dgnbg05c8g",
            "throttle-exact-boundary",
            "still throttled",
        ),
    ] {
        let replay = hunt_in(
            &samples("variations"),
            &format!("--replay={token}"),
            &format!("node {script}.js"),
        );
        let replay = replay.exits_with(1);
        assert_contains(&(replay.stdout + &replay.stderr), output);
    }
}
