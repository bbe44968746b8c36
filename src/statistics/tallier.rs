//! One thread's counts of piles by key, for one job at a time.

use super::columns::{BLOCK, Column, Values};
use super::condition_filter::ConditionFilter;
use super::question::{CountRow, KEY_WORDS, Key, Question};
use super::rings::{CutRings, RingQuestion};
use crate::base::simd::{Backend, vectorised};
use rustc_hash::FxHashMap;

/// Counters per key in a small array. Consecutive piles often share a key, and would stall on a single counter.
const WAYS: usize = 4;
const MAX_SPREAD_KEYS: usize = 1 << 12;

/// Emptying an array costs less than hashing, if it has up to this many keys for each pile.
const KEYS_PER_PILE: usize = 32;

enum Counts {
    Spread(Vec<[u32; WAYS]>),
    /// The counts, and the first keys that were counted, so that a job with few piles need not scan the whole array.
    Array(Vec<u32>, Vec<u32>),
    Hashed(FxHashMap<Key, u64>),
}

pub(crate) struct Tallier<'a> {
    question: &'a Question,
    condition_filter: Box<ConditionFilter>,
    /// The keys of a block, with one array for each word of a key.
    keys: Box<[Values; KEY_WORDS]>,
    values: Box<Values>,
    counts: Counts,
    skips_conditions: bool,
    by_rings: Option<RingQuestion>,
}

impl<'a> Tallier<'a> {
    /// Returns an empty tallier. `empty_into` must be called after at most `job_piles` piles.
    pub fn new(question: &'a Question, job_piles: usize, backend: Backend) -> Self {
        let counts = match question.few_keys() {
            Some(keys) if keys <= MAX_SPREAD_KEYS => Counts::Spread(vec![[0; _]; keys]),
            Some(keys) if keys <= job_piles * KEYS_PER_PILE => Counts::Array(vec![0; keys], Vec::new()),
            _ => Counts::Hashed(FxHashMap::default()),
        };
        let condition_filter = ConditionFilter::new(question.conditions, question.kind, question.n, backend);
        let by_rings = RingQuestion::of(question).filter(|_| matches!(counts, Counts::Spread(_)));
        Self {
            question,
            condition_filter,
            by_rings,
            keys: Box::new([[0; _]; _]),
            values: Box::new([0; _]),
            counts,
            skips_conditions: false,
        }
    }

    /// Counts those of the first `count` rows that meet the conditions.
    pub fn add_piles(&mut self, rows: &[u8], count: usize) {
        for first in (0..count).step_by(BLOCK) {
            let piles = BLOCK.min(count - first);
            self.condition_filter.columns.load(&rows[first * self.question.n..], piles);
            self.count_block(piles);
        }
    }

    /// Stops testing the conditions, for a source that has already applied them.
    pub fn skip_conditions(&mut self) {
        self.skips_conditions = true;
    }

    /// Adds to the total of a question that has no statistics.
    pub fn add_count(&mut self, piles: u32) {
        let Counts::Spread(counts) = &mut self.counts else { panic!("a plain count has one key") };
        counts[0][0] += piles;
    }

    /// Whether the question can be answered by `add_rings`.
    pub fn takes_rings(&self) -> bool {
        self.by_rings.is_some()
    }

    pub fn add_rings(&mut self, rings: CutRings) {
        let (Some(question), Counts::Spread(counts)) = (&self.by_rings, &mut self.counts) else {
            panic!("this question needs whole piles")
        };
        question.add(rings, counts, self.condition_filter.columns.backend);
    }

    /// Like `add_piles`, for all the foldings that are children of these rows of order n - 1.
    pub fn add_children(&mut self, parents: &[u8], count: usize) {
        let n = self.question.n;
        for first in (0..count).step_by(BLOCK) {
            let piles = BLOCK.min(count - first);
            self.condition_filter.columns.load_parents(&parents[first * (n - 1)..], piles);
            for _ in 0..n {
                self.count_block(piles);
                self.condition_filter.columns.rotate();
            }
        }
    }

    fn count_block(&mut self, piles: usize) {
        let mut verdicts = if self.skips_conditions || self.condition_filter.keeps_all() {
            [1; BLOCK]
        } else {
            self.condition_filter.verdicts(piles)
        };
        verdicts[piles..].fill(0);
        if verdicts == [0; BLOCK] {
            return;
        }
        self.find_keys();
        self.counts.add(&self.keys, &verdicts);
    }

    fn find_keys(&mut self) {
        let columns = &mut self.condition_filter.columns;
        for fields in self.question.fields.chunk_by(|left, right| left.word == right.word) {
            let keys = &mut self.keys[fields[0].word];
            columns.measure(fields[0].statistic, keys);
            for field in &fields[1..] {
                columns.measure(field.statistic, &mut self.values);
                vectorised!(columns.backend, { append_field(keys, &self.values, field.bits) });
            }
        }
    }

    /// Replaces `rows` by the counts so far, and starts again from none.
    pub fn empty_into(&mut self, rows: &mut Vec<CountRow>) {
        rows.clear();
        let row = |index: usize, piles: u32| CountRow { key: [index as u64, 0, 0, 0], piles: piles.into() };
        match &mut self.counts {
            Counts::Spread(counts) => {
                for (index, ways) in counts.iter_mut().enumerate().filter(|(_, ways)| **ways != [0; WAYS]) {
                    rows.push(row(index, std::mem::take(ways).iter().sum()));
                }
            }
            Counts::Array(counts, first_keys) if first_keys.len() < counts.len() / KEYS_PER_PILE => {
                let found =
                    first_keys.drain(..).map(|key| row(key as usize, std::mem::take(&mut counts[key as usize])));
                rows.extend(found.filter(|row| row.piles > 0));
            }
            Counts::Array(counts, first_keys) => {
                first_keys.clear();
                for (index, piles) in counts.iter_mut().enumerate().filter(|(_, piles)| **piles != 0) {
                    rows.push(row(index, std::mem::take(piles)));
                }
            }
            Counts::Hashed(counts) => rows.extend(counts.drain().map(|(key, piles)| CountRow { key, piles })),
        }
    }
}

#[inline(always)]
fn append_field(keys: &mut Values, values: &Values, bits: u32) {
    for pile in 0..BLOCK {
        keys[pile] = keys[pile] << bits | values[pile];
    }
}

impl Counts {
    /// Adds each pile's verdict, which is 0 or 1, to the count of its key.
    fn add(&mut self, keys: &[Values; KEY_WORDS], verdicts: &Column) {
        match self {
            Self::Spread(counts) => {
                for (keys, verdicts) in keys[0].as_chunks::<WAYS>().0.iter().zip(verdicts.as_chunks::<WAYS>().0) {
                    for way in 0..WAYS {
                        counts[keys[way] as usize][way] += u32::from(verdicts[way]);
                    }
                }
            }
            Self::Array(counts, first_keys) => {
                if first_keys.len() < counts.len() / KEYS_PER_PILE {
                    first_keys.extend((0..BLOCK).filter(|&pile| verdicts[pile] == 1).map(|pile| keys[0][pile] as u32));
                }
                for (&key, &verdict) in keys[0].iter().zip(verdicts) {
                    counts[key as usize] += u32::from(verdict);
                }
            }
            Self::Hashed(counts) => {
                for pile in (0..BLOCK).filter(|&pile| verdicts[pile] == 1) {
                    *counts.entry(std::array::from_fn(|word| keys[word][pile])).or_default() += 1;
                }
            }
        }
    }
}
