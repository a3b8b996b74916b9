//! Process control with POSIX alone. A run is the target's process group and what `ps` shows below
//! it, so a daemon that has left the group and lost its parent is out of sight, and threads are
//! not counted.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use super::{Member, Pid, block_signals_except, unblock_signals};
use crate::process::Launch;

pub const ADOPTS_ORPHANS: bool = false;

pub fn own_executable() -> io::Result<PathBuf> {
    std::env::current_exe()
}

/// In POSIX, a process can neither adopt orphans nor ask to die with its parent.
pub fn prepare_worker() {}

/// POSIX has no say in which CPU a process runs on.
#[derive(Default)]
pub struct CpuPin {}

impl CpuPin {
    pub fn update(&mut self, _keeper: Pid, _wanted: bool) -> Option<()> {
        None
    }
}

pub struct System {
    child_events: UnixStream,
}

impl System {
    pub fn prepare() -> io::Result<System> {
        block_signals_except(&[libc::SIGCHLD]);
        let (child_events, writer) = UnixStream::pair()?;
        child_events.set_nonblocking(true)?;
        signal_hook::low_level::pipe::register(libc::SIGCHLD, writer)?;
        Ok(System { child_events })
    }

    /// Readable once a child has ended.
    pub fn child_events(&self) -> BorrowedFd<'_> {
        self.child_events.as_fd()
    }

    /// Starts the program as the leader of a new group.
    pub fn spawn(&mut self, launch: &Launch) -> io::Result<Pid> {
        let mut command = Command::new(&launch.program);
        command.arg0(launch.args.get(0)).args(launch.args.iter().skip(1));
        command.envs(launch.env.iter().cloned()).process_group(0);
        if let Some(cwd) = &launch.cwd {
            command.current_dir(cwd);
        }
        // SAFETY: the closure makes async-signal-safe calls alone.
        unsafe {
            command.pre_exec(|| {
                unblock_signals();
                Ok(())
            });
        }
        Ok(command.spawn()?.id() as Pid)
    }

    /// POSIX has no way to tell.
    pub fn ran_out_of_memory(&mut self) -> bool {
        false
    }
}

pub fn own_share(member: &Member) -> u64 {
    member.resident
}

/// The leader's group, and every process below one of its members.
pub fn members(leader: Pid) -> Vec<Member> {
    let columns = ["pid=", "ppid=", "pgid=", "rss=", "time="].into_iter().flat_map(|column| ["-o", column]);
    let listing = Command::new("ps").arg("-A").args(columns).output().map(|output| output.stdout).unwrap_or_default();
    let mut rest: Vec<Row> = String::from_utf8_lossy(&listing).lines().filter_map(row).collect();
    let mut found: Vec<Member> = Vec::new();
    loop {
        let belongs = |row: &Row| row.group == leader || found.iter().any(|member| member.pid == row.parent);
        let (below, others): (Vec<Row>, Vec<Row>) = rest.into_iter().partition(belongs);
        if below.is_empty() {
            return found;
        }
        found.extend(below.into_iter().map(|row| row.member));
        rest = others;
    }
}

/// Whether a run whose leader has ended has left a process.
pub fn has_members_besides(leader: Pid, spared: &[Pid]) -> bool {
    members(leader).iter().any(|member| !spared.contains(&member.pid))
}

/// No process is pinned here.
pub fn share_own_cpus(_server: Pid) {}

/// One line of what `ps` prints.
struct Row {
    member: Member,
    parent: Pid,
    group: Pid,
}

/// The time is `[[dd-]hh:]mm:ss`.
fn row(line: &str) -> Option<Row> {
    const SECONDS_PER_UNIT: [f64; 4] = [1.0, 60.0, 3600.0, 86400.0];
    let [pid, parent, group, kilobytes, time] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
    let parts = time.rsplit([':', '-']).zip(SECONDS_PER_UNIT);
    let cpu = Duration::from_secs_f64(parts.map(|(part, unit)| part.parse().unwrap_or(0.0) * unit).sum());
    let member = Member { pid: pid.parse().ok()?, threads: 1, resident: kilobytes.parse::<u64>().ok()? << 10, cpu };
    Some(Row { member, parent: parent.parse().ok()?, group: group.parse().ok()? })
}

/// Only Linux keeps a trace of them.
pub fn has_had_threads(_pid: Pid) -> bool {
    false
}
