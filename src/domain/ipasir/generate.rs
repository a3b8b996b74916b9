//! Generates traces that keep the contract. A formula is added over several rounds, each with its assumptions, a
//! solve and queries.

use rand::prelude::*;

use super::Ipasir;
use super::contract::ApiState;
use super::trace::{Call, Trace};
use crate::Random;
use crate::domain::sat::{self, Formula, Literal};
use crate::domain::{Family, Generator};
use crate::model::Draft;

/// What can be given a weight, besides the scenario's own calls.
pub(super) const WEIGHTED: [&str; 6] = ["solve", "assume", "val", "failed", "terminate", "learn"];
/// What a trace may do without, besides the scenario's own calls.
const OPTIONAL: [&str; 3] = ["assume", "terminate", "learn"];
/// The chance that a trace does without an optional call. Leaving some out lets the rest go deeper.
const LEAVE_OUT_CHANCE: f64 = 0.3;
/// The chance that a drawn literal widens the range of variables by a new one.
const NEW_VARIABLE_CHANCE: f64 = 0.03;
/// The chances, at a weight of 1, that a round asks for learnt clauses and that it ends its solve early.
const LEARN_CHANCE: f64 = 0.3;
const TERMINATE_CHANCE: f64 = 0.25;
/// The chance that a round asks for the whole model, or for all failed assumptions. The judge needs those.
const WHOLE_ANSWER_CHANCE: f64 = 0.95;
/// The chance that a round asks for the value of one literal.
const SINGLE_VAL_CHANCE: f64 = 0.05;
/// The chance that the same clauses are solved again after a solve that was asked to end, and after any solve.
const SOLVE_AFTER_TERMINATE_CHANCE: f64 = 0.8;
const SOLVE_AGAIN_CHANCE: f64 = 0.15;
/// A further solve must pass this chance too, so that a row of them ends however great the weight of `solve` is.
const ROW_GOES_ON_CHANCE: f64 = 0.7;
/// A trace of this many calls gets no further solves for the sake of their weight.
const MAX_CALLS: usize = 100_000;
/// A trace solves its formula many times over, so the formula is scaled down by a factor from this to 1.
const SMALLEST_SCALE: f64 = 0.1;
/// More than usual, since a run of a library is cheap next to making and judging a trace.
const RUNS_PER_INSTANCE: usize = 24;

impl Generator for Ipasir {
    fn families(&self) -> Vec<&'static Family> {
        sat::generate::FAMILIES.iter().collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        let scale = scale * rng.random_range(SMALLEST_SCALE..=1.0);
        let (family, formula) = sat::generate::mixed(rng, scale);
        Some((family, trace(self, formula, rng).drafted()))
    }

    fn mutant(&self, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
        super::mutate::mutant(self, text, donor, rng)
    }

    fn runs_per_instance(&self) -> usize {
        RUNS_PER_INSTANCE
    }

    fn adopt(&self, draft: Draft, rng: &mut Random) -> Draft {
        match Formula::parse(&draft.text) {
            Some(formula) => trace(self, formula, rng).drafted(),
            None => draft,
        }
    }

    /// The clauses of the last solver, in other calls.
    fn variant(&self, text: &[u8], rng: &mut Random) -> Option<Draft> {
        let mut clauses = Vec::new();
        for call in self.parse(text).solvers().next_back()? {
            if let Call::Add(clause) = call {
                clauses.push(clause.clone());
            }
        }
        Some(trace(self, Formula::new(clauses), rng).drafted())
    }
}

fn trace(api: &Ipasir, mut formula: Formula, rng: &mut Random) -> Trace {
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
        if self.happens("learn", LEARN_CHANCE) {
            let max_length = self.one_of(&[0, 1, 2, 3, 8, 100]);
            self.make(Call::Learn(max_length));
        }
        self.assumptions();
        let is_terminated = self.happens("terminate", TERMINATE_CHANCE);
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
        if self.happens("val", WHOLE_ANSWER_CHANCE) {
            self.make(Call::Val(Vec::new()));
        }
        if self.happens("val", SINGLE_VAL_CHANCE) {
            let literal = self.literal();
            self.make(Call::Val(vec![literal]));
        }
        if !self.state.assumptions().is_empty() && self.happens("failed", WHOLE_ANSWER_CHANCE) {
            self.make(Call::Failed(Vec::new()));
        }
    }

    /// Solving the same clauses again shows whether a terminated solver is still right, and whether the assumptions
    /// are gone.
    fn solves_again(&mut self, was_terminated: bool) -> bool {
        if was_terminated && self.rng.random_bool(SOLVE_AFTER_TERMINATE_CHANCE) {
            return true;
        }
        self.happens("solve", SOLVE_AGAIN_CHANCE)
            && self.calls.len() < MAX_CALLS
            && self.rng.random_bool(ROW_GOES_ON_CHANCE)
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
        if !self.state.is_beyond_variables(&call) && self.state.step(&call, self.api).is_ok() {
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
