//! The result of checking a list of piles.

use crate::pile::{Pile, StepType};

/// What a check has found in a list of piles: its faults, and a table of the steps between consecutive piles.
///
/// A step is *legal* for foldings and semi-meanders if it is one rotation, and for the kinds of meander if it is one or
/// two moves. Reports come from [`of_piles`](Self::of_piles), [`PileReader::steps`](crate::PileReader::steps) and
/// [`Listing::steps`](crate::Listing::steps).
///
/// ```
/// use stampfold::{Kind, Options, PileReader};
///
/// let reader = PileReader::new("123\n312\n321\n123\n".as_bytes(), "the example", &[])?;
/// let report = reader.steps(Kind::SemiMeanders, &Options::default())?;
/// assert!(!report.is_complete_gray_code());
/// assert_eq!((report.repeated, report.missing, report.illegal_steps), (1, Some(1), 1));
/// assert_eq!(report.first_repeated.unwrap().line, Some(4));
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepReport {
    /// The number of piles in the list.
    pub piles: u64,
    /// How many of the piles are not of the kind.
    pub invalid: u64,
    /// How many of the valid piles have already occurred earlier in the list.
    pub repeated: u64,
    /// How many piles of the kind and order are not in the list. This is `None` from about 48 stamps on, where counting
    /// all the piles would be slow. No list of such an order is complete.
    pub missing: Option<u128>,
    /// How many of the steps between consecutive piles are not legal.
    pub illegal_steps: u64,
    /// Whether a legal step leads from the last pile back to the first. A list of one pile is cyclic.
    pub is_cyclic: bool,
    /// The steps, ordered by type and then by size. The step from the last pile to the first is not included.
    pub steps: Vec<StepCount>,
    /// The first invalid pile.
    pub first_invalid: Option<StepExample>,
    /// The first pile that has occurred before, at its second occurrence.
    pub first_repeated: Option<StepExample>,
    /// Of the missing piles, the one that comes first in stampfold's own Gray order.
    pub first_missing: Option<Pile>,
    /// The piles before and after the first illegal step.
    pub first_illegal_step: Option<[StepExample; 2]>,
}

/// The number of steps of one type and size, in a [`StepReport`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepCount {
    /// The type of the steps.
    pub step_type: StepType,
    /// Their size, which [`StepType`] defines.
    pub size: usize,
    /// Their number, which is never 0.
    pub count: u64,
}

/// A pile that a [`StepReport`] gives as an example, with its place in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepExample {
    /// The pile.
    pub pile: Pile,
    /// The index of the pile in the list, counted from 0.
    pub index: u64,
    /// The line of the pile, counted from 1, if the list was read from text.
    pub line: Option<u64>,
}

impl StepReport {
    /// Whether the list has every pile of the kind exactly once, and only legal steps. It need not be cyclic.
    pub fn is_complete_gray_code(&self) -> bool {
        (self.invalid, self.repeated, self.missing, self.illegal_steps) == (0, 0, Some(0), 0)
    }
}
