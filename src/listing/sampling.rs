//! Draws exact samples on every thread.

use crate::base::error::Result;
use crate::flow::{self, Draw, KindKnowledge, Output, Samples, Style, Tickets};
use crate::forest::{Ranker, Sampler, SharedRanker};
use crate::jobs::Options;
use crate::pile::{Encoding, Family, Pile};
use std::io::Write;

/// The number of samples in one job.
const JOB_SAMPLES: u64 = 512;

/// The number of jobs that the iterator of `Ranker::samples` runs at a time.
const JOBS_AHEAD: u64 = 4;

fn samples_of<'a>(family: Family, sampler: Sampler<'a>, count: u64, tickets: Tickets<'a>) -> Samples<'a> {
    let draw = Draw::Rows(Box::new(move |tickets, rows| sampler.write_piles(tickets, rows)));
    Samples::new(KindKnowledge::Known(family.kind), family.n, count, JOB_SAMPLES, tickets, draw)
}

impl Ranker {
    /// Returns an endless iterator of independent, exactly uniform random piles. They depend only on the seed.
    ///
    /// # Panics
    ///
    /// In the same cases as [`total`](Self::total).
    pub fn samples(&mut self, seed: u64) -> impl Iterator<Item = Pile> + '_ {
        let family = self.family;
        let sampler = self.sampler();
        let mut tickets = sampler.tickets(seed);
        let next_piles = move || {
            let count = JOBS_AHEAD * JOB_SAMPLES;
            let mut stamps = vec![0; count as usize * family.n];
            let samples = samples_of(family, sampler, count, Box::new(&mut tickets));
            flow::fill(samples, &mut stamps, &Options::default()).expect("nothing can stop it, and the buffer fits");
            stamps.chunks_exact(family.n).map(Pile::trusted).collect::<Vec<_>>()
        };
        std::iter::repeat_with(next_piles).flatten()
    }
}

impl SharedRanker {
    /// Like [`send_samples`](Self::send_samples), but takes an encoding and a plain writer.
    pub fn write_samples(
        &self,
        seed: u64,
        count: u64,
        encoding: Encoding,
        out: impl Write,
        options: &Options,
    ) -> Result<()> {
        self.send_samples(seed, count, encoding.into(), &mut Output::to(out), options)
    }

    /// Writes the first `count` piles of [`Ranker::samples`] to `out`, in any style except [`Style::Moves`].
    pub fn send_samples(&self, seed: u64, count: u64, style: Style, out: &mut Output, options: &Options) -> Result<()> {
        self.source(seed, count).send(style, out, options)
    }

    pub(crate) fn source(&self, seed: u64, count: u64) -> Samples<'_> {
        samples_of(self.family, self.sampler(), count, Box::new(self.sampler().tickets(seed)))
    }
}
