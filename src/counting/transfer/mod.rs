//! The transfer matrix for closed meanders. docs/transfer-matrix.md explains the method, which is due to Jensen and Alepis.
//!
//! Go along the river from left to right. After some crossings, the open arches of each side form a word in U and D, which
//! says how the paths drawn so far join them. The counts for all pairs of words with given lengths and height form a dense
//! matrix, a *block*. One crossing makes each new block as a sum of a few *moves*: an old block, with its rows and its
//! columns mapped by an edit of their words.
//!
//! | Module | Job |
//! | --- | --- |
//! | `words` | Sets of words, and where an edit takes them |
//! | `automaton` | Which arrangements of lower arches are counted, and with what weights |
//! | `accumulators` | The statistics, one small function each |
//! | `layout` | The shapes of the blocks after a crossing, and their moves |
//! | `block` | The additions |
//! | `part` | One pass along the river, on every thread |
//! | `cost` | The estimates of memory and time |
//! | `plain` | The same recurrence with a hash map, as the reference for tests |

mod accumulators;
mod automaton;
mod block;
mod cost;
mod layout;
mod part;
#[cfg(test)]
mod plain;
#[cfg(test)]
mod tests;
mod words;

use super::{Estimate, Method};
use crate::base::error::{Error, Result, rough_size, rough_time};
use crate::base::sys::{Arena, MemoryLimit, Pool};
use crate::jobs::Options;
use crate::listing::Description;
use crate::pile::{Family, Kind, MAX_CROSSINGS, MAX_SYSTEM_CROSSINGS, UpTo};
use crate::statistics::{Measure, Statistic, Tally};
use accumulators::{Accumulator, LOOPS, RotationRule, STATISTICS};
use automaton::{Automaton, LowerArches};
use cost::TransferCost;
use layout::Transition;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

/// A statistic of closed meanders that the transfer matrix can tally.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TransferStatistic(u8);

impl TransferStatistic {
    pub const DESCENTS: Self = Self(0);

    pub fn of(statistic: Statistic) -> Option<Self> {
        let name = statistic.to_string();
        STATISTICS.iter().position(|accumulator| accumulator.names.contains(&&*name)).map(|nth| Self(nth as u8))
    }

    pub fn statistic(self) -> Statistic {
        STATISTICS[usize::from(self.0)].names[0].parse().expect("a accumulator has the name of a statistic")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TransferSubject {
    Closed,
    /// The closed meanders whose first two crossings are joined below. Without those two, each is an open meander, and
    /// together they are half of all the open meanders of that even order.
    Open,
    /// The meandric systems, by loops.
    Systems,
    Tally(TransferStatistic),
}

/// One thing for the transfer matrix to count. Its crossings are even.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TransferProblem {
    pub subject: TransferSubject,
    pub crossings: usize,
}

impl TransferProblem {
    /// The statistic of its tally, if it has one.
    pub fn by(self) -> Vec<Statistic> {
        match self.subject {
            TransferSubject::Closed | TransferSubject::Open => Vec::new(),
            TransferSubject::Systems => vec![Statistic::without_index(Measure::Loops)],
            TransferSubject::Tally(tallied) => vec![tallied.statistic()],
        }
    }

    /// The name under which its finished parts are saved.
    pub fn description(self) -> Description {
        let (kind, n, up_to) = match self.subject {
            TransferSubject::Open => (Kind::Meanders, self.crossings - 2, Some(UpTo::Mirror)),
            _ => (Kind::ClosedMeanders, self.crossings, None),
        };
        Description::of_transfer(Family { kind, n, up_to }, self.subject == TransferSubject::Systems)
            .with_statistics(self.by())
    }

    fn accumulator(self) -> Option<&'static Accumulator> {
        match self.subject {
            TransferSubject::Closed | TransferSubject::Open => None,
            TransferSubject::Systems => Some(&LOOPS),
            TransferSubject::Tally(TransferStatistic(nth)) => Some(&STATISTICS[usize::from(nth)]),
        }
    }

    fn rotation(self) -> RotationRule {
        self.accumulator().map_or(RotationRule::Keeps, |accumulator| accumulator.rotation)
    }

    fn cost(self) -> TransferCost {
        let without_counter = if self.subject == TransferSubject::Open { cost::OPEN } else { cost::CLOSED };
        self.accumulator().map_or(without_counter, |accumulator| accumulator.cost)
    }

    /// The independent parts, each with the size of its first branch and its *positions*. A part has positions in rough
    /// proportion to its work, and a shard does the parts whose middle position it has. Saved work depends on them, so
    /// they must never change.
    fn parts(self) -> Vec<(Option<usize>, Range<u128>)> {
        if self.rotation() == RotationRule::Changes {
            return vec![(None, 0..4096)];
        }
        let (arches, mut end) = (self.crossings / 2, 0);
        let costliest = (2 * arches).div_ceil(5).saturating_sub(1).max(1);
        let part = |branch: usize| {
            let start = end;
            end += (branch.min(costliest).pow(3) >> branch.saturating_sub(costliest)).max(1) as u128;
            (Some(branch), start..end)
        };
        (1..=arches.div_ceil(2)).map(part).collect()
    }

    pub fn positions(self) -> Range<u128> {
        0..self.parts().last().expect("there is a part").1.end
    }

    /// What it would take, or its refusal if that is more than the limit.
    pub fn estimate(self, limit: MemoryLimit) -> Result<Estimate> {
        let memory = self.cost().bytes(self.crossings).into_iter().fold(0, u64::saturating_add);
        let core_seconds = self.cost().core_seconds(self.crossings);
        let most = if self.subject == TransferSubject::Systems { MAX_SYSTEM_CROSSINGS } else { MAX_CROSSINGS };
        let obstacle = match () {
            _ if self.crossings > most => format!("the method stops at {}", Self { crossings: most, ..self }),
            _ if memory > limit.bytes => limit.to_string(),
            _ => {
                return Ok(Estimate {
                    memory,
                    core_seconds,
                    large_layers: 1,
                    method: Method::Transfer,
                    ..Estimate::default()
                });
            }
        };
        let (memory, time) = (rough_size(memory.into()), rough_time(core_seconds));
        Err(Error::OutOfReach(format!(
            "counting {self} with the transfer matrix needs about {memory} of memory and {time} of one core, but {obstacle}"
        )))
    }

    /// Runs the parts that belong to some positions. After each, `take` gets the number of further positions that are
    /// finished, and the tally of that part.
    pub fn run(
        self,
        positions: Range<u128>,
        limit: MemoryLimit,
        options: &Options,
        take: &mut dyn FnMut(u128, &Tally) -> Result<()>,
    ) -> Result<()> {
        let mut parts = self.parts();
        parts.retain(|(_, own)| positions.contains(&own.start.midpoint(own.end)));
        let share = parts.iter().map(|(_, own)| own.end - own.start).sum::<u128>() as f64 / self.positions().end as f64;
        options.monitor.begin(&format!("counting {self}"), None, "cells");
        options.monitor.forecast(self.cost().cells(self.crossings) * share);

        let (threads, arena_bytes) =
            self.cost().share_memory(self.crossings, limit.bytes, rayon::current_num_threads());
        let arena = Arena::new(arena_bytes as usize)?;
        // Only a pool of its own keeps the work off the heaps of the other threads.
        let pool = (threads < rayon::current_num_threads()).then(|| Pool::with_exactly(threads)).transpose()?;
        let (backend, monitor) = (options.kernel.backend()?, options.monitor);
        let mut reached = positions.start;
        for (first_branch, own) in parts {
            let run = || part::run(&self.transition(first_branch), 1, &arena, backend, monitor);
            let weights = match pool.as_ref().map_or_else(run, |pool| pool.install(run))? {
                // One thread keeps the fewest blocks alive, so it may still fit.
                None if threads > 1 => Pool::with_exactly(1)?.install(run)?,
                weights => weights,
            };
            let weights = weights.ok_or_else(|| {
                Error::OutOfReach(format!(
                    "counting {self} with the transfer matrix has outgrown its estimate, and {limit}"
                ))
            })?;
            let end = own.end.min(positions.end);
            take(end - std::mem::replace(&mut reached, end), &self.tally_of(weights)?)?;
        }
        take(positions.end - reached, &Tally::new(self.by(), self.crossings))
    }

    fn transition(self, first_branch: Option<usize>) -> Transition {
        let Self { subject, crossings } = self;
        let automaton = Automaton::new(LowerArches {
            crossings,
            first_branch,
            marks_a_short_arch: subject == TransferSubject::Open,
        });
        Transition {
            crossings,
            automaton,
            accumulator: self.accumulator(),
            allows_loops: subject == TransferSubject::Systems,
        }
    }

    /// Turns the weights of one part into its counts. A part holds all the rotations of its meanders, so each division is
    /// exact, and a remainder shows a fault.
    fn tally_of(self, weights: Vec<(usize, u128)>) -> Result<Tally> {
        let mut rows = BTreeMap::<Vec<u64>, u128>::new();
        // A marked short arch is at each of the places round the circle equally often.
        let mut divisor = if self.subject == TransferSubject::Open { self.crossings as u128 } else { 1 };
        for (value, weight) in weights.into_iter().filter(|&(_, weight)| weight > 0) {
            let mut values = vec![value];
            if let RotationRule::Reflects(less) = self.rotation() {
                values.push(self.crossings - less - value);
                divisor = 2;
            }
            for value in values {
                let sum = rows.entry(vec![value as u64; self.by().len()]).or_default();
                *sum = sum.checked_add(weight).ok_or_else(Error::overflow)?;
            }
        }
        if rows.values().any(|sum| sum % divisor != 0) {
            return Err(Error::Internal(format!("a part of the count of {self} is no multiple of {divisor}")));
        }
        rows.values_mut().for_each(|sum| *sum /= divisor);
        Ok(Tally::of_rows(self.by(), self.crossings, &rows))
    }
}

impl fmt::Display for TransferProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.description().fmt(f)
    }
}
