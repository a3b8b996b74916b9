//! Checks the answer sets and the costs that a solver prints while it optimizes.
//!
//! Hidden atoms can have a cost, so a printed set may stand for several answer sets with different costs. A printed
//! cost is right if one of them has it.

use std::collections::{BTreeMap, BTreeSet};

use super::Optimization;
use crate::Kind;
use crate::domain::asp::answer::Answer;
use crate::domain::asp::enumerate::Enumerator;
use crate::domain::asp::judge::{effort_for_a_run, no_answer_set, repeated_set, witness};
use crate::domain::asp::knowledge::{Knowledge, tally};
use crate::domain::asp::objective::{Cost, show_cost};
use crate::domain::asp::shown::Shown;
use crate::domain::asp::stable::Effort;
use crate::domain::optimum::Witness;
use crate::model::{Agreement, Evidence, Failure, Instance, Reason};

/// `--opt-mode=optN` prints the first optimal answer set once more when it begins to enumerate.
const ALLOWED_REPEATS: usize = 1;
/// A report lists this many of the costs that a printed set can have.
const LISTED_COSTS: usize = 5;

pub(super) struct Checked {
    pub evidence: Evidence,
    /// The least that any printed set can cost, if that is known.
    pub least_cost: Option<Cost>,
}

/// The costs of answer sets that show the same.
struct Found {
    costs: Vec<Cost>,
    are_all: bool,
}

/// Also offers the printed answer sets to the instance's record.
pub(super) fn check(problem: &Optimization, instance: &Instance, answer: &Answer) -> Result<Checked, Box<Failure>> {
    let record = instance.facts::<Knowledge>().optimum();
    let mut said: BTreeMap<&Shown, Vec<&Cost>> = BTreeMap::new();
    for printed in &answer.costs.printed {
        if let Some(set) = printed.set.and_then(|at| answer.sets.get(at)) {
            said.entry(set).or_default().push(&printed.cost);
        }
    }
    let mut effort = effort_for_a_run(problem.program());
    let mut evidence = Evidence::Verified;
    let mut real_costs = BTreeSet::new();
    let mut knows_all_costs = true;
    let mut times_printed = tally(&answer.sets);
    // The last sets are the best, so they get the effort first.
    for set in answer.sets.iter().rev() {
        let Some(times) = times_printed.remove(set) else { continue };
        let said = said.get(set).map_or(&[][..], Vec::as_slice);
        let found = find_costs(problem, set, said, times, &mut effort);
        if let Some(least) = found.costs.iter().min() {
            record.offer(problem, instance, Witness { solution: set.clone(), cost: least.clone() });
        }
        match objection(problem, set, said, times, &found.costs) {
            Some(failure) if found.are_all => return Err(failure.into()),
            Some(_) => evidence = Evidence::Unchecked(Reason::TooHard),
            None => {}
        }
        knows_all_costs &= found.are_all;
        real_costs.extend(found.costs);
    }
    evidence = evidence.weaker(check_lone_costs(problem, answer, &real_costs)?);
    let least_cost = if knows_all_costs { real_costs.pop_first() } else { None };
    Ok(Checked { evidence, least_cost })
}

/// Looks for answer sets that show `set`. It may stop once they bear out the costs that were printed with it.
fn find_costs(problem: &Optimization, set: &Shown, said: &[&Cost], times: usize, effort: &mut Effort) -> Found {
    if let Some(all) = problem.all_costs() {
        return Found { costs: all.get(set).cloned().unwrap_or_default(), are_all: true };
    }
    let mut enumerator = Enumerator::new(problem.program(), Some(set));
    let mut costs = Vec::new();
    let mut unexplained = said.to_vec();
    while let Some(mut next) = enumerator.take(1, effort) {
        let Some(found) = next.pop() else { return Found { costs, are_all: true } };
        unexplained.retain(|said| !problem.fits(said, &found.cost));
        costs.push(found.cost);
        if !said.is_empty() && unexplained.is_empty() && costs.len() + ALLOWED_REPEATS >= times {
            break;
        }
    }
    Found { costs, are_all: false }
}

/// What is wrong with a printed set, if the answer sets that show it have these `real` costs.
fn objection(problem: &Optimization, set: &Shown, said: &[&Cost], times: usize, real: &[Cost]) -> Option<Failure> {
    if real.is_empty() {
        return Some(no_answer_set(set));
    }
    if let Some(wrong) = said.iter().find(|said| !real.iter().any(|cost| problem.fits(said, cost))) {
        return Some(wrong_cost(set, wrong, real));
    }
    (times > real.len() + ALLOWED_REPEATS).then(|| repeated_set(set, times, real.len()))
}

/// A cost that comes without its answer set, as in the summary, must be that of some answer set.
fn check_lone_costs(
    problem: &Optimization,
    answer: &Answer,
    of_printed_sets: &BTreeSet<Cost>,
) -> Result<Evidence, Box<Failure>> {
    let lone = answer.costs.printed.iter().filter(|printed| printed.set.is_none()).map(|printed| &printed.cost);
    let mut evidence = Evidence::Verified;
    for said in lone.chain(&answer.costs.last).collect::<BTreeSet<_>>() {
        if of_printed_sets.iter().any(|cost| problem.fits(said, cost)) {
            continue;
        }
        if problem.all_costs().is_some_and(|all| !all.values().flatten().any(|cost| problem.fits(said, cost))) {
            return Err(impossible_cost(said).into());
        }
        evidence = Evidence::Agreed(Agreement::StatusAlone);
    }
    Ok(evidence)
}

fn wrong_cost(set: &Shown, said: &Cost, real: &[Cost]) -> Failure {
    let distinct: BTreeSet<&Cost> = real.iter().collect();
    let listed: Vec<String> = distinct.iter().take(LISTED_COSTS).map(|cost| show_cost(cost)).collect();
    let expected = listed.join(" or ") + if distinct.len() > LISTED_COSTS { " or more" } else { "" };
    let actual = format!("says that {set} costs {}, but it costs {expected}", show_cost(said));
    Failure::new(Kind::WrongAnswer, "a printed cost is wrong", format!("a cost of {expected}"), actual)
        .witness(format!("{}, which costs {expected}", witness(set)))
}

fn impossible_cost(said: &Cost) -> Failure {
    let actual = format!("reports a cost of {}, which no answer set has", show_cost(said));
    Failure::new(Kind::WrongAnswer, "a printed cost is wrong", "the cost of an answer set", actual)
        .witness("knobhunt's own enumeration finds no answer set with that cost")
}
