//! Back ends that take one command at a time, in a worker. Whatever they are, what comes out is SMT-LIB,
//! so the judge is the same as for a solver that is given a file.

mod pipe;
mod z3;
mod z3_terms;

use std::io::Write;

use super::script::{applies, is_check, is_query};
use super::sexp::{self, Sexp, apply, atom};
use crate::model::Status;

trait Backend {
    /// The response as SMT-LIB text, which may be empty; none once the solver is gone. An annotation is
    /// a command whose name starts with `@`.
    fn execute(&mut self, command: &Sexp) -> Option<String>;

    /// The exit code of the run.
    fn finish(self: Box<Self>) -> u8;
}

/// The words are `z3 LIBRARY` or `pipe`, `name=value` options, the script, and for a pipe `--` and the solver.
pub(super) fn work(words: &[String]) -> Result<u8, String> {
    let (own, solver) = words.split_at(words.iter().position(|word| word == "--").unwrap_or(words.len()));
    let options = |pairs: &[String]| -> Vec<(String, String)> {
        pairs.iter().filter_map(|pair| pair.split_once('=')).map(|(name, value)| (name.into(), value.into())).collect()
    };
    let (mut backend, settings, file): (Box<dyn Backend>, _, _) = match own {
        [kind, library, pairs @ .., file] if kind == "z3" => {
            (Box::new(z3::Z3::start(library, &options(pairs))?), Vec::new(), file)
        }
        [kind, pairs @ .., file] if kind == "pipe" && solver.len() > 1 => {
            (Box::new(pipe::Pipe::start(&solver[1..])?), options(pairs), file)
        }
        _ => return Err("usage: knobhunt worker smt (z3 LIBRARY | pipe) [NAME=VALUE...] SCRIPT [-- SOLVER...]".into()),
    };
    let text = std::fs::read_to_string(file).map_err(|error| format!("cannot read {file}: {error}"))?;
    let commands = sexp::parse(&text).map_err(|(line, cause)| format!("{file}:{line}: {cause}"))?;
    let settings = || settings.iter().map(|(name, value)| apply("set-option", [atom(format!(":{name}")), atom(value)]));
    let all = settings().chain(commands.into_iter().flat_map(|command| {
        let again = (command.head() == "reset").then(settings).into_iter().flatten();
        [command].into_iter().chain(again)
    }));
    let mut status = Status::Unknown;
    for command in all.take_while(|command| command.head() != "exit") {
        let response = if is_query(&command) && !applies(&command, status) {
            Some("unsupported".into())
        } else {
            backend.execute(&command)
        };
        let Some(response) = response else { break };
        if is_check(&command) {
            status = response.split_whitespace().find_map(Status::read).unwrap_or(Status::Unknown);
        }
        if !response.is_empty() {
            let _ = writeln!(std::io::stdout(), "{response}");
        }
    }
    Ok(backend.finish())
}
