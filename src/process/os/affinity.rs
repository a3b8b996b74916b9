//! Keeps a worker and its keeper on one CPU during short runs.
//!
//! The two only ever take turns, yet the scheduler wakes each on whichever CPU is idle. In a virtual
//! machine that costs a quarter of a run that does nothing. Programs under test are never confined.

use std::sync::LazyLock;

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

/// Gives this thread its CPUs back when dropped.
pub struct Seated(CpuSet);

impl Seat {
    /// Confines the keeper and this thread to the current CPU if `wanted`, and else frees the keeper.
    pub fn share(&mut self, keeper: Pid, wanted: bool) -> Option<Seated> {
        let own = (wanted || self.0.is_some()).then(|| sched_getaffinity(None).ok())??;
        let cpu = wanted.then(sched_getcpu).filter(|&cpu| cpu < CpuSet::MAX_CPU);
        let cpus = cpu.map_or(own, |cpu| {
            let mut one = CpuSet::new();
            one.set(cpu);
            one
        });
        if std::mem::replace(&mut self.0, cpu) != cpu {
            let _ = sched_setaffinity(Some(rustix::process::Pid::from_raw(keeper)?), &cpus);
        }
        (cpus != own && sched_setaffinity(None, &cpus).is_ok()).then(|| Seated(own))
    }
}

impl Drop for Seated {
    fn drop(&mut self) {
        let _ = sched_setaffinity(None, &self.0);
    }
}
