//! Metamorphic relations: TestMC's four, then renaming and products. They need no true count, only
//! further runs of the same configuration. Each choice is fixed by the formula, so that a broken
//! relation stays broken while the formula is reduced.

use num_bigint::BigUint;

use super::Count;
use super::answer::{self, Answer};
use super::judge::wrong_answer;
use super::number::Number;
use crate::domain::sat::{Formula, Literal};
use crate::domain::{JudgeContext, Rerunner};
use crate::model::Failure;

/// The first relation that the target breaks. `count` is what it has said of `formula`.
pub(super) fn check(domain: &Count, context: &mut JudgeContext, formula: &Formula, count: &BigUint) -> Option<Failure> {
    let mut relations = Relations { domain, rerunner: context.rerunner, formula, count };
    for relation in
        [Relations::split, Relations::repeated_literal, Relations::tautology, Relations::renaming, Relations::product]
    {
        if let Some(failure) = relation(&mut relations) {
            return Some(failure);
        }
    }
    None
}

/// Each relation gives a failure if it is broken. One that does not apply, or for which the target gives no exact
/// count, is not broken.
struct Relations<'a> {
    domain: &'a Count,
    rerunner: &'a mut dyn Rerunner,
    formula: &'a Formula,
    count: &'a BigUint,
}

/// A related formula, with the target's count of it.
struct Related {
    /// What was done to the formula, as in "with a tautology added".
    how: String,
    formula: Formula,
    count: BigUint,
}

impl Relations<'_> {
    /// MR1 and MR2: the counts with a variable true and with it false are no larger, and add up.
    fn split(&mut self) -> Option<Failure> {
        let variable = split_variable(self.formula)? as Literal;
        let if_true = self.ask_with_unit(variable);
        let if_false = self.ask_with_unit(-variable);
        if let Some(larger) = if_true.iter().chain(&if_false).find(|half| half.count > *self.count) {
            let relation = "relation MR1: a further clause raises the count";
            return Some(self.failure(relation, "no more models after a clause is added", &[larger]));
        }
        let (if_true, if_false) = if_true.zip(if_false)?;
        if &if_true.count + &if_false.count == *self.count {
            return None;
        }
        let relation = "relation MR2: the two halves of a split do not add up";
        Some(self.failure(relation, "the sum of the counts with a variable true and false", &[&if_true, &if_false]))
    }

    /// MR3.
    fn repeated_literal(&mut self) -> Option<Failure> {
        let mut formula = self.formula.clone();
        let clause = formula.clauses.iter_mut().find(|clause| !clause.is_empty())?;
        clause.push(clause[0]);
        self.same_count("relation MR3: a repeated literal changes the count", "with a literal repeated", formula)
    }

    /// MR4.
    fn tautology(&mut self) -> Option<Failure> {
        if self.formula.variables == 0 {
            return None;
        }
        let formula = self.with_clause(vec![1, -1]);
        self.same_count("relation MR4: a tautology changes the count", "with a tautology added", formula)
    }

    /// Reverses the variables and the clauses, and negates every other variable.
    fn renaming(&mut self) -> Option<Failure> {
        let variables = self.formula.variables;
        if variables == 0 {
            return None;
        }
        let mut formula = self.formula.renamed(variables, |variable| {
            let mirrored = (variables + 1 - variable) as Literal;
            if variable.is_multiple_of(2) { mirrored } else { -mirrored }
        });
        formula.clauses.reverse();
        self.same_count("renaming changes the count", "with the variables renamed", formula)
    }

    /// Adds a clause over two new variables, which multiplies the count by that of the clause alone.
    fn product(&mut self) -> Option<Failure> {
        let last = self.formula.variables;
        let mut part = Formula::new(vec![vec![1, 2]]);
        let mut joined = self.with_clause(vec![last as Literal + 1, last as Literal + 2]);
        joined.variables += 2;
        // One of the two is hidden, so that it shows if the target ignores the projection.
        if let Some(shown) = &mut joined.projection {
            shown.push(last + 1);
            part.projection = Some(vec![1]);
        }
        let part = self.ask("for an independent part alone", part)?;
        let joined = self.ask("with that part added", joined)?;
        if &part.count * self.count == joined.count {
            return None;
        }
        let expected = "the product of the counts of the parts";
        Some(self.failure("independent parts do not multiply", expected, &[&part, &joined]))
    }

    fn same_count(&mut self, relation: &str, how: &str, equivalent: Formula) -> Option<Failure> {
        let related = self.ask(how, equivalent)?;
        if related.count == *self.count {
            return None;
        }
        Some(self.failure(relation, "the same count for an equivalent formula", &[&related]))
    }

    fn with_clause(&self, clause: Vec<Literal>) -> Formula {
        let mut formula = self.formula.clone();
        formula.clauses.push(clause);
        formula
    }

    fn ask_with_unit(&mut self, literal: Literal) -> Option<Related> {
        self.ask(&format!("with the unit clause {literal} added"), self.with_clause(vec![literal]))
    }

    /// Runs the target on a related formula.
    fn ask(&mut self, how: &str, formula: Formula) -> Option<Related> {
        let reply = self.rerunner.rerun(Some(self.domain.options.projection.draft(&formula)), None)?;
        match answer::read(&reply, self.domain.pattern.as_ref()) {
            Answer::Count(Number::Exact(count)) => Some(Related { how: how.into(), formula, count }),
            _ => None,
        }
    }

    fn failure(&self, relation: &str, expected: &str, related: &[&Related]) -> Failure {
        let mut counts = Vec::new();
        let mut files = Vec::new();
        for (related, number) in related.iter().zip(1..) {
            let name = format!("related-{number}.cnf");
            counts.push(format!("{} {} ({name})", related.count, related.how));
            files.push((name, self.domain.options.projection.write(&related.formula)));
        }
        let actual = format!("counts {}, but {}", self.count, counts.join(" and "));
        let witness = format!("its own counts contradict each other: it {actual}");
        let mut failure = wrong_answer(relation, expected, actual).witness(witness);
        failure.details.related = files;
        failure
    }
}

/// Only a counted variable splits the count. One that a unit clause fixes is preferred, since one half of its split
/// is a contradiction.
fn split_variable(formula: &Formula) -> Option<u32> {
    let counted = formula.counted_variables();
    let mut units = formula.clauses.iter().filter(|clause| clause.len() == 1).map(|unit| unit[0].unsigned_abs());
    units.find(|variable| counted.binary_search(variable).is_ok()).or(counted.first().copied())
}
