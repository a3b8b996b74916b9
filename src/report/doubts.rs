//! Why a hunt shows less than it seems to. Each doubt says what was seen, and what to change.

use super::evidence::{among_sample, percent, reasons};
use super::history::History;
use super::tuner_doubts;
use super::view::UniformDraws;
use super::{View, associations, families};
use crate::binomial;
use crate::journal::{End, GivenRuns, Phase, Trouble};
use crate::model::{Doubt, Reason};
use crate::scenario::slips;
use crate::text::{count, some_of};

/// After these two, a command exits with 2.
pub(super) const NOTHING_TESTED: &str = "nothing-tested";
pub(super) const SETUP_BROKE: &str = "setup-broke";

/// After these two, every draw from the space may have been the same run, so there is no bound on the failure rate.
pub(super) const NO_EFFECT: &str = "no-effect";
pub(super) const EMPTY_SPACE: &str = "empty-space";

/// With fewer runs than this, a fault that strikes once in 20 runs is missed in more than one hunt in 13.
const LEAST_RUNS: u64 = 50;
/// Nor is it enough to have tried less than one in this many pairs of values.
const PAIRS_PER_TRIED_PAIR: u64 = 5;

/// A minority of runs is a doubt too from one in this many on, where a limit or a checker has hidden how they end.
const RUNS_PER_HIDDEN_RUN: u64 = 10;
const LEAST_HIDDEN_RUNS: u64 = 10;
/// Fewer are enough where particular values go with them, so that a busy machine cannot be the cause.
const LEAST_RUNS_WITH_VALUES: u64 = 3;
/// Sound solvers have slow settings too. The rate must be above this beyond chance, or short hunts would vary in verdict.
const USUAL_RATE_OF_SLOW_DRAWS: f64 = 0.05;
const CONFIDENCE: f64 = 0.95;

/// The gravest first.
pub(super) fn all(view: &View) -> Vec<Doubt> {
    let record = view.record;
    let mut doubts = Vec::from_iter(setup_broke(view));
    doubts.extend(shards(view));
    doubts.extend(rebuilt(view));
    doubts.extend(unconfirmed(view));
    doubts.extend(tuner_doubts::all(view));
    let has_effect = |name: &str| view.effects.seen.contains(name);
    for slip in slips(&record.start.setup.settings, &view.source.space, &has_effect) {
        doubts.push(slip.doubt());
    }
    if view.tally.of(Phase::Search) == 0
        && let Some(history) = History::of(view)
    {
        doubts.extend(history.doubt());
        return doubts;
    }
    match record.observations.given {
        // `shrink` has no search.
        Some(runs) if view.tally.of(Phase::Search) == 0 => doubts.extend(of_given_runs(view, runs)),
        _ => {
            let of_search = [
                undecided,
                over_limits,
                unchecked,
                only_compared,
                empty_space,
                no_input,
                empty_instances,
                lost_options,
                no_effect,
                dropped_instances,
                families::no_mutants,
                families::unanswered,
                too_few_runs,
            ];
            doubts.extend(of_search.into_iter().filter_map(|doubt| doubt(view)));
        }
    }
    doubts
}

fn setup_broke(view: &View) -> Option<Doubt> {
    let observations = &view.record.observations;
    let dead = observations.troubled_shards.iter().filter(|shard| shard.trouble == Trouble::Died);
    let dead: Vec<_> = dead.collect();
    let (who, error) = match dead.first() {
        Some(first) => {
            let indices = some_of(dead.iter().map(|shard| shard.index));
            (format!("{} ({indices}) died", count(dead.len(), "shard")), first.last_words.as_deref())
        }
        None if view.record.end == Some(End::Aborted) => ("The hunt ended".into(), observations.fault.as_deref()),
        None => return None,
    };
    let mut text = format!("{who} of a fault of the set-up. Repair it, and go on with --resume.");
    if let Some(error) = error {
        text += &format!("\n{error}");
    }
    Some(Doubt::new(SETUP_BROKE, text))
}

fn shards(view: &View) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    for (trouble, code, what) in [
        (Trouble::NeverStarted, "shards-not-started", "never started, or still waiting in the queue"),
        (Trouble::Unfinished, "shards-unfinished", "still running, or cancelled or killed"),
    ] {
        let shards = view.record.observations.troubled_shards.iter().filter(|shard| shard.trouble == trouble);
        let shards: Vec<_> = shards.collect();
        let Some(first) = shards.first() else { continue };
        let mut text = format!(
            "{} ({}): {what}. Wait for the job, or read the logs in shards/ and submit again with --resume.",
            count(shards.len(), "shard"),
            some_of(shards.iter().map(|shard| shard.index))
        );
        if let Some(log) = &first.last_words {
            text += &format!("\n{log}");
        }
        doubts.push(Doubt::new(code, text));
    }
    doubts
}

fn rebuilt(view: &View) -> Option<Doubt> {
    let latest = view.record.observations.rebuilds.last()?;
    let solver = &view.record.start.solver;
    let text = format!(
        "{} changed during the hunt or between merged ones (SHA-256 {:.12}, then {latest:.12}), so no build had all of the runs. Hunt again, \
         on a copy that stays as it is.",
        solver.file, solver.sha256
    );
    Some(Doubt::new("target-changed", text))
}

fn unconfirmed(view: &View) -> Option<Doubt> {
    let failures: u64 = view.record.unconfirmed.values().map(|failure| failure.hits).sum();
    if failures == 0 {
        return None;
    }
    let written = &view.record.observations.written_files;
    let shared_file = if written.is_empty() { String::new() } else { format!(" (written here: {})", some_of(written)) };
    let settings = &view.record.start.setup.settings;
    let help = if settings.jobs == Some(1) && settings.slurm.is_none() {
        format!(
            "The solver may have a rare fault, or depend on a shared file that runs leave behind{shared_file}. Try the \
             reports in unconfirmed/."
        )
    } else {
        format!(
            "A likely cause is a shared file that several runs write{shared_file}: set execdir = \"{{scratch}}\", or use \
             --jobs 1. If they stay, the solver has a rare fault."
        )
    };
    let text = format!("{} did not repeat when run alone. {help}", count(failures, "failure"));
    Some(Doubt::new("failures-unconfirmed", text))
}

fn of_given_runs(view: &View, GivenRuns { passed, unchecked, undecided }: GivenRuns) -> Option<Doubt> {
    if !view.record.bugs.is_empty() {
        return None;
    }
    if passed + undecided == 0 && view.record.end == Some(End::Budget) {
        let text = "The budget ended before the configuration was tried. Raise --time or --runs.";
        return Some(Doubt::new(NOTHING_TESTED, text));
    }
    if passed == 0 && view.record.unconfirmed.is_empty() {
        let text = "No run of the configuration passed: each said unknown, met a limit or was refused. Raise --cutoff \
                    or --memory, or try another instance.";
        return Some(Doubt::new(NOTHING_TESTED, text));
    }
    if undecided > passed {
        let text = format!("{} said unknown or met a limit. Raise --cutoff or --memory.", count(undecided, "run"));
        return Some(Doubt::new("runs-undecided", text));
    }
    let text = "The answers of the configuration could not be checked, so a wrong one would have passed. Have the \
                solver print its model, or name `voters`.";
    (unchecked * 2 > passed).then(|| Doubt::new("answers-unchecked", text))
}

/// Most search runs have neither passed nor failed.
fn undecided(view: &View) -> Option<Doubt> {
    let tally = &view.tally;
    let searched = tally.of(Phase::Search);
    if searched == 0 {
        let text = match view.record.end {
            Some(End::Budget) => "The budget ended before the search began. Raise --runs or --time.",
            Some(End::Exhausted | End::NoInstances) => "The search had no case to try. Add parameters or instances.",
            _ => "No search run has been made. Let the hunt run, or go on with --resume.",
        };
        return Some(Doubt::new(NOTHING_TESTED, text));
    }
    // In a space that has been tried in full, the refusals that were found say it all.
    let explained = if view.record.end == Some(End::Exhausted) && view.refusals() > 0 { tally.refused } else { 0 };
    if (tally.decided() + explained) * 2 >= searched {
        return None;
    }
    let of_timeouts = if view.record.start.setup.settings.wrapper.is_some() {
        "Raise --cutoff, or use easier instances. A wrapper may also say TIMEOUT where it cannot find a file."
    } else {
        "Raise --cutoff and --time, or use easier instances."
    };
    let causes = [
        (
            tally.with_outcome("unknown"),
            "said unknown",
            "Take limits out of the command and the space, or use easier instances.",
        ),
        (tally.with_outcome("timeout"), "timed out", of_timeouts),
        (tally.with_outcome("memout"), "ran out of memory", "Raise --memory, or use smaller instances."),
        (
            tally.with_outcome("overflow"),
            "had too much output or too many threads",
            "Raise --max-output or --max-tasks.",
        ),
        (tally.refused, "were refused", "Hunt again with the repaired space, and check the format of the instances."),
    ];
    let (runs, what, help) = causes.into_iter().max_by_key(|&(runs, ..)| runs)?;
    let share = percent(runs, searched);
    Some(match tally.decided() {
        0 => Doubt::new(NOTHING_TESTED, format!("No search run passed or failed: {share} {what}. {help}")),
        _ => {
            Doubt::new("runs-undecided", format!("Most search runs neither passed nor failed: {share} {what}. {help}"))
        }
    })
}

fn are_many(hidden: u64, all: u64) -> bool {
    hidden >= LEAST_HIDDEN_RUNS && hidden * RUNS_PER_HIDDEN_RUN >= all
}

/// Runs that a tuner would lose, and that may hang or leak.
fn over_limits(view: &View) -> Option<Doubt> {
    let tally = &view.tally;
    if undecided(view).is_some() {
        return None;
    }
    let too_large = tally.with_outcome("memout") + tally.with_outcome("overflow");
    if are_many(too_large, tally.of(Phase::Search)) {
        let text = format!(
            "{} of the search runs met the limit on memory, output or threads. Raise it, or narrow the space.",
            percent(too_large, tally.of(Phase::Search))
        );
        return Some(Doubt::new("runs-over-limits", text));
    }
    // A first limit can be a few hundredths of a second, which a slow setting or a busy machine exceeds.
    let end_with_more_time = tally.longer_timeouts * 2 < tally.longer_tries;
    if end_with_more_time {
        return None;
    }
    let UniformDraws { draws, cut_short, .. } = view.uniform;
    let rows = associations::with_timeouts(view);
    let least = if rows.is_empty() { LEAST_HIDDEN_RUNS } else { LEAST_RUNS_WITH_VALUES };
    if cut_short < least || cut_short * RUNS_PER_HIDDEN_RUN < draws {
        return None;
    }
    let chance_of_fewer = binomial::at_most(cut_short - 1, draws, USUAL_RATE_OF_SLOW_DRAWS);
    if chance_of_fewer < CONFIDENCE {
        return None;
    }
    let values = some_of(rows.iter().filter_map(|row| row["value"].as_str()));
    let mostly = if values.is_empty() { values } else { format!(", mostly with {values}") };
    let text = format!(
        "{} of the uniform draws took far longer than usual and were cut short{mostly}. They may hang, or run out of memory. \
         Give them the full cutoff with --strategy spybug, add tiny instances with --generate, or narrow the space.",
        percent(cut_short, draws)
    );
    Some(Doubt::new("runs-over-limits", text))
}

fn lost_options(view: &View) -> Option<Doubt> {
    let text = "The solver refuses an unknown option before the others but not after them, so later options are lost. \
                Have its script hand on all arguments, as \"$@\".";
    view.record.observations.loses_later_options.then(|| Doubt::new("arguments-dropped", text))
}

fn unchecked(view: &View) -> Option<Doubt> {
    let passed = view.tally.passed();
    let checker_is_silent = are_many(view.tally.reasons[Reason::CheckerSilent as usize], passed);
    if view.evidence.unchecked * 2 <= passed && !checker_is_silent {
        return None;
    }
    let main = reasons(view).into_iter().next()?;
    let text = format!(
        "{} of the answers could not be checked, mostly because {}. {}",
        percent(view.evidence.unchecked, passed),
        main.cause,
        main.help
    );
    Some(Doubt::new("answers-unchecked", text))
}

/// Even a few such runs are a doubt, since no solution of those instances has been checked at all.
fn only_compared(view: &View) -> Option<Doubt> {
    let runs = view.tally.reasons[Reason::OnlyCompared as usize];
    let text = format!(
        "In {}, the model had a part that knobhunt cannot evaluate, such as a quadratic term, an SOS or an indicator. \
         Such models are only hunted for crashes and by comparison, so no solution of theirs was checked. Leave them \
         out, or accept that.",
        count(runs, "run")
    );
    (runs > 0).then(|| Doubt::new("instances-not-covered", text))
}

/// Whether some parameter has a second value.
fn can_vary(view: &View) -> bool {
    let space = &view.source.space;
    space.ids().any(|id| space[id].values.all().len() != Some(1))
}

fn empty_space(view: &View) -> Option<Doubt> {
    let text = match &view.record.start.setup.settings.pcs {
        _ if can_vary(view) => return None,
        Some(file) => {
            format!("{} has no parameter to vary, so no option was tested. Declare them there.", file.display())
        }
        None => "There is no parameter file, so no option was tested. Give one with --pcs; `knobhunt init` drafts it."
            .into(),
    };
    Some(Doubt::new(EMPTY_SPACE, text))
}

fn no_input(view: &View) -> Option<Doubt> {
    if view.effects.ignores_input {
        let text = "The target printed the same for every instance, so it may not be reading them. Check where {instance} \
                    goes in the command; for a solver that reads standard input, add --stdin.";
        return Some(Doubt::new("no-input", text));
    }
    let start = &view.record.start;
    let text = "The target got no input, so it may have had nothing to do. Give it --instances, or say with --no-input \
                that it needs none.";
    (start.lacks_input && !start.setup.settings.no_input).then(|| Doubt::new("no-input", text))
}

fn empty_instances(view: &View) -> Option<Doubt> {
    let passed = view.tally.passed();
    if view.tally.on_empty_input * 2 <= passed {
        return None;
    }
    let text = format!(
        "{} of the passes were on empty instances, which give a solver nothing to do. Check how the files were made.",
        percent(view.tally.on_empty_input, passed)
    );
    Some(Doubt::new("instances-empty", text))
}

fn no_effect(view: &View) -> Option<Doubt> {
    let observations = &view.record.observations;
    if view.effects.any && observations.has_part_without_effect {
        let text = "In one of the merged hunts, no option was seen to have an effect. Merge again without it.";
        return Some(Doubt::new(NO_EFFECT, text));
    }
    if view.effects.any || !can_vary(view) || view.tally.decided() == 0 {
        return None;
    }
    let help = if view.effects.silent.is_empty() {
        "The tests for that have not been made: hunt for longer, or on instances that the defaults solve."
    } else if observations.accepts_nonsense == Some(false) {
        "The target does refuse an option that does not exist. Have it print statistics, or use harder instances."
    } else {
        "Check with --dry-run how options are passed, and that scripts hand them on. If they do arrive, have the target \
         print statistics."
    };
    Some(Doubt::new(NO_EFFECT, format!("No option was seen to have an effect on the target's output. {help}")))
}

fn dropped_instances(view: &View) -> Option<Doubt> {
    let dropped = &view.record.dropped;
    let listed = view.record.start.listed_instances;
    let missing = view.record.start.missing_instances;
    if missing > 0 && missing >= listed {
        let text = format!("{missing} of the {} listed files are missing. Correct the list.", missing + listed);
        return Some(Doubt::new("instances-dropped", text));
    }
    let is_most = listed > 0 && dropped.len() * 2 >= listed;
    let text = format!(
        "The hunt dropped {} of {}, the first because {}. Correct them, or give others.",
        dropped.len(),
        count(listed, "instance"),
        dropped.first()?.reason
    );
    is_most.then(|| Doubt::new("instances-dropped", text))
}

fn too_few_runs(view: &View) -> Option<Doubt> {
    let decided = view.tally.decided();
    // Where most runs decide nothing, more of them would not help.
    if undecided(view).is_some() || decided == 0 || matches!(view.record.end, Some(End::Exhausted | End::NoInstances)) {
        return None;
    }
    let (tried, possible) = view.coverage.pairs();
    let what = if decided < LEAST_RUNS {
        format!("Only {} passed or failed", count(decided, "search run"))
    } else if tried * PAIRS_PER_TRIED_PAIR < possible {
        format!("Only {} of the value pairs{} were tried", percent(tried, possible), among_sample(view))
    } else {
        return None;
    };
    Some(Doubt::new("too-few-runs", format!("{what}. Raise --runs or --time, and go on with --resume.")))
}
