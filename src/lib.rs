//! Stamp foldings, semi-meanders and open meanders: listed in rotation Gray order, counted, ranked,
//! sampled and stored.
//!
//! A [`Pile`] is a strip of n stamps folded flat, written as the stamps from left to right.
//!
//! | To | Use |
//! | --- | --- |
//! | walk piles in order, from any rank | [`Listing::piles`], [`Listing::visit`] |
//! | compute over billions of piles | [`Listing::par_batches`], [`Listing::batches`], [`Listing::shard`] |
//! | write them to a buffer, a stream or a file | [`Listing::fill`], [`Listing::write`], [`Listing::generate`], [`Plan`] |
//! | read and check a file | [`Dataset`], [`PileFile`], [`verify`] |
//! | read piles from text, and draw them | [`PileReader`], [`Picture`] |
//! | count | [`count`], [`terms`], [`Counter`] |
//! | tally piles by a [`Statistic`], or pick them by a [`Condition`] | [`Listing::tally`], [`Listing::matching`], [`PileFile::tally`] |
//! | rank, unrank and sample | [`Ranker`], [`SharedRanker`] |
//!
//! ```
//! use stampfold::{Kind, Listing};
//!
//! let piles: Vec<_> = Listing::new(Kind::Foldings, 4)?.piles()?.collect();
//! assert_eq!(piles.len(), 16);
//! assert_eq!(piles.iter().filter(|pile| pile.is(Kind::SemiMeanders)).count(), 10);
//! # Ok::<(), stampfold::Error>(())
//! ```
//!
//! Turn off the default `cli` feature to leave out the command and its dependencies.

// Each module imports only from those above it. tests/it/source.rs checks that.
mod base;

mod pile;

mod statistics;

mod paper;

mod kernel;

mod forest;

mod jobs;

mod flow;

mod listing;

mod counting;

mod datasets;

mod reading;

mod drawing;

pub use base::convention::Convention;
pub use base::error::{Error, Result};
pub use base::monitor::Monitor;
pub use base::shard::Shard;
pub use base::simd::Kernel;
pub use counting::{CountSettings, CountStatus, Counter, Estimate, Method, Sequence, count, terms};
pub use datasets::{Dataset, Format, PileFile, Verified, verify};
pub use datasets::{GenerateSettings, MergeSettings, Plan, PlanSettings, Status, WorkSettings, Written};
pub use drawing::Picture;
pub use flow::{Output, Style};
pub use forest::{Ranker, SharedRanker};
pub use jobs::{Algorithm, Options};
pub use listing::{Batch, Batches, Listing, Piles};
pub use pile::{BlockMove, Encoding, Kind, MAX_ORDER, Move, Pile, Step, UpTo};
pub use reading::{Block, PileReader};
pub use statistics::{Condition, Statistic, Tally};

// Only the command and the Python package need these.
#[doc(hidden)]
pub use base::sys::{Bell, MAX_THREADS, available_memory, default_threads};
#[doc(hidden)]
pub use datasets::{Bookmark, Input, Label, misleading_name};
#[doc(hidden)]
pub use flow::Array;
#[doc(hidden)]
pub use listing::{Rankers, Reach};
