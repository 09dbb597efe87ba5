//! The engine's memory, counted against `--max-heap`.
//!
//! The engine's own limit throws an error, which a script can catch and retry for ever. Here, as in
//! Node, a full heap ends the process.

use std::sync::{Mutex, PoisonError};

use rquickjs::allocator::{Allocator, RustAllocator};

use super::stdio::{Inherited, Stdio};

/// The exit code of every command that a limit on memory or time has ended.
const EXIT_LIMIT_EXCEEDED: i32 = 3;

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

/// The engine asks for small objects a page at a time, so counting costs next to nothing.
pub(super) struct Heap {
    used: usize,
    limit: usize,
}

impl Heap {
    pub fn new(limit: usize) -> Self {
        Self { used: 0, limit }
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
        if others.saturating_add(size) > self.limit {
            out_of_memory(self.limit);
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
        self.allocate_within_limit(count.saturating_mul(size), 0, || {
            RustAllocator.calloc(count, size)
        })
    }

    unsafe fn dealloc(&mut self, block: *mut u8) {
        // SAFETY: the caller gives a live block from this allocator.
        unsafe {
            self.used -= Self::usable_size(block);
            RustAllocator.dealloc(block);
        }
    }

    unsafe fn realloc(&mut self, block: *mut u8, size: usize) -> *mut u8 {
        if block.is_null() {
            return self.alloc(size);
        }
        // SAFETY: as above.
        unsafe {
            self.allocate_within_limit(size, Self::usable_size(block), || {
                RustAllocator.realloc(block, size)
            })
        }
    }

    unsafe fn usable_size(block: *mut u8) -> usize {
        // SAFETY: as above.
        unsafe { RustAllocator::usable_size(block) }
    }
}
