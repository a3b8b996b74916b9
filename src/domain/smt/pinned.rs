//! Writes a check with a model asserted, so that another run can decide what our evaluator cannot.

use super::check::Check;
use super::evaluate::{Evaluator, Gaps};
use super::function::{Function, Symbols};
use super::logic;
use super::model::{self, UNSPECIFIED};
use super::script::{FITTED, Script};
use super::sexp::{Sexp, apply, atom};
use super::sort::Sort;
use super::value::Value;

/// The script's check with this index, in which each unknown has the model's value. An unknown whose value cannot be
/// written stays free, so an `unsat` refutes the model in any case. None if all stay free, since that would only repeat
/// the question.
pub(super) fn with_model(script: &Script, index: usize, model: &Symbols) -> Option<Script> {
    let check = &script.checks[index];
    let mut commands = script.commands_before_check(index);
    // They are asserted, since the model's values are no literals.
    commands.extend(check.assumptions.iter().map(|term| apply("assert", [term.clone()])));
    let logic = commands.iter().rfind(|command| command.head() == "set-logic");
    // The standard has no literal for an array, and solvers take theirs only where no logic forbids it.
    let takes_arrays = logic.is_none_or(|command| command.mentions(logic::ALL));
    let mut has_pinned_one = false;
    for (name, declared) in check.unknowns() {
        let Some(given) = model.get(name).filter(|given| given.defines(declared)) else { continue };
        if matches!(declared.result, Sort::Array(..)) && !takes_arrays {
            continue;
        }
        if declared.parameters.is_empty() {
            let Some(formula) = pin(name, given, check, model) else { continue };
            commands.push(apply("assert", [formula]));
            has_pinned_one = true;
        } else if given.body.as_ref().is_some_and(|body| stands_alone(body, check, model))
            && let Some(declaration) = commands.iter_mut().rfind(|command| declares(command, name))
            && let Some(definition) = model::definition(name, given)
        {
            *declaration = definition;
            has_pinned_one = true;
        }
    }
    commands.extend([apply("check-sat", []), apply(FITTED, [])]);
    has_pinned_one.then(|| Script::new(commands))
}

fn declares(command: &Sexp, name: &str) -> bool {
    command.head() == "declare-fun" && command.arguments().first().is_some_and(|own| own.word() == name)
}

/// A formula that gives the constant its value: as the standard writes it, or else as the solver has. A decimal that may
/// be rounded stands for the numbers around it.
fn pin(name: &str, constant: &Function, check: &Check, model: &Symbols) -> Option<Sexp> {
    let body = constant.body.as_ref()?;
    let sort = &constant.result;
    let value = |gaps: Gaps| Evaluator::new(&check.scope, model, gaps).printed_value(body, sort);
    let unsigned = if let ("-", [magnitude]) = (body.head(), body.arguments()) { magnitude } else { body };
    if model::may_be_rounded(unsigned.word()) {
        let Value::Number(printed) = value(Gaps::Guessed)? else { return None };
        let error = model::rounding_error();
        let least = sort.write(&(&printed - &error).into())?;
        return Some(apply("<=", [least, atom(name), sort.write(&(printed + error).into())?]));
    }
    let standard = value(Gaps::Undecided).and_then(|value| sort.write(&value));
    let value = standard.or_else(|| stands_alone(body, check, model).then(|| body.clone()))?;
    Some(apply("=", [atom(name), value]))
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
