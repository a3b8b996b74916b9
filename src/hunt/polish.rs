//! Makes a minimized bug fit for a bug tracker: a small input, a short command, a passing twin and a backtrace.

use std::time::Duration;

use super::Engine;
use super::prober::{Prober, Seen};
use crate::Kind;
use crate::journal::{Bug, Event, Phase, Reduction, Reproducer, Stage};
use crate::model::{Case, Content, Draft, Failure, Instance};
use crate::shrink::{Oracle, one_minimal, quieten};
use crate::space::Region;

/// One turn of one bug may take this part of what is left of reduction's share, so that later bugs get theirs.
const TURN: f64 = 0.4;
const MAX_TWIN_TRIES: usize = 8;
const BACKTRACE_PATIENCE: Duration = Duration::from_secs(5);

fn text(instance: &Instance) -> &[u8] {
    if let Content::Text(text) = &instance.content { text } else { &[] }
}

impl Engine<'_> {
    pub(super) fn polish(&self, id: &str) {
        let prepared = {
            let state = self.state();
            state.ledger.entries.get(id).zip(state.record.bugs.get(id)).map(|(entry, bug)| {
                let failure = Failure { signature: bug.signature.clone(), details: bug.details.clone() };
                let hang_limit = (bug.signature.kind == Kind::Hang).then(|| {
                    state.search.clock.probe_limit(Duration::ZERO, state.search.pool.usual(&entry.case.instance))
                });
                let mut prober = Prober::new(
                    self,
                    entry.case.clone(),
                    failure,
                    hang_limit.unwrap_or_else(|| state.search.clock.probe_limit(entry.wall, None)),
                );
                let (share, used) = (self.scenario.settings().reduce_share(), state.budget.reduce_part(&state.tally));
                let is_alone = !state.searching && state.ledger.unpolished.is_empty() || share - used < share * 0.05;
                prober.reduce_until = if self.only_shrinks && share > 0.0 {
                    f64::INFINITY
                } else if is_alone {
                    share
                } else {
                    used + (share - used) * TURN
                };
                prober.rate =
                    bug.repeats.rate().map_or(1.0, |rate| if rate < 1.0 { (rate * 0.8).max(0.05) } else { 1.0 });
                (prober, bug.clone())
            })
        };
        let Some((mut prober, mut bug)) = prepared else { return };
        let signature = bug.signature.clone();
        let original = prober.case.clone();
        let finished = self.executor.is_none() || bug.known || self.improve(&mut prober, &mut bug);
        let state = &mut *self.state();
        let has_share = state.budget.reduce_part(&state.tally) < self.scenario.settings().reduce_share()
            && state.budget.runs_left() > 0;
        if finished {
            bug.stage = Stage::Finished;
        } else if has_share && prober.runs() > 0 {
            state.ledger.unpolished.push_back(id.into());
            state.ledger.half_reduced.insert(id.into());
        }
        state.ledger.entries[id].case = prober.case.clone();
        let region =
            (prober.case.config != original.config).then(|| Region::of_point(self.space.changes(&prober.case.config)));
        bug.regions.extend(region.iter().map(|region| region.named(self.space)));
        state.emit(Event::Bug(Box::new(bug)));
        if let Some(region) = region {
            state.ledger.entries[id].regions.push(region);
            // With the smaller input it needs fewer options, and those may be another bug's.
            match self.bug_for(state, &signature, &prober.case.config, Some(id)).map(|twin| twin.id.clone()) {
                Some(twin) => self.merge(state, id, &twin),
                None => self.take_in_covered(state, id),
            }
            self.refresh_regions(state);
        }
        state.ledger.in_work.remove(&signature);
    }

    /// False where the budget ended first.
    fn improve(&self, prober: &mut Prober, bug: &mut Bug) -> bool {
        let start = prober.case.clone();
        prober.phase = Phase::Reduce;
        let whole = self.executor.and_then(|executor| executor.text(&start.instance)).map(|(text, _)| text);
        // A copy must fail as the original does; a wrapper, for one, may go by the file's name.
        let is_copied = whole.as_ref().is_some_and(|whole| {
            let copy = start.with_instance(Instance::drafted(
                &start.instance.name,
                Draft { text: whole.clone(), facts: start.instance.shared_facts() },
            ));
            let works = matches!(start.instance.content, Content::Text(_))
                || (0..if prober.rate < 1.0 { 8 } else { 1 })
                    .any(|_| prober.look(&copy, Phase::Check, true) == Some(Seen::Same));
            if works && !matches!(start.instance.content, Content::Text(_)) {
                prober.case = copy;
            }
            works
        });
        // First, so that a report has its short command even if reduction takes the rest of the budget.
        let mut is_short = self.short_command_works(prober);
        self.show(prober, bug, is_copied, is_short);
        let mut complete = true;
        if let Some(whole) = whole.filter(|_| is_copied && self.scenario.settings().reduce_share() > 0.0) {
            let unreduced = (prober.case.clone(), prober.failure());
            self.state().emit(Event::Bug(Box::new(bug.clone())));
            self.reduce(prober);
            complete = !prober.was_cut_short();
            prober.resume();
            if prober.case.instance.key() != unreduced.0.instance.key() {
                if self.is_confirmed(prober, bug) {
                    if bug.reduction.is_none() && bug.instance_path.is_none() {
                        self.save_input(&mut self.state(), &bug.id, "original", &unreduced.0.instance);
                    }
                    is_short = self.short_command_works(prober) || is_short && prober.was_cut_short();
                } else {
                    prober.go_back(unreduced.0, unreduced.1);
                }
            }
            let (domain, small) = (&self.scenario.domain, text(&prober.case.instance));
            let ((to, unit), first) = (
                domain.format().size(small),
                bug.reduction.as_ref().map_or_else(
                    || (domain.format().size(&whole).0, whole.len()),
                    |earlier| (earlier.from, earlier.from_bytes),
                ),
            );
            bug.reduction = Some(Reduction {
                from: first.0,
                to,
                unit: unit.into(),
                from_bytes: first.1,
                to_bytes: small.len(),
                complete,
            });
            self.show(prober, bug, true, is_short);
            self.state().emit(Event::Bug(Box::new(bug.clone())));
            if complete {
                self.find_twin(prober, bug);
                bug.smallest = self.smallest(prober, bug);
            }
        }
        if bug.backtrace.is_none() && (complete || !self.only_shrinks) {
            bug.backtrace = self.backtrace(&prober.case, bug);
        }
        complete && !self.stop.is_set() && self.state().budget.runs_left() > 0
    }

    /// Input and options in turn, until neither shrinks.
    fn reduce(&self, prober: &mut Prober) {
        let (start, failure, default) = (prober.case.clone(), prober.failure(), self.space.default_config());
        // A bare signal could be anybody's, and a hang is defined by the default ending.
        let may_slip = start.config != default
            && !failure.signature.identifies_cause
            && matches!(failure.signature.kind, Kind::Crash | Kind::NoAnswer | Kind::Hang | Kind::Rejected);
        loop {
            let instance = prober.case.instance.clone();
            self.scenario.domain.reducer().reduce(&instance, text(&instance), prober);
            let fewer = one_minimal(self.space, prober.case.config.clone(), prober);
            if fewer == default && (may_slip || failure.signature.kind == Kind::Rejected) && !prober.needs_changes {
                prober.needs_changes = true;
                prober.go_back(start.clone(), failure.clone());
            } else if std::mem::replace(&mut prober.case.config, fewer.clone()) == fewer || prober.is_spent() {
                return;
            }
        }
    }

    /// Runs the reduced case again, for fresh evidence. A hang must reach the full cutoff once more.
    fn is_confirmed(&self, prober: &mut Prober, bug: &mut Bug) -> bool {
        if bug.signature.kind == Kind::Hang {
            let short = std::mem::replace(&mut prober.limit, self.scenario.settings().cutoff());
            let hangs = self.default_time(&prober.case).is_some() && prober.repeat(1, 1).failed == 1;
            prober.limit = short;
            return hangs;
        }
        let (rate, repeats) =
            (prober.rate, prober.repeat(if bug.signature.kind == Kind::Rejected { 2 } else { 10 }, 20));
        prober.rate = rate;
        // A smaller input is no gain if it has lost most of the failure.
        let is_good = repeats.rate().is_none_or(|now| now > 0.0 && now >= bug.repeats.rate().unwrap_or(0.0) / 3.0);
        if is_good && repeats.runs > 0 {
            bug.repeats = repeats;
        }
        is_good
    }

    fn short_command_works(&self, prober: &Prober) -> bool {
        let short = prober.case.with_config(self.short(&prober.case.config));
        short.config != prober.case.config
            && (0..if prober.rate < 1.0 { 8 } else { 1 })
                .any(|tried| prober.look(&short, Phase::Check, tried > 0) == Some(Seen::Same))
    }

    /// Makes the prober's case the one that the bug shows.
    fn show(&self, prober: &Prober, bug: &mut Bug, is_copied: bool, is_short: bool) {
        let case = &prober.case;
        let input = is_copied
            .then(|| self.save_input(&mut self.state(), &bug.id, "input", &case.instance))
            .flatten()
            .or(bug.input.clone());
        let Reproducer { config, input, invocation, .. } = self.reproducer(case, input, is_short);
        let earlier = std::mem::replace(&mut bug.config, config);
        (bug.input, bug.invocation, bug.details) = (input, invocation, prober.failure().details);
        self.make_standalone(&mut self.state(), bug, case, is_short);
        let nearest = bug
            .nearest_passing
            .take()
            .filter(|_| earlier == bug.config)
            .and_then(|nearest| self.space.configuration(&nearest.config).ok());
        let resets =
            self.space.changes(&case.config).into_iter().filter_map(|(id, _)| self.space.reset(&case.config, id));
        let passing =
            nearest.into_iter().chain(resets).map(|config| case.with_config(config)).find(|case| prober.passes(case));
        bug.nearest_passing = passing.map(|case| self.reproducer(&case, bug.input.clone(), is_short));
    }

    /// The input with one item less that passes, as TestMC gives it.
    fn find_twin(&self, prober: &Prober, bug: &mut Bug) {
        let instance = &prober.case.instance;
        let mut twins = self
            .scenario
            .domain
            .reducer()
            .one_less(text(instance))
            .take(MAX_TWIN_TRIES)
            .map(|draft| Instance::drafted(&instance.name, draft));
        let twin = twins.find(|twin| prober.passes(&prober.case.with_instance(twin.clone())));
        bug.passing_input = twin.and_then(|twin| self.save_input(&mut self.state(), &bug.id, "passing", &twin));
    }

    /// A second reproducer, if further changes allow a smaller input.
    fn smallest(&self, prober: &mut Prober, bug: &Bug) -> Option<Reproducer> {
        let (main, failure, domain) = (prober.case.clone(), prober.failure(), &self.scenario.domain);
        let size = |case: &Case| domain.format().size(text(&case.instance)).0;
        if size(&main) <= 1 || matches!(bug.signature.kind, Kind::Hang | Kind::Rejected) {
            return None;
        }
        prober.case.config = quieten(self.space, main.config.clone(), prober);
        if prober.case.config != main.config {
            domain.reducer().reduce(&main.instance, text(&main.instance), prober);
        }
        let found = (size(&prober.case) < size(&main)).then(|| {
            prober.resume();
            prober.phase = Phase::Minimize;
            prober.case.config = crate::shrink::bisect(self.space, prober.case.config.clone(), prober);
            let input = self.save_input(&mut self.state(), &bug.id, "smallest", &prober.case.instance);
            Reproducer {
                size: Some(size(&prober.case)),
                ..self.reproducer(&prober.case, input, self.short_command_works(prober))
            }
        });
        prober.go_back(main, failure);
        found
    }

    fn backtrace(&self, case: &Case, bug: &Bug) -> Option<String> {
        let executor =
            self.executor.filter(|executor| bug.signature.text.starts_with("SIG") && executor.can_backtrace())?;
        let mut state = self.state();
        state.budget.take().then(|| state.tally.runs[Phase::Check as usize] += 1)?;
        let patience = BACKTRACE_PATIENCE + state.ledger.entries[&bug.id].wall * 4;
        drop(state);
        executor.backtrace(case, patience)
    }
}
