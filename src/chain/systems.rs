//! Exactly uniform meandric systems. A system is two independent Dyck words, so it needs no chain.

use super::rng::ChainRng;
use crate::base::error::{Error, Result};
use crate::flow::{Draw, KindKnowledge, Output, Samples, Style};
use crate::jobs::Options;
use crate::pile::{MAX_LARGE_ORDER, System, SystemKind};

/// A job has about this many crossings, unless one system has more.
const JOB_CROSSINGS: u64 = 1 << 16;

/// Draws meandric systems of up to a million crossings, exactly uniformly, independently and in linear time.
///
/// ```
/// use stampfold::{SystemKind, SystemSampler};
///
/// let system = SystemSampler::new(SystemKind::Meandric, 1000)?.sample(1, 0);
/// assert_eq!(system.loops().iter().sum::<usize>(), 1000);
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SystemSampler {
    pub(crate) crossings: usize,
}

/// Appends a uniform Dyck word. By the cycle lemma, exactly one rotation of any sequence of k opening and k + 1 closing
/// brackets is a Dyck word and a closing bracket. It starts where the depth first reaches its minimum.
fn push_word(pairs: u32, rng: &mut ChainRng, text: &mut Vec<u8>) {
    let start = text.len();
    let mut to_open = pairs;
    let mut depth = 0;
    let mut least = 0;
    let mut turn = 0;
    for left in (1..=2 * pairs + 1).rev() {
        let opens = rng.below(left) < to_open;
        to_open -= u32::from(opens);
        depth += if opens { 1 } else { -1 };
        text.push(if opens { b'(' } else { b')' });
        if depth < least {
            least = depth;
            turn = text.len() - start;
        }
    }
    text[start..].rotate_left(turn);
    text.pop();
}

impl SystemSampler {
    /// Creates a sampler for an even number of crossings. Only [`SystemKind::Meandric`] can be sampled.
    pub fn new(kind: SystemKind, crossings: usize) -> Result<Self> {
        if kind != SystemKind::Meandric {
            return Err(Error::Invalid(format!("{kind} are only counted; {} can be sampled", SystemKind::Meandric)));
        }
        kind.check_crossings(crossings, MAX_LARGE_ORDER)?;
        Ok(Self { crossings })
    }

    /// Returns sample number `index` of the sequence that `seed` determines.
    pub fn sample(&self, seed: u64, index: u64) -> System {
        let mut words = Vec::new();
        self.push_words(seed, index, &mut words);
        System::of_words(&words)
    }

    fn push_words(&self, seed: u64, index: u64, text: &mut Vec<u8>) {
        let mut rng = ChainRng::new(seed, index);
        push_word(self.crossings as u32 / 2, &mut rng, text);
        text.push(b' ');
        push_word(self.crossings as u32 / 2, &mut rng, text);
    }

    /// Writes the first `count` samples for `seed`, one per line. The output may have [values](Output::with_values).
    pub fn send_samples(&self, seed: u64, count: u64, out: &mut Output, options: &Options) -> Result<()> {
        self.source(seed, count).send(Style::Arches, out, options)
    }

    pub(crate) fn source(&self, seed: u64, count: u64) -> Samples<'_> {
        let draw = Draw::System(Box::new(move |index, text| self.push_words(seed, index as u64, text)));
        let job_samples = JOB_CROSSINGS.div_ceil(self.crossings as u64);
        Samples::new(KindKnowledge::Systems, self.crossings, count, job_samples, Box::new(0..), draw)
    }
}
