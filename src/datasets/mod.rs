//! Piles on disk. `files`, `generation` and `plans` store them, and the other modules open and verify what was stored.

mod files;
mod generation;
mod plans;

mod dataset;
mod input;
mod opened;
mod unlabelled;
mod verify;
mod verify_shards;

pub use dataset::Dataset;
pub(crate) use files::RunningChecksum;
pub use files::{Bookmark, Format, Label, PileFile, misleading_name};
pub use generation::{GenerateSettings, Written};
pub use input::Input;
pub(crate) use opened::PeekedFile;
pub use plans::{MergeSettings, Plan, PlanSettings, Status, WorkSettings};
pub use verify::{Verified, verify};
pub use verify_shards::{VerifiedShard, combine_verified_shards, verify_shard};
