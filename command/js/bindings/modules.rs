//! Finding, reading, compiling and evaluating a script's code.

use std::path::Path;

use rquickjs::{Exception, Promise};

use super::{Exports, export_names};
use crate::js::modules::compile::{self, Goal, compile};
use crate::js::modules::{disk, files, linking};
use crate::js::syntax::typescript::{self, Refusal};
use crate::js::syntax::{Failure, Lines};
use crate::js::{Ctx, Function, Result, Value, realm, simulated, syntax};

pub(super) fn define(exports: &Exports) -> Result {
    linking::connect(&realm::current().ctx);
    exports.function("read", |ctx: Ctx, path: String| {
        let read = || disk::read_source(Path::new(&path));
        simulated::synchronously(|| format!("the loading of '{path}'"), read)
            .map_err(|message| unreadable(ctx, &message))
    })?;
    exports.function("search", |specifier: String, search: Function| {
        let name = || format!("the search for the module '{specifier}'");
        simulated::synchronously(name, || search.call::<_, Value>(()))
    })?;
    exports.function("kindOf", |path| look_at(path, files::kind_of))?;
    exports.function("readManifest", |path| look_at(path, files::read_manifest))?;
    exports.function("realPath", |path| look_at(path, files::real_path))?;
    exports.function("compileCommonJs", |name: String, source| {
        compile(&name, source, Goal::CommonJs)
    })?;
    exports.function("runScript", |name: String, source| {
        compile::run_script(&compile(&name, source, Goal::Script)?)
    })?;
    exports.function("parsesAsModule", compile::parses_as_module)?;
    exports.function("parsesAsScript", compile::parses_as_script)?;
    exports.function("isTypeScript", |source: String| {
        !compile::is_page(&source) && syntax::is_typescript(source)
    })?;
    exports.function("stripTypes", strip_types)?;
    exports.function("declareOriginal", compile::declare_page)?;
    exports.function("findExports", export_names::find)?;
    exports.function("sourceOf", |name: String| compile::source_of(&name))?;
    exports.function("loadRoot", linking::load_root)?;
    exports.function("evaluate", linking::evaluate)?;
    exports.function("hasFinished", |evaluation: Promise<'static>| {
        evaluation.result::<Value>().transpose().map(|result| result.is_some())
    })
}

fn look_at<R>(path: String, look: fn(&str) -> R) -> R {
    simulated::synchronously(|| format!("the module loader's look at '{path}'"), || look(&path))
}

/// Returns the kind of result, followed by its details. `modules.d.ts` lists them.
fn strip_types(source: String) -> Vec<String> {
    let (outcome, offset, message) = match typescript::strip(&source) {
        Ok(text) => return vec!["stripped".into(), text],
        Err(Refusal::Unparsed(Failure::TooLarge)) => return vec!["tooLarge".into()],
        Err(Refusal::Unparsed(Failure::Invalid(offset, message))) => ("invalid", offset, message),
        Err(Refusal::Unsupported(offset, message)) => ("unsupported", offset, message),
    };
    compile::note_failure();
    let (line, column) = Lines::of(&source).position(offset);
    vec![outcome.into(), message, format!("{line}:{column}")]
}

fn unreadable(ctx: Ctx, message: &str) -> rquickjs::Error {
    let error = Exception::from_message(ctx, message)
        .and_then(|error| error.set("code", "ERR_PHASELOOP_UNREADABLE").map(|()| error));
    error.map_or_else(|failure| failure, Exception::throw)
}
