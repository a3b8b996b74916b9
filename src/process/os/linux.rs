//! Process control on Linux: a subreaper, /proc, signalfd and a vfork-style start.

#[path = "affinity.rs"]
mod affinity;
#[path = "proc.rs"]
mod proc;

use std::ffi::{CString, OsStr, c_char, c_int, c_void};
use std::io;
use std::os::fd::{AsFd, BorrowedFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use super::{Pid, block_signals_except, unblock_signals};
use crate::process::Launch;

pub use affinity::{CpuPin, share_own_cpus};
pub use proc::{has_had_threads, has_members_besides, members, own_share};

/// The stack of a child between `clone` and `exec`, in units of 16 bytes, which is also its alignment.
const STACK_UNITS: usize = 4096;

pub const ADOPTS_ORPHANS: bool = true;

/// Still the running program after an upgrade has replaced its file.
pub fn own_executable() -> io::Result<PathBuf> {
    Ok("/proc/self/exe".into())
}

/// It has all our CPUs, adopts orphans, and dies with its parent.
pub fn prepare_worker() {
    affinity::use_given_cpus();
    let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
    let _ = rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL));
    // Each run builds and frees a whole solver. Giving that memory back means faulting it in again.
    #[cfg(target_env = "gnu")]
    for parameter in [libc::M_TRIM_THRESHOLD, libc::M_MMAP_THRESHOLD] {
        // SAFETY: takes plain numbers. 32 MiB is the most that the second allows.
        unsafe { libc::mallopt(parameter, 32 << 20) };
    }
}

pub struct System {
    child_events: OwnedFd,
    /// Our own, as `NAME=value`.
    environment: Vec<CString>,
    /// For the child between `clone` and `exec`.
    stack: Vec<u128>,
    /// The kernel's count when we last looked.
    oom_kills: Option<u64>,
}

/// What the child needs between `clone` and `exec`, where it may not allocate.
struct Plan {
    program: *const c_char,
    args: *const *const c_char,
    env: *const *const c_char,
    cwd: *const c_char,
    /// Set by the child if it cannot start the program.
    errno: c_int,
}

/// Only for `clone` in [`System::spawn`], which passes a [`Plan`].
extern "C" fn start_child(plan: *mut c_void) -> c_int {
    // SAFETY: the parent is suspended until we exec or exit, and keeps the plan and its strings
    // alive. It has no other thread and no signal handler that could see the shared memory.
    unsafe {
        let plan = &mut *plan.cast::<Plan>();
        libc::setpgid(0, 0);
        affinity::use_given_cpus();
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
        unblock_signals();
        if plan.cwd.is_null() || libc::chdir(plan.cwd) == 0 {
            libc::execvpe(plan.program, plan.args, plan.env);
        }
        plan.errno = *libc::__errno_location();
        libc::_exit(127)
    }
}

fn c_string(text: &OsStr) -> io::Result<CString> {
    Ok(CString::new(text.as_bytes())?)
}

fn assignment(name: &OsStr, value: &OsStr) -> io::Result<CString> {
    Ok(CString::new([name.as_bytes(), b"=", value.as_bytes()].concat())?)
}

fn assigns(entry: &CString, name: &OsStr) -> bool {
    entry.as_bytes().strip_prefix(name.as_bytes()).is_some_and(|rest| rest.starts_with(b"="))
}

/// A list that ends with a null pointer.
fn pointers<'a>(strings: impl Iterator<Item = &'a CString>) -> Vec<*const c_char> {
    strings.map(|string| string.as_ptr()).chain([std::ptr::null()]).collect()
}

/// The same for `count` strings that follow each other in `text`, each with its NUL. None may hold a further one.
fn pointers_into(text: &str, count: usize) -> io::Result<Vec<*const c_char>> {
    let mut starts = Vec::with_capacity(count + 1);
    let mut start = 0;
    for end in memchr::memchr_iter(0, text.as_bytes()) {
        starts.push(text[start..].as_ptr().cast());
        start = end + 1;
    }
    if starts.len() != count {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "an argument holds a NUL byte"));
    }
    starts.push(std::ptr::null());
    Ok(starts)
}

/// Readable while a SIGCHLD is pending, which must be blocked.
fn child_signal_descriptor() -> io::Result<OwnedFd> {
    // SAFETY: the set is initialized before use, and a new descriptor has no other owner.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        libc::sigaddset(&mut set, libc::SIGCHLD);
        match libc::signalfd(-1, &set, libc::SFD_CLOEXEC | libc::SFD_NONBLOCK) {
            -1 => Err(io::Error::last_os_error()),
            descriptor => Ok(OwnedFd::from_raw_fd(descriptor)),
        }
    }
}

impl System {
    pub fn prepare() -> io::Result<System> {
        rustix::process::set_child_subreaper(Some(rustix::process::getpid()))?;
        // Under another name, so that `pkill knobhunt` leaves us to clear up.
        rustix::thread::set_name(c"kh-keeper")?;
        block_signals_except(&[]);
        affinity::use_given_cpus();
        let child_events = child_signal_descriptor()?;
        let environment =
            std::env::vars_os().map(|(name, value)| assignment(&name, &value)).collect::<io::Result<_>>()?;
        Ok(System { child_events, environment, stack: Vec::new(), oom_kills: proc::oom_kills() })
    }

    /// Readable once a child has ended.
    pub fn child_events(&self) -> BorrowedFd<'_> {
        self.child_events.as_fd()
    }

    /// Starts the program as the leader of a new group. `posix_spawn` cannot ask for it to die with
    /// its parent, and `fork` would copy our page tables for every run.
    pub fn spawn(&mut self, launch: &Launch) -> io::Result<Pid> {
        let program = c_string(launch.program.as_os_str())?;
        let cwd = launch.cwd.as_ref().map(|cwd| c_string(cwd.as_os_str())).transpose()?;
        let args = launch.args.terminated('\0');
        let added: Vec<CString> =
            launch.env.iter().map(|(name, value)| assignment(name, value)).collect::<io::Result<_>>()?;
        let is_replaced = |entry: &CString| launch.env.iter().any(|(name, _)| assigns(entry, name));
        let env = pointers(self.environment.iter().filter(|entry| !is_replaced(entry)).chain(&added));
        let arg_pointers = pointers_into(&args, launch.args.len())?;
        let mut plan = Plan {
            program: program.as_ptr(),
            args: arg_pointers.as_ptr(),
            env: env.as_ptr(),
            cwd: cwd.as_ref().map_or(std::ptr::null(), |cwd| cwd.as_ptr()),
            errno: 0,
        };
        // `execvpe` copies the argument pointers to the stack for a script without `#!`.
        self.stack.resize(self.stack.len().max(STACK_UNITS + launch.args.len()), 0);
        let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::SIGCHLD;
        // SAFETY: see `start_child`. The stack is ours, aligned, and grows down from its end.
        let pid = unsafe {
            libc::clone(start_child, self.stack.as_mut_ptr_range().end.cast(), flags, (&raw mut plan).cast())
        };
        if pid < 0 {
            return Err(io::Error::last_os_error());
        }
        if plan.errno != 0 {
            // SAFETY: a null status pointer is allowed.
            unsafe { libc::waitpid(pid, std::ptr::null_mut(), 0) };
            return Err(io::Error::from_raw_os_error(plan.errno));
        }
        Ok(pid)
    }

    /// Whether the kernel has killed a process for memory since we last asked.
    pub fn ran_out_of_memory(&mut self) -> bool {
        let before = self.oom_kills;
        self.oom_kills = proc::oom_kills();
        self.oom_kills != before
    }
}
