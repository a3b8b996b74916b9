//! The families of the two domains. A family makes an instance that the competitions' rules allow, and
//! [`Generator::adopt`] then fits it to the limits of the solver.

mod clauses;
mod constraints;
mod weights;

use rand::prelude::*;

use super::formula::{Formula, Item, Syntax, Term, Values, Weight};
use super::judge::Judged;
use super::limits::SMALL_INTEGERS;
use super::{Boolean, format};
use crate::Random;
use crate::domain::optimizer::Knowledge;
use crate::domain::{Family, Generator, Limit};
use crate::model::Draft;

const RUNS_PER_INSTANCE: usize = 8;
/// Solvers hold weights in 64 bits, in the 53 bits of a float, or in 32 bits.
const USUAL_MAX_WEIGHTS: [i64; 5] = [i64::MAX, (1 << 62) - 1, (1 << 53) - 1, (1 << 31) - 2, SMALL_INTEGERS as i64];

impl Generator for Boolean {
    fn families(&self) -> Vec<&'static Family> {
        let families = if self.syntax == Syntax::Opb { &constraints::FAMILIES[..] } else { &clauses::FAMILIES[..] };
        families.iter().collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        let family = *self.families().choose(rng)?;
        let draft = family.draw(rng, scale);
        Some((family.name, self.adopt(draft, rng)))
    }

    /// An empty soft clause, an empty hard one, no soft clause, and no hard one. OPB cannot hold an empty constraint.
    fn degenerate(&self) -> &'static [&'static str] {
        match self.syntax {
            Syntax::OldWcnf => &[
                "p wcnf 1 2 6\n3 0\n2 1 0\n",
                "p wcnf 1 2 3\n3 0\n2 1 0\n",
                "p wcnf 1 1 1\n1 1 0\n",
                "p wcnf 1 2 6\n2 1 0\n3 -1 0\n",
            ],
            Syntax::NewWcnf => &["3 0\n2 1 0\n", "h 0\n2 1 0\n", "h 1 0\n", "2 1 0\n3 -1 0\n"],
            Syntax::Opb => &["* #variable= 2 #constraint= 0\nmin: +2 x1 -3 x2 ;\n"],
        }
    }

    fn mutant(&self, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
        super::mutate::mutant(self, text, donor, rng)
    }

    fn runs_per_instance(&self) -> usize {
        RUNS_PER_INSTANCE
    }

    fn adopt(&self, draft: Draft, _: &mut Random) -> Draft {
        let Some(mut formula) = self.parse(&draft.text) else { return draft };
        formula.syntax = self.syntax;
        if !self.options.zero_weights {
            formula.replace_zero_weights();
        }
        formula.limit_weights(self.options.max_weight.into());
        Knowledge::<Judged>::draft(format::write(&formula), Knowledge::<Judged>::hint_of(&draft))
    }

    fn variant(&self, text: &[u8], rng: &mut Random) -> Option<Draft> {
        let formula = self.parse(text)?;
        let mut numbers: Vec<u32> = (1..=formula.variables).collect();
        numbers.shuffle(rng);
        let mut variant = formula.renamed(formula.variables, |variable| numbers[variable as usize - 1]);
        variant.items.shuffle(rng);
        Some(format::write(&variant).into())
    }

    fn limits(&self) -> Vec<Limit> {
        let allowed = USUAL_MAX_WEIGHTS.into_iter().filter(|&most| most < self.options.max_weight);
        let step = |most: i64| (most.into(), self.with_weights(Weight::from(most) - 1, 1));
        let max_weight = Limit {
            key: "max_weight",
            what: "such large weights",
            steps: [self.options.max_weight].into_iter().chain(allowed).map(step).collect(),
        };
        let zero_weights = Limit {
            key: "zero_weights",
            what: "a weight of 0",
            steps: vec![(true.into(), self.with_weights(0, 1)), (false.into(), self.with_weights(2, 1))],
        };
        vec![max_weight, zero_weights]
    }
}

impl Boolean {
    /// An instance in which one of two variables with these weights has to be true.
    fn with_weights(&self, first: Weight, second: Weight) -> String {
        let mut formula = Formula { syntax: self.syntax, variables: 2, ..Formula::default() };
        if self.syntax == Syntax::Opb {
            let terms =
                |first, second| vec![Term { coefficient: first, literal: 1 }, Term { coefficient: second, literal: 2 }];
            formula.objective = terms(first, second);
            formula.items = vec![Item::Linear { terms: terms(first, second), is_equation: false, side: 1 }];
        } else {
            formula.items = vec![Item::Hard(vec![1, 2]), Item::Soft(first, vec![-1]), Item::Soft(second, vec![-2])];
        }
        format::write(&formula)
    }
}

/// A formula that is being built around a planted solution.
struct Builder<'a> {
    formula: Formula,
    planted: Values,
    rng: &'a mut Random,
}

impl<'a> Builder<'a> {
    fn new(syntax: Syntax, variables: usize, rng: &'a mut Random) -> Builder<'a> {
        let planted = Values((0..variables).map(|_| rng.random()).collect());
        Builder { formula: Formula { syntax, variables: variables as u32, ..Formula::default() }, planted, rng }
    }

    /// The judge gets the planted solution as a hint, which it checks like any other.
    fn finish(self) -> Draft {
        super::reduce::draft(&self.formula, Some(&self.planted))
    }
}
