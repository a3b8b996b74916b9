//! Generates traces that keep the contract. A formula is added over several rounds, each with its assumptions, a
//! solve and queries.

use rand::prelude::*;

use super::Ipasir;
use super::contract::ApiState;
use super::trace::{Call, Trace};
use crate::Random;
use crate::domain::sat::{Formula, Literal};

/// What can be given a weight, besides the scenario's own calls.
pub(super) const WEIGHTED: [&str; 6] = ["solve", "assume", "val", "failed", "terminate", "learn"];
/// What a trace may do without, besides the scenario's own calls.
const OPTIONAL: [&str; 3] = ["assume", "terminate", "learn"];
/// The chance that a trace does without an optional call. Leaving some out lets the rest go deeper.
const LEAVE_OUT_CHANCE: f64 = 0.3;
/// The chance that a drawn literal widens the range of variables by a new one.
const NEW_VARIABLE_CHANCE: f64 = 0.03;
/// A trace of this many calls gets no further solves for the sake of their weight.
const MAX_CALLS: usize = 100_000;

pub(super) fn trace(api: &Ipasir, mut formula: Formula, rng: &mut Random) -> Trace {
    let mut left_out = Vec::new();
    for name in OPTIONAL.into_iter().chain(api.calls.keys().map(String::as_str)) {
        if rng.random_bool(LEAVE_OUT_CHANCE) {
            left_out.push(name);
        }
    }
    match rng.random_range(0..3) {
        0 => formula.clauses.shuffle(rng),
        // Each round then brings new variables.
        1 => formula.clauses.sort_by_key(|clause| clause.iter().map(|literal| literal.abs()).max()),
        _ => {}
    }
    let mut builder =
        TraceBuilder { api, state: ApiState::default(), calls: Vec::new(), left_out, highest_variable: 0, rng };
    for bounds in builder.round_bounds(formula.clauses.len()).windows(2) {
        builder.round(&formula.clauses[bounds[0]..bounds[1]]);
    }
    Trace { calls: builder.calls }
}

struct TraceBuilder<'a> {
    api: &'a Ipasir,
    state: ApiState,
    calls: Vec<Call>,
    /// The calls that this trace does without.
    left_out: Vec<&'a str>,
    highest_variable: Literal,
    rng: &'a mut Random,
}

impl TraceBuilder<'_> {
    /// Where the rounds begin and end in a formula of this many clauses. Most bounds come late, since the first half
    /// of a formula is rarely worth solving.
    fn round_bounds(&mut self, clauses: usize) -> Vec<usize> {
        let mut bounds = vec![0, clauses];
        let usual_solves = self.rng.random_range(0.0..5.0);
        for _ in 0..self.times("solve", usual_solves) {
            let share = 1.0 - self.rng.random::<f64>().powi(3);
            bounds.push((share * clauses as f64) as usize);
        }
        bounds.sort_unstable();
        bounds
    }

    /// Adds the clauses, solves and asks.
    fn round(&mut self, clauses: &[Vec<Literal>]) {
        self.further_calls();
        for clause in clauses {
            for literal in clause {
                self.highest_variable = self.highest_variable.max(literal.abs());
            }
            self.make(Call::Add(clause.clone()));
        }
        self.further_calls();
        if self.happens("learn", 0.3) {
            let max_length = self.one_of(&[0, 1, 2, 3, 8, 100]);
            self.make(Call::Learn(max_length));
        }
        self.assumptions();
        let is_terminated = self.happens("terminate", 0.25);
        if is_terminated {
            let polls = self.one_of(&[0, 0, 1, 3, 20]);
            self.make(Call::Terminate(polls));
        }
        self.make(Call::Solve);
        self.queries();
        if self.solves_again(is_terminated) {
            self.round(&[]);
        }
    }

    fn assumptions(&mut self) {
        let usual = self.one_of(&[0.0, 1.0, 2.0, 5.0, f64::from(self.highest_variable) / 4.0]);
        for _ in 0..self.times("assume", usual) {
            let literal = self.literal();
            self.make(Call::Assume(literal));
        }
    }

    /// Nearly always for the whole model and all failed assumptions, and now and then for one literal.
    fn queries(&mut self) {
        if self.happens("val", 0.95) {
            self.make(Call::Val(Vec::new()));
        }
        if self.happens("val", 0.05) {
            let literal = self.literal();
            self.make(Call::Val(vec![literal]));
        }
        if !self.state.assumptions().is_empty() && self.happens("failed", 0.95) {
            self.make(Call::Failed(Vec::new()));
        }
    }

    /// Solving the same clauses again shows whether a terminated solver is still right, and whether the assumptions
    /// are gone.
    fn solves_again(&mut self, was_terminated: bool) -> bool {
        if was_terminated && self.rng.random_bool(0.8) {
            return true;
        }
        self.happens("solve", 0.15) && self.calls.len() < MAX_CALLS && self.rng.random_bool(0.7)
    }

    /// The scenario's own calls. One that undoes another gets a literal for which that one is in effect.
    fn further_calls(&mut self) {
        for (name, extra) in &self.api.calls {
            let usual = if extra.literal { 2.0 } else { 0.3 };
            for _ in 0..self.times(name, usual) {
                let undoable = match &extra.undoes {
                    Some(undone) => self.state.undoable_literals(undone),
                    None => Vec::new(),
                };
                let literal = if undoable.is_empty() { self.literal() } else { self.one_of(&undoable) };
                self.make(Call::Extra(name.clone(), extra.literal.then_some(literal)));
            }
        }
    }

    /// Appends the call if the contract allows it.
    fn make(&mut self, call: Call) {
        if self.state.step(&call, self.api).is_ok() {
            self.calls.push(call);
        }
    }

    /// How often to make a call that is made `usual` times on average under a weight of 1.
    fn times(&mut self, name: &str, usual: f64) -> usize {
        let is_left_out = self.left_out.contains(&name);
        let weight = if is_left_out { 0.0 } else { self.api.weights.get(name).copied().unwrap_or(1.0) };
        (usual * weight + self.rng.random::<f64>()) as usize
    }

    /// Whether to make a call that has this chance under a weight of 1.
    fn happens(&mut self, name: &str, chance: f64) -> bool {
        self.times(name, chance) > 0
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(self.rng).expect("there are choices")
    }

    fn literal(&mut self) -> Literal {
        if self.highest_variable == 0 || self.rng.random_bool(NEW_VARIABLE_CHANCE) {
            self.highest_variable += 1;
        }
        let variable = self.rng.random_range(1..=self.highest_variable);
        if self.rng.random() { variable } else { -variable }
    }
}
