//! The processes of one run, as the keeper sees them: it reaps, measures and signals them.

use std::time::Duration;

use rustix::process::{WaitId, WaitIdOptions, waitid};

use super::os::{self, Member, Pid};
use super::{Ending, Limits, Peak};

pub(super) struct Tree {
    /// The process that the keeper started. It leads a group of its own.
    leader: Pid,
    /// How the leader ended, once it has.
    ending: Option<Ending>,
    /// CPU time of the processes that the keeper has reaped.
    reaped_cpu: Duration,
    /// Whether a process was left when the keeper last reaped.
    is_alive: bool,
    peak: Peak,
    /// Those of a fork server, which are below the keeper too.
    spared: Vec<Pid>,
}

impl Tree {
    pub fn new(leader: Pid) -> Tree {
        Tree {
            leader,
            ending: None,
            reaped_cpu: Duration::ZERO,
            is_alive: true,
            peak: Peak::default(),
            spared: Vec::new(),
        }
    }

    /// From now on, these processes are no part of it.
    pub fn spare(&mut self, processes: &[Pid]) {
        self.spared = processes.into();
    }

    fn members(&self) -> Vec<Member> {
        let mut members = os::members(self.leader);
        members.retain(|member| !self.spared.contains(&member.pid));
        members
    }

    fn has_only_spared(&self) -> bool {
        if self.spared.is_empty() {
            false
        } else if self.ending.is_some() {
            !os::has_members_besides(self.leader, &self.spared)
        } else {
            self.members().is_empty()
        }
    }

    /// A fork server has reaped the leader, with this wait status.
    pub fn end_forked(&mut self, wait_status: i32) {
        self.ending = Some(ending_of(wait_status));
        self.reap();
    }

    /// The fork server is gone, so how the leader ends may never be known.
    pub fn lose_server(&mut self) {
        if !std::mem::take(&mut self.spared).is_empty() {
            self.ending = Some(Ending::Stopped);
        }
    }

    pub fn peak(&self) -> Peak {
        self.peak
    }

    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    /// A worker's job has ended with this code, though its process goes on.
    pub fn end_job(&mut self, code: u8) {
        self.ending = Some(Ending::Exited(code.into()));
    }

    pub fn is_alive(&self) -> bool {
        self.is_alive
    }

    /// If the leader has ended, looks for traces of threads that no measurement has seen. It must not be reaped yet.
    pub fn look_for_past_threads(&mut self) {
        let Some(leader) = rustix::process::Pid::from_raw(self.leader) else { return };
        let without_reaping = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        if matches!(waitid(WaitId::Pid(leader), without_reaping), Ok(Some(_))) && os::has_had_threads(self.leader) {
            self.peak = self.peak.higher(Peak { processes: 1, threads: 1 });
        }
    }

    /// Collects the keeper's children that have ended.
    pub fn reap(&mut self) {
        loop {
            let mut status = 0;
            // SAFETY: all-zero bytes are a valid rusage.
            let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
            // SAFETY: both pointers outlive the call.
            let pid = unsafe { libc::wait4(-1, &mut status, libc::WNOHANG, &mut usage) };
            if pid <= 0 {
                // 0 means that all children are still running, and -1 that there is none.
                self.is_alive = pid == 0 && !self.has_only_spared();
                return;
            }
            for time in [usage.ru_utime, usage.ru_stime] {
                self.reaped_cpu += Duration::from_secs(time.tv_sec as u64) + Duration::from_micros(time.tv_usec as u64);
            }
            if pid == self.leader {
                self.ending = Some(ending_of(status));
            }
        }
    }

    /// Each process gets the signal once: the leader's group as a whole, and the others one by one.
    pub fn signal(&self, signal: i32) {
        // SAFETY: `kill` and `getpgid` take plain numbers. The group's id stays ours while any member lives.
        unsafe {
            libc::kill(-self.leader, signal);
            for member in self.members() {
                if libc::getpgid(member.pid) != self.leader {
                    libc::kill(member.pid, signal);
                }
            }
        }
    }

    /// The limit on tasks, memory or CPU time that the processes together have passed, if any.
    pub fn exceeded(&mut self, limits: &Limits) -> Option<Ending> {
        let members = self.members();
        let tasks: u64 = members.iter().map(|member| member.threads).sum();
        let processes = members.len() as u64;
        self.peak = self.peak.higher(Peak { processes, threads: tasks.saturating_sub(processes) });
        let cpu = self.reaped_cpu + members.iter().map(|member| member.cpu).sum::<Duration>();
        if tasks > limits.tasks {
            Some(Ending::TooManyTasks)
        } else if use_more_memory_than(&members, limits.memory) {
            Some(Ending::OutOfMemory)
        } else if cpu > limits.cpu {
            Some(Ending::TimedOut)
        } else {
            None
        }
    }
}

fn ending_of(wait_status: i32) -> Ending {
    if libc::WIFSIGNALED(wait_status) {
        Ending::Signalled(libc::WTERMSIG(wait_status))
    } else {
        Ending::Exited(libc::WEXITSTATUS(wait_status))
    }
}

/// The sum of the resident sizes counts shared pages more than once. The exact sum is slow to read, so it is only
/// read when the rough one is over the limit.
fn use_more_memory_than(members: &[Member], limit: u64) -> bool {
    let rough: u64 = members.iter().map(|member| member.resident).sum();
    rough > limit && (members.len() == 1 || members.iter().map(os::own_share).sum::<u64>() > limit)
}
