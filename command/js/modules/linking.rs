//! Passes the engine's questions about ES modules on to `lib/node/internal/modules/`.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::null_mut;

use rquickjs::convert::List;
use rquickjs::{Module, Promise, qjs};
use slab::Slab;

use super::compile::{Goal, compile, own};
use crate::js::realm::{self, throw_if_failed};
use crate::js::{Ctx, Function, Object, Result, Value};

const GRAPH: &str = "node/internal/modules/graph";
/// Stack traces leave out files whose names have this prefix.
const BUILTIN_PREFIX: &str = "phaseloop:";

pub(in crate::js) fn connect(ctx: &Ctx) {
    // SAFETY: the context is alive, and the callbacks use no opaque pointer.
    unsafe {
        let runtime = qjs::JS_GetRuntime(ctx.as_raw().as_ptr());
        qjs::JS_SetModuleLoaderFunc2(runtime, None, Some(load), None, null_mut());
        qjs::JS_SetModuleNormalizeFunc2(runtime, Some(resolve));
        qjs::JS_SetDynamicImportFunc(runtime, Some(import_dynamically), null_mut());
    }
}

/// Modules that are loaded, with all they import, and wait to be evaluated.
#[derive(Default)]
struct Roots(RefCell<Slab<Module<'static>>>);

/// Compiles a module that we generated, and returns a handle for [`evaluate`].
pub(in crate::js) fn load_root(source: String) -> Result<usize> {
    let realm = realm::current();
    let root = Module::declare(realm.ctx.clone(), format!("{BUILTIN_PREFIX}root"), source)?;
    Ok(realm.state::<Roots>().0.borrow_mut().insert(root))
}

/// Gives the promise of the evaluation, and the root's exports.
pub(in crate::js) fn evaluate(handle: usize) -> Result<List<(Promise<'static>, Object)>> {
    let root = realm::current().state::<Roots>().0.borrow_mut().try_remove(handle);
    let (root, finished) = root.ok_or(rquickjs::Error::Unknown)?.eval()?;
    Ok(List((finished, root.namespace()?)))
}

unsafe extern "C" fn resolve(
    ctx: *mut qjs::JSContext,
    importer: *const c_char,
    specifier: *const c_char,
    attributes: qjs::JSValue,
    _: *mut c_void,
) -> *mut c_char {
    // SAFETY: the engine lends two C strings and a value for the length of the call.
    let (importer, specifier, attributes) =
        unsafe { (text(importer), text(specifier), own(qjs::JS_DupValue(ctx, attributes))) };
    let name = attributes.and_then(|attributes| {
        let arguments = (specifier, importer, attributes);
        Ok(CString::new(realm::current().call_builtin::<String>(GRAPH, "link", arguments)?)?)
    });
    // SAFETY: the engine frees the copy, which is made by its own allocator.
    or_null(name.map(|name| unsafe { qjs::js_strdup(ctx, name.as_ptr()) }))
}

unsafe extern "C" fn load(
    _: *mut qjs::JSContext,
    name: *const c_char,
    _: *mut c_void,
    _: qjs::JSValue,
) -> *mut qjs::JSModuleDef {
    // SAFETY: the engine lends a C string for the length of the call.
    or_null(compile_module(&unsafe { text(name) }))
}

fn compile_module(name: &str) -> Result<*mut qjs::JSModuleDef> {
    let realm = realm::current();
    let List((source, fill_meta)): List<(String, Function)> =
        realm.call_builtin(GRAPH, "load", (name,))?;
    let module = compile(name, source, Goal::Module)?;
    // SAFETY: the value is a module, which the engine's own list keeps alive.
    let (record, meta) = unsafe {
        let record = qjs::JS_VALUE_GET_PTR(module.as_raw()).cast();
        (record, own(qjs::JS_GetImportMeta(realm.ctx.as_raw().as_ptr(), record))?)
    };
    fill_meta.call::<_, ()>((meta,))?;
    Ok(record)
}

/// `settlers` holds the `resolve` and `reject` of the promise that `import()` returned. The engine
/// documents it only as an opaque token.
unsafe extern "C" fn import_dynamically(
    ctx: *mut qjs::JSContext,
    importer: *const c_char,
    specifier: *const c_char,
    settlers: qjs::JSValue,
    attributes: qjs::JSValue,
    _: *mut c_void,
) {
    // SAFETY: the engine hands over `settlers`, and lends the rest for the length of the call.
    let (importer, specifier, settlers, attributes) = unsafe {
        (text(importer), text(specifier), own(settlers), own(qjs::JS_DupValue(ctx, attributes)))
    };
    throw_if_failed(settlers.and_then(|settlers: Value| {
        let arguments = (specifier, importer, attributes?, settlers);
        realm::current().call_builtin("node/internal/modules/esm", "importDynamically", arguments)
    }));
}

/// # Safety
/// `string` must point to a C string.
unsafe fn text(string: *const c_char) -> String {
    // SAFETY: as the caller promises.
    unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned()
}

/// The engine takes a null pointer to mean that an exception is pending.
fn or_null<T>(result: Result<*mut T>) -> *mut T {
    result.unwrap_or_else(|error| {
        let realm = realm::current();
        let _ = realm.ctx.throw(realm.caught(error));
        null_mut()
    })
}
