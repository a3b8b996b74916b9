//! Formulas in conjunctive normal form, and the evaluator that every SAT verdict rests on.

use std::fmt::Write;

use rand::prelude::*;

use crate::Random;

pub(crate) type Literal = i32;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Formula {
    /// At least the highest variable in use.
    pub variables: u32,
    pub clauses: Vec<Vec<Literal>>,
    /// The variables that a model counter projects on, sorted.
    pub projection: Option<Vec<u32>>,
}

/// For each variable 1 (true), -1 (false) or 0 (open); index 0 is unused.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Model(Vec<i8>);

impl Model {
    /// Literals past `variables` are a solver's own and are left out. Fails with a variable that has both signs.
    pub fn new(literals: impl IntoIterator<Item = Literal>, variables: u32) -> Result<Model, u32> {
        let mut values = vec![0; variables as usize + 1];
        for literal in literals {
            if let Some(value) = values.get_mut(literal.unsigned_abs() as usize) {
                if *value == -(literal.signum() as i8) && literal != 0 {
                    return Err(literal.unsigned_abs());
                }
                *value = literal.signum() as i8;
            }
        }
        Ok(Model(values))
    }

    pub fn is_true(&self, literal: Literal) -> bool {
        self.0.get(literal.unsigned_abs() as usize) == Some(&(literal.signum() as i8))
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        self.0
            .iter()
            .zip(0..)
            .filter(|&(&value, _)| value != 0)
            .map(|(&value, variable)| variable * Literal::from(value))
    }

    /// A clause that has a variable with both signs holds even where the model leaves it open.
    pub fn satisfies(&self, clause: &[Literal]) -> bool {
        clause.iter().any(|&literal| self.is_true(literal)) || {
            let literals: std::collections::HashSet<_> = clause.iter().collect();
            clause.iter().any(|literal| literals.contains(&-literal))
        }
    }
}

/// `1 -2 3`.
pub(crate) fn spelt(literals: impl IntoIterator<Item = Literal>) -> String {
    literals.into_iter().map(|literal| literal.to_string()).collect::<Vec<_>>().join(" ")
}

impl Formula {
    pub fn new(clauses: Vec<Vec<Literal>>) -> Formula {
        let variables = clauses.iter().flatten().map(|literal| literal.unsigned_abs()).max().unwrap_or(0);
        Formula { variables, clauses, projection: None }
    }

    /// The index of the first clause that the model does not satisfy.
    pub fn falsified(&self, model: &Model) -> Option<usize> {
        self.clauses.iter().position(|clause| !model.satisfies(clause))
    }

    /// Those that occur in a clause, sorted.
    pub fn used_variables(&self) -> Vec<u32> {
        let mut used: Vec<u32> = self.clauses.iter().flatten().map(|literal| literal.unsigned_abs()).collect();
        used.sort_unstable();
        used.dedup();
        used
    }

    /// The header and the clauses, without the projection.
    pub fn dimacs(&self) -> String {
        let mut text = format!("p cnf {} {}\n", self.variables, self.clauses.len());
        for clause in &self.clauses {
            clause.iter().for_each(|literal| _ = write!(text, "{literal} "));
            text.push_str("0\n");
        }
        text
    }

    /// With `rename` applied to the positive literal of each variable.
    pub fn renamed(&self, variables: u32, rename: impl Fn(u32) -> Literal) -> Formula {
        let clause = |clause: &Vec<Literal>| {
            clause.iter().map(|literal| literal.signum() * rename(literal.unsigned_abs())).collect()
        };
        let mut projection: Option<Vec<u32>> = self
            .projection
            .as_ref()
            .map(|shown| shown.iter().map(|&variable| rename(variable).unsigned_abs()).collect());
        projection.iter_mut().for_each(|shown| shown.sort_unstable());
        Formula { variables, clauses: self.clauses.iter().map(clause).collect(), projection }
    }

    /// The same problem with other names, signs and orders.
    pub fn scrambled(&self, rng: &mut Random) -> Formula {
        let mut names: Vec<Literal> =
            (1..=self.variables as Literal).map(|name| if rng.random() { name } else { -name }).collect();
        names.shuffle(rng);
        let mut formula = self.renamed(self.variables, |variable| names[variable as usize - 1]);
        formula.clauses.shuffle(rng);
        formula.clauses.iter_mut().for_each(|clause| clause.shuffle(rng));
        formula
    }
}
