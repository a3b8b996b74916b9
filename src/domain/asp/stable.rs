//! The definition of an answer set: a model of the program that is a minimal model of its own reduct.

use super::lowered::{Lowered, PlainRule};
use super::program::Literal;

/// Counts down the rules that may still be looked at. A function that takes one gives `None` when it is spent.
pub(super) struct Effort(usize);

impl Effort {
    pub fn new(rules: usize) -> Effort {
        Effort(rules)
    }

    /// Even a pass over no rules costs something, so that every loop ends.
    pub fn spend(&mut self, rules: usize) -> Option<()> {
        self.0 = self.0.checked_sub(rules + 1)?;
        Some(())
    }
}

/// `model` is indexed by atom.
pub(super) fn is_answer_set(program: &Lowered, model: &[bool], effort: &mut Effort) -> Option<bool> {
    let is_satisfied = |rule: &PlainRule| {
        rule.is_choice || !fires(rule, model, model) || rule.head.iter().any(|&atom| model[atom as usize])
    };
    if !program.rules.iter().all(is_satisfied) {
        return Some(false);
    }
    // The reduct's bodies are monotone, so each of its models within `model` holds one of these closures.
    let mut open = vec![vec![false; model.len()]];
    while let Some(mut derived) = open.pop() {
        match close(program, model, &mut derived, effort)? {
            Closure::Model if derived == model => {}
            Closure::Model => return Some(false),
            Closure::NeedsOneOf(atoms) => {
                for atom in atoms {
                    let mut branch = derived.clone();
                    branch[atom as usize] = true;
                    open.push(branch);
                }
            }
        }
    }
    Some(true)
}

/// What the derived atoms are, once no rule forces another.
enum Closure {
    /// A model of the reduct.
    Model,
    /// A disjunction fires, and none of these atoms of its head is derived yet.
    NeedsOneOf(Vec<Literal>),
}

/// Adds to `derived` each atom of `model` that the reduct forces.
fn close(program: &Lowered, model: &[bool], derived: &mut [bool], effort: &mut Effort) -> Option<Closure> {
    loop {
        effort.spend(program.rules.len())?;
        let mut has_grown = false;
        let mut closure = Closure::Model;
        for rule in &program.rules {
            let true_heads = || rule.head.iter().copied().filter(|&atom| model[atom as usize]);
            let is_derived = |atom: Literal| derived[atom as usize];
            let is_met = if rule.is_choice { true_heads().all(is_derived) } else { true_heads().any(is_derived) };
            if is_met || !fires(rule, model, derived) {
                continue;
            }
            if rule.is_choice || true_heads().count() == 1 {
                for atom in true_heads() {
                    derived[atom as usize] = true;
                }
                has_grown = true;
            } else if matches!(closure, Closure::Model) {
                closure = Closure::NeedsOneOf(true_heads().collect());
            }
        }
        if !has_grown {
            return Some(closure);
        }
    }
}

/// Whether the body holds in the reduct by `model`, given the atoms in `derived`: `not` looks at the model alone.
fn fires(rule: &PlainRule, model: &[bool], derived: &[bool]) -> bool {
    rule.body_holds(|literal| if literal > 0 { derived[literal as usize] } else { !model[-literal as usize] })
}
