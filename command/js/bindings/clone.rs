//! What structured cloning needs from the engine: an object's real class, and values in a form that
//! can be sent to another thread.

use std::sync::Arc;
use std::{ptr, slice};

use rquickjs::qjs;

use super::Exports;
use crate::js::class::class_of;
use crate::js::shared_memory::{self, Block};
use crate::js::{Ctx, Result, Value};

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("classOf", |object: Value| class_of(&object))?;
    exports.function("copy", |ctx: Ctx, value: Value| Packed::new(&value)?.unpack(&ctx))
}

fn unless_exception(value: Value) -> Result<Value> {
    if value.is_exception() { Err(rquickjs::Error::Exception) } else { Ok(value) }
}

/// A primitive, a buffer or a flat array of those, in the engine's own binary form.
#[derive(Clone)]
pub(super) struct Packed {
    bytes: Vec<u8>,
    /// The bytes refer to shared memory by its address, so that memory must be kept alive.
    _shared: Vec<Arc<Block>>,
}

impl Packed {
    pub fn new(value: &Value) -> Result<Self> {
        let ctx = value.ctx().as_raw().as_ptr();
        let (mut size, mut table) = (0, qjs::JSSABTab { tab: ptr::null_mut(), len: 0 });
        let flags = qjs::JS_WRITE_OBJ_SAB as _;
        // SAFETY: the context and the value are alive.
        let written =
            unsafe { qjs::JS_WriteObject2(ctx, &mut size, value.as_raw(), flags, &mut table) };
        if written.is_null() {
            return Err(rquickjs::Error::Exception);
        }
        // SAFETY: both allocations have the lengths that the engine gave, and are ours to free.
        // The table lists the buffers in `value`, which is still alive.
        unsafe {
            let bytes = slice::from_raw_parts(written, size as usize).to_vec();
            let share = |index| shared_memory::share(*table.tab.add(index));
            let _shared = (0..table.len as usize).map(share).collect();
            qjs::js_free(ctx, written.cast());
            qjs::js_free(ctx, table.tab.cast());
            Ok(Self { bytes, _shared })
        }
    }

    pub fn unpack(&self, ctx: &Ctx) -> Result<Value> {
        let (bytes, flags) = (&self.bytes, qjs::JS_READ_OBJ_SAB as _);
        // SAFETY: this same engine wrote the bytes, and the shared memory that they name is held.
        unless_exception(unsafe {
            let read =
                qjs::JS_ReadObject(ctx.as_raw().as_ptr(), bytes.as_ptr(), bytes.len() as _, flags);
            Value::from_raw(ctx.clone(), read)
        })
    }
}
