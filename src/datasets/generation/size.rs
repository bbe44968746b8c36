//! How large a dataset will be, found quickly enough to refuse it at once.

use crate::base::error::{Error, Result};
use crate::base::sys;
use crate::counting::{CountSettings, count};
use crate::forest::Sizer;
use crate::jobs::Options;
use crate::listing::Listing;
use crate::pile::Family;
use crate::statistics::Conditions;
use std::path::Path;

/// No disk holds a whole listing of this order, and counting it takes a moment.
const LAST_COUNTED_ORDER: usize = 36;

/// Under a condition, a limit does not say how far the walk goes. Jobs are sized for at least this far.
const SEARCHED_RANKS: u64 = 1 << 34;

/// A number of records, or a lower bound on it.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub records: u128,
    pub exact: bool,
    /// About how many ranks hold those records. For a filtered listing, that is more.
    pub ranks: u64,
}

pub(crate) fn of(listing: &Listing, sizer: &mut Sizer, options: &Options) -> Result<Size> {
    let Listing { family, first_rank, end_rank, limit, .. } = *listing;
    if limit == Some(0) || listing.stop_rank() == Some(first_rank) {
        return Err(Error::Invalid("a dataset needs at least one pile, but this listing is empty".into()));
    }
    if !listing.conditions.is_empty() {
        let limit = limit.map(|limit| limit.saturating_mul(64).max(SEARCHED_RANKS));
        let searched = Listing { limit, conditions: Conditions::NONE, ..*listing };
        return Ok(Size { records: 0, exact: false, ..of(&searched, sizer, options)? });
    }
    if first_rank > 0 || end_rank.is_some() {
        let ranks = listing.ranks(sizer, options).map(|ranks| ranks.end - ranks.start)?;
        let records = if family.is_filtered() { 0 } else { ranks };
        return Ok(Size { records, exact: !family.is_filtered(), ranks: u64::try_from(ranks).unwrap_or(u64::MAX) });
    }
    let limit = limit.map_or(u128::MAX, u128::from);
    // Counts grow with the order, so a smaller order bounds a larger one.
    let Family { kind, n, up_to } = family;
    let unwatched = Options::default().with_kernel(options.kernel);
    let count = |kind, up_to| count(kind, n.min(LAST_COUNTED_ORDER), up_to, &CountSettings::default(), &unwatched);
    let least = count(kind, up_to)?;
    let unfiltered = if family.is_filtered() { count(family.unfiltered().kind, None)? } else { least };
    let exact = limit <= least || n <= LAST_COUNTED_ORDER;
    let records = least.min(limit);
    Ok(Size { records, exact, ranks: u64::try_from(unfiltered * records / least).unwrap_or(u64::MAX) })
}

/// Refuses to go on unless the file system of `folder` has room for `needed` more bytes of `output`.
pub(crate) fn require_space(folder: &Path, output: &Path, needed: u128, exact: bool) -> Result<()> {
    let free = sys::free_bytes(folder);
    if needed > free.into() { Err(Error::NoSpace { path: output.into(), needed, exact, free }) } else { Ok(()) }
}

pub(crate) fn check_split_level(level: Option<usize>, n: usize) -> Result<()> {
    match level {
        Some(level) if level >= n => {
            Err(Error::Invalid(format!("split level {level} is out of range: order {n} has levels 0 to {}", n - 1)))
        }
        _ => Ok(()),
    }
}
