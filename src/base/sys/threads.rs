//! How many threads to use, and pools whose threads do not outlive them.

use super::limits;
use crate::base::error::{Error, Result, rough_size};
use std::thread::JoinHandle;

/// Far more than any one machine has, and few enough for the system to start.
pub const MAX_THREADS: usize = 4096;

/// What a thread may reserve for its stack, its expanders and the results of its jobs.
const THREAD_BYTES: u64 = 32 << 20;

/// With less than this, even one thread could be refused a small allocation, which ends the process.
const LEAST_BYTES: u64 = 24 << 20;

/// What Slurm gives the task, or else every core that the process may use.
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

/// As many of these threads as `ulimit -v` and `ulimit -d` leave room for. Half of that is kept for tables.
pub fn affordable_threads(wanted: usize) -> Result<usize> {
    let Some(left) = limits::left_by_ulimit() else { return Ok(wanted) };
    if left < LEAST_BYTES {
        let [left, least] = [left, LEAST_BYTES].map(|bytes| rough_size(bytes.into()));
        return Err(Error::OutOfReach(format!("ulimit leaves only {left} of memory, and any work needs {least}")));
    }
    share_one_arena();
    Ok(wanted.min((left / 2 / THREAD_BYTES) as usize).max(1))
}

/// glibc would give each thread an arena of its own, and reserve 64 MB of addresses for it.
#[allow(unsafe_code)]
fn share_one_arena() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes the allocator's own lock, and only changes which arena a new thread gets.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// A rayon pool whose threads have ended when it has been dropped. So a `fork` after that copies no lock of theirs.
pub struct Pool {
    pool: Option<rayon::ThreadPool>,
    threads: Vec<JoinHandle<Option<std::path::PathBuf>>>,
}

impl Pool {
    /// A panic in a task that nobody waits for shows only by the result that it never sends.
    pub fn new(threads: usize) -> Result<Self> {
        let mut own = Self { pool: None, threads: Vec::new() };
        let spawn = |thread: rayon::ThreadBuilder| {
            own.threads.push(std::thread::Builder::new().spawn(|| {
                thread.run();
                std::fs::canonicalize("/proc/thread-self").ok()
            })?);
            Ok(())
        };
        let builder = rayon::ThreadPoolBuilder::new().num_threads(affordable_threads(threads)?).panic_handler(drop);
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
            // Linux lists a thread for some microseconds after it has been joined, and Python counts by that list.
            let Ok(Some(entry)) = thread.join() else { continue };
            for _ in (0..1000).take_while(|_| entry.exists()) {
                std::thread::yield_now();
            }
        }
    }
}
