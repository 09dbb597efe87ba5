use std::net::{SocketAddr, TcpListener};
use std::time::Duration;

use phaseloop::net::{self, Socket};

use crate::support::*;

#[test]
fn ipv6_works_and_both_ends_agree_on_the_addresses() {
    if TcpListener::bind("[::1]:0").is_err() {
        return eprintln!("skipped: ::1 cannot be bound");
    }
    expect_on_both_drivers("true", || {
        let tell_the_peer_its_address = |socket: Socket| {
            socket.write(socket.peer_addr().unwrap().to_string());
            socket.end();
        };
        net::create_server(tell_the_peer_its_address).listen("[::1]:0").on_listening(|server| {
            net::connect(server.local_addr().unwrap()).on_data(move |client, bytes| {
                let told: SocketAddr = str::from_utf8(bytes).unwrap().parse().unwrap();
                log((told.is_ipv6() && told == client.local_addr().unwrap()).to_string());
                server.close();
            });
        });
    });
}

#[test]
fn a_port_is_shared_only_by_servers_that_ask_to() {
    let events = run(|| {
        let sharing = || net::create_server(|_| {}).reuse_port(true);
        sharing().listen(ANY_PORT).unref().on_listening(move |first| {
            let address = first.local_addr().unwrap();
            sharing().listen(address).unref().on_listening(|_| log("shared"));
            net::create_server(|_| {}).listen(address).unref().on_error(|_, _| log("refused"));
        });
    });
    assert_eq!(events, "shared, refused");
}

#[test]
fn unreferenced_handles_let_the_loop_end() {
    let silent = TcpListener::bind(ANY_PORT).unwrap();
    let events = run(|| {
        assert!(!net::create_server(|_| {}).listen(ANY_PORT).unref().has_ref());
        let client = log_events(net::connect(silent.local_addr().unwrap())).unref();
        client.on_connect(|client| log(format!("connect, referenced {}", client.has_ref())));
    });
    assert_eq!(events, "connect, referenced false");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_backlog_leaves_further_clients_waiting() {
    let events = run(|| {
        net::create_server(|_| {}).backlog(1).listen(ANY_PORT).on_listening(|server| {
            let (address, wait) = (server.local_addr().unwrap(), Duration::from_millis(200));
            let connect = |_| std::net::TcpStream::connect_timeout(&address, wait).ok();
            let admitted: Vec<_> = (0..20).map_while(connect).collect();
            log((1..20).contains(&admitted.len()).to_string());
            server.close();
        });
    });
    assert_eq!(events, "true");
}

/// Asks the kernel about our own descriptor for `socket`.
#[cfg(target_os = "linux")]
fn log_options(socket: Socket) {
    use std::os::fd::BorrowedFd;

    let ends = (socket.local_addr().ok(), socket.peer_addr().ok());
    for number in 0..1024 {
        // SAFETY: the descriptor is only queried, which at worst fails if it is not an open socket.
        let descriptor = unsafe { BorrowedFd::borrow_raw(number) };
        let raw = socket2::SockRef::from(&descriptor);
        let plain = |address: std::io::Result<socket2::SockAddr>| address.ok()?.as_socket();
        if (plain(raw.local_addr()), plain(raw.peer_addr())) == ends {
            log(format!("{} {}", raw.tcp_nodelay().unwrap(), raw.keepalive().unwrap()));
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn nodelay_and_keepalive_reach_the_kernel() {
    for on in [false, true] {
        let initial_delay = on.then_some(Duration::from_secs(60));
        let events = run(|| {
            let server = net::create_server(log_options).nodelay(on).keepalive(initial_delay);
            server.listen(ANY_PORT).on_listening(move |server| {
                let client = net::connect(server.local_addr().unwrap());
                client.set_nodelay(on).unwrap();
                client.set_keepalive(initial_delay).unwrap();
                client.on_connect(log_options).on_close(move |_, _| server.close()).end();
            });
        });
        assert_eq!(events, format!("{on} {on}, {on} {on}"));
    }
}
