//! An echo daemon with backpressure, half-close and a graceful shutdown.
//!
//!     RUST_LOG=phaseloop=debug cargo run --example echo_server 127.0.0.1:7000
//!     cargo run --example echo_server unix:/tmp/echo.sock
//!
//! `RUST_LOG` shows the phases as they run. On SIGTERM or SIGINT the server stops accepting, and
//! exits when its clients have gone or five seconds have passed. A Unix socket's file is removed.

use std::io::{self, Write};
use std::time::Duration;

use phaseloop::net::{self, Server, Socket};
use phaseloop::process::{self, Signal};
use phaseloop::trace::PhaseLog;
use phaseloop::{Error, set_timeout};
use tracing_subscriber::{EnvFilter, prelude::*};

const GRACE: Duration = Duration::from_secs(5);

fn main() -> Result<(), Error> {
    let address = std::env::args().nth(1).unwrap_or_else(|| "127.0.0.1:7000".into());
    tracing_subscriber::registry().with(EnvFilter::from_default_env()).with(PhaseLog::new()).init();

    phaseloop::run(|| {
        let server = net::create_server(echo).allow_half_open(true).listen(&address);
        let asked_for = address.clone();
        server.on_listening(|server| {
            let bound = server.local_addr().map_or(asked_for, |bound| bound.to_string());
            // Unlike `println!`, this survives a closed standard output.
            let _ = writeln!(io::stdout(), "listening on {bound}");
        });
        server.on_error(move |_, error| {
            eprintln!("cannot listen on {address}: {error}");
            std::process::exit(1);
        });
        for signal in [Signal::TERM, Signal::INT] {
            process::on_signal(signal, move |_| shut_down(server)).expect("signals can be caught");
        }
    })
}

fn echo(socket: Socket) {
    socket.on_data(|socket, bytes| {
        // Stop reading from a client that does not read its echo, so that memory stays flat.
        if !socket.write(bytes) {
            socket.pause();
        }
    });
    socket.on_drain(Socket::resume);
    // When the client has ended its side, end ours after whatever is still buffered.
    socket.on_end(Socket::end);
}

fn shut_down(server: Server) {
    server.close();
    // Unreferenced, so the loop ends sooner if the last client leaves.
    set_timeout(GRACE, process::exit).unref();
}
