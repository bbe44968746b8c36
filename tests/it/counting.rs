//! Counts and sequence terms.

use crate::support::*;
use stampfold::{CountSettings, Error, Kind, Method, Options, Sequence, UpTo, count, terms};

fn try_terms(
    sequence: Sequence,
    to: usize,
    settings: &CountSettings,
    options: &Options,
) -> Result<Vec<(usize, u128)>, Error> {
    let mut found = Vec::new();
    let collect = |index, term| {
        found.push((index, term));
        Ok(())
    };
    terms(sequence, to, settings, options, collect).map(|()| found)
}

fn expected_terms(sequence: Sequence, to: usize) -> Vec<(usize, u128)> {
    let foldings = published(1);
    let semi = published(2);
    let open = published(3);
    let (offset, term): (usize, &dyn Fn(usize) -> u128) = match sequence {
        Sequence::A000136 => (1, &|n| foldings[n - 1]),
        Sequence::A000682 => (1, &|n| if n == 1 { 1 } else { semi[n - 2] }),
        Sequence::A000560 => (2, &|n| semi[n - 1] / 2),
        Sequence::A077014 => (0, &|n| if n == 0 { 2 } else { open[n - 1] }),
        Sequence::A005316 => (0, &|n| if n == 0 { 1 } else { open[n - 1] / (2 - n as u128 % 2) }),
        _ => (0, &|n| if n == 0 { 1 } else { open[2 * n - 2] }),
    };
    (offset..=to).map(|n| (n, term(n))).collect()
}

fn b_file(sequence: Sequence, to: usize) -> String {
    expected_terms(sequence, to).iter().map(|(index, term)| format!("{index} {term}\n")).collect()
}

fn spilling(scratch: &Scratch) -> CountSettings {
    let mut settings = CountSettings::default();
    settings.memory = Some(12_000_000);
    settings.work_dir = Some(scratch.path("work"));
    settings
}

/// Pruning depends on the target, so each target is a different sweep.
#[test]
fn every_target_gives_the_published_terms() {
    for &sequence in &Sequence::ALL[..6] {
        let last = if sequence == Sequence::A005315 { 18 } else { 36 };
        for to in (expected_terms(sequence, 2)[0].0..=last).filter(|&to| to <= 24 || to >= 35) {
            let found = try_terms(sequence, to, &CountSettings::default(), &Options::default()).unwrap();
            assert_eq!(found, expected_terms(sequence, to), "{sequence} to {to}");
        }
    }
}

#[test]
fn weights_pass_64_bits() {
    let found = try_terms(Sequence::A000682, 43, &CountSettings::default(), &Options::default()).unwrap();
    assert!(found[40].1 < u64::MAX.into() && found[41].1 > u64::MAX.into());
    assert_eq!(found, expected_terms(Sequence::A000682, 43));
}

#[test]
fn both_methods_count_every_family() {
    for ((kind, up_to), n) in open_families().into_iter().flat_map(|family| (1..=17).map(move |n| (family, n))) {
        let column = 1 + Kind::ALL.iter().position(|&other| other == kind).unwrap().min(2);
        let expected = match up_to {
            None => published(column)[n - 1],
            Some(UpTo::Mirror) => published(column)[n - 1].div_ceil(2),
            _ => published(if kind == Kind::Foldings { 4 } else { 5 })[n - 1],
        };
        let has_transfer = !matches!(kind, Kind::Foldings | Kind::SemiMeanders);
        for &method in Method::ALL.iter().filter(|&&method| has_transfer || method != Method::Transfer) {
            let mut settings = CountSettings::default();
            settings.method = method;
            assert_eq!(
                count(kind, n, up_to, &settings, &Options::default()).unwrap(),
                expected,
                "{kind} {n} {up_to:?}"
            );
        }
    }
    assert_eq!(Scratch::new().ok("terms 5316 --to 14 --method enumerate"), b_file(Sequence::A005316, 14));
}

#[test]
fn threads_and_kernel_change_nothing() {
    for (threads, kernel) in [1, 5, 16, 3].into_iter().zip(kernels().collect::<Vec<_>>().into_iter().cycle()) {
        let options = Options::default().with_kernel(kernel);
        for (sequence, to) in [(Sequence::A000136, 35), (Sequence::A005316, 32)] {
            let found = with_threads(threads, || try_terms(sequence, to, &CountSettings::default(), &options));
            assert_eq!(found.unwrap(), expected_terms(sequence, to), "{kernel}");
        }
    }
}

#[test]
fn a_work_folder_is_left_empty() {
    let scratch = Scratch::new();
    assert_eq!(scratch.ok("terms A077014 --to 34 --memory 11M --work-dir work"), b_file(Sequence::A077014, 34));
    assert_eq!(scratch.names("work"), [""; 0]);
}

#[test]
#[ignore = "slow"]
fn a_count_stopped_inside_a_layer_goes_on() {
    let scratch = Scratch::new();
    let mut stops = 0;
    let found = loop {
        match try_terms(Sequence::A000682, 43, &spilling(&scratch), &StopAfter::new(4_000_000).options()) {
            Err(Error::Interrupted) => stops += 1,
            outcome => break outcome.unwrap(),
        }
        // The largest layers have 7 million edges, so going back to the start of one would never end.
        assert!(stops < 40);
    };
    assert!(stops >= 5);
    assert_eq!(found, expected_terms(Sequence::A000682, 43));
}

#[test]
fn a_damaged_spill_file_is_reported() {
    let damages: [fn(&mut Vec<u8>); 4] =
        [|bytes| bytes[0] ^= 1, |bytes| bytes[3] = 0xFF, |bytes| bytes[40] ^= 8, |bytes| bytes.truncate(20)];
    for damage in damages {
        let scratch = Scratch::new();
        let stopped = try_terms(Sequence::A000682, 30, &spilling(&scratch), &StopAfter::new(2000).options());
        assert!(matches!(stopped, Err(Error::Interrupted)));
        let name = format!("work/{}", scratch.names("work")[0]);
        let mut bytes = scratch.read(&name);
        damage(&mut bytes);
        scratch.write(&name, bytes);
        let status = scratch.feed("status work --verify", "");
        assert!(status.code == Some(1) && status.stderr.contains(&name["work/".len()..]), "{status:?}");
        let error = try_terms(Sequence::A000682, 30, &spilling(&scratch), &Options::default()).unwrap_err();
        assert!(matches!(&error, Error::BadFile { path, .. } if path.ends_with(&name)), "{error}");
    }
}

#[test]
fn what_cannot_fit_is_refused_with_its_figures() {
    let scratch = Scratch::new();
    let message = scratch.refused("terms a682 --to 58 --memory 20M", "only 20.0 MB of memory is allowed");
    assert!(message.contains("GB of disk") && message.contains("min"));
    scratch.refused("count foldings 64", "the method stops at semi-meanders to order 62");
    scratch.refused("count foldings 64 --threads 300 --work-dir work", "the method stops at");
    scratch.refused("terms A000682 --to 128 --threads 64", "the method stops at");
    scratch.refused("count open-meanders 56 --method forest", "the method stops at open meanders to order 55");
    scratch.refused("count open-meanders 78 --memory 1G", "transfer matrix needs about");
    scratch.refused("count closed-meanders 82", "n must be from 1 to 80");
    scratch.refused("count foldings 40 --method enumerate", "stops at n = 26");
    scratch.refused("count foldings 9 --memory lots", "--memory");
    scratch.refused("terms A005315 --to 18446744073709551615", "beyond reach");
    scratch.refused("terms A000560 --to 1", "starts at index 2");
    scratch.refused("terms A000045 --to 9", "unknown sequence");
    let under_slurm = finish(scratch.command("count foldings 56").env("SLURM_MEM_PER_NODE", "50").start());
    assert!(under_slurm.stderr.contains("only 41.9 MB of memory is allowed"), "{under_slurm:?}");
}

#[test]
fn a_stopped_enumeration_goes_on() {
    let scratch = Scratch::new();
    let mut stops = 0;
    let settings = spilling(&scratch).with_method(Method::Enumerate);
    let found = loop {
        match count(Kind::OpenMeanders, 19, None, &settings, &StopAfter::new(20_000_000).options()) {
            Err(Error::Interrupted) if stops < 20 => {
                let status = scratch.ok("status work");
                assert!(status.contains("open-meanders 19, by enumeration") && status.contains("piles_so_far"));
                stops += 1;
            }
            outcome => break outcome.unwrap(),
        }
    };
    assert!(stops >= 3 && found == published(3)[18] && scratch.names("work").is_empty());
}

#[test]
fn symmetry_classes_need_no_walk() {
    for (kind, column) in [(Kind::Foldings, 4), (Kind::OpenMeanders, 5)] {
        for (n, &expected) in (1..=34).zip(&published(column)) {
            assert_eq!(
                count(kind, n, Some(UpTo::Symmetry), &CountSettings::default(), &Options::default()).unwrap(),
                expected
            );
        }
    }
}
