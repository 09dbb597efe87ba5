//! Gives the calling thread a stack that is large enough for the engine.
//!
//! Handing a short run to a new thread costs a tenth of its time, and far more on a busy machine.

use std::cell::Cell;
use std::io;
use std::mem::MaybeUninit;
use std::panic::{self, AssertUnwindSafe};
use std::ptr::null_mut;
use std::rc::Rc;

use rustix::mm::{self, MapFlags, MprotectFlags, ProtFlags};

use super::THREAD_STACK;

/// Lies below the stack, so that an overflow faults.
const GUARD: usize = 64 << 10;

thread_local! {
    /// The first function on a stack takes no pointer, so it finds its work here.
    static BODY: Cell<Option<Box<dyn FnOnce()>>> = const { Cell::new(None) };
}

/// Calls `body` on a new stack, which is never freed.
pub(crate) fn call_on_engine_stack<T: 'static>(
    body: impl FnOnce() -> T + 'static,
) -> io::Result<T> {
    let outcome = Rc::new(Cell::new(None));
    let slot = Rc::clone(&outcome);
    // A panic cannot unwind from one stack to the other.
    BODY.set(Some(Box::new(move || slot.set(Some(panic::catch_unwind(AssertUnwindSafe(body)))))));
    run_body_on_new_stack()?;
    let outcome = outcome.take().expect("the body has run");
    Ok(outcome.unwrap_or_else(|panic| panic::resume_unwind(panic)))
}

fn run_body_on_new_stack() -> io::Result<()> {
    extern "C" fn run_body() {
        BODY.take().into_iter().for_each(|body| body());
    }
    let (access, kind) = (ProtFlags::READ | ProtFlags::WRITE, MapFlags::PRIVATE | MapFlags::STACK);
    // SAFETY: the mapping is new, and nothing else knows of it.
    let stack = unsafe {
        let mapping = mm::mmap_anonymous(null_mut(), GUARD + THREAD_STACK, access, kind)?;
        mm::mprotect(mapping, GUARD, MprotectFlags::empty())?;
        mapping.byte_add(GUARD)
    };
    let mut contexts = [MaybeUninit::<libc::ucontext_t>::zeroed(); 2];
    let [caller, callee] = contexts.each_mut().map(MaybeUninit::as_mut_ptr);
    // SAFETY: both contexts stay in place until `run_body` has returned, which resumes `caller`.
    // `callee` starts in `run_body`, so `getcontext` never returns a second time.
    let has_run = unsafe {
        libc::getcontext(callee) == 0 && {
            (*callee).uc_stack = libc::stack_t { ss_sp: stack, ss_flags: 0, ss_size: THREAD_STACK };
            (*callee).uc_link = caller;
            libc::makecontext(callee, run_body, 0);
            libc::swapcontext(caller, callee) == 0
        }
    };
    if has_run { Ok(()) } else { Err(io::Error::last_os_error()) }
}
