//! Saves the registers and all private memory of a process with one thread, and puts them back.
//!
//! To the program it is like `fork`: `save` returns again, and finds everything as it was. Unlike a
//! fork, it takes no page faults, which would cost several times as much as a short run. What the
//! kernel holds is not put back, so it suits only code that leaves files and signals alone, as a
//! simulated run does. On any failure the process exits.
//!
//! The first snapshot holds every page in use. After it, only the pages that have been written since
//! are copied. The kernel tells which those are: an idle child shares all the others.
//!
//! The copying is done on a stack of its own, in memory that is not saved, and allocates nothing.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::ptr;
use std::time::Duration;

use rustix::mm::{MapFlags, ProtFlags, mmap_anonymous};
use rustix::process::{Signal, getpid, getppid, set_parent_process_death_signal};

const PAGE_SIZE: usize = 4096;
const TIME_TO_COPY_A_PAGE: Duration = Duration::from_nanos(150);
/// 1 GiB for all snapshots together. Only what is used takes memory.
const MAX_PAGES: usize = 1 << 18;
const MAX_SNAPSHOTS: usize = 1024;
// The bits of an entry in `/proc/self/pagemap`.
const IS_PRESENT: u64 = 1 << 63;
const IS_SWAPPED: u64 = 1 << 62;
const IS_UNSHARED: u64 = 1 << 56;

/// A stack of snapshots.
#[derive(Clone, Copy)]
pub(super) struct SavedMemory(*mut Store);

#[repr(C)]
struct Store {
    /// The saved pages of each snapshot in turn, and where each belongs.
    pages: [[u8; PAGE_SIZE]; MAX_PAGES],
    addresses: [usize; MAX_PAGES],
    snapshots: [Snapshot; MAX_SNAPSHOTS],
    count: usize,
    list: PageList,
    copier: libc::ucontext_t,
    copier_stack: [u8; 256 << 10],
}

struct Snapshot {
    registers: libc::ucontext_t,
    /// Where its pages end in the store.
    end: usize,
}

/// The private pages that have to be copied, in order.
struct PageList {
    addresses: [usize; MAX_PAGES],
    count: usize,
    /// The number of page faults, and the size of all mappings, when the list was made.
    faults: i64,
    mapped: u64,
    statm: libc::c_int,
}

/// Runs nothing that belongs to the exit of the process that this one was forked from.
pub(super) fn exit() -> ! {
    signal_hook::low_level::exit(0)
}

impl SavedMemory {
    /// The process must have one thread from here on.
    pub fn new() -> io::Result<Self> {
        let statm = std::os::fd::IntoRawFd::into_raw_fd(File::open("/proc/self/statm")?);
        let access = ProtFlags::READ | ProtFlags::WRITE;
        let flags = MapFlags::SHARED | MapFlags::NORESERVE;
        // SAFETY: the mapping is new, and zero is valid for every field. Being shared keeps it out of
        // the snapshots. The two options keep `malloc` from giving saved pages back to the kernel.
        unsafe {
            libc::mallopt(libc::M_MMAP_MAX, 0);
            libc::mallopt(libc::M_TRIM_THRESHOLD, libc::c_int::MAX);
            let store: *mut Store =
                mmap_anonymous(ptr::null_mut(), size_of::<Store>(), access, flags)?.cast();
            (*store).list.statm = statm;
            Ok(Self(store))
        }
    }

    /// About how long `save` and `restore` each take.
    pub fn time_to_copy(self) -> Duration {
        // SAFETY: the store is never unmapped, and no reference to it outlives the copier.
        TIME_TO_COPY_A_PAGE * unsafe { (*self.0).list.count } as u32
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

    pub fn discard_latest(self) {
        // SAFETY: as above.
        unsafe { (*self.0).count -= 1 };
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
    let (start, is_first) = (store.start_of(store.count), store.count == 0);
    let Ok(listed) = store.list.update(is_first) else { exit() };
    if start + listed.len() > MAX_PAGES || store.count + 1 == MAX_SNAPSHOTS {
        exit();
    }
    for (index, &address) in (start..).zip(listed) {
        store.addresses[index] = address;
        // SAFETY: the page is mapped, and the code that owns it is suspended.
        unsafe { ptr::copy_nonoverlapping(page_at(address), &mut store.pages[index], 1) };
    }
    store.snapshots[store.count].end = start + listed.len();
    store.count += 1;
    store.resume_latest()
}

extern "C" fn copy_in(store: &mut Store) -> ! {
    let mut latest = (store.start_of(store.count - 1)..store.start_of(store.count)).peekable();
    let first = &store.addresses[..store.snapshots[0].end];
    let Ok(written) = store.list.update(false) else { exit() };
    for &address in written {
        while latest.next_if(|&index| store.addresses[index] < address).is_some() {}
        let index = latest.next_if(|&index| store.addresses[index] == address);
        // A page that was in neither snapshot held zeros.
        let index = index.or_else(|| first.binary_search(&address).ok());
        let page = index.map_or(&[0; PAGE_SIZE], |index| &store.pages[index]);
        // SAFETY: the page is mapped and writable, and the code that owns it never resumes.
        unsafe { ptr::copy_nonoverlapping(page, page_at(address), 1) };
    }
    store.resume_latest()
}

/// If there can be no child, or it dies, every page merely counts as written.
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

fn page_at(address: usize) -> *mut [u8; PAGE_SIZE] {
    ptr::with_exposed_provenance_mut(address)
}

impl PageList {
    /// Lists the pages that have been written, or with `is_first` all that may not be zeros. Fails if
    /// a mapping has gone.
    fn update(&mut self, is_first: bool) -> io::Result<&[usize]> {
        // SAFETY: the struct is all numbers, so zero is valid. The file is never closed.
        let (usage, statm) = unsafe {
            let mut usage = std::mem::zeroed::<libc::rusage>();
            libc::getrusage(libc::RUSAGE_SELF, &mut usage);
            (usage, std::os::fd::BorrowedFd::borrow_raw(self.statm))
        };
        let mut sizes = [0; 24];
        rustix::io::pread(statm, &mut sizes, 0)?;
        let digits = sizes.iter().take_while(|byte| byte.is_ascii_digit());
        let mapped = digits.fold(0, |number, digit| number * 10 + u64::from(digit - b'0'));
        if mapped < std::mem::replace(&mut self.mapped, mapped) {
            return Err(io::ErrorKind::NotFound.into());
        }
        // The first write to a page is a fault, so without one the list still holds.
        let faults = usage.ru_minflt + usage.ru_majflt;
        if std::mem::replace(&mut self.faults, faults) != faults || is_first {
            self.read_from_kernel(is_first)?;
        }
        Ok(&self.addresses[..self.count])
    }

    fn read_from_kernel(&mut self, is_first: bool) -> io::Result<()> {
        let (mut maps, pagemap) = ([0; 64 << 10], File::open("/proc/self/pagemap")?);
        let mut entries = [[0; 8]; 4096];
        self.count = 0;
        for line in read_whole("/proc/self/maps", &mut maps)?.split(|&byte| byte == b'\n') {
            let Some((start, end, is_file)) = private_mapping(line) else { continue };
            for first in (start..end).step_by(entries.len() * PAGE_SIZE) {
                let entries = &mut entries[..((end - first) / PAGE_SIZE).min(4096)];
                pagemap.read_exact_at(entries.as_flattened_mut(), (first / PAGE_SIZE * 8) as u64)?;
                for (address, entry) in (first..).step_by(PAGE_SIZE).zip(entries) {
                    let has = |bit| u64::from_ne_bytes(*entry) & bit != 0;
                    let is_written = has(IS_SWAPPED) || has(IS_UNSHARED);
                    if is_written || (is_first && (is_file || has(IS_PRESENT))) {
                        *self.addresses.get_mut(self.count).ok_or(TOO_LARGE)? = address;
                        self.count += 1;
                    }
                }
            }
        }
        Ok(())
    }
}

const TOO_LARGE: io::ErrorKind = io::ErrorKind::OutOfMemory;

fn read_whole<'a>(path: &str, buffer: &'a mut [u8]) -> io::Result<&'a [u8]> {
    let (mut file, mut length) = (File::open(path)?, 0);
    while let count @ 1.. = file.read(&mut buffer[length..])? {
        length += count;
    }
    if length < buffer.len() { Ok(&buffer[..length]) } else { Err(TOO_LARGE.into()) }
}

/// The start and end of a writable private mapping, and whether it is of a file. A line reads
/// `START-END rw-p OFFSET DEVICE INODE PATH`.
fn private_mapping(line: &[u8]) -> Option<(usize, usize, bool)> {
    let mut fields = line.utf8_chunks().next()?.valid().split(' ');
    let (start, end) = fields.next()?.split_once('-')?;
    fields.next().filter(|access| access.starts_with("rw") && access.ends_with('p'))?;
    let [start, end] = [start, end].map(|address| usize::from_str_radix(address, 16).ok());
    Some((start?, end?, fields.nth(2)? != "0"))
}
