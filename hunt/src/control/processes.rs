//! Tells from `/proc` whether every thread of every process of the command is asleep.
//!
//! Threads wake each other while they are being looked at. So a scan counts only if no process has
//! used any CPU time between its start and its end.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use rustix::process::{Resource, Rlimit};

use super::timeouts;

/// A process disappears just before its parent is told, so a scan is repeated after this long.
const TIME_TO_SETTLE: Duration = Duration::from_micros(300);

/// A thread of an addon that sleeps for longer than this is taken to be doing housekeeping.
const LONGEST_HELPER_SLEEP: Duration = Duration::from_millis(200);

/// The name of any Node that is not under control.
const NODE: &str = "node";
/// Less than a Node needs to start, so that none comes and goes unseen.
const TIME_BETWEEN_ROLL_CALLS: Duration = Duration::from_millis(6);

pub struct ProcessTree {
    /// Under that model, a thread that waits on a pipe hides the timers of the others.
    pub is_first_model: bool,
    root: u32,
    members: BTreeMap<u32, Process>,
    /// The machine's other processes.
    strangers: BTreeSet<u32>,
    /// Ends with the newest process or thread id. While that stays the same, so does the tree.
    load_file: Option<File>,
    newest_id: Option<u32>,
    /// The thread that was awake in the last scan, and so probably still is.
    last_awake: Option<(u32, u32)>,
    cpu_time: Duration,
    /// The name of each process that was never a Node under control.
    names: BTreeMap<u32, Option<String>>,
    /// When the names were last checked for a Node, and the newest id at that time.
    last_roll_call: (Instant, Option<u32>),
}

#[derive(Default)]
struct Process {
    threads: BTreeMap<u32, Thread>,
    cpu_time: Duration,
    /// Whether it has used CPU time since it was last seen asleep.
    has_run: bool,
    sleep: Sleep,
    /// Since when it has had a thread in a timed sleep.
    timed_since: Option<Instant>,
    is_zombie: bool,
}

struct Thread {
    status: File,
    /// Some sandboxes lack it.
    system_call: Option<File>,
}

/// What a sleeping thread waits for. A process counts as the greatest of its threads'.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Sleep {
    #[default]
    Unknown,
    /// Another process of the command, at the other end of a pipe.
    Pipe,
    /// Anything, but only for a short while.
    WithTimeout,
    /// A length of real time.
    Timed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// It is not a Node, or not one that the library could be loaded into.
    None,
    AllThreadsWait,
    SomeThreadRuns,
}

pub struct Asleep {
    pub needs_real_time: bool,
    pub has_other_programs: bool,
}

/// The soft limit on open files that `hunt` was started with, which its command must get too.
pub static INHERITED_OPEN_FILES: LazyLock<Option<u64>> =
    LazyLock::new(|| rustix::process::getrlimit(Resource::Nofile).current);

pub fn allow_many_open_files() {
    let limit = rustix::process::getrlimit(Resource::Nofile);
    let wanted = limit.maximum.unwrap_or(u64::MAX).min(1 << 16);
    limit_open_files(INHERITED_OPEN_FILES.map(|inherited| inherited.max(wanted)));
}

pub fn limit_open_files(current: Option<u64>) {
    let limit = rustix::process::getrlimit(Resource::Nofile);
    let _ = rustix::process::setrlimit(Resource::Nofile, Rlimit { current, ..limit });
}

fn numbers_in(folder: &str) -> BTreeSet<u32> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
}

/// Every process on the machine.
pub fn list() -> BTreeSet<u32> {
    numbers_in("/proc")
}

fn read_start(file: &File) -> Option<String> {
    let mut bytes = [0; 160];
    let length = file.read_at(&mut bytes, 0).ok()?;
    Some(String::from_utf8_lossy(&bytes[..length]).into_owned())
}

/// The name, the state and the parent.
fn read_status(file: &File) -> Option<(String, char, u32)> {
    let text = read_start(file)?;
    let (name, rest) = text.split_once('(')?.1.rsplit_once(") ")?;
    Some((name.to_owned(), rest.chars().next()?, rest.split(' ').nth(1)?.parse().ok()?))
}

/// By its file, since a script can set the name. The child of a Node's fork has only one thread.
fn is_running_node(pid: u32) -> bool {
    let file = fs::read_link(format!("/proc/{pid}/exe")).unwrap_or_default();
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let without_version =
        name.trim_end_matches(|it: char| it.is_ascii_digit() || "-.".contains(it));
    [NODE, "nodejs"].contains(&without_version)
        && numbers_in(&format!("/proc/{pid}/task")).len() > 1
}

/// A process that has been seen to be a Node stays one, whether under control or not.
fn may_rename(names: &BTreeMap<u32, Option<String>>, pid: u32) -> bool {
    names.get(&pid).is_none_or(|name| name.as_ref().is_some_and(|name| name != NODE))
}

fn parent_of(pid: u32) -> Option<u32> {
    Some(read_status(&File::open(format!("/proc/{pid}/stat")).ok()?)?.2)
}

#[allow(unsafe_code, reason = "two calls into the C library")]
fn cpu_time_of(pid: u32) -> Option<Duration> {
    let (mut clock, mut time) = (0, libc::timespec { tv_sec: 0, tv_nsec: 0 });
    // SAFETY: both calls only fill in a local.
    let succeeded = unsafe {
        libc::clock_getcpuclockid(pid as i32, &mut clock) == 0
            && libc::clock_gettime(clock, &mut time) == 0
    };
    succeeded.then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

impl Thread {
    fn open(pid: u32, id: u32) -> Option<Self> {
        let open = |name| File::open(format!("/proc/{pid}/task/{id}/{name}")).ok();
        Some(Self { status: open("stat")?, system_call: open("syscall") })
    }

    /// `None` if it is awake, or waits for the disk, or has just ended.
    fn sleep(&self, pid: u32, control: Control) -> Option<Sleep> {
        let text = self.system_call.as_ref().and_then(read_start).unwrap_or_default();
        let mut words = text.split(' ');
        let number = words.next().and_then(|number| number.parse().ok());
        let from_hex = |word: &str| u64::from_str_radix(word.strip_prefix("0x")?, 16).ok();
        let arguments = Vec::from_iter(words.map_while(from_hex));
        let is_pipe = |&fd: &u64| {
            let target = || fs::read_link(format!("/proc/{pid}/fd/{fd}")).unwrap_or_default();
            fd <= 2 || target().to_string_lossy().starts_with("pipe:")
        };
        let sleep = match number {
            None if text.starts_with("running") => return None,
            Some(libc::SYS_nanosleep | libc::SYS_clock_nanosleep) => Sleep::Timed,
            _ if control != Control::None => Sleep::Unknown,
            Some(libc::SYS_read | libc::SYS_write | libc::SYS_readv | libc::SYS_writev)
                if arguments.first().is_some_and(is_pipe) =>
            {
                Sleep::Pipe
            }
            Some(number) if timeouts::is_soon(pid, number, &arguments) => Sleep::WithTimeout,
            _ => Sleep::Unknown,
        };
        // A thread that has been woken still shows its system call until a core takes it up. In a
        // virtual machine that can take milliseconds, and only its state tells meanwhile.
        (!matches!(read_status(&self.status)?.1, 'R' | 'D' | 'X')).then_some(sleep)
    }
}

impl Process {
    fn list_threads(&mut self, pid: u32) {
        let mut known = std::mem::take(&mut self.threads);
        let open = |id| Some((id, known.remove(&id).or_else(|| Thread::open(pid, id))?));
        self.threads =
            numbers_in(&format!("/proc/{pid}/task")).into_iter().filter_map(open).collect();
    }

    /// Fails with the id of a thread that is awake.
    fn check_asleep(
        &mut self,
        pid: u32,
        control: Control,
        is_first_model: bool,
    ) -> Result<(), u32> {
        // Only a signal can wake a Node that waits for its turn, and its main thread shows that.
        if !self.has_run && control == Control::AllThreadsWait {
            return self
                .threads
                .get(&pid)
                .and_then(|main| main.sleep(pid, control))
                .map(drop)
                .ok_or(pid);
        }
        let (mut greatest, mut waits_on_pipe) = (Sleep::Unknown, false);
        for (&id, thread) in &self.threads {
            let sleep = thread.sleep(pid, control).ok_or(id)?;
            (greatest, waits_on_pipe) =
                (greatest.max(sleep), waits_on_pipe || sleep == Sleep::Pipe);
        }
        self.sleep = if is_first_model && waits_on_pipe { Sleep::Pipe } else { greatest };
        let is_timed = self.sleep == Sleep::Timed;
        self.timed_since = is_timed.then(|| self.timed_since.unwrap_or_else(Instant::now));
        Ok(())
    }

    /// Node names its main thread, and the child of its fork has that name until it is another program.
    fn name(&self, pid: u32) -> Option<String> {
        let name = self.status(pid)?.0;
        Some(match (name.ends_with("MainThread") || name == "node", self.threads.len()) {
            (true, 2..) => NODE.into(),
            (true, _) => String::new(),
            (false, _) => name,
        })
    }

    fn status(&self, pid: u32) -> Option<(String, char, u32)> {
        read_status(&self.threads.get(&pid)?.status)
    }
}

impl ProcessTree {
    pub fn new(root: u32, strangers: BTreeSet<u32>) -> Self {
        Self {
            is_first_model: false,
            root,
            members: BTreeMap::from([(root, Process::default())]),
            strangers,
            load_file: File::open("/proc/loadavg").ok(),
            newest_id: None,
            last_awake: None,
            cpu_time: Duration::ZERO,
            names: BTreeMap::new(),
            last_roll_call: (Instant::now(), None),
        }
    }

    pub fn descendants(&mut self) -> Vec<u32> {
        self.find_members();
        self.members.keys().copied().filter(|&pid| pid != self.root).collect()
    }

    pub fn other_programs(&self) -> Vec<String> {
        Vec::from_iter(BTreeSet::from_iter(self.names.values().flatten().cloned()))
    }

    /// Whether `pid` has a child that does not take turns.
    pub fn has_free_child(&self, pid: u32, control: impl Fn(u32) -> Control) -> bool {
        let mut free =
            self.members.iter().filter(|&(&id, _)| id != self.root && control(id) == Control::None);
        free.any(|(&id, process)| process.status(id).is_some_and(|status| status.2 == pid))
    }

    /// Whether a program has set an alarm, as `timeout` does.
    pub fn has_alarm(&self) -> bool {
        let has_timers =
            |pid| fs::read(format!("/proc/{pid}/timers")).is_ok_and(|list| !list.is_empty());
        self.members.keys().any(has_timers)
    }

    /// Of all processes so far.
    pub fn cpu_time(&mut self) -> Duration {
        self.find_members();
        self.read_cpu_times();
        self.cpu_time
    }

    /// As of the last scan.
    pub fn known_cpu_time(&self) -> Duration {
        self.cpu_time
    }

    fn find_members(&mut self) {
        let present = list();
        self.strangers.retain(|pid| present.contains(pid));
        let unknown =
            present.difference(&self.strangers).filter(|pid| !self.members.contains_key(pid));
        let mut unknown = Vec::from_iter(unknown.filter_map(|&pid| Some((pid, parent_of(pid)?))));
        // A child can have a lower id than its parent, so it may take several passes to place it.
        let mut count_before = usize::MAX;
        while unknown.len() < std::mem::replace(&mut count_before, unknown.len()) {
            unknown.retain(|&(pid, parent)| {
                if self.members.contains_key(&parent) {
                    self.members.insert(pid, Process { has_run: true, ..Process::default() });
                } else if parent == 0 || self.strangers.contains(&parent) {
                    self.strangers.insert(pid);
                } else {
                    return true;
                }
                false
            });
        }
        self.members.retain(|pid, _| present.contains(pid));
    }

    /// Returns whether any process has run or ended since the last reading.
    fn read_cpu_times(&mut self) -> bool {
        let (before, count) = (self.cpu_time, self.members.len());
        self.members.retain(|&pid, process| {
            let Some(cpu_time) = cpu_time_of(pid) else { return false };
            process.has_run |= cpu_time != process.cpu_time;
            self.cpu_time +=
                cpu_time.saturating_sub(std::mem::replace(&mut process.cpu_time, cpu_time));
            true
        });
        if self.members.len() < count {
            self.newest_id = None;
        }
        self.cpu_time != before || self.members.len() < count
    }

    fn read_newest_id(&self) -> Option<u32> {
        let text = read_start(self.load_file.as_ref()?)?;
        text.split_whitespace().next_back()?.parse().ok().filter(|&id| id != 0)
    }

    /// A scan stops at the first thread that is awake, so it could miss a Node that is not under
    /// control. Such a Node starts threads, which takes new ids. One under control joins before that.
    fn call_roll(&mut self, control: impl Fn(u32) -> Control) {
        if self.last_roll_call.0.elapsed() < TIME_BETWEEN_ROLL_CALLS {
            return;
        }
        let newest_id = self.read_newest_id();
        let before = std::mem::replace(&mut self.last_roll_call, (Instant::now(), newest_id)).1;
        if newest_id.is_some() && newest_id == before {
            return;
        }
        self.find_members();
        for &pid in self.members.keys().filter(|&&pid| pid != self.root) {
            if control(pid) != Control::None {
                self.names.insert(pid, None);
            } else if may_rename(&self.names, pid) && is_running_node(pid) {
                self.names.insert(pid, Some(NODE.into()));
            }
        }
    }

    fn is_still_awake(&self) -> Option<bool> {
        let (pid, id) = self.last_awake?;
        Some(read_status(&self.members.get(&pid)?.threads.get(&id)?.status)?.1 == 'R')
    }

    /// `None` if some thread is awake.
    pub fn scan(&mut self, control: impl Fn(u32) -> Control) -> Option<Asleep> {
        self.call_roll(&control);
        if self.is_still_awake() == Some(true) {
            return None;
        }
        let living = |tree: &Self| tree.members.values().filter(|member| !member.is_zombie).count();
        let living_before = living(self);
        self.check_asleep(&control)?;
        let asleep = self.classify(&control);
        if living(self) < living_before {
            std::thread::sleep(TIME_TO_SETTLE);
            self.check_asleep(&control)?;
        }
        Some(asleep)
    }

    fn check_asleep(&mut self, control: impl Fn(u32) -> Control) -> Option<()> {
        self.read_cpu_times();
        let newest_id = self.read_newest_id();
        let may_have_grown = newest_id.is_none() || newest_id != self.newest_id;
        if may_have_grown {
            self.find_members();
        }
        for (&pid, process) in &mut self.members {
            if may_have_grown && (process.has_run || process.threads.is_empty()) {
                process.list_threads(pid);
            }
            let control = control(pid);
            if control != Control::None || pid == self.root {
                self.names.insert(pid, None);
            } else if process.has_run && may_rename(&self.names, pid) {
                self.names.insert(pid, process.name(pid));
            }
            if let Err(id) = process.check_asleep(pid, control, self.is_first_model) {
                self.last_awake = Some((pid, id));
                process
                    .threads
                    .retain(|&other, thread| other != id || read_start(&thread.status).is_some());
                return None;
            }
        }
        if self.read_cpu_times() {
            return None;
        }
        (self.newest_id, self.last_awake) = (newest_id, None);
        self.members.values_mut().for_each(|process| process.has_run = false);
        Some(())
    }

    /// A program other than Node may have timers of its own. It is taken to have none only if it
    /// waits for a child or on a pipe, as a shell, `cat` and a compiler's server do.
    fn classify(&mut self, control: impl Fn(u32) -> Control) -> Asleep {
        let is_other = |pid: u32| pid != self.root && control(pid) == Control::None;
        let has_other_programs = self.members.keys().any(|&pid| is_other(pid));
        let mut parents = BTreeSet::new();
        for (&pid, process) in self.members.iter_mut().filter(|_| has_other_programs) {
            let status = process.status(pid).filter(|status| status.1 != 'Z');
            process.is_zombie = status.is_none();
            parents.extend(status.map(|status| status.2));
        }
        let needs_real_time = self.members.iter().any(|(&pid, process)| match process.sleep {
            Sleep::Timed if control(pid) == Control::AllThreadsWait => {
                process.timed_since.is_some_and(|since| since.elapsed() < LONGEST_HELPER_SLEEP)
            }
            Sleep::Timed => true,
            Sleep::Pipe => false,
            Sleep::Unknown | Sleep::WithTimeout => {
                is_other(pid) && !process.is_zombie && !parents.contains(&pid)
            }
        });
        Asleep { needs_real_time, has_other_programs }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    #[ignore = "needs Linux's own /proc, which some sandboxes only imitate"]
    fn a_thread_is_awake_from_the_moment_it_is_woken() {
        const ROUNDS: u32 = 200;
        let ((wake, wakeups), (answer, answers)) = (mpsc::channel(), mpsc::channel());
        let sleeper = std::thread::spawn(move || {
            let folder = fs::read_link("/proc/thread-self").unwrap();
            let id: u32 = folder.file_name().unwrap().to_str().unwrap().parse().unwrap();
            answer.send(id).unwrap();
            wakeups.iter().for_each(|()| answer.send(id).unwrap());
        });
        let pid = std::process::id();
        let thread = Thread::open(pid, answers.recv().unwrap()).unwrap();
        let is_asleep = || thread.sleep(pid, Control::AllThreadsWait).is_some();
        for _ in 0..ROUNDS {
            while !is_asleep() {
                std::thread::sleep(Duration::from_millis(1));
            }
            wake.send(()).unwrap();
            match is_asleep() {
                true => assert!(answers.try_recv().is_ok(), "it seems asleep, and has not run yet"),
                false => _ = answers.recv().unwrap(),
            }
        }
        drop(wake);
        sleeper.join().unwrap();
    }
}
