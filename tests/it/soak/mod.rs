//! Commands and library calls drawn at random, as large as users make them. Each result is held against the plain
//! reference or an inverse.
//!
//! | Variable | Meaning |
//! | --- | --- |
//! | `STAMPFOLD_SOAK_SECONDS` | Go on for this long, instead of for a fixed number of cases. |
//! | `STAMPFOLD_SOAK_SEED` | Draw other cases. |
//! | `STAMPFOLD_SOAK_FIRST` | Start at this case. A failure names its case, which depends only on the seed. |

mod cases;
mod draw;

use crate::support::unless_it_hangs;
use cases::CASES;
use draw::Draw;
use std::io::Write;
use std::time::Instant;

fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(format!("STAMPFOLD_SOAK_{name}")).ok()?;
    Some(text.parse().expect("a setting of the soak test is a whole number"))
}

fn soak(cases: u64) {
    let seed = setting("SEED").unwrap_or(19);
    // Written past the test harness, which would hide it.
    std::io::stderr().write_all(format!("soak: seed {seed}\n").as_bytes()).unwrap();
    let first = setting("FIRST").unwrap_or(0);
    let seconds = setting("SECONDS");
    let started = Instant::now();
    let mut done = 0;
    while seconds.map_or(done < cases, |seconds| started.elapsed().as_secs() < seconds) {
        let number = first + done;
        let (name, case) = CASES[number as usize % CASES.len()];
        unless_it_hangs(&format!("case {number} of seed {seed}, {name}"), move || case(&mut Draw::new(seed, number)));
        done += 1;
    }
    let line = format!("soak: {done} cases of seed {seed} in {} s\n", started.elapsed().as_secs());
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

#[test]
#[ignore = "slow"]
fn many_cases() {
    soak(200);
}
