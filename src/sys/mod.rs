//! The operating system. Every platform-specific call is here, with a portable path beside it.

mod disk;
mod map;
mod memory;

pub(crate) use disk::{draft_in, names_in, share_a_disk, sync_files, sync_folder, write_atomically};
pub(crate) use disk::{folder_of, free_bytes, is_in_memory, lock, release_cache, remove_if_present, reserve};
pub(crate) use disk::{open_or_create, require_folder_of, write_unless_present};
pub(crate) use map::{map_for_reading, map_reserved};
pub(crate) use memory::{Zeroed, memory_allowed, prefetch};
