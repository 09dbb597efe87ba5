//! Finding, reading, compiling and evaluating a script's code.

use std::path::Path;

use rquickjs::{Exception, Promise};

use super::{Exports, export_names};
use crate::js::modules::compile::{self, Goal, compile};
use crate::js::modules::{disk, files, linking};
use crate::js::{Ctx, Result, Value, realm, simulated, syntax};

pub(super) fn define(exports: &Exports) -> Result {
    linking::connect(&realm::current().ctx);
    exports.function("read", |ctx: Ctx, path: String| {
        let read = || disk::read_source(Path::new(&path));
        simulated::synchronously(|| format!("the loading of '{path}'"), read)
            .map_err(|message| unreadable(ctx, &message))
    })?;
    exports.function("resolve", |folder, specifier: String, is_import| {
        let resolve = || files::resolve(folder, &specifier, is_import);
        simulated::synchronously(|| format!("the search for the module '{specifier}'"), resolve)
    })?;
    exports.function("nearestPackage", files::nearest_package)?;
    exports.function("realPath", files::real_path)?;
    exports.function("compileCommonJs", |name: String, source| {
        compile(&name, source, Goal::CommonJs)
    })?;
    exports.function("runScript", |name: String, source| {
        compile::run_script(&compile(&name, source, Goal::Script)?)
    })?;
    exports.function("parsesAsModule", compile::parses_as_module)?;
    exports.function("isTypeScript", syntax::is_typescript)?;
    exports.function("findExports", export_names::find)?;
    exports.function("sourceOf", |name: String| compile::source_of(&name))?;
    exports.function("loadRoot", linking::load_root)?;
    exports.function("evaluate", linking::evaluate)?;
    exports.function("hasFinished", |evaluation: Promise<'static>| {
        evaluation.result::<Value>().transpose().map(|result| result.is_some())
    })
}

fn unreadable(ctx: Ctx, message: &str) -> rquickjs::Error {
    let error = Exception::from_message(ctx, message)
        .and_then(|error| error.set("code", "ERR_PHASELOOP_UNREADABLE").map(|()| error));
    error.map_or_else(|failure| failure, Exception::throw)
}
