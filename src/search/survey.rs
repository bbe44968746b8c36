//! Looking at a search before it runs: its size, and the nodes that a long one is cut at.
//!
//! Both depend on nothing but the query, as the machines that share a search must agree on them.

use super::level::Level;
use super::levels::{Effort, Levels};
use super::query::Query;
use super::span::{Path, Span};
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::base::simd::Backend;
use crate::statistics::{Rule, Statistic};
use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

/// What each kind of effort takes on a recent core, in seconds. A trial and a pattern take longer at larger orders.
const NODE_SECONDS: f64 = 11e-9;
const WIDTH_SECONDS: f64 = 12e-9;
const TRIAL_SECONDS_A_STAMP: f64 = 0.45e-9;
const QUADRATIC_SECONDS_A_PAIR: f64 = 0.05e-9;
const PATTERN_SECONDS_A_STAMP: f64 = 2e-9;
const GRAY_CHILD_SECONDS: f64 = 90e-9;

/// A frontier has at least this many nodes, if some level does. Stored work goes by it, so it must never change.
const FRONTIER_NODES: usize = 1 << 14;

/// About how large a whole search is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Forecast {
    pub nodes: f64,
    /// On one core: in any order, and what the Gray order adds to that.
    pub seconds: f64,
    pub gray_seconds: f64,
}

impl Forecast {
    /// Goes down the tree a level at a time, but keeps only `population` nodes of each, which stand for all the others.
    /// With a population of one, that is Knuth's estimate of 1975.
    pub fn of(query: &Query, population: usize, backend: Backend, monitor: &dyn Monitor) -> Result<Self> {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut levels = Levels::new(query, backend);
        levels.start(query, Span::default());
        let mut forecast = Self::default();
        // By node of the level above: how many it stands for.
        let mut weights = vec![1.0];
        let is_quadratic = query.others.iter().flat_map(Rule::statistics).any(Statistic::takes_quadratic_time);
        let pair_seconds = if is_quadratic { QUADRATIC_SECONDS_A_PAIR } else { 0.0 };
        for order in 0..query.n {
            monitor.check()?;
            let level = &mut levels.levels[order];
            weights = thin_out(level, &weights, population, &mut random);
            let nodes: f64 = weights.iter().sum();
            // The other efforts are known only as totals. A node's share of those goes by its live gaps.
            let gaps = || level.nodes.iter().map(|node| f64::from(node.live.count_ones()));
            let weighted_gaps: f64 = gaps().zip(&weights).map(|(gaps, weight)| gaps * weight).sum();
            let weight = weighted_gaps / gaps().sum::<f64>().max(1.0);

            let is_last = order + 1 == query.n;
            if is_last {
                levels.take_leaves(query, u64::MAX, None, monitor)?;
            } else {
                levels.grow(query, order, usize::MAX, monitor)?;
            }
            if let Some(above) = order.checked_sub(1) {
                levels.levels[above].forget();
            }
            let Effort { children, trials, pattern_tests, width_tests, leaves, .. } =
                std::mem::take(&mut levels.effort);
            let trials = trials + if query.sifts_leaves() { leaves } else { 0 };
            let by_stamps = trials as f64 * (TRIAL_SECONDS_A_STAMP + pair_seconds * order as f64)
                + pattern_tests as f64 * PATTERN_SECONDS_A_STAMP;
            forecast.nodes += nodes;
            forecast.seconds +=
                nodes * NODE_SECONDS + weight * (width_tests as f64 * WIDTH_SECONDS + by_stamps * order as f64);
            if query.has_directions() && order + 2 < query.n {
                forecast.gray_seconds += weight * children as f64 * GRAY_CHILD_SECONDS;
            }
        }
        Ok(forecast)
    }
}

/// Keeps up to `population` live nodes of a level, and returns how many each stands for.
///
/// The few nodes that are still far from failing have most of the tree under them, and an even sample would meet them
/// only by luck. They have many live gaps, so such a node is likelier to be kept, and then stands for fewer.
fn thin_out(level: &mut Level, parents_weights: &[f64], population: usize, random: &mut ChaCha8Rng) -> Vec<f64> {
    let live = (0..level.len).filter(|&nth| level.nodes[nth].live != 0);
    let mut kept: Vec<(usize, f64)> =
        live.map(|nth| (nth, parents_weights[level.nodes[nth].parent as usize])).collect();
    if kept.len() > population {
        let gaps = |nth: usize| f64::from(level.nodes[nth].live.count_ones());
        // The nodes lie along a line, each as long as its weight times its live gaps. Neighbours are alike, so each point
        // that picks one is drawn from a stretch of its own.
        let stretch = kept.iter().map(|&(nth, weight)| weight * gaps(nth)).sum::<f64>() / population as f64;
        let point_in = |nth: usize| (nth as f64 + f64::from(random.next_u32()) / 2f64.powi(32)) * stretch;
        let mut points = (0..population).map(point_in).peekable();
        let mut end = 0.0;
        for (nth, weight) in &mut kept {
            end += *weight * gaps(*nth);
            let hits = std::iter::from_fn(|| points.next_if(|&point| point < end)).count();
            *weight = hits as f64 * stretch / gaps(*nth);
        }
        kept.retain(|&(_, weight)| weight > 0.0);
    }
    level.rings = kept.iter().map(|&(nth, _)| level.rings[nth]).collect();
    level.nodes = kept.iter().map(|&(nth, _)| level.nodes[nth]).collect();
    level.len = kept.len();
    kept.into_iter().map(|(_, weight)| weight).collect()
}

/// The live nodes of the first level that has some thousands, or else of the last, with each listing its children forwards.
pub(crate) fn frontier(query: &Query, backend: Backend, monitor: &dyn Monitor) -> Result<Vec<Path>> {
    let mut levels = Levels::new(query, backend);
    let mut paths = Vec::new();
    for last in 0..query.n {
        paths.clear();
        levels.start(query, Span::default());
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
