//! Makes a trace's calls into the library, and prints what they return:
//!
//! | Line | Meaning |
//! |---|---|
//! | `@learn 1 -2` | a learnt clause |
//! | `@solve 10 0` | the result of a solve, and whether it was asked to end |
//! | `@val 1 1 2 -2` | each literal that was asked, followed by the answer |
//! | `@failed 3 1` | the same for `failed` |
//! | `@release` | the trace has run to its end |

mod callbacks;
mod solver;

use super::contract::{ApiState, NO_ANSWER, SATISFIABLE, UNSATISFIABLE};
use super::program;
use super::trace::{Call, Trace, numbers};
use super::{Extra, Ipasir, State};
use crate::domain::library::Library;
use crate::domain::sat::Literal;
use crate::domain::{Standalone, Worker};
use crate::space::Named;
use callbacks::Shared;
use solver::Solver;

impl Worker for Ipasir {
    fn job(&self) -> Vec<String> {
        let settings = serde_json::to_string(self).expect("the settings are strings, flags and lists");
        vec![settings, self.library.clone()]
    }

    fn standalone(&self, options: &Named, text: &[u8]) -> Option<Standalone> {
        Some(program::standalone(self, options, &self.parse(text)))
    }
}

/// Does a worker's job. The words are the scenario's table as JSON, the library, `name=value` options, and the trace.
pub(super) fn work(words: &[String]) -> Result<u8, String> {
    let [api, library, options @ .., file] = words else {
        return Err("usage: knobhunt worker ipasir JSON LIBRARY [NAME=VALUE...] TRACE".into());
    };
    let api: Ipasir = serde_json::from_str(api).map_err(|error| error.to_string())?;
    let library = Library::open(library)?;
    let text = std::fs::read(file).map_err(|error| format!("cannot read {file}: {error}"))?;
    let trace = Trace::read(file, &text, &api).map_err(|error| error.summary())?;
    let options = options.iter().filter_map(|option| {
        let (name, value) = option.split_once('=')?;
        Call::option(name, value)
    });

    let shared = Shared::reset();
    let solver = Solver::new(library, &api)?;
    let mut caller = Caller { api: &api, solver, shared, state: ApiState::default(), result: NO_ANSWER };
    for call in options.chain(trace.calls) {
        caller.make(&call)?;
    }
    caller.solver.release();

    // In one write, since each wakes the keeper.
    let output = format!("\n{}@release\n", shared.take_output());
    print!("{output}");
    Ok(0)
}

/// Makes calls, and leaves out those that the result of the last solve does not allow.
struct Caller<'a> {
    api: &'a Ipasir,
    solver: Solver,
    shared: &'static Shared,
    state: ApiState,
    /// What the last solve returned, until a call changes the formula or the assumptions.
    result: i32,
}

impl Caller<'_> {
    fn make(&mut self, call: &Call) -> Result<(), String> {
        // The trace was checked when it was read.
        let _ = self.state.step(call, self.api);
        match call {
            Call::Option(name, value) => self.solver.set_option(name, *value)?,
            Call::Add(clause) => self.solver.add_clause(clause),
            Call::Assume(literal) => self.solver.assume(*literal),
            Call::Solve => {
                self.result = self.solver.solve();
                let was_asked_to_end = self.shared.end_solve();
                self.shared.print(&format!("@solve {} {}", self.result, u8::from(was_asked_to_end)));
            }
            Call::Val(literals) if self.result == SATISFIABLE => self.print_values(literals),
            Call::Failed(literals) if self.result == UNSATISFIABLE => self.print_failed(literals),
            Call::Terminate(polls) => {
                self.shared.terminate_after(*polls);
                self.solver.set_terminate(self.shared);
            }
            Call::Learn(max_length) => self.solver.set_learn(self.shared, *max_length),
            Call::Extra(name, literal) if is_allowed_after(&self.api.calls[name], self.result) => {
                self.solver.call(&self.api.calls[name], *literal)?;
            }
            Call::Val(_) | Call::Failed(_) | Call::Extra(..) => {}
        }
        if !self.state.is_solved() {
            self.result = NO_ANSWER;
        }
        Ok(())
    }

    fn print_values(&mut self, literals: &[Literal]) {
        let asked: Vec<Literal> = if literals.is_empty() {
            self.state.variables().collect()
        } else {
            // A literal is asked after its variable, so that the judge can compare the two answers.
            literals.iter().flat_map(|&literal| [literal.abs(), literal]).collect()
        };
        let mut answers = Vec::new();
        for literal in asked {
            answers.extend([literal, self.solver.val(literal)]);
        }
        self.shared.print(&format!("@val{}", numbers(&answers)));
    }

    fn print_failed(&mut self, literals: &[Literal]) {
        let asked = if literals.is_empty() { self.state.assumptions() } else { literals };
        let mut answers = Vec::new();
        for &literal in asked {
            answers.extend([literal, self.solver.failed(literal)]);
        }
        self.shared.print(&format!("@failed{}", numbers(&answers)));
    }
}

/// The part of the contract that only the run can check, since it depends on the result of the last solve.
fn is_allowed_after(extra: &Extra, result: i32) -> bool {
    let allows = |state: &State| match state {
        State::Input => result == NO_ANSWER,
        State::Solved => true,
        State::Sat => result == SATISFIABLE,
        State::Unsat => result == UNSATISFIABLE,
    };
    extra.states.is_empty() || extra.states.iter().any(allows)
}
