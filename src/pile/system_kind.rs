//! The kinds of system, and how many there are.

use crate::base::error::{Error, Result};
use crate::base::named::named_enum;
use crate::base::wording::LIST_SYSTEMS;

named_enum! {
    /// A kind of system: several loops that cross one river, and neither themselves nor each other.
    #[derive(PartialOrd, Ord)]
    SystemKind ("kind of system") {
        /// The river is a whole line, so the number of crossings is even. With one loop, this is a closed meander.
        Meandric = "meandric-systems",
        /// The river is a half-line, and loops may wind round its source. With one loop, this is a semi-meander.
        SemiMeander = "semi-meander-systems",
    }
}

impl SystemKind {
    /// Returns the number of systems of this kind. Nothing overflows up to 64 crossings.
    pub(crate) fn count(self, crossings: usize) -> u128 {
        match self {
            Self::Meandric => catalan(crossings / 2).pow(2),
            Self::SemiMeander => catalan(crossings),
        }
    }

    pub(crate) fn refuse_enumeration(self) -> Error {
        Error::Invalid(match self {
            Self::Meandric => format!("this sequence cannot be enumerated, but a tally of {self} by loops can"),
            Self::SemiMeander => format!("{self} have no listing, so they cannot be enumerated"),
        })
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

/// Fails with an explanation if `name`, given as a kind of pile, is a kind of system.
pub(super) fn refuse_as_piles(name: &str) -> Result<()> {
    match name.parse::<SystemKind>() {
        Ok(kind) => Err(Error::Invalid(format!(
            "{kind} are not permutations, so they have no Gray order, ranks or datasets; count them, or tally them by loops{}",
            if kind == SystemKind::Meandric {
                format!(", sample them, or list them with {LIST_SYSTEMS}")
            } else {
                String::new()
            }
        ))),
        Err(_) => Ok(()),
    }
}

/// Returns the Catalan number: the number of Dyck words with `pairs` pairs of brackets.
fn catalan(pairs: usize) -> u128 {
    (1..=pairs as u128).fold(1, |before, k| before * (4 * k - 2) / (k + 1))
}
