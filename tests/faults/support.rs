use std::cell::{Cell, RefCell};
use std::io::{self, Read};
use std::net::TcpStream;
use std::rc::Rc;
use std::time::{Duration, Instant};
use std::{fs, thread};

use phaseloop::EventLoop;
use phaseloop::net::{Address, Socket};
use rustix::pty::{self, OpenptFlags};

pub const ANY_PORT: &str = "127.0.0.1:0";
pub const TIMEOUT: Duration = Duration::from_secs(60);
/// More than the kernel's buffers hold, so writing it has to wait.
pub const HUGE: usize = 32 << 20;
/// The pattern's period is a prime, so a lost or repeated buffer is noticed.
pub const PERIOD: usize = 251;

pub const SHORT: Duration = Duration::from_millis(20);
pub const BOTH_LOOPS: [fn() -> EventLoop; 2] = [real_loop, EventLoop::simulated];

thread_local! {
    static LOG: RefCell<Vec<String>> = RefCell::default();
}

pub fn log(event: impl ToString) {
    LOG.with_borrow_mut(|log| log.push(event.to_string()));
}

pub fn log_error(error: &io::Error) {
    log(format!("{:?}", error.kind()));
}

pub fn log_result<T>(result: io::Result<T>) {
    result.map_or_else(|error| log_error(&error), |_| log("ok"));
}

pub fn real_loop() -> EventLoop {
    EventLoop::new().unwrap()
}

/// Runs `main` and the loop to their end, and returns what was logged.
pub fn run_on(event_loop: EventLoop, main: impl FnOnce()) -> String {
    event_loop.set_timeout(TIMEOUT, || panic!("stuck after {:?}", LOG.take())).unref();
    event_loop.run_main(main).unwrap();
    LOG.take().join(" ")
}

pub fn run(main: impl FnOnce()) -> String {
    run_on(real_loop(), main)
}

/// Runs `task`, which has to finish without an error, and then the loop to its end.
pub fn run_task_on(event_loop: EventLoop, task: impl Future<Output = io::Result<()>> + 'static) {
    let finish = async {
        task.await.unwrap();
        log("finished");
    };
    assert_eq!(run_on(event_loop, || _ = phaseloop::spawn(finish)), "finished");
}

pub fn run_task(task: impl Future<Output = io::Result<()>> + 'static) {
    run_task_on(real_loop(), task);
}

/// Checks that the socket's data is the pattern, and logs its length at the end.
pub fn expect_pattern(socket: Socket) -> Socket {
    let (total, expected) = (Rc::new(Cell::new(0)), pattern(65536 + PERIOD));
    let counted = total.clone();
    socket.on_data(move |_, bytes| {
        assert!(expected[counted.get() % PERIOD..].starts_with(bytes), "wrong bytes");
        counted.update(|total| total + bytes.len());
    });
    socket.on_end(move |_| log(total.get()))
}

/// The name of a Unix socket that has no file, and that no other process uses.
pub fn abstract_name() -> String {
    format!("\0phaseloop-faults-{}", std::process::id())
}

pub fn abstract_address() -> Address {
    std::path::Path::new(&abstract_name()).into()
}

/// A pseudo-terminal: the side that types, and the side that a program reads.
pub fn terminal() -> (fs::File, fs::File) {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let keyboard = pty::openpt(flags).unwrap();
    pty::unlockpt(&keyboard).unwrap();
    let name = pty::ptsname(&keyboard, Vec::new()).unwrap();
    let terminal = rustix::fs::open(name, flags.into(), rustix::fs::Mode::empty()).unwrap();
    (keyboard.into(), terminal.into())
}

pub fn pattern(length: usize) -> Vec<u8> {
    let mut bytes = Vec::from_iter(0..PERIOD as u8).repeat(length / PERIOD + 1);
    bytes.truncate(length);
    bytes
}

/// Reads to the end, checks that the bytes are the pattern, and returns their number.
pub fn read_pattern(mut stream: impl Read) -> usize {
    let (expected, mut buffer, mut total) = (pattern(65536 + PERIOD), vec![0; 65536], 0);
    loop {
        let length = stream.read(&mut buffer).unwrap();
        assert!(buffer[..length] == expected[total % PERIOD..][..length], "wrong after {total}");
        if length == 0 {
            return total;
        }
        total += length;
    }
}

pub fn read_text(stream: impl Read) -> String {
    io::read_to_string(stream).unwrap()
}

pub fn reset(stream: TcpStream) {
    socket2::SockRef::from(&stream).set_linger(Some(Duration::ZERO)).unwrap();
}

/// The writing end of a pipe that nobody reads.
pub fn closed_pipe() -> io::PipeWriter {
    io::pipe().unwrap().1
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < TIMEOUT, "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

pub fn descriptors(pid: u32) -> usize {
    fs::read_dir(format!("/proc/{pid}/fd")).unwrap().count()
}

pub fn resident_kib(pid: u32) -> usize {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

/// Numbered as in proc_pid_stat(5), from the third on.
fn stat_field(pid: u32, number: usize) -> String {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap();
    stat.rsplit_once(") ").unwrap().1.split(' ').nth(number - 3).unwrap().to_owned()
}

pub fn is_stopped(pid: u32) -> bool {
    stat_field(pid, 3) == "T"
}

pub fn is_zombie(pid: u32) -> bool {
    stat_field(pid, 3) == "Z"
}

pub fn processor_time(pid: u32) -> Duration {
    let ticks = |number| stat_field(pid, number).parse::<u64>().unwrap();
    Duration::from_millis(10 * (ticks(14) + ticks(15)))
}
