//! One count on many machines.

use crate::support::*;
use stampfold::{CountSettings, CountStatus, Counter, Error, Kind, Method, Options, Sequence, Shard};

fn status(scratch: &Scratch) -> CountStatus {
    CountStatus::of(scratch.path("work"), None).unwrap().unwrap()
}

fn all_terms(counter: &Counter, settings: &CountSettings) -> Result<Vec<u128>, Error> {
    let mut terms = Vec::new();
    let keep = |_, term| {
        terms.push(term);
        Ok(())
    };
    counter.run(settings, &Options::default(), keep).map(|()| terms)
}

#[test]
#[ignore = "slow"]
fn shards_in_any_order_and_number_give_the_same_terms() {
    for (sequence, to, shard_counts) in [
        (Sequence::A000682, 37, &[3][..]),
        (Sequence::A005316, 34, &[2, 7, 1]),
        (Sequence::A007822, 26, &[4]),
        (Sequence::A001011, 35, &[100]),
    ] {
        let scratch = Scratch::new();
        let counter = Counter::terms(sequence, to).unwrap();
        let settings = CountSettings::default().with_method(Method::Forest).with_work_dir(scratch.path("work"));
        let options = Options::default();
        let work = |index, count| counter.work(Shard::new(index, count).unwrap(), &settings, &options).unwrap();
        let mut rounds = 0;
        for &count in shard_counts.iter().cycle() {
            work(count - 1, count);
            let CountStatus { layer, complete, missing, .. } = status(&scratch);
            if complete {
                break;
            } else if count > 1 {
                work(count - 1, count);
                assert_eq!((status(&scratch).layer, missing), (layer, Vec::from_iter(0..count - 1)));
                (0..count - 1).rev().for_each(|index| work(index, count));
                assert!(status(&scratch).layer == layer + 1 && scratch.names("work").len() <= count as usize + 2);
            }
            rounds += 1;
        }
        assert!(
            (2..=counter.estimate(&settings, &options).unwrap().large_layers).contains(&rounds),
            "{sequence}: {rounds}"
        );
        assert_eq!(all_terms(&counter, &settings).unwrap(), all_terms(&counter, &CountSettings::default()).unwrap());
        work(0, 5);
        assert!(status(&scratch).complete, "a late shard began again");
    }
}

#[test]
fn the_command_prints_nothing_for_a_shard_and_finishes_what_is_left() {
    let scratch = Scratch::new();
    let count = "count semi-meanders 36 --work-dir work";
    let twins = [0, 2, 2, 3].map(|index| scratch.spawn(&format!("{count} --shard {index}/5")));
    for outcome in twins.map(finish) {
        assert!(outcome.code == Some(0) && outcome.stdout.is_empty(), "{outcome:?}");
    }
    assert!(scratch.ok("status work").ends_with("missing       shards 1,4\nresend        1,4\n"));
    assert!(scratch.ok("status work --json").ends_with("\"shards\": 5, \"missing\": [1,4]}\n"));
    scratch
        .refused("count semi-meanders 35 --work-dir work --shard 0/5", "unfinished count of semi-meanders to order 36");
    scratch.refused("count semi-meanders 36 --shard 0/5", "--work-dir");
    scratch.refused(&format!("{count} --shard 0/2000"), "at most 1024");
    assert_eq!(scratch.ok(count), format!("{}\n", published(2)[35]));
}

#[test]
fn a_damaged_bundle_is_named() {
    let counter = Counter::piles(Kind::SemiMeanders, 35, None).unwrap();
    let prepared = Scratch::new();
    prepared.ok("count semi-meanders 35 --work-dir work --shard 0/2");
    let name = format!("work/{}", prepared.names("work").into_iter().find(|name| name.contains("0of2")).unwrap());
    let good = prepared.read(&name);
    let flipped = |at: usize| [&good[..at], &[good[at] ^ 4], &good[at + 1..]].concat();
    for bytes in [
        flipped(1),
        flipped(good.len() / 2),
        flipped(good.len() - 20),
        flipped(good.len() - 1),
        good[..99].to_vec(),
        vec![],
    ] {
        let scratch = Scratch::copy_of(&prepared.path(""));
        scratch.write(&name, &bytes);
        let status = scratch.feed("status work --verify", "");
        assert!(status.stdout.contains("resend        0-1") && status.stderr.contains("send shard 0 again"));
        assert!(status.stderr.contains(&name["work/".len()..]), "{status:?}");
        scratch.ok("count semi-meanders 35 --work-dir work --shard 0/2");
        assert!(scratch.ok("status work --verify").contains("resend        1\n"));

        scratch.write(&name, bytes);
        let error = all_terms(&counter, &CountSettings::default().with_work_dir(scratch.path("work"))).unwrap_err();
        assert!(matches!(&error, Error::BadFile { path, .. } if path.ends_with(&name)), "{error}");
        assert_eq!(scratch.ok("count semi-meanders 35 --work-dir work"), format!("{}\n", published(2)[34]));
    }

    // Once the layer is closed, what the bundle was made from is gone.
    prepared.ok("count semi-meanders 35 --work-dir work --shard 1/2");
    prepared.ok("status work --verify");
    prepared.write(&name, flipped(good.len() / 2));
    let damaged = prepared.feed("status work --verify", "");
    prepared.remove(&name);
    for status in [damaged, prepared.feed("status work", "")] {
        assert!(status.code == Some(1) && status.stderr.contains(&name["work/".len()..]), "{status:?}");
    }
}

#[test]
fn many_lost_files_are_counted_and_only_the_first_are_named() {
    let scratch = Scratch::new();
    for shard in 0..5 {
        scratch.ok(&format!("count semi-meanders 35 --work-dir work --shard {shard}/5"));
    }
    for name in scratch.names("work").iter().filter(|name| name.ends_with("of5.edges")) {
        scratch.remove(&format!("work/{name}"));
    }
    let Outcome { code, stderr, .. } = scratch.feed("status work", "");
    assert!(code == Some(1) && stderr.contains("5 files are missing or damaged: "), "{stderr}");
    assert!(stderr.matches(".edges").count() == 3 && stderr.contains(", and 2 more;"), "{stderr}");
}
