//! The command line: one file a subcommand, with arguments in, a library call, and an exit code out.

mod console;
mod demo;
mod embedded;
mod generate;
mod hunt;
mod init;
mod manual;
mod pcs;
mod replay;
mod report;
mod shrink;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PathBufValueParser, TypedValueParser, ValueParser};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::Result;
use crate::launch::python;
use crate::process::Stop;
use crate::report::View;
use console::{Console, Verbosity, check_output};

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Clean = 0,
    Bugs = 1,
    BadInput = 2,
    Interrupted = 130,
}

impl Exit {
    fn of_hunt(view: &View) -> Exit {
        if view.has_failed() {
            Exit::BadInput
        } else if view.bugs.is_empty() {
            Exit::Clean
        } else {
            Exit::Bugs
        }
    }

    /// The end of a command that looks for bugs. An interrupt counts first, since the result is incomplete.
    fn after_search(stop: &Stop, has_bugs: bool) -> Exit {
        if stop.is_interrupted() {
            Exit::Interrupted
        } else if has_bugs {
            Exit::Bugs
        } else {
            Exit::Clean
        }
    }
}

const EXAMPLES: &str = "\
Examples:
  knobhunt demo                                  see it work on a practice solver
  knobhunt init -- ./solver && knobhunt hunt     from a bare binary to bug reports
  knobhunt hunt --pcs solver.pcs -- ./solver     with your own parameter file
  knobhunt hunt scenario.txt --time 600          with an unchanged scenario of irace or SMAC
  knobhunt manual tuning                         what to do before a tuning campaign

Exit codes: 0 no bug, 1 bugs found, 2 bad input, a broken set-up or nothing tested, 130 interrupted.";

/// Finds the option settings under which a solver crashes, hangs or answers wrongly, and shrinks them
#[derive(Parser)]
#[command(name = "knobhunt", version, after_help = EXAMPLES, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    verbosity: Verbosity,
}

#[derive(Subcommand)]
enum Command {
    /// Hunt a built-in practice solver that has faults planted on purpose
    Demo(demo::Args),
    /// Draft a parameter file and a scenario from what a solver says of itself
    Init(init::Args),
    /// Search a solver's options and instances for bugs
    Hunt(Box<hunt::Args>),
    /// Minimize a failing configuration that you already have
    Shrink(Box<shrink::Args>),
    /// Say of each saved bug whether it is still there
    Replay(replay::Args),
    /// Rewrite a hunt's exports, or merge several hunts
    Report(report::Args),
    /// Write generated instances, or list the families
    Generate(generate::Args),
    /// Check, sample or convert a parameter file
    #[command(subcommand)]
    Pcs(pcs::Command),
    /// Print a page of the manual, or list the pages
    Manual { page: Option<String> },
    /// Write the example scenarios, with their spaces and instances, into a folder
    Examples {
        #[arg(default_value = "knobhunt-examples")]
        folder: PathBuf,
    },
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the C source of the library that records an application's IPASIR calls
    Recorder,
    /// Print the man page
    Man,
    /// One task of a Slurm array; the batch script calls this
    #[command(hide = true)]
    Shard { folder: PathBuf, index: u32 },
}

pub(crate) fn main() -> ExitCode {
    // Before any parsing, since these run thousands of times.
    let rest = || std::env::args_os().skip(2).map(|arg| arg.to_string_lossy().into()).collect::<Vec<String>>();
    match std::env::args_os().nth(1) {
        Some(word) if word == demo::SOLVER => return crate::domain::practice::main(&rest()).into(),
        Some(word) if word == "worker" => return work(&rest()).into(),
        _ => {}
    }
    let parsed = expanding_home(Cli::command()).try_get_matches().and_then(|matches| Cli::from_arg_matches(&matches));
    let mut console = Console::new(parsed.as_ref().map(|cli| cli.verbosity).unwrap_or_default());
    let outcome = match parsed {
        Ok(cli) => dispatch(cli.command, &mut console),
        Err(usage) if usage.use_stderr() => usage.exit(),
        // The help and the version are results like any other.
        Err(help) => check_output(help.print()).map(|()| Exit::Clean),
    };
    let exit = match (outcome, console.finish()) {
        // After a hangup there is no terminal to write to.
        (Ok(exit), Ok(())) | (Ok(exit @ Exit::Interrupted), Err(_)) => exit,
        (Err(error), _) | (Ok(_), Err(error)) => {
            console.error(&error);
            Exit::BadInput
        }
    };
    ExitCode::from(exit as u8)
}

fn work(words: &[String]) -> u8 {
    match words.split_first() {
        Some((first, rest)) if first == python::WORKER => python::call(rest),
        _ => crate::domain::work(words),
    }
}

/// Has `~` replaced in every path, since a shell leaves it in `--out=~/hunt`.
fn expanding_home(command: clap::Command) -> clap::Command {
    let expanding = |argument: clap::Arg| {
        if argument.get_value_parser().type_id() != ValueParser::path_buf().type_id() {
            return argument;
        }
        argument.value_parser(PathBufValueParser::new().map(crate::scenario::expand_home))
    };
    command.mut_args(expanding).mut_subcommands(expanding_home)
}

fn dispatch(command: Command, console: &mut Console) -> Result<Exit> {
    match command {
        Command::Demo(args) => demo::run(args, console),
        Command::Init(args) => init::run(args, console),
        Command::Hunt(args) => hunt::run(*args, console),
        Command::Shrink(args) => shrink::run(*args, console),
        Command::Replay(args) => replay::run(args, console),
        Command::Report(args) => report::run(args, console),
        Command::Generate(args) => generate::run(args, console),
        Command::Pcs(command) => pcs::run(command, console),
        Command::Manual { page } => embedded::manual(page.as_deref(), console),
        Command::Examples { folder } => embedded::examples(&folder, console),
        Command::Completions { shell } => Ok(manual::completions(shell, console)),
        Command::Recorder => {
            console.result(crate::domain::RECORDER.trim_end());
            Ok(Exit::Clean)
        }
        Command::Man => Ok(manual::man(console)),
        Command::Shard { folder, index } => {
            let stop = Stop::on_signals();
            crate::slurm::run_shard(&folder, index, stop.clone(), console)?;
            // Bugs are a shard's purpose, and must not mark its task as failed.
            Ok(if stop.is_interrupted() { Exit::Interrupted } else { Exit::Clean })
        }
    }
}

/// The seed that the user gave, or else a fresh one, which is printed so that the command can be repeated.
fn given_or_fresh_seed(given: Option<u64>, console: &Console) -> u64 {
    if let Some(seed) = given {
        return seed;
    }
    let seed = crate::hunt::fresh_seed();
    console.note(&format!("seed {seed}"));
    seed
}
