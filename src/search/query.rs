//! The conditions of a search, grouped by the cheapest way to test each.

use crate::pile::{Family, Kind};
use crate::statistics::{Conditions, Pattern, PatternFinder, PrefixTests, Rule};

pub(crate) struct SearchQuery {
    pub family: Family,
    /// The order of the leaves of the tree. The tree of closed meanders omits their stamp 1.
    pub(super) n: usize,
    /// Bit s is set if stamp s + 1 of the tree must lie right of stamp s, or in `goes_left`, left of it.
    pub(super) goes_right: u64,
    pub(super) goes_left: u64,
    pub(super) patterns: Vec<PatternFinder>,
    /// No arch may pass over this many stamps. `prefix_tests` could check that, but this is three times as fast.
    pub(super) too_wide: Option<u8>,
    /// The remaining conditions. `prefix_tests` tests them on prefixes, and a `ConditionFilter` on the leaves.
    pub(super) others: Conditions,
    pub(super) prefix_tests: PrefixTests,
    /// Whether even the root fails.
    pub(super) root_fails: bool,
    /// The order by which a meander must have no knots left. None for the kinds that may have knots.
    pub(super) unknotted_order: Option<usize>,
}

const ODD_CREASES: u64 = 0xAAAA_AAAA_AAAA_AAAA;

fn is_tested_on_rings(condition: Rule) -> bool {
    condition.avoided().is_some() || condition.fixed_creases().is_some()
}

impl SearchQuery {
    pub fn new(family: Family, conditions: Conditions) -> Self {
        let n = family.walked().n;
        let is_closed = family.kind.is_closed();
        let mut goes_right = 0;
        let mut goes_left = 0;
        for [mountains, valleys] in conditions.iter().filter_map(Rule::fixed_creases) {
            goes_right |= mountains & ODD_CREASES | valleys & !ODD_CREASES;
            goes_left |= mountains & !ODD_CREASES | valleys & ODD_CREASES;
        }
        let in_the_tree = |pattern: Pattern| if is_closed { pattern.after_stamp_one() } else { pattern };
        let patterns: Vec<_> = conditions.iter().filter_map(Rule::avoided).map(in_the_tree).collect();
        let root_fails =
            is_closed && goes_left & 0b10 != 0 || patterns.iter().any(|pattern| pattern.is_in_every_pile());

        // The tree omits two arches of a closed meander, so its rings do not give the width.
        let width_of = |condition: Rule| condition.too_wide().filter(|_| !is_closed);
        let too_wide = conditions.iter().filter_map(width_of).map(|(width, _)| width.min(n as u64) as u8).min();
        let root_fails = root_fails || too_wide == Some(0);

        let is_settled = |condition| is_tested_on_rings(condition) || matches!(width_of(condition), Some((_, true)));
        let others = conditions.only(|condition| !is_settled(condition));
        Self {
            family,
            n,
            goes_right: goes_right >> u8::from(is_closed),
            goes_left: goes_left >> u8::from(is_closed),
            patterns: patterns.into_iter().filter(|_| !root_fails).map(PatternFinder::for_rings).collect(),
            too_wide,
            others,
            prefix_tests: PrefixTests::new(
                &others.only(|condition| width_of(condition).is_none()),
                family.kind,
                family.n,
            ),
            root_fails,
            unknotted_order: match family.kind {
                Kind::Foldings | Kind::SemiMeanders => None,
                Kind::OpenMeanders | Kind::Meanders | Kind::ClosedMeanders => Some((n - 1) | 1),
            },
        }
    }

    /// Whether a condition is tested before the leaves.
    pub fn prunes_by(&self, condition: Rule) -> bool {
        let bounds_the_width = self.too_wide.is_some() && condition.too_wide().is_some();
        is_tested_on_rings(condition) || bounds_the_width || self.prefix_tests.include(condition)
    }

    /// Whether each leaf must be written out and tested.
    pub(super) fn filters_leaves(&self) -> bool {
        !self.others.is_empty() || self.family.up_to.is_some()
    }

    /// Whether the direction in which a node lists its children depends on the subtrees before it.
    pub fn has_directions(&self) -> bool {
        self.family.alternating_orders() != 0
    }
}
