//! What a function or a queued job is, found out without running any of the script.

use rquickjs::convert::List;
use rquickjs::qjs;

use super::{Job, Site, Watch, insertions, instrument, names};
use crate::js::{Value, realm, stack};

pub(super) const HELPER: &str = "internal/watch";
const OUR_FILES: &str = "phaseloop:";

/// The functions that the engine makes for promises.
#[derive(Clone, Copy)]
enum Made {
    Resolve,
    Reject,
    Continuation,
}

/// Their classes have no names, but are numbered on from that of promises.
struct PromiseClass(qjs::JSClassID);

impl Default for PromiseClass {
    fn default() -> Self {
        Self(realm::current().ctx.promise().map_or(0, |(promise, ..)| class_of(&promise)))
    }
}

fn class_of(value: &Value) -> qjs::JSClassID {
    // SAFETY: the value is alive.
    unsafe { qjs::JS_GetClassID(value.as_raw()) }
}

fn made_as(function: &Value) -> Option<Made> {
    match class_of(function).checked_sub(realm::current().state::<PromiseClass>().0)? {
        1 => Some(Made::Resolve),
        2 => Some(Made::Reject),
        4 | 5 => Some(Made::Continuation),
        _ => None,
    }
}

/// The label is empty for a built-in function with no name.
pub(super) fn identify(watch: &Watch, function: &Value) -> Site {
    let named = |label: &str| Site { label: label.to_owned(), ..Site::default() };
    match made_as(function) {
        Some(Made::Resolve) => return named("resolve"),
        Some(Made::Reject) => return named("reject"),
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
        Some((site, _)) => site,
        None if file.is_empty() || file.starts_with(OUR_FILES) => named(&name),
        None if name.is_empty() => {
            Site { label: names::excerpt(&insertions::strip(&text)), file, line }
        }
        None => Site { label: name, file, line },
    }
}

/// Each kind of job has arguments of its own shape.
pub(super) fn job(watch: &Watch, arguments: &[Value]) -> Job {
    let known = |function| Some(identify(watch, function)).filter(|site| !site.label.is_empty());
    match arguments {
        [_, _, handler, outcome, _] if outcome.is_bool() => {
            let is_rejection = outcome.as_bool() == Some(true);
            match made_as(handler) {
                _ if handler.is_undefined() => Job::PassThrough { is_rejection },
                Some(Made::Continuation) => Job::Continuation,
                Some(Made::Resolve | Made::Reject) => Job::Settlement,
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
