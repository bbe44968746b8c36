//! Any sampler as a source. A sampler supplies a *ticket* (a random number) for each sample, and a way to draw from it.

use super::rows::{KindKnowledge, LargeRow, Rows, Visit, VisitLarge};
use super::source::{Chunk, Consumer, Source, VisitSystem, run_chunks};
use super::{Output, Style, send};
use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::jobs::Options;
use crate::pile::LargePile;

/// Each ticket determines one sample. Tickets are made in order, so the samples do not depend on the threads.
pub(crate) type Tickets<'a> = Box<dyn Iterator<Item = u128> + Send + 'a>;

/// Independent samples of one order.
pub(crate) struct Samples<'a> {
    kind_knowledge: KindKnowledge,
    n: usize,
    count: u64,
    /// The number of samples in a chunk.
    job_samples: u64,
    tickets: Tickets<'a>,
    draw: Draw<'a>,
    /// About how many samples the consumer will take, if `count` is only a bound on that.
    pub expected: Option<f64>,
    pub drops_repeats: bool,
}

type WriteRows<'a> = dyn Fn(&[u128], &mut [u8]) + Send + Sync + 'a;
type PushWords<'a> = dyn Fn(u128, &mut Vec<u8>) + Send + Sync + 'a;

/// How tickets become samples.
pub(crate) enum Draw<'a> {
    /// Writes a row of stamps for each of many tickets.
    Rows(Box<WriteRows<'a>>),
    /// Runs a chain of `moves` moves, which reports its own progress.
    Chain { run: Box<dyn Fn(u128) -> Result<LargePile> + Send + Sync + 'a>, moves: u64 },
    /// Appends the two Dyck words of a system, separated by a space.
    System(Box<PushWords<'a>>),
}

impl<'a> Samples<'a> {
    pub fn new(
        kind_knowledge: KindKnowledge,
        n: usize,
        count: u64,
        job_samples: u64,
        tickets: Tickets<'a>,
        draw: Draw<'a>,
    ) -> Self {
        Self { kind_knowledge, n, count, job_samples, tickets, draw, expected: None, drops_repeats: false }
    }

    /// Writes all the samples.
    pub fn send(self, style: Style, out: &mut Output, options: &Options) -> Result<()> {
        send(self, &[], None, style, out, options).map(drop)
    }
}

impl Source for Samples<'_> {
    fn kind_knowledge(&self) -> KindKnowledge {
        self.kind_knowledge
    }

    fn order(&mut self, _: &Options) -> Result<Option<usize>> {
        Ok(Some(self.n))
    }

    fn check_steps(&self) -> Result<()> {
        Err(Error::Invalid("moves do not apply to samples, which are independent".into()))
    }

    fn drops_repeats(&self) -> bool {
        self.drops_repeats
    }

    fn run<C: Consumer>(self, consumer: &C, sink: &mut C::Sink, options: &Options) -> Result<()> {
        let Self { n, count, job_samples, mut tickets, ref draw, expected, .. } = self;
        let (stage, units_each, unit) = match draw {
            Draw::Rows(_) => ("sampling", 1, "piles"),
            &Draw::Chain { moves, .. } => ("running chains", moves, "moves"),
            Draw::System(_) => ("sampling", 1, "systems"),
        };
        options.monitor.begin(stage, expected.is_none().then(|| count.saturating_mul(units_each)), unit);
        if let Some(expected) = expected {
            options.monitor.forecast(expected * units_each as f64);
        }
        let chunks = (0..count).step_by(job_samples as usize).map(|first| {
            let size = job_samples.min(count - first);
            let tickets = tickets.by_ref().take(size as usize).collect();
            (SampleChunk { tickets, n, job_samples, draw, options }, size)
        });
        run_chunks(chunks, consumer, sink, options)
    }
}

/// The samples of one chunk, before they are drawn.
struct SampleChunk<'a> {
    tickets: Vec<u128>,
    n: usize,
    job_samples: u64,
    draw: &'a Draw<'a>,
    options: &'a Options<'a>,
}

impl Chunk for SampleChunk<'_> {
    fn each_rows(&mut self, visit: Visit) -> Result<()> {
        let count = self.tickets.len();
        let mut rows = Records::default();
        if let Draw::Rows(write) = self.draw {
            write(&self.tickets, &mut rows.extend(count * self.n)[..count * self.n]);
            self.options.monitor.advance(count as u64);
        } else {
            self.each_large(&mut |row| {
                rows.push(&row.pile.to_small().expect("only small piles are asked for as rows"));
                Ok(())
            })?;
        }
        Rows::visit_own(rows.padded(), count, self.n, visit)
    }

    fn each_large(&mut self, visit: VisitLarge) -> Result<()> {
        let Draw::Chain { run, .. } = self.draw else { unreachable!("only a chain draws large piles") };
        self.tickets.iter().try_for_each(|&ticket| {
            let pile = &run(ticket)?;
            let refusal = &|cause| Error::BadPile(format!("{} {cause}", pile.excerpt()));
            visit(LargeRow { pile, is_first: false, refusal })
        })
    }

    fn each_system(&mut self, visit: VisitSystem) -> Result<()> {
        let Draw::System(push_words) = self.draw else { unreachable!("piles are not sent as systems") };
        let mut words = Vec::new();
        for &ticket in &self.tickets {
            words.clear();
            push_words(ticket, &mut words);
            visit(&words)?;
        }
        self.options.monitor.advance(self.tickets.len() as u64);
        Ok(())
    }

    fn room(&self, pile_bytes: usize) -> usize {
        self.job_samples as usize * pile_bytes
    }
}
