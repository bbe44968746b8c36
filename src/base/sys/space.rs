//! Room on a disk.

use super::metadata_if_present;
use super::syncing::is_unsupported;
use crate::base::error::{At, Result};
use std::fs::File;
use std::io;
use std::path::Path;

/// A file system that does not say, such as an unlimited tmpfs with its zero blocks in all, counts as endless.
pub(crate) fn free_bytes(folder: &Path) -> Result<u64> {
    match fs4::statvfs(folder) {
        Ok(space) if space.total_space() > 0 => Ok(space.available_space()),
        Err(error) if !is_unsupported(&error) => Err(error).at(folder),
        _ => Ok(u64::MAX),
    }
}

/// Whether deleting files in one folder may make room in the other.
pub(crate) fn share_a_disk(one: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    let device = |path: &Path| path.metadata().ok().map(|metadata| std::os::unix::fs::MetadataExt::dev(&metadata));
    #[cfg(not(unix))]
    let device = |path: &Path| fs4::total_space(path).ok();
    device(one) == device(other)
}

/// The room that a file takes on its disk. A missing one takes none.
pub(crate) fn allocated_bytes(path: &Path) -> Result<u64> {
    let Some(metadata) = metadata_if_present(path)? else { return Ok(0) };
    #[cfg(unix)]
    return Ok(std::os::unix::fs::MetadataExt::blocks(&metadata).saturating_mul(512).min(metadata.len()));
    #[cfg(not(unix))]
    Ok(metadata.len())
}

/// Allocates blocks for the first `len` bytes. Returns false if the system cannot, and callers then use plain writes.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub(crate) fn reserve(file: &File, len: u64) -> io::Result<bool> {
    #[cfg(target_os = "linux")]
    match rustix::io::retry_on_intr(|| rustix::fs::fallocate(file, rustix::fs::FallocateFlags::empty(), 0, len)) {
        Ok(()) => return Ok(true),
        Err(error) if !is_unsupported(&error.into()) => return Err(error.into()),
        Err(_) => {}
    }
    Ok(false)
}

/// Whether files in the folder take memory rather than disk.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub(crate) fn is_in_memory(folder: &Path) -> bool {
    #[cfg(target_os = "linux")]
    return rustix::fs::statfs(folder).is_ok_and(|stats| stats.f_type == libc::TMPFS_MAGIC as rustix::fs::FsWord);
    #[cfg(not(target_os = "linux"))]
    false
}
