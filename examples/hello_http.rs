//! A minimal keep-alive HTTP responder on the callback API: one read and one write a request.
//!
//!     cargo run --release --example hello_http 127.0.0.1:8080
//!     curl http://127.0.0.1:8080
//!
//! It answers every blank line, so it suits requests with no body. `hyper_server` speaks real HTTP.

use phaseloop::net::{self, Socket};

const END_OF_REQUEST: &[u8] = b"\r\n\r\n";
const RESPONSE: &str =
    "HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: 14\r\n\r\nHello, world!\n";

fn main() -> Result<(), phaseloop::Error> {
    let address = std::env::args().nth(1).unwrap_or_else(|| "127.0.0.1:8080".into());
    phaseloop::run(|| {
        net::create_server(serve)
            .nodelay(true)
            .listen(&address)
            .on_listening(|server| println!("listening on {}", server.local_addr().unwrap()))
            .on_error(move |_, error| {
                eprintln!("cannot listen on {address}: {error}");
                std::process::exit(1);
            });
    })
}

fn serve(socket: Socket) {
    // A read may hold several requests, or stop in the middle of the blank line.
    let mut matched = 0;
    socket.on_data(move |socket, bytes| {
        for &byte in bytes {
            let goes_on = byte == END_OF_REQUEST[matched];
            matched = if goes_on { matched + 1 } else { usize::from(byte == b'\r') };
            if matched == END_OF_REQUEST.len() {
                matched = 0;
                if !socket.write(RESPONSE) {
                    socket.pause();
                }
            }
        }
    });
    socket.on_drain(Socket::resume);
}
