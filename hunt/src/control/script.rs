//! The script that each Node loads first: the runners' hooks and `describe.js`, joined into one file.

use serde_json::json;

use crate::run::{Detail, Setup};

macro_rules! modules {
    ($($name:literal),*) => {
        [$((concat!("./", $name), include_str!(concat!("../../runners/", $name)))),*]
    };
}

const RUNNERS: [(&str, &str); 9] = modules![
    "main.cjs",
    "tests.cjs",
    "patches.cjs",
    "node-test.cjs",
    "jest.cjs",
    "vitest.cjs",
    "mocha.cjs",
    "ava.cjs",
    "tap.cjs"
];
const DESCRIBE: (&str, &str) = ("./describe.js", include_str!("describe.js"));
const BOOTSTRAP: &str = include_str!("bootstrap.js");

/// `library` is the path of the preloaded library.
pub fn bundle(library: &str) -> String {
    let wrap = |(name, source): (&str, &str)| {
        format!("{name:?}(module, exports, require) {{{source}\n}},\n")
    };
    let modules = String::from_iter(RUNNERS.into_iter().chain([DESCRIBE]).map(wrap));
    format!("{BOOTSTRAP}\nbootstrap({library:?}, {{\n{modules}}});\n")
}

pub fn settings(setup: &Setup, folder: &str, lane: usize) -> String {
    let selection = setup.selection.clone().unwrap_or_default();
    let settings = json!({
        "folder": folder,
        "describes": setup.detail == Detail::Everything,
        "findsTests": setup.selection.is_some(),
        "whole": selection.whole,
        "partly": selection.partly,
        "skipped": selection.skipped,
        "shard": [selection.shard.index, selection.shard.count],
        "isFirstRun": setup.is_first_run,
        "lane": lane,
    });
    settings.to_string()
}
