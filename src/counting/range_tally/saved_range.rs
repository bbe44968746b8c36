//! The checkpoints of a tally. Each is a *saved range*: the tally of one range of ranks, in a file that is named after it.
//!
//! A saved range is true whoever wrote it, and whenever. It appears by a rename, and is deleted only when a longer one from
//! the same rank is there. So shards need no lock, and one that is killed, repeated or late changes nothing.
//!
//! ```text
//! saved    [0 ........ 40)          [50 .... 70)
//!                    [30 ... 55)
//! cover    [0 ........ 40)[40 .. 50)[50 .... 70)[70 ...... 100)
//!              saved         gap        saved         gap
//! ```

use super::earlier;
use crate::base::checked_json::CheckedJson;
use crate::base::checksum;
use crate::base::error::{Error, Result};
use crate::base::sys::{self, Draft};
use crate::listing::Description;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

/// A saved range, as the name of its file describes it.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct SavedRange {
    /// The checksum of the description of its tally.
    pub key: u64,
    pub ranks: Range<u128>,
    /// The K of `--shard I/K`, or 0 for a run without that.
    pub shards: u32,
}

/// What the file holds.
#[derive(Serialize, Deserialize)]
pub(super) struct SavedRangeFile {
    /// After the file has been loaded, the description is never None.
    pub description: Option<Description>,
    /// Version 1 has these words instead.
    #[serde(skip_serializing)]
    pub subject: Option<String>,
    /// The range of the whole tally.
    pub all_ranks: Range<u128>,
    pub ranks: Range<u128>,
    /// The values of all rows, one row after another.
    pub values: Vec<u64>,
    pub counts: Vec<u128>,
}

impl CheckedJson for SavedRangeFile {
    const TYPE: &'static str = "stretch";
    const VERSION: u32 = 2;
    const MAX_BYTES: u64 = 1 << 40;
}

pub(super) fn key_of(description: &Description) -> u64 {
    checksum::of(&serde_json::to_vec(description).expect("it has only strings for keys"))
}

impl SavedRange {
    pub fn name(&self) -> String {
        format!("walk-{:016x}-{}-{}-{}.json", self.key, self.ranks.start, self.ranks.end, self.shards)
    }

    pub fn named(name: &str) -> Option<Self> {
        let parts: Vec<&str> = name.strip_prefix("walk-")?.strip_suffix(".json")?.split('-').collect();
        let [key, first, end, shards] = parts[..] else { return None };
        let key = u64::from_str_radix(key, 16).ok()?;
        let saved_range = Self { key, ranks: first.parse().ok()?..end.parse().ok()?, shards: shards.parse().ok()? };
        (saved_range.name() == name).then_some(saved_range)
    }

    pub fn all_in(folder: &Path) -> Result<Vec<Self>> {
        Ok(sys::names_if_present(folder)?.iter().filter_map(|name| Self::named(name)).collect())
    }

    /// The keys in a folder, each with the description and the whole range that its first sound file gives.
    pub fn tallies_in(folder: &Path) -> Result<BTreeMap<u64, (Description, Range<u128>)>> {
        let mut tallies = BTreeMap::new();
        for saved_range in Self::all_in(folder)? {
            if !tallies.contains_key(&saved_range.key) {
                match saved_range.load(folder) {
                    Err(Error::BadFile { .. }) => {}
                    loaded => {
                        tallies.extend(loaded?.and_then(|it| Some((saved_range.key, (it.description?, it.all_ranks)))))
                    }
                }
            }
        }
        Ok(tallies)
    }

    /// Returns None if a longer one has replaced it.
    pub fn load(&self, folder: &Path) -> Result<Option<SavedRangeFile>> {
        let path = folder.join(self.name());
        let mut contents = match SavedRangeFile::load(&path) {
            Ok(Some(contents)) => contents,
            Err(Error::Io { error, .. }) if sys::is_gone(&error) => return Ok(None),
            none_or_error => return none_or_error,
        };
        let mut key = contents.description.as_ref().map(key_of);
        if let Some(words) = &contents.subject {
            contents.description = earlier::description_of(words);
            key = contents.description.as_ref().map(|_| earlier::key_of(words));
        }
        if key != Some(self.key) || contents.ranks != self.ranks {
            return Err(Error::bad_file(&path, "it holds a different range from the one in its name"));
        }
        Ok(Some(contents))
    }

    pub fn save(&self, folder: &Path, contents: &SavedRangeFile) -> Result<()> {
        Draft::holding(&folder.join(self.name()), &contents.to_bytes())?.publish(true).map(drop)
    }
}

pub(super) enum CoverSegment {
    Saved(SavedRange),
    Gap(Range<u128>),
}

impl CoverSegment {
    pub fn ranks(&self) -> &Range<u128> {
        match self {
            Self::Saved(saved_range) => &saved_range.ranks,
            Self::Gap(ranks) => ranks,
        }
    }
}

pub(super) fn overlap(one: &Range<u128>, other: &Range<u128>) -> Range<u128> {
    one.start.max(other.start)..one.end.min(other.end)
}

/// Covers each rank exactly once, with the longest saved range that starts wherever the last segment ended.
pub(super) fn cover(saved_ranges: &[SavedRange], ranks: &Range<u128>) -> Vec<CoverSegment> {
    let fits = |saved_range: &&SavedRange| !saved_range.ranks.is_empty() && saved_range.ranks.end <= ranks.end;
    let mut usable: Vec<&SavedRange> = saved_ranges.iter().filter(fits).collect();
    usable.sort_by_key(|saved_range| (saved_range.ranks.start, std::cmp::Reverse(saved_range.ranks.end)));

    let mut segments = Vec::new();
    let mut reached = ranks.start;
    for saved_range in usable {
        if saved_range.ranks.start > reached {
            segments.push(CoverSegment::Gap(reached..saved_range.ranks.start));
        }
        if saved_range.ranks.start >= reached {
            segments.push(CoverSegment::Saved(saved_range.clone()));
            reached = saved_range.ranks.end;
        }
    }
    if reached < ranks.end {
        segments.push(CoverSegment::Gap(reached..ranks.end));
    }
    segments
}
