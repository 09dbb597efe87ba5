//! What a file call hands back from the pool to JavaScript.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use rquickjs::IntoJs;
use rquickjs::convert::List;

use crate::js::outline::{self, Action};
use crate::js::{Bytes, Ctx, Result, Value};
use phaseloop::internals::disk::{Descriptor, FileType, Stat};

pub(super) enum Reply {
    Nothing,
    Descriptor(Descriptor),
    Count(usize),
    Bytes(Vec<u8>),
    Stat(Stat),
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
            Self::Stat(stat) => {
                outline::act(Action::SeeFileTimes);
                fields(&stat).into_js(ctx)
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

/// The fields in the order of Node's `Stats`. They are text because some do not fit in a JavaScript
/// number.
fn fields(stat: &Stat) -> Vec<String> {
    let (mode, user, group) = (stat.mode.into(), stat.user.into(), stat.group.into());
    let owner = [stat.device, mode, stat.links, user, group];
    let storage = [stat.special_device, stat.block_size, stat.inode, stat.size, stat.blocks];
    let times = [stat.accessed, stat.modified, stat.changed, stat.created];
    let counts = owner.into_iter().chain(storage).map(i128::from);
    counts.chain(times).map(|field| field.to_string()).collect()
}
