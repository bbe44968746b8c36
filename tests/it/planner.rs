//! Every command gets the same method, estimate and refusal for the same question.

use crate::support::*;
use stampfold::{CountSettings, Counter, Error, Kind, Listing, Method, Options, Shard};
use std::path::Path;

fn field(text: &str, name: &str) -> String {
    let line = text.lines().find(|line| line.split(' ').next() == Some(name));
    line.unwrap_or_else(|| panic!("no {name} in {text}"))[name.len()..].trim().into()
}

fn method_of(scratch: &Scratch, request: &str) -> String {
    field(&scratch.ok(&format!("{request} --estimate")), "method")
}

fn matching(n: usize, condition: &str) -> Listing {
    Listing::new(Kind::Foldings, n).unwrap().matching(condition.parse().unwrap()).unwrap()
}

#[test]
fn an_enumeration_never_takes_the_results_of_a_search() {
    for slice in ["", "--from 7"] {
        let scratch = Scratch::new();
        let tally = format!("tally foldings 17 --by last --where width<=3 {slice} --work-dir work");
        scratch.ok(&format!("{tally} --shard 0/1"));
        let searched = scratch.ok("status work");
        assert!(searched.contains("by a search") && field(&searched, "complete") == "true", "{searched}");

        scratch.ok(&format!("{tally} --method enumerate --shard 0/2"));
        let enumerated = scratch.ok("status work");
        assert!(enumerated.contains("by enumeration") && field(&enumerated, "resend") == "1", "{enumerated}");
        assert_eq!(method_of(&scratch, &tally), "search");
        assert_eq!(scratch.ok(&format!("{tally} --method enumerate")), scratch.ok(&tally));
    }
}

#[test]
fn every_request_that_must_finish_is_refused_alike() {
    let scratch = Scratch::new();
    for command in ["count", "generate -o a.npy", "generate -o a.npy --any-order", "generate -o a.tsv --with width"] {
        let request = format!("{command} foldings 40 --where exterior-above=3");
        scratch.refused(&request, "visiting every pile stops at n = 36");
        scratch.refused(&format!("{request} --estimate"), "visiting every pile stops at n = 36");
    }
    scratch.refused("generate foldings 38 --where exterior-above=3 --shard 0/2 -o a.npy", "beyond reach");
    scratch.refused("count foldings 64 --where avoids=123456798", "beyond reach");
    // A forecast tests few piles at a time, and must not test the padding of their block for a pattern as well.
    unless_it_hangs("contains", || Scratch::new().refused("count foldings 44 --where contains=615432", "beyond reach"));
    assert_eq!(scratch.names("."), [""; 0]);
    assert!(matches!(matching(40, "exterior-above=3").size(&Options::default()), Err(Error::OutOfReach(_))));
}

#[test]
fn the_plain_iterator_gives_the_error_of_the_watched_one() {
    let rare = matching(60, "total-width<=3");
    let watched: Vec<_> = rare.piles_with(&Options::default()).unwrap().collect();
    assert_eq!(rare.piles().unwrap_err().to_string(), watched.last().unwrap().as_ref().unwrap_err().to_string());
    // The piles before the error need no table.
    let before = watched.len() - 1;
    assert_eq!(rare.limit(before as u64).piles().unwrap().count(), before);
    assert_eq!(matching(60, "descents<=12").piles().unwrap().take(9).count(), 9);
}

#[test]
fn a_saved_search_of_a_slice_is_cut_into_pieces_that_add_up() {
    let scratch = Scratch::new();
    let tally = "tally foldings 31 --by first --where creases=(MMVV)* --from 1000000000001";
    let saved = format!("{tally} --work-dir work");
    assert_eq!(method_of(&scratch, &saved), "search");
    let expected = scratch.ok(tally);
    scratch.ok(&format!("{saved} --shard 1/3 --threads 7"));
    assert_eq!(field(&scratch.ok("status work"), "resend"), "0,2");
    assert_eq!(scratch.ok(&saved), expected);

    let slice = matching(31, "creases=(MMVV)*").starting_at(1).unwrap();
    let counter = Counter::tally(&slice, &["loops".parse().unwrap()]).unwrap();
    let settings = CountSettings::default().with_work_dir(scratch.path("stopped"));
    let stopped = counter.run(&settings, &StopAfter::new(8_000_000).options(), |_, _| Ok(()));
    assert!(matches!(stopped, Err(Error::Interrupted)), "{stopped:?}");
    assert_ne!(field(&scratch.ok("status stopped"), "piles_so_far"), "0");
    let resumed = scratch.feed("tally foldings 31 --by loops --where creases=(MMVV)* --from 1 --work-dir stopped", "");
    assert!(resumed.stderr.contains("resuming"), "{resumed:?}");
    assert_eq!(resumed.stdout, scratch.ok("tally foldings 31 --by loops --where creases=(MMVV)* --from 1"));
}

#[test]
fn the_table_of_ranks_counts_against_the_memory() {
    let scratch = Scratch::new();
    let tally = "tally foldings 43 --by first --where creases=M* --limit 5 --memory 50M";
    let refusal = scratch.refused(tally, "only 50.0 MB of memory is allowed by --memory");
    assert!(refusal.contains("table of ranks"), "{refusal}");
}

#[test]
fn a_refusal_names_the_origin_of_the_memory_limit() {
    let scratch = Scratch::new();
    for name in ["SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"] {
        let mut command = scratch.command("count foldings 60");
        let stderr = finish(command.env(name, "20").env("SLURM_CPUS_PER_TASK", "1").start()).stderr;
        assert!(stderr.contains(&format!("of memory is allowed by {name}")), "{name}");
    }
    #[cfg(target_os = "linux")]
    for flag in ["-v", "-d"] {
        let outcome = scratch.shell(&format!("ulimit {flag} 400000; stampfold --threads 1 unrank foldings 46 1e20"));
        assert!(outcome.stderr.contains(&format!("of memory is allowed by ulimit {flag}")), "{outcome:?}");
    }
}

#[test]
fn the_place_of_one_stamp_follows_from_the_total() {
    let scratch = Scratch::new();
    let a000682 = published(1)[39] / 40;
    assert_eq!(scratch.ok("count foldings 40 --where first=1"), format!("{a000682}\n"));
    for (request, method) in [
        ("--by first", "forest"),
        ("--by last,stamp:n --where last>2 --where stamp:-1!=5", "forest"),
        ("--by place:3 --where inverse:stamp:3<=n-2", "forest"),
        ("--by inverse:first", "forest"),
        ("--by first --where place:1=1", "enumerate"),
        ("--by first,last", "enumerate"),
        ("--by first --up-to mirror", "enumerate"),
        ("--by first --where avoids=321", "enumerate"),
    ] {
        let tally = format!("tally foldings 7 {}", request.replace(":n", ":7"));
        assert_eq!(method_of(&scratch, &tally), method, "{tally}");
        assert_eq!(scratch.ok(&tally), scratch.ok(&format!("{tally} --method enumerate")), "{tally}");
    }
}

#[test]
fn slow_patterns_are_searched_at_odd_orders_too() {
    let scratch = Scratch::new();
    for n in [18, 19] {
        assert_eq!(
            method_of(&scratch, &format!("count meanders {n} --where avoids=2413 --where avoids=3142")),
            "search"
        );
    }
    let count = "count meanders 15 --where avoids=2413 --where avoids=3142";
    assert_eq!(scratch.ok(&format!("{count} --method search")), scratch.ok(&format!("{count} --method enumerate")));
}

#[test]
fn one_order_goes_on_in_either_of_its_places() {
    for (begun, finished) in [("14..14", "14"), ("14", "14..14")] {
        let scratch = Scratch::new();
        scratch.ok(&format!("tally foldings {begun} --by creases --work-dir work --shard 0/2"));
        let outcome = scratch.feed(&format!("tally foldings {finished} --by creases --work-dir work"), "");
        assert!(outcome.stderr.contains("resuming foldings 14"), "{outcome:?}");
        assert_eq!(outcome.stdout, scratch.ok(&format!("tally foldings {finished} --by creases")));
    }
}

#[test]
fn the_status_of_a_range_has_the_shards_that_any_order_lacks() {
    let scratch = Scratch::new();
    let tally = "tally foldings 14..16 --by first --work-dir work";
    scratch.ok(&format!("{tally} --shard 0/3"));
    scratch.ok("tally foldings 15..16 --by first --work-dir work --shard 1/3");
    assert_eq!(field(&scratch.ok("status work"), "resend"), "1-2");
    scratch.ok(&format!("{tally} --shard 2/3"));
    let status = scratch.ok("status work");
    assert_eq!([field(&status, "complete"), field(&status, "resend")], ["false", "1"]);
    scratch.ok(&format!("{tally} --shard 1/3"));
    assert_eq!(field(&scratch.ok("status work"), "complete"), "true");
}

/// The fixture is a real saved search, whose whole range was changed and whose checksum was then made right again.
#[test]
fn saved_work_over_another_range_is_refused_and_kept() {
    let scratch = Scratch::copy_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release-5"));
    let files = scratch.names("other-range");
    for shard in ["", "--shard 1/2"] {
        let count = format!("count foldings 17 --where width<=3 --work-dir other-range {shard}");
        scratch.refused(&count, "where this release has");
    }
    assert_eq!(scratch.names("other-range"), files);
}

#[test]
fn the_estimate_of_a_dataset_has_its_size() {
    let scratch = Scratch::new();
    for (nth, piles) in [
        "foldings 12",
        "open-meanders 13 --up-to mirror",
        "foldings 14 --from 9 --limit 500",
        "foldings 16 --where width<=3",
    ]
    .iter()
    .enumerate()
    {
        let generate = format!("generate {piles} -o {nth}.npy");
        let estimate = scratch.ok(&format!("{generate} --estimate"));
        assert_eq!(scratch.names(".").len(), nth);
        scratch.ok(&generate);
        assert_eq!(field(&estimate, "bytes"), scratch.read(&format!("{nth}.npy")).len().to_string(), "{piles}");
    }
    let estimate = scratch.ok("plan foldings 15 --format text --estimate");
    let plan = scratch.ok("plan foldings 15 --format text parts");
    assert_eq!(["piles", "bytes"].map(|it| field(&estimate, it)), ["piles", "bytes"].map(|it| field(&plan, it)));

    let rare = scratch.ok("generate foldings 37 --where creases=(MMVV)* --any-order --estimate");
    let ratio = field(&rare, "piles").parse::<f64>().unwrap() / 282_105_616.0;
    assert!(field(&rare, "method") == "search" && (0.5..2.0).contains(&ratio), "{rare}");
}

#[test]
fn a_long_enumeration_that_was_begun_gives_way_to_a_search() {
    let scratch = Scratch::new();
    let counter = Counter::tally(&matching(30, "width<=2"), &[]).unwrap();
    let settings = CountSettings::default().with_work_dir(scratch.path("work"));
    let checking = settings.clone().with_method(Method::Enumerate);
    counter.work(Shard::new(0, 4_000_000).unwrap(), &checking, &StopAfter::new(1).options()).unwrap_err();
    let files = scratch.names("work");
    let outcome = scratch.feed("count foldings 30 --where width<=2 --work-dir work", "");
    assert!(outcome.stderr.contains("--method enumerate would go on with it"), "{outcome:?}");
    assert_eq!(outcome.stdout, scratch.ok("count foldings 30 --where width<=2"));
    assert!(!files.is_empty() && scratch.names("work") == files);
}
