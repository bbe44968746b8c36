//! Exactly uniform piles: a random number, and the walk that has that number.

use super::goal::Goal;
use super::marked::Marked;
use super::node::{Arch, Node};
use super::steps::{Forest, Rewrite, Slack};
use super::tree::Tree;
use super::walks::WalkTable;
use crate::paper;
use crate::pile::{Kind, Pile};
use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

/// A full table, as the means to draw piles.
#[derive(Clone, Copy)]
pub(crate) struct Sampler<'a> {
    pub(super) total: u128,
    pub(super) kind: Kind,
    pub(super) tree: Tree,
    pub(super) walks: &'a WalkTable,
}

/// A node, and the subforest of it that a walk will use up.
struct Descent {
    node: Node,
    /// The subforest's word, as its goal writes it.
    to_pick: u64,
    /// Its brackets among those of `node`.
    live: u128,
}

impl Sampler<'_> {
    /// Independent and uniform numbers below the total. They depend on nothing but the seed.
    pub fn tickets(self, seed: u64) -> impl Iterator<Item = u128> + Send + use<> {
        let total = self.total;
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let mut random = ChaCha8Rng::from_seed(key);
        // Drawing by rejection has no bias. It is written out because the piles that a seed gives
        // must not change with another crate's choice of method.
        std::iter::repeat_with(move || u128::from(random.next_u64()) | u128::from(random.next_u64()) << 64)
            .map(move |bits| bits & (total.next_power_of_two() - 1))
            .filter(move |&ticket| ticket < total)
    }

    /// A bijection from `0..total` to the piles. It follows a table that `Sizer::total` has filled,
    /// which takes a few look-ups a level where `unrank` sums over thousands of subforests.
    pub fn pile_for(self, ticket: u128) -> Pile {
        let Self { kind, tree, walks, .. } = self;
        let Tree { family, goal, last_order, leaves_each } = tree;
        let last_cut = (ticket % leaves_each) as u8;
        let mut ticket = ticket / leaves_each;
        let mut is_chosen = |forest: u64, steps: usize| {
            let count = walks.of_descendant(goal.canonical(forest), steps).count();
            if ticket < count {
                return true;
            }
            ticket -= count;
            false
        };
        let mut path = Vec::with_capacity(family.n);
        let mut walk = Descent { node: Node::ROOT, to_pick: Forest::ONE_ARCH.0, live: 0b11 };
        if goal != Goal::Empty && family.n > 1 {
            // The mark is born with stamp 1, between the two arches of its word.
            let starts = [(0, 0, 0), (0b01, 2, 0b0011), (0b01, 0, 0b1100), (0b0101, 2, 0b1111)];
            let marked = starts.map(|(word, at, live)| (Marked::inside(Forest(word), at), live));
            let is_viable = |marked: Marked| marked.least_steps() as usize <= tree.steps(1);
            let chosen =
                marked.into_iter().find(|&(marked, _)| is_viable(marked) && is_chosen(marked.0, tree.steps(1)));
            let (marked, live) = chosen.expect("the total is the sum of these forests' walks");
            walk = Descent { node: Node::ONE_STAMP, to_pick: marked.0, live };
            path.push(0);
        }

        for order in path.len()..last_order {
            let steps_left = tree.steps(order + 1);
            let mut chosen = None;
            let is_last_choice = order + 1 == last_order && (goal == Goal::BesideMark || last_order == 1);
            let mut offer = |step: Rewrite, next: u64, slack: Slack| {
                if slack.is_viable && chosen.is_none() && (is_last_choice || is_chosen(next, steps_left)) {
                    chosen = Some((step, next));
                }
            };
            let forest = Forest(walk.to_pick);
            let marked = Marked(walk.to_pick);
            let mark = (goal != Goal::Empty && order > 0).then(|| marked.mark());
            match mark {
                None => forest.steps(steps_left as u32, |step, slack| offer(step, step.apply(forest.0), slack)),
                Some(_) => marked.steps(steps_left as u32, |step, slack| offer(step, marked.after(step).0, slack)),
            }
            let (step, next) = chosen.expect("the walks of a forest are the sum of its successors' walks");
            path.push(walk.take(step, mark, tree));
            walk.to_pick = next;
        }

        path.resize(family.n, last_cut);
        pile_at(kind, &path)
    }
}

impl Descent {
    /// Moves to the child that a step picks, and returns its number. The mark has no brackets in `node`.
    fn take(&mut self, step: Rewrite, mark: Option<u32>, tree: Tree) -> u8 {
        let in_node = |place: u32| {
            let nth = if mark.is_some_and(|mark| place > mark) { place - 2 } else { place };
            (0..nth).fold(self.live, |rest, _| rest & (rest - 1)).trailing_zeros()
        };
        let open = in_node(step.open);
        let close = in_node(step.close);
        let arches = tree.children(self.node);
        let child = self.node.align(arches.before(open), arches.len());

        let left_arch = 1 | 2 << open;
        let right_arch = 2 << close | 8 << (2 * self.node.order());
        self.live = self.live << 1 & !(left_arch | right_arch);
        self.live |= (left_arch * u128::from(step.keeps_left)) | (right_arch * u128::from(step.keeps_right));
        self.node = self.node.pick(Arch { open, close });
        child as u8
    }
}

pub(super) fn pile_at(kind: Kind, path: &[u8]) -> Pile {
    Pile::trusted(paper::pile_at(kind, path).make_contiguous())
}
