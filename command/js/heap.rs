//! The engine's memory, counted against `--max-heap`.
//!
//! The engine's own limit throws an error, which a script can catch and retry for ever. Here, as in
//! Node, a full heap ends the process, or the worker that it belongs to.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use rquickjs::allocator::{Allocator, RustAllocator};

use super::stdio::{Inherited, Stdio};
use super::{realm, stack};

/// The exit code of every command that a limit on memory or time has ended.
const EXIT_LIMIT_EXCEEDED: i32 = 3;

/// What a worker may still allocate while it stops. Beyond that the engine is refused, which it
/// takes less well.
const OVERDRAFT: usize = 16 << 20;
/// A zeroed block of at least this size is taken for the bytes of an `ArrayBuffer`.
const SMALLEST_BUFFER: usize = 32 << 10;

thread_local! {
    static IS_FULL: Cell<bool> = const { Cell::new(false) };
}

type Reporter = Box<dyn FnOnce(&str) + Send>;

static REPORTER: Mutex<Option<Reporter>> = Mutex::new(None);

/// Has [`end_process`] call `report` first, with its message.
pub(crate) fn report_before_ending(report: Option<Reporter>) {
    *REPORTER.lock().unwrap_or_else(PoisonError::into_inner) = report;
}

/// Ends the process with a message, for a limit at which the script cannot be unwound.
pub(crate) fn end_process(why: &str) -> ! {
    // Other threads may hit the same limit. They block on this lock, so only one message is
    // printed.
    let mut reporter = REPORTER.lock().unwrap_or_else(PoisonError::into_inner);
    reporter.take().into_iter().for_each(|report| report(why));
    Inherited.print_error(why);
    std::process::exit(EXIT_LIMIT_EXCEEDED)
}

pub(crate) fn out_of_memory(limit: usize) -> ! {
    let limit = limit >> 20;
    end_process(&format!("the script ran out of memory: the limit is {limit} MiB (--max-heap)"))
}

/// Whether this thread is a worker that has run out of memory.
pub(super) fn is_full() -> bool {
    IS_FULL.get()
}

pub(crate) struct WorkerLimits {
    /// A limit on all but buffers, which Node keeps outside its heap.
    pub objects: usize,
    /// Exits the worker's loop. It is called in the middle of an allocation, so it must not use the
    /// engine.
    pub stop: Box<dyn Fn()>,
}

/// The engine asks for small objects a page at a time, so counting costs next to nothing.
pub(super) struct Heap {
    used: usize,
    limit: usize,
    worker: Option<WorkerLimits>,
    /// The size of each of a worker's buffers by its address, and their sum.
    buffers: HashMap<*mut u8, usize>,
    in_buffers: usize,
}

impl Heap {
    pub fn new(limit: usize, worker: Option<WorkerLimits>) -> Self {
        Self { used: 0, limit, worker, buffers: HashMap::new(), in_buffers: 0 }
    }

    /// Ends the script if `total` bytes are too many. Returns whether they may be used all the same.
    fn allows(&self, total: usize) -> bool {
        let objects = self.worker.as_ref().map_or(usize::MAX, |worker| worker.objects);
        let limit = self.limit.min(objects.saturating_add(self.in_buffers));
        if total <= limit {
            return true;
        }
        let Some(worker) = &self.worker else { out_of_memory(self.limit) };
        // The engine is interrupted only now and then, so every call until then has to fail.
        if realm::try_current().is_some() && !IS_FULL.replace(true) {
            (worker.stop)();
            stack::forbid_calls();
        }
        total - limit <= OVERDRAFT
    }

    /// Like `allocate_within_limit`, for a block that counts as a buffer.
    fn allocate_buffer(
        &mut self,
        size: usize,
        replaced: usize,
        allocate: impl FnOnce() -> *mut u8,
    ) -> *mut u8 {
        let others = self.in_buffers;
        self.in_buffers = others.saturating_add(size);
        let block = self.allocate_within_limit(size, replaced, allocate);
        if block.is_null() {
            self.in_buffers = others;
        } else {
            self.buffers.insert(block, size);
        }
        block
    }

    /// Returns whether the block was a buffer.
    fn forget_buffer(&mut self, block: *mut u8, size: usize) -> bool {
        let known = (size >= SMALLEST_BUFFER).then(|| self.buffers.remove(&block)).flatten();
        self.in_buffers -= known.unwrap_or(0);
        known.is_some()
    }

    /// Checks the limit, then counts the block that `allocate` returns. That block has `size`
    /// bytes, and replaces one of `replaced` bytes.
    fn allocate_within_limit(
        &mut self,
        size: usize,
        replaced: usize,
        allocate: impl FnOnce() -> *mut u8,
    ) -> *mut u8 {
        let others = self.used - replaced;
        if !self.allows(others.saturating_add(size)) {
            return std::ptr::null_mut();
        }
        let block = allocate();
        if !block.is_null() {
            // SAFETY: every caller allocates with `RustAllocator`.
            self.used = others + unsafe { RustAllocator::usable_size(block) };
        }
        block
    }
}

// SAFETY: every block is `RustAllocator`'s, and is passed on unchanged.
unsafe impl Allocator for Heap {
    fn alloc(&mut self, size: usize) -> *mut u8 {
        self.allocate_within_limit(size, 0, || RustAllocator.alloc(size))
    }

    fn calloc(&mut self, count: usize, size: usize) -> *mut u8 {
        let total = count.saturating_mul(size);
        let allocate = || RustAllocator.calloc(count, size);
        if self.worker.is_some() && total >= SMALLEST_BUFFER {
            return self.allocate_buffer(total, 0, allocate);
        }
        self.allocate_within_limit(total, 0, allocate)
    }

    unsafe fn dealloc(&mut self, block: *mut u8) {
        // SAFETY: the caller gives a live block from this allocator.
        unsafe {
            let size = Self::usable_size(block);
            self.used -= size;
            self.forget_buffer(block, size);
            RustAllocator.dealloc(block);
        }
    }

    unsafe fn realloc(&mut self, block: *mut u8, size: usize) -> *mut u8 {
        if block.is_null() {
            return self.alloc(size);
        }
        // SAFETY: as above.
        let (old, allocate) =
            unsafe { (Self::usable_size(block), || RustAllocator.realloc(block, size)) };
        if self.forget_buffer(block, old) && size >= SMALLEST_BUFFER {
            return self.allocate_buffer(size, old, allocate);
        }
        self.allocate_within_limit(size, old, allocate)
    }

    unsafe fn usable_size(block: *mut u8) -> usize {
        // SAFETY: as above.
        unsafe { RustAllocator::usable_size(block) }
    }
}
