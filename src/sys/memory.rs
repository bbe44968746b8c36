//! How much memory there is, and large tables in it.

use crate::error::{Error, Result, rough_size};
use memmap2::MmapMut;
use std::alloc::{Layout, handle_alloc_error};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The least of what the machine has free, and what the cgroup, `ulimit -v` and Slurm allow.
pub(crate) fn memory_allowed() -> u64 {
    let mut system = System::new().ok();
    let machine = system.as_mut().and_then(machine_memory);
    let cgroup = system.as_mut().and_then(cgroup_memory);
    [machine, cgroup, address_space(), slurm_memory()].into_iter().flatten().min().unwrap_or(u64::MAX)
}

fn machine_memory(system: &mut System) -> Option<u64> {
    system.refresh_memory();
    Some(system.available_memory()).filter(|&bytes| bytes > 0)
}

/// The cgroup's page cache is not subtracted, because the system gives it back on demand.
fn cgroup_memory(system: &mut System) -> Option<u64> {
    let pid = sysinfo::get_current_pid().ok()?;
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, ProcessRefreshKind::nothing());
    let limits = system.process(pid)?.cgroup_limits()?;
    Some(limits.total_memory.saturating_sub(limits.rss))
}

/// Slurm gives mebibytes, and 0 for "all of the node".
fn slurm_memory() -> Option<u64> {
    let number = |name| std::env::var(name).ok()?.trim().parse::<u64>().ok().filter(|&value| value > 0);
    let cpus = number("SLURM_CPUS_PER_TASK").or_else(|| number("SLURM_CPUS_ON_NODE")).unwrap_or(1);
    let mebibytes = number("SLURM_MEM_PER_NODE").or_else(|| number("SLURM_MEM_PER_CPU")?.checked_mul(cpus))?;
    mebibytes.checked_mul(1 << 20)
}

/// Half of the limit, because stacks and the allocator reserve addresses that they never touch.
fn address_space() -> Option<u64> {
    #[cfg(target_os = "linux")]
    return rustix::process::getrlimit(rustix::process::Resource::As).current.map(|bytes| bytes / 2);
    #[cfg(not(target_os = "linux"))]
    None
}

const HUGE_PAGE: usize = 2 << 20;

/// Zeroed memory. A large amount comes straight from the system, in huge pages where it offers them.
pub(crate) enum Zeroed {
    Small(Vec<u64>),
    Large(MmapMut),
}

impl Zeroed {
    /// `bytes` must be a multiple of 8, and of the size of the items that it will hold.
    pub fn new(bytes: usize) -> Result<Self> {
        if bytes < HUGE_PAGE / 2 {
            return Ok(Self::Small(vec![0; bytes / 8]));
        }
        let refused = |error| Error::OutOfReach(format!("cannot get {} of memory: {error}", rough_size(bytes as u128)));
        let map = MmapMut::map_anon(bytes).map_err(refused)?;
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self::Large(map))
    }

    /// As `new`, but ends the process when memory runs out, as a `Vec` does.
    pub fn or_abort(bytes: usize) -> Self {
        let wanted = || Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>());
        Self::new(bytes).unwrap_or_else(|_| handle_alloc_error(wanted()))
    }

    /// As `or_abort`, for any size. A large one becomes whole huge pages, each of which takes one page fault.
    pub fn at_least(bytes: usize) -> Self {
        Self::or_abort(bytes.next_multiple_of(if bytes < HUGE_PAGE / 2 { 8 } else { HUGE_PAGE }))
    }

    #[inline(always)]
    pub fn as_ref<T: bytemuck::Pod>(&self) -> &[T] {
        match self {
            Self::Small(words) => bytemuck::cast_slice(words),
            Self::Large(map) => bytemuck::cast_slice(map),
        }
    }

    #[inline(always)]
    pub fn as_mut<T: bytemuck::Pod>(&mut self) -> &mut [T] {
        match self {
            Self::Small(words) => bytemuck::cast_slice_mut(words),
            Self::Large(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

/// Asks for a value's cache line early.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch neither reads nor writes.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}
