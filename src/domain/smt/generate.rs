//! Generates scripts by walking the API's state machine: options, initial terms, then rounds of assertions, a check
//! and its queries.

use rand::prelude::*;

use super::Smt;
use super::script::written;
use super::sexp::{Sexp, apply, atom};
use super::terms::{Symbol, Terms};
use super::value::Sort;
use crate::domain::{Family, Generator, Knob, Knobs, Maker};
use crate::model::Draft;

const KNOBS: &[Knob] = &[
    Knob::new("vars", 1.0, 1e4),
    Knob::new("width", 1.0, 4096.0),
    Knob::new("depth", 1.0, 10.0),
    Knob::new("terms", 0.0, 1e4),
    Knob::new("assertions", 1.0, 1e4),
    Knob::new("rounds", 1.0, 1e3),
    Knob::new("annotations", 0.0, 1.0),
];

static FAMILIES: [Family; 4] = [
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

/// Few, since a fault depends more on the script than on the configuration.
const RUNS_PER_INSTANCE: usize = 5;

impl Generator for Smt {
    fn families(&self) -> Vec<&'static Family> {
        FAMILIES.iter().collect()
    }

    fn mix(&self) -> Vec<&'static Family> {
        // Half of the scripts have bit-vectors alone.
        let [bv, abv, ufbv, aufbv] = &FAMILIES;
        vec![bv, bv, bv, abv, ufbv, aufbv]
    }

    fn runs_per_instance(&self) -> usize {
        RUNS_PER_INSTANCE
    }
}

/// The widths of variables: small ones, some of them twice as likely, and those around the sizes of machine words.
const WIDTHS: [u32; 21] = [1, 1, 2, 2, 3, 3, 4, 4, 4, 5, 7, 8, 8, 9, 16, 31, 32, 33, 64, 65, 128];
/// This many of [`WIDTHS`] fit a byte.
const NARROW_WIDTHS: usize = 13;
/// The share of scripts that have narrow widths only, and are quick to solve.
const NARROW_SHARE: f64 = 0.7;
/// The share of scripts that use `push` and `pop`.
const PUSH_SHARE: f64 = 0.75;
/// The share of scripts that check under assumptions.
const ASSUMPTION_SHARE: f64 = 0.6;
/// The share of scripts with annotations, unless the knob says otherwise.
const ANNOTATION_SHARE: f64 = 0.4;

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

fn make(knobs: &mut Knobs, logic: &'static str) -> Draft {
    let widths = draw_widths(knobs);
    let annotation_share = knobs.given("annotations").unwrap_or(ANNOTATION_SHARE);
    let shape = Shape {
        logic,
        variables: knobs.size("vars", 1..=6),
        shared_terms: knobs.size("terms", 0..=5),
        assertions: knobs.size("assertions", 1..=4),
        depth: knobs.size("depth", 2..=4),
        rounds: knobs.size("rounds", 1..=7),
        pushes: knobs.rng.random_bool(PUSH_SHARE),
        assumes: knobs.rng.random_bool(ASSUMPTION_SHARE),
        annotates: knobs.rng.random_bool(annotation_share),
    };
    let terms = Terms { scope: Vec::new(), widths, rng: &mut knobs.rng };
    let builder = ScriptBuilder { shape, terms, commands: Vec::new(), scope_sizes: Vec::new(), names: 0 };
    written(&builder.build())
}

fn draw_widths(knobs: &mut Knobs) -> Vec<u32> {
    let choices = if knobs.rng.random_bool(NARROW_SHARE) { &WIDTHS[..NARROW_WIDTHS] } else { &WIDTHS[..] };
    if let Some(width) = knobs.given("width") {
        return vec![width as u32];
    }
    let count = knobs.rng.random_range(1..=3);
    (0..count).map(|_| choices[knobs.rng.random_range(0..choices.len())]).collect()
}

struct ScriptBuilder<'a> {
    shape: Shape,
    terms: Terms<'a>,
    commands: Vec<Sexp>,
    /// How many symbols were in scope at each open push.
    scope_sizes: Vec<usize>,
    /// How many names have been given out.
    names: usize,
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
        let logic = if self.chance(0.8) { self.shape.logic } else { "ALL" };
        self.emit("set-logic", [atom(logic)]);
    }

    /// Variables, among them one of each width; the arrays and functions that the logic has; and shared terms.
    fn introduce_symbols(&mut self) {
        for at in 0..self.shape.variables {
            let sort = match self.terms.widths.get(at) {
                Some(&width) => Sort::Bits(width),
                None => self.terms.scalar(),
            };
            self.declare('v', Vec::new(), sort);
        }
        let array = Sort::Array(self.terms.bits().into(), self.terms.bits().into());
        if self.shape.logic.contains('A') {
            for _ in 0..self.one_to(3) {
                self.declare('a', Vec::new(), array.clone());
            }
        }
        if self.shape.logic.contains("UF") {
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
            let terms = sorts.iter().map(|sort| self.terms.term(sort, 2)).collect();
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

    /// Brings a new symbol into scope, and returns its name. No name is used twice, since solvers differ on which
    /// declarations a reset removes.
    fn new_symbol(&mut self, letter: char, parameters: Vec<Sort>, result: Sort) -> Sexp {
        self.names += 1;
        let name = format!("{letter}{}", self.names);
        self.terms.scope.push(Symbol { name: name.clone(), parameters, result });
        Sexp::Atom(name)
    }

    fn declare(&mut self, letter: char, parameters: Vec<Sort>, result: Sort) -> Sexp {
        let parameter_sorts: Vec<Sexp> = parameters.iter().map(Sort::written).collect();
        let result_sort = result.written();
        let name = self.new_symbol(letter, parameters, result);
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
            let name = self.new_symbol('p', Vec::new(), sort.clone());
            bound.push(Sexp::List(vec![name, sort.written()]));
        }
        let body = self.terms.term(&result, self.shape.depth - 1);
        self.terms.scope.truncate(outer_scope);

        let letter = if parameters.is_empty() { 't' } else { 'm' };
        let name = self.new_symbol(letter, parameters, result.clone());
        self.emit("define-fun", [name, Sexp::List(bound), result.written(), body]);
    }

    /// A Boolean term, now and then under a `let`.
    fn formula(&mut self) -> Sexp {
        if !self.chance(0.1) {
            return self.terms.term(&Sort::Bool, self.shape.depth);
        }
        let sort = self.terms.scalar();
        let bound = self.terms.term(&sort, self.shape.depth - 1);
        let name = self.new_symbol('l', Vec::new(), sort);
        let body = self.terms.term(&Sort::Bool, self.shape.depth);
        self.terms.scope.pop();
        apply("let", [Sexp::List(vec![Sexp::List(vec![name, bound])]), body])
    }
}
