//! Keeps a command running until it succeeds.
//!
//!     cargo run --example supervisor sh -c 'echo trying; exit 1'
//!
//! It relays the child's output line by line, and restarts the child with backoff when it fails. It
//! passes SIGTERM and SIGINT on, and then exits with 0 once the child has ended.

use std::cell::{Cell, RefCell};
use std::ffi::OsString;
use std::io::{self, Write};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::rc::Rc;
use std::time::{Duration, Instant};

use futures_util::io::{AsyncBufReadExt, AsyncReadExt, BufReader};
use phaseloop::child_process::AsyncChild;
use phaseloop::fd::Pipe;
use phaseloop::process::{self, Signal};
use phaseloop::{Promise, block_on, timeout, try_spawn};

const FIRST_BACKOFF: Duration = Duration::from_millis(100);
/// A child that has run for longer than this gets the first backoff again.
const LONGEST_BACKOFF: Duration = Duration::from_secs(30);
/// A process that the child leaves behind may keep its pipes open for ever.
const TIME_FOR_LAST_OUTPUT: Duration = Duration::from_secs(1);
/// A longer line is split, so that memory stays bounded.
const LONGEST_LINE: u64 = 1 << 20;

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let Some(program) = arguments.first().cloned() else {
        eprintln!("usage: supervisor COMMAND…");
        return ExitCode::from(2);
    };
    match block_on(supervise(arguments)).and_then(|result| Ok(result?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("supervisor: cannot run {}: {error}", program.display());
            ExitCode::FAILURE
        }
    }
}

async fn supervise(arguments: Vec<OsString>) -> io::Result<()> {
    let mut command = Command::new(&arguments[0]);
    command.args(&arguments[1..]).stdout(Stdio::piped()).stderr(Stdio::piped());

    let (stop_requested, request_stop) = Promise::<()>::with_resolvers();
    let is_stopping = Rc::new(Cell::new(false));
    let mut backoff = FIRST_BACKOFF;
    let current_child = Rc::new(RefCell::new(None::<Rc<AsyncChild>>));
    for signal in [Signal::TERM, Signal::INT] {
        let (request_stop, is_stopping) = (request_stop.clone(), Rc::clone(&is_stopping));
        let current_child = Rc::clone(&current_child);
        process::on_signal(signal, move |_| {
            is_stopping.set(true);
            request_stop.resolve(());
            if let Some(child) = &*current_child.borrow()
                && let Err(error) = child.kill(signal)
            {
                eprintln!("supervisor: cannot pass the signal on: {error}");
            }
        })?;
    }

    loop {
        let (child, started) = (Rc::new(AsyncChild::spawn(&mut command)?), Instant::now());
        current_child.replace(Some(Rc::clone(&child)));
        let status = relay_until_exit(&child).await?;
        if status.success() || is_stopping.get() {
            return Ok(());
        }
        if started.elapsed() > LONGEST_BACKOFF {
            backoff = FIRST_BACKOFF;
        }
        let _ = writeln!(io::stderr(), "supervisor: {status}; restarting in {backoff:?}");
        if timeout(backoff, stop_requested.clone()).await.is_ok() {
            return Ok(());
        }
        backoff = LONGEST_BACKOFF.min(2 * backoff);
    }
}

async fn relay_until_exit(child: &AsyncChild) -> io::Result<ExitStatus> {
    let relays = [
        try_spawn(relay_lines(child.take_stdout().expect("it is piped"), io::stdout())),
        try_spawn(relay_lines(child.take_stderr().expect("it is piped"), io::stderr())),
    ];
    let status = child.wait().await?;
    for mut relay in relays {
        match timeout(TIME_FOR_LAST_OUTPUT, &mut relay).await {
            Ok(relayed) => relayed?,
            Err(_) => relay.abort(),
        }
    }
    Ok(status)
}

async fn relay_lines(from: Pipe, mut to: impl Write) -> io::Result<()> {
    let (mut from, mut line) = (BufReader::new(from), Vec::new());
    while (&mut from).take(LONGEST_LINE).read_until(b'\n', &mut line).await? > 0 {
        if !line.ends_with(b"\n") {
            line.push(b'\n');
        }
        // If our own output is closed, the child should still be kept running.
        let _ = to.write_all(&line);
        line.clear();
    }
    Ok(())
}
