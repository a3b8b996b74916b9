//! Proves the draft by running it: each option alone, and then random combinations. A run that shows a trouble is
//! shrunk to the changes behind it, and the draft is mended. A crash or a wrong answer removes nothing.
//!
//! | file | job |
//! |---|---|
//! | `agenda` | what is run next |
//! | `suspects` | the combinations that are likely to be refused |
//! | `bench` | the instances, and the trouble that a run shows |
//! | `examine` | which changes are behind a trouble, and whether they must go |
//! | `exclusion`, `remedy` | the smallest change to the draft that keeps them out |

mod agenda;
mod bench;
mod examine;
mod exclusion;
mod remedy;
mod suspects;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::account::Account;
use super::call::{Call, Writing};
use super::outline::{Outline, Rule};
use crate::Result;
use crate::domain::STACK_BYTES;
use crate::locked::Locked;
use crate::text::{count, some_of};
use agenda::{Agenda, Job, Purpose, Snapshot};
use bench::{Bench, Probe, Role, Seen, Trouble};
use examine::Examination;
use remedy::Remedy;

/// More runs at once would mostly find the same trouble twice.
const MAX_JOBS: usize = 8;
/// A range or an ordered list with more values than this is tried at its ends, and narrowed from there.
const MAX_SINGLE_VALUES: usize = 8;
/// For one run of each parameter on a typical instance.
const MAX_TIME_ALONE: Duration = Duration::from_secs(10);
const PROGRESS_INTERVAL: Duration = Duration::from_secs(3);
/// The mark of an option under which most answers are wrong.
const WRONG_ANSWERS: &str = "wrong answers";
/// It takes a wrong answer on one instance in this many. Real bugs are mostly far rarer.
const WRONG_DIVISOR: usize = 3;

pub(super) struct Proved {
    pub outline: Outline,
    pub writing: Writing,
    /// From the banner of a run.
    pub version: Option<String>,
}

pub(super) fn run(call: &Call, outline: Outline, account: &mut Account, progress: &dyn Fn(&str)) -> Result<Proved> {
    let bench = Bench::new(call, call.tester().prepare(&outline)?)?;
    let space = outline.source().expect("the trial has read it").space;
    progress(&format!("Trying {}, alone and in combinations", count(space.len(), "parameter")));
    let accepts_nonsense = space.len() > 0 && bench.trial().accepts_nonsense(&call.samples()[0]) == Some(true);
    let has_refutations = bench.with_role(Role::Unsatisfiable).next().is_some();
    let agenda = Locked::new(Agenda::new(Snapshot { outline: outline.into(), space }, has_refutations));
    if !bench.probes().is_empty() {
        work_in_parallel(&bench, &agenda, progress);
    }
    if let Some(error) = bench.error() {
        return Err(error.clone());
    }
    agenda.with(|agenda| {
        account_for_options(agenda, account);
        account_for_side_effects(&bench, agenda.outline(), account);
    });
    if accepts_nonsense {
        account.doubt("It also accepts an option that does not exist, so it may be ignoring others.");
    }
    let outline = agenda.with(|agenda| agenda.outline().clone());
    Ok(Proved { outline, writing: bench.writing(), version: bench.trial().version() })
}

fn work_in_parallel(bench: &Bench, agenda: &Locked<Agenda>, progress: &dyn Fn(&str)) {
    let jobs = std::thread::available_parallelism().map_or(1, usize::from).min(MAX_JOBS);
    // Nothing is ever sent: the channel closes when the last thread has ended.
    let (alive, all_ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        for alive in vec![alive; jobs] {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            let _ = thread.spawn_scoped(scope, move || {
                work(bench, agenda);
                drop(alive);
            });
        }
        while all_ended.recv_timeout(PROGRESS_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            let (alone, combinations) = agenda.with(|agenda| (agenda.tried_alone(), agenda.combinations()));
            let runs = count(bench.runs(), "run");
            progress(&format!("  {runs}: {} alone, {}", count(alone, "parameter"), count(combinations, "combination")));
        }
    });
}

fn work(bench: &Bench, agenda: &Locked<Agenda>) {
    let clock = bench.trial().clock();
    let at_start = clock.spent_share();
    let spent_of_rest = || (clock.spent_share() - at_start) / (1.0 - at_start).max(f64::EPSILON);
    while let Some(job) = agenda.with(|agenda| agenda.next(spent_of_rest())) {
        let remedies = remedies(bench, agenda, &job);
        // The last runs were cut short, so whatever they seem to show is void.
        if bench.is_over() {
            return;
        }
        agenda.with(|agenda| agenda.finish(job.purpose, remedies));
    }
}

fn remedies(bench: &Bench, agenda: &Locked<Agenda>, job: &Job) -> Vec<Remedy> {
    let Snapshot { outline, space } = &job.draft;
    let changes = space.named_changes(&job.config);
    let mut probe = probe_for(bench, job);
    let mut seen = bench.observe(&changes, probe);
    // An end without an answer is a bug, unless not even a sample gets one.
    if matches!(seen, Seen::Trouble(Trouble::Silent(_))) && probe.role != Role::Sample {
        probe = &bench.probes()[0];
        seen = bench.observe(&changes, probe);
    }
    match (seen, &job.purpose) {
        (Seen::Trouble(Trouble::Slow), _) if !job.may_examine_slowness => Vec::new(),
        (Seen::Trouble(trouble), _) => {
            let began = Instant::now();
            let is_slow = matches!(trouble, Trouble::Slow);
            let remedies = Examination { bench, outline, space, probe, trouble }.remedies(job.config.clone());
            if is_slow {
                agenda.with(|agenda| agenda.charge_to_slowness(began.elapsed()));
            }
            remedies
        }
        (Seen::WrongAnswer, Purpose::Alone(name)) => {
            let probes = bench.typical();
            let wrong =
                probes.iter().filter(|probe| matches!(bench.observe(&changes, probe), Seen::WrongAnswer)).count();
            let mark =
                (WRONG_ANSWERS, format!("with {name}={}, on {wrong} of {} instances", changes[name], probes.len()));
            let is_common = wrong * WRONG_DIVISOR >= probes.len();
            Vec::from_iter(is_common.then(|| Remedy::Tolerate { name: name.clone(), mark: Some(mark) }))
        }
        (Seen::Crash, Purpose::Alone(name)) if matches!(bench.observe(&changes, &bench.probes()[0]), Seen::Crash) => {
            vec![Remedy::Tolerate { name: name.clone(), mark: None }]
        }
        _ => Vec::new(),
    }
}

fn probe_for<'a>(bench: &'a Bench, job: &Job) -> &'a Probe {
    let probes: Vec<&Probe> = match job.purpose {
        Purpose::Alone(_) if would_take_too_long(bench, job.draft.space.len()) => vec![&bench.probes()[0]],
        Purpose::Acceptance => vec![&bench.probes()[0]],
        Purpose::Alone(_) | Purpose::Suspect => bench.typical(),
        Purpose::Refutation => bench.with_role(Role::Unsatisfiable).take(1).collect(),
        Purpose::Combination => bench.probes().iter().collect(),
    };
    probes[job.number % probes.len()]
}

/// A sample is quicker than a typical instance, and shows as well whether an option is accepted.
fn would_take_too_long(bench: &Bench, parameters: usize) -> bool {
    let typical = bench.typical();
    let usual_time = typical.iter().map(|probe| probe.usual_time).sum::<Duration>() / typical.len() as u32;
    usual_time * parameters as u32 > MAX_TIME_ALONE
}

fn account_for_options(agenda: &Agenda, account: &mut Account) {
    let outline = agenda.outline();
    let all = outline.kept().count();
    let alone = agenda.tried_alone();
    if alone > 0 {
        let share = if alone == all && all > 1 {
            format!("each of the {}", count(all, "parameter"))
        } else {
            count(alone, "parameter")
        };
        account.verify(format!("It accepts {share} alone."));
    }
    if alone < all {
        account.doubt(format!("The time did not suffice to try {} alone.", count(all - alone, "parameter")));
    }
    let quiet = count(agenda.quiet_combinations(), "random combination");
    if all > 1 && agenda.quiet_combinations() > 0 {
        let rules = outline.rules().filter(|rule| !matches!(rule, Rule::Needs { .. })).count();
        let under = if rules > 0 { format!(", within {}", count(rules, "rule")) } else { String::new() };
        account.verify(format!("It accepts {quiet} in a row{under}."));
    }
    if all > 1 && !agenda.is_settled() {
        account.doubt("The time ran out while combinations were being tried, so a hunt may meet some that it refuses.");
    }
    let unusable: Vec<&str> = outline.left_out().filter(|(_, why)| why.is_for_tuning).map(|(name, _)| name).collect();
    if !unusable.is_empty() {
        account.doubt(format!(
            "These options could not be used, for reasons that the parameter file gives: {}.",
            some_of(unusable)
        ));
    }
    let wrong = outline.kept().filter(|candidate| candidate.marks.contains_key(WRONG_ANSWERS));
    let wrong: Vec<&str> = wrong.map(|candidate| candidate.param.name.as_str()).collect();
    if !wrong.is_empty() {
        account.doubt(format!(
            "Many answers are wrong under {}. That may be a bug, so it stays. Remove an option that is meant to change the question.",
            some_of(wrong)
        ));
    }
}

fn account_for_side_effects(bench: &Bench, outline: &Outline, account: &mut Account) {
    if bench.writes_files_by_default() {
        account.verify("It writes files where it runs, so each run gets a scratch folder.");
    }
    let without_model = bench.without_model();
    if !without_model.is_empty() {
        account.doubt(format!(
            "It gives no model {}. The draft avoids that, though it may be a bug.",
            some_of(without_model)
        ));
    }
    let threads = bench.usual_peak().threads;
    if threads > 0 && outline.kept().next().is_some() {
        account.doubt(format!(
            "It has {} under its defaults, so an option that adds one may go unseen.",
            count(threads + 1, "thread")
        ));
    }
}
