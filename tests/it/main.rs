//! Tests of the library's public API and of the command. They form one binary, which links once.

/// For each function of a stride, declares a quick test of every few cases, and an ignored one of them all.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
macro_rules! quick_and_exhaustive {
    ($($name:ident),+) => {$(
        mod $name {
            #[test]
            fn at_some_calls() {
                super::$name(29);
            }

            #[test]
            #[ignore = "slow"]
            fn at_every_call() {
                super::$name(1);
            }
        }
    )+};
}

mod chains;
mod closed_meanders;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod clusters;
mod commands;
mod compatibility;
mod counting;
mod damage;
mod datasets;
mod definitions;
#[cfg(target_os = "linux")]
mod docs;
mod families;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod faults;
mod genr;
mod input;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod kills;
mod large_piles;
mod library;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod limits;
mod listings;
mod meanders;
mod pictures;
mod planner;
mod plans;
mod platforms;
mod questions;
mod random_access;
mod rank_columns;
mod resume;
mod sampling;
mod searches;
mod sequences;
mod sharded_counts;
mod soak;
mod source;
mod sources;
mod steps;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod stops;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod supervisor;
mod support;
mod system_sources;
mod systems;
mod tables;
mod tallies;
mod threads;
mod transfer;
mod triangles;
mod verify_shards;
