//! Decides what a failure is: a known bug again, a duplicate of one that waits, or work for a worker.

use std::sync::Arc;
use std::time::Duration;

use super::ledger::{Entry, Suspect};
use super::{Engine, Notice, State};
use crate::journal::{Dropped, Event};
use crate::model::{Case, Failure, Instance};
use crate::repair::Repaired;
use crate::space::{Region, ValueSet};
use crate::{Error, Kind};

/// Failures of one signature that may wait at once. In a large space more will come; a small one has few.
const MAX_WAITING: usize = 64;

impl Engine<'_> {
    pub(super) fn note_failure(&self, state: &mut State, case: &Case, failure: Failure, wall: Duration) {
        let signature = failure.signature.clone();
        if self.scenario.domain.judge().is_harmless(&signature) && state.ledger.knows(&signature)
            || state.ledger.explains(case, &signature)
        {
            return;
        }
        let same: Vec<&Suspect> =
            state.ledger.waiting.iter().filter(|suspect| suspect.failure.signature == signature).collect();
        let is_new = same.is_empty() && !state.ledger.knows(&signature) && !state.ledger.in_work.contains(&signature);
        if same.len() >= MAX_WAITING || same.iter().any(|suspect| suspect.case.fingerprint() == case.fingerprint()) {
            // Forgotten, so that a search that runs out of cases comes back to it.
            return state.cache.forget(case.fingerprint());
        }
        let mut suspect =
            Suspect { case: case.clone(), failure, wall, found_at_run: state.tally.total(), saved_as: None };
        // A refusal may be of the instance, and a timeout may be mere slowness, so those are not bugs yet.
        if is_new
            && !matches!(signature.kind, Kind::Rejected | Kind::Hang)
            && state.ledger.foreign.values().all(|bug| bug.signature != signature)
        {
            suspect.saved_as = Some(self.save_suspect(state, &suspect));
            state.search.reward(case);
        }
        if is_new {
            state.ledger.waiting.push_front(suspect);
        } else {
            state.ledger.waiting.push_back(suspect);
        }
    }

    /// Takes the first waiting failure that is due, and passes over those that have been explained meanwhile.
    pub(super) fn next_suspect(&self, state: &mut State) -> Option<Suspect> {
        loop {
            let is_due = |suspect: &Suspect| {
                let (ledger, signature) = (&state.ledger, &suspect.failure.signature);
                !ledger.in_work.contains(signature)
                    && ledger.turns.as_ref().is_none_or(|turns| turns.is_ours(signature, suspect.wall))
                    && !self.crowds(state, suspect)
            };
            let suspect = state.ledger.waiting.remove(state.ledger.waiting.iter().position(is_due)?)?;
            if !self.settle(state, &suspect) {
                state.ledger.in_work.insert(suspect.failure.signature.clone());
                state.ledger.investigated.insert(suspect.failure.signature.clone());
                return Some(suspect);
            }
        }
    }

    /// More of a known signature must not crowd out the search; more of a known bug even less.
    pub(super) fn crowds(&self, state: &State, suspect: &Suspect) -> bool {
        let (ledger, signature, total) = (&state.ledger, &suspect.failure.signature, state.tally.total());
        let mut same = ledger.entries.values().filter(|entry| entry.signature == *signature).peekable();
        let is_old = suspect.saved_as.is_none() && same.peek().is_some();
        let has_had_enough = ledger.runs_on_old_bugs > 150 + total / 7
            || signature.identifies_cause && same.any(|entry| entry.extra_runs > 80 + total / 25);
        is_old && has_had_enough && state.searching && !state.saves_for_turn() && self.is_guided()
    }

    /// Whether the failure needs no work any more. If so, what was saved of it is taken back.
    pub(super) fn settle(&self, state: &mut State, suspect: &Suspect) -> bool {
        let (ledger, signature) = (&mut state.ledger, &suspect.failure.signature);
        // One shard is enough to look for further configurations of a bug.
        let is_elsewhere = signature.identifies_cause
            && (suspect.saved_as.is_some() || !ledger.knows(signature))
            && ledger.is_minimized_elsewhere(signature);
        let is_slow =
            signature.kind == Kind::Hang && ledger.slow.iter().any(|slow| slow.contains(&suspect.case.config));
        let is_settled = is_elsewhere || is_slow || ledger.explains(&suspect.case, signature);
        suspect.saved_as.iter().filter(|_| is_settled).for_each(|id| self.withdraw(state, id));
        is_settled
    }

    /// Saves it as a bug that is not minimal yet, and returns the id.
    pub(super) fn save_suspect(&self, state: &mut State, suspect: &Suspect) -> String {
        let id = state.record.next_id();
        let bug = self.file_case(state, &id, suspect);
        let Suspect { case, failure, wall, .. } = suspect.clone();
        state.ledger.entries.insert(
            id.clone(),
            Entry { signature: failure.signature, case, wall, regions: Vec::new(), new_hits: 0, extra_runs: 0 },
        );
        state.write_tally();
        state.emit(Event::Bug(Box::new(bug)));
        id
    }

    /// Takes an instance out of the hunt. Only the user's are worth a word.
    pub(super) fn drop_instance(&self, state: &mut State, instance: &Instance, reason: &str, warning: Option<Error>) {
        if state.search.drop_instance(instance) && !instance.name.is_empty() {
            state.emit(Event::Dropped(Dropped { instance: instance.name.clone(), reason: reason.into() }));
            state.tally.forget_uniform_draws();
            state.notices.extend(warning.map(|warning| {
                Notice::Warning(warning.note(format!("{} is dropped from the hunt: {reason}", instance.name)))
            }));
        }
    }

    /// Tells the search what to keep out of, and which space its uniform draws are about.
    pub(super) fn refresh_regions(&self, state: &mut State) {
        let ledger = &state.ledger;
        let own = ledger
            .entries
            .iter()
            .flat_map(|(id, entry)| entry.regions.iter().map(move |region| (id.clone(), region.clone())));
        let others =
            ledger.foreign.values().flat_map(|bug| &bug.regions).chain(ledger.listed.iter().map(|(_, region)| region));
        let regions: Vec<(String, Region)> = own
            .chain(others.map(|region| ("known".into(), region.clone())))
            .filter(|(_, region)| !region.0.is_empty())
            .collect();
        let repaired = Arc::new(Repaired::new(&self.scenario.source, &regions));
        if repaired.fingerprint != state.tally.uniform_space {
            state.tally.forget_uniform_draws();
            state.tally.uniform_space = repaired.fingerprint;
        }
        let mut avoided: Vec<Region> =
            regions.into_iter().map(|(_, region)| region).chain(ledger.slow.iter().cloned()).collect();
        if !self.is_guided() {
            // The paper forbids a result without its continuous parameters, and nothing if no other remains.
            avoided.iter_mut().for_each(|region| region.0.retain(|(_, set)| !matches!(set, ValueSet::Reals(..))));
            avoided.retain(|region| !region.0.is_empty());
        }
        state.search.avoid(avoided, repaired);
    }
}
