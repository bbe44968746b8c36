//! The Markov chain against exact samples, exact tallies and another program. src/chain/tests.rs has whole listings.

use crate::support::*;
use stampfold::{Chain, Error, Kind};

/// The mean and its standard error, for each statistic.
fn means(scratch: &Scratch, sample: &str, by: &str) -> Vec<(f64, f64)> {
    let closed = if sample.starts_with("closed") { "--closed" } else { "" };
    scratch.ok(&format!("sample {sample} --seed 1 -o piles.npy --force"));
    let json = scratch.ok(&format!("tally piles.npy {closed} --by {by} --summary --json"));
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    let number = |row: &serde_json::Value, name| row[name].as_f64().unwrap();
    json["rows"].as_array().unwrap().iter().map(|row| (number(row, "mean"), number(row, "standard_error"))).collect()
}

fn assert_alike((mean, error): (f64, f64), (other, other_error): (f64, f64), case: &str) {
    assert!(
        (mean - other).abs() < 4.0 * error.hypot(other_error),
        "{case}: {mean} ± {error}, not {other} ± {other_error}"
    );
}

fn check_against_exact_samples(n: usize, count: usize) {
    let scratch = Scratch::new();
    let by = "short-arches,total-width,peaks,exterior-below,morse-height,place:2";
    for piles in ["foldings", "semi-meanders", "meanders", "closed-meanders"].map(|kind| format!("{kind} {n}")) {
        let exact = means(&scratch, &format!("{piles} --count {}", 4 * count), by);
        let chained = means(&scratch, &format!("{piles} --count {count} --method chain"), by);
        for ((found, expected), name) in chained.into_iter().zip(exact).zip(by.split(',')) {
            assert_alike(found, expected, &format!("{name} of {piles}"));
        }
    }
}

#[test]
fn means_are_those_of_exact_samples() {
    check_against_exact_samples(20, 1000);
}

#[test]
#[ignore = "slow"]
fn means_at_order_40_are_those_of_exact_samples() {
    check_against_exact_samples(40, 10_000);
}

#[test]
#[ignore = "slow"]
fn the_windings_of_order_51_are_those_of_the_exact_row() {
    // Row 52 comes after 650 entries, and the first index is 2.
    let entries = include_str!("../../docs/terms/b400429.txt").lines().map(|line| line.split_once(' ').unwrap().1);
    let row: Vec<f64> = entries.skip(650).take(26).map(|entry| entry.parse().unwrap()).collect();
    let scratch = Scratch::new();
    scratch.ok("sample semi-meanders 51 --method chain --count 40000 --seed 1 -o piles.npy");
    let tally = scratch.ok("tally piles.npy --by winding");
    let found =
        |winding: usize| tally.lines().find_map(|line| line.strip_prefix(&format!("{winding}\t"))?.parse().ok());
    let expected = row
        .iter()
        .map(|entry| 40000.0 * entry / row.iter().sum::<f64>())
        .enumerate()
        .filter(|&(_, piles)| piles > 10.0);
    let terms: Vec<f64> =
        expected.map(|(nth, piles)| (found(2 * nth).unwrap_or(0.0) - piles).powi(2) / piles).collect();
    assert!(terms.len() >= 10 && terms.iter().sum::<f64>() < 3.0 * terms.len() as f64, "{terms:?}");
}

#[test]
#[ignore = "slow"]
fn large_means_are_those_of_another_program() {
    let scratch = Scratch::new();
    for rows in table("large-means.tsv").chunk_by(|one, other| one[..2] == other[..2]) {
        let by: Vec<&str> = rows.iter().map(|row| &*row[2]).collect();
        let count = 200_000 / rows[0][1].parse::<usize>().unwrap();
        let found =
            means(&scratch, &format!("{} {} --method chain --count {count}", rows[0][0], rows[0][1]), &by.join(","));
        for (found, row) in found.into_iter().zip(rows) {
            assert_alike(found, (row[3].parse().unwrap(), row[4].parse().unwrap()), &row.join(" "));
        }
    }
}

#[test]
fn a_seed_gives_the_same_piles_on_any_threads() {
    let scratch = Scratch::new();
    for (kind, n) in
        [("foldings", 9000), ("semi-meanders", 64), ("meanders", 65), ("meanders", 9000), ("closed-meanders", 200)]
    {
        let sample = format!("sample {kind} {n} --method chain --sweeps 3 --seed 4 --count");
        let outcome = scratch.feed(&format!("{sample} 9 --threads 1"), "");
        assert!(outcome.stderr.contains("nearly uniform"), "{}", outcome.stderr);
        assert!(scratch.ok(&format!("{sample} 12 --threads 16")).starts_with(&outcome.stdout));
        let piles: std::collections::HashSet<_> =
            outcome.stdout.lines().map(|line| stampfold::LargePile::parse_with(line, &[]).unwrap()).collect();
        assert!(piles.len() == 9 && piles.iter().all(|pile| pile.len() == n && pile.is(kind.parse().unwrap())));
    }
}

#[test]
fn a_chain_is_asked_for_by_name_and_can_be_stopped() {
    let scratch = Scratch::new();
    for (command, cause) in [
        ("sample foldings 47", "--method chain"),
        ("sample foldings 1000", "--method chain"),
        ("sample foldings 1000001 --method chain", "to 1000000"),
        ("sample foldings 9 --sweeps 5", "goes with --method chain"),
        ("sample foldings 9 --method chain --sweeps 0", "at least one sweep"),
        ("sample closed-meanders 1001 --method chain", "even number"),
        ("-q sample foldings 1e6 --method chain --seed 1 --format packed", "only for piles of up to 64 stamps"),
        ("-q sample foldings 1e6 --method chain --seed 1 --with creases", "creases is only for piles of up to 64"),
        ("-q sample foldings 1e6 --method chain --seed 1 -o a.fold", "write .npy or .txt"),
    ] {
        scratch.refused(command, cause);
    }
    let chain = Chain::new(Kind::Foldings, 1_000_000).unwrap();
    let stopped =
        chain.generate_samples(1, 4, scratch.path("a.npy"), &Default::default(), &StopAfter::new(50_000).options());
    assert!(matches!(stopped, Err(Error::Interrupted)) && scratch.names("").is_empty());
}
