//! A search skips the runs that are equivalent to one it has made. That must lose no order.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

use crate::support::phaseloop;

const PRELUDE: &str = "
const fs = require('fs'), { setTimeout: sleep, setImmediate: turn } = require('timers/promises');
const seen = [], bytes = Buffer.from('0'), stop = new AbortController();
fs.writeFileSync('a', 'old');
const timer = setTimeout(() => seen.push('timer'), 2);
const ticker = setInterval(() => seen.push('tick') > 1 && clearInterval(ticker), 3).unref();
process.on('exit', () => console.log(seen.join()));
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

fn scripts() -> impl Strategy<Value = String> {
    let step = (prop::sample::select(STEPS), prop::sample::select(&["'a'", "'a'", "'b'"][..]));
    let task =
        prop::collection::vec(step.prop_map(|(step, file)| step.replace("FILE", file)), 1..3);
    prop::collection::vec(task, 2).prop_map(|tasks| {
        let start = |(index, steps): (usize, &Vec<String>)| {
            format!("(async () => {{ {}; seen.push({index}); }})();\n", steps.join("; "))
        };
        PRELUDE.to_owned() + &String::from_iter(tasks.iter().enumerate().map(start))
    })
}

/// The number of runs, and each order with its token.
fn search(options: &[&str], script: &str) -> (u64, Vec<(Value, Value)>) {
    let ran = phaseloop(
        &[&["explore", "--json", "--timeout=600", "--jitter=2"], options].concat(),
        script,
    );
    let report: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(report["complete"], true, "{report}");
    let outcomes = report["outcomes"].as_array().unwrap().iter();
    let orders = outcomes.map(|outcome| (outcome["stdout"].clone(), outcome["replay"].clone()));
    (report["runs"].as_u64().unwrap(), orders.collect())
}

#[test]
fn the_lost_update_takes_few_runs() {
    let (runs, orders) = search(&[], include_str!("../../examples/js/lost-update.js"));
    assert!(runs <= 300 && orders.len() == 2, "{runs} runs: {orders:?}");
}

proptest! {
    #![proptest_config(Config { cases: 12, max_shrink_iters: 30, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn inferring_runs_loses_no_order(script in scripts()) {
        prop_assert_eq!(search(&[], &script).1, search(&["--every-run"], &script).1);
    }
}
