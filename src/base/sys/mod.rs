//! The operating system. Every platform-specific call is here, with a portable path beside it.

mod bell;
mod close;
mod draft;
mod files;
mod folders;
mod limits;
mod lock;
mod map;
mod mutex;
mod owner;
mod paths;
mod pipe;
mod prefetch;
mod rename;
mod space;
mod syncing;
mod threads;
mod zeroed;

pub use bell::Bell;
pub(crate) use close::close;
pub(crate) use draft::{Draft, remove_drafts};
pub(crate) use files::{open_or_create, read_at, write_at};
pub(crate) use folders::{is_gone, is_litter, make_folder, names_if_present, names_in, remove_if_present};
pub use limits::available_memory;
pub(crate) use lock::Lock;
pub(crate) use map::{map_for_reading, map_reserved};
pub(crate) use mutex::Mutex;
pub(crate) use owner::random;
pub(crate) use paths::{check_output, folder_of, follow_links, metadata_if_present, output_behind, require_folder_of};
pub(crate) use pipe::{Pipe, is_readable, is_regular, standard_input, standard_output};
pub(crate) use prefetch::prefetch;
pub(crate) use rename::patiently;
pub(crate) use space::{SPACE_ADVICE, allocated_bytes, free_bytes, is_in_memory, reserve, share_a_disk};
pub(crate) use syncing::{release_cache, sync_file, sync_files, sync_folder};
pub use threads::{MAX_THREADS, Pool, affordable_threads, default_threads};
pub(crate) use zeroed::{HUGE_PAGE, Zeroed};
