//! What knobhunt adds to a target that does nothing.
//!
//! In a virtual machine, waking a process on another CPU costs a good part of such a run, and knobhunt avoids some of
//! that by pinning itself. So both sides get the same CPUs here: one for one job, and two for two jobs.
//!
//! The targets are for fresh starts, which the peer makes too. The fork server would hide the cost of the guards.

use std::ffi::CStr;
use std::path::Path;
use std::time::Instant;

use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

use crate::{knobhunt, measure, median_of, target};

const RUNS: usize = 5000;
const ROUNDS: usize = 5;
/// runlim is slow enough to be measured in fewer runs.
const RUNLIM_RUNS: usize = 100;

/// Runs a second, all measured one after the other.
struct Round {
    one_loop: f64,
    one_job: f64,
    two_loops: f64,
    two_jobs: f64,
    fork_server: f64,
    runlim: f64,
}

/// Does the work in a thread that may only use these CPUs, as may every process that it starts.
pub fn on_cpus(cpus: &[usize], work: impl FnOnce() -> f64 + Send) -> f64 {
    let mut set = CpuSet::new();
    for &cpu in cpus {
        set.set(cpu);
    }
    std::thread::scope(|scope| {
        let thread = scope.spawn(|| {
            sched_setaffinity(None, &set).expect("these CPUs are ours");
            work()
        });
        thread.join().expect("it runs")
    })
}

/// Runs a second of a loop that only starts the program and waits for it.
pub fn bare_loop(words: &[&CStr], runs: usize) -> f64 {
    unsafe extern "C" {
        static environ: *const *mut libc::c_char;
    }
    let args: Vec<*mut libc::c_char> =
        words.iter().map(|word| word.as_ptr().cast_mut()).chain([std::ptr::null_mut()]).collect();
    let started = Instant::now();
    for _ in 0..runs {
        let mut pid = 0;
        // SAFETY: the argument list ends in a null pointer, and its strings outlive the call.
        unsafe {
            let error =
                libc::posix_spawn(&mut pid, args[0], std::ptr::null(), std::ptr::null(), args.as_ptr(), environ);
            assert_eq!(error, 0);
            libc::waitpid(pid, std::ptr::null_mut(), 0);
        }
    }
    runs as f64 / started.elapsed().as_secs_f64()
}

/// Runs a second of two loops together, each on a CPU of its own.
fn two_bare_loops(cpus: [usize; 2]) -> f64 {
    let started = Instant::now();
    std::thread::scope(|scope| {
        for cpu in cpus {
            scope.spawn(move || on_cpus(&[cpu], || bare_loop(&[c"/bin/true"], RUNS / 2)));
        }
    });
    RUNS as f64 / started.elapsed().as_secs_f64()
}

/// Runs a second of a hunt, its start and its exports included.
fn hunt(folder: &Path, jobs: usize, launcher: &str) -> f64 {
    let words =
        format!("hunt --domain plain --pcs s.pcs --runs {RUNS} --jobs {jobs} --launcher {launcher} -- /bin/true");
    RUNS as f64 / measure(&mut knobhunt(folder, &words)).seconds
}

pub fn first_two_cpus() -> [usize; 2] {
    let ours = sched_getaffinity(None).expect("this is Linux");
    let cpus: Vec<usize> = (0..CpuSet::MAX_CPU).filter(|&cpu| ours.is_set(cpu)).take(2).collect();
    cpus.try_into().expect("there are two CPUs")
}

pub fn overhead() {
    let folder = tempfile::tempdir().expect("there is room");
    let folder = folder.path();
    let pcs = "a [0, 1000000000] [0]i\nb [0, 1] [0.5]\nc {x, y, z} [x]\n";
    std::fs::write(folder.join("s.pcs"), pcs).expect("there is room");
    let both = first_two_cpus();
    let one = &both[..1];
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        rounds.push(Round {
            one_loop: on_cpus(one, || bare_loop(&[c"/bin/true"], RUNS)),
            one_job: on_cpus(one, || hunt(folder, 1, "spawn")),
            two_loops: two_bare_loops(both),
            two_jobs: on_cpus(&both, || hunt(folder, 2, "spawn")),
            fork_server: on_cpus(one, || hunt(folder, 1, "auto")),
            runlim: on_cpus(one, || bare_loop(&[c"/usr/bin/runlim", c"-o", c"/dev/null", c"/bin/true"], RUNLIM_RUNS)),
        });
    }
    println!(
        "a bare posix_spawn loop: {:.0} runs a second; two such loops: {:.2} times that; runlim: {:.2} times",
        median_of(&rounds, |round| round.one_loop),
        median_of(&rounds, |round| round.two_loops / round.one_loop),
        median_of(&rounds, |round| round.runlim / round.one_loop),
    );
    let fork_server = median_of(&rounds, |round| round.fork_server / round.one_loop);
    println!("1 job with the fork server: {fork_server:.2} of the bare loop");
    let one_job = median_of(&rounds, |round| round.one_job / round.one_loop);
    target(one_job >= 0.8, &format!("1 job: {one_job:.2} of the bare loop (at least 0.8)"));
    let two_jobs = median_of(&rounds, |round| round.two_jobs / round.one_loop);
    let of_two_loops = median_of(&rounds, |round| round.two_jobs / round.two_loops);
    target(
        two_jobs >= 0.8 * 1.8,
        &format!("2 jobs: {two_jobs:.2} of the bare loop (at least 1.8 times 0.8), {of_two_loops:.2} of two loops"),
    );
}
