//! Our own evaluation of a quantified formula: it tries both values of each variable, from the outside in. It learns
//! nothing, and has only these shortcuts:
//!
//! - A clause whose open literals are all universal is false.
//! - An existential literal is forced if the other open literals of its clause are universal and further inside.
//! - A variable that the open clauses have with one sign only gets the value that its player prefers.

use std::collections::HashMap;

use super::prenex::{Prenex, Quantifier};
use crate::domain::sat::Literal;

/// A step is a look at one literal or variable. These take some tens of milliseconds.
pub(super) const DEFAULT_STEPS: u64 = 10_000_000;
/// What the shortcuts alone decide is always decided, however large: each literal brings this many steps.
const STEPS_PER_LITERAL: u64 = 8;
/// Keeps the recursion within a thread's stack.
const MAX_DEPTH: usize = 2000;

/// Whether the formula is true. `None` if that takes more than so many steps.
pub(super) fn truth(formula: &Prenex, steps: u64) -> Option<bool> {
    with_cost(formula, steps).0
}

/// The same, with the number of variables for which a value was chosen.
pub(super) fn with_cost(formula: &Prenex, steps: u64) -> (Option<bool>, u64) {
    let mut game = Game::new(formula, steps);
    let truth = game.play(0);
    (truth, game.decisions)
}

/// Values for the first variables of the outermost block with which its player wins, given that there are some.
pub(super) fn winning_move(
    formula: &Prenex,
    variables: &[u32],
    player: Quantifier,
    steps: u64,
) -> Option<Vec<Literal>> {
    let mut literals = Vec::new();
    for &variable in variables {
        literals.push(variable as Literal);
        if truth(&formula.given(&literals), steps)? != player.goal() {
            literals.pop();
            literals.push(-(variable as Literal));
        }
    }
    Some(literals)
}

/// A literal as an index: the variables are numbered in the order of the prefix, and variable `v` has `2v` and `2v + 1`.
type Index = usize;

fn negated(literal: Index) -> Index {
    literal ^ 1
}

#[derive(Default)]
struct Game {
    /// For each variable, the position of its block and its quantifier.
    blocks: Vec<(usize, Quantifier)>,
    /// Without tautologies and repeated literals.
    clauses: Vec<Vec<Index>>,
    /// For each literal, the clauses that have it.
    occurrences: Vec<Vec<usize>>,
    is_true: Vec<bool>,
    /// The true literals, oldest first.
    trail: Vec<Index>,
    /// For each clause, how many of its literals are true. One with none is *open*.
    true_literals: Vec<usize>,
    /// For each literal, how many open clauses have it.
    open_occurrences: Vec<usize>,
    /// The clauses that have lost a literal since they were last looked at.
    shortened: Vec<usize>,
    steps: u64,
    max_steps: u64,
    may_decide: bool,
    decisions: u64,
}

impl Game {
    fn new(formula: &Prenex, steps: u64) -> Game {
        let mut game = Game { max_steps: steps, may_decide: steps > 0, ..Game::default() };
        let mut numbers = HashMap::new();
        for (position, block) in formula.closed_prefix().iter().enumerate() {
            for &variable in &block.variables {
                numbers.insert(variable, game.blocks.len());
                game.blocks.push((position, block.quantifier));
            }
        }
        game.occurrences = vec![Vec::new(); 2 * game.blocks.len()];
        for clause in &formula.matrix().clauses {
            let index = |literal: &Literal| 2 * numbers[&literal.unsigned_abs()] + usize::from(*literal < 0);
            let mut literals: Vec<Index> = clause.iter().map(index).collect();
            literals.sort_unstable();
            literals.dedup();
            if literals.windows(2).any(|pair| pair[0] == negated(pair[1])) {
                continue;
            }
            for &literal in &literals {
                game.occurrences[literal].push(game.clauses.len());
            }
            game.max_steps = game.max_steps.saturating_add(STEPS_PER_LITERAL * literals.len() as u64);
            game.clauses.push(literals);
        }
        game.is_true = vec![false; game.occurrences.len()];
        game.open_occurrences = game.occurrences.iter().map(Vec::len).collect();
        game.true_literals = vec![0; game.clauses.len()];
        game.shortened = (0..game.clauses.len()).collect();
        game
    }

    /// The truth of the formula under the trail, which it may lengthen.
    fn play(&mut self, depth: usize) -> Option<bool> {
        loop {
            if !self.propagate()? {
                return Some(false);
            }
            if !self.set_pure_variables() {
                break;
            }
        }
        let Some(literal) = self.next_choice() else { return Some(true) };
        if depth >= MAX_DEPTH || !self.may_decide {
            return None;
        }
        self.decisions += 1;
        let goal = self.quantifier(literal).goal();
        let before = self.trail.len();
        for choice in [literal, negated(literal)] {
            self.set(choice);
            let truth = self.play(depth + 1)?;
            self.undo(before);
            if truth == goal {
                return Some(goal);
            }
        }
        Some(!goal)
    }

    /// Sets the forced literals, and says whether that leaves no clause false. `None` once the steps are used up.
    fn propagate(&mut self) -> Option<bool> {
        while self.steps <= self.max_steps {
            let Some(clause) = self.shortened.pop() else { return Some(true) };
            if self.true_literals[clause] > 0 {
                continue;
            }
            self.steps += self.clauses[clause].len() as u64;
            // The literals are in the order of the prefix, so this passes over the universal ones that are innermost.
            let open = self.clauses[clause].iter().rev().filter(|&&literal| !self.is_true[negated(literal)]);
            let mut relevant = open.skip_while(|&&literal| self.quantifier(literal) == Quantifier::ForAll);
            match (relevant.next(), relevant.next()) {
                (None, _) => return Some(false),
                (Some(&forced), None) => self.set(forced),
                _ => {}
            }
        }
        None
    }

    /// Says whether there were any.
    fn set_pure_variables(&mut self) -> bool {
        let before = self.trail.len();
        self.steps += self.blocks.len() as u64;
        for literal in 0..self.is_true.len() {
            if self.is_in_play(literal) && self.open_occurrences[negated(literal)] == 0 {
                let is_existential = self.quantifier(literal) == Quantifier::Exists;
                self.set(if is_existential { literal } else { negated(literal) });
            }
        }
        self.trail.len() > before
    }

    /// Of the outermost block that is still in play, the variable in the most open clauses, with the value that its
    /// player is likely to want. `None` if no clause is open.
    fn next_choice(&mut self) -> Option<Index> {
        self.steps += self.blocks.len() as u64;
        let first = (0..self.is_true.len()).find(|&literal| self.is_in_play(literal))?;
        let of_block =
            (first..self.is_true.len()).take_while(|literal| self.blocks[literal / 2] == self.blocks[first / 2]);
        let weight = |&literal: &Index| {
            let own = self.open_occurrences[literal];
            (own * self.open_occurrences[negated(literal)], own)
        };
        let frequent = of_block.filter(|&literal| self.is_in_play(literal)).max_by_key(weight)?;
        Some(if self.quantifier(frequent) == Quantifier::Exists { frequent } else { negated(frequent) })
    }

    /// Whether it has no value and stands in an open clause.
    fn is_in_play(&self, literal: Index) -> bool {
        self.open_occurrences[literal] > 0 && !self.is_true[literal] && !self.is_true[negated(literal)]
    }

    fn quantifier(&self, literal: Index) -> Quantifier {
        self.blocks[literal / 2].1
    }

    fn set(&mut self, literal: Index) {
        self.is_true[literal] = true;
        self.trail.push(literal);
        self.steps += (self.occurrences[literal].len() + self.occurrences[negated(literal)].len()) as u64;
        for &clause in &self.occurrences[literal] {
            self.true_literals[clause] += 1;
            if self.true_literals[clause] == 1 {
                self.steps += self.clauses[clause].len() as u64;
                for &other in &self.clauses[clause] {
                    self.open_occurrences[other] -= 1;
                }
            }
        }
        self.shortened.extend(&self.occurrences[negated(literal)]);
    }

    /// Shortens the trail to this length.
    fn undo(&mut self, length: usize) {
        self.shortened.clear();
        for literal in self.trail.drain(length..) {
            self.is_true[literal] = false;
            for &clause in &self.occurrences[literal] {
                self.true_literals[clause] -= 1;
                if self.true_literals[clause] == 0 {
                    for &other in &self.clauses[clause] {
                        self.open_occurrences[other] += 1;
                    }
                }
            }
        }
    }
}
