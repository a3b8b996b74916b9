//! What stands behind the passes of a hunt, in numbers and in words.

use super::View;
use super::doubts::{EMPTY_SPACE, NO_EFFECT};
use crate::journal::{Effects, Record, Tally};
use crate::model::{EvidenceCounts, Reason};
use crate::search::{PairSample, Selection};
use crate::text::count;

/// More names than these would push the bugs off the screen.
const MAX_LISTED: usize = 20;

/// A pass that version 1 of the journal has counted has no evidence, and so is unchecked.
pub(super) fn counts(tally: &Tally) -> EvidenceCounts {
    let checked = tally.verified + tally.agreed();
    EvidenceCounts {
        verified: tally.verified,
        agreed: tally.agreed(),
        unchecked: tally.passed().saturating_sub(checked),
    }
}

/// What the group tests have found. The parameters that a bug needs have an effect too.
pub(super) fn effects(record: &Record) -> Effects {
    let mut effects = record.observations.effects.clone().unwrap_or_default();
    for bug in record.bugs.values().filter(|bug| bug.minimal) {
        effects.seen.extend(bug.configs().flat_map(|config| config.keys().cloned()));
    }
    effects.any |= !effects.seen.is_empty();
    effects.silent.retain(|name| !effects.seen.contains(name));
    effects
}

/// Rounded down, so that only all is 100%.
pub(super) fn percent(part: u64, whole: u64) -> String {
    format!("{}%", (part * 100).checked_div(whole).unwrap_or(0))
}

/// The unchecked passes with one reason.
pub(super) struct Unchecked {
    pub code: &'static str,
    pub runs: u64,
    pub cause: &'static str,
    pub help: &'static str,
}

fn describe(reason: Reason, runs: u64) -> Unchecked {
    let (code, cause, help) = match reason {
        Reason::NoModel => {
            ("no-model", "no model was printed", "Add the solver's option for that, or {result}, to the command.")
        }
        Reason::TooHard => (
            "too-hard",
            "they are too hard for knobhunt's own check",
            "Name `voters` or a `proof_checker`, list the known answers, or add smaller instances.",
        ),
        Reason::NotCovered => {
            ("not-covered", "knobhunt's judge does not cover them", "Name `voters` or a `checker` in the scenario.")
        }
        Reason::InstanceUnread => (
            "instance-unread",
            "knobhunt cannot read the instances",
            "Check --domain and the paths, or put SAT or UNSAT beside each instance in its list.",
        ),
        Reason::BareSuccess => (
            "bare-success",
            "the wrapper says only SUCCESS",
            "Have it say SAT or UNSAT, or compare the answer with the specifics that it is given.",
        ),
        Reason::CheckerSilent => {
            ("checker-silent", "the checker gave no verdict", "Run it by hand, and leave it time with --cutoff.")
        }
        Reason::QueryUnread => (
            "query-unread",
            "the result of a query such as get-value or get-proof could not be checked",
            "Leave such queries out of the scripts, or name a `checker` in the scenario.",
        ),
        Reason::OnlyCompared => (
            "only-compared",
            "the models have parts that knobhunt cannot evaluate, such as quadratic terms, SOS or indicators",
            "Their optima were only compared with those of the defaults and the `voters`. Name a `checker` for them.",
        ),
        Reason::NotGrounded => (
            "not-grounded",
            "knobhunt has no grounding of the programs that it can trust",
            "The warnings of the hunt say why. Install gringo or set `asp.grounder`, or name `voters`.",
        ),
    };
    Unchecked { code, runs, cause, help }
}

/// The most frequent first.
pub(super) fn reasons(view: &View) -> Vec<Unchecked> {
    let counted = Reason::ALL.into_iter().zip(view.tally.reasons);
    let mut reasons: Vec<Unchecked> = counted.map(|(reason, runs)| describe(reason, runs)).collect();
    reasons.push(Unchecked {
        code: "not-recorded",
        runs: view.evidence.unchecked.saturating_sub(view.tally.reasons.iter().sum()),
        cause: "an earlier version of knobhunt made the runs, and kept no evidence",
        help: "Start a new hunt.",
    });
    reasons.retain(|reason| reason.runs > 0);
    reasons.sort_by_key(|reason| std::cmp::Reverse(reason.runs));
    reasons
}

/// What the hunt has shown, a sentence each.
pub(super) fn assurances(view: &View) -> Vec<String> {
    if view.tally.decided() == 0 {
        return super::families::lines(view);
    }
    let mut lines = of_answers(view);
    lines.extend(super::families::lines(view));
    lines.extend(of_effects(view));
    let (tried, possible) = view.coverage.pairs();
    if let Some(thousandths) = (tried * 1000).checked_div(possible) {
        let percent = thousandths as f64 / 10.0;
        lines.push(format!("{percent:.1}% of the {possible} value pairs{} were tried.", among_sample(view)));
    }
    lines.extend(of_failure_bound(view));
    let walk_length = view.record.start.walk_length;
    if walk_length > 0 {
        lines.push(format!(
            "{} of the {walk_length} exhaustive formulas were walked, smallest first.",
            view.tally.walked
        ));
    }
    lines
}

/// What follows the words "value pairs" where not all of them are counted.
pub(super) fn among_sample(view: &View) -> String {
    let Some(PairSample { parameters, of, selection }) = view.coverage.sample() else { return String::new() };
    match selection {
        Selection::First => format!(" among the first {parameters} of the {of} parameters"),
        Selection::Random => format!(" in a random sample of {parameters} of the {of} parameters"),
    }
}

fn of_answers(view: &View) -> Vec<String> {
    let EvidenceCounts { verified, agreed, unchecked } = view.evidence;
    let mut lines = Vec::new();
    if view.tally.passed() == 0 {
        return lines;
    }
    lines.push(format!("Passes: {verified} verified, {agreed} agreed, {unchecked} unchecked."));
    if view.tally.status_alone > 0 {
        lines.push(format!(
            "In {} a status came without its model, so only the status was checked.",
            count(view.tally.status_alone, "run")
        ));
    }
    for Unchecked { runs, cause, .. } in reasons(view) {
        lines.push(format!("{} stayed unchecked: {cause}.", count(runs, "claim")));
    }
    lines
}

fn of_effects(view: &View) -> Vec<String> {
    let space = &view.source.space;
    if view.record.observations.effects.is_none() {
        return Vec::new();
    }
    let seen = view.effects.seen.len();
    let verb = if seen == 1 || space.len() == 1 { "was" } else { "were" };
    let mut lines = vec![format!("{seen} of {} {verb} seen to have an effect.", count(space.len(), "parameter"))];
    if seen == 0 && view.effects.any {
        lines = vec!["The options have an effect, but the budget was too small to say which ones.".into()];
    }
    let silent: Vec<&str> = space.names().filter(|name| view.effects.silent.contains(*name)).collect();
    if !silent.is_empty() {
        lines.push(format!(
            "These changed nothing, and are ignored, misspelt or need other instances: {}.",
            listed(&silent)
        ));
    }
    let untested = untested(view);
    if !untested.is_empty() && untested.len() < space.len() {
        lines.push(format!("The tests for an effect did not get to: {}.", listed(&untested)));
    }
    lines
}

fn listed(names: &[&str]) -> String {
    match names.split_at_checked(MAX_LISTED) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more in summary.json", shown.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

/// The parameters of which the group tests say nothing.
pub(super) fn untested<'a>(view: &'a View) -> Vec<&'a str> {
    let Effects { seen, silent, .. } = &view.effects;
    view.source.space.names().filter(|name| !seen.contains(*name) && !silent.contains(*name)).collect()
}

/// What the failure bound is a bound of.
pub(super) fn bound_covers(view: &View) -> &'static str {
    let is_recorded = view.evidence.unchecked == view.tally.unchecked;
    let judges_answers = view.record.start.setup.settings.domain_name() != "plain";
    if view.uniform.unchecked == 0 && is_recorded && judges_answers {
        "crashes and wrong answers"
    } else {
        "crashes only"
    }
}

fn of_failure_bound(view: &View) -> Option<String> {
    let bound = view.failure_bound()?;
    if view.has_doubt(NO_EFFECT) || view.has_doubt(EMPTY_SPACE) {
        return None;
    }
    let uniform = view.uniform;
    let mut basis = format!("{} of {} failed", uniform.failures, count(uniform.draws, "draw"));
    if uniform.cut_short > 0 {
        basis += &format!(", and {} more were cut short and count as failed", uniform.cut_short);
    }
    // Rounded up, so that it stays a bound.
    let percent = (bound * 1e4).ceil() / 100.0;
    Some(format!(
        "On these instances, uniform draws from the repaired space fail at a rate of at most {percent:.2}% \
         (95% bound, for {}; {basis}).",
        bound_covers(view)
    ))
}
