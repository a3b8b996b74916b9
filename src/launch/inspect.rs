//! What a report says about the target itself: its hash, and where it crashes.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use object::read::elf::ElfFile64;
use object::{Endianness, Object, ReadCache};
use sha2::{Digest, Sha256};

use super::execution::Execution;
use super::solver::Solver;
use crate::process::find_program;
use crate::text::pattern;

/// In characters. A line of a report is cut to this length.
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

pub(super) fn has_debug_information(path: &Path) -> bool {
    let Ok(file) = File::open(path).map(ReadCache::new) else { return false };
    ElfFile64::<Endianness, _>::parse(&file).is_ok_and(|elf| elf.has_debug_symbols())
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
    let program = solver.template().program().display().to_string();
    let arguments = launch.args.iter().skip(1);
    launch.args = GDB_COMMAND.into_iter().chain([program.as_str()]).chain(arguments).map(String::from).collect();
    launch.env.push(("SHELL".into(), "/bin/sh".into()));
    let finished = execution.start(&launch, patience).ok()?;
    let output = String::from_utf8_lossy(&finished.stdout);
    let frames = output.lines().filter(|line| pattern!(r"^#\d+ ").is_match(line));
    let frames: Vec<String> = frames.map(|line| line.chars().take(MAX_FRAME_LENGTH).collect()).collect();
    (!frames.is_empty()).then(|| frames.join("\n"))
}
