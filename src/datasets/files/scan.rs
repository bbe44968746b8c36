//! Reading many records of a file, in parallel and in order.
//!
//! Scans use plain reads. Unlike a mapping, they keep resident memory small and report a failing disk as an error.

use super::{Format, PileFile};
use crate::base::checksum;
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::flow::{Chunk, ChunkUse, Consumer, KindKnowledge, Rows, Source, Visit};
use crate::jobs::{Options, ordered};
use crate::pile::Encoding;
use crate::pile::codec::{Codec, PIECE_BYTES};
use std::ops::Range;

/// The most bytes read per chunk, so that they stay in the second-level cache until they are used.
const READ_BYTES: usize = 512 << 10;

/// The most output per chunk, so that it fits in one huge page.
const OUTPUT_BYTES: usize = 1200 << 10;

pub(crate) const WRONG_CHECKSUM: &str = "the records are damaged: their checksum does not match";

/// The checksum of the records read so far from the last segment that was read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RunningChecksum {
    pub checksum: u64,
    /// The index of the first record that the checksum covers, or None if the next chunk starts a new checksum.
    first: Option<u64>,
}

/// A range of a file's records, as a source of piles.
pub(crate) struct Scan<'a> {
    pub file: &'a PileFile,
    pub range: Range<u64>,
    /// The checksum so far, which must either be new or end where `range` starts.
    pub running: &'a mut RunningChecksum,
}

/// One thread's buffers for reading chunks, holding the chunk that it read last.
struct ChunkReader<'a> {
    file: &'a PileFile,
    /// The range of the whole scan.
    range: Range<u64>,
    chunk: Range<u64>,
    most_piles: usize,
    codec: Codec,
    records: Records,
    rows: Records,
}

struct ScanJob<T> {
    chunk: Range<u64>,
    claimed: T,
    /// For a pipe, the chunk's bytes and checksum. A pipe must be read in order, so this is done before the job runs.
    piped: Option<Result<(Records, u64)>>,
}

#[derive(Default)]
struct Scanned<R> {
    chunk: Range<u64>,
    checksum: u64,
    result: R,
}

impl PileFile {
    /// Removes the next chunk from the front of `range`, and returns it. A chunk never crosses a segment boundary.
    fn first_chunk(&self, range: &mut Range<u64>, most: usize) -> Option<Range<u64>> {
        let first = Some(range.start).filter(|_| !range.is_empty())?;
        range.start = range.end.min(first + most as u64).min(self.segments[self.segment_of(first)].records.end);
        Some(first..range.start)
    }

    /// Reads a chunk, and returns its checksum.
    fn read_chunk(&self, chunk: &Range<u64>, records: &mut Records) -> Result<u64> {
        let bytes = (chunk.end - chunk.start) as usize * self.record_bytes();
        records.reset(bytes)?;
        self.read(chunk.start, &mut records.extend(bytes)[..bytes])?;
        Ok(checksum::of(records))
    }

    /// Adds a chunk to the running checksum. Fails if a segment has now been read whole and does not match its own.
    fn add_checksum(&self, running: &mut RunningChecksum, chunk: &Range<u64>, checksum: u64) -> Result<()> {
        let segment = &self.segments[self.segment_of(chunk.start)];
        let before = if running.first.is_some() { running.checksum } else { checksum::EMPTY };
        let first = *running.first.get_or_insert(chunk.start);
        running.checksum = checksum::join(before, checksum, (chunk.end - chunk.start) * self.record_bytes() as u64);
        if chunk.end == segment.records.end {
            running.first = None;
            if first == segment.records.start && segment.checksum.is_some_and(|expected| expected != running.checksum) {
                return Err(Error::bad_file(&segment.path, WRONG_CHECKSUM));
            }
        }
        Ok(())
    }

    /// Replaces `rows` by the numbers in the next records, on the calling thread, without checking that they are piles.
    pub(crate) fn read_rows(
        &self,
        unread: &mut Range<u64>,
        running: &mut RunningChecksum,
        rows: &mut Vec<u8>,
    ) -> Result<()> {
        rows.clear();
        let Some(chunk) = self.first_chunk(unread, PIECE_BYTES * 4 / self.n) else { return Ok(()) };
        let mut records = Records::default();
        self.add_checksum(running, &chunk, self.read_chunk(&chunk, &mut records)?)?;
        rows.resize((chunk.end - chunk.start) as usize * self.n, 0);
        let pairs = records.chunks_exact(self.record_bytes()).zip(rows.chunks_exact_mut(self.n));
        for (index, (record, row)) in chunk.zip(pairs) {
            self.numbers(index, record, row)?;
        }
        Ok(())
    }
}

impl Source for Scan<'_> {
    fn kind_knowledge(&self) -> KindKnowledge {
        self.file.kind_knowledge
    }

    fn order(&mut self, _: &Options) -> Result<Option<usize>> {
        Ok(Some(self.file.n).filter(|&n| n > 0))
    }

    fn check_steps(&self) -> Result<()> {
        self.file.header.map_or(Ok(()), |header| header.family.require_gray("moves"))
    }

    fn first_rank(&self) -> Option<u128> {
        let header = self.file.header.filter(|header| !header.family.is_filtered())?;
        let is_of_that_kind = self.file.kind_knowledge == KindKnowledge::Known(header.family.kind);
        header.first_rank.checked_add(self.range.end.into()).filter(|_| is_of_that_kind)?;
        Some(header.first_rank + u128::from(self.range.start))
    }

    fn run<C: Consumer>(self, consumer: &C, sink: &mut C::Sink, options: &Options) -> Result<()> {
        let Self { file, range, running } = self;
        let backend = options.kernel.backend()?;
        let most_piles = (READ_BYTES / file.record_bytes().max(1)).min(match consumer.chunk_use() {
            ChunkUse::Stream(form) => OUTPUT_BYTES / form.most_bytes(file.n),
            ChunkUse::Tally(question) => question.most_job_piles().try_into().unwrap_or(usize::MAX),
            ChunkUse::Rows => usize::MAX,
        });
        let mut unread = range.clone();
        let next = |_| {
            let job = file.first_chunk(&mut unread, most_piles).map(|chunk| {
                let mut records = Records::default();
                let piped = file.is_pipe().then(|| file.read_chunk(&chunk, &mut records).map(|sum| (records, sum)));
                ScanJob { claimed: consumer.claim(chunk.end - chunk.start), chunk, piped }
            });
            Ok(job.into())
        };
        let start = || {
            let codec = Codec::new(file.n, backend);
            let [records, rows] = Default::default();
            let reader = ChunkReader { file, range: range.clone(), chunk: 0..0, most_piles, codec, records, rows };
            Ok((reader, consumer.start()?))
        };
        let work = |(reader, state): &mut (ChunkReader, _), mut job: ScanJob<_>, done: &mut Scanned<_>| {
            options.monitor.check()?;
            match job.piped {
                Some(piped) => (reader.records, done.checksum) = piped?,
                None => done.checksum = file.read_chunk(&job.chunk, &mut reader.records)?,
            }
            reader.chunk = job.chunk.clone();
            done.chunk = job.chunk;
            consumer.work(state, reader, &mut job.claimed, &mut done.result)
        };
        ordered::run(ordered::window(), next, start, work, |Scanned { chunk, checksum, result }| {
            let sound = file.add_checksum(running, chunk, *checksum);
            options.monitor.advance(chunk.end - chunk.start);
            sound.and_then(|()| consumer.take(sink, result, chunk.end - chunk.start))
        })
    }
}

impl Chunk for ChunkReader<'_> {
    fn each_rows(&mut self, visit: Visit) -> Result<()> {
        let Self { file, chunk, codec, records, rows, .. } = self;
        let n = file.n;
        let record_bytes = file.record_bytes();
        let most = PIECE_BYTES / n;
        for first in chunk.clone().step_by(most) {
            let piece = &records.padded()[(first - chunk.start) as usize * record_bytes..];
            let count = most.min((chunk.end - first) as usize);
            let refusal = &|nth: usize, cause| file.bad_record(first + nth as u64, cause);
            let mut pass_on = |stamps: &[u8], count| {
                file.kind_knowledge.pass_on(Rows { stamps, count, n, are_first: first == 0, refusal }, codec, visit)
            };
            rows.clear();
            let room = rows.extend(count * n);
            let decoded = match file.format {
                Format::Packed => codec.unpack(piece, count, room).then_some(&*room),
                Format::Npy if file.layout.stamp_bytes == 1 => Some(piece),
                Format::Npy | Format::Text => None,
            };
            if let Some(decoded) = decoded.filter(|decoded| codec.are_piles(decoded, count)) {
                pass_on(decoded, count)?;
                continue;
            }
            for (nth, record) in piece.chunks_exact(record_bytes).take(count).enumerate() {
                match file.decode(first + nth as u64, record) {
                    Ok(pile) => room[nth * n..][..n].copy_from_slice(&pile),
                    Err(error) => return pass_on(room, nth).and(Err(error)),
                }
            }
            pass_on(room, count)?;
        }
        Ok(())
    }

    /// Returns the output buffer's size. Long scans get the full size, as only a large buffer can be lent to a pipe.
    fn room(&self, pile_bytes: usize) -> usize {
        let piles = self.range.end - self.range.start;
        if piles > 1 << 20 { OUTPUT_BYTES } else { self.most_piles.min(piles as usize) * pile_bytes }
    }

    /// Copies a whole packed file unchanged, relying on its checksum. That is 18 times as fast as checking each record.
    fn write_directly(&mut self, encoding: Encoding, out: &mut Records) -> Result<bool> {
        let is_plain_copy = (self.file.format, encoding) == (Format::Packed, Encoding::Packed)
            && self.range == (0..self.file.len())
            && self.file.kind_knowledge != KindKnowledge::SaidClosed;
        if is_plain_copy {
            out.push(&self.records);
        }
        Ok(is_plain_copy)
    }
}
