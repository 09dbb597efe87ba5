//! The built-in modules, each loaded from bytecode when it is first required.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rquickjs::{Exception, qjs};
use rustc_hash::FxHashMap;

use super::modules::compile::{own, run_script};
use super::realm::{self, Realm};
use super::{Function, Object, Result, Value, bindings};

/// Each module's path under `lib/` and its bytecode, sorted by path.
const BYTECODE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/builtins.rs"));

/// Which of them any realm of this process has loaded.
static WAS_NEEDED: [AtomicBool; BYTECODE.len()] = [const { AtomicBool::new(false) }; _];

/// The code of modules that have not run yet, by their index.
#[derive(Default)]
struct ReadAhead(RefCell<FxHashMap<usize, Value>>);

/// Each module's `module` object.
#[derive(Default)]
struct Loaded(RefCell<FxHashMap<String, Object>>);

/// The names that scripts can require: the files under `lib/node/`, except those in `internal/`.
pub(super) fn public_names() -> impl Iterator<Item = &'static str> {
    let names = BYTECODE.iter().filter_map(|(name, _)| name.strip_prefix("node/"));
    names.filter(|name| !name.starts_with("internal/"))
}

/// `name` is a path under `lib/`, or `native:` and the name of a binding.
pub(super) fn require(realm: &Realm, name: &str) -> Result<Value> {
    let loaded = realm.state::<Loaded>();
    let known = loaded.0.borrow().get(name).cloned();
    if let Some(module) = known {
        return module.get("exports");
    }
    let (module, exports) = (Object::new(realm.ctx.clone())?, Object::new(realm.ctx.clone())?);
    module.set("exports", exports.clone())?;
    loaded.0.borrow_mut().insert(name.to_owned(), module.clone());
    let filled = match name.strip_prefix("native:") {
        Some(binding) => bindings::define(binding, exports),
        None => evaluate(realm, name, &module, exports),
    };
    // Loading can fail because the stack is nearly full, so a later `require` must try again.
    filled.inspect_err(|_| drop(loaded.0.borrow_mut().remove(name)))?;
    module.get("exports")
}

fn evaluate(realm: &Realm, name: &str, module: &Object, exports: Object) -> Result {
    let body: Function = run_script(&load(realm, name)?)?.get()?;
    let importer = name.to_owned();
    let require = move |path: String| require(&realm::current(), &resolve(&importer, &path));
    let require = Function::new(realm.ctx.clone(), require)?;
    body.call((module.clone(), exports, require))
}

fn load(realm: &Realm, name: &str) -> Result<Value> {
    let Ok(index) = BYTECODE.binary_search_by_key(&name, |(name, _)| name) else {
        return Err(Exception::throw_message(&realm.ctx, &format!("no built-in module {name}")));
    };
    WAS_NEEDED[index].store(true, Relaxed);
    let ready = realm.find_state::<ReadAhead>().and_then(|all| all.0.borrow_mut().remove(&index));
    ready.map_or_else(|| read(realm, index), Ok)
}

/// Reads the modules that earlier runs have needed, so that a snapshot has them. None of them runs.
pub(crate) fn read_ahead() {
    let realm = realm::current();
    let (loaded, ready) = (realm.state::<Loaded>(), realm.state::<ReadAhead>());
    for (index, (name, _)) in BYTECODE.iter().enumerate() {
        if WAS_NEEDED[index].load(Relaxed)
            && !loaded.0.borrow().contains_key(*name)
            && let Ok(code) = read(&realm, index).map_err(|error| realm.caught(error))
        {
            ready.0.borrow_mut().insert(index, code);
        }
    }
}

fn read(realm: &Realm, index: usize) -> Result<Value> {
    let (ctx, bytes) = (realm.ctx.as_raw().as_ptr(), BYTECODE[index].1);
    let flags = qjs::JS_READ_OBJ_BYTECODE as _;
    // SAFETY: the build script wrote this bytecode, with the same version of the engine.
    unsafe { own(qjs::JS_ReadObject(ctx, bytes.as_ptr(), bytes.len() as _, flags)) }
}

fn resolve(importer: &str, path: &str) -> String {
    if !path.starts_with('.') {
        return path.to_owned();
    }
    let mut parts: Vec<&str> = importer.split('/').collect();
    parts.pop();
    for part in path.split('/') {
        match part {
            "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}
