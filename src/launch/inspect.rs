//! What a report says about the target itself: its hash, its version, and where it crashes.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use sha2::{Digest, Sha256};

use super::execution::Execution;
use super::solver::Solver;
use crate::process::{Ending, Keepers, Launch, Limits, find_program};
use crate::profile::profiles;
use crate::text::{pattern, printable};

/// A program that knows `--version` answers at once. One that does not may wait for input.
const VERSION_PATIENCE: Duration = Duration::from_secs(1);
/// The version is looked for in this many lines, which may open with a banner.
const VERSION_LINES: usize = 20;
/// In characters. A line of a report is cut to these lengths.
const MAX_VERSION_LENGTH: usize = 200;
const MAX_FRAME_LENGTH: usize = 300;

/// Runs the command that follows, and prints its stack. Nothing is loaded from the user's files or the network.
const GDB_COMMAND: [&str; 13] = [
    "gdb",
    "-nx",
    "-q",
    "-batch",
    "-iex",
    "set auto-load off",
    "-iex",
    "set debuginfod enabled off",
    "-ex",
    "run",
    "-ex",
    "backtrace 30",
    "--args",
];

/// None if the file is shorter, or cannot be read.
fn first_bytes<const COUNT: usize>(path: &Path) -> Option<[u8; COUNT]> {
    let mut bytes = [0; COUNT];
    File::open(path).ok()?.read_exact(&mut bytes).ok()?;
    Some(bytes)
}

pub(super) fn is_script(path: &Path) -> bool {
    first_bytes(path) == Some(*b"#!")
}

fn is_compiled(path: &Path) -> bool {
    first_bytes(path).is_some_and(|magic| magic == *b"\x7fELF" || !magic.is_ascii())
}

pub(super) fn sha256(path: &Path) -> Option<String> {
    let mut hasher = Sha256::new();
    std::io::copy(&mut File::open(path).ok()?, &mut hasher).ok()?;
    Some(format!("{:x}", hasher.finalize()))
}

pub(super) fn version(solver: &Solver, keepers: &Keepers) -> Option<String> {
    let launch = version_call(solver)?;
    let finished = keepers.slot().ok()?.run(&launch, &Limits::brief(VERSION_PATIENCE)).ok()?;
    if finished.ending != Ending::Exited(0) {
        return None;
    }
    let output = String::from_utf8_lossy(&finished.stdout);
    let like_a_version = pattern!(r"\d\.\d|(?i)version|^\s*[\w.-]*\d[\w.-]*\s*$");
    let mut line = output.lines().take(VERSION_LINES).find(|line| like_a_version.is_match(line))?;
    while let Some(text) = profiles().comment_text(line) {
        line = text;
    }
    Some(printable(line.trim()).chars().take(MAX_VERSION_LENGTH).collect())
}

/// The command up to its main file, and `--version`. None where that would not ask the solver.
fn version_call(solver: &Solver) -> Option<Launch> {
    let words = solver.template().words();
    let main_file = solver.main_file();
    let last = words.iter().position(|word| solver.cwd().join(word) == main_file).unwrap_or(0);
    // `sh -c ...` would give the shell's version.
    let is_shell_command = last == 0 && words.iter().any(|word| word == "-c");
    if solver.is_wrapper() || solver.has_worker() || is_shell_command {
        return None;
    }
    Some(Launch {
        program: solver.template().program().into(),
        args: words[..=last].iter().map(Into::into).chain(["--version".into()]).collect(),
        cwd: Some(solver.cwd().into()),
        ..Launch::default()
    })
}

/// Whether gdb is installed, and the process that it would start is the one that crashes.
pub(super) fn can_backtrace(solver: &Solver) -> bool {
    let program = solver.template().program();
    let is_direct = !solver.is_wrapper() && solver.main_file() == program && is_compiled(program);
    (is_direct || solver.settings().library.is_some()) && find_program("gdb").is_some()
}

/// Runs a case under gdb, and returns the frames of its stack.
pub(super) fn backtrace(solver: &Solver, execution: &mut Execution, patience: Duration) -> Option<String> {
    let mut launch = execution.launch().ok()?;
    launch.program = find_program("gdb")?;
    launch.is_resident = false;
    launch.args[0] = solver.template().program().into();
    launch.args.splice(..0, GDB_COMMAND.map(Into::into));
    launch.env.push(("SHELL".into(), "/bin/sh".into()));
    let finished = execution.start(&launch, patience).ok()?;
    let output = String::from_utf8_lossy(&finished.stdout);
    let frames = output.lines().filter(|line| pattern!(r"^#\d+ ").is_match(line));
    let frames: Vec<String> = frames.map(|line| line.chars().take(MAX_FRAME_LENGTH).collect()).collect();
    (!frames.is_empty()).then(|| frames.join("\n"))
}
