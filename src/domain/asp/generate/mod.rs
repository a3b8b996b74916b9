//! FuzzASP's three classes of random programs. They are written as text, and the domain converts them.

mod plan;
mod rules;

use rand::prelude::*;

use super::lowered::{Loops, Lowered};
use super::program::Program;
use super::{Asp, Recursion, format};
use crate::Random;
use crate::domain::{Family, Generator, Knob, Knobs, Maker, pick};
use crate::model::Draft;
use plan::{Class, Plan};

/// Few, since a wrong answer depends more on the program than on the configuration.
const RUNS_PER_INSTANCE: usize = 2;

/// `normal` has this many of the [`KNOBS`], `weight` has that many, and `disjunctive` has all.
const NORMAL_KNOBS: usize = 10;
const WEIGHT_KNOBS: usize = 13;
const KNOBS: [Knob; 16] = [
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
];

static FAMILIES: [Family; 3] = [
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
        knobs: &KNOBS,
        maker: Maker::Random(|knobs| make(knobs, Class::Disjunctive)),
    },
];

fn make(knobs: &mut Knobs, class: Class) -> Draft {
    let plan = Plan::draw(knobs, class);
    format::draft(&rules::program(&plan, &mut knobs.rng))
}

impl Generator for Asp {
    fn families(&self) -> Vec<&'static Family> {
        FAMILIES.iter().collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        // The more constructs a class has, the more often it is drawn.
        let [normal, weight, disjunctive] = &FAMILIES;
        let family = pick(&[normal, weight, weight, disjunctive, disjunctive, disjunctive], rng);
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
fn remove_recursive_weights(program: &mut Program) {
    while Lowered::new(program).has_recursive_weights(Loops::Positive) {
        let Some(last) = program.rules.iter().rposition(|rule| rule.body_aggregates().next().is_some()) else { return };
        program.rules.remove(last);
    }
}
