//! What is computed before a search runs: its estimated size, and the frontier at which a long search is split.
//!
//! Both depend only on the query, because the machines that share a search must agree on them.

use super::level::SearchLevel;
use super::levels::{SearchLevels, WorkCounts};
use super::query::SearchQuery;
use super::tree_range::{TreePath, TreeRange};
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::base::records::Records;
use crate::base::simd::Backend;
use crate::statistics::{ConditionFilter, PatternFinder, Rule, Statistic};
use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

/// The minimum size of a frontier, if some level is that large. Saved work depends on it, so it must never change.
const FRONTIER_NODES: usize = 1 << 14;

/// The amount of each kind of work in a search. The planner knows the cost of each kind.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Workload {
    pub nodes: f64,
    pub width_tests: f64,
    /// The number of stamps in all the prefixes that are measured, and the number of pairs of stamps compared.
    pub measured_stamps: f64,
    pub measured_pairs: f64,
    /// The stamps of all the rings that are tested for a pattern, and the backtracking steps of those tests.
    pub pattern_stamps: f64,
    pub pattern_steps: f64,
    /// The stamps of all the leaves that are tested for a pattern of `contains`. Their steps are in `pattern_steps`.
    pub leaf_pattern_stamps: f64,
    /// The children, dead ones included, whose parities the Gray order needs.
    pub gray_children: f64,
}

impl Workload {
    /// Adds the work for `nodes` nodes of one level. `effort` was measured on a sample, and is scaled by `weight`.
    fn add(&mut self, query: &SearchQuery, order: usize, nodes: f64, effort: WorkCounts, weight: f64) {
        let measured = effort.prefix_tests + if query.filters_leaves() { effort.leaves } else { 0 };
        let measured_stamps = weight * (measured * order as u64) as f64;
        self.nodes += nodes;
        self.width_tests += weight * effort.width_tests as f64;
        self.measured_stamps += measured_stamps;
        if query.others.iter().flat_map(Rule::statistics).any(Statistic::takes_quadratic_time) {
            self.measured_pairs += measured_stamps * order as f64;
        }
        self.pattern_stamps += weight * (effort.pattern_tests * order as u64) as f64;
        self.pattern_steps += weight * effort.pattern_steps as f64;
        if query.has_directions() && order + 2 < query.n {
            self.gray_children += weight * effort.children as f64;
        }
    }
}

/// An estimate of a whole search, from a random sample of each level of its tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct SearchForecast {
    pub workload: Workload,
    /// The work that making this forecast took.
    pub own_workload: Workload,
    /// The number of piles that meet the conditions.
    pub piles: f64,
    /// Some of the matching piles, as consecutive rows of stamps.
    pub examples: Vec<u8>,
}

impl SearchForecast {
    /// Descends the tree a level at a time, and keeps a weighted sample of at most `population` nodes of each level.
    /// With a population of one, this is Knuth's estimator of 1975.
    pub fn of(query: &SearchQuery, population: usize, backend: Backend, monitor: &dyn Monitor) -> Result<Self> {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut levels = SearchLevels::new(query, backend);
        levels.start(query, TreeRange::default());
        levels.writes_leaves = true;
        let mut forecast = Self::default();
        // For each node of the level above, the number of nodes that it represents.
        let mut weights = vec![1.0];
        for order in 0..query.n {
            monitor.check()?;
            let level = &mut levels.levels[order];
            weights = thin_out(level, &weights, population, &mut random);
            // The other work counts are known only as totals, so they are shared out in proportion to live gaps.
            let gaps = || level.nodes.iter().map(|node| f64::from(node.live.count_ones()));
            let weighted_gaps: f64 = gaps().zip(&weights).map(|(gaps, weight)| gaps * weight).sum();
            let weight = weighted_gaps / gaps().sum::<f64>().max(1.0);

            if order + 1 == query.n {
                forecast.count_piles(query, &mut levels, &weights, backend, monitor)?;
            } else {
                levels.grow(query, order, usize::MAX, monitor)?;
            }
            if let Some(above) = order.checked_sub(1) {
                levels.levels[above].forget();
            }
            let effort = std::mem::take(&mut levels.effort);
            forecast.workload.add(query, order, weights.iter().sum(), effort, weight);
            forecast.own_workload.add(query, order, weights.len() as f64, effort, 1.0);
        }
        Ok(forecast)
    }

    /// Tests the children of each sampled node of the last level.
    fn count_piles(
        &mut self,
        query: &SearchQuery,
        levels: &mut SearchLevels,
        weights: &[f64],
        backend: Backend,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let family = query.family;
        let mut condition_filter = ConditionFilter::new(query.others, Some(family.kind), family.n, backend);
        // The patterns of `contains` are tested on the leaves.
        let finders: Vec<_> = query.others.iter().filter_map(Rule::pattern).map(PatternFinder::new).collect();
        let [mut leaves, mut kept] = [Records::default(), Records::default()];
        while let count @ 1.. = levels.take_leaves(query, 1, Some(&mut leaves), monitor)? {
            condition_filter.keep_matching(leaves.padded(), count as usize, &mut kept);
            let piles: Vec<&[u8]> = kept.chunks_exact(family.n).filter(|pile| family.is_least(pile)).collect();
            let parent = levels.levels[query.n - 1].next - 1;
            self.piles += weights[parent] * piles.len() as f64;
            for finder in &finders {
                let tests = weights[parent] * count as f64;
                let leaf = &leaves[parent % count as usize * family.n..][..family.n];
                let steps = finder.steps_in(leaf, backend) as f64;
                self.workload.leaf_pattern_stamps += tests * family.n as f64;
                self.workload.pattern_steps += tests * steps;
                self.own_workload.pattern_steps += (count + 1) as f64 * steps;
            }
            self.examples.extend(piles.get(parent % piles.len().max(1)).copied().unwrap_or_default());
            leaves.clear();
        }
        Ok(())
    }
}

/// Keeps up to `population` live nodes of a level, and returns the number of nodes that each represents.
///
/// Most of the tree lies under the few nodes that are far from failing, which a uniform sample would often miss. Such
/// nodes have many live gaps, so a node with more live gaps is likelier to be kept, and gets a lower weight.
fn thin_out(level: &mut SearchLevel, parents_weights: &[f64], population: usize, random: &mut ChaCha8Rng) -> Vec<f64> {
    let live = (0..level.len).filter(|&nth| level.nodes[nth].live != 0);
    let mut kept: Vec<(usize, f64)> =
        live.map(|nth| (nth, parents_weights[level.nodes[nth].parent as usize])).collect();
    if kept.len() > population {
        let gaps = |nth: usize| f64::from(level.nodes[nth].live.count_ones());
        // Stratified sampling: lay the nodes along a line, each with length weight * live gaps. Neighbours are similar,
        // so divide the line into equal intervals, and draw one point from each.
        let interval = kept.iter().map(|&(nth, weight)| weight * gaps(nth)).sum::<f64>() / population as f64;
        let point_in = |nth: usize| (nth as f64 + f64::from(random.next_u32()) / 2f64.powi(32)) * interval;
        let mut points = (0..population).map(point_in).peekable();
        let mut end = 0.0;
        for (nth, weight) in &mut kept {
            end += *weight * gaps(*nth);
            let hits = std::iter::from_fn(|| points.next_if(|&point| point < end)).count();
            *weight = hits as f64 * interval / gaps(*nth);
        }
        kept.retain(|&(_, weight)| weight > 0.0);
    }
    level.rings = kept.iter().map(|&(nth, _)| level.rings[nth]).collect();
    level.nodes = kept.iter().map(|&(nth, _)| level.nodes[nth]).collect();
    level.len = kept.len();
    kept.into_iter().map(|(_, weight)| weight).collect()
}

/// Returns the live nodes of the first level that has `FRONTIER_NODES` of them, or else of the last level. Every node
/// lists its children forwards here, so the result is not in Gray order.
pub(crate) fn frontier(query: &SearchQuery, backend: Backend, monitor: &dyn Monitor) -> Result<Vec<TreePath>> {
    let mut levels = SearchLevels::new(query, backend);
    let mut paths = Vec::new();
    for last in 0..query.n {
        paths.clear();
        levels.start(query, TreeRange::default());
        while let Some(order) = levels.deepest() {
            monitor.check()?;
            if order < last {
                levels.grow(query, order, 128, monitor)?;
                continue;
            }
            let level = &levels.levels[last];
            paths.extend((0..level.len).filter(|&nth| level.nodes[nth].live != 0).map(|nth| levels.path_of(last, nth)));
            levels.levels[last].len = 0;
        }
        if paths.len() >= FRONTIER_NODES {
            break;
        }
    }
    Ok(paths)
}
