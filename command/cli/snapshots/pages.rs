//! Asks the kernel which private pages the process uses, and which it has written since it last forked.
//!
//! It allocates nothing, since that would change the answer.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::FileExt;

pub(super) const PAGE_SIZE: usize = 4096;
/// 1 GiB.
pub(super) const MAX_PAGES: usize = 1 << 18;
// The bits of an entry in `/proc/self/pagemap`.
const IS_PRESENT: u64 = 1 << 63;
const IS_SWAPPED: u64 = 1 << 62;
const IS_UNSHARED: u64 = 1 << 56;

/// One that may hold something other than zeros.
#[derive(Clone, Copy)]
pub(super) struct Page {
    pub address: usize,
    /// It may be set for a page that has not been written, but never the other way round.
    pub is_written: bool,
}

/// All zeros is an empty list.
pub(super) struct PageList {
    pages: [Page; MAX_PAGES],
    count: usize,
    pub written_count: usize,
    /// The number of page faults, and the size of all mappings, when the list was made.
    version: (i64, u64),
}

impl PageList {
    /// Gives the pages in order. `statm` is `/proc/self/statm`.
    pub fn update(&mut self, statm: &File) -> io::Result<&[Page]> {
        // The first write to a page is a fault, and a page goes only with its mapping.
        let usage = crate::cli::watchdog::resource_usage();
        let mut sizes = [0; 24];
        statm.read_at(&mut sizes, 0)?;
        let digits = sizes.iter().take_while(|byte| byte.is_ascii_digit());
        let mapped = digits.fold(0, |number, digit| number * 10 + u64::from(digit - b'0'));
        let version = (usage.ru_minflt + usage.ru_majflt, mapped);
        if std::mem::replace(&mut self.version, version) != version {
            self.read()?;
        }
        Ok(&self.pages[..self.count])
    }

    fn read(&mut self) -> io::Result<()> {
        const BATCH: usize = 4096;
        let (mut maps, mut entries) = ([0; 64 << 10], [[0; 8]; BATCH]);
        let pagemap = File::open("/proc/self/pagemap")?;
        (self.count, self.written_count) = (0, 0);
        for line in read_whole("/proc/self/maps", &mut maps)?.split(|&byte| byte == b'\n') {
            let Some((start, end, is_file)) = private_mapping(line) else { continue };
            for first in (start..end).step_by(BATCH * PAGE_SIZE) {
                let entries = &mut entries[..((end - first) / PAGE_SIZE).min(BATCH)];
                pagemap.read_exact_at(entries.as_flattened_mut(), (first / PAGE_SIZE * 8) as u64)?;
                for (address, entry) in (first..).step_by(PAGE_SIZE).zip(entries) {
                    let has = |bits| u64::from_ne_bytes(*entry) & bits != 0;
                    if is_file || has(IS_PRESENT | IS_SWAPPED) {
                        self.add(Page { address, is_written: has(IS_UNSHARED | IS_SWAPPED) })?;
                    }
                }
            }
        }
        // The stack has been written, so a kernel that tells of no such page does not keep track.
        if self.written_count > 0 { Ok(()) } else { Err(ErrorKind::Unsupported.into()) }
    }

    fn add(&mut self, page: Page) -> io::Result<()> {
        *self.pages.get_mut(self.count).ok_or(ErrorKind::OutOfMemory)? = page;
        self.count += 1;
        self.written_count += usize::from(page.is_written);
        Ok(())
    }
}

fn read_whole<'a>(path: &str, buffer: &'a mut [u8]) -> io::Result<&'a [u8]> {
    let (mut file, mut length) = (File::open(path)?, 0);
    while let count @ 1.. = file.read(&mut buffer[length..])? {
        length += count;
    }
    if length < buffer.len() { Ok(&buffer[..length]) } else { Err(ErrorKind::OutOfMemory.into()) }
}

/// The start and end of a writable private mapping, and whether it is of a file. A line reads
/// `START-END rw-p OFFSET DEVICE INODE PATH`.
fn private_mapping(line: &[u8]) -> Option<(usize, usize, bool)> {
    let mut fields = line.utf8_chunks().next()?.valid().split(' ');
    let (start, end) = fields.next()?.split_once('-')?;
    fields.next().filter(|access| access.starts_with("rw") && access.ends_with('p'))?;
    let [start, end] = [start, end].map(|address| usize::from_str_radix(address, 16).ok());
    Some((start?, end?, fields.nth(2)? != "0"))
}
