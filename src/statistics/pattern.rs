//! Classical patterns. A pile *contains* 231 if some three of its stamps, from the left, are in that relative order.

use crate::base::simd::{Backend, Simd, bits_less, with_simd};
use crate::pile::{MAX_ORDER, is_permutation};
use std::fmt;

pub(super) const MAX_LETTERS: usize = 9;

/// A permutation of up to nine letters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    letters: [u8; MAX_LETTERS],
    len: u8,
}

impl Pattern {
    fn of(letters: &[u8]) -> Self {
        let mut pattern = Self { letters: [0; _], len: letters.len() as u8 };
        pattern.letters[..letters.len()].copy_from_slice(letters);
        pattern
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let letters: Vec<u8> =
            text.bytes().filter(|byte| !b" ,".contains(byte)).map(|byte| byte.wrapping_sub(b'0')).collect();
        (letters.len() <= MAX_LETTERS && is_permutation(&letters)).then(|| Self::of(&letters))
    }

    /// The inverse of a pile contains this pattern if and only if the pile contains the result.
    pub(super) fn inverse(self) -> Self {
        let mut inverse = self;
        for (place, &letter) in (1..).zip(self.letters()) {
            inverse.letters[usize::from(letter) - 1] = place;
        }
        inverse
    }

    fn letters(&self) -> &[u8] {
        &self.letters[..self.len.into()]
    }

    /// A pile starting with stamp 1 contains this pattern if and only if its other stamps contain the result, which
    /// may be empty.
    pub fn after_stamp_one(self) -> Self {
        Self::of(self.letters().strip_prefix(&[1]).unwrap_or(self.letters()))
    }

    pub fn is_in_every_pile(self) -> bool {
        self.len <= 1
    }

    /// Whether a pile contains the pattern, by the plain definition.
    pub(super) fn is_in(self, stamps: &[u8]) -> bool {
        fn goes_on(letters: &[u8], chosen: &mut Vec<u8>, rest: &[u8]) -> bool {
            let Some(&letter) = letters.get(chosen.len()) else { return true };
            (0..rest.len()).any(|at| {
                let fits =
                    chosen.iter().zip(letters).all(|(&stamp, &earlier)| (stamp < rest[at]) == (earlier < letter));
                chosen.push(rest[at]);
                let is_found = fits && goes_on(letters, chosen, &rest[at + 1..]);
                chosen.pop();
                is_found
            })
        }
        goes_on(self.letters(), &mut Vec::new(), stamps)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.letters().iter().try_for_each(|letter| write!(f, "{letter}"))
    }
}

/// Which side of a gap a letter must lie on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum GapSide {
    Left,
    Right,
}

#[derive(Clone, Copy)]
struct Letter {
    /// The nearest greater letter on the left and on the right, as indices into `PatternFinder::letters`.
    neighbours: [Option<u8>; 2],
    side: GapSide,
}

/// Finds a pattern by placing its letters from the greatest down. Sets of places are bit masks, so the least letter
/// needs no loop.
pub(crate) struct PatternFinder {
    letters: Vec<Letter>,
}

/// The state of one backtracking search for a pattern.
#[derive(Default)]
struct Placement {
    /// The place of each letter that has one so far.
    places: [u8; MAX_LETTERS],
    /// The number of places that have been tried. The time of the search is proportional to it.
    steps: u64,
}

/// A pile, in which sets of places can be looked up.
#[derive(Clone, Copy)]
pub(crate) struct PlaceLookup<'a, S> {
    pub simd: S,
    pub stamps: &'a [u8; MAX_ORDER],
    /// The set of all the pile's places.
    pub all: u64,
}

impl<S: Simd> PlaceLookup<'_, S> {
    /// The places of the stamps that are less than the one at a place.
    #[inline(always)]
    fn of_lesser_than(self, place: u32) -> u64 {
        bits_less(self.simd, self.stamps, &[self.stamps[place as usize % MAX_ORDER]; _]) & self.all
    }
}

impl PatternFinder {
    /// Returns a finder for use with `is_in`.
    pub fn new(pattern: Pattern) -> Self {
        Self::of(pattern.letters(), 0)
    }

    /// Returns a finder for use with `matching_gaps`. The pattern must not be empty.
    pub fn for_rings(pattern: Pattern) -> Self {
        let letters = pattern.letters();
        let greatest = (0..letters.len()).max_by_key(|&at| letters[at]).expect("the pattern has a letter");
        let after = &letters[greatest + 1..];
        Self::of(&[after, &letters[..greatest]].concat(), after.len())
    }

    /// Returns a finder in which the first `left` letters must lie left of the gap, and the others right of it.
    fn of(letters: &[u8], left: usize) -> Self {
        let mut places: Vec<usize> = (0..letters.len()).collect();
        places.sort_by_key(|&place| std::cmp::Reverse(letters[place]));
        let letter = |(nth, &place): (usize, &usize)| {
            let before = (0..nth).filter(|&greater| places[greater] < place).max_by_key(|&greater| places[greater]);
            let after = (0..nth).filter(|&greater| places[greater] > place).min_by_key(|&greater| places[greater]);
            let side = if place < left { GapSide::Left } else { GapSide::Right };
            Letter { neighbours: [before, after].map(|nth| nth.map(|nth| nth as u8)), side }
        };
        Self { letters: places.iter().enumerate().map(letter).collect() }
    }

    /// Whether the pile contains the pattern. Every letter lies right of gap 0, so any occurrence matches that gap.
    #[inline(always)]
    pub fn is_in(&self, pile: PlaceLookup<impl Simd>) -> bool {
        self.matching_gaps(pile, 1) != 0
    }

    /// Appends a greatest stamp to the pile and closes it into a ring. Returns the subset of `gaps` whose openings
    /// contain the pattern, with the new stamp as its greatest letter. Gap g lies left of place g.
    ///
    /// Read round the ring from the new stamp, an occurrence is the later letters, the gap, and the earlier letters.
    #[inline(always)]
    pub fn matching_gaps(&self, pile: PlaceLookup<impl Simd>, gaps: u64) -> u64 {
        self.matching_gaps_and_steps(pile, gaps).0
    }

    /// Returns `matching_gaps`, and the number of backtracking steps that finding them took.
    #[inline(always)]
    pub fn matching_gaps_and_steps(&self, pile: PlaceLookup<impl Simd>, gaps: u64) -> (u64, u64) {
        let mut chosen = Placement::default();
        let matching = if self.letters.is_empty() { gaps } else { self.place(0, pile, pile.all, gaps, &mut chosen) };
        (matching, chosen.steps)
    }

    /// The number of backtracking steps that `is_in` takes for a pile.
    pub fn steps_in(&self, pile: &[u8], backend: Backend) -> u64 {
        let mut stamps = [0; MAX_ORDER];
        stamps[..pile.len()].copy_from_slice(pile);
        let all = u64::MAX >> (MAX_ORDER - pile.len());
        with_simd!(backend, simd => self.matching_gaps_and_steps(PlaceLookup { simd, stamps: &stamps, all }, 1).1)
    }

    /// Returns the places in `lesser` where letter `nth` fits the letters already placed, and at least one of `gaps`.
    #[inline(always)]
    fn candidates(&self, nth: usize, lesser: u64, gaps: u64, chosen: &Placement) -> u64 {
        let Letter { neighbours: [before, after], side } = self.letters[nth];
        let place_of = |nth: u8| chosen.places[usize::from(nth) % MAX_LETTERS] % 64;
        let by_gaps = match side {
            GapSide::Left => (u64::MAX >> 1).unbounded_shr(gaps.leading_zeros()),
            GapSide::Right => u64::MAX.unbounded_shl(gaps.trailing_zeros()),
        };
        let after_one = before.map_or(u64::MAX, |nth| u64::MAX << place_of(nth));
        let before_other = after.map_or(u64::MAX, |nth| !(u64::MAX << place_of(nth)));
        lesser & by_gaps & after_one & before_other
    }

    /// Returns the subset of `gaps` for which one of `places` is on the correct side for letter `nth`.
    #[inline(always)]
    fn served(&self, nth: usize, places: u64, gaps: u64) -> u64 {
        gaps & match self.letters[nth].side {
            GapSide::Left => (u64::MAX << 1).unbounded_shl(places.trailing_zeros()),
            GapSide::Right => u64::MAX.unbounded_shr(places.leading_zeros()),
        }
    }

    /// Returns the gaps for which the letters from `nth` on can be placed, at some of the places `lesser`.
    #[inline(always)]
    fn place(&self, nth: usize, pile: PlaceLookup<impl Simd>, lesser: u64, gaps: u64, chosen: &mut Placement) -> u64 {
        let mut candidates = self.candidates(nth, lesser, gaps, chosen);
        let later = self.letters.len() - nth - 1;
        if later == 0 {
            return self.served(nth, candidates, gaps);
        }
        let mut matching = 0;
        while candidates != 0 && matching != gaps {
            let place = candidates.trailing_zeros();
            candidates &= candidates - 1;
            chosen.places[nth] = place as u8;
            chosen.steps += 1;
            let lesser = pile.of_lesser_than(place);
            if later == 1 {
                let next_places = self.candidates(nth + 1, lesser, gaps, chosen);
                matching |= self.served(nth + 1, next_places, self.served(nth, 1 << place, gaps));
                continue;
            }
            let wanted = self.served(nth, 1 << place, gaps & !matching);
            if wanted != 0 && lesser.count_ones() as usize >= later {
                matching |= self.place_later(nth + 1, pile, lesser, wanted, chosen);
            }
        }
        matching
    }

    /// The recursive call of `place`. It cannot be inlined, so it must enable the back end's CPU features again.
    fn place_later(
        &self,
        nth: usize,
        pile: PlaceLookup<impl Simd>,
        lesser: u64,
        gaps: u64,
        chosen: &mut Placement,
    ) -> u64 {
        pile.simd.enable(
            #[inline(always)]
            || self.place(nth, pile, lesser, gaps, chosen),
        )
    }
}
