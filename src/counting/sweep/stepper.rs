//! One step from a batch of summed states: each successor is stored for the next layer, or settled by formula.
//!
//! Take `()()` with a weight of 5. Picking its first arch gives `(())`, or `()(())` if the new left arch is kept.
//! Each of those gets an edge of weight 5, unless it is too large to be emptied in the steps that are left. If it
//! can only just be emptied, its walks are counted at once instead. See sections 2, 3 and 5 of docs/counting.md.

use super::edges::Edge;
use super::edges::overflow;
use super::outbox::Outbox;
use super::progress::add;
use super::store::LayerWriter;
use crate::base::error::Result;
use crate::base::inlining::{Each, inlined};
use crate::forest::{BATCH, Barred, Forest, Marked, Slack, Survey};

/// Successors gathered before they are passed on.
const SUCCESSORS: usize = 4 * BATCH;

/// A state has fewer successors than this.
const MAX_SUCCESSORS_EACH: usize = 64;

/// States with weights. Storing one first and counting it after avoids a branch on whether it is wanted.
struct Gathered {
    edges: [Edge; SUCCESSORS],
    len: usize,
}

impl Gathered {
    #[inline(always)]
    fn new() -> Self {
        Self { edges: [Edge::NONE; _], len: 0 }
    }

    #[inline(always)]
    fn push_if(&mut self, key: u64, weight: u128, wanted: bool) {
        self.edges[self.len % SUCCESSORS] = Edge { key, weight };
        self.len += usize::from(wanted);
    }

    #[inline(always)]
    fn take(&mut self) -> &[Edge] {
        &self.edges[..std::mem::take(&mut self.len)]
    }
}

/// The numbers of some states of a batch.
struct Chosen {
    numbers: [u8; BATCH],
    len: usize,
}

impl Chosen {
    const NONE: Self = Self { numbers: [0; _], len: 0 };

    #[inline(always)]
    fn first(len: usize) -> Self {
        Self { numbers: std::array::from_fn(|nth| nth as u8), len }
    }

    #[inline(always)]
    fn push_if(&mut self, nth: usize, wanted: bool) {
        self.numbers[self.len % BATCH] = nth as u8;
        self.len += usize::from(wanted);
    }
}

pub(super) struct Stepper<'a> {
    /// After this step.
    steps_left: u32,
    settles: bool,
    to: &'a LayerWriter<'a>,
    outbox: &'a mut Outbox,
    /// The walks of the successors that were settled.
    settled: &'a mut [u128],
    survey: Survey,
    stored: Gathered,
    tight: Gathered,
}

impl<'a> Stepper<'a> {
    #[inline(always)]
    pub fn new(
        steps_left: u32,
        settles: bool,
        to: &'a LayerWriter<'a>,
        outbox: &'a mut Outbox,
        settled: &'a mut [u128],
    ) -> Self {
        let survey = Survey::new();
        Self { steps_left, settles, to, outbox, settled, survey, stored: Gathered::new(), tight: Gathered::new() }
    }

    /// The keys of `states` are whole forests of the kind `F`.
    #[inline(always)]
    pub fn step<F: SweptForest>(&mut self, states: &[Edge]) -> Result<()> {
        let others = if self.settles { self.step_narrow::<F>(states)? } else { Chosen::first(states.len()) };
        for &nth in &others.numbers[..others.len] {
            if self.stored.len.max(self.tight.len) >= SUCCESSORS - MAX_SUCCESSORS_EACH {
                self.pass_on::<F>()?;
            }
            self.step_one::<F>(nth.into(), states[usize::from(nth)]);
        }
        self.pass_on::<F>()
    }

    #[inline(always)]
    fn step_one<F: SweptForest>(&mut self, nth: usize, Edge { key: state, weight }: Edge) {
        let settles = self.settles;
        let mut offer = inlined(
            #[inline(always)]
            |next: u64, Slack { is_viable, is_loose }: Slack| {
                let is_settled = is_viable & settles & !is_loose;
                self.stored.push_if(next, weight, is_viable & !is_settled);
                self.tight.push_if(next, weight, is_settled);
            },
        );
        if F::IS_PLAIN && settles {
            self.survey.successors(
                nth,
                #[inline(always)]
                |next, slack| offer(next.0, unless_empty(next, slack)),
            );
        } else {
            F::successors(state, self.steps_left, offer);
        }
    }

    /// Steps the narrow forests among `states`, which must be plain or marked, and returns the others.
    #[inline(always)]
    fn step_narrow<F: SweptForest>(&mut self, states: &[Edge]) -> Result<Chosen> {
        let steps = self.steps_left + 1;
        let words = states.iter().map(|edge| edge.key);
        if F::IS_PLAIN {
            self.survey.of(words, steps);
        } else {
            self.survey.of_marked(words, steps);
        }

        let mut narrow = Chosen::NONE;
        let mut others = Chosen::NONE;
        let mut weights = [0; BATCH];
        for (nth, &Edge { weight, .. }) in states.iter().enumerate() {
            let is_narrow = self.survey.is_narrow(nth) & (weight >> 64 == 0);
            for next in self.survey.loose_successors(nth) {
                self.stored.push_if(next, weight, is_narrow & (next != 0));
            }
            narrow.push_if(nth, is_narrow);
            others.push_if(nth, !is_narrow);
            weights[nth % BATCH] = weight as u64;
        }

        let mut sums = [0; 2];
        let add_walks = inlined(
            #[inline(always)]
            |nth: usize, walks: [u64; 2]| add_products(&mut sums, walks, weights[nth]),
        );
        if F::IS_PLAIN {
            self.survey.settle(&mut narrow.numbers[..narrow.len], steps, add_walks);
        } else {
            self.survey.settle_marked(&narrow.numbers[..narrow.len], steps, add_walks);
        }
        add(self.settled, &sums)?;
        Ok(others)
    }

    /// Scatters the successors that are stored, and settles the tight ones.
    #[inline(always)]
    fn pass_on<F: SweptForest>(&mut self) -> Result<()> {
        self.outbox.scatter(self.to, self.stored.take())?;
        let mut sums = [0; 2];
        for &Edge { key: state, weight } in self.tight.take() {
            let walks = F::tight_walks(state, self.steps_left);
            if let Ok(weight) = u64::try_from(weight) {
                add_products(&mut sums, walks, weight);
            } else {
                let times = |walks: u64| weight.checked_mul(walks.into()).ok_or_else(overflow);
                add(self.settled, &[times(walks[0])?, times(walks[1])?])?;
            }
        }
        add(self.settled, &sums)
    }
}

/// This needs no check. A tight forest of at most 31 arches has fewer than 2^37 walks: at most 2^31 for each face that
/// they can end at. A state has fewer than 2^6 successors, a batch 2^7 states, and a weight here 64 bits. So the sums
/// of one batch stay below 2^114.
#[inline(always)]
fn add_products(sums: &mut [u128; 2], walks: [u64; 2], weight: u64) {
    *sums = [0, 1].each(|nth| sums[nth] + u128::from(walks[nth]) * u128::from(weight));
}

/// The empty forest is left out, as its weight is that of `()` one layer before.
#[inline(always)]
fn unless_empty(forest: Forest, slack: Slack) -> Slack {
    Slack { is_viable: slack.is_viable & (forest != Forest::EMPTY), ..slack }
}

/// The kinds of forest that are swept.
pub(super) trait SweptForest {
    const IS_PLAIN: bool = false;

    fn successors(state: u64, steps_left: u32, visit: impl FnMut(u64, Slack));

    fn tight_walks(state: u64, steps: u32) -> [u64; 2];
}

impl SweptForest for Forest {
    const IS_PLAIN: bool = true;

    #[inline(always)]
    fn successors(state: u64, steps_left: u32, mut visit: impl FnMut(u64, Slack)) {
        Self(state).successors(
            steps_left,
            #[inline(always)]
            |next, slack| visit(next.0, unless_empty(next, slack)),
        );
    }

    #[inline(always)]
    fn tight_walks(state: u64, steps: u32) -> [u64; 2] {
        Self(state).tight_walks(steps)
    }
}

impl SweptForest for Marked {
    #[inline(always)]
    fn successors(state: u64, steps_left: u32, mut visit: impl FnMut(u64, Slack)) {
        Self(state).successors(
            steps_left,
            #[inline(always)]
            |next, slack| visit(next.0, slack),
        );
    }

    #[inline(always)]
    fn tight_walks(state: u64, _steps: u32) -> [u64; 2] {
        Self(state).tight_walks()
    }
}

impl SweptForest for Barred {
    fn successors(state: u64, steps_left: u32, mut visit: impl FnMut(u64, Slack)) {
        Self(state).successors(steps_left, |next| visit(next.0, Slack { is_viable: true, is_loose: true }));
    }

    fn tight_walks(_state: u64, _steps: u32) -> [u64; 2] {
        unreachable!("every successor of a barred forest counts as loose")
    }
}
