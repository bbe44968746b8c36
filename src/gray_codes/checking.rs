//! Examines each chunk of a list on its own, and then joins the findings in order.

use super::report::{StepCount, StepExample, StepReport};
use super::seen::Seen;
use crate::base::error::{Error, Result};
use crate::base::simd::Backend;
use crate::flow::{Chunk, Consumer, Rows, Source};
use crate::forest::SharedRanker;
use crate::jobs::Options;
use crate::pile::codec::{Codec, StepCounts};
use crate::pile::{Family, Pile, Step, StepType};
use std::ops::ControlFlow;

pub(super) struct Checking<'a> {
    family: Family,
    last_legal: StepType,
    /// Whether each pile is tested against the definition, and looked up among the earlier piles.
    checks_piles: bool,
    ranker: Option<&'a SharedRanker>,
    backend: Backend,
    options: &'a Options<'a>,
}

/// The steps of some consecutive piles. Indices count from the first of those piles.
pub(super) struct Findings {
    piles: u64,
    counts: StepCounts,
    /// The first pile and the last.
    ends: Option<[StepExample; 2]>,
    first_illegal_step: Option<[StepExample; 2]>,
}

/// What one chunk yields. The vectors stay empty unless the piles are checked.
#[derive(Default)]
pub(super) struct ChunkFindings {
    findings: Findings,
    stamps: Vec<u8>,
    /// For each pile, None if it is invalid, and otherwise its rank, or 0 if there is no ranker.
    ranks: Vec<Option<u64>>,
    lines: Vec<u64>,
}

impl Default for Findings {
    fn default() -> Self {
        Self { piles: 0, counts: [[0; _]; _], ends: None, first_illegal_step: None }
    }
}

impl Findings {
    /// Appends `piles` piles, and counts the step that leads to the first of them. The caller counts their own steps.
    /// `ends` and `illegal` are the new piles' own, with indices that count from the first new pile.
    fn append(&mut self, piles: u64, ends: [StepExample; 2], illegal: Option<[StepExample; 2]>, last_legal: StepType) {
        let shifted = |pair: [StepExample; 2]| pair.map(|it| StepExample { index: self.piles + it.index, ..it });
        let ([first, last], mut illegal) = (shifted(ends), illegal.map(shifted));
        if let Some([_, before]) = self.ends {
            let (step_type, size) = Step::classify(&before.pile, &first.pile);
            self.counts[step_type as usize][size] += 1;
            illegal = (step_type > last_legal).then_some([before, first]).or(illegal);
        }
        self.first_illegal_step = self.first_illegal_step.or(illegal);
        self.ends = Some([self.ends.map_or(first, |[first, _]| first), last]);
        self.piles += piles;
    }
}

impl<'a> Checking<'a> {
    pub fn new(family: Family, ranker: Option<&'a SharedRanker>, options: &'a Options<'a>) -> Result<Self> {
        let last_legal = if family.has_meander_steps() { StepType::TwoMoves } else { StepType::Rotation };
        Ok(Self { family, last_legal, checks_piles: false, ranker, backend: options.kernel.backend()?, options })
    }

    /// Returns a report without the missing piles. Without `seen`, the piles are assumed to be valid and distinct.
    pub fn run(mut self, source: impl Source, seen: Option<&'a mut Seen>) -> Result<StepReport> {
        self.checks_piles = seen.is_some();
        let mut sink = (Findings::default(), StepReport::default(), seen);
        source.run(&self, &mut sink, self.options)?;

        let (Findings { piles, counts, ends, first_illegal_step }, report, _) = sink;
        let rows = StepType::ALL.iter().zip(counts).flat_map(|(&step_type, by_size)| {
            by_size.into_iter().enumerate().map(move |(size, count)| StepCount { step_type, size, count })
        });
        let steps: Vec<StepCount> = rows.filter(|row| row.count > 0).collect();
        let illegal_steps = steps.iter().filter(|row| row.step_type > self.last_legal).map(|row| row.count).sum();
        let is_closed = |[first, last]: [StepExample; 2]| Step::classify(&last.pile, &first.pile).0 <= self.last_legal;
        let is_cyclic = piles == 1 || ends.is_some_and(is_closed);
        Ok(StepReport { piles, illegal_steps, is_cyclic, steps, first_illegal_step, ..report })
    }

    fn rank_rows(&self, rows: Rows, ranks: &mut Vec<Option<u64>>) -> Result<()> {
        let Some(ranker) = self.ranker else {
            ranks.extend(rows.piles().map(|pile| pile.is(self.family.kind).then_some(0)));
            return Ok(());
        };
        ranker.with_ranker(|ranker| {
            for pile in rows.piles() {
                ranks.push(match ranker.rank(&pile) {
                    Err(Error::BadPile(_)) => None,
                    rank => Some(rank?.try_into().expect("there is a ranker only if one bit per rank fits in memory")),
                });
            }
            Ok(())
        })
    }
}

impl<'a> Consumer for Checking<'a> {
    type State = Codec;
    type Claim = ();
    type Output = ChunkFindings;
    /// The report holds only what is known of the invalid and repeated piles.
    type Sink = (Findings, StepReport, Option<&'a mut Seen>);

    fn start(&self) -> Result<Codec> {
        Ok(Codec::new(self.family.n, self.backend))
    }

    fn claim(&self, _: u64) {}

    fn work(&self, codec: &mut Codec, chunk: &mut dyn Chunk, (): &mut (), found: &mut ChunkFindings) -> Result<()> {
        let ChunkFindings { findings, stamps, ranks, lines } = found;
        *findings = Findings::default();
        stamps.clear();
        ranks.clear();
        chunk.lines().clone_into(lines);
        chunk.each_rows(&mut |rows| {
            let Some(last) = rows.count.checked_sub(1) else { return Ok(()) };
            let earlier = findings.piles as usize;
            let example = |nth: usize| StepExample {
                pile: Pile::trusted(&rows.stamps[nth * rows.n..][..rows.n]),
                index: nth as u64,
                line: lines.get(earlier + nth).copied(),
            };
            let illegal = codec.count_steps(rows.stamps, rows.count, self.last_legal, &mut findings.counts);
            let illegal = illegal.map(|nth| [nth - 1, nth].map(example));
            findings.append(rows.count as u64, [0, last].map(example), illegal, self.last_legal);
            if self.checks_piles {
                stamps.extend(rows.as_bytes());
                self.rank_rows(rows, ranks)?;
            }
            Ok(())
        })
    }

    fn take(&self, (all, report, seen): &mut Self::Sink, found: &mut ChunkFindings, _: u64) -> Result<ControlFlow<()>> {
        let ChunkFindings { findings, stamps, ranks, lines } = found;
        if let Some(seen) = seen {
            for (nth, (rank, stamps)) in ranks.iter().zip(stamps.chunks_exact(self.family.n)).enumerate() {
                let (count, first) = match *rank {
                    None => (&mut report.invalid, &mut report.first_invalid),
                    Some(rank) if self.ranker.is_some() && seen.add_rank(rank)? => continue,
                    Some(_) if self.ranker.is_none() && seen.add_pile(Pile::trusted(stamps))? => continue,
                    Some(_) => (&mut report.repeated, &mut report.first_repeated),
                };
                *count += 1;
                let (index, line) = (all.piles + nth as u64, lines.get(nth).copied());
                first.get_or_insert_with(|| StepExample { pile: Pile::trusted(stamps), index, line });
            }
        }
        if let Some(ends) = findings.ends {
            all.append(findings.piles, ends, findings.first_illegal_step, self.last_legal);
            for (total, count) in all.counts.as_flattened_mut().iter_mut().zip(findings.counts.as_flattened()) {
                *total += count;
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
