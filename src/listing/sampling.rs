//! The long work of rankers: filling a table, and drawing samples on every thread.

use crate::base::error::{Error, Result};
use crate::base::simd::Kernel;
use crate::flow::{Output, Style};
use crate::forest::{Ranker, SAMPLE_BLOCK, SharedRanker};
use crate::jobs::{Options, ordered};
use crate::pile::Encoding;
use std::io::Write;

impl Ranker {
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
    /// Writes the first `count` piles of [`Ranker::samples`], using every thread.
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

    /// As [`write_samples`](Self::write_samples), to any [`Output`] and in any style but moves.
    pub fn send_samples(&self, seed: u64, count: u64, style: Style, out: &mut Output, options: &Options) -> Result<()> {
        if style == Style::Moves {
            return Err(Error::Invalid("moves do not apply to samples, which are independent".into()));
        }
        let form = out.form(style);
        form.check(Some(self.family.kind))?;
        let monitor = options.monitor;
        monitor.begin("sampling", Some(count), "piles");
        let mut tickets = self.tickets(seed);
        let mut left = count;
        let blocks = std::iter::from_fn(|| {
            let block: Vec<u128> = tickets.by_ref().take(left.min(SAMPLE_BLOCK as u64) as usize).collect();
            left -= block.len() as u64;
            (!block.is_empty()).then_some(block)
        });

        let draw = |(): &mut (), block: Vec<u128>, records: &mut Vec<u8>| {
            records.clear();
            for &ticket in &block {
                form.write_plainly(None, &self.pile_for(ticket), records)?;
            }
            monitor.advance(block.len() as u64);
            monitor.check()
        };
        let write = |records: &mut Vec<u8>| out.write_all(records).map_err(Error::Output);
        ordered::run_all(ordered::window(), blocks, || Ok(()), draw, write)?;
        out.flush().map_err(Error::Output)
    }
}
