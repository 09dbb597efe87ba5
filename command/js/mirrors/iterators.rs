//! Reads where a Map or Set iterator stands, without advancing it.

use std::ffi::c_int;
use std::mem::offset_of;
use std::ptr;

use rquickjs::convert::List;
use rquickjs::qjs;

use crate::js::class::class_of;
use crate::js::{Result, Value};

/// The engine's state for a Map or Set iterator. No public call reads it without advancing.
#[repr(C)]
struct IteratorState {
    collection: qjs::JSValue,
    yields: c_int,
    last_record: *const Record,
}

/// The start of an entry. One that is deleted stays in the list while an iterator stands on it.
#[repr(C)]
struct Record {
    /// The top bit says that it is deleted.
    count_and_flag: u32,
    _hash: u32,
    collection: *const Collection,
    link: Link,
}

/// The start of a Map or a Set.
#[repr(C)]
struct Collection {
    _is_weak: bool,
    records: Link,
}

#[repr(C)]
struct Link {
    previous: *const Link,
    _next: *const Link,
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

pub(in crate::js) fn iterator_state(iterator: Value) -> Result<Option<List<(Value, i32, f64)>>> {
    if !matches!(class_of(iterator.clone())?.as_str(), "Map Iterator" | "Set Iterator") {
        return Ok(None);
    }
    let (ctx, raw) = (iterator.ctx(), iterator.as_raw());
    // SAFETY: objects of these two classes hold a `IteratorState`, which lives as long as they do.
    let state =
        unsafe { qjs::JS_GetOpaque(raw, qjs::JS_GetClassID(raw)).cast::<IteratorState>().as_ref() };
    Ok(state.map(|state| {
        // SAFETY: the state keeps its collection alive, and we take a reference of our own.
        let collection = unsafe {
            Value::from_raw(ctx.clone(), qjs::JS_DupValue(ctx.as_raw().as_ptr(), state.collection))
        };
        // SAFETY: the state also keeps its record alive.
        let position = unsafe { last_remaining(state.last_record) };
        List((collection, state.yields, position.addr() as f64))
    }))
}
