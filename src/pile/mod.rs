//! Piles: what they are, which families they belong to, and how they are written.

mod arches;
pub(crate) mod closed;
pub(crate) mod codec;
mod encoding;
mod ends;
mod family;
mod kind;
mod large;
mod moves;
mod step;
mod system;
mod system_kind;

pub(crate) use arches::Arches;
pub use encoding::Encoding;
pub(crate) use encoding::stamp_bits;
pub(crate) use family::Family;
pub use kind::{Kind, UpTo};
pub use large::{LargePile, MAX_LARGE_ORDER};
pub use moves::Move;
pub use step::{BlockMove, Step, StepType};
pub use system::System;
pub(crate) use system::{LoopCounter, Loops};
pub use system_kind::SystemKind;

use crate::base::error::{Error, Result};
use std::fmt;

/// The largest number of stamps in a pile.
pub const MAX_ORDER: usize = 64;

/// The largest number of crossings for which meanders are counted. Beyond it, a count comes close to 128 bits.
pub const MAX_CROSSINGS: usize = 80;

/// The same limit for meandric systems, whose number grows faster.
pub(crate) const MAX_SYSTEM_CROSSINGS: usize = 72;

/// A permutation of the stamps 1..=n, read from left to right, with n at most 64. It dereferences to `[u8]`.
///
/// ```
/// use stampfold::{Kind, Pile};
///
/// let pile = Pile::new(&[2, 1, 4, 3])?;
/// assert!(pile.is(Kind::Foldings) && !pile.is(Kind::SemiMeanders));
/// assert_eq!(pile.to_string(), "2 1 4 3");
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pile {
    /// Zero past `len`, so that the derived comparisons are lexicographic.
    stamps: [u8; MAX_ORDER],
    len: u8,
}

impl Pile {
    /// Creates a pile, or fails if `stamps` is not a permutation of 1..=n. The pile need not be a folding.
    pub fn new(stamps: &[u8]) -> Result<Self> {
        if is_permutation(stamps) { Ok(Self::trusted(stamps)) } else { Err(Error::BadPile(small_fault(stamps))) }
    }

    pub(crate) fn trusted(stamps: &[u8]) -> Self {
        let mut pile = Self { stamps: [0; MAX_ORDER], len: stamps.len() as u8 };
        pile.stamps[..stamps.len()].copy_from_slice(stamps);
        pile
    }

    /// Whether the pile is of this kind, tested directly against the definition.
    pub fn is(&self, kind: Kind) -> bool {
        Arches::of(self).are(kind)
    }

    /// Two arches that cross, or `None` for a folding. Arch `s` joins stamps `s` and `s + 1`.
    pub fn crossing(&self) -> Option<(u8, u8)> {
        Arches::of(self).crossing()
    }

    /// Returns the most specific of foldings, semi-meanders and open meanders that fits, or `None` if arches cross.
    pub fn narrowest_kind(&self) -> Option<Kind> {
        let arches = Arches::of(self);
        arches.crossing().is_none().then(|| arches.ends().narrowest_kind())
    }

    /// Explains why the pile is not of this kind, as in `not a semi-meander: stamp 4 is hidden`, or returns `None`.
    pub fn fault(&self, kind: Kind) -> Option<String> {
        let arches = Arches::of(self);
        arches.ends().fault(arches.crossing().map(|(a, b)| (a.into(), b.into())), kind)
    }

    /// Returns the inverse permutation: entry s is the place of stamp s. Meandric permutations usually have this form.
    pub fn inverse(&self) -> Self {
        let mut inverse = *self;
        for (place, &stamp) in (1..).zip(self.iter()) {
            inverse.stamps[usize::from(stamp) - 1] = place;
        }
        inverse
    }

    /// The pile with each stamp s renamed n + 1 - s.
    pub fn relabelled(&self) -> Self {
        let mut relabelled = *self;
        for stamp in relabelled.stamps[..self.len()].iter_mut() {
            *stamp = self.len + 1 - *stamp;
        }
        relabelled
    }
}

pub(crate) fn is_permutation(stamps: &[u8]) -> bool {
    if !(1..=MAX_ORDER).contains(&stamps.len()) {
        return false;
    }
    let bit = |stamp: u8| 1u64.unbounded_shl(stamp.wrapping_sub(1).into());
    let seen = stamps.iter().fold(0, |seen, &stamp| seen | bit(stamp));
    seen == u64::MAX >> (MAX_ORDER - stamps.len())
}

/// The error message for a pile that is too large for an operation that needs a `Pile`.
pub(crate) fn too_large(n: usize) -> String {
    format!(
        "this takes piles of 1 to {MAX_ORDER} stamps, not {n}; only checks, tallies, `cat` and pictures take larger ones"
    )
}

/// Explains why `is_permutation` rejected `stamps`.
pub(crate) fn small_fault(stamps: &[u8]) -> String {
    permutation_fault(stamps, MAX_ORDER).expect("they are no permutation")
}

/// Explains why `stamps` is not a pile of up to `most` stamps, or returns None if it is one.
pub(crate) fn permutation_fault<S: Copy + Into<u32>>(stamps: &[S], most: usize) -> Option<String> {
    let n = stamps.len();
    if !(1..=most).contains(&n) {
        return Some(format!("a pile has 1 to {most} stamps, not {n}"));
    }
    let mut is_seen = vec![false; n + 1];
    let mut repeated = None;
    for stamp in stamps.iter().map(|&stamp| stamp.into() as usize).filter(|&stamp| stamp <= n) {
        if std::mem::replace(&mut is_seen[stamp], true) {
            repeated = repeated.or(Some(stamp));
        }
    }
    if is_seen[0] {
        return Some("the pile has a stamp 0, but stamps are counted from 1".into());
    }
    let missing = (1..=n).find(|&stamp| !is_seen[stamp])?;
    Some(match repeated {
        Some(repeated) => format!("stamp {repeated} is repeated and stamp {missing} is missing"),
        None => format!("stamp {missing} is missing from a pile of {n} stamps"),
    })
}

impl std::ops::Deref for Pile {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.stamps[..self.len.into()]
    }
}

impl fmt::Display for Pile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = Vec::new();
        Encoding::Text.encode(self, &mut line);
        f.pad(String::from_utf8_lossy(&line).trim_end())
    }
}

impl fmt::Debug for Pile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pile({self})")
    }
}
