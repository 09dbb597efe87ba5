//! The server's own modules under `explore`, with every fault on.

use std::cell::Cell;
use std::io;
use std::rc::Rc;
use std::time::Duration;

use futures_util::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use phaseloop::explore::{Explorer, Fault, Log};
use phaseloop::net::{TcpListener, TcpStream};
use phaseloop::{Promise, spawn, try_spawn};

use crate::protocol::{self, integer};
use crate::server::serve;
use crate::store::Store;
use crate::support::request;

const ADDRESS: &str = "127.0.0.1:6379";
const LOG_FILE: &str = "explored.log";

/// What the clients know of the counter `n`.
#[derive(Default)]
struct Known {
    increments_sent: Cell<u32>,
    highest_seen: Cell<u32>,
    acknowledged: Cell<u32>,
}

/// Sends its commands at once, and takes as many replies as it gets.
async fn client(commands: &[&str], known: Rc<Known>) -> io::Result<()> {
    let mut stream = BufReader::new(TcpStream::connect(ADDRESS).await?);
    let increments = commands.iter().filter(|words| words.starts_with("INCR")).count();
    known.increments_sent.update(|sent| sent + increments as u32);
    stream.write_all(&Vec::from_iter(commands.iter().flat_map(|words| request(words)))).await?;
    let (mut last, mut replies) = (0, 0);
    while replies < commands.len() {
        let mut line = String::new();
        stream.read_line(&mut line).await?;
        let count = match line.strip_suffix("\r\n").ok_or(io::ErrorKind::UnexpectedEof)? {
            "$1" => continue,
            "$-1" => 0,
            reply => reply.trim_start_matches(':').parse().expect("a reply is a count"),
        };
        let is_increment = commands[replies].starts_with("INCR");
        assert!(count >= last + u32::from(is_increment), "{count} came after {last}");
        known.acknowledged.update(|so_far| so_far + u32::from(is_increment));
        known.highest_seen.update(|highest| highest.max(count));
        (last, replies) = (count, replies + 1);
    }
    Ok(())
}

/// The shutdown begins when the first client is done, so it races with the second.
fn two_clients_and_a_shutdown(_: Log) -> Rc<Known> {
    let known = Rc::new(Known::default());
    let shared = Rc::clone(&known);
    try_spawn(async move {
        let listener = TcpListener::bind(ADDRESS).await?;
        // With these faults the server may give up, and a client may lose its connection.
        let Ok(store) = Store::open(LOG_FILE.as_ref()).await else { return io::Result::Ok(()) };
        let (stopped, stop) = Promise::with_resolvers();
        let first = spawn(client(&["INCR n", "INCR n"], Rc::clone(&shared)));
        let second = spawn(async move {
            let _ = client(&["GET n"], Rc::clone(&shared)).await;
            let _ = client(&["INCR n", "GET n"], shared).await;
        });
        spawn(async move {
            let _ = first.await;
            stop.resolve(());
        });
        let _ = serve(listener, store, stopped).await;
        second.await;
        Ok(())
    });
    known
}

/// Goes on to write to the recovered log, and recovers that too.
fn nothing_that_was_seen_is_lost(_: Log, known: Rc<Known>) {
    async fn open_and_increment() -> u32 {
        let (mut store, mut reply) = (Store::open(LOG_FILE.as_ref()).await.unwrap(), Vec::new());
        store.execute(&protocol::parse(&request("INCR n")).ok().unwrap(), &mut reply);
        store.synced().await.unwrap();
        integer(reply[1..].trim_ascii()).unwrap()
    }
    spawn(async move {
        let recovered = open_and_increment().await - 1;
        let least = known.highest_seen.get().max(known.acknowledged.get());
        assert!(
            (least..=known.increments_sent.get()).contains(&recovered),
            "{recovered} after {least}"
        );
        assert_eq!(open_and_increment().await, recovered + 2);
    });
}

fn with_every_fault() -> Explorer {
    Explorer::new().faults(Fault::ALL).timeout(Duration::from_secs(600))
}

#[test]
fn no_single_fault_or_delay_loses_a_write() {
    let report = with_every_fault()
        .delays(1)
        .explore_with_recovery(two_clients_and_a_shutdown, nothing_that_was_seen_is_lost);
    report.assert_success();
}

#[test]
fn nor_does_a_sample_of_up_to_four_together() {
    let report = with_every_fault()
        .delays(4)
        .sample(1, 3000)
        .explore_with_recovery(two_clients_and_a_shutdown, nothing_that_was_seen_is_lost);
    report.assert_sample_success();
    assert_eq!(report.runs(), 3000);
}
