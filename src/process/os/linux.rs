//! Process control on Linux: a subreaper, /proc, signalfd and a vfork-style start.

#[path = "affinity.rs"]
mod affinity;

use std::collections::HashMap;
use std::ffi::{CString, OsStr, c_char, c_int, c_void};
use std::fs::{read_dir, read_to_string};
use std::io;
use std::os::fd::{AsFd, BorrowedFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use super::{Member, Pid, block_signals_except};
use crate::process::Launch;

pub use affinity::{Seat, seat_beside_us};

pub const ADOPTS_ORPHANS: bool = true;

/// Still the running program after an upgrade has replaced its file.
pub fn own_executable() -> io::Result<PathBuf> {
    Ok("/proc/self/exe".into())
}

/// It adopts orphans, and dies with its parent.
pub fn prepare_resident() {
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
    environment: Vec<CString>,
    stack: Vec<u128>,
    oom_kills: Option<u64>,
}

/// What the child needs between `clone` and `exec`, where it may not allocate.
struct Plan {
    program: *const c_char,
    args: *const *const c_char,
    env: *const *const c_char,
    cwd: *const c_char,
    errno: c_int,
}

extern "C" fn start_child(plan: *mut c_void) -> c_int {
    // SAFETY: the parent is suspended until we exec or exit, and keeps the plan and its strings
    // alive. It has no other thread and no signal handler that could see the shared memory.
    unsafe {
        let plan = &mut *plan.cast::<Plan>();
        libc::setpgid(0, 0);
        affinity::use_given_cpus();
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
        let mut none = std::mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::sigprocmask(libc::SIG_SETMASK, &none, std::ptr::null_mut());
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

fn pointers<'a>(strings: impl Iterator<Item = &'a CString>) -> Vec<*const c_char> {
    strings.map(|string| string.as_ptr()).chain([std::ptr::null()]).collect()
}

impl System {
    pub fn prepare() -> io::Result<System> {
        rustix::process::set_child_subreaper(Some(rustix::process::getpid()))?;
        // Under another name, so that `pkill knobhunt` leaves us to clear up.
        rustix::thread::set_name(c"kh-keeper")?;
        block_signals_except(&[]);
        affinity::use_given_cpus();
        // SAFETY: the set is initialized before use, and a new descriptor has no other owner.
        let child_events = unsafe {
            let mut set = std::mem::zeroed();
            libc::sigemptyset(&mut set);
            libc::sigaddset(&mut set, libc::SIGCHLD);
            match libc::signalfd(-1, &set, libc::SFD_CLOEXEC | libc::SFD_NONBLOCK) {
                -1 => return Err(io::Error::last_os_error()),
                descriptor => OwnedFd::from_raw_fd(descriptor),
            }
        };
        let environment =
            std::env::vars_os().map(|(name, value)| assignment(&name, &value)).collect::<io::Result<_>>()?;
        Ok(System { child_events, environment, stack: Vec::new(), oom_kills: oom_kills() })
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
        let args: Vec<CString> = launch.args.iter().map(|arg| c_string(arg)).collect::<io::Result<_>>()?;
        let added: Vec<CString> =
            launch.env.iter().map(|(name, value)| assignment(name, value)).collect::<io::Result<_>>()?;
        let replaced = |entry: &CString| {
            launch.env.iter().any(|(name, _)| {
                entry.as_bytes().strip_prefix(name.as_bytes()).is_some_and(|rest| rest.starts_with(b"="))
            })
        };
        let env = pointers(self.environment.iter().filter(|entry| !replaced(entry)).chain(&added));
        let arg_pointers = pointers(args.iter());
        let mut plan = Plan {
            program: program.as_ptr(),
            args: arg_pointers.as_ptr(),
            env: env.as_ptr(),
            cwd: cwd.as_ref().map_or(std::ptr::null(), |cwd| cwd.as_ptr()),
            errno: 0,
        };
        // `execvpe` copies the argument pointers to the stack for a script without `#!`.
        self.stack.resize(self.stack.len().max(4096 + args.len()), 0);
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
        let now = oom_kills();
        std::mem::replace(&mut self.oom_kills, now) != now
    }
}

fn field(file: &str, name: &str) -> Option<u64> {
    read_to_string(file).ok()?.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

fn oom_kills() -> Option<u64> {
    field("/proc/vmstat", "oom_kill ")
}

/// Resident bytes with shared pages divided among their users, so that forks do not count twice.
pub fn own_share(member: &Member) -> u64 {
    field(&format!("/proc/{}/smaps_rollup", member.pid), "Pss:").map_or(member.resident, |kilobytes| kilobytes << 10)
}

/// A process and its parent, from the fields of proc_pid_stat(5).
fn stat(pid: Pid) -> Option<(Member, Pid)> {
    let bytes = std::fs::read(format!("/proc/{pid}/stat")).ok()?;
    // The name, in parentheses, may hold anything. Field 3 is the first after it.
    let after_name = std::str::from_utf8(&bytes[memchr::memrchr(b')', &bytes)? + 1..]).ok()?;
    let fields: Vec<u64> = after_name.split_whitespace().take(22).map(|field| field.parse().unwrap_or(0)).collect();
    let ticks: u64 = fields.get(14 - 3..=17 - 3)?.iter().sum();
    let member = Member {
        pid,
        threads: *fields.get(20 - 3)?,
        resident: fields.get(24 - 3)? * rustix::param::page_size() as u64,
        cpu: Duration::from_millis(ticks * 1000 / rustix::param::clock_ticks_per_second()),
    };
    Some((member, fields[4 - 3] as Pid))
}

fn numbered_entries(folder: &str) -> impl Iterator<Item = Pid> + use<> {
    read_dir(folder).into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok())
}

/// Every process below the keeper.
pub fn members(_leader: Pid) -> Vec<Member> {
    static LISTS_CHILDREN: LazyLock<bool> = LazyLock::new(|| Path::new("/proc/thread-self/children").exists());
    // A kernel without CONFIG_PROC_CHILDREN makes us look at every process.
    let mut scanned: HashMap<Pid, Vec<Pid>> = HashMap::new();
    if !*LISTS_CHILDREN {
        numbered_entries("/proc")
            .filter_map(stat)
            .for_each(|(member, parent)| scanned.entry(parent).or_default().push(member.pid));
    }
    let mut found = Vec::new();
    let mut parents = vec![(std::process::id() as Pid, 1)];
    while let Some((parent, threads)) = parents.pop() {
        let mut children = scanned.remove(&parent).unwrap_or_default();
        let tasks =
            if threads == 1 { vec![parent] } else { numbered_entries(&format!("/proc/{parent}/task")).collect() };
        for task in tasks {
            let listed = read_to_string(format!("/proc/{parent}/task/{task}/children")).unwrap_or_default();
            children.extend(listed.split_whitespace().filter_map(|pid| pid.parse::<Pid>().ok()));
        }
        // Checking the parent again guards against an id that was reused meanwhile.
        for (member, _) in children.into_iter().filter_map(stat).filter(|&(_, now)| now == parent) {
            parents.push((member.pid, member.threads));
            found.push(member);
        }
    }
    found
}
