//! The kinds of system, and how many there are.

use crate::base::error::{Error, Result};
use crate::base::named::named_enum;

named_enum! {
    /// A kind of system: several loops that cross one river, and neither themselves nor each other.
    #[derive(PartialOrd, Ord)]
    SystemKind ("kind of system") {
        /// The river has no end, so the crossings are even in number. With one loop, it is a closed meander.
        Meandric = "meandric-systems",
        /// The river has a source, which loops may wind round. With one loop, it is a semi-meander.
        SemiMeander = "semi-meander-systems",
    }
}

impl SystemKind {
    /// The number of its systems. Up to 64 crossings, all that is computed here fits.
    pub(crate) fn count(self, crossings: usize) -> u128 {
        match self {
            Self::Meandric => catalan(crossings / 2).pow(2),
            Self::SemiMeander => catalan(crossings),
        }
    }

    pub(crate) fn refuse_enumeration(self) -> Error {
        Error::Invalid(format!("{self} have no listing, so they cannot be enumerated"))
    }

    pub(crate) fn check_crossings(self, crossings: usize, most: usize) -> Result<()> {
        if !(1..=most).contains(&crossings) {
            return Err(Error::Invalid(format!("the crossings must be from 1 to {most}, not {crossings}")));
        }
        if self == Self::Meandric && crossings % 2 == 1 {
            return Err(Error::Invalid(format!("{self} have an even number of crossings, and {crossings} is odd")));
        }
        Ok(())
    }
}

/// For where a kind of pile is wanted.
pub(super) fn refuse_as_piles(name: &str) -> Result<()> {
    match name.parse::<SystemKind>() {
        Ok(kind) => Err(Error::Invalid(format!(
            "{kind} are no permutations, so they have no listing, ranks or datasets; count them, or tally them by loops{}",
            if kind == SystemKind::Meandric { ", or sample them" } else { "" }
        ))),
        Err(_) => Ok(()),
    }
}

/// The number of words of so many pairs of brackets.
fn catalan(pairs: usize) -> u128 {
    (1..=pairs as u128).fold(1, |before, k| before * (4 * k - 2) / (k + 1))
}
