//! The frames of `AsyncLocalStorage`.

use super::Exports;
use crate::js::{Result, async_context};

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("startTracking", async_context::start)?;
    exports.function("current", async_context::frame)?;
    exports.function("enter", async_context::set_frame)?;
    exports.function("notePromise", |promise| async_context::note_promises([promise]))
}
