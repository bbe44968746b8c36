//! Statistics, `tally` and `--where`.

use crate::support::*;
use stampfold::{Algorithm, Condition, Encoding, Kind, Listing, Options, Pile, Statistic};
use std::collections::BTreeMap;

pub fn statistics(names: &str) -> Vec<Statistic> {
    names.split(',').map(|name| name.parse().unwrap()).collect()
}

pub fn value_in(listing: Listing, statistic: Statistic, pile: &Pile) -> u64 {
    if listing.kind() == Kind::ClosedMeanders { statistic.of_closed(pile) } else { statistic.of(pile) }.unwrap()
}

/// The table as the command prints it, from GenI and the definitions.
pub fn plain_tally(listing: Listing, by: &str) -> String {
    let n = listing.n();
    let statistics = statistics(by);
    let mut counts = BTreeMap::new();
    for stamps in plainly(listing, Algorithm::GenI, Encoding::Bytes).chunks(n) {
        let pile = Pile::new(stamps).unwrap();
        let values: Vec<u64> = statistics.iter().map(|&statistic| value_in(listing, statistic, &pile)).collect();
        *counts.entry(values).or_insert(0) += 1;
    }
    let mut text = format!("{}\tcount\n", by.replace(',', "\t"));
    for (values, count) in counts {
        for (statistic, value) in statistics.iter().zip(values) {
            text += &(statistic.word(value, n).unwrap_or(value.to_string()) + "\t");
        }
        text += &format!("{count}\n");
    }
    text
}

fn matching(listing: Listing, conditions: &[&str]) -> Listing {
    conditions.iter().fold(listing, |listing, text| listing.matching(text.parse().unwrap()).unwrap())
}

#[test]
fn the_statistics_of_known_piles() {
    let names = "stamp:2,place:-1,descents,inversions,creases,mountains,short-arches,exterior-above,exterior-below,\
                 width,total-width,winding,children";
    let mut checked = 0;
    for row in table("statistics.tsv") {
        let pile: Pile = row[1].parse().unwrap();
        let whole = Listing::new(row[0].parse().unwrap(), pile.len()).unwrap();
        let rank = stampfold::Ranker::new(whole.kind(), pile.len()).unwrap().rank(&pile).unwrap();
        let alone = whole.starting_at(rank).unwrap().limit(1);
        for (statistic, expected) in statistics(names).into_iter().zip(&row[2..]) {
            let found = alone.tally(&[statistic], &Options::default());
            if expected == "-" {
                assert!(found.unwrap_err().to_string().contains(&statistic.to_string()));
                continue;
            }
            assert_eq!(found.unwrap().to_string(), format!("{statistic}\tcount\n{expected}\t1\n"), "{row:?}");
            checked += 1;
        }
    }
    assert!(checked > 140);
}

#[test]
fn the_known_answers_for_foldings() {
    for n in 2..=15 {
        let foldings = listing(Kind::Foldings, n, None);
        let by_first = foldings.tally(&statistics("first"), &Options::default()).unwrap();
        assert_eq!(by_first.rows().next(), Some((&[1][..], published(2)[n - 2])));
        let count = |letters: &str| {
            let pattern: String = letters.chars().cycle().take(n - 1).collect();
            matching(foldings, &[&format!("creases={pattern}")]).size(&Options::default()).unwrap()
        };
        assert_eq!([count("MV"), count("M"), count("?")], [1, n as u128 - 1, published(1)[n - 1]]);
    }
    let by_children = listing(Kind::SemiMeanders, 14, None).limit(u64::MAX);
    let by_children = by_children.tally(&statistics("children"), &Options::default()).unwrap();
    let children: u128 = by_children.rows().map(|(values, piles)| u128::from(values[0]) * piles).sum();
    assert_eq!(children, published(2)[14]);
}

#[test]
fn any_listing_is_tallied_as_the_definitions_say() {
    let scratch = Scratch::new();
    for (kind, up_to) in families() {
        let classes = up_to.map_or(String::new(), |up_to| format!("--up-to {up_to}"));
        for (n, limit, by) in
            [(1, 9, "creases,last"), (2, 9, "width"), (9, 99_999, "first,mountains"), (64, 700, "creases,stamp:-3")]
        {
            let n = order_for(kind, n);
            let expected = plain_tally(listing(kind, n, up_to).limit(limit), by);
            assert_eq!(scratch.ok(&format!("tally {kind} {n} {classes} --limit {limit} --by {by}")), expected);
        }
    }

    let slice = listing(Kind::Foldings, 24, None).starting_at(1_000_000_007).unwrap().limit(30_001);
    let expected = plain_tally(slice, "inversions,exterior-above");
    for (kernel, algorithm) in kernels().zip([None, Some(Algorithm::GenR)].into_iter().cycle()) {
        let mut options = Options::default().with_kernel(kernel);
        options.algorithm = algorithm;
        let tally = with_threads(5, || slice.tally(&statistics("inversions,exterior-above"), &options));
        assert_eq!(tally.unwrap().to_string(), expected);
    }
}

#[test]
fn a_limit_that_falls_in_a_later_job_counts_the_piles_that_match() {
    let scratch = Scratch::new();
    let piles = "foldings 15 --where descents<=4 --where first<last --limit 90000";
    let listed = scratch.ok(&format!("list {piles}"));
    assert_eq!(listed.lines().count(), 90_000);
    let last_rank: u64 = scratch.feed("rank foldings", listed.lines().last().unwrap()).stdout.trim().parse().unwrap();
    assert!(last_rank > 1 << 21, "the limit falls at rank {last_rank}");
    let expected = scratch.feed("tally - --by creases", listed).stdout;
    assert_eq!(scratch.ok(&format!("tally {piles} --by creases --threads 4")), expected);
}

#[test]
fn every_command_picks_the_same_piles() {
    let scratch = Scratch::new();
    let conditions = "--where creases=MV??????M? --where first<last --where width!=3";
    let picked = matching(listing(Kind::Foldings, 11, None), &["creases=MV??????M?", "first<last", "width!=3"]);
    let text = String::from_utf8(plainly(picked, Algorithm::GenI, Encoding::Text)).unwrap();
    let piles = text.lines().count();
    assert!((1000..10_000).contains(&piles) && piles == self::piles(picked).len());

    assert_eq!(scratch.ok(&format!("list foldings 11 {conditions}")), text);
    assert_eq!(scratch.ok(&format!("list foldings 11 {conditions} --algorithm genr")), text);
    let shards = (0..3).map(|index| scratch.ok(&format!("list foldings 11 {conditions} --shard {index}/3")));
    assert_eq!(shards.collect::<String>(), text);
    assert_eq!(scratch.ok(&format!("count foldings 11 {conditions}")), format!("{piles}\n"));
    for name in ["picked.npy", "picked.txt"] {
        scratch.ok(&format!("generate foldings 11 {conditions} -o {name}"));
        assert_eq!(scratch.ok(&format!("cat {name}")), text);
    }
    scratch.ok("generate foldings 11 --where first>11 -o none.npy");
    assert_eq!((scratch.read("none.npy").len(), scratch.ok("cat none.npy")), (128, String::new()));

    scratch.ok("plan foldings 11 plan");
    scratch.ok("work plan");
    let table = plain_tally(picked, "place:3,total-width");
    let first_lines: String = text.split_inclusive('\n').take(7).collect();
    for name in ["all.fold", "all.npy", "all.txt", "plan"] {
        if name != "plan" {
            scratch.ok(&format!("generate foldings 11 -o {name}"));
        }
        assert_eq!(scratch.ok(&format!("cat {name} {conditions}")), text);
        assert_eq!(scratch.ok(&format!("cat {name} {conditions} --limit 7")), first_lines);
        assert_eq!(scratch.ok(&format!("tally {name} {conditions} --by place:3,total-width")), table);
    }
    assert_eq!(
        scratch.feed(&format!("tally - {conditions} --by place:3,total-width"), scratch.read("all.fold")).stdout,
        table
    );
}

#[test]
fn a_tally_as_json_and_of_loose_text() {
    let outcome =
        Scratch::new().feed("tally - --by creases,first --json --zero-based", "[[0, 1, 2], [1, 0, 2], [0, 1, 2]]");
    let rows = r#"[{"creases": "MV", "first": 1, "count": 2}, {"creases": "VV", "first": 2, "count": 1}]"#;
    assert_eq!(outcome.stdout, format!("{{\"by\": [\"creases\", \"first\"], \"total\": 3, \"rows\": {rows}}}\n"));
}

#[test]
fn bad_requests_are_refused_by_name() {
    let scratch = Scratch::new();
    scratch.ok("generate foldings 4 -o four.fold");
    scratch.ok("generate foldings 4 -o four.npy");
    scratch.write("mixed.txt", "1 2 3\n1 2\n");
    scratch.write("hidden.txt", "1 2 3 4\n2 1 4 3\n");
    for (command, cause) in [
        ("tally foldings 5 --by decsents", "the nearest is descents"),
        ("tally foldings 5 --by stamp", "needs a number"),
        ("tally foldings 5 --by stamp:0", "stamp:0 lies outside"),
        ("tally foldings 5 --by place:-6", "place:-6 lies outside a pile of 5"),
        ("tally foldings 5 --by width:2", "takes no number"),
        ("tally foldings 5 --by first,first", "named twice"),
        ("tally foldings 5 --by winding --work-dir work", "foldings have no winding"),
        ("tally foldings --by first", "number of stamps is missing"),
        ("tally foldings 64 --by first", "beyond reach"),
        ("tally foldings 36 --by creases", "narrow it"),
        ("tally foldings 12 --by creases,inversions --memory 1M --work-dir work", "narrow it"),
        ("tally foldings 9 --by first --where first<last --limit 5 --work-dir work", "both a limit and a work folder"),
        ("tally four.fold --by children", "foldings have no children"),
        ("tally four.npy --by children", "record 2 does not fit"),
        ("tally four.fold --by first --limit 3", "--limit goes with a kind"),
        ("tally hidden.txt --by winding", "2 1 4 3 has no winding"),
        ("tally mixed.txt --by first", "line 2: the piles must be of one order"),
        ("list foldings 5 --where creases=MV", "has 2 letters, but a pile of 5 stamps has 4"),
        ("list foldings 5 --where creases<MVMV", "must have = or !="),
        ("list foldings 5 --where first", "compares nothing"),
        ("list foldings 5 --where first=<2", "has the sign =<"),
        ("list foldings 5 --where 1<first>3", "more than one comparison"),
        ("list foldings 5 --where first=creases", "a number with a word"),
        ("list foldings 5 --where first=1.5", "a whole number"),
        ("list foldings 5 --where first=1 --format moves", "not a Gray code"),
        ("cat four.fold --where first=1 --format moves", "not a Gray code"),
        ("generate foldings 5 --where first=1 -o picked.fold", "write .npy or .txt"),
        ("generate foldings 5 --where first=1 -o picked.npy --format packed", "write .npy or .txt"),
    ] {
        scratch.refused(command, cause);
    }
    let condition: Condition = " First ≤ stamp:−2 ".parse().unwrap();
    assert_eq!(condition.to_string(), "first<=stamp:-2");
}

#[test]
fn shards_that_are_repeated_late_or_damaged_change_nothing() {
    let scratch = Scratch::new();
    let tally = "tally foldings 14 --by first,descents --where width<12";
    let expected = scratch.ok(tally);
    let tally = format!("{tally} --work-dir work");
    let twins = [0, 2, 2, 3].map(|index| scratch.spawn(&format!("{tally} --shard {index}/5")));
    assert!(twins.map(finish).iter().all(|outcome| outcome.code == Some(0) && outcome.stdout.is_empty()));
    assert!(scratch.ok("status work").contains("missing       shards 1,4\nresend        1,4\n"));
    scratch.refused("tally foldings 14 --by first --work-dir work --shard 1/5", "an unfinished walk over foldings 14");

    let name = format!("work/{}", scratch.names("work").into_iter().find(|name| name.contains("-0-")).unwrap());
    scratch.write(&name, String::from_utf8(scratch.read(&name)).unwrap().replace("[1,", "[2,"));
    let status = scratch.feed("status work --verify", "");
    assert!(
        status.stdout.contains("resend        0-1,4") && status.stderr.contains("send shard 0 again"),
        "{status:?}"
    );
    assert!(scratch.feed(&format!("{tally} --shard 0/5"), "").stderr.contains("walking its ranks again"));

    // The number of shards may change.
    scratch.ok(&format!("{tally} --shard 1/3"));
    assert_eq!(scratch.ok(&tally), expected);
    let names = scratch.names("work");
    scratch.ok(&format!("{tally} --shard 4/5"));
    assert!(scratch.ok("status work").contains("complete      true") && scratch.names("work") == names);
    assert_eq!(scratch.ok(&tally), expected);
}

#[test]
fn a_stopped_tally_goes_on() {
    let scratch = Scratch::new();
    let piles = listing(Kind::Foldings, 16, None);
    let by = statistics("creases");
    let counter = stampfold::Counter::tally(&piles, &by).unwrap();
    let settings = stampfold::CountSettings::default().with_work_dir(scratch.path("work"));
    let mut found = None;
    let mut runs = 0;
    while found.is_none() {
        runs += 1;
        assert!(runs < 20, "the runs make no progress");
        let keep = |tally| {
            found = Some(tally);
            Ok(())
        };
        let outcome = counter.run_tally(&settings, &StopAfter::new(4_000_000).options(), keep);
        assert!(matches!(outcome, Ok(()) | Err(stampfold::Error::Interrupted)), "{outcome:?}");
    }
    assert!(runs >= 3 && scratch.names("work").is_empty());
    assert_eq!(found.unwrap(), piles.tally(&by, &Options::default()).unwrap());
}

/// GenR makes every pile, so it takes the long way.
#[test]
fn statistics_of_the_ring_are_counted_from_parents_as_from_piles() {
    for (kind, up_to) in open_families().into_iter().filter(|&(kind, _)| kind != Kind::Meanders) {
        for n in [2, 3, 4, 5, 8, 9, 31, 32, 33, 63, 64] {
            let whole = listing(kind, n, up_to);
            // A slice starts and ends among the children of one parent.
            let piles = match n {
                ..=9 => whole,
                _ if up_to.is_none() && kind != Kind::OpenMeanders => whole.starting_at(100_001).unwrap().limit(3001),
                _ => continue,
            };
            for by in ["descents", "peaks", "winding", "peaks,descents", "descents,winding"] {
                if kind == Kind::Foldings && by.contains("winding") {
                    continue;
                }
                let by: Vec<Statistic> = by.split(',').map(|name| name.parse().unwrap()).collect();
                let expected = piles.tally(&by, &Options::default().with_algorithm(Algorithm::GenR)).unwrap();
                for kernel in kernels() {
                    assert_eq!(piles.tally(&by, &Options::default().with_kernel(kernel)).unwrap(), expected, "{piles}");
                }
            }
        }
    }
}
