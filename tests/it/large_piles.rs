//! Piles of more than 64 stamps, through every reader.

use crate::support::*;
use stampfold::{LargePile, PileReader};

fn line(stamps: impl IntoIterator<Item = u32>, gap: &str) -> String {
    stamps.into_iter().map(|stamp| stamp.to_string()).collect::<Vec<_>>().join(gap)
}

#[test]
fn every_command_gives_the_same_from_every_form() {
    let scratch = Scratch::new();
    let sample = "sample closed-meanders 700 --method chain --sweeps 5 --seed 1 --count 120";
    let piles = scratch.ok(sample);
    let lists: Vec<String> = piles.lines().map(|pile| format!("[{}]", pile.replace(' ', ",\n "))).collect();
    scratch.write("a.json", format!("[{}]", lists.join(", ")));
    scratch.write("one-line.txt", piles.trim_end().replace('\n', "; "));
    scratch.write("verdicts.txt", scratch.feed("check --closed", &piles).stdout);
    scratch.write("arches.txt", scratch.ok(&format!("{sample} --format arches")));
    scratch.ok(&format!("{sample} -o a.npy"));
    scratch.ok(&format!("{sample} --with width -o a.csv"));

    let tally = "--by width,inverse:inversions,stamp:-100 --where descents>n-352";
    let expected = scratch.feed(&format!("tally - --closed {tally}"), &piles).stdout;
    assert!((10..110).contains(&expected.lines().count()), "{expected}");
    for file in ["a.json", "one-line.txt", "verdicts.txt", "arches.txt --arches", "a.npy", "a.csv"] {
        assert!(scratch.ok(&format!("cat {file}")) == piles, "{file}");
        assert_eq!(scratch.ok(&format!("tally {file} --closed {tally} --threads 5")), expected, "{file}");
        assert_eq!(scratch.ok(&format!("check {file} --closed")).matches(": closed meander\n").count(), 120);
        assert!(scratch.ok(&format!("cat {file} --from 100 --limit 2")).lines().eq(piles.lines().skip(100).take(2)));
        assert_eq!(scratch.ok(&format!("cat {file} --where last>2 --limit 3")).lines().count(), 3);
    }
    assert!(scratch.ok("cat a.npy --closed --with width").replace('\t', ",").as_bytes() == scratch.read("a.csv"));
    assert!(scratch.feed("cat - --inverse", scratch.ok("cat a.npy --inverse")).stdout == piles);
    assert_eq!(scratch.ok("draw a.npy --closed --river").matches("<title>").count(), 120);
    let info = scratch.ok("info a.npy --json");
    assert!([r#""n": 700"#, r#""count": 120"#, r#""record_bytes": 2800"#].iter().all(|it| info.contains(it)), "{info}");

    for (command, cause) in [
        ("rank closed-meanders a.npy", "takes piles of 1 to 64 stamps, not 700"),
        ("rank closed-meanders a.json", "takes piles of 1 to 64 stamps, not 700"),
        ("verify a.npy", "takes piles of 1 to 64 stamps, not 700"),
        ("tally a.npy --by creases", "creases is only for piles of up to 64"),
        ("cat a.npy --where avoids=231", "avoids is only for piles of up to 64"),
        ("cat a.npy --format moves", "moves is only for piles of up to 64"),
    ] {
        scratch.refused(command, cause);
    }
}

#[test]
fn a_million_stamps_are_checked_and_their_faults_named() {
    let scratch = Scratch::new();
    let falling = line((1..=1_000_000).rev(), " ");
    assert!(scratch.feed("check", &falling).stdout.ends_with(" 1: folding, semi-meander, open meander\n"));
    assert_eq!(
        scratch.feed("tally - --by inversions,width", &falling).stdout,
        "inversions\twidth\tcount\n499999500000\t0\t1\n"
    );

    let crossed = line((1..=996).chain([997, 1000, 998, 999]), ",");
    let outcome = scratch.feed("check", &crossed);
    assert!(
        outcome.code == Some(1) && outcome.stdout.ends_with("arches 997-998 and 999-1000 cross\n"),
        "{}",
        outcome.stderr
    );
    for (text, cause) in [
        (line(0..100, " "), "see --zero-based"),
        (line((1..100).chain([7]), " "), "stamp 7 is repeated and stamp 100 is missing"),
        (line(1..100, " ") + " 1.5", "\"1.5\" is not a stamp number"),
    ] {
        assert!(scratch.feed("check", text).stderr.contains(cause), "{cause}");
    }
    assert!(scratch.feed("tally - --by winding", &crossed).stderr.contains("1 2 3 ... (1000 stamps) has no winding"));
}

/// A program that knows only `Block::piles` must hear of a pile that it cannot see.
#[test]
fn a_reader_takes_large_piles_only_when_told() {
    let text = format!("2 1\n{}\n", line(1..=65, " "));
    let reader = || PileReader::new(text.as_bytes(), "text", &[]).unwrap();
    assert!(reader().any(|block| block.unwrap().fault().is_some()));
    assert!(reader().with_large_piles().into_piles().is_err());
    let large: Vec<LargePile> =
        reader().with_large_piles().flat_map(|block| block.unwrap().large_piles().to_vec()).collect();
    assert_eq!(large, [LargePile::new((1..=65).collect()).unwrap()]);
}
