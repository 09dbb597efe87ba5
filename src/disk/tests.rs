//! Compares the overlay with the real disk. The expected errors are those of Linux.

#![cfg(target_os = "linux")]

use std::fs;
use std::io::Result;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::overlay::Overlay;
use super::real::RealDisk;
use super::{Access, Descriptor, Disk, FileType, OFlags, Stat, Target};

#[derive(Clone, Debug)]
struct Step {
    call: &'static str,
    paths: [String; 2],
    flags: OFlags,
    number: u8,
    at: Option<u64>,
}

/// No path leaves the test folder: the only `..` follows a name that is a folder or is missing.
fn path() -> impl Strategy<Value = String> {
    let name = select(&["file", "dir", "link", "twin", "new", "empty"][..]);
    let ending = select(&["", "", "", "", "", "", "", "/", "/."][..]);
    let parent = select(&["", "", "", "", "dir/", "new/", "link/", "empty/", "fixed/../"][..]);
    (parent, name, ending).prop_map(|(parent, name, ending)| format!("{parent}{name}{ending}"))
}

fn step() -> impl Strategy<Value = Step> {
    const CALLS: &str = "open open open close read read write write resize fstat stat lstat chmod \
        access readlink realpath readdir mkdir symlink link rename rename unlink rmdir copy";
    let access = select(vec![OFlags::RDONLY, OFlags::WRONLY, OFlags::RDWR, OFlags::RDWR]);
    let (create, append, empty) = (OFlags::CREATE, OFlags::APPEND, OFlags::TRUNC);
    let extra = select(vec![
        OFlags::empty(),
        create,
        create | empty,
        create | append,
        create | OFlags::EXCL,
        OFlags::NOFOLLOW,
        OFlags::DIRECTORY,
    ]);
    let call = select(Vec::from_iter(CALLS.split_whitespace()));
    (call, [path(), path()], access, extra, 0..12u8, prop::option::of(0..20u64)).prop_map(
        |(call, paths, access, extra, number, at)| Step {
            call,
            paths,
            flags: access | extra,
            number,
            at,
        },
    )
}

struct Fixture<'a> {
    disk: &'a dyn Disk,
    root: PathBuf,
    open: Vec<Descriptor>,
    _folder: tempfile::TempDir,
}

impl<'a> Fixture<'a> {
    fn new(disk: &'a dyn Disk) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let root = folder.path().canonicalize()?;
        ["dir", "empty", "fixed"].iter().try_for_each(|name| fs::create_dir(root.join(name)))?;
        fs::write(root.join("file"), "the first file")?;
        fs::write(root.join("dir/file"), "another")?;
        fs::hard_link(root.join("file"), root.join("twin"))?;
        std::os::unix::fs::symlink("dir", root.join("link"))?;
        Ok(Self { disk, root, open: Vec::new(), _folder: folder })
    }

    fn apply(&mut self, step: &Step) -> Result<String> {
        let (disk, number) = (self.disk, usize::from(step.number));
        let [path, other] = step.paths.each_ref().map(|path| self.root.join(path));
        let file = self.open.get(number % self.open.len().max(1)).copied().unwrap_or(-1);
        let mut read = Vec::new();
        match step.call {
            "open" => self.open.push(disk.open(&path, step.flags, 0o600)?),
            "close" => disk.close(file).map(|()| self.open.retain(|&open| open != file))?,
            "read" => _ = disk.read_appending(file, &mut read, number + 1, step.at)?,
            "write" => _ = disk.write(file, &b"0123456789ab"[..number], step.at)?,
            "resize" => disk.resize(file, step.number.into())?,
            "fstat" => return disk.stat(&Target::Open(file)).map(summary),
            "stat" => return disk.stat(&Target::Path(path)).map(summary),
            "lstat" => return disk.stat(&Target::Link(path)).map(summary),
            "chmod" => disk.set_mode(&Target::Path(path), 0o700 | u32::from(step.number))?,
            "access" => disk.access(&path, Access::from_bits_truncate((number % 8) as _))?,
            "readlink" => return disk.read_link(&path).map(|it| format!("{it:?}")),
            "realpath" => {
                return disk
                    .real_path(&path)
                    .map(|it| format!("{:?}", it.strip_prefix(&self.root)));
            }
            "readdir" => return disk.read_dir(&path).map(|it| format!("{it:?}")),
            "mkdir" => disk.create_dir(&path, 0o700)?,
            "symlink" => disk.symlink(step.paths[1].as_ref(), &path)?,
            "link" => disk.hard_link(&path, &other)?,
            "rename" => disk.rename(&path, &other)?,
            "unlink" => disk.remove_file(&path)?,
            "rmdir" => disk.remove_dir(&path)?,
            "copy" => disk.copy(&path, &other, number < 3)?,
            other => unreachable!("{other}"),
        }
        Ok(format!("{read:?}"))
    }
}

/// A directory's size and links depend on the kind of file system.
fn summary(stat: Stat) -> String {
    let counts = (stat.kind() != FileType::Directory).then_some((stat.size, stat.links));
    format!("{:o} {counts:?}", stat.mode)
}

fn everything_in(disk: &dyn Disk, dir: &Path) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for (name, kind) in disk.read_dir(dir)? {
        let (path, mut data) = (dir.join(&name), Vec::new());
        if kind == FileType::RegularFile {
            disk.with_open(&path, OFlags::RDONLY, 0, |file| {
                disk.read_appending(file, &mut data, 4096, None).map(drop)
            })?;
        }
        let inside = if kind == FileType::Directory { everything_in(disk, &path)? } else { vec![] };
        let stat = summary(disk.stat(&Target::Link(path))?);
        lines.push(format!("{name:?} {stat} {data:?} {inside:?}"));
    }
    Ok(lines)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_overlay_answers_as_the_real_disk_and_leaves_it_untouched(
        steps in prop::collection::vec(step(), 1..80),
    ) {
        let disks = (RealDisk::default(), Overlay::new());
        let (mut real, mut overlay) = (Fixture::new(&disks.0)?, Fixture::new(&disks.1)?);
        let before = everything_in(real.disk, &overlay.root)?;
        for step in &steps {
            let [expected, got] = [&mut real, &mut overlay]
                .map(|fixture| fixture.apply(step).map_err(|error| error.to_string()));
            prop_assert_eq!(got, expected, "{:?}", step);
        }
        let expected = everything_in(real.disk, &real.root)?;
        prop_assert_eq!(everything_in(overlay.disk, &overlay.root)?, expected);
        prop_assert_eq!(everything_in(real.disk, &overlay.root)?, before);
    }
}

#[test]
fn overlays_give_the_same_names_descriptors_and_times() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let run = |disk: &dyn Disk| -> Result<String> {
        let dir = disk.create_temporary_dir(&folder.path().join("run-"))?;
        let file = disk.open(&dir.join("file"), OFlags::CREATE, 0o600)?;
        Ok(format!("{dir:?} {file} {:?}", disk.stat(&Target::Open(file))?))
    };
    assert_eq!(run(&Overlay::new())?, run(&Overlay::new())?);
    Ok(())
}

#[test]
fn the_overlay_refuses_a_device_by_name() {
    let error = Overlay::new().open("/dev/zero".as_ref(), OFlags::RDONLY, 0).unwrap_err();
    assert_eq!(error.to_string(), "the device or pipe /dev/zero cannot be simulated");
}

#[test]
fn nothing_leaks_out_of_a_simulated_loop_or_into_the_next() -> Result<()> {
    use crate::fs::promises;
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("old"), "real")?;
    for _ in 0..2 {
        let (root, (send, seen)) = (folder.path().to_owned(), std::sync::mpsc::channel());
        let script = async move {
            promises::append(root.join("old"), " and more").await.unwrap();
            promises::create_dir_all(root.join("a/b")).await.unwrap();
            promises::rename(root.join("old"), root.join("a/b/new")).await.unwrap();
            send.send(promises::read_to_string(root.join("a/b/new")).await.unwrap()).unwrap();
        };
        crate::EventLoop::simulated().run_main(|| _ = crate::spawn(script)).unwrap();
        assert_eq!(seen.try_recv().unwrap(), "real and more");
    }
    assert_eq!(fs::read_dir(folder.path())?.count(), 1);
    assert_eq!(fs::read_to_string(folder.path().join("old"))?, "real");
    Ok(())
}
