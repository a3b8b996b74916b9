//! Finds the target's version: in what it says when it is asked, or else in its banner.

use std::time::Duration;

use super::solver::Solver;
use crate::process::{Ending, Finished, Keepers, Launch, Limits};
use crate::profile::profiles;
use crate::text::{pattern, printable};

pub(crate) const USUAL_ARGUMENT: &str = "--version";
/// A program that knows the argument answers at once. One that does not may wait for input.
const PATIENCE: Duration = Duration::from_secs(1);
/// The version is looked for in this many lines, which may open with a drawing or a licence.
const FIRST_LINES: usize = 20;
const FIRST_BYTES: usize = 8192;
/// In characters. The line is cut to this length.
const MAX_LENGTH: usize = 200;

pub(super) fn ask(solver: &Solver, keepers: &Keepers) -> Option<String> {
    let mut slot = keepers.slot().ok()?;
    let mut launch = call(solver)?;
    if solver.settings().runs_in_scratch() {
        launch.cwd = Some(slot.scratch().into());
    }
    in_answer(&slot.run(&launch, &Limits::brief(PATIENCE)).ok()?)
}

/// False where a call or an output would tell of another program than the solver.
pub(super) fn can_be_known(solver: &Solver) -> bool {
    !solver.has_own_protocol() && !solver.has_worker()
}

/// The command up to its main file, and the argument that asks for the version.
fn call(solver: &Solver) -> Option<Launch> {
    let words = solver.template().words();
    let main_file = solver.main_file();
    let last = words.iter().position(|word| solver.cwd().join(word) == main_file).unwrap_or(0);
    // `sh -c ...` would give the shell's version.
    let is_shell_command = last == 0 && words.iter().any(|word| word == "-c");
    if !can_be_known(solver) || is_shell_command {
        return None;
    }
    let argument = solver.settings().version_argument.as_deref().unwrap_or(USUAL_ARGUMENT);
    Some(Launch {
        program: solver.template().program().into(),
        args: words[..=last].iter().cloned().chain([argument.into()]).collect(),
        cwd: Some(solver.cwd().into()),
        ..Launch::default()
    })
}

/// The version in a call that has asked for it. A program that did not understand may still have shown its banner.
pub(crate) fn in_answer(finished: &Finished) -> Option<String> {
    let mut streams = [&finished.stdout, &finished.stderr].into_iter().map(|stream| first_lines(stream));
    streams.find_map(|lines| {
        let is_bare = |line: &&String| {
            pattern!(r"\bv?\d+\.\d|^[\w.-]*\d[\w.-]*$|^\w+ [0-9a-f]{7,}$").is_match(line)
                && !is_about_something_else(line)
        };
        let bare = if finished.ending == Ending::Exited(0) { lines.first().filter(is_bare) } else { None };
        bare.or_else(|| lines.iter().find(|line| names_a_version(line))).cloned()
    })
}

/// The version among the lines with which an ordinary run begins.
pub(crate) fn in_banner(output: &[u8]) -> Option<String> {
    first_lines(output).into_iter().find(|line| names_a_version(line))
}

/// Without the blank ones, and without the marks of comments.
fn first_lines(output: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(&output[..output.len().min(FIRST_BYTES)]);
    let mut lines = Vec::new();
    for mut line in text.lines().take(FIRST_LINES) {
        while let Some(text) = profiles().comment_text(line) {
            line = text;
        }
        if !matches!(line.trim(), "" | "c") {
            lines.push(printable(line.trim()).chars().take(MAX_LENGTH).collect());
        }
    }
    lines
}

fn names_a_version(line: &str) -> bool {
    let version = pattern!(
        r"(?ix) \bversion\b\W{1,3}(\w+\ )?[\w.-]*\d | \b[a-z][\w+-]*[\ -]v?\d+\.\d+\.\d+ | \bv\d+\.\d+
        | (this\ is|welcome\ to)\ (\S+\ ){1,3}\d+\.\d+ | ^[a-z][\w+-]*\ ((sat|smt|solver)\ )*\d+\.\d+($|,|\ [(\[-])"
    );
    version.is_match(line) && !is_about_something_else(line)
}

fn is_about_something_else(line: &str) -> bool {
    let other = pattern!(
        r"(?ix) ^- | ^usage\b | \b(error|unknown|unrecogni[sz]ed|invalid|illegal)\b | ^\W*(\w+\ )?(cpu|time|real|seconds|memory)\b
        | ^\D*\b(licen[sc]e|gpl|using|based\ on|linked|built\ with|compiled)\b"
    );
    other.is_match(line)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(code: i32, stdout: &str, stderr: &str) -> Option<String> {
        let without_output = Finished::without_output(Ending::Exited(code));
        in_answer(&Finished { stdout: stdout.into(), stderr: stderr.into(), ..without_output })
    }

    #[test]
    fn version_is_found_in_an_answer_on_either_stream_and_in_a_banner_before_an_error() {
        assert_eq!(read(0, "4.0.4\n", "").unwrap(), "4.0.4");
        assert_eq!(read(0, "TOY LP/MIP Solver 5.0\nCopyright\n", "").unwrap(), "TOY LP/MIP Solver 5.0");
        assert!(read(0, "Toy version 1.15.1. Under MIT licence terms\n", "").is_some());
        assert_eq!(read(0, "sc2021\n", "").unwrap(), "sc2021");
        assert_eq!(read(0, "", "toy 1.2\n").unwrap(), "toy 1.2");
        assert_eq!(read(0, "c Toy solver\nc\nc Version 3 of 2020\n", "").unwrap(), "Version 3 of 2020");
        assert_eq!(
            read(1, "c\nc This is toy 4.2 -- thanks\n", "ERROR! Unknown flag").unwrap(),
            "This is toy 4.2 -- thanks"
        );
    }

    #[test]
    fn times_errors_and_lines_of_help_are_no_version() {
        assert_eq!(read(1, "", "error: unknown option --version (1)\n"), None);
        assert_eq!(read(1, "Command line parsed using CLI11 2.5.0\n", ""), None);
        assert_eq!(read(0, "usage: toy [--version] 1.5\n  --decay  0.95\n", ""), None);
        assert_eq!(in_banner(b"c Parse time: 0.00 s\nc decay 0.95 of 1\nc time 0.01\ns SATISFIABLE\nv 1 2 0\n"), None);
    }
}
