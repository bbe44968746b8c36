//! The formats of single files, and reading and checking their records. docs/formats.md specifies them.

mod format;
pub(super) mod header;
mod identity;
mod medium;
pub(super) mod npy;
pub(crate) mod origami;
pub(super) mod pile_file;
mod questions;
pub(super) mod record_check;
mod scan;

pub(crate) use format::table_separator;
pub use format::{Format, misleading_name};
pub(crate) use header::{HEADER_BYTES, Header};
pub(crate) use identity::Identity;
pub(crate) use medium::{ByteSource, check_length};
pub(crate) use npy::header as npy_header;
pub(crate) use pile_file::FoldFile;
pub use pile_file::{Label, PileFile};
pub use questions::Bookmark;
pub(crate) use scan::{RunningChecksum, Scan, WRONG_CHECKSUM};

/// No dataset may be larger, so offsets and sums of sizes always fit 64 bits.
pub(crate) const MAX_DATASET_BYTES: u64 = 1 << 56;

/// A bound on a file's first rank, so that sums of ranks cannot overflow. No listing is this long.
pub(crate) const RANK_LIMIT: u128 = 1 << 120;
