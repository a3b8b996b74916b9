//! What Linux's /proc says about the processes of a run.

use std::collections::HashMap;
use std::fs::{read_dir, read_to_string};
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use crate::process::os::{Member, Pid};

/// The fields of /proc/PID/stat, numbered as in proc_pid_stat(5).
const FIRST_AFTER_NAME: usize = 3;
const PARENT: usize = 4;
const MINOR_FAULTS: usize = 10;
/// User and system time, of the process and of the children that it has reaped.
const CPU_TIMES: [usize; 4] = [14, 15, 16, 17];
const THREADS: usize = 20;
const RESIDENT_PAGES: usize = 24;

/// The number after `name` in a file that has one named value a line.
fn named_number(file: &str, name: &str) -> Option<u64> {
    read_to_string(file).ok()?.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

/// How many processes the kernel has killed for memory since it started.
pub fn oom_kills() -> Option<u64> {
    named_number("/proc/vmstat", "oom_kill ")
}

/// Resident bytes with shared pages divided among their users, so that forks do not count twice.
pub fn own_share(member: &Member) -> u64 {
    let kilobytes = named_number(&format!("/proc/{}/smaps_rollup", member.pid), "Pss:");
    kilobytes.map_or(member.resident, |kilobytes| kilobytes << 10)
}

struct Stat {
    member: Member,
    parent: Pid,
}

/// The fields after the name, as far as they are used here.
fn stat_fields(file: &str) -> Option<Vec<u64>> {
    let bytes = std::fs::read(file).ok()?;
    // The name, in parentheses, may hold anything.
    let after_name = std::str::from_utf8(&bytes[memchr::memrchr(b')', &bytes)? + 1..]).ok()?;
    let words = after_name.split_whitespace().take(RESIDENT_PAGES - FIRST_AFTER_NAME + 1);
    Some(words.map(|word| word.parse().unwrap_or(0)).collect())
}

/// For a process that has ended and is not yet reaped. Its page faults include those of threads that are long gone,
/// and any thread that does some work has a few.
pub fn has_had_threads(pid: Pid) -> bool {
    let faults = |file: String| stat_fields(&file)?.get(MINOR_FAULTS - FIRST_AFTER_NAME).copied();
    let of_first_thread = faults(format!("/proc/{pid}/task/{pid}/stat"));
    of_first_thread.is_some() && faults(format!("/proc/{pid}/stat")) > of_first_thread
}

fn stat(pid: Pid) -> Option<Stat> {
    let fields = stat_fields(&format!("/proc/{pid}/stat"))?;
    let field = |number: usize| fields.get(number - FIRST_AFTER_NAME).copied();
    let ticks: u64 = CPU_TIMES.into_iter().map(field).sum::<Option<u64>>()?;
    let member = Member {
        pid,
        threads: field(THREADS)?,
        resident: field(RESIDENT_PAGES)? * rustix::param::page_size() as u64,
        cpu: Duration::from_millis(ticks * 1000 / rustix::param::clock_ticks_per_second()),
    };
    Some(Stat { member, parent: field(PARENT)? as Pid })
}

fn numbered_entries(folder: &str) -> impl Iterator<Item = Pid> + use<> {
    read_dir(folder).into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok())
}

/// The children that the kernel lists for the threads of a process.
fn listed_children(parent: Pid, threads: u64) -> Vec<Pid> {
    let tasks = if threads == 1 { vec![parent] } else { numbered_entries(&format!("/proc/{parent}/task")).collect() };
    let mut children = Vec::new();
    for task in tasks {
        let listed = read_to_string(format!("/proc/{parent}/task/{task}/children")).unwrap_or_default();
        children.extend(listed.split_whitespace().filter_map(|pid| pid.parse::<Pid>().ok()));
    }
    children
}

/// The children of every process of the machine.
fn scan_all_processes() -> HashMap<Pid, Vec<Pid>> {
    let mut children: HashMap<Pid, Vec<Pid>> = HashMap::new();
    for Stat { member, parent } in numbered_entries("/proc").filter_map(stat) {
        children.entry(parent).or_default().push(member.pid);
    }
    children
}

/// A kernel without CONFIG_PROC_CHILDREN makes us look at every process.
static LISTS_CHILDREN: LazyLock<bool> = LazyLock::new(|| Path::new("/proc/thread-self/children").exists());

/// Whether a run whose leader has ended has left a process. Those have become the keeper's own children, so one file
/// tells.
pub fn has_members_besides(leader: Pid, spared: &[Pid]) -> bool {
    if *LISTS_CHILDREN {
        return listed_children(std::process::id() as Pid, 1).iter().any(|pid| !spared.contains(pid));
    }
    members(leader).iter().any(|member| !spared.contains(&member.pid))
}

/// Every process below the keeper.
pub fn members(_leader: Pid) -> Vec<Member> {
    let mut scanned = if *LISTS_CHILDREN { HashMap::new() } else { scan_all_processes() };
    let mut found = Vec::new();
    let keeper = std::process::id() as Pid;
    let mut parents = vec![(keeper, 1)];
    while let Some((parent, threads)) = parents.pop() {
        let children = scanned.remove(&parent).unwrap_or_else(|| listed_children(parent, threads));
        // Checking the parent again guards against an id that was reused meanwhile.
        for Stat { member, .. } in children.into_iter().filter_map(stat).filter(|child| child.parent == parent) {
            parents.push((member.pid, member.threads));
            found.push(member);
        }
    }
    found
}
