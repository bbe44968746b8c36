//! Samples that meet conditions or are distinct, from any sampler.
//!
//! Both are found by rejection: the sampler's usual sequence is drawn, and the unwanted samples are left out. Before
//! anything is written, the number of draws is estimated, so that a hopeless request is refused at once.

use super::counter::Counter;
use crate::base::error::{Error, Result, rough_size};
use crate::base::sys::MemoryLimit;
use crate::base::wording::{LIST_IN_ANY_ORDER, LIST_SYSTEMS};
use crate::chain::{Chain, SystemSampler};
use crate::counting::CountSettings;
use crate::flow::{self, KindKnowledge, Output, Samples, Style};
use crate::forest::{MAX_QUICK_ORDER, Ranker, SharedRanker};
use crate::jobs::Options;
use crate::pile::{MAX_ORDER, SystemKind};
use crate::statistics::Condition;

/// Work is measured in stamps for an exact sampler, and in moves for a chain. A unit takes some tens of nanoseconds.
/// A trial, which estimates the share of samples that meet the conditions, does at most this much work.
const TRIAL_WORK: u64 = 1 << 25;
const TRIAL_DRAWS: std::ops::RangeInclusive<u64> = 32..=1 << 20;

/// A trial stops early once it has accepted this many samples. Its estimate is then right to well within a factor of 2.
const ENOUGH_ACCEPTED: u64 = 50;

/// A request is refused if it needs both more work than this, and more than this many draws for each sample.
const MAX_WORK: f64 = (1u64 << 31) as f64;
const MAX_DRAWS_EACH: f64 = 1000.0;

/// Among this many piles, those that meet the conditions are counted exactly, which is quicker than a trial.
const MAX_COUNTED: u128 = 1 << 22;

/// The memory for each entry of the set of samples that have been written, apart from the sample itself.
const SET_ENTRY_BYTES: usize = 64;

/// A request for random piles or systems that may have to meet conditions, or to be distinct. Make one from a
/// [`Ranker`], a [`SharedRanker`], a [`Chain`] or a [`SystemSampler`].
///
/// The samples are those that the sampler gives for the same seed, without the ones that fail a condition or repeat an
/// earlier one. So they are as uniform as the sampler's own, and do not depend on the number of threads.
///
/// ```
/// use stampfold::{Kind, Options, Output, Ranker, Sampling, Style};
///
/// let sampling = Sampling::from(Ranker::new(Kind::Foldings, 8)?).matching("avoids=231".parse()?)?.distinct(true);
/// let mut text = Vec::new();
/// sampling.send(1, 20, Style::Text, &mut Output::to(&mut text), &Options::default())?;
/// assert_eq!(text.split_inclusive(|&byte| byte == b'\n').collect::<std::collections::HashSet<_>>().len(), 20);
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Debug)]
pub struct Sampling<'a> {
    sampler: AnySampler<'a>,
    pub(crate) kind_knowledge: KindKnowledge,
    pub(crate) n: usize,
    conditions: Vec<Condition>,
    is_distinct: bool,
}

#[derive(Debug)]
enum AnySampler<'a> {
    /// The table of ranks is filled only after the request has been checked.
    Unfilled(Box<Ranker>),
    Exact(&'a SharedRanker),
    Chain(Chain),
    Systems(SystemSampler),
}

impl From<Ranker> for Sampling<'_> {
    fn from(ranker: Ranker) -> Self {
        Self::of(KindKnowledge::Known(ranker.family.kind), ranker.family.n, AnySampler::Unfilled(Box::new(ranker)))
    }
}

impl<'a> From<&'a SharedRanker> for Sampling<'a> {
    fn from(ranker: &'a SharedRanker) -> Self {
        Self::of(KindKnowledge::Known(ranker.family.kind), ranker.family.n, AnySampler::Exact(ranker))
    }
}

impl From<Chain> for Sampling<'_> {
    fn from(chain: Chain) -> Self {
        Self::of(KindKnowledge::Known(chain.kind), chain.n, AnySampler::Chain(chain))
    }
}

impl From<SystemSampler> for Sampling<'_> {
    fn from(sampler: SystemSampler) -> Self {
        Self::of(KindKnowledge::Systems, sampler.crossings, AnySampler::Systems(sampler))
    }
}

impl<'a> Sampling<'a> {
    fn of(kind_knowledge: KindKnowledge, n: usize, sampler: AnySampler<'a>) -> Self {
        Self { sampler, kind_knowledge, n, conditions: Vec::new(), is_distinct: false }
    }

    /// Keeps only the samples that meet `condition`, in addition to any earlier conditions.
    pub fn matching(mut self, condition: Condition) -> Result<Self> {
        self.conditions.push(condition);
        self.kind_knowledge.question(self.n, &[], &self.conditions).map(|_| self)
    }

    /// If `true`, draws without replacement, so that no sample occurs twice.
    #[must_use]
    pub fn distinct(self, is_distinct: bool) -> Self {
        Self { is_distinct, ..self }
    }

    /// Writes the first `count` samples for `seed`, in any style except [`Style::Moves`]. Systems are written as arches.
    ///
    /// Fails before writing anything if too few samples would meet the conditions, or if there are fewer than `count`
    /// distinct ones. Whether it fails does not depend on the seed.
    pub fn send(self, seed: u64, count: u64, style: Style, out: &mut Output, options: &Options) -> Result<()> {
        let form = out.form(self.kind_knowledge.style_for(style))?;
        form.check(self.kind_knowledge, !self.conditions.is_empty())?;
        form.question(self.kind_knowledge, self.n, &self.conditions)?;
        if self.is_distinct {
            self.require_memory(count, if self.n > MAX_ORDER { 8 * self.n } else { form.most_bytes(self.n) })?;
        }
        let options = &match self.sampler {
            AnySampler::Unfilled(ranker) => {
                let sampler = AnySampler::Exact(&ranker.fill(options)?);
                return Sampling { sampler, ..self }.send(seed, count, style, out, options);
            }
            AnySampler::Exact(ranker) => options.with_ranker(ranker),
            AnySampler::Chain(_) | AnySampler::Systems(_) => *options,
        };
        if count == 0 || self.conditions.is_empty() && !self.is_distinct {
            return self.samples(seed, count, options).send(style, out, options);
        }

        let warn = |_: &Error| self.kind_knowledge.warn_of_range(self.n, &self.conditions, options.monitor);
        let expected = self.expected_draws(count, options).inspect_err(warn)?;
        // Bad luck does not reach this bound. A chain that is too short to give enough distinct piles does.
        let most_draws = (100.0 * expected + 1e4) as u64;
        let mut samples = self.samples(seed, most_draws, options);
        (samples.expected, samples.drops_repeats) = (Some(expected), self.is_distinct);
        match flow::send(samples, &self.conditions, Some(count), style, out, options)? {
            found if found < count => Err(Error::OutOfReach(format!(
                "{most_draws} draws of {} gave only {found} of the {count} samples",
                self.name()
            ))),
            _ => Ok(()),
        }
    }

    fn samples<'b>(&'b self, seed: u64, count: u64, options: &'b Options) -> Samples<'b> {
        match &self.sampler {
            AnySampler::Unfilled(_) => unreachable!("`send` fills the table first"),
            AnySampler::Exact(ranker) => ranker.source(seed, count),
            AnySampler::Chain(chain) => chain.source(seed, count, options),
            AnySampler::Systems(sampler) => sampler.source(seed, count),
        }
    }

    /// Describes the wanted samples for a message.
    fn name(&self) -> String {
        let kind = self.kind_knowledge.kind().map_or(SystemKind::Meandric.name(), |kind| kind.name());
        let conditions = Vec::from_iter(self.conditions.iter().map(Condition::to_string)).join(" and ");
        format!("{kind} {}{}{conditions}", self.n, if conditions.is_empty() { "" } else { " where " })
    }

    fn require_memory(&self, count: u64, sample_bytes: usize) -> Result<()> {
        let bytes = u128::from(count) * (SET_ENTRY_BYTES + sample_bytes) as u128;
        let limit = MemoryLimit::of_work(None);
        if bytes <= limit.bytes.into() {
            return Ok(());
        }
        // A count above the number of piles is the more useful thing to report.
        self.require_enough(count, self.total(&Options::default())?.filter(|_| self.conditions.is_empty()))?;
        Err(Error::OutOfReach(format!(
            "keeping {count} samples distinct takes about {}, but {limit}",
            rough_size(bytes)
        )))
    }

    fn require_enough(&self, count: u64, available: Option<u128>) -> Result<()> {
        match available.filter(|&available| self.is_distinct && available < count.into() || available == 0) {
            Some(0) => Err(Error::Invalid(format!("there is nothing to sample: the number of {} is 0", self.name()))),
            Some(available) => Err(Error::Invalid(format!(
                "{count} distinct samples were asked for, but the number of {} is only {available}",
                self.name()
            ))),
            None => Ok(()),
        }
    }

    fn count_exactly(&self, conditions: &[Condition], options: &Options) -> Result<u128> {
        let counter = match self.kind_knowledge.kind() {
            Some(kind) => Counter::of_order(kind, self.n, None, conditions, &[])?,
            None => Counter::systems(SystemKind::Meandric, self.n, conditions, &[])?,
        };
        counter.number(&CountSettings::default(), options)
    }

    /// Returns the number of piles or systems without the conditions, or None if no request could come near it.
    fn total(&self, options: &Options) -> Result<Option<u128>> {
        (self.n <= MAX_QUICK_ORDER).then(|| self.count_exactly(&[], options)).transpose()
    }

    /// Draws samples with fixed seeds, and returns how many met the conditions and how many were drawn.
    fn trial(&self, work_each: u64, options: &Options) -> Result<(u64, u64)> {
        let most = (TRIAL_WORK / work_each).clamp(*TRIAL_DRAWS.start(), *TRIAL_DRAWS.end());
        let enough = ENOUGH_ACCEPTED.min(most / TRIAL_DRAWS.start());
        let (mut accepted, mut drawn) = (0, 0);
        while accepted < enough && drawn < most {
            let draws = drawn.max(most / 1024).max(2).min(most - drawn);
            let samples = self.samples(drawn, draws, options);
            accepted += flow::tally(samples, &[], &self.conditions, None, options)?.total() as u64;
            drawn += draws;
        }
        Ok((accepted, drawn))
    }

    /// Estimates how many draws will give `count` samples. Fails if they are too many, or if no number would do.
    fn expected_draws(&self, count: u64, options: &Options) -> Result<f64> {
        options.monitor.begin("estimating the draws", None, "draws");
        let monitor = options.monitor.only_stopping();
        let options = &options.with_monitor(&monitor);
        let work_each = if let AnySampler::Chain(chain) = self.sampler { chain.moves() } else { self.n as u64 };
        let total = self.total(options)?;
        let mut matching = total.filter(|_| self.conditions.is_empty());
        let (accepted, drawn) = match total {
            _ if self.conditions.is_empty() => (1, 1),
            Some(total @ ..=MAX_COUNTED) => {
                (*matching.insert(self.count_exactly(&self.conditions, options)?) as u64, total as u64)
            }
            _ => self.trial(work_each, options)?,
        };
        self.require_enough(count, matching)?;

        let share = accepted as f64 / drawn as f64;
        let affordable = |draws: f64| match draws * work_each as f64 > MAX_WORK && draws > MAX_DRAWS_EACH * count as f64
        {
            true => Err(self.too_rare(accepted, drawn, draws)),
            false => Ok(draws),
        };
        let draws = affordable(count as f64 / share)?;
        let Some(total) = total.filter(|_| self.is_distinct) else { return Ok(draws) };
        // If the estimate leaves doubt that there are enough piles, counting them costs no more than the draws will.
        let margin = if accepted < ENOUGH_ACCEPTED { 100.0 } else { 2.0 };
        if matching.is_none() && margin * draws >= total as f64 {
            matching = Some(self.count_exactly(&self.conditions, options)?);
            self.require_enough(count, matching)?;
        }
        // This is the coupon collector's problem: with k samples still unseen, the next takes total / k draws.
        let unseen = matching.map_or(share * total as f64, |matching| matching as f64) - count as f64;
        affordable(total as f64 * (count as f64 / (unseen + 0.5)).ln_1p())
    }

    fn too_rare(&self, accepted: u64, drawn: u64, draws: f64) -> Error {
        let estimate = match accepted {
            0 => format!(
                "none of {drawn} random draws was accepted, so the share is probably below {:.0e}",
                3.0 / drawn as f64
            ),
            _ => format!(
                "about 1 in {} draws would be accepted, so this needs about {draws:.0e} draws",
                drawn / accepted
            ),
        };
        let advice = match self.kind_knowledge {
            _ if self.n > MAX_ORDER => "to try for longer, sample without conditions and filter the result".into(),
            KindKnowledge::Systems => format!("{LIST_SYSTEMS} finds all such systems, if they are small"),
            _ => format!("{LIST_IN_ANY_ORDER} finds all such piles directly"),
        };
        Error::OutOfReach(format!("{} are too rare to sample by rejection: {estimate}; {advice}", self.name()))
    }
}
