//! Models that refute an `unsat`, wherever they come from. Each is verified by our evaluator before use.

use std::collections::HashMap;
use std::sync::Arc;

use rand::SeedableRng;

use super::blast;
use super::evaluate::{Function, Symbols};
use super::others::Others;
use super::script::{Check, Evaluation, TINY_BITS};
use super::sexp::Sexp;
use super::value::{Sort, Value};
use crate::Random;
use crate::locked::Locked;
use crate::model::Evidence;

/// The most models that are kept for one script. Each is tried on every check that lacks one.
const MAX_MODELS: usize = 40;
/// How many random assignments are tried on a check that is too large to enumerate.
const GUESSES: usize = 12;

/// The result of looking for a model of one check.
#[derive(Clone)]
pub(super) enum Search {
    Model(Arc<Symbols>),
    /// Every assignment has been tried.
    Impossible,
    /// The embedded reference solver says that there is none.
    Refuted,
    /// None was found, but there may be one.
    Nothing,
}

/// What all runs on one script have shown.
#[derive(Default)]
pub(super) struct Knowledge {
    /// Each satisfies some check of this script, or of the one that it was reduced from.
    models: Locked<Vec<Arc<Symbols>>>,
    /// By check.
    searches: Locked<HashMap<usize, Search>>,
    others: Others,
    /// By check, the unsat assumptions that have been tried on their own and have shown no model.
    cores: Locked<HashMap<(usize, Sexp), Evidence>>,
}

impl Knowledge {
    /// For a smaller script, which the same models may well satisfy.
    pub fn for_smaller_script(&self) -> Knowledge {
        Knowledge { models: Locked::new(self.known_models()), ..Knowledge::default() }
    }

    /// Takes a verified model of a check. True if that check had none.
    pub fn add(&self, check: usize, model: Symbols) -> bool {
        self.searches.with(|searches| {
            if matches!(searches.get(&check), Some(Search::Model(_))) {
                return false;
            }
            let model = Arc::new(model);
            searches.insert(check, Search::Model(model.clone()));
            self.models.with(|models| {
                models.insert(0, model);
                models.truncate(MAX_MODELS);
            });
            true
        })
    }

    /// The latest first.
    fn known_models(&self) -> Vec<Arc<Symbols>> {
        self.models.with(|models| models.clone())
    }

    pub fn others(&self) -> &Others {
        &self.others
    }

    pub fn evidence_for_core(&self, check: usize, core: &Sexp) -> Option<Evidence> {
        self.cores.with(|cores| cores.get(&(check, core.clone())).copied())
    }

    pub fn add_core(&self, check: usize, core: Sexp, evidence: Evidence) {
        self.cores.with(|cores| cores.insert((check, core), evidence));
    }

    /// Among the known models.
    fn recall(&self, check: &Check) -> Option<Arc<Symbols>> {
        self.known_models().into_iter().find(|model| check.holds_in(model))
    }

    /// Looks for a model of the script's check with this index, once.
    pub fn search(&self, index: usize, check: &Check, conflicts: u64) -> Search {
        if let Some(done) = self.searches.with(|searches| searches.get(&index).cloned()) {
            return done;
        }
        let search = self.search_anew(check, index as u64, conflicts);
        self.searches.with(|searches| searches.entry(index).or_insert(search).clone())
    }

    /// Among the known models, then by enumeration of a tiny problem. A larger one gets a few guesses, and then the
    /// reference solver for this many conflicts.
    pub fn search_anew(&self, check: &Check, seed: u64, conflicts: u64) -> Search {
        let quick = match (self.recall(check), check.unknown_bits()) {
            (Some(model), _) => Search::Model(model),
            (None, Some(bits)) if bits <= TINY_BITS => enumerate(check, bits),
            (None, _) => guess(check, &mut Random::seed_from_u64(seed)),
        };
        if matches!(quick, Search::Nothing) { blast::solve(check, conflicts) } else { quick }
    }
}

/// Tries every assignment to unknowns that have this many bits together.
fn enumerate(check: &Check, bits: u32) -> Search {
    let mut has_evaluated_all = true;
    for number in 0..1u32 << bits {
        // Each unknown takes the lowest bits that are left.
        let mut rest = number;
        let model = assignment(check, |sort| {
            let value = sort.value(rest.into());
            rest >>= sort.width().unwrap_or(0);
            value
        });
        match check.evaluate(&model) {
            Evaluation::Holds => return Search::Model(Arc::new(model)),
            Evaluation::Falsifies { .. } => {}
            Evaluation::Undecided => has_evaluated_all = false,
        }
    }
    if has_evaluated_all { Search::Impossible } else { Search::Nothing }
}

fn guess(check: &Check, rng: &mut Random) -> Search {
    for _ in 0..GUESSES {
        let model = assignment(check, |sort| sort.draw(rng));
        if check.holds_in(&model) {
            return Search::Model(Arc::new(model));
        }
    }
    Search::Nothing
}

/// Gives each unknown without parameters the next value.
fn assignment(check: &Check, mut next_value: impl FnMut(&Sort) -> Value) -> Symbols {
    let mut model = Symbols::new();
    for (name, function) in check.unknowns().filter(|(_, function)| function.parameters.is_empty()) {
        let body = Some(next_value(&function.result).written());
        model.insert(name.clone(), Arc::new(Function { body, ..Function::clone(function) }));
    }
    model
}

/// The values of the check's unknowns, as SMT-LIB definitions.
pub(super) fn spelt(check: &Check, model: &Symbols) -> String {
    // A solver's own functions, such as `k!0`, which the values of arrays may refer to.
    let auxiliary = model.keys().filter(|name| !check.symbols.contains_key(*name) && name.contains('!'));
    let mut definitions = Vec::new();
    for name in auxiliary.chain(check.unknowns().map(|(name, _)| name)) {
        if let Some(function) = model.get(name).or(check.symbols.get(name)) {
            definitions.push(definition(name, function));
        }
    }
    if definitions.is_empty() { "(there is no unknown)".into() } else { definitions.join("\n") }
}

fn definition(name: &str, function: &Function) -> String {
    let parameter = |(at, (name, sort)): (usize, &(String, Sort))| match name.as_str() {
        "" => format!("(x{at} {})", sort.written()),
        name => format!("({name} {})", sort.written()),
    };
    let parameters: Vec<String> = function.parameters.iter().enumerate().map(parameter).collect();
    let body = function.complete_body();
    format!("(define-fun {name} ({}) {} {body})", parameters.join(" "), function.result.written())
}
