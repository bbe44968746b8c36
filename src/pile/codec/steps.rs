//! Finds the steps between meanders with few branches. `Step::between` is the plain reference.
//!
//! If a step is not a rotation, the stamps that change are split into at most three *runs*, each of which was
//! contiguous before the step:
//!
//! ```text
//! before   1 2 3 4 5 6 7        The runs are 5 6, then 3 2, then 4. The second is reversed, the third has one
//! after    1 5 6 3 2 4 7        stamp, and only the first came after the next.
//! ```
//!
//! Those few facts decide which two moves are made. Each position in the moves is then a sum of some of the runs'
//! lengths. This writes the moves of meanders 1.4 times as fast as finding one step at a time does. Other steps do not
//! occur in our own listings, and are left to `Step::between`.

use super::pair::{Guess, Pair};
use crate::base::inlining::Each;
use crate::base::simd::{Simd, bits_same, window};
use crate::pile::{BlockMove, MAX_ORDER, Move, Step};
use std::hint::select_unpredictable;
use std::sync::LazyLock;

/// The number of steps that are found together.
pub(super) const GROUP: usize = 64;

/// Roughly the number of steps in a group that are not rotations.
const SEARCHES: usize = 16;

/// The three positions of each of two moves. A reversal has 0 as its third, and an unused move is all zeros.
pub(super) type Positions = [[u8; 3]; 2];

/// The positions for two rows that no step connects.
pub(super) const NO_STEP: Positions = [[0; 3]; 2];

/// Fills `found` with the steps between the first rows, which must be piles.
#[inline(always)]
pub(super) fn find<const W: usize>(simd: impl Simd, n: usize, rows: &[u8], found: &mut [Positions]) {
    let mut others = 0u64;
    for (nth, step) in found.iter_mut().enumerate() {
        let Guess { rotation: Move { i, j, k }, fits } = Pair::<W>::at(rows, n, nth).guess_rotation(simd);
        *step = [[i as u8, j as u8, k as u8], [0; 3]];
        others |= u64::from(!fits) << nth;
    }

    // Finding a run is a long chain of loads, and starts where the last run ended. So the processor can overlap only
    // the runs of different steps.
    let mut searches = [StepFinder::<W>::NONE; SEARCHES];
    while others != 0 {
        let searches = &mut searches[..SEARCHES.min(others.count_ones() as usize)];
        for search in searches.iter_mut() {
            search.begin(simd, n, rows, others.trailing_zeros() as usize);
            others &= others - 1;
        }
        for run in 0..3 {
            for search in searches.iter_mut() {
                search.find_run(simd, Pair::at(rows, n, search.step), run);
            }
        }
        for search in searches {
            found[search.step] = search.positions().unwrap_or_else(|| find_plainly(n, &rows[search.step * n..]));
        }
    }
}

#[cold]
fn find_plainly(n: usize, rows: &[u8]) -> Positions {
    positions_of(Step::between(&rows[..n], &rows[n..2 * n]))
}

fn positions_of(step: Option<Step>) -> Positions {
    let mut positions = NO_STEP;
    for (&block_move, positions) in step.iter().flat_map(Step::moves).zip(&mut positions) {
        *positions = match block_move {
            BlockMove::Rotate(Move { i, j, k }) => [i as u8, j as u8, k as u8],
            BlockMove::Reverse { i, j } => [i as u8, j as u8, 0],
        };
    }
    positions
}

#[derive(Clone, Copy)]
struct StampRun {
    /// The place of the run's first stamp in the old row.
    old_place: u8,
    len: u8,
    is_reversed: bool,
}

/// The runs of one step, as far as they are known.
#[derive(Clone, Copy)]
struct StepFinder<const W: usize> {
    /// The old row from right to left, and then zeros.
    mirrored: [[u8; W]; 2],
    step: usize,
    runs: [StampRun; 3],
    /// The stamps from `start` to `end` change, and the next run starts at `place`.
    start: u8,
    place: u8,
    end: u8,
}

impl<const W: usize> StepFinder<W> {
    const NONE: Self = Self {
        mirrored: [[0; W]; 2],
        step: 0,
        runs: [StampRun { old_place: 0, len: 0, is_reversed: false }; 3],
        start: 0,
        place: 0,
        end: 0,
    };

    #[inline(always)]
    fn begin(&mut self, simd: impl Simd, n: usize, rows: &[u8], step: usize) {
        let pair = Pair::<W>::at(rows, n, step);
        let mut mirrored = *pair.old_from(0);
        mirrored.reverse();
        self.mirrored[0] = mirrored;

        let changed = pair.changed(simd);
        self.step = step;
        self.start = changed.start as u8;
        self.place = changed.start as u8;
        self.end = changed.end as u8;
    }

    /// Finds run `nth`, after the earlier runs. A run that is not needed is empty, and counts as last in the old row.
    #[inline(always)]
    fn find_run(&mut self, simd: impl Simd, pair: Pair<W>, nth: usize) {
        let left = self.end - self.place;
        let place = usize::from(self.place % 128);
        let old_place = pair.old_place(simd, place);
        let agreeing = |old: &[u8; W]| (bits_same(simd, old, pair.new_from(place)).trailing_ones() as u8).min(left);
        let forwards = agreeing(pair.old_from(old_place));
        let backwards = agreeing(window(self.mirrored.as_flattened(), W - 1 - old_place));

        let old_place = select_unpredictable(left == 0, MAX_ORDER, old_place) as u8;
        let len = forwards.max(backwards);
        self.runs[nth] = StampRun { old_place, len, is_reversed: backwards > forwards };
        self.place += len;
    }

    /// Returns the moves of the step, or None if it is not one of three runs. All three runs must have been found.
    #[inline(always)]
    fn positions(&self) -> Option<Positions> {
        let [first, second, third] = self.runs.each(|run| run.len);
        if first == 0 || self.place < self.end {
            return None;
        }
        if second == 0 {
            return Some([[self.start + 1, self.end, 0], [0; 3]]);
        }

        let model = MODEL_STEPS[key_of(self.runs)];
        let mut positions = 0;
        for (bit, length) in [1, first, second, third, self.start].into_iter().enumerate() {
            positions += (model >> bit & 0x0101_0101_0101) * u64::from(length);
        }
        let [a, b, c, d, e, f, ..] = positions.to_le_bytes();
        (model != 0).then_some([[a, b, c], [d, e, f]])
    }
}

/// The step for each key of `key_of`, computed for runs of 2, 4 and 8 stamps with 16 stamps before them. The bits of a
/// position then show which lengths it is the sum of. Each position is one byte, and 0 means no step.
static MODEL_STEPS: LazyLock<[u64; 512]> = LazyLock::new(|| std::array::from_fn(model_step));

#[inline(always)]
fn key_of(runs: [StampRun; 3]) -> usize {
    let mut key = 0;
    for nth in 0..3 {
        let came_after_next = runs[nth].old_place > runs[(nth + 1) % 3].old_place;
        key |= usize::from(came_after_next) << nth;
        key |= usize::from(runs[nth].is_reversed) << (3 + nth);
        key |= usize::from(runs[nth].len == 1) << (6 + nth);
    }
    key
}

fn model_step(key: usize) -> u64 {
    let bit = |nth: usize| key >> nth & 1;
    let mut arrangement = [0; 3];
    let mut old_lengths = [0; 3];
    for (nth, block) in arrangement.iter_mut().enumerate() {
        let came_after_previous = 1 - bit((nth + 2) % 3);
        let old_number = bit(nth) + came_after_previous;
        *block = (2 * old_number + bit(3 + nth)) as u8;
        old_lengths[old_number] = 2 << nth;
    }
    let [[a, b, c], [d, e, f]] = positions_of(Step::of_three_blocks(arrangement, key >> 6, old_lengths, 16));
    u64::from_le_bytes([a, b, c, d, e, f, 0, 0])
}
