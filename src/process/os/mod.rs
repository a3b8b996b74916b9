//! The one seam between Linux and other Unix systems. Both sides offer the same items.

use std::time::Duration;

#[cfg_attr(all(target_os = "linux", not(feature = "portable")), path = "linux.rs")]
#[cfg_attr(any(not(target_os = "linux"), feature = "portable"), path = "portable.rs")]
mod system;

pub(crate) use system::own_executable;
pub(super) use system::{ADOPTS_ORPHANS, Seat, System, members, own_share, seat_beside_us};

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

/// Makes a child that the keeper has forked like one that it has started.
pub(super) fn become_resident() {
    system::prepare_resident();
    // SAFETY: the set is initialized before it is read, and the rest are plain numbers.
    unsafe {
        libc::setpgid(0, 0);
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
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
        open.iter().for_each(|&signal| _ = libc::sigdelset(&mut set, signal));
        libc::sigprocmask(libc::SIG_SETMASK, &set, std::ptr::null_mut());
        // Were it inherited as ignored, children could not be waited for.
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
    }
}
