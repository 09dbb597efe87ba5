//! Compiles source text. All of a script's own source reaches the engine through here.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ffi::CString;

use rquickjs::qjs;

use crate::js::{Result, Value, realm, watch};

/// The engine can number the first line anything but 0, and its columns are right only after a line
/// break. So two lines go before the source, and the first of them is number -1.
const FIRST_LINE: i32 = -1;

/// What source text is compiled as.
#[derive(Clone, Copy, Debug)]
pub(in crate::js) enum Goal {
    /// A classic script. Gives code for [`run_script`].
    Script,
    /// The body of a function of `exports`, `require` and the rest. Gives that function.
    CommonJs,
    /// Gives the engine's record of the module, with all that it imports loaded.
    Module,
}

#[derive(Default)]
struct Sources {
    /// The text of everything compiled, by the name in its stack frames.
    texts: RefCell<HashMap<String, String>>,
    /// The names under which parts of a page or of a TypeScript file are compiled, with the whole.
    pages: RefCell<HashMap<String, String>>,
    last_failed: Cell<bool>,
}

/// Records that whatever is compiled under `name` from now on is a part of `text`, padded so that
/// it keeps its position: a script of a page, or TypeScript without its types.
pub(in crate::js) fn declare_page(name: String, text: String) {
    realm::current().state::<Sources>().pages.borrow_mut().insert(name, text);
}

pub(in crate::js) fn page_named(name: &str) -> Option<String> {
    realm::current().state::<Sources>().pages.borrow().get(name).cloned()
}

pub(in crate::js) fn is_page(text: &str) -> bool {
    realm::current().state::<Sources>().pages.borrow().values().any(|page| page == text)
}

/// For source that was refused before it reached the engine.
pub(in crate::js) fn note_failure() {
    realm::current().state::<Sources>().last_failed.set(true);
}

pub(in crate::js) fn last_compile_failed() -> bool {
    realm::current().state::<Sources>().last_failed.get()
}

pub(in crate::js) fn source_of(name: &str) -> Option<String> {
    let sources = realm::current().state::<Sources>();
    page_named(name).or_else(|| sources.texts.borrow().get(name).cloned())
}

/// Runs none of the source. Lines and columns in stack traces are those of `source`.
pub(in crate::js) fn compile(name: &str, source: String, goal: Goal) -> Result<Value> {
    let realm = realm::current();
    // Compiling a module also loads its imports, so test a module in a separate engine.
    let compiles = |text: &str| match goal {
        Goal::Module => parses_as_module(text.to_owned()),
        _ => compile_text(name, text, goal).map_err(|error| realm.caught(error)).is_ok(),
    };
    let is_module = matches!(goal, Goal::Module);
    let watched =
        watch::current().and_then(|watch| watch.instrument(name, &source, is_module, compiles));
    realm.state::<Sources>().texts.borrow_mut().insert(name.to_owned(), source.clone());
    let code = compile_text(name, watched.as_ref().unwrap_or(&source), goal);
    realm.state::<Sources>().last_failed.set(code.is_err());
    if matches!(goal, Goal::CommonJs) { run_script(&code?) } else { code }
}

fn compile_text(name: &str, source: &str, goal: Goal) -> Result<Value> {
    let (comment, body) = source.strip_prefix("#!").map_or(("", source), |rest| ("//", rest));
    let (head, tail, kind) = match goal {
        Goal::Script => ("", "", qjs::JS_EVAL_TYPE_GLOBAL),
        Goal::Module => ("", "", qjs::JS_EVAL_TYPE_MODULE),
        Goal::CommonJs => (
            "(function (exports, require, module, __filename, __dirname) {",
            "\n})",
            qjs::JS_EVAL_TYPE_GLOBAL,
        ),
    };
    let text = format!("\n{head}\n{comment}{body}{tail}\0");
    let realm = realm::current();

    let name = CString::new(name)?;
    let mut options = qjs::JSEvalOptions {
        version: qjs::JS_EVAL_OPTIONS_VERSION as _,
        eval_flags: (kind | qjs::JS_EVAL_FLAG_COMPILE_ONLY) as _,
        filename: name.as_ptr(),
        line_num: FIRST_LINE,
    };
    let (ctx, length) = (realm.ctx.as_raw().as_ptr(), text.len() - 1);
    // SAFETY: the context is alive, and the text has a NUL after its `length` bytes.
    unsafe { own(qjs::JS_Eval2(ctx, text.as_ptr().cast(), length as _, &mut options)) }
}

/// Gives the value of the script's last statement.
pub(in crate::js) fn run_script(code: &Value) -> Result<Value> {
    let ctx = code.ctx().as_raw().as_ptr();
    // SAFETY: the call takes over the copy, and throws if it is not compiled code.
    unsafe { own(qjs::JS_EvalFunction(ctx, qjs::JS_DupValue(ctx, code.as_raw()))) }
}

pub(in crate::js) fn parses_as_script(source: String) -> bool {
    compile_text("", &source, Goal::Script).map_err(|error| realm::current().caught(error)).is_ok()
}

pub(in crate::js) fn parses_as_module(mut source: String) -> bool {
    let length = source.len();
    source.push('\0');
    // SAFETY: the text has a NUL after its `length` bytes.
    unsafe { qjs::JS_DetectModule(source.as_ptr().cast(), length as _) }
}

/// # Safety
/// `result` must come from this realm's context, and the caller must own its reference count.
pub(in crate::js) unsafe fn own(result: qjs::JSValue) -> Result<Value> {
    // SAFETY: as the caller promises.
    let value = unsafe { Value::from_raw(realm::current().ctx.clone(), result) };
    if value.is_exception() { Err(rquickjs::Error::Exception) } else { Ok(value) }
}
