//! IPASIR's contract, as a state machine that says which calls are allowed.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::trace::Call;
use super::{Extra, Ipasir, State};
use crate::domain::sat::Literal;

/// What `ipasir_solve` returns.
pub(super) const SATISFIABLE: i32 = 10;
pub(super) const UNSATISFIABLE: i32 = 20;
pub(super) const NO_ANSWER: i32 = 0;

/// Why the contract forbids a call.
type Breach = &'static str;

/// The state that the calls so far have put a solver in, as far as it is known without running them.
#[derive(Default)]
pub(super) struct ApiState {
    /// A call other than an option has been made.
    has_begun: bool,
    is_solved: bool,
    assumptions: Vec<Literal>,
    variables: BTreeSet<Literal>,
    /// For each further call and literal, how often it has been made and not undone. 0 stands for no literal.
    in_effect: HashMap<(String, Literal), usize>,
}

impl ApiState {
    /// Whether the last call that changes the state was a solve.
    pub fn is_solved(&self) -> bool {
        self.is_solved
    }

    /// Those that wait for a solve, or those of the last one.
    pub fn assumptions(&self) -> &[Literal] {
        &self.assumptions
    }

    /// Those that the solver has seen, in order.
    pub fn variables(&self) -> impl Iterator<Item = Literal> {
        self.variables.iter().copied()
    }

    /// Whether the call asks `val` about a variable above all that the solver has seen. IPASIR does not forbid that,
    /// but many libraries do not expect it. So we make such a call only if the user's own trace has one.
    pub fn is_beyond_variables(&self, call: &Call) -> bool {
        let highest = self.variables.last().copied().unwrap_or(0);
        matches!(call, Call::Val(literals) if literals.iter().any(|literal| literal.abs() > highest))
    }

    /// The literals for which this further call can be undone, in order.
    pub fn undoable_literals(&self, call: &str) -> Vec<Literal> {
        let entries = self.in_effect.iter().filter(|((name, _), count)| name == call && **count > 0);
        let mut literals: Vec<Literal> = entries.map(|((_, literal), _)| *literal).collect();
        literals.sort_unstable();
        literals
    }

    /// Takes in a call. One that the contract forbids changes nothing.
    pub fn step(&mut self, call: &Call, api: &Ipasir) -> Result<(), Breach> {
        match call {
            Call::Option(..) if self.has_begun => return Err("options are set before all other calls"),
            Call::Option(..) => return Ok(()),
            Call::NextSolver => {
                *self = ApiState::default();
                return Ok(());
            }
            Call::Val(_) | Call::Failed(_) if !self.is_solved => {
                return Err("this is only allowed right after `solve`");
            }
            Call::Failed(literals) if !self.has_assumed(literals) => {
                return Err("`failed` takes assumptions of the last `solve`");
            }
            Call::Val(_) | Call::Failed(_) | Call::Terminate(_) | Call::Learn(_) => {}
            Call::Extra(name, literal) => self.step_extra(name, &api.calls[name], literal.unwrap_or(0))?,
            Call::Add(clause) => {
                self.leave_solved();
                self.variables.extend(clause.iter().map(|literal| literal.abs()));
            }
            Call::Assume(literal) => {
                self.leave_solved();
                self.assumptions.push(*literal);
                self.variables.insert(literal.abs());
            }
            Call::Solve => {
                self.leave_solved();
                self.is_solved = true;
            }
        }
        self.has_begun = true;
        Ok(())
    }

    fn has_assumed(&self, literals: &[Literal]) -> bool {
        let assumed: HashSet<&Literal> = self.assumptions.iter().collect();
        literals.iter().all(|literal| assumed.contains(literal))
    }

    fn step_extra(&mut self, name: &str, extra: &Extra, literal: Literal) -> Result<(), Breach> {
        let may_be_current = |state: &State| match state {
            State::Input => !self.is_solved,
            State::Solved | State::Sat | State::Unsat => self.is_solved,
        };
        let state_allows = extra.states.is_empty() || extra.states.iter().any(may_be_current);
        let assumptions_wait = !self.is_solved && !self.assumptions.is_empty();
        if !state_allows || assumptions_wait {
            return Err("this call is not allowed in this state, nor while assumptions wait for a `solve`");
        }
        if let Some(undone) = &extra.undoes {
            match self.in_effect.get_mut(&(undone.clone(), literal)) {
                Some(count) if *count > 0 => *count -= 1,
                _ => return Err("there is nothing for this call to undo"),
            }
        }
        // A call that depends on a solve's result may be left out of a run, so no later call can rely on it.
        let may_be_left_out = extra.states.iter().any(|state| matches!(state, State::Sat | State::Unsat));
        if !may_be_left_out {
            *self.in_effect.entry((name.into(), literal)).or_default() += 1;
        }
        self.leave_solved();
        Ok(())
    }

    /// Assumptions hold for one solve and its queries.
    fn leave_solved(&mut self) {
        if self.is_solved {
            self.is_solved = false;
            self.assumptions.clear();
        }
    }
}
