//! Verifying in shards. The reference is one run of `verify` on the whole dataset.

use crate::damage::reseal;
use crate::support::*;
use stampfold::{Kind, Options, PileFile, Shard, UpTo, combine_verified_shards, verify, verify_shard};
use std::path::Path;
use std::time::SystemTime;

fn shards(count: u32) -> impl Iterator<Item = Shard> {
    (0..count).map(move |index| Shard::new(index, count).unwrap())
}

fn some_shard_fails(path: &Path, count: u32, deep: bool) -> bool {
    shards(count).any(|shard| verify_shard(path, shard, deep, None, &Options::default()).is_err())
}

/// Runs every shard with a work folder and then combines them. Returns the verdict as text, or None for a failure.
fn combined(scratch: &Scratch, name: &str, count: u32, deep: bool) -> Option<String> {
    let (path, work) = (scratch.path(name), scratch.path("work"));
    for shard in shards(count) {
        // The final run must notice a failed shard by itself.
        drop(verify_shard(&path, shard, deep, Some(&work), &Options::default()));
    }
    combine_verified_shards(path, deep, work).ok().map(|found| format!("{found:?}"))
}

fn at_once(scratch: &Scratch, name: &str, deep: bool) -> Option<String> {
    verify(scratch.path(name), deep, &Options::default()).ok().map(|found| format!("{found:?}"))
}

/// Returns copies of a file with each record replaced by its neighbours, and with the records from each place on
/// shifted by one. A shift is wrong only in the step at that place.
fn with_misplaced_records(path: &Path) -> Vec<Vec<u8>> {
    let (file, good) = (PileFile::open(path).unwrap(), std::fs::read(path).unwrap());
    let len = file.record_bytes();
    let starts = (file.data_offset() as usize..good.len() - len).step_by(len);
    let copy = |from: std::ops::Range<usize>, to| {
        let mut bytes = good.clone();
        bytes.copy_within(from, to);
        bytes
    };
    let edits =
        |at| [copy(at..at + len, at + len), copy(at + len..at + 2 * len, at), copy(at..good.len() - len, at + len)];
    starts.flat_map(edits).collect()
}

#[test]
fn some_shard_fails_whenever_the_whole_run_does() {
    let scratch = Scratch::new();
    let path = scratch.path("edited");
    let mut failures = 0;
    let listings = [listing(Kind::Foldings, 4, None), listing(Kind::Foldings, 5, Some(UpTo::Symmetry))];
    for (nth, piles) in listings.into_iter().chain([listing(Kind::Meanders, 5, None)]).enumerate() {
        for format in ["fold", "npy", "txt"] {
            let name = format!("{nth}.{format}");
            let good = scratch.generate(piles, &name);
            assert!([1, 3, 19].iter().all(|&count| !some_shard_fails(&scratch.path(&name), count, true)));
            let mut copies = with_misplaced_records(&scratch.path(&name));
            if format == "fold" {
                copies.extend(copies.clone().into_iter().map(reseal));
            }
            let flipped = |at: usize| [&good[..at], &[good[at] ^ 1 << (at % 8)], &good[at + 1..]].concat();
            copies.extend((0..good.len()).map(flipped).chain([good[..good.len() - 1].to_vec()]));
            for (case, bytes) in copies.into_iter().enumerate() {
                scratch.write("edited", bytes);
                let fails = at_once(&scratch, "edited", true).is_none();
                failures += usize::from(fails);
                // With 19 shards, every step is between two shards, and some shards are empty.
                for (count, deep) in [(3, true), (19, true), (2, false)] {
                    assert_eq!(some_shard_fails(&path, count, deep), fails, "{name}, case {case}, {count} shards");
                }
            }
        }
    }
    assert!(failures > 1500, "{failures}");
}

#[test]
fn combining_gives_the_verdict_of_the_whole_run() {
    let scratch = Scratch::new();
    let whole = listing(Kind::SemiMeanders, 4, None);
    for (nth, piles) in [whole, whole.starting_at(2).unwrap().limit(5)].into_iter().enumerate() {
        for name in ["fold", "npy", "txt"].map(|format| format!("{nth}.{format}")) {
            scratch.generate(piles, &name);
            for (count, deep) in [(1, false), (3, false), (3, true), (12, true)] {
                let expected = at_once(&scratch, &name, deep);
                assert!(expected.is_some() && combined(&scratch, &name, count, deep) == expected, "{name}, {count}");
            }
        }
    }

    scratch.write("empty.txt", "");
    assert_eq!(combined(&scratch, "empty.txt", 2, true).unwrap(), at_once(&scratch, "empty.txt", true).unwrap());

    let good = scratch.read("0.fold");
    for at in 64..good.len() {
        scratch.write("edited", [&good[..at], &[good[at] ^ 1], &good[at + 1..]].concat());
        assert_eq!(combined(&scratch, "edited", [3, 12][at % 2], false), None, "byte {at}");
    }
    // Right records under the checksum of other records pass every shard.
    let other = reseal([&good[..good.len() - 1], &[0]].concat());
    scratch.write("edited", [&other[..64], &good[64..]].concat());
    assert!(!some_shard_fails(&scratch.path("edited"), 3, true) && combined(&scratch, "edited", 3, true).is_none());
    scratch.refused("verify edited --work-dir work", "checksum does not match");
}

#[test]
fn the_shards_of_a_plan_check_every_part() {
    let scratch = Scratch::new();
    let mut failures = 0;
    for (plan, piles) in [("all", "foldings 5"), ("classes", "foldings 6 --up-to symmetry")] {
        scratch.ok(&format!("plan {piles} {plan} --split-level 3"));
        scratch.ok(&format!("work {plan}"));
        for (count, deep) in [(3, false), (3, true), (53, true)] {
            let expected = at_once(&scratch, plan, deep);
            assert!(expected.is_some() && combined(&scratch, plan, count, deep) == expected);
        }
        for part in scratch.names(plan).iter().filter(|name| name.starts_with("part-")) {
            let part = &format!("{plan}/{part}");
            let good = scratch.read(part);
            let flipped = |at: usize| [&good[..at], &[good[at] ^ 1], &good[at + 1..]].concat();
            let resealed = with_misplaced_records(&scratch.path(part)).into_iter().map(reseal).map(|it| (it, true));
            for (bytes, deep) in (63..good.len()).map(|at| (flipped(at), false)).chain(resealed) {
                scratch.write(part, bytes);
                assert!(at_once(&scratch, plan, deep).is_none());
                assert!([3, 53].iter().all(|&count| some_shard_fails(&scratch.path(plan), count, deep)), "{part}");
                failures += 1;
            }
            scratch.write(part, good);
        }
    }
    assert!(failures > 300, "{failures}");
}

#[test]
fn a_shard_reads_only_its_share_and_the_final_run_reads_no_record() {
    let scratch = Scratch::new();
    let good = scratch.generate(listing(Kind::Foldings, 12, None), "a.fold");
    let path = scratch.path("a.fold");
    let modified = path.metadata().unwrap().modified().unwrap();
    let keep_only = |bytes: std::ops::Range<usize>| {
        let mut blanked = [&good[..64], &vec![0xFF; good.len() - 64]].concat();
        blanked[bytes.clone()].copy_from_slice(&good[bytes]);
        scratch.write("a.fold", blanked);
        std::fs::File::options().write(true).open(&path).unwrap().set_modified(modified).unwrap();
    };
    let share = (good.len() - 64) / 4;
    for index in 0..4 {
        // Each record has 6 bytes, and a shard also needs the record before its own.
        keep_only(58 + index * share..64 + (index + 1) * share);
        let line = scratch.ok(&format!("verify a.fold --deep --work-dir work --shard {index}/4 --threads 5"));
        assert!(
            line.contains(&format!("shard {index}/4 only")) && line.contains("NOT checked") && !line.contains("ok")
        );
    }
    keep_only(0..0);
    assert!(scratch.ok("verify a.fold --deep --work-dir work").contains("the whole listing; checked checksum and"));
}

#[test]
fn the_final_run_accepts_only_current_results_of_every_shard() {
    let scratch = Scratch::new();
    scratch.ok("generate foldings 6 -o a.fold");
    let run = |shards: &str, more: &str| {
        for shard in shards.split(' ') {
            scratch.ok(&format!("verify a.fold --work-dir work --shard {shard} {more}"));
        }
    };
    scratch.refused("verify a.fold --work-dir work", "work");
    scratch.refused("verify a.fold --work-dir .", "no result of any shard");
    scratch.refused("verify - --shard 0/2", "not standard input");
    scratch.refused("verify a.fold --shard 2/2", "out of range");
    assert!(scratch.ok("verify a.fold --shard 1/2").contains("checked each record of 72 piles from index 72"));

    run("0/2 1/2", "");
    assert!(scratch.ok("verify a.fold --work-dir work").contains("ok: 144 piles of foldings 6; checked checksum,"));
    scratch
        .refused("verify a.fold --work-dir work --deep", "not passed the deep check since it was last modified: 0-1");
    run("1/6 4/6", "--deep");
    scratch.refused("verify a.fold --work-dir work", "modified: 0,2-3,5");
    run("0/6 2/6 3/6 5/6", "");
    assert!(!scratch.ok("verify a.fold --work-dir work").contains("every record"));

    scratch.write("work/verified-3-of-6.json", "{");
    scratch.refused("verify a.fold --work-dir work", "modified: 3");
    run("3/6", "");
    scratch.write("b.fold", scratch.read("a.fold"));
    scratch.refused("verify b.fold --work-dir work", "modified: 0-5");
    let file = std::fs::File::options().write(true).open(scratch.path("a.fold")).unwrap();
    file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    scratch.refused("verify a.fold --work-dir work", "modified: 0-5");
}

#[test]
fn saved_results_of_a_release_still_combine() {
    let scratch = Scratch::copy_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release-6/verified"));
    scratch.ok("generate foldings 4 -o a.fold");
    let file = std::fs::File::options().write(true).open(scratch.path("a.fold")).unwrap();
    file.set_modified(SystemTime::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000)).unwrap();
    assert!(scratch.ok("verify a.fold --deep --work-dir .").contains("ok: 16 piles of foldings 4; the whole listing"));
}
