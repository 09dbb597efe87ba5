//! The files that the command's processes open: the library, a script, and the run's memory.
//!
//! They live in memory and have no name on any disk. So nothing is left behind, and no other user
//! can replace them. A process reaches them through `/proc`, which only our own user may do.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::ptr::NonNull;

use rustix::fs::{MemfdFlags, SealFlags};
use rustix::mm::{MapFlags, ProtFlags};

use crate::protocol::RunMemory;

pub fn create(name: &str) -> io::Result<File> {
    Ok(rustix::fs::memfd_create(name, MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING)?.into())
}

fn path_of(file: &File) -> String {
    format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd())
}

/// Nobody can change it, not even we.
pub struct SealedFile(File);

impl SealedFile {
    pub fn new(name: &str, content: &[u8]) -> io::Result<Self> {
        let mut file = create(name)?;
        file.write_all(content)?;
        rustix::fs::fcntl_add_seals(&file, SealFlags::SHRINK | SealFlags::GROW | SealFlags::WRITE)?;
        Ok(Self(file))
    }

    pub fn path(&self) -> String {
        path_of(&self.0)
    }
}

pub struct SharedMemory {
    file: File,
    mapping: NonNull<RunMemory>,
}

#[allow(unsafe_code, reason = "memory that is shared with other processes")]
impl SharedMemory {
    pub fn new() -> io::Result<Self> {
        let (file, length) = (create("phaseloop-run")?, size_of::<RunMemory>());
        file.set_len(length as u64)?;
        rustix::fs::fcntl_add_seals(&file, SealFlags::SHRINK | SealFlags::GROW)?;
        let (anywhere, access) = (std::ptr::null_mut(), ProtFlags::READ | ProtFlags::WRITE);
        // SAFETY: the kernel picks the address, so no existing memory is affected.
        let address =
            unsafe { rustix::mm::mmap(anywhere, length, access, MapFlags::SHARED, &file, 0)? };
        Ok(Self { file, mapping: NonNull::new(address.cast()).ok_or(io::ErrorKind::OutOfMemory)? })
    }

    pub fn memory(&self) -> &RunMemory {
        // SAFETY: the file cannot shrink, and a `RunMemory` is all atomics, valid with any bytes.
        unsafe { self.mapping.as_ref() }
    }

    pub fn path(&self) -> String {
        path_of(&self.file)
    }
}

#[allow(unsafe_code, reason = "memory that is shared with other processes")]
impl Drop for SharedMemory {
    fn drop(&mut self) {
        // SAFETY: every reference to the mapping borrows from `self`.
        let _ = unsafe { rustix::mm::munmap(self.mapping.as_ptr().cast(), size_of::<RunMemory>()) };
    }
}
