//! UDP, beside Node.

use std::io;

use phaseloop::{dgram, queue_microtask};

use crate::pair::{block, code, like_node_on_both_drivers as like_node, mark};
use crate::support::{ANY_PORT, log};

fn sent(name: &'static str) -> impl FnOnce(io::Result<()>) {
    move |result| mark(format!("{name} {}", result.as_ref().map_or_else(code, |()| "sent")))
}

#[test]
fn bind() {
    like_node("udp-bind", || {
        dgram::bind(ANY_PORT).on_close(|_| mark("close")).on_listening(|socket| {
            let second = dgram::bind(socket.local_addr().unwrap());
            second.on_close(|_| mark("second close")).on_error(move |second, error| {
                second.close();
                socket.close();
                mark(format!("error {}", code(error)));
            });
            mark("listening");
        });
        mark("main");
    });
}

#[test]
fn send() {
    like_node("udp-send", || {
        let socket = dgram::bind(ANY_PORT).on_close(|_| mark("close"));
        socket.on_listening(|socket| {
            let address = socket.local_addr().unwrap();
            socket.send_to_then("a", address, sent("a"));
            socket.send_to_then(vec![0; 65_508], address, sent("long"));
            socket.send_to_then("b", address, |result| {
                sent("b")(result);
                block(20);
            });
            mark("listening");
        });
        socket.on_message(|socket, datagram| {
            if datagram.bytes == b"b" {
                socket.close();
            }
            mark(format!("message {}", datagram.bytes.escape_ascii()));
        });
    });
}

#[test]
fn send_while_binding() {
    like_node("udp-send-while-binding", || {
        dgram::bind(ANY_PORT).on_listening(|receiver| {
            let address = receiver.local_addr().unwrap();
            let sender = dgram::bind(ANY_PORT).on_listening(|_| mark("first listener"));
            sender.send_to_then("a", address, sent("a"));
            sender.on_listening(|_| mark("second listener"));
            sender.send_to_then("b", address, |result| {
                sent("b")(result);
                block(20);
            });
            sender.on_close(|_| mark("sender close"));
            receiver.on_message(move |receiver, datagram| {
                log(format!("message {}", datagram.bytes.escape_ascii()));
                if datagram.bytes == b"b" {
                    sender.close();
                    receiver.close();
                }
            });
        });
    });
}

#[test]
fn close_while_binding() {
    like_node("udp-close-while-binding", || {
        let socket = dgram::bind(ANY_PORT).on_listening(|_| mark("listening"));
        socket.on_close(|_| mark("close")).close();
        mark("main");
    });
}

#[test]
fn connect_refused() {
    like_node("udp-connect-refused", || {
        dgram::bind(ANY_PORT).on_listening(|deaf| {
            let address = deaf.local_addr().unwrap();
            deaf.connect(address);
            let socket = dgram::bind(ANY_PORT).on_listening(|_| mark("listening")).connect(address);
            socket.on_close(|_| mark("close")).on_connect(|socket| {
                socket.send_then("a", sent("a"));
                mark("connect");
                block(20);
            });
            socket.on_error(move |socket, error| {
                mark(format!("error {}", code(error)));
                socket.close();
                deaf.close();
            });
        });
    });
}

#[test]
fn batches() {
    like_node("udp-batches", || {
        let socket = dgram::bind(ANY_PORT).on_listening(|socket| {
            (1..=70).for_each(|n| socket.send_to([n], socket.local_addr().unwrap()));
            queue_microtask(|| block(20));
        });
        socket.on_message(|socket, datagram| {
            if let [n @ (1 | 32 | 33 | 64 | 65 | 70)] = datagram.bytes {
                mark(format!("message {n}"));
            }
            if datagram.bytes == [70] {
                socket.close();
            }
        });
    });
}
