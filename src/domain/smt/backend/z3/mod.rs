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
use crate::domain::smt::report::Report;
use crate::domain::smt::script::{is_check, is_query, is_question};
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

/// Z3 writes a floating-point value back with six digits.
const VALUE_TOLERANCE: f64 = 1e-5;

/// Sets the options for the solvers that are started afterwards, and reports the first that Z3 does not take.
///
/// Z3's API only prints a warning for an unknown name or a bad value, so each option is read back.
pub(super) fn set_options(library: Library, options: &[(&str, &str)]) -> Result<Option<Report>> {
    api::reset_parameters(library)?;
    for &(name, value) in options {
        let response = match api::set_parameter(library, name, value)? {
            Some(kept) if is_same_value(value, &kept) => continue,
            Some(kept) => format!("it keeps the value {kept} in place of {value}"),
            None => "it has no such parameter".into(),
        };
        return Ok(Some(Report::Refusal { option: name.into(), response }));
    }
    Ok(None)
}

fn is_same_value(given: &str, kept: &str) -> bool {
    match (given.parse::<f64>(), kept.parse::<f64>()) {
        (Ok(one), Ok(other)) if (one - other).abs() <= one.abs() * VALUE_TOLERANCE => true,
        _ => given.eq_ignore_ascii_case(kept),
    }
}

impl Z3 {
    pub fn start(library: Library) -> Result<Z3> {
        Ok(Z3 { library, main: Interpreter::new(library)?, shadow: None, history: Vec::new(), last_answer: None })
    }

    fn respond(&mut self, command: &Sexp) -> Result<String> {
        match (command.head(), &self.last_answer) {
            ("@clone", _) => {
                self.shadow = Some(self.clone_main()?);
                Ok(String::new())
            }
            ("@dump", Some(answer)) => self.compare_with_dump(answer),
            _ if is_query(command) || is_question(command) => self.main.execute(command),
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
    (!agree).then(|| Report::Contradiction(format!("{what}: {one} against {other}")).to_string())
}

impl Backend for Z3 {
    fn execute(&mut self, command: &Sexp) -> Option<String> {
        Some(match self.respond(command) {
            Ok(response) => response,
            Err(error) if error == terms::too_deep() => Report::PastLimit(error).to_string(),
            Err(error) => format!("(error \"{}\")", error.replace('"', "'")),
        })
    }

    fn finish(self: Box<Self>) -> u8 {
        0
    }
}
