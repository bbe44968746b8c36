//! Listings and texts of systems, with conditions, values and limits.

use crate::support::Scratch;
use stampfold::System;
use std::collections::BTreeMap;

/// Every meandric system in lexicographic order, with its number of loops and its largest loop, by the definitions.
fn all_systems(n: usize) -> Vec<(String, usize, usize)> {
    let word = |bits: u32| String::from_iter((0..n).rev().map(|at| if bits >> at & 1 == 0 { '(' } else { ')' }));
    let words = Vec::from_iter((0..1 << n).map(word).filter(|word| System::from_arches(word, word).is_ok()));
    let systems = words.iter().flat_map(|above| words.iter().map(|below| System::from_arches(above, below).unwrap()));
    systems.map(|it| (it.to_string(), it.loops().len(), it.loops().into_iter().max().unwrap())).collect()
}

fn table<'a>(systems: impl Iterator<Item = &'a (String, usize, usize)>) -> String {
    let rows = systems.map(|(words, loops, largest)| format!("{words}\t{loops}\t{largest}\n"));
    format!("arches\tloops\tlargest-loop\n{}", String::from_iter(rows))
}

#[test]
fn a_listing_and_a_text_answer_the_same_questions() {
    let scratch = Scratch::new();
    // Twelve crossings give 17,424 systems, which is more than one job.
    for n in [2, 4, 12] {
        let all = all_systems(n);
        let text = scratch.ok(&format!("list meandric-systems {n}"));
        assert_eq!(Vec::from_iter(text.lines()), Vec::from_iter(all.iter().map(|(words, ..)| words)));
        scratch.write("all.txt", &text);
        assert_eq!(scratch.ok("cat all.txt --arches --format arches"), text);

        let from = all.len() / 20;
        for source in [format!("list meandric-systems {n}"), "cat all.txt --arches --format arches".into()] {
            let run = |flags: &str| scratch.ok(&format!("{source} --with loops,largest-loop --threads 5 {flags}"));
            assert_eq!(run(""), table(all.iter()));
            assert_eq!(run(&format!("--from {from} --limit 16400")), table(all[from..].iter().take(16400)));
            let kept = all[from..].iter().filter(|&&(_, loops, largest)| loops == 2 && largest + 2 >= n);
            let flags = format!("--where loops=2 --where largest-loop>=n-2 --from {from} --limit 3000");
            assert_eq!(run(&flags), table(kept.take(3000)));
        }

        let mut counts = BTreeMap::<_, u64>::new();
        all.iter().filter(|it| it.1 < 4).for_each(|it| *counts.entry(it.2).or_default() += 1);
        let rows = counts.iter().map(|(largest, count)| format!("{largest}\t{count}\n"));
        let expected = format!("largest-loop\tcount\n{}", String::from_iter(rows));
        for source in [format!("meandric-systems {n}"), "all.txt --arches".into()] {
            assert_eq!(scratch.ok(&format!("tally {source} --by largest-loop --where loops<4 --threads 9")), expected);
        }
    }
    // The enumeration is an independent check of the transfer matrix.
    for request in ["tally meandric-systems 2..14 --by loops", "count meandric-systems 12"] {
        assert_eq!(scratch.ok(&format!("{request} --method enumerate")), scratch.ok(request));
    }
    assert_eq!(scratch.ok("count meandric-systems 12 --where largest-loop=n"), scratch.ok("count closed-meanders 12"));
    for command in ["list", "sample --seed 1", "tally --by largest-loop"] {
        let outcome = scratch.feed(&format!("{command} meandric-systems 8 --where loops=n-1"), "");
        assert_eq!(outcome.stderr.matches("n = 8 is the number of crossings").count(), 1, "{outcome:?}");
    }
    let last = scratch.ok(&format!("list meandric-systems 64 --from {}", 55_534_064_877_048_198u128.pow(2) - 1));
    assert_eq!(last, format!("{0} {0}\n", "()".repeat(32)));
}

#[test]
fn cat_writes_piles_unless_the_text_has_systems() {
    let scratch = Scratch::new();
    scratch.write("meanders.txt", "()() (())\n");
    scratch.write("systems.txt", "()() (())\n(()) (())\n");
    assert_eq!(scratch.ok("cat meanders.txt --arches --with loops"), "pile\tloops\n1 4 3 2\t1\n");
    assert_eq!(scratch.ok("cat systems.txt --arches --with loops"), "arches\tloops\n()() (())\t1\n(()) (())\t2\n");
    assert_eq!(scratch.ok("cat systems.txt --arches --where loops=2"), "(()) (())\n");
    for flags in ["", "--with width", "--where loops=2 --format bytes"] {
        let outcome = scratch.feed(&format!("cat systems.txt --arches {flags}"), "");
        assert!(outcome.code == Some(1) && outcome.stderr.contains("--format arches"), "{outcome:?}");
    }

    // In a table of several sizes, n is the size of each row.
    let mixed = scratch.feed("cat - --arches --where largest-loop=n", "arches\n(()) (())\n() ()\n()() (())\n() ()\n");
    assert_eq!((mixed.code, &*mixed.stdout), (Some(0), "() ()\n()() (())\n() ()\n"));
    assert_eq!(mixed.stderr.matches("mixes systems of 4 and 2 crossings").count(), 1, "{mixed:?}");
}

#[test]
fn a_listing_of_systems_is_drawn_like_its_text() {
    let scratch = Scratch::new();
    let text = scratch.ok("list meandric-systems 6 --where loops>1 --from 3");
    assert_eq!(
        scratch.ok("draw meandric-systems 6 --where loops>1 --from 3"),
        scratch.feed("draw --arches", text).stdout
    );
    let long = scratch.feed("draw meandric-systems 10", "");
    assert!(long.stdout.matches("<title>").count() == 200 && long.stderr.contains("the first 200 systems"));
    scratch.ok("draw meandric-systems 10 -o all.html");
    scratch.refused("draw meandric-systems 40 --limit 1e15", "at most 2000");
    scratch.refused("draw meandric-systems", "needs its number");
}

#[test]
fn what_systems_lack_is_refused() {
    let scratch = Scratch::new();
    for (request, cause) in [
        ("list meandric-systems 5", "even number"),
        ("list semi-meander-systems 4", "only counted"),
        ("list meandric-systems 4 --from 4", "there are 4 systems"),
        ("list meandric-systems 4 --with width", "systems have no width"),
        ("list meandric-systems 4 --with rank", "no rank"),
        ("list meandric-systems 4 --where avoids=12", "cannot be tested for avoids=12"),
        ("list meandric-systems 4 --inverse", "no inverse"),
        ("list meandric-systems 4 --format bytes", "only as arches"),
        ("list meandric-systems 4 --up-to mirror", "not with systems"),
        ("list meandric-systems 4 --shard 0/2", "use --from and --limit"),
        ("generate meandric-systems 4 -o a.txt", "list them with `stampfold list`"),
        ("tally meandric-systems 26 --by largest-loop", "stops at 24"),
        ("tally meandric-systems 8 --by largest-loop --work-dir work", "cannot use a work folder"),
        ("tally meandric-systems 8 --by largest-loop --method transfer", "cannot count systems by largest-loop"),
    ] {
        scratch.refused(request, cause);
    }
}
