//! Subtree jobs: cutting the tree into them, expanding them, and running them on every thread.
//!
//! ```text
//! Cutter --> Job: a few subtrees --> Expander, on a rayon worker --> records --> in Gray order, by `ordered`
//! ```
//!
//! A search has its own kind of job, in `parallel_search`, because a number of ranks does not predict its work.

mod cutter;
mod expander;
mod options;
pub(crate) mod ordered;
mod parallel_search;
mod pipeline;
mod rankers;

pub(crate) use cutter::{Cutter, Job};
pub(crate) use expander::Expander;
pub use options::{Algorithm, Options};
pub(crate) use parallel_search::{ParallelSearch, ThreadSearcher};
pub(crate) use pipeline::Pipeline;
pub(crate) use rankers::MAX_INSTANT_ORDER;
pub use rankers::Rankers;
