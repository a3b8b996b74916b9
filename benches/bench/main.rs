//! The benchmarks of docs/benchmarks.md. `scripts/bench.sh [NAME...]` installs the peers and runs them.
//!
//! Each prints its figures beside its target, and the exit code says whether all targets were met.

mod faulty;
mod overhead;
mod planted;
mod real;
mod reduction;
mod scale;
mod shards;
mod smt;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

const KNOBHUNT: &str = env!("CARGO_BIN_EXE_knobhunt");
static MISSED: AtomicBool = AtomicBool::new(false);

/// The name, the benchmark, and whether it runs when none is named.
const BENCHMARKS: [(&str, fn(), bool); 14] = [
    ("planted", planted::found, true),
    ("minimize", planted::minimize, true),
    ("ideas", planted::ideas, true),
    ("memory", planted::memory, true),
    ("overhead", overhead::overhead, true),
    ("sampling", overhead::sampling, true),
    ("scale", scale::scale, true),
    ("shards", shards::shards, true),
    ("reduction", reduction::cnf, true),
    ("asp", reduction::asp, true),
    ("smt-api", smt::throughput, true),
    ("smt-reduction", smt::reduction, true),
    ("cryptominisat", real::cryptominisat, true),
    ("real-ideas", real::ideas, false),
];

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    if args.first().is_some_and(|first| first == faulty::COMMAND) {
        return faulty::main(&args[1..]);
    }
    if let Some(unknown) = args.iter().find(|arg| BENCHMARKS.iter().all(|(name, ..)| name != arg)) {
        eprintln!("unknown benchmark `{unknown}`; there are: {}", BENCHMARKS.map(|(name, ..)| name).join(", "));
        return ExitCode::from(2);
    }
    for (name, run, _) in BENCHMARKS
        .iter()
        .filter(|(name, _, usual)| if args.is_empty() { *usual } else { args.iter().any(|arg| arg == name) })
    {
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

/// The seconds that a command takes, and its peak resident memory in MB.
#[expect(clippy::zombie_processes, reason = "wait4 reaps it")]
fn measure(command: &mut Command) -> (f64, f64) {
    let started = Instant::now();
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("the command starts");
    // SAFETY: all-zero bytes are a valid rusage, and both pointers outlive the call.
    let (status, usage) = unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        (status, usage)
    };
    assert!(libc::WIFEXITED(status) && libc::WEXITSTATUS(status) <= 1, "{command:?} failed");
    (started.elapsed().as_secs_f64(), usage.ru_maxrss as f64 / 1024.0)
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
