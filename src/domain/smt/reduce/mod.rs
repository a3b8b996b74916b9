//! Reduces a script. A candidate that is not a valid script is never run.
//!
//! Each round removes commands and then makes the [`TERM_PASSES`], until a round changes nothing. The
//! [`FINAL_PASSES`] then only shorten the text.

mod commands;
mod symbols;
mod terms;
mod validity;
mod wording;

use std::collections::HashSet;

use xxhash_rust::xxh3::xxh3_64;

use super::Smt;
use super::knowledge::Knowledge;
use super::script::{stated_status, written};
use super::sexp::{self, Sexp};
use crate::domain::{Reducer, plain};
use crate::model::{Draft, Instance};
use crate::shrink::{Oracle, each_without_one};
use validity::Validity;

type Pass = fn(&mut Reduction);

const TERM_PASSES: [Pass; 5] = [
    commands::simplify_checks,
    terms::simplify_terms,
    symbols::inline_symbols,
    symbols::merge_symbols,
    symbols::narrow_widths,
];
const FINAL_PASSES: [Pass; 5] = [
    wording::join_assertions,
    wording::shorten_names,
    wording::reuse_symbols,
    wording::drop_models,
    wording::drop_logic,
];

fn reduce(mut commands: Vec<Sexp>, knowledge: &Knowledge, oracle: &mut dyn Oracle) {
    // What the script says of its own answer does not hold for a smaller one.
    commands.retain(|command| stated_status(command).is_none());
    let validity = Validity::of(&commands, knowledge);
    let mut reduction = Reduction { commands, validity, oracle, refused: HashSet::new() };
    while !reduction.oracle.is_spent() {
        commands::remove_commands(&mut reduction);
        let before = reduction.commands.clone();
        for pass in TERM_PASSES {
            pass(&mut reduction);
        }
        if reduction.commands == before {
            break;
        }
    }
    for pass in FINAL_PASSES {
        pass(&mut reduction);
    }
}

impl Reducer for Smt {
    fn reduce(&self, instance: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        match sexp::parse(&String::from_utf8_lossy(text)) {
            Ok(commands) => reduce(commands, instance.facts(), oracle),
            Err(_) => plain::remove_lines(text, oracle),
        }
    }

    /// Only assertions are left out.
    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let commands = sexp::parse(&String::from_utf8_lossy(text)).unwrap_or_default();
        let assertions = |commands: &[Sexp]| commands.iter().filter(|command| command.head() == "assert").count();
        let all = assertions(&commands);
        let shorter = each_without_one(commands).filter(move |fewer| assertions(fewer) < all);
        Box::new(shorter.map(|fewer| written(&fewer)))
    }
}

struct Reduction<'a> {
    /// The smallest script so far that still fails.
    commands: Vec<Sexp>,
    validity: Validity<'a>,
    oracle: &'a mut dyn Oracle,
    /// The hashes of the candidates that have not failed.
    refused: HashSet<u64>,
}

impl Reduction<'_> {
    /// Moves to the candidate if it is smaller, valid, and still fails.
    fn attempt(&mut self, candidate: Vec<Sexp>) -> bool {
        if self.oracle.is_spent() || Size::of(&candidate) >= Size::of(&self.commands) {
            return false;
        }
        let draft = self.validity.draft(&candidate);
        self.attempt_draft(candidate, draft)
    }

    fn attempt_draft(&mut self, candidate: Vec<Sexp>, draft: Option<Draft>) -> bool {
        let Some(draft) = draft else { return false };
        let key = xxh3_64(&draft.text);
        if self.oracle.is_spent() || self.refused.contains(&key) {
            return false;
        }
        if !self.oracle.accepts(draft) {
            self.refused.insert(key);
            return false;
        }
        self.commands = candidate;
        true
    }
}

/// What every accepted step lowers, so that reduction ends. The fields are compared in their order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    /// Outside declarations, so that a fresh variable counts as smaller than the term that it replaces.
    nodes: usize,
    declarations: usize,
    bytes: usize,
}

impl Size {
    fn of(commands: &[Sexp]) -> Size {
        let (declarations, others): (Vec<&Sexp>, Vec<&Sexp>) =
            commands.iter().partition(|command| command.head().starts_with("declare-"));
        Size {
            nodes: others.into_iter().map(nodes).sum(),
            declarations: declarations.len(),
            bytes: written(commands).text.len(),
        }
    }
}

/// A literal such as `(_ bv1 32)` counts as one, like a symbol.
fn nodes(part: &Sexp) -> usize {
    if part.head() == "_" { 1 } else { 1 + part.items().iter().map(nodes).sum::<usize>() }
}

/// Whether putting the body in each place of the name surely makes the parts larger. Such a candidate is not built,
/// since it can have the square of their size.
fn would_grow(parts: &[Sexp], name: &str, body: &Sexp) -> bool {
    let uses = parts.iter().flat_map(Sexp::words).filter(|word| *word == name).count();
    (nodes(body) - 1).saturating_mul(uses) > parts.iter().map(nodes).sum::<usize>() + nodes(body)
}
