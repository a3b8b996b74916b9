//! Our own enumeration. Propagation only prunes: every answer set that it reports has passed the definition.

use super::lowered::{Lowered, PlainRule};
use super::objective::Cost;
use super::program::Literal;
use super::shown::Shown;
use super::stable::{Effort, is_answer_set};

/// Looking for a literal that must be false takes time quadratic in the body, so longer bodies are skipped.
const MAX_PROPAGATED_BODY: usize = 64;
/// A pass over this many atoms costs about as much as looking at one rule.
const ATOMS_PER_RULE: usize = 8;

/// What can be seen of an answer set.
pub(super) struct AnswerSet {
    pub shown: Shown,
    pub cost: Cost,
}

/// What the answer sets show, up to `most` of them, with repeats where they differ in hidden atoms
/// alone. With `wanted`, only those that show exactly that. `None` when the effort is spent.
pub(super) fn answer_sets(
    program: &Lowered,
    wanted: Option<&Shown>,
    most: usize,
    effort: &mut Effort,
) -> Option<Vec<Shown>> {
    let found = Enumerator::new(program, wanted).take(most, effort)?;
    Some(found.into_iter().map(|set| set.shown).collect())
}

/// Goes through the answer sets, or through those that show exactly `wanted`.
pub(super) struct Enumerator<'a> {
    program: &'a Lowered,
    wanted: Option<&'a Shown>,
    /// Only answer sets that cost less are looked for.
    to_beat: Option<Cost>,
    open: Vec<Assignment>,
}

impl<'a> Enumerator<'a> {
    pub fn new(program: &'a Lowered, wanted: Option<&'a Shown>) -> Enumerator<'a> {
        let mut start = Assignment::new(program);
        if let Some(wanted) = wanted {
            assume_shown(program, wanted, &mut start);
        }
        Enumerator { program, wanted, to_beat: None, open: vec![start] }
    }

    /// From now on, passes over the answer sets that cost this much or more.
    pub fn demand_less_than(&mut self, cost: Cost) {
        self.to_beat = Some(cost);
    }

    /// The next `most` answer sets, or all that are left. `None` when the effort is spent.
    pub fn take(&mut self, most: usize, effort: &mut Effort) -> Option<Vec<AnswerSet>> {
        let program = self.program;
        effort.spend(program.shows.len())?;
        let weights: usize = program.objective.levels().iter().map(Vec::len).sum();
        let mut found = Vec::new();
        while found.len() < most
            && let Some(mut assignment) = self.open.pop()
        {
            if !propagate(program, &mut assignment, effort)? {
                continue;
            }
            if weights > 0 {
                effort.spend(weights / ATOMS_PER_RULE)?;
            }
            let cost = program.objective.least_cost(|literal| assignment.value(literal));
            if self.to_beat.as_ref().is_some_and(|to_beat| cost >= *to_beat) {
                continue;
            }
            if let Some(atom) = assignment.first_open_atom() {
                for value in [true, false] {
                    self.open.push(assignment.with(atom, value));
                }
            } else if is_answer_set(program, &assignment.model(), effort)? {
                let shown = shown_by(program, &assignment);
                if self.wanted.is_none_or(|wanted| *wanted == shown) {
                    found.push(AnswerSet { shown, cost });
                }
            }
        }
        Some(found)
    }
}

/// For each atom: true, false or open. Atom 0 is in no rule, so propagation makes it false.
#[derive(Clone, PartialEq)]
struct Assignment(Vec<Option<bool>>);

impl Assignment {
    fn new(program: &Lowered) -> Assignment {
        Assignment(vec![None; program.highest_atom as usize + 1])
    }

    fn value(&self, literal: Literal) -> Option<bool> {
        self.0[literal.unsigned_abs() as usize].map(|value| value == (literal > 0))
    }

    fn is_true(&self, literal: Literal) -> bool {
        self.value(literal) == Some(true)
    }

    fn may_be_true(&self, literal: Literal) -> bool {
        self.value(literal) != Some(false)
    }

    fn make_true(&mut self, literal: Literal) {
        self.0[literal.unsigned_abs() as usize] = Some(literal > 0);
    }

    /// Makes each atom false that is not `possible`. Returns false if one of them is true already.
    fn restrict_to(&mut self, possible: &[bool]) -> bool {
        for (value, &is_possible) in self.0.iter_mut().zip(possible) {
            if !is_possible {
                if *value == Some(true) {
                    return false;
                }
                *value = Some(false);
            }
        }
        true
    }

    fn first_open_atom(&self) -> Option<usize> {
        self.0.iter().position(Option::is_none)
    }

    fn with(&self, atom: usize, value: bool) -> Assignment {
        let mut extended = self.clone();
        extended.0[atom] = Some(value);
        extended
    }

    fn model(&self) -> Vec<bool> {
        self.0.iter().map(|&value| value == Some(true)).collect()
    }
}

fn shown_by(program: &Lowered, assignment: &Assignment) -> Shown {
    let holding = program.shows.iter().filter(|show| show.condition.iter().all(|&literal| assignment.is_true(literal)));
    holding.map(|show| show.symbol.as_str()).collect()
}

/// Sets what is plain about the atoms of an answer set that shows exactly `wanted`.
fn assume_shown(program: &Lowered, wanted: &Shown, assignment: &mut Assignment) {
    let wanted = wanted.symbols();
    // For each wanted symbol, the conditions under which it is shown.
    let mut conditions = vec![Vec::new(); wanted.len()];
    for show in &program.shows {
        if let Ok(at) = wanted.binary_search(&show.symbol.as_str()) {
            conditions[at].push(&show.condition);
        } else if let [literal] = show.condition[..] {
            assignment.make_true(-literal);
        }
    }
    for alternatives in conditions {
        if let [only] = alternatives[..] {
            for &literal in only {
                assignment.make_true(literal);
            }
        }
    }
}

/// Sets what every answer set that extends the assignment has. Returns false where there is none.
fn propagate(program: &Lowered, assignment: &mut Assignment, effort: &mut Effort) -> Option<bool> {
    loop {
        let before = assignment.clone();
        for rule in &program.rules {
            if !rule.is_choice && !satisfy(rule, assignment) {
                return Some(false);
            }
        }
        let possible = derivable_atoms(program, assignment, effort)?;
        if !assignment.restrict_to(&possible) {
            return Some(false);
        }
        if *assignment == before {
            return Some(true);
        }
    }
}

/// A rule must be satisfied: its last open head atom is true, or the last open literal of its body false. Returns
/// false if the rule is violated.
fn satisfy(rule: &PlainRule, assignment: &mut Assignment) -> bool {
    let mut heads = rule.head.iter().copied().filter(|&atom| assignment.may_be_true(atom));
    let first_head = heads.next();
    if first_head.is_some() && heads.next().is_some() {
        return true;
    }
    if rule.body_holds(|literal| assignment.is_true(literal)) {
        let Some(head) = first_head else { return false };
        assignment.make_true(head);
    } else if first_head.is_none() && rule.body.len() <= MAX_PROPAGATED_BODY {
        let would_fire = |open: Literal| rule.body_holds(|literal| literal == open || assignment.is_true(literal));
        let decisive = rule.body_literals().find(|&literal| assignment.value(literal).is_none() && would_fire(literal));
        if let Some(literal) = decisive {
            assignment.make_true(-literal);
        }
    }
    true
}

/// For each atom, whether some chain of rules could still derive it.
fn derivable_atoms(program: &Lowered, assignment: &Assignment, effort: &mut Effort) -> Option<Vec<bool>> {
    let mut derivable = vec![false; program.highest_atom as usize + 1];
    let mut has_grown = true;
    while has_grown {
        effort.spend(program.rules.len() + derivable.len() / ATOMS_PER_RULE)?;
        has_grown = false;
        for rule in &program.rules {
            let may_hold =
                |literal| if literal > 0 { derivable[literal as usize] } else { assignment.may_be_true(literal) };
            if !rule.body_holds(may_hold) {
                continue;
            }
            for &atom in &rule.head {
                if assignment.may_be_true(atom) && !derivable[atom as usize] {
                    derivable[atom as usize] = true;
                    has_grown = true;
                }
            }
        }
    }
    Some(derivable)
}
