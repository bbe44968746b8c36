//! The module `stampfold._native`, a thin wrapper of the Rust library. The Python package in `python/stampfold` builds
//! the public API on it.

mod counts;
mod errors;
mod files;
mod listing;
mod pictures;
mod piles;
mod rows;
mod runner;
mod samples;
mod statistics;
mod steps;
mod systems;

#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::counts::{count_orders, estimate_orders, estimate_terms, row_of, sequences, tally_orders, terms};
    #[pymodule_export]
    use crate::files::{Bookmark, File, read, read_large, verify, verify_shard};
    #[pymodule_export]
    use crate::listing::{Batches, Listing, Ranker};
    #[pymodule_export]
    use crate::pictures::{Page, Picture};
    #[pymodule_export]
    use crate::piles::{arches, crossing, fault, parse, step};
    #[pymodule_export]
    use crate::rows::Batch;
    #[pymodule_export]
    use crate::runner::{Runner, available_memory};
    #[pymodule_export]
    use crate::samples::{chain, sample_systems};
    #[pymodule_export]
    use crate::statistics::{catalogue, invert, judge, measure, rank_column, tally_rows, test_kind, text, transpose};
    #[pymodule_export]
    use crate::steps::steps;
    #[pymodule_export]
    use crate::systems::{is_of_systems, list_systems, table_of_arches, tally_arches};

    #[pymodule_export]
    const MAX_ORDER: usize = stampfold::MAX_ORDER;

    #[pymodule_export]
    const MAX_CROSSINGS: usize = stampfold::internal::MAX_CROSSINGS;

    #[pymodule_export]
    const MAX_LARGE_ORDER: usize = stampfold::MAX_LARGE_ORDER;

    #[pymodule_export]
    const MAX_THREADS: usize = stampfold::internal::MAX_THREADS;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
