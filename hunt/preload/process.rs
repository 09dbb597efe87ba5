//! Joins a run as the library is loaded, if this process is a Node.

use std::ffi::{OsString, c_char, c_int};
use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::loop_thread::LoopThread;
use crate::node::libuv::Libuv;
use crate::node::v8::V8;
use crate::protocol::{Key, Launch, MEMORY_VARIABLE, RunMemory, hash, mix};
use crate::sites::{self, Owner};
use crate::{clock, environment, file_changes, libc, notes, sleeps, sockets, spawn, turns};

pub struct Process {
    pub memory: &'static RunMemory,
    pub project_folder: String,
    pub v8: V8,
    pub libuv: Libuv,
    /// Stands for the user's scripts on the command line, so that each has its own points.
    pub script: Key,
    /// Stands for its script, whoever's that is.
    name: Key,
    /// Whether this run is to describe a finding, and so logs more.
    pub is_describing: bool,
}

static PROCESS: OnceLock<Process> = OnceLock::new();
/// False again in the child of a `fork`, which is about to become another program.
static IS_CONTROLLED: AtomicBool = AtomicBool::new(false);
static HAS_TRIED_TO_JOIN: AtomicBool = AtomicBool::new(false);

/// This process, if it is a Node under control.
pub fn controlled() -> Option<&'static Process> {
    if IS_CONTROLLED.load(Ordering::Relaxed) { PROCESS.get() } else { None }
}

/// The same, unless the run replays an `h1-` token.
pub fn controlled_in_later_model() -> Option<&'static Process> {
    controlled().filter(|process| !process.memory.is_first_model())
}

/// This process, if it is a Node under control or the child of its `fork`.
pub fn controlled_or_forked() -> Option<&'static Process> {
    PROCESS.get()
}

pub fn leave_after_fork() {
    IS_CONTROLLED.store(false, Ordering::Relaxed);
}

#[used]
#[unsafe(link_section = ".init_array")]
static ON_LOAD: unsafe extern "C" fn(c_int, *const *const c_char) = on_load;

unsafe extern "C" fn on_load(count: c_int, arguments: *const *const c_char) {
    // SAFETY: glibc calls this with the arguments of `main`.
    let argument = |index| unsafe { libc::text_at(*arguments.add(index)) };
    if !HAS_TRIED_TO_JOIN.swap(true, Ordering::Relaxed) {
        join_run(&Vec::from_iter((1..count as usize).map(argument)), |_| true);
    }
}

/// A shared `libnode` is set up before this library is, and reads the origin of its clocks right
/// then. `caller` is the code that reads the clock.
pub fn join_early_if_node_is_loading(caller: usize) {
    let is_node = |path: &[u8]| {
        let name = path.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        name.starts_with(b"libuv.") || name.starts_with(b"libnode.")
    };
    if HAS_TRIED_TO_JOIN.load(Ordering::Relaxed) || !libc::is_in_library(caller, is_node) {
        return;
    }
    HAS_TRIED_TO_JOIN.store(true, Ordering::Relaxed);
    let line = std::fs::read("/proc/self/cmdline").unwrap_or_default();
    let words = String::from_utf8_lossy(&line);
    let arguments = Vec::from_iter(words.split_terminator('\0').skip(1).map(str::to_owned));
    join_run(&arguments, |memory| {
        // Under the first model it joins later, as it always has.
        HAS_TRIED_TO_JOIN.store(!memory.is_first_model(), Ordering::Relaxed);
        !memory.is_first_model()
    });
}

fn join_run(arguments: &[String], is_wanted: impl FnOnce(&RunMemory) -> bool) -> Option<()> {
    let variable = std::env::var(MEMORY_VARIABLE).ok()?;
    let (memory_path, parent) = spawn::parse_variable(&variable);
    let memory = map_memory(memory_path).filter(|memory| is_wanted(memory))?;
    turns::wait_once(memory, parent.starts_at);
    let Some((v8, libuv)) = V8::find().and_then(|v8| Some((v8, Libuv::find()?))) else {
        sleeps::keep_in_step_with(memory);
        if !memory.is_first_model() {
            environment::hide(memory, &variable);
        }
        return None;
    };
    let project_folder = memory.project_folder.get();
    let script = find_script(arguments).unwrap_or_default();
    let process = PROCESS.get_or_init(|| Process {
        memory,
        script: key_of(&script, &project_folder),
        name: Key::default().with(hash(sites::identify(&script, &project_folder).0)),
        project_folder,
        v8,
        libuv,
        is_describing: memory.is_describing.get() != 0,
    });
    environment::hide(memory, &variable);
    let launch = (memory.is_first_run.get() != 0).then(own_launch).flatten();
    notes::request_script(process, parent.scope, arguments);
    sockets::announce_process(process);
    IS_CONTROLLED.store(true, Ordering::Relaxed);
    if !memory.is_first_model() {
        file_changes::note_inherited_files();
    }
    clock::find_libuv(process);
    LoopThread::start(process, spawn::Started::Process { parent, script, launch });
    Some(())
}

fn own_launch() -> Option<Launch> {
    let entry = |(name, value): (OsString, OsString)| {
        [name.as_encoded_bytes(), b"=", value.as_encoded_bytes(), b"\0"].concat()
    };
    Some(Launch {
        program: std::env::current_exe().ok()?.into_os_string().into_encoded_bytes(),
        folder: std::env::current_dir().ok()?.into_os_string().into_encoded_bytes(),
        arguments: std::fs::read("/proc/self/cmdline").ok()?,
        environment: std::env::vars_os().flat_map(entry).collect(),
    })
}

fn map_memory(path: &str) -> Option<&'static RunMemory> {
    const READ_AND_WRITE: c_int = 3;
    const MAP_SHARED: c_int = 1;
    let file = File::options().read(true).write(true).open(path).ok()?;
    let length = size_of::<RunMemory>();
    if file.metadata().ok()?.len() != length as u64 {
        return None;
    }
    // SAFETY: the file has the right size, any bytes are a valid `RunMemory`, and it stays mapped.
    unsafe {
        let null = std::ptr::null_mut();
        let address = libc::mmap(null, length, READ_AND_WRITE, MAP_SHARED, file.as_raw_fd(), 0);
        (address.addr() != usize::MAX).then(|| &*address.cast())
    }
}

/// Node itself resolves the script's name later, so this takes the first file that looks like one.
fn find_script(arguments: &[String]) -> Option<String> {
    let mut paths = arguments.iter().filter_map(|word| Path::new(word).canonicalize().ok());
    let script = paths.find(|path| {
        path.extension().is_some_and(|extension| extension.as_encoded_bytes().ends_with(b"s"))
    });
    Some(script?.to_string_lossy().into_owned())
}

fn key_of(script: &str, project_folder: &str) -> Key {
    match sites::identify(script, project_folder) {
        (name, Owner::User) => Key::default().with(hash(name)),
        _ => Key::default(),
    }
}

/// Makes `Math.random` depend on the run's seed. Each isolate still gets its own sequence.
pub fn seed_random_numbers(process: &Process, thread: u64) {
    static SOURCE: AtomicU64 = AtomicU64::new(0);
    static DRAWS: AtomicU64 = AtomicU64::new(0);

    unsafe extern "C" fn fill(buffer: *mut u8, length: usize) -> bool {
        let Some(process) = controlled_or_forked() else { return false };
        let source = mix(process.memory.seed.get(), SOURCE.load(Ordering::Relaxed));
        let seed = mix(source, DRAWS.fetch_add(1, Ordering::Relaxed));
        // SAFETY: V8 passes a buffer of this length.
        (0..length).for_each(|at| unsafe { buffer.add(at).write(mix(seed, at as u64) as u8) });
        true
    }

    // The number of the thread would change with the steps that run before a test runner.
    let by_script = || process.memory.next_occurrence(process.name).portable;
    if SOURCE.load(Ordering::Relaxed) == 0 {
        SOURCE.store(
            if process.memory.is_first_model() { thread } else { by_script() },
            Ordering::Relaxed,
        );
    }
    process.v8.set_entropy_source(fill);
}
