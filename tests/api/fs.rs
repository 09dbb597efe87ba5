//! The expected numbers of pool jobs are those of Node 24.

use std::cell::Cell;
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::rc::Rc;

use phaseloop::fs::{self, FileKind, promises};
use phaseloop::*;

use crate::support::*;

const KIB: usize = 1024;

struct TempFolder(PathBuf);

impl TempFolder {
    fn new(name: &str) -> Self {
        let name = format!("{name}-{}", std::process::id());
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::create_dir_all(&path).unwrap();
        Self(path)
    }
}

impl Drop for TempFolder {
    fn drop(&mut self) {
        std::fs::remove_dir_all(&self.0).ok();
    }
}

type Done<T> = Box<dyn FnOnce(io::Result<T>)>;

/// Counts iterations, since on the virtual clock every pool job takes exactly one.
fn count_jobs<T: 'static>(call: impl FnOnce(Done<T>)) -> (u32, Result<T, ErrorKind>) {
    let (iterations, outcome) = (Rc::new(Cell::new(0)), Rc::new(Cell::new(None)));
    let (counter, slot) = (iterations.clone(), outcome.clone());
    simulate(|| {
        EventLoop::current().on_prepare(move |_| counter.update(|n| n + 1)).set_ref(false);
        call(Box::new(move |result| {
            slot.set(Some((iterations.get(), result.map_err(|e| e.kind()))))
        }));
    });
    outcome.take().unwrap()
}

fn count_jobs_of_promise<T: 'static>(
    call: impl FnOnce() -> Promise<T, io::Error>,
) -> (u32, Result<T, ErrorKind>) {
    count_jobs(|done| {
        let promise = call();
        spawn(async { done(promise.await) });
    })
}

#[test]
fn reads_and_writes_take_as_many_pool_jobs_as_in_node() {
    let folder = TempFolder::new("jobs");
    let file = folder.0.join("file");
    let rows = [(0, 4, 2), (5, 4, 3), (512 * KIB, 4, 3), (512 * KIB + 1, 5, 4), (1200 * KIB, 6, 5)];
    for (size, to_read, to_write_by_promise) in rows {
        let data: Vec<u8> = (0..size).map(|n| (n % 251) as u8).collect();
        std::fs::write(&file, &data).unwrap();
        assert_eq!(count_jobs(|done| fs::write(&file, &*data, done)), (3, Ok(())));
        assert!(count_jobs(|done| fs::read(&file, done)) == (to_read, Ok(data.clone())), "{size}");
        assert_eq!(
            count_jobs_of_promise(|| promises::write(&file, &*data)),
            (to_write_by_promise, Ok(()))
        );
        assert!(
            count_jobs_of_promise(|| promises::read(&file)) == (to_read, Ok(data.clone())),
            "{size}"
        );
        assert_eq!(count_jobs(|done| fs::append(&file, &*data, done)), (3, Ok(())));
        assert_eq!(
            count_jobs_of_promise(|| promises::append(&file, &*data)).0,
            to_write_by_promise
        );
        let (path, part) = (file.clone(), data.clone());
        let write_three_times = async move {
            promises::write(&path, &*part).await?;
            promises::append(&path, &*part).await?;
            let (appended, resolver) = Promise::<_, io::Error>::with_resolvers();
            fs::append(&path, part, move |result| resolver.resolve(result));
            appended.await??;
            promises::read(&path).await
        };
        let (_, written) = count_jobs_of_promise(|| Promise::from_future(write_three_times));
        assert!(written == Ok(data.repeat(3)), "{size}");
    }
}

#[test]
fn stat_and_a_failed_open_take_one_pool_job() {
    let folder = TempFolder::new("one-job");
    let missing = folder.0.join("no/file");
    assert_eq!(count_jobs(|done| fs::metadata(&folder.0, done)).0, 1);
    assert_eq!(count_jobs_of_promise(|| promises::metadata(&missing)).0, 1);
    assert_eq!(count_jobs(|done| fs::read(&missing, done)), (1, Err(ErrorKind::NotFound)));
    assert_eq!(count_jobs(|done| fs::write(&missing, "x", done)), (1, Err(ErrorKind::NotFound)));
    assert_eq!(
        count_jobs_of_promise(|| promises::write(&missing, "x")),
        (1, Err(ErrorKind::NotFound))
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_read_still_closes_and_a_file_of_unknown_size_is_read_to_its_end() {
    assert_eq!(count_jobs(|done| fs::read(".", done)), (4, Err(ErrorKind::IsADirectory)));
    let version = std::fs::read("/proc/version").unwrap();
    assert_eq!(count_jobs(|done| fs::read("/proc/version", done)), (5, Ok(version)));
}

#[test]
fn create_dir_all_takes_two_pool_jobs_per_missing_parent() {
    let folder = TempFolder::new("mkdir");
    let create = |path| count_jobs(|done| fs::create_dir_all(folder.0.join(path), done));
    assert_eq!(create("leaf"), (1, Ok(())));
    std::fs::create_dir(folder.0.join("leaf")).unwrap();
    assert_eq!(create("leaf"), (2, Ok(())));
    assert_eq!(create("a/b/c"), (5, Ok(())));
    let deep = folder.0.join("a/b/c");
    let create_and_look = async move {
        promises::create_dir_all(&deep).await?;
        promises::metadata(&deep).await.map(|found| found.kind())
    };
    assert_eq!(
        count_jobs_of_promise(|| Promise::from_future(create_and_look)).1,
        Ok(FileKind::Directory)
    );
    std::fs::write(folder.0.join("file"), "").unwrap();
    assert_eq!(create("file").1, Err(ErrorKind::AlreadyExists));
    assert!(create("file/below").1.is_err());
}

#[test]
fn the_everyday_calls_work_on_the_real_pool() {
    let folder = TempFolder::new("everyday");
    let dir = folder.0.clone();
    let main = async move {
        promises::create_dir_all(dir.join("z")).await?;
        promises::write(dir.join("draft"), "hello").await?;
        promises::rename(dir.join("draft"), dir.join("a")).await?;
        log(promises::read_to_string(dir.join("a")).await?);
        log(promises::metadata(dir.join("a")).await?.size());
        promises::append(dir.join("a"), [0xff]).await?;
        log(promises::read_to_string(dir.join("a")).await.unwrap_err().kind());
        for entry in promises::read_dir(&dir).await? {
            log(format!("{} {}", entry.name().display(), entry.kind() == FileKind::File));
        }
        promises::remove_file(dir.join("a")).await
    };
    run(|| drop(Promise::from_future(main))).unwrap();
    assert_eq!(logged(), "hello, 5, invalid data, a true, z false");
    assert!(!folder.0.join("a").exists());
}

#[test]
fn after_a_read_an_immediate_beats_even_an_overdue_timer() {
    fn race() {
        set_timeout(MS, || log("timeout"));
        set_immediate(|| log("immediate"));
        EventLoop::current().busy_wait(3 * MS);
    }
    run(|| fs::read("Cargo.toml", |_| race())).unwrap();
    assert_eq!(logged(), "immediate, timeout");
    run(|| drop(promises::read("Cargo.toml").then(|_| race()))).unwrap();
    assert_eq!(logged(), "immediate, timeout");
}
