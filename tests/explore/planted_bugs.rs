//! Four bugs that no delay shows. Each is found with its fault on, replays, and passes once fixed.

use std::cell::Cell;
use std::io;
use std::rc::Rc;

use futures_util::{AsyncReadExt, AsyncWriteExt};
use phaseloop::explore::{Explorer, Fault, Log, Outcome, Report, replay, replay_with_recovery};
use phaseloop::fs::{OpenOptions, promises as fs};
use phaseloop::net::{TcpListener, TcpStream};
use phaseloop::try_spawn;

type Acknowledged = Rc<Cell<bool>>;

#[track_caller]
fn failure(report: &Report) -> &Outcome {
    report
        .outcomes()
        .iter()
        .find(|it| it.exit_code() == Some(101))
        .unwrap_or_else(|| panic!("{report}"))
}

async fn sync_folder() -> io::Result<()> {
    fs::open(".", OpenOptions::new().read(true)).await?.sync_all().await
}

async fn new_log() -> io::Result<fs::File> {
    let file = fs::open("log", OpenOptions::new().append(true).create(true)).await?;
    sync_folder().await.map(|()| file)
}

fn start(work: impl AsyncFnOnce(Acknowledged) -> io::Result<()> + 'static) -> Acknowledged {
    let acknowledged = Acknowledged::default();
    try_spawn(work(acknowledged.clone()));
    acknowledged
}

fn check_file(path: &'static str, check: impl FnOnce(&str) + 'static) {
    phaseloop::fs::read_to_string(path, |text| check(&text.unwrap_or_default()));
}

/// Returns the causes of the bug. `main` and `recover` are told whether to be the fixed ones.
#[track_caller]
fn found_only_by_a_crash(
    main: fn(bool) -> Acknowledged,
    recover: fn(bool, Acknowledged),
) -> Vec<String> {
    let search = |faults, is_fixed| {
        Explorer::new()
            .faults(faults)
            .explore_with_recovery(|_| main(is_fixed), |_, it| recover(is_fixed, it))
    };
    search(&[], false).assert_success();
    search(&[Fault::Crash], true).assert_success();
    let report = search(&[Fault::Crash], false);
    let found = failure(&report);
    let again =
        replay_with_recovery(found.replay_token(), |_| main(false), |_, it| recover(false, it));
    assert_eq!(again.unwrap().errors(), found.errors());
    found.because().to_vec()
}

#[test]
fn one_read_is_taken_for_one_command() {
    const COMMAND: &[u8] = b"INCR n\r\n";
    fn main(is_fixed: bool) {
        try_spawn(async move {
            let mut listener = TcpListener::bind("127.0.0.1:6379").await?;
            let mut client = TcpStream::connect("127.0.0.1:6379").await?;
            client.write_all(COMMAND).await?;
            let (mut stream, mut buffer) = (listener.accept().await, [0; 64]);
            let mut length = stream.read(&mut buffer).await?;
            while is_fixed && !buffer[..length].ends_with(b"\n") {
                length += stream.read(&mut buffer[length..]).await?;
            }
            assert_eq!(&buffer[..length], COMMAND);
            io::Result::Ok(())
        });
    }
    let buggy = |_: Log| main(false);
    Explorer::new().explore(buggy).assert_success();
    let explorer = Explorer::new().faults(&[Fault::ShortRead]);
    let report = explorer.explore(buggy);
    let found = failure(&report);
    assert_eq!(found.because(), ["a read from 127.0.0.1:40000 is short: 1 of 8 bytes"]);
    assert_eq!(replay(found.replay_token(), buggy).unwrap().errors(), found.errors());
    explorer.explore(|_| main(true)).assert_success();
}

#[test]
fn a_write_is_acknowledged_before_its_sync() {
    let because = found_only_by_a_crash(
        |is_fixed| {
            start(async move |acknowledged| {
                let log = new_log().await?;
                log.append("paid").await?;
                acknowledged.set(!is_fixed);
                log.sync_data().await.map(|()| acknowledged.set(true))
            })
        },
        |_, acknowledged| {
            check_file("log", move |text| assert!(text == "paid" || !acknowledged.get()))
        },
    );
    let [crash] = &because[..] else { panic!("{because:?}") };
    assert!(
        crash.contains("'log', from fs::promises::File::append (tests/explore/planted_bugs.rs:"),
        "{crash}"
    );
    assert!(crash.ends_with("the power fails, and what was not synced is lost"), "{crash}");
}

/// Replaces "old" with "new" by way of a second file.
fn replace(syncs_file: bool, syncs_folder: bool) -> Acknowledged {
    start(async move |acknowledged| {
        let log = new_log().await?;
        log.append("old").await?;
        log.sync_all().await?;
        let draft = fs::open("draft", OpenOptions::new().append(true).create(true)).await?;
        draft.append("new").await?;
        if syncs_file {
            draft.sync_all().await?;
        }
        fs::rename("draft", "log").await?;
        if syncs_folder {
            sync_folder().await?;
        }
        acknowledged.set(true);
        Ok(())
    })
}

#[test]
fn a_file_is_renamed_without_syncing_it_or_its_folder() {
    fn recover(_: bool, acknowledged: Acknowledged) {
        check_file("log", move |text| assert!(text == "new" || !acknowledged.get(), "{text:?}"));
    }
    assert_eq!(found_only_by_a_crash(|is_fixed| replace(is_fixed, true), recover).len(), 1);
    assert_eq!(found_only_by_a_crash(|is_fixed| replace(true, is_fixed), recover).len(), 1);
}

#[test]
fn a_recovery_trips_on_a_torn_record() {
    let because = found_only_by_a_crash(
        |_| {
            start(async |_| {
                let log = new_log().await?;
                log.append("key=value\n").await?;
                log.sync_data().await
            })
        },
        |is_fixed, _| {
            check_file("log", move |text| {
                for record in
                    text.split_inclusive('\n').filter(|it| !is_fixed || it.ends_with('\n'))
                {
                    assert_eq!(record.split_once('='), Some(("key", "value\n")));
                }
            });
        },
    );
    assert_eq!(because[1], "but what was not synced in 'log' reaches the disk only up to byte 1");
}
