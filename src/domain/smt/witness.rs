//! Models that refute an `unsat`, wherever they come from. Each is verified by our evaluator before use.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use rand::SeedableRng;

use super::evaluate::{Function, Symbols};
use super::script::{Check, TINY_BITS};
use super::value::Value;
use crate::Random;
use crate::model::Status;

const MAX_MODELS: usize = 40;
const GUESSES: usize = 12;

#[derive(Clone)]
pub(super) enum Search {
    Model(Arc<Symbols>),
    /// Every assignment has been tried.
    Impossible,
    Nothing,
}

/// What all runs on one script have shown.
#[derive(Default)]
pub(super) struct Knowledge {
    /// Each satisfies some check of this script, or of the one that it was reduced from.
    models: Mutex<Vec<Arc<Symbols>>>,
    /// By check.
    searches: Mutex<HashMap<usize, Search>>,
    /// What the default configuration and the voters say to each check.
    pub others: OnceLock<Vec<(String, Vec<Status>)>>,
    /// The checks and cores that have been tried on their own and held.
    pub good_cores: Mutex<Vec<(usize, String)>>,
}

impl Knowledge {
    /// For a smaller script, which the same models may well satisfy.
    pub fn handed_down(&self) -> Knowledge {
        Knowledge { models: Mutex::new(self.models.lock().expect("not poisoned").clone()), ..Knowledge::default() }
    }

    /// Takes a verified model of a check. True if that check had none.
    pub fn add(&self, check: usize, model: Symbols) -> bool {
        let (mut searches, model) = (self.searches.lock().expect("not poisoned"), Arc::new(model));
        let is_new = !matches!(searches.get(&check), Some(Search::Model(_)));
        if is_new {
            searches.insert(check, Search::Model(model.clone()));
            let mut models = self.models.lock().expect("not poisoned");
            models.insert(0, model);
            models.truncate(MAX_MODELS);
        }
        is_new
    }

    /// Among the known models.
    pub fn recall(&self, check: &Check) -> Option<Arc<Symbols>> {
        let models = self.models.lock().expect("not poisoned").clone();
        models.into_iter().find(|model| check.holds_in(model))
    }

    /// Among the known models, then by enumeration of a tiny problem or a few guesses at a larger one.
    pub fn search(&self, index: usize, check: &Check) -> Search {
        if let Some(done) = self.searches.lock().expect("not poisoned").get(&index) {
            return done.clone();
        }
        let constants = || check.unknowns().filter(|(_, function)| function.parameters.is_empty());
        let model = |value: &mut dyn FnMut(&Function) -> Value| -> Symbols {
            constants()
                .map(|(name, function)| {
                    (
                        name.clone(),
                        Arc::new(Function { body: Some(value(function).written()), ..Function::clone(function) }),
                    )
                })
                .collect()
        };
        let (tiny, rng) =
            (check.unknown_bits().filter(|&bits| bits <= TINY_BITS), &mut Random::seed_from_u64(index as u64));
        let mut all_evaluated = true;
        let mut candidates = (0..tiny.map_or(GUESSES as u32, |bits| 1 << bits)).map(|mut number| {
            model(&mut |function| match tiny.and(function.result.width()) {
                Some(width) => {
                    let value = function.result.value(number.into());
                    number >>= width;
                    value
                }
                None => function.result.draw(rng),
            })
        });
        let mut holds = |model: &Symbols| {
            let falsified = check.falsified(model);
            all_evaluated &= falsified.is_some();
            matches!(falsified, Some((None, _)))
        };
        let found = self.recall(check).or_else(|| candidates.find(|model| holds(model)).map(Arc::new));
        let search = found
            .map_or(if tiny.is_some() && all_evaluated { Search::Impossible } else { Search::Nothing }, Search::Model);
        self.searches.lock().expect("not poisoned").entry(index).or_insert(search).clone()
    }
}

/// The values of the check's unknowns, as SMT-LIB definitions.
pub(super) fn spelt(check: &Check, model: &Symbols) -> String {
    let helpers = model.keys().filter(|name| !check.symbols.contains_key(*name) && name.contains('!'));
    let definition = |name: &String| {
        let function = model.get(name).or(check.symbols.get(name))?;
        let parameters: Vec<String> = function
            .parameters
            .iter()
            .enumerate()
            .map(|(at, (name, sort))| {
                format!("({} {})", if name.is_empty() { format!("x{at}") } else { name.clone() }, sort.written())
            })
            .collect();
        let body = function.body.clone().unwrap_or_else(|| function.result.value(0u8.into()).written());
        Some(format!("(define-fun {name} ({}) {} {body})", parameters.join(" "), function.result.written()))
    };
    Some(helpers.chain(check.unknowns().map(|(name, _)| name)).filter_map(definition).collect::<Vec<_>>().join("\n"))
        .filter(|text| !text.is_empty())
        .unwrap_or_else(|| "(there is no unknown)".into())
}
