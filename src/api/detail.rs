//! Tells subscribers which tasks and promises are pending. `docs/tracing.md` lists the events.

use std::panic::Location;
use std::rc::Rc;

use tracing::trace;

/// The `tracing` target of these events.
pub const TARGET: &str = "phaseloop::detail";

/// Uses the address as the id, so that a promise need not store one. It is unique while the value
/// lives.
pub(crate) fn id_of<T>(value: &Rc<T>) -> usize {
    Rc::as_ptr(value).addr()
}

#[inline]
pub(crate) fn awaiting(site: &Location<'_>) {
    trace!(target: TARGET, file = site.file(), line = site.line(), "await");
}

#[inline]
pub(crate) fn suspended(id: usize, spawned_at: &Location<'_>) {
    trace!(target: TARGET, id, file = spawned_at.file(), line = spawned_at.line(), "suspended");
}

#[inline]
pub(crate) fn finished(id: usize) {
    trace!(target: TARGET, id, "finished");
}

#[inline]
pub(crate) fn promise_created(id: usize, site: Option<&Location<'_>>) {
    trace!(target: TARGET, id, file = site.map(Location::file), line = site.map(Location::line), "promise");
}

#[inline]
pub(crate) fn resolved(id: usize) {
    trace!(target: TARGET, id, "resolved");
}
