//! What a run costs knobhunt as the space grows, against bare starts of the same target.
//!
//! Both sides are measured in CPU time, of all their processes together and on the same single CPU. Both start the
//! target afresh, since what the fork server saves would hide what the parameters cost.

use std::ffi::{CStr, CString};
use std::path::Path;

use crate::overhead::{bare_loop, first_two_cpus, on_cpus};
use crate::{cpu_seconds, knobhunt, measure, median_of, summary, target};

const RUNS: usize = 3000;
const ROUNDS: usize = 3;
const SIZES: [usize; 3] = [30, 300, 3000];
/// A run of SCIP on a small model takes some 20 ms, and knobhunt may add a tenth.
const MOST_MILLISECONDS: f64 = 2.0;

/// The values and the default of each kind of parameter, in about SCIP's mix: three switches, four integers, two reals.
const KINDS: [(&str, &str, &str); 9] = [
    ("{TRUE, FALSE}", "TRUE", ""),
    ("{TRUE, FALSE}", "FALSE", ""),
    ("{TRUE, FALSE}", "FALSE", ""),
    ("[-1, 2147483647]", "10", "i"),
    ("[0, 2147483647]", "0", "i"),
    ("[-536870912, 536870911]", "-1000", "i"),
    ("[0, 3]", "1", "i"),
    ("[0, 1]", "0.05", ""),
    ("[0, 1e20]", "2.5", ""),
];

#[derive(Clone, Copy, PartialEq)]
enum Route {
    OptionsFile,
    CommandLine,
}

/// Milliseconds of CPU time for each run.
struct Round {
    bare: f64,
    hunt: f64,
}

fn name(at: usize) -> String {
    format!("heuristics/plugin{}/setting{}", at / 10, at % 10)
}

fn space(size: usize) -> String {
    let line = |at: usize| {
        let (values, default, suffix) = KINDS[at % KINDS.len()];
        format!("{} {values} [{default}]{suffix}\n", name(at))
    };
    (0..size).map(line).collect()
}

/// Of this process and the children that it has waited for.
fn own_cpu_seconds() -> f64 {
    let seconds_of = |who| {
        // SAFETY: all-zero bytes are a valid rusage, and the pointer outlives the call.
        let usage = unsafe {
            let mut usage = std::mem::zeroed::<libc::rusage>();
            libc::getrusage(who, &mut usage);
            usage
        };
        cpu_seconds(&usage)
    };
    seconds_of(libc::RUSAGE_SELF) + seconds_of(libc::RUSAGE_CHILDREN)
}

/// On the command line it gets the defaults, since the kernel takes time to copy so many arguments.
fn bare(size: usize, route: Route) -> f64 {
    let count = if route == Route::CommandLine { size } else { 0 };
    let option = |at: usize| CString::new(format!("--{}={}", name(at), KINDS[at % KINDS.len()].1)).expect("no NUL");
    let options: Vec<CString> = (0..count).map(option).collect();
    let words: Vec<&CStr> = std::iter::once(c"/bin/true").chain(options.iter().map(CString::as_c_str)).collect();
    let before = own_cpu_seconds();
    bare_loop(&words, RUNS);
    (own_cpu_seconds() - before) * 1000.0 / RUNS as f64
}

/// Every parameter is passed in every run. The hunt's start and its exports count too.
fn hunt(folder: &Path, route: Route) -> f64 {
    let argument = if route == Route::CommandLine { "{params}" } else { "{options_file}" };
    let words = format!("hunt --domain plain --pcs s.pcs --runs {RUNS} --jobs 1 --launcher spawn --seed 1 --out out");
    let usage = measure(&mut knobhunt(folder, &format!("{words} -- /bin/true {argument}")));
    assert_eq!(summary(&folder.join("out"))["runs"]["total"], RUNS);
    usage.cpu_seconds * 1000.0 / RUNS as f64
}

fn round(size: usize, route: Route) -> Round {
    let folder = tempfile::tempdir().expect("there is room");
    std::fs::write(folder.path().join("s.pcs"), space(size)).expect("there is room");
    let cpu = &first_two_cpus()[..1];
    Round { bare: on_cpus(cpu, || bare(size, route)), hunt: on_cpus(cpu, || hunt(folder.path(), route)) }
}

pub fn cost_per_run() {
    for (route, place) in [(Route::OptionsFile, "in a file"), (Route::CommandLine, "on the command line")] {
        for size in SIZES {
            let rounds: Vec<Round> = (0..ROUNDS).map(|_| round(size, route)).collect();
            let ratio = median_of(&rounds, |round| round.hunt / round.bare);
            let added = median_of(&rounds, |round| round.hunt - round.bare);
            let figures = format!("{ratio:.2} times a bare start, which adds {added:.2} ms");
            target(added < MOST_MILLISECONDS, &format!("{size} {place}: {figures} (under {MOST_MILLISECONDS})"));
        }
    }
}
