//! Tests conditions on a block of piles at once.

use super::columns::{BLOCK, Column, Columns, Values};
use super::pattern::{PatternFinder, PlaceLookup};
use super::rule::{Comparison, Operand};
use super::{Conditions, Rule};
use crate::base::records::Records;
use crate::base::simd::{Backend, Simd, put, vectorised, window, with_simd};
use crate::pile::{Kind, MAX_ORDER};

pub(crate) struct ConditionFilter {
    conditions: Conditions,
    /// Each pattern, and whether a pile must contain it.
    patterns: Vec<(PatternFinder, bool)>,
    pub columns: Columns,
    left: Values,
    right: Values,
}

impl ConditionFilter {
    pub fn new(conditions: Conditions, kind: Option<Kind>, n: usize, backend: Backend) -> Box<Self> {
        let finder_of = |rule: Rule| Some((PatternFinder::new(rule.pattern()?), rule.avoided().is_none()));
        let patterns = conditions.iter().filter_map(finder_of).collect();
        Box::new(Self { conditions, patterns, columns: Columns::new(kind, n, backend), left: [0; _], right: [0; _] })
    }

    pub(super) fn keeps_all(&self) -> bool {
        self.conditions.is_empty()
    }

    /// For each of the first `count` piles in the columns, 1 if it meets every condition, and else 0. The other entries
    /// are meaningless: a short block is padded with copies, and testing each copy for a pattern would be slow.
    pub fn verdicts(&mut self, count: usize) -> Column {
        let Self { conditions, patterns, columns, left, right } = self;
        let mut verdicts = [1; BLOCK];
        for condition in conditions.iter().filter_map(Rule::relation) {
            columns.measure(condition.left, left);
            let mut fixed_bits = u64::MAX;
            match condition.right {
                Operand::Number(number) => right.fill(number),
                Operand::Statistic(statistic) => columns.measure(statistic, right),
                Operand::Word { word, fixed, .. } => {
                    right.fill(word);
                    fixed_bits = fixed;
                }
            }
            vectorised!(columns.backend, { judge(&mut verdicts, left, fixed_bits, condition.comparison, right) });
            if verdicts == [0; BLOCK] {
                break;
            }
        }
        // Patterns are tested one pile at a time, so test only the piles that passed the comparisons.
        if !patterns.is_empty() {
            with_simd!(columns.backend, simd => simd.enable(#[inline(always)] || {
                for (pile, verdict) in verdicts[..count].iter_mut().enumerate().filter(|(_, verdict)| **verdict == 1) {
                    let places = PlaceLookup { simd, stamps: &columns.pile(pile), all: u64::MAX >> (64 - columns.n()) };
                    for (pattern, is_wanted) in &*patterns {
                        *verdict &= u8::from(pattern.is_in(places) == *is_wanted);
                    }
                }
            }));
        }
        verdicts
    }

    /// Replaces the contents of `kept` by the rows that meet the conditions, and returns their number. The `count` rows
    /// must be followed by `SLACK` bytes of padding, as in `Records`.
    pub fn keep_matching(&mut self, rows: &[u8], count: usize, kept: &mut Records) -> usize {
        let n = self.columns.n();
        kept.clear();
        let out = kept.extend(count * n);
        let mut found = 0;
        for first in (0..count).step_by(BLOCK) {
            let rows = &rows[first * n..];
            let piles = BLOCK.min(count - first);
            self.columns.load(rows, piles);
            let verdicts = self.verdicts(piles);
            if verdicts == [0; BLOCK] {
                continue;
            }
            // A row that fails is overwritten by the next, which saves a branch.
            for (pile, &verdict) in verdicts[..piles].iter().enumerate() {
                put::<MAX_ORDER>(out, found * n, *window(rows, pile * n));
                found += usize::from(verdict);
            }
        }
        kept.truncate(found * n);
        found
    }
}

#[inline(always)]
fn judge(verdicts: &mut Column, left: &Values, fixed_bits: u64, comparison: Comparison, right: &Values) {
    for pile in 0..BLOCK {
        verdicts[pile] &= u8::from(comparison.holds(left[pile] & fixed_bits, right[pile]));
    }
}
