//! Piles as people write them.

use crate::support::*;
use proptest::prelude::*;
use stampfold::{Convention, Pile, PileReader};

const PROMPTS: &str = "ENTER n: Enter selection # (1. Stamp foldings, 2. Semi-meanders): ";

#[test]
fn every_way_of_writing_a_pile_gives_the_same_rank() {
    let scratch = Scratch::new();
    let expected = scratch.feed("rank foldings", "6 3 4 5 1 2 7").stdout;
    assert_eq!(scratch.ok(&format!("unrank foldings 7 {expected}")), "6 3 4 5 1 2 7\n");
    let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
    let mut spellings = Vec::from(
        [
            "6345127\n",
            "6,3,4,5,1,2,7,,\n,,,\n",
            "6; 3; 4; 5; 1; 2; 7",
            "6\t3\t4\t5\t1\t2\t7",
            "[6, 3, 4, 5, 1, 2, 7],",
            "[[6 3 4 5 1 2 7]]",
            "(6 3 4 5 1 2 7)",
            "{6, 3, 4, 5, 1, 2, 7}",
            "\"6\",\"3\",\"4\",\"5\",\"1\",\"2\",\"7\"",
            "6.0e+00 3.0 4.0 5.0 1.0 2.0 7.",
            "\n\n# a comment\n  6 3 4\u{A0}5 1 2 7   # another\n\n",
            "\u{FEFF}6 3 4 5 1 2 7\r\n\u{1A}",
            "```text\n6E+00 3 4 5 1 2 7\n```",
            "# old Mac\r6 3 4 5 1 2 7\r",
            &format!("{PROMPTS}6 3 4 5 1 2 7 \n\nTotal: 1 \n"),
            &format!("{}1\n6 3 4 5 1 2 7 \nTotal: 1", PROMPTS.replace("n: ", "n: 7\n")),
        ]
        .map(|text| text.as_bytes().to_vec()),
    );
    spellings.push(b"# caf\xE9\n6345127".into());
    for text in ["\u{FEFF}6 3 4 5 1 2 7\r\n", "6 3 4 5 1 2 7\n"] {
        spellings.extend([utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
    }
    for bytes in spellings {
        let outcome = scratch.feed("rank foldings", &bytes);
        assert_eq!(
            (outcome.code, &outcome.stdout, &*outcome.stderr),
            (Some(0), &expected, ""),
            "{}",
            bytes.escape_ascii()
        );
    }
}

#[test]
fn the_forms_of_other_programs_give_the_same_two_piles() {
    let scratch = Scratch::new();
    for text in [
        "2341, 3412.\n",
        "[[2, 3, 4, 1], [3, 4, 1, 2]].\n",
        "L := [ [ 2, 3, 4, 1 ], [ 3, 4, 1, 2 ] ];\n",
        "L := [[2, 3, 4, 1], [3, 4, 1, 2]]:\n",
        "[ [ 2, 3, 4, 1 ], [ 3, 4,\\\n 1, 2 ] ]\n",
        "2-3-4-1\n3-4-1-2\n",
        "2-3-4-1 3-4-1-2\n",
        "| a | b | c | d |\n|--:|:-:|:--|--:|\n| 2 | 3 | 4 | 1 |\n| 3 | 4 | 1 | 2 |\n",
        "piles <- list(c(2L, 3L, 4L, 1L), c(3L, 4L, 1L, 2L))\n",
        "     [,1] [,2] [,3] [,4]\n[1,]    2    3    4    1\n[2,]    3    4    1    2\n",
        "[1] 2 3 4 1\n[1] 3 4 1 2\n",
        "2 3 4 1, 3 4 1 2\n",
        "[2,3,4,1;3,4,1,2]\n",
        "2341\nn = 3412\n",
        "kind: 2341\ndtype = 3412\n",
        "Made on 2026-01-02\nn = 4\n2 3, 4 1\n3 4 1 2\nTotal = 12\n",
    ] {
        let outcome = scratch.feed("rank foldings", text);
        assert_eq!((outcome.code, &*outcome.stdout), (Some(0), "1\n2\n"), "{text}: {outcome:?}");
    }
    assert!(scratch.feed("rank foldings", "2341\ncount = 3412\n").stderr.contains("line 2: took 3412 for the value"));
    assert_eq!(scratch.ok("rank foldings --pile 2341 --pile 3,4,1,2"), "1\n2\n");
    assert_eq!(scratch.ok("check --pile 1230 --zero-based"), scratch.feed("check", "2341").stdout);
    for command in ["check 2341", "rank foldings 2,3,4,1", "draw 2341", "check 2 3 4 1"] {
        scratch.refused(command, "write --pile");
    }
}

#[test]
fn cycles_are_refused_however_they_are_counted() {
    let scratch = Scratch::new();
    for text in ["Permutation(0, 1, 3, 2)", "Cycle(1, 2, 4, 3)", "p = sympy.Cycle(1, 2)", "Permutation((1, 2, 3))"] {
        for command in ["check", "check --zero-based"] {
            let outcome = scratch.feed(command, text);
            assert!(outcome.stdout.is_empty() && outcome.stderr.contains("this is a cycle"), "{outcome:?}");
        }
    }
}

#[test]
fn check_counts_what_it_cannot_read_apart() {
    let outcome = Scratch::new().feed("check", "1234\n1 2 2\n1423\n1 x 2\n");
    let summary = "error: not a folding: 1 of 2; the first is at standard input, line 3; it would be one with --inverse; \
                   could not be read as a pile: 2; the first is at standard input, line 2\n";
    assert!(outcome.code == Some(1) && outcome.stderr.ends_with(summary), "{outcome:?}");
}

#[test]
fn titles_and_headers_are_skipped_with_a_note() {
    let scratch = Scratch::new();
    scratch.write("piles.csv", "Foldings of order 3\np1,p2,p3\n1,2,3\np1,p2,p3\n2,1,3\n");
    let outcome = scratch.feed("rank foldings piles.csv", "");
    assert_eq!((outcome.code, &*outcome.stdout), (Some(0), "0\n5\n"));
    assert!(["line 1: skipped", "line 2: skipped", "line 4: skipped"].iter().all(|note| outcome.stderr.contains(note)));
}

#[test]
fn nothing_is_misread_in_silence() {
    let scratch = Scratch::new();
    let too_many = "1 ".repeat(65);
    for (line, cause) in [
        ("0 1 2 3", "counted from 1"),
        ("1 2 2 4", "stamp 2 is repeated and stamp 3 is missing"),
        ("1 2 5 4", "stamp 3 is missing"),
        ("1 2 259", "too large"),
        ("1 2 x 4", "\"x\" is not a stamp"),
        ("1 -2 3", "\"-2\" is not a stamp"),
        ("1.5 2.0", "not a stamp"),
        ("[[1, 2], 3]", "numbers outside"),
        ("[1, 2, ..., 9]", "left out"),
        ("1,2,#N/A", "spreadsheet"),
        ("#DIV/0!;1;2", "spreadsheet"),
        ("1,,2", "left blank"),
        ("12345678910", "needs spaces or commas"),
        ("[1, 2, 3,", "brackets do not match"),
        ("(1 2)(3 4)", "brackets inside"),
        ("some words", "not a pile"),
        ("2 1, 1", "stamp 1 is repeated"),
        ("1-2 3-4 5", "stamp"),
        ("1 2\\", "not a stamp"),
        ("n = 2241", "is not a pile"),
        (&too_many, "stamp 1 is repeated"),
    ] {
        for command in ["rank foldings", "check", "draw"] {
            let outcome = scratch.feed(command, format!("1 2\r\n\r\n{line}\r\n"));
            assert!(
                outcome.code == Some(1) && outcome.stderr.contains("line 3: ") && outcome.stderr.contains(cause),
                "{line}: {outcome:?}"
            );
        }
    }
    assert!(scratch.feed("rank foldings", "1,2,3\n1,2,").stderr.contains("line 2: n changes from 3 to 2"));
    for (command, text, cause) in [
        ("rank semi-meanders", "2 1 4 3", "line 1: 2 1 4 3 is not a semi-meander"),
        ("rank foldings", "1 4 2 3", "line 1: 1 4 2 3 is not a folding: arches 1-2 and 3-4 cross"),
        ("check", "", "holds no piles"),
        ("check", "only a title", "holds no piles"),
        ("check", "STMPFOLD\x01", "truncated"),
        ("check", "1 2 3\0\0\0", "binary"),
        ("check", &"1 ".repeat(1 << 20), "line 1: a pile has 1 to 1000000 stamps"),
        ("check", &"[".repeat(1 << 20), "nested more than 32 deep"),
    ] {
        let outcome = scratch.feed(command, text);
        assert!(
            outcome.code == Some(1) && outcome.stdout.is_empty() && outcome.stderr.contains(cause),
            "{cause}: {outcome:?}"
        );
    }
}

/// Each has a head, what surrounds a pile, what parts its stamps, what surrounds a stamp, what parts piles, and a tail.
/// A `%` is the pile's number.
const FORMS: &[[&str; 6]] = &[
    ["", "@", " ", "@", "\n", ""],
    ["", "@ ", " ", "@", "\r\n", "\r\nTotal = 2\r\n"],
    ["", "%: @", " ", "@", "\n", "\n"],
    ["", "%. @", ", ", "@", "\n", "\n"],
    ["", "%) [@]", ",", "@", "\n", "\n"],
    ["[", "[@]", ", ", "@", ", ", "]"],
    ["{\n  \"piles\": [\n", "    [\n      @\n    ]", ",\n      ", "@", ",\n", "\n  ]\n}\n"],
    ["{", "{@}", ", ", "@", ",\n ", "}"],
    ["piles = [[", "(@)", ", ", "@", "], [", "]]"],
    ["array([", "[@]", ", ", "@", ",\n       ", "], dtype=uint8)"],
    ["[", "[@]", " ", "@.", "\n ", "]"],
    ["", "Permutation([@])", ", ", "@", "\n", ""],
    ["", "p% = [@]", ", ", "@", "\n", ""],
    ["", "(@)", ", ", "np.uint8(@)", "\n", "\n"],
    ["\\begin{tabular}{cc}\n\\hline\n", "@ \\\\", " & ", "$@$", "\n", "\n\\end{tabular}\n"],
    ["", "| @ |", " | ", "@", "\n", "\n"],
    ["", "@", " ", "@", ", ", "."],
    ["[", "@", ",", "@", ";", "]"],
    ["", "@", "-", "@", " ", "\n"],
    ["list(", "c(@)", ", ", "@L", ", ", ")"],
    ["", "[%,] @", " ", "@", "\n", "\n"],
    ["", "@: folding, not a semi-meander, not an open meander", " ", "@", "\n", "\n"],
    ["", "@: not a folding: arches 1-2 and 3-4 cross", " ", "@", "\n", "\n"],
];

/// Pieces of text that mean something to the grammar.
const SCRAPS: &[&str] = &[
    "1",
    "2",
    "0",
    "12",
    "21",
    "300",
    " ",
    ",",
    "\n",
    "\r",
    "[",
    "]",
    "(",
    ")",
    "{",
    "}",
    ":",
    "=",
    ".",
    "#",
    "\\",
    "\\\\",
    "&",
    "\"",
    "p",
    "Total",
    "np.uint8",
    "not",
    "\\begin",
    "ENTER n:",
    "Semi-meanders):",
    "\u{FEFF}",
    "\u{A0}",
    "é",
    "---",
    "-",
    ";",
    "L",
    "|",
    "e",
];

fn write_in(form: &[&str; 6], piles: &[Vec<u8>]) -> String {
    let [head, pile, comma, stamp, between, tail] = form;
    let stamps = |stamps: &Vec<u8>| {
        Vec::from_iter(stamps.iter().map(|number| stamp.replace('@', &number.to_string()))).join(comma)
    };
    let lines = (1..).zip(piles).map(|(nth, one)| pile.replace('%', &nth.to_string()).replace('@', &stamps(one)));
    format!("{head}{}{tail}", Vec::from_iter(lines).join(between))
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_piles_in_any_form_read_back(
        piles in (2..=64u8).prop_flat_map(|n| prop::collection::vec(Just(Vec::from_iter(1..=n)).prop_shuffle(), 1..4)),
        form in prop::sample::select(FORMS),
        conventions in prop::sample::subsequence(vec![Convention::ZeroBased, Convention::Inverse], 0..=2),
    ) {
        let piles = Vec::from_iter(piles.iter().map(|stamps| Pile::new(stamps).unwrap()));
        let numbers = |pile: &Pile| {
            let pile = if conventions.contains(&Convention::Inverse) { pile.inverse() } else { *pile };
            pile.iter().map(|stamp| stamp - u8::from(conventions.contains(&Convention::ZeroBased))).collect()
        };
        let text = write_in(&form, &Vec::from_iter(piles.iter().map(numbers)));
        let found = PileReader::new(text.as_bytes(), "text", &conventions).and_then(PileReader::into_piles);
        prop_assert_eq!(found.map_err(|error| error.to_string()), Ok(piles), "{}", text);
    }

    #[test]
    fn no_text_makes_the_reader_panic_or_end_without_a_word(
        text in prop_oneof![
            4 => prop::collection::vec(prop::sample::select(SCRAPS), 0..40).prop_map(|shards| shards.concat().into_bytes()),
            1 => any::<Vec<u8>>(),
        ],
        conventions in prop::sample::subsequence(Convention::ALL, 0..=4),
    ) {
        if let Ok(blocks) = PileReader::new(&text[..], "text", &conventions) {
            let says_something = |block: &stampfold::Result<stampfold::Block>| {
                block.as_ref().map_or(true, |block| !block.piles().is_empty() || block.fault().is_some())
            };
            prop_assert!(blocks.filter(says_something).count() > 0);
        }
    }
}

#[test]
fn conventions_are_never_guessed_but_named() {
    let scratch = Scratch::new();
    for (text, flags, without) in [
        ("1. 2341\n2. 3412\n", "", "1\n2\n"),
        ("2341, 3412\n", "", "1\n2\n"),
        ("1 2 3 0\n2 3 0 1\n", "--zero-based", "--zero-based"),
        ("4 1 2 3\n3 4 1 2\n", "--inverse", "3\n2\n"),
        ("1,2,3,4\n2,3,4,1\n3,4,1,2\n", "--header", "0\n1\n2\n"),
        ("0 1 2 3\n1 2 3 0\n2 3 0 1\n", "--zero-based --header", "; see --zero-based\n"),
        ("0,1,2,3\n2,3,4,1\n3,4,1,2\n", "--header", "; see --header\n"),
        (",0,1,2,3\n0,2,3,4,1\n1,3,4,1,2\n", "--header --index-column", "--header and --index-column"),
    ] {
        assert_eq!(scratch.feed(&format!("rank foldings {flags}"), text).stdout, "1\n2\n", "{text}");
        for command in ["check", "draw"] {
            assert_eq!(
                scratch.feed(&format!("{command} {flags}"), text).stdout,
                scratch.feed(command, "2341\n3412").stdout
            );
        }
        let bare = scratch.feed("rank foldings", text);
        assert!(bare.stdout == without || bare.code == Some(1) && bare.stderr.contains(without), "{text}: {bare:?}");
    }
    for (command, text, said) in [
        ("check", "old 1324\n1234\n", "so it is no title"),
        ("check", "1 2 3 4\n2 1 3", "n changes from 4 to 3"),
        ("draw", "1 2 3 4\n2 1 3", "n changes from 4 to 3"),
        ("rank foldings", "1 4 2 3", "with --inverse"),
        ("rank semi-meanders", "1 2 4 3", "Sawada and Li"),
        ("check", "1 2 4 3", "Sawada and Li"),
    ] {
        let outcome = scratch.feed(command, text);
        assert!(outcome.stderr.contains(said), "{text}: {outcome:?}");
    }
}

#[test]
fn arches_are_read_as_others_write_them() {
    let scratch = Scratch::new();
    for text in [
        "()(()) (())()",
        "(\"()(())\", \"(())()\")",
        "['()(())', '(())()']\r\n",
        "()(())\n(())()\n",
        "101100 110010",
        "1, 0, 1, 1, 0, 0\n1, 1, 0, 0, 1, 0\n",
        "([1, 0, 1, 1, 0, 0], [1, 1, 0, 0, 1, 0])",
        "[(1, 2), (3, 6), (4, 5)]\n[(1, 4), (2, 3), (5, 6)]\n",
        "\"[(0,1),(2,5),(3,4)]\",\"[(3,0),(1,2),(4,5)]\"",
        "```\n{{1, 2}, {3, 6}, {4, 5}}\n{{1, 4}, {2, 3}, {5, 6}}\n```",
    ] {
        assert_eq!(scratch.feed("cat - --arches", text).stdout, "1 6 5 2 3 4\n", "{text}");
        let without_flag = scratch.feed("check", text);
        assert!(without_flag.stdout.is_empty() && without_flag.stderr.contains("see --arches"), "{without_flag:?}");
    }
    // These are also nested empty lists, which would be skipped in silence.
    for line in ["(()) (())", "() ()", "((()))"] {
        let outcome = scratch.feed("check", format!("1 2\n()\n{line}\n"));
        assert!(
            outcome.code == Some(1) && outcome.stderr.contains("line 3: these look like the arches"),
            "{outcome:?}"
        );
    }
    for (text, cause) in [
        ("above,below\n()(()),(())()", "see --header"),
        ("[(1, 3), (2, 4)]\n[(1, 2), (3, 4)]", "line 1: the arches (1, 3) and (2, 4) cross"),
        ("[(1, 2), (4, 5)]", "no arch ends at place 3"),
        ("[(1, 2, 3)]", "is not a pair"),
        ("()()\n()() (())\n(())", "line 1: \"()()\" is not two words"),
        ("1100 1100", "make 2 loops"),
    ] {
        let outcome = scratch.feed("rank closed-meanders --arches", text);
        assert!(outcome.code == Some(1) && outcome.stderr.contains(cause), "{text}: {outcome:?}");
    }
}

#[test]
fn a_line_without_end_is_refused() {
    for (letter, cause) in [(&b"1 "[..], "a pile has 1 to 1000000 stamps"), (b"x ", "not a stamp number")] {
        struct Endless(&'static [u8], usize);
        impl std::io::Read for Endless {
            fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
                for byte in buffer.iter_mut() {
                    *byte = self.0[self.1 % self.0.len()];
                    self.1 += 1;
                }
                Ok(buffer.len())
            }
        }
        let mut blocks = stampfold::PileReader::new(Endless(letter, 0), "endless", &[]).unwrap();
        assert!(blocks.next().unwrap().unwrap().fault().unwrap().to_string().contains(cause));
        assert!(blocks.next().unwrap().unwrap_err().to_string().contains("too long to skip"));
    }
}

proptest::proptest! {
    #![proptest_config(seeded(1500))]

    /// Only a comment, or the verdict of `check`, may hide what follows it on a line.
    #[test]
    fn whatever_decorates_a_pile_it_is_read_refused_or_noted(
        before in proptest::collection::vec(0..DECORATIONS.len(), 0..4),
        after in proptest::collection::vec(0..DECORATIONS.len(), 0..3),
        times in proptest::sample::select(&[1, 1, 1, 2, 4096, 9000][..]),
        pile in proptest::sample::select(&["1 4 2 3", "1423", "[1, 4, 2, 3]", "1,4,2,3"][..]),
        is_first: bool,
    ) {
        let join = |chosen: &[usize]| String::from_iter(chosen.iter().map(|&nth| DECORATIONS[nth]));
        let lead = before.first().map_or("", |&nth| DECORATIONS[nth]).repeat(times - 1);
        let line = format!("{lead}{} {pile} {}\n", join(&before), join(&after));
        let text = if is_first { format!("{line}2 3 4 1\n") } else { format!("2 3 4 1\n{line}") };
        let is_accounted_for = stampfold::PileReader::new(text.as_bytes(), "text", &[]).map_or(true, |mut blocks| {
            blocks.any(|block| block.map_or(true, |block| {
                block.fault().is_some() || block.note().is_some() || block.piles().iter().any(|pile| **pile == [1, 4, 2, 3])
            }))
        });
        proptest::prop_assert!(is_accounted_for, "{:?}", &line[line.len().saturating_sub(80)..]);
    }
}

const DECORATIONS: &[&str] = &[
    " ",
    "\t",
    "\u{A0}",
    "\u{FEFF}",
    "```",
    "`",
    "```text",
    "\"",
    "$",
    "|",
    "|---",
    "---",
    "[,1]",
    "[,",
    "]",
    "[",
    "(",
    ")",
    "ENTER n:",
    "word",
    "x =",
    "7.",
    "n = 4",
    "Total =",
    "\\hline",
    "\\begin{array}",
    "\\\\",
    ">",
    "*",
    ";",
    ".",
    "[1]",
];
