//! Checks records against the definitions and the plain reference enumeration, without using the kernel or GenR.
//!
//! The reference advances over all the rotations of a folding at once, which makes checking foldings 1.9 times as fast.

use super::PileFile;
use super::scan::{RunningChecksum, Scan};
use crate::base::error::{Error, Result};
use crate::base::monitor::Monitor;
use crate::base::records::Records;
use crate::base::simd::{Backend, put, window};
use crate::base::sys::Mutex;
use crate::flow::{Chunk, Consumer, Rows, Source};
use crate::forest::{Cursor, Sizer};
use crate::jobs::Options;
use crate::paper::Reference;
use crate::pile::codec::Codec;
use crate::pile::{Family, Kind, MAX_ORDER, Move, Pile, Step};
use std::ops::{ControlFlow, Range};

/// Checks that a file holds the piles of a family from some rank on.
pub(crate) struct Checker<'a> {
    file: &'a PileFile,
    pub family: Family,
    pub first_rank: u128,
    sizer: Mutex<Sizer>,
    options: &'a Options<'a>,
}

/// Generates the piles that the next records should equal.
struct Expected {
    family: Family,
    position: Reference,
    /// Whether the pile at `position` has yet to be appended to `rows`.
    is_fresh: bool,
    /// The pile before the current batch, if there is one, followed by that batch.
    rows: Records,
}

impl Expected {
    /// Appends up to `count` piles to `rows`, and returns how many there were.
    fn extend(&mut self, count: usize, monitor: &dyn Monitor) -> Result<usize> {
        let n = self.family.n;
        let start = self.rows.len();
        let mut found = 0;
        let mut skipped = 0u32;
        let room = self.rows.extend(count * n);
        let is_filtered = self.family.is_filtered();
        let is_every_folding = self.family.kind == Kind::Foldings && !is_filtered;
        while found < count && (std::mem::take(&mut self.is_fresh) || self.position.advance()) {
            let row = &mut room[found * n..][..n];
            let (front, back) = self.position.pile().as_slices();
            row[..front.len()].copy_from_slice(front);
            row[front.len()..].copy_from_slice(back);
            if is_every_folding {
                let turns = self.position.pass_turns(count - found - 1);
                write_rotations(&mut room[found * n..], n, turns.count, turns.is_forwards);
                found += 1 + turns.count;
            } else if !is_filtered || self.family.holds(row) {
                found += 1;
            } else {
                skipped = skipped.wrapping_add(1);
                if skipped.is_multiple_of(1 << 16) {
                    monitor.check()?;
                }
            }
        }
        self.rows.truncate(start + found * n);
        Ok(found)
    }
}

/// Writes `turns` successive rotations of the first row after it, each moving one more stamp to the other end.
fn write_rotations(rows: &mut [u8], n: usize, turns: usize, is_forwards: bool) {
    let mut twice = [0; 3 * MAX_ORDER];
    put::<MAX_ORDER>(&mut twice, 0, *window(rows, 0));
    put::<MAX_ORDER>(&mut twice, n, *window(rows, 0));
    for turn in 1..=turns {
        let row: &[u8; MAX_ORDER] = window(&twice, if is_forwards { turn } else { n - turn });
        if n <= 32 { put::<32>(rows, turn * n, *window(row, 0)) } else { put(rows, turn * n, *row) }
    }
}

/// The consumer that checks a range of records. Each chunk's result says whether the listing ends after it.
struct CheckRange<'a> {
    checker: &'a Checker<'a>,
    end: u64,
    claimed: Mutex<u64>,
    backend: Backend,
}

impl Consumer for CheckRange<'_> {
    type State = Codec;
    type Claim = Range<u64>;
    type Output = bool;
    type Sink = bool;

    fn start(&self) -> Result<Codec> {
        Ok(Codec::new(self.checker.family.n, self.backend))
    }

    fn claim(&self, records: u64) -> Range<u64> {
        let mut claimed = self.claimed.lock();
        *claimed += records;
        *claimed - records..*claimed
    }

    fn work(&self, codec: &mut Codec, chunk: &mut dyn Chunk, records: &mut Range<u64>, ends: &mut bool) -> Result<()> {
        let mut expected = self.checker.expected_from(records.start)?;
        chunk.each_rows(&mut |rows| {
            self.checker.check_piece(codec, records.start, rows, &mut expected)?;
            records.start += rows.count as u64;
            Ok(())
        })?;
        *ends = records.end == self.end && expected.extend(1, self.checker.options.monitor)? == 0;
        Ok(())
    }

    fn take(&self, last_ends: &mut bool, ends: &mut bool, _: u64) -> Result<ControlFlow<()>> {
        *last_ends = *ends;
        Ok(ControlFlow::Continue(()))
    }
}

impl<'a> Checker<'a> {
    pub fn new(file: &'a PileFile, family: Family, first_rank: u128, options: &'a Options<'a>) -> Result<Self> {
        Ok(Self { file, family, first_rank, sizer: options.sizer(family)?.into(), options })
    }

    /// Checks the first `count` records, and returns whether the listing ends after them.
    pub fn check_first(&self, count: u64, options: &Options) -> Result<bool> {
        self.check_range(0..count, &mut RunningChecksum::default(), options)
    }

    /// Checks a range of records and the step that leads into it, and returns whether the listing ends after it.
    pub fn check_range(&self, range: Range<u64>, running: &mut RunningChecksum, options: &Options) -> Result<bool> {
        let claimed = Mutex::new(range.start);
        let check = CheckRange { checker: self, end: range.end, claimed, backend: options.kernel.backend()? };
        let mut ends = false;
        Scan { file: self.file, range, running }.run(&check, &mut ends, options)?;
        Ok(ends)
    }

    fn check_piece(&self, codec: &Codec, first: u64, rows: Rows, expected: &mut Expected) -> Result<()> {
        let Rows { stamps: rows, count, .. } = rows;
        let family = self.family;
        let n = self.family.n;
        let lead = expected.rows.len();
        let found = &rows[..count * n];
        expected.extend(count, self.options.monitor)?;
        // If the records equal the expected piles, test the steps on those, which have the previous pile in front.
        let with_lead = expected.rows.padded();
        let piles = lead / n + count;
        let is_sound = expected.rows[lead..] == *found
            && match (family.is_filtered(), family.kind) {
                (true, kind) => codec.are(kind, rows, count) && found.chunks_exact(n).all(|pile| family.is_least(pile)),
                (false, Kind::Foldings) => codec.are_neighbouring_foldings(with_lead, piles),
                (false, kind) => {
                    codec.are(kind, rows, count) && codec.are_neighbours(with_lead, piles, family.has_meander_steps())
                }
            };
        if !is_sound {
            let (before, right) = expected.rows.split_at(lead);
            return Err(self.first_fault(first, before, found, right));
        }
        if let Some(last) = found.rchunks_exact(n).next() {
            expected.rows.clear();
            expected.rows.push(last);
        }
        Ok(())
    }

    /// Checks a piece one record at a time, and returns the error for the first bad one.
    #[cold]
    fn first_fault<'b>(&self, first: u64, mut before: &'b [u8], found: &'b [u8], right: &[u8]) -> Error {
        let family = self.family;
        let mut right = right.chunks_exact(self.family.n);
        for (index, pile) in (first..).zip(found.chunks_exact(family.n)) {
            let is_free = before.is_empty() || family.is_filtered();
            let fault = match right.next() {
                _ if !family.holds(pile) => format!("is not among the {family}"),
                _ if !is_free && family.has_meander_steps() && Step::between(before, pile).is_none() => {
                    "is not one step from the record before it".into()
                }
                _ if !is_free && !family.has_meander_steps() && Move::between(before, pile).is_none() => {
                    "is not one stamp rotation from the record before it".into()
                }
                Some(right) if right == pile => {
                    before = pile;
                    continue;
                }
                Some(right) => format!("is out of order: {} belongs there", Pile::trusted(right)),
                None => "lies past the end of the listing".into(),
            };
            return self.file.bad_record(index, format!("({}) {fault}", Pile::trusted(pile)));
        }
        self.file.bad_record(first, "starts a run of records on which two checks of the definitions disagree".into())
    }

    /// The rank of the record at an index, which must belong to the family.
    pub fn rank_of(&self, index: u64) -> Result<u128> {
        let pile = self.file.get(index)?;
        if !self.family.holds(&pile) {
            return Err(self.file.bad_record(index, format!("({pile}) is not among the {}", self.family)));
        }
        self.sizer.lock().rank_of(&pile, self.options.monitor)
    }

    /// Returns the piles expected from `index` on. If the record before it is bad, an earlier chunk reports that first.
    fn expected_from(&self, index: u64) -> Result<Expected> {
        // In a filtered listing the index does not determine the rank, so continue from the previous record.
        let goes_on = index > 0 && self.family.is_filtered();
        let rank = if goes_on { self.rank_of(index - 1)? } else { self.first_rank + u128::from(index) };
        let leaf = match Cursor::at_rank(rank, &mut self.sizer.lock(), self.options.monitor) {
            Err(Error::OutOfRange { .. }) => {
                return Err(self.file.bad_record(index, "lies past the end of the listing".into()));
            }
            cursor => cursor?.into_leaf(),
        };
        let position = Reference::at(self.family.unfiltered().kind, &leaf.path, leaf.odd_ranks);
        let mut rows = Records::default();
        if index > 0 {
            rows.push(&self.file.get(index - 1)?);
        }
        Ok(Expected { family: self.family, position, is_fresh: !goes_on, rows })
    }
}
