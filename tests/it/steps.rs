//! The exact test for two moves, and checks of other people's Gray codes.

use crate::support::{Scratch, Start, kernels, listing, piles, with_threads};
use serde_json::{Value, json};
use stampfold::{Kind, Listing, Options, Pile, Step, StepReport, StepType};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Every result of one move, with the move's type and size. Rotations come first.
fn neighbours(pile: &[u8]) -> Vec<(Vec<u8>, StepType, usize)> {
    let spans = || (0..pile.len()).flat_map(|start| (start + 2..=pile.len()).map(move |end| (start, end)));
    let mut found = Vec::new();
    for (start, end) in spans() {
        for split in start + 1..end {
            let moved = [&pile[..start], &pile[split..end], &pile[start..split], &pile[end..]].concat();
            found.push((moved, StepType::Rotation, (split - start).min(end - split)));
        }
    }
    for (start, end) in spans() {
        let mut moved = pile.to_vec();
        moved[start..end].reverse();
        found.push((moved, StepType::Reversal, end - start));
    }
    found
}

/// The type and size of every step from the sorted pile that is not `Other`, by brute force.
fn steps_from_sorted(n: usize) -> HashMap<Vec<u8>, (StepType, usize)> {
    let sorted = Vec::from_iter(1..=n as u8);
    let mut found = HashMap::new();
    for (pile, step_type, size) in neighbours(&sorted) {
        found.entry(pile).or_insert((step_type, size));
    }
    for (pile, ..) in neighbours(&sorted).iter().flat_map(|(pile, ..)| neighbours(pile)) {
        found.entry(pile).or_insert((StepType::TwoMoves, 0));
    }
    found.remove(&sorted);
    found
}

/// Renames the stamps so that `before` is sorted. Moves act on places, so this does not change the step.
fn relative(before: &[u8], after: &[u8]) -> Vec<u8> {
    after.iter().map(|stamp| 1 + before.iter().position(|old| old == stamp).unwrap() as u8).collect()
}

fn permutations(n: u8) -> Vec<Vec<u8>> {
    let insertions =
        |pile: Vec<u8>, stamp| (0..=pile.len()).map(move |at| [&pile[..at], &[stamp], &pile[at..]].concat());
    (1..=n).fold(vec![vec![]], |piles, stamp| piles.into_iter().flat_map(|pile| insertions(pile, stamp)).collect())
}

#[test]
fn two_moves_are_found_exactly_when_brute_force_finds_them() {
    for n in 1..=9 {
        let expected = steps_from_sorted(n.into());
        let before = Pile::new(&Vec::from_iter((1..=n).map(|place| (place + 2) % n + 1))).unwrap();
        for places in permutations(n) {
            let after = Pile::new(&Vec::from_iter(places.iter().map(|&place| before[usize::from(place) - 1]))).unwrap();
            let step = Step::between(&before, &after);
            let moves = expected.get(&places).map(|&(step_type, _)| 1 + usize::from(step_type == StepType::TwoMoves));
            assert_eq!(step.map(|step| step.moves().len()), moves, "{before} to {after}");
            assert!(step.is_none_or(|step| step.apply(&before) == Some(after)), "{before} to {after}");
        }
    }
    // Longer piles have room for five blocks that all have several stamps.
    let sorted = Pile::new(&Vec::from_iter(1..=13)).unwrap();
    for after in steps_from_sorted(13).into_keys() {
        assert_eq!(*Step::between(&sorted, &after).unwrap().apply(&sorted).unwrap(), after);
    }
    // These are not permutations of each other.
    assert_eq!(Step::between(&[1, 2, 3, 4], &[3, 3, 1, 1]), None);

    let moves = Scratch::new().feed("cat - --format moves", "7234561\n1276345\n");
    assert_eq!((moves.code, moves.stdout.matches(", ").count()), (Some(0), 1), "{moves:?}");
}

/// Asserts that a report is what the definitions give for a list.
fn assert_right(report: &StepReport, kind: Kind, list: &[Vec<u8>], all: &[Vec<u8>]) {
    let known = steps_from_sorted(all[0].len());
    let classify = |before, after| known.get(&relative(before, after)).copied().unwrap_or((StepType::Other, 0));
    let is_a_meander = !matches!(kind, Kind::Foldings | Kind::SemiMeanders);
    let is_legal = |step: (StepType, _)| step.0 == StepType::Rotation || is_a_meander && step.0 != StepType::Other;
    let steps: Vec<_> = list.windows(2).map(|pair| classify(&pair[0], &pair[1])).collect();
    let mut table = BTreeMap::new();
    steps.iter().for_each(|&step| *table.entry(step).or_insert(0) += 1);
    assert_eq!(
        Vec::from_iter(report.steps.iter().map(|row| ((row.step_type, row.size), row.count))),
        Vec::from_iter(table)
    );

    let valid: HashSet<_> = all.iter().collect();
    let mut seen = HashSet::new();
    let invalid = Vec::from_iter((0..list.len()).filter(|&at| !valid.contains(&list[at])));
    let repeated = Vec::from_iter((0..list.len()).filter(|&at| valid.contains(&list[at]) && !seen.insert(&list[at])));
    let illegal = Vec::from_iter((1..list.len()).filter(|&at| !is_legal(steps[at - 1])));
    let missing = Vec::from_iter(all.iter().filter(|pile| !seen.contains(pile)));
    for (count, example, expected) in [
        (report.invalid, report.first_invalid, invalid),
        (report.repeated, report.first_repeated, repeated),
        (report.illegal_steps, report.first_illegal_step.map(|[_, after]| after), illegal),
    ] {
        assert_eq!(count, expected.len() as u64);
        let example = example.map(|example| (example.index as usize, example.pile.to_vec()));
        assert_eq!(example, expected.first().map(|&at| (at, list[at].clone())));
    }
    assert_eq!((report.piles, report.missing), (list.len() as u64, Some(missing.len() as u128)));
    assert!(report.first_missing.is_none_or(|pile| *pile == **missing[0]));
    assert_eq!(report.is_cyclic, list.len() == 1 || is_legal(classify(list.last().unwrap(), &list[0])));
}

#[test]
fn reports_agree_with_the_definitions() {
    for (kind, n) in [(Kind::Foldings, 11), (Kind::SemiMeanders, 7), (Kind::Meanders, 10), (Kind::ClosedMeanders, 10)] {
        let own = listing(kind, n, None);
        let all = piles(own);
        let mut sorted = all.clone();
        sorted.sort();
        // The faults are late, so that the longest list has them in another chunk than the first.
        let late = all.len() * 9 / 10;
        let strangers = [[1, 3, 2, 4], [3, 1, 4, 2]].map(|start| Vec::from_iter(start.into_iter().chain(5..=n as u8)));
        let damaged = [&all[..late], &strangers, &all[5..9], &all[late + 3..], &strangers].concat();
        let reversed = Vec::from_iter(all.iter().rev().cloned());
        for (list, is_gray) in
            [(&all[..], true), (&reversed, true), (&sorted, false), (&damaged, false), (&all[..3], false)]
        {
            let given = Vec::from_iter(list.iter().map(|pile| Pile::new(pile).unwrap()));
            let report = with_threads(5, || StepReport::of_piles(kind, &given, &Options::default()).unwrap());
            assert_right(&report, kind, list, &all);
            assert_eq!(
                (report.is_complete_gray_code(), report.first_missing.is_none()),
                (is_gray, report.missing == Some(0))
            );
        }
        for kernel in kernels() {
            let slice = own.starting_at(7).unwrap().limit(late as u64);
            let report = with_threads(4, || slice.steps(&Options::default().with_kernel(kernel)).unwrap());
            assert_right(&report, kind, &all[7..7 + late], &all);
        }
        let filtered = own.matching("descents<=4".parse().unwrap()).unwrap().limit(late as u64 / 20);
        let report = filtered.steps(&Options::default()).unwrap();
        assert_right(&report, kind, &piles(filtered), &all);
    }
    let single = Listing::new(Kind::Foldings, 1).unwrap().steps(&Options::default()).unwrap();
    assert!(single.is_complete_gray_code() && single.is_cyclic && single.steps.is_empty());
}

#[test]
fn the_command_checks_any_list() {
    let scratch = Scratch::new();
    let check = |args: &str, text: &str, code| {
        let outcome = scratch.feed(&format!("steps {args} --json --threads 8"), text);
        assert_eq!(outcome.code, Some(code), "{outcome:?}");
        serde_json::from_str::<Value>(&outcome.stdout).unwrap()
    };
    let rotations = json!([{"type": "rotation", "size": 1, "count": 5}]);
    let good = json!({"piles": 6, "invalid": 0, "repeated": 0, "missing": 0, "illegal_steps": 0, "cyclic": true, "steps": rotations});
    assert_eq!(check("foldings", &scratch.ok("list foldings 3"), 0), good);
    assert_eq!(check("foldings 3", "", 0), good);
    assert_eq!(check("foldings - --inverse", &scratch.ok("list foldings 3 --inverse"), 0), good);
    assert_eq!(check("semi-meanders", "213\n123\n312\n321", 0)["cyclic"], true);
    assert_eq!(check("semi-meanders", "123\n213\n321\n312", 0)["cyclic"], true);
    assert_eq!(check("foldings", "123\n132\n213\n231\n312\n321", 0)["cyclic"], false);

    // Lines are counted across comments and across blocks of piles.
    let text = scratch.ok("list foldings 9");
    let damaged = format!("# my order\n\n{text}1 3 2 4 5 6 7 8 9\n{}\n", text.lines().nth(3000).unwrap());
    let report = check("foldings", &damaged, 1);
    assert_eq!(report["first_invalid"], json!({"pile": [1, 3, 2, 4, 5, 6, 7, 8, 9], "index": 4536, "line": 4539}));
    assert_eq!((&report["first_repeated"]["line"], &report["missing"]), (&json!(4540), &json!(0)));
    let printed = scratch.feed("steps foldings", &damaged);
    assert!(
        printed.stdout.contains("invalid       1 (first: line 4539, 1 3 2 4 5 6 7 8 9 is not a folding"),
        "{printed:?}"
    );
    assert!(printed.stderr.contains("it has invalid piles, repeated piles, illegal steps"), "{printed:?}");

    for name in ["a.fold", "a.npy", "a.txt"] {
        scratch.ok(&format!("generate meanders 11 -o {name}"));
        assert_eq!(check(&format!("open-meanders {name}"), "", 0), check("meanders 11", "", 0));
        assert_eq!(check(&format!("semi-meanders {name}"), "", 1)["invalid"], 0);
    }
    assert_eq!(
        check("closed-meanders --arches", &scratch.ok("list closed-meanders 8 --format arches"), 0)["piles"],
        42
    );
    // Saying that the piles are closed does not turn an invalid one into an error.
    scratch.ok("generate semi-meanders 6 -o semi.npy");
    for (file, text) in [("-", "1234\n2134\n1432\n"), ("semi.npy", "")] {
        let report = check(&format!("closed-meanders {file} --closed"), text, 1);
        assert_ne!(report["invalid"], 0);
        assert_eq!(report, check(&format!("closed-meanders {file}"), text, 1));
    }
    assert_ne!(check("open-meanders 9", "", 1)["illegal_steps"], 0);

    let range = scratch.ok("steps closed-meanders 3..6 --limit 5");
    assert!(range.starts_with("n\ttype\tsize\tcount\n4\t") && range.contains("\n6\t") && !range.contains("\n5\t"));
    assert_eq!(scratch.ok("steps foldings 3..5 --json").lines().count(), 3);

    scratch.write("mixed.txt", "1 2 3\n2 3 1\n1 2 3 4\n");
    scratch.write("empty.txt", "");
    scratch.write("large.txt", scratch.ok("sample foldings 70 --method chain --seed 1 -q"));
    scratch.refused("steps foldings mixed.txt", "line 3: the piles must be of one order");
    scratch.refused("steps foldings empty.txt", "holds no piles");
    scratch.refused("steps foldings large.txt", "1 to 64 stamps, not 70");
    scratch.refused("steps foldings a.txt --limit 3", "go with N");
    scratch.refused("steps foldings 5 --inverse", "does not go with N");
    scratch.refused("steps foldings 99", "neither a file nor a number of stamps");
    scratch.refused("steps foldings 40", "give a limit");
    scratch.refused("steps foldings 5 --from 50", "out of range");
}

#[test]
fn short_lists_of_large_orders_are_checked_with_a_set() {
    let scratch = Scratch::new();
    // At order 19 the ranks go in a set. At the larger orders the piles do, and at 64 the total is out of reach.
    for (n, total) in
        [(19, Some(crate::support::published(1)[18])), (34, Some(crate::support::published(1)[33])), (64, None)]
    {
        let text = scratch.ok(&format!("list foldings {n} --limit 3001"));
        let lines = Vec::from_iter(text.lines());
        let list = [&lines[..3000], &lines[2998..2999]].concat().join("\n");
        let outcome = scratch.feed("steps foldings --json", list);
        let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert_eq!((outcome.code, &report["repeated"], &report["illegal_steps"]), (Some(1), &json!(1), &json!(0)));
        assert_eq!(report["missing"], json!(total.map(|total| total as u64 - 3000)));
        assert_eq!(report["first_missing"]["pile"], json!(*lines[3000].parse::<Pile>().unwrap()));
    }

    scratch.ok("generate foldings 40 --limit 200000 -o long.npy");
    let outcome =
        crate::support::finish(scratch.command("steps foldings long.npy").env("SLURM_MEM_PER_NODE", "20").start());
    assert!(outcome.code == Some(1) && outcome.stdout.is_empty(), "{outcome:?}");
    assert!(
        outcome.stderr.contains("the list is too long") && outcome.stderr.contains("SLURM_MEM_PER_NODE"),
        "{outcome:?}"
    );
}
