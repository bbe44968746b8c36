//! How many threads to use, and pools whose threads do not outlive them.

use super::limits;
use crate::base::error::{Error, Result, rough_size};
use std::thread::JoinHandle;

/// The most threads allowed: far more than any machine has cores, but few enough for the system to start.
pub const MAX_THREADS: usize = 4096;

/// The memory that a thread may reserve for its stack, its expanders and the results of its jobs.
const THREAD_BYTES: u64 = 32 << 20;

/// The least memory to start with. Below it, even a small allocation could fail, which aborts the process.
const LEAST_BYTES: u64 = 24 << 20;

/// Returns the number of CPUs that Slurm gives the task, or else the number of cores that the process may use.
pub fn default_threads() -> Result<usize> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let from_slurm = |name: &str| match std::env::var(name) {
        Ok(cpus) if !cpus.is_empty() => {
            let refusal = format!("{name} must be a whole number from 1 to {MAX_THREADS}, not {cpus:?}");
            let cpus = cpus.trim().parse().ok().filter(|cpus| (1..=MAX_THREADS).contains(cpus));
            cpus.map(Some).ok_or(Error::Invalid(refusal))
        }
        _ => Ok(None),
    };
    // Slurm sets the first only for a job that asks with -c. The second is for all the job's tasks on this node.
    match from_slurm("SLURM_CPUS_PER_TASK")? {
        Some(cpus) => Ok(cpus),
        None => Ok(from_slurm("SLURM_CPUS_ON_NODE")?.map_or(cores, |cpus| cpus.min(cores))),
    }
}

/// Limits `wanted` to the threads that fit under `ulimit -v` and `ulimit -d`, keeping half the memory for tables.
pub fn affordable_threads(wanted: usize) -> Result<usize> {
    let Some(left) = limits::left_by_ulimit() else { return Ok(wanted) };
    if left < LEAST_BYTES {
        let [left, least] = [left, LEAST_BYTES].map(|bytes| rough_size(bytes.into()));
        return Err(Error::OutOfReach(format!("ulimit leaves only {left} of memory, but {least} is the minimum")));
    }
    share_one_arena();
    Ok(wanted.min((left / 2 / THREAD_BYTES) as usize).max(1))
}

/// Makes all threads share one malloc arena. glibc would otherwise reserve 64 MB of address space for each.
#[allow(unsafe_code)]
fn share_one_arena() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes the allocator's own lock, and only changes which arena a new thread gets.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// A rayon pool that joins its threads when it is dropped, so that a later `fork` copies no lock that they hold.
pub struct Pool {
    pool: Option<rayon::ThreadPool>,
    threads: Vec<JoinHandle<Option<std::path::PathBuf>>>,
}

impl Pool {
    /// Starts as many of the threads as `ulimit` allows. A panic in a detached task is ignored, and shows only as a
    /// result that never arrives.
    pub fn new(threads: usize) -> Result<Self> {
        Self::with_exactly(affordable_threads(threads)?)
    }

    /// Starts all the threads, for a caller that has already allowed for their memory.
    pub(crate) fn with_exactly(threads: usize) -> Result<Self> {
        let mut own = Self { pool: None, threads: Vec::new() };
        let spawn = |thread: rayon::ThreadBuilder| {
            own.threads.push(std::thread::Builder::new().spawn(|| {
                thread.run();
                std::fs::canonicalize("/proc/thread-self").ok()
            })?);
            Ok(())
        };
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).panic_handler(drop);
        let pool = builder.spawn_handler(spawn).build();
        own.pool = Some(pool.map_err(|error| Error::OutOfReach(format!("cannot start the threads: {error}")))?);
        Ok(own)
    }
}

impl std::ops::Deref for Pool {
    type Target = rayon::ThreadPool;

    fn deref(&self) -> &rayon::ThreadPool {
        self.pool.as_ref().expect("it is there until the drop")
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.pool = None;
        for thread in self.threads.drain(..) {
            // Linux still lists a thread for some microseconds after a join, and Python counts threads by that list.
            let Ok(Some(entry)) = thread.join() else { continue };
            for _ in (0..1000).take_while(|_| entry.exists()) {
                std::thread::yield_now();
            }
        }
    }
}
