//! The limits and signal settings that the command inherits, and files that take part of a write.

use std::process::Command;

use crate::support::{Folder, Ran, phaseloop};

/// Runs a line of shell beside `app.js`, with the command as `$0`.
fn shell(line: &str, source: &str) -> Ran {
    let folder = Folder::new().with("app.js", source);
    let mut shell = Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_phaseloop")]).current_dir(folder.path(""));
    Ran::of(&mut shell)
}

#[test]
fn every_form_of_write_gives_the_count_that_a_full_pipe_took() {
    let source = "
        const fs = require('fs'), { promisify } = require('util');
        const bytes = Buffer.alloc(4 << 20);
        fs.promises.open('pipe', fs.constants.O_RDWR | fs.constants.O_NONBLOCK).then(async (file) => {
          for (const write of [
            () => fs.writeSync(file.fd, bytes),
            () => fs.writeSync(file.fd, bytes.toString()),
            () => fs.writevSync(file.fd, [bytes, bytes]),
            () => promisify(fs.write)(file.fd, bytes),
            () => promisify(fs.writev)(file.fd, [bytes]),
            () => file.write(bytes),
            () => file.writev([bytes]),
            () => fs.writeFileSync(file.fd, bytes),
            () => file.writeFile(bytes),
            () => fs.writeSync(file.fd, bytes) + fs.writeSync(file.fd, bytes),
          ]) {
            const result = await Promise.try(write).catch((error) => error.code);
            const arrived = fs.readSync(file.fd, bytes);
            console.log((result.bytesWritten ?? result) === arrived || result);
          }
        });";
    let ran = shell("mkfifo pipe && $0 app.js", source);
    assert_eq!(ran.stdout, "true\n".repeat(7) + &"EAGAIN\n".repeat(3), "{ran:?}");
}

#[test]
fn a_write_past_the_size_limit_is_cut_short_and_the_next_one_fails() {
    let source = "
        const fs = require('fs');
        const bytes = Buffer.alloc(100_000);
        for (const fd of [fs.openSync('file', 'w'), 1]) {
          console.error(fs.writeSync(fd, bytes) === fs.fstatSync(fd).size);
          try { fs.writeSync(fd, bytes) } catch (error) { console.error(error.code) }
        }
        try { fs.writeFileSync('whole', bytes) } catch (error) { console.error(error.code) }
        try { fs.copyFileSync(process.execPath, 'copy') } catch (error) { console.error(error.code) }
        const stream = fs.createWriteStream('streamed').end(bytes);
        stream.on('error', (error) => console.error(error.code, stream.bytesWritten > 0));";
    let ran = shell("ulimit -f 8; $0 app.js > out", source);
    let expected = "true\nEFBIG\ntrue\nEFBIG\nEFBIG\nEFBIG\nEFBIG true\n";
    assert_eq!((ran.exit, ran.stderr.as_str()), (0, expected));
}

#[test]
fn the_soft_limit_on_open_files_is_raised_to_the_hard_one() {
    let source = "
        let count = 0;
        try { for (;; count++) require('fs').openSync(__filename) } catch (error) {
          console.log(error.code, count > 200 && count < 256);
        }";
    assert_eq!(shell("ulimit -n 256; ulimit -Sn 64; $0 app.js", source).stdout, "EMFILE true\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_that_the_parent_blocked_is_heard() {
    let source = "
        const deadline = setTimeout(() => {}, 10_000);
        process.on('SIGTERM', () => (console.log('heard'), clearTimeout(deadline)));
        process.kill(process.pid, 'SIGTERM');";
    assert_eq!(shell("env --block-signal=TERM $0 app.js", source).stdout, "heard\n");
}

#[test]
fn a_signal_that_the_parent_ignored_ends_the_script() {
    let source = "process.kill(process.pid, 'SIGHUP'); setTimeout(() => {}, 10_000)";
    assert_eq!(shell("trap '' HUP; $0 app.js; echo $?", source).stdout, "129\n");
}

#[test]
#[cfg(can_hunt)]
fn hunt_hands_on_the_limits_and_signals_that_it_was_given() {
    let look = "grep -hE 'SigBlk|SigIgn|file size|open files' /proc/self/status /proc/self/limits";
    let line = format!(
        "ulimit -Sf 1000000000 && ulimit -Sn 200 || exit
        given='env --default-signal --block-signal=USR2 --ignore-signal=HUP'
        $given bash -c \"{look} > direct\"
        $given $0 hunt -- bash -c \"{look} > hunted\"
        # glibc's posix_spawn leaves its own two signals ignored.
        sed -i '/SigIgn/s/000000018/000000000/' direct hunted
        diff direct hunted"
    );
    let ran = shell(&line, "");
    assert_eq!(ran.exit, 0, "{ran:?}");
}

#[test]
fn a_worker_that_reaches_the_heap_limit_ends_alone() {
    let source = "
        const { Worker } = require('worker_threads');
        for (const filler of ['a.push({})', 'a.push(Buffer.alloc(1e6))', 'new ArrayBuffer(1e9)']) {
          new Worker(`for (a = [];;) try { ${filler} } catch { console.log('caught') }`, { eval: true })
            .on('error', (error) => console.log(error.code))
            .on('exit', console.log);
        }";
    let ran = phaseloop(&["run", "--max-heap", "8"], source);
    assert_eq!((ran.exit, ran.stdout), (0, "ERR_WORKER_OUT_OF_MEMORY\n1\n".repeat(3)));
}
