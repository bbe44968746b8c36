//! Buffers with an entry for each pile of any source: its stamps, a statistic, its rank, or whether it passes a test.

use super::ranks::RankFinder;
use super::source::{Chunk, Consumer, Source};
use super::table::{TableColumn, ValueColumns};
use crate::base::error::{Error, Result};
use crate::base::sys::Mutex;
use crate::jobs::Options;
use crate::pile::{Arches, Kind, MAX_ORDER};
use crate::statistics::{BLOCK, Condition, ConditionFilter, MeasuredPile, Statistic};
use std::io::Write;

/// Gives each chunk its share of a buffer. The length that the source reports for a chunk must be its number of piles.
struct Filling<'a, V, S> {
    unclaimed: Mutex<&'a mut [V]>,
    values_per_pile: usize,
    new_state: &'a (dyn Fn() -> S + Sync),
    fill_share: &'a FillShare<'a, V, S>,
}

type FillShare<'a, V, S> = dyn Fn(&mut S, &mut dyn Chunk, &mut [V]) -> Result<()> + Sync + 'a;

impl<'a, V: Send, S: Send> Consumer for Filling<'a, V, S> {
    type State = S;
    type Claim = &'a mut [V];
    type Output = ();
    type Sink = ();

    fn start(&self) -> Result<S> {
        Ok((self.new_state)())
    }

    fn claim(&self, piles: u64) -> &'a mut [V] {
        let values = piles as usize * self.values_per_pile;
        self.unclaimed.lock().split_off_mut(..values).expect("the source was cut to fit the buffer")
    }

    fn work(&self, state: &mut S, chunk: &mut dyn Chunk, share: &mut &'a mut [V], (): &mut ()) -> Result<()> {
        (self.fill_share)(state, chunk, share)
    }
}

/// Copies the piles into a buffer that is large enough for all, at one byte per stamp, and returns their number.
pub(crate) fn fill(mut source: impl Source, buffer: &mut [u8], options: &Options) -> Result<u64> {
    let Some(n) = source.order(options)? else { return Ok(0) };
    let capacity = buffer.len();
    let fill_share = &|(): &mut (), chunk: &mut dyn Chunk, mut share: &mut [u8]| {
        chunk.each_rows(&mut |rows| share.write_all(rows.as_bytes()).map_err(Error::Output))
    };
    let filling = Filling { unclaimed: Mutex::new(buffer), values_per_pile: n, new_state: &|| (), fill_share };
    source.run(&filling, &mut (), options)?;
    let left = filling.unclaimed.lock().len();
    Ok(((capacity - left) / n) as u64)
}

/// Runs a source only for the checks that it makes on its chunks, such as those of a file's checksums.
pub(crate) fn drain(source: impl Source, options: &Options) -> Result<()> {
    let unclaimed = Mutex::new(&mut [(); 0][..]);
    source.run(
        &Filling { unclaimed, values_per_pile: 0, new_state: &|| (), fill_share: &|_, _, _| Ok(()) },
        &mut (),
        options,
    )
}

/// Fills `values` with a statistic of each pile.
pub(super) fn measure(source: impl Source, statistic: Statistic, values: &mut [u64], options: &Options) -> Result<()> {
    let of_large = |pile: Option<MeasuredPile>| statistic.of_subject(&pile.expect("there are no conditions"));
    each_block(source, &[statistic], &[], values, options, of_large, |condition_filter, values| {
        let mut block = [0; BLOCK];
        condition_filter.columns.measure(statistic, &mut block);
        values.copy_from_slice(&block[..values.len()]);
    })
}

/// Fills `verdicts` with whether each pile meets some conditions.
pub(super) fn judge(
    source: impl Source,
    conditions: &[Condition],
    verdicts: &mut [bool],
    options: &Options,
) -> Result<()> {
    let of_large = |pile: Option<MeasuredPile>| pile.is_some();
    each_block(source, &[], conditions, verdicts, options, of_large, |condition_filter, verdicts| {
        let found = condition_filter.verdicts(verdicts.len());
        for (verdict, passes) in verdicts.iter_mut().zip(found) {
            *verdict = passes == 1;
        }
    })
}

/// Fills `verdicts` with whether each pile is of a kind.
pub(super) fn test_kind(mut source: impl Source, kind: Kind, verdicts: &mut [bool], options: &Options) -> Result<()> {
    let Some(n) = source.order(options)? else { return Ok(()) };
    let fill_share = &|(): &mut (), chunk: &mut dyn Chunk, share: &mut [bool]| {
        let mut verdicts = share.iter_mut();
        let mut add = |verdict| *verdicts.next().expect("a chunk has as many piles as it claimed") = verdict;
        if n > MAX_ORDER {
            return chunk.each_large(&mut |row| {
                add(row.pile.is(kind));
                Ok(())
            });
        }
        chunk.each_rows(&mut |rows| {
            rows.as_bytes().chunks_exact(n).for_each(|row| add(Arches::of(row).are(kind)));
            Ok(())
        })
    };
    let filling = Filling { unclaimed: Mutex::new(verdicts), values_per_pile: 1, new_state: &|| (), fill_share };
    source.run(&filling, &mut (), options)
}

/// Fills `ranks` with each pile's value in a column of ranks.
pub(super) fn rank(mut source: impl Source, column: TableColumn, ranks: &mut [u128], options: &Options) -> Result<()> {
    let Some(n) = source.order(options)? else { return Ok(()) };
    let columns = ValueColumns::new(&[column], b'\t')?;
    let finder = RankFinder::new(&columns, source.kind_knowledge().kind(), n, None, options)?;
    let finder = finder.ok_or_else(|| Error::Invalid(format!("{column} is not a column of ranks")))?;
    let fill_share = &|found: &mut Vec<u128>, chunk: &mut dyn Chunk, share: &mut [u128]| {
        found.clear();
        chunk.each_rows(&mut |rows| finder.find(rows, &mut 0, found, options))?;
        share.copy_from_slice(found);
        Ok(())
    };
    let filling = Filling { unclaimed: Mutex::new(ranks), values_per_pile: 1, new_state: &Vec::new, fill_share };
    source.run(&filling, &mut (), options)
}

/// Loads each block of piles into a `ConditionFilter`, and calls `find` to fill the block's entries of `values`. For a
/// large pile it calls `of_large` instead, with None if the pile fails the conditions.
fn each_block<V: Send>(
    mut source: impl Source,
    by: &[Statistic],
    conditions: &[Condition],
    values: &mut [V],
    options: &Options,
    of_large: impl Fn(Option<MeasuredPile>) -> V + Sync,
    find: impl Fn(&mut ConditionFilter, &mut [V]) + Sync,
) -> Result<()> {
    let Some(n) = source.order(options)? else { return Ok(()) };
    let kind = source.kind_knowledge().kind();
    let question = source.kind_knowledge().question(n, by, conditions)?;
    let backend = options.kernel.backend()?;
    let kind_knowledge = source.kind_knowledge();
    let new_state = &|| (n <= MAX_ORDER).then(|| ConditionFilter::new(question.conditions, kind, n, backend));
    let fill_share =
        &|condition_filter: &mut Option<Box<ConditionFilter>>, chunk: &mut dyn Chunk, mut share: &mut [V]| {
            let Some(condition_filter) = condition_filter else {
                return chunk.each_large(&mut |row| {
                    let value = share.split_off_first_mut().expect("a chunk has as many piles as it claimed");
                    *value = of_large(row.checked_and_filtered(kind_knowledge, &question, options.monitor)?);
                    Ok(())
                });
            };
            chunk.each_rows(&mut |rows| {
                rows.visit_while_defined(&question, |rows| {
                    let values = share.split_off_mut(..rows.count).expect("a chunk has as many piles as it claimed");
                    for (nth, values) in values.chunks_mut(BLOCK).enumerate() {
                        condition_filter.columns.load(&rows.stamps[nth * BLOCK * n..], values.len());
                        find(condition_filter, values);
                    }
                    Ok(())
                })
            })
        };
    source.run(&Filling { unclaimed: Mutex::new(values), values_per_pile: 1, new_state, fill_share }, &mut (), options)
}
