//! What a hunt prints to standard output.

use super::routes::{self, SharedCore};
use super::view::{changes_in_words, relocated};
use super::{View, advice, evidence, scenarios};
use crate::Kind;
use crate::journal::{Bug, Phase, Stage, Tally, bug_folder};
use crate::repair::NotExcluded;
use crate::space::Named;
use crate::text::{count, printable, shell_word, some_of};

/// A longer command is of no use on a screen.
const MAX_COMMAND: usize = 400;
/// The most that is shown of what the solver did, of a bug's other configurations and its stack, and of the dropped
/// instances. The files of the hunt have the rest.
const MAX_ACTUAL_CHARS: usize = 300;
const MAX_CHANGES: usize = 12;
const MAX_OTHER_CONFIGS: usize = 3;
const MAX_ADDITIONS: usize = 5;
const MAX_FRAMES: usize = 3;
const MAX_DROPPED: usize = 5;

/// One line, as soon as a bug's changes are minimal.
pub(crate) fn found(bug: &Bug) -> String {
    let changes = changes_in_words(&bug.config);
    printable(&format!(
        "found {} {}{} with {changes}: {}",
        bug.id,
        if bug.known { "(known) " } else { "" },
        bug.signature.kind,
        super::message::of(bug)
    ))
}

/// The bug's own command if that is short and runs from the current folder, else its script.
fn command(view: &View, bug: &Bug) -> String {
    let folder = view.folder.join(bug_folder(&bug.id));
    let runs_here =
        bug.invocation.cwd.as_ref().is_none_or(|cwd| std::env::current_dir().is_ok_and(|here| here == *cwd));
    let line = relocated(&bug.invocation, &folder.display().to_string()).line();
    if runs_here && line.len() <= MAX_COMMAND {
        return line;
    }
    format!("sh {}", shell_word(&folder.join("repro.sh").to_string_lossy()))
}

/// A configuration that has not been shrunk may have thousands of changes.
fn first_changes(changes: &Named) -> String {
    let first = changes.iter().take(MAX_CHANGES).map(|(name, value)| (name.clone(), value.clone())).collect();
    match changes.len().saturating_sub(MAX_CHANGES) {
        0 => changes_in_words(&first),
        more => format!("{} and {more} more", changes_in_words(&first)),
    }
}

/// One bug: a heading, and indented lines.
fn block(view: &View, bug: &Bug) -> String {
    let heading = format!("{}  {}  {}", bug.id, bug.signature.kind, view.measures(bug));
    let mut actual: String = bug.details.actual.replace('\n', " ").chars().take(MAX_ACTUAL_CHARS).collect();
    if bug.signature.kind <= Kind::WrongAnswer && bug.details.witness.is_none() {
        actual += " (no witness)";
    }
    if let Some(escape) = view.escape(bug) {
        actual += &format!("; passes with {escape}");
    }
    let mut lines = vec![heading, command(view, bug)];
    if bug.invocation.options_file.is_some() {
        lines.push(format!("with {}", first_changes(&bug.config)));
    }
    lines.push(actual);
    // The last line of a wrong answer is only the end of that answer, and a refusal has been quoted.
    if matches!(bug.signature.kind, Kind::Crash | Kind::Hang | Kind::NoAnswer)
        && let Some(words) = bug.details.last_words()
        && !bug.details.actual.contains(words)
    {
        lines.push(format!("last words: {}", words.chars().take(MAX_ACTUAL_CHARS).collect::<String>()));
    }
    if bug.details.site.is_some() {
        let frames: Vec<&str> = routes::top_frames(bug).into_iter().take(MAX_FRAMES).collect();
        lines.push(format!("in {}", frames.join(", called from ")).chars().take(MAX_ACTUAL_CHARS).collect());
    }
    lines.extend(other_routes(view, bug));
    let related: Vec<String> = routes::related(view, bug).into_iter().map(|relation| relation.id).collect();
    if !related.is_empty() {
        lines.push(format!("related: {}", related.join(", ")));
    }
    lines.join("\n      ")
}

fn other_routes(view: &View, bug: &Bug) -> Vec<String> {
    if let Some(core) = SharedCore::of(view, bug) {
        return vec![format!("needs {}", core.in_words(MAX_ADDITIONS))];
    }
    let others = view.other_configs(bug);
    let shown = others.iter().take(MAX_OTHER_CONFIGS);
    let mut lines: Vec<String> = shown.map(|config| format!("also with {}", first_changes(config))).collect();
    if others.len() > MAX_OTHER_CONFIGS {
        lines.push(format!("and {} more in its report.md", others.len() - MAX_OTHER_CONFIGS));
    }
    lines
}

/// As in `950 ok, 3 failed, 47 refused`.
fn outcomes(tally: &Tally) -> String {
    let mut parts = Vec::new();
    for (name, runs) in tally.named_outcomes().chain([("refused", tally.refused)]) {
        let runs = if name == "failed" { runs.saturating_sub(tally.refused) } else { runs };
        if runs > 0 {
            parts.push(format!("{runs} {name}"));
        }
    }
    parts.join(", ")
}

/// A failure that is no bug, in one line.
fn unconfirmed_line(view: &View, failure: &Bug) -> String {
    let actual: String = failure.details.actual.replace('\n', " ").chars().take(MAX_ACTUAL_CHARS).collect();
    format!(
        "Unconfirmed {}, seen {} and never alone: it {actual} ({})",
        failure.signature.kind,
        count(failure.hits, "time"),
        view.folder.join(bug_folder(&failure.id)).display()
    )
}

/// How to go on with the bugs that the search has left no time for. Under Slurm each shard has its own.
fn unfinished_line(view: &View) -> Option<String> {
    let unfinished = view.bugs.iter().filter(|bug| bug.stage != Stage::Finished);
    let ids = some_of(unfinished.map(|bug| &bug.id));
    if ids.is_empty() || view.record.start.setup.settings.slurm.is_some() {
        return None;
    }
    let folder = view.folder.to_string_lossy();
    Some(format!("Not fully shrunk: {ids}. To go on: knobhunt shrink {} --time 600", shell_word(&folder)))
}

/// The bugs, what the hunt has shown, and its verdict.
pub(crate) fn closing(view: &View) -> String {
    let tally = &view.tally;
    let record = view.record;
    let mut lines: Vec<String> = view.bugs.iter().map(|bug| block(view, bug) + "\n").collect();
    let known = record.bugs.len() - view.bugs.len();
    let known = if known > 0 { format!(" and {known} known") } else { String::new() };
    lines.push(format!(
        "{}{known} in {} ({:.1} s, seed {}); {}.",
        view.found(),
        count(tally.total(), "run"),
        view.wall_seconds(),
        record.start.seed,
        view.ending()
    ));
    if tally.of(Phase::Search) > 0 {
        lines.push(format!("Search runs: {}.", outcomes(tally)));
        lines.extend(evidence::assurances(view));
    }
    lines.extend(record.unconfirmed.values().map(|failure| unconfirmed_line(view, failure)));
    if !record.dropped.is_empty() {
        let names: Vec<&str> =
            record.dropped.iter().take(MAX_DROPPED).map(|dropped| dropped.instance.as_str()).collect();
        lines.push(format!(
            "Dropped {}: {}{}",
            count(record.dropped.len(), "instance"),
            names.join(", "),
            if record.dropped.len() > MAX_DROPPED { ", ..." } else { "" }
        ));
    }
    if view.source.space.len() > 0 {
        for NotExcluded { id, reason } in view.not_excluded() {
            lines.push(format!("{} does not exclude {id}: {reason}.", view.repaired_name()));
        }
    }
    lines.extend(advice::lines(view));
    lines.extend(unfinished_line(view));
    let scenario = scenarios::name(&record.start.setup).map_or(String::new(), |name| format!("{name}, "));
    lines.push(format!(
        "Results are in {}: bugs.csv, {}, {scenario}report.html, summary.json",
        view.folder.display(),
        view.repaired_name()
    ));
    lines.push(view.headline());
    for doubt in &view.doubts {
        lines.push(format!("  {}", doubt.text.replace('\n', "\n    ")));
    }
    printable(&lines.join("\n"))
}
