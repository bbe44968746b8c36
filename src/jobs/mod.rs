//! Subtree jobs: cutting the tree into them, expanding them, and running them on every thread.
//!
//! ```text
//! Cutter --> Job: a few subtrees --> Expander, on a rayon worker --> records --> in Gray order, by `ordered`
//! ```
//!
//! A search has jobs of its own, in `hunt`, as ranks do not measure its work.

mod cutter;
mod expander;
mod hunt;
mod options;
pub(crate) mod ordered;
mod pipeline;

pub(crate) use cutter::{Cutter, Job};
pub(crate) use expander::Expander;
pub(crate) use hunt::{Hunt, Hunter};
pub use options::{Algorithm, Options};
pub(crate) use pipeline::Pipeline;
