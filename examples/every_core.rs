//! A daemon that uses every core: a loop for each thread, all listening on one address.
//!
//!     cargo run --release --example every_core 127.0.0.1:7000
//!
//! With `reuse_port`, Linux spreads the connections over the listeners. Each client is told which
//! loop serves it.

use std::net::SocketAddr;
use std::sync::mpsc::{self, Sender};
use std::{io, thread};

use phaseloop::net::{self, Socket};

fn run_loop(number: usize, address: String, report: Sender<io::Result<SocketAddr>>) {
    let greet = move |socket: Socket| {
        socket.write(format!("hello from loop {number}\n"));
        socket.end();
        socket.resume();
    };
    let served = phaseloop::run(|| {
        let failed = report.clone();
        net::create_server(greet)
            .reuse_port(true)
            .listen(&address)
            .on_listening(move |server| _ = report.send(server.local_addr()))
            .on_error(move |_, error| {
                _ = failed.send(Err(io::Error::new(error.kind(), error.to_string())))
            });
    });
    served.expect("no callback panics");
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut address = std::env::args().nth(1).unwrap_or_else(|| "127.0.0.1:7000".into());
    let mut threads = Vec::new();
    for number in 0..thread::available_parallelism()?.get() {
        let ((report, bound), its_address) = (mpsc::channel(), address.clone());
        threads.push(thread::spawn(move || run_loop(number, its_address, report)));
        // If the port was 0, the first loop has picked one for the rest.
        address = bound.recv()??.to_string();
    }
    println!("listening on {address}");
    threads.into_iter().for_each(|thread| thread.join().expect("no loop fails"));
    Ok(())
}
