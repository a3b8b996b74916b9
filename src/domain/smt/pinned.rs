//! Writes a check with a model asserted, so that another run can decide what our evaluator cannot.

use super::check::Check;
use super::evaluate::{Evaluator, Gaps};
use super::function::{Function, Symbols};
use super::logic;
use super::model::{self, UNSPECIFIED};
use super::script::{FITTED, Script};
use super::sexp::{Sexp, apply, atom};
use super::sort::Sort;

/// The script's check with this index, in which each unknown has the model's value. An unknown whose value cannot be
/// written stays free, so an `unsat` refutes the model in any case.
pub(super) fn with_model(script: &Script, index: usize, model: &Symbols) -> Script {
    let check = &script.checks[index];
    let mut commands = script.commands_before_check(index);
    // They are asserted, since the model's values are no literals.
    commands.extend(check.assumptions.iter().map(|term| apply("assert", [term.clone()])));
    let logic = commands.iter().rfind(|command| command.head() == "set-logic");
    // The standard has no literal for an array, and solvers take theirs only where no logic forbids it.
    let takes_arrays = logic.is_none_or(|command| command.mentions(logic::ALL));
    for (name, declared) in check.unknowns() {
        if matches!(declared.result, Sort::Array(..)) && !takes_arrays {
            continue;
        }
        let Some(given) = model.get(name).filter(|given| given.defines(declared)) else { continue };
        if declared.parameters.is_empty() {
            let equality = value_of(given, check, model).map(|value| apply("=", [atom(name), value]));
            commands.extend(equality.map(|equality| apply("assert", [equality])));
        } else if given.body.as_ref().is_some_and(|body| stands_alone(body, check, model))
            && let Some(declaration) = commands.iter_mut().rfind(|command| declares(command, name))
            && let Some(definition) = model::definition(name, given)
        {
            *declaration = definition;
        }
    }
    commands.extend([apply("check-sat", []), apply(FITTED, [])]);
    Script::new(commands)
}

fn declares(command: &Sexp, name: &str) -> bool {
    command.head() == "declare-fun" && command.arguments().first().is_some_and(|own| own.word() == name)
}

/// As the standard writes it, or else as the solver has.
fn value_of(constant: &Function, check: &Check, model: &Symbols) -> Option<Sexp> {
    let body = constant.body.as_ref()?;
    let value = Evaluator::new(&check.scope, model, Gaps::Undecided).printed_value(body, &constant.result);
    let standard = value.and_then(|value| constant.result.write(&value));
    standard.or_else(|| stands_alone(body, check, model).then(|| body.clone()))
}

/// Whether a solver's text means the same outside its model.
fn stands_alone(body: &Sexp, check: &Check, model: &Symbols) -> bool {
    let needs_model = |word: &str| {
        let is_symbol = model.contains_key(word) || check.scope.symbols.contains_key(word);
        word == UNSPECIFIED || model::is_abstract(word) || model::may_be_rounded(word) || is_symbol
    };
    // The polynomial of an algebraic number has a variable of its own.
    body.head() == "root-obj" || !body.words().into_iter().any(needs_model)
}
