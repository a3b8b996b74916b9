//! The numbers of one random program: how many rules of each kind it has, and what they look like.
//!
//! Most programs are tiny, since most faults show on those and all their answer sets can be checked. Of the others,
//! many guess atoms against nearly as many constraints as can hold, which needs real search.

use rand::Rng;

use crate::domain::Knobs;

const TINY_SHARE: f64 = 0.65;
/// With more atoms than this, a program can need search, and its answer sets can be too many to check.
const FEW_ATOMS: usize = 12;
/// The share of the larger programs that are built to need search.
const SEARCH_SHARE: f64 = 0.6;
/// Such a program has its other rules thinned by this factor, so that they seldom decide it at once.
const SEARCH_DENSITY: f64 = 0.2;
/// The share of disjunctive programs that have aggregates too.
const MIXED_SHARE: f64 = 0.4;

// The most rules of each kind for each atom, unless a knob is set. Facts and constraints are rare, since a few of
// them leave no answer set or nothing to decide.
const GUESSES: f64 = 0.3;
const CONSTRAINTS: f64 = 0.12;
const FACTS: f64 = 0.1;
const RULES_OF_NORMAL_CLASS: f64 = 2.5;
const RULES_OF_OTHER_CLASSES: f64 = 1.0;
const LOOPS: f64 = 0.15;
const CHOICES_AMONG_FEW_ATOMS: f64 = 0.4;
const CHOICES_AMONG_MANY_ATOMS: f64 = 0.1;
const AGGREGATES: f64 = 0.7;
const DISJUNCTIONS: f64 = 0.6;
const HEAD_CYCLES: f64 = 0.15;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Normal,
    Weight,
    Disjunctive,
}

pub(super) struct Plan {
    pub class: Class,
    pub atoms: usize,
    /// Its constraints are like the clauses of random 3-SAT over the guessed atoms.
    pub needs_search: bool,
    /// Atoms that a pair of rules lets be true or false.
    pub guesses: usize,
    pub constraints: usize,
    pub facts: usize,
    pub rules: usize,
    pub loops: usize,
    pub choices: usize,
    pub aggregates: usize,
    pub disjunctions: usize,
    pub head_cycles: usize,
    pub widest_disjunction: usize,
    /// The chance that an atom is the classical negation of the one before.
    pub classical: f64,
    pub longest_body: usize,
    /// The chance that a literal of a body stands under `not`.
    pub negation: f64,
    /// The chance that a body has an atom of its own head.
    pub head_in_body: f64,
    pub heaviest_weight: i64,
}

impl Plan {
    /// The order of the draws decides which program a seed gives.
    pub fn draw(knobs: &mut Knobs, class: Class) -> Plan {
        let is_tiny = knobs.rng.random_bool(TINY_SHARE);
        let atoms = if is_tiny { knobs.whole("atoms", 1..=9) } else { knobs.size("atoms", 10..=70) };
        let needs_search = atoms > FEW_ATOMS && knobs.rng.random_bool(SEARCH_SHARE);
        // A kind of rule that is not usual in this class occurs only if its knob is set.
        let count = |knobs: &mut Knobs, name: &str, per_atom: f64, is_usual: bool| {
            if is_usual {
                knobs.whole(name, 0..=(atoms as f64 * per_atom).ceil() as usize)
            } else {
                knobs.given(name).unwrap_or(0.0) as usize
            }
        };
        let guesses;
        let constraints;
        if needs_search {
            guesses = knobs.whole("guesses", atoms * 2 / 3..=atoms).min(atoms);
            constraints = knobs.whole("constraints", guesses * 3..=guesses * 4);
        } else {
            guesses = count(knobs, "guesses", GUESSES, class == Class::Normal).min(atoms);
            constraints = count(knobs, "constraints", CONSTRAINTS, true);
        }
        let is_disjunctive = class == Class::Disjunctive;
        let has_aggregates = class == Class::Weight || (is_disjunctive && knobs.rng.random_bool(MIXED_SHARE));
        let density = if needs_search { SEARCH_DENSITY } else { 1.0 };
        let rules = if class == Class::Normal { RULES_OF_NORMAL_CLASS } else { RULES_OF_OTHER_CLASSES };
        let choices = if atoms > FEW_ATOMS { CHOICES_AMONG_MANY_ATOMS } else { CHOICES_AMONG_FEW_ATOMS };
        let most_disjunctions = 1 + (atoms as f64 * DISJUNCTIONS * density) as usize;
        Plan {
            class,
            atoms,
            needs_search,
            guesses,
            constraints,
            facts: count(knobs, "facts", FACTS * density, true),
            rules: count(knobs, "rules", rules * density, true),
            loops: count(knobs, "loops", LOOPS * density, true),
            choices: count(knobs, "choices", choices, class != Class::Normal),
            aggregates: count(knobs, "aggregates", AGGREGATES * density, has_aggregates),
            disjunctions: if is_disjunctive { knobs.whole("disjunctions", 1..=most_disjunctions) } else { 0 },
            head_cycles: count(knobs, "head_cycles", HEAD_CYCLES, is_disjunctive),
            widest_disjunction: knobs.whole("width", 2..=8),
            classical: knobs.sometimes("classical", 0.2),
            longest_body: knobs.whole("body", 1..=4),
            negation: knobs.real("negation", 0.1..=0.7),
            head_in_body: knobs.sometimes("head_in_body", 0.4),
            heaviest_weight: knobs.whole("weight", 2..=9) as i64,
        }
    }
}
