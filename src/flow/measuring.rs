//! One value for each pile of any source.

use super::source::{Chunk, Demand, Source};
use crate::base::error::Result;
use crate::jobs::Options;
use crate::pile::MAX_ORDER;
use crate::statistics::{BLOCK, Condition, Conditions, Question, Sieve, Statistic, Subject};
use std::ops::ControlFlow;

/// Fills `values` with a statistic of each pile.
pub(super) fn measure(source: impl Source, statistic: Statistic, values: &mut [u64], options: &Options) -> Result<()> {
    let of_large = |pile: Option<Subject>| statistic.of_subject(&pile.expect("there are no conditions"));
    each_block(source, &[statistic], &[], values, options, of_large, |sieve, values| {
        let mut block = [0; BLOCK];
        sieve.columns.measure(statistic, &mut block);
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
    each_block(
        source,
        &[],
        conditions,
        verdicts,
        options,
        |pile| pile.is_some(),
        |sieve, verdicts| {
            for (verdict, passes) in verdicts.iter_mut().zip(sieve.verdicts()) {
                *verdict = passes == 1;
            }
        },
    )
}

/// Loads each block of piles into a sieve, and has `find` fill their share of `values`, which has one for each pile.
/// A large pile goes to `of_large` instead, if it meets the conditions.
fn each_block<V: Send>(
    mut source: impl Source,
    by: &[Statistic],
    conditions: &[Condition],
    mut values: &mut [V],
    options: &Options,
    of_large: impl Fn(Option<Subject>) -> V + Sync,
    find: impl Fn(&mut Sieve, &mut [V]) + Sync,
) -> Result<()> {
    let Some(n) = source.order(options)? else { return Ok(()) };
    let kind = source.pedigree().kind();
    let question = Question::new(kind, n, by, Conditions::of(conditions, kind, n)?)?;
    let backend = options.kernel.backend()?;
    let claim = |piles: u64| values.split_off_mut(..piles as usize).expect("there is a value for each pile");
    let pedigree = source.pedigree();
    let start = || Ok((n <= MAX_ORDER).then(|| Sieve::new(question.conditions, kind, n, backend)));
    let work = |sieve: &mut Option<Box<Sieve>>, chunk: &mut dyn Chunk, share: &mut &mut [V], (): &mut ()| {
        let Some(sieve) = sieve else {
            return chunk.each_large(&mut |row| {
                let value = share.split_off_first_mut().expect("a chunk has as many piles as it claimed");
                *value = of_large(row.picked(pedigree, &question, options.monitor)?);
                Ok(())
            });
        };
        chunk.each_rows(&mut |rows| {
            rows.pass_on_fit(&question, |rows| {
                let values = share.split_off_mut(..rows.count).expect("a chunk has as many piles as it claimed");
                for (nth, values) in values.chunks_mut(BLOCK).enumerate() {
                    sieve.columns.load(&rows.stamps[nth * BLOCK * n..], values.len());
                    find(sieve, values);
                }
                Ok(())
            })
        })
    };
    source.run(Demand::Rows, options, claim, start, work, |(), _| Ok(ControlFlow::Continue(())))
}
