//! Tracks the promises that may still be pending, and chooses which of them to report.

use std::collections::{HashMap, HashSet};

use rquickjs::promise::PromiseState;
use tracing::trace;

use super::frames::{self, Frame};
use crate::js::Value;
use phaseloop::internals::trace::DETAIL_TARGET;

const FIRST_SWEEP: usize = 256;
/// We hold each promise, or an abandoned one would be collected before it could be reported. To
/// bound the memory, a sweep that finds more than this many keeps only `KEPT_PER_LINE` from each
/// line.
const MAX_HELD: usize = 10_000;
const KEPT_PER_LINE: usize = 1000;

#[derive(Default)]
pub(super) struct Promises {
    held: HashMap<Value, Origin>,
    sweep_at: usize,
    untracked: u64,
}

struct Origin {
    /// The script's innermost frame at the time.
    site: Option<Frame>,
    creator: Creator,
}

#[derive(PartialEq)]
enum Creator {
    /// The script's `new Promise` or `Promise.withResolvers`.
    Script,
    /// The same in a built-in module.
    Builtin,
    /// The script's `then`, `catch` or `finally` on a promise from this site. We compare sites
    /// because a built-in async function returns a different promise from the one that it waits
    /// for.
    Then(Option<Frame>),
    /// An async function, `Promise.all` and so on, whose promise is pending only because another
    /// is.
    Derived,
}

impl Promises {
    pub fn add(&mut self, promise: Value, parent: &Value, stack: &str) -> Option<Frame> {
        if self.held.len() >= self.sweep_at {
            self.sweep();
        }
        let is_native = |entry: &(&str, &str)| entry.1 == "native";
        let natives = Vec::from_iter(frames::entries(stack).take_while(is_native).map(|it| it.0));
        let by_script = frames::entries(stack).nth(natives.len()).and_then(frames::of_script);
        let creator = match (&natives[..], &by_script, self.held.get(parent)) {
            (_, Some(_), Some(parent)) => Creator::Then(parent.site.clone()),
            (["Promise"] | ["Promise", "withResolvers"], Some(_), _) => Creator::Script,
            (["Promise"] | ["Promise", "withResolvers"], None, _) => Creator::Builtin,
            _ => Creator::Derived,
        };
        let site = by_script.or_else(|| frames::innermost_of_script(stack));
        self.held.insert(promise, Origin { site: site.clone(), creator });
        site
    }

    pub fn remove(&mut self, promise: &Value) -> Option<Frame> {
        self.held.remove(promise)?.site
    }

    /// The engine does not say when a promise is rejected.
    fn forget_settled(&mut self) {
        let state = |promise: &Value| promise.as_promise().map(rquickjs::Promise::state);
        self.held.retain(|promise, _| state(promise) == Some(PromiseState::Pending));
    }

    fn sweep(&mut self) {
        self.forget_settled();
        let before = self.held.len();
        if before > MAX_HELD {
            let mut counts = HashMap::<_, usize>::new();
            self.held.retain(|_, origin| {
                let count = counts.entry(origin.site.clone()).or_default();
                *count += 1;
                *count <= KEPT_PER_LINE
            });
            self.untracked += (before - self.held.len()) as u64;
        }
        self.sweep_at = FIRST_SWEEP.max(2 * self.held.len());
    }

    /// Reports each `await`, and each first promise of a chain that no `await` accounts for.
    pub fn report(mut self, awaits_of: impl Fn(&Value) -> Vec<Frame>) {
        self.forget_settled();
        let followed =
            HashSet::<&Option<Frame>>::from_iter(self.held.values().filter_map(|origin| {
                match &origin.creator {
                    Creator::Then(parent) => Some(parent),
                    _ => None,
                }
            }));
        for (promise, Origin { site, creator }) in &self.held {
            let awaits = awaits_of(promise);
            for Frame { function, file, line } in &awaits {
                let what =
                    if function.is_empty() { "await" } else { &format!("await in {function}") };
                let (on_file, on_line) = site.as_ref().map(|site| (&*site.file, site.line)).unzip();
                trace!(target: DETAIL_TARGET, what, file, line, on_file, on_line, "unsettled");
            }
            let matters = *creator == Creator::Script
                || *creator == Creator::Builtin && followed.contains(site);
            if let Some(Frame { file, line, .. }) =
                site.as_ref().filter(|_| matters && awaits.is_empty())
            {
                trace!(target: DETAIL_TARGET, what = "promise", file, line, "unsettled");
            }
        }
        trace!(target: DETAIL_TARGET, count = self.untracked, "untracked");
    }
}
