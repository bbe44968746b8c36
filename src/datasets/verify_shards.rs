//! Verifying a dataset in shards, and combining their results.
//!
//! A `.fold` file has one checksum, which no shard can test alone. So each shard saves the checksum of its own records,
//! and a final run joins these without reading the records again.

use super::verify::check;
use super::{Input, Verified};
use crate::base::checked_json::CheckedJson;
use crate::base::checksum;
use crate::base::error::{At, Error, Result};
use crate::base::shard::Shard;
use crate::base::sys::{self, Draft};
use crate::datasets::files::{PileFile, RunningChecksum, WRONG_CHECKSUM};
use crate::jobs::Options;
use crate::listing::Description;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

/// The result of a successful [`verify_shard`]. It says nothing about the other shards of the dataset.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VerifiedShard {
    /// The indices of the shard's records.
    pub indices: Range<u64>,
    /// Whether each of those records was checked.
    pub records: bool,
    /// Whether the dataset has a checksum that only [`combine_verified_shards`] can check.
    pub needs_combining: bool,
}

/// What a shard that has passed saves in the work folder.
#[derive(Serialize, Deserialize)]
struct Receipt {
    fingerprint: u64,
    /// For a single file, the checksum of the shard's records.
    checksum: u64,
    /// The fields of `Verified`. Only the last shard knows where the listing ends.
    listing: Description,
    records: bool,
    whole: Option<bool>,
}

impl CheckedJson for Receipt {
    const TYPE: &'static str = "verification";
    const VERSION: u32 = 1;
}

/// Checks one shard of a dataset like [`verify`](crate::verify), including the step from the shard before.
///
/// The shards of a file have nearly equal numbers of records, and those of a plan folder are made of whole parts. If
/// the shard passes, its result is saved in `work_dir`, for [`combine_verified_shards`]. Only that function can test the
/// checksum of a `.fold` file, so without a `work_dir`, a shard of such a file always gets the deep check.
pub fn verify_shard(
    path: impl AsRef<Path>,
    shard: Shard,
    deep: bool,
    work_dir: Option<&Path>,
    options: &Options,
) -> Result<VerifiedShard> {
    if let Some(folder) = work_dir {
        std::fs::create_dir_all(folder).at(folder)?;
        // An earlier success must not hide a failure of this run, even if it had another number of shards.
        for other in saved_shards(folder)?.filter(|other| *other == shard || other.count() != shard.count()) {
            sys::remove_if_present(&receipt_path(folder, other))?;
        }
    }
    let file = Input::open_stored(path.as_ref())?.records_checked(true)?;
    let indices = indices_of(&file, shard);
    let fingerprint = fingerprint(&file, shard)?;
    let needs_combining = has_one_checksum(&file) && shard.count() > 1;
    let mut running = RunningChecksum::default();
    let Verified { listing, records, whole, .. } =
        check(&file, indices.clone(), deep || needs_combining && work_dir.is_none(), &mut running, options)?;
    if let Some(folder) = work_dir {
        let listing = Description::of(&listing);
        let receipt = Receipt { fingerprint, checksum: running.checksum, listing, records, whole };
        Draft::holding(&receipt_path(folder, shard), &receipt.to_bytes())?.publish(true)?;
    }
    Ok(VerifiedShard { indices, records, needs_combining })
}

/// Completes a verification from the results that [`verify_shard`] saved in `work_dir`, without reading the records.
///
/// Fails unless every shard has passed since its files were last modified, and with the deep check if `deep` is set.
/// Also fails if the shards' checksums do not join to the checksum of a `.fold` file.
pub fn combine_verified_shards(path: impl AsRef<Path>, deep: bool, work_dir: impl AsRef<Path>) -> Result<Verified> {
    let file = Input::open_stored(path.as_ref())?.records_checked(true)?;
    let receipts = all_receipts(&file, deep, work_dir.as_ref())?;
    let joined = Shard::all(receipts.len() as u32).zip(&receipts).fold(checksum::EMPTY, |sum, (shard, receipt)| {
        let Range { start, end } = indices_of(&file, shard);
        checksum::join(sum, receipt.checksum, (end - start) * file.record_bytes() as u64)
    });
    if has_one_checksum(&file) && file.segments[0].checksum != Some(joined) {
        return Err(Error::bad_file(&file.path, WRONG_CHECKSUM));
    }
    let records = receipts.iter().all(|receipt| receipt.records);
    let last = receipts.last().expect("there is at least one shard");
    let (listing, whole) = (last.listing.listing()?, last.whole.filter(|_| records));
    Ok(Verified { listing, piles: file.len(), checksums: file.header.is_some(), records, whole })
}

/// Returns a valid receipt for each shard, in order. The error names the other shards in the form of Slurm's `--array`.
fn all_receipts(file: &PileFile, deep: bool, folder: &Path) -> Result<Vec<Receipt>> {
    let mut count = None;
    let mut receipts = BTreeMap::new();
    for shard in saved_shards(folder)? {
        if *count.get_or_insert(shard.count()) != shard.count() {
            return Err(Error::bad_file(folder, "runs with different numbers of shards have used this folder at once"));
        }
        match Receipt::load(&receipt_path(folder, shard)) {
            Ok(Some(receipt)) if receipt.fingerprint == fingerprint(file, shard)? && (receipt.records || !deep) => {
                receipts.insert(shard.index(), receipt);
            }
            Ok(_) | Err(Error::BadFile { .. }) => {}
            Err(error) => return Err(error),
        }
    }

    let passed = if deep { "passed the deep check" } else { "passed" };
    let refusal = |cause| Error::bad_file(folder, format!("{} is not verified: {cause}", file.path.display()));
    let count = count.ok_or_else(|| refusal("this folder has no result of any shard".into()))?;
    let starts = [0].into_iter().chain(receipts.keys().map(|index| index + 1));
    let gaps = starts.zip(receipts.keys().copied().chain([count])).filter(|(start, end)| start < end);
    let missing: Vec<String> = gaps
        .map(|(start, end)| if start + 1 == end { start.to_string() } else { format!("{start}-{}", end - 1) })
        .collect();
    if !missing.is_empty() {
        let missing = missing.join(",");
        return Err(refusal(format!(
            "of {count} shards, these have not {passed} since it was last modified: {missing}"
        )));
    }
    Ok(receipts.into_values().collect())
}

fn receipt_path(folder: &Path, shard: Shard) -> PathBuf {
    folder.join(format!("verified-{}-of-{}.json", shard.index(), shard.count()))
}

/// Returns the shards that have a receipt in a folder.
fn saved_shards(folder: &Path) -> Result<impl Iterator<Item = Shard>> {
    let shard_of =
        |name: String| name.strip_prefix("verified-")?.strip_suffix(".json")?.replace("-of-", "/").parse().ok();
    Ok(sys::names_in(folder)?.into_iter().filter_map(shard_of))
}

fn has_one_checksum(file: &PileFile) -> bool {
    file.header.is_some() && file.segments[0].path == file.path
}

/// Returns the records of a shard. In a plan folder, each end moves back to the start of a part, so that one shard
/// can test the part's checksum.
fn indices_of(file: &PileFile, shard: Shard) -> Range<u64> {
    let share = shard.share(0..file.len().into());
    let [start, end] = [share.start as u64, share.end as u64].map(|index| {
        let part = file.segments.get(file.segment_of(index)).filter(|part| part.path != file.path);
        part.map_or(index, |part| part.records.start)
    });
    start..end
}

/// Identifies a shard and the state of its files, so that a receipt is not accepted for another or a modified dataset.
fn fingerprint(file: &PileFile, shard: Shard) -> Result<u64> {
    let Range { start, end } = indices_of(file, shard);
    let mut text = format!("{shard} {} {} {:?}", file.n, file.len(), file.header.map(|header| header.to_bytes()));
    for segment in file.segments[file.segment_of(start)..].iter().take_while(|segment| segment.records.start < end) {
        let path = &segment.path;
        let modified = path.metadata().and_then(|metadata| metadata.modified()).at(path)?;
        // The folders are left out, because machines may mount them in different places.
        let name = path.file_name().unwrap_or_default().display();
        text += &format!(" {name} {}", modified.duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos());
    }
    Ok(checksum::of(text.as_bytes()))
}
