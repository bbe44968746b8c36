//! Random piles of any size, from a Markov chain. docs/large.md describes the method and what is proved about it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `curves` | A pile as two curves on a sphere |
//! | `rng` | Random numbers |
//! | `flips` | The main move |
//! | `systems` | Meandric systems, which need random numbers but no chain |
//! | `state` | One chain, with the marks and the moves that its kind needs |

mod curves;
mod flips;
mod rng;
mod state;
mod systems;
#[cfg(test)]
mod tests;

pub use systems::SystemSampler;

use crate::base::error::{Error, Result};
use crate::flow::{Draw, KindKnowledge, Output, Samples, Style};
use crate::jobs::Options;
use crate::pile::{Kind, LargePile, MAX_LARGE_ORDER};
use rng::ChainRng;
use state::ChainState;

/// A job has about this many moves, unless one chain has more.
const JOB_MOVES: u64 = 1 << 16;

/// A Markov chain sampler for piles of up to a million stamps. The samples are independent and **nearly** uniform: each
/// is the final state of a separate chain. [`Ranker::samples`](crate::Ranker::samples) is exactly uniform, but is
/// limited to 46 stamps.
///
/// A seed gives the same piles on every machine and any number of threads, but another release may give others.
///
/// ```
/// use stampfold::{Chain, Kind, Options};
///
/// let pile = Chain::new(Kind::ClosedMeanders, 1000)?.sample(1, 0, &Options::default())?;
/// assert!(pile.len() == 1000 && pile.is(Kind::ClosedMeanders));
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chain {
    pub(crate) kind: Kind,
    pub(crate) n: usize,
    sweeps: u64,
}

/// The first pile of every chain.
fn zigzag(n: u32) -> Vec<u32> {
    (1..=n).collect()
}

/// Returns ten times a bound on the autocorrelation times in docs/large.md. The arithmetic is in integers, so that
/// every machine agrees.
fn default_sweeps(kind: Kind, n: usize) -> u64 {
    let growth = (n as u64).isqrt() * u64::from(n.ilog2());
    20 + growth * if state::has_free_ends(kind, n) { 4 } else { 2 } / 5
}

impl Chain {
    /// Creates a sampler for `n` stamps, from 1 to 1,000,000. Closed meanders need an even `n`.
    pub fn new(kind: Kind, n: usize) -> Result<Self> {
        if !(1..=MAX_LARGE_ORDER).contains(&n) {
            return Err(Error::Invalid(format!("n must be from 1 to {MAX_LARGE_ORDER} for a chain, not {n}")));
        }
        if kind.is_closed() && n % 2 == 1 {
            return Err(Error::Invalid(format!("a closed meander has an even number of stamps, and {n} is odd")));
        }
        Ok(Self { kind, n, sweeps: default_sweeps(kind, n) })
    }

    /// Sets the length of each chain in sweeps, which must be at least 1. A sweep is one move per stamp.
    pub fn with_sweeps(self, sweeps: u64) -> Result<Self> {
        if sweeps == 0 {
            return Err(Error::Invalid("a chain needs at least one sweep".into()));
        }
        Ok(Self { sweeps, ..self })
    }

    /// Returns the length of each chain in sweeps. The default is ten times the longest known autocorrelation time.
    pub fn sweeps(&self) -> u64 {
        self.sweeps
    }

    /// Returns sample number `index` of the sequence that `seed` determines. It runs on the calling thread.
    pub fn sample(&self, seed: u64, index: u64, options: &Options) -> Result<LargePile> {
        let mut state = ChainState::new(self.kind, self.n, zigzag, ChainRng::new(seed, index));
        for _ in 0..self.sweeps {
            state.sweep(options.monitor)?;
        }
        Ok(state.pile())
    }

    /// Writes the first `count` samples for `seed`, in the manner of [`Listing::send`](crate::Listing::send). Above 64
    /// stamps, the style must be text or arches.
    pub fn send_samples(&self, seed: u64, count: u64, style: Style, out: &mut Output, options: &Options) -> Result<()> {
        self.source(seed, count, options).send(style, out, options)
    }

    /// Returns the number of moves in each chain.
    pub(crate) fn moves(&self) -> u64 {
        self.sweeps.saturating_mul(state::crossings(self.kind, self.n) as u64)
    }

    pub(crate) fn source<'a>(&'a self, seed: u64, count: u64, options: &'a Options) -> Samples<'a> {
        let moves = self.moves();
        let draw = Draw::Chain { run: Box::new(move |index| self.sample(seed, index as u64, options)), moves };
        Samples::new(KindKnowledge::Known(self.kind), self.n, count, JOB_MOVES.div_ceil(moves), Box::new(0..), draw)
    }
}
