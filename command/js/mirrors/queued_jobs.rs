//! Reads the engine's job queue in place, to see each job and its arguments when it is queued.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use rquickjs::{Exception, qjs};

use super::{Link, is_known_engine};
use crate::js::{Ctx, Result, Value, realm};

/// From the runtime's `promise_hook_opaque` to its `job_list`.
const WORDS_TO_QUEUE: usize = 4;

/// `JSJobEntry`
#[repr(C)]
struct Entry {
    link: Link,
    ctx: *mut qjs::JSContext,
    function: *const c_void,
    count: c_int,
    arguments: [qjs::JSValue; 0],
}

/// The head of the realm's job list, or null if it was not found.
#[derive(Default)]
struct Head(Cell<*const Link>);

/// Call this while the queue is empty and the engine has no promise hook.
pub(in crate::js) fn locate(ctx: &Ctx) {
    realm::current().state::<Head>().0.set(find_head(ctx).unwrap_or_default());
}

#[derive(Default)]
pub(in crate::js) struct Reader {
    head: Cell<*const Link>,
    /// How many jobs at the front have been handed out, and the last of them.
    seen: Cell<usize>,
    last_seen: Cell<*const Link>,
}

impl Reader {
    pub fn start(&self) -> Result {
        let realm = realm::current();
        self.head.set(realm.state::<Head>().0.get());
        match self.head.get().is_null() {
            true => {
                Err(Exception::throw_message(&realm.ctx, "this engine's job queue cannot be read"))
            }
            false => Ok(()),
        }
    }

    /// The arguments of the oldest job that has not been handed out. The realm must be current.
    pub fn next_unseen(&self) -> Option<Vec<Value>> {
        let head = Some(self.head.get()).filter(|head| !head.is_null())?;
        let before = if self.seen.get() == 0 { head } else { self.last_seen.get() };
        // SAFETY: the runtime is alive, and a job stays linked until after `forget_oldest`.
        let next = Some(unsafe { (*before).next }).filter(|&next| next != head)?;
        self.seen.update(|seen| seen + 1);
        self.last_seen.set(next);
        let (ctx, entry) = (&realm::current().ctx, next.cast::<Entry>());
        // SAFETY: every link but the head starts an entry, which ends in `count` live values.
        // Each copy gets its own count.
        unsafe {
            let first = (&raw const (*entry).arguments).cast::<qjs::JSValue>();
            let arguments = std::slice::from_raw_parts(first, (*entry).count as usize);
            let copy = |&value| Value::from_raw(ctx.clone(), qjs::JS_DupValue((*entry).ctx, value));
            Some(arguments.iter().map(copy).collect())
        }
    }

    /// Call this just before the engine runs a job.
    pub fn forget_oldest(&self) {
        self.seen.update(|seen| seen.saturating_sub(1));
    }
}

/// Finds the job list inside the runtime. It stores a marker in a field that has a setter, searches
/// for that marker, and moves a known distance on from it.
fn find_head(ctx: &Ctx) -> Option<*const Link> {
    static MARKER: u8 = 0;
    if !is_known_engine() {
        return None;
    }
    let marker = (&raw const MARKER).cast_mut().cast::<c_void>();
    // SAFETY: the context is alive. The marker is in its runtime, so the search ends inside that,
    // and in this engine the list follows. With no hook, the engine never uses the marker.
    unsafe {
        let runtime = qjs::JS_GetRuntime(ctx.as_raw().as_ptr());
        qjs::JS_SetPromiseHook(runtime, None, marker);
        let mut word = runtime.cast::<*mut c_void>();
        while word.read_volatile() != marker {
            word = word.add(1);
        }
        qjs::JS_SetPromiseHook(runtime, None, null_mut());

        let head = word.add(WORDS_TO_QUEUE).cast::<Link>().cast_const();
        let is_empty_list = (*head).next == head && (*head).previous == head;
        is_empty_list.then_some(head)
    }
}
