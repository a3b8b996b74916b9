//! FuzzASP's three classes of random programs, and the same with minimize statements. They are written as text, and
//! the domain converts them.

mod minimize;
mod plan;
mod rules;

use rand::prelude::*;

use super::lowered::{Loops, Lowered};
use super::program::Program;
use super::{Asp, Recursion, format, mutate};
use crate::Random;
use crate::domain::{Family, Generator, Knob, Knobs, Maker, pick};
use crate::model::Draft;
use plan::{Class, Plan};

/// Few, since a wrong answer depends more on the program than on the configuration.
const RUNS_PER_INSTANCE: usize = 2;

/// `normal` has this many of the [`KNOBS`], `weight` and `disjunctive` have more, and `optimize` has all.
const NORMAL_KNOBS: usize = 10;
const WEIGHT_KNOBS: usize = 13;
const DISJUNCTIVE_KNOBS: usize = 16;
const KNOBS: [Knob; 20] = [
    Knob::new("atoms", 1.0, 1e6),
    Knob::new("facts", 0.0, 1e6),
    Knob::new("rules", 0.0, 1e7),
    Knob::new("constraints", 0.0, 1e7),
    Knob::new("guesses", 0.0, 1e6),
    Knob::new("body", 0.0, 100.0),
    Knob::new("negation", 0.0, 1.0),
    Knob::new("classical", 0.0, 1.0),
    Knob::new("loops", 0.0, 1e6),
    Knob::new("head_in_body", 0.0, 1.0),
    Knob::new("choices", 0.0, 1e6),
    Knob::new("aggregates", 0.0, 1e6),
    Knob::new("weight", 1.0, 1e6),
    Knob::new("disjunctions", 0.0, 1e6),
    Knob::new("width", 2.0, 100.0),
    Knob::new("head_cycles", 0.0, 1e6),
    Knob::new("statements", 1.0, 1e3),
    Knob::new("priorities", 1.0, 1e3),
    Knob::new("cost", 1.0, 1e6),
    Knob::new("negative", 0.0, 1.0),
];

static FAMILIES: [Family; 4] = [
    Family {
        name: "normal",
        about: "facts, normal rules and constraints, with positive loops",
        knobs: KNOBS.split_at(NORMAL_KNOBS).0,
        maker: Maker::Random(|knobs| make(knobs, Class::Normal)),
    },
    Family {
        name: "weight",
        about: "adds choice, cardinality and weight atoms to heads and bodies",
        knobs: KNOBS.split_at(WEIGHT_KNOBS).0,
        maker: Maker::Random(|knobs| make(knobs, Class::Weight)),
    },
    Family {
        name: "disjunctive",
        about: "adds disjunctions, also wide ones and with head cycles",
        knobs: KNOBS.split_at(DISJUNCTIVE_KNOBS).0,
        maker: Maker::Random(|knobs| make(knobs, Class::Disjunctive)),
    },
    Family {
        name: "optimize",
        about: "adds minimize statements to any of these, with priorities and negative weights",
        knobs: &KNOBS,
        maker: Maker::Random(make_optimization),
    },
];

fn make(knobs: &mut Knobs, class: Class) -> Draft {
    let plan = Plan::draw(knobs, class);
    format::draft(&rules::program(&plan, &mut knobs.rng))
}

fn make_optimization(knobs: &mut Knobs) -> Draft {
    let mut class = pick(&[Class::Normal, Class::Weight, Class::Disjunctive], &mut knobs.rng);
    // Only that class heeds this knob.
    if let Some(disjunctions) = knobs.given("disjunctions") {
        class = if disjunctions > 0.0 { Class::Disjunctive } else { Class::Weight };
    }
    let plan = Plan::draw(knobs, class);
    let mut program = rules::program(&plan, &mut knobs.rng);
    minimize::add(&mut program, plan.atoms, knobs);
    format::draft(&program)
}

impl Generator for Asp {
    fn families(&self) -> Vec<&'static Family> {
        FAMILIES.iter().collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        // The more constructs a class has, the more often it is drawn. One program in four has minimize statements.
        let [normal, weight, disjunctive, optimize] = &FAMILIES;
        let family = pick(&[normal, weight, weight, disjunctive, disjunctive, disjunctive, optimize, optimize], rng);
        let draft = family.draw(rng, scale);
        Some((family.name, self.adopt(draft, rng)))
    }

    fn runs_per_instance(&self) -> usize {
        RUNS_PER_INSTANCE
    }

    fn adopt(&self, draft: Draft, _: &mut Random) -> Draft {
        let Ok(mut program) = format::read(&draft.text) else { return draft };
        if self.recursive_weights == Recursion::Unsupported {
            remove_recursive_weights(&mut program);
        }
        format::draft(&Program { format: self.format, ..program })
    }

    fn mutant(&self, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
        mutate::mutant(self, text, donor, rng)
    }

    fn variant(&self, text: &[u8], rng: &mut Random) -> Option<Draft> {
        let mut program = format::read(text).ok()?;
        program.rules.shuffle(rng);
        for rule in &mut program.rules {
            rule.body.shuffle(rng);
        }
        Some(format::draft(&program))
    }
}

/// Removes rules with an aggregate in their body, the last first, until no weight rule is recursive.
pub(super) fn remove_recursive_weights(program: &mut Program) {
    while Lowered::new(program).has_recursive_weights(Loops::Positive) {
        let Some(last) = program.rules.iter().rposition(|rule| rule.body_aggregates().next().is_some()) else { return };
        program.rules.remove(last);
    }
}
