//! The memory of `SharedArrayBuffer`s. It lives outside the engine, so that workers can share it.

use std::alloc::{self, Layout};
use std::ffi::c_void;
use std::ptr::{self, NonNull};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use rquickjs::qjs;

use super::{Bytes, Ctx};

/// The space before the bytes, which holds a pointer to their [`Block`] because the engine passes
/// us only the address of the bytes. It is also their alignment.
const HEADER: usize = 16;

/// Freed when the last buffer or message that refers to it is gone.
pub(super) struct Block {
    start: *mut u8,
    layout: Layout,
}

// SAFETY: Rust only reads the bytes atomically, and frees them once. Races on them are the script's,
// as the language allows.
unsafe impl Send for Block {}
// SAFETY: as above.
unsafe impl Sync for Block {}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: `allocate` got this pointer with this layout.
        unsafe { alloc::dealloc(self.start, self.layout) };
    }
}

/// Must come before the first `SharedArrayBuffer` is made. `may_block` allows `Atomics.wait`.
pub(super) fn install(ctx: &Ctx, may_block: bool) {
    let functions = qjs::JSSharedArrayBufferFunctions {
        sab_alloc: Some(allocate),
        sab_free: Some(release),
        sab_dup: Some(retain),
        sab_opaque: ptr::null_mut(),
    };
    // SAFETY: the context is alive, and the engine copies the table.
    unsafe {
        let runtime = qjs::JS_GetRuntime(ctx.as_raw().as_ptr());
        qjs::JS_SetSharedArrayBufferFunctions(runtime, &functions);
        qjs::JS_SetCanBlock(runtime, may_block);
    }
}

/// # Safety
///
/// `bytes` must be those of a live `SharedArrayBuffer`.
pub(super) unsafe fn share(bytes: *mut u8) -> Arc<Block> {
    // SAFETY: the buffer holds a count, and the one added here goes to the result.
    unsafe {
        retain(ptr::null_mut(), bytes.cast());
        Arc::from_raw(*header_of(bytes.cast()))
    }
}

/// Whether an array that is within its buffer's bounds is a view of shared memory.
pub(super) fn is_behind(array: &Bytes) -> bool {
    let (ctx, unwanted) = (array.ctx().as_raw().as_ptr(), ptr::null_mut());
    // SAFETY: the array is alive and of this context. The buffer is ours to free.
    unsafe {
        let array = array.as_value().as_raw();
        let buffer = qjs::JS_GetTypedArrayBuffer(ctx, array, unwanted, unwanted, unwanted);
        let is_private = qjs::JS_IsArrayBuffer(buffer);
        qjs::JS_FreeValue(ctx, buffer);
        !is_private
    }
}

/// Reads each byte once, so the copy is some mixture of what other threads are writing. A slice
/// over the bytes would promise the compiler that they do not change.
///
/// # Safety
///
/// `bytes` must be within a live `SharedArrayBuffer`.
pub(super) unsafe fn copy(bytes: NonNull<[u8]>) -> Vec<u8> {
    let start = bytes.cast::<u8>().as_ptr();
    // SAFETY: the index is in bounds, and an atomic may be changed by others while it is read.
    let load = |index| unsafe { AtomicU8::from_ptr(start.add(index)) }.load(Ordering::Relaxed);
    (0..bytes.len()).map(load).collect()
}

fn header_of(bytes: *mut c_void) -> *mut *const Block {
    bytes.wrapping_byte_sub(HEADER).cast()
}

extern "C" fn allocate(_: *mut c_void, size: qjs::size_t) -> *mut c_void {
    let Ok(layout) = Layout::from_size_align(HEADER + size as usize, HEADER) else {
        return ptr::null_mut();
    };
    // SAFETY: the layout is not empty.
    let start = unsafe { alloc::alloc_zeroed(layout) };
    if start.is_null() {
        return ptr::null_mut();
    }
    let bytes = start.wrapping_add(HEADER).cast();
    // SAFETY: the header is the aligned start of the allocation.
    unsafe { header_of(bytes).write(Arc::into_raw(Arc::new(Block { start, layout }))) };
    bytes
}

unsafe extern "C" fn retain(_: *mut c_void, bytes: *mut c_void) {
    // SAFETY: the engine passes bytes from `allocate`, on which someone still holds a count.
    unsafe { Arc::increment_strong_count(*header_of(bytes)) };
}

unsafe extern "C" fn release(_: *mut c_void, bytes: *mut c_void) {
    // SAFETY: the engine gives back each count from `allocate` or `retain` once.
    unsafe { Arc::decrement_strong_count(*header_of(bytes)) };
}
