//! Rank, unrank and sample.

use crate::support::*;
use stampfold::{Encoding, Error, Kind, Options, Pile, Ranker};
use std::collections::HashMap;

#[test]
fn rank_and_unrank_agree_with_the_whole_listing() {
    for (kind, n) in RANKED_KINDS.into_iter().flat_map(|kind| (1..=10).map(move |n| (kind, n))) {
        let mut ranker = Ranker::new(kind, n).unwrap();
        for (rank, pile) in (0..).zip(listing(kind, n, None).piles().unwrap()) {
            assert_eq!((ranker.unrank(rank).unwrap(), ranker.rank(&pile).unwrap()), (pile, rank));
        }
        let total = ranker.total();
        for past in [total, total + 1, u128::MAX] {
            assert!(matches!(ranker.unrank(past), Err(Error::OutOfRange { len, .. }) if len == total));
        }
    }
}

#[test]
fn the_known_ranks() {
    let scratch = Scratch::new();
    let meanders = table("meander-ranks.tsv").into_iter().map(|row| [vec!["meanders".into()], row].concat());
    for row in table("ranks.tsv").into_iter().chain(meanders) {
        assert_eq!(scratch.ok(&format!("unrank {} {} {}", row[0], row[1], row[2])).trim(), row[3]);
        assert_eq!(scratch.feed(&format!("rank {}", row[0]), &row[3]).stdout.trim(), row[2]);
    }
}

#[test]
fn ranks_pass_64_bits() {
    let mut ranker = Ranker::new(Kind::Foldings, 39).unwrap();
    let total = ranker.total();
    assert!(total == published(1)[38] && total > u64::MAX.into());
    assert_eq!(*ranker.unrank(total - 1).unwrap(), [vec![2, 1], (3..=39).collect()].concat());
    for rank in [u64::MAX.into(), 1 << 64, total / 7 * 6] {
        let pile = ranker.unrank(rank).unwrap();
        assert_eq!(ranker.rank(&pile).unwrap(), rank);
    }
}

#[test]
fn a_walk_from_the_middle_of_a_large_order_meets_unrank() {
    let mut ranker = Ranker::new(Kind::SemiMeanders, 31).unwrap();
    let start = 70_000_000_000_000;
    let piles = listing(Kind::SemiMeanders, 31, None).starting_at(start).unwrap().piles().unwrap();
    for (rank, pile) in (start..).zip(piles).step_by(99_991).take(20) {
        assert_eq!(ranker.unrank(rank).unwrap(), pile);
    }
}

#[test]
fn samples_are_uniform() {
    for kind in RANKED_KINDS {
        let mut ranker = Ranker::new(kind, 7).unwrap();
        let mut seen = HashMap::<Pile, f64>::new();
        let total = ranker.total() as usize;
        ranker.samples(11).take(200 * total).for_each(|pile| *seen.entry(pile).or_default() += 1.0);
        assert!(seen.len() == total && seen.keys().all(|pile| pile.is(kind)));
        let chi_squared: f64 = seen.values().map(|count| (count - 200.0).powi(2) / 200.0).sum();
        let freedom = (total - 1) as f64;
        assert!((chi_squared - freedom).abs() < 4.0 * (2.0 * freedom).sqrt(), "{kind}: {chi_squared}");
    }
}

/// A sample that reaches a tight forest early leaves the table. The ranks show whether such piles get their share.
#[test]
#[ignore = "slow"]
fn large_samples_of_large_orders_are_uniform() {
    const BINS: usize = 200;
    const EACH: usize = 100;
    for (kind, n) in [(Kind::SemiMeanders, 25), (Kind::Meanders, 28), (Kind::Meanders, 31)] {
        let ranker = Ranker::new(kind, n).unwrap().fill(&Options::default()).unwrap();
        let mut stamps = Vec::new();
        ranker.write_samples(26, (BINS * EACH) as u64, Encoding::Bytes, &mut stamps, &Options::default()).unwrap();
        let mut bins = [0.0f64; BINS];
        for pile in stamps.chunks(n) {
            let rank = ranker.rank(&Pile::new(pile).unwrap()).unwrap();
            bins[(rank * BINS as u128 / ranker.total()) as usize] += 1.0;
        }
        let chi_squared: f64 = bins.iter().map(|count| (count - EACH as f64).powi(2) / EACH as f64).sum();
        let freedom = (BINS - 1) as f64;
        assert!((chi_squared - freedom).abs() < 4.0 * (2.0 * freedom).sqrt(), "{kind} {n}: {chi_squared}");
    }
}

/// The digests are those of the first release's output.
#[test]
fn large_samples_are_those_of_the_first_release() {
    for row in table("sample-digests.tsv") {
        let text = Scratch::new().ok(&format!("sample {} {} --count {} --seed {}", row[0], row[1], row[2], row[3]));
        assert_eq!(sha256(text.as_bytes()), row[4], "{row:?}");
    }
}

#[test]
fn a_seed_fixes_the_samples() {
    let scratch = Scratch::new();
    let unseeded = scratch.feed("sample foldings 20 --count 5,000 --quiet", "");
    let seed = unseeded.stderr.strip_prefix("seed: ").unwrap();
    assert_eq!(unseeded.stdout.lines().count(), 5000);
    for threads in [1, 3] {
        assert_eq!(
            scratch.ok(&format!("sample foldings 20 --count 5000 --seed {seed} --threads {threads}")),
            unseeded.stdout
        );
    }
}

#[test]
fn what_is_out_of_range_or_reach_is_refused() {
    let scratch = Scratch::new();
    scratch.refused("unrank foldings 5 0 50", "50 is out of range: there are 50 piles");
    scratch.refused("list foldings 5 --from 50", "out of range");
    scratch.refused("generate foldings 5 --from 50 -o x.fold", "out of range");
    for ranks in ["1,2", "1234,567", "0,001", ",123", "1_0,123", "1234,567e3"] {
        scratch.refused(&format!("unrank foldings 32 {ranks}"), "groups of three");
    }
    scratch.refused("sample meanders 239", "random access goes from 1 to 46");
    scratch.refused("unrank foldings 5 -1", "whole number");
    scratch.refused("unrank foldings 5 340282366920938463463374607431768211456", "too large");
    for command in ["unrank foldings 47 0", "sample foldings 64", "list foldings 50 --from 1_000_000_000_000"] {
        assert!(scratch.refused(command, "stops at n = 46").contains("of memory"));
    }
    assert_eq!(scratch.names(""), [""; 0]);
}

#[test]
fn many_ranks_at_once_give_what_each_does_alone() {
    // At order 40 the ranks are near the start, so each thread fills a little table of its own.
    for (kind, n, end) in
        [(Kind::Foldings, 20, 2_050_228_360), (Kind::ClosedMeanders, 18, 933_458), (Kind::SemiMeanders, 40, 1 << 30)]
    {
        let ranks: Vec<u128> = (0..700).map(|nth| nth * 2_654_435_761 % end).chain([end - 1]).collect();
        let mut ranker = Ranker::new(kind, n).unwrap();
        let expected: Vec<Pile> = ranks.iter().map(|&rank| ranker.unrank(rank).unwrap()).collect();
        let options = Options::default();
        assert_eq!(with_threads(7, || ranker.unrank_all(&ranks, &Options::default())).unwrap(), expected);
        if n < 40 {
            let shared = Ranker::new(kind, n).unwrap().fill(&options).unwrap();
            assert_eq!(shared.rank_all(&expected, &options).unwrap(), ranks);
            let past_the_end = shared.unrank_all(&[&ranks[..], &[end + 1, end]].concat(), &options);
            assert!(past_the_end.unwrap_err().to_string().contains(&(end + 1).to_string()));
        }
    }
}
