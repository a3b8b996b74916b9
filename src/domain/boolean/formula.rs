//! A weighted formula or a pseudo-Boolean problem. Both minimize a cost.

use crate::domain::sat::Literal;

/// The readers take no number of more than 96 bits, so that no sum of them overflows this type.
pub(super) type Weight = i128;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Syntax {
    /// With a header, and with the weight `top` on hard clauses.
    #[default]
    OldWcnf,
    /// That of the MaxSAT Evaluation since 2022: no header, and `h` before hard clauses.
    NewWcnf,
    Opb,
}

/// It counts with its coefficient where its literal is true.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Term {
    pub coefficient: Weight,
    pub literal: Literal,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Item {
    Hard(Vec<Literal>),
    /// It costs its weight if none of its literals is true.
    Soft(Weight, Vec<Literal>),
    /// The sum of the terms is at least the side, or exactly the side.
    Linear {
        terms: Vec<Term>,
        is_equation: bool,
        side: Weight,
    },
}

/// The value of each variable, with that of variable 1 first.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Values(pub Vec<bool>);

impl Values {
    pub fn is_true(&self, literal: Literal) -> bool {
        self.0[literal.unsigned_abs() as usize - 1] == (literal > 0)
    }

    pub fn satisfies(&self, clause: &[Literal]) -> bool {
        clause.iter().any(|&literal| self.is_true(literal))
    }

    pub fn sum(&self, terms: &[Term]) -> Weight {
        terms.iter().filter(|term| self.is_true(term.literal)).map(|term| term.coefficient).sum()
    }
}

impl Item {
    pub fn literals(&self) -> Vec<Literal> {
        match self {
            Item::Hard(clause) | Item::Soft(_, clause) => clause.clone(),
            Item::Linear { terms, .. } => terms.iter().map(|term| term.literal).collect(),
        }
    }

    fn is_violated(&self, values: &Values) -> bool {
        match self {
            Item::Hard(clause) => !values.satisfies(clause),
            Item::Soft(..) => false,
            Item::Linear { terms, is_equation: true, side } => values.sum(terms) != *side,
            Item::Linear { terms, side, .. } => values.sum(terms) < *side,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Formula {
    pub syntax: Syntax,
    /// No literal has a higher variable.
    pub variables: u32,
    /// Empty unless an OPB file calls its variables otherwise than `x1`, `x2` and so on.
    pub names: Vec<Box<str>>,
    pub items: Vec<Item>,
    /// Of OPB, in which a problem may have none.
    pub objective: Vec<Term>,
}

impl Formula {
    /// The place of the first hard clause or constraint that the values violate.
    pub fn violated(&self, values: &Values) -> Option<usize> {
        self.items.iter().position(|item| item.is_violated(values))
    }

    pub fn cost(&self, values: &Values) -> Weight {
        let falsified = self.soft_clauses().filter(|(_, clause)| !values.satisfies(clause));
        falsified.map(|(weight, _)| weight).sum::<Weight>() + values.sum(&self.objective)
    }

    pub fn soft_clauses(&self) -> impl Iterator<Item = (Weight, &[Literal])> {
        self.items.iter().filter_map(|item| match item {
            Item::Soft(weight, clause) => Some((*weight, &clause[..])),
            _ => None,
        })
    }

    pub fn sum_of_soft_weights(&self) -> Weight {
        self.soft_clauses().map(|(weight, _)| weight).sum()
    }

    /// In rising order.
    pub fn used_variables(&self) -> Vec<u32> {
        let literals = self.items.iter().flat_map(Item::literals).chain(self.objective.iter().map(|term| term.literal));
        let mut variables: Vec<u32> = literals.map(Literal::unsigned_abs).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// The variable as the file and a solver call it.
    pub fn name(&self, variable: u32) -> String {
        match self.names.get(variable as usize - 1) {
            Some(name) => name.to_string(),
            None if self.syntax == Syntax::Opb => format!("x{variable}"),
            None => variable.to_string(),
        }
    }

    /// The same with another number for each variable. `rename` gives numbers up to `variables`.
    pub fn renamed(&self, variables: u32, rename: impl Fn(u32) -> u32) -> Formula {
        let literal = |literal: Literal| literal.signum() * rename(literal.unsigned_abs()) as Literal;
        let clause = |clause: &[Literal]| clause.iter().copied().map(literal).collect();
        let sum = |terms: &[Term]| terms.iter().map(|term| Term { literal: literal(term.literal), ..*term }).collect();
        let item = |item: &Item| match item {
            Item::Hard(literals) => Item::Hard(clause(literals)),
            Item::Soft(weight, literals) => Item::Soft(*weight, clause(literals)),
            Item::Linear { terms, is_equation, side } => {
                Item::Linear { terms: sum(terms), is_equation: *is_equation, side: *side }
            }
        };
        Formula {
            syntax: self.syntax,
            variables,
            names: Vec::new(),
            items: self.items.iter().map(item).collect(),
            objective: sum(&self.objective),
        }
    }
}
