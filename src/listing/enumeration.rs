//! The enumeration of a listing, as a source of piles. Each chunk is a job of a few subtrees.

use super::Listing;
use crate::base::error::Result;
use crate::base::records::{Records, SLACK};
use crate::flow::{Chunk, ChunkUse, Consumer, KindKnowledge, Rows, Source, Visit};
use crate::forest::Subtree;
use crate::jobs::{Expander, Job, Options};
use crate::pile::{Encoding, Family, Kind};
use crate::statistics::{BLOCK, Question, Tallier};
use std::ops::{ControlFlow, RangeInclusive};

/// The output of one job. Smaller jobs cost more to schedule, and larger ones overflow the cache or a huge page.
const JOB_BYTES: RangeInclusive<u64> = 128 << 10..=(2 << 20) - SLACK as u64;

/// Jobs grow with the order, because cutting them costs more at large orders.
const JOB_BYTES_PER_STAMP: u64 = 96 << 10;

/// A short stream gets small jobs, so that it does not spend its time faulting in large buffers.
const MIN_STREAM_JOBS: u64 = 512;

/// The ranks in one job of a tally, which then takes about a millisecond.
const TALLIED_RANKS: u64 = 1 << 20;

/// The ranks in one job of a tally that uses a hash table. There are fewer, because each pile may add a row.
const HASHED_RANKS: u64 = 1 << 16;

/// With this many piles for each key, emptying the array after a job costs little.
const RANKS_PER_KEY: u64 = 16;

/// The number of jobs for each thread in a short tally.
const TALLIED_JOBS_EACH: u64 = 8;

/// Blocks gathered before a visit. The leftover rows are then moved to the front, so fewer visits cost less.
const BLOCKS_AT_ONCE: usize = 8;

/// One thread's expanders, and its current job.
struct EnumerationChunk<'a> {
    listing: &'a Listing,
    job: Job,
    job_ranks: u64,
    /// The most piles that the job may yield, and how many it has yielded. A tally does not always update `given`.
    wanted: u64,
    given: u64,
    /// The expander, which writes the stream's encoding if it can, and otherwise rows.
    piles: Expander,
    shortcut: Option<TallyShortcut>,
    rows: Records,
    options: &'a Options<'a>,
}

enum TallyShortcut {
    Count(Expander),
    /// Unfiltered piles, which the tallier filters because it has already loaded their columns. It makes foldings from
    /// their parents, the semi-meanders of order n - 1, which is up to 3 times as fast.
    Unfiltered {
        piles: Expander,
        parents: Option<Expander>,
    },
}

impl TallyShortcut {
    fn for_question(listing: &Listing, question: &Question, options: &Options) -> Result<Option<Self>> {
        let family = listing.family;
        if question.is_a_plain_count() {
            return Ok(Some(Self::Count(Expander::new(family, None, options)?)));
        }
        if listing.meets_its_limit_unforeseen() {
            return Ok(None);
        }
        let rows_of = |family| Expander::new(family, Some(Encoding::Bytes), options);
        let has_every_rotation = family.kind.takes_every_turn() && !family.is_filtered() && family.n > 1;
        let parents =
            has_every_rotation.then(|| rows_of(Family { kind: Kind::SemiMeanders, n: family.n - 1, up_to: None }));
        Ok(Some(Self::Unfiltered { piles: rows_of(family)?, parents: parents.transpose()? }))
    }
}

impl<'a> EnumerationChunk<'a> {
    fn new(listing: &'a Listing, chunk_use: ChunkUse, job_ranks: u64, options: &'a Options<'a>) -> Result<Self> {
        let (encoding, shortcut) = match chunk_use {
            ChunkUse::Stream(form) => (form.direct_encoding(), None),
            ChunkUse::Tally(question) => (None, TallyShortcut::for_question(listing, question, options)?),
            ChunkUse::Rows => (None, None),
        };
        let piles = listing.expander(Some(encoding.unwrap_or(Encoding::Bytes)), options)?;
        let rows = Records::default();
        Ok(Self { listing, job: Job::default(), job_ranks, wanted: 0, given: 0, piles, shortcut, rows, options })
    }

    fn at(&mut self, job: Job, wanted: u64) -> &mut Self {
        self.job = job;
        self.wanted = wanted;
        self.given = 0;
        self
    }
}

impl Chunk for EnumerationChunk<'_> {
    fn each_rows(&mut self, visit: Visit) -> Result<()> {
        let n = self.listing.family.n;
        expand_in_blocks(&mut self.piles, &self.job.subtrees, n, &mut self.rows, |rows, count| {
            let count = (count as u64).min(self.wanted - self.given);
            self.given += count;
            Rows::visit_own(rows, count as usize, n, visit)
        })
    }

    /// The size is the same for every job, so that buffers can be reused.
    fn room(&self, pile_bytes: usize) -> usize {
        self.job_ranks as usize * pile_bytes
    }

    fn write_directly(&mut self, encoding: Encoding, out: &mut Records) -> Result<bool> {
        let record_bytes = encoding.record_bytes(self.listing.family.n);
        self.piles.expand(&self.job.subtrees, out, |_| Ok(()))?;
        self.given = self.wanted.min((out.len() / record_bytes) as u64);
        out.truncate(self.given as usize * record_bytes);
        Ok(true)
    }

    fn tally_directly(&mut self, tallier: &mut Tallier) -> Result<bool> {
        let n = self.listing.family.n;
        let monitor = self.options.monitor;
        let (piles, parents) = match &mut self.shortcut {
            None => return Ok(false),
            Some(TallyShortcut::Count(counter)) => {
                for subtree in &self.job.subtrees {
                    self.given = self.wanted.min(self.given + counter.count(subtree, monitor)?);
                }
                tallier.add_count(self.given.try_into().expect("a job of a plain count has 2^20 ranks"));
                return Ok(true);
            }
            Some(TallyShortcut::Unfiltered { piles, parents }) => (piles, parents),
        };

        // Most parents have no open meander as a child, so making their rings would cost more than it saves.
        let has_children = self.listing.family.kind != Kind::OpenMeanders;
        if has_children
            && tallier.takes_rings()
            && piles.each_cut_rings(&self.job.subtrees, |rings| tallier.add_rings(rings))
        {
            return Ok(true);
        }

        // At the ends of a range, a subtree may be a single pile, without the other children of its parent.
        for subtrees in self.job.subtrees.chunk_by(|left, right| (left.path.len() < n) == (right.path.len() < n)) {
            let (expander, row_bytes) = match parents {
                Some(parents) if subtrees[0].path.len() < n => (parents, n - 1),
                _ => (&mut *piles, n),
            };
            expand_in_blocks(expander, subtrees, row_bytes, &mut self.rows, |rows, count| {
                if row_bytes < n {
                    tallier.add_children(rows, count)
                } else {
                    tallier.add_piles(rows, count)
                }
                monitor.check()
            })?;
        }
        Ok(true)
    }
}

/// Calls `visit` with the padded rows of `subtrees`, and their number. A partial block of columns costs as much as a
/// full one, so every call but the last gets whole blocks.
fn expand_in_blocks(
    expander: &mut Expander,
    subtrees: &[Subtree],
    row_bytes: usize,
    rows: &mut Records,
    mut visit: impl FnMut(&[u8], usize) -> Result<()>,
) -> Result<()> {
    rows.clear();
    expander.expand(subtrees, rows, |rows| {
        if rows.len() >= BLOCKS_AT_ONCE * BLOCK * row_bytes {
            let count = rows.len() / row_bytes / BLOCK * BLOCK;
            visit(rows.padded(), count)?;
            rows.remove_first(count * row_bytes);
        }
        Ok(())
    })?;
    visit(rows.padded(), rows.len() / row_bytes)
}

impl Listing {
    /// Whether the job that reaches the limit cannot be known until the earlier jobs have run.
    pub(crate) fn meets_its_limit_unforeseen(&self) -> bool {
        self.is_filtered() && self.limit.is_some()
    }

    fn job_ranks(&self, chunk_use: ChunkUse, length: Option<u64>) -> u64 {
        let n = self.family.n;
        let pile_bytes = match chunk_use {
            ChunkUse::Tally(question) => {
                let Some(keys) = question.few_keys() else { return HASHED_RANKS.min(question.most_job_piles()) };
                let shared_out =
                    length.map_or(0, |length| length / (TALLIED_JOBS_EACH * rayon::current_num_threads() as u64));
                return (RANKS_PER_KEY * keys as u64).min(shared_out).max(TALLIED_RANKS).min(question.most_job_piles());
            }
            ChunkUse::Stream(form) => form.most_bytes(n) as u64,
            ChunkUse::Rows => n as u64,
        };
        let job_bytes = (length.unwrap_or(u64::MAX) / MIN_STREAM_JOBS).saturating_mul(pile_bytes);
        job_bytes.min(JOB_BYTES_PER_STAMP * n as u64).clamp(*JOB_BYTES.start(), *JOB_BYTES.end()) / pile_bytes
    }
}

/// A finished job that waits for its output to be taken.
struct FinishedJob<T> {
    job: Job,
    given: u64,
    claimed: T,
}

/// Visits every pile, so a listing with conditions should get here only as a `Traversal::Enumeration`.
/// The question of a tally must have the listing's own conditions.
impl Source for &Listing {
    fn kind_knowledge(&self) -> KindKnowledge {
        KindKnowledge::Known(self.family.kind)
    }

    fn order(&mut self, _: &Options) -> Result<Option<usize>> {
        Ok(Some(self.family.n))
    }

    fn check_steps(&self) -> Result<()> {
        Listing::check_steps(self)
    }

    fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    fn first_rank(&self) -> Option<u128> {
        (!self.is_filtered()).then_some(self.first_rank)
    }

    fn run<C: Consumer>(self, consumer: &C, sink: &mut C::Sink, options: &Options) -> Result<()> {
        let chunk_use = consumer.chunk_use();
        let stage =
            if let ChunkUse::Tally(_) = chunk_use { format!("enumerating {}", self.family) } else { "listing".into() };
        let pipeline = self.pipeline(&stage, options, |length| self.job_ranks(chunk_use, length))?;
        let job_ranks = pipeline.job_ranks;
        let limit = self.limit.filter(|_| self.meets_its_limit_unforeseen()).unwrap_or(u64::MAX);
        let start = || Ok((EnumerationChunk::new(self, chunk_use, job_ranks, options)?, consumer.start()?));
        let work = |(chunk, state): &mut (EnumerationChunk, C::State),
                    job,
                    mut claimed,
                    (finished, result): &mut (Option<FinishedJob<C::Claim>>, C::Output)| {
            consumer.work(state, chunk.at(job, limit), &mut claimed, result)?;
            // Only a limit can cause a rerun. Otherwise free the job here, to spare the thread that takes results.
            let job = if limit < u64::MAX { std::mem::take(&mut chunk.job) } else { Job::default() };
            *finished = Some(FinishedJob { job, given: chunk.given, claimed });
            Ok(())
        };

        let mut wanted = limit;
        let take = |(finished, result): &mut (Option<FinishedJob<C::Claim>>, C::Output), ranks| {
            let FinishedJob { job, given, mut claimed } = finished.take().expect("each job says what it has given");
            if given > wanted {
                // The limit falls inside this job, so run the job again and stop at the limit.
                let (mut chunk, mut state) = start()?;
                consumer.work(&mut state, chunk.at(job, wanted), &mut claimed, result)?;
            }
            wanted = wanted.saturating_sub(given);
            let flow = consumer.take(sink, result, ranks)?;
            Ok(if wanted == 0 { ControlFlow::Break(()) } else { flow })
        };
        pipeline.run(options, |length| consumer.claim(length), start, work, take)
    }
}
