//! What a hunt prints to standard output.

use super::View;
use super::view::relocated;
use crate::journal::{Bug, End, Phase};
use crate::text::{count, printable};

/// A longer command is of no use on a screen.
const MAX_COMMAND: usize = 400;

/// One line, as soon as a bug's changes are minimal.
pub(crate) fn found(bug: &Bug) -> String {
    let changes = if bug.config.is_empty() { "the defaults".into() } else { Bug::spell(&bug.config) };
    printable(&format!(
        "found {} {}{} with {changes}: {}",
        bug.id,
        if bug.known { "(known) " } else { "" },
        bug.signature.kind,
        bug.signature.text
    ))
}

fn block(view: &View, bug: &Bug) -> String {
    let folder = view.folder.join("bugs").join(&bug.id);
    let runs_here =
        bug.invocation.cwd.as_ref().is_none_or(|cwd| std::env::current_dir().is_ok_and(|here| here == *cwd));
    let command = Some(relocated(&bug.invocation, &folder.display().to_string()).line())
        .filter(|line| runs_here && line.len() <= MAX_COMMAND);
    let command = command
        .unwrap_or_else(|| format!("sh {}", crate::text::shell_word(&folder.join("repro.sh").to_string_lossy())));
    let mut actual: String = bug.details.actual.replace('\n', " ").chars().take(300).collect();
    if bug.signature.kind <= crate::Kind::WrongAnswer && bug.details.witness.is_none() {
        actual += " (no witness)";
    }
    actual.extend(view.escape(bug).map(|escape| format!("; passes with {escape}")));
    let mut lines = vec![format!("{}  {}  {}", bug.id, bug.signature.kind, view.measures(bug)), command, actual];
    lines.extend(bug.other_configs.iter().take(3).map(|config| {
        format!("also with {}", if config.is_empty() { "the defaults".into() } else { Bug::spell(config) })
    }));
    lines
        .extend(bug.other_configs.get(3).map(|_| format!("and {} more in its report.md", bug.other_configs.len() - 3)));
    lines.join("\n      ")
}

/// The bugs, and what the hunt has shown.
pub(crate) fn closing(view: &View) -> String {
    let (tally, record) = (&view.tally, view.record);
    let mut lines: Vec<String> = view.bugs.iter().map(|bug| block(view, bug) + "\n").collect();
    let known = record.bugs.len() - view.bugs.len();
    let known = if known > 0 { format!(" and {known} known") } else { String::new() };
    lines.push(format!(
        "{}{known} in {} ({:.1} s, seed {}); {}.",
        count(view.bugs.len(), "bug"),
        count(tally.total(), "run"),
        tally.wall_ms as f64 / 1000.0,
        record.start.seed,
        view.ending()
    ));
    if tally.of(Phase::Search) == 0 && record.end == Some(End::Budget) && record.bugs.is_empty() {
        lines.push("The budget ended before the search began, so nothing is shown yet.".into());
    }
    if tally.of(Phase::Search) > 0 {
        let outcomes: Vec<String> = tally
            .named_outcomes()
            .filter(|&(_, count)| count > 0)
            .map(|(name, count)| format!("{count} {name}"))
            .collect();
        lines.push(format!("Search runs: {}.", outcomes.join(", ")));
        lines.extend(view.assurances());
    }
    if !record.dropped.is_empty() {
        let names: Vec<&str> = record.dropped.iter().take(5).map(|dropped| dropped.instance.as_str()).collect();
        lines.push(format!(
            "Dropped {}: {}{}",
            count(record.dropped.len(), "instance"),
            names.join(", "),
            if record.dropped.len() > 5 { ", ..." } else { "" }
        ));
    }
    if view.source.space.len() > 0 {
        lines.extend(
            view.not_excluded()
                .iter()
                .map(|(id, reason)| format!("{} does not exclude {id}: {reason}.", view.repaired_name())),
        );
    }
    lines.push(format!(
        "Results are in {}: bugs.csv, {}, report.html, summary.json",
        view.folder.display(),
        view.repaired_name()
    ));
    printable(&lines.join("\n"))
}
