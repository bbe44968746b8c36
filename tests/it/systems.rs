//! Systems: their rows by loops, and single ones.

use crate::support::*;
use stampfold::{Options, Output, Picture, PictureFormat, System, SystemKind, SystemSampler};
use std::collections::{BTreeMap, BTreeSet};

const CLOSED: &str = include_str!("../../docs/terms/b008828.txt");
const SEMI: &str = include_str!("../../docs/terms/b046726.txt");

/// Row r has r entries.
fn rows_of(b_file: &str) -> Vec<Vec<u128>> {
    let mut entries = (1..).zip(b_file.lines()).map(|(index, line): (usize, _)| {
        line.strip_prefix(&format!("{index} ")).expect("the indices count from 1").parse().unwrap()
    });
    let rows = (1..).map(|row| entries.by_ref().take(row).collect::<Vec<u128>>());
    rows.take_while(|row| !row.is_empty()).collect()
}

fn first_rows(b_file: &str, rows: usize) -> String {
    b_file.split_inclusive('\n').take(rows * (rows + 1) / 2).collect()
}

fn words(pairs: usize) -> Vec<String> {
    let mut words = Vec::from_iter((pairs == 0).then(String::new));
    for inside in 0..pairs {
        for first in self::words(inside) {
            words.extend(self::words(pairs - 1 - inside).iter().map(|rest| format!("({first}){rest}")));
        }
    }
    words
}

fn by_loops(systems: impl Iterator<Item = System>) -> String {
    let mut counts = BTreeMap::new();
    for system in systems {
        *counts.entry(system.loops().len()).or_insert(0) += 1;
    }
    counts.iter().fold("loops\tcount\n".into(), |text, (loops, count)| format!("{text}{loops}\t{count}\n"))
}

fn all_systems(crossings: usize) -> Vec<System> {
    let words = words(crossings / 2);
    words.iter().flat_map(|above| words.iter().map(|below| System::from_arches(above, below).unwrap())).collect()
}

#[test]
fn the_sweep_gives_what_visiting_every_system_does() {
    let scratch = Scratch::new();
    for pairs in 1..=6 {
        let all = all_systems(2 * pairs);
        assert_eq!(scratch.ok(&format!("count meandric-systems {}", 2 * pairs)), format!("{}\n", all.len()));
        assert_eq!(scratch.ok(&format!("tally meandric-systems {} --by loops", 2 * pairs)), by_loops(all.into_iter()));
    }
    // Opened out round its source, a semi-meander system is a closed one with a rainbow below.
    for crossings in 1..=10 {
        let rainbow = "(".repeat(crossings) + &")".repeat(crossings);
        let all = words(crossings);
        let systems = all.iter().map(|above| System::from_arches(above, &rainbow).unwrap());
        assert_eq!(scratch.ok(&format!("tally semi-meander-systems {crossings} --by loops")), by_loops(systems));
        assert_eq!(scratch.ok(&format!("count semi-meander-systems {crossings}")), format!("{}\n", all.len()));
    }
}

/// Pruning depends on the last row, so each is a different sweep.
#[test]
fn every_last_row_gives_the_shipped_rows() {
    let scratch = Scratch::new();
    for (sequence, shipped, most) in [("A008828", CLOSED, 14), ("A046726", SEMI, 29)] {
        for (last, kernel) in (1..=most).zip(kernels().collect::<Vec<_>>().into_iter().cycle()) {
            let found =
                scratch.ok(&format!("terms {sequence} --to {last} --kernel {kernel} --threads {}", 1 + last % 16));
            assert_eq!(found, first_rows(shipped, last));
        }
    }
}

#[test]
fn the_shipped_rows_start_as_published_and_pass_their_checks() {
    let catalan = |pairs: u128| (1..=pairs).fold(1, |before, k| before * (4 * k - 2) / (k + 1));
    let (closed, semi) = (rows_of(CLOSED), rows_of(SEMI));
    assert!(closed.len() >= 30 && semi.len() >= 52);

    // Of Andrew Howroyd's b-file in the OEIS.
    let published_checksum = "d0cfdbcf9912ba3f3c8c7de5892ff614d97389baeab2a1e3f1d7974236f8b583";
    assert_eq!(sha256(first_rows(CLOSED, 20).as_bytes()), published_checksum);
    for (row, entries) in (1..).zip(&closed) {
        assert_eq!((entries.len(), entries.iter().sum()), (row, catalan(row as u128).pow(2)));
        assert_eq!((entries[0], entries[row - 1]), (closed_meanders(row), catalan(row as u128)), "row {row}");
    }

    for (published, entries) in table("a046726.tsv").iter().zip(&semi) {
        assert_eq!(published[1..], Vec::from_iter(entries.iter().rev().map(u128::to_string)));
    }
    let a000682 = include_str!("../../docs/terms/b000682.txt");
    for (row, entries) in (1..).zip(&semi) {
        assert_eq!((entries.len(), entries.iter().sum()), (row, catalan(row as u128)));
        assert_eq!(a000682.lines().nth(row - 1).unwrap(), format!("{row} {}", entries[row - 1]));
    }
}

#[test]
fn shards_and_spills_give_the_same_rows() {
    let scratch = Scratch::new();
    for (sequence, kind, shipped, row, crossings) in
        [("A008828", "meandric-systems", CLOSED, 15, 30), ("A046726", "semi-meander-systems", SEMI, 30, 30)]
    {
        let terms = format!("terms {sequence} --to {row} --work-dir {kind} --method forest");
        scratch.ok(&format!("{terms} --shard 0/3"));
        scratch.ok(&format!("tally {kind} {crossings} --by loops --work-dir {kind} --method forest --shard 2/3"));
        let status = scratch.ok(&format!("status {kind} --verify"));
        assert!(status.contains("systems to 30 crossings") && status.contains("missing       shard 1"), "{status}");
        scratch.ok(&format!("{terms} --shard 1/3"));
        assert_eq!(scratch.ok(&format!("{terms} --memory 12M")), first_rows(shipped, row));
    }
}

#[test]
fn a_row_takes_conditions_ranges_and_a_summary() {
    let scratch = Scratch::new();
    assert_eq!(scratch.ok("count meandric-systems 3..8 --where loops=2"), "n\tcount\n4\t2\n6\t12\n8\t84\n");
    assert_eq!(scratch.ok("count meandric-systems 8 --where loops>4"), "0\n");
    assert_eq!(scratch.ok("tally semi-meander-systems 5 --by loops --where loops>=n-1"), "loops\tcount\n4\t4\n5\t1\n");
    assert!(scratch.ok("tally meandric-systems 6 --by loops --summary").contains("1.88"));
    assert_eq!(scratch.ok("count semi-meander-systems 64"), "368479169875816659479009042713546950\n");
    assert!(scratch.ok("terms A008828 --to 26 --work-dir layers --estimate").contains("large_layers"));
}

#[test]
fn samples_are_uniform_and_the_same_on_any_threads() {
    let scratch = Scratch::new();
    let command = "sample meandric-systems 8 --count 98000 --seed 1";
    let text = scratch.ok(&format!("{command} --threads 1"));
    assert_eq!(scratch.ok(&format!("{command} --threads 16")), text);
    let mut counts: BTreeMap<String, f64> = all_systems(8).iter().map(|system| (system.to_string(), 0.0)).collect();
    for line in text.lines() {
        *counts.get_mut(line).unwrap() += 1.0;
    }
    // With 195 degrees of freedom, it has a standard deviation of 20.
    let chi_square: f64 = counts.values().map(|count| (count - 500.0).powi(2) / 500.0).sum();
    assert!((135.0..265.0).contains(&chi_square), "{chi_square}");

    let sampler = SystemSampler::new(SystemKind::Meandric, 8).unwrap();
    assert_eq!(text.lines().nth(9000).unwrap(), sampler.sample(1, 9000).to_string());
    let mut bytes = Vec::new();
    sampler.send_samples(1, 100, &mut Output::to(&mut bytes), &Options::default()).unwrap();
    assert_eq!(bytes, text.as_bytes()[..1800]);
}

#[test]
fn a_system_of_a_million_crossings_is_drawn_and_read() {
    let scratch = Scratch::new();
    scratch.ok("sample meandric-systems 1e6 --seed 1 --with loops,largest-loop -o large.csv");
    let table = String::from_utf8(scratch.read("large.csv")).unwrap();
    let [_, loops, largest] = Vec::from_iter(table.lines().nth(1).unwrap().split(','))[..] else { panic!() };
    let tally = scratch.ok("tally large.csv --arches --by loops,largest-loop");
    assert_eq!(tally, format!("loops\tlargest-loop\tcount\n{loops}\t{largest}\t1\n"));
    // Féray and Thévenin proved that the loops are a constant share of the crossings.
    assert!((110_000..120_000).contains(&loops.parse::<u32>().unwrap()), "{loops}");
}

#[test]
fn arches_are_tallied_and_checked_with_any_number_of_loops() {
    let scratch = Scratch::new();
    scratch.write("all.txt", String::from_iter(all_systems(6).iter().map(|system| format!("{system}\n"))));
    assert_eq!(scratch.ok("tally all.txt --arches --by loops"), scratch.ok("tally meandric-systems 6 --by loops"));
    assert_eq!(
        scratch.ok("tally all.txt --arches --by largest-loop --where loops>1"),
        "largest-loop\tcount\n2\t5\n4\t12\n"
    );
    scratch.refused("tally all.txt --arches --by loops,width", "line 1: these arches make 3 loops");
    scratch.write("mixed.txt", "()() ()()\n() ()\n");
    scratch.refused("tally mixed.txt --arches --by loops", "line 2: the systems must be of one order");
    scratch.write("empty.txt", "");
    assert_eq!(scratch.ok("tally empty.txt --arches --by loops"), "loops\tcount\n");

    let checked = scratch.feed("check --arches", "(()) ()()\n()() ()()\n");
    assert_eq!(checked.stdout, "1 2 3 4: closed meander\n()() ()(): not a closed meander, but a system of 2 loops\n");
    assert!(checked.code == Some(1) && checked.stderr.contains("1 of 2; the first is at standard input, line 2"));
}

#[test]
fn each_loop_has_a_colour_in_every_format() {
    let system = System::from_arches("(())()()(())", "()()()()(())").unwrap();
    let picture = Picture::of_systems(std::slice::from_ref(&system)).unwrap().bare(true);
    let colours = |picture: &Picture| {
        let svg = picture.to_string();
        BTreeSet::from_iter(svg.split("stroke=\"#").skip(1).map(|rest| rest[..6].to_owned())).len()
    };
    // The river has one too.
    assert_eq!((system.loops(), colours(&picture), colours(&picture.clone().mono(true))), (vec![4, 2, 2, 2, 2], 6, 1));

    let scratch = Scratch::new();
    scratch.write("system.txt", format!("{system}\n"));
    for &format in PictureFormat::ALL {
        scratch.ok(&format!("draw system.txt --arches --bare -o system.{format}"));
        let bytes = scratch.read(&format!("system.{format}"));
        assert_eq!(bytes, picture.to_bytes(format).unwrap());
        assert_ne!(bytes, picture.clone().mono(true).to_bytes(format).unwrap());
    }
    let mixed = scratch.feed("draw --arches --river", "() ()\n()() ()()\n(()) ()()\n").stdout;
    assert_eq!([">1 loop<", ">2 loops<"].map(|caption| mixed.matches(caption).count()), [2, 1]);
    scratch.refused("draw system.txt --arches --dots", "plots a permutation");
}

#[test]
fn what_systems_lack_is_refused_by_name() {
    let scratch = Scratch::new();
    for command in ["generate # 4 -o a.fold", "unrank # 4 0", "rank #", "plan # 4 parts", "steps # 4"] {
        for kind in SystemKind::ALL {
            let outcome = scratch.feed(&command.replace('#', kind.name()), "");
            assert!(
                outcome.code != Some(0) && outcome.stderr.contains("no Gray order, ranks or datasets"),
                "{outcome:?}"
            );
        }
    }
    for (command, cause) in [
        ("count meandric-systems 7", "7 is odd"),
        ("count meandric-systems 8 --up-to mirror", "not with systems"),
        ("tally semi-meander-systems 8 --by largest-loop", "only by loops"),
        ("tally meandric-systems 8 --by loops --where avoids=21", "cannot be tested for avoids=21"),
        ("tally meandric-systems 8 --by loops --limit 3", "does not go with meandric-systems"),
        ("tally semi-meander-systems 8 --by loops --method enumerate", "cannot be enumerated"),
        ("count semi-meander-systems 8 --method enumerate", "cannot be enumerated"),
        ("terms A008828 --to 3 --method enumerate", "cannot be enumerated"),
        ("tally meandric-systems 54 --by loops --method forest", "stops at meandric systems to 52 crossings"),
        ("terms A046726 --to 59", "stops at semi-meander systems to 58 crossings"),
        ("terms A008828 --to 0", "starts at row 1"),
        ("terms A008828 --to 210", "the last row, not an index"),
        ("sample meandric-systems 8 --seed 1 -o a.npy", "no datasets"),
        ("sample meandric-systems 8 --seed 1 --format bytes", "only as arches"),
        ("sample meandric-systems 8 --seed 1 --inverse", "no inverse"),
        ("sample meandric-systems 8 --seed 1 --with width", "systems have no width"),
        ("sample meandric-systems 8 --method chain", "need no chain"),
        ("sample semi-meander-systems 8", "only counted"),
    ] {
        scratch.refused(command, cause);
    }
}

#[test]
fn nearby_sizes_are_correlated_under_one_seed_but_not_under_two() {
    let loops = |crossings: usize, seed: u64| {
        let sampler = stampfold::SystemSampler::new(stampfold::SystemKind::Meandric, crossings).unwrap();
        let counts: Vec<f64> = (0..2000).map(|index| sampler.sample(seed, index).loops().len() as f64).collect();
        let mean = counts.iter().sum::<f64>() / counts.len() as f64;
        counts.into_iter().map(|count| count - mean).collect::<Vec<_>>()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let correlation = |a: Vec<f64>, b: Vec<f64>| dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt();
    let shared = correlation(loops(1000, 1), loops(1002, 1));
    let separate = correlation(loops(1000, 1000), loops(1002, 1002));
    assert!((0.6..0.72).contains(&shared) && separate.abs() < 0.07, "{shared}, {separate}");
}
