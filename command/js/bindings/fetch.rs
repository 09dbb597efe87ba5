//! A page's requests: what answers them, and the tasks in which the answers arrive.

use std::sync::Arc;

use rquickjs::convert::List;
use url::Url;

use super::Exports;
use super::browser::browser;
use super::messaging::object_urls;
use crate::js::realm::{self, Host, call, describe};
use crate::js::site::{Answer, ROOT, Site};
use crate::js::{Bytes, Ctx, Function, Result};
use phaseloop::phases::browser::ResponsePart::{Body, Headers};
use phaseloop::phases::browser::TaskSource;

pub(super) fn site() -> Arc<Site> {
    match &realm::current().script.host {
        Host::Browser { site, .. } => Arc::clone(site),
        _ => Arc::default(),
    }
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.value("root", ROOT)?;
    exports.value("base", site().base_of(&realm::current().script.name).as_str())?;
    exports.function("answer", answer)?;
    for (name, part) in [("receiveHeaders", Headers), ("receiveBody", Body)] {
        exports.function(name, move |callback: Function, is_at_hand: bool, subject: String| {
            describe(subject);
            browser().receive(part, is_at_hand, move || call(&callback, ()))
        })?;
    }
    exports.function("queueRead", |callback: Function, subject: String| {
        describe(subject);
        browser().queue_task(TaskSource::Network, "bodyRead", move || call(&callback, ()))
    })
}

fn answer(ctx: Ctx, href: String) -> Result<Option<List<(u16, String, Bytes)>>> {
    let found = object_urls::find(&href).or_else(|| site().answer(&Url::parse(&href).ok()?));
    let Some(Answer { status, content_type, body }) = found else { return Ok(None) };
    Ok(Some(List((status, content_type, Bytes::new_copy(ctx, body)?))))
}
