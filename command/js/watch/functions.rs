//! Identifies a function or a queued job without running any of the script.

use rquickjs::convert::List;

use super::{BUILTIN_PREFIX, Job, Site, Watch, insertions, instrument, names};
use crate::js::mirrors::promise_functions::{PromiseFunction, as_promise_function};
use crate::js::{Value, realm, stack};

pub(super) const HELPER: &str = "shared/instrumentation";

/// The label is empty for a built-in function with no name.
pub(super) fn identify(watch: &Watch, function: &Value) -> Site {
    let named = |label: &str| Site { label: label.to_owned(), ..Site::default() };
    match as_promise_function(function) {
        Some(PromiseFunction::Resolve) => return named("resolve"),
        Some(PromiseFunction::Reject) => return named("reject"),
        _ if function.is_proxy() => return named("a proxy"),
        _ => {}
    }
    let realm = realm::current();
    let ask = || realm.call_builtin(HELPER, "identify", (function.clone(),));
    let answer = stack::with_reserve(&realm.ctx, ask).map_err(|error| realm.caught(error));
    let Ok(List::<(String, String, String, u32)>((name, text, file, line))) = answer else {
        return Site::default();
    };
    match instrument::site_of(&text).and_then(|index| watch.sites.borrow().get(index).cloned()) {
        Some(site) => site,
        None if file.is_empty() || file.starts_with(BUILTIN_PREFIX) => named(&name),
        None if name.is_empty() => {
            Site { label: names::excerpt(&insertions::strip(&text)), file, line, ..Site::default() }
        }
        None => Site { label: name, file, line, ..Site::default() },
    }
}

/// Tells the kind of a job from the shape of its arguments.
pub(super) fn job(watch: &Watch, arguments: &[Value]) -> Job {
    let known = |function| Some(identify(watch, function)).filter(|site| !site.label.is_empty());
    match arguments {
        [_, _, handler, outcome, _] if outcome.is_bool() => {
            let is_rejection = outcome.as_bool() == Some(true);
            match as_promise_function(handler) {
                _ if handler.is_undefined() => Job::PassThrough { is_rejection },
                Some(PromiseFunction::Continuation) => Job::Continuation,
                Some(PromiseFunction::Resolve | PromiseFunction::Reject) => Job::Settlement,
                None => known(handler)
                    .map_or(Job::BuiltIn, |handler| Job::Reaction { handler, is_rejection }),
            }
        }
        [promise, _, then] if promise.is_promise() && then.is_function() => Job::Adoption,
        [this, callback] if this.is_undefined() && callback.is_function() => {
            known(callback).map_or(Job::BuiltIn, Job::Callback)
        }
        _ => Job::BuiltIn,
    }
}
