//! Child processes.

use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

use futures_util::AsyncWriteExt;
use phaseloop::child_process::{self, AsyncChild};
use phaseloop::process::Signal;
use phaseloop::{set_timeout, spawn, timeout};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::support::*;

fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script]).stdin(Stdio::piped()).stdout(Stdio::piped());
    command
}

/// A zombie exists too.
fn exists(pid: u32) -> bool {
    Path::new(&format!("/proc/{pid}")).exists()
}

pub fn paused_output_holds_back_the_input_and_nothing_is_lost() {
    let events = run(|| {
        let child = child_process::spawn(&mut shell("exec cat")).unwrap();
        let (input, output) = (child.stdin().unwrap(), expect_pattern(child.stdout().unwrap()));
        output.pause();
        input.write_then(pattern(HUGE), log_result);
        input.on_error(|_, error| log_error(error)).end();
        set_timeout(SHORT, move || {
            log("resume");
            output.resume();
        });
        child.on_close(|child, status| log(status.unwrap().success() && !exists(child.id())));
    });
    assert_eq!(events, format!("resume ok {HUGE} true"));
}

pub fn a_task_is_held_back_by_a_child_and_nothing_is_lost() {
    run_task(async {
        let child = AsyncChild::spawn(&mut shell("exec cat"))?;
        let (mut input, mut output) = (child.take_stdin().unwrap(), Vec::new());
        let mut writing = spawn(async move { input.write_all(&pattern(HUGE)).await });
        assert!(timeout(SHORT, &mut writing).await.is_err());
        futures_util::io::copy(child.take_stdout().unwrap(), &mut output).await?;
        assert!(output == pattern(HUGE) && child.wait().await?.success());
        writing.await
    });
}

pub fn a_killed_child_answers_its_writes_and_closes_once() {
    let events = run(|| {
        let child = child_process::spawn(&mut shell("exec sleep 60")).unwrap();
        child.stdin().unwrap().write_then(pattern(HUGE), |result| assert!(result.is_err()));
        child.on_exit(|child, status| {
            log(status.unwrap().signal().unwrap());
            child.kill(Signal::KILL).unwrap();
        });
        child.on_close(|_, _| log("close")).kill(Signal::TERM).unwrap();
    });
    assert_eq!(events, "15 close");
    run_task(async {
        let child = AsyncChild::spawn(&mut shell("exec sleep 60"))?;
        assert!(timeout(SHORT, child.wait()).await.is_err());
        child.kill(Signal::KILL)?;
        assert_eq!([child.wait().await?.signal(), child.wait().await?.signal()], [Some(9); 2]);
        child.kill(Signal::KILL)
    });
}

pub fn output_that_nobody_reads_does_not_hold_up_the_close() {
    let events = run(|| {
        for _ in 0..20 {
            let child = child_process::spawn(&mut shell("echo unread; exit 3")).unwrap();
            child.on_close(|_, status| log(status.unwrap().code().unwrap()));
        }
    });
    assert_eq!(events, ["3"; 20].join(" "));
}

pub fn a_child_that_outlives_its_loop_leaves_no_zombie() {
    let (reader, writer) = std::io::pipe().unwrap();
    let pids = run(|| {
        let mut cat = Command::new("cat");
        log(child_process::spawn(cat.stdin(reader)).unwrap().unref().id());
        log(AsyncChild::spawn(&mut cat).unwrap().id());
    });
    let pids = Vec::from_iter(pids.split(' ').map(|pid| pid.parse().unwrap()));
    assert!(pids.iter().all(|&pid| exists(pid)));
    drop(writer);
    wait_until("both are reaped", || !pids.iter().any(|&pid| exists(pid)));
}

pub fn the_child_of_other_code_keeps_its_status() {
    let mut other = shell("exit 7").spawn().unwrap();
    wait_until("it has ended", || is_zombie(other.id()));
    run_task(async { AsyncChild::spawn(&mut shell("exit"))?.wait().await.map(drop) });
    assert_eq!(other.wait().unwrap().code(), Some(7));
}

pub fn out_of_descriptors_a_child_is_started_whole_or_not_at_all() {
    setrlimit(Resource::Nofile, Rlimit { current: Some(32), ..getrlimit(Resource::Nofile) })
        .unwrap();
    run_task(async {
        let mut taken = Vec::from_iter(std::iter::from_fn(|| File::open("/dev/null").ok()));
        // Had it been tried, this would be `NotFound`.
        let error = AsyncChild::spawn(&mut Command::new("/no/such/program")).unwrap_err();
        assert_eq!(error.raw_os_error(), Some(rustix::io::Errno::MFILE.raw_os_error()));
        let child = loop {
            match AsyncChild::spawn(&mut shell("exit")) {
                Ok(child) => break child,
                Err(_) => drop(taken.pop().unwrap()),
            }
        };
        drop(taken);
        child.wait().await.map(drop)
    });
    let left = rustix::process::wait(rustix::process::WaitOptions::NOHANG);
    assert_eq!(left.unwrap_err(), rustix::io::Errno::CHILD);
}
