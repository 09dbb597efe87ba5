//! Takes over libuv's thread pool, as jobs are submitted to it.
//!
//! libuv submits a job by linking it into a queue and unlocking the pool's mutex. The hook on that
//! unlock replaces the job's two functions with the ones in `jobs.rs`. The queue, the threads and
//! their limits stay libuv's own.

mod jobs;

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::offset_of;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

pub use self::jobs::{is_delivering, run_due_jobs};
use crate::loop_thread::{self, LoopThread};
use crate::node::libuv::{FileRequest, Link, LookupRequest, Run, Sample, Work};
use crate::process::{self, Process};
use crate::protocol::{Kind, Part};

const SIZE_VARIABLE: &CStr = c"UV_THREADPOOL_SIZE";
const DEFAULT_SIZE: usize = 4;
const MAX_SIZE: usize = 1024;
/// libuv's variables for the pool lie within this many bytes of each other.
const STATICS_RANGE: usize = 4096;

/// Addresses of libuv's private variables and functions, learnt from sample requests.
#[derive(Clone, Copy, Default)]
struct Layout {
    mutex: usize,
    queue: usize,
    /// Lookups have a queue of their own, and an entry in the main queue that stands for them all.
    slow_queue: usize,
    slow_entry: usize,
    run_file_request: usize,
    run_lookup: usize,
    size: usize,
}

/// How far a thread has come in starting the pool. libuv does that as the first job is submitted:
/// it reads the size, starts the threads, destroys the semaphore that it waited on, and goes on to
/// lock the pool's mutex. Waiting for that lets a script set the size first.
#[derive(Clone, Copy)]
enum Startup {
    No,
    HasReadSize(usize),
    HasThreads(usize),
    Sampling(Sample, Layout),
}

static LAYOUT: OnceLock<Layout> = OnceLock::new();
/// Spares the hooks on every mutex from looking at `STARTUP`.
static MAY_BE_STARTING: AtomicBool = AtomicBool::new(false);

thread_local! {
    static STARTUP: Cell<Startup> = const { Cell::new(Startup::No) };
}

fn learn_layout(process: &Process, size: usize) {
    let learnt = || match STARTUP.replace(Startup::No) {
        Startup::Sampling(_, layout) => layout,
        _ => Layout { size, ..Layout::default() },
    };
    // The hooks leave a thread alone while one of them is at work on it.
    let sample =
        || process.libuv.run_samples(|next| STARTUP.set(Startup::Sampling(next, learnt())));
    STARTUP.set(Startup::No);
    loop_thread::with_current(|_| sample()).unwrap_or_else(sample);
    let _ = LAYOUT.set(learnt());
    MAY_BE_STARTING.store(false, Ordering::Relaxed);
}

/// The first unlock after which a sample is linked in is the pool's. The sample is then the last in
/// its queue, so it points to the queue's head. `sample` is valid.
unsafe fn inspect_sample(sample: Sample, mutex: usize, layout: &mut Layout) {
    // SAFETY: only this thread writes to the sample until it unlocks the pool's mutex.
    unsafe {
        let facts = |work: &Work| (work.link.next.addr(), work.run.map_or(0, |run| run as usize));
        match sample {
            Sample::Work(request) if layout.queue == 0 => {
                (layout.mutex, layout.queue) = (mutex, facts(&(*request).work).0);
            }
            Sample::File(request) if layout.run_file_request == 0 && mutex == layout.mutex => {
                layout.run_file_request = facts(&(*request).work).1;
            }
            Sample::Lookup(request) if layout.slow_queue == 0 && mutex == layout.mutex => {
                (layout.slow_queue, layout.run_lookup) = facts(&(*request).work);
                layout.slow_entry = last_in(layout.queue).addr();
            }
            _ => {}
        }
    }
}

/// The caller holds the pool's mutex.
unsafe fn last_in(queue: usize) -> *mut Link {
    // SAFETY: the address is that of a queue's head.
    unsafe { (*std::ptr::with_exposed_provenance::<Link>(queue)).previous }
}

/// Looks for a job that has just been submitted. The caller holds the pool's mutex. Returns whether
/// the job is to run before the script goes on.
unsafe fn adopt_new_job(layout: &Layout) -> bool {
    for (queue, is_slow) in [(layout.queue, false), (layout.slow_queue, true)] {
        // SAFETY: the mutex is held.
        let last = unsafe { last_in(queue) };
        if [queue, layout.slow_entry].contains(&last.addr()) {
            continue;
        }
        // The only other entry that is not a job tells the threads to end, as the process exits.
        if last.addr().abs_diff(layout.mutex) < STATICS_RANGE {
            jobs::release_all();
            return false;
        }
        // SAFETY: the link is part of a `Work`, which no thread has taken yet.
        unsafe {
            let work = last.byte_sub(offset_of!(Work, link)).cast::<Work>();
            if let Some(run) = (*work).run.filter(|_| !jobs::is_adopted(&*work)) {
                let adopt = |thread: &mut LoopThread| adopt(thread, layout, work, run, is_slow);
                return loop_thread::with_current(adopt) == Some(Some(Part::Submitter));
            }
        }
    }
    false
}

/// `work` is a job that this thread is submitting, and `run` is its function.
unsafe fn adopt(
    thread: &mut LoopThread,
    layout: &Layout,
    work: *mut Work,
    run: Run,
    is_slow: bool,
) -> Option<Part> {
    // SAFETY: its function tells which request a `Work` is part of. Only a function of Node or of
    // an addon, or the loop, submits a job.
    unsafe {
        let (operation, subject) = if run as usize == layout.run_file_request {
            let request = &*work.byte_sub(offset_of!(FileRequest, work)).cast::<FileRequest>();
            (request.operation(), request.path(thread.process.is_describing))
        } else if run as usize == layout.run_lookup {
            let request = &*work.byte_sub(offset_of!(LookupRequest, work)).cast::<LookupRequest>();
            ("lookup", request.host())
        } else {
            ("pool job", String::new())
        };
        let origin = thread.capture_origin();
        let key = thread.name_by_origin(Kind::Job, operation, origin);
        let lateness = thread.reach(Kind::Job, key, (operation, subject), origin);
        let computes = run as usize != layout.run_file_request && !is_slow;
        let job = jobs::Submission { key, origin, lateness, is_slow, computes };
        jobs::add(&mut *work, run, job, thread.now(), layout.size);
        lateness.map(|lateness| lateness.part)
    }
}

pub fn is_starting() -> bool {
    MAY_BE_STARTING.load(Ordering::Relaxed) && !matches!(STARTUP.get(), Startup::No)
}

hooks! {
    fn getenv(name: *const c_char) -> *const c_char {
        // SAFETY: the name is a C string, and so is the value unless it is null.
        unsafe {
            let value = original::getenv(name);
            if process::controlled().is_some()
                && LAYOUT.get().is_none()
                && CStr::from_ptr(name) == SIZE_VARIABLE
            {
                let digits = |text: String| {
                    String::from_iter(text.trim().chars().take_while(char::is_ascii_digit))
                };
                let size = match value.is_null() {
                    true => DEFAULT_SIZE,
                    false => digits(crate::libc::text_at(value)).parse().unwrap_or(0),
                };
                STARTUP.set(Startup::HasReadSize(size.clamp(1, MAX_SIZE)));
                MAY_BE_STARTING.store(true, Ordering::Relaxed);
            }
            value
        }
    }

    fn sem_destroy(semaphore: *mut c_void) -> c_int {
        if let Startup::HasReadSize(size) = STARTUP.get() {
            STARTUP.set(Startup::HasThreads(size));
        }
        // SAFETY: the argument is the caller's.
        unsafe { original::sem_destroy(semaphore) }
    }

    fn pthread_mutex_lock(mutex: *mut c_void) -> c_int {
        if MAY_BE_STARTING.load(Ordering::Relaxed)
            && let (Startup::HasThreads(size), Some(process)) = (STARTUP.get(), process::controlled())
        {
            learn_layout(process, size);
        }
        // SAFETY: the argument is the caller's.
        unsafe { original::pthread_mutex_lock(mutex) }
    }

    fn pthread_mutex_unlock(mutex: *mut c_void) -> c_int {
        let mut runs_at_once = false;
        if let Some(layout) = LAYOUT.get() {
            if mutex.addr() == layout.mutex && loop_thread::current_number() != 0 {
                // SAFETY: the caller is about to unlock the pool's mutex, so it holds it.
                runs_at_once = process::controlled().is_some() && unsafe { adopt_new_job(layout) };
            }
        } else if MAY_BE_STARTING.load(Ordering::Relaxed)
            && let Startup::Sampling(sample, mut layout) = STARTUP.get()
        {
            // SAFETY: the sample lives until sampling ends.
            unsafe { inspect_sample(sample, mutex.addr(), &mut layout) };
            STARTUP.set(Startup::Sampling(sample, layout));
        }
        // SAFETY: the argument is the caller's.
        let result = unsafe { original::pthread_mutex_unlock(mutex) };
        jobs::after_unlock();
        if runs_at_once {
            loop_thread::with_current(|thread| run_due_jobs(thread.process));
        }
        result
    }
}
