//! Back ends that take one command at a time, in a worker. Each responds in SMT-LIB, so the judge is the same
//! as for a solver that is given a file.

mod pipe;
mod z3;

use std::io::Write;

use super::output::{Item, Output};
use super::script::{applies, is_check, is_query};
use super::sexp::{self, Sexp, apply, atom};
use crate::domain::library::Library;
use crate::model::Status;

const USAGE: &str = "usage: knobhunt worker smt (z3 LIBRARY | pipe) [NAME=VALUE...] SCRIPT [-- SOLVER...]";

trait Backend {
    /// The response as SMT-LIB text, which may be empty; none once the solver is gone. An annotation is
    /// a command whose name starts with `@`.
    fn execute(&mut self, command: &Sexp) -> Option<String>;

    /// The exit code of the run.
    fn finish(self: Box<Self>) -> u8;
}

/// Does a worker's job, whose words are as in [`USAGE`], and returns the exit code.
pub(super) fn work(words: &[String]) -> Result<u8, String> {
    let (own, solver) = match words.iter().position(|word| word == "--") {
        Some(at) => (&words[..at], &words[at + 1..]),
        None => (words, &[][..]),
    };
    match own {
        [kind, library, options @ .., file] if kind == "z3" => {
            let library = Library::open(library)?;
            if let Some(refusal) = z3::set_options(library, &names_and_values(options))? {
                print(&refusal.to_string());
                return Ok(0);
            }
            let backend = z3::Z3::start(library)?;
            Ok(run(Box::new(backend), &read_script(file)?))
        }
        [kind, options @ .., file] if kind == "pipe" && !solver.is_empty() => {
            let backend = pipe::Pipe::start(solver)?;
            Ok(run(Box::new(backend), &with_options(read_script(file)?, &names_and_values(options))))
        }
        _ => Err(USAGE.into()),
    }
}

fn names_and_values(options: &[String]) -> Vec<(&str, &str)> {
    options.iter().filter_map(|option| option.split_once('=')).collect()
}

fn read_script(file: &str) -> Result<Vec<Sexp>, String> {
    let text = std::fs::read_to_string(file).map_err(|error| format!("cannot read {file}: {error}"))?;
    sexp::parse(&text).map_err(|(line, cause)| format!("{file}:{line}: {cause}"))
}

/// Sets the options at the start of the script, and again after each `reset`.
fn with_options(commands: Vec<Sexp>, options: &[(&str, &str)]) -> Vec<Sexp> {
    let settings: Vec<Sexp> =
        options.iter().map(|(name, value)| apply("set-option", [atom(format!(":{name}")), atom(value)])).collect();
    let mut all = settings.clone();
    for command in commands {
        let is_reset = command.head() == "reset";
        all.push(command);
        if is_reset {
            all.extend_from_slice(&settings);
        }
    }
    all
}

/// Prints the response to each command. A query that the last answer does not allow never reaches the solver.
fn run(mut backend: Box<dyn Backend>, commands: &[Sexp]) -> u8 {
    let mut status = Status::Unknown;
    for command in commands.iter().take_while(|command| command.head() != "exit") {
        let response = if is_query(command) && !applies(command, status) {
            Some("unsupported".into())
        } else if let ("echo", [literal]) = (command.head(), command.arguments()) {
            // Over a pipe there is no telling where an echo without quotes ends.
            Some(literal.to_string())
        } else {
            backend.execute(command)
        };
        let Some(response) = response else { break };
        if is_check(command) {
            status = status_in(&response);
        }
        if !response.is_empty() {
            print(&response);
        }
    }
    backend.finish()
}

fn status_in(response: &str) -> Status {
    let status = |item| if let Item::Status(status) = item { Some(status) } else { None };
    Output::new(response).find_map(status).unwrap_or(Status::Unknown)
}

fn print(response: &str) {
    let _ = writeln!(std::io::stdout(), "{response}");
}
