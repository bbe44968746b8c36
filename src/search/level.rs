//! The nodes of one order that a search has at hand.

use super::node::{Labels, Node};
use super::ring::Ring;

/// The lists may be longer than `len`.
pub(super) struct Level {
    pub nodes: Vec<Node>,
    /// Those of the nodes that were alive when they were made.
    pub rings: Vec<Ring>,
    /// Those of the nodes that have been grown.
    pub labels: Vec<Labels>,
    pub len: usize,
    /// The first that has not been grown.
    pub next: usize,
    /// For each order from this one on: whether an odd number of its nodes has been passed, and not yet passed down.
    pub odd_ranks: u64,
}

impl Level {
    /// It is empty, but has the root ready in its first place.
    pub fn new() -> Self {
        Self {
            nodes: vec![Node::ROOT],
            rings: vec![Ring::ROOT],
            labels: vec![Labels::ROOT],
            len: 0,
            next: 0,
            odd_ranks: 0,
        }
    }

    /// Frees its memory.
    pub fn forget(&mut self) {
        (self.nodes, self.rings, self.labels) = Default::default();
        self.len = 0;
    }

    #[inline(always)]
    pub fn make_room(&mut self, nodes: usize) {
        if self.nodes.len() < nodes {
            self.nodes.resize(nodes, Node::ROOT);
            self.rings.resize(nodes, Ring::ROOT);
            self.labels.resize(nodes, Labels::ROOT);
        }
    }
}
