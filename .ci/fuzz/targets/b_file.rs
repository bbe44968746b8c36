//! No b-file makes a count wrong: it is refused, or agrees.
#![no_main]

use libfuzzer_sys::fuzz_target;
use stampfold::{CountSettings, Kind, Options, Sequence, count};

fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let settings = CountSettings::default().with_known(vec![(Sequence::A000682, file.path().into())]);
    if let Ok(piles) = count(Kind::Foldings, 5, None, &settings, &Options::default()) {
        assert_eq!(piles, 50);
    }
});
