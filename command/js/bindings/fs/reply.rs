//! What a file call hands back from the pool to JavaScript.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use rquickjs::IntoJs;
use rquickjs::convert::List;

use crate::js::outline::{self, Action};
use crate::js::{Bytes, Ctx, Result, Value};
use phaseloop::internals::disk::{Descriptor, FileType, Nanos, Stat};

pub(super) enum Reply {
    Nothing,
    Descriptor(Descriptor),
    Count(usize),
    Bytes(Vec<u8>),
    Flag(bool),
    Stat(Stat),
    BigStat(Stat),
    Entries(Vec<(OsString, FileType)>),
}

impl Reply {
    pub fn nothing((): ()) -> Self {
        Self::Nothing
    }

    pub fn path(path: PathBuf) -> Self {
        Self::Bytes(path.into_os_string().into_vec())
    }
}

impl IntoJs<'static> for Reply {
    fn into_js(self, ctx: &Ctx) -> Result<Value> {
        // A copy, so that the engine's heap limit counts it.
        let bytes = |bytes: &[u8]| Bytes::new_copy(ctx.clone(), bytes);
        match self {
            Self::Nothing => ().into_js(ctx),
            Self::Descriptor(number) => number.into_js(ctx),
            Self::Count(count) => count.into_js(ctx),
            Self::Bytes(data) => bytes(&data)?.into_js(ctx),
            Self::Flag(flag) => flag.into_js(ctx),
            Self::Stat(stat) => fields(&stat, |count| count as f64, milliseconds).into_js(ctx),
            // As text, because some do not fit in a JavaScript number.
            Self::BigStat(stat) => {
                fields(&stat, |count| count.to_string(), |time| time.to_string()).into_js(ctx)
            }
            Self::Entries(entries) => {
                let entries = entries.iter().map(|(name, kind)| {
                    Ok(List((bytes(name.as_encoded_bytes())?, kind.as_raw_mode())))
                });
                entries.collect::<Result<Vec<_>>>()?.into_js(ctx)
            }
        }
    }
}

/// The fields in the order of Node's `Stats`.
fn fields<T>(stat: &Stat, of_count: fn(u64) -> T, of_time: fn(Nanos) -> T) -> Vec<T> {
    outline::act(Action::SeeFileTimes);
    let (mode, user, group) = (stat.mode.into(), stat.user.into(), stat.group.into());
    let owner = [stat.device, mode, stat.links, user, group];
    let storage = [stat.special_device, stat.block_size, stat.inode, stat.size, stat.blocks];
    let times = [stat.accessed, stat.modified, stat.changed, stat.created];
    owner.into_iter().chain(storage).map(of_count).chain(times.map(of_time)).collect()
}

/// Node adds the seconds and the rest in this way, which decides the last digits.
fn milliseconds(time: Nanos) -> f64 {
    time.div_euclid(1_000_000_000) as f64 * 1e3 + time.rem_euclid(1_000_000_000) as f64 / 1e6
}
