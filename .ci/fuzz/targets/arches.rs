//! Whatever is read as arches is a closed meander.
#![no_main]

use libfuzzer_sys::fuzz_target;
use stampfold::{Convention, Kind, Pile, PileReader};

fuzz_target!(|data: &[u8]| {
    let Some((&flags, text)) = data.split_first() else { return };
    let conventions = [Convention::Arches, Convention::IndexColumn, Convention::Header];
    let Ok(reader) = PileReader::new(text, "text", &conventions[..=usize::from(flags) % 3]) else { return };
    for block in reader.flatten() {
        for pile in block.piles() {
            assert!(pile.is(Kind::ClosedMeanders));
            assert_eq!(Pile::parse_with(&pile.to_arches().unwrap(), &[Convention::Arches]).unwrap(), *pile);
        }
    }
});
