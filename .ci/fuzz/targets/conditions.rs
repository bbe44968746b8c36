//! A condition reads back from its own text, and keeps the piles that its definition admits.
#![no_main]

use libfuzzer_sys::fuzz_target;
use stampfold::{Condition, Kind, Listing, Shard};

fuzz_target!(|text: &str| {
    drop(text.parse::<Shard>());
    let Ok(condition) = text.parse::<Condition>() else { return };
    assert_eq!(condition.to_string().parse::<Condition>().unwrap(), condition);
    let all = Listing::new(Kind::SemiMeanders, 6).unwrap();
    if let Ok(picked) = all.matching(condition) {
        assert!(picked.piles().unwrap().eq(all.piles().unwrap().filter(|pile| picked.admits(pile))));
    }
});
