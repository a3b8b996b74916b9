//! Makes a trace's calls into the library, and prints what they return:
//!
//! | Line | Meaning |
//! |---|---|
//! | `@learn 1 -2` | a learnt clause |
//! | `@solve 10 0` | the result of a solve, and whether it was asked to end |
//! | `@val 1 1 2 -2` | each literal that was asked, followed by the answer |
//! | `@failed 3 1` | the same for `failed` |
//! | `@overlong 2 1 -2 3` | the length that was asked for, and a learnt clause that is longer |
//! | `@option elim=0` | an option that was set, but only after a solve has returned 0 unasked |
//! | `@rejected elim=0` | the library does not take this option, so the solver gets no further call |
//! | `@release` | the calls to one solver have been made |
//!
//! Options are not printed otherwise, so that a difference between two outputs is the library's doing.

mod callbacks;
mod solver;

use super::contract::{ApiState, NO_ANSWER, SATISFIABLE, UNSATISFIABLE};
use super::program;
use super::trace::{Call, Trace, numbers};
use super::{Extra, Ipasir, State};
use crate::domain::library::Library;
use crate::domain::sat::Literal;
use crate::domain::{Standalone, Worker};
use crate::model::Draft;
use crate::space::Named;
use callbacks::Shared;
use solver::Solver;

impl Worker for Ipasir {
    fn job(&self) -> Vec<String> {
        let settings = serde_json::to_string(self).expect("the settings are strings, flags and lists");
        vec![settings, self.library.clone()]
    }

    fn standalone(&self, options: &Named, text: &[u8]) -> Option<Standalone> {
        Some(program::standalone(self, options, self.parse(text)))
    }

    fn after_earlier_cases(&self, earlier: &[(Named, Vec<u8>)], text: &[u8]) -> Option<Draft> {
        let mut solvers = Vec::new();
        for (options, text) in earlier {
            solvers.push(self.parse(text).with_options(Call::options(options)).calls);
        }
        solvers.push(self.parse(text).calls);
        Some(Trace::of_solvers(&solvers).drafted())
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
    let mut option_calls = Vec::new();
    for (name, value) in options.iter().filter_map(|option| option.split_once('=')) {
        let Some(call) = Call::option(name, value) else {
            // A setter takes nothing but an `int`.
            print!("\n@rejected {name}={value}\n@release\n");
            return Ok(0);
        };
        option_calls.push(call);
    }
    let mut output = String::from("\n");
    for calls in trace.with_options(option_calls).solvers() {
        output += &run_solver(library, &api, calls)?;
        output += "@release\n";
    }
    // In one write, since each wakes the keeper.
    print!("{output}");
    Ok(0)
}

/// Makes a solver, makes these calls to it, and releases it. Returns the lines to print.
fn run_solver(library: Library, api: &Ipasir, calls: &[Call]) -> Result<String, String> {
    let shared = Shared::reset();
    let mut caller = Caller {
        api,
        solver: Solver::new(library, api)?,
        shared,
        state: ApiState::default(),
        result: NO_ANSWER,
        options: Vec::new(),
        has_rejected: false,
    };
    for call in calls {
        caller.make(call)?;
        if caller.has_rejected {
            break;
        }
    }
    caller.solver.release();
    Ok(shared.take_output())
}

/// Makes calls, and leaves out those that the result of the last solve does not allow.
struct Caller<'a> {
    api: &'a Ipasir,
    solver: Solver,
    shared: &'static Shared,
    state: ApiState,
    /// What the last solve returned, until a call changes the formula or the assumptions.
    result: i32,
    /// Those that have been set, as `name=value`, until they are printed.
    options: Vec<String>,
    has_rejected: bool,
}

impl Caller<'_> {
    fn make(&mut self, call: &Call) -> Result<(), String> {
        // The trace was checked when it was read.
        let _ = self.state.step(call, self.api);
        match call {
            Call::Option(name, value) => {
                let option = format!("{name}={value}");
                if !self.solver.set_option(name, *value)? {
                    self.shared.print(&format!("@rejected {option}"));
                    self.has_rejected = true;
                }
                self.options.push(option);
            }
            Call::Add(clause) => self.solver.add_clause(clause),
            Call::Assume(literal) => self.solver.assume(*literal),
            Call::Solve => self.solve(),
            Call::Val(literals) if self.result == SATISFIABLE => self.print_values(literals),
            Call::Failed(literals) if self.result == UNSATISFIABLE => self.print_failed(literals),
            Call::Terminate(polls) => {
                self.shared.terminate_after(*polls);
                self.solver.set_terminate(self.shared);
            }
            Call::Learn(max_length) => {
                self.shared.learn_up_to(*max_length);
                self.solver.set_learn(self.shared, *max_length);
            }
            Call::Extra(name, literal) if is_allowed_after(&self.api.calls[name], self.result) => {
                self.solver.call(&self.api.calls[name], *literal)?;
            }
            Call::Val(_) | Call::Failed(_) | Call::Extra(..) | Call::NextSolver => {}
        }
        if !self.state.is_solved() {
            self.result = NO_ANSWER;
        }
        Ok(())
    }

    fn solve(&mut self) {
        self.result = self.solver.solve();
        let was_asked_to_end = self.shared.end_solve();
        self.shared.print(&format!("@solve {} {}", self.result, u8::from(was_asked_to_end)));
        if self.result == NO_ANSWER && !was_asked_to_end {
            for option in self.options.drain(..) {
                self.shared.print(&format!("@option {option}"));
            }
        }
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
