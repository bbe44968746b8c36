//! A listing written to a stream by many threads, in order.
//!
//! Jobs are planned as they are needed, so even order 64 starts at once. There is no writer thread:
//! the worker that completes the oldest job writes it, while the bytes are still in its cache.

use super::Listing;
use crate::error::{Error, Result};
use crate::forest::{Counts, Cursor, Cut, Subtree};
use crate::kernel::{Records, Walker};
use crate::options::Options;
use crate::pile::Encoding;
use parking_lot::{Condvar, Mutex, MutexGuard};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::io::Write;

/// Smaller jobs cost more to plan, the more so at large orders. Larger ones fall out of the cache.
const JOB_BYTES_PER_STAMP: u64 = 64 << 10;
const MIN_JOB_BYTES: u64 = 128 << 10;

/// A short listing gets small jobs, so that it does not spend its time faulting in large buffers.
const MIN_JOBS: u64 = 512;

/// How far a worker may run ahead of the oldest job.
const BUFFERS_EACH: usize = 3;

/// Jobs shrink on a machine with many cores, to keep all that wait within this. Their buffers have
/// room to spare, and are whole huge pages when large, so they may take three times as much.
const ALL_BUFFERS_BYTES: u64 = 32 << 20;

struct Planner {
    cursor: Cursor,
    counts: Counts,
    job_leaves: u64,
    issued: u64,
}

impl Planner {
    /// Subtrees differ widely in size, so a job takes several until it is half full.
    /// Returns the job's number and how many ranks it covers.
    fn next_job(&mut self, subtrees: &mut Vec<Subtree>) -> Option<(u64, u64)> {
        let mut ranks = 0;
        while ranks <= self.job_leaves / 2
            && let Some(subtree) = self.cursor.next(Cut::at_most(self.job_leaves), &mut self.counts)
        {
            ranks += subtree.leaves;
            subtrees.push(subtree);
        }
        self.issued += 1;
        (ranks > 0).then_some((self.issued - 1, ranks))
    }
}

struct Finished {
    worker: usize,
    records: Records,
    ranks: u64,
}

struct Output<W> {
    writer: W,
    piles: u64,
}

struct Queue<W> {
    next_job: u64,
    finished: BTreeMap<u64, Finished>,
    /// By worker.
    free_buffers: Vec<Vec<Records>>,
    /// None while some worker is writing.
    output: Option<Output<W>>,
    stopped: bool,
}

struct Stream<'a, W> {
    planner: Mutex<Planner>,
    queue: Mutex<Queue<W>>,
    buffer_freed: Condvar,
    record_bytes: usize,
    limit: u64,
    options: &'a Options<'a>,
}

impl Listing {
    /// Writes the piles to `out` in order, using every thread. Returns the number of piles.
    ///
    /// The workers themselves call `out`, so it must not wait for work on the same rayon pool.
    ///
    /// ```
    /// use stampfold::{Encoding, Kind, Listing, Options};
    ///
    /// let mut text = Vec::new();
    /// Listing::new(Kind::SemiMeanders, 3)?.write(Encoding::Text, &mut text, &Options::default())?;
    /// assert_eq!(text, b"1 2 3\n3 1 2\n3 2 1\n2 1 3\n");
    /// # Ok::<(), stampfold::Error>(())
    /// ```
    pub fn write(&self, encoding: Encoding, out: impl Write + Send, options: &Options) -> Result<u64> {
        let backend = options.kernel.backend()?;
        let mut counts = Counts::default();
        let cursor = self.cursor(&mut counts)?;
        let span = self.quick_span(&mut counts);
        options.monitor.begin("listing", span, "piles");

        let (workers, record_bytes) = (rayon::current_num_threads(), encoding.record_bytes(self.family.n));
        let job_bytes = (span.unwrap_or(u64::MAX) / MIN_JOBS)
            .saturating_mul(record_bytes as u64)
            .min(ALL_BUFFERS_BYTES / (workers * BUFFERS_EACH) as u64)
            .min(JOB_BYTES_PER_STAMP * self.family.n as u64)
            .max(MIN_JOB_BYTES);
        let buffers = || (0..BUFFERS_EACH).map(|_| Records::with_capacity(job_bytes as usize * 3 / 2)).collect();
        let stream = Stream {
            planner: Mutex::new(Planner { cursor, counts, job_leaves: job_bytes / record_bytes as u64, issued: 0 }),
            queue: Mutex::new(Queue {
                next_job: 0,
                finished: BTreeMap::new(),
                free_buffers: (0..workers).map(|_| buffers()).collect(),
                output: Some(Output { writer: out, piles: 0 }),
                stopped: false,
            }),
            buffer_freed: Condvar::new(),
            record_bytes,
            limit: self.limit.unwrap_or(u64::MAX),
            options,
        };
        let work = |worker| stream.work(worker, Walker::new(self.family, Some(encoding), backend));
        (0..workers).into_par_iter().with_max_len(1).try_for_each(work)?;
        let mut output = stream.queue.into_inner().output.expect("a worker puts the output back unless it fails");
        output.writer.flush().map_err(Error::Output)?;
        Ok(output.piles)
    }
}

impl<W: Write> Stream<'_, W> {
    fn work(&self, worker: usize, mut walker: Walker) -> Result<()> {
        // A worker leaves when no jobs are left to start, on an error, or by a panic of the caller's
        // writer. In each case nobody should wait for a buffer any longer.
        let _release_others = scopeguard::guard((), |()| {
            self.queue.lock().stopped = true;
            self.buffer_freed.notify_all();
        });
        let mut subtrees = Vec::new();
        // The buffer comes first, so that the oldest job never waits for one.
        while let Some(mut records) = self.free_buffer(worker) {
            self.options.monitor.check()?;
            let Some((job, ranks)) = self.planner.lock().next_job(&mut subtrees) else { break };
            records.clear();
            for subtree in subtrees.drain(..) {
                walker.start(&subtree.path, subtree.odd_ranks);
                while walker.write_more(&mut records) {}
            }
            let mut queue = self.queue.lock();
            queue.finished.insert(job, Finished { worker, records, ranks });
            self.write_finished(&mut queue)?;
        }
        Ok(())
    }

    fn free_buffer(&self, worker: usize) -> Option<Records> {
        let mut queue = self.queue.lock();
        self.buffer_freed.wait_while(&mut queue, |queue| !queue.stopped && queue.free_buffers[worker].is_empty());
        if queue.stopped { None } else { queue.free_buffers[worker].pop() }
    }

    /// Writes the jobs that are next in order, unless another worker is doing so.
    fn write_finished(&self, queue: &mut MutexGuard<'_, Queue<W>>) -> Result<()> {
        let Some(mut output) = queue.output.take() else { return Ok(()) };
        loop {
            let job = queue.next_job;
            let Some(Finished { worker, records, ranks }) = queue.finished.remove(&job) else { break };
            let piles = ((records.len() / self.record_bytes) as u64).min(self.limit - output.piles);
            MutexGuard::unlocked(queue, || {
                self.options.monitor.advance(ranks);
                output.writer.write_all(&records[..piles as usize * self.record_bytes]).map_err(Error::Output)
            })?;
            output.piles += piles;
            queue.stopped |= output.piles == self.limit;
            queue.next_job += 1;
            queue.free_buffers[worker].push(records);
            self.buffer_freed.notify_all();
        }
        queue.output = Some(output);
        Ok(())
    }
}
