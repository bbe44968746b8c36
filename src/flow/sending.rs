//! The piles of any source, written to a stream or a buffer.

use super::form::{EncodedPiles, Form};
use super::ranks::RankFinder;
use super::rows::{KindKnowledge, Rows};
use super::source::{Chunk, ChunkUse, Consumer, Source};
use super::table::TableWriter;
use super::{Output, Style, systems};
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::base::simd::Backend;
use crate::jobs::Options;
use crate::pile::codec::Codec;
use crate::pile::{Kind, MAX_ORDER};
use crate::statistics::{Condition, ConditionFilter, Question};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::io::Write;
use std::ops::ControlFlow;

/// Turns chunks into the pieces of a stream.
struct Sending<'a> {
    form: Form,
    question: &'a Question,
    kind_knowledge: KindKnowledge,
    backend: Backend,
    has_limit: bool,
    rank_finder: Option<RankFinder>,
    options: &'a Options<'a>,
}

/// What the calling thread needs to pass the pieces on.
struct Destination<'a> {
    /// The number of piles that are still wanted.
    wanted: u64,
    /// The records so far, if repeats are left out.
    seen: Option<FxHashSet<Box<[u8]>>>,
    sink: &'a mut dyn FnMut(&mut EncodedPiles) -> Result<()>,
}

/// One thread's buffers, for piles of up to 64 stamps.
struct EncodingScratch {
    codec: Codec,
    table: Option<TableWriter>,
    condition_filter: Box<ConditionFilter>,
    kept: Records,
}

impl<'a> Consumer for Sending<'a> {
    type State = Option<EncodingScratch>;
    /// What `RankFinder::claim` returns.
    type Claim = u128;
    /// A piece, and the error that ended it early. A bad pile beyond the limit is harmless, so `take` decides.
    type Output = (EncodedPiles, Option<Error>);
    type Sink = Destination<'a>;

    fn chunk_use(&self) -> ChunkUse<'_> {
        ChunkUse::Stream(&self.form)
    }

    fn start(&self) -> Result<Option<EncodingScratch>> {
        let Question { kind, n, conditions, .. } = *self.question;
        Ok((n <= MAX_ORDER).then(|| EncodingScratch {
            codec: Codec::new(n, self.backend),
            table: (!self.form.value_columns.is_empty())
                .then(|| TableWriter::new(&self.form.value_columns, kind, n, self.backend)),
            condition_filter: ConditionFilter::new(conditions, kind, n, self.backend),
            kept: Records::default(),
        }))
    }

    fn claim(&self, piles: u64) -> u128 {
        self.rank_finder.as_ref().map_or(0, |finder| finder.claim(piles))
    }

    fn work(
        &self,
        state: &mut Self::State,
        chunk: &mut dyn Chunk,
        claimed: &mut u128,
        made: &mut Self::Output,
    ) -> Result<()> {
        let (piece, fault) = made;
        *fault = match state {
            _ if self.kind_knowledge == KindKnowledge::Systems => {
                systems::write(chunk, self.question, &self.form, piece)
            }
            Some(scratch) => self.make(scratch, chunk, *claimed, piece),
            None => self.make_large(chunk, piece),
        }
        .err();
        fault.take_if(|_| !self.has_limit).map_or(Ok(()), Err)
    }

    fn take(
        &self,
        Destination { wanted, seen, sink }: &mut Self::Sink,
        (piece, fault): &mut Self::Output,
        _: u64,
    ) -> Result<ControlFlow<()>> {
        if let Some(seen) = seen {
            piece.drop_repeats(seen, &self.form);
        }
        if piece.piles < *wanted {
            fault.take().map_or(Ok(()), Err)?;
        } else {
            piece.truncate(*wanted, &self.form);
        }
        *wanted -= piece.piles;
        sink(piece)?;
        Ok(if *wanted == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }
}

impl Sending<'_> {
    fn make_large(&self, chunk: &mut dyn Chunk, piece: &mut EncodedPiles) -> Result<()> {
        piece.reset(0)?;
        chunk.each_large(&mut |row| {
            let kept = row.checked_and_filtered(self.kind_knowledge, self.question, self.options.monitor)?;
            kept.map_or(Ok(()), |pile| piece.add_large(&self.form, row, &pile))
        })
    }

    fn make(
        &self,
        scratch: &mut EncodingScratch,
        chunk: &mut dyn Chunk,
        mut claimed: u128,
        piece: &mut EncodedPiles,
    ) -> Result<()> {
        let pile_bytes = self.form.most_bytes(self.question.n);
        piece.reset(chunk.room(pile_bytes))?;
        if let Some(encoding) = self.form.direct_encoding().filter(|_| self.question.conditions.is_empty())
            && chunk.write_directly(encoding, &mut piece.records)?
        {
            piece.piles = (piece.records.len() / pile_bytes) as u64;
            return Ok(());
        }
        chunk.each_rows(&mut |rows| {
            rows.warn_if_unclosed(self.question, self.options.monitor);
            rows.visit_while_defined(self.question, |rows| self.add(scratch, rows, &mut claimed, piece))
        })
    }

    fn add(
        &self,
        scratch: &mut EncodingScratch,
        rows: Rows,
        claimed: &mut u128,
        piece: &mut EncodedPiles,
    ) -> Result<()> {
        let Question { kind, conditions, .. } = self.question;
        let mut kept = rows;
        if !conditions.is_empty() {
            kept.count = scratch.condition_filter.keep_matching(rows.stamps, rows.count, &mut scratch.kept);
            kept.stamps = scratch.kept.padded();
        }
        // A pile that has no rank is reported after the piles before it have been written.
        let mut ranked = Ok(());
        if let (Some(finder), Some(table)) = (&self.rank_finder, &mut scratch.table) {
            table.ranks.clear();
            ranked = finder.find(kept, claimed, &mut table.ranks, self.options);
            kept.count = table.ranks.len();
        }
        // Only closed meanders can be written as a pair of Dyck words.
        let must_check = self.form.style == Style::Arches && !self.kind_knowledge.is_closed();
        if must_check && !scratch.codec.are(Kind::ClosedMeanders, kept.stamps, kept.count) {
            let kept_piles = rows.piles().enumerate().filter(|(_, pile)| conditions.hold(*kind, pile));
            for (count, (nth, pile)) in kept_piles.take(kept.count).enumerate() {
                if let Some(fault) = pile.fault(Kind::ClosedMeanders) {
                    piece.add_rows(&self.form, &mut scratch.codec, scratch.table.as_mut(), Rows { count, ..kept })?;
                    return Err((rows.refusal)(nth, format!("has no words of arches, because it is {fault}")));
                }
            }
        }
        piece.add_rows(&self.form, &mut scratch.codec, scratch.table.as_mut(), kept).and(ranked)
    }
}

/// Passes the first `limit` piles that meet some conditions to `sink`, in pieces. Returns their number.
pub(crate) fn each_piece(
    mut source: impl Source,
    conditions: &[Condition],
    limit: u64,
    form: Form,
    options: &Options,
    sink: &mut dyn FnMut(&mut EncodedPiles) -> Result<()>,
) -> Result<u64> {
    let kind_knowledge = source.kind_knowledge();
    let is_filtered = !conditions.is_empty() || source.has_conditions();
    form.check(kind_knowledge, is_filtered)?;
    let Some(n) = source.order(options)? else { return Ok(0) };
    let question = &form.question(kind_knowledge, n, conditions)?;
    kind_knowledge.warn_of_range(n, conditions, options.monitor);
    if form.style == Style::Moves {
        question.conditions.refuse_moves()?;
        source.check_steps()?;
    }

    let backend = options.kernel.backend()?;
    let first_rank = source.first_rank().filter(|_| !is_filtered);
    let rank_finder = RankFinder::new(&form.value_columns, kind_knowledge.kind(), n, first_rank, options)?;
    let sending =
        Sending { form, question, kind_knowledge, backend, has_limit: limit < u64::MAX, rank_finder, options };
    // The sampler has checked that this much memory is free. A set that grew would have to reread every record.
    let seen = source.drops_repeats().then(|| FxHashSet::with_capacity_and_hasher(limit as usize, FxBuildHasher));
    let mut destination = Destination { wanted: limit, seen, sink };
    source.run(&sending, &mut destination, options)?;
    Ok(limit - destination.wanted)
}

/// Writes the piles that meet `conditions`, up to `limit` of them, and returns their number.
pub(crate) fn send(
    source: impl Source,
    conditions: &[Condition],
    limit: Option<u64>,
    style: Style,
    out: &mut Output,
    options: &Options,
) -> Result<u64> {
    // If every pile is kept, the source itself stops at the limit. A piece of moves could not be truncated here.
    let limit = limit.filter(|_| !conditions.is_empty() || source.drops_repeats()).unwrap_or(u64::MAX);
    let form = out.form(source.kind_knowledge().style_for(style))?;
    let mut last = None;
    // The header is delayed until the request has been validated.
    let mut header = form.header();
    let mut begin = |out: &mut Output| out.write_all(std::mem::take(&mut header).as_bytes()).map_err(Error::Output);
    let mut sink = |piece: &mut EncodedPiles| begin(out).and_then(|()| out.send(piece, &mut last));
    let piles = each_piece(source, conditions, limit, form, options, &mut sink)?;
    begin(out)?;
    out.flush().map(|()| piles).map_err(Error::Output)
}
