//! UDP. What the simulation can do too is checked on both loops.

use std::cell::{Cell, RefCell};
use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr};
use std::rc::Rc;

use phaseloop::dgram::{self, UdpOptions, UdpSetting, UdpSocket};
use phaseloop::{EventLoop, set_immediate, sleep, spawn, timeout, yield_now};
use proptest::prelude::*;
use socket2::SockRef;

use crate::random::for_many_scripts;
use crate::support::*;

pub fn a_flood_is_read_in_bounded_turns() {
    for new_loop in BOTH_LOOPS {
        let events = run_on(new_loop(), || {
            let (mut next, in_this_turn) = (0, Rc::new(Cell::new(0)));
            let socket = dgram::bind(ANY_PORT).on_listening(|socket| {
                (0..100).for_each(|n| socket.send_to([n], socket.local_addr().unwrap()));
            });
            socket.on_message(move |socket, datagram| {
                assert!(datagram.bytes == [next] && in_this_turn.get() < 32);
                in_this_turn.update(|count| count + 1);
                let count = Rc::clone(&in_this_turn);
                set_immediate(move || count.set(0));
                next += 1;
                if next == 100 {
                    socket.on_close(|_| log("close")).close();
                }
            });
        });
        assert_eq!(events, "close");
    }
}

pub fn empty_long_and_oversized_datagrams_are_told_apart() {
    for new_loop in BOTH_LOOPS {
        run_task_on(new_loop(), async {
            let socket = UdpSocket::bind_with(ANY_PORT, UdpOptions::new().max_length(8)).await?;
            socket.connect(socket.local_addr()?).await?;
            for (sent, room, expected) in
                [(0, 9, (0, false)), (8, 9, (8, false)), (9, 9, (8, true)), (5, 4, (4, true))]
            {
                socket.send(&pattern(sent)).await?;
                let mut buffer = vec![0; room];
                let datagram = socket.receive(&mut buffer).await?;
                assert_eq!((datagram.bytes.len(), datagram.is_truncated), expected);
            }
            let too_long = socket.send(&pattern(65_508)).await.unwrap_err();
            assert_eq!(too_long.raw_os_error(), Some(rustix::io::Errno::MSGSIZE.raw_os_error()));
            Ok(())
        });
    }
}

/// A port that refuses datagrams for as long as the socket is kept, as it takes only its own.
async fn refusing_port() -> std::io::Result<(UdpSocket, SocketAddr)> {
    let socket = UdpSocket::bind(ANY_PORT).await?;
    let address = socket.local_addr()?;
    socket.connect(address).await.map(|()| (socket, address))
}

pub fn a_refusal_is_reported_once_and_the_socket_stays_usable() {
    for new_loop in BOTH_LOOPS {
        run_task_on(new_loop(), async {
            let (peer, address) = refusing_port().await?;
            let socket = UdpSocket::bind(ANY_PORT).await?;
            socket.connect(address).await?;
            socket.send(b"anyone?").await?;
            let refused = socket.receive(&mut []).await.unwrap_err();
            assert_eq!(refused.kind(), ErrorKind::ConnectionRefused);
            peer.send_to(b"me", socket.local_addr()?).await?;
            assert_eq!(socket.receive(&mut [0; 8]).await?.bytes, b"me");
            Ok(())
        });
        let events = run_on(new_loop(), || {
            spawn(async {
                let (peer, address) = refusing_port().await.unwrap();
                let socket = dgram::bind(ANY_PORT).connect(address).on_close(|_| log("close"));
                socket.send_then("anyone?", log_result);
                socket.on_error(move |socket, error| {
                    let _kept = &peer;
                    log_error(error);
                    socket.close();
                });
            });
        });
        assert_eq!(events, "ok ConnectionRefused close");
    }
}

pub fn closing_answers_the_sends_in_flight_first() {
    for new_loop in BOTH_LOOPS {
        let events = run_on(new_loop(), || {
            let address = ANY_PORT.parse().unwrap();
            let udp = EventLoop::current().bind_udp(address, UdpOptions::new()).unwrap();
            let to = udp.local_addr().unwrap();
            (0..2).for_each(|_| udp.send(vec![1], Some(to), log_result).unwrap());
            udp.close(|| log("close"));
            assert!(udp.send(vec![1], Some(to), log_result).is_err());
        });
        assert_eq!(events, "ok ok close");
    }
}

pub fn tasks_share_a_socket_and_a_dropped_receive_loses_nothing() {
    for new_loop in BOTH_LOOPS {
        run_task_on(new_loop(), async {
            let socket = Rc::new(UdpSocket::bind(ANY_PORT).await?);
            assert!(timeout(SHORT, socket.receive(&mut [])).await.is_err());
            let tasks = [(); 2].map(|()| {
                let socket = Rc::clone(&socket);
                spawn(async move { socket.receive(&mut [0]).await.unwrap().bytes[0] })
            });
            yield_now().await;
            for number in 1..=3 {
                socket.send_to(&[number], socket.local_addr()?).await?;
            }
            let [first, second] = tasks;
            assert_eq!(first.await + second.await, 1 + 2);
            assert_eq!(socket.receive(&mut [0]).await?.bytes, [3]);
            Ok(())
        });
    }
}

pub fn settings_reach_the_socket_and_a_group_is_heard_on_the_loopback() {
    run_task(async {
        let (group, interface) = (Ipv4Addr::new(239, 255, 77, 1), Ipv4Addr::LOCALHOST);
        let sender = UdpSocket::from_std(std::net::UdpSocket::bind(ANY_PORT)?)?;
        for setting in [
            UdpSetting::Broadcast(true),
            UdpSetting::Ttl(7),
            UdpSetting::MulticastTtl(0),
            UdpSetting::MulticastLoop(true),
            UdpSetting::MulticastInterfaceV4(interface),
            UdpSetting::ReceiveBufferSize(8192),
            UdpSetting::SendBufferSize(16384),
        ] {
            sender.set(setting)?;
        }
        let real = SockRef::from(&sender);
        assert!(real.broadcast()? && real.multicast_loop_v4()?);
        assert_eq!((real.ttl_v4()?, real.multicast_ttl_v4()?), (7, 0));
        assert_eq!((real.recv_buffer_size()?, real.send_buffer_size()?), (16384, 32768));

        let member = UdpSocket::bind(SocketAddr::from((group, 0))).await?;
        member.set(UdpSetting::JoinV4 { group, interface })?;
        sender.send_to(b"all", member.local_addr()?).await?;
        assert_eq!(member.receive(&mut [0; 8]).await?.bytes, b"all");
        member.set(UdpSetting::LeaveV4 { group, interface })?;
        assert!(member.set(UdpSetting::LeaveV4 { group, interface }).is_err());

        let listener = UdpSocket::bind("127.255.255.255:0").await?;
        sender.send_to(b"everyone", listener.local_addr()?).await?;
        assert_eq!(listener.receive(&mut [0; 8]).await?.bytes, b"everyone");
        sender.set(UdpSetting::Broadcast(false))?;
        let denied = sender.send_to(b"", listener.local_addr()?).await.unwrap_err();
        assert_eq!(denied.kind(), ErrorKind::PermissionDenied);
        Ok(())
    });
}

/// These are Linux's choices. Real sockets would have to be bound to more than the loopback.
pub fn simulated_wildcards_route_as_on_linux() {
    run_task_on(EventLoop::simulated(), async {
        let shared = UdpOptions::new().reuse_address(true);
        let exact = UdpSocket::bind_with("127.0.0.1:7000", shared).await?;
        let wildcard = UdpSocket::bind_with("0.0.0.0:7000", shared).await?;
        wildcard.send_to(b"!", exact.local_addr()?).await?;
        exact.receive(&mut []).await?;
        let ipv6 = UdpSocket::bind_with("[::]:0", UdpOptions::new().ipv6_only(true)).await?;
        let unreachable = ipv6.send_to(b"!", exact.local_addr()?).await.unwrap_err();
        assert_eq!(unreachable.kind(), ErrorKind::NetworkUnreachable);
        Ok(())
    });
}

#[derive(Clone, Copy, Debug)]
enum Operation {
    Send(usize),
    Close,
    Yield,
}

/// What one socket has done and seen.
#[derive(Default)]
struct Record {
    sent: Vec<Vec<u8>>,
    received: Vec<Vec<u8>>,
    answers: usize,
    closes: usize,
}

/// Each socket sends to itself, so no datagram can reach a port that another process has taken over.
async fn play(script: Vec<(Operation, usize)>) -> std::io::Result<()> {
    let mut sockets = Vec::new();
    for _ in 0..3 {
        let plain = dgram::bind(ANY_PORT);
        let record = Rc::new(RefCell::new(Record::default()));
        let (receiving, closing) = (Rc::clone(&record), Rc::clone(&record));
        plain.on_message(move |_, it| receiving.borrow_mut().received.push(it.bytes.to_vec()));
        sockets.push((plain.on_close(move |_| closing.borrow_mut().closes += 1), record, true));
    }
    yield_now().await;
    for (turn, (operation, number)) in script.into_iter().enumerate() {
        let (socket, record, is_open) = &mut sockets[number % 3];
        match operation {
            Operation::Send(length) if *is_open => {
                let (bytes, answered) = (vec![turn as u8; length], Rc::clone(record));
                let earlier = record.borrow().sent.len();
                socket.send_to_then(&bytes, socket.local_addr()?, move |result| {
                    let mut record = answered.borrow_mut();
                    assert!(result.is_ok() && record.answers == earlier && record.closes == 0);
                    record.answers += 1;
                });
                record.borrow_mut().sent.push(bytes);
            }
            Operation::Send(_) | Operation::Yield => yield_now().await,
            Operation::Close => {
                *is_open = false;
                socket.close();
            }
        }
    }
    for (socket, record, is_open) in sockets {
        while is_open && record.borrow().received.len() < record.borrow().sent.len() {
            sleep(SHORT / 20).await;
        }
        socket.close();
        yield_now().await;
        let Record { sent, received, answers, closes } = &*record.borrow();
        assert!(sent.starts_with(received));
        assert_eq!((*answers, *closes), (sent.len(), 1));
    }
    Ok(())
}

pub fn random_operations_lose_and_repeat_no_datagram() {
    for new_loop in BOTH_LOOPS {
        let operation = prop_oneof![
            1 => Just(Operation::Send(0)),
            8 => (0..1500_usize).prop_map(Operation::Send),
            1 => Just(Operation::Close),
            3 => Just(Operation::Yield),
        ];
        for_many_scripts(operation, |script| run_task_on(new_loop(), play(script)));
    }
}
