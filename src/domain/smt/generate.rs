//! The API model, as a state machine: options, initial terms, then rounds of main phase, check and query.

use rand::prelude::*;

use super::script::written;
use super::sexp::{Sexp, apply, atom};
use super::terms::{Symbol, Terms};
use super::value::Sort;
use crate::domain::{Family, Knobs, Maker};
use crate::model::Draft;

const KNOBS: &[(&str, f64, f64)] = &[
    ("vars", 1.0, 1e4),
    ("width", 1.0, 4096.0),
    ("depth", 1.0, 10.0),
    ("terms", 0.0, 1e4),
    ("assertions", 1.0, 1e4),
    ("rounds", 1.0, 1e3),
    ("annotations", 0.0, 1.0),
];

pub(super) static FAMILIES: [Family; 4] = [
    Family {
        name: "qf_bv",
        about: "incremental scripts over Booleans and bit-vectors",
        knobs: KNOBS,
        maker: Maker::Random(|knobs| make(knobs, "QF_BV")),
    },
    Family { name: "qf_abv", about: "with arrays", knobs: KNOBS, maker: Maker::Random(|knobs| make(knobs, "QF_ABV")) },
    Family {
        name: "qf_ufbv",
        about: "with uninterpreted functions",
        knobs: KNOBS,
        maker: Maker::Random(|knobs| make(knobs, "QF_UFBV")),
    },
    Family {
        name: "qf_aufbv",
        about: "with both",
        knobs: KNOBS,
        maker: Maker::Random(|knobs| make(knobs, "QF_AUFBV")),
    },
];

#[derive(Clone, Copy)]
enum State {
    Options,
    Initial,
    Main,
    Check,
    Query { has_assumptions: bool },
    NextRound,
}

struct Machine<'a> {
    terms: Terms<'a>,
    commands: Vec<Sexp>,
    logic: &'static str,
    /// How many symbols were in scope at each push.
    levels: Vec<usize>,
    names: usize,
    variables: usize,
    shared: usize,
    assertions: usize,
    depth: usize,
    rounds: usize,
    /// The parts of the API that this script uses: push and pop, assumptions, and annotations.
    uses: [bool; 3],
}

fn make(knobs: &mut Knobs, logic: &'static str) -> Draft {
    let usual = [1, 1, 2, 2, 3, 3, 4, 4, 4, 5, 7, 8, 8, 9, 16, 31, 32, 33, 64, 65, 128];
    let narrow = if knobs.rng.random_bool(0.7) { 13 } else { usual.len() };
    let widths = knobs.given("width").map_or_else(
        || (0..knobs.rng.random_range(1..=3)).map(|_| usual[knobs.rng.random_range(0..narrow)]).collect(),
        |width| vec![width as u32],
    );
    let (variables, shared, assertions) =
        (knobs.size("vars", 1..=6), knobs.size("terms", 0..=5), knobs.size("assertions", 1..=4));
    let (depth, rounds) = (knobs.size("depth", 2..=4), knobs.size("rounds", 1..=7));
    let uses = [0.75, 0.6, knobs.given("annotations").unwrap_or(0.4)].map(|chance| knobs.rng.random_bool(chance));
    let terms = Terms { scope: Vec::new(), widths, rng: &mut knobs.rng };
    let mut machine = Machine {
        terms,
        commands: Vec::new(),
        logic,
        levels: Vec::new(),
        names: 0,
        variables,
        shared,
        assertions,
        depth,
        rounds,
        uses,
    };
    let mut state = Some(State::Options);
    while let Some(now) = state {
        state = machine.step(now);
    }
    written(&machine.commands)
}

impl Machine<'_> {
    fn chance(&mut self, chance: f64) -> bool {
        self.terms.rng.random_bool(chance)
    }

    fn say(&mut self, head: &str, items: impl IntoIterator<Item = Sexp>) {
        self.commands.push(apply(head, items));
    }

    /// No name is used twice, since solvers differ on which declarations a reset removes.
    fn introduce(&mut self, letter: char, parameters: Vec<Sort>, result: Sort) -> Sexp {
        self.names += 1;
        self.terms.scope.push(Symbol { name: format!("{letter}{}", self.names), parameters, result });
        atom(format!("{letter}{}", self.names))
    }

    fn declare(&mut self, letter: char, parameters: Vec<Sort>, result: Sort) -> Sexp {
        let (sorts, sort) = (Sexp::List(parameters.iter().map(Sort::written).collect()), result.written());
        let name = self.introduce(letter, parameters.clone(), result);
        if parameters.is_empty() {
            self.say("declare-const", [name.clone(), sort])
        } else {
            self.say("declare-fun", [name.clone(), sorts, sort])
        }
        name
    }

    /// A shared subterm, or a function with parameters.
    fn define(&mut self) {
        let count = if self.chance(0.25) { self.terms.rng.random_range(1..=2) } else { 0 };
        let (parameters, result): (Vec<Sort>, _) =
            ((0..count).map(|_| self.terms.scalar()).collect(), self.terms.scalar());
        let outer = self.terms.scope.len();
        let bound = parameters
            .iter()
            .map(|sort| Sexp::List(vec![self.introduce('p', Vec::new(), sort.clone()), sort.written()]))
            .collect();
        let body = self.terms.term(&result, self.depth - 1);
        self.terms.scope.truncate(outer);
        let name = self.introduce(if count == 0 { 't' } else { 'm' }, parameters, result.clone());
        self.say("define-fun", [name, Sexp::List(bound), result.written(), body]);
    }

    fn formula(&mut self) -> Sexp {
        if !self.chance(0.1) {
            return self.terms.term(&Sort::Bool, self.depth);
        }
        let sort = self.terms.scalar();
        let bound = self.terms.term(&sort, self.depth - 1);
        let name = self.introduce('l', Vec::new(), sort);
        let body = self.terms.term(&Sort::Bool, self.depth);
        self.terms.scope.pop();
        apply("let", [Sexp::List(vec![Sexp::List(vec![name, bound])]), body])
    }

    fn step(&mut self, state: State) -> Option<State> {
        let [pushes, assumes, annotates] = self.uses;
        Some(match state {
            State::Options => {
                for option in [":produce-models"].into_iter().chain(assumes.then_some(":produce-unsat-assumptions")) {
                    self.say("set-option", [atom(option), atom(true)]);
                }
                let logic = if self.chance(0.8) { self.logic } else { "ALL" };
                self.say("set-logic", [atom(logic)]);
                State::Initial
            }
            State::Initial => {
                for at in 0..self.variables {
                    let sort =
                        self.terms.widths.get(at).copied().map(Sort::Bits).unwrap_or_else(|| self.terms.scalar());
                    self.declare('v', Vec::new(), sort);
                }
                let array = Sort::Array(self.terms.bits().into(), self.terms.bits().into());
                for _ in 0..if self.logic.contains('A') { self.terms.rng.random_range(1..=3) } else { 0 } {
                    self.declare('a', Vec::new(), array.clone());
                }
                for _ in 0..if self.logic.contains("UF") { self.terms.rng.random_range(1..=2) } else { 0 } {
                    let (parameters, result) = (
                        (0..self.terms.rng.random_range(1..=3)).map(|_| self.terms.scalar()).collect(),
                        self.terms.scalar(),
                    );
                    self.declare('f', parameters, result);
                }
                (0..self.shared).for_each(|_| self.define());
                State::Main
            }
            State::Main => {
                if annotates && self.chance(0.3) {
                    self.say("@clone", []);
                }
                if pushes && self.chance(0.75) {
                    let count = if self.chance(0.1) { 2 } else { 1 };
                    self.levels.extend(std::iter::repeat_n(self.terms.scope.len(), count));
                    self.say("push", [atom(count)]);
                }
                for _ in 0..self.terms.rng.random_range(1..=self.assertions) {
                    self.chance(0.2).then(|| self.define());
                    let formula = self.formula();
                    self.say("assert", [formula]);
                }
                if let Some(shared) = self
                    .terms
                    .scope
                    .iter()
                    .filter(|symbol| annotates && symbol.name.starts_with('t'))
                    .choose(self.terms.rng)
                    .cloned()
                {
                    self.say("@release", [atom(shared.name)]);
                }
                State::Check
            }
            State::Check if assumes && self.chance(0.5) => {
                let assumption = |machine: &mut Self| {
                    let (formula, name) = (machine.formula(), machine.declare('b', Vec::new(), Sort::Bool));
                    machine.say("assert", [apply("=", [name.clone(), formula])]);
                    if machine.chance(0.3) { apply("not", [name]) } else { name }
                };
                let assumptions = (0..self.terms.rng.random_range(1..=3)).map(|_| assumption(self)).collect();
                self.say("check-sat-assuming", [Sexp::List(assumptions)]);
                State::Query { has_assumptions: true }
            }
            State::Check => {
                self.say("check-sat", []);
                State::Query { has_assumptions: false }
            }
            State::Query { has_assumptions } => {
                self.say("get-model", []);
                if self.chance(0.3) {
                    let sorts: Vec<Sort> =
                        (0..self.terms.rng.random_range(1..=3)).map(|_| self.terms.scalar()).collect();
                    let terms = sorts.iter().map(|sort| self.terms.term(sort, 2)).collect();
                    self.say("get-value", [Sexp::List(terms)]);
                }
                if has_assumptions {
                    self.say("get-unsat-assumptions", []);
                } else if annotates && self.chance(0.4) {
                    self.say("@dump", []);
                }
                State::NextRound
            }
            State::NextRound => {
                self.rounds = self.rounds.checked_sub(1).filter(|&rounds| rounds > 0)?;
                // Without pops, the assertions soon contradict each other for good.
                if self.chance(if pushes { 0.06 } else { 0.3 }) {
                    let is_whole = self.chance(0.3);
                    self.say(if is_whole { "reset" } else { "reset-assertions" }, []);
                    (self.levels, self.terms.scope) = (Vec::new(), Vec::new());
                    return Some(if is_whole { State::Options } else { State::Initial });
                }
                if !self.levels.is_empty() && self.chance(0.75) {
                    let stays = self.terms.rng.random_range(0..self.levels.len());
                    self.say("pop", [atom(self.levels.len() - stays)]);
                    self.terms.scope.truncate(self.levels[stays]);
                    self.levels.truncate(stays);
                }
                State::Main
            }
        })
    }
}
