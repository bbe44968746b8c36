//! Writing, tallying and copying the records of a file, all through the consumers in `flow`.

use super::PileFile;
use super::scan::{RunningChecksum, Scan};
use crate::base::error::Result;
use crate::flow::{self, KindKnowledge, Output, Style};
use crate::gray_codes::{self, StepReport};
use crate::jobs::Options;
use crate::pile::Kind;
use crate::statistics::{Condition, Statistic, Tally};
use std::ops::Range;

/// A reading position in a [`PileFile`] for [`fill_on`](PileFile::fill_on), with the checksum of what has been read.
#[derive(Clone, Copy, Debug)]
pub struct Bookmark {
    index: u64,
    running: RunningChecksum,
    has_moved: bool,
}

impl Bookmark {
    /// Returns a bookmark from which reading starts at this index.
    pub fn at(index: u64) -> Self {
        Self { index, running: RunningChecksum::default(), has_moved: false }
    }
}

impl PileFile {
    /// Treats the records as closed meanders, so that their closing arches count in statistics. Only arrays and text
    /// need this, as a `.fold` header gives the kind. A record that is not a closed meander is refused when it is read.
    #[must_use]
    pub fn as_closed_meanders(self) -> Self {
        if self.kind_knowledge.is_closed() { self } else { Self { kind_knowledge: KindKnowledge::SaidClosed, ..self } }
    }

    /// Returns a source of up to `limit` records from index `from`, and starts a progress stage for them.
    pub(crate) fn scan<'a>(
        &'a self,
        from: u64,
        limit: u64,
        running: &'a mut RunningChecksum,
        options: &Options,
    ) -> Result<Scan<'a>> {
        if from > 0 {
            self.check_index(from)?;
        }
        let piles = limit.min(self.len() - from);
        options.monitor.begin("reading", Some(piles), "piles");
        Ok(Scan { file: self, range: from..from + piles, running })
    }

    pub(crate) fn verify_checksums(&self, options: &Options) -> Result<()> {
        flow::drain(Scan { file: self, range: 0..self.len(), running: &mut RunningChecksum::default() }, options)
    }

    /// Writes up to `limit` records from index `from`, using every thread, and returns how many. Any file that is
    /// read from its first record to its last must match its checksum, or the call fails when it gets there.
    ///
    /// This is [`send_matching`](Self::send_matching) with no conditions.
    pub fn send(
        &self,
        from: u64,
        limit: Option<u64>,
        style: Style,
        out: &mut Output,
        options: &Options,
    ) -> Result<u64> {
        self.send_matching(&[], from, limit, style, out, options)
    }

    /// Writes the records from index `from` that meet the conditions, up to `limit` of them, and returns how many it
    /// wrote. The output is like that of [`Listing::send`](crate::Listing::send).
    pub fn send_matching(
        &self,
        conditions: &[Condition],
        from: u64,
        limit: Option<u64>,
        style: Style,
        out: &mut Output,
        options: &Options,
    ) -> Result<u64> {
        let records = limit.filter(|_| conditions.is_empty()).unwrap_or(u64::MAX);
        flow::send(
            self.scan(from, records, &mut RunningChecksum::default(), options)?,
            conditions,
            limit,
            style,
            out,
            options,
        )
    }

    /// Tallies the records in a range that meet the conditions, like [`Listing::tally`](crate::Listing::tally). The
    /// records are checked as in [`send`](Self::send). The range may extend past the end of the file.
    pub fn tally(
        &self,
        records: Range<u64>,
        by: &[Statistic],
        conditions: &[Condition],
        options: &Options,
    ) -> Result<Tally> {
        let limit = records.end.saturating_sub(records.start);
        flow::tally(
            self.scan(records.start, limit, &mut RunningChecksum::default(), options)?,
            by,
            conditions,
            None,
            options,
        )
    }

    /// Checks whether a range of the records is a Gray code. Returns None if the range is empty.
    pub(crate) fn step_report(&self, records: Range<u64>, kind: Kind, options: &Options) -> Result<Option<StepReport>> {
        let limit = records.end.saturating_sub(records.start);
        gray_codes::check(self.scan(records.start, limit, &mut RunningChecksum::default(), options)?, kind, options)
    }

    /// Fills `buffer` with the piles from index `from`, one byte per stamp, and checks them as [`send`](Self::send)
    /// does. Returns the number of piles, which is as many as fit unless the records end first.
    pub fn fill(&self, from: u64, buffer: &mut [u8], options: &Options) -> Result<u64> {
        self.fill_on(&mut Bookmark::at(from), buffer, options)
    }

    /// Like [`fill`](Self::fill), but reads from a bookmark, and advances it on success. A file that is read in many
    /// calls is thus still checked against its checksum. Returns 0 once the bookmark has advanced to the end.
    pub fn fill_on(&self, bookmark: &mut Bookmark, buffer: &mut [u8], options: &Options) -> Result<u64> {
        let Bookmark { index, mut running, has_moved } = *bookmark;
        if has_moved && index == self.len() {
            return Ok(0);
        }
        let fitting = (buffer.len() / self.n.max(1)) as u64;
        let piles = flow::fill(self.scan(index, fitting, &mut running, options)?, buffer, options)?;
        *bookmark = Bookmark { index: index + piles, running, has_moved: true };
        Ok(piles)
    }
}
