//! The benchmarks of docs/benchmarks.md. `scripts/bench.sh [NAME...]` installs the peers and runs them.
//!
//! Each prints its figures beside its target, and the exit code says whether all targets were met.

mod faulty;
mod launcher;
mod overhead;
mod parameters;
mod planted;
mod python;
mod real;
mod reduction;
mod sampling;
mod scale;
mod shards;
mod smt;
mod world;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

const KNOBHUNT: &str = env!("CARGO_BIN_EXE_knobhunt");
static MISSED: AtomicBool = AtomicBool::new(false);

/// Those that run when none is named.
const USUAL: [(&str, fn()); 17] = [
    ("planted", planted::found),
    ("minimize", planted::minimize),
    ("ideas", planted::ideas),
    ("memory", planted::memory),
    ("overhead", overhead::overhead),
    ("launcher", launcher::fork_server),
    ("parameters", parameters::cost_per_run),
    ("python", python::function),
    ("sampling", sampling::sampling),
    ("scale", scale::scale),
    ("shards", shards::shards),
    ("reduction", reduction::cnf),
    ("asp", reduction::asp),
    ("smt-api", smt::throughput),
    ("smt-reduction", smt::reduction),
    ("smt-real-reduction", smt::real_reduction),
    ("cryptominisat", real::cryptominisat),
];
const ON_REQUEST: [(&str, fn()); 1] = [("real-ideas", real::ideas)];

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    if args.first().is_some_and(|first| first == faulty::COMMAND) {
        return faulty::main(&args[1..]);
    }
    let mut chosen = [&USUAL[..], &ON_REQUEST[..]].concat();
    let names: Vec<&str> = chosen.iter().map(|&(name, _)| name).collect();
    if let Some(unknown) = args.iter().find(|arg| !names.contains(&arg.as_str())) {
        eprintln!("unknown benchmark `{unknown}`; there are: {}", names.join(", "));
        return ExitCode::from(2);
    }
    if args.is_empty() {
        chosen = USUAL.to_vec();
    } else {
        chosen.retain(|(name, _)| args.iter().any(|arg| arg == name));
    }
    for (name, run) in chosen {
        println!("\n== {name}");
        run();
    }
    if MISSED.load(Relaxed) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

fn target(is_met: bool, what: &str) {
    println!("{}  {what}", if is_met { "met   " } else { "MISSED" });
    MISSED.fetch_or(!is_met, Relaxed);
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

fn median_of<T>(items: &[T], figure: impl Fn(&T) -> f64) -> f64 {
    median(items.iter().map(figure))
}

fn mean_of<T>(items: &[T], figure: impl Fn(&T) -> f64) -> f64 {
    items.iter().map(figure).sum::<f64>() / items.len() as f64
}

struct Usage {
    seconds: f64,
    /// Of all its processes.
    cpu_seconds: f64,
    /// The peak of resident memory.
    megabytes: f64,
}

#[expect(clippy::zombie_processes, reason = "wait4 reaps it")]
fn measure(command: &mut Command) -> Usage {
    let started = Instant::now();
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("the command starts");
    let mut status = 0;
    // SAFETY: all-zero bytes are a valid rusage, and both pointers outlive the call.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        usage
    };
    assert!(libc::WIFEXITED(status) && libc::WEXITSTATUS(status) <= 1, "{command:?} failed");
    let megabytes = usage.ru_maxrss as f64 / 1024.0;
    Usage { seconds: started.elapsed().as_secs_f64(), cpu_seconds: cpu_seconds(&usage), megabytes }
}

fn cpu_seconds(usage: &libc::rusage) -> f64 {
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum()
}

/// knobhunt with these words, in this folder.
fn knobhunt(folder: &Path, words: &str) -> Command {
    let mut command = Command::new(KNOBHUNT);
    command.args(shlex::split(words).expect("the quotes are closed")).current_dir(folder);
    command
}

fn summary(folder: &Path) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(folder.join("summary.json")).expect("a hunt leaves a summary"))
        .expect("it is JSON")
}

fn settings(pairs: &str) -> Vec<String> {
    pairs.split(' ').map(String::from).collect()
}
