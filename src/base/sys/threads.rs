//! How many threads to use.

use crate::base::error::{Error, Result};

/// Far more than any one machine has, and few enough for the system to start.
pub const MAX_THREADS: usize = 4096;

/// What Slurm gives the task, or else every core that the process may use.
pub fn default_threads() -> Result<usize> {
    match std::env::var("SLURM_CPUS_PER_TASK") {
        Ok(cpus) if !cpus.is_empty() => {
            let refusal = format!("SLURM_CPUS_PER_TASK must be a whole number from 1 to {MAX_THREADS}, not {cpus:?}");
            cpus.trim().parse().ok().filter(|cpus| (1..=MAX_THREADS).contains(cpus)).ok_or(Error::Invalid(refusal))
        }
        _ => Ok(std::thread::available_parallelism().map_or(1, usize::from)),
    }
}
