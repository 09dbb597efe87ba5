//! File calls. Each request becomes a plan, which runs either synchronously or one pool job at a
//! time.

mod reply;
mod requests;

use std::io;

use rquickjs::IntoJs;
use rquickjs::convert::List;
use rustix::io::Errno;

use self::reply::Reply;
use super::{Exports, errno};
use crate::js::async_context::Callback;
use crate::js::outline::Reach;
use crate::js::{Ctx, Function, Object, Result, Value, outline, realm, simulated, stack};
use phaseloop::internals::disk::Plan;
use phaseloop::internals::disk::{self, OFlags};
use phaseloop::phases::{Source, describe_next};
use phaseloop_common::causes::shorten;

const OPEN_FLAGS: &[(&str, OFlags)] = &[
    ("O_RDONLY", OFlags::RDONLY),
    ("O_WRONLY", OFlags::WRONLY),
    ("O_RDWR", OFlags::RDWR),
    ("O_CREAT", OFlags::CREATE),
    ("O_EXCL", OFlags::EXCL),
    ("O_NOCTTY", OFlags::NOCTTY),
    ("O_TRUNC", OFlags::TRUNC),
    ("O_APPEND", OFlags::APPEND),
    ("O_DIRECTORY", OFlags::DIRECTORY),
    #[cfg(target_os = "linux")]
    ("O_NOATIME", OFlags::NOATIME),
    ("O_NOFOLLOW", OFlags::NOFOLLOW),
    ("O_SYNC", OFlags::SYNC),
    ("O_DSYNC", OFlags::DSYNC),
    #[cfg(target_os = "linux")]
    ("O_DIRECT", OFlags::DIRECT),
    ("O_NONBLOCK", OFlags::NONBLOCK),
];

pub(super) fn define(exports: &Exports) -> Result {
    let flags = OPEN_FLAGS.iter().map(|(name, flag)| List((*name, flag.bits())));
    exports.value("openFlags", Vec::from_iter(flags))?;
    exports.function("perform", perform)?;
    exports.function("giveUpOutline", outline::give_up)?;
    exports.function("start", |request: Object, caller: Object, Callback(done)| -> Result<bool> {
        let call = AsyncCall { caller, done, request };
        call.advance(requests::plan(&call.request)?)
    })
}

fn perform(ctx: Ctx, request: Object) -> Result<List<(Value, Value)>> {
    let (disk, mut plan) = (disk::current(), requests::plan(&request)?);
    loop {
        match plan {
            Plan::PoolJob(step, work) => {
                let name = || format!("the synchronous {}", operation(step, &request));
                plan = simulated::synchronously(name, || work(&*disk));
            }
            Plan::Done(result) => return outcome(&ctx, result).map(List),
        }
    }
}

#[derive(Clone)]
struct AsyncCall {
    request: Object,
    caller: Object,
    done: Function,
}

impl AsyncCall {
    /// Returns whether it has only started another job, and touched nothing of the script's.
    fn advance(&self, plan: Plan<Reply>) -> Result<bool> {
        let (step, work) = match plan {
            Plan::PoolJob(step, work) => (step, work),
            Plan::Done(result) => return self.done.call(outcome(self.done.ctx(), result)?),
        };
        describe_next(|| self.source(step));
        let (disk, call) = (disk::current(), self.clone());
        let next = move |rest| {
            let reach = call.resume(rest).and_then(|it| call.reach(it));
            reach.map_err(|error| realm::throw_if_failed(Err(error))).unwrap_or(Reach::Script)
        };
        outline::queue_work(move || work(&*disk), next);
        self.caller.get("isSelfContained")
    }

    fn resume(&self, rest: Plan<Reply>) -> Result<bool> {
        if let (Plan::PoolJob(..), Some(signal)) =
            (&rest, self.request.get::<_, Option<Object>>("signal")?)
            && signal.get::<_, rquickjs::Coerced<bool>>("aborted")?.0
        {
            return self.advance(Plan::Done(Err(Errno::CANCELED.into())));
        }
        self.advance(rest)
    }

    fn reach(&self, has_only_started_a_job: bool) -> Result<Reach> {
        Ok(match has_only_started_a_job {
            true => Reach::Job,
            false if self.caller.get("isSelfContained")? => Reach::Call,
            false => Reach::Script,
        })
    }

    fn source(&self, step: &str) -> Source {
        let locate = || self.caller.get::<_, Function>("locate")?.call(());
        let (source, name) = match locate().map_err(|error| realm::current().caught(error)) {
            Ok(description) => stack::source_in(description),
            Err(_) => return Source::new("", 0),
        };
        let api = self.caller.get::<_, String>("api").unwrap_or_default();
        let source = source.operation(operation(step, &self.request), &api);
        source.label(if name == step { name } else { format!("{name}: {step}") })
    }
}

/// Such as `open 'a.txt'`.
fn operation(step: &str, request: &Object) -> String {
    let text = |field| request.get::<_, String>(field).ok();
    let opened = || disk::current().path_of(request.get("fd").ok()?)?.to_str().map(String::from);
    let Some(path) = text("path").or_else(|| text("prefix")).or_else(opened) else {
        return step.into();
    };
    let folder = std::env::current_dir().unwrap_or_default();
    format!("{step} '{}'", shorten(&path, &folder))
}

/// The status and the value. The status is 0, a negative error number, or the message of an error
/// that has no number.
fn outcome(ctx: &Ctx, result: io::Result<Reply>) -> Result<(Value, Value)> {
    let failure = match &result {
        Err(error) if error.raw_os_error().is_none() => error.to_string().into_js(ctx),
        _ => errno::status(&result).into_js(ctx),
    };
    Ok((failure?, result.ok().into_js(ctx)?))
}
