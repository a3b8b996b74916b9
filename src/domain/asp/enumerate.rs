//! Our own enumeration. Propagation only prunes: every answer set that it reports has passed the definition.

use super::program::{Core, Literal, Plain};
use super::shown::Shown;
use super::stable::{Effort, is_answer_set};

/// By atom: true, false or open.
type Partial = Vec<Option<bool>>;

fn value(partial: &Partial, literal: Literal) -> Option<bool> {
    partial[literal.unsigned_abs() as usize].map(|value| value == (literal > 0))
}

fn reaches(rule: &Plain, counts: impl Fn(Literal) -> bool) -> bool {
    rule.body.iter().filter(|&&(literal, _)| counts(literal)).map(|&(_, weight)| weight).sum::<i64>() >= rule.bound
}

/// Sets what every answer set that extends `partial` has. False where there is none.
fn propagate(core: &Core, partial: &mut Partial, effort: &mut Effort) -> Option<bool> {
    loop {
        let before = partial.clone();
        // A rule must be satisfied: its last open head atom is true, or the last open literal of its body false.
        for rule in core.rules.iter().filter(|rule| !rule.is_choice) {
            let heads: Vec<Literal> =
                rule.head.iter().copied().filter(|&atom| value(partial, atom) != Some(false)).take(2).collect();
            let fires_with =
                |extra: Literal| reaches(rule, |literal| literal == extra || value(partial, literal) == Some(true));
            match heads[..] {
                [] if fires_with(0) => return Some(false),
                [] => {
                    let last = rule.body.iter().map(|&(literal, _)| literal).find(|&literal| {
                        rule.body.len() <= 64 && value(partial, literal).is_none() && fires_with(literal)
                    });
                    last.into_iter().for_each(|literal| partial[literal.unsigned_abs() as usize] = Some(literal < 0));
                }
                [only] if fires_with(0) => partial[only as usize] = Some(true),
                _ => {}
            }
        }
        // An atom that no chain of rules could derive is false.
        let mut possible = vec![false; partial.len()];
        loop {
            effort.spend(core.rules.len() + partial.len() / 8)?;
            let mut grew = false;
            for rule in &core.rules {
                if reaches(rule, |literal| {
                    if literal > 0 { possible[literal as usize] } else { value(partial, literal) != Some(false) }
                }) {
                    rule.head
                        .iter()
                        .filter(|&&atom| value(partial, atom) != Some(false))
                        .for_each(|&atom| grew |= !std::mem::replace(&mut possible[atom as usize], true));
                }
            }
            if !grew {
                break;
            }
        }
        if partial.iter_mut().zip(possible).any(|(value, possible)| !possible && value.replace(false) == Some(true)) {
            return Some(false);
        }
        if *partial == before {
            return Some(true);
        }
    }
}

/// What is plain about the atoms of an answer set that shows exactly `wanted`.
fn implied(core: &Core, wanted: Option<&Shown>) -> Partial {
    let mut start: Partial = vec![None; core.atoms as usize + 1];
    let Some(wanted) = wanted.map(Shown::symbols) else { return start };
    let mut ways = vec![Vec::new(); wanted.len()];
    for (symbol, condition) in &core.shows {
        match (wanted.binary_search(&symbol.as_str()), &condition[..]) {
            (Ok(at), _) => ways[at].push(condition),
            (Err(_), &[literal]) => start[literal.unsigned_abs() as usize] = Some(literal < 0),
            _ => {}
        }
    }
    for &literal in ways.iter().filter(|ways| ways.len() == 1).flat_map(|ways| ways[0]) {
        start[literal.unsigned_abs() as usize] = Some(literal > 0);
    }
    start
}

/// What the answer sets show, up to `most` of them, with repeats where they differ in hidden atoms
/// alone. With `wanted`, only those that show exactly that. None when the effort is spent.
pub(super) fn answer_sets(core: &Core, wanted: Option<&Shown>, most: usize, effort: &mut Effort) -> Option<Vec<Shown>> {
    effort.spend(core.shows.len())?;
    let start = implied(core, wanted);
    let (mut found, mut open) = (Vec::new(), vec![start]);
    while let Some(mut partial) = open.pop().filter(|_| found.len() < most) {
        if !propagate(core, &mut partial, effort)? {
            continue;
        }
        if let Some(atom) = partial.iter().position(Option::is_none) {
            open.extend([true, false].map(|value| {
                partial[atom] = Some(value);
                partial.clone()
            }));
        } else if is_answer_set(core, &partial.iter().map(|&value| value == Some(true)).collect::<Vec<_>>(), effort)? {
            let holding = core
                .shows
                .iter()
                .filter(|(_, condition)| condition.iter().all(|&literal| value(&partial, literal) == Some(true)));
            found.extend(
                Some(holding.map(|(symbol, _)| symbol.as_str()).collect())
                    .filter(|shown| wanted.is_none_or(|wanted| wanted == shown)),
            );
        }
    }
    Some(found)
}
