//! The kind `closed-meanders`, inverses, and words of arches.

use crate::definitions;
use crate::support::*;
use stampfold::{Algorithm, CountSettings, Encoding, Kind, Method, Options, Pile, Step, UpTo, count};
use std::collections::BTreeSet;

fn closed(n: usize) -> stampfold::Listing {
    listing(Kind::ClosedMeanders, n, None)
}

fn lines_of(piles: impl IntoIterator<Item = Pile>) -> String {
    piles.into_iter().map(|pile| format!("{pile}\n")).collect()
}

#[test]
fn the_known_digests() {
    let scratch = Scratch::new();
    for row in table("closed-meander-digests.tsv") {
        for way in kernels()
            .map(|kernel| format!("--kernel {kernel}"))
            .chain(["--algorithm genr".into(), "--algorithm geni".into()])
        {
            let text = scratch.ok(&format!("list closed-meanders {} {way}", row[0]));
            assert_eq!([text.lines().count().to_string(), sha256(text.as_bytes())], row[1..], "{way}");
        }
    }
}

#[test]
fn they_are_the_open_meanders_of_the_order_before_with_the_same_ranks_and_samples() {
    let scratch = Scratch::new();
    let close = |text: String| -> String {
        let raised = |stamp: &str| format!(" {}", stamp.parse::<u8>().unwrap() + 1);
        text.lines().map(|line| format!("1{}\n", line.split(' ').map(raised).collect::<String>())).collect()
    };
    for (command, n, more) in [
        ("list", 14, ""),
        ("list", 32, "--from 1e12 --limit 30000"),
        ("list", 64, "--from 1e8 --limit 30000"),
        ("unrank", 30, "0 17 1e11"),
        ("sample", 24, "--count 3000 --seed 23"),
    ] {
        let text = scratch.ok(&format!("{command} closed-meanders {n} {more}"));
        assert!(text == close(scratch.ok(&format!("{command} meanders {} {more}", n - 1))), "{command} {n}");
    }
    let piles = scratch.ok("unrank closed-meanders 30 0 17 1e11");
    assert_eq!(scratch.feed("rank closed-meanders", piles).stdout, "0\n17\n100000000000\n");

    let all: Vec<Pile> = closed(12).piles().unwrap().collect();
    let steps = all.windows(2).map(|pair| format!("{}\n", Step::between(&pair[0], &pair[1]).unwrap()));
    assert_eq!(scratch.ok("list closed-meanders 12 --format moves"), lines_of([all[0]]) + &steps.collect::<String>());
}

/// The classes come from the words of arches, which the library does not use for them.
#[test]
fn symmetry_keeps_the_least_of_each_class_of_reflections() {
    let a077460 = Scratch::new().ok("terms A077460 --to 7");
    for (n, line) in (2..=14).step_by(2).zip(a077460.lines().skip(1)) {
        let mirror = |word: &str| word.chars().rev().map(|it| if it == '(' { ')' } else { '(' }).collect::<String>();
        let least = |pile: Pile| {
            let words = pile.to_arches().unwrap();
            let (above, below) = words.split_once(' ').unwrap();
            let [left_above, left_below] = [above, below].map(mirror);
            let images = [(above, below), (below, above), (&left_above, &left_below), (&left_below, &left_above)];
            images.map(|(above, below)| Pile::from_arches(above, below).unwrap()).into_iter().min().unwrap()
        };
        let expected: BTreeSet<Pile> = closed(n).piles().unwrap().map(least).collect();
        let classes = closed(n).up_to(UpTo::Symmetry).unwrap();
        assert_eq!(classes.piles().unwrap().collect::<BTreeSet<_>>(), expected);
        assert_eq!(written(classes, Encoding::Packed), plainly(classes, Algorithm::GenI, Encoding::Packed));
        assert_eq!(line, format!("{} {}", n / 2, expected.len()));
        for &method in Method::ALL {
            let settings = CountSettings::default().with_method(method);
            let count = |up_to| count(Kind::ClosedMeanders, n, up_to, &settings, &Options::default()).unwrap();
            assert_eq!([count(None), count(Some(UpTo::Symmetry))], [published(3)[n - 2], expected.len() as u128]);
        }
    }
}

#[test]
fn words_of_arches_are_written_and_read() {
    let scratch = Scratch::new();
    let first_three = "(()()) ()()()\n()(()) ((()))\n()(()) (())()\n";
    assert_eq!(scratch.ok("list closed-meanders 6 --limit 3 --format arches"), first_three);
    assert_eq!(scratch.ok("unrank closed-meanders 6 0 1 2 --format arches"), first_three);

    let arches = scratch.ok("list closed-meanders 12 --format arches");
    assert_eq!(scratch.ok("list closed-meanders 12 --format arches --algorithm geni"), arches);
    for name in ["a.fold", "a.npy"] {
        scratch.ok(&format!("generate closed-meanders 12 -o {name}"));
        assert!(scratch.ok(&format!("verify {name} --deep")).contains("closed-meanders 12"));
        assert_eq!(scratch.ok(&format!("cat {name} --format arches")), arches);
    }
    let ranks: String = (0..1828).map(|rank| format!("{rank}\n")).collect();
    assert_eq!(scratch.feed("rank closed-meanders --arches", &arches).stdout, ranks);
    let widest = scratch.ok("list closed-meanders 64 --limit 500 --format arches");
    assert_eq!(scratch.feed("rank closed-meanders --arches", "").code, Some(1));
    assert_eq!(scratch.feed("check --arches", widest).stdout.matches(": closed meander\n").count(), 500);

    let saved = "\u{FEFF}name,above,below\r\n\r\nx,\"(())\",()() # a note\ry\t()()\t(())";
    let outcome = scratch.feed("check --arches --header --index-column", saved);
    assert_eq!(outcome.stdout, "1 2 3 4: closed meander\n1 4 3 2: closed meander\n", "{outcome:?}");
    for (line, cause) in [
        ("()()() ()()()", "3 loops"),
        ("(()) ()", "one length"),
        ("())( ()()", "not open"),
        ("((() ()()", "leaves an arch open"),
        ("abab aabb", "only ( and )"),
        ("(())()()", "not two words"),
    ] {
        for command in ["check", "rank closed-meanders", "draw", "tally - --by width"] {
            if (command, cause) == ("draw", "3 loops") {
                continue;
            }
            let outcome = scratch.feed(&format!("{command} --arches"), format!("() ()\n{line}\n"));
            assert!(outcome.code == Some(1) && outcome.stderr.contains("line 2: "), "{command}: {outcome:?}");
            assert!(outcome.stderr.contains(cause), "{command}: {outcome:?}");
        }
    }
}

#[test]
fn every_command_writes_inverses() {
    let scratch = Scratch::new();
    assert_eq!(scratch.ok("unrank closed-meanders 6 2 --inverse"), "1 4 5 6 3 2\n");
    scratch.ok("generate foldings 10 -o a.fold");
    for command in [
        "list closed-meanders 12",
        "list foldings 64 --limit 9000",
        "list semi-meanders 9 --up-to mirror --algorithm geni",
        "cat a.fold",
        "cat a.fold --where first<last",
        "sample meanders 20 --count 3000 --seed 1",
    ] {
        let inverses: Vec<Pile> =
            scratch.ok(command).lines().map(|line| line.parse::<Pile>().unwrap().inverse()).collect();
        for &encoding in Encoding::ALL {
            let mut expected = Vec::new();
            for inverse in &inverses {
                encoding.encode(inverse, &mut expected);
            }
            let output = scratch
                .command(&format!("{command} --inverse --format {encoding}"))
                .start()
                .wait_with_output()
                .unwrap();
            assert!(output.status.success() && output.stdout == expected, "{command} as {encoding}");
        }
    }
}

#[test]
fn the_closing_arch_counts_where_the_piles_are_known_to_be_closed() {
    let scratch = Scratch::new();
    let expected = crate::tallies::plain_tally(closed(10), "width,exterior-above");
    let by = "--by width,exterior-above";
    assert_eq!(scratch.ok(&format!("tally closed-meanders 10 {by}")), expected);
    scratch.ok("generate closed-meanders 10 -o a.fold");
    assert_eq!(scratch.ok(&format!("tally a.fold {by}")), expected);
    for name in ["a.npy", "a.txt"] {
        scratch.ok(&format!("generate closed-meanders 10 -o {name}"));
        assert_eq!(scratch.ok(&format!("tally {name} --closed {by}")), expected);
        let unclosed = scratch.feed(&format!("tally {name} {by}"), "");
        assert!(unclosed.stdout != expected && unclosed.stderr.contains("--closed"), "{unclosed:?}");
        let picked = scratch.ok("list closed-meanders 10 --where width=4");
        assert_eq!(scratch.ok(&format!("cat {name} --closed --where width=4")), picked);
    }

    let arches = |picture: String| picture.matches("fill=\"none\"").count();
    assert_eq!(arches(scratch.ok("draw --pile 1234")), 3);
    assert_eq!(arches(scratch.ok("draw --pile 1234 --closed")), 4);
    assert_eq!(arches(scratch.ok("draw a.fold")), 262 * 10);
    assert_eq!(
        scratch.ok("draw closed-meanders 6 --river --columns 4"),
        include_str!("../../docs/closed-meanders.svg")
    );
}

#[test]
fn check_tells_one_only_when_asked() {
    let scratch = Scratch::new();
    assert_eq!(scratch.ok("check --pile 1432"), "1 4 3 2: folding, semi-meander, open meander\n");
    for stamps in (1..=6).flat_map(definitions::permutations) {
        let fault = Pile::new(&stamps).unwrap().fault(Kind::ClosedMeanders);
        assert_eq!(fault.is_none(), definitions::is(&stamps, Kind::ClosedMeanders));
    }
    let outcome = scratch.feed("check --closed", "1 4 3 2\n3 2 1 4\n");
    assert_eq!(outcome.stdout, "1 4 3 2: closed meander\n3 2 1 4: not a closed meander: stamp 1 is not first\n");
    assert_eq!((outcome.code, scratch.feed("check --closed", &outcome.stdout).stdout), (Some(1), outcome.stdout));
}

#[test]
fn what_does_not_apply_is_refused() {
    let scratch = Scratch::new();
    scratch.ok("generate meanders 4 -o open.npy");
    for (command, cause) in [
        ("list closed-meanders 7", "N counts the crossings; A005315(7) counts those with N = 14"),
        ("count closed-meanders 8 --up-to mirror", "no mirror classes"),
        ("tally closed-meanders 8 --by winding", "closed-meanders have no winding"),
        ("tally open.npy --closed --by width", "record 1 does not fit"),
        ("list meanders 5 --format arches", "only closed-meanders"),
        ("sample foldings 6 --seed 1 --format arches", "only closed-meanders"),
        ("cat open.npy --format arches", "record 1 has no words of arches"),
        ("list closed-meanders 6 --format moves --inverse", "inverses cannot be written as moves"),
        ("rank closed-meanders --pile 123", "an odd number of stamps"),
        ("draw --closed --pile 2134", "stamp 1 is not first"),
    ] {
        scratch.refused(command, cause);
    }
}
