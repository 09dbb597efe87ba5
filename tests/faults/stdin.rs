//! Standard input, whatever it is.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::fd::OwnedFd;
use std::thread;

use futures_util::{AsyncReadExt, AsyncWriteExt};
use phaseloop::fd::Pipe;
use phaseloop::{process, set_timeout, timeout};
use rustix::fs::{OFlags, fcntl_getfl};

use crate::support::*;

const LENGTH: usize = 1 << 20;

fn set_stdin(fd: impl Into<OwnedFd>) {
    rustix::stdio::dup2_stdin(fd.into()).unwrap();
}

fn assert_blocking() {
    assert!(!fcntl_getfl(io::stdin()).unwrap().contains(OFlags::NONBLOCK));
}

/// Reads a new input with callbacks, and another with a task.
fn assert_reads(length: usize, new_input: impl Fn() -> OwnedFd) {
    set_stdin(new_input());
    let events = run(|| {
        expect_pattern(process::stdin().unwrap()).on_close(|_, had_error| log(had_error));
        assert_blocking();
    });
    assert_eq!(events, format!("{length} false"));
    set_stdin(new_input());
    run_task(async move {
        let mut bytes = Vec::new();
        futures_util::io::copy(Pipe::stdin()?, &mut bytes).await?;
        assert!(bytes == pattern(length));
        Ok(())
    });
    assert_blocking();
}

pub fn a_pipe_a_file_and_dev_null_are_read_to_their_end() {
    assert_reads(LENGTH, || {
        let (reader, mut writer) = io::pipe().unwrap();
        thread::spawn(move || writer.write_all(&pattern(LENGTH)).unwrap());
        reader.into()
    });
    assert_reads(LENGTH, || {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&pattern(LENGTH)).and_then(|()| file.rewind()).unwrap();
        file.into()
    });
    assert_reads(0, || File::open("/dev/null").unwrap().into());
}

pub fn lines_typed_ahead_on_a_terminal_all_arrive() {
    let (mut keyboard, terminal) = terminal();
    set_stdin(terminal);
    keyboard.write_all(b"one\ntwo\n\x04").unwrap();
    let events = run(|| {
        let stdin = process::stdin().unwrap().on_end(|_| log("end"));
        stdin.on_data(|_, line| log(String::from_utf8_lossy(line).trim()));
        assert_blocking();
    });
    assert_eq!(events, "one two end");
}

pub fn a_silent_input_blocks_nothing_and_a_pause_lets_the_loop_end() {
    let ((_keyboard, terminal), (reader, _writer)) = (terminal(), io::pipe().unwrap());
    for input in [OwnedFd::from(terminal), reader.into()] {
        set_stdin(input);
        let events = run(|| {
            process::stdin().unwrap();
            let flowing = process::stdin().unwrap().on_data(|_, _| log("data"));
            set_timeout(SHORT, move || flowing.pause());
        });
        assert_eq!(events, "");
        run_task(async {
            assert!(timeout(SHORT, Pipe::stdin()?.read(&mut [0])).await.is_err());
            Ok(())
        });
    }
}

pub fn a_read_from_a_closed_terminal_fails() {
    let (_keyboard, terminal) = terminal();
    run_task(async {
        let mut terminal = Pipe::from_std(terminal)?;
        terminal.close().await?;
        assert!(terminal.read(&mut [0]).await.is_err());
        Ok(())
    });
}
