//! Damaged, foreign and hostile files.

use crate::support::*;
use proptest::prelude::*;
use stampfold::{Dataset, Error, Kind, Options, Plan, verify};

/// CRC-64/XZ, a bit at a time.
fn crc64(bytes: &[u8]) -> u64 {
    let step = |crc: u64, _| crc >> 1 ^ if crc & 1 == 1 { 0xC96C_5795_D787_0F42 } else { 0 };
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u64::from(byte), step))
}

/// Makes both checksums of an edited `.fold` file right again.
pub fn reseal(mut bytes: Vec<u8>) -> Vec<u8> {
    let data = crc64(&bytes[64..]);
    bytes[48..56].copy_from_slice(&data.to_le_bytes());
    let header = crc64(&bytes[..56]);
    bytes[56..64].copy_from_slice(&header.to_le_bytes());
    bytes
}

fn sealed_manifest(body: &str) -> String {
    format!("{{\"stampfold\":\"plan\",\"version\":1,\"crc64\":\"{:016x}\",\"body\":{body}}}\n", crc64(body.as_bytes()))
}

fn check(scratch: &Scratch, bytes: &[u8], deep: bool) -> Result<u64, Error> {
    scratch.write("edited", bytes);
    verify(scratch.path("edited"), deep, &Options::default()).map(|found| found.piles)
}

#[test]
fn every_flipped_bit_and_every_other_length_fails() {
    let scratch = Scratch::new();
    for name in ["good.fold", "good.npy", "good.txt"] {
        let good = scratch.generate(listing(Kind::SemiMeanders, 5, None), name);
        assert_eq!(check(&scratch, &good, false).unwrap(), 24);
        for bit in 0..8 * good.len() {
            let mut bytes = good.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert!(check(&scratch, &bytes, false).is_err(), "{name}, bit {bit}");
        }
        // Text that is cut at the end of a line is a valid slice.
        for len in (0..good.len()).filter(|&len| name != "good.txt" || len == 0 || len % 10 != 0) {
            assert!(check(&scratch, &good[..len], false).is_err(), "{name}, length {len}");
        }
        assert!(check(&scratch, &[&good[..], &good[good.len() - 10..]].concat(), false).is_err());
    }
    scratch.write("cut.txt", &scratch.read("good.txt")[..230]);
    assert!(scratch.ok("verify cut.txt").contains("NOT the whole listing"));
}

#[test]
fn deep_verification_names_the_first_bad_record() {
    let scratch = Scratch::new();
    let good = scratch.generate(listing(Kind::Foldings, 13, None), "good.fold");
    assert_eq!(reseal(good.clone()), good);
    let record = |index: usize| 64 + 7 * index..64 + 7 * (index + 1);
    // 1 3 2 4 5 ... has crossing arches.
    let crossing = &0xC_BA98_7654_3120u64.to_le_bytes()[..7];
    let padded = [&good[record(400_000)][..6], &[good[record(400_000)][6] | 0x80]].concat();
    for (index, wrong, cause) in [
        (0, &good[record(1)], "out of order"),
        (300_000, &[0; 7][..], "stamp 1 is repeated"),
        (279_620, crossing, "not among the foldings 13"),
        (400_000, &padded[..], "not a well-formed"),
        (13, &good[record(200_000)], "not one stamp rotation"),
        (300_003, &good[record(300_004)], "out of order"),
    ] {
        let mut bytes = good.clone();
        bytes[record(485_913)].fill(0);
        bytes[record(index)].copy_from_slice(wrong);
        for bytes in [bytes.clone(), reseal(bytes)] {
            let error = check(&scratch, &bytes, true).unwrap_err();
            assert!(matches!(&error, Error::BadRecord { index: found, .. } if *found == index as u64), "{error}");
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}

#[test]
fn every_reader_refuses_a_bad_file_by_its_cause() {
    let scratch = Scratch::new();
    let good = scratch.generate(listing(Kind::Foldings, 6, None), "good.fold");
    let edited = |at: usize, new: &[u8]| [&good[..at], new, &good[at + new.len()..]].concat();
    for (bytes, cause) in [
        (vec![], "truncated"),
        (good[..30].to_vec(), "truncated"),
        (good[..good.len() - 1].to_vec(), "truncated"),
        ([&good[..], b"x"].concat(), "extended"),
        (b"GIF89a, and more".repeat(9), "not a stampfold"),
        (edited(8, &[2]), "version 2 is newer"),
        (edited(18, &[7]), "header is damaged"),
        (reseal(edited(40, &[0xFF; 8])), "calls for 55340232221128654909"),
        (reseal(edited(18, &[200])), "n must be from 1 to 64"),
        (reseal(edited(16, &[9])), "does not know"),
        (reseal(edited(20, &[0])), "impossible header"),
        (reseal(edited(24, &[0xFF; 16])), "impossible header"),
    ] {
        scratch.write("bad.fold", bytes);
        for command in ["cat", "info", "verify"] {
            scratch.refused(&format!("{command} bad.fold"), cause);
        }
    }
    scratch.write("bad.fold", edited(67, &good[64..67]));
    scratch.refused("cat bad.fold", "checksum does not match");
    scratch.write("bad.fold", edited(67, &[0; 3]));
    for format in ["text", "bytes", "moves"] {
        scratch.refused(&format!("cat bad.fold --format {format}"), "record 1 is not a pile");
    }
    scratch.refused("info absent.fold", "absent.fold");
    scratch.refused("info .", "no manifest.json");
}

#[test]
fn every_edit_of_a_manifest_is_refused() {
    let scratch = Scratch::new();
    scratch.ok("plan foldings 5 plan --split-level 1");
    let good = scratch.read("plan/manifest.json");
    for at in 0..good.len() {
        for bytes in [good[..at].to_vec(), [&good[..at], &[good[at] ^ 1 << (at % 8)], &good[at + 1..]].concat()] {
            scratch.write("plan/manifest.json", bytes);
            assert!(Plan::open(scratch.path("plan")).is_err(), "byte {at}");
        }
    }
    let newer = String::from_utf8(good).unwrap().replace(r#""version":1"#, r#""version":2"#);
    let selection = r#"{"kind":"foldings","n":5,"up_to":null,"first_rank":0,"limit":null,"format":"packed"}"#;
    let absurd = sealed_manifest(&format!(r#"{{"selection":{selection},"jobs":[[{0},{0}]]}}"#, u64::MAX));
    for (text, cause) in [(newer, "version 2 is newer"), (absurd, "absurd sizes"), (" ".repeat(17 << 20), "too large")]
    {
        scratch.write("plan/manifest.json", text);
        for command in ["work plan", "status plan", "merge plan -o x.fold", "cat plan", "info plan", "verify plan"] {
            scratch.refused(command, cause);
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn arbitrary_bytes_are_refused_without_a_panic(
        start in prop::sample::select(vec![&b""[..], b"STMPFOLD\x01\0\0\0", b"\x93NUMPY\x01\0", b"{\"stampfold\":"]),
        rest in prop::collection::vec(any::<u8>(), 0..200),
    ) {
        let scratch = Scratch::new();
        let bytes = [start, &rest].concat();
        prop_assert!(check(&scratch, &bytes, true).is_err() && Dataset::open(scratch.path("edited")).is_err());
        scratch.write("manifest.json", bytes);
        prop_assert!(Plan::open(scratch.path("")).is_err());
    }

    /// The checksums are right here, so the edit reaches the code behind them.
    #[test]
    fn a_well_sealed_lie_fails_the_deep_check(at in 8..48usize, change in 1..=255u8) {
        let scratch = Scratch::new();
        let mut bytes = include_bytes!("../fixtures/v1/foldings-4.fold").to_vec();
        bytes[at] ^= change;
        prop_assert!(check(&scratch, &reseal(bytes), true).is_err());
    }

    #[test]
    fn a_well_sealed_manifest_never_causes_a_panic(
        n in 0..12usize,
        first_rank in prop_oneof![0..100u128, any::<u128>()],
        jobs in prop::collection::vec(prop_oneof![(0..30u64).prop_map(|size| [size; 2]), any::<[u64; 2]>()], 0..3),
    ) {
        let scratch = Scratch::new();
        let selection = format!(r#"{{"kind":"foldings","n":{n},"up_to":null,"first_rank":{first_rank},"limit":null,"format":"npy"}}"#);
        scratch.write("manifest.json", sealed_manifest(&format!(r#"{{"selection":{selection},"jobs":{jobs:?}}}"#)));
        let worked = Plan::open(scratch.path("")).and_then(|plan| plan.work(Default::default(), &Default::default(), &Options::default()));
        prop_assert_eq!(worked.is_ok(), verify(scratch.path(""), true, &Options::default()).is_ok());
    }
}
