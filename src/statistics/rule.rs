//! Conditions for piles of one order, with all that depends on n worked out.

use super::Statistic;
use super::bounds::Bounds;
use super::pattern::Pattern;
use super::plain::MeasuredPile;
use crate::base::error::{Error, Result};
use crate::pile::{Kind, MAX_ORDER};
use std::fmt;

/// Enough for a condition on each pair of neighbours in the largest pile.
const MAX_CONDITIONS: usize = MAX_ORDER;

/// A comparison operator, stored as the outcomes that satisfy it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Comparison {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
}

pub(super) const EQUAL: Comparison = Comparison { less: false, equal: true, greater: false };
pub(super) const UNEQUAL: Comparison = Comparison { less: true, equal: false, greater: true };
pub(super) const LESS: Comparison = Comparison { less: true, equal: false, greater: false };
const AT_MOST: Comparison = Comparison { less: true, equal: true, greater: false };
const GREATER: Comparison = Comparison { less: false, equal: false, greater: true };
pub(super) const AT_LEAST: Comparison = Comparison { less: false, equal: true, greater: true };

/// The accepted signs. The first sign of each comparison is the one used in output.
pub(super) const SIGNS: [(&str, Comparison); 10] = [
    ("=", EQUAL),
    ("!=", UNEQUAL),
    ("<", LESS),
    ("<=", AT_MOST),
    (">", GREATER),
    (">=", AT_LEAST),
    ("==", EQUAL),
    ("≠", UNEQUAL),
    ("≤", AT_MOST),
    ("≥", AT_LEAST),
];

impl Comparison {
    /// Returns the equivalent comparison with its two sides swapped.
    pub fn swapped(self) -> Self {
        Self { less: self.greater, greater: self.less, ..self }
    }

    pub fn sign(self) -> &'static str {
        SIGNS.iter().find(|(_, known)| *known == self).expect("it was read from a sign").0
    }

    #[inline(always)]
    pub fn holds(self, left: u64, right: u64) -> bool {
        // Values are below 2^63, and x86 compares only signed words in one step.
        let is_less = (left as i64) < right as i64;
        let is_greater = left as i64 > right as i64;
        self.less & is_less | self.greater & is_greater | self.equal & !is_less & !is_greater
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operand {
    Number(u64),
    Statistic(Statistic),
    /// A value of `creases`, of which only the letters in `fixed` count.
    Word {
        letters: u8,
        word: u64,
        fixed: u64,
    },
}

/// A condition, for piles of one order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Rule(pub(super) Test);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Compares(Relation),
    Pattern(Presence, Pattern),
}

/// Whether a pile must avoid a pattern or contain it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Presence {
    Avoids,
    Contains,
}

impl Presence {
    pub fn name(self) -> &'static str {
        if self == Self::Avoids { "avoids" } else { "contains" }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Relation {
    pub left: Statistic,
    pub comparison: Comparison,
    pub right: Operand,
}

impl Relation {
    pub fn statistics(self) -> impl Iterator<Item = Statistic> {
        let right = if let Operand::Statistic(right) = self.right { Some(right) } else { None };
        [self.left].into_iter().chain(right)
    }

    /// `right` is ignored unless there is a statistic on that side.
    fn holds(self, left: u64, right: u64) -> bool {
        match self.right {
            Operand::Number(number) => self.comparison.holds(left, number),
            Operand::Statistic(_) => self.comparison.holds(left, right),
            Operand::Word { word, fixed, .. } => self.comparison.holds(left & fixed, word),
        }
    }

    /// Whether the relation holds for a pile, by the plain definitions.
    pub fn holds_in(self, pile: &MeasuredPile) -> bool {
        self.holds_by(|statistic| statistic.of_subject(pile))
    }

    fn holds_by(self, value_of: impl Fn(Statistic) -> u64) -> bool {
        let mut values = self.statistics().map(value_of);
        let left = values.next().expect("there is a statistic on the left");
        self.holds(left, values.next().unwrap_or(left))
    }

    /// Whether some values within these bounds satisfy the relation.
    pub fn may_hold(self, left: Bounds, right: Bounds) -> bool {
        let Comparison { less, equal, greater } = self.comparison;
        let right = match self.right {
            Operand::Number(number) => Bounds::between(number, number),
            Operand::Statistic(_) => right,
            Operand::Word { word, fixed, .. } => {
                let undecided = left.least ^ left.most;
                let agrees = (left.least ^ word) & fixed & !undecided == 0;
                return if equal { agrees } else { !agrees || fixed & undecided != 0 };
            }
        };
        less && left.ends()[0] < right.ends()[1]
            || equal && left.meets(right)
            || greater && left.ends()[1] > right.ends()[0]
    }
}

impl Rule {
    pub(super) fn relation(self) -> Option<Relation> {
        if let Test::Compares(relation) = self.0 { Some(relation) } else { None }
    }

    /// The pattern of `avoids` or `contains`.
    pub(crate) fn pattern(self) -> Option<Pattern> {
        if let Test::Pattern(_, pattern) = self.0 { Some(pattern) } else { None }
    }

    /// The pattern of `avoids`. Only such a pattern can rule out a prefix.
    pub(crate) fn avoided(self) -> Option<Pattern> {
        if let Test::Pattern(Presence::Avoids, pattern) = self.0 { Some(pattern) } else { None }
    }

    /// For `creases=…`: the creases that must be mountains, and those that must be valleys. Crease s is bit s.
    pub(crate) fn fixed_creases(self) -> Option<[u64; 2]> {
        let Relation { left, comparison: EQUAL, right: Operand::Word { letters, word, fixed } } = self.relation()?
        else {
            return None;
        };
        left.is_creases().then(|| [!word & fixed, word].map(|bits| bits.reverse_bits() >> (63 - letters)))
    }

    /// For an upper bound on `width`: the least width that is too great, and whether every smaller width passes.
    pub(crate) fn too_wide(self) -> Option<(u64, bool)> {
        let Relation { left, comparison, right: Operand::Number(number) } = self.relation()? else { return None };
        let too_wide = number.saturating_add(comparison.equal.into());
        (left.is_width() && !comparison.greater).then_some((too_wide, comparison.less))
    }

    pub(crate) fn statistics(self) -> impl Iterator<Item = Statistic> {
        self.relation().into_iter().flat_map(Relation::statistics)
    }

    /// Whether a comparison holds when `value_of` gives the statistics. Returns false for a pattern.
    pub(crate) fn holds_by(self, value_of: impl Fn(Statistic) -> u64) -> bool {
        self.relation().is_some_and(|relation| relation.holds_by(value_of))
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Relation { left, comparison, right } = match self.0 {
            Test::Pattern(presence, pattern) => return write!(f, "{}={pattern}", presence.name()),
            Test::Compares(relation) => relation,
        };
        write!(f, "{left}{}", comparison.sign())?;
        match right {
            Operand::Number(number) => write!(f, "{number}"),
            Operand::Statistic(statistic) => write!(f, "{statistic}"),
            Operand::Word { letters, word, fixed } => {
                let letter = |bit: u8| if fixed >> bit & 1 == 0 { '?' } else { ['M', 'V'][(word >> bit & 1) as usize] };
                f.write_str(&(0..letters).rev().map(letter).collect::<String>())
            }
        }
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Rule({self})")
    }
}

/// Conditions that must all hold, checked for one order. They are in an array because `Listing` must be `Copy`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Conditions([Option<Rule>; MAX_CONDITIONS]);

impl Conditions {
    pub const NONE: Self = Self([None; _]);

    pub(super) fn and_rule(mut self, rule: Rule) -> Result<Self> {
        let free = self.0.iter_mut().find(|slot| slot.is_none());
        *free.ok_or_else(|| Error::Invalid(format!("there can be at most {MAX_CONDITIONS} conditions")))? = Some(rule);
        Ok(self)
    }

    pub fn only(&self, is_kept: impl Fn(Rule) -> bool) -> Self {
        let mut kept = self.iter().filter(|&condition| is_kept(condition));
        Self(std::array::from_fn(|_| kept.next()))
    }

    pub fn is_empty(&self) -> bool {
        self.0[0].is_none()
    }

    pub fn iter(&self) -> impl Iterator<Item = Rule> {
        self.0.iter().map_while(|&slot| slot)
    }

    pub fn refuse_moves(&self) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        Err(Error::Invalid(format!("moves do not apply to the piles{self}: those are not a Gray code of their own")))
    }

    /// Whether a pile meets all the conditions, by the plain definitions.
    pub fn hold(&self, kind: Option<Kind>, stamps: &[u8]) -> bool {
        let fits = |rule: Rule| rule.pattern().is_none_or(|pattern| pattern.is_in(stamps) == rule.avoided().is_none());
        self.is_empty()
            || self.relations_hold(&MeasuredPile::new(stamps, kind.is_some_and(Kind::is_closed)))
                && self.iter().all(fits)
    }

    /// Like `hold`, but ignores the `avoids` and `contains` conditions.
    pub fn relations_hold(&self, pile: &MeasuredPile) -> bool {
        self.iter().filter_map(Rule::relation).all(|relation| relation.holds_in(pile))
    }
}

/// Nothing, or a clause such as ` where first<last and width=3`.
impl fmt::Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (nth, condition) in self.iter().enumerate() {
            write!(f, " {} {condition}", if nth == 0 { "where" } else { "and" })?;
        }
        Ok(())
    }
}

impl fmt::Debug for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
