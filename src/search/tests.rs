//! Compares the search with a plain filter, on every back end and with jobs of several sizes.

use super::*;
use crate::base::monitor::Unwatched;
use crate::base::simd::{Backend, Kernel};
use crate::forest::Sizer;
use crate::pile::{Family, Kind};
use crate::statistics::{Condition, Conditions};
use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use std::convert::Infallible;
use std::sync::Arc;

/// Returns a random condition. Most take their values from `pile`, so that they keep some piles but not all.
fn random_condition(family: Family, pile: &[u8], random: &mut ChaCha8Rng) -> Option<Condition> {
    let mut below = |bound: usize| random.next_u32() as usize % bound;
    let n = family.n;
    let names =
        ["first", "last", "descents", "inversions", "mountains", "short-arches", "width", "total-width", "winding"];
    let more =
        ["peaks", "major-index", "morse-height", "morse-depth", "inverse:descents", "inverse:width", "inverse:first"];
    let mut name = || match below(16) {
        nth @ 0..9 => names[nth].to_owned(),
        12.. => more[below(more.len())].to_owned(),
        nth => format!("{}:{}{}", ["place", "place", "stamp"][nth - 9], ["", "-"][below(2)], 1 + below(n)),
    };
    let [left, right] = [name(), name()];
    let sign = ["=", "!=", "<", "<=", ">", ">="][below(6)];
    let value = |name: &str| {
        let statistic: crate::Statistic = name.parse().unwrap();
        let pile = crate::Pile::trusted(pile);
        if family.kind.is_closed() { statistic.of_closed(&pile) } else { statistic.of(&pile) }.ok()
    };
    let text = match below(8) {
        0 => format!("{left}{sign}{right}"),
        1 | 2 => {
            let word = "creases".parse::<crate::Statistic>().unwrap().word(value("creases")?, n)?;
            let word: String = word.chars().map(|letter| if below(3) > 0 { '?' } else { letter }).collect();
            format!("creases{}{word}", ["=", "=", "!="][below(3)])
        }
        3 => format!(
            "{}={}",
            ["avoids", "avoids", "contains"][below(3)],
            ["1", "12", "21", "123", "231", "312", "132", "2413", "1432", "4321", "25314", "231,312"][below(12)]
        ),
        _ => format!("{left}{sign}{}", value(&left)?),
    };
    text.parse().ok()
}

/// Searches a range in jobs of a few nodes each, and returns the number of jobs.
fn search(searcher: &mut Searcher, tree_range: TreeRange, most_nodes: u64, rows: &mut Vec<u8>) -> usize {
    searcher.start(tree_range, most_nodes, u64::MAX);
    while searcher.next_piles(true, &Unwatched).unwrap().is_some() {
        rows.extend(&*searcher.rows);
    }
    let Remainder::Ranges(tree_ranges) = searcher.rest() else { panic!("so small a tree needs no table") };
    1 + tree_ranges.into_iter().map(|tree_range| search(searcher, tree_range, most_nodes, rows)).sum::<usize>()
}

#[test]
fn a_search_finds_what_the_filter_keeps() {
    let backends: Vec<Backend> = Kernel::ALL.iter().filter_map(|kernel| kernel.backend().ok()).collect();
    let mut random = ChaCha8Rng::seed_from_u64(29);
    let [mut partly_kept, mut jobs] = [0; 2];
    for family in (1..=13).flat_map(Family::all).filter(|family| family.n <= 10 || family.has_meander_steps()) {
        let mut all = Vec::new();
        let Ok(()) = crate::paper::gen_r(family, &[], 0, |pile| {
            all.push(pile.to_vec());
            Ok::<_, Infallible>(())
        });
        for case in 0..24 {
            let mut conditions = Conditions::NONE;
            let mut any_pile = || random.next_u32() as usize % all.len();
            let [model, first, last] = [any_pile(), any_pile(), any_pile()];
            for _ in 0..case % 4 {
                let condition = random_condition(family, &all[model], &mut random);
                conditions =
                    condition.and_then(|it| conditions.and(it, Some(family.kind), family.n).ok()).unwrap_or(conditions);
            }
            let kept = |piles: &[Vec<u8>]| -> Vec<Vec<u8>> {
                piles
                    .iter()
                    .filter(|pile| family.keeps(pile) && conditions.hold(Some(family.kind), pile))
                    .cloned()
                    .collect()
            };
            let mut expected = kept(&all);
            partly_kept += usize::from((1..all.len()).contains(&expected.len()));

            let backend = backends[case % backends.len()];
            let query = Arc::new(SearchQuery::new(family, conditions));
            let mut searcher = Searcher::new(query.clone(), backend);
            let most_nodes = [u64::MAX, 300, 40][case % 3];
            let mut forwards = Vec::new();
            jobs += search(&mut searcher, TreeRange::default(), most_nodes, &mut forwards);
            if case == 1 {
                let mut by_frontier = Vec::new();
                for path in frontier(&query, backend, &Unwatched).unwrap() {
                    search(&mut searcher, TreeRange::subtree(path), most_nodes, &mut by_frontier);
                }
                assert!(by_frontier == forwards, "{family}{conditions}");
            }

            searcher.keep_gray_order(Sizer::new(family, backend));
            let mut gray = Vec::new();
            search(&mut searcher, TreeRange::default(), most_nodes, &mut gray);
            assert!(gray == expected.concat(), "{family}{conditions}, in Gray order");

            let [first, last] = [first.min(last), first.max(last)];
            let tree_range = TreeRange {
                from: TreeRange::path_to(family, &all[first]),
                last: TreeRange::path_to(family, &all[last]),
            };
            gray.clear();
            search(&mut searcher, tree_range, most_nodes, &mut gray);
            assert!(gray == kept(&all[first..=last]).concat(), "{family}{conditions}, from {first} to {last}");

            let mut forwards: Vec<&[u8]> = forwards.chunks(family.n).collect();
            forwards.sort();
            expected.sort();
            assert!(forwards == expected, "{family}{conditions}");
        }
    }
    assert!(partly_kept > 1000 && jobs > 10_000, "{partly_kept} cases, {jobs} jobs");
}

/// Most of each tree lies under a few nodes. Uniform sampling misjudges the first case by a factor of 20.
#[test]
fn a_forecast_is_near_the_size_of_a_lopsided_search() {
    for (n, condition) in [(50, "descents<=2"), (26, "descents<=3"), (36, "inversions<=10")] {
        let family = Family::new(Kind::Foldings, n, None).unwrap();
        let conditions = Conditions::of(&[condition.parse().unwrap()], Some(family.kind), n).unwrap();
        let query = Arc::new(SearchQuery::new(family, conditions));
        let mut searcher = Searcher::new(query.clone(), Backend::best());
        searcher.start(TreeRange::default(), u64::MAX, u64::MAX);
        while searcher.next_piles(false, &Unwatched).unwrap().is_some() {}
        for population in [768, 4096] {
            let forecast = SearchForecast::of(&query, population, Backend::best(), &Unwatched).unwrap();
            let ratio = forecast.workload.nodes / searcher.nodes() as f64;
            assert!((0.5..2.0).contains(&ratio), "{family}{conditions}, with {population}: {ratio}");
        }
    }
}
