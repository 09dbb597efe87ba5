//! The plan for each request that JavaScript can make. `fs.d.ts` lists their fields.

use std::ffi::OsString;
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use rquickjs::Exception;

use super::reply::Reply;
use crate::js::bindings::bytes::to_utf8;
use crate::js::bindings::with_bytes;
use crate::js::stdio::Stream;
use crate::js::{Bytes, Object, Result, Value, realm};
use phaseloop::internals::disk::{self, Access, Descriptor, Disk, Nanos, OFlags, Plan, Target};

/// Converts the named fields of a request, and moves them into a plan of one pool job.
macro_rules! pool_job {
    ($name:literal, $($field:ident = $value:expr),+ => |$disk:ident| $work:expr) => {{
        $(let $field = $value?;)+
        Plan::single_job($name, move |$disk: &dyn Disk| $work)
    }};
}

pub(super) fn plan(request: &Object) -> Result<Plan<Reply>> {
    let path = |name| bytes(request.get(name)?).map(|it| PathBuf::from(OsString::from_vec(it)));
    let fd = || request.get::<_, Descriptor>("fd");
    let data = || bytes(request.get("data")?);
    let number = |name| request.get::<_, f64>(name);
    let flag = |name| request.get::<_, Option<bool>>(name).map(|flag| flag == Some(true));
    let bits = |name| number(name).map(|bits| bits as i64 as u32);
    // An id of -1 leaves that one unchanged.
    let id = |name| bits(name).map(|id| (id != u32::MAX).then_some(id));
    let position = || request.get::<_, Option<f64>>("position").map(|at| at.map(|at| at as u64));
    // libuv keeps microseconds.
    let time = |name| number(name).map(|seconds| (seconds * 1e6) as i64 as Nanos * 1000);
    let target = || match request.get::<_, Option<Descriptor>>("fd")? {
        Some(file) => Ok(Target::Open(file)),
        None if request.contains_key("ofLink")? => path("path").map(Target::Link),
        None => path("path").map(Target::Path),
    };
    let nothing = Reply::nothing;

    Ok(match request.get::<_, String>("call")?.as_str() {
        "open" => {
            pool_job!("open", path = path("path"), flags = bits("flags"), mode = bits("mode") =>
            |disk| disk.open(&path, OFlags::from_bits_retain(flags), mode).map(Reply::Descriptor))
        }
        "close" => pool_job!("close", fd = fd() => |disk| disk.close(fd).map(nothing)),
        "read" => {
            pool_job!("read", fd = fd(), length = number("length"), at = position() => |disk| {
                let mut data = Vec::new();
                disk.read_appending(fd, &mut data, length as usize, at).map(|_| Reply::Bytes(data))
            })
        }
        "readToEnd" => map_to_reply(disk::read_to_end(fd()?), Reply::Bytes),
        "write" => match standard_stream(fd()?)? {
            Some(stream) => {
                written(realm::current().stdio.write_some(stream, &data()?), Reply::Count)
            }
            None => pool_job!("write", fd = fd(), data = data(), at = position() =>
                |disk| disk.write(fd, &data, at).map(Reply::Count)),
        },
        call @ ("writeAll" | "writeInChunks") => match standard_stream(fd()?)? {
            Some(stream) => written(realm::current().stdio.write(stream, &data()?), nothing),
            None if call == "writeAll" => {
                map_to_reply(disk::write_at_once(fd()?, data()?, None), nothing)
            }
            None => map_to_reply(disk::write_in_chunks(fd()?, data()?, 0), nothing),
        },
        "ftruncate" => pool_job!("ftruncate", fd = fd(), size = number("length") =>
            |disk| disk.resize(fd, size as u64).map(nothing)),
        "fsync" => pool_job!("fsync", fd = fd() => |disk| disk.sync(fd).map(nothing)),
        "fdatasync" => pool_job!("fsync", fd = fd() => |disk| disk.sync_data(fd).map(nothing)),
        "stat" | "lstat" | "fstat" => {
            pool_job!("stat", target = target(), is_big = flag("isBig") =>
            |disk| disk.stat(&target).map(if is_big { Reply::BigStat } else { Reply::Stat }))
        }
        "isDirectory" => pool_job!("stat", target = target() =>
            |disk| disk.stat(&target).map(|stat| Reply::Flag(stat.kind().is_dir()))),
        "chmod" | "fchmod" => pool_job!("chmod", target = target(), mode = bits("mode") =>
            |disk| disk.set_mode(&target, mode).map(nothing)),
        "chown" | "lchown" | "fchown" => {
            pool_job!("chown", target = target(), user = id("uid"), group = id("gid") =>
                |disk| disk.set_owner(&target, user, group).map(nothing))
        }
        "utime" | "lutime" | "futime" => {
            pool_job!("utimes", target = target(), read = time("atime"), written = time("mtime") =>
                |disk| disk.set_times(&target, read, written).map(nothing))
        }
        "access" => pool_job!("access", path = path("path"), mode = bits("mode") =>
            |disk| disk.access(&path, Access::from_bits_truncate(mode as _)).map(nothing)),
        "readlink" => pool_job!("readlink", path = path("path") =>
            |disk| disk.read_link(&path).map(Reply::path)),
        "realpath" => pool_job!("realpath", path = path("path") =>
            |disk| disk.real_path(&path).map(Reply::path)),
        "scandir" => pool_job!("readdir", path = path("path") =>
            |disk| disk.read_dir(&path).map(Reply::Entries)),
        "opendir" => pool_job!("opendir", path = path("path") =>
            |disk| disk.open(&path, OFlags::DIRECTORY, 0).map(Reply::Descriptor)),
        "readdir" => {
            pool_job!("readdir", fd = fd() => |disk| disk.read_entries(fd).map(Reply::Entries))
        }
        "mkdir" => pool_job!("mkdir", path = path("path"), mode = bits("mode") =>
            |disk| disk.create_dir(&path, mode).map(nothing)),
        "mkdirAll" => map_to_reply(disk::create_dir_all(path("path")?, bits("mode")?), |first| {
            first.map_or(Reply::Nothing, Reply::path)
        }),
        "mkdtemp" => pool_job!("mkdtemp", prefix = path("prefix") =>
            |disk| disk.create_temporary_dir(&prefix).map(Reply::path)),
        "symlink" => pool_job!("symlink", target = path("path"), link = path("dest") =>
            |disk| disk.symlink(&target, &link).map(nothing)),
        "link" => pool_job!("link", from = path("path"), to = path("dest") =>
            |disk| disk.hard_link(&from, &to).map(nothing)),
        "rename" => pool_job!("rename", from = path("path"), to = path("dest") =>
            |disk| disk.rename(&from, &to).map(nothing)),
        "copyfile" => {
            pool_job!("copyFile", from = path("path"), to = path("dest"), mode = bits("mode") =>
            |disk| disk.copy(&from, &to, mode & COPY_MUST_BE_NEW != 0).map(nothing))
        }
        "unlink" => {
            pool_job!("unlink", path = path("path") => |disk| disk.remove_file(&path).map(nothing))
        }
        "rmdir" => {
            pool_job!("rmdir", path = path("path") => |disk| disk.remove_dir(&path).map(nothing))
        }
        call => return Err(Exception::throw_type(request.ctx(), &format!("no file call {call}"))),
    })
}

const COPY_MUST_BE_NEW: u32 = 1;

fn map_to_reply<T: Send + 'static>(plan: Plan<T>, reply: fn(T) -> Reply) -> Plan<Reply> {
    plan.then(move |result| Plan::Done(result.map(reply)))
}

fn bytes(value: Value) -> Result<Vec<u8>> {
    match value.as_string() {
        Some(text) => to_utf8(text.clone()),
        None => Ok(with_bytes(&Bytes::from_value(value)?, <[u8]>::to_vec)),
    }
}

/// Writes to standard output and error go through the realm, and happen at once so that an exit
/// loses nothing.
fn standard_stream(fd: Descriptor) -> Result<Option<Stream>> {
    let stream = match fd {
        1 => Stream::Out,
        2 => Stream::Err,
        _ => return Ok(None),
    };
    super::super::realm::fail_if_exited().map(|()| Some(stream))
}

/// The job that reports a write which has already been made.
fn written<T: Send + 'static>(result: io::Result<T>, reply: fn(T) -> Reply) -> Plan<Reply> {
    Plan::single_job("write", move |_| result.map(reply))
}
