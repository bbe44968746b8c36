//! Conditions on statistics, and their grammar.

use super::bounds::Bounds;
use super::pattern::{MAX_LETTERS, Pattern};
use super::{Measure, Statistic};
use crate::base::error::{Error, Result};
use crate::base::number::whole_number;
use crate::pile::{Kind, MAX_ORDER};
use std::fmt;

/// Enough for one on each pair of neighbours in the largest pile.
const MAX_CONDITIONS: usize = MAX_ORDER;

/// The outcomes of a comparison that pass.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Comparison {
    less: bool,
    equal: bool,
    greater: bool,
}

const EQUAL: Comparison = Comparison { less: false, equal: true, greater: false };
const UNEQUAL: Comparison = Comparison { less: true, equal: false, greater: true };
const LESS: Comparison = Comparison { less: true, equal: false, greater: false };
const AT_MOST: Comparison = Comparison { less: true, equal: true, greater: false };
const GREATER: Comparison = Comparison { less: false, equal: false, greater: true };
const AT_LEAST: Comparison = Comparison { less: false, equal: true, greater: true };

/// The first sign of each comparison is the one that is written.
const SIGNS: [(&str, Comparison); 10] = [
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
    Number(u32),
    Statistic(Statistic),
    /// A value of `creases`, of which only the letters in `fixed` count.
    Word {
        letters: u8,
        word: u64,
        fixed: u64,
    },
}

/// A statistic, one of `= != < <= > >=`, and a number or another statistic. `creases` is compared with a pattern of
/// M, V and `?`. `avoids=2413` says that no four stamps, read from the left, are ranked so.
///
/// ```
/// use stampfold::{Kind, Listing};
///
/// let listing = Listing::new(Kind::Foldings, 4)?.matching("creases=M?M".parse()?)?.matching("first<last".parse()?)?;
/// let lines: Vec<String> = listing.piles()?.map(|pile| pile.to_string()).collect();
/// assert_eq!(lines, ["1 2 3 4", "3 1 2 4", "1 3 4 2"]);
/// # Ok::<(), stampfold::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Condition(pub(super) Test);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Compares(Relation),
    Avoids(Pattern),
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
            Operand::Number(number) => self.comparison.holds(left, number.into()),
            Operand::Statistic(_) => self.comparison.holds(left, right),
            Operand::Word { word, fixed, .. } => self.comparison.holds(left & fixed, word),
        }
    }

    /// Whether some values within these bounds meet it.
    pub fn may_hold(self, left: Bounds, right: Bounds) -> bool {
        let Comparison { less, equal, greater } = self.comparison;
        let right = match self.right {
            Operand::Number(number) => Bounds::between(number.into(), number.into()),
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

impl Condition {
    pub(super) fn relation(self) -> Option<Relation> {
        if let Test::Compares(relation) = self.0 { Some(relation) } else { None }
    }

    pub(crate) fn pattern(self) -> Option<Pattern> {
        if let Test::Avoids(pattern) = self.0 { Some(pattern) } else { None }
    }

    /// For `creases=…`: the creases that must be mountains, and those that must be valleys. Crease s is bit s.
    pub(crate) fn fixed_creases(self) -> Option<[u64; 2]> {
        let Relation { comparison: EQUAL, right: Operand::Word { letters, word, fixed }, .. } = self.relation()? else {
            return None;
        };
        Some([!word & fixed, word].map(|bits| bits.reverse_bits() >> (63 - letters)))
    }

    /// For an upper bound on `width`: the least width that is too great, and whether every lesser one passes.
    pub(crate) fn too_wide(self) -> Option<(u32, bool)> {
        let Relation { left, comparison, right: Operand::Number(number) } = self.relation()? else { return None };
        let too_wide = number.saturating_add(comparison.equal.into());
        (left.measure == Measure::Width && !comparison.greater).then_some((too_wide, comparison.less))
    }

    pub(crate) fn statistics(self) -> impl Iterator<Item = Statistic> {
        self.relation().into_iter().flat_map(Relation::statistics)
    }

    fn check(self, kind: Option<Kind>, n: usize) -> Result<()> {
        for statistic in self.statistics() {
            statistic.check(kind, n)?;
        }
        match self.relation().map(|relation| relation.right) {
            Some(Operand::Word { letters, .. }) if usize::from(letters) != n - 1 => Err(Error::Invalid(format!(
                "the pattern of {self} has {letters} letters, but a pile of {n} stamps has {} creases",
                n - 1
            ))),
            _ => Ok(()),
        }
    }

    /// For a condition whose statistics all have this value.
    pub(crate) fn holds_for(self, value: u64) -> bool {
        self.relation().is_some_and(|relation| relation.holds(value, value))
    }

    /// By the definitions.
    fn holds(self, kind: Option<Kind>, stamps: &[u8]) -> bool {
        match self.0 {
            Test::Avoids(pattern) => !pattern.is_in(stamps),
            Test::Compares(relation) => {
                let mut values = relation.statistics().map(|statistic| statistic.by_definition(kind, stamps));
                let left = values.next().expect("there is a statistic on the left");
                relation.holds(left, values.next().unwrap_or(left))
            }
        }
    }
}

impl std::str::FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refusal = |cause: &str| Error::Invalid(format!("the condition {text:?} {cause}"));
        let is_in_sign = |letter: char| "=!<>≠≤≥".contains(letter);
        let Some(sign_at) = text.find(is_in_sign) else {
            return Err(refusal("compares nothing; write it as in 'width<=9', with the quotes in a shell"));
        };
        let (left, rest) = text.split_at(sign_at);
        let right = rest.trim_start_matches(is_in_sign);
        let sign = &rest[..rest.len() - right.len()];
        let Some(&(_, comparison)) = SIGNS.iter().find(|(known, _)| *known == sign) else {
            return Err(refusal(&format!("has the sign {sign}; choose from = != < <= > >=")));
        };
        if right.contains(is_in_sign) {
            return Err(refusal("has more than one comparison; give each as a condition of its own"));
        }
        if !left.trim().starts_with(char::is_alphabetic) {
            return Err(refusal("must start with a statistic"));
        }

        if left.trim().eq_ignore_ascii_case("avoids") {
            let cause = format!("must have =, and then a permutation of 1 to {MAX_LETTERS} digits, as in avoids=2413");
            let pattern = Pattern::parse(right).filter(|_| comparison == EQUAL);
            return pattern.map(|pattern| Self(Test::Avoids(pattern))).ok_or_else(|| refusal(&cause));
        }

        let left: Statistic = left.parse()?;
        let right = right.trim();
        let right = if left.is_word() {
            let pattern = word(right).filter(|_| [EQUAL, UNEQUAL].contains(&comparison));
            pattern.ok_or_else(|| refusal("must have = or !=, and then up to 63 of M, V and ?"))?
        } else if right.starts_with(char::is_alphabetic) {
            match right.parse::<Statistic>()? {
                right if right.is_word() => return Err(refusal("compares a number with a word")),
                right => Operand::Statistic(right),
            }
        } else {
            let cause = "must end with a statistic, or a whole number from 0 to 4294967295";
            Operand::Number(whole_number(right.trim_start_matches('+')).map_err(|_| refusal(cause))?)
        };
        Ok(Self(Test::Compares(Relation { left, comparison, right })))
    }
}

fn word(text: &str) -> Option<Operand> {
    let mut word = 0;
    let mut fixed = 0;
    for letter in text.to_ascii_uppercase().chars() {
        if !"MV?".contains(letter) {
            return None;
        }
        word = word << 1 | u64::from(letter == 'V');
        fixed = fixed << 1 | u64::from(letter != '?');
    }
    (text.len() < MAX_ORDER).then_some(Operand::Word { letters: text.len() as u8, word, fixed })
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Relation { left, comparison, right } = match self.0 {
            Test::Avoids(pattern) => return write!(f, "avoids={pattern}"),
            Test::Compares(relation) => relation,
        };
        let (sign, _) = SIGNS.iter().find(|(_, known)| *known == comparison).expect("it was read from a sign");
        write!(f, "{left}{sign}")?;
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

impl fmt::Debug for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Condition({self})")
    }
}

/// Conditions that must all hold, and that have been checked for one order. It is an array, as a `Listing` is `Copy`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Conditions([Option<Condition>; MAX_CONDITIONS]);

impl Conditions {
    pub const NONE: Self = Self([None; _]);

    pub fn of(conditions: &[Condition], kind: Option<Kind>, n: usize) -> Result<Self> {
        conditions.iter().try_fold(Self::NONE, |all, &condition| all.and(condition, kind, n))
    }

    pub fn and(mut self, condition: Condition, kind: Option<Kind>, n: usize) -> Result<Self> {
        condition.check(kind, n)?;
        let free = self.0.iter_mut().find(|slot| slot.is_none());
        *free.ok_or_else(|| Error::Invalid(format!("there can be at most {MAX_CONDITIONS} conditions")))? =
            Some(condition);
        Ok(self)
    }

    pub fn only(&self, is_kept: impl Fn(Condition) -> bool) -> Self {
        let mut kept = self.iter().filter(|&condition| is_kept(condition));
        Self(std::array::from_fn(|_| kept.next()))
    }

    pub fn is_empty(&self) -> bool {
        self.0[0].is_none()
    }

    pub fn iter(&self) -> impl Iterator<Item = Condition> {
        self.0.iter().map_while(|&slot| slot)
    }

    pub fn refuse_moves(&self) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        Err(Error::Invalid(format!("moves do not apply to the piles{self}: those are not a Gray code of their own")))
    }

    /// By the definitions.
    pub fn hold(&self, kind: Option<Kind>, stamps: &[u8]) -> bool {
        self.iter().all(|condition| condition.holds(kind, stamps))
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
