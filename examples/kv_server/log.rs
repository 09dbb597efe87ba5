//! The log on disk: a header, and then each request that has changed something, with its checksum.

use std::cell::RefCell;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::rc::Rc;

use phaseloop::fs::OpenOptions;
use phaseloop::fs::promises::{self as fs, File};
use phaseloop::{Promise, yield_now};

use crate::protocol::{self, NoRequest, Request};

const HEADER: &[u8] = b"kv_server log 1\n";
const CHECKSUM_BYTES: usize = 4;

/// Many clients wait for one sync, so they share its error.
pub type Synced = Promise<(), Rc<io::Error>>;

pub struct Log {
    file: File,
    /// The records that will be written and synced together next.
    group: RefCell<Vec<u8>>,
    last_commit: RefCell<Synced>,
}

impl Log {
    /// Opens or creates the log, passes its requests to `replay`, and cuts off a torn end.
    pub async fn open(path: &Path, replay: impl FnMut(&Request<'_>)) -> io::Result<Rc<Self>> {
        let file = fs::open(path, OpenOptions::new().read(true).append(true).create(true)).await?;
        let size = file.metadata().await?.size();
        let contents = file.read_at(0, size as usize).await?;
        match intact_length(&contents, replay) {
            Ok(length) => {
                file.set_len(length as u64).await?;
                if length == 0 {
                    file.append(HEADER).await?;
                }
            }
            Err(why) => {
                return Err(io::Error::new(
                    ErrorKind::InvalidData,
                    format!("{} {why}", path.display()),
                ));
            }
        }
        // A server that was killed may have left records unsynced, and clients are about to see them.
        file.sync_data().await?;
        // The file's name is in its folder, so that needs a sync of its own.
        let folder = path.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref());
        fs::open(folder, OpenOptions::new().read(true)).await?.sync_all().await?;
        Ok(Rc::new(Self {
            file,
            group: RefCell::default(),
            last_commit: Promise::resolve(()).into(),
        }))
    }

    /// Adds a request to the next group. The caller has to await [`synced`](Self::synced).
    pub fn append(self: &Rc<Self>, request: &Request<'_>) {
        let starts_group = self.group.borrow().is_empty();
        self.group.borrow_mut().extend(checksum(request).iter().chain(request.bytes));
        if starts_group {
            self.last_commit
                .replace(Promise::from_future(Rc::clone(self).commit_after(self.synced())));
        }
    }

    /// Settles when all that has been appended so far is on the disk.
    pub fn synced(&self) -> Synced {
        self.last_commit.borrow().clone()
    }

    async fn commit_after(self: Rc<Self>, previous: Synced) -> Result<(), Rc<io::Error>> {
        // After a failure nothing more is written: a second sync could succeed and still lose data.
        previous.await?;
        // By the check phase, every request of this poll has joined the group.
        yield_now().await;
        self.file.append(self.group.take()).await?;
        Ok(self.file.sync_data().await?)
    }
}

fn checksum(request: &Request<'_>) -> [u8; CHECKSUM_BYTES] {
    crc32fast::hash(request.bytes).to_le_bytes()
}

fn record_at(bytes: &[u8]) -> Result<Request<'_>, NoRequest> {
    let (sum, rest) = bytes.split_first_chunk().ok_or(NoRequest::Incomplete)?;
    let request = protocol::parse(rest)?;
    if *sum == checksum(&request) {
        Ok(request)
    } else {
        Err(NoRequest::Malformed("wrong checksum"))
    }
}

/// Replays the whole records, and returns where they end. It fails if what follows is more than a
/// torn end, because cutting that off could lose acknowledged writes.
fn intact_length(contents: &[u8], mut replay: impl FnMut(&Request<'_>)) -> Result<usize, String> {
    if !contents.starts_with(HEADER) {
        return if HEADER.starts_with(contents) {
            Ok(0)
        } else {
            Err("is not a log of kv_server".into())
        };
    }
    let mut end = HEADER.len();
    loop {
        match record_at(&contents[end..]) {
            Ok(request) => {
                replay(&request);
                end += CHECKSUM_BYTES + request.bytes.len();
            }
            Err(NoRequest::Malformed(_))
                if (end..contents.len()).any(|at| record_at(&contents[at..]).is_ok()) =>
            {
                return Err(format!("is damaged at byte {end}, before its end"));
            }
            Err(_) => return Ok(end),
        }
    }
}
