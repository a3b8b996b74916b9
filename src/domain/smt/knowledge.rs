//! What all runs on one script have shown. Each model in it has been verified by our evaluator.

use std::collections::HashMap;
use std::sync::Arc;

use super::check::Check;
use super::claims::Claims;
use super::function::Symbols;
use super::others::Others;
use super::search::{self, Search};
use super::sexp::Sexp;
use crate::Kind;
use crate::locked::Locked;
use crate::model::{Evidence, Failure};
use crate::space::Named;

/// The most models that are kept for one script. Each is tried on every check that lacks one.
const MAX_MODELS: usize = 40;
/// The most that are kept of those that have refuted an `unsat`.
const MAX_WITNESSES: usize = 8;

#[derive(Default)]
pub(super) struct Knowledge {
    /// Each satisfies some check of this script. The latest is first.
    models: Locked<Vec<Arc<Symbols>>>,
    /// Shared with the scripts that are reduced from this one.
    refutations: Arc<Locked<Refutations>>,
    /// This script is reduced from one on which these kinds of failure had a witness.
    witnessed_before: Vec<Kind>,
    /// By check.
    searches: Locked<HashMap<usize, Search>>,
    pub claims: Claims,
    pub others: Others,
    /// By check, the unsat assumptions and cores that have been tried on their own and have shown no model.
    cores: Locked<HashMap<(usize, Sexp), Evidence>>,
}

/// What has shown an answer to be wrong, and may well do so on a smaller script.
#[derive(Default)]
struct Refutations {
    /// The latest is first.
    witnesses: Vec<Arc<Symbols>>,
    /// The changes of a configuration that gave the other answer.
    rival: Option<Arc<Named>>,
    /// The kinds of failure that have had a witness.
    witnessed: Vec<Kind>,
}

fn put_first(models: &mut Vec<Arc<Symbols>>, model: Arc<Symbols>, most: usize) {
    models.retain(|other| *other != model);
    models.insert(0, model);
    models.truncate(most);
}

impl Knowledge {
    pub fn for_smaller_script(&self) -> Knowledge {
        let witnessed_before = self.refutations.with(|refutations| refutations.witnessed.clone());
        Knowledge { refutations: self.refutations.clone(), witnessed_before, ..Knowledge::default() }
    }

    /// Whether a failure counts. A reduction may gain a witness on its way, but must not lose one.
    pub fn admits(&self, failure: &Failure) -> bool {
        let kind = failure.signature.kind;
        if failure.details.witness.is_none() {
            return !self.witnessed_before.contains(&kind);
        }
        self.refutations.with(|refutations| {
            if !refutations.witnessed.contains(&kind) {
                refutations.witnessed.push(kind);
            }
        });
        true
    }

    /// Takes a verified model of a check. True if that check had none.
    pub fn add(&self, check: usize, model: Symbols) -> bool {
        self.searches.with(|searches| {
            if matches!(searches.get(&check), Some(Search::Model(_))) {
                return false;
            }
            let model = Arc::new(model);
            searches.insert(check, Search::Model(model.clone()));
            self.models.with(|models| put_first(models, model, MAX_MODELS));
            true
        })
    }

    pub fn keep_witness(&self, model: Arc<Symbols>) {
        self.refutations.with(|refutations| put_first(&mut refutations.witnesses, model, MAX_WITNESSES));
    }

    pub fn rival(&self) -> Option<Arc<Named>> {
        self.refutations.with(|refutations| refutations.rival.clone())
    }

    /// The first rival stays. The default configuration is none, since it is always asked.
    pub fn keep_rival(&self, changes: Arc<Named>) {
        self.refutations.with(|refutations| {
            if refutations.rival.is_none() && !changes.is_empty() {
                refutations.rival = Some(changes);
            }
        });
    }

    pub fn evidence_for_core(&self, check: usize, core: &Sexp) -> Option<Evidence> {
        self.cores.with(|cores| cores.get(&(check, core.clone())).copied())
    }

    pub fn add_core(&self, check: usize, core: Sexp, evidence: Evidence) {
        self.cores.with(|cores| cores.insert((check, core), evidence));
    }

    /// Looks for a model of the script's check with this index, once.
    pub fn search(&self, index: usize, check: &Check, conflicts: u64) -> Search {
        if let Some(done) = self.searches.with(|searches| searches.get(&index).cloned()) {
            return done;
        }
        let search = self.search_anew(check, conflicts);
        self.searches.with(|searches| searches.entry(index).or_insert(search).clone())
    }

    /// Among the known models, and then with our own search.
    pub fn search_anew(&self, check: &Check, conflicts: u64) -> Search {
        let mut known = self.refutations.with(|refutations| refutations.witnesses.clone());
        known.extend(self.models.with(|models| models.clone()));
        match known.iter().find(|model| check.holds_in(model)) {
            Some(model) => Search::Model(model.clone()),
            None => search::decide(check, conflicts),
        }
    }
}
