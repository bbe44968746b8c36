//! Reads arches as systems, which may have any number of loops.

use super::{Items, PileReader};
use crate::base::error::{Error, Result};
use crate::jobs::Options;
use crate::pile::{System, SystemKind};
use crate::statistics::{Condition, Conditions, Question, Statistic, Tally};
use std::collections::BTreeMap;

impl PileReader<'_> {
    /// Whether the reader reads arches, and all the statistics and conditions are defined for systems.
    pub(super) fn is_asked_about_systems(&self, by: &[Statistic], conditions: &[Condition]) -> bool {
        matches!(self.source, Items::Arches(..))
            && !(by.is_empty() && conditions.is_empty())
            && by.iter().all(|statistic| statistic.is_of_systems())
            && conditions.iter().all(|condition| condition.is_of_systems())
    }

    pub(super) fn tally_systems(self, by: &[Statistic], conditions: &[Condition], options: &Options) -> Result<Tally> {
        let mut reader = self.with_large_piles();
        // The crossings of the last system, and the conditions for that many.
        let mut last: Option<(usize, Conditions)> = None;
        let mut most_crossings = 0;
        let mut has_warned = false;
        let mut rows = BTreeMap::<Vec<u64>, u128>::new();
        let mut add = |loops: &[usize], is_in_a_table: bool, place: &dyn Fn() -> String| {
            let crossings = loops.iter().sum();
            if let Some((n, _)) = last.take_if(|(n, _)| *n != crossings) {
                // In bare text, another size is often a line that was cut short. Rows of a table are known to be whole.
                if !is_in_a_table {
                    let cause = format!("a tally is of one order, and the systems before this have {n} crossings");
                    return Err(Error::BadInput { place: place(), cause, hints: Vec::new() });
                }
                if !std::mem::replace(&mut has_warned, true) {
                    options
                        .monitor
                        .warn(&format!("{}: this tally mixes systems of {n} and {crossings} crossings", place()));
                }
            }
            if last.is_none() {
                let question = Question::new(None, crossings, by, Conditions::of(conditions, None, crossings)?)?;
                last = Some((crossings, question.conditions));
                most_crossings = most_crossings.max(crossings);
            }
            let (_, rules) = last.as_ref().expect("it has just been set");
            if rules.iter().all(|rule| rule.holds_by(|statistic| statistic.of_loops(loops))) {
                *rows.entry(by.iter().map(|statistic| statistic.of_loops(loops)).collect()).or_default() += 1;
            }
            options.monitor.advance(1);
            options.monitor.check()
        };

        options.monitor.begin("reading", None, "systems");
        while let Some(block) = reader.next() {
            let block = match block {
                Err(Error::BadInput { .. }) if reader.is_empty => break,
                block => block?,
            };
            let is_in_a_table = matches!(&reader.source, Items::Arches(lines, _) if lines.is_a_table);
            if let Some(n) = block.order() {
                (0..block.len()).try_for_each(|nth| add(&[n], is_in_a_table, &|| block.place(nth)))?;
            }
            match (block.system().map(System::loops), &block.fault) {
                (Some(loops), Some((place, _))) => add(&loops, is_in_a_table, &|| place.clone())?,
                _ => block.fault().map_or(Ok(()), Err)?,
            }
        }
        Condition::range_warning(conditions, most_crossings, Some(SystemKind::Meandric))
            .inspect(|warning| options.monitor.warn(warning));
        Ok(Tally::of_rows(by.to_vec(), most_crossings, &rows))
    }

    /// Returns all the systems, or the first fault. Piles must be closed meanders, and become systems of one loop.
    pub fn into_systems(self) -> Result<Vec<System>> {
        let mut systems = Vec::new();
        for block in self.with_large_piles() {
            let mut block = block?;
            let piles = block.piles.iter().map(|&pile| pile.into()).chain(block.large_piles.drain(..));
            for pile in piles {
                systems.push(System::of_meander(&pile)?);
            }
            match block.system.take() {
                Some(system) => systems.push(system),
                None => block.fault().map_or(Ok(()), Err)?,
            }
        }
        Ok(systems)
    }
}
