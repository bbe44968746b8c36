//! Counts subtrees without enumerating them. The method is in docs/counting.md, and its proofs in counting-proofs.md.
//!
//! The shape of the subtree under a node depends only on a *forest* of arches, written as a Dyck word. In the bits of a
//! word, lowest first, 1 opens an arch and 0 closes one. An *arch* here is what those pages call a pair of brackets.
//!
//! A *step* rewrites a forest (see `steps`), and a *walk* is a sequence of steps that ends at a goal. A forest is
//! *viable* if it can reach the goal in the steps left, *loose* if it has two or more to spare, and otherwise *tight*.
//! To *settle* a tight forest is to count its walks by formula (see `tight`).

mod batch;
mod catalogue;
mod cursor;
mod goal;
mod linked_ring;
mod looped;
mod marked;
mod node;
mod parities;
mod rank;
mod ranker;
mod rows;
mod runs;
mod sample;
mod sizer;
mod skipper;
mod steps;
mod symmetric;
mod tailed;
mod tight;
mod tree;
mod walks;

pub(crate) use batch::{BATCH, BatchAnalysis, NarrowWalks};
pub(crate) use cursor::{Cursor, Cut, Subtree};
pub(crate) use marked::Marked;
pub use ranker::{Ranker, SharedRanker};
pub(crate) use rows::{ROW_WIDTH, RowForest, Settled};
pub(crate) use runs::Flattening;
pub(crate) use sample::Sampler;
pub(crate) use sizer::Sizer;
pub(crate) use sizer::{MAX_QUICK_ORDER, NEAR_START};
pub(crate) use skipper::NodeForest;
pub(crate) use steps::{Forest, Slack};
pub(crate) use symmetric::Barred;
pub(crate) use tailed::Tailed;
#[cfg(test)]
pub(crate) use tree::extend_path;

/// Pushes `item` if `wanted`. There is no branch, because `wanted` is unpredictable.
#[inline(always)]
fn push_if<T>(list: &mut Vec<T>, item: T, wanted: bool) {
    list.push(item);
    list.truncate(list.len() - usize::from(!wanted));
}
