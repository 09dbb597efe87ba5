//! The functions that Node exports from libuv, and the layouts in libuv's public headers.
//! They are the same in every libuv 1.x, and `tools/check-layouts.sh` compares them with Node's.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null;

use crate::libc::{exported, text_at};

/// In the order of `uv_fs_type`, from 1.
pub const FILE_OPERATIONS: &str = "open close read write sendfile stat lstat fstat ftruncate utime \
    futime access chmod fchmod fsync fdatasync unlink rmdir mkdir mkdtemp rename scandir link \
    symlink readlink chown fchown realpath copyfile lchown opendir readdir closedir statfs \
    mkstemp lutime";

/// Larger than each of the three requests.
pub const REQUEST_WORDS: usize = 128;
/// `AI_NUMERICHOST`, so that looking up a name fails at once, without asking anyone.
pub const HINTS: [c_int; 12] = [4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

pub type Run = unsafe extern "C" fn(*mut Work);
pub type Done = unsafe extern "C" fn(*mut Work, c_int);

/// A link in one of libuv's circular lists.
#[repr(C)]
pub struct Link {
    pub next: *mut Link,
    pub previous: *mut Link,
}

/// `struct uv__work`, the part of a request that goes to the pool.
#[repr(C)]
pub struct Work {
    pub run: Option<Run>,
    pub done: Done,
    event_loop: *mut c_void,
    pub link: Link,
}

/// `uv_fs_t`, up to its [`Work`].
#[repr(C)]
pub struct FileRequest {
    common: [usize; 8],
    pub operation: c_int,
    before_path: [usize; 4],
    pub path: *const c_char,
    status: [u64; 20],
    new_path: *const c_char,
    pub fd: c_int,
    rest: [c_int; 13],
    pub work: Work,
}

/// `uv_getaddrinfo_t`, up to the name that it looks up.
#[repr(C)]
pub struct LookupRequest {
    common: [usize; 9],
    pub work: Work,
    before_host: [usize; 2],
    pub host: *const c_char,
    service: *const c_char,
    addresses: *mut c_void,
}

/// `uv_work_t`.
#[repr(C)]
pub struct WorkRequest {
    common: [usize; 11],
    pub work: Work,
}

impl FileRequest {
    pub fn operation(&self) -> &'static str {
        let index = (self.operation as usize).wrapping_sub(1);
        FILE_OPERATIONS.split(' ').nth(index).unwrap_or("file operation")
    }

    /// Finding the path of an open file takes a system call, so that is optional.
    pub fn path(&self, resolves_descriptor: bool) -> String {
        if self.path.is_null() && resolves_descriptor && self.operation() != "readdir" {
            let path = std::fs::read_link(format!("/proc/self/fd/{}", self.fd));
            return path.unwrap_or_default().to_string_lossy().into_owned();
        }
        // SAFETY: libuv owns a copy of the path until the request is done.
        unsafe { text_at(self.path) }
    }
}

impl LookupRequest {
    pub fn host(&self) -> String {
        // SAFETY: libuv owns a copy of the name until the request is done.
        unsafe { text_at(self.host) }
    }
}

type Loop = *mut c_void;
type Callback = unsafe extern "C" fn(*mut c_void);
type Text = *const c_char;

pub struct Libuv {
    hrtime: unsafe extern "C" fn() -> u64,
    backend_fd: unsafe extern "C" fn(Loop) -> c_int,
    backend_timeout: unsafe extern "C" fn(Loop) -> c_int,
    loop_size: unsafe extern "C" fn() -> usize,
    loop_init: unsafe extern "C" fn(Loop) -> c_int,
    loop_close: unsafe extern "C" fn(Loop) -> c_int,
    run: unsafe extern "C" fn(Loop, c_int) -> c_int,
    queue_work: unsafe extern "C" fn(Loop, *mut WorkRequest, Callback, Callback) -> c_int,
    fs_fstat: unsafe extern "C" fn(Loop, *mut FileRequest, c_int, Callback) -> c_int,
    getaddrinfo:
        unsafe extern "C" fn(Loop, *mut LookupRequest, Callback, Text, Text, *const c_int) -> c_int,
}

/// One request of each kind, about to be submitted.
#[derive(Clone, Copy)]
pub enum Sample {
    Work(*mut WorkRequest),
    File(*mut FileRequest),
    Lookup(*mut LookupRequest),
}

impl Libuv {
    pub fn find() -> Option<Self> {
        // SAFETY: each field has the signature that `uv.h` gives.
        unsafe {
            Some(Self {
                hrtime: exported(c"uv_hrtime")?,
                backend_fd: exported(c"uv_backend_fd")?,
                backend_timeout: exported(c"uv_backend_timeout")?,
                loop_size: exported(c"uv_loop_size")?,
                loop_init: exported(c"uv_loop_init")?,
                loop_close: exported(c"uv_loop_close")?,
                run: exported(c"uv_run")?,
                queue_work: exported(c"uv_queue_work")?,
                fs_fstat: exported(c"uv_fs_fstat")?,
                getaddrinfo: exported(c"uv_getaddrinfo")?,
            })
        }
    }

    pub fn read_clock(&self) {
        // SAFETY: it only reads the clock.
        unsafe { (self.hrtime)() };
    }

    /// Whether `event_loop`, which is null or valid, polls `epoll` and has nothing else to do.
    pub unsafe fn would_wait(&self, event_loop: Loop, epoll: c_int) -> bool {
        // SAFETY: both only read the loop.
        !event_loop.is_null()
            && unsafe {
                (self.backend_fd)(event_loop) == epoll && (self.backend_timeout)(event_loop) != 0
            }
    }

    /// Runs a request of each kind on a loop of its own, none of which does any real work.
    pub fn run_samples(&self, mut before_submitting: impl FnMut(Sample)) {
        unsafe extern "C" fn nothing(_: *mut c_void) {}

        let [mut work, mut file, mut lookup] = [[0_usize; REQUEST_WORDS]; 3];
        let (work, file) = (work.as_mut_ptr().cast(), file.as_mut_ptr().cast());
        let lookup = lookup.as_mut_ptr().cast();
        // SAFETY: the loop and the requests have room enough, and outlive `uv_run`.
        unsafe {
            let mut memory = vec![0_usize; (self.loop_size)().div_ceil(size_of::<usize>())];
            let event_loop = memory.as_mut_ptr().cast();
            if (self.loop_init)(event_loop) != 0 {
                return;
            }
            before_submitting(Sample::Work(work));
            (self.queue_work)(event_loop, work, nothing, nothing);
            before_submitting(Sample::File(file));
            (self.fs_fstat)(event_loop, file, -1, nothing);
            before_submitting(Sample::Lookup(lookup));
            (self.getaddrinfo)(event_loop, lookup, nothing, c"x".as_ptr(), null(), HINTS.as_ptr());
            (self.run)(event_loop, 0);
            (self.loop_close)(event_loop);
        }
    }
}
