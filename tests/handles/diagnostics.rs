//! How each handle shows in the answer to "why is it still running?".

use std::io;
use std::os::unix::net::UnixStream as StdStream;
use std::panic::Location;
use std::process::{Command, Stdio};
use std::task::{Context, Waker};
use std::time::Duration;

use futures_util::AsyncReadExt;
use phaseloop::child_process::{self, AsyncChild};
use phaseloop::fd::{self, AsyncFd, Interest, Pipe};
use phaseloop::process::{self, Signal};
use phaseloop::trace::{Diagnostics, DiagnosticsHandle};
use phaseloop::{EventLoop, dgram, net, sleep, spawn};
use tracing_subscriber::prelude::*;

use crate::pair::alone;
use crate::stdin::with_stdin;
use crate::subscriber::scoped_dispatch;
use crate::support::ANY_PORT;

struct Probe(DiagnosticsHandle);

impl Probe {
    async fn holders(&self) -> Vec<String> {
        sleep(Duration::from_millis(1)).await;
        let report = self.0.why_running();
        let items = report.lines().filter_map(|line| line.strip_prefix("phaseloop:   "));
        items.map(String::from).collect()
    }

    async fn expect_nothing(&self) {
        assert_eq!(self.holders().await, [""; 0]);
        assert!(!EventLoop::current().is_alive());
    }

    /// Checks that `name` alone keeps the loop alive, and comes from `lines_up` above this call.
    #[track_caller]
    fn expect_only(&self, name: &str, lines_up: u32) -> impl Future<Output = ()> {
        let expected = format!("{name} from {}:{}", file!(), Location::caller().line() - lines_up);
        async move { assert_eq!(self.holders().await, [expected]) }
    }

    /// Like `expect_only`, and checks that it does so only while it is referenced.
    #[track_caller]
    fn expect(&self, name: &str, lines_up: u32, set_ref: impl Fn(bool)) -> impl Future {
        let (before, after) = (self.expect_only(name, lines_up), self.expect_only(name, lines_up));
        async move {
            before.await;
            set_ref(false);
            self.expect_nothing().await;
            set_ref(true);
            after.await;
        }
    }
}

/// Also checks that nothing is listed once `test` has closed its handles and the loop has run dry.
fn diagnose(test: impl AsyncFnOnce(&Probe) -> io::Result<()> + 'static) {
    let _turn = alone();
    let layer = Diagnostics::builder().writer(io::sink()).build().unwrap();
    let probe = Probe(layer.handle());
    let (finish, finished) = std::sync::mpsc::channel();
    let main = async move {
        test(&probe).await.unwrap();
        while EventLoop::current().is_alive() {
            sleep(Duration::from_millis(1)).await;
        }
        probe.expect_nothing().await;
        finish.send(()).unwrap();
    };
    let dispatch = scoped_dispatch(tracing_subscriber::registry().with(layer));
    // Not `block_on`, which keeps the loop alive itself.
    tracing::dispatcher::with_default(&dispatch, || phaseloop::run(|| _ = spawn(main))).unwrap();
    assert!(finished.try_recv().is_ok(), "the loop ended early");
}

/// Polls `future` once, so that it waits for as long as the result is kept.
fn waiting<F: Future>(future: F) -> impl Sized {
    let mut future = Box::pin(future);
    assert!(future.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    future
}

fn sleeper() -> Command {
    let mut command = Command::new("sleep");
    command.arg("60").stdout(Stdio::null()).stderr(Stdio::null());
    command
}

#[test]
fn unix_sockets() {
    diagnose(async |probe| {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("s");
        let server = net::create_server(|socket| _ = socket.unref()).listen(&*path);
        probe.expect("connection", 1, |it| server.set_ref(it)).await;
        server.unref();
        let client = net::connect(&*path).set_idle_timeout(Some(Duration::from_secs(60)));
        probe.expect("read data", 1, |it| client.set_ref(it)).await;
        client.destroy();
        server.close();
        Ok(())
    });
}

#[test]
fn async_unix_sockets() {
    diagnose(async |probe| {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("s");
        let mut listener = net::UnixListener::bind(&path).await?;
        let accepting = waiting(listener.accept());
        probe.expect_only("connection", 2).await;
        drop(accepting);
        listener.set_ref(false);
        let accepting = waiting(listener.accept());
        probe.expect_nothing().await;
        drop(accepting);

        let mut stream = net::UnixStream::connect(&path).await?;
        let reading = waiting(async { stream.read(&mut [0]).await });
        probe.expect_only("read data", 2).await;
        drop(reading);
        stream.set_ref(false);
        let _reading = waiting(async { stream.read(&mut [0]).await });
        probe.expect_nothing().await;
        Ok(())
    });
}

#[test]
fn udp() {
    diagnose(async |probe| {
        let socket = dgram::bind(ANY_PORT).on_message(|_, _| {});
        probe.expect("datagram message", 1, |it| socket.set_ref(it)).await;
        socket.send_to("a", socket.local_addr()?);
        probe.expect("datagram message", 3, |it| socket.set_ref(it)).await;
        socket.close();

        let socket = dgram::UdpSocket::bind(ANY_PORT).await?;
        let _receiving = waiting(async { socket.receive(&mut [0]).await.map(drop) });
        probe.expect("datagram message", 2, |it| socket.set_ref(it)).await;
        Ok(())
    });
}

#[test]
fn children() {
    diagnose(async |probe| {
        let child = child_process::spawn(sleeper().stdout(Stdio::piped()))?;
        child.stdout().unwrap().unref();
        probe.expect("child sleep", 2, |it| child.set_ref(it)).await;
        child.unref().stdout().unwrap().set_ref(true);
        probe.expect("read data", 4, |it| child.stdout().unwrap().set_ref(it)).await;
        child.set_ref(true);
        child.kill(Signal::KILL)
    });
}

#[test]
fn async_children() {
    diagnose(async |probe| {
        let child = AsyncChild::spawn(&mut sleeper())?;
        let _waiting = waiting(child.wait());
        probe.expect("child sleep", 2, |it| child.set_ref(it)).await;
        child.kill(Signal::KILL)?;
        child.wait().await.map(drop)
    });
}

#[test]
fn watchers() {
    diagnose(async |probe| {
        let (ours, _peer) = StdStream::pair()?;
        let watcher = fd::watch(&ours, Interest::WRITABLE, |_, _| {})?;
        probe.expect("descriptor", 1, |it| watcher.set_ref(it)).await;
        watcher.stop();

        let fd = AsyncFd::new(ours)?;
        fd.writable().await?;
        let _reading = waiting(fd.readable());
        probe.expect("descriptor", 3, |it| fd.set_ref(it)).await;
        Ok(())
    });
}

#[test]
fn standard_input() {
    let (reader, _writer) = io::pipe().unwrap();
    let test = async |probe: &Probe| {
        let stdin = process::stdin()?.on_data(|_, _| {});
        probe.expect("read data", 1, |it| stdin.set_ref(it)).await;
        stdin.pause();
        probe.expect_nothing().await;
        stdin.destroy();

        let mut stdin = Pipe::stdin()?;
        let _reading = waiting(async { stdin.read(&mut [0]).await });
        probe.expect_only("read data", 2).await;
        Ok(())
    };
    with_stdin(|| reader, || diagnose(test));
}
