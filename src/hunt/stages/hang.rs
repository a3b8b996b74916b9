//! Tells a hang from mere slowness. A hang reaches the full cutoff, repeatably, on an instance that
//! brute force solves at once and that the default configuration finishes 100 times faster.
//!
//! A number can make a solver slow in proportion to its value, as a count of rounds does. So the cutoff is tried with
//! the mildest values that are slow at all: a hang does not end there either, and mere slowness soon does.

use std::time::{Duration, Instant};

use super::compare::{self, Comparison};
use super::prober::Seen;
use super::region::{self, Numbers};
use super::{Conclusion, Finding, OldBug, OldBugs, Prober, Rate, Survey, confirm, minimize};
use crate::Kind;
use crate::hunt::runner::Reuse;
use crate::hunt::schedule::CHEAP_CUTOFF_PART;
use crate::journal::{Bug, Phase, Repeats};
use crate::model::{Case, Failure};
use crate::shrink::Probe;
use crate::space::Region;

/// The default configuration must end this many times before the cutoff.
const DEFAULT_SPEEDUP: u32 = 100;
/// A busy machine only ever makes the default slower, so it gets this many tries, each with this much slack.
const DEFAULT_TRIES: usize = 3;
const DEFAULT_SLACK: u32 = 4;
/// While the changes are minimized, a run counts as hanging after this many times the default's time, at least this long.
const SHORT_LIMIT_FACTOR: u32 = 25;
const LEAST_SHORT_LIMIT: Duration = Duration::from_millis(100);
/// The first further routes to a hang share one cutoff, and each later one gets a smaller part of it.
const FIRST_ROUTES: u32 = 3;
const LATER_ROUTES_PER_CUTOFF: u32 = 10;

pub(in crate::hunt) struct NoHang {
    /// It may yet be a failure that takes its time.
    pub case: Case,
    /// The configurations that are slow in the same way, where those were found.
    pub slow_region: Option<Region>,
    /// What it took to find that out.
    pub time_lost: Duration,
}

/// The failure that a timeout on a trivial instance is suspected to be.
pub(in crate::hunt) fn failure(cutoff: Duration) -> Failure {
    let actual =
        format!("does not end within {} s on an instance that brute force solves at once", cutoff.as_secs_f64());
    Failure::new(Kind::Hang, "no end within the cutoff", "an answer at once, as under the defaults", actual)
}

/// Minimizes under a short limit, which is cheap, and spends the full cutoff on the result alone.
pub(in crate::hunt) fn examine(prober: &mut Prober, old_bugs: &OldBugs) -> Conclusion {
    let began = Instant::now();
    let no_hang = |prober: &Prober, slow_region| {
        Conclusion::NoHang(NoHang { case: prober.case().clone(), slow_region, time_lost: began.elapsed() })
    };
    let Some(usual) = default_time(prober) else { return no_hang(prober, None) };
    prober.replace_limit((usual * SHORT_LIMIT_FACTOR).max(LEAST_SHORT_LIMIT).min(prober.context().cutoff));
    if prober.run(prober.case(), Phase::Check, Reuse::Allowed) != Some(Seen::SameFailure) {
        return no_hang(prober, None);
    }
    let minimal = minimize::by_halves(prober, old_bugs);
    prober.set_config(minimal);
    let survey = region::learn(prober, Numbers::Keep);
    if prober.was_cut_short() {
        return no_hang(prober, None);
    }
    let as_found = prober.case().clone();
    prober.set_config(survey.config.clone());
    move_to_mildest_values(prober, &survey.region);
    let survey = Survey { config: prober.config(), ..survey };
    let same_bug = old_bugs.bug_for(prober).or_else(|| same_by_experiments(prober, &survey.region, old_bugs));
    let same_as = same_bug.map(|bug| bug.id.clone());
    // A further route to a hang needs no full cutoff, unless the report is going to show it.
    let limit = match same_bug {
        Some(bug) if bug.config.len() <= prober.change_count() => limit_for_route(prober.context().cutoff, bug),
        _ => prober.context().cutoff,
    };
    let repeats = repeat_at(prober, limit, same_bug.is_none());
    if repeats.runs == 0 || repeats.failed < repeats.runs || !prober.has_changes() {
        let slow_region = Some(survey.region).filter(|region| !region.0.is_empty());
        return Conclusion::NoHang(NoHang { case: as_found, slow_region, time_lost: began.elapsed() });
    }
    let mut finding = Finding { same_as, ..Finding::of(prober, repeats, Some(survey)) };
    finding.failure.details.actual = failure(limit).details.actual;
    Conclusion::Bug(Box::new(finding))
}

fn limit_for_route(cutoff: Duration, bug: &Bug) -> Duration {
    let is_among_first = bug.other_configs.len() < FIRST_ROUTES as usize;
    let part = cutoff / if is_among_first { FIRST_ROUTES } else { LATER_ROUTES_PER_CUTOFF };
    Duration::from_millis(part.as_millis() as u64).max(LEAST_SHORT_LIMIT).min(cutoff)
}

fn same_by_experiments<'a>(prober: &Prober, region: &Region, old_bugs: &'a OldBugs) -> Option<&'a Bug> {
    let is_same = |old: &&OldBug| compare::with(prober, std::slice::from_ref(region), old) == Comparison::Same;
    old_bugs.own.iter().find(is_same).map(|old| &old.bug)
}

/// Moves each number to the end of the region that is nearest to its default, if the run is still slow there.
fn move_to_mildest_values(prober: &mut Prober, region: &Region) {
    let space = prober.space();
    for (id, values) in &region.0 {
        let param = &space[*id];
        let Some(current) = prober.case().config[*id] else { continue };
        // A list of numbers is as much a scale as a range is.
        if param.show(current).parse::<f64>().is_err() {
            continue;
        }
        let mildest = if current > param.default { values.first() } else { values.last() };
        if let Some(config) = space.set(&prober.config(), *id, mildest)
            && prober.still_fails(&config)
        {
            prober.set_config(config);
        }
    }
}

/// One run with this limit, and a second for a new bug if that is cheap.
fn repeat_at(prober: &mut Prober, limit: Duration, is_new: bool) -> Repeats {
    let context = prober.context();
    let is_cheap = context.runner.part_of_budget(context.cutoff) <= CHEAP_CUTOFF_PART;
    let short_limit = prober.replace_limit(limit);
    let mut repeats = confirm::repeat(prober, 1, 1);
    if repeats.failed == 1 && is_new && is_cheap && context.runner.time_left() > context.cutoff * 2 {
        let again = confirm::repeat(prober, 1, 1);
        repeats.failed += again.failed;
        repeats.runs += again.runs;
    }
    prober.replace_limit(short_limit);
    // A run that ends within the cutoff makes it slow, not flaky.
    prober.set_rate(Rate::ALWAYS);
    repeats
}

/// Whether the prober's case, with its reduced input, still is a hang.
pub(super) fn still_hangs(prober: &mut Prober) -> bool {
    let short_limit = prober.replace_limit(prober.context().cutoff);
    let hangs = default_time(prober).is_some() && confirm::repeat(prober, 1, 1).failed == 1;
    prober.replace_limit(short_limit);
    hangs
}

/// What the default configuration takes on the prober's instance, if it is quick enough for a hang.
fn default_time(prober: &Prober) -> Option<Duration> {
    let context = prober.context();
    let default = prober.case().with_config(context.space.default_config());
    let longest = context.cutoff / DEFAULT_SPEEDUP;
    for _ in 0..DEFAULT_TRIES {
        let run = context.runner.outcome(&default, Phase::Check, longest * DEFAULT_SLACK, Reuse::Never)?.run?;
        if run.trivial && run.verdict.is_pass() && run.wall <= longest {
            return Some(run.wall);
        }
    }
    None
}
