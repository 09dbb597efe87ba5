//! Each case runs on the real disk and on the overlay, and expects the same of both.

use std::io;
use std::path::PathBuf;

use phaseloop::fs::{self, FileKind, OpenOptions, promises};
use phaseloop::{EventLoop, try_spawn};

use crate::support::*;

fn on_both_disks(expected: &str, main: impl Fn(PathBuf)) {
    for event_loop in [EventLoop::new().unwrap(), EventLoop::simulated()] {
        let folder = tempfile::tempdir().unwrap();
        event_loop.run_main(|| main(folder.path().into())).unwrap();
        assert_eq!(logged(), expected, "simulated: {}", event_loop.is_simulated());
        assert!(!event_loop.is_simulated() || folder.path().read_dir().unwrap().count() == 0);
    }
}

fn awaiting(expected: &str, main: impl AsyncFn(PathBuf) -> io::Result<()> + Copy + 'static) {
    on_both_disks(expected, |folder| _ = try_spawn(async move { main(folder).await }));
}

fn creating() -> OpenOptions {
    OpenOptions::new().read(true).write(true).create(true)
}

fn log_kind<T>(result: io::Result<T>) {
    log(result.map_or_else(|error| format!("{:?}", error.kind()), |_| "ok".into()));
}

#[test]
fn a_file_is_written_read_and_resized_at_positions() {
    awaiting(r"hello\x00\x00world, wor, ld, , , 4, hell", async |folder| {
        let file = promises::open(folder.join("file"), creating()).await?;
        file.write_at(7, "world").await?;
        file.write_at(0, "hello").await?;
        for (position, length) in [(0, usize::MAX), (7, 3), (10, 9), (99, 1), (0, 0)] {
            log(file.read_at(position, length).await?.escape_ascii());
        }
        file.set_len(4).await?;
        file.sync_data().await?;
        log(file.metadata().await?.size());
        file.close().await?;
        log(promises::read_to_string(folder.join("file")).await?);
        Ok(())
    });
}

#[test]
fn a_read_of_several_jobs_keeps_its_place() {
    awaiting("true", async |folder| {
        let data = Vec::from_iter((0..1_200_000).map(|index| (index % 251) as u8));
        let file = promises::open(folder.join("file"), creating()).await?;
        file.write_at(0, data.clone()).await?;
        log(file.read_at(5, 1_100_000).await? == data[5..1_100_005]);
        Ok(())
    });
}

#[test]
fn appending_and_writing_at_a_position_exclude_each_other() {
    awaiting("InvalidInput, InvalidInput, old and new", async |folder| {
        let path = folder.join("file");
        promises::write(&path, "old").await?;
        let appending = promises::open(&path, OpenOptions::new().append(true)).await?;
        appending.append(" and new").await?;
        log_kind(appending.write_at(0, "x").await);
        log_kind(promises::open(&path, creating()).await?.append("x").await);
        log(promises::read_to_string(&path).await?);
        Ok(())
    });
}

#[test]
fn the_options_mean_what_they_do_in_std() {
    awaiting("NotFound, InvalidInput, InvalidInput, ok, AlreadyExists, 0", async |folder| {
        let (path, none) = (folder.join("file"), OpenOptions::new());
        let new = none.write(true).create_new(true);
        for options in [none.read(true), none, none.read(true).create(true), new, new] {
            log_kind(promises::open(&path, options).await);
        }
        promises::write(&path, "old").await?;
        log(promises::open(&path, none.write(true).truncate(true)).await?.metadata().await?.size());
        Ok(())
    });
}

#[test]
fn a_folder_can_be_opened_and_synced() {
    awaiting("true, ok", async |folder| {
        let folder = promises::open(folder, OpenOptions::new().read(true)).await?;
        log(folder.metadata().await?.kind() == FileKind::Directory);
        log_kind(folder.sync_all().await);
        Ok(())
    });
}

#[test]
fn a_close_waits_for_the_calls_that_are_under_way() {
    on_both_disks("1500000, ok", |folder| {
        fs::open(folder.join("file"), creating(), |file| {
            let file = file.unwrap();
            file.set_len(1_500_000, move |_| {
                file.read_at(0, usize::MAX, |bytes| log(bytes.unwrap().len()));
                file.close(log_kind);
            });
        });
    });
}

#[test]
fn a_closed_handle_does_not_reach_the_file_that_has_its_descriptor_now() {
    on_both_disks("true, true, 0", |folder| {
        let log_is_closed = |result: io::Result<()>| {
            log(result.unwrap_err().to_string().contains("Bad file descriptor"));
        };
        fs::open(folder.join("first"), creating(), move |first| {
            let first = first.unwrap();
            first.close(move |_| {
                fs::open(folder.join("second"), creating(), move |second| {
                    first.close(log_is_closed);
                    first.write_at(0, "stray", move |written| {
                        log_is_closed(written);
                        second.unwrap().metadata(|it| log(it.unwrap().size()));
                    });
                });
            });
        });
    });
}

#[cfg(target_os = "linux")]
#[test]
fn dropping_a_file_closes_it_after_its_last_write_and_the_mode_is_set() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().canonicalize().unwrap().join("file");
    let is_open = || {
        let descriptors = std::fs::read_dir("/proc/self/fd").unwrap().flatten();
        descriptors.filter_map(|it| it.path().read_link().ok()).any(|target| target == path)
    };
    let (event_loop, its_path) = (EventLoop::new().unwrap(), path.clone());
    let write = async {
        promises::open(its_path, creating().mode(0o600))
            .await
            .map(|file| drop(file.write_at(0, "kept")))
    };
    event_loop.run_main(|| _ = try_spawn(write)).unwrap();
    assert!(!is_open());
    assert_eq!(std::fs::read(&path).unwrap(), b"kept");
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
