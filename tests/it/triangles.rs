//! The semi-meanders by children and by winding.

use crate::support::*;
use stampfold::{CountSettings, Counter, Kind, Method, Options, Tally};

const TRIANGLES: [(&str, &str); 2] = [("A259689", "children"), ("A400429", "winding")];

/// From row 2 on.
fn published_rows(sequence: &str) -> Vec<Vec<u128>> {
    let rows = table(&format!("{}.tsv", sequence.to_lowercase()));
    rows.iter().map(|row| row[1..].iter().map(|entry| entry.parse().unwrap()).collect()).collect()
}

fn b_file(rows: &[Vec<u128>]) -> String {
    (2..).zip(rows.concat()).map(|(index, entry)| format!("{index} {entry}\n")).collect()
}

/// Row r has r / 2 entries.
fn rows_of(b_file: &str) -> Vec<Vec<u128>> {
    let mut entries = b_file.lines().map(|line| line.split_once(' ').unwrap().1.parse().unwrap());
    let rows = (2..).map(|row| entries.by_ref().take(row / 2).collect::<Vec<u128>>());
    rows.take_while(|row| !row.is_empty()).collect()
}

fn tally(order: usize, by: &str, method: Method) -> Tally {
    let counter = Counter::tally(&listing(Kind::SemiMeanders, order, None), &[by.parse().unwrap()]).unwrap();
    let mut found = None;
    let keep = |tally| {
        assert!(found.replace(tally).is_none());
        Ok(())
    };
    counter.run_tally(&CountSettings::default().with_method(method), &Options::default(), keep).unwrap();
    found.unwrap()
}

#[test]
fn every_last_row_gives_the_published_rows() {
    let scratch = Scratch::new();
    for (sequence, _) in TRIANGLES {
        let rows = published_rows(sequence);
        // Pruning depends on the last row, so each is a different sweep.
        for (last, kernel) in (2..rows.len() + 2).zip(kernels().collect::<Vec<_>>().into_iter().cycle()) {
            assert_eq!(
                scratch.ok(&format!("terms {sequence} --to {last} --kernel {kernel}")),
                b_file(&rows[..last - 1])
            );
        }
        assert_eq!(scratch.ok(&format!("terms {sequence} --to 12 --method enumerate")), b_file(&rows[..11]));
    }
}

fn check_against_the_walk(orders: std::ops::RangeInclusive<usize>) {
    for order in orders {
        for (_, by) in TRIANGLES {
            assert_eq!(tally(order, by, Method::Forest), tally(order, by, Method::Enumerate), "{by} at order {order}");
        }
    }
}

#[test]
fn the_sweep_and_the_walk_give_the_same_table() {
    check_against_the_walk(1..=14);
}

#[test]
#[ignore = "slow"]
fn they_do_to_order_twenty() {
    check_against_the_walk(15..=20);
}

/// The checks of docs/terms/README.md.
fn check_identities(by_children: &[Vec<u128>], by_winding: &[Vec<u128>]) {
    let a000682: Vec<u128> = terms_of(include_str!("../../docs/terms/b000682.txt"));
    let open_meanders = published(3);
    for (row, entries) in (2..).zip(by_children) {
        assert_eq!((entries.len(), entries.iter().sum()), (row / 2, a000682[row - 1]));
        assert_eq!((2..).zip(entries).map(|(children, piles)| children * piles).sum::<u128>(), a000682[row]);
    }
    for (row, entries) in (2..).zip(by_winding) {
        assert_eq!((entries.len(), entries.iter().sum()), (row / 2, a000682[row - 1]));
    }
    // A005315(k) is the number of open meanders of order 2k - 1. The published table reaches row 50.
    for (row, entries) in (2..=50).zip(by_winding) {
        assert_eq!(entries[0], open_meanders[(row - 1) / 2 * 2], "row {row}");
    }
}

fn terms_of(b_file: &str) -> Vec<u128> {
    b_file.lines().map(|line| line.split_once(' ').unwrap().1.parse().unwrap()).collect()
}

#[test]
fn the_shipped_rows_start_as_published_and_pass_their_checks() {
    let shipped = [include_str!("../../docs/terms/b259689.txt"), include_str!("../../docs/terms/b400429.txt")];
    for (text, (sequence, _)) in shipped.into_iter().zip(TRIANGLES) {
        assert!(text.starts_with(&b_file(&published_rows(sequence))) && b_file(&rows_of(text)) == text);
        assert!(rows_of(text).len() >= 51);
    }
    check_identities(&rows_of(shipped[0]), &rows_of(shipped[1]));
}

#[test]
fn the_shipped_rows_by_winding_have_the_entries_that_argunov_published() {
    let shipped = terms_of(include_str!("../../docs/terms/b400429.txt"));
    let cells = table("a400429-cells.tsv");
    assert_eq!(cells.len(), 77);
    for cell in cells {
        assert_eq!(shipped[cell[0].parse::<usize>().unwrap() - 2].to_string(), cell[1], "index {}", cell[0]);
    }
}

#[test]
fn the_shipped_formulas_in_the_rows_by_children_follow_from_those() {
    let rows = rows_of(include_str!("../../docs/terms/b259689.txt"));
    let sum = |row: usize, of: fn(u128) -> u128| -> u128 {
        row.checked_sub(2).map_or(0, |nth| (2..).zip(&rows[nth]).map(|(children, piles)| of(children) * piles).sum())
    };
    let first_entries = include_str!("../../docs/terms/b260785.txt");
    let covered_twice = include_str!("../../docs/terms/b322507.txt");
    assert_eq!(terms_of(first_entries), Vec::from_iter(rows.iter().map(|row| row[0])));
    let by_formula = (1..rows.len()).map(|n| sum(n + 2, |k| k - 2) - sum(n, |k| k * (k - 1)));
    assert_eq!(terms_of(covered_twice), Vec::from_iter(by_formula));
    let scratch = Scratch::new();
    assert!(first_entries.starts_with(&scratch.ok("terms A260785 --to 30")));
    assert!(covered_twice.starts_with(&scratch.ok("terms A322507 --to 28")));
}

#[test]
fn shards_and_spills_give_the_same_rows() {
    let scratch = Scratch::new();
    let [by_children, by_winding] = TRIANGLES.map(|(sequence, by)| {
        let terms = format!("terms {sequence} --to 31 --work-dir {by}");
        // A tally is the same sweep, so it may do some of the shards.
        scratch.ok(&format!("{terms} --shard 0/3"));
        scratch.ok(&format!("tally semi-meanders 30 --by {by} --work-dir {by} --shard 2/3"));
        let status = scratch.ok(&format!("status {by} --verify"));
        assert!(
            status.contains(&format!("by {by} to order 30")) && status.contains("missing       shard 1"),
            "{status}"
        );
        scratch.ok(&format!("{terms} --shard 1/3"));
        let text = scratch.ok(&format!("{terms} --memory 12M"));
        assert_eq!(scratch.ok(&format!("terms {sequence} --to 31")), text);
        rows_of(&text)
    });
    check_identities(&by_children, &by_winding);
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    let scratch = Scratch::new();
    scratch.write("b000682.txt", "1 1\n2 1\n3 2\n");
    scratch.refused("terms A259689 --to 9 --known b000682.txt", "known terms cannot help");
    scratch.refused("terms A259689 --to 1", "starts at row 2");
    scratch.refused("terms A400429 --to 500", "the last row, not an index");
    scratch.refused("terms A400429 --to 55", "stops at semi-meanders by winding to order 53");
    scratch.refused("tally semi-meanders 64 --by children", "stops at semi-meanders by children to order 58");
    scratch.refused("tally semi-meanders 40 --by children --where first=1", "beyond reach");
    assert!(scratch.ok("tally semi-meanders 45 --by winding --estimate").contains("large_layers"));
}
