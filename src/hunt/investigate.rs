//! From a failure to a bug: minimize the changes, learn the region, measure the repeats, and file it.

use super::ledger::{Entry, Suspect};
use super::prober::Prober;
use super::{Engine, Notice, State};
use crate::journal::{Bug, Event, Phase, Repeats, Stage};
use crate::model::{Case, Failure, Signature};
use crate::shrink::{Learnt, Probe, bisect, eliminate, learn, one_minimal};
use crate::space::{Config, Region};
use crate::{Error, Kind};

/// Runs that tell a flaky failure from a steady one before it is minimized, and that a report quotes.
const FIRST_REPEATS: u32 = 3;
const REPORTED_REPEATS: u32 = 10;
const FLAKY_REPEATS: u32 = 30;
/// What the guided strategy sets aside for one failure.
pub(super) const USUAL_RUNS: u64 = 80;

pub(super) struct Finding {
    pub case: Case,
    pub failure: Failure,
    /// None where the budget ended before the changes were minimal.
    pub region: Option<Region>,
    pub repeats: Repeats,
    pub nearest_passing: Option<Config>,
}

impl Engine<'_> {
    pub(super) fn investigate(&self, suspect: Suspect) {
        let signature = suspect.failure.signature.clone();
        let changes = self.space.changes(&suspect.case.config).len() as u64;
        let reserve = if self.is_guided() { USUAL_RUNS } else { changes + 20 };
        let limit = {
            let mut state = self.state();
            state.ledger.reserved += reserve;
            state.search.clock.probe_limit(suspect.wall, state.search.pool.usual(&suspect.case.instance))
        };
        let mut prober = Prober::new(self, suspect.case.clone(), suspect.failure.clone(), limit);
        let finding =
            if signature.kind == Kind::Hang { self.examine_hang(&mut prober) } else { Some(self.examine(&mut prober)) };
        let state = &mut *self.state();
        if let Some(finding) = finding {
            self.conclude(state, &suspect, finding, prober.runs());
        }
        state.ledger.reserved -= reserve;
        state.ledger.in_work.remove(&signature);
        state.ledger.investigated.remove(&signature);
        let given_up = state.ledger.turns.as_mut().and_then(|turns| turns.give_up(&signature));
        given_up.into_iter().for_each(|event| state.emit(event));
    }

    /// The failing configuration with only the parameters of a known bug, if it still fails so.
    fn as_known_bug(&self, prober: &mut Prober) -> Option<Config> {
        let signature = prober.failure().signature;
        let failing = prober.case.config.clone();
        let mut sets: Vec<_> = self.state().ledger.regions_of(&signature).map(Region::params).collect();
        sets.sort_by_key(|set| (set.len(), set.clone()));
        sets.dedup();
        let changes = self.space.changes(&failing);
        let parts = sets
            .iter()
            .map(|set| (set, changes.iter().copied().filter(|(id, _)| set.contains(id)).collect::<Vec<_>>()));
        let mut candidates = parts
            .filter(|(set, part)| set.len() == part.len())
            .map(|(_, part)| self.space.valid_part(&failing, part))
            .take(6);
        candidates.find(|config| prober.seems_to_fail(config))
    }

    pub(super) fn minimize(&self, prober: &mut Prober) -> Config {
        match self.as_known_bug(prober) {
            Some(config) => one_minimal(self.space, config, prober),
            None => {
                if prober.failure().signature.kind != Kind::Hang {
                    prober.repeat(FIRST_REPEATS, FLAKY_REPEATS);
                }
                bisect(self.space, prober.case.config.clone(), prober)
            }
        }
    }

    fn examine(&self, prober: &mut Prober) -> Finding {
        prober.case.config = if self.is_guided() {
            self.minimize(prober)
        } else {
            eliminate(self.space, prober.case.config.clone(), prober)
        };
        let cut_short = prober.was_cut_short();
        let is_news = self.is_news(&self.state(), &prober.failure().signature, &prober.case.config);
        let wanted = if prober.failure().signature.kind == Kind::Rejected || !is_news { 2 } else { REPORTED_REPEATS };
        let rate_before = prober.rate;
        let mut repeats = prober.repeat(
            if is_news || self.is_guided() && !self.space.changes(&prober.case.config).is_empty() { wanted } else { 0 },
            FLAKY_REPEATS,
        );
        if self.is_guided() && prober.rate < rate_before * 0.7 {
            // It is flakier than it seemed, so some changes may have been kept for nothing.
            prober.case.config = one_minimal(self.space, prober.case.config.clone(), prober);
        }
        let minimal = !cut_short && (prober.rate >= 1.0 || !prober.was_cut_short() && repeats.failed > 0);
        let before = prober.case.config.clone();
        let finding = self.survey(prober, minimal, true);
        if finding.case.config != before && is_news {
            repeats = Some(prober.repeat(wanted, FLAKY_REPEATS)).filter(|again| again.runs > 0).unwrap_or(repeats);
        }
        Finding { repeats, failure: prober.failure(), ..finding }
    }

    /// Learns the region around the prober's case, and finds the nearest configuration that passes.
    pub(super) fn survey(&self, prober: &mut Prober, minimal: bool, simplify: bool) -> Finding {
        let changes = self.space.changes(&prober.case.config);
        let resets = changes.iter().map(|&(id, _)| (id, self.space[id].default)).collect();
        let mut learnt =
            Learnt { config: prober.case.config.clone(), region: Region::of_point(changes), escapes: resets };
        if minimal && self.is_guided() {
            prober.phase = Phase::Region;
            learnt = learn(self.space, learnt.config, simplify, prober);
            // With its numbers at their simplest, a bug may need fewer of the other changes.
            while learnt.config != prober.case.config && !prober.was_cut_short() {
                prober.case.config = one_minimal(self.space, learnt.config.clone(), prober);
                if prober.case.config != learnt.config {
                    learnt = learn(self.space, prober.case.config.clone(), simplify, prober);
                }
            }
        }
        prober.case.config = learnt.config;
        let mut neighbours =
            learnt.escapes.into_iter().filter_map(|(id, value)| self.space.set(&prober.case.config, id, value));
        let nearest_passing = minimal
            .then(|| neighbours.find(|config| prober.passes(&prober.case.with_config(config.clone()))))
            .flatten();
        Finding {
            case: prober.case.clone(),
            failure: prober.failure(),
            region: minimal.then_some(learnt.region),
            repeats: Repeats::default(),
            nearest_passing,
        }
    }

    /// The minimized bug that these minimal changes belong to: by its message or parameters, or because
    /// they lie in its region.
    pub(super) fn bug_for<'s>(
        &self,
        state: &'s State,
        signature: &Signature,
        config: &Config,
        except: Option<&str>,
    ) -> Option<&'s Bug> {
        let changes = self.space.named_changes(config);
        let holds = |bug: &Bug| {
            state.ledger.entries.get(&bug.id).is_some_and(|entry| entry.signature == *signature && entry.holds(config))
        };
        let mut others =
            state.record.bugs.values().filter(|bug| bug.stage > Stage::Found && Some(bug.id.as_str()) != except);
        others.find(|bug| bug.is_cause_of(signature, &changes, self.strategy) || holds(bug))
    }

    /// Whether a report would show these changes: the bug is new, or they are fewer than it had.
    fn is_news(&self, state: &State, signature: &Signature, config: &Config) -> bool {
        self.bug_for(state, signature, config, None)
            .is_none_or(|bug| self.space.changes(config).len() < bug.config.len())
    }

    fn conclude(&self, state: &mut State, suspect: &Suspect, finding: Finding, runs: u64) {
        let (signature, changes) = (&finding.failure.signature, self.space.named_changes(&finding.case.config));
        let shown = Suspect { case: finding.case.clone(), failure: finding.failure.clone(), ..suspect.clone() };
        let Some(region) = finding.region.clone() else {
            return self.keep_unfinished(state, suspect, &shown, finding.repeats);
        };
        if changes.is_empty() && signature.kind == Kind::Rejected {
            let warning = Error::new(
                format!("the target {} under its defaults", finding.failure.details.actual),
                "correct the instance, or leave it out",
            );
            return self.drop_instance(state, &finding.case.instance, "the target refuses it", Some(warning));
        }
        let old = self.bug_for(state, signature, &finding.case.config, None).cloned();
        let id = old
            .as_ref()
            .map(|old| old.id.clone())
            .or(suspect.saved_as.clone())
            .unwrap_or_else(|| state.record.next_id());
        suspect.saved_as.iter().filter(|&saved| *saved != id).for_each(|saved| self.withdraw(state, saved));
        let fresh = Entry {
            signature: signature.clone(),
            case: finding.case.clone(),
            wall: suspect.wall,
            regions: Vec::new(),
            new_hits: 0,
            extra_runs: 0,
        };
        let mut bug = match old.clone().filter(|old| old.config.len() <= changes.len()) {
            Some(mut old) => {
                old.add_config(changes.clone());
                Bug { hits: old.hits + 1, ..old }
            }
            None => {
                let mut bug = Bug {
                    found_config: self.space.named_changes(&suspect.case.config),
                    ..self.file_case(state, &id, &shown)
                };
                (bug.minimal, bug.stage, bug.repeats) = (true, Stage::Minimized, finding.repeats);
                bug.nearest_passing = finding
                    .nearest_passing
                    .map(|config| self.reproducer(&finding.case.with_config(config), bug.input.clone(), false));
                old.iter().for_each(|old| bug.absorb(old));
                state.ledger.entries.entry(id.clone()).and_modify(|entry| entry.case = finding.case.clone());
                state.ledger.unpolished.retain(|other| *other != id);
                state.ledger.unpolished.push_back(id.clone());
                state.ledger.half_reduced.remove(&id);
                bug
            }
        };
        let entry = state.ledger.entries.entry(id.clone()).or_insert(fresh);
        let fruitless = if old.is_some() { runs } else { 0 };
        entry.extra_runs += fruitless;
        state.ledger.runs_on_old_bugs += fruitless;
        let regions_before = entry.regions.clone();
        if self.is_guided() && !region.0.is_empty() && entry.regions.iter().all(|known| !known.0.is_empty()) {
            region.add_to(&mut entry.regions, self.space);
        } else if !entry.regions.contains(&region) {
            entry.regions.push(region);
        }
        let has_grown = entry.regions != regions_before;
        bug.regions = entry.regions.iter().map(|region| region.named(self.space)).collect();
        bug.known = self.is_listed(&bug, &finding.case.config);
        if changes.is_empty() && !self.scenario.domain.judge().is_harmless(signature) {
            self.drop_instance(state, &finding.case.instance, &format!("{id} fires on it under the defaults"), None);
        }
        if old.is_none() {
            state.notices.push(Notice::Found(Box::new(bug.clone())));
        }
        match old {
            // One more hit is not worth a line of the journal.
            Some(old) if old == (Bug { hits: old.hits, ..bug.clone() }) => state.ledger.entries[&id].new_hits += 1,
            _ => state.emit(Event::Bug(Box::new(bug))),
        }
        if has_grown {
            self.take_in_covered(state, &id);
            self.refresh_regions(state);
        }
    }

    /// The budget has ended first. The failure is reported as it is, unless it may well be a known bug.
    pub(super) fn keep_unfinished(&self, state: &mut State, suspect: &Suspect, shown: &Suspect, repeats: Repeats) {
        let (signature, changes) = (&shown.failure.signature, self.space.named_changes(&shown.case.config));
        let could_be = |bug: &Bug| {
            bug.signature == *signature
                && (signature.identifies_cause
                    || !bug.minimal
                    || bug.parameter_sets().any(|set| set.iter().all(|&name| changes.contains_key(name))))
        };
        // Unless the default is known to pass, a refusal may be of the instance.
        let default = shown.case.with_config(self.space.default_config()).fingerprint();
        let is_doubtful = signature.kind == Kind::Hang
            || signature.kind == Kind::Rejected && !state.cache.get(default).is_some_and(|memo| memo.is_pass());
        let id = match &suspect.saved_as {
            Some(id) => id.clone(),
            None if is_doubtful || state.record.bugs.values().any(could_be) => return,
            None => state.record.next_id(),
        };
        let bug = Bug {
            found_config: self.space.named_changes(&suspect.case.config),
            repeats,
            ..self.file_case(state, &id, shown)
        };
        state.emit(Event::Bug(Box::new(bug)));
    }

    /// Merges into a bug those of its signature that its regions have come to hold.
    pub(super) fn take_in_covered(&self, state: &mut State, id: &str) {
        let own = &state.ledger.entries[id];
        let is_covered = |other: &Entry| {
            other.signature == own.signature && !other.regions.is_empty() && own.holds(&other.case.config)
        };
        let covered: Vec<String> = state
            .ledger
            .entries
            .iter()
            .filter(|(other_id, other)| *other_id != id && is_covered(other))
            .map(|(id, _)| id.clone())
            .collect();
        covered.iter().for_each(|other| self.merge(state, other, id));
    }

    /// The two are one bug, which stays under the id `into` and is shown by the case that it has.
    pub(super) fn merge(&self, state: &mut State, from: &str, into: &str) {
        let mut bug = state.record.bugs[into].clone();
        bug.absorb(&state.record.bugs[from]);
        let regions = std::mem::take(&mut state.ledger.entries[from].regions);
        state.ledger.entries[into].regions.extend(regions);
        state.emit(Event::Bug(Box::new(bug)));
        self.withdraw(state, from);
    }

    /// Takes back a bug that has turned out to be another.
    pub(super) fn withdraw(&self, state: &mut State, id: &str) {
        state.ledger.entries.shift_remove(id);
        state.emit(Event::Merged(id.into()));
    }
}
