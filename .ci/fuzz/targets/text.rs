//! Any text under any conventions. The size of the reads must not change what is found.
#![no_main]

use libfuzzer_sys::fuzz_target;
use stampfold::{Convention, Pile, PileReader};
use std::io::Read;

struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let most = buffer.len().min(self.1);
        self.0.read(&mut buffer[..most])
    }
}

/// The piles, and whether all went well.
fn read(text: impl Read + Send, conventions: &[Convention]) -> (Vec<Pile>, bool) {
    let Ok(reader) = PileReader::new(text, "text", conventions) else { return (Vec::new(), false) };
    let mut piles = Vec::new();
    let mut is_sound = true;
    for block in reader {
        is_sound &= block.as_ref().is_ok_and(|block| block.fault().is_none());
        piles.extend(block.iter().flat_map(|block| block.piles()));
    }
    (piles, is_sound)
}

fuzz_target!(|data: &[u8]| {
    let Some((&flags, text)) = data.split_first() else { return };
    let all = [Convention::ZeroBased, Convention::Inverse, Convention::Header, Convention::IndexColumn];
    let conventions: Vec<_> = (0..).zip(all).filter(|(bit, _)| flags >> bit & 1 == 1).map(|(_, it)| it).collect();
    let (piles, is_sound) = read(text, &conventions);
    assert!(piles.iter().all(|pile| Pile::new(pile).is_ok()));
    let trickled = read(Trickle(text, 1 + usize::from(flags >> 4)), &conventions);
    assert!(trickled.1 == is_sound && (trickled.0 == piles || !is_sound));
});
