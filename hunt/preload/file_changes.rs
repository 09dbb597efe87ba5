//! Sees every call that changes a file, under each name that some build of Node or libuv uses.

use std::ffi::{c_char, c_int, c_uint, c_void};

use crate::descriptors::{self, Use};
use crate::file_points::{self, before_change, before_change_in_every_model, note_changer};
use crate::file_times::note_change;
use crate::libc::AT_FDCWD;
use crate::{file_reads, notes, process};

const O_WRONLY_OR_RDWR: c_int = 0b11;

type Path = *const c_char;

fn note_writable(fd: c_int) -> c_int {
    if fd >= 0 && process::controlled().is_some() {
        note_change();
        file_points::note_opening(fd);
        descriptors::set_use(fd, Use::WritableFile);
    }
    fd
}

/// A parent may have sent this process's output to a file.
pub fn note_inherited_files() {
    for fd in [1, 2] {
        if std::fs::metadata(format!("/proc/self/fd/{fd}")).is_ok_and(|status| status.is_file()) {
            note_writable(fd);
        }
    }
}

pub fn before_write(operation: &str, fd: c_int) {
    if descriptors::use_of(fd) == Use::WritableFile {
        file_points::before_write(operation, fd);
        note_change();
    }
}

/// Opens `path`, a C string, through `call`.
unsafe fn open_with(
    folder: c_int,
    path: Path,
    flags: c_int,
    call: impl Fn(Path) -> c_int,
) -> c_int {
    // SAFETY: the caller vouches for the path.
    unsafe {
        if flags & O_WRONLY_OR_RDWR == 0 {
            file_reads::before_read("read", path);
            return call(notes::script_stand_in(path).unwrap_or(path));
        }
        file_reads::before_look(path);
        before_change_in_every_model("open", folder, path);
    }
    note_writable(call(path))
}

/// The same, for the names that the first model did not know.
unsafe fn open_in_later_model(
    folder: c_int,
    path: Path,
    flags: c_int,
    call: impl Fn(Path) -> c_int,
) -> c_int {
    match process::controlled_in_later_model() {
        // SAFETY: the caller vouches for the path.
        Some(_) => unsafe { open_with(folder, path, flags, call) },
        None => call(path),
    }
}

/// Adds hooks that take the steps after `=>`, and then make a call that changes a file's times.
macro_rules! hooks_with_changes {
    ([$($name:ident($($argument:ident: $type:ty),*) -> $result:ty $(=> $($step:expr),+)?;)*] $($other_hooks:tt)*) => {
        hooks! {
            $(fn $name($($argument: $type),*) -> $result {
                // SAFETY: the arguments are the caller's.
                unsafe {
                    $($($step;)+)?
                    note_change();
                    original::$name($($argument),*)
                }
            })*
            $($other_hooks)*
        }
    };
}

hooks_with_changes! {
    [
        link(from: Path, to: Path) -> c_int => before_change_in_every_model("link", AT_FDCWD, to);
        mkdir(path: Path, mode: c_uint) -> c_int => before_change_in_every_model("mkdir", AT_FDCWD, path);
        rename(from: Path, to: Path) -> c_int
            => before_change_in_every_model("rename", AT_FDCWD, to), note_changer(AT_FDCWD, from);
        rmdir(path: Path) -> c_int => before_change_in_every_model("rmdir", AT_FDCWD, path);
        symlink(target: Path, path: Path) -> c_int => before_change_in_every_model("symlink", AT_FDCWD, path);
        unlink(path: Path) -> c_int => before_change_in_every_model("unlink", AT_FDCWD, path);

        linkat(from_folder: c_int, from: Path, folder: c_int, to: Path, flags: c_int) -> c_int
            => before_change("link", folder, to);
        mkdirat(folder: c_int, path: Path, mode: c_uint) -> c_int => before_change("mkdir", folder, path);
        mkfifo(path: Path, mode: c_uint) -> c_int => before_change("mkfifo", AT_FDCWD, path);
        remove(path: Path) -> c_int => before_change("removal", AT_FDCWD, path);
        renameat(from_folder: c_int, from: Path, folder: c_int, to: Path) -> c_int
            => before_change("rename", folder, to), note_changer(from_folder, from);
        symlinkat(target: Path, folder: c_int, path: Path) -> c_int => before_change("symlink", folder, path);
        truncate(path: Path, length: i64) -> c_int => before_change("truncation", AT_FDCWD, path);
        truncate64(path: Path, length: i64) -> c_int => before_change("truncation", AT_FDCWD, path);
        unlinkat(folder: c_int, path: Path, flags: c_int) -> c_int => before_change("removal", folder, path);

        chmod(path: Path, mode: c_uint) -> c_int => before_change("chmod", AT_FDCWD, path);
        chown(path: Path, user: c_uint, group: c_uint) -> c_int => before_change("chown", AT_FDCWD, path);
        lchown(path: Path, user: c_uint, group: c_uint) -> c_int => before_change("chown", AT_FDCWD, path);
        fchmodat(folder: c_int, path: Path, mode: c_uint, flags: c_int) -> c_int
            => before_change("chmod", folder, path);
        fchmod(fd: c_int, mode: c_uint) -> c_int;
        fchown(fd: c_int, user: c_uint, group: c_uint) -> c_int;
        mkdtemp(template: *mut c_char) -> *mut c_char;

        ftruncate(fd: c_int, length: i64) -> c_int => before_write("truncation", fd);
        ftruncate64(fd: c_int, length: i64) -> c_int => before_write("truncation", fd);
        pwrite(fd: c_int, buffer: *const c_void, length: usize, offset: i64) -> isize => before_write("write", fd);
        pwrite64(fd: c_int, buffer: *const c_void, length: usize, offset: i64) -> isize => before_write("write", fd);
        pwritev(fd: c_int, buffers: *const c_void, count: c_int, offset: i64) -> isize => before_write("write", fd);
        pwritev64(fd: c_int, buffers: *const c_void, count: c_int, offset: i64) -> isize => before_write("write", fd);
        sendfile(to: c_int, from: c_int, offset: *mut i64, length: usize) -> isize => before_write("write", to);
        sendfile64(to: c_int, from: c_int, offset: *mut i64, length: usize) -> isize => before_write("write", to);
        copy_file_range(
            from: c_int, from_offset: *mut i64, to: c_int, offset: *mut i64, length: usize, flags: c_uint
        ) -> isize => before_write("write", to);
    ]

    fn open64(path: Path, flags: c_int, mode: c_uint) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { open_with(AT_FDCWD, path, flags, |path| original::open64(path, flags, mode)) }
    }

    fn open(path: Path, flags: c_int, mode: c_uint) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { open_in_later_model(AT_FDCWD, path, flags, |path| original::open(path, flags, mode)) }
    }

    /// A fortified build calls this and the next where it passes no mode.
    fn __open_2(path: Path, flags: c_int) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { open_in_later_model(AT_FDCWD, path, flags, |path| original::__open_2(path, flags)) }
    }

    fn __open64_2(path: Path, flags: c_int) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { open_in_later_model(AT_FDCWD, path, flags, |path| original::__open64_2(path, flags)) }
    }

    fn openat(folder: c_int, path: Path, flags: c_int, mode: c_uint) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { open_in_later_model(folder, path, flags, |path| original::openat(folder, path, flags, mode)) }
    }

    fn openat64(folder: c_int, path: Path, flags: c_int, mode: c_uint) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { open_in_later_model(folder, path, flags, |path| original::openat64(folder, path, flags, mode)) }
    }
}
