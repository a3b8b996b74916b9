//! Generates scripts by walking the API's state machine: options, initial terms, then rounds of assertions, a check
//! and its queries.

use rand::prelude::*;

use super::terms::Terms;
use super::{Recipe, palette};
use crate::domain::Knobs;
use crate::domain::smt::logic::{self, Feature};
use crate::domain::smt::script::written;
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::domain::smt::sort::Sort;
use crate::model::Draft;

/// The share of scripts that say `ALL` in place of their logic. Solvers choose their methods by that name.
const ALL_SHARE: f64 = 0.3;
/// The share of scripts with a single plain check, unless the knob says otherwise. Solvers preprocess those the most.
const SINGLE_CHECK_SHARE: f64 = 0.4;
/// The share of the others that use `push` and `pop`.
const PUSH_SHARE: f64 = 0.75;
/// The share of the others that check under assumptions.
const ASSUMPTION_SHARE: f64 = 0.4;
/// The share of scripts with annotations among those that the API back end takes, unless the knob says otherwise.
const ANNOTATION_SHARE: f64 = 0.4;

/// This many variables have the first sorts of the palette, and the others any.
const VARIABLES_IN_ORDER: usize = 3;

/// The sizes of one script, and the parts of the API that it uses.
struct Shape {
    logic: &'static str,
    variables: usize,
    /// Definitions at the start.
    shared_terms: usize,
    /// The most in one round.
    assertions: usize,
    depth: usize,
    rounds: usize,
    pushes: bool,
    assumes: bool,
    annotates: bool,
}

pub(super) fn make(knobs: &mut Knobs, recipe: Recipe) -> Draft {
    let mut features = logic::features(recipe.logic);
    let says_all = !recipe.is_known || knobs.rng.random_bool(ALL_SHARE);
    if says_all {
        features.insert(Feature::Division);
    }
    let has_only_bits = features.is_subset(&logic::features("QF_AUFBV"));
    let annotation_share = knobs.given("annotations").unwrap_or(if has_only_bits { ANNOTATION_SHARE } else { 0.0 });
    let is_incremental = knobs.given("rounds").is_some() || !knobs.rng.random_bool(SINGLE_CHECK_SHARE);
    let shape = Shape {
        logic: if says_all { logic::ALL } else { recipe.logic },
        variables: knobs.size("vars", 2..=6),
        shared_terms: knobs.size("terms", 0..=4),
        assertions: knobs.size("assertions", if is_incremental { 1..=4 } else { 2..=7 }),
        depth: knobs.size("depth", 2..=4),
        rounds: if is_incremental { knobs.size("rounds", 2..=7) } else { 1 },
        pushes: is_incremental && knobs.rng.random_bool(PUSH_SHARE),
        assumes: is_incremental && knobs.rng.random_bool(ASSUMPTION_SHARE),
        annotates: knobs.rng.random_bool(annotation_share),
    };
    let palette = palette::draw(knobs, recipe, features);
    let mut terms = Terms::new(palette, &mut knobs.rng);
    terms.focus();
    let builder = ScriptBuilder { shape, terms, commands: Vec::new(), scope_sizes: Vec::new() };
    written(&builder.build())
}

struct ScriptBuilder<'a> {
    shape: Shape,
    terms: Terms<'a>,
    commands: Vec<Sexp>,
    /// How many symbols were in scope at each open push.
    scope_sizes: Vec<usize>,
}

impl ScriptBuilder<'_> {
    fn build(mut self) -> Vec<Sexp> {
        self.set_options();
        self.introduce_symbols();
        self.round();
        for _ in 1..self.shape.rounds {
            self.retract();
            self.round();
        }
        self.commands
    }

    fn chance(&mut self, chance: f64) -> bool {
        self.terms.rng.random_bool(chance)
    }

    fn one_to(&mut self, most: u32) -> u32 {
        self.terms.rng.random_range(1..=most)
    }

    /// From one to `most` sorts that are no arrays.
    fn scalar_sorts(&mut self, most: u32) -> Vec<Sort> {
        (0..self.one_to(most)).map(|_| self.terms.scalar()).collect()
    }

    fn emit(&mut self, head: &str, items: impl IntoIterator<Item = Sexp>) {
        self.commands.push(apply(head, items));
    }

    fn set_options(&mut self) {
        self.emit("set-option", [atom(":produce-models"), atom(true)]);
        if self.shape.assumes {
            self.emit("set-option", [atom(":produce-unsat-assumptions"), atom(true)]);
        }
        self.emit("set-logic", [atom(self.shape.logic)]);
    }

    /// Variables, the first of them of the theories' sorts; the arrays and functions that the logic has; and shared
    /// terms.
    fn introduce_symbols(&mut self) {
        for at in 0..self.shape.variables {
            let sort = if at < VARIABLES_IN_ORDER { self.terms.palette.sorts[at].clone() } else { self.terms.scalar() };
            self.declare('v', Vec::new(), sort);
        }
        if let Some(array @ Sort::Array(..)) = self.terms.palette.sorts.last().cloned() {
            for _ in 0..self.one_to(3) {
                self.declare('a', Vec::new(), array.clone());
            }
        }
        if self.terms.palette.features.contains(&Feature::Functions) {
            for _ in 0..self.one_to(2) {
                let parameters = self.scalar_sorts(3);
                let result = self.terms.scalar();
                self.declare('f', parameters, result);
            }
        }
        for _ in 0..self.shape.shared_terms {
            self.define();
        }
    }

    /// New assertions, one check, and the queries after it.
    fn round(&mut self) {
        if self.shape.annotates && self.chance(0.3) {
            self.emit("@clone", []);
        }
        if self.shape.pushes && self.chance(0.75) {
            let levels = if self.chance(0.1) { 2 } else { 1 };
            self.scope_sizes.extend(std::iter::repeat_n(self.terms.scope.len(), levels));
            self.emit("push", [atom(levels)]);
        }
        for _ in 0..self.terms.rng.random_range(1..=self.shape.assertions) {
            if self.chance(0.2) {
                self.define();
            }
            let formula = self.formula();
            self.emit("assert", [formula]);
        }
        if self.shape.annotates {
            self.release_a_shared_term();
        }
        if self.shape.assumes && self.chance(0.5) {
            let assumptions = (0..self.one_to(3)).map(|_| self.assumption()).collect();
            self.emit("check-sat-assuming", [Sexp::List(assumptions)]);
            self.ask_for_values();
            self.emit("get-unsat-assumptions", []);
        } else {
            self.emit("check-sat", []);
            self.ask_for_values();
            if self.shape.annotates && self.chance(0.4) {
                self.emit("@dump", []);
            }
        }
    }

    fn release_a_shared_term(&mut self) {
        let shared = self.terms.scope.iter().filter(|symbol| symbol.name.starts_with('t'));
        if let Some(symbol) = shared.choose(self.terms.rng) {
            self.emit("@release", [atom(&symbol.name)]);
        }
    }

    /// A literal of a new Boolean variable, which is asserted to equal a formula.
    fn assumption(&mut self) -> Sexp {
        let formula = self.formula();
        let name = self.declare('b', Vec::new(), Sort::Bool);
        self.emit("assert", [apply("=", [name.clone(), formula])]);
        if self.chance(0.3) { apply("not", [name]) } else { name }
    }

    /// Asks for the model, and now and then for the values of some small terms.
    fn ask_for_values(&mut self) {
        self.emit("get-model", []);
        if self.chance(0.3) {
            let sorts = self.scalar_sorts(3);
            let terms = sorts.iter().map(|sort| self.terms.term_without_quantifier(sort, 2)).collect();
            self.emit("get-value", [Sexp::List(terms)]);
        }
    }

    /// Between two rounds, takes some assertions back. Otherwise they soon contradict each other for good, so a
    /// script that cannot pop resets more often.
    fn retract(&mut self) {
        let reset_chance = if self.shape.pushes { 0.06 } else { 0.3 };
        if self.chance(reset_chance) {
            self.reset();
        } else if !self.scope_sizes.is_empty() && self.chance(0.75) {
            let levels_left = self.terms.rng.random_range(0..self.scope_sizes.len());
            self.emit("pop", [atom(self.scope_sizes.len() - levels_left)]);
            self.terms.scope.truncate(self.scope_sizes[levels_left]);
            self.scope_sizes.truncate(levels_left);
        }
    }

    fn reset(&mut self) {
        self.scope_sizes.clear();
        self.terms.scope.clear();
        if self.chance(0.3) {
            self.emit("reset", []);
            self.set_options();
        } else {
            self.emit("reset-assertions", []);
        }
        self.introduce_symbols();
    }

    fn declare(&mut self, letter: char, parameters: Vec<Sort>, result: Sort) -> Sexp {
        let parameter_sorts: Vec<Sexp> = parameters.iter().map(Sort::written).collect();
        let result_sort = result.written();
        let name = self.terms.new_symbol(letter, parameters, result);
        if parameter_sorts.is_empty() {
            self.emit("declare-const", [name.clone(), result_sort]);
        } else {
            self.emit("declare-fun", [name.clone(), Sexp::List(parameter_sorts), result_sort]);
        }
        name
    }

    /// Defines a shared term or, now and then, a function with parameters.
    fn define(&mut self) {
        let parameters = if self.chance(0.25) { self.scalar_sorts(2) } else { Vec::new() };
        let result = self.terms.scalar();

        let outer_scope = self.terms.scope.len();
        let mut bound = Vec::new();
        for sort in &parameters {
            let name = self.terms.new_symbol('p', Vec::new(), sort.clone());
            bound.push(Sexp::List(vec![name, sort.written()]));
        }
        let body = self.terms.term(&result, self.shape.depth - 1);
        self.terms.scope.truncate(outer_scope);

        let letter = if parameters.is_empty() { 't' } else { 'm' };
        let name = self.terms.new_symbol(letter, parameters, result.clone());
        self.emit("define-fun", [name, Sexp::List(bound), result.written(), body]);
    }

    /// A Boolean term, now and then under a `let`.
    fn formula(&mut self) -> Sexp {
        if !self.chance(0.1) {
            return self.terms.term(&Sort::Bool, self.shape.depth);
        }
        let sort = self.terms.scalar();
        let bound = self.terms.term(&sort, self.shape.depth - 1);
        let name = self.terms.new_symbol('l', Vec::new(), sort);
        let body = self.terms.term(&Sort::Bool, self.shape.depth);
        self.terms.scope.pop();
        apply("let", [Sexp::List(vec![Sexp::List(vec![name, bound])]), body])
    }
}
