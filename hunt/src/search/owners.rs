//! Tells the user's points from those of the test runner, which are never made late.

use std::collections::HashMap;

use crate::protocol::{CHILD_START, COMMAND, Kind, PROCESS_START, Point, Site};
use crate::run::RunLog;

/// They only start other programs.
const LAUNCHERS: &str =
    "npm npx yarn pnpm corepack cross-env npm-run-all npm-run-all2 concurrently c8";
/// Test runners, and the compilers and coverage tools that run inside them. `*` stands for any ending.
const RUNNERS: &str = "ava @ava borp c8 esbuild jasmine jasmine-core jest jest-* @jest libtap mocha nyc \
    rolldown rollup tap @tapjs tape tinypool ts-jest ts-node tsx uvu vite vite-node vitest @vitest";

/// In the order in which their points are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    User,
    /// Perhaps the user's, but none of their code is in sight.
    Unclear,
    Runner,
}

/// Whether the innermost package in `file` is among `names`.
fn is_in_package(file: &str, names: &str) -> bool {
    let package = file.rsplit_once("/node_modules/").and_then(|(_, rest)| rest.split('/').next());
    let matches = |name: &str| match name.strip_suffix('*') {
        Some(start) => package.is_some_and(|package| package.starts_with(start)),
        None => package == Some(name),
    };
    names.split(' ').any(matches)
}

pub fn is_launcher(script: &str) -> bool {
    let name = script.rsplit('/').next().unwrap_or_default();
    is_in_package(script, LAUNCHERS)
        || ["npm-cli.js", "npx-cli.js", "yarn.js", "pnpm.cjs"].contains(&name)
        || script.contains("/.yarn/releases/")
}

fn is_runner(file: &str) -> bool {
    file.starts_with("node:internal/test_runner/")
        || is_in_package(file, RUNNERS)
        || is_launcher(file)
}

pub fn is_runners(site: &Site) -> bool {
    site.user.first() != Some(&site.caller) && is_runner(&site.caller.file)
}

#[derive(Default)]
struct Thread {
    is_started_by_runner: bool,
    /// The most relevant code that has been seen on it so far.
    code: Option<Owner>,
}

/// Every point of `log`, with its index and its owner.
pub fn classify(log: &RunLog) -> Vec<(usize, &Point, Owner)> {
    let mut threads = HashMap::<u64, Thread>::new();
    let classify = |(index, point): (usize, _)| {
        let point: &Point = point;
        let (site, thread) =
            (log.site(point.sites.caller), threads.entry(point.thread).or_default());
        let starts_thread = point.kind == Kind::Start && point.operation != CHILD_START;
        let has_run_user_code =
            point.sites.user != 0 && !(starts_thread && site.is_some_and(is_runners));
        if starts_thread {
            thread.is_started_by_runner = is_runner(&point.subject) || site.is_some_and(is_runners);
        }
        let owner = match site {
            // A late start of the whole command changes nothing.
            None if point.operation == PROCESS_START && point.thread == 1 => Owner::Runner,
            Some(site) if is_runners(site) => Owner::Runner,
            Some(site) if site.caller.file.starts_with("node:") => match has_run_user_code {
                true => Owner::Unclear,
                false => Owner::Runner,
            },
            Some(site) if !site.user.is_empty() || has_run_user_code => Owner::User,
            Some(_) if thread.is_started_by_runner => Owner::Runner,
            Some(_) => Owner::Unclear,
            None => owner_without_site(point, thread, has_run_user_code),
        };
        if site.is_some() && owner != Owner::Runner {
            thread.code = Some(thread.code.map_or(owner, |code| code.min(owner)));
        }
        (index, point, owner)
    };
    log.points().map(classify).collect()
}

fn owner_without_site(point: &Point, thread: &Thread, has_run_user_code: bool) -> Owner {
    let code = if has_run_user_code { Some(Owner::User) } else { thread.code };
    let is_in_test = point.scope != COMMAND;
    match point.kind {
        Kind::TimerPass => code.unwrap_or(Owner::Runner),
        Kind::Reading => Owner::Runner,
        // A file stream opens its file, and a socket connects, on the next tick, when the user's
        // call is off the stack.
        Kind::Job if is_in_test || !thread.is_started_by_runner => Owner::User,
        Kind::Socket if is_in_test && point.is_network => Owner::User,
        Kind::Socket if point.is_network => code.unwrap_or(Owner::Unclear),
        Kind::Job => code.unwrap_or(Owner::Unclear),
        // The channels between a runner and its workers.
        _ if thread.is_started_by_runner => Owner::Runner,
        _ => code.unwrap_or(Owner::Unclear),
    }
}
