//! Any question gets the same answer from any source of piles.

use crate::support::*;
use stampfold::{Kind, Pile};

/// One way to store piles: the name of a file, and the flags that say how to read it.
struct Stored {
    name: &'static str,
    flags: &'static str,
}

fn lines(piles: &[Pile], write: impl Fn(usize, &Pile) -> String) -> String {
    piles.iter().enumerate().map(|(nth, pile)| write(nth, pile)).collect()
}

/// Saves a listing in every way that there is.
fn store_everywhere(scratch: &Scratch, what: &str, is_closed: bool) -> Vec<Stored> {
    for name in ["a.fold", "a.npy", "a.txt"] {
        scratch.ok(&format!("generate {what} -o {name} --force"));
    }
    drop(std::fs::remove_dir_all(scratch.path("plan")));
    scratch.ok(&format!("plan {what} plan --split-level 4"));
    scratch.ok("work plan");

    let piles: Vec<Pile> = scratch.ok("cat a.fold").lines().map(|line| line.parse().unwrap()).collect();
    let loose = "\u{FEFF}my piles\r\n".to_owned() + &lines(&piles, |_, pile| format!("{:?}\r\n", &pile[..]));
    scratch.write("loose.txt", loose.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    let from_zero = |pile: &Pile| pile.iter().map(|stamp| format!(",{}", stamp - 1)).collect::<String>();
    scratch.write("frame.csv", "0,1\n".to_owned() + &lines(&piles, |nth, pile| format!("{nth}{}\n", from_zero(pile))));

    let said = |open, closed| if is_closed { closed } else { open };
    let mut stored = vec![
        Stored { name: "a.fold", flags: "" },
        Stored { name: "plan", flags: "" },
        Stored { name: "a.npy", flags: said("", "--closed") },
        Stored { name: "a.txt", flags: said("", "--closed") },
        Stored { name: "loose.txt", flags: said("", "--closed") },
        Stored {
            name: "frame.csv",
            flags: said("--header --index-column --zero-based", "--header --index-column --zero-based --closed"),
        },
    ];
    if is_closed {
        scratch.write("arches.txt", scratch.ok("cat a.fold --format arches"));
        stored.push(Stored { name: "arches.txt", flags: "--arches" });
    }
    stored
}

#[test]
fn every_reader_gives_one_answer_from_every_source() {
    let scratch = Scratch::new();
    for (kind, n) in [(Kind::Foldings, 9), (Kind::SemiMeanders, 10), (Kind::Meanders, 12), (Kind::ClosedMeanders, 14)] {
        let what = format!("{kind} {n}");
        let stored = store_everywhere(&scratch, &what, kind == Kind::ClosedMeanders);
        let streams = [
            "",
            "--format moves --from 2040 --limit 20",
            "--format packed --inverse",
            "--where width<=8 --where short-arches>3 --format bytes",
            "--where descents=4 --from 7 --limit 300 --threads 5",
            "--where first>20",
        ];
        let mut questions: Vec<(String, Option<String>)> =
            streams.iter().map(|flags| (format!("cat @ {flags}"), Some(format!("list {what} {flags}")))).collect();
        for flags in ["--by width,exterior-above", "--by creases --where total-width<30 --json"] {
            questions.push((format!("tally @ {flags}"), Some(format!("tally {what} {flags}"))));
        }
        if n % 2 == 0 {
            let flags = "--where first=1 --where last=2 --format arches --limit 40";
            questions.push((format!("cat @ {flags}"), Some(format!("list {what} {flags}"))));
        }
        questions.extend([("check @".into(), None), (format!("rank {kind} @"), None)]);
        if kind == Kind::ClosedMeanders {
            questions.push(("tally @ --by width --inverse".into(), None));
        }

        for (question, of_listing) in questions {
            let expected = scratch.ok(&of_listing.unwrap_or(question.replace('@', "a.npy") + " " + stored[2].flags));
            assert_eq!(expected.is_empty(), question.contains("first>20"), "{what}: {question}");
            for Stored { name, flags } in &stored {
                if *flags == "--arches" && question.starts_with("tally") && question.contains("--inverse") {
                    continue;
                }
                let found = scratch.ok(&format!("{} {flags}", question.replace('@', name)));
                assert!(found == expected, "{what}: {question} on {name}");
                if *name != "plan" {
                    let piped = scratch.feed(&format!("{} {flags}", question.replace('@', "-")), scratch.read(name));
                    assert!(piped.stdout == expected, "{what}: {question} on {name}, piped: {}", piped.stderr);
                }
            }
        }
    }
}

#[test]
fn a_picture_is_the_same_from_every_source() {
    let scratch = Scratch::new();
    for (what, is_closed) in [("foldings 6", false), ("closed-meanders 8", true)] {
        let stored = store_everywhere(&scratch, what, is_closed);
        let expected = scratch.ok("draw a.fold");
        assert_eq!(expected.contains("closed meander"), is_closed);
        for Stored { name, flags } in stored {
            assert!(scratch.ok(&format!("draw {name} {flags}")) == expected, "{what} from {name}");
        }
    }
}

#[test]
fn a_bad_pile_matters_only_if_it_comes_before_the_last_that_is_wanted() {
    let scratch = Scratch::new();
    for name in ["a.npy", "a.txt"] {
        let mut bytes = scratch.generate(listing(Kind::Meanders, 6, None), name);
        let last_stamp = bytes.len() - if name == "a.txt" { 2 } else { 1 };
        bytes[last_stamp] += 3;
        scratch.write(name, bytes);
        for flags in ["--limit 3", "--where first=1 --limit 3", "--where first=1 --limit 3 --format arches"] {
            assert_eq!(scratch.ok(&format!("cat {name} {flags}")), scratch.ok(&format!("list meanders 6 {flags}")));
        }
        let outcome = scratch.feed(&format!("cat {name} --where first=1"), "");
        assert!(outcome.code == Some(1) && outcome.stderr.contains("stamp"), "{outcome:?}");
        let outcome = scratch.feed(&format!("cat {name} --closed --limit 9"), "");
        assert!(outcome.code == Some(1) && outcome.stderr.contains("not a closed meander"), "{outcome:?}");
    }
    scratch.write("short.txt", "1 2\n2 1\n");
    scratch.refused("cat short.txt --from 2", "2 is out of range: there are 2 piles");
}

#[test]
fn a_file_with_no_piles_is_sound() {
    let scratch = Scratch::new();
    for (name, n) in [("none.npy", "5"), ("none.txt", "null")] {
        scratch.ok(&format!("generate foldings 5 --where first>5 -o {name}"));
        assert_eq!(scratch.ok(&format!("cat {name} --where first=1")), "");
        assert_eq!(scratch.ok(&format!("tally {name} --by first")), "first\tcount\n");
        assert_eq!(scratch.ok(&format!("verify {name}")), format!("{name}: ok: no piles\n"));
        let info = scratch.ok(&format!("info {name} --json"));
        assert!(info.contains(&format!("\"n\": {n},")) && info.contains("\"count\": 0,"), "{info}");
    }
    scratch.write("cut.npy", "");
    scratch.refused("tally cut.npy --by first", "truncated");
}

#[test]
fn picked_and_sampled_piles_are_not_taken_for_damage() {
    let scratch = Scratch::new();
    scratch.ok("generate foldings 6 --where first=1 -o picked.npy");
    scratch.refused("verify picked.npy", "not a range of a listing; if its piles were picked");
    // Ranking the first of these would take seconds.
    let first: Vec<_> = (21..=41).chain(1..=20).map(|stamp: u8| stamp.to_string()).collect();
    let reversed: Vec<_> = first.iter().rev().cloned().collect();
    let zigzag: Vec<_> =
        (1..=41).step_by(2).rev().chain((2..=41).step_by(2)).map(|stamp: u8| stamp.to_string()).collect();
    scratch.write("far.txt", [first, zigzag, reversed].map(|pile| pile.join(" ") + "\n").concat());
    let outcome = scratch.feed("info far.txt --json", "");
    assert!(outcome.stdout.starts_with("{\"kind\": null, \"n\": 41"), "{outcome:?}");
}

#[test]
fn a_slice_near_the_start_needs_no_table() {
    let scratch = Scratch::new();
    scratch.ok("generate foldings 50 --from 5 --where first=1 --limit 2 -o g.npy");
    assert_eq!(scratch.ok("cat g.npy"), scratch.ok("list foldings 50 --from 5 --where first=1 --limit 2"));
    assert!(scratch.ok("tally foldings 50 --limit 5e9 --by first --work-dir w --estimate").contains("core_seconds"));
    scratch.ok("tally foldings 50 --limit 5e9 --by first --work-dir w --shard 990/1000");
    assert!(scratch.ok("status w --json").contains("\"piles_so_far\": 5000000,"));
}
