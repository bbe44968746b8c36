//! Verifying a dataset of any format.

use super::{Input, unlabelled};
use crate::base::error::{Error, Result};
use crate::datasets::files::record_check::Checker;
use crate::datasets::files::{PileFile, RunningChecksum, Scan};
use crate::flow;
use crate::jobs::Options;
use crate::listing::Listing;
use crate::pile::Kind;
use std::ops::Range;
use std::path::Path;

/// The result of a successful [`verify`]: what the dataset holds, and which checks were made.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Verified {
    /// The listing that the dataset holds. It has a limit if the deep check found that the records stop before the end.
    /// For an array or a text file with no records, it is an empty range of the foldings.
    pub listing: Listing,
    /// The number of records.
    pub piles: u64,
    /// Whether there were checksums to check.
    pub checksums: bool,
    /// Whether each record was checked.
    pub records: bool,
    /// Whether the dataset is a whole listing, from its first pile to its last. Known only if each record was checked.
    pub whole: Option<bool>,
}

/// Checks the header, length and checksum of a `.fold` file or of a plan folder.
///
/// With `deep`, also checks from the definitions that each record is valid, is one step from the
/// one before, and is the right one for its place. The error then names the first bad record.
///
/// NumPy and text files have no checksum, so they always get the deep check.
/// [`verify_shard`](crate::verify_shard) divides the work among machines.
pub fn verify(path: impl AsRef<Path>, deep: bool, options: &Options) -> Result<Verified> {
    Input::open_stored(path.as_ref())?.verify(deep, options)
}

impl Input {
    /// Checks the input like [`verify`]. If each record must be checked, a pipe is first copied to a temporary file.
    pub fn verify(self, deep: bool, options: &Options) -> Result<Verified> {
        let input = if deep || !self.is_labelled() { self.stored()? } else { self };
        let file = input.records_checked(true)?;
        check(&file, 0..file.len(), deep, &mut RunningChecksum::default(), options)
    }
}

/// Checks a range of the records, and the checksum of each file that lies inside it. The result describes the whole
/// dataset, provided that the range is the last one and that the records before it are right.
pub(super) fn check(
    file: &PileFile,
    range: Range<u64>,
    deep: bool,
    running: &mut RunningChecksum,
    options: &Options,
) -> Result<Verified> {
    let Some(header) = file.header else { return check_unlabelled(file, range, running, options) };
    if deep {
        let checker = Checker::new(file, header.family, header.first_rank, options)?;
        return check_records(file, range, &checker, running, options);
    }
    options.monitor.begin("verifying", Some(range.end - range.start), "piles");
    flow::drain(Scan { file, range, running }, options)?;
    let listing = Listing { first_rank: header.first_rank, ..Listing::of(header.family) };
    Ok(Verified { listing, piles: file.len(), checksums: true, records: false, whole: None })
}

fn check_unlabelled(
    file: &PileFile,
    range: Range<u64>,
    running: &mut RunningChecksum,
    options: &Options,
) -> Result<Verified> {
    if file.is_empty() {
        let listing = Listing::new(Kind::Foldings, file.n().max(1))?.limit(0);
        return Ok(Verified { listing, piles: 0, checksums: false, records: true, whole: Some(false) });
    }
    match unlabelled::identify(file, options)
        .and_then(|found| check_records(file, range, &found.checker, running, options))
    {
        // Without a header, a valid folding in the wrong place need not mean that the file is damaged.
        Err(Error::BadRecord { path, index, cause }) if file.get(index).is_ok_and(|pile| pile.is(Kind::Foldings)) => {
            let cause = format!(
                "{cause}. So this is not a range of a listing; if its piles were picked by conditions, sampled \
                 or inverted, test them with `stampfold check`"
            );
            Err(Error::BadRecord { path, index, cause })
        }
        outcome => outcome,
    }
}

fn check_records(
    file: &PileFile,
    range: Range<u64>,
    checker: &Checker,
    running: &mut RunningChecksum,
    options: &Options,
) -> Result<Verified> {
    let &Checker { family, first_rank, .. } = checker;
    let piles = file.len();
    options.monitor.begin("verifying", Some(range.end - range.start), "piles");
    let reaches_end = checker.check_range(range, running, options)?;
    Ok(Verified {
        listing: Listing { first_rank, limit: (!reaches_end).then_some(piles), ..Listing::of(family) },
        piles,
        checksums: file.segments.iter().all(|segment| segment.checksum.is_some()),
        records: true,
        whole: Some(reaches_end && first_rank == 0),
    })
}
