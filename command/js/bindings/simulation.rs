//! What a script may not do, or does differently, on the simulated driver.

use super::Exports;
use crate::js::simulated::Simulated;
use crate::js::{Result, modules, realm};

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("refuse", refuse)?;
    exports.function("lastCompileFailed", modules::compile::last_compile_failed)?;
    exports.function("noteUnusable", || {
        realm::current()
            .find_state::<Simulated>()
            .inspect(|simulated| simulated.is_unusable.set(true));
    })
}

/// Ends a simulated run that needs `what`. A plain error would not do: the script could catch it
/// and go on to print a wrong order.
pub(super) fn refuse(what: String) -> Result {
    let realm = realm::current();
    let Some(simulated) = realm.find_state::<Simulated>() else { return Ok(()) };
    simulated.simulation.refuse(&what);
    Err(realm.exit(1))
}
