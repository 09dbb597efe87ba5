//! A key-value server that speaks Redis's protocol, and acknowledges a write only once it is synced.
//!
//!     cargo run --example kv_server 127.0.0.1:6380 data.log
//!     redis-cli -p 6380 incr visits
//!
//! It knows PING, GET, SET, DEL and INCR. On SIGTERM or SIGINT it finishes the writes that it has
//! begun, and exits. If the disk fails, it exits with 1 and leaves them unacknowledged.
//!
//! `tests/kv_server/explored.rs` runs the same code under `explore`, with every fault on.

mod log;
mod protocol;
mod server;
mod store;

use std::io::{self, Write};
use std::process::ExitCode;

use phaseloop::net::TcpListener;
use phaseloop::process::{self, Signal};
use phaseloop::{Error, Promise, block_on};

fn main() -> ExitCode {
    let Ok([address, log_file]) = <[String; 2]>::try_from(Vec::from_iter(std::env::args().skip(1)))
    else {
        eprintln!("usage: kv_server ADDR LOG_FILE");
        return ExitCode::from(2);
    };
    let result = block_on(run(address, log_file)).and_then(|served| served.map_err(Error::from));
    result
        .inspect_err(|error| eprintln!("kv_server: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

async fn run(address: String, log_file: String) -> io::Result<()> {
    let (stopped, stop) = Promise::with_resolvers();
    for signal in [Signal::TERM, Signal::INT] {
        let stop = stop.clone();
        process::on_signal(signal, move |_| stop.resolve(()))?;
    }
    // The address comes first, so that a second server on it never touches the log.
    let listener = TcpListener::bind(&address).await?;
    let store = store::Store::open(log_file.as_ref()).await?;
    // Unlike `println!`, this survives a closed standard output.
    let _ = writeln!(io::stdout(), "listening on {}", listener.local_addr()?);
    server::serve(listener, store, stopped).await
}
