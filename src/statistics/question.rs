//! What a tally asks, and how the values of one pile are packed into a key.
//!
//! Each statistic has a field of bits, the first in the highest place. So keys sort as rows do, and a short key can
//! index an array. At order 5, `first,descents` has fields of 3 bits each, and the row (2, 1) has the key `010 001`.

use super::{Condition, Conditions, Rule, Statistic, TallyBudget};
use crate::base::error::{Error, Result};
use crate::base::sys::MemoryLimit;
use crate::pile::{Kind, LargePile, Loops, MAX_LARGE_ORDER, Pile};

/// The words in a key: enough for all the statistics without an index at once, at any order.
pub(super) const KEY_WORDS: usize = 4;

pub(super) type Key = [u64; KEY_WORDS];

/// A key, and the number of piles that have it.
#[derive(Clone, Copy)]
pub(crate) struct CountRow {
    pub(super) key: Key,
    pub piles: u64,
}

impl CountRow {
    /// The one row of a tally by no statistic.
    pub fn of_all(piles: u64) -> Self {
        Self { key: Key::default(), piles }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub statistic: Statistic,
    pub word: usize,
    pub bits: u32,
}

/// The statistics to tally by and the conditions to filter by, checked for one kind and order.
pub(crate) struct Question {
    pub kind: Option<Kind>,
    pub n: usize,
    pub(super) fields: Vec<Field>,
    pub conditions: Conditions,
    /// The conditions of a question about systems. They may refer to n, which in a table can change from row to row.
    pub system_conditions: Vec<Condition>,
    /// A statistic that may be undefined for some of the piles, because their kind is not known.
    maybe_undefined: Option<Statistic>,
    pub budget: TallyBudget,
}

impl Question {
    /// Checks the statistics and lays out the key. Call `within` to set a memory budget before tallying.
    pub fn new(kind: Option<Kind>, n: usize, by: &[Statistic], conditions: Conditions) -> Result<Self> {
        let mut fields = Vec::new();
        let mut word = 0;
        let mut free_bits = u64::BITS;
        for (nth, &statistic) in by.iter().enumerate() {
            statistic.check(kind, n)?;
            if by[..nth].contains(&statistic) {
                return Err(Error::Invalid(format!("{statistic} is named twice")));
            }
            let bits = u64::BITS - statistic.most(n).leading_zeros();
            if bits > free_bits {
                word += 1;
                free_bits = u64::BITS;
            }
            if word == KEY_WORDS {
                return Err(Error::OutOfReach(format!(
                    "only the first {nth} of these statistics fit in one tally; narrow it"
                )));
            }
            free_bits -= bits;
            fields.push(Field { statistic, word, bits });
        }

        let mut all = by.iter().copied().chain(conditions.iter().flat_map(Rule::statistics));
        let maybe_undefined = all.find(|statistic| kind.is_none() && statistic.needs_semi_meanders());
        Ok(Self {
            kind,
            n,
            fields,
            conditions,
            system_conditions: Vec::new(),
            maybe_undefined,
            budget: TallyBudget::NONE,
        })
    }

    /// Makes a question about systems of any sizes. Its `n` is only a bound on their crossings.
    pub fn of_systems(by: &[Statistic], conditions: &[Condition]) -> Result<Self> {
        let statistic = by.iter().find(|statistic| !statistic.is_of_systems()).map(|other| format!("have no {other}"));
        let condition =
            conditions.iter().find(|it| !it.is_of_systems()).map(|other| format!("cannot be tested for {other}"));
        if let Some(refusal) = statistic.or(condition) {
            return Err(Error::Invalid(format!("systems {refusal}; they have loops and largest-loop")));
        }
        Ok(Self { system_conditions: conditions.to_vec(), ..Self::new(None, MAX_LARGE_ORDER, by, Conditions::NONE)? })
    }

    /// Whether a system with these loops meets the conditions.
    pub fn admits_system(&self, loops: Loops) -> Result<bool> {
        let rules = Conditions::of(&self.system_conditions, None, loops.crossings)?;
        Ok(rules.iter().all(|rule| rule.holds_by(|statistic| statistic.of_loops(loops))))
    }

    /// Sets the memory budget. The arguments are those of `TallyBudget::new`.
    pub fn within(self, memory: MemoryLimit, is_saved: bool, ranks_bytes: u64) -> Result<Self> {
        Ok(Self { budget: TallyBudget::new(memory, self.n, self.fields.len(), is_saved, ranks_bytes)?, ..self })
    }

    /// Whether the piles are of unknown kind, and treating them as closed meanders could change the answer.
    pub fn may_miss_closing_arches(&self) -> bool {
        let mut all = self.by().into_iter().chain(self.conditions.iter().flat_map(Rule::statistics));
        self.kind.is_none() && all.any(Statistic::counts_arches)
    }

    pub fn by(&self) -> Vec<Statistic> {
        self.fields.iter().map(|field| field.statistic).collect()
    }

    pub fn has_columns(&self) -> bool {
        !self.fields.is_empty()
    }

    pub fn is_a_plain_count(&self) -> bool {
        self.fields.is_empty() && self.conditions.is_empty()
    }

    /// Returns the index of the first row for which a statistic is undefined, and the reason.
    pub fn first_unfit(&self, rows: &[u8]) -> Option<(usize, Error)> {
        let statistic = self.maybe_undefined?;
        let piles = rows.chunks_exact(self.n).map(Pile::trusted);
        let (nth, pile) = piles.enumerate().find(|(_, pile)| !pile.is(Kind::SemiMeanders))?;
        Some((nth, statistic.check_pile(&pile.into()).err()?))
    }

    /// Refuses a pile that lacks a statistic.
    pub fn check_pile(&self, pile: &LargePile) -> Result<()> {
        self.maybe_undefined.map_or(Ok(()), |statistic| statistic.check_pile(pile))
    }

    /// The row of some piles or systems, whose statistics `value_of` gives.
    pub fn row_of(&self, value_of: impl Fn(Statistic) -> u64, piles: u64) -> CountRow {
        let values: Vec<u64> = self.fields.iter().map(|field| value_of(field.statistic)).collect();
        CountRow { key: self.key_of(&values), piles }
    }

    /// The number of possible keys, if an array for each thread and one for the totals are small enough.
    pub fn few_keys(&self) -> Option<usize> {
        let bits: u32 = self.fields.iter().map(|field| field.bits).sum();
        let bytes_each = (2 * size_of::<u128>() + size_of::<u32>() * self.budget.threads) as u64;
        (bits <= 12 || bits <= 24 && bytes_each << bits <= self.budget.table_bytes / 8).then(|| 1 << bits)
    }

    /// The most piles in a job, so that its rows fit their share of the memory.
    pub fn most_job_piles(&self) -> u64 {
        let job_rows = self.budget.job_rows;
        if self.few_keys().is_some_and(|keys| keys as u64 <= job_rows) { u64::MAX } else { job_rows }
    }

    /// Fails early if a tally of all foldings cannot fit. Every crease word can be folded, so each would be a row.
    pub fn check_all_foldings(&self) -> Result<()> {
        let has_creases = self.fields.iter().any(|field| field.statistic.is_creases());
        if has_creases { self.budget.check_rows(1 << (self.n - 1)) } else { Ok(()) }
    }

    pub(super) fn key_of(&self, values: &[u64]) -> Key {
        let mut key = Key::default();
        for (field, value) in self.fields.iter().zip(values) {
            key[field.word] = key[field.word] << field.bits | value;
        }
        key
    }

    pub(super) fn unpack(&self, mut key: Key, values: &mut [u64]) {
        for (field, value) in self.fields.iter().zip(values).rev() {
            *value = key[field.word] & ((1 << field.bits) - 1);
            key[field.word] >>= field.bits;
        }
    }
}
