//! Keeps a worker and its keeper on one CPU during short runs.
//!
//! The two only ever take turns, yet the scheduler wakes each on whichever CPU is idle. In a virtual
//! machine that costs a quarter of a run that does nothing. Programs under test are never confined.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

use crate::process::os::Pid;

/// In a keeper, the CPUs that it was started with.
static GIVEN: LazyLock<Option<CpuSet>> = LazyLock::new(|| sched_getaffinity(None).ok());

/// Undoes the confinement in a program that the keeper starts. The keeper calls it once before its first run, after
/// which it does not allocate.
pub fn use_given_cpus() {
    GIVEN.iter().for_each(|given| _ = sched_setaffinity(None, given));
}

/// A resident worker takes turns with its keeper too.
pub fn seat_beside_us(resident: Pid) {
    if let Some((resident, own)) = rustix::process::Pid::from_raw(resident).zip(sched_getaffinity(None).ok()) {
        let _ = sched_setaffinity(Some(resident), &own);
    }
}

/// The CPU that a keeper is confined to, if any.
#[derive(Default)]
pub struct Seat(Option<usize>);

/// The CPUs on which a worker sits right now. Two on one CPU would leave another idle.
static TAKEN: [AtomicBool; CpuSet::MAX_CPU] = [const { AtomicBool::new(false) }; CpuSet::MAX_CPU];

/// Gives this thread its CPUs back when dropped, and leaves the one that it had.
pub struct Seated(CpuSet, usize);

/// Marks one of these CPUs as taken: the current one if it is free.
fn take_free_cpu(own: &CpuSet) -> Option<usize> {
    let mut candidates = [sched_getcpu()].into_iter().chain(0..CpuSet::MAX_CPU);
    candidates.find(|&cpu| cpu < CpuSet::MAX_CPU && own.is_set(cpu) && !TAKEN[cpu].swap(true, Relaxed))
}

impl Seat {
    /// Confines the keeper and this thread to one CPU if `wanted` and one is free, and else frees the keeper.
    pub fn share(&mut self, keeper: Pid, wanted: bool) -> Option<Seated> {
        let own = (wanted || self.0.is_some()).then(|| sched_getaffinity(None).ok())??;
        // With one CPU there is nothing to choose.
        let cpu = if wanted && own.count() > 1 { take_free_cpu(&own) } else { None };
        let seated = cpu.map(|cpu| Seated(own, cpu));
        let cpus = cpu.map_or(own, |cpu| {
            let mut one = CpuSet::new();
            one.set(cpu);
            one
        });
        if std::mem::replace(&mut self.0, cpu) != cpu {
            let _ = sched_setaffinity(Some(rustix::process::Pid::from_raw(keeper)?), &cpus);
        }
        seated.filter(|_| sched_setaffinity(None, &cpus).is_ok())
    }
}

impl Drop for Seated {
    fn drop(&mut self) {
        let _ = sched_setaffinity(None, &self.0);
        TAKEN[self.1].store(false, Relaxed);
    }
}
