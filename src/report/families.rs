//! What has become of the families of generated instances, where that limits what a hunt has shown.

use indexmap::IndexMap;

use super::View;
use super::evidence::percent;
use crate::model::{Doubt, FamilyRecord};
use crate::search::MUTATE;
use crate::text::count;

/// With fewer runs than this, a family's share of answers says too little.
const LEAST_RUNS: u64 = 5;

/// What most of the runs without an answer have ended with.
fn main_reaction(family: &FamilyRecord) -> &'static str {
    let of_unknown = if family.complaint.is_some() { "gave an error or said unknown" } else { "said unknown" };
    let reactions = [(family.unknown, of_unknown), (family.over_limit, "met a limit"), (family.refused, "refused")];
    reactions.into_iter().max_by_key(|&(runs, _)| runs).map_or("", |(_, words)| words)
}

fn of_mutants<'a>(view: &'a View) -> Option<&'a FamilyRecord> {
    view.record.observations.families.get(MUTATE)
}

/// The families that have had runs and no answer, in one line for each reason.
fn untested(view: &View) -> Vec<String> {
    let mut by_reason: IndexMap<(&str, bool), Vec<(&str, &FamilyRecord)>> = IndexMap::new();
    for (name, family) in &view.record.observations.families {
        if family.answered == 0 && family.runs() > 0 {
            by_reason.entry((main_reaction(family), family.is_dropped)).or_default().push((name, family));
        }
    }
    let mut lines = Vec::new();
    for ((reaction, is_dropped), families) in by_reason {
        let names: Vec<&str> = families.iter().map(|&(name, _)| name).collect();
        let runs = count(families.iter().map(|(_, family)| family.runs()).sum::<u64>(), "run");
        let state = if is_dropped { "Not tested, and dropped" } else { "Not tested" };
        let complaint = families.iter().find_map(|(_, family)| family.complaint.as_ref());
        let example = complaint.map_or(String::new(), |complaint| format!(", as in `{complaint}`"));
        lines.push(format!(
            "{state}: {}. In {runs} the target never answered; it {reaction}{example}.",
            names.join(", ")
        ));
    }
    lines
}

/// A short hunt does not get to every family of a large mix.
fn untried(view: &View) -> Option<String> {
    let families = view.record.observations.families.iter();
    let untried = families.filter(|(name, family)| family.runs() == 0 && *name != MUTATE);
    let names: Vec<&str> = untried.map(|(name, _)| name.as_str()).collect();
    // A hunt that is killed has recorded its families only up to the last one that it dropped.
    (!names.is_empty() && view.record.end.is_some())
        .then(|| format!("The search did not get to: {}.", names.join(", ")))
}

fn hardly_tested(view: &View) -> Option<String> {
    let mut parts = Vec::new();
    for (name, family) in &view.record.observations.families {
        if family.answered > 0 && family.runs() >= LEAST_RUNS && family.answered * 2 < family.runs() {
            parts.push(format!("{name} ({})", percent(family.answered, family.runs())));
        }
    }
    (!parts.is_empty()).then(|| format!("Less than half of the runs got an answer on: {}.", parts.join(", ")))
}

fn mutation(view: &View) -> Vec<String> {
    let Some(mutants) = of_mutants(view) else { return Vec::new() };
    let mut lines = vec![match mutants.refused_instances {
        0 => format!("The hunt made {}.", count(mutants.instances, "mutant")),
        refused => format!(
            "The hunt made {}, and dropped {refused} that the target does not take. That is no bug of the target.",
            count(mutants.instances, "mutant")
        ),
    }];
    if let Some(reason) = &mutants.why_no_mutant {
        lines.push(format!("{} gave no mutant: {reason}.", count(mutants.files_without_mutant, "file")));
    }
    lines
}

pub(super) fn lines(view: &View) -> Vec<String> {
    [mutation(view), untested(view), Vec::from_iter(untried(view)), Vec::from_iter(hardly_tested(view))].concat()
}

/// `mutate` was asked for, and the files give nothing.
pub(super) fn no_mutants(view: &View) -> Option<Doubt> {
    let mutants = of_mutants(view)?;
    let text = format!("No file gave a mutant: {}. Give other --instances.", mutants.why_no_mutant.as_ref()?);
    (mutants.instances == 0).then(|| Doubt::new("no-mutants", text))
}

/// A family that the user has asked for has never had an answer.
pub(super) fn unanswered(view: &View) -> Option<Doubt> {
    // Where nothing at all was decided, another doubt says so.
    if view.record.start.setup.settings.generate.is_empty() || view.tally.decided() == 0 {
        return None;
    }
    let families = view.record.observations.families.iter();
    let unanswered = families.filter(|(_, family)| family.answered == 0 && family.runs() >= LEAST_RUNS);
    let names: Vec<&str> = unanswered.map(|(name, _)| name.as_str()).collect();
    let text = format!(
        "The target gave no answer on {}, which --generate names. Leave that out, or use smaller instances.",
        names.join(", ")
    );
    (!names.is_empty()).then(|| Doubt::new("family-unanswered", text))
}
