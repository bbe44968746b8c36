//! The piles of any source, written to a stream or a buffer.

use super::form::{Form, Piece};
use super::rows::Rows;
use super::source::{Chunk, Demand, Source};
use super::table::TableWriter;
use super::{Output, Style};
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::jobs::Options;
use crate::pile::codec::Codec;
use crate::pile::{Kind, MAX_ORDER};
use crate::statistics::{Condition, Conditions, Question, Sieve};
use std::io::Write;
use std::ops::ControlFlow;

/// One thread's means to prepare the pieces of a stream.
struct PieceMaker<'a> {
    form: Form,
    question: &'a Question,
    /// Only closed meanders have words of arches.
    doubts_arches: bool,
    codec: Codec,
    table: Option<TableWriter>,
    sieve: Box<Sieve>,
    kept: Records,
    options: &'a Options<'a>,
}

impl PieceMaker<'_> {
    fn make(&mut self, chunk: &mut dyn Chunk, piece: &mut Piece) -> Result<()> {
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
            rows.pass_on_fit(self.question, |rows| self.add(rows, piece))
        })
    }

    fn add(&mut self, rows: Rows, piece: &mut Piece) -> Result<()> {
        let Question { kind, conditions, .. } = self.question;
        let mut kept = rows;
        if !conditions.is_empty() {
            kept.count = self.sieve.sift(rows.stamps, rows.count, &mut self.kept);
            kept.stamps = self.kept.padded();
        }
        if self.doubts_arches && !self.codec.are(Kind::ClosedMeanders, kept.stamps, kept.count) {
            let kept_piles = rows.piles().enumerate().filter(|(_, pile)| conditions.hold(*kind, pile));
            for (count, (nth, pile)) in kept_piles.enumerate() {
                if let Some(fault) = pile.fault(Kind::ClosedMeanders) {
                    piece.add_rows(&self.form, &mut self.codec, self.table.as_mut(), Rows { count, ..kept })?;
                    return Err((rows.refusal)(nth, format!("has no words of arches, because it is {fault}")));
                }
            }
        }
        piece.add_rows(&self.form, &mut self.codec, self.table.as_mut(), kept)
    }
}

/// Passes the first `limit` piles that meet some conditions to `sink`, in pieces. Returns their number.
pub(crate) fn each_piece(
    mut source: impl Source,
    conditions: &[Condition],
    limit: u64,
    form: Form,
    options: &Options,
    sink: &mut dyn FnMut(&mut Piece) -> Result<()>,
) -> Result<u64> {
    let pedigree = source.pedigree();
    let is_picked = !conditions.is_empty() || source.has_conditions();
    form.check(pedigree.kind().filter(|_| !is_picked))?;
    let Some(n) = source.order(options)? else { return Ok(0) };
    let question = &form.question(pedigree.kind(), n, Conditions::of(conditions, pedigree.kind(), n)?)?;
    if form.style == Style::Moves {
        question.conditions.refuse_moves()?;
        source.check_steps()?;
    }

    let backend = options.kernel.backend()?;
    let start = || {
        Ok((n <= MAX_ORDER).then(|| PieceMaker {
            form,
            question,
            doubts_arches: form.style == Style::Arches && !pedigree.is_closed(),
            codec: Codec::new(n, backend),
            table: (!form.beside.is_empty()).then(|| TableWriter::new(&form.beside, question.kind, n, backend)),
            sieve: Sieve::new(question.conditions, question.kind, n, backend),
            kept: Records::default(),
            options,
        }))
    };
    let make_large = |chunk: &mut dyn Chunk, piece: &mut Piece| {
        piece.reset(0)?;
        chunk.each_large(&mut |row| {
            row.picked(pedigree, question, options.monitor)?.map_or(Ok(()), |pile| piece.add_large(&form, row, &pile))
        })
    };
    // A bad pile after the last that is wanted does no harm, so its error waits with the piece.
    let work = |maker: &mut Option<PieceMaker>, chunk: &mut dyn Chunk, (): &mut (), (piece, fault): &mut (Piece, _)| {
        *fault = match maker {
            Some(maker) => maker.make(chunk, piece).err(),
            None => make_large(chunk, piece).err(),
        };
        fault.take_if(|_| limit == u64::MAX).map_or(Ok(()), Err)
    };
    let mut wanted = limit;
    let take = |(piece, fault): &mut (Piece, Option<Error>), _| {
        if piece.piles < wanted {
            fault.take().map_or(Ok(()), Err)?;
        } else {
            piece.truncate(wanted, &form);
        }
        wanted -= piece.piles;
        sink(piece)?;
        Ok(if wanted == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    };
    source.run(Demand::Stream(&form), options, drop, start, work, take)?;
    Ok(limit - wanted)
}

/// Writes the piles that meet some conditions, and returns their number. `limit` counts those.
pub(crate) fn send(
    source: impl Source,
    conditions: &[Condition],
    limit: Option<u64>,
    style: Style,
    out: &mut Output,
    options: &Options,
) -> Result<u64> {
    // With no conditions, the source itself stops at the limit. Lines of moves could not be cut here.
    let limit = limit.filter(|_| !conditions.is_empty()).unwrap_or(u64::MAX);
    let form = out.form(style)?;
    let mut last = None;
    // The header waits until the request has been found sound.
    let mut header = form.header();
    let mut begin = |out: &mut Output| out.write_all(std::mem::take(&mut header).as_bytes()).map_err(Error::Output);
    let mut sink = |piece: &mut Piece| begin(out).and_then(|()| out.send(piece, &mut last));
    let piles = each_piece(source, conditions, limit, form, options, &mut sink)?;
    begin(out)?;
    out.flush().map(|()| piles).map_err(Error::Output)
}

/// Copies the piles into a buffer that has room for them all, one byte a stamp. Each span must be a number of piles.
pub(crate) fn fill(mut source: impl Source, mut buffer: &mut [u8], options: &Options) -> Result<u64> {
    let Some(n) = source.order(options)? else { return Ok(0) };
    let claim = |piles: u64| buffer.split_off_mut(..piles as usize * n).expect("the source was cut to fit the buffer");
    let copy = |(): &mut (), chunk: &mut dyn Chunk, room: &mut &mut [u8], (): &mut ()| {
        chunk.each_rows(&mut |rows| room.write_all(rows.as_bytes()).map_err(Error::Output))
    };
    let mut filled = 0;
    let count = |(): &mut (), piles| {
        filled += piles;
        Ok(ControlFlow::Continue(()))
    };
    source.run(Demand::Rows, options, claim, || Ok(()), copy, count)?;
    Ok(filled)
}
