//! Writes and tallies the systems of a chunk.
//!
//! Every statistic of a system follows from its `Loops`, and a chunk of small systems has few different ones. So the
//! conditions and values are computed once for each.

use super::form::{EncodedPiles, Form};
use super::source::Chunk;
use crate::base::error::Result;
use crate::pile::{LoopCounter, Loops};
use crate::statistics::{CountRow, Question};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// Appends a line for each system that meets the conditions.
pub(super) fn write(chunk: &mut dyn Chunk, question: &Question, form: &Form, piece: &mut EncodedPiles) -> Result<()> {
    let mut counter = LoopCounter::default();
    // For each `Loops`, the text that follows the two words, or None if the conditions fail.
    let mut endings = FxHashMap::<Loops, Option<Vec<u8>>>::default();
    let needs_loops = question.has_columns() || !question.system_conditions.is_empty();
    piece.reset(0)?;
    chunk.each_system(&mut |words| {
        let loops = if needs_loops { counter.loops_of(words) } else { Loops::default() };
        let ending = match endings.entry(loops) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(question.admits_system(loops)?.then(|| {
                let mut ending = vec![b'\n'];
                form.value_columns.add_values(
                    loops.crossings,
                    None,
                    |statistic| statistic.of_loops(loops),
                    &mut ending,
                );
                ending
            })),
        };
        if let Some(ending) = ending {
            piece.records.push(words);
            piece.records.push(ending);
            piece.piles += 1;
        }
        Ok(())
    })
}

/// Appends the rows of the systems that meet the conditions.
pub(super) fn tally(chunk: &mut dyn Chunk, question: &Question, rows: &mut Vec<CountRow>) -> Result<()> {
    let mut counter = LoopCounter::default();
    let mut counts = FxHashMap::<Loops, u64>::default();
    chunk.each_system(&mut |words| {
        *counts.entry(counter.loops_of(words)).or_default() += 1;
        Ok(())
    })?;
    for (loops, systems) in counts {
        if question.admits_system(loops)? {
            rows.push(question.row_of(|statistic| statistic.of_loops(loops), systems));
        }
    }
    Ok(())
}
