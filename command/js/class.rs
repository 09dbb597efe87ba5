//! The engine's class of an object, which a script cannot change as it can the prototype.

use rquickjs::qjs;

use super::{Result, Value};

/// Such as `Map` or `Proxy`. Empty for a primitive.
pub(super) fn class_of(value: &Value) -> Result<String> {
    if !value.is_object() {
        return Ok(String::new());
    }
    if value.is_proxy() {
        return Ok("Proxy".to_owned());
    }
    let ctx = value.ctx().as_raw().as_ptr();
    // SAFETY: a live object's class is registered. The atom is ours to free, the string to keep.
    let name = unsafe {
        let atom =
            qjs::JS_GetClassName(qjs::JS_GetRuntime(ctx), qjs::JS_GetClassID(value.as_raw()));
        let name = qjs::JS_AtomToString(ctx, atom);
        qjs::JS_FreeAtom(ctx, atom);
        Value::from_raw(value.ctx().clone(), name)
    };
    name.get()
}
