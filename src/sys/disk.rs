//! Space, locks and durability.

use crate::error::{At, Error, Result};
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn require_folder_of(path: &Path) -> Result<()> {
    let folder = folder_of(path);
    if folder.is_dir() {
        Ok(())
    } else {
        Err(Error::Invalid(format!("the folder {} does not exist", folder.display())))
    }
}

pub(crate) fn free_bytes(folder: &Path) -> Result<u64> {
    fs4::available_space(folder).at(folder)
}

/// Whether deleting files in one folder may make room in the other.
pub(crate) fn share_a_disk(one: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    let device = |path: &Path| path.metadata().ok().map(|metadata| std::os::unix::fs::MetadataExt::dev(&metadata));
    #[cfg(not(unix))]
    let device = |path: &Path| fs4::total_space(path).ok();
    device(one) == device(other)
}

pub(crate) fn names_in(folder: &Path) -> Result<Vec<String>> {
    let name = |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into_owned());
    fs::read_dir(folder).and_then(|entries| entries.map(name).collect()).at(folder)
}

pub(crate) fn remove_if_present(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result.at(path),
    }
}

/// Opens a file to read and write, and keeps what it holds.
pub(crate) fn open_or_create(path: &Path) -> Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(path).at(path)
}

/// Holds `path` locked until the file is dropped or the process dies. `guarded` is for the message.
pub(crate) fn lock(path: &Path, guarded: &Path) -> Result<File> {
    let file = open_or_create(path)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(Error::Busy(guarded.into())),
        // Some cluster file systems are mounted without locks. Refusing to run there would help nobody.
        Err(TryLockError::Error(error)) if error.kind() != io::ErrorKind::Unsupported => Err(error).at(path),
        _ => Ok(file),
    }
}

/// Makes the folder's entries durable.
pub(crate) fn sync_folder(folder: &Path) -> Result<()> {
    if cfg!(unix) {
        match File::open(folder).and_then(|folder| folder.sync_all()) {
            // The file system cannot sync folders.
            Err(error) if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) => {}
            result => result.at(folder)?,
        }
    }
    Ok(())
}

/// Makes files of one folder durable.
pub(crate) fn sync_files(folder: &Path, files: &[PathBuf]) -> Result<()> {
    // One flush of the file system is much cheaper than one for each of many files.
    #[cfg(target_os = "linux")]
    if files.len() > 16 {
        return File::open(folder).and_then(|folder| Ok(rustix::fs::syncfs(folder)?)).at(folder);
    }
    for path in files {
        File::options().write(true).open(path).and_then(|file| file.sync_data()).at(path)?;
    }
    sync_folder(folder)
}

/// A new file with a unique name. It is deleted when dropped, unless it is renamed first.
pub(crate) fn draft_in(folder: &Path, prefix: &str, suffix: &str) -> Result<tempfile::NamedTempFile> {
    // The crate's own way to open makes a file that the rest of a group cannot read.
    let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(prefix).suffix(suffix).make_in(folder, open).at(folder)
}

/// Puts a whole new file at `path`, unless one is there. Of several processes that try at once, one wins.
pub(crate) fn write_unless_present(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = folder_of(path);
    let mut draft = draft_in(folder, ".", ".draft")?;
    draft.write_all(bytes).and_then(|()| draft.as_file().sync_all()).at(path)?;
    match draft.persist_noclobber(path) {
        Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists || path.exists() => {}
        // Some file systems have neither links nor a rename that refuses to replace.
        Err(failure) => failure.file.persist(path).map(drop).map_err(io::Error::from).at(path)?,
        Ok(_) => {}
    }
    sync_folder(folder)
}

/// After a crash, `path` holds either its old bytes or all of the new ones. The caller must hold a lock.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(".new");
    let write = || {
        let mut file = File::create(&draft)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, path)
    };
    write().inspect_err(|_| drop(fs::remove_file(&draft))).at(path)?;
    sync_folder(folder_of(path))
}

#[cfg(target_os = "linux")]
mod platform {
    use super::*;
    use rustix::fs::{Advice, FallocateFlags, fadvise, fallocate, statfs};
    use rustix::io::{Errno, retry_on_intr};

    /// Allocates blocks for the first `len` bytes. Returns false if the file system cannot.
    pub(crate) fn reserve(file: &File, len: u64) -> io::Result<bool> {
        match retry_on_intr(|| fallocate(file, FallocateFlags::empty(), 0, len)) {
            Ok(()) => Ok(true),
            Err(Errno::OPNOTSUPP | Errno::NOSYS | Errno::INVAL) => Ok(false),
            Err(errno) => Err(errno.into()),
        }
    }

    /// Starts write-back of the dirty pages in a range, and drops the clean ones from the cache.
    pub(crate) fn release_cache(file: &File, range: Range<u64>) {
        if let Some(len) = std::num::NonZero::new(range.end - range.start) {
            // It is only advice, so a failure loses nothing.
            let _ = fadvise(file, range.start, Some(len), Advice::DontNeed);
        }
    }

    /// Whether files in the folder take memory rather than disk.
    pub(crate) fn is_in_memory(folder: &Path) -> bool {
        const TMPFS_MAGIC: rustix::fs::FsWord = 0x0102_1994;
        statfs(folder).is_ok_and(|stats| stats.f_type == TMPFS_MAGIC)
    }
}

#[cfg(not(target_os = "linux"))]
mod platform {
    use super::*;

    /// Blocks cannot be reserved here, so callers use plain writes.
    pub(crate) fn reserve(_file: &File, _len: u64) -> io::Result<bool> {
        Ok(false)
    }

    pub(crate) fn release_cache(_file: &File, _range: Range<u64>) {}

    pub(crate) fn is_in_memory(_folder: &Path) -> bool {
        false
    }
}

pub(crate) use platform::{is_in_memory, release_cache, reserve};
