//! The column `rank` of a table, and datasets of inverses.

use crate::support::Scratch;

fn column(table: &str, nth: usize) -> String {
    table.lines().skip(1).map(|line| format!("{}\n", line.split(['\t', ',']).nth(nth).unwrap())).collect()
}

#[test]
fn every_source_gives_the_ranks_that_rank_prints() {
    let scratch = Scratch::new();
    scratch.ok("generate meanders 13 --from 1000 -o a.fold");
    scratch.ok("generate foldings 9 -o a.npy");
    scratch.ok("generate closed-meanders 10 -o a.txt");
    for (request, name, kind) in [
        ("list foldings 12 --from 777", "rank", "foldings"),
        ("list closed-meanders 14 --shard 1/3", "rank", "closed-meanders"),
        ("list semi-meanders 12 --where width<=6 --limit 500", "rank", "semi-meanders"),
        ("list foldings 22 --where descents<=1 --any-order", "rank", "foldings"),
        ("list foldings 9 --up-to symmetry", "rank", "foldings"),
        ("list foldings 9 --up-to mirror --where first>2 --algorithm geni", "rank", "foldings"),
        ("list meanders 9 --from 5 --algorithm geni", "rank:foldings", "foldings"),
        ("list open-meanders 10", "rank:meanders", "meanders"),
        ("sample semi-meanders 30 --count 700 --seed 1", "rank", "semi-meanders"),
        ("sample foldings 12 --count 50 --seed 1 --method chain", "rank", "foldings"),
        ("cat a.fold --from 10 --where first<last", "rank", "meanders"),
        ("cat a.fold --from 10", "rank", "meanders"),
        ("cat a.npy", "rank:foldings", "foldings"),
        ("cat a.txt --closed", "rank", "closed-meanders"),
    ] {
        let table = scratch.ok(&format!("{request} --with creases,{name},descents --threads 6"));
        assert!(
            table.starts_with(&format!("pile\tcreases\t{name}\tdescents\n")) && table.lines().count() > 40,
            "{request}"
        );
        assert_eq!(column(&table, 2), scratch.feed(&format!("rank {kind}"), &table).stdout, "{request}");
        let without = scratch.ok(&format!("{request} --with creases,descents"));
        assert_eq!([0, 1, 3].map(|nth| column(&table, nth)), [0, 1, 2].map(|nth| column(&without, nth)), "{request}");
    }

    // Consecutive piles need no table of ranks, so the order may be too large for one.
    scratch.ok("generate foldings 64 --from 1e9 --limit 2 --with rank -o a.csv");
    assert_eq!(column(&String::from_utf8(scratch.read("a.csv")).unwrap(), 1), "1000000000\n1000000001\n");
    scratch.ok("generate foldings 64 --from 1e9 --limit 2 -o far.fold");
    assert_eq!(column(&scratch.ok("cat far.fold --from 1 --with rank"), 1), "1000000001\n");

    scratch.refused("cat a.npy --with rank", "as in rank:foldings");
    scratch.refused("list open-meanders 5 --with rank", "choose rank:meanders");
    scratch.refused("list foldings 5 --with rank,rank:foldings", "named twice");
    scratch.refused("list foldings 60 --where first=1 --limit 1 --with rank", "random access stops");
    scratch.refused("sample foldings 70 --method chain --seed 1 --with rank", "ranks are not available");
    scratch.refused("tally foldings 5 --by rank", "only be a column of a table");
    let outcome = scratch.feed("cat - --with rank:semi-meanders", "1234\n2143\n");
    assert!(outcome.code == Some(1) && outcome.stderr.contains("2 1 4 3 is not a semi-meander"), "{outcome:?}");
    assert_eq!(scratch.feed("cat - --with rank:semi-meanders --where first<3 --limit 1", "1234\n2143\n").code, Some(0));
}

#[test]
fn generate_writes_the_inverses_that_list_prints() {
    let scratch = Scratch::new();
    for (nth, piles) in
        ["closed-meanders 12", "foldings 11 --shard 1/2", "foldings 20 --where descents<=1"].iter().enumerate()
    {
        let expected = scratch.ok(&format!("list {piles} --inverse"));
        assert_ne!(expected, scratch.ok(&format!("list {piles}")));
        for name in [format!("{nth}.npy"), format!("{nth}.txt")] {
            scratch.ok(&format!("generate {piles} --inverse -o {name} --threads 4"));
            assert_eq!(scratch.ok(&format!("cat {name}")), expected, "{piles}");
        }
    }
    assert!(scratch.ok("generate foldings 9 --inverse --estimate").contains("4536"));
    scratch.refused("generate foldings 9 --inverse -o a.fold", "write .npy or .txt");
}
