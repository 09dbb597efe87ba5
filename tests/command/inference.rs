//! A search skips runs, leaves out plans and starts from snapshots. That must lose no order.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

use crate::support::Folder;

const PRELUDE: &str = "
const fs = require('fs'), { setTimeout: sleep, setImmediate: turn } = require('timers/promises');
const seen = [], bytes = Buffer.from('0'), stop = new AbortController();
fs.writeFileSync('a', 'old');
process.on('exit', () => console.log(seen.join()));
";
const TIMERS: &str = "
const timer = setTimeout(() => seen.push('timer'), 2);
const ticker = setInterval(() => seen.push('tick') > 1 && clearInterval(ticker), 3).unref();
";
/// `FILE` stands for one of two files.
const STEPS: &[&str] = &[
    "seen.push(await fs.promises.readFile(FILE, 'utf8').catch(() => 'none'))",
    "await fs.promises.writeFile(FILE, 'w' + seen.length)",
    "await fs.promises.appendFile(FILE, '+')",
    "await fs.promises.writeFile(FILE, bytes)",
    "await fs.promises.writeFile(FILE, 's', { signal: stop.signal }).catch(() => {})",
    "await fs.promises.unlink(FILE).catch(() => seen.push('gone'))",
    "await fs.promises.rename(FILE, 'b').catch(() => {})",
    "seen.push(await fs.promises.stat(FILE).then((it) => it.mtimeMs % 10, () => 'none'))",
    "seen.push((await fs.promises.readdir('.')).length)",
    "seen.push(fs.existsSync(FILE) && fs.readFileSync(FILE, 'utf8'))",
    "fs.writeFileSync(FILE, 'sync')",
    "await sleep(1)",
    "await turn()",
    "bytes[0]++; stop.abort()",
    "clearTimeout(timer)",
    "timer.refresh()",
    "seen.push(Date.now() % 10 > 1)",
    "if (seen.length > 1) process.exit(3)",
];

/// Mostly calls of several jobs on files of their own, where only the last job need be late.
const SEPARATE_STEPS: &[&str] = &[
    "await fs.promises.writeFile(OWN, 'w' + seen.length)",
    "await fs.promises.appendFile(OWN, '+')",
    "await new Promise((done) => fs.writeFile(OWN, 'c', done))",
    "seen.push(await fs.promises.readFile(OWN, 'utf8').catch(() => 'none'))",
    "seen.push(await fs.promises.readFile('a', 'utf8'))",
    "seen.push(await fs.promises.stat(OWN).then((it) => it.size, () => 'none'))",
    "await turn()",
    "fs.mkdirSync(OWN + 'd/e/f', { recursive: true }); fs.writeFileSync(OWN + 'd/g', ''); await fs.promises.rm(OWN + 'd', { recursive: true })",
    // These happen only in some orders, so a search learns late that it matters which job is late.
    "if (seen.includes(2)) seen.push(fs.existsSync('own0') && fs.readFileSync('own0', 'utf8'))",
    "if (seen.includes(1)) await sleep(1)",
    "if (seen[0] === 2) fs.writeFileSync('a', 'new')",
    "if (seen[0] === 1) process.exit(3)",
];

fn scripts(
    prelude: &'static str,
    steps: &'static [&str],
    task_count: usize,
) -> impl Strategy<Value = String> {
    let step = (prop::sample::select(steps), prop::sample::select(&["'a'", "'a'", "'b'"][..]));
    let task =
        prop::collection::vec(step.prop_map(|(step, file)| step.replace("FILE", file)), 1..3);
    prop::collection::vec(task, task_count).prop_map(move |tasks| {
        let start = |(index, steps): (usize, &Vec<String>)| {
            let steps = steps.join("; ").replace("OWN", &format!("'own{index}'"));
            format!("(async () => {{ {steps}; seen.push({index}); }})();\n")
        };
        [PRELUDE, prelude].concat() + &String::from_iter(tasks.iter().enumerate().map(start))
    })
}

const UNREDUCED: &[&str] = &["--every-run", "--snapshots=false"];
/// Where there are snapshots, a helper that fails must fail the test.
const REDUCED: &[&str] = if cfg!(can_hunt) { &["--snapshots=true"] } else { &[] };

fn explore(options: &[&str], script: &str) -> Value {
    let folder = Folder::new().with("app.js", script);
    let command = ["explore", "--json", "--timeout=600", "--jitter=2"];
    let ran = folder.phaseloop(&[&command, options, &["app.js"]].concat());
    // Each search has a folder of its own, whose name is in the stack of an uncaught error.
    let json = ran.stdout.replace(folder.path("app.js").to_str().unwrap(), "app.js");
    serde_json::from_str(&json).expect(&ran.stderr)
}

fn search(options: &[&str], script: &str) -> Value {
    let report = explore(options, script);
    assert_eq!(report["complete"], true, "{report}");
    report
}

/// The output and the exit code of each.
fn orders(report: &Value) -> BTreeSet<String> {
    let outcomes = report["outcomes"].as_array().unwrap().iter();
    outcomes.map(|outcome| format!("{} {}", outcome["stdout"], outcome["exit"])).collect()
}

#[test]
fn the_lost_update_takes_few_runs() {
    let report = search(&[], include_str!("../../examples/js/lost-update.js"));
    assert!(report["runs"].as_u64().unwrap() <= 300 && orders(&report).len() == 2, "{report}");
}

#[test]
fn of_writes_side_by_side_only_the_last_jobs_are_made_late() {
    let script =
        "for (const name of 'abc') require('fs').writeFile(name, 'x', () => console.log(name))";
    let (reduced, unreduced) = (search(REDUCED, script), search(UNREDUCED, script));
    assert_eq!(orders(&reduced), orders(&unreduced));
    assert_eq!(orders(&reduced).len(), 6);
    assert!(reduced["runs"].as_u64().unwrap() < 32, "{reduced}");
}

#[test]
fn the_time_of_a_file_that_is_written_before_any_job_is_seen() {
    let script = "const fs = require('fs');
        for (let ms = 1; ms < 8; ms++) setTimeout(() => {}, ms);
        setTimeout(() => { fs.writeFileSync('a', ''); console.log(fs.statSync('a').mtimeMs % 1000); }, 8);
        setTimeout(() => {}, 9);";
    let reduced = search(REDUCED, script);
    assert_eq!(orders(&reduced), orders(&search(UNREDUCED, script)));
    assert!(orders(&reduced).len() > 1, "{reduced}");
}

#[test]
fn a_call_on_a_descriptor_races_its_closing() {
    let opened = "const fs = require('fs'), fd = fs.openSync('a', 'w+');
        const log = (what) => (error) => console.log(what, error?.code);";
    let script = opened.to_owned()
        + "fs.close(fd, log('close')); fs.write(fd, 'x', log('write')); fs.fstat(fd, log('fstat'));
        fs.stat('.', () => {}); fs.stat('.', () => {});";
    assert_eq!(orders(&search(REDUCED, &script)), orders(&search(UNREDUCED, &script)));
    let script = opened.to_owned() + "fs.write(fd, 'x', log('write')); fs.closeSync(fd);";
    let expected = [r#""write EBADF\n" 0"#, r#""write undefined\n" 0"#];
    assert_eq!(Vec::from_iter(orders(&search(REDUCED, &script))), expected);
}

#[test]
fn a_closed_descriptors_number_can_go_to_any_file() {
    let closed = "const fs = require('fs'), fd = fs.openSync('a', 'w');
        const log = (what) => (error) => console.log(what, error?.code);
        process.on('exit', () => console.log(fs.readFileSync('b', 'utf8')));
        fs.closeSync(fd); fs.writeFileSync('b', '');";
    let script =
        closed.to_owned() + "fs.open('b', 'w', () => {}); try { fs.writeSync(fd, 'x'); } catch {}";
    assert_eq!(Vec::from_iter(orders(&search(REDUCED, &script))), [r#""\n" 0"#, r#""x\n" 0"#]);
    let script = closed.to_owned()
        + "fs.writeFile('b', 'B', log('b')); fs.writeFile('c', 'C', log('c'));
        process.on('exit', () => console.log(fs.readFileSync('c', 'utf8')));
        fs.stat('.', () => fs.write(fd, 'xx', log('write')));";
    assert_eq!(orders(&search(REDUCED, &script)), orders(&search(UNREDUCED, &script)));
}

#[test]
fn a_replaced_function_that_fs_calls_between_jobs_is_part_of_the_order() {
    for (name, call) in
        [("join", "readdir('d', { recursive: true }"), ("resolve", "realpath('link'")]
    {
        let script = format!(
            "const fs = require('fs'), path = require('path'), seen = [], original = path.{name};
            fs.mkdirSync('d/e/f', {{ recursive: true }}); fs.symlinkSync('d/e', 'link');
            process.on('exit', () => console.log(seen.join()));
            path.{name} = (...parts) => (seen.push('{name}'), original(...parts));
            fs.{call}, () => seen.push('done'));
            for (const name of 'ab') fs.stat('.', () => seen.push(name));"
        );
        assert_eq!(orders(&search(REDUCED, &script)), orders(&search(UNREDUCED, &script)));
    }
}

#[test]
fn a_require_races_the_writing_of_its_manifest() {
    let script = "const fs = require('fs');
        fs.mkdirSync('p'); fs.writeFileSync('p/x.js', 'console.log(typeof module)');
        fs.stat('.', () => console.log(1)); fs.stat('.', () => console.log(2));
        fs.stat('.', () => { try { require('./p/x.js'); } catch (error) { console.log(error.code); } });
        fs.writeFile('p/package.json', '{\"type\": \"module\"}', () => console.log('written'));";
    assert_eq!(orders(&search(REDUCED, script)), orders(&search(UNREDUCED, script)));
}

#[test]
fn a_run_from_a_snapshot_finds_nothing_of_the_run_before() {
    // Each run outgrows the heap and the stack that the snapshot had, and leaves them dirty.
    let script = "const descend = (depth) => (depth ? descend(depth - 1) + 1 : 0);
        const use = (name) => {
          const bytes = new Uint8Array(6 << 20);
          console.log(name, bytes.indexOf(1), descend(3000), (globalThis.uses = (globalThis.uses ?? 0) + 1));
          globalThis[name] = bytes.fill(1);
        };
        setTimeout(use, 1, 'a'); setTimeout(use, 2, 'b'); setImmediate(use, 'c');";
    let from_snapshots = search(&[REDUCED, &["--every-run"]].concat(), script);
    assert_eq!(from_snapshots, search(UNREDUCED, script));
    assert_eq!(orders(&from_snapshots).len(), 3);
}

fn seeded(seed: u64, cases: u32) -> Config {
    let rng_seed = RngSeed::Fixed(seed);
    Config { cases, max_shrink_iters: 30, rng_seed, failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded(1, 12))]

    #[test]
    fn inferring_runs_loses_no_order(script in scripts(TIMERS, STEPS, 2)) {
        prop_assert_eq!(&search(REDUCED, &script)["outcomes"], &search(UNREDUCED, &script)["outcomes"]);
    }

    #[test]
    fn delaying_only_last_jobs_loses_no_order(script in scripts("", SEPARATE_STEPS, 3)) {
        prop_assert_eq!(orders(&search(REDUCED, &script)), orders(&search(UNREDUCED, &script)));
    }
}

/// Without reductions, a few programs take thousands of runs. The tests above have some of those.
/// The tests below leave them out, to have time for many programs.
fn takes_few_runs(script: &str) -> bool {
    let report = explore(&["--every-run", "--max-runs=300"], script);
    report["complete"] == true && report["margin"]["complete"] != false
}

proptest! {
    // `.ci/run` gives each 100 programs, with `PROPTEST_CASES`.
    #![proptest_config(seeded(2, 2))]

    #[test]
    fn inferring_runs_loses_no_order_of_many_programs(script in scripts(TIMERS, STEPS, 2)) {
        prop_assume!(takes_few_runs(&script));
        prop_assert_eq!(&search(REDUCED, &script)["outcomes"], &search(UNREDUCED, &script)["outcomes"]);
    }

    #[test]
    fn delaying_only_last_jobs_loses_no_order_of_many_programs(script in scripts("", SEPARATE_STEPS, 3)) {
        prop_assume!(takes_few_runs(&script));
        prop_assert_eq!(orders(&search(REDUCED, &script)), orders(&search(UNREDUCED, &script)));
    }
}
