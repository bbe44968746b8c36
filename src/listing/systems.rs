//! All the meandric systems of one size, as a source.

use crate::base::error::{Error, Result};
use crate::flow::{self, Chunk, Consumer, KindKnowledge, Output, Source, Style, Visit, VisitSystem, run_chunks};
use crate::jobs::Options;
use crate::pile::{MAX_ORDER, System, SystemKind};
use crate::statistics::{Condition, Question, Statistic, Tally};
use std::ops::Range;

/// The number of systems in one job, which takes a few milliseconds.
const JOB_SYSTEMS: u64 = 1 << 14;

/// The meandric systems with some number of crossings, in the lexicographic order of their two Dyck words. The word for
/// the arches above is compared first, and `(` comes before `)`. Nothing is computed until the listing is used.
///
/// [`Counter::systems`](crate::Counter::systems) counts and tallies them.
///
/// ```
/// use stampfold::{Options, SystemKind, SystemListing};
///
/// let listing = SystemListing::new(SystemKind::Meandric, 4)?.matching("loops=2".parse()?)?;
/// let lines: Vec<String> = listing.systems(&Options::default())?.iter().map(|it| it.to_string()).collect();
/// assert_eq!(lines, ["(()) (())", "()() ()()"]);
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SystemListing {
    pub(crate) crossings: usize,
    pub(crate) conditions: Vec<Condition>,
    first: u128,
    limit: Option<u64>,
}

impl SystemListing {
    /// All systems with an even number of crossings, up to 64. Only [`SystemKind::Meandric`] can be listed.
    pub fn new(kind: SystemKind, crossings: usize) -> Result<Self> {
        if kind != SystemKind::Meandric {
            return Err(Error::Invalid(format!("{kind} are only counted; {} can be listed", SystemKind::Meandric)));
        }
        kind.check_crossings(crossings, MAX_ORDER)?;
        Ok(Self::of(crossings, &[]))
    }

    pub(crate) fn of(crossings: usize, conditions: &[Condition]) -> Self {
        Self { crossings, conditions: conditions.to_vec(), first: 0, limit: None }
    }

    /// Keeps only the systems that meet `condition`, which may use `loops` and `largest-loop`.
    pub fn matching(mut self, condition: Condition) -> Result<Self> {
        self.conditions.push(condition);
        Question::of_systems(&[], &self.conditions).map(|_| self)
    }

    /// Starts at an index of the listing without conditions, counted from 0.
    pub fn starting_at(self, index: u128) -> Result<Self> {
        let len = SystemKind::Meandric.count(self.crossings);
        if index >= len {
            return Err(Error::Invalid(format!("{index} is out of range: there are {len} systems, numbered from 0")));
        }
        Ok(Self { first: index, ..self })
    }

    /// Stops after at most this many systems.
    #[must_use]
    pub fn limit(self, systems: u64) -> Self {
        Self { limit: Some(systems), ..self }
    }

    /// Writes a line for each system, using every thread, and returns their number. The output may have
    /// [values](Output::with_values).
    pub fn send(&self, out: &mut Output, options: &Options) -> Result<u64> {
        flow::send(self, &self.conditions, self.limit, Style::Arches, out, options)
    }

    /// Returns all the systems. Set a [limit](Self::limit) unless you know that they are few.
    pub fn systems(&self, options: &Options) -> Result<Vec<System>> {
        let mut text = Vec::new();
        self.send(&mut Output::to(&mut text), options)?;
        Ok(text.chunks_exact(2 * self.crossings + 2).map(|line| System::of_words(line.trim_ascii_end())).collect())
    }

    /// Tallies a listing that has no limit.
    pub(crate) fn tally(&self, by: &[Statistic], memory: Option<u64>, options: &Options) -> Result<Tally> {
        let question = Question::of_systems(by, &self.conditions)?;
        Ok(flow::tally_question(self, question, memory, options)?.with_order(self.crossings))
    }
}

/// The Dyck words of one length, by their lexicographic index.
struct DyckWords {
    /// The number of ways to end a word, by the number of brackets that are left and the number of open arches.
    endings: Vec<[u64; MAX_ORDER + 2]>,
}

impl DyckWords {
    fn new(length: usize) -> Self {
        let longer = |shorter: &[u64; MAX_ORDER + 2]| {
            let at = |open: Option<usize>| open.and_then(|open| shorter.get(open)).unwrap_or(&0);
            Some(std::array::from_fn(|open| at(Some(open + 1)) + at(open.checked_sub(1))))
        };
        let empty = std::array::from_fn(|open| u64::from(open == 0));
        Self { endings: std::iter::successors(Some(empty), longer).take(length + 1).collect() }
    }

    fn write(&self, mut index: u64, word: &mut [u8]) {
        let mut open = 0;
        for (left, bracket) in (0..word.len()).rev().zip(word) {
            let after_opening = self.endings[left][open + 1];
            let closes = index >= after_opening;
            index -= if closes { after_opening } else { 0 };
            open = if closes { open - 1 } else { open + 1 };
            *bracket = if closes { b')' } else { b'(' };
        }
    }
}

struct SystemRange<'a> {
    words: &'a DyckWords,
    indices: Range<u128>,
    options: &'a Options<'a>,
}

impl Chunk for SystemRange<'_> {
    fn each_rows(&mut self, _: Visit) -> Result<()> {
        Err(Error::Internal("systems are not rows of stamps".into()))
    }

    fn each_system(&mut self, visit: VisitSystem) -> Result<()> {
        let n = self.words.endings.len() - 1;
        let words = u128::from(self.words.endings[n][0]);
        let Range { start, end } = self.indices;
        let mut line = vec![b' '; 2 * n + 1];
        for above in start / words..end.div_ceil(words) {
            self.words.write(above as u64, &mut line[..n]);
            for below in start.saturating_sub(above * words) as u64..words.min(end - above * words) as u64 {
                self.words.write(below, &mut line[n + 1..]);
                visit(&line)?;
            }
        }
        self.options.monitor.advance((end - start) as u64);
        Ok(())
    }

    fn room(&self, system_bytes: usize) -> usize {
        JOB_SYSTEMS as usize * system_bytes
    }
}

/// Gives every system in the range, and leaves the conditions to the consumer.
impl Source for &SystemListing {
    fn kind_knowledge(&self) -> KindKnowledge {
        KindKnowledge::Systems
    }

    fn order(&mut self, _: &Options) -> Result<Option<usize>> {
        Ok(Some(self.crossings))
    }

    fn run<C: Consumer>(self, consumer: &C, sink: &mut C::Sink, options: &Options) -> Result<()> {
        let limit = self.limit.filter(|_| self.conditions.is_empty()).map_or(u128::MAX, u128::from);
        let end = SystemKind::Meandric.count(self.crossings).min(self.first.saturating_add(limit));
        let is_length_known = self.limit.is_none() || self.conditions.is_empty();
        options.monitor.begin("listing", (end - self.first).try_into().ok().filter(|_| is_length_known), "systems");
        let words = &DyckWords::new(self.crossings);
        let chunks = (self.first..end).step_by(JOB_SYSTEMS as usize).map(|start| {
            let length = (end - start).min(JOB_SYSTEMS.into());
            (SystemRange { words, indices: start..start + length, options }, length as u64)
        });
        run_chunks(chunks, consumer, sink, options)
    }
}
