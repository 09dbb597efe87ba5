//! Unix sockets and the idle timeout, beside Node.

use std::cell::OnceCell;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use phaseloop::net::{self, Server, Socket};
use phaseloop::{EventLoop, set_immediate, set_timeout};

use crate::pair::{block, code, like_node_on_both_drivers, mark, mark_events};
use crate::support::log_result;

#[track_caller]
fn like_node(name: &str, main: impl Fn(&Path)) {
    let folder = tempfile::tempdir().unwrap();
    like_node_on_both_drivers(name, || main(&folder.path().join("s")));
}

fn serve_one(path: &Path, mut on_connection: impl FnMut(Socket) + 'static) -> Server {
    let server = net::create_server(move |socket| {
        on_connection(socket);
        socket.server().unwrap().close();
    });
    server.listen(path)
}

#[test]
fn listen() {
    like_node("unix-listen", |path| {
        let server = net::create_server(|_| {}).listen(path);
        server.on_listening(|_| mark("listening")).on_close(|_| mark("close"));
        net::create_server(|_| {}).listen(path).on_error(move |_, error| {
            mark(format!("error {}", code(error)));
            server.close();
        });
        mark("main");
    });
}

#[test]
fn connect_missing() {
    like_node("unix-connect-missing", |path| {
        mark_events("client", net::connect(path)).write_then("a", log_result("write"));
        mark("main");
    });
}

#[test]
fn exchange() {
    like_node("unix-exchange", |path| {
        let server = serve_one(path, |socket| {
            mark("connection");
            mark_events("socket", socket).on_data(|socket, bytes| {
                mark(format!("socket data {}", bytes.escape_ascii()));
                socket.write_then("pong", |_| mark("socket wrote"));
            });
        });
        server.on_close(|_| mark("server close"));
        let client = mark_events("client", net::connect(path));
        client.on_connect(|_| mark("connect")).on_finish(|_| mark("client finish"));
        client.write_then("ping", |_| mark("client wrote"));
        client.on_data(|client, bytes| {
            mark(format!("client data {}", bytes.escape_ascii()));
            client.end();
        });
        mark("main");
    });
}

#[test]
fn broken_pipe() {
    like_node("unix-broken-pipe", |path| {
        let client = Rc::new(OnceCell::<Socket>::new());
        let connected = client.clone();
        serve_one(path, move |socket| {
            let client = *connected.get().unwrap();
            mark_events("socket", socket);
            set_immediate(move || {
                socket.destroy();
                client.write_then("a", |it| mark(format!("write {}", code(&it.unwrap_err()))));
            });
        });
        client.set(mark_events("client", net::connect(path))).unwrap();
    });
}

#[test]
fn idle_timeout() {
    const LIMIT: Duration = Duration::from_millis(5);
    like_node("idle-timeout", |path| {
        serve_one(path, |socket| {
            let mut count = 0;
            set_timeout(LIMIT, || mark("timer before"));
            socket.set_idle_timeout(Some(LIMIT)).on_timeout(move |socket| {
                count += 1;
                mark(format!("timeout {count}"));
                match count {
                    1 => _ = set_immediate(move || _ = socket.write("a")),
                    _ => socket.destroy(),
                }
            });
            set_timeout(LIMIT, || mark("timer after"));
            socket.on_close(|_, _| mark("close"));
            mark("connection");
            block(10);
        });
        net::connect(path).resume();
    });
}

#[test]
fn input_puts_off_the_idle_timeout() {
    let closed = Rc::new(OnceCell::new());
    let main = || {
        let closed = closed.clone();
        let (path, start) = (Path::new("s"), EventLoop::current().now());
        serve_one(path, move |socket| {
            let closed = closed.clone();
            socket.set_idle_timeout(Some(Duration::from_secs(2))).on_timeout(move |socket| {
                assert_eq!((EventLoop::current().now() - start).as_secs_f32().round(), 3.0);
                socket.destroy();
            });
            socket.on_close(move |_, _| closed.set(()).unwrap()).resume();
        });
        let client = net::connect(path);
        set_timeout(Duration::from_secs(1), move || _ = client.write("a"));
    };
    EventLoop::simulated().run_main(main).unwrap();
    assert!(closed.get().is_some());
}
