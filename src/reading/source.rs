//! Makes a reader a `Source` of piles. They must all have one order, and the first line that is not a pile is an error.

use super::block::{BLOCK_PILES, Block};
use super::{Items, PileReader};
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::base::wording::ARCHES_STYLE;
use crate::datasets::{PileFile, RunningChecksum};
use crate::flow::{
    self, Chunk, Consumer, KindKnowledge, LargeRow, Output, Rows, Source, Style, Visit, VisitLarge, VisitSystem,
};
use crate::gray_codes::{self, StepReport};
use crate::jobs::Options;
use crate::jobs::ordered::{self, Next};
use crate::pile::codec::Codec;
use crate::pile::{Kind, MAX_ORDER};
use crate::statistics::{Condition, Statistic, Tally};
use std::ops::Range;

impl PileReader<'_> {
    /// Tallies the piles that meet the conditions, like [`Listing::tally`](crate::Listing::tally). They must all have
    /// the same number of stamps. `memory` bounds the tally's table, in bytes. Notes go to the monitor.
    ///
    /// Arches may form several loops, if the only statistics used are `loops` and `largest-loop`.
    pub fn tally(
        mut self,
        by: &[Statistic],
        conditions: &[Condition],
        memory: Option<u64>,
        options: &Options,
    ) -> Result<Tally> {
        if self.can_take_systems(by, conditions) && !(by.is_empty() && conditions.is_empty()) {
            self.take_systems();
        }
        match self.scannable_dataset() {
            Some((file, unread)) => {
                let running = &mut RunningChecksum::default();
                let scan = file.scan(unread.start, unread.end - unread.start, running, options)?;
                flow::tally(scan, by, conditions, memory, options)
            }
            None => flow::tally(Lines::of(self, 0..u64::MAX, options), by, conditions, memory, options),
        }
    }

    /// Checks whether the piles are a complete Gray code for `kind`, and counts their steps. The piles must all have
    /// the same number of stamps, which is at most 64. [`StepReport`] has an example.
    pub fn steps(self, kind: Kind, options: &Options) -> Result<StepReport> {
        let name = self.name.clone();
        // The report counts the piles that are not closed, so the reader must not stop at the first.
        let counts_unclosed = kind.is_closed() && self.kind_knowledge() == KindKnowledge::SaidClosed;
        let report = match self.scannable_dataset().filter(|_| !counts_unclosed) {
            Some((file, unread)) => file.step_report(unread, kind, options),
            None => {
                let mut lines = Lines::of(self, 0..u64::MAX, options);
                if counts_unclosed {
                    lines.kind_knowledge = KindKnowledge::Unknown;
                }
                gray_codes::check(lines, kind, options)
            }
        };
        report?.ok_or(Error::BadInput { place: name, cause: "it holds no piles".into(), hints: Vec::new() })
    }

    /// Writes the piles from index `from` that meet some conditions, up to `limit` of them, and returns how many it
    /// wrote. The piles must all have the same number of stamps.
    ///
    /// Arches may form several loops, if the only statistics used are `loops` and `largest-loop`, and the style is
    /// [`Style::Arches`]. With such a statistic, [`Style::Text`] changes to that style if one of the first 10,000
    /// entries has several loops.
    pub fn send(
        mut self,
        conditions: &[Condition],
        from: u64,
        limit: Option<u64>,
        style: Style,
        out: &mut Output,
        options: &Options,
    ) -> Result<u64> {
        let form = out.form(style)?;
        let by = Vec::from_iter(form.value_columns.statistics());
        if self.can_take_systems(&by, conditions) && !form.is_inverse && !form.value_columns.has_rank() {
            let asks_about_loops = !(by.is_empty() && conditions.is_empty());
            if style == Style::Arches || style == Style::Text && asks_about_loops && self.starts_with_systems()? {
                self.take_systems();
            }
        }
        match self.scannable_dataset() {
            Some((file, _)) => file.send_matching(conditions, from, limit, style, out, options),
            None => {
                let end = limit.filter(|_| conditions.is_empty()).map_or(u64::MAX, |limit| from.saturating_add(limit));
                flow::send(Lines::of(self, from..end, options), conditions, limit, style, out, options)
            }
        }
    }

    /// Returns the dataset and its unread records, if they can be used as they are stored. That is much faster than
    /// reading them in blocks.
    fn scannable_dataset(&self) -> Option<(&PileFile, Range<u64>)> {
        let Items::Records { file, unread, .. } = &self.source else { return None };
        (!self.conventions.change_records() && file.n() <= MAX_ORDER).then(|| (&**file, unread.clone()))
    }

    /// Whether the reader reads arches, and all the statistics and conditions are defined for systems.
    fn can_take_systems(&self, by: &[Statistic], conditions: &[Condition]) -> bool {
        matches!(self.source, Items::Arches(..))
            && by.iter().all(|statistic| statistic.is_of_systems())
            && conditions.iter().all(|condition| condition.is_of_systems())
    }
}

/// A range of the piles of a reader.
struct Lines<'a> {
    reader: PileReader<'a>,
    kind_knowledge: KindKnowledge,
    /// The indices of the piles to pass on, counted from the first pile that is read.
    wanted: Range<u64>,
    seen: u64,
    n: Option<usize>,
    /// The first block, which was read ahead to find the number of stamps.
    first: Option<Block>,
    /// A fault that is held back until the piles before it have been passed on.
    fault: Option<Error>,
    has_warned_of_sizes: bool,
}

impl<'a> Lines<'a> {
    fn of(reader: PileReader<'a>, wanted: Range<u64>, options: &Options) -> Self {
        options.monitor.begin("reading", None, if reader.takes_systems { "systems" } else { "piles" });
        Self {
            kind_knowledge: reader.kind_knowledge(),
            reader: reader.with_large_piles(),
            wanted,
            seen: 0,
            n: None,
            first: None,
            fault: None,
            has_warned_of_sizes: false,
        }
    }

    /// In bare text, another size is often a line that was cut short. The rows of a table of systems are known to be
    /// whole, and their statistics do not depend on the size, so there it only causes a warning.
    fn check_change_of_order(&mut self, n: usize, found: usize, place: String, options: &Options) -> Result<()> {
        let is_a_table = matches!(&self.reader.source, Items::Arches(lines, _) if lines.is_a_table);
        if self.reader.takes_systems && is_a_table {
            if !std::mem::replace(&mut self.has_warned_of_sizes, true) {
                options.monitor.warn(&format!("{place}: this table mixes systems of {n} and {found} crossings"));
            }
            return Ok(());
        }
        let (things, unit) = if self.reader.takes_systems { ("systems", "crossings") } else { ("piles", "stamps") };
        let cause = format!("the {things} must be of one order, but this has {found} {unit} and those before it {n}");
        Err(Error::BadInput { place, cause, hints: Vec::new() })
    }

    /// Returns the next block that has any of the wanted piles, trimmed to just those.
    fn next_block(&mut self, may_wait: bool, options: &Options) -> Result<Next<Block>> {
        while self.seen < self.wanted.end || self.n.is_none() {
            self.fault.take().map_or(options.monitor.check(), Err)?;
            let next = match self.reader.read_block(may_wait) {
                Err(Error::BadInput { .. }) if self.reader.is_empty => Next::End,
                next => next?,
            };
            let mut block = match next {
                Next::Job(block) => block,
                Next::End if self.wanted.start >= self.seen.max(1) => {
                    return Err(Error::OutOfRange { position: self.wanted.start.into(), len: self.seen.into() });
                }
                later_or_end => return Ok(later_or_end),
            };
            if let Some(found) = block.order()
                && let n = *self.n.get_or_insert(found)
                && n != found
            {
                self.check_change_of_order(n, found, block.place(0), options)?;
            }

            let first = self.seen;
            self.seen += block.len() as u64;
            if self.seen < self.wanted.end {
                if let (Some((_, fault)), Some(_)) = (&mut block.fault, &block.system) {
                    fault.cause +=
                        &format!("; systems have only loops and largest-loop, and are written with {ARCHES_STYLE}");
                }
                self.fault = block.fault();
                // The only notes on systems are of changes in size, which are reported when the next block is checked.
                block.note().filter(|_| !self.reader.takes_systems).inspect(|note| options.monitor.note(note));
            }
            let [start, end] =
                [self.wanted.start, self.wanted.end].map(|at| (at.clamp(first, self.seen) - first) as usize);
            if start < end {
                block.keep(start..end);
                return Ok(Next::Job(block));
            }
        }
        Ok(Next::End)
    }
}

impl Source for Lines<'_> {
    fn kind_knowledge(&self) -> KindKnowledge {
        self.kind_knowledge
    }

    fn order(&mut self, options: &Options) -> Result<Option<usize>> {
        if let Next::Job(block) = self.next_block(true, options)? {
            self.first = Some(block);
        }
        Ok(self.n)
    }

    fn run<C: Consumer>(mut self, consumer: &C, sink: &mut C::Sink, options: &Options) -> Result<()> {
        let Some(n) = self.n else { return Ok(()) };
        let kind_knowledge = self.kind_knowledge;
        let backend = options.kernel.backend()?;
        let codec = (n <= MAX_ORDER).then(|| Codec::new(n, backend));
        let codec = codec.as_ref();
        let is_text = !matches!(self.reader.source, Items::Records { .. });
        // Block only when idle, because the writer of the input may be waiting for the answers so far.
        let next = |is_idle| {
            let is_first = self.first.is_some();
            let next =
                self.first.take().map_or_else(|| self.next_block(is_idle, options), |block| Ok(Next::Job(block)));
            Ok(next?.map(|block| {
                (consumer.claim(block.len() as u64), BlockChunk { block, is_first, is_text, kind_knowledge, codec })
            }))
        };
        let work = |state: &mut _, (mut claimed, mut chunk): (_, BlockChunk), (result, length): &mut (_, u64)| {
            *length = chunk.block.len() as u64;
            consumer.work(state, &mut chunk, &mut claimed, result)
        };
        let start = || consumer.start();
        ordered::run(ordered::window(), next, start, work, |(result, length)| {
            options.monitor.advance(*length);
            consumer.take(sink, result, *length)
        })
    }
}

struct BlockChunk<'a> {
    block: Block,
    is_first: bool,
    is_text: bool,
    kind_knowledge: KindKnowledge,
    /// The codec for small piles, or None if the piles are large.
    codec: Option<&'a Codec>,
}

impl BlockChunk<'_> {
    fn refusal(&self, nth: usize, cause: String) -> Error {
        Error::BadInput { place: self.block.place(nth), cause: format!("it {cause}"), hints: Vec::new() }
    }
}

impl Chunk for BlockChunk<'_> {
    fn each_rows(&mut self, visit: Visit) -> Result<()> {
        let codec = self.codec.expect("only small piles are asked for as rows");
        let n = codec.n();
        let count = self.block.piles.len();
        let mut stamps = Records::default();
        for (row, pile) in stamps.extend(count * n).chunks_exact_mut(n).zip(&self.block.piles) {
            row.copy_from_slice(pile);
        }
        let refusal = &|nth, cause| self.refusal(nth, cause);
        let rows = Rows { stamps: stamps.padded(), count, n, are_first: self.is_first, refusal };
        self.kind_knowledge.pass_on(rows, codec, visit)
    }

    fn each_large(&mut self, visit: VisitLarge) -> Result<()> {
        self.block.large_piles.iter().enumerate().try_for_each(|(nth, pile)| {
            visit(LargeRow { pile, is_first: self.is_first && nth == 0, refusal: &|cause| self.refusal(nth, cause) })
        })
    }

    fn each_system(&mut self, visit: VisitSystem) -> Result<()> {
        self.block.systems.iter().try_for_each(|system| visit(system.to_string().as_bytes()))
    }

    fn lines(&self) -> &[u64] {
        if self.is_text { &self.block.lines } else { &[] }
    }

    fn room(&self, pile_bytes: usize) -> usize {
        BLOCK_PILES * pile_bytes
    }
}
