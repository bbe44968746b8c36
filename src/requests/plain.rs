//! Writes a listing with the algorithms of Liu, Wong, Lam and Im as published: on one thread, and without jobs.

use crate::base::error::{Error, Result};
use crate::flow::{Form, KindKnowledge, Output, RankFinder, Rows, Style};
use crate::forest::Cursor;
use crate::jobs::{Algorithm, Options};
use crate::listing::Listing;
use crate::paper::{self, Reference};
use crate::pile::{Encoding, Pile};
use std::io::{BufWriter, Write};

const REPORT_EVERY: u64 = 1 << 16;

/// Why an enumeration stops before the end of its tree.
enum EarlyEnd {
    Enough,
    Failed(Error),
}

impl From<Error> for EarlyEnd {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Takes the leaves of the unfiltered listing, and writes those that are wanted.
struct PlainWriter<'a, W: Write> {
    listing: &'a Listing,
    form: Form,
    rank_finder: Option<RankFinder>,
    out: BufWriter<W>,
    options: &'a Options<'a>,
    ranks: u128,
    visited: u64,
    written: u64,
    last: Option<Pile>,
    record: Vec<u8>,
}

impl Listing {
    /// Like [`send_plainly`](Self::send_plainly), but takes an encoding and a plain writer.
    pub fn write_plainly(
        &self,
        algorithm: Algorithm,
        encoding: Encoding,
        out: impl Write,
        options: &Options,
    ) -> Result<u64> {
        self.send_plainly(algorithm, encoding.into(), &mut Output::to(out), options)
    }

    /// Writes the same bytes as [`send`](Self::send) with a slow reference algorithm. Returns the number of piles.
    ///
    /// The algorithm runs on one thread. The exception is GenR on a listing that starts after rank 0, which runs in
    /// parallel jobs, as it does with [`Options::algorithm`].
    pub fn send_plainly(&self, algorithm: Algorithm, style: Style, out: &mut Output, options: &Options) -> Result<u64> {
        if self.is_in_any_order() {
            return Err(Error::Invalid(format!("{algorithm} gives only the Gray order")));
        }
        if algorithm == Algorithm::GenR && self.first_rank > 0 {
            return self.send(style, out, &options.with_algorithm(algorithm));
        }
        if style == Style::Moves {
            self.check_steps()?;
        }
        let form = out.form(style)?;
        form.check(KindKnowledge::Known(self.family.kind), !self.conditions.is_empty())?;
        form.question(KindKnowledge::Known(self.family.kind), self.family.n, &[])?;
        // The leaves of the unfiltered listing are counted here, so a filter does not hide their ranks.
        let first_rank = (self.family.kind == self.family.unfiltered().kind).then_some(self.first_rank);
        let rank_finder =
            RankFinder::new(&form.value_columns, Some(self.family.kind), self.family.n, first_rank, options)?;
        let mut sizer = options.sizer(self.family)?;
        self.begin("listing", &mut sizer, options)?;
        let mut writer = PlainWriter {
            listing: self,
            form,
            rank_finder,
            out: BufWriter::with_capacity(1 << 16, out),
            options,
            ranks: self.stop_rank().map_or(u128::MAX, |stop| stop - self.first_rank),
            visited: 0,
            written: 0,
            last: None,
            record: Vec::new(),
        };

        writer.out.write_all(form.header().as_bytes()).map_err(Error::Output)?;
        let outcome = match algorithm {
            Algorithm::GenR => paper::gen_r(self.family, &[], 0, |pile| writer.take(pile)),
            Algorithm::GenI => {
                let leaf = Cursor::at_rank(self.first_rank, &mut sizer, options.monitor)?.into_leaf();
                writer.take_all_from(Reference::at(self.family.unfiltered().kind, &leaf.path, leaf.odd_ranks))
            }
        };
        if let Err(EarlyEnd::Failed(error)) = outcome {
            return Err(error);
        }
        writer.out.flush().map_err(Error::Output)?;
        Ok(writer.written)
    }
}

impl<W: Write> PlainWriter<'_, W> {
    fn take_all_from(&mut self, mut position: Reference) -> Result<(), EarlyEnd> {
        let mut pile = Vec::new();
        loop {
            pile.clear();
            pile.extend(position.pile());
            self.take(&pile)?;
            if !position.advance() {
                return Ok(());
            }
        }
    }

    fn take(&mut self, pile: &[u8]) -> Result<(), EarlyEnd> {
        if self.listing.limit == Some(self.written) || u128::from(self.visited) == self.ranks {
            return Err(EarlyEnd::Enough);
        }
        self.visited += 1;
        if self.visited.is_multiple_of(REPORT_EVERY) {
            self.options.monitor.advance(REPORT_EVERY);
            self.options.monitor.check()?;
        }
        let Listing { family, conditions, .. } = self.listing;
        if !family.keeps(pile) || !conditions.hold(Some(family.kind), pile) {
            return Ok(());
        }

        let mut ranks = Vec::new();
        if let Some(finder) = &self.rank_finder {
            let mut rank = self.listing.first_rank + u128::from(self.visited - 1);
            Rows::visit_own(pile, 1, pile.len(), &mut |row| finder.find(row, &mut rank, &mut ranks, self.options))?;
        }
        self.record.clear();
        let pile = Pile::trusted(pile);
        self.form.write_plainly(family.kind, self.last.as_ref(), &pile, ranks.pop(), &mut self.record)?;
        self.last = Some(pile);
        self.out.write_all(&self.record).map_err(Error::Output)?;
        self.written += 1;
        Ok(())
    }
}
