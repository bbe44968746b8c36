//! Conditions as users write them. They may refer to n, so each becomes one or more `Rule`s once the order is known.

use super::Statistic;
use super::creases::CreasePattern;
use super::pattern::{MAX_LETTERS, Pattern};
use super::rule::{
    AT_LEAST, Comparison, Conditions, EQUAL, LESS, Operand, Presence, Relation, Rule, SIGNS, Test, UNEQUAL,
};
use crate::base::error::{Error, Result};
use crate::base::number::whole_number;
use crate::pile::{Kind, MAX_ORDER, SystemKind};
use std::fmt;

/// The most patterns in one condition. They are in an array because `Condition` is `Copy`.
const MAX_PATTERNS: usize = 16;

/// A condition on piles, parsed from text such as `width<=9`. The text is a statistic, one of `= != < <= > >=`, and
/// then a number, another statistic, `n`, or `n` plus or minus a number. A range such as `2<=descents<5` makes two
/// comparisons. `avoids=2413,3142` keeps the piles that avoid each of these classical permutation patterns, and
/// `contains=2413,3142` those that contain each.
///
/// `creases` is compared with a pattern of M, V and `?`. In that, `M^4` is four letters, and one group such as
/// `(M^2V^2)*` is repeated and cut off to fill the length.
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
pub struct Condition(ParsedCondition);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ParsedCondition {
    /// A comparison, or with `before`, a range. Both comparisons are stored with the statistic on the left.
    Numbers {
        before: Option<(Comparison, ComparedValue)>,
        statistic: Statistic,
        after: (Comparison, ComparedValue),
    },
    Word(Statistic, Comparison, CreasePattern),
    Patterns(Presence, [Option<Pattern>; MAX_PATTERNS]),
}

/// What a statistic is compared with.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ComparedValue {
    Number(u64),
    /// The order n, plus this offset.
    Order(i32),
    Statistic(Statistic),
}

impl Condition {
    /// Returns a warning if one of `conditions` compares a statistic with `n` plus or minus a number, and the result is
    /// outside the statistic's range. `n` is the number of stamps, or of crossings for a kind of `systems`.
    ///
    /// Counts, tallies and readers of files pass this warning to their [`Monitor`](crate::Monitor).
    /// [`Listing::matching`](crate::Listing::matching) has no monitor, so its caller may ask here.
    pub fn range_warning(conditions: &[Self], n: usize, systems: Option<SystemKind>) -> Option<String> {
        let meaning = match systems {
            Some(SystemKind::Meandric) => "crossings, which is twice the n of many papers",
            Some(SystemKind::SemiMeander) => "crossings",
            None => "stamps",
        };
        conditions.iter().filter(|_| n > 0).find_map(|condition| {
            let ParsedCondition::Numbers { before, statistic, after } = condition.0 else { return None };
            let range = statistic.range(n, systems);
            before.into_iter().chain([after]).find_map(|(_, side)| {
                let ComparedValue::Order(more) = side else { return None };
                let value = n as i128 + i128::from(more);
                let (least, most) = (range.start(), range.end());
                (!u64::try_from(value).is_ok_and(|value| range.contains(&value))).then(|| {
                    format!(
                        "in the condition {condition}, {side} is {value}, but {statistic} lies between {least} and \
                         {most}; here n = {n} is the number of {meaning}"
                    )
                })
            })
        })
    }

    fn rules(self, n: usize) -> Result<Vec<Rule>> {
        let tests = match self.0 {
            ParsedCondition::Patterns(presence, _) if n > MAX_ORDER => {
                return Err(Error::OutOfReach(format!(
                    "{} is only for piles of up to {MAX_ORDER} stamps, and these have {n}",
                    presence.name()
                )));
            }
            ParsedCondition::Patterns(presence, patterns) => {
                patterns.into_iter().flatten().map(|pattern| Test::Pattern(presence, pattern)).collect()
            }
            ParsedCondition::Word(left, comparison, pattern) => {
                let right = pattern.fitted_to(n - 1).map_err(|letters| {
                    let creases = format!("a pile of {n} stamps has {} creases", n - 1);
                    Error::Invalid(format!("the pattern of {self} has {letters} letters, but {creases}"))
                })?;
                vec![Test::Compares(Relation { left, comparison, right })]
            }
            ParsedCondition::Numbers { before, statistic, after } => {
                let test = |(comparison, side): (Comparison, ComparedValue)| {
                    Test::Compares(side.relation(statistic, comparison, n))
                };
                before.into_iter().chain([after]).map(test).collect()
            }
        };
        Ok(tests.into_iter().map(Rule).collect())
    }

    /// Whether the condition applies to systems as well as piles.
    pub(crate) fn is_of_systems(self) -> bool {
        matches!(self.0, ParsedCondition::Numbers { .. }) && self.statistics().into_iter().all(Statistic::is_of_systems)
    }

    fn statistics(self) -> Vec<Statistic> {
        match self.0 {
            ParsedCondition::Patterns(..) => Vec::new(),
            ParsedCondition::Word(statistic, ..) => vec![statistic],
            ParsedCondition::Numbers { before, statistic, after } => {
                let sides = before.into_iter().chain([after]).filter_map(|(_, side)| side.statistic());
                [statistic].into_iter().chain(sides).collect()
            }
        }
    }
}

impl Conditions {
    pub fn of(conditions: &[Condition], kind: Option<Kind>, n: usize) -> Result<Self> {
        conditions.iter().try_fold(Self::NONE, |all, &condition| all.and(condition, kind, n))
    }

    pub fn and(self, condition: Condition, kind: Option<Kind>, n: usize) -> Result<Self> {
        for statistic in condition.statistics() {
            statistic.check(kind, n)?;
        }
        condition.rules(n)?.into_iter().try_fold(self, Self::and_rule)
    }
}

impl ComparedValue {
    fn statistic(self) -> Option<Statistic> {
        if let Self::Statistic(statistic) = self { Some(statistic) } else { None }
    }

    fn relation(self, left: Statistic, comparison: Comparison, n: usize) -> Relation {
        let (comparison, right) = match self {
            Self::Number(number) => (comparison, Operand::Number(number)),
            Self::Statistic(statistic) => (comparison, Operand::Statistic(statistic)),
            Self::Order(more) => match (n as u64).checked_add_signed(more.into()) {
                Some(number) => (comparison, Operand::Number(number)),
                // Every value is greater than a negative number.
                None => (if comparison.greater { AT_LEAST } else { LESS }, Operand::Number(0)),
            },
        };
        Relation { left, comparison, right }
    }

    fn parse(text: &str, refusal: impl Fn(&str) -> Error) -> Result<Self> {
        let text = text.trim().replace('\u{2212}', "-");
        let after_n = text.strip_prefix(['n', 'N']).map(str::trim_start);
        if let Some(more) = after_n.filter(|rest| !rest.starts_with(char::is_alphabetic)) {
            let amount = |text: &str| whole_number::<i32>(text.trim()).ok();
            let more = match more.split_at_checked(1) {
                None if more.is_empty() => Some(0),
                Some(("+", text)) => amount(text),
                Some(("-", text)) => amount(text).map(|less| -less),
                _ => None,
            };
            return more
                .map(Self::Order)
                .ok_or_else(|| refusal("can only add a whole number to n, or subtract one from it"));
        }
        if text.starts_with(char::is_alphabetic) {
            return match text.parse::<Statistic>()? {
                statistic if statistic.is_word() => Err(refusal("compares a number with a word")),
                statistic => Ok(Self::Statistic(statistic)),
            };
        }
        // The number must fit an `i64`, because the fast comparison is signed.
        let number = whole_number::<i64>(text.trim_start_matches('+'));
        let cause = "must compare a statistic with another, with n, or with a whole number from 0 to 2^63 - 1";
        number.map(|number| Self::Number(number as u64)).map_err(|_| refusal(cause))
    }
}

impl std::str::FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refusal = |cause: &str| Error::Invalid(format!("the condition {text:?} {cause}"));
        let is_in_sign = |letter: char| "=!<>≠≤≥".contains(letter);
        let mut parts = Vec::new();
        let mut comparisons = Vec::new();
        let mut rest = text;
        while let Some(at) = rest.find(is_in_sign) {
            let after = rest[at..].trim_start_matches(is_in_sign);
            let sign = &rest[at..rest.len() - after.len()];
            let known = SIGNS.iter().find(|(known, _)| *known == sign);
            comparisons
                .push(known.ok_or_else(|| refusal(&format!("has the sign {sign}; choose from = != < <= > >=")))?.1);
            parts.push(rest[..at].trim());
            rest = after;
        }
        parts.push(rest.trim());

        let side = |text| ComparedValue::parse(text, refusal);
        let word_of = |name: &str| name.parse::<Statistic>().ok().filter(|statistic| statistic.is_word());
        let wording = match (&parts[..], &comparisons[..]) {
            (_, []) => return Err(refusal("compares nothing; write it as in 'width<=9', with the quotes in a shell")),
            ([name, digits], &[comparison]) if let Some((presence, is_inverse)) = presence_of(name) => {
                if comparison != EQUAL {
                    return Err(refusal("must have =; the opposite of avoids=231 is contains=231"));
                }
                let patterns = patterns_of(digits, presence).map_err(|cause| refusal(&cause))?;
                let of_the_pile = |pattern: Pattern| if is_inverse { pattern.inverse() } else { pattern };
                ParsedCondition::Patterns(presence, patterns.map(|pattern| pattern.map(of_the_pile)))
            }
            ([name, letters], &[comparison]) if let Some(statistic) = word_of(name) => {
                if ![EQUAL, UNEQUAL].contains(&comparison) {
                    return Err(refusal("must have = or !=, and then a pattern of M, V and ?"));
                }
                ParsedCondition::Word(statistic, comparison, CreasePattern::parse(letters).map_err(refusal)?)
            }
            ([left, right], &[comparison]) => match (side(left)?, side(right)?) {
                (ComparedValue::Statistic(statistic), right) => {
                    ParsedCondition::Numbers { before: None, statistic, after: (comparison, right) }
                }
                (left, ComparedValue::Statistic(statistic)) => {
                    ParsedCondition::Numbers { before: None, statistic, after: (comparison.swapped(), left) }
                }
                _ => return Err(refusal("names no statistic")),
            },
            ([left, middle, right], &[first, second]) => {
                if first.less == first.greater || (first.less, first.greater) != (second.less, second.greater) {
                    return Err(refusal("has more than one comparison, but is not a range such as 2<=descents<5"));
                }
                let statistic = side(middle)?.statistic().ok_or_else(|| refusal("needs a statistic in the middle"))?;
                let sides = [side(left)?, side(right)?];
                if is_empty_range(sides, [first, second]) {
                    return Err(refusal("is an empty range"));
                }
                ParsedCondition::Numbers {
                    before: Some((first.swapped(), sides[0])),
                    statistic,
                    after: (second, sides[1]),
                }
            }
            _ => return Err(refusal("has more than two comparisons; give each as a condition of its own")),
        };
        Ok(Self(wording))
    }
}

/// Parses `avoids` or `contains`, and returns whether `inverse:` comes before it.
fn presence_of(name: &str) -> Option<(Presence, bool)> {
    let inverted = name.split_once(':').filter(|(first, _)| first.trim().eq_ignore_ascii_case("inverse"));
    let name = inverted.map_or(name, |(_, name)| name.trim());
    let presence = [Presence::Avoids, Presence::Contains].into_iter().find(|it| name.eq_ignore_ascii_case(it.name()));
    Some((presence?, inverted.is_some()))
}

/// Parses patterns that are separated by commas. An error is the end of a sentence that starts with "the condition".
fn patterns_of(text: &str, presence: Presence) -> Result<[Option<Pattern>; MAX_PATTERNS], String> {
    // Commas may also separate the digits of one pattern. Several patterns repeat the digit 1, so they are never one.
    let list = Pattern::parse(text).map(|one| vec![one]).or_else(|| text.split(',').map(Pattern::parse).collect());
    let name = presence.name();
    let list = list.ok_or_else(|| {
        format!(
            "must have a permutation of 1 to {MAX_LETTERS} digits, as in {name}=2413, or several, as in {name}=231,312"
        )
    })?;
    if list.len() > MAX_PATTERNS {
        return Err(format!("has more than {MAX_PATTERNS} patterns; divide them among several conditions"));
    }
    Ok(std::array::from_fn(|nth| list.get(nth).copied()))
}

/// Whether a range contains no integer, whatever the order.
fn is_empty_range(sides: [ComparedValue; 2], comparisons: [Comparison; 2]) -> bool {
    let rise = match sides {
        [ComparedValue::Number(left), ComparedValue::Number(right)] => i128::from(right) - i128::from(left),
        [ComparedValue::Order(left), ComparedValue::Order(right)] => i128::from(right) - i128::from(left),
        _ => return false,
    };
    let strict_signs = comparisons.iter().filter(|comparison| !comparison.equal).count() as i128;
    (if comparisons[0].less { rise } else { -rise }) < strict_signs
}

impl fmt::Display for ComparedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Order(0) => write!(f, "n"),
            Self::Order(more) => write!(f, "n{more:+}"),
            Self::Statistic(statistic) => write!(f, "{statistic}"),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            ParsedCondition::Patterns(presence, patterns) => {
                let patterns: Vec<String> = patterns.iter().flatten().map(Pattern::to_string).collect();
                write!(f, "{}={}", presence.name(), patterns.join(","))
            }
            ParsedCondition::Word(statistic, comparison, pattern) => {
                write!(f, "{statistic}{}{pattern}", comparison.sign())
            }
            ParsedCondition::Numbers { before, statistic, after: (comparison, side) } => {
                if let Some((comparison, side)) = before {
                    write!(f, "{side}{}", comparison.swapped().sign())?;
                }
                write!(f, "{statistic}{}{side}", comparison.sign())
            }
        }
    }
}

impl fmt::Debug for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Condition({self})")
    }
}
