//! What a sweep will cost, and how to fit it into the memory allowed.

use super::edges::MAX_PARTITION_BITS;
use super::problem::Problem;
use super::table::SLOT_BYTES;
use crate::error::{Error, Result, rough_size};
use crate::monitor::Monitor;
use crate::sys;

/// The program itself, its stacks and the list of partitions.
const BASE_BYTES: u64 = 8 << 20;

/// A partition of this size sums in a table that about fits the second-level cache.
const EDGES_IN_MEMORY_PARTITION: u64 = 1 << 15;

/// On disk each partition costs a file, so they are larger.
const EDGES_IN_DISK_PARTITION: u64 = 1 << 18;

/// Each round ends with a sync, so smaller ones would spend their time waiting for the disk.
const MIN_ROUND_BYTES: u64 = 256 << 20;

const MEMORY_BLOCK_BYTES: u64 = 4 << 10;
const MAX_DISK_BLOCK_BYTES: u64 = 512 << 10;

/// A fit to measured runs. It decides only where layers go and what is refused, never a count.
struct Estimate {
    /// In the largest layer.
    edges: f64,
    /// The most that the layers hold at one time.
    bytes: f64,
    core_seconds: f64,
}

impl Estimate {
    fn of(problem: Problem) -> Self {
        let horizon = problem.horizon() as f64;
        let (edges_at_36, extra_bytes) = if problem.open { (3.3e6, 0.9) } else { (1.9e6, 0.0) };
        let edges = edges_at_36 * 1.576f64.powf(horizon - 36.0);
        let edge_bytes = (4.0 + 0.09 * (horizon - 36.0)).max(4.0) + extra_bytes;
        Self { edges, bytes: edges * edge_bytes, core_seconds: edges * 180e-9 }
    }
}

pub(super) struct Budget {
    pub spills: bool,
    pub workers: usize,
    pub table_slots: usize,
    pub max_partition_bits: u32,
    pub block_bytes: usize,
    /// For layers kept in memory.
    pub pool_bytes: u64,
    /// Spilled partitions are deleted after each round, so the disk holds little more than one layer.
    pub round_bytes: u64,
    pub disk_bytes: u64,
    memory_bytes: u64,
    seconds: f64,
    partition_edges: u64,
}

impl Budget {
    /// Prefers memory to disk, and then more workers to fewer.
    pub fn new(problem: Problem, memory: Option<u64>, must_spill: bool) -> Result<Self> {
        let allowed = sys::memory_allowed();
        let limit = memory.unwrap_or(allowed / 5 * 4).min(allowed / 20 * 19);
        let estimate = Estimate::of(problem);
        let threads = rayon::current_num_threads();
        let in_memory = (!must_spill).then(|| Self::lay_out(&estimate, false, threads, limit));
        let on_disk = (1..=threads).rev().map(|workers| Self::lay_out(&estimate, true, workers, limit));
        let fitting = in_memory.into_iter().chain(on_disk).find(|budget| budget.memory_bytes <= limit);
        match fitting {
            Some(budget) if problem.n <= problem.max_order() => Ok(budget),
            _ => {
                let least = Self::lay_out(&estimate, true, 1, 0);
                let obstacle = if problem.n > problem.max_order() {
                    format!("the method stops at order {}", problem.max_order())
                } else {
                    format!("only {} of memory is allowed", rough_size(limit.into()))
                };
                Err(Error::OutOfReach(format!("counting {problem} needs at least {}, but {obstacle}", least.cost())))
            }
        }
    }

    fn lay_out(estimate: &Estimate, spills: bool, workers: usize, limit: u64) -> Self {
        let (edges, layer_bytes) = (estimate.edges as u64, estimate.bytes as u64);
        let share = limit.saturating_sub(BASE_BYTES) / workers as u64;
        // A table takes about 32 bytes an edge, so this keeps it within half of a worker's share.
        let disk_partition = (share / 64).clamp(EDGES_IN_MEMORY_PARTITION / 4, EDGES_IN_DISK_PARTITION);
        let partition_edges = if spills { disk_partition } else { EDGES_IN_MEMORY_PARTITION };
        let max_partition_bits = bits_for(edges / partition_edges).min(MAX_PARTITION_BITS);
        let partitions = 1 << max_partition_bits;
        // In the largest layers there are about two edges to a state, and a table stays half empty.
        let table_slots = (edges / partitions * 3 / 2).max(partition_edges * 2);
        let table_bytes = table_slots.saturating_mul(SLOT_BYTES as u64);
        let block_bytes = match spills {
            true => (share.saturating_sub(table_bytes) / 2 / (partitions + 1))
                .min(layer_bytes / partitions)
                .clamp(MEMORY_BLOCK_BYTES, MAX_DISK_BLOCK_BYTES),
            false => MEMORY_BLOCK_BYTES,
        };
        // An odd number of cache lines spreads the blocks that are being filled over the cache's sets.
        let block_bytes = block_bytes / 128 * 128 + 64;
        // Each worker stages a block for each partition, and reads one.
        let staged = (partitions + 1) * block_bytes;
        let fixed = table_bytes.saturating_add(staged).saturating_mul(workers as u64).saturating_add(BASE_BYTES);
        let round_bytes = if spills { (layer_bytes / 16).max(MIN_ROUND_BYTES.min(limit / 2)) } else { u64::MAX };
        let pooled = if spills { 0 } else { (layer_bytes / 10 * 11).saturating_add(2 * staged * workers as u64) };
        Self {
            spills,
            workers,
            table_slots: table_slots as usize,
            max_partition_bits,
            block_bytes: block_bytes as usize,
            pool_bytes: limit.saturating_sub(fixed),
            round_bytes,
            disk_bytes: if spills {
                layer_bytes.saturating_add(round_bytes.saturating_mul(2).min(layer_bytes))
            } else {
                0
            },
            memory_bytes: fixed.saturating_add(pooled),
            seconds: estimate.core_seconds / workers as f64 * if spills { 1.5 } else { 1.0 },
            partition_edges,
        }
    }

    /// How to split the layer that comes after one of `edges` edges. A layer grows about threefold at most.
    pub fn partition_bits(&self, edges: u64) -> u32 {
        bits_for(edges.saturating_mul(3) / self.partition_edges).min(self.max_partition_bits)
    }

    pub fn cost(&self) -> String {
        let time = match self.seconds {
            ..120.0 => format!("{:.0} s", self.seconds.ceil()),
            ..7200.0 => format!("{:.0} min", self.seconds / 60.0),
            _ => format!("{:.0} h", self.seconds / 3600.0),
        };
        let disk = if self.spills { format!("{} of", rough_size(self.disk_bytes.into())) } else { "no".into() };
        format!("{} of memory, {disk} disk and about {time}", rough_size(self.memory_bytes.into()))
    }

    pub fn announce(&self, monitor: &dyn Monitor) {
        if self.seconds >= 1.0 {
            monitor.note(&format!("estimate for {} threads: {}", self.workers, self.cost()));
        }
    }
}

/// The fewest bits that number more than `count` things.
fn bits_for(count: u64) -> u32 {
    u64::BITS - count.leading_zeros()
}
