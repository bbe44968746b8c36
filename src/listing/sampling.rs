//! The long work of rankers: filling a table, and drawing samples on every thread.

use crate::base::error::{Error, Result};
use crate::base::simd::Kernel;
use crate::flow::{Output, Style};
use crate::forest::{Ranker, Sampler, SharedRanker};
use crate::jobs::{Options, ordered};
use crate::pile::{Encoding, Pile};
use std::io::Write;

/// The samples of one job.
const JOB_SAMPLES: u64 = 512;

/// The jobs that an iterator runs at a time.
const JOBS_AHEAD: u64 = 4;

/// Turns the next `count` tickets into piles on every thread, has `add` put each in its job's result, and passes those
/// to `take` in order.
fn draw<T: Send>(
    sampler: Sampler,
    tickets: &mut impl Iterator<Item = u128>,
    count: u64,
    add: impl Fn(Pile, &mut Vec<T>) -> Result<()> + Sync,
    mut take: impl FnMut(&[T], u64) -> Result<()>,
) -> Result<()> {
    let sizes = (0..count).step_by(JOB_SAMPLES as usize).map(|first| JOB_SAMPLES.min(count - first));
    let jobs = sizes.map(|size| tickets.take(size as usize).collect());
    let work = |(): &mut (), tickets: Vec<u128>, (results, piles): &mut (Vec<T>, u64)| {
        results.clear();
        *piles = tickets.len() as u64;
        tickets.into_iter().try_for_each(|ticket| add(sampler.pile_for(ticket), results))
    };
    ordered::run_all(ordered::window(), jobs, || Ok(()), work, |(results, piles)| take(results, *piles))
}

impl Ranker {
    /// An endless run of independent, exactly uniform piles. It depends on nothing but the seed.
    ///
    /// # Panics
    ///
    /// As [`total`](Self::total) does.
    pub fn samples(&mut self, seed: u64) -> impl Iterator<Item = Pile> + '_ {
        let sampler = self.sampler();
        let mut tickets = sampler.tickets(seed);
        let next_piles = move || {
            let mut piles = Vec::new();
            let add = |pile, piles: &mut Vec<Pile>| {
                piles.push(pile);
                Ok(())
            };
            let keep = |more: &[Pile], _| {
                piles.extend_from_slice(more);
                Ok(())
            };
            draw(sampler, &mut tickets, JOBS_AHEAD * JOB_SAMPLES, add, keep).expect("neither step can fail");
            piles
        };
        std::iter::repeat_with(next_piles).flatten()
    }

    /// Fills the whole table, which the monitor can watch and stop. After that, threads can share it.
    pub fn fill(mut self, options: &Options) -> Result<SharedRanker> {
        if options.kernel != Kernel::Auto {
            self = self.with_kernel(options.kernel)?;
        }
        options.monitor.begin("filling the table", None, "forests");
        self.into_shared(options.monitor)
    }
}

impl SharedRanker {
    /// As [`send_samples`](Self::send_samples), for an encoding and a plain writer.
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

    /// As [`Listing::send`](crate::Listing::send), for the first `count` piles of [`Ranker::samples`]. They have no moves.
    pub fn send_samples(&self, seed: u64, count: u64, style: Style, out: &mut Output, options: &Options) -> Result<()> {
        if style == Style::Moves {
            return Err(Error::Invalid("moves do not apply to samples, which are independent".into()));
        }
        let form = out.form(style);
        form.check(Some(self.family.kind))?;
        let monitor = options.monitor;
        monitor.begin("sampling", Some(count), "piles");
        let write = |records: &[u8], piles| {
            monitor.advance(piles);
            monitor.check().and_then(|()| out.write_all(records).map_err(Error::Output))
        };
        let sampler = self.sampler();
        draw(
            sampler,
            &mut sampler.tickets(seed),
            count,
            |pile, records| form.write_plainly(None, &pile, records),
            write,
        )?;
        out.flush().map_err(Error::Output)
    }
}
