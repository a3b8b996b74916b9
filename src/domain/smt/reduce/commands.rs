//! The passes that work on whole commands.

use super::Reduction;
use super::validity::is_implied;
use crate::domain::smt::script::{MAX_LEVELS, is_about_models, is_check, is_query, level_count};
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::shrink::shorter_sublist;

/// Delta debugging on the commands. Declarations go with their last use, which costs no run.
pub(super) fn remove_commands(reduction: &mut Reduction) {
    keep_one_check(reduction);
    let without_unused = reduction.validity.completed(&reduction.commands, &removable(&reduction.commands));
    let unused_can_go = without_unused == reduction.commands || reduction.attempt(without_unused);
    let Reduction { commands, validity, oracle, .. } = reduction;
    // A script without a check asks nothing, so it is only tried on its own, at the end.
    let draft_with_check =
        |candidate: Vec<Sexp>| if candidate.iter().any(is_check) { validity.draft(&candidate) } else { None };
    if unused_can_go {
        let kept =
            shorter_sublist(removable(commands), |kept| draft_with_check(validity.completed(commands, kept)), *oracle);
        *commands = validity.completed(commands, &kept);
    } else {
        // The failure needs a declaration that nothing uses, so declarations are tried like all other commands.
        let kept = shorter_sublist(commands.clone(), |kept| draft_with_check(validity.mended(kept)), *oracle);
        *commands = validity.mended(&kept);
    }
    let without_checks: Vec<Sexp> = commands.iter().filter(|command| !is_check(command)).cloned().collect();
    let without_checks = validity.mended(&without_checks);
    if reduction.attempt(without_checks) {
        let Reduction { commands, validity, oracle, .. } = reduction;
        let kept = shorter_sublist(commands.clone(), |kept| validity.draft(&validity.mended(kept)), *oracle);
        *commands = validity.mended(&kept);
    }
}

/// The positions of the commands that do not follow from others. Models are asked for in any case.
fn removable(commands: &[Sexp]) -> Vec<usize> {
    (0..commands.len()).filter(|&at| !is_implied(&commands[at]) && !is_about_models(&commands[at])).collect()
}

/// Cuts off what follows the first check that fails, which bisection finds. Then tries that check alone, with what is
/// in scope there: most failures need no more.
fn keep_one_check(reduction: &mut Reduction) {
    let mut passing = 0;
    loop {
        let checks: Vec<usize> =
            (0..reduction.commands.len()).filter(|&at| is_check(&reduction.commands[at])).collect();
        if passing + 1 >= checks.len() || reduction.oracle.is_spent() {
            break;
        }
        let count = passing.midpoint(checks.len());
        let after_check = checks[count - 1] + 1;
        let queries = reduction.commands[after_check..].iter().take_while(|command| is_query(command)).count();
        if !reduction.attempt(reduction.commands[..after_check + queries].into()) {
            passing = count;
        }
    }
    if let Some(alone) = last_check_alone(&reduction.commands) {
        reduction.attempt(alone);
    }
}

/// Without earlier checks, and without pushes and what pops and resets have taken back.
fn last_check_alone(commands: &[Sexp]) -> Option<Vec<Sexp>> {
    let last = commands.iter().rposition(is_check)?;
    let mut kept: Vec<Sexp> = Vec::new();
    let mut lengths_at_pushes = Vec::new();
    for command in commands[..last].iter().filter(|command| !is_check(command) && !is_query(command)) {
        let levels = level_count(command).unwrap_or(0).min(MAX_LEVELS);
        match command.head() {
            "push" => lengths_at_pushes.extend(std::iter::repeat_n(kept.len(), levels)),
            "pop" => {
                let closed = lengths_at_pushes.split_off(lengths_at_pushes.len().checked_sub(levels)?);
                kept.truncate(closed.first().copied().unwrap_or(kept.len()));
            }
            "reset" | "reset-assertions" => {
                kept.retain(|earlier| command.head() != "reset" && earlier.head().starts_with("set-"));
                lengths_at_pushes.clear();
            }
            _ => kept.push(command.clone()),
        }
    }
    kept.extend_from_slice(&commands[last..]);
    Some(kept)
}

/// Asserts the assumptions of a check, or drops them, and pushes one level in place of several.
pub(super) fn simplify_checks(reduction: &mut Reduction) {
    for at in (0..reduction.commands.len()).rev() {
        let Some(command) = reduction.commands.get(at).cloned() else { continue };
        let in_its_place = |reduction: &Reduction, new: Vec<Sexp>| {
            reduction.validity.mended(&[&reduction.commands[..at], &new, &reduction.commands[at + 1..]].concat())
        };
        match (command.head(), command.arguments()) {
            ("check-sat-assuming", [assumptions]) => {
                let plain = apply("check-sat", []);
                let asserted =
                    assumptions.items().iter().map(|term| apply("assert", [term.clone()])).chain([plain.clone()]);
                if !reduction.attempt(in_its_place(reduction, vec![plain])) {
                    // It has more nodes, but the assumptions are gone for good.
                    let candidate = in_its_place(reduction, asserted.collect());
                    let draft = reduction.validity.draft(&candidate);
                    reduction.attempt_draft(candidate, draft);
                }
            }
            (head @ ("push" | "pop"), [levels]) if levels.word() != "1" => {
                let candidate = in_its_place(reduction, vec![apply(head, [atom(1)])]);
                let draft = reduction.validity.draft(&candidate);
                reduction.attempt_draft(candidate, draft);
            }
            _ => {}
        }
    }
}
