//! Conditions that prune the tree. The reference is `--algorithm genr` or `--method enumerate`, which visit every pile.

use crate::support::*;
use rayon::iter::ParallelIterator;
use stampfold::{Encoding, Error, GenerateSettings, Kind, Listing, Options, Shard};

const THIN: &str = "foldings 16 --where width<=4 --where avoids=54321";

fn matching(kind: Kind, n: usize, conditions: &str) -> Listing {
    conditions.split(' ').fold(listing(kind, n, None), |piles, it| piles.matching(it.parse().unwrap()).unwrap())
}

fn sorted(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().collect();
    lines.sort();
    lines
}

fn check_known_counts(is_chosen: impl Fn(u128) -> bool) -> usize {
    let rows = table("searches.tsv").into_iter().filter(|row| is_chosen(row[3].parse().unwrap()));
    let check = |row: Vec<String>| {
        let piles = matching(row[0].parse().unwrap(), row[1].parse().unwrap(), &row[2]);
        assert_eq!(piles.size(&Options::default()).unwrap().to_string(), row[3], "{piles}");
    };
    rows.map(check).count()
}

#[test]
fn patterns_of_three_stamps_are_found_as_three_loops_find_them() {
    let has = |pile: &[u8], pattern: [u8; 3]| {
        let triples = (0..pile.len()).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])));
        let mut triples = triples.map(|places| places.map(|place| pile[place]));
        triples.any(|three| three.map(|stamp| three.iter().filter(|&&other| other <= stamp).count() as u8) == pattern)
    };
    let inverse =
        |pile: &[u8]| Vec::from_iter((1..=8).map(|it| 1 + pile.iter().position(|&at| at == it).unwrap() as u8));
    type Definition<'a> = &'a dyn Fn(&[u8]) -> bool;
    let cases: [(&str, Definition); 5] = [
        ("avoids=231,312", &|pile| !has(pile, [2, 3, 1]) && !has(pile, [3, 1, 2])),
        ("contains=231", &|pile| has(pile, [2, 3, 1])),
        ("contains=132,312 avoids=4321,1", &|_| false),
        ("inverse:avoids=231", &|pile| !has(&inverse(pile), [2, 3, 1])),
        ("inverse:contains=231,123", &|pile| has(&inverse(pile), [2, 3, 1]) && has(pile, [1, 2, 3])),
    ];
    for &kind in Kind::ALL {
        for (conditions, holds) in cases {
            let expected = Vec::from_iter(piles(listing(kind, 8, None)).into_iter().filter(|pile| holds(pile)));
            assert!(piles(matching(kind, 8, conditions)) == expected, "{kind} {conditions}");
            assert_eq!(matching(kind, 8, conditions).size(&Options::default()).unwrap(), expected.len() as u128);
        }
    }
    for (n, condition, count) in [(8, "avoids=231,312", 54), (8, "contains=231", 1072), (13, "creases=(M^2V^2)^3", 196)]
    {
        assert_eq!(piles(matching(Kind::Foldings, n, condition)).len(), count);
    }
}

#[test]
fn lists_of_patterns_are_searched_and_saved() {
    let scratch = Scratch::new();
    let piles = "foldings 15 --where avoids=4321,2413 --where contains=321,3142";
    let avoiders = scratch.ok("list foldings 15 --where avoids=4321 --where avoids=2413");
    let expected = scratch.feed("cat - --where contains=321 --where contains=3142", avoiders).stdout;
    assert!(expected.lines().count() > 100 && scratch.ok(&format!("list {piles}")) == expected);
    assert!(sorted(&scratch.ok(&format!("list {piles} --any-order"))) == sorted(&expected));
    let estimate = scratch.ok(&format!("count {piles} --estimate"));
    assert!(estimate.contains("search") && estimate.ends_with(" avoids=4321 avoids=2413\n"), "{estimate}");

    // A list is stored as its single patterns, so another wording resumes the same work.
    scratch.ok(&format!("count {piles} --work-dir work --shard 0/2"));
    assert!(scratch.ok("status work").contains("avoids=2413 and avoids=4321 and contains=3142 and contains=321"));
    let reworded = "foldings 15 --where contains=3142,321 --where avoids=2413 --where avoids=4321";
    scratch.ok(&format!("count {reworded} --work-dir work --shard 1/2"));
    assert!(scratch.ok("status work --json").contains("\"complete\": true"));
    assert_eq!(scratch.ok(&format!("count {reworded} --work-dir work")), format!("{}\n", expected.lines().count()));
}

#[test]
fn small_searches_give_the_known_counts() {
    assert_eq!(check_known_counts(|count| count < 300_000), 9);
}

#[test]
#[ignore = "slow"]
fn large_searches_give_the_known_counts() {
    assert_eq!(check_known_counts(|count| count >= 300_000), 14);
}

#[test]
fn a_search_keeps_the_bytes_of_the_filter() {
    let scratch = Scratch::new();
    for piles in [
        THIN,
        "foldings 16 --up-to symmetry --where descents<=2 --where first<last",
        "semi-meanders 17 --where creases=MM??VV??MM??VV?? --where total-width<30",
        "open-meanders 17 --where inversions<=12",
        "meanders 20 --where width=4 --where place:3<=6",
        "closed-meanders 20 --where width<=6 --where avoids=13254",
    ] {
        assert!(!scratch.ok(&format!("count {piles} --estimate")).contains("none"), "{piles} is not searched");
        let all = scratch.ok(&format!("list {piles} --algorithm genr"));
        assert!(all.lines().count() > 100, "{piles}");
        assert!(scratch.ok(&format!("list {piles} --threads 5")) == all, "{piles}");
        let few: Vec<&str> = all.split_inclusive('\n').take(77).collect();
        assert_eq!(scratch.ok(&format!("list {piles} --limit 77")), few.concat());
        let tally = format!("tally {piles} --by last,mountains");
        assert_eq!(scratch.ok(&tally), scratch.feed("tally - --by last,mountains", &all).stdout);

        let loose = scratch.ok(&format!("list {piles} --any-order --threads 1"));
        assert!(sorted(&loose) == sorted(&all), "{piles}");
        assert!(scratch.ok(&format!("list {piles} --any-order --threads 16 --kernel portable")) == loose, "{piles}");
        let shards = [0, 1, 2].map(|index| scratch.ok(&format!("list {piles} --any-order --shard {index}/3")));
        assert!(sorted(&shards.concat()) == sorted(&all), "{piles}");
    }
}

/// A search is several times as fast as a visit of every pile for the first condition, and slower for the second.
#[test]
fn the_faster_way_is_chosen() {
    let scratch = Scratch::new();
    let pruning = |piles: &str| scratch.ok(&format!("count {piles} --estimate"));
    for kind in ["foldings 18", "semi-meanders 19", "open-meanders 19", "meanders 21", "closed-meanders 22"] {
        assert!(pruning(&format!("{kind} --where width<=5")).ends_with("width<=5\n"), "{kind}");
        assert!(pruning(&format!("{kind} --where peaks<=9")).ends_with("none\n"), "{kind}");
    }
}

/// At this order the first dead subtree is too deep for a thread to size, so the search waits for the shared table.
#[test]
fn the_gray_order_of_a_large_search_is_that_of_the_ranks() {
    let scratch = Scratch::new();
    let piles = "semi-meanders 34 --where total-width<=7";
    let listed = scratch.ok(&format!("list {piles}"));
    let ranks = scratch.feed("rank semi-meanders", &listed).stdout;
    let ranks: Vec<u128> = ranks.lines().map(|rank| rank.parse().unwrap()).collect();
    assert!(
        ranks.len() > 100
            && ranks.is_sorted()
            && ranks.len().to_string() == scratch.ok(&format!("count {piles}")).trim()
    );
    assert!([0, 1, 2].map(|index| scratch.ok(&format!("list {piles} --shard {index}/3"))).concat() == listed);
    let middle = ranks.len() / 2;
    let rest = scratch.ok(&format!("list {piles} --from {}", ranks[middle - 1] + 1));
    assert!(rest.lines().eq(listed.lines().skip(middle)));
}

#[test]
fn iterators_and_batches_search_too() {
    let piles = matching(Kind::Foldings, 30, "total-width<=9");
    for piles in [piles, piles.in_any_order().unwrap()] {
        let expected = written(piles, Encoding::Bytes);
        assert!(expected.len() > 30_000 && crate::support::piles(piles).concat() == expected);
        let batches = piles.batches(&Options::default()).unwrap();
        assert!(batches.flat_map(|batch| batch.unwrap().as_bytes().to_vec()).eq(expected.iter().copied()));
        let batches = piles.par_batches().unwrap().map(|batch| batch.as_bytes().len());
        assert_eq!(batches.sum::<usize>(), expected.len());
    }
}

#[test]
fn a_stopped_dataset_goes_on_from_its_last_pile() {
    let thin = matching(Kind::Foldings, 22, "width<=4");
    let loose = thin.in_any_order().unwrap();
    for piles in [thin, loose, loose.shard(Shard::new(1, 2).unwrap()).unwrap()] {
        let scratch = Scratch::new();
        let generate = |options: &Options| piles.generate(scratch.path("a.npy"), &GenerateSettings::default(), options);
        let stopped = with_threads(2, || generate(&StopAfter::new(600_000).options()));
        assert!(matches!(stopped, Err(Error::Interrupted)), "{piles}: {stopped:?}");
        assert!(generate(&Options::default()).unwrap().resumed > 0, "{piles}");
        assert!(scratch.read("a.npy").ends_with(&written(piles, Encoding::Bytes)), "{piles}");
        assert!(scratch.read("a.npy") == scratch.generate(piles, "unbroken.npy"), "{piles}");
    }
}

#[test]
fn the_shards_of_a_search_are_even_and_add_up() {
    let scratch = Scratch::new();
    let count = "count foldings 29 --where creases=MMVVMMVVMMVVMMVVMMVVMMVVMMVV";
    let shard = |index| {
        scratch.ok(&format!("{} --any-order --shard {index}/12 --format bytes", count.replace("count", "list"))).len()
    };
    let sizes: Vec<usize> = (0..12).map(shard).collect();
    assert!(*sizes.iter().max().unwrap() < sizes.iter().min().unwrap() * 3 / 2, "{sizes:?}");

    let count = format!("{count} --work-dir work");
    let twins = [0, 2, 2, 3].map(|index| scratch.spawn(&format!("{count} --shard {index}/5")));
    assert!(twins.map(finish).iter().all(|outcome| outcome.code == Some(0) && outcome.stdout.is_empty()));
    assert!(scratch.ok("status work").contains("missing       shards 1,4\n"));
    assert_eq!(scratch.ok(&count), format!("{}\n", sizes.iter().sum::<usize>() / 29));
}

#[test]
fn winding_and_children_come_from_the_sweep() {
    let scratch = Scratch::new();
    for condition in ["winding=3", "children>4 --where children!=6", "winding>40"] {
        let count = format!("count semi-meanders 16 --where {condition}");
        assert_eq!(scratch.ok(&count), scratch.ok(&format!("{count} --method enumerate")));
    }
    let row = scratch.ok("tally semi-meanders 30 --by winding");
    assert!(row.contains(&format!("\n11\t{}", scratch.ok("count semi-meanders 30 --where winding=11"))));
}

#[test]
fn files_are_held_against_patterns() {
    let scratch = Scratch::new();
    scratch.write("piles.txt", "2 4 1 3 5\n3 1 4 2 5\n5 4 3 2 1\n");
    assert_eq!(scratch.ok("cat piles.txt --where avoids=2413 --where avoids=321"), "3 1 4 2 5\n");
    scratch.ok("generate foldings 12 -o all.npy");
    assert_eq!(scratch.ok("cat all.npy --where avoids=321").lines().count(), 516);
}

#[test]
fn what_is_out_of_reach_is_refused_with_the_way_out() {
    let scratch = Scratch::new();
    for (command, cause) in [
        ("count foldings 60 --where width<=12", "prunes by width<=12, but would take one core about"),
        ("count foldings 40 --where exterior-above=3", "visiting every pile stops at n = 36"),
        ("generate foldings 60 --where width<=12 --any-order -o a.npy", "beyond reach"),
        ("list foldings 9 --any-order --from 3", "no ranks"),
        ("list foldings 9 --any-order --format moves", "any order"),
        ("list foldings 9 --where avoids=2213", "a permutation of 1 to 9 digits"),
        ("tally foldings 9 --by avoids", "a condition and not a statistic"),
    ] {
        scratch.refused(command, cause);
    }
    let stream = scratch.feed("list foldings 60 --where total-width<=3", "");
    assert!(stream.code == Some(1) && stream.stderr.contains("--any-order"), "{}", stream.stderr);
    let estimate = scratch.ok("count foldings 30 --where width<=4 --where exterior-above=2 --estimate");
    assert!(estimate.ends_with("width<=4\n"), "{estimate}");
}
