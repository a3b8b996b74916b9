//! The one seam between Linux and other Unix systems. Both sides offer the same items.

use std::time::Duration;

#[cfg_attr(all(target_os = "linux", not(feature = "portable")), path = "linux.rs")]
#[cfg_attr(any(not(target_os = "linux"), feature = "portable"), path = "portable.rs")]
mod system;

pub(crate) use system::own_executable;
pub(super) use system::{
    ADOPTS_ORPHANS, CpuPin, System, has_had_threads, has_members_besides, members, own_share, share_own_cpus,
};

pub(super) type Pid = libc::pid_t;

/// One process of a run.
pub(super) struct Member {
    pub pid: Pid,
    pub threads: u64,
    /// In bytes.
    pub resident: u64,
    /// With that of the children that it has reaped.
    pub cpu: Duration,
}

/// In bytes.
pub(crate) fn machine_memory() -> Option<u64> {
    // SAFETY: `sysconf` takes and returns plain numbers.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    u64::try_from(pages).ok().map(|pages| pages * rustix::param::page_size() as u64)
}

/// Ends the process without running exit handlers, which belong to the host program.
pub(super) fn exit_at_once(code: u8) -> ! {
    // SAFETY: it takes a plain number, and does not return.
    unsafe { libc::_exit(code.into()) }
}

/// Makes a child that the keeper has forked like one that it has started.
pub(super) fn become_worker() {
    system::prepare_worker();
    // SAFETY: both take plain numbers, and no handler is installed.
    unsafe {
        libc::setpgid(0, 0);
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
    }
    unblock_signals();
}

/// It is async-signal-safe, so a child may call it before `exec`.
fn unblock_signals() {
    // SAFETY: the set is initialized by `sigemptyset` before it is read.
    unsafe {
        let mut none = std::mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::sigprocmask(libc::SIG_SETMASK, &none, std::ptr::null_mut());
    }
}

/// Blocks every signal but those listed. Targets start with none blocked.
fn block_signals_except(open: &[i32]) {
    // SAFETY: the set is initialized by `sigfillset` before it is read.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigfillset(&mut set);
        for &signal in open {
            libc::sigdelset(&mut set, signal);
        }
        libc::sigprocmask(libc::SIG_SETMASK, &set, std::ptr::null_mut());
        // Were it inherited as ignored, children could not be waited for.
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
    }
}
