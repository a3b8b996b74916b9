//! Quantified formulas in prenex conjunctive normal form, and the form in which the QDIMACS standard wants them.

use std::collections::{HashMap, HashSet};

use crate::domain::sat::{Formula, Literal, is_tautology, spelt};
use crate::model::Draft;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantifier {
    Exists,
    ForAll,
}

impl Quantifier {
    pub fn other(self) -> Quantifier {
        match self {
            Quantifier::Exists => Quantifier::ForAll,
            Quantifier::ForAll => Quantifier::Exists,
        }
    }

    /// Read as a game, a formula has a player for each quantifier. This is the truth value that the player wants.
    pub fn goal(self) -> bool {
        self == Quantifier::Exists
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Block {
    pub quantifier: Quantifier,
    pub variables: Vec<u32>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Prenex {
    /// Outermost first. No block is empty, and neighbours have different quantifiers. A variable of the matrix that
    /// is in no block is *free*, which makes it existential and outermost.
    prefix: Vec<Block>,
    matrix: Formula,
}

impl Prenex {
    /// Drops the empty blocks, and joins neighbours with the same quantifier.
    pub fn new(blocks: impl IntoIterator<Item = Block>, matrix: Formula) -> Prenex {
        let mut prefix: Vec<Block> = Vec::new();
        for block in blocks {
            match prefix.last_mut() {
                _ if block.variables.is_empty() => {}
                Some(last) if last.quantifier == block.quantifier => last.variables.extend(block.variables),
                _ => prefix.push(block),
            }
        }
        Prenex { prefix, matrix }
    }

    pub fn prefix(&self) -> &[Block] {
        &self.prefix
    }

    pub fn matrix(&self) -> &Formula {
        &self.matrix
    }

    pub fn with_clauses(&self, clauses: Vec<Vec<Literal>>) -> Prenex {
        Prenex { prefix: self.prefix.clone(), matrix: self.matrix.with_clauses(clauses) }
    }

    pub fn with_prefix(&self, blocks: impl IntoIterator<Item = Block>) -> Prenex {
        Prenex::new(blocks, self.matrix.clone())
    }

    /// The prefix with the free variables in it.
    pub fn closed_prefix(&self) -> Vec<Block> {
        let bound: HashSet<u32> = self.prefix.iter().flat_map(|block| &block.variables).copied().collect();
        let mut free = self.matrix.used_variables();
        free.retain(|variable| !bound.contains(variable));
        let of_free = Block { quantifier: Quantifier::Exists, variables: free };
        Prenex::new([of_free].into_iter().chain(self.prefix.clone()), Formula::default()).prefix
    }

    /// The first block of the closed prefix. `None` for a formula without variables.
    pub fn outermost(&self) -> Option<Block> {
        self.closed_prefix().into_iter().next()
    }

    /// The formula that is left when these literals are true.
    pub fn given(&self, literals: &[Literal]) -> Prenex {
        let are_true: HashSet<Literal> = literals.iter().copied().collect();
        let mut clauses = Vec::new();
        for clause in &self.matrix.clauses {
            if !clause.iter().any(|literal| are_true.contains(literal)) {
                clauses.push(clause.iter().copied().filter(|literal| !are_true.contains(&-literal)).collect());
            }
        }
        self.with_clauses(clauses).without_unused_variables()
    }

    /// With `rename` applied to the positive literal of each variable.
    pub fn renamed(&self, variables: u32, rename: impl Fn(u32) -> Literal) -> Prenex {
        let mut prefix = self.prefix.clone();
        for variable in prefix.iter_mut().flat_map(|block| &mut block.variables) {
            *variable = rename(*variable).unsigned_abs();
        }
        Prenex { prefix, matrix: self.matrix.renamed(variables, rename) }
    }

    /// With the variables that occur numbered from 1, in their order.
    pub fn without_gaps(&self) -> Prenex {
        let numbers: HashMap<u32, Literal> = self.matrix.used_variables().into_iter().zip(1..).collect();
        self.without_unused_variables().renamed(numbers.len() as u32, |variable| numbers[&variable])
    }

    fn without_unused_variables(&self) -> Prenex {
        let used = self.matrix.used_variables();
        let mut blocks = self.prefix.clone();
        for block in &mut blocks {
            block.variables.retain(|variable| used.binary_search(variable).is_ok());
        }
        self.with_prefix(blocks)
    }

    /// The same problem as the standard allows it: each quantified variable occurs in a clause, the innermost block
    /// is existential, and there are clauses, none of them empty. `None` if that leaves no clause or an empty one.
    pub fn standard(&self) -> Option<Prenex> {
        let formula = self.with_standard_prefix();
        let clauses = &formula.matrix.clauses;
        if clauses.is_empty() || clauses.iter().any(Vec::is_empty) { None } else { Some(formula) }
    }

    /// Like [`Prenex::standard`], with the smallest true or false formula where that gives none.
    pub fn standard_or_constant(&self) -> Prenex {
        if let Some(formula) = self.standard() {
            return formula;
        }
        let is_true = self.with_standard_prefix().matrix.clauses.is_empty();
        let clauses = if is_true { vec![vec![1]] } else { vec![vec![1], vec![-1]] };
        Prenex::new([Block { quantifier: Quantifier::Exists, variables: vec![1] }], Formula::new(clauses))
    }

    fn with_standard_prefix(&self) -> Prenex {
        let mut formula = self.without_unused_variables();
        // Whoever chooses the innermost universal variables makes their literals false, except in a tautology.
        while let Some(last) = formula.prefix.pop_if(|last| last.quantifier == Quantifier::ForAll) {
            let innermost: HashSet<u32> = last.variables.into_iter().collect();
            formula.matrix.clauses.retain(|clause| !is_tautology(clause));
            for clause in &mut formula.matrix.clauses {
                clause.retain(|literal| !innermost.contains(&literal.unsigned_abs()));
            }
            formula = formula.without_unused_variables();
        }
        formula
    }

    pub fn qdimacs(&self) -> String {
        let dimacs = self.matrix.dimacs();
        let (header, clauses) = dimacs.split_once('\n').unwrap_or_default();
        let mut text = format!("{header}\n");
        for block in &self.prefix {
            let letter = if block.quantifier == Quantifier::Exists { 'e' } else { 'a' };
            text += &format!("{letter} {} 0\n", spelt(block.variables.iter().map(|&variable| variable as Literal)));
        }
        text + clauses
    }

    /// In the standard's form, where it has one.
    pub fn draft(&self) -> Option<Draft> {
        Some(self.standard()?.qdimacs().into())
    }
}
