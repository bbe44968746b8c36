//! Converts a row of numbers to a pile, under the conventions that the user has named.

use super::tokens::Field;
pub(super) use crate::base::convention::Convention;
use crate::pile::{LargePile, MAX_LARGE_ORDER, MAX_ORDER, Pile, System, is_permutation, permutation_fault, too_large};

/// A pile that has been read. It is `Large` only if it has more than 64 stamps, and a `System` only if the reader
/// takes systems instead of piles.
pub(super) enum AnyPile {
    Small(Pile),
    Large(LargePile),
    System(Box<System>),
}

impl AnyPile {
    pub fn len(&self) -> usize {
        match self {
            Self::Small(pile) => pile.len(),
            Self::Large(pile) => pile.len(),
            Self::System(system) => system.crossings(),
        }
    }

    /// Converts a closed meander to a system of one loop. Fails for any other pile.
    pub fn into_system(self) -> crate::base::error::Result<Box<System>> {
        match self {
            Self::Small(pile) => System::of_meander(&pile.into()).map(Box::new),
            Self::Large(pile) => System::of_meander(&pile).map(Box::new),
            Self::System(system) => Ok(system),
        }
    }
}

impl From<LargePile> for AnyPile {
    fn from(pile: LargePile) -> Self {
        pile.to_small().map_or(Self::Large(pile), Self::Small)
    }
}

/// The reason why some input is not a pile, and the conventions under which it would be one.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub cause: String,
    pub hints: Vec<Convention>,
}

impl<T: Into<String>> From<T> for Fault {
    fn from(cause: T) -> Self {
        Self { cause: cause.into(), hints: Vec::new() }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Conventions {
    pub zero_based: bool,
    pub inverse: bool,
    pub header: bool,
    pub index_column: bool,
    pub closed: bool,
    pub arches: bool,
}

impl Conventions {
    pub fn new(named: &[Convention]) -> Self {
        let has = |convention| named.contains(&convention);
        Self {
            zero_based: has(Convention::ZeroBased),
            inverse: has(Convention::Inverse),
            header: has(Convention::Header),
            index_column: has(Convention::IndexColumn),
            closed: has(Convention::Closed) || has(Convention::Arches),
            arches: has(Convention::Arches),
        }
    }

    /// Whether these conventions change the pile that a dataset's record denotes. `header` never affects a dataset.
    pub fn change_records(self) -> bool {
        self.zero_based || self.inverse || self.index_column
    }

    /// Returns the small pile that the numbers denote, if any. Pass 255 for a number that does not fit in a byte.
    #[inline]
    pub fn pile(self, numbers: &[u8]) -> Option<Pile> {
        let pile = if self.zero_based {
            let stamps = &mut [0; MAX_ORDER];
            for (stamp, number) in stamps.iter_mut().zip(numbers) {
                *stamp = number.saturating_add(1);
            }
            Pile::trusted(stamps.get(..numbers.len()).filter(|stamps| is_permutation(stamps))?)
        } else {
            Pile::trusted(Some(numbers).filter(|numbers| is_permutation(numbers))?)
        };
        Some(if self.inverse { pile.inverse() } else { pile })
    }

    /// Returns the pile that the numbers denote, of any size, or the reason why they are not one.
    pub fn any_pile(self, numbers: &[u32]) -> Result<AnyPile, Fault> {
        match LargePile::new(self.stamps(numbers)) {
            Ok(pile) => Ok(if self.inverse { pile.inverse() } else { pile }.into()),
            Err(_) => Err(self.fault(numbers)),
        }
    }

    fn stamps(self, numbers: &[u32]) -> Vec<u32> {
        numbers.iter().map(|number| number.saturating_add(self.zero_based.into())).collect()
    }

    /// Explains why the numbers are not a pile, and suggests conventions under which they would be.
    pub fn fault(self, numbers: &[u32]) -> Fault {
        let fault = |conventions: Self, numbers| permutation_fault(&conventions.stamps(numbers), MAX_LARGE_ORDER);
        let from_zero = Self { zero_based: true, ..self };
        let without_index = numbers.get(1..).filter(|rest| !self.index_column && rest.len() > 1).unwrap_or_default();
        let hints = match (fault(from_zero, numbers), fault(self, without_index), fault(from_zero, without_index)) {
            (None, None, _) | (Some(_), Some(_), None) => vec![Convention::ZeroBased, Convention::IndexColumn],
            (None, Some(_), _) => vec![Convention::ZeroBased],
            (Some(_), None, _) => vec![Convention::IndexColumn],
            (Some(_), Some(_), Some(_)) => Vec::new(),
        };
        let n = numbers.len();
        let cause = match fault(self, numbers).expect("they are no pile") {
            _ if self.stamps(numbers).iter().any(|&stamp| stamp as usize > n.max(MAX_ORDER)) => {
                format!("a stamp is negative or too large for a pile of {n} stamps")
            }
            cause if self.zero_based => format!("with 1 added to each number, {cause}"),
            cause => cause,
        };
        Fault { cause, hints }
    }

    /// Parses a row of fields as a pile of at most 64 stamps.
    pub fn read(self, row: &[Field]) -> Result<Pile, Fault> {
        let numbers: Vec<u32> = match row {
            [lone] if lone.bytes().len() > 1 && is_digits(lone) => {
                if lone.bytes().len() > 9 + usize::from(self.zero_based) {
                    return Err("a pile of more than 9 stamps needs spaces or commas between them".into());
                }
                digits(lone).into_iter().map(u32::from).collect()
            }
            _ => row.iter().map(number).collect::<Result<_, _>>()?,
        };
        if numbers.len() > MAX_ORDER {
            return Err(too_large(numbers.len()).into());
        }
        let bytes: Vec<u8> = numbers.iter().map(|&number| number.try_into().unwrap_or(u8::MAX)).collect();
        self.pile(&bytes).ok_or_else(|| self.fault(&numbers))
    }
}

pub(super) fn is_digits(field: &Field) -> bool {
    field.bytes().iter().all(u8::is_ascii_digit)
}

fn digits(field: &Field) -> Vec<u8> {
    field.bytes().iter().map(|digit| digit - b'0').collect()
}

/// Whether a number is a whole pile with its stamps run together.
pub(super) fn spells_a_pile(field: &Field) -> bool {
    let is_pile = |zero_based| Conventions { zero_based, ..Default::default() }.pile(&digits(field)).is_some();
    field.bytes().len() > 1 && is_digits(field) && (is_pile(false) || is_pile(true))
}

/// Whether a number spells a pile, or is at least too large to be a stamp of a small pile.
pub(super) fn is_run_together(field: &Field) -> bool {
    spells_a_pile(field) || is_digits(field) && number(field).is_ok_and(|number| number as usize > MAX_ORDER)
}

/// Parses a whole number, including the forms `4.`, `4.0` and `4.0e+00` that NumPy and spreadsheets write.
pub(super) fn number(field: &Field) -> Result<u32, Fault> {
    let value = match *field.bytes() {
        ref text if text.len() < 10 && is_digits(field) => {
            return Ok(text.iter().fold(0, |number, digit| 10 * number + u32::from(digit - b'0')));
        }
        _ => field.text().parse::<f64>().ok().filter(|value| value.fract() == 0.0),
    };
    value.map(|value| value as u32).ok_or_else(|| not_a_stamp(field))
}

pub(super) fn not_a_stamp(field: &Field) -> Fault {
    format!("{:?} is not a stamp number", field.text()).into()
}
