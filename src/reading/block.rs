//! The batches of piles that a `PileReader` yields.

use super::convention::{AnyPile, Fault};
use crate::base::error::Error;
use crate::pile::{LargePile, Pile, System};
use std::ops::Range;
use std::sync::Arc;

/// The most piles in a block: enough to hide the cost of handing it to a thread.
pub(super) const BLOCK_PILES: usize = 2048;
const BLOCK_STAMPS: usize = 1 << 16;

/// Consecutive piles with the same number of stamps, and possibly a note or a fault about the line that follows them.
#[derive(Debug, Default)]
pub struct Block {
    pub(super) piles: Vec<Pile>,
    pub(super) large_piles: Vec<LargePile>,
    /// These replace the piles if the reader takes systems.
    pub(super) systems: Vec<System>,
    pub(super) lines: Vec<u64>,
    pub(super) origin: Arc<str>,
    pub(super) note: Option<String>,
    pub(super) fault: Option<(String, Fault)>,
    pub(super) system: Option<System>,
}

impl Block {
    /// The piles of up to 64 stamps. There may be none.
    pub fn piles(&self) -> &[Pile] {
        &self.piles
    }

    /// The piles of more than 64 stamps, if the reader [accepts them](super::PileReader::with_large_piles). A block
    /// never has both small and large piles.
    pub fn large_piles(&self) -> &[LargePile] {
        &self.large_piles
    }

    /// Returns where pile `nth` of the block came from, such as `piles.txt, line 7`.
    pub fn place(&self, nth: usize) -> String {
        format!("{} {}", self.origin, self.lines[nth])
    }

    /// A remark for the user, such as that a title was skipped or that the number of stamps changes.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// Returns an [`Error::BadInput`] if the input that follows the block's piles is not a pile.
    pub fn fault(&self) -> Option<Error> {
        self.fault.clone().map(|(place, Fault { cause, hints })| Error::BadInput { place, cause, hints })
    }

    /// Returns the system that caused the [`fault`](Self::fault), if that input is arches that form several loops.
    pub fn system(&self) -> Option<&System> {
        self.system.as_ref()
    }

    /// The number of piles in the block, whether small or large.
    pub(super) fn len(&self) -> usize {
        self.lines.len()
    }

    pub(super) fn order(&self) -> Option<usize> {
        let large = || self.large_piles.first().map(|pile| pile.len()).or(self.systems.first().map(System::crossings));
        self.piles.first().map(|pile| pile.len()).or_else(large)
    }

    pub(super) fn is_full(&self) -> bool {
        self.len() >= BLOCK_PILES
            || self.piles.is_empty() && self.order().is_some_and(|n| n * self.len() >= BLOCK_STAMPS)
    }

    #[inline]
    pub(super) fn push(&mut self, line: u64, pile: AnyPile) {
        match pile {
            AnyPile::Small(pile) => {
                self.piles.reserve(BLOCK_PILES - self.piles.len());
                self.piles.push(pile);
            }
            AnyPile::Large(pile) => self.large_piles.push(pile),
            AnyPile::System(system) => self.systems.push(*system),
        }
        self.lines.push(line);
    }

    pub(super) fn keep(&mut self, wanted: Range<usize>) {
        fn keep_in<T>(items: &mut Vec<T>, wanted: &Range<usize>) {
            items.truncate(wanted.end);
            items.drain(..wanted.start.min(items.len()));
        }
        keep_in(&mut self.piles, &wanted);
        keep_in(&mut self.large_piles, &wanted);
        keep_in(&mut self.systems, &wanted);
        keep_in(&mut self.lines, &wanted);
    }
}
