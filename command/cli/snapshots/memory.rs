//! Saves the registers and all private memory of a process with one thread, and puts them back.
//!
//! To the program it is like `fork`: `save` returns again, and finds everything as it was. Unlike a
//! fork, it takes no page faults, which would cost several times as much as a short run. What the
//! kernel holds is not put back, so it suits only code that leaves files and signals alone, as a
//! simulated run does. On any failure the process exits.
//!
//! The first snapshot holds every page in use. After it, only the pages that have been written since
//! are copied. The copying is done on a stack of its own, in memory that is not saved.

use std::fs::File;
use std::io;
use std::ptr;
use std::time::Duration;

use rustix::mm::{MapFlags, ProtFlags, mmap_anonymous};
use rustix::process::{Signal, getpid, getppid, set_parent_process_death_signal};

use super::pages::{MAX_PAGES, PAGE_SIZE, PageList};

const TIME_TO_COPY_A_PAGE: Duration = Duration::from_nanos(150);
const MAX_SNAPSHOTS: usize = 1024;

/// A stack of snapshots.
#[derive(Clone, Copy)]
pub(super) struct SavedMemory(*mut Store);

/// It is never unmapped, and only what is used of it takes memory.
#[repr(C)]
struct Store {
    /// The saved pages of each snapshot in turn, and where each belongs.
    pages: [[u8; PAGE_SIZE]; MAX_PAGES],
    addresses: [usize; MAX_PAGES],
    snapshots: [Snapshot; MAX_SNAPSHOTS],
    count: usize,
    list: PageList,
    statm: File,
    copier: libc::ucontext_t,
    copier_stack: [u8; 512 << 10],
}

struct Snapshot {
    registers: libc::ucontext_t,
    /// Where its pages end in the store.
    end: usize,
}

/// Runs nothing that belongs to the exit of the process that this one was forked from.
pub(super) fn exit() -> ! {
    signal_hook::low_level::exit(0)
}

impl SavedMemory {
    /// The process must have one thread from here on.
    pub fn new() -> io::Result<Self> {
        let statm = File::open("/proc/self/statm")?;
        let access = ProtFlags::READ | ProtFlags::WRITE;
        let flags = MapFlags::SHARED | MapFlags::NORESERVE;
        // SAFETY: the mapping is new, and zero is valid for every other field. Being shared keeps it
        // out of the snapshots. The other calls only set options.
        unsafe {
            // One write to a huge page would add 2 MiB to every copy.
            libc::prctl(libc::PR_SET_THP_DISABLE, 1_u64, 0_u64, 0_u64, 0_u64);
            // `malloc` must not give saved pages back to the kernel.
            libc::mallopt(libc::M_MMAP_MAX, 0);
            libc::mallopt(libc::M_TRIM_THRESHOLD, libc::c_int::MAX);
            let store: *mut Store =
                mmap_anonymous(ptr::null_mut(), size_of::<Store>(), access, flags)?.cast();
            (&raw mut (*store).statm).write(statm);
            Ok(Self(store))
        }
    }

    /// About how long `save` and `restore` each take.
    pub fn time_to_copy(self) -> Duration {
        // SAFETY: only the copier holds a reference to the store, and it is not running.
        TIME_TO_COPY_A_PAGE * unsafe { (*self.0).list.written_count } as u32
    }

    /// Adds a snapshot. It returns now, and again after each `restore`.
    pub fn save(self) {
        // SAFETY: as above. A later return finds every register and every byte as this call left
        // them, so the compiler need not know of it.
        unsafe {
            let (count, copier) = ((*self.0).count, self.copier(copy_out));
            if count == 0 {
                share_pages_with_idle_child();
            }
            if libc::swapcontext(&raw mut (*self.0).snapshots[count].registers, copier) != 0 {
                exit();
            }
        }
    }

    /// The first snapshot must stay.
    pub fn discard_latest(self) {
        // SAFETY: as above.
        let count = unsafe { &mut (*self.0).count };
        if *count > 1 { *count -= 1 } else { exit() }
    }

    /// Goes back to the latest snapshot, which stays.
    pub fn restore(self) -> ! {
        // SAFETY: no destructor needs to run, as all that exists now is about to be overwritten.
        unsafe { libc::setcontext(self.copier(copy_in)) };
        exit()
    }

    /// Prepares a call of `copy` on the copier's stack. No signal handler may see half a copy.
    fn copier(self, copy: extern "C" fn(&mut Store) -> !) -> *const libc::ucontext_t {
        // SAFETY: the copier's stack is not in use, and on x86-64 glibc passes a pointer on whole.
        unsafe {
            let (context, stack) = (&raw mut (*self.0).copier, &raw mut (*self.0).copier_stack);
            libc::getcontext(context);
            libc::sigfillset(&raw mut (*context).uc_sigmask);
            (*context).uc_stack.ss_sp = stack.cast();
            (*context).uc_stack.ss_size = size_of_val(&*stack);
            let copy = std::mem::transmute::<*const (), extern "C" fn()>(copy as *const ());
            libc::makecontext(context, copy, 1, self.0);
            context
        }
    }
}

/// Has the kernel note each page that is written from now on, as it must then copy it. If there can be
/// no child, or it dies, every page merely counts as written.
fn share_pages_with_idle_child() {
    let parent = Some(getpid());
    // SAFETY: the process has one thread, and the child only waits.
    if unsafe { libc::fork() } == 0 {
        let _ = set_parent_process_death_signal(Some(Signal::KILL));
        while getppid() == parent {
            rustix::event::pause();
        }
        exit();
    }
}

impl Store {
    /// Where the pages of the snapshot with this index begin.
    fn start_of(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.snapshots[before].end)
    }

    fn resume_latest(&self) -> ! {
        // SAFETY: memory is as it was when these registers were saved.
        unsafe { libc::setcontext(&self.snapshots[self.count - 1].registers) };
        exit()
    }
}

extern "C" fn copy_out(store: &mut Store) -> ! {
    let (mut end, is_first) = (store.start_of(store.count), store.count == 0);
    let Ok(pages) = store.list.update(&store.statm) else { exit() };
    if end + pages.len() > MAX_PAGES || store.count + 1 == MAX_SNAPSHOTS {
        exit();
    }
    for page in pages.iter().filter(|page| page.is_written || is_first) {
        store.addresses[end] = page.address;
        // SAFETY: the page is mapped, and the code that owns it is suspended.
        unsafe { ptr::copy_nonoverlapping(page_at(page.address), &mut store.pages[end], 1) };
        end += 1;
    }
    store.snapshots[store.count].end = end;
    store.count += 1;
    store.resume_latest()
}

extern "C" fn copy_in(store: &mut Store) -> ! {
    let [mut first, mut latest] =
        [0, store.count - 1].map(|it| (store.start_of(it)..store.start_of(it + 1)).peekable());
    let Ok(pages) = store.list.update(&store.statm) else { exit() };
    for page in pages {
        let is_it = |&index: &usize| store.addresses[index] == page.address;
        let index = latest.next_if(is_it).or(first.next_if(is_it));
        if page.is_written {
            // A page that is in neither snapshot held zeros.
            let saved = index.map_or(&[0; PAGE_SIZE], |index| &store.pages[index]);
            // SAFETY: the page is mapped and writable, and the code that owns it never resumes.
            unsafe { ptr::copy_nonoverlapping(saved, page_at(page.address), 1) };
        }
    }
    // A saved page that is left over has been unmapped.
    if first.chain(latest).next().is_some() { exit() } else { store.resume_latest() }
}

fn page_at(address: usize) -> *mut [u8; PAGE_SIZE] {
    ptr::with_exposed_provenance_mut(address)
}
