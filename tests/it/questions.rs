//! A whole question in one command: ranges of orders, conditions with n, tables of values, and summaries.

use crate::support::*;
use stampfold::{Condition, Kind, Options};

#[test]
fn a_range_is_its_orders_in_turn() {
    let scratch = Scratch::new();
    assert_eq!(scratch.ok("count closed-meanders 3..8"), "n\tcount\n4\t2\n6\t8\n8\t42\n");
    let mut expected = String::from("n\tdescents\tcreases\tcount\n");
    for n in 3..=7 {
        let alone = scratch.ok(&format!("tally foldings {n} --by descents,creases --where last>={}", n - 2));
        expected.extend(alone.lines().skip(1).map(|row| format!("{n}\t{row}\n")));
    }
    let tally = "tally foldings 3..7 --by descents,creases --where last>=n-2";
    assert_eq!(scratch.ok(tally), expected);
    scratch.ok(&format!("{tally} --work-dir work --shard 1/2"));
    assert!(scratch.ok("status work/order-7").contains("shard 0"));
    assert_eq!(scratch.ok(&format!("{tally} --work-dir work")), expected);

    let json: serde_json::Value =
        serde_json::from_str(&scratch.ok("tally foldings 1..3 --by first --where first>2 --json")).unwrap();
    assert_eq!(json, serde_json::json!({"by": ["n", "first"], "rows": [{"n": 3, "first": 3, "count": 2}], "total": 2}));
}

#[test]
fn conditions_speak_of_n_and_of_ranges_and_patterns_repeat() {
    let at_nine = |conditions: &str| {
        let parsed = conditions.split(' ').map(|text| text.parse::<Condition>().unwrap());
        let parsed = parsed.inspect(|it| assert_eq!(it.to_string().parse::<Condition>().unwrap(), *it));
        piles(parsed.fold(listing(Kind::Foldings, 9, None), |all, it| all.matching(it).unwrap()))
    };
    for (short, long) in [
        ("last=n", "last=9"),
        ("n-2<=last", "last>=7"),
        ("2<=descents<5", "descents>=2 descents<5"),
        ("n>stamp:2>first", "stamp:2<9 stamp:2>first"),
        ("first>n-20 last<n+1", "first>0"),
        ("creases=M^4V^3?", "creases=MMMMVVV?"),
        ("creases=(MMV)*", "creases=MMVMMVMM"),
        ("creases=v(m?)^2(MV)*M", "creases=VM?M?MVM"),
        ("inverse:first=3", "place:1=3"),
        ("creases=(M^2V^2)^2", "creases=MMVVMMVV"),
        ("creases=(M^2V)*", "creases=MMVMMVMM"),
        ("creases!=((M?)^2V^0)^2", "creases!=M?M?M?M?"),
        ("inverse:creases=?((M)^2?^2)*", "inverse:creases=?MM??MM?"),
        ("avoids=231,312", "avoids=231 avoids=312"),
        ("avoids=2,3,1", "avoids=231"),
        ("Contains=231,4321", "contains=231 contains=4321"),
    ] {
        assert!(at_nine(short) == at_nine(long) && !at_nine(long).is_empty(), "{short}");
    }
    assert!(at_nine("first<=n-20").is_empty());
}

#[test]
fn a_value_of_n_outside_the_range_of_a_statistic_gets_one_note() {
    let scratch = Scratch::new();
    scratch.ok("generate foldings 6 -o a.fold");
    scratch.write("systems.txt", scratch.ok("sample meandric-systems 12 --count 5 --seed 1"));
    let of_systems = "n-1 is 11, but loops lies between 1 and 6; here n = 12 is the number of crossings";
    let of_piles = "n is 6, but descents lies between 0 and 5; here n = 6 is the number of stamps";
    for (command, note) in [
        ("count meandric-systems 12 --where loops=n-1", of_systems),
        ("count meandric-systems 2..12 --where loops=n-1 --quiet", of_systems),
        ("tally meandric-systems 12 --by loops --where 2<=loops<n-1", of_systems),
        ("tally systems.txt --arches --by loops --where loops=n-1", of_systems),
        ("count semi-meander-systems 6 --where loops=n-6", "is 0, but loops lies between 1 and 6"),
        ("count foldings 6 --where descents=n", of_piles),
        ("list foldings 6 --where descents=n", of_piles),
        ("tally foldings 6 --by first --where descents=n", of_piles),
        ("generate foldings 6 --where descents=n -o a.txt", of_piles),
        ("cat a.fold --where descents=n", of_piles),
        ("tally a.fold --by first --where descents=n", of_piles),
        ("count foldings 6 --where last=n-9", "n-9 is -3, but last lies between 1 and 6"),
        ("count meandric-systems 12 --where loops=n-6", ""),
        ("count semi-meander-systems 12 --where loops=n-1", ""),
        ("count foldings 1..6 --where last=n-2 --where descents<=9", ""),
    ] {
        let outcome = scratch.feed(command, "");
        assert!(outcome.code == Some(0) && outcome.stderr.contains(note), "{command}: {outcome:?}");
        assert_eq!(outcome.stderr.matches("in the condition").count(), usize::from(!note.is_empty()), "{command}");
    }
}

#[test]
fn the_sturm_permutations_have_their_published_counts() {
    let counts = Scratch::new().ok("count meanders 3..17 --where first=1 --where last=n --where morse-depth=0");
    let of_odd_orders: Vec<&str> =
        counts.lines().skip(1).step_by(2).map(|row| row.split_once('\t').unwrap().1).collect();
    assert_eq!(of_odd_orders, ["1", "2", "7", "32", "175", "1083", "7342", "53372"]);
}

#[test]
fn every_source_gives_the_same_table_and_every_reader_takes_it_back() {
    let scratch = Scratch::new();
    let with = "--with creases,total-width,inverse:peaks";
    let bare = scratch.ok("list closed-meanders 12");
    let table = scratch.ok(&format!("list closed-meanders 12 {with}"));
    assert!(
        table
            .starts_with("pile\tcreases\ttotal-width\tinverse:peaks\n1 2 3 4 5 6 7 8 9 10 11 12\tMVMVMVMVMVM\t10\t0\n")
    );
    assert_eq!(scratch.ok(&format!("list closed-meanders 12 {with} --algorithm geni")), table);
    scratch.ok("generate closed-meanders 12 -o a.fold");
    for name in ["a.tsv", "a.csv"] {
        scratch.ok(&format!("generate closed-meanders 12 {with} -o {name}"));
        scratch.refused(&format!("generate closed-meanders 12 {with} -o {name}"), "already exists");
    }
    assert!(scratch.read("a.tsv") == table.as_bytes() && scratch.read("a.csv") == table.replace('\t', ",").as_bytes());

    let lines = |line: &dyn Fn(usize, &str) -> String| {
        String::from_iter(table.lines().enumerate().map(|(nth, it)| line(nth, it)))
    };
    scratch.write(
        "quoted.csv",
        "\u{FEFF}".to_owned() + &lines(&|_, row| format!("\"{}\";;\r\n", row.replace('\t', "\";\""))),
    );
    scratch.write(
        "indexed.csv",
        lines(&|nth, row| {
            format!("{},{}\n", if nth == 0 { String::new() } else { nth.to_string() }, row.replace('\t', ","))
        }),
    );
    scratch.write("wide.txt", Vec::from_iter(format!("\u{FEFF}{table}").encode_utf16().flat_map(u16::to_le_bytes)));
    for name in ["a.fold", "a.tsv", "a.csv", "quoted.csv", "indexed.csv", "wide.txt"] {
        assert!(scratch.ok(&format!("cat {name} --closed {with}")) == table, "{name}");
        assert_eq!(scratch.ok(&format!("rank closed-meanders {name}")).lines().count(), 1828, "{name}");
    }
    assert!(scratch.feed("cat -", table.repeat(2)).stdout == bare.repeat(2));
    let arches = scratch.ok(&format!("list closed-meanders 12 {with} --format arches"));
    assert!(arches.starts_with("arches\t") && scratch.feed("cat - --arches", &arches).stdout == bare);
    let few = scratch.ok("cat a.fold --where last=2 --limit 3 --with last");
    assert!(few.lines().count() == 4 && few.ends_with("\t2\n"), "{few}");
    assert_eq!(scratch.ok("list foldings 3 --where first>3 --with first"), "pile\tfirst\n");
    assert_eq!(scratch.feed("cat -", "pile\tfirst\n").code, Some(0));

    for (text, cause) in [
        ("pile,width\n1 2,0\n2,1,0\n", "line 3: this line does not fit the header"),
        ("width,pile\n0,1 2\n0", "line 3: this line does not fit the header"),
        ("pile  first\n2 1 3  4\n", "lost its tabs"),
    ] {
        let outcome = scratch.feed("check", text);
        assert!(outcome.code == Some(1) && outcome.stderr.contains(cause), "{outcome:?}");
    }
}

#[test]
fn samples_go_to_files() {
    let scratch = Scratch::new();
    let sample = "sample meanders 21 --count 3000 --seed 5";
    let piles = scratch.ok(sample);
    for (name, more) in [("a.npy", ""), ("a.txt", ""), ("plain", ""), ("a.csv", "--with winding")] {
        scratch.ok(&format!("{sample} -o {name} {more}"));
        assert!(scratch.ok(&format!("cat {name}")) == piles, "{name}");
        scratch.refused(&format!("{sample} -o {name} {more}"), "already exists");
    }
    scratch.ok(&format!("{sample} -o a.npy --inverse --force"));
    assert!(scratch.ok("cat a.npy --inverse") == piles);
    assert_eq!(scratch.names("").len(), 4);
}

#[test]
fn a_summary_comes_from_exact_sums() {
    let scratch = Scratch::new();
    let heading = "statistic\ttotal\tleast\tgreatest\tmean\tstandard_deviation";
    assert_eq!(
        scratch.ok("tally foldings 3..4 --by descents --summary"),
        format!("n\t{heading}\n3\tdescents\t6\t0\t2\t1.00000\t0.577350\n4\tdescents\t16\t0\t3\t1.50000\t0.707107\n")
    );
    assert_eq!(
        scratch.feed("tally - --by first --summary", "1 2\n2 1\n").stdout,
        format!("{heading}\tstandard_error\nfirst\t2\t1\t2\t1.50000\t0.500000\t0.500000\n")
    );
    assert!(
        scratch.feed("tally - --by first --summary --json", "1 2\n").stdout.contains("\"standard_error\": null}]}")
    );

    let tally = |piles: stampfold::Listing| piles.tally(&["width".parse().unwrap()], &Options::default()).unwrap();
    let whole = listing(Kind::Foldings, 9, None);
    assert_eq!(tally(whole.limit(100)).plus(&tally(whole.starting_at(100).unwrap())).unwrap(), tally(whole));
    assert!(tally(whole).plus(&tally(listing(Kind::Foldings, 8, None))).is_err());
}

#[test]
#[ignore = "slow"]
fn the_mean_winding_of_order_39_is_known() {
    assert!(Scratch::new().ok("tally semi-meanders 39 --by winding --summary").contains("\t5.62246\t"));
}

#[test]
fn bad_questions_are_refused_before_any_work() {
    let scratch = Scratch::new();
    for (command, cause) in [
        ("count foldings 12..3", "the range is empty"),
        ("count closed-meanders 5..5", "the range is empty"),
        ("count foldings 3..", "n must be from 1 to 80"),
        ("list foldings 3..5", "goes with `count` and `tally`"),
        ("count foldings 3..64", "the method stops at"),
        ("tally foldings 3..40 --by descents --work-dir work", "beyond reach"),
        ("count foldings 5..6 --where creases=M^4", "has 4 letters, but a pile of 6 stamps has 5"),
        ("count foldings 3..9 --where creases=MM(V)*M", "has at least 3 letters"),
        ("count foldings 9 --where creases=M*V*", "two groups"),
        ("count foldings 9 --where creases=M^999", "more than 63 letters"),
        ("count foldings 9 --where creases=(MV", "leaves a bracket open"),
        ("count foldings 9 --where creases=((MV)^2", "leaves a bracket open"),
        ("count foldings 9 --where creases=MV)^4", "must have a pattern of M, V and ?"),
        ("count foldings 9 --where creases=(M^0)*", "must have a pattern of M, V and ?"),
        ("count foldings 9 --where creases=(M*V)^2", "has * inside a group"),
        ("count foldings 9 --where creases=((M^60)^255)^255", "more than 63 letters"),
        ("count foldings 9 --where avoids=231,,312", "or several, as in avoids=231,312"),
        ("count foldings 9 --where contains=231,313", "as in contains=2413"),
        ("count foldings 9 --where avoids!=231", "the opposite of avoids=231 is contains=231"),
        ("count foldings 9 --where avoids=1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1", "more than 16 patterns"),
        ("tally foldings 9 --by contains", "contains is a condition and not a statistic"),
        ("count meandric-systems 8 --where contains=21", "cannot be tested for contains=21"),
        ("count foldings 64 --where contains=231", "beyond reach"),
        ("count foldings 9 --where 5<descents<6", "an empty range"),
        ("count foldings 9 --where last=n*2", "can only add a whole number"),
        ("count foldings 9 --where n=9", "names no statistic"),
        ("tally semi-meanders 9 --by inverse:winding", "there is no inverse:winding"),
        ("tally foldings 3..5 --by first --limit 3", "does not go with a range"),
        ("tally foldings 30 --by creases --summary", "has no mean"),
        ("list foldings 5 --with winding", "foldings have no winding"),
        ("list foldings 5 --with first --format bytes", "choose text or arches"),
        ("sample foldings 46 --seed 1 --with winding", "foldings have no winding"),
        ("sample foldings 46 --seed 1 -o a.parquet", "to_parquet"),
        ("sample foldings 46 --seed 1 -o a.csv", "a table needs values"),
        ("sample foldings 46 --seed 1 -o a.fold", "write .npy or .txt"),
        ("sample foldings 30 --seed 1 --count 1e18 -o a.npy", "free"),
        ("generate foldings 5 --with first -o a.npy", "write .tsv or .csv"),
        ("generate foldings 5 --with first -o a.xlsx", "to_excel"),
    ] {
        scratch.refused(command, cause);
    }
}
