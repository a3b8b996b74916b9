//! Keeps a thread of the hunt and its keeper on one CPU during short runs.
//!
//! Only one of them runs at a time, yet the scheduler wakes each on whichever CPU is idle. In a virtual machine that
//! costs a quarter of a run that does nothing. A target is never pinned, whether a program or a library in a worker:
//! it may choose its number of threads by its CPUs, and on one CPU its races would hardly show.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

use crate::process::os::Pid;

/// In a keeper, the CPUs that it was started with.
static GIVEN: LazyLock<Option<CpuSet>> = LazyLock::new(|| sched_getaffinity(None).ok());

/// The CPUs to which a thread is pinned right now. Two threads on one CPU would leave another CPU idle.
static TAKEN: [AtomicBool; CpuSet::MAX_CPU] = [const { AtomicBool::new(false) }; CpuSet::MAX_CPU];

/// Undoes the pin in a process that the keeper starts. The keeper calls this once before its first run, after which
/// it does not allocate.
pub fn use_given_cpus() {
    if let Some(given) = &*GIVEN {
        let _ = sched_setaffinity(None, given);
    }
}

/// Pins a fork server where the keeper is pinned. The server undoes that in each process that it forks.
pub fn share_own_cpus(server: Pid) {
    if let Ok(own) = sched_getaffinity(None) {
        set_cpus(server, &own);
    }
}

/// A failure costs only speed, and is ignored.
fn set_cpus(process: Pid, cpus: &CpuSet) {
    if let Some(process) = rustix::process::Pid::from_raw(process) {
        let _ = sched_setaffinity(Some(process), cpus);
    }
}

/// The CPU that a keeper is pinned to, if any.
#[derive(Default)]
pub struct CpuPin {
    cpu: Option<usize>,
}

impl CpuPin {
    /// Pins the keeper and this thread to one CPU, if that is `wanted` and a CPU is free. Otherwise it unpins the
    /// keeper. The thread stays pinned until the result is dropped.
    pub fn update(&mut self, keeper: Pid, wanted: bool) -> Option<PinnedThread> {
        if !wanted && self.cpu.is_none() {
            return None;
        }
        let own = sched_getaffinity(None).ok()?;
        // With one CPU there is nothing to choose.
        let cpu = if wanted && own.count() > 1 { take_free_cpu(&own) } else { None };
        let cpus = cpu.map_or(own, only);
        if self.cpu != cpu {
            self.cpu = cpu;
            set_cpus(keeper, &cpus);
        }
        let pinned = PinnedThread { cpu: cpu?, former_cpus: own };
        sched_setaffinity(None, &cpus).ok()?;
        Some(pinned)
    }
}

/// When dropped, it gives the thread its former CPUs, and frees the one that it had taken.
pub struct PinnedThread {
    cpu: usize,
    former_cpus: CpuSet,
}

impl Drop for PinnedThread {
    fn drop(&mut self) {
        let _ = sched_setaffinity(None, &self.former_cpus);
        TAKEN[self.cpu].store(false, Relaxed);
    }
}

fn only(cpu: usize) -> CpuSet {
    let mut set = CpuSet::new();
    set.set(cpu);
    set
}

/// Marks one of these CPUs as taken: the current one if it is free.
fn take_free_cpu(own: &CpuSet) -> Option<usize> {
    let candidates = std::iter::once(sched_getcpu()).chain(0..CpuSet::MAX_CPU);
    for cpu in candidates.filter(|&cpu| cpu < CpuSet::MAX_CPU && own.is_set(cpu)) {
        let was_taken = TAKEN[cpu].swap(true, Relaxed);
        if !was_taken {
            return Some(cpu);
        }
    }
    None
}
