//! Reads and writes the properties of objects that have one shape, without looking them up, and
//! tells whether anything else refers to such an object.
//!
//! The engine has no API for this, so the struct here mirrors its private one.

use std::ffi::{c_int, c_void};

use rquickjs::qjs;

use super::modules::compile::own;
use super::reactions::is_known_engine;
use super::{Ctx, Result, Value};

/// The start of `JSObject`. Its reference count is the `c_int` just before it.
#[repr(C)]
struct Record {
    _link: [*const c_void; 2],
    _flags_and_class: u32,
    /// Stands for the prototype, and for the keys and attributes of the properties.
    shape: *const c_void,
    values: *mut qjs::JSValue,
    first_weak_reference: *const c_void,
}

/// Makes objects with one prototype and `N` ordinary properties. Such an object fits the template
/// until a script changes anything about it but the values of those.
pub(super) struct Template<const N: usize> {
    prototype: Value,
    keys: [Key; N],
    /// No script can reach this object, and the engine copies a shared shape before it changes it.
    /// So its shape stays as it is. With an unknown engine there is none, and nothing fits.
    model: Option<Value>,
}

impl<const N: usize> Template<N> {
    /// The keys must differ.
    pub fn new(prototype: Value, keys: [Key; N]) -> Result<Self> {
        let mut template = Self { prototype, keys, model: None };
        let model = template.create([&Value::new_undefined(template.ctx().clone()); N])?;
        template.model = is_known_engine().then_some(model);
        Ok(template)
    }

    pub fn create(&self, values: [&Value; N]) -> Result<Value> {
        let (ctx, flags) = (self.ctx().as_raw().as_ptr(), qjs::JS_PROP_C_W_E as c_int);
        // SAFETY: all values are alive, in the thread's one context. Each call takes over a copy.
        unsafe {
            let object = own(qjs::JS_NewObjectProto(ctx, self.prototype.as_raw()))?;
            for (key, value) in self.keys.iter().zip(values) {
                let copy = qjs::JS_DupValue(ctx, value.as_raw());
                if qjs::JS_DefinePropertyValue(ctx, object.as_raw(), key.1, copy, flags) < 0 {
                    return Err(rquickjs::Error::Exception);
                }
            }
            Ok(object)
        }
    }

    /// `None` if the object does not fit.
    #[inline]
    pub fn get(&self, object: &Value, position: usize) -> Option<Value> {
        let (slot, ctx) = (self.slot(object, position)?, self.ctx());
        // SAFETY: the slot holds a live value, and the copy gets its own count.
        Some(unsafe {
            Value::from_raw(ctx.clone(), qjs::JS_DupValue(ctx.as_raw().as_ptr(), *slot))
        })
    }

    /// `None` also if the value is not stored as an integer.
    #[inline]
    pub fn get_int(&self, object: &Value, position: usize) -> Option<i32> {
        let slot = self.slot(object, position)?;
        // SAFETY: the slot holds a value, whose tag is checked first.
        unsafe {
            (qjs::JS_VALUE_GET_TAG(*slot) == qjs::JS_TAG_INT).then(|| qjs::JS_VALUE_GET_INT(*slot))
        }
    }

    /// Does nothing if the object does not fit. The same holds for the next two.
    #[inline]
    pub fn set(&self, object: &Value, position: usize, value: &Value) {
        let Some(slot) = self.slot(object, position) else { return };
        let ctx = self.ctx().as_raw().as_ptr();
        // SAFETY: the slot owns one count of its value, before and after.
        unsafe { qjs::JS_FreeValue(ctx, slot.replace(qjs::JS_DupValue(ctx, value.as_raw()))) }
    }

    #[inline]
    pub fn set_int(&self, object: &Value, position: usize, value: i32) {
        let Some(slot) = self.slot(object, position) else { return };
        let (ctx, value) = (self.ctx().as_raw().as_ptr(), qjs::JS_MKVAL(qjs::JS_TAG_INT, value));
        // SAFETY: as above, and an integer has no count.
        unsafe { qjs::JS_FreeValue(ctx, slot.replace(value)) }
    }

    /// Leaves `undefined` in its place.
    #[inline]
    pub fn take(&self, object: &Value, position: usize) -> Option<Value> {
        let slot = self.slot(object, position)?;
        // SAFETY: the slot's count goes to the result.
        Some(unsafe { Value::from_raw(self.ctx().clone(), slot.replace(qjs::JS_UNDEFINED)) })
    }

    /// Whether the object fits, and this is the only reference to it, strong or weak. No script can
    /// then tell it from a new one with the same values.
    #[inline]
    pub fn is_replaceable(&self, object: &Value) -> bool {
        // SAFETY: the record is that of a live object.
        self.record(object).is_some_and(|record| unsafe {
            *record.cast::<c_int>().sub(1) == 1
                && (*record).first_weak_reference.is_null()
                && qjs::JS_IsExtensible(self.ctx().as_raw().as_ptr(), object.as_raw()) > 0
        })
    }

    #[inline]
    fn slot(&self, object: &Value, position: usize) -> Option<*mut qjs::JSValue> {
        assert!(position < N);
        // SAFETY: an object with the model's shape has `N` plain values, in the order of the keys.
        self.record(object).map(|record| unsafe { (*record).values.add(position) })
    }

    #[inline]
    fn record(&self, object: &Value) -> Option<*const Record> {
        let model = self.model.as_ref().filter(|_| object.is_object())?;
        // SAFETY: both are live objects, which start with such a record in the known engine.
        unsafe {
            let record = |it: &Value| qjs::JS_VALUE_GET_PTR(it.as_raw()).cast::<Record>();
            ((*record(object)).shape == (*record(model)).shape).then(|| record(object).cast_const())
        }
    }

    #[inline]
    fn ctx(&self) -> &Ctx {
        self.prototype.ctx()
    }
}

/// The key of a property, as the engine stores it.
pub(super) struct Key(Ctx, qjs::JSAtom);

impl Key {
    pub fn new(name: &Value) -> Result<Self> {
        // SAFETY: the value is alive, and so is its context. `drop` frees the atom.
        match unsafe { qjs::JS_ValueToAtom(name.ctx().as_raw().as_ptr(), name.as_raw()) } {
            qjs::JS_ATOM_NULL => Err(rquickjs::Error::Exception),
            atom => Ok(Self(name.ctx().clone(), atom)),
        }
    }
}

impl Drop for Key {
    fn drop(&mut self) {
        // SAFETY: the key owns one count of the atom, and keeps its context alive.
        unsafe { qjs::JS_FreeAtom(self.0.as_raw().as_ptr(), self.1) }
    }
}
