use std::io::{self, Read};
use std::net::TcpStream;
use std::time::{Duration, Instant};
use std::{fs, thread};

pub const ANY_PORT: &str = "127.0.0.1:0";
pub const TIMEOUT: Duration = Duration::from_secs(60);
/// More than the kernel's buffers hold, so writing it has to wait.
pub const HUGE: usize = 32 << 20;
/// The pattern's period is a prime, so a lost or repeated buffer is noticed.
pub const PERIOD: usize = 251;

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

pub fn processor_time(pid: u32) -> Duration {
    let ticks = |number| stat_field(pid, number).parse::<u64>().unwrap();
    Duration::from_millis(10 * (ticks(14) + ticks(15)))
}
