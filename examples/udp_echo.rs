//! A UDP echo server.
//!
//!     cargo run --example udp_echo 127.0.0.1:7000
//!
//! It exits on SIGTERM or SIGINT. If the address cannot be bound, the run ends with that error.

use std::io::{self, Write};

use phaseloop::dgram;
use phaseloop::process::{self, Signal};

fn main() -> Result<(), phaseloop::Error> {
    let address = std::env::args().nth(1).unwrap_or_else(|| "127.0.0.1:7000".into());
    phaseloop::run(|| {
        let socket = dgram::bind(address);
        socket.on_listening(|socket| {
            // Unlike `println!`, this survives a closed standard output.
            let _ = writeln!(io::stdout(), "listening on {}", socket.local_addr().unwrap());
        });
        socket.on_message(|socket, datagram| socket.send_to(datagram.bytes, datagram.from));
        for signal in [Signal::TERM, Signal::INT] {
            process::on_signal(signal, move |_| socket.close()).expect("signals can be caught");
        }
    })
}
