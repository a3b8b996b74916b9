//! Finds out whether the options arrive: which parameters change anything in the target's output.
//!
//! A round takes one instance and one seed. It runs a base configuration, and then changes a whole group of parameters
//! at once. If the output stays the same, all of them are silent on this instance. If not, the group is halved.
//!
//! Each new case here is an ordinary search run too: it is judged and counted, and may find a bug. And where a base has
//! brought further parameters into play, the search comes back to its configuration and its instance.

mod transcript;

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use indexmap::IndexSet;
use rand::prelude::*;

pub(super) use transcript::Sample;

use super::Hunt;
use super::dispatch::SearchRun;
use super::plan::supply;
use super::runner::Reuse;
use crate::Random;
use crate::journal::{Effects, Phase};
use crate::launch::Executor;
use crate::model::{Case, Instance};
use crate::search::{Stream, Supply, activating, other_value, short_intervals};
use crate::space::{Change, Config, ParamId, Region, Space};
use transcript::{Echo, Noise, Outcome, Transcript};

/// The part of the budget that the group tests may take.
const SHARE: f64 = 0.05;
/// Until some group has had an effect, no group is halved: a round is two search runs on a new instance. Such rounds
/// may go on for this part of the budget, so that a short hunt is not doubted for one dull instance.
const SHARE_BEFORE_ANY_EFFECT: f64 = 0.25;
/// One thread makes all the runs, so it can use up the share of no more than this many.
const MAX_JOBS_COUNTED: usize = 4;
/// The most parameters in one round.
const MAX_GROUP: usize = 256;
/// A parameter that has been silent in this many rounds is given up.
const ROUNDS: usize = 16;
/// Some rounds shorten this share of the intervals, and test the others.
const SHORTENED_SHARE: f64 = 0.4;
/// Options change nothing on a family that the target refuses. So many instances of a mix are tried for an answer.
const TRIES_IN_A_MIX: usize = 6;
/// The verdict rests on the first effect, so both of its cases run this many times more. A line that differs at random,
/// in a way that no mask knows, passes for an effect once in 128 hunts at most.
const REPEATS_OF_FIRST_EFFECT: usize = 3;
/// A timeout is an effect too. Its repeats need only take this many times as long as the base, and at least so long.
const SLOWDOWN: u32 = 20;
const LEAST_LIMIT: Duration = Duration::from_millis(200);
/// The transcripts that are kept have no more lines than this, which take about 20 MB.
const MAX_KEPT_LINES: usize = 1 << 20;
/// A target is taken not to read its input once it has printed the same for this many instances, and wrongly for some.
const INSTANCES_WITH_ONE_OUTPUT: usize = 5;

pub(super) struct Task {
    pub seed: u64,
    /// What earlier sittings have found.
    pub earlier: Effects,
    pub accepts_nonsense: bool,
    /// See [`Echo::prefixes`].
    pub echo_prefixes: Vec<String>,
    /// The first try that has passed, so that it need not run again.
    pub first_try: Option<(Case, Sample)>,
}

/// The budget or the share has run out.
struct Spent;

struct Tester<'a> {
    hunt: &'a Hunt<'a>,
    executor: &'a Executor,
    space: &'a Space,
    rng: Random,
    /// See [`Echo::marker`].
    echo_marker: String,
    echo_prefixes: Vec<String>,
    /// By the case's fingerprint.
    transcripts: HashMap<u64, Transcript>,
    kept_lines: usize,
    noise: Noise,
    /// What the first few instances have led to under the defaults, by the instance's key.
    by_instance: HashMap<u64, Transcript>,
    has_halved: bool,
    any: bool,
    seen: IndexSet<ParamId>,
    silent: IndexSet<ParamId>,
    runs: u64,
    /// The hunt's budget when the tests began.
    runs_left: u64,
    seconds_left: f64,
    began: Instant,
    /// For the repeats of a case that has timed out, in the current round.
    limit_after_timeout: Duration,
}

struct Round {
    base: Case,
    baseline: Transcript,
    is_baseline_repeated: bool,
    /// Those of bugs, which the tests keep out of as the search does.
    avoided: Vec<Region>,
}

/// The most that the tests can take of these runs.
pub(super) fn most_runs(runs_left: u64) -> u64 {
    (runs_left as f64 * SHARE_BEFORE_ANY_EFFECT) as u64
}

pub(super) fn run(hunt: &Hunt, executor: &Executor, task: Task) -> Effects {
    let space = &*hunt.scenario.source.space;
    let program = Path::new(&executor.identity().file).file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut tester = Tester {
        hunt,
        executor,
        space,
        rng: Random::seed_from_u64(task.seed),
        echo_marker: if task.accepts_nonsense { String::new() } else { program },
        echo_prefixes: task.echo_prefixes,
        transcripts: HashMap::new(),
        kept_lines: 0,
        noise: Noise::default(),
        by_instance: HashMap::new(),
        has_halved: false,
        any: task.earlier.any,
        seen: task.earlier.seen.iter().filter_map(|name| space.id(name)).collect(),
        silent: IndexSet::new(),
        runs: 0,
        runs_left: hunt.runner.spending().runs_left,
        seconds_left: hunt.runner.time_left().as_secs_f64()
            * hunt.scenario.settings().jobs().min(MAX_JOBS_COUNTED) as f64,
        began: Instant::now(),
        limit_after_timeout: Duration::MAX,
    };
    let first_case = task.first_try.map(|(case, sample)| {
        tester.transcripts.insert(case.fingerprint(), tester.transcribe(&case, &sample));
        case
    });
    // Running out of budget is the usual end.
    let _ = tester.run_rounds(first_case);
    let names = |ids: &IndexSet<ParamId>| ids.iter().map(|&id| space[id].name.clone()).collect();
    Effects {
        any: tester.any,
        seen: names(&tester.seen),
        silent: names(&tester.silent),
        ignores_input: tester.ignores_input(),
    }
}

impl Tester<'_> {
    fn run_rounds(&mut self, first_case: Option<Case>) -> Result<(), Spent> {
        let supply = supply(self.hunt.plan, 0).ok().flatten();
        let mut stream = supply.as_ref().map(Supply::stream);
        let mut next_case = first_case;
        for number in 0..ROUNDS * self.space.len().div_ceil(MAX_GROUP) {
            if next_case.is_none() {
                next_case = self.next_base(stream.as_mut())?;
            }
            let Some(case) = next_case.take() else { break };
            let open = self.open_parameters();
            if open.is_empty() {
                break;
            }
            let base = if number % 2 == 1 { case.with_config(self.deeper_base(&open)) } else { case };
            let seen_before = self.seen.len();
            let outcome = self.round(base.clone(), &open);
            if seen_before > 0 && self.seen.len() > seen_before {
                self.hunt.search.with(|search| search.favour(&base));
            }
            outcome?;
        }
        Ok(())
    }

    /// For the parameters that the default configuration leaves inactive, or whose turn it never lets come.
    fn deeper_base(&mut self, open: &[ParamId]) -> Config {
        let active = activating(self.space, open, &mut self.rng);
        // Short intervals may only waste the round, so they wait until the options are known to arrive.
        if !self.any || self.rng.random() {
            return active;
        }
        let shortened = short_intervals(self.space, SHORTENED_SHARE, &mut self.rng);
        let both = self.space.with_changes(shortened.into_iter().chain(self.space.changes(&active)));
        if self.space.violated(&both).is_none() { both } else { active }
    }

    /// The defaults on a further instance.
    fn next_base(&mut self, mut stream: Option<&mut Stream>) -> Result<Option<Case>, Spent> {
        let mut tries_left = if self.hunt.supply.is_some_and(Supply::is_mix) { TRIES_IN_A_MIX } else { 1 };
        loop {
            let generated = stream.as_mut().and_then(|stream| stream.draw(&mut self.rng));
            let Some(instance) = generated.or_else(|| self.listed_instance()) else { return Ok(None) };
            let case = self.hunt.search.with(|search| search.case(self.space.default_config(), instance));
            tries_left -= 1;
            if tries_left == 0 || matches!(self.transcript(&case)?.outcome, Outcome::Passed) {
                return Ok(Some(case));
            }
        }
    }

    fn listed_instance(&mut self) -> Option<Arc<Instance>> {
        self.hunt.search.with(|search| search.pool.listed().choose(&mut self.rng).cloned())
    }

    /// Some of those that have shown no effect so far, the untested ones first.
    fn open_parameters(&mut self) -> Vec<ParamId> {
        let mut open: Vec<ParamId> = self.space.ids().filter(|id| !self.seen.contains(id)).collect();
        open.shuffle(&mut self.rng);
        open.sort_by_key(|id| self.silent.contains(id));
        open.truncate(MAX_GROUP);
        open
    }

    fn round(&mut self, base: Case, open: &[ParamId]) -> Result<(), Spent> {
        let exclusions = self.hunt.triage.with(|triage| triage.exclusions());
        let avoided: Vec<Region> = exclusions.into_iter().map(|exclusion| exclusion.region).collect();
        if avoided.iter().any(|region| region.contains(&base.config)) {
            return Ok(());
        }
        let mut group = Vec::new();
        for &id in open {
            // Where the base has changed a parameter, that is what keeps others active.
            if base.config[id] == Some(self.space[id].default) {
                group.push((id, other_value(&self.space[id], &mut self.rng)));
            }
        }
        let baseline = self.transcript(&base)?;
        if self.by_instance.len() < ROUNDS && self.space.changes(&base.config).is_empty() {
            self.by_instance.insert(base.instance.key(), baseline.clone());
        }
        if !matches!(baseline.outcome, Outcome::Passed | Outcome::Unknown) {
            return Ok(());
        }
        self.limit_after_timeout = (baseline.wall * SLOWDOWN).max(LEAST_LIMIT);
        let mut round = Round { base, baseline, is_baseline_repeated: false, avoided };
        if self.has_effect(&mut round, &group)? {
            // What earlier rounds have shown of these no longer holds, even if the budget ends before the next step.
            let in_group: HashSet<ParamId> = group.iter().map(|&(id, _)| id).collect();
            self.silent.retain(|id| !in_group.contains(id));
            self.split(&mut round, &group)?;
        }
        Ok(())
    }

    fn ignores_input(&self) -> bool {
        let Some(failed) = self.by_instance.values().find(|transcript| transcript.outcome == Outcome::Failed) else {
            return false;
        };
        self.by_instance.len() >= INSTANCES_WITH_ONE_OUTPUT
            && self.by_instance.values().all(|transcript| transcript.has_same_lines(failed))
    }

    /// Finds the parameters with an effect in a group that has one.
    fn split(&mut self, round: &mut Round, group: &[Change]) -> Result<(), Spent> {
        if group.len() == 1 {
            return Ok(());
        }
        self.has_halved = true;
        let (first, second) = group.split_at(group.len() / 2);
        let is_in_first = self.has_effect(round, first)?;
        if is_in_first {
            self.split(round, first)?;
        }
        // A single parameter is only credited with what a run of its own has shown.
        let must_be_in_second = !is_in_first && second.len() > 1;
        if must_be_in_second || self.has_effect(round, second)? {
            self.split(round, second)?;
        }
        Ok(())
    }

    fn has_effect(&mut self, round: &mut Round, group: &[Change]) -> Result<bool, Spent> {
        let case = round.base.with_config(self.changed(round, group));
        // A case that the search is running may take the whole cutoff, so the wait for it is short.
        if case.config == round.base.config || !self.hunt.runner.wait_for(&case, self.limit_after_timeout) {
            return Ok(false);
        }
        let transcript = self.transcript(&case)?;
        // Its investigation will repeat it, and say which parameters it needs. The rest of the group is still open.
        if transcript.outcome == Outcome::Failed {
            return Ok(true);
        }
        // Only a repeat shows which lines differ between any two runs.
        if self.noise.differ(&round.baseline, &transcript) && !round.is_baseline_repeated {
            round.is_baseline_repeated = true;
            if !self.repeat(&round.base, &round.baseline)? {
                return Ok(false);
            }
        }
        if !self.any && self.noise.differ(&round.baseline, &transcript) {
            for repeat in 0..REPEATS_OF_FIRST_EFFECT {
                let base_is_steady = repeat == 0 || self.repeat(&round.base, &round.baseline)?;
                if !base_is_steady || !self.repeat(&case, &transcript)? {
                    return Ok(false);
                }
            }
        }
        if self.noise.differ(&round.baseline, &transcript) {
            self.any = true;
            if let [(id, _)] = group {
                self.seen.insert(*id);
            }
            return Ok(true);
        }
        let applied = group.iter().filter(|&&(id, value)| case.config[id] == Some(value));
        self.silent.extend(applied.map(|&(id, _)| id));
        Ok(false)
    }

    /// Runs a case again, to learn what is noise. False if it ends in another way, so that it shows nothing.
    fn repeat(&mut self, case: &Case, first: &Transcript) -> Result<bool, Spent> {
        let again =
            self.run(case, if first.outcome == Outcome::TimedOut { self.limit_after_timeout } else { Duration::MAX })?;
        Ok(self.noise.learn(first, &again))
    }

    /// The base with those of the changes that keep it valid, and out of the regions of bugs.
    fn changed(&self, round: &Round, group: &[Change]) -> Config {
        let is_avoided = |config: &Config| round.avoided.iter().any(|region| region.contains(config));
        let parents: HashSet<ParamId> = self.space.ids().flat_map(|id| self.space[id].parents()).collect();
        let mut config = round.base.config.clone();
        for &(id, value) in group {
            if parents.contains(&id) {
                config = self.space.set(&config, id, value).filter(|next| !is_avoided(next)).unwrap_or(config);
            } else if let Some(before) = config[id] {
                // No other value depends on this one, so a large configuration need not be copied and settled.
                config[id] = Some(value);
                if self.space.violated(&config).is_some() || is_avoided(&config) {
                    config[id] = Some(before);
                }
            }
        }
        config
    }

    /// Runs the case, unless these tests have done so.
    fn transcript(&mut self, case: &Case) -> Result<Transcript, Spent> {
        if let Some(transcript) = self.transcripts.get(&case.fingerprint()) {
            return Ok(transcript.clone());
        }
        let transcript = self.run(case, Duration::MAX)?;
        self.kept_lines += transcript.len();
        if self.kept_lines <= MAX_KEPT_LINES {
            self.transcripts.insert(case.fingerprint(), transcript.clone());
        }
        Ok(transcript)
    }

    /// The run has the search's limit, but no more than `longest`.
    fn run(&mut self, case: &Case, longest: Duration) -> Result<Transcript, Spent> {
        let share = if self.any || self.has_halved { SHARE } else { SHARE_BEFORE_ANY_EFFECT };
        self.runs += 1;
        if self.runs as f64 > self.runs_left as f64 * share
            || self.began.elapsed().as_secs_f64() > self.seconds_left * share
        {
            return Err(Spent);
        }
        let hunt = self.hunt;
        let limit = hunt.search.with(|search| search.clock.limit(search.pool.usual_time(&case.instance)));
        let limit = limit.min(longest);
        let sample = if hunt.runner.claim(case) {
            hunt.search(&SearchRun { case: case.clone(), limit, uniform_space: None })
        } else {
            let outcome = hunt.runner.outcome(case, Phase::Check, limit, Reuse::Never);
            outcome.and_then(|outcome| Some(Sample::take(&mut outcome.run?)))
        };
        Ok(self.transcribe(case, &sample.ok_or(Spent)?))
    }

    fn transcribe(&self, case: &Case, sample: &Sample) -> Transcript {
        let params = self.executor.params(&case.config);
        Transcript::of(
            sample,
            &Echo { params: &params, marker: &self.echo_marker, prefixes: &self.echo_prefixes, space: self.space },
        )
    }
}
