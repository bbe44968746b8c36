//! Tables as other programs save them.

use crate::support::*;
use proptest::prelude::*;
use stampfold::{Convention, Pile, PileReader};

#[test]
fn only_the_column_of_piles_is_read() {
    let scratch = Scratch::new();
    let wide = format!("{0}pile\n{1}2 1 3\n{1}3 2 1\n", "column,".repeat(2000), "4,".repeat(2000));
    for (flags, text) in [
        ("", "pile,rating\n2 1 3,4\n3 2 1,4\n"),
        ("", "pile,\n2 1 3,4\n3 2 1,4\n"),
        ("", "# pile,rating\n2 1 3,4\n3 2 1,4\n"),
        ("", "#,Pile\n#7,2 1 3\n# 8,3 2 1"),
        ("", "\"a, b\",pile,other\nx,2 1 3,1 2\ny,3 2 1,2 1\n"),
        ("", "a;\"b,pile,c\";pile\n1;1 2;2 1 3\n1;1 2;3 2 1\n"),
        ("", "a,\"two\r\nlines\",pile\r\n1,1 2,2 1 3\r\n1,1 2,3 2 1\r\n"),
        ("", "pile,note\n2 1 3,\"see\n\n1 2 3\n\"\"here\"\"\"\n3 2 1,inverse\n"),
        ("", "\"\",\"pile\",\"inverse.descents\"\n\"1\",\"2 1 3\",1\n\"2\",\"3 2 1\",2\n"),
        ("", ",pile\n0,\"[2 1\n 3]\"\n1,\"(3, 2, 1)\"\n"),
        ("", "sep=;\rpile;x\r213;4\r321;4\r\u{1A}"),
        ("", "| x | pile |\n|:--|--:|\n| 4 | 2 1 3 |\n| 4 | 3 2 1 |\n"),
        ("", "arches,inverse,pile\nx,1 2 3,2 1 3\nx,1 2 3,3 2 1\n"),
        ("", "pile,width\n2 1 3,1\n\u{FEFF}\"width\",\"pile\"\n0,3 2 1\n"),
        ("", &wide),
        // Earlier releases read these too.
        ("", "width, pile\n1, \"2,1,3\"\n# a comment, in prose\n#padded,\n,\n0, \"3,2,1\"\n"),
        ("", "pile,width\n2 1 3,5\" wide\n#1 2 3,0\n  # a comment\n# an, \"open quote\n3 2 1\n"),
        ("", "pile\n2,1,3\n[3, 2,\n1]\n"),
        ("", "pile,,\n2,1,3\n3,2,1\n"),
        ("", "# order, pile, and so on\n2 1 3 # first, pile, best\n3 2 1\n"),
        ("--header --index-column", "pile,a,b,c\n1,2,1,3\n2,3,2,1\n"),
        ("--header --index-column", "id,pile\n1,2,1,3\n2,3,2,1\n"),
    ] {
        let outcome = scratch.feed(&format!("cat - {flags}"), text);
        assert_eq!((outcome.code, &*outcome.stdout, &*outcome.stderr), (Some(0), "2 1 3\n3 2 1\n", ""), "{text:.99}");
    }
}

#[test]
fn systems_are_read_from_tables() {
    let scratch = Scratch::new();
    for text in [
        "sep=,\narches,loops\n(()) ()(),1\n(()) (()),2\n",
        "id,pile,arches\n#1,1 2 3 4,(()) ()()\n#2,,(()) (())\n",
        "arches\tnote\n(()) ()()\t\"not\n()() ()()\"\n(()) (())\tarches\n",
        "arches\n(()) ()()\n(()) (())\n",
        "arches,loops\n(()) ()(),1\nloops\tarches\n2\t(()) (())\n",
    ] {
        let outcome = scratch.feed("tally - --arches --by loops", text);
        assert_eq!((outcome.code, &*outcome.stdout), (Some(0), "loops\tcount\n1\t1\n2\t1\n"), "{text}: {outcome:?}");
    }
}

#[test]
fn a_bad_row_is_an_error_that_names_its_line() {
    let scratch = Scratch::new();
    for (flags, text, line, cause) in [
        ("", "pile,x\n1 2,0\n#N/A,#N/A\n2 1,0\n", 3, "error value"),
        ("", "pile,x\n1 2,0\n#NV,0\n", 3, "error value"),
        ("", "x,pile\r\n\"a\r\nb\",1 2\r\n\r\n#REF!,#REF!\r\n", 5, "error value"),
        ("", "pile,x\nNA,0\n1 2,0\n", 2, "lacks its pile"),
        ("", "id,pile,x\n#1,,0\n", 2, "lacks its pile"),
        ("", "id,pile\n#1,1 2\n#2,oops\n", 3, "not a pile"),
        ("", "pile,x\n[],0\n", 2, "lacks its pile"),
        ("", "pile,x\n1 2,0,3\n", 2, "more cells"),
        ("", "pile,x\n1 2,0\n2 1,\"a\n1 2,0\n", 3, "opens a quote"),
        ("", "pile\tx\n1 2\t\"a\n2 1\t\"b\n", 2, "opens a quote"),
        ("", "pile rating\n1 2 3\n", 1, "lost its tabs"),
        ("", "\"id\" \"pile\"\n3 \"1 2\"\n", 1, "lost its tabs"),
        ("", "1 2 3\n3 2 1,inverse\n", 2, "not a stamp"),
        ("--arches", "arches,x\n() (),1\n#N/A,1\n", 3, "error value"),
        ("--arches", "() ()\n#N/A\n", 2, "error value"),
    ] {
        let outcome = scratch.feed(&format!("cat - {flags}"), text);
        let is_named = outcome.stderr.contains(&format!("line {line}: ")) && outcome.stderr.contains(cause);
        assert!(outcome.code == Some(1) && is_named, "{text}: {outcome:?}");
    }
}

#[test]
fn a_quote_without_end_is_refused() {
    let text = std::io::Read::chain(&b"pile,note\n1 2,\""[..], std::io::repeat(b'x'));
    let error = PileReader::new(text, "endless", &[]).unwrap().into_piles().unwrap_err();
    assert!(error.to_string().contains("line 2: the line is far too long"), "{error}");
}

/// Pieces of the cells in other columns.
const SCRAPS: &[&str] =
    &["#", "#N/A", " ", "\"", ",", ";", "\t", "|", "\n", "\r\n", "5", "2 1", "()", "a", "é", "width", "piles", "--"];

fn cell() -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(SCRAPS), 0..5).prop_map(|scraps| scraps.concat())
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn other_columns_never_change_the_piles(
        others in (0..4usize).prop_flat_map(|columns| prop::collection::vec(prop::collection::vec(cell(), columns), 2..6)),
        column: prop::sample::Index,
        first: prop::sample::Index,
        name in prop::sample::select(&["pile", "inverse", "arches"][..]),
        separator in prop::sample::select(&[",", ";", "\t", "|"][..]),
        ending in prop::sample::select(&["\n", "\r\n", "\r"][..]),
        quotes_all: bool,
    ) {
        let all = piles(listing(stampfold::Kind::ClosedMeanders, 8, None));
        let chosen = all.iter().cycle().skip(first.index(all.len())).take(others.len() - 1);
        let expected = Vec::from_iter(chosen.map(|stamps| Pile::new(stamps).unwrap()));
        let (conventions, write): (&[Convention], fn(&Pile) -> String) = match name {
            "pile" => (&[], Pile::to_string),
            "inverse" => (&[Convention::Inverse], |pile| pile.inverse().to_string()),
            _ => (&[Convention::Arches], |pile| pile.to_arches().unwrap()),
        };
        let quote = |cell: &String| match quotes_all || cell.contains(separator) || cell.contains(['"', '\r', '\n']) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        };
        // In a header, a `#` next to a space may start a comment.
        let mut others = others;
        others[0].iter_mut().filter(|name| name.contains('#')).for_each(|name| name.retain(|letter| letter != ' '));
        let mut text = String::new();
        for (mut row, own) in others.into_iter().zip([name.to_owned()].into_iter().chain(expected.iter().map(write))) {
            row.insert(column.index(row.len() + 1), own);
            text += &(Vec::from_iter(row.iter().map(quote)).join(separator) + ending);
        }
        let found = PileReader::new(text.as_bytes(), "text", conventions).and_then(PileReader::into_piles);
        prop_assert_eq!(found.map_err(|error| error.to_string()), Ok(expected), "{:?}", text);
    }
}

#[test]
fn a_table_of_systems_of_several_sizes_is_tallied_with_a_warning() {
    let table = "sep=,\narches,loops\n()(()) (())(),1\n()() ()(),2\n((())) ((())),3\n";
    let outcome = Scratch::new().feed("tally - --arches --by loops --where loops<n-2", table);
    assert_eq!(outcome.stdout, "loops\tcount\n1\t1\n3\t1\n");
    assert!(outcome.stderr.contains("line 4: this table mixes systems of 6 and 4 crossings"), "{outcome:?}");
}
