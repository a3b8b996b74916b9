//! Z3 through its C API. Annotations say what a script cannot:
//!
//! - `;@ release t` gives back our reference to a shared term.
//! - `;@ clone` starts a shadow in a context of its own, which mirrors each command and must agree.
//! - `;@ dump` prints the solver, parses that into another and solves it, which must agree too.

mod api;
mod ffi;
mod interpreter;
mod terms;

use super::Backend;
use crate::domain::library::Library;
use crate::domain::smt::script::{is_check, is_query};
use crate::domain::smt::sexp::Sexp;
use interpreter::Interpreter;

/// An error is a message, Z3's or ours, that becomes an `(error ...)` response.
type Result<T> = std::result::Result<T, String>;

pub(super) struct Z3 {
    library: Library,
    main: Interpreter,
    shadow: Option<Interpreter>,
    /// The commands that have made the present state.
    history: Vec<Sexp>,
    /// The answer to the last command, if that was a check without assumptions.
    last_answer: Option<String>,
}

impl Z3 {
    pub fn start(library: &str, options: &[(&str, &str)]) -> Result<Z3> {
        let library = Library::open(library)?;
        api::set_parameters(library, options)?;
        Ok(Z3 { library, main: Interpreter::new(library)?, shadow: None, history: Vec::new(), last_answer: None })
    }

    fn respond(&mut self, command: &Sexp) -> Result<String> {
        match (command.head(), &self.last_answer) {
            ("@clone", _) => {
                self.shadow = Some(self.clone_main()?);
                Ok(String::new())
            }
            ("@dump", Some(answer)) => self.compare_with_dump(answer),
            _ if is_query(command) => self.main.execute(command),
            _ => self.execute_on_both(command),
        }
    }

    /// Z3 copies only a solver that has no open scope. Any other is rebuilt from the history.
    fn clone_main(&self) -> Result<Interpreter> {
        let mut shadow = Interpreter::new(self.library)?;
        let can_copy = !self.main.has_open_scope();
        for command in &self.history {
            let comes_with_copy = can_copy && command.head() == "assert";
            if !comes_with_copy {
                shadow.execute(command)?;
            }
        }
        if can_copy {
            shadow.copy_solver_of(&self.main)?;
        }
        Ok(shadow)
    }

    fn compare_with_dump(&self, answer: &str) -> Result<String> {
        let dump = self.main.dump()?;
        // Some internal operators are printed but not parsed, which says nothing against the answer.
        let Ok(again) = Interpreter::new(self.library)?.solve_dump(&dump) else { return Ok(String::new()) };
        Ok(match disagreement("its dump gives another answer", answer, &again) {
            Some(report) => format!("\n{report}"),
            None => String::new(),
        })
    }

    fn execute_on_both(&mut self, command: &Sexp) -> Result<String> {
        let response = self.main.execute(command)?;
        if !is_check(command) {
            self.history.push(command.clone());
        }
        self.last_answer = (command.head() == "check-sat").then(|| response.clone());
        let Some(shadow) = &mut self.shadow else { return Ok(response) };
        let mirrored = shadow.execute(command)?;
        let report = disagreement("its shadow clone gives another answer", &response, &mirrored);
        Ok(report.unwrap_or_default() + &response)
    }
}

/// The response that tells the judge of two answers that contradict each other, if they do.
fn disagreement(what: &str, one: &str, other: &str) -> Option<String> {
    let agree = one == other || one == "unknown" || other == "unknown";
    (!agree).then(|| format!("(knobhunt \"{what}: {one} against {other}\")"))
}

impl Backend for Z3 {
    fn execute(&mut self, command: &Sexp) -> Option<String> {
        Some(self.respond(command).unwrap_or_else(|error| format!("(error \"{}\")", error.replace('"', "'"))))
    }

    fn finish(self: Box<Self>) -> u8 {
        0
    }
}
