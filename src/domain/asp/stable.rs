//! The definition of an answer set: a model of the program that is a minimal model of its own reduct.

use super::program::{Core, Literal, Plain};

/// Counts down the rules that may still be looked at.
pub(super) struct Effort(pub usize);

impl Effort {
    pub fn spend(&mut self, rules: usize) -> Option<()> {
        self.0 = self.0.checked_sub(rules + 1)?;
        Some(())
    }
}

/// Whether the body holds in the reduct by `model`, given the atoms in `derived`: `not` looks at the model alone.
fn fires(rule: &Plain, model: &[bool], derived: &[bool]) -> bool {
    let holds = |literal: Literal| if literal > 0 { derived[literal as usize] } else { !model[-literal as usize] };
    rule.body.iter().filter(|&&(literal, _)| holds(literal)).map(|&(_, weight)| weight).sum::<i64>() >= rule.bound
}

/// `model` is indexed by atom. None when the effort is spent.
pub(super) fn is_answer_set(core: &Core, model: &[bool], effort: &mut Effort) -> Option<bool> {
    let is_satisfied = |rule: &Plain| {
        rule.is_choice || !fires(rule, model, model) || rule.head.iter().any(|&atom| model[atom as usize])
    };
    if !core.rules.iter().all(is_satisfied) {
        return Some(false);
    }
    // The reduct's bodies are monotone, so each of its models within `model` holds one of these closures.
    let mut open = vec![vec![false; model.len()]];
    while let Some(mut derived) = open.pop() {
        let mut undecided: Option<Vec<Literal>>;
        loop {
            effort.spend(core.rules.len())?;
            let mut grew = false;
            undecided = None;
            for rule in &core.rules {
                let true_heads = || rule.head.iter().copied().filter(|&atom| model[atom as usize]);
                let is_met = if rule.is_choice {
                    true_heads().all(|atom| derived[atom as usize])
                } else {
                    true_heads().any(|atom| derived[atom as usize])
                };
                if is_met || !fires(rule, model, &derived) {
                } else if rule.is_choice || true_heads().count() == 1 {
                    true_heads().for_each(|atom| derived[atom as usize] = true);
                    grew = true;
                } else {
                    undecided.get_or_insert_with(|| true_heads().collect());
                }
            }
            if !grew {
                break;
            }
        }
        match undecided {
            None if derived != model => return Some(false),
            None => {}
            Some(atoms) => open.extend(atoms.into_iter().map(|atom| {
                let mut more = derived.clone();
                more[atom as usize] = true;
                more
            })),
        }
    }
    Some(true)
}
