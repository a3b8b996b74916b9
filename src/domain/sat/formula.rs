//! Formulas in conjunctive normal form, and the evaluator that every SAT verdict rests on.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use rand::prelude::*;

use super::xor;
use crate::Random;
use crate::domain::optimizer::rational::Rational;

pub(crate) type Literal = i32;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Formula {
    /// At least the highest variable in use.
    pub variables: u32,
    pub clauses: Vec<Vec<Literal>>,
    /// In the order of the file.
    pub xors: Vec<Xor>,
    /// The variables that a model counter projects on, sorted.
    pub projection: Option<Vec<u32>>,
    /// `Some` if a model counter is asked for the weighted count.
    pub weights: Option<Weights>,
}

/// By variable. One that has none has the weight 1 for both values.
pub(crate) type Weights = BTreeMap<u32, Weight>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Weight {
    pub if_true: Rational,
    pub if_false: Rational,
}

impl Weight {
    /// That of the negated variable.
    pub fn swapped(self) -> Weight {
        Weight { if_true: self.if_false, if_false: self.if_true }
    }
}

/// An odd number of its literals is true. It has at least one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Xor {
    pub literals: Vec<Literal>,
    /// Its place among the clauses, since failures often depend on the order.
    pub clauses_before: usize,
}

/// A clause or an XOR line, for code that treats both alike.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub is_xor: bool,
    pub literals: Vec<Literal>,
}

/// For each variable 1 (true), -1 (false) or 0 (open); index 0 is unused.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Model(Vec<i8>);

impl Model {
    /// Literals past `variables` are a solver's own and are left out. Fails with a variable that has both signs.
    pub fn new(literals: impl IntoIterator<Item = Literal>, variables: u32) -> Result<Model, u32> {
        let mut values = vec![0; variables as usize + 1];
        for literal in literals {
            let sign = literal.signum() as i8;
            if let Some(value) = values.get_mut(literal.unsigned_abs() as usize) {
                if literal != 0 && *value == -sign {
                    return Err(literal.unsigned_abs());
                }
                *value = sign;
            }
        }
        Ok(Model(values))
    }

    pub fn is_true(&self, literal: Literal) -> bool {
        self.0.get(literal.unsigned_abs() as usize) == Some(&(literal.signum() as i8))
    }

    /// The true literals, by variable.
    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        self.0
            .iter()
            .zip(0..)
            .filter(|&(&value, _)| value != 0)
            .map(|(&value, variable)| variable * Literal::from(value))
    }

    /// A clause that has a variable with both signs holds even where the model leaves it open.
    pub fn satisfies(&self, clause: &[Literal]) -> bool {
        clause.iter().any(|&literal| self.is_true(literal)) || is_tautology(clause)
    }

    /// Whether an odd number of the literals is true, whatever values the open variables get.
    pub fn makes_odd(&self, literals: &[Literal]) -> bool {
        let mut is_odd = false;
        // The open variables that have occurred an odd number of times. Two occurrences of one cancel out.
        let mut open = HashSet::new();
        for &literal in literals {
            if self.is_true(literal) || self.is_true(-literal) {
                is_odd ^= self.is_true(literal);
            } else {
                is_odd ^= literal < 0;
                if !open.insert(literal.abs()) {
                    open.remove(&literal.abs());
                }
            }
        }
        is_odd && open.is_empty()
    }
}

pub(crate) fn is_tautology(clause: &[Literal]) -> bool {
    let literals: HashSet<Literal> = clause.iter().copied().collect();
    clause.iter().any(|literal| literals.contains(&-literal))
}

/// The literals as text, such as `1 -2 3`.
pub(crate) fn spelt(literals: impl IntoIterator<Item = Literal>) -> String {
    literals.into_iter().map(|literal| literal.to_string()).collect::<Vec<_>>().join(" ")
}

pub(crate) fn randomly_signed(variable: Literal, rng: &mut Random) -> Literal {
    if rng.random() { variable } else { -variable }
}

impl Formula {
    pub fn new(clauses: Vec<Vec<Literal>>) -> Formula {
        let variables = clauses.iter().flatten().map(|literal| literal.unsigned_abs()).max().unwrap_or(0);
        Formula { variables, clauses, ..Formula::default() }
    }

    /// Reads DIMACS that has been read once already, so that nobody needs the error.
    pub fn parse(text: &[u8]) -> Option<Formula> {
        xor::read("", text).ok().map(|(formula, _)| formula)
    }

    /// A formula with this many variables and no clause.
    pub fn with_variables(variables: usize) -> Formula {
        Formula { variables: variables as u32, ..Formula::default() }
    }

    /// Other clauses in place of the clauses and XOR lines, with all that it says of its variables.
    pub fn with_clauses(&self, clauses: Vec<Vec<Literal>>) -> Formula {
        let (projection, weights) = (self.projection.clone(), self.weights.clone());
        Formula { variables: self.variables, clauses, xors: Vec::new(), projection, weights }
    }

    /// The same for constraints of both kinds. An XOR line without literals is left out.
    pub fn with_constraints(&self, constraints: impl IntoIterator<Item = Constraint>) -> Formula {
        let mut formula = self.with_clauses(Vec::new());
        for Constraint { is_xor, literals } in constraints {
            if !is_xor {
                formula.clauses.push(literals);
            } else if !literals.is_empty() {
                formula.xors.push(Xor { literals, clauses_before: formula.clauses.len() });
            }
        }
        formula
    }

    /// In the order of the file.
    pub fn constraints(&self) -> impl Iterator<Item = Constraint> {
        let mut clauses = self.clauses.iter().enumerate().peekable();
        let mut xors = self.xors.iter().peekable();
        std::iter::from_fn(move || {
            let next_clause = clauses.peek().map_or(usize::MAX, |&(index, _)| index);
            Some(match xors.next_if(|xor| xor.clauses_before <= next_clause) {
                Some(xor) => Constraint { is_xor: true, literals: xor.literals.clone() },
                None => Constraint { is_xor: false, literals: clauses.next()?.1.clone() },
            })
        })
    }

    /// The number of its clauses and XOR lines.
    pub fn size(&self) -> usize {
        self.clauses.len() + self.xors.len()
    }

    /// Those of all clauses and XOR lines.
    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        self.clauses.iter().chain(self.xors.iter().map(|xor| &xor.literals)).flatten().copied()
    }

    /// The variables that a model counter counts over: the projection, or else all.
    pub fn counted_variables(&self) -> Vec<u32> {
        match &self.projection {
            Some(projection) => projection.clone(),
            None => (1..=self.variables).collect(),
        }
    }

    pub fn is_counted(&self, variable: u32) -> bool {
        self.projection.as_ref().is_none_or(|shown| shown.binary_search(&variable).is_ok())
    }

    /// The weights that matter: a variable that the projection hides adds nothing to a model's weight.
    pub fn counted_weights(&self) -> impl Iterator<Item = (u32, &Weight)> {
        let all = self.weights.iter().flatten().map(|(&variable, weight)| (variable, weight));
        all.filter(|&(variable, _)| self.is_counted(variable))
    }

    /// The length of [`Formula::counted_variables`].
    pub fn counted_variable_count(&self) -> usize {
        self.projection.as_ref().map_or(self.variables as usize, Vec::len)
    }

    /// The index of the first clause that the model does not satisfy.
    pub fn falsified(&self, model: &Model) -> Option<usize> {
        self.clauses.iter().position(|clause| !model.satisfies(clause))
    }

    /// The first XOR line that the model does not satisfy.
    pub fn falsified_xor(&self, model: &Model) -> Option<&Xor> {
        self.xors.iter().find(|xor| !model.makes_odd(&xor.literals))
    }

    pub fn has_model(&self, model: &Model) -> bool {
        self.falsified(model).is_none() && self.falsified_xor(model).is_none()
    }

    /// The variables that occur in a clause or an XOR line, sorted.
    pub fn used_variables(&self) -> Vec<u32> {
        let mut used: Vec<u32> = self.literals().map(Literal::unsigned_abs).collect();
        used.sort_unstable();
        used.dedup();
        used
    }

    /// The header, the clauses and the XOR lines, without the projection and the weights.
    pub fn dimacs(&self) -> String {
        let mut text = format!("p cnf {} {}\n", self.variables, self.size());
        for Constraint { is_xor, literals } in self.constraints() {
            if is_xor {
                text.push('x');
            }
            for literal in literals {
                let _ = write!(text, "{literal} ");
            }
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
        if let Some(shown) = &mut projection {
            shown.sort_unstable();
        }
        let xors = self.xors.iter().map(|xor| Xor { literals: clause(&xor.literals), ..*xor }).collect();
        let weight = |(&variable, weight): (&u32, &Weight)| {
            let literal = rename(variable);
            (literal.unsigned_abs(), if literal > 0 { weight.clone() } else { weight.clone().swapped() })
        };
        let weights = self.weights.as_ref().map(|weights| weights.iter().map(weight).collect());
        Formula { variables, clauses: self.clauses.iter().map(clause).collect(), xors, projection, weights }
    }

    /// The same problem with other names, signs and orders.
    pub fn scrambled(&self, rng: &mut Random) -> Formula {
        let mut names: Vec<Literal> = (1..=self.variables as Literal).collect();
        for name in &mut names {
            *name = randomly_signed(*name, rng);
        }
        names.shuffle(rng);
        self.renamed(self.variables, |variable| names[variable as usize - 1]).shuffled(rng)
    }

    /// With its constraints, and the literals of each, in another order.
    pub fn shuffled(&self, rng: &mut Random) -> Formula {
        let mut constraints: Vec<Constraint> = self.constraints().collect();
        constraints.shuffle(rng);
        for constraint in &mut constraints {
            constraint.literals.shuffle(rng);
        }
        self.with_constraints(constraints)
    }
}
