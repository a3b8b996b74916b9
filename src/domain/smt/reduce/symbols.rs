//! The passes that change a symbol or a sort throughout the script.

use std::collections::BTreeSet;

use super::{Reduction, would_grow};
use crate::domain::smt::function::Function;
use crate::domain::smt::scope::Scope;
use crate::domain::smt::script::introduced;
use crate::domain::smt::sexp::{Sexp, apply, atom};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::theory::{self, Bits};
use crate::domain::smt::value::Value;

/// Puts in the place of a symbol its definition, what it is asserted to equal, or a simple value.
pub(super) fn inline_symbols(reduction: &mut Reduction) {
    for at in (0..reduction.commands.len()).rev() {
        let Some(command) = reduction.commands.get(at).cloned() else { continue };
        for (symbol, meaning) in meanings(&command, reduction) {
            if meaning.body.as_ref().is_some_and(|body| would_grow(&reduction.commands, symbol, body)) {
                continue;
            }
            let others =
                reduction.commands.iter().filter(|other| **other != command && introduced(other) != Some(symbol));
            let candidate = others.map(|other| inlined(other, symbol, &meaning)).collect();
            if reduction.attempt(candidate) {
                break;
            }
        }
    }
}

/// The symbols for which this command suggests a definition, each with that.
fn meanings<'a>(command: &'a Sexp, reduction: &Reduction) -> Vec<(&'a str, Function)> {
    if let Some((name, function)) = Function::read(command, &Scope::default()) {
        if function.body.is_some() {
            return vec![(name, function)];
        }
        // The standard has no literal for an array.
        let values = if matches!(function.result, Sort::Array(..)) { Vec::new() } else { function.result.simplest() };
        let bodies = values.iter().filter_map(|value| function.result.write(value));
        return bodies.map(|body| (name, Function { body: Some(body), ..function.clone() })).collect();
    }
    let ("assert", [formula]) = (command.head(), command.arguments()) else { return Vec::new() };
    let pairs = match (formula.head(), formula.arguments()) {
        ("=", [left, right]) => vec![(left, right.clone()), (right, left.clone())],
        ("not", [symbol]) => vec![(symbol, atom(false))],
        _ => vec![(formula, atom(true))],
    };
    let of_symbols = pairs.into_iter().filter(|(symbol, _)| reduction.validity.is_symbol(symbol.word()));
    // The sort of a constant plays no part in inlining it.
    of_symbols
        .map(|(symbol, body)| {
            (symbol.word(), Function { parameters: Vec::new(), result: Sort::Bool, body: Some(body) })
        })
        .collect()
}

fn inlined(part: &Sexp, symbol: &str, meaning: &Function) -> Sexp {
    let body = meaning.body.as_ref().expect("a meaning has a body");
    part.rewritten(&|term| {
        if meaning.parameters.is_empty() {
            return (term.word() == symbol).then(|| body.clone());
        }
        if term.head() != symbol || term.arguments().len() != meaning.parameters.len() {
            return None;
        }
        // Calls within the arguments stay, so the script cannot grow exponentially. It is then refused as invalid.
        let argument = |word: &Sexp| {
            let position = meaning.parameters.iter().position(|(name, _)| !name.is_empty() && name == word.word())?;
            Some(term.arguments()[position].clone())
        };
        Some(body.rewritten(&argument))
    })
}

/// Puts an earlier constant of the same sort in the place of a later one.
pub(super) fn merge_symbols(reduction: &mut Reduction) {
    for at in (0..reduction.commands.len()).rev() {
        let Some(later) = reduction.commands.get(at).filter(|command| command.head().starts_with("declare-")) else {
            continue;
        };
        let is_alike = |earlier: &&Sexp| {
            earlier.head() == later.head() && earlier.arguments().get(1..) == later.arguments().get(1..)
        };
        let (Some(from), Some(to)) =
            (introduced(later), reduction.commands[..at].iter().find(is_alike).and_then(introduced))
        else {
            continue;
        };
        let rename = |part: &Sexp| (!from.is_empty() && part.word() == from).then(|| atom(to));
        let others = reduction.commands.iter().filter(|other| *other != later);
        let candidate = others.map(|other| other.rewritten(&rename)).collect();
        reduction.attempt(candidate);
    }
}

/// Gives all sorts and literals of one width a smaller one. That is valid where no operator relates it to another.
pub(super) fn narrow_widths(reduction: &mut Reduction) {
    for from in widths(&reduction.commands).into_iter().rev() {
        for to in [1, 2, 4, 8, from / 2] {
            if !(1..from).contains(&to) {
                continue;
            }
            let narrow = |part: &Sexp| narrowed(part, from, to);
            let candidate = reduction.commands.iter().map(|command| command.rewritten(&narrow)).collect();
            if reduction.attempt(candidate) {
                break;
            }
        }
    }
}

/// Those of the script's bit-vector sorts.
fn widths(commands: &[Sexp]) -> BTreeSet<u32> {
    let words: Vec<&str> = commands.iter().flat_map(Sexp::words).collect();
    words.windows(2).filter(|pair| pair[0] == "BitVec").filter_map(|pair| pair[1].parse().ok()).collect()
}

/// None unless the part is a sort or a literal of the width `from`.
fn narrowed(part: &Sexp, from: u32, to: u32) -> Option<Sexp> {
    if *part == apply("_", [atom("BitVec"), atom(from)]) {
        return Some(Sort::Bits(to).written());
    }
    match theory::read_literal(part)? {
        (_, Value::Bits(bits)) if bits.width == from => Sort::Bits(to).write(&Bits::value(to, bits.number)?),
        _ => None,
    }
}
