//! Steps of one or two block moves, which connect neighbouring piles in a listing of `meanders`.
//!
//! Whether two moves suffice is decided exactly, from these facts:
//!
//! - Deleting a stamp turns each move into a move, or into nothing. So the unchanged stamps at both ends can be ignored.
//! - Two moves cut the pile in at most six places, so they rearrange at most five blocks, and may reverse some of them.
//! - Call a longest run of stamps that are neighbours in both piles a *strip*. Suppose that some stamp of a strip ends
//!   up facing the way that the strip runs. Then the same moves work if the whole strip goes wherever that stamp goes.
//!   So either a strip is one block, or each of its stamps is a block of its own that faces the other way.
//!
//! That leaves at most 32 arrangements of blocks to look up in a table of all pairs of moves.

use super::{MAX_ORDER, Move, Pile};
use crate::base::named::named_enum;
use rustc_hash::FxHashMap;
use std::fmt;
use std::sync::LazyLock;

/// A rotation or a reversal of one block of stamps. Positions count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlockMove {
    /// A stamp rotation, written `i j k`.
    Rotate(Move),
    /// The stamps at positions `i..=j` are put in the opposite order. It is written `i j`.
    Reverse {
        /// Where the block starts.
        i: usize,
        /// Where the block ends.
        j: usize,
    },
}

/// The change from one pile to the next in a Gray listing: one or two moves, applied one after the other.
///
/// ```
/// use stampfold::{Pile, Step};
///
/// let before: Pile = "12543".parse()?;
/// let after: Pile = "34521".parse()?;
/// let step = Step::between(&before, &after).unwrap();
/// assert_eq!((step.to_string(), step.apply(&before)), ("1 5".into(), Some(after)));
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    moves: [BlockMove; 2],
    len: usize,
}

named_enum! {
    /// How two piles differ. The type of a step is the first of these that fits.
    #[derive(PartialOrd, Ord)]
    StepType ("type of step") {
        /// One stamp rotation, which swaps two adjacent blocks. Its size is the length of the shorter block.
        Rotation = "rotation",
        /// The reversal of one block. Its size is the length of the block.
        Reversal = "reversal",
        /// Two moves, each of which is a rotation or a reversal. Its size is 0.
        TwoMoves = "two-moves",
        /// Anything else, including no change at all. Its size is 0.
        Other = "other",
    }
}

/// The most blocks that two moves can rearrange.
const MAX_BLOCKS: usize = 5;

/// An arrangement of blocks: twice each one's number, plus 1 if it is reversed.
type Arrangement<const BLOCKS: usize> = [u8; BLOCKS];

type MovesByArrangement<const BLOCKS: usize> = FxHashMap<Arrangement<BLOCKS>, [BlockMove; 2]>;

/// A block of stamps that is contiguous both before and after a step.
#[derive(Clone, Copy)]
struct StampBlock {
    /// The block's old position, counted from the first stamp that changes.
    at: usize,
    len: usize,
    is_reversed: bool,
}

impl StampBlock {
    /// Fills an array of blocks. It comes after every stamp.
    const EMPTY: Self = Self { at: MAX_ORDER, len: 0, is_reversed: false };
}

/// Every step of our own listings has at most three blocks. This table decides which moves are printed for those.
static MOVES_OF_THREE: LazyLock<MovesByArrangement<3>> = LazyLock::new(pairs_of_moves);
static MOVES_OF_FIVE: LazyLock<MovesByArrangement<MAX_BLOCKS>> = LazyLock::new(pairs_of_moves);

/// Returns two moves for each arrangement that has some, with positions counted in blocks. Short moves are preferred.
fn pairs_of_moves<const BLOCKS: usize>() -> MovesByArrangement<BLOCKS> {
    let spans = || (0..BLOCKS).flat_map(|extra| (1..=BLOCKS - extra).map(move |first| (first, first + extra)));
    let rotations = spans().flat_map(|(k, j)| (k + 1..=j).map(move |i| BlockMove::Rotate(Move { i, j, k })));
    let all: Vec<_> = rotations.chain(spans().map(|(i, j)| BlockMove::Reverse { i, j })).collect();
    let mut table = FxHashMap::default();
    for moves in all.iter().flat_map(|&first| all.iter().map(move |&second| [first, second])) {
        let unmoved = std::array::from_fn(|number| 2 * number as u8);
        table.entry(moves.iter().fold(unmoved, |shape, step| step.on_shape(shape))).or_insert(moves);
    }
    table
}

/// Splits `new` into strips, and returns their number with them. Returns None if there are too many for two moves.
fn strips_of(old: &[u8], mut new: &[u8]) -> Option<([StampBlock; MAX_BLOCKS], usize)> {
    let mut strips = [StampBlock::EMPTY; _];
    let mut count = 0;
    while let Some(first) = new.first() {
        let at = old.iter().position(|stamp| stamp == first)?;
        let forwards = old[at..].iter().zip(new).take_while(|(old, new)| old == new).count();
        let backwards = old[..=at].iter().rev().zip(new).take_while(|(old, new)| old == new).count();
        *strips.get_mut(count)? = if backwards > forwards {
            StampBlock { at: at + 1 - backwards, len: backwards, is_reversed: true }
        } else {
            StampBlock { at, len: forwards, is_reversed: false }
        };
        new = &new[strips[count].len..];
        count += 1;
    }
    Some((strips, count))
}

/// Returns the strips as blocks. Each strip in the set `split` becomes single stamps that face the other way.
fn blocks_of(strips: &[StampBlock], split: usize) -> Option<[StampBlock; MAX_BLOCKS]> {
    let mut blocks = [StampBlock::EMPTY; _];
    let mut free = blocks.iter_mut();
    for (nth, &StampBlock { at, len, is_reversed }) in strips.iter().enumerate() {
        if split >> nth & 1 == 0 {
            *free.next()? = strips[nth];
            continue;
        }
        for stamp in 0..len {
            let at = if is_reversed { at + len - 1 - stamp } else { at + stamp };
            *free.next()? = StampBlock { at, len: 1, is_reversed: !is_reversed };
        }
    }
    Some(blocks)
}

/// Returns the arrangement of some blocks, and their lengths in their old order. Returns None if the blocks overlap,
/// as they can when the stamps are not a permutation.
fn arrangement_of<const BLOCKS: usize>(blocks: [StampBlock; BLOCKS]) -> Option<(Arrangement<BLOCKS>, [usize; BLOCKS])> {
    let mut shape = [0; _];
    let mut lengths = [0; _];
    for (nth, block) in blocks.iter().enumerate() {
        let before = || blocks.iter().filter(|other| other.at < block.at);
        let number = if block.len == 0 { nth } else { before().count() };
        if block.len > 0 && block.at != before().map(|other| other.len).sum::<usize>() || lengths[number] > 0 {
            return None;
        }
        shape[nth] = 2 * number as u8 + u8::from(block.is_reversed);
        lengths[number] = block.len;
    }
    Some((shape, lengths))
}

impl BlockMove {
    /// Positions must lie within `items`.
    pub(crate) fn rearrange<T>(self, items: &mut [T]) {
        match self {
            Self::Rotate(Move { i, j, k }) => items[k - 1..j].rotate_left(i - k),
            Self::Reverse { i, j } => items[i - 1..j].reverse(),
        }
    }

    fn on_shape<const BLOCKS: usize>(self, mut shape: Arrangement<BLOCKS>) -> Arrangement<BLOCKS> {
        if let Self::Reverse { i, j } = self {
            for block in shape[i - 1..j].iter_mut() {
                *block ^= 1;
            }
        }
        self.rearrange(&mut shape);
        shape
    }

    /// Converts positions from blocks to stamps, given the blocks' lengths and the `start` stamps before them.
    fn on_stamps(self, start: usize, lengths: &[usize]) -> Self {
        let end = |blocks: usize| start + lengths[..blocks].iter().sum::<usize>();
        match self {
            Self::Rotate(Move { i, j, k }) => Self::Rotate(Move { i: end(i - 1) + 1, j: end(j), k: end(k - 1) + 1 }),
            Self::Reverse { i, j } => Self::Reverse { i: end(i - 1) + 1, j: end(j) },
        }
    }
}

impl Step {
    /// Finds a step that turns `before` into `after`. The step is one rotation if possible, or else one reversal, or
    /// else two moves. Returns `None` if the piles are equal, or if two moves are not enough.
    pub fn between(before: &[u8], after: &[u8]) -> Option<Self> {
        let one = |only| Some(Self { moves: [only; 2], len: 1 });
        if let Some(rotation) = Move::between(before, after) {
            return one(BlockMove::Rotate(rotation));
        }
        let pairs = || before.iter().zip(after).filter(|_| before.len() == after.len() && before.len() <= MAX_ORDER);
        let start = pairs().position(|(old, new)| old != new)?;
        let end = before.len() - pairs().rev().position(|(old, new)| old != new)?;
        let old = &before[start..end];
        let new = &after[start..end];
        if old.iter().rev().eq(new) {
            return one(BlockMove::Reverse { i: start + 1, j: end });
        }

        let (strips, count) = strips_of(old, new)?;
        if count <= 3 {
            let (shape, lengths) = arrangement_of([strips[0], strips[1], strips[2]])?;
            let single_stamps = (0..3).fold(0, |set, nth| set | usize::from(strips[nth].len == 1) << nth);
            if let Some(step) = Self::of_three_blocks(shape, single_stamps, lengths, start) {
                return Some(step);
            }
        }
        (0..1 << count).find_map(|split| {
            let (shape, lengths) = arrangement_of(blocks_of(&strips[..count], split)?)?;
            Some(Self::of_moves(*MOVES_OF_FIVE.get(&shape)?, lengths, start))
        })
    }

    /// Builds the step for an arrangement. `single_stamps` is the set of blocks that have one stamp, and so may face
    /// either way. `lengths` are the blocks' lengths in their old order, and `start` stamps precede them.
    pub(super) fn of_three_blocks(
        shape: Arrangement<3>,
        single_stamps: usize,
        lengths: [usize; 3],
        start: usize,
    ) -> Option<Self> {
        let flipped = |flips: usize| std::array::from_fn(|nth| shape[nth] | ((flips & single_stamps) >> nth & 1) as u8);
        (0..8).find_map(|flips| MOVES_OF_THREE.get(&flipped(flips))).map(|&moves| Self::of_moves(moves, lengths, start))
    }

    fn of_moves<const BLOCKS: usize>(
        [first, second]: [BlockMove; 2],
        mut lengths: [usize; BLOCKS],
        start: usize,
    ) -> Self {
        let first_on_stamps = first.on_stamps(start, &lengths);
        first.rearrange(&mut lengths);
        Self { moves: [first_on_stamps, second.on_stamps(start, &lengths)], len: 2 }
    }

    /// Returns the type and the size of the step between two piles.
    pub(crate) fn classify(before: &[u8], after: &[u8]) -> (StepType, usize) {
        match Self::between(before, after).as_ref().map(Self::moves) {
            Some([BlockMove::Rotate(Move { i, j, k })]) => (StepType::Rotation, (i - k).min(j + 1 - i)),
            Some([BlockMove::Reverse { i, j }]) => (StepType::Reversal, j + 1 - i),
            Some(_) => (StepType::TwoMoves, 0),
            None => (StepType::Other, 0),
        }
    }

    /// The moves, in the order in which they are made.
    pub fn moves(&self) -> &[BlockMove] {
        &self.moves[..self.len]
    }

    /// Returns the pile after this step, or `None` if the pile has too few stamps.
    pub fn apply(&self, pile: &Pile) -> Option<Pile> {
        self.moves().iter().try_fold(*pile, |mut pile, &step| {
            let (BlockMove::Rotate(Move { j, .. }) | BlockMove::Reverse { j, .. }) = step;
            (j <= pile.len()).then(|| step.rearrange(&mut pile.stamps)).map(|()| pile)
        })
    }
}

/// Writes `i j k` or `i j`.
impl fmt::Display for BlockMove {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rotate(rotation) => rotation.fmt(f),
            Self::Reverse { i, j } => write!(f, "{i} {j}"),
        }
    }
}

/// Writes the moves, separated by `, `.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.moves[0])?;
        for second in &self.moves()[1..] {
            write!(f, ", {second}")?;
        }
        Ok(())
    }
}
