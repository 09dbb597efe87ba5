//! What a script may not do, or does differently, on the simulated driver.

use super::Exports;
use crate::js::simulated::{FIRST_DATE, Simulated};
use crate::js::{Result, modules, realm};
use phaseloop::internals::disk::{self, Nanos};
use phaseloop::phases::simulation::Simulation;

pub(super) fn define(exports: &Exports) -> Result {
    exports.value("firstDate", FIRST_DATE.as_millis() as f64)?;
    exports.function("dateOffset", || {
        Simulation::current().map_or(0.0, |it| it.date_offset().as_secs_f64() * 1e3)
    })?;
    exports.function("noteFileTimeSeen", |ms: f64| {
        let is_real = disk::current().depends_on_real_date((ms * 1e6) as Nanos);
        _ = Simulation::current().map(|it| it.note_file_time_seen(is_real));
    })?;
    exports.function("refuse", refuse)?;
    exports.function("noteLack", |what| _ = Simulation::current().map(|it| it.note_lack(what)))?;
    exports.function("isStarting", || Simulation::current().is_some_and(|it| it.is_starting()))?;
    exports.function("lastCompileFailed", modules::compile::last_compile_failed)?;
    exports.function("noteUnusable", |why: String| {
        _ = realm::current().find_state::<Simulated>().map(|it| it.unusable.set(Some(why)));
    })
}

/// Ends a simulated run that needs `what`. A plain error would not do: the script could catch it
/// and go on to print a wrong order.
pub(super) fn refuse(what: String) -> Result {
    let Some(simulation) = Simulation::current() else { return Ok(()) };
    simulation.refuse(&what);
    Err(realm::current().exit(1))
}
