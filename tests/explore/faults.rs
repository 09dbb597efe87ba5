//! What each fault can do, and no more.

use std::collections::BTreeSet;
use std::io;
use std::time::Duration;

use futures_util::{AsyncReadExt, AsyncWriteExt};
use phaseloop::explore::{Explorer, Fault, Log, Report, TokenError, replay, replay_with_recovery};
use phaseloop::fs::{OpenOptions, promises as fs};
use phaseloop::net::{TcpListener, TcpStream};
use phaseloop::{process, set_immediate, spawn, try_spawn};

fn with(faults: &[Fault], places: usize) -> Explorer {
    Explorer::new().jitter(Duration::ZERO).delays(places).faults(faults)
}

#[track_caller]
fn assert_outputs(report: &Report, expected: &[&str]) {
    assert!(
        report.is_complete() && report.outcomes().iter().all(|it| it.exit_code() == Some(0)),
        "{report}"
    );
    let found = BTreeSet::from_iter(
        report.outcomes().iter().map(|it| it.output().trim_end().replace('\n', " ")),
    );
    assert_eq!(found, BTreeSet::from_iter(expected.iter().map(|it| it.to_string())), "{report}");
}

fn cause_of<'a>(report: &'a Report, output: &str) -> &'a str {
    report.outcomes().iter().find(|it| it.output() == output).unwrap().because().last().unwrap()
}

fn kind<T>(result: io::Result<T>) -> String {
    let name = |error: io::Error| {
        if error.to_string().contains("Input/output") {
            "EIO".into()
        } else {
            format!("{:?}", error.kind())
        }
    };
    result.map_or_else(name, |_| "ok".into())
}

async fn connected() -> io::Result<(TcpStream, TcpStream)> {
    let mut listener = TcpListener::bind("127.0.0.1:7000").await?;
    Ok((TcpStream::connect("127.0.0.1:7000").await?, listener.accept().await))
}

fn appending() -> OpenOptions {
    OpenOptions::new().append(true).create(true)
}

async fn sync(path: &str) -> io::Result<()> {
    fs::open(path, OpenOptions::new().read(true)).await?.sync_all().await
}

/// Logs each of the files that exists, with its contents.
fn show(paths: &'static [&str]) -> impl Fn(Log, ()) {
    move |log, ()| {
        spawn(async move {
            for path in paths {
                fs::read(path)
                    .await
                    .iter()
                    .for_each(|it| log.line(format!("{path}={}", it.escape_ascii())));
            }
        });
    }
}

fn send_abc(log: Log) {
    try_spawn(async move {
        let (mut client, mut server) = connected().await?;
        let taken = client.write(b"abc").await?;
        client.write_all(&b"abc"[taken..]).await?;
        drop(client);
        let mut buffer = [0; 8];
        log.line(taken);
        while let count @ 1.. = server.read(&mut buffer).await? {
            log.line(buffer[..count].escape_ascii());
        }
        io::Result::Ok(())
    });
}

#[test]
fn short_reads_cut_anywhere_and_lose_nothing() {
    let report = with(&[Fault::ShortRead], 2).explore(send_abc);
    assert_outputs(&report, &["3 abc", "3 a bc", "3 ab c", "3 a b c"]);
}

#[test]
fn a_short_write_takes_a_part_and_the_rest_follows() {
    let report = with(&[Fault::ShortWrite], 1).explore(send_abc);
    assert_outputs(&report, &["3 abc", "1 abc", "2 abc"]);
    assert_eq!(cause_of(&report, "2\nabc\n"), "a write to 127.0.0.1:7000 is short: 2 of 3 bytes");
}

#[test]
fn a_long_read_is_cut_in_64_places_with_both_ends_among_them() {
    let report = with(&[Fault::ShortRead], 1).explore(|log| {
        try_spawn(async move {
            let (mut client, mut server) = connected().await?;
            client.write_all(&[0; 1000]).await?;
            server.read(&mut [0; 1000]).await.map(|count| log.line(count))
        });
    });
    let counts = BTreeSet::from_iter(
        report.outcomes().iter().map(|it| it.output().trim().parse::<u32>().unwrap()),
    );
    assert_eq!(counts.len(), 64 + 1);
    assert!((1..=16).chain(984..=1000).all(|count| counts.contains(&count)), "{counts:?}");
}

#[test]
fn a_reset_can_lose_a_write_that_seemed_to_succeed() {
    let report = with(&[Fault::ConnectionReset], 1).explore(|log| {
        try_spawn(async move {
            let (mut client, mut server) = connected().await?;
            log.line(kind(client.write_all(b"abc").await));
            log.line(kind(server.read_exact(&mut [0; 3]).await));
            io::Result::Ok(())
        });
    });
    assert_outputs(&report, &["ok ok", "ConnectionReset ConnectionReset", "ok ConnectionReset"]);
    let cause = cause_of(&report, "ok\nConnectionReset\n");
    assert_eq!(cause, "the connection to 127.0.0.1:40000 is reset as 127.0.0.1:7000 reads");
}

fn append_twice(log: Log) {
    try_spawn(async move {
        let file = fs::open("f", appending()).await?;
        log.line(kind(file.append("abcd").await));
        log.line(kind(file.append("e").await));
        fs::read_to_string("f").await.map(|text| log.line(format!("[{text}]")))
    });
}

#[test]
fn a_full_disk_may_take_part_of_a_write_and_stays_full() {
    let report = with(&[Fault::DiskFull], 2).explore(append_twice);
    let expected = [
        "ok ok [abcde]",
        "ok StorageFull [abcd]",
        "StorageFull StorageFull [ab]",
        "StorageFull StorageFull []",
    ];
    assert_outputs(&report, &expected);
    let cause = cause_of(&report, "StorageFull\nStorageFull\n[ab]\n");
    assert_eq!(cause, "the disk is full after 2 of the 4 bytes of a write to 'f'");
}

#[test]
fn a_failed_write_writes_nothing_and_the_next_can_succeed() {
    let report = with(&[Fault::FailedWrite], 1).explore(append_twice);
    assert_outputs(&report, &["ok ok [abcde]", "EIO ok [e]", "ok EIO [abcd]"]);
}

#[test]
fn trying_a_failed_sync_again_does_not_save_the_data() {
    let main = |log: Log| {
        try_spawn(async move {
            let file = fs::open("f", appending()).await?;
            let _ = sync(".").await;
            file.append("a").await?;
            if file.sync_data().await.is_err() && file.sync_data().await.is_ok() {
                log.line("synced at last");
            }
            io::Result::Ok(())
        });
    };
    let report =
        with(&[Fault::FailedSync, Fault::Crash], 2).explore_with_recovery(main, show(&["f"]));
    let lost = report.outcomes().iter().find(|it| it.output() == "synced at last\nf=\n").unwrap();
    assert_eq!(lost.because()[0], "a sync of 'f' fails with EIO");
}

#[test]
fn a_crash_keeps_what_was_synced_and_the_rest_up_to_any_byte() {
    let main = |log: Log| {
        try_spawn(async move {
            let file = fs::open("f", OpenOptions::new().write(true).create(true)).await?;
            file.write_at(0, "ab").await?;
            file.sync_data().await?;
            sync(".").await?;
            log.line("synced");
            file.write_at(1, "XY").await?;
            file.set_len(1).await
        });
    };
    let report = with(&[Fault::Crash], 2).explore_with_recovery(main, show(&["f"]));
    let after_sync = ["synced f=ab", "synced f=aX", "synced f=aXY", "synced f=a"];
    assert_outputs(&report, &[&["", "f=", "f=ab"], &after_sync[..]].concat());
}

#[test]
fn a_rename_lasts_whole_or_not_at_all_and_real_files_come_back() {
    let folder = tempfile::tempdir().unwrap();
    let [from, to] = ["from", "to"].map(|name| folder.path().join(name));
    std::fs::write(&from, "1").unwrap();
    std::fs::write(&to, "2").unwrap();
    let main = |log: Log| {
        let (from, to) = (from.clone(), to.clone());
        try_spawn(async move {
            fs::rename(from, &to).await?;
            fs::write(to, "").await.map(|()| log.line("done"))
        });
    };
    let recover = |log: Log, ()| {
        let paths = [from.clone(), to.clone()];
        spawn(async move {
            for path in paths {
                log.line(fs::read_to_string(path).await.map_or("-".into(), |it| format!("[{it}]")));
            }
        });
    };
    let report = with(&[Fault::Crash], 3).explore_with_recovery(main, recover);
    let states = ["[1] [2]", "- [1]", "[] [2]", "- []"];
    let when_done = states.map(|state| format!("done {state}"));
    assert_outputs(&report, &[states, when_done.each_ref().map(String::as_str)].concat());
    let cause = cause_of(&report, "done\n-\n[1]\n");
    assert!(cause.contains("up to the renaming of 'from' to 'to' reach the disk"), "{cause}");
    assert_eq!([&from, &to].map(|path| std::fs::read_to_string(path).unwrap()), ["1", "2"]);
}

#[test]
fn a_synced_file_is_lost_with_a_folder_whose_own_name_was_not_synced() {
    let main = |log: Log| {
        try_spawn(async move {
            fs::create_dir_all("new").await?;
            fs::write("new/f", "a").await?;
            sync("new/f").await?;
            sync("new").await.map(|()| log.line("synced"))
        });
    };
    let report = with(&[Fault::Crash], 1).explore_with_recovery(main, show(&["new/f"]));
    assert!(cause_of(&report, "synced\n").contains("the power fails"), "{report}");
}

#[test]
fn a_crash_runs_no_exit_listener_and_leaves_no_stray_task() {
    let main = |log: Log| {
        process::on_exit(log.later("exit"));
        spawn(async move { fs::metadata(".").await.map(|_| log.line("stat")) });
    };
    let report = with(&[Fault::Crash], 1).explore_with_recovery(main, |log, ()| log.line("again"));
    assert_outputs(&report, &["stat exit again", "again"]);
    assert!(report.outcomes().iter().all(|it| it.stray_tasks().is_empty()), "{report}");
}

#[test]
fn a_recovery_that_never_ends_is_named() {
    fn spin() {
        set_immediate(spin);
    }
    let report = Explorer::new().max_callbacks(100).explore_with_recovery(|_| {}, |_, ()| spin());
    assert!(
        report.to_string().contains("the recovery had not ended after 100 callbacks"),
        "{report}"
    );
}

#[test]
#[should_panic(expected = "`Fault::Crash` needs `explore_with_recovery`")]
fn a_crash_with_no_recovery_is_refused() {
    with(Fault::ALL, 1).explore(|_| {});
}

#[test]
fn only_a_search_with_faults_has_tokens_of_version_3() {
    let token = |faults| with(faults, 1).explore(|_| {}).outcomes()[0].replay_token().to_owned();
    assert!(token(&[]).starts_with("v2-") && token(&[Fault::DiskFull]).starts_with("v3-"));
}

#[test]
fn stored_tokens_with_faults_keep_replaying() {
    assert_eq!(replay("v3-00000002084a1o8", send_abc).unwrap().output(), "2\nabc\n");
    for (token, output) in [
        ("v3-0000003v0o40k10e0g8gg3fs", "EIO\nEIO\nf=ab\n"),
        ("v3-0000003v1c21k10r0ge0piks", "ok\nStorageFull\n[abcd]\nf=abc\n"),
    ] {
        let outcome = replay_with_recovery(token, append_twice, show(&["f"])).unwrap();
        assert_eq!(outcome.output(), output);
        assert_eq!(replay(token, append_twice).unwrap_err(), TokenError::OtherProgram);
    }
}
