//! Lists, counts, ranks, samples and stores stamp foldings, semi-meanders and meanders. Listings are in the rotation
//! Gray order of Liu, Wong, Lam and Im, or an extension of it.
//!
//! A [`Pile`] is a strip of n stamps folded flat, written as a permutation: the stamps' numbers from left to right. The
//! number n is its *order*, and its *rank* is its index in the Gray order, counted from 0.
//!
//! A [`Listing`] describes a sequence of piles, and computes nothing until it is used. Write its piles with
//! [`Listing::send`], or count them by the values of a [`Statistic`] with [`Listing::tally`]:
//!
//! ```
//! use stampfold::{Kind, Listing, Options, Output, Style};
//!
//! let leaflets = Listing::new(Kind::Foldings, 6)?.matching("first=1".parse()?)?.matching("last=6".parse()?)?;
//!
//! let mut text = Vec::new();
//! leaflets.send(Style::Text, &mut Output::to(&mut text), &Options::default())?;
//! assert_eq!(text, b"1 2 3 4 5 6\n1 2 5 4 3 6\n1 4 3 2 5 6\n");
//!
//! let tally = leaflets.tally(&["descents".parse()?], &Options::default())?;
//! assert_eq!((tally.get(&[0]), tally.get(&[2])), (1, 2));
//! # Ok::<(), stampfold::Error>(())
//! ```
//!
//! The other methods that write or tally piles are variants of these two, with another source or other arguments.
//!
//! | To | Use |
//! | --- | --- |
//! | iterate over piles one by one | [`Listing::piles`] |
//! | compute over billions of piles | [`Listing::par_batches`], [`Listing::shard`] |
//! | store them, on one machine or many | [`Listing::generate`], [`Plan`] |
//! | read and check a file | [`PileFile`], [`verify`] |
//! | read piles from text, and draw them | [`PileReader`], [`Picture`], [`Page`] |
//! | check a Gray code of your own, and count its steps | [`StepReport`] |
//! | count | [`count`], [`terms`], and for long runs [`Counter`] |
//! | rank, unrank and sample | [`Ranker`], and for conditions or distinct samples [`Sampling`] |
//! | sample up to a million stamps | [`Chain`], [`LargePile`] |
//! | work with meandric systems, which may have several loops | [`System`], [`SystemListing`], [`SystemSampler`], [`Counter::systems`] |
//!
//! Turn off the default `cli` feature to leave out the command and its dependencies. Pictures as PDF and PNG then
//! need the feature `pdf-png`.

// Each module imports only from those above it. tests/it/source.rs checks that.
mod base;

mod pile;

mod statistics;

mod paper;

mod kernel;

mod forest;

mod search;

mod jobs;

mod flow;

mod listing;

mod chain;

mod counting;

mod planner;

mod requests;

mod gray_codes;

mod datasets;

mod reading;

mod drawing;

#[doc(hidden)]
pub mod internal;

pub use base::convention::Convention;
pub use base::error::{Error, Result};
pub use base::monitor::Monitor;
pub use base::shard::Shard;
pub use base::simd::Kernel;
pub use chain::{Chain, SystemSampler};
pub use counting::{CountSettings, CountStatus, Estimate, Method, Sequence};
pub use datasets::{Bookmark, Dataset, Format, Label, PileFile, Verified, verify};
pub use datasets::{GenerateSettings, MergeSettings, Plan, PlanSettings, Status, WorkSettings, Written};
pub use datasets::{VerifiedShard, combine_verified_shards, verify_shard};
pub use drawing::{Page, Picture, PictureFormat};
pub use flow::{Output, Style, TableColumn};
pub use forest::{Ranker, SharedRanker};
pub use gray_codes::{StepCount, StepExample, StepReport};
pub use jobs::{Algorithm, Options};
pub use listing::{Listing, SystemListing};
pub use pile::{
    BlockMove, Encoding, Kind, LargePile, MAX_LARGE_ORDER, MAX_ORDER, Move, Pile, Step, StepType, System, SystemKind,
    UpTo,
};
pub use reading::{Block, PileReader};
pub use requests::{Batch, Batches, Counter, Piles, Sampling, count, terms};
pub use statistics::{Condition, Statistic, Summary, Tally};

// Earlier releases exported these from the root, and those paths must keep compiling.
#[doc(hidden)]
pub use internal::{
    Array, Bell, Input, MAX_THREADS, Pool, Rankers, Reach, affordable_threads, available_memory, default_threads,
    misleading_name, rough_time, whole_number,
};

/// Runs the programs of the manual's Rust page as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct RustPage;
