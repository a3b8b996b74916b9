//! Runs one process tree under limits, and leaves nothing of it behind.
//!
//! Targets are not our children but those of a *keeper*: a second copy of this executable that
//! serves one run at a time. Orphans of the target fall to the keeper, so every process below it
//! belongs to the current run, whatever session it moved to. And when knobhunt dies in any way,
//! the keeper sees its socket close and clears up.

mod client;
mod elf;
mod helper;
mod keeper;
mod os;
mod own_crash;
mod preload;
mod server;
mod signals;
mod stack;
mod stream;
mod tree;
mod watch;
mod wire;
mod worker;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use crate::text::Words;
pub(crate) use client::{Keepers, Service, Slot};
pub(crate) use helper::{call_helper, find_program};
pub(crate) use keeper::take_over;
pub(crate) use os::{machine_memory, own_executable};
pub(crate) use own_crash::{in_library, own_crash, watch_for_own_crash};
pub(crate) use preload::install as install_preload;
pub(crate) use signals::{Stop, signal_name, signal_of_exit_code};
pub(crate) use stack::{Frame, Origin, Stack, traced};
pub(crate) use worker::MARK as WORKER_MARK;

/// What to start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Launch {
    /// The file to execute; the first of `args` is the name that it sees.
    pub program: PathBuf,
    pub args: Words,
    /// Added to our own environment.
    pub env: Vec<(OsString, OsString)>,
    pub cwd: Option<PathBuf>,
    pub stdin: Option<PathBuf>,
    /// The arguments are a job for the keeper's resident worker, and no program is started.
    pub is_resident: bool,
    /// The program is a fork server, and this is a job for it, in JSON.
    pub server_job: Option<String>,
    /// The program is loaded once with this library, which makes a fork server of it, and the run is forked from that.
    /// If there can be no such server, the run is not started, and its standard error says why.
    pub preload: Option<PathBuf>,
}

/// Each holds for the whole process tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub wall: Duration,
    pub cpu: Duration,
    /// Resident bytes. Address space is left alone, since sanitizers reserve terabytes of it.
    pub memory: u64,
    /// Processes and threads together.
    pub tasks: u64,
    /// Bytes on standard output and standard error together.
    pub output: u64,
    /// Measures so often that even short-lived threads show in [`Finished::peak`]. That takes CPU time.
    pub is_watched_closely: bool,
}

impl Limits {
    pub const DEFAULT_TASKS: u64 = 256;

    /// For a call that is expected to print a page or two and end.
    pub fn brief(wall: Duration) -> Limits {
        const MEMORY: u64 = 3000 << 20;
        const OUTPUT: u64 = 16 << 20;
        Limits {
            wall,
            cpu: wall,
            memory: MEMORY,
            tasks: Limits::DEFAULT_TASKS,
            output: OUTPUT,
            is_watched_closely: false,
        }
    }
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Exited(i32),
    /// By a signal that we did not send.
    Signalled(i32),
    TimedOut,
    OutOfMemory,
    TooMuchOutput,
    TooManyTasks,
    /// The hunt ended first.
    Stopped,
    /// With the `errno`.
    NotStarted(i32),
}

impl Ending {
    /// The signal that ended the target, or that a shell's exit code says has ended the shell's command.
    pub fn likely_signal(self) -> Option<i32> {
        match self {
            Ending::Signalled(signal) => Some(signal),
            Ending::Exited(code) => signal_of_exit_code(code),
            _ => None,
        }
    }

    fn may_be_signal(self, signal: i32) -> bool {
        self.likely_signal() == Some(signal)
    }
}

/// The most that a run was seen to have at once.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Peak {
    pub processes: u64,
    /// Beyond the first of each process.
    pub threads: u64,
}

impl Peak {
    pub fn higher(self, other: Peak) -> Peak {
        Peak { processes: self.processes.max(other.processes), threads: self.threads.max(other.threads) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Finished {
    pub ending: Ending,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub wall: Duration,
    pub peak: Peak,
}

impl Finished {
    pub fn without_output(ending: Ending) -> Finished {
        Finished { ending, stdout: Vec::new(), stderr: Vec::new(), wall: Duration::ZERO, peak: Peak::default() }
    }

    /// The last lines of both streams, for a report.
    pub fn tail(&self, lines: usize) -> String {
        let parts = [&self.stdout, &self.stderr].map(|stream| crate::text::tail(stream, lines));
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
    }
}

#[cfg(test)]
mod tests;
