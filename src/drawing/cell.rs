//! One pile or system of a picture.

use crate::pile::{BlockMove, LargePile, Move, Step, System};
use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub pile: LargePile,
    places: LargePile,
    /// Whether the pile has a closing arch.
    pub is_closed: bool,
    /// The step that made this pile from the one before.
    pub step: Option<Step>,
    /// One or more lines.
    pub caption: String,
    pub title: String,
    /// For a system: the stamps of each loop. `pile` then only numbers its crossings.
    pub loops: Vec<Range<usize>>,
    /// For a loop round a source: the number of places that lie beyond the source, on its left.
    pub winding: usize,
}

/// What a step did to a stamp.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    Moved,
    Reversed,
}

impl Cell {
    pub fn new(pile: LargePile, is_closed: bool, step: Option<Step>, caption: String) -> Self {
        Self {
            places: pile.inverse(),
            title: pile.excerpt(),
            pile,
            is_closed,
            step,
            caption,
            loops: Vec::new(),
            winding: 0,
        }
    }

    pub fn of_system(system: &System) -> Self {
        let (pile, sizes) = system.numbered();
        let caption = format!("{} loop{}", sizes.len(), if sizes.len() == 1 { "" } else { "s" });
        let mut end = 1;
        let stamps = |size: usize| {
            end += size;
            end - size..end
        };
        Self {
            loops: sizes.into_iter().map(stamps).collect(),
            title: system.excerpt(),
            ..Self::new(pile, true, None, caption)
        }
    }

    /// Returns a semi-meander's loop, as a closed meander that crosses the river and its continuation beyond the
    /// source. The last n + 1 places are on the river, and the loop visits them in the sequence of the pile's ring.
    pub fn round_a_source(&self) -> Self {
        let mut ring = [&self.pile[..], &[self.pile.len() as u32 + 1]].concat();
        // Every curve is drawn downwards at its first crossing, so this makes the loop go down at all odd points.
        ring.rotate_left(self.place_of(1));
        let pairs = ring.iter().zip(ring.iter().cycle().skip(1));
        // Between two points of equal parity, the loop passes round the source. Such passes nest, so the sum of a
        // pass's ends tells how far out it lies.
        let pass = |(from, to): (&u32, &u32)| (from % 2 == to % 2).then_some(from + to);
        let mut passes: Vec<u32> = pairs.clone().filter_map(pass).collect();
        passes.sort_unstable();
        let winding = passes.len() as u32;
        let beyond = |sum: u32| winding - passes.partition_point(|&other| other < sum) as u32;
        let places = pairs.flat_map(|pair| [Some(winding + pair.0), pass(pair).map(beyond)]).flatten();
        let pile = LargePile::trusted(places.collect()).inverse();
        Self { title: self.title.clone(), winding: passes.len(), ..Self::new(pile, true, None, self.caption.clone()) }
    }

    /// Returns the moves of the step, as a caption shows them.
    pub fn moves(&self) -> Option<String> {
        let describe = |step: &BlockMove| match *step {
            BlockMove::Rotate(Move { i, j, k }) => format!("rotate({i}, {j}, {k})"),
            BlockMove::Reverse { i, j } => format!("reverse({i}, {j})"),
        };
        self.step.map(|step| step.moves().iter().map(describe).collect::<Vec<_>>().join(", "))
    }

    pub fn is_a_system(&self) -> bool {
        !self.loops.is_empty()
    }

    /// Returns the place of a stamp, counted from 0.
    pub fn place_of(&self, stamp: usize) -> usize {
        self.places[stamp - 1] as usize - 1
    }

    pub fn arches(&self) -> Range<usize> {
        1..self.pile.len() + usize::from(self.is_closed)
    }

    /// The places of an arch's two stamps, in the order of the strip.
    pub fn ends_of(&self, arch: usize) -> [usize; 2] {
        let next = match self.loops.binary_search_by_key(&(arch + 1), |stamps| stamps.end) {
            Ok(ended) => self.loops[ended].start,
            Err(_) => arch % self.pile.len() + 1,
        };
        [self.place_of(arch), self.place_of(next)]
    }

    /// The ranges of places that the step changed in the same way. A reversal takes precedence over a rotation.
    pub fn changes(&self) -> Vec<(Range<usize>, Change)> {
        let Some(step) = &self.step else { return Vec::new() };
        let mut changes = vec![None; self.pile.len()];
        for &block_move in step.moves() {
            match block_move {
                BlockMove::Rotate(Move { i, j, .. }) => {
                    for change in &mut changes[i - 1..j] {
                        *change = change.or(Some(Change::Moved));
                    }
                }
                BlockMove::Reverse { i, j } => changes[i - 1..j].fill(Some(Change::Reversed)),
            }
            block_move.rearrange(&mut changes);
        }
        let mut end = 0;
        let with_places = |run: &[Option<Change>]| {
            end += run.len();
            Some((end - run.len()..end, run[0]?))
        };
        changes.chunk_by(|left, right| left == right).filter_map(with_places).collect()
    }
}
