//! The command's own behaviour: arguments, streams, pictures and help.

use crate::definitions;
use crate::support::*;
use stampfold::{Kernel, Kind};
use std::io::{BufRead, BufReader};

#[test]
fn bad_arguments_get_one_line() {
    let scratch = Scratch::new();
    for n in ["0", "65", "-3", "five", "99999999999999999999999999999999999999999"] {
        scratch.refused(&format!("list foldings {n}"), "from 1 to 64");
    }
    scratch.refused("list knots 5", "possible values: foldings, semi-meanders, open-meanders, meanders");
    scratch.refused("list foldings", "<N>");
    scratch.refused("list foldings 5 --threads 0", "from 1 to 4096");
    scratch.refused("generate foldings 5 --algorithm geni -o a", "possible values: fast, genr");
    scratch.refused("generate foldings 5", "--output");
    for kernel in Kernel::ALL.iter().filter(|kernel| kernel.resolve().is_err()) {
        scratch.refused(&format!("list foldings 5 --kernel {kernel}"), "this CPU cannot run");
    }
    let under_slurm = finish(scratch.command("list foldings 5").env("SLURM_CPUS_PER_TASK", "many").start());
    assert!(under_slurm.code == Some(1) && under_slurm.stderr.contains("SLURM_CPUS_PER_TASK"));
}

#[test]
fn a_tip_has_its_own_line() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.refused("list foldings 4 --wher x", "unexpected argument"),
        "error: unexpected argument '--wher' found\ntip: a similar argument exists: '--where'\n"
    );
    assert!(scratch.refused("lisst", "'lisst'").ends_with("'lisst'\ntip: a similar subcommand exists: 'list'\n"));
    assert!(scratch.refused("list foldins 4", "possible values").contains("]\ntip: a similar value exists"));
}

#[test]
fn sample_quotes_the_limit_of_the_kind_that_was_asked_for() {
    let scratch = Scratch::new();
    for n in ["1000002", "0", "-2", "many"] {
        for (kind, limit) in [
            ("meandric-systems", "crossings in each system: an even number from 2 to 1000000"),
            ("foldings", "stamps in each pile: from 1 to 46, or with --method chain to 1000000"),
        ] {
            let outcome = scratch.feed(&format!("sample {kind} {n}"), "");
            let expected = format!("error: invalid value '{n}' for '<N>': N is the number of {limit}\n");
            assert_eq!((outcome.code, outcome.stderr), (Some(2), expected));
        }
    }
    assert_eq!(scratch.ok("sample meandric-systems 1e6 --seed 1").len(), 2_000_002);
}

#[test]
fn licenses_prints_the_notices_of_the_libraries_and_the_font() {
    let text = Scratch::new().ok("licenses");
    assert!(text.starts_with(include_str!("../../LICENSE")));
    for notice in ["tiny-skia", "encoding_rs", "Redistributions in binary form", "Bitstream Vera Fonts Copyright"] {
        assert!(text.contains(notice), "{notice}");
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let first: String = (1..=64).map(|stamp| format!("{stamp}{}", if stamp < 64 { ' ' } else { '\n' })).collect();
    for command in
        ["list foldings 64", "list open-meanders 64", "list semi-meanders 64 --format moves --algorithm genr"]
    {
        let scratch = Scratch::new();
        let mut line = String::new();
        let mut child = scratch.spawn(command);
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let outcome = finish(child);
        assert_eq!((&line, outcome.code, &*outcome.stderr), (&first, Some(0), ""));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_output_is_an_error() {
    for command in
        ["list foldings 9", "count foldings 9", "sample foldings 9 --seed 1", "draw foldings 3", "completions bash"]
    {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let outcome = finish(Scratch::new().command(command).stdout(full).start());
        assert!(outcome.code == Some(1) && outcome.stderr.contains("No space left"), "{command}: {outcome:?}");
    }
}

#[test]
fn replaying_the_moves_gives_the_listing() {
    let scratch = Scratch::new();
    for kind in GRAY_KINDS {
        let text = scratch.ok(&format!("list {kind} 12 --from 1,000 --format moves"));
        let mut lines = text.lines().map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<u8>>());
        let mut replayed = vec![lines.next().unwrap()];
        for step in lines {
            replayed.push(definitions::rotate(
                replayed.last().unwrap(),
                step[0].into(),
                step[1].into(),
                step[2].into(),
            ));
        }
        assert!(replayed == piles(listing(kind, 12, None))[1000..]);
        scratch.ok(&format!("generate {kind} 12 -o {kind}"));
        assert!(scratch.ok(&format!("cat {kind} --from 1000 --format moves")) == text);
    }
}

#[test]
fn check_classifies_each_pile() {
    let scratch = Scratch::new();
    let outcome = scratch.feed("check", "1234\n1423\n2134\n2143\n");
    let expected = "1 2 3 4: folding, semi-meander, open meander\n\
        1 4 2 3: not a folding: arches 1-2 and 3-4 cross\n\
        2 1 3 4: folding, semi-meander, not an open meander\n\
        2 1 4 3: folding, not a semi-meander, not an open meander\n";
    assert_eq!((outcome.code, &*outcome.stdout), (Some(1), expected));
    assert_eq!(scratch.feed("check", scratch.ok("list foldings 8")).code, Some(0));
}

#[test]
fn draw_shows_each_pile_and_each_move() {
    let scratch = Scratch::new();
    let picture = scratch.ok("draw semi-meanders 6 --from 10 --limit 7");
    let titles: Vec<&str> = picture.split("<title>").skip(1).map(|rest| rest.split('<').next().unwrap()).collect();
    let expected = listing(Kind::SemiMeanders, 6, None).starting_at(10).unwrap().limit(7);
    assert!(titles.into_iter().eq(expected.piles().unwrap().map(|pile| pile.to_string())));
    assert_eq!((picture.matches("rx=").count(), picture.matches("fill=\"none\"").count()), (6, 7 * 5));
    assert!(!scratch.ok("draw open-meanders 6 --up-to mirror").contains("rotate("));
    scratch.ok("draw --pile 1423 --pile 2,1 -o piles.svg");
    assert_eq!(scratch.read("piles.svg"), scratch.feed("draw", "1 4 2 3\n2 1").stdout.as_bytes());
    scratch.refused("draw --pile 12 -o piles.svg", "already exists");
    scratch.refused("draw foldings 20 --limit 5000", "at most 2000");
    scratch.refused("draw foldings", "number of stamps");
    scratch.refused("draw", "no piles");
}

#[test]
fn draw_shows_every_crossing_and_by_default_one_page() {
    let scratch = Scratch::new();
    let stamps = [1, 3, 2, 4, 5, 7, 6, 8, 9];
    let crosses = |arch: usize| (1..9).any(|other| definitions::cross(&stamps, arch, other));
    let red = scratch.ok("draw --pile 132457689").matches("#d1242f").count();
    assert!(red > 2 && red == (1..9).filter(|&arch| crosses(arch)).count());
    for listing in ["foldings 8", "foldings 24", "meanders 64"] {
        let picture = scratch.ok(&format!("draw {listing}"));
        let height: usize = picture.split('"').nth(5).unwrap().parse().unwrap();
        assert!(height <= 1500 && picture.matches("<title>").count() >= 2, "{listing}: {height}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_picture_may_go_to_a_pipe_but_a_dataset_may_not() {
    let scratch = Scratch::new();
    assert_eq!(scratch.ok("draw foldings 3 -o /dev/stdout"), scratch.ok("draw foldings 3"));
    assert_eq!(scratch.feed("draw foldings 3 -o /dev/stderr", "").stderr, scratch.ok("draw foldings 3"));
    scratch.refused("generate foldings 3 -o /dev/stdout", "`stampfold list`");
    assert!(scratch.refused("generate foldings 3 -o /dev/stderr", "`stampfold list`").contains("/dev/stderr"));
}

#[test]
fn numbers_may_be_powers_and_are_exact() {
    let scratch = Scratch::new();
    let expected = scratch.ok("unrank foldings 30 1000000000000 2500000 123456789012345");
    assert_eq!(scratch.ok("unrank foldings 30 1e12 2.5E+6 1.23456789012345e14"), expected);
    assert_eq!(scratch.ok("unrank foldings 3e1 10^12 2_500_000 123,456,789,012,345"), expected);
    for (number, cause) in [
        ("1.5e0", "whole number"),
        ("1e-3", "whole number"),
        ("e5", "whole number"),
        ("10^39", "too large"),
        ("1e999", "too large"),
    ] {
        scratch.refused(&format!("unrank foldings 30 {number}"), cause);
    }
}

#[test]
fn a_dash_is_standard_output_and_a_misleading_name_gets_a_warning() {
    let scratch = Scratch::new();
    assert_eq!(scratch.ok("draw foldings 3 -o -"), scratch.ok("draw foldings 3"));
    scratch.refused("generate foldings 3 -o -", "`stampfold list`");
    assert!(scratch.names("").is_empty());
    scratch.ok("plan foldings 3 plan --format npy");
    scratch.ok("work plan");
    for command in [
        "generate foldings 3 -o a.csv",
        "generate foldings 3 -o a.txt.gz",
        "generate foldings 3 -o a.npz",
        "draw foldings 3 -o a.jpg",
        "merge plan -o a.fold",
    ] {
        let outcome = scratch.feed(&format!("{command} --quiet"), "");
        assert!(outcome.code == Some(0) && outcome.stderr.starts_with("warning: a."), "{outcome:?}");
    }
}

#[test]
fn the_picture_of_a_listing_in_the_docs_is_current() {
    assert_eq!(
        Scratch::new().ok("draw semi-meanders 6 --limit 12 --columns 6"),
        include_str!("../../docs/listing.svg")
    );
}

#[test]
fn every_command_has_an_example_a_man_page_and_completions() {
    let scratch = Scratch::new();
    scratch.ok("man .");
    let pages = scratch.names("");
    let completions = scratch.ok("completions zsh");
    let commands: Vec<&str> =
        pages.iter().filter_map(|page| page.strip_prefix("stampfold-")?.strip_suffix(".1")).collect();
    assert!(commands.len() >= 18);
    for command in commands {
        let help = scratch.ok(&format!("{command} --help"));
        assert!(help.split_once("Example:").unwrap().1.contains(&format!("stampfold {command}")), "{command}");
        assert!(completions.contains(&format!("({command})")));
        assert!(include_str!("../../docs/commands.md").contains(&format!("stampfold {command}")), "{command}");
    }
    assert!(scratch.ok("--version").contains(&format!("({} kernel)", Kernel::Auto.resolve().unwrap())));
}

#[test]
fn quiet_turns_off_the_summary() {
    let scratch = Scratch::new();
    assert!(scratch.feed("generate foldings 9 -o a", "").stderr.contains("wrote 4,536 piles"));
    assert_eq!(scratch.feed("generate foldings 9 -o b --quiet", "").stderr, "");
}

#[test]
fn long_work_logs_plain_lines_and_takes_its_threads_from_slurm() {
    for (command, expected) in [
        ("list foldings 40 --format packed", "estimate: listing will take"),
        ("count foldings 49", "estimate for 3 threads"),
    ] {
        let scratch = Scratch::new();
        let mut line = String::new();
        let mut command = scratch.command(command);
        let mut child = command.env("SLURM_CPUS_PER_TASK", "3").stdout(std::process::Stdio::null()).start();
        BufReader::new(child.stderr.take().unwrap()).read_line(&mut line).unwrap();
        child.kill().unwrap();
        finish(child);
        assert!(line.starts_with(expected) && !line.contains('\x1B'), "{line}");
    }
}

#[test]
fn every_number_takes_every_form_and_messages_name_the_real_fault() {
    let scratch = Scratch::new();
    let plain = scratch.ok("list foldings 12 --shard 100/1000 --where total-width<1000 --where inversions>=10");
    let written = scratch.ok("list foldings 12 --shard 1e2/1,000 --where total-width<10^3 --where inversions>=1_0");
    assert!(written == plain && !plain.is_empty());
    scratch.refused("tally a.txt b.txt --by first", "this takes one file");
    scratch.refused("draw a.txt b.txt", "this takes one file");
    scratch.refused("tally foldings 65 --by first", "n must be from 1 to 64");
    assert!(!scratch.refused("count foldings 50 --where first<last", "beyond reach").contains("limit"));
}

#[test]
fn a_run_of_years_says_so_at_once() {
    use std::io::{BufRead, BufReader};
    let scratch = Scratch::new();
    for command in ["tally foldings 36 --by descents", "list meanders 50 --format packed"] {
        let mut child = scratch.command(command).stdout(std::process::Stdio::null()).start();
        let lines: Vec<String> =
            BufReader::new(child.stderr.take().unwrap()).lines().take(2).map(Result::unwrap).collect();
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(lines[0].starts_with("estimate: ") && lines[0].ends_with(" years"), "{lines:?}");
        assert!(lines[1].contains("0%, ") && lines[1].ends_with(" years left"), "{lines:?}");
    }
}

#[test]
fn json_with_numbers_that_others_would_round_gets_a_note() {
    let scratch = Scratch::new();
    scratch.ok("generate foldings 34 --from 1e16 --limit 1 -o far.fold");
    for (command, is_large) in [
        ("tally semi-meanders 35 --by winding --json", true),
        ("tally semi-meanders 30 --by winding --json", false),
        ("info far.fold --json", true),
        ("info far.fold", false),
    ] {
        assert_eq!(scratch.feed(command, "").stderr.contains("past 2^53"), is_large, "{command}");
    }
}
