//! Reads where a Map or Set iterator stands, without advancing it.

use std::ffi::c_int;
use std::mem::offset_of;
use std::ptr;

use rquickjs::convert::List;
use rquickjs::qjs;

use super::{Link, is_known_engine};
use crate::js::class::class_of;
use crate::js::{Result, Value};

/// `JSMapIteratorData`
#[repr(C)]
struct IteratorState {
    collection: qjs::JSValue,
    yields: c_int,
    last_record: *const Record,
}

/// The start of `JSMapRecord`. A deleted one stays in the list while an iterator stands on it.
#[repr(C)]
struct Record {
    /// The top bit says that it is deleted.
    count_and_flag: u32,
    _hash: u32,
    collection: *const Collection,
    link: Link,
}

/// The start of `JSMapState`, which is a Map or a Set.
#[repr(C)]
struct Collection {
    _is_weak: bool,
    records: Link,
}

/// The nearest record that is not deleted, going back from `record`, or null if there is none. A
/// new iterator can reach that one, and has the same entries left when it does.
///
/// # Safety
///
/// `record` must be null, or belong to a live collection.
unsafe fn last_remaining(mut record: *const Record) -> *const Record {
    // SAFETY: every link of the ring is in a record, except for the collection's own.
    unsafe {
        while let Some(deleted) = record.as_ref().filter(|it| it.count_and_flag >> 31 == 1) {
            if deleted.link.previous == &raw const (*deleted.collection).records {
                return ptr::null();
            }
            record = deleted.link.previous.byte_sub(offset_of!(Record, link)).cast();
        }
    }
    record
}

/// `inspect.d.ts` describes the result. With an unknown engine, every iterator is at its end.
pub(in crate::js) fn iterator_state(iterator: Value) -> Result<List<(Value, i32, f64)>> {
    let (ctx, raw) = (iterator.ctx().clone(), iterator.as_raw());
    let is_iterator = matches!(class_of(&iterator)?.as_str(), "Map Iterator" | "Set Iterator");
    if !is_iterator || !is_known_engine() {
        return Ok(List((Value::new_undefined(ctx), 0, 0.0)));
    }
    // SAFETY: in this engine, objects of these two classes hold such a state for as long as they
    // live. It keeps its collection and its record alive, and the copy gets its own count.
    unsafe {
        let state = &*qjs::JS_GetAnyOpaque(raw, &mut 0).cast::<IteratorState>();
        let collection = qjs::JS_DupValue(ctx.as_raw().as_ptr(), state.collection);
        let position = last_remaining(state.last_record).addr() as f64;
        Ok(List((Value::from_raw(ctx, collection), state.yields, position)))
    }
}
