//! The script that each Node loads first: the runners' hooks and `describe.js`, joined into one file.

use serde_json::{Value, json};

use crate::run::{Detail, OTHER_ZONE, Setup};

macro_rules! modules {
    ($($name:literal),*) => {
        [$((concat!("./", $name), include_str!(concat!("../../runners/", $name)))),*]
    };
}

const RUNNERS: [(&str, &str); 12] = modules![
    "main.cjs",
    "tests.cjs",
    "patches.cjs",
    "random.cjs",
    "loads.cjs",
    "imports.cjs",
    "node-test.cjs",
    "jest.cjs",
    "vitest.cjs",
    "mocha.cjs",
    "ava.cjs",
    "tap.cjs"
];
const DESCRIBE: (&str, &str) = ("./describe.js", include_str!("describe.js"));
const PLAIN: (&str, &str) = ("./plain.js", include_str!("plain.js"));
const BOOTSTRAP: &str = include_str!("bootstrap.js");

/// `library` is the path of the preloaded library.
pub fn bundle(library: &str) -> String {
    with_source(json!({ "library": library }))
}

/// For a run without the library. The hooks write their reports to the file `log`.
pub fn plain_bundle(settings: &str, log: &str) -> String {
    with_source(json!({ "settings": settings, "log": log }))
}

fn with_source(source: Value) -> String {
    let wrap = |(name, source): (&str, &str)| {
        format!("{name:?}(module, exports, require) {{{source}\n}},\n")
    };
    let modules = String::from_iter(RUNNERS.into_iter().chain([DESCRIBE, PLAIN]).map(wrap));
    format!("{BOOTSTRAP}\nbootstrap({source}, {{\n{modules}}});\n")
}

pub fn settings(setup: &Setup, folder: &str, lane: usize) -> String {
    let selection = setup.selection.clone().unwrap_or_default();
    let mut settings = json!({
        "folder": folder,
        "describes": setup.detail == Detail::Everything,
        "findsTests": setup.selection.is_some(),
        "whole": selection.whole,
        "partly": selection.partly,
        "skipped": selection.skipped,
        "serial": setup.serial_files,
        "shard": [selection.shard.index, selection.shard.count],
        "isFirstRun": setup.is_first_run,
        "lane": lane,
        "reportsLoads": setup.reports_loads,
        "reportsDraws": setup.detail >= Detail::Readings,
        "zone": setup.dates.iter().any(|it| it.has_other_zone).then_some(OTHER_ZONE),
    });
    if setup.pace.is_some() {
        settings["seed"] = setup.seed.to_string().into();
    }
    settings.to_string()
}
