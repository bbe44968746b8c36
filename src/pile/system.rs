//! A meandric system: two Dyck words, which together form any number of loops.

use super::{LargePile, MAX_LARGE_ORDER, MAX_ORDER};
use crate::base::error::{Error, Result};
use std::fmt;

/// A meandric system: closed loops that cross a line (the river), but neither themselves nor each other. It displays as
/// two Dyck words, for its upper and lower arches.
///
/// A system is not a permutation, so it has no Gray order and no dataset. [`SystemListing`](crate::SystemListing) lists
/// systems, [`Counter::systems`](crate::Counter::systems) counts them, and [`SystemSampler`](crate::SystemSampler)
/// samples them.
///
/// ```
/// use stampfold::System;
///
/// let system = System::from_arches("(())()", "()()()")?;
/// assert_eq!(system.loops(), [4, 2]);
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct System {
    /// For each place, the place of the other end of its arch.
    above: Vec<u32>,
    below: Vec<u32>,
}

/// What the statistics of a system depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Loops {
    pub crossings: usize,
    pub count: usize,
    /// The most crossings of one loop.
    pub largest: usize,
}

impl Loops {
    /// Takes the number of crossings of each loop.
    pub fn of_sizes(sizes: impl IntoIterator<Item = usize>) -> Self {
        sizes.into_iter().fold(Self::default(), |Self { crossings, count, largest }, size| Self {
            crossings: crossings + size,
            count: count + 1,
            largest: largest.max(size),
        })
    }
}

/// Finds the loops of many systems, reusing its buffers. [`System::loops`] is the plain reference.
#[derive(Default)]
pub(crate) struct LoopCounter {
    /// For each byte of the two words, the offset of the matching bracket.
    partners: Vec<u32>,
    unclosed: Vec<u32>,
}

impl LoopCounter {
    /// `words` must be two Dyck words of equal length, separated by a space.
    pub fn loops_of(&mut self, words: &[u8]) -> Loops {
        const FOLLOWED: u32 = u32::MAX;
        let Self { partners, unclosed } = self;
        partners.resize(words.len(), 0);
        for (at, &bracket) in (0..).zip(words) {
            if bracket == b'(' {
                unclosed.push(at);
            } else if let Some(open) = unclosed.pop() {
                (partners[at as usize], partners[open as usize]) = (open, at);
            }
        }
        let crossings = words.len() / 2;
        let below = crossings + 1;
        let mut loops = Loops { crossings, count: 0, largest: 0 };
        // Every arch joins an even place to an odd one, so each loop is followed from its even places only.
        for mut place in (0..crossings).step_by(2) {
            let mut size = 0;
            while partners[place] != FOLLOWED {
                let other_end = std::mem::replace(&mut partners[place], FOLLOWED);
                place = partners[below + other_end as usize] as usize - below;
                size += 2;
            }
            loops.count += usize::from(size > 0);
            loops.largest = loops.largest.max(size);
        }
        loops
    }
}

/// For each place, the place of the matching bracket.
fn partners(word: &str) -> Result<Vec<u32>> {
    let start: String = word.chars().take(MAX_ORDER).chain(word.chars().nth(MAX_ORDER).map(|_| '…')).collect();
    let bad = |cause: &str| Err(Error::BadPile(format!("the word {start:?} {cause}")));
    let mut partners = Vec::new();
    let mut unclosed = Vec::new();
    for (place, letter) in word.chars().enumerate() {
        partners.push(place as u32);
        match (letter, unclosed.last()) {
            ('(', _) => unclosed.push(place),
            (')', Some(&open)) => {
                partners.swap(open, place);
                unclosed.pop();
            }
            (')', None) => return bad("closes an arch that is not open"),
            _ => return bad(&format!("has {letter:?}, but only ( and ) stand for arches")),
        }
    }
    if unclosed.is_empty() { Ok(partners) } else { bad("leaves an arch open") }
}

impl System {
    /// Parses two Dyck words of equal length, separated by a space. They must be balanced.
    pub(crate) fn of_words(words: &[u8]) -> Self {
        let words = str::from_utf8(words).expect("they are brackets");
        Self::from_arches(&words[..words.len() / 2], &words[words.len() / 2 + 1..]).expect("each word is balanced")
    }

    /// Builds a system from the Dyck words of its upper and lower arches, each of up to a million brackets.
    pub fn from_arches(above: &str, below: &str) -> Result<Self> {
        Self::from_short_arches(above, below, MAX_LARGE_ORDER)
    }

    pub(super) fn from_short_arches(above: &str, below: &str, most: usize) -> Result<Self> {
        let n = above.chars().count();
        if n != below.chars().count() || !(2..=most).contains(&n) {
            let lengths = format!("{n} and {}", below.chars().count());
            return Err(Error::BadPile(format!("the two words need one length, from 2 to {most}, not {lengths}")));
        }
        Ok(Self { above: partners(above)?, below: partners(below)? })
    }

    /// Converts a closed meander to a system of one loop. Fails for any other pile.
    pub fn of_meander(pile: &LargePile) -> Result<Self> {
        let words = pile.to_arches()?;
        Self::from_arches(&words[..pile.len()], &words[pile.len() + 1..])
    }

    /// Converts a system of one loop to a closed meander. Fails if there are several loops.
    pub fn to_meander(&self) -> Result<LargePile> {
        match self.numbered() {
            (pile, loops) if loops.len() == 1 => Ok(pile),
            (_, loops) => {
                Err(Error::BadPile(format!("these arches make {} loops, but a closed meander has one", loops.len())))
            }
        }
    }

    /// Returns the total number of times that the loops cross the river.
    pub fn crossings(&self) -> usize {
        self.above.len()
    }

    /// Returns the number of crossings of each loop. Loops are ordered by their leftmost crossings.
    pub fn loops(&self) -> Vec<usize> {
        self.numbered().1
    }

    /// Numbers the crossings one loop after another, each like a closed meander. Also returns the loops' sizes.
    pub(crate) fn numbered(&self) -> (LargePile, Vec<usize>) {
        let mut stamps = vec![0; self.crossings()];
        let mut stamp = 0;
        let mut loops = Vec::new();
        for leftmost in 0..self.crossings() {
            let mut place = leftmost;
            let before = stamp;
            while stamps[place] == 0 {
                stamp += 1;
                stamps[place] = stamp;
                place = if stamp % 2 == 1 { self.below[place] } else { self.above[place] } as usize;
            }
            loops.extend((stamp > before).then_some((stamp - before) as usize));
        }
        (LargePile::trusted(stamps), loops)
    }

    /// A short form for messages: the two words up to 64 crossings, and otherwise only the size.
    pub(crate) fn excerpt(&self) -> String {
        match self.crossings() {
            ..=MAX_ORDER => self.to_string(),
            crossings => format!("a system of {crossings} crossings"),
        }
    }
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |partners: &[u32]| {
            String::from_iter((0..).zip(partners).map(|(place, &partner)| if place < partner { '(' } else { ')' }))
        };
        f.pad(&format!("{} {}", word(&self.above), word(&self.below)))
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "System({})", self.excerpt())
    }
}
