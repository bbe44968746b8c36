//! Any header of an array, before some records. Each way to read them agrees.
#![no_main]

use libfuzzer_sys::fuzz_target;
use stampfold::{Options, PileFile};

fuzz_target!(|data: &[u8]| {
    let Some((&len, rest)) = data.split_first() else { return };
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, [b"\x93NUMPY\x01\x00", &[len, 0][..], rest].concat()).unwrap();
    let Ok(piles) = PileFile::open(&file) else { return };
    let mut stamps = vec![0; piles.len() as usize * piles.n()];
    let filled = piles.fill(0, &mut stamps, &Options::default()).map(|_| stamps);
    let one_by_one: Result<Vec<_>, _> =
        (0..piles.len()).map(|index| piles.get(index).map(|pile| pile.to_vec())).collect();
    assert_eq!(filled.ok(), one_by_one.ok().map(|piles| piles.concat()));
});
