//! Writing one file on one machine, in a way that can be resumed. See docs/batch.md.

mod checkpoint;
mod earlier;
pub(super) mod folder;
mod generate;
mod job_records;
pub(super) mod progress;
mod sampled;
mod searched;
mod settings;
pub(super) mod size;
mod sized_jobs;
pub(super) mod staging;
mod streamed;
pub(super) mod writer;

pub(super) use job_records::JobRecords;
pub use settings::GenerateSettings;
pub(super) use sized_jobs::{MAX_JOBS, SizedJob, sized_jobs};

/// A summary of the piles that a call has stored on disk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The number of piles.
    pub piles: u64,
    /// The total size of the files, in bytes.
    pub bytes: u64,
    /// How many of the piles an earlier run had written already.
    pub resumed: u64,
}
