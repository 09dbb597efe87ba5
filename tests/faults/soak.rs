//! 10,000 open connections and a million requests, while connections come and go.
//!
//!     cargo test --release --no-default-features --test faults -- --ignored soak

use std::io::{Read, Write};
use std::time::Instant;

use rustix::process::{Resource, getrlimit, setrlimit};

use crate::daemon::Program;
use crate::support::*;

const CONNECTIONS: usize = 10_000;
const ROUNDS: usize = 100;
const IN_FLIGHT: usize = 500;
const REPLACED_PER_ROUND: usize = CONNECTIONS / ROUNDS;
const WARM_UP_ROUNDS: usize = 10;

pub fn run() {
    let mut limit = getrlimit(Resource::Nofile);
    limit.current = limit.current.map(|current| current.max(CONNECTIONS as u64 + 100));
    setrlimit(Resource::Nofile, limit).expect("the hard limit allows 10,100 descriptors");

    let daemon = Program::Rust.start();
    let empty = resident_kib(daemon.pid);
    let mut clients = Vec::from_iter((0..CONNECTIONS).map(|_| daemon.open_echo()));
    let (start, mut memory) = (Instant::now(), Vec::new());
    for round in 0..ROUNDS {
        for (group, clients) in clients.chunks(IN_FLIGHT).enumerate() {
            let request = |index: usize| format!("{round:20}{group:20}{index:24}").into_bytes();
            for (index, mut client) in clients.iter().enumerate() {
                client.write_all(&request(index)).unwrap();
            }
            for (index, mut client) in clients.iter().enumerate() {
                let mut echo = [0; 64];
                client.read_exact(&mut echo).unwrap();
                assert_eq!(echo[..], request(index));
            }
        }
        let leaving = &mut clients[round * REPLACED_PER_ROUND..][..REPLACED_PER_ROUND];
        for (index, client) in leaving.iter_mut().enumerate() {
            let old = std::mem::replace(client, daemon.open_echo());
            if index % 2 == 0 {
                reset(old);
            }
        }
        // This also empties the daemon's list of them, which would count as growth.
        assert!(daemon.ask("errors").split_whitespace().all(|code| code == "ECONNRESET"));
        memory.push(resident_kib(daemon.pid));
    }
    let (warm, most) = (memory[WARM_UP_ROUNDS - 1], *memory.iter().max().unwrap());
    println!("{} requests in {:.1?}", CONNECTIONS * ROUNDS, start.elapsed());
    println!("resident KiB: {empty} empty, {warm} after {WARM_UP_ROUNDS} rounds, {most} at most");
    assert!(most <= warm + 256, "memory grew: {memory:?}");
    drop(clients);
    daemon.finish();
}
