//! Samples that meet conditions or are distinct.

use crate::support::Scratch;
use std::collections::{HashMap, HashSet};

/// The selected samples must be the plain sequence for the seed, without the rejected ones.
#[test]
fn selected_samples_are_the_plain_ones_without_the_rejected() {
    let scratch = Scratch::new();
    // The requests cover the exact count and the trial, each sampler, large piles, and piles that are all drawn.
    for (piles, condition, count, draws, notation) in [
        ("foldings 9", "descents<=3", 700, 20_000, ""),
        ("foldings 8", "avoids=231,312", 54, 20_000, ""),
        ("semi-meanders 24", "first<=2", 200, 20_000, ""),
        ("closed-meanders 12", "width<=8", 100, 5_000, "--closed"),
        ("foldings 6 --method chain", "first=1", 20, 2_000, ""),
        ("meanders 70 --method chain --sweeps 3", "first<last", 10, 100, ""),
        ("meandric-systems 8", "loops=2", 80, 5_000, "--arches --format arches"),
        ("meandric-systems 100", "largest-loop>50", 30, 2_000, "--arches --format arches"),
    ] {
        let plain = scratch.ok(&format!("sample {piles} --seed 5 --count {draws}"));
        let matching = scratch.feed(&format!("cat - {notation} --where {condition}"), &plain).stdout;
        assert!(matching.len() < plain.len(), "{piles}");
        for (flags, from, is_distinct) in [
            (format!("--where {condition}"), &matching, false),
            (format!("--where {condition} --distinct"), &matching, true),
            ("--distinct".into(), &plain, true),
        ] {
            let mut seen = HashSet::new();
            let expected = Vec::from_iter(from.lines().filter(|line| !is_distinct || seen.insert(*line)).take(count));
            assert_eq!(expected.len(), count, "{piles} {flags}");
            for threads in [1, 7] {
                let found = scratch.ok(&format!("sample {piles} --seed 5 --count {count} {flags} --threads {threads}"));
                assert_eq!(Vec::from_iter(found.lines()), expected, "{piles} {flags}");
            }
        }
    }
}

#[test]
fn selection_works_with_every_output() {
    let scratch = Scratch::new();
    let request = "sample foldings 9 --seed 2 --count 1500 --distinct --where first<last --threads 6";
    let text = scratch.ok(request);
    scratch.ok(&format!("{request} -o a.npy"));
    scratch.ok(&format!("{request} -o a.csv --with rank,creases"));
    scratch.ok(&format!("{request} -o a.txt --inverse"));
    for input in ["a.npy", "a.csv", "a.txt --inverse"] {
        assert_eq!(scratch.ok(&format!("cat {input}")), text, "{input}");
    }
    assert_eq!(scratch.ok(&format!("{request} --format bytes")), scratch.ok("cat a.npy --format bytes"));
    assert_eq!(scratch.ok("sample foldings 9 --seed 2 --count 0 --distinct --where first=1"), "");
}

#[test]
fn samples_with_a_condition_are_uniform() {
    let text = Scratch::new().ok("sample foldings 8 --where avoids=231,312 --count 10800 --seed 1");
    let mut counts = HashMap::<_, f64>::new();
    text.lines().for_each(|line| *counts.entry(line).or_default() += 1.0);
    let chi_squared: f64 = counts.values().map(|count| (count - 200.0).powi(2) / 200.0).sum();
    // With 53 degrees of freedom, the statistic passes 100 once in ten thousand times.
    assert!(counts.len() == 54 && chi_squared < 100.0, "{chi_squared}");
}

#[test]
fn hopeless_requests_are_refused_before_anything_is_written() {
    let scratch = Scratch::new();
    for (request, cause) in [
        ("foldings 5 --distinct --count 51", "the number of foldings 5 is only 50"),
        ("foldings 5 --distinct --count 1e15", "the number of foldings 5 is only 50"),
        ("foldings 5 --distinct --count 51 --method chain -o a.npy", "is only 50"),
        ("foldings 8 --distinct --count 55 --where avoids=231,312", "where avoids=231,312 is only 54"),
        ("foldings 16 --distinct --count 400000 --where first=1 --where last=2", "last=2 is only"),
        ("meandric-systems 6 --distinct --count 13 --where loops=2", "is only 12"),
        ("foldings 30 --distinct --count 1e13", "distinct takes about"),
        ("foldings 8 --where first=last", "there is nothing to sample"),
        ("foldings 16 --where descents=0", "`stampfold list --any-order` finds"),
        ("foldings 14 --where descents<=1 --count 1e6", "about 1 in"),
        ("meandric-systems 2000 --where loops=1", "none of 16777 random draws"),
        ("meandric-systems 8 --where width=1", "they have loops and largest-loop"),
        ("foldings 46 --where winding=1", "foldings have no winding"),
    ] {
        scratch.refused(&format!("sample {request} --seed 1"), cause);
    }
}
