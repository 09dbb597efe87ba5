//! Clients that read too little, send too much or are too many.

use std::io::{Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crate::daemon::{Program, assert_echoes};
use crate::service::{DOWNLOAD_CHUNK, DOWNLOAD_CHUNKS};
use crate::support::*;

pub fn a_stalled_reader_costs_no_memory_and_loses_nothing(program: Program) {
    let daemon = program.start();
    let other = daemon.open_echo();
    let before = resident_kib(daemon.pid);
    let stalled = daemon.open("download");
    stalled.peek(&mut [0]).unwrap();
    for _ in 0..20 {
        assert_echoes(&other, b"served meanwhile");
        thread::sleep(Duration::from_millis(10));
    }
    let grown = resident_kib(daemon.pid).saturating_sub(before);
    assert!(grown < 8 << 10, "grew by {grown} KiB");
    assert_eq!(read_pattern(stalled), DOWNLOAD_CHUNK * DOWNLOAD_CHUNKS);
    drop(other);
    assert_eq!(daemon.finish(), "");
}

pub fn a_flooder_starves_neither_timers_nor_clients(program: Program) {
    let daemon = program.start();
    let (mut flooder, is_served) = (daemon.open("read-slowly"), AtomicBool::new(false));
    flooder.read_exact(&mut [0]).unwrap();
    let (flood, start) = (pattern(4 << 20), Instant::now());
    flooder.write_all(&flood).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_served.load(Ordering::SeqCst) {
                assert!(start.elapsed() < TIMEOUT, "the others starve");
                flooder.write_all(&flood).unwrap();
            }
        });
        for _ in 0..3 {
            assert_eq!(daemon.ask("sleep 5"), "awake");
            drop(daemon.open_echo());
        }
        is_served.store(true, Ordering::SeqCst);
    });
    drop(flooder);
    assert_eq!(daemon.finish(), "");
}

pub fn out_of_descriptors_the_listener_backs_off_and_then_resumes(program: Program) {
    const LIMIT: usize = 32;
    let daemon = program.start_with_descriptors(LIMIT);
    let early = daemon.open_echo();
    let waiting_clients = Vec::from_iter((0..2 * LIMIT).map(|_| daemon.open("echo")));
    wait_until("descriptors run out", || descriptors(daemon.pid) >= LIMIT);
    assert_echoes(&early, b"served meanwhile");

    let before = processor_time(daemon.pid);
    thread::sleep(Duration::from_millis(600));
    let spent = processor_time(daemon.pid) - before;
    assert!(spent < Duration::from_millis(150), "spun for {spent:?}");

    // No new client connects, so the listener must return to its backlog by itself.
    for client in waiting_clients {
        assert_echoes(&client, b"my turn");
    }
    drop(early);
    assert_eq!(daemon.finish(), "");
}
