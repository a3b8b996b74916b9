//! FuzzASP's judges, for where ours cannot decide: a trusted solver, or the vote.
//!
//! The voters are asked up to four questions: whether there is an answer set, what the optimum is, which answer sets
//! there are, and whether the first one that the target printed is one.

use std::collections::BTreeSet;

use super::answer::Answer;
use super::judge::covered;
use super::knowledge::Knowledge;
use super::objective::{Cost, show_cost};
use super::program::{Head, Program, Rule, Show};
use super::request::{Mode, Request};
use super::shown::Shown;
use super::{Asp, format};
use crate::Kind;
use crate::domain::JudgeContext;
use crate::domain::vote::{self, Majority, Vote};
use crate::model::{Agreement, Draft, Failure, Status, Verdict};

/// Judges an answer by the word of others. `None` if they neither refute it nor confirm all of it.
pub(super) fn judge(domain: &Asp, context: &mut JudgeContext, request: &Request, answer: &Answer) -> Option<Verdict> {
    let instance = context.instance;
    let answers = answers(domain, context);

    let (truth, source) = match vote_on(answers, definite_status) {
        Some(majority) => (majority.answer, majority.voters),
        None => (instance.listed_status()?, "the instance list".into()),
    };
    if let Some(said) = definite_status(answer)
        && said != truth
    {
        // The voters were not given the target's bound.
        let is_explained = said == Status::Unsat && !request.bound.is_empty();
        return (!is_explained).then(|| wrong_status(said, truth, &source).into());
    }

    // Where our own judge can check a voter's answer set, its bare word on a better one counts for nothing.
    let is_checkable = domain.own_judge && covered(context.input).is_some();
    if !is_checkable && let Some(verdict) = compare_optima(request, answer, answers) {
        return Some(verdict);
    }

    // With a minimize statement, solvers print different ways to the same optimum.
    if !answer.optimizes
        && let Some(majority) = vote_on(answers, all_sets)
    {
        return compare_sets(answer, &majority);
    }

    let Some(first) = answer.sets.first() else { return Some(agreement(answer)) };
    let constrained = allowing_only(&covered(context.input)?.program, first)?;
    let answers = ask(domain, context, Some(format::draft(&constrained)));
    let majority = vote_on(&answers, definite_status)?;
    if majority.answer == Status::Unsat {
        return Some(extra_set(first, &majority.voters).into());
    }
    let claims_no_more = answer.sets.len() == 1 && !answer.is_exhausted && !answer.optimizes;
    claims_no_more.then(|| agreement(answer))
}

/// What the voters say on the case's own instance. They are asked once.
pub(super) fn answers<'a>(domain: &Asp, context: &mut JudgeContext<'a>) -> &'a [Vote<Answer>] {
    let instance = context.instance;
    instance.facts::<Knowledge>().votes(|| ask(domain, context, None))
}

/// `None` unless the target's cost is refuted, or is confirmed as the optimum.
fn compare_optima(request: &Request, answer: &Answer, answers: &[Vote<Answer>]) -> Option<Verdict> {
    let said = answer.costs.best()?;
    // Grounders differ in the priorities that they leave out, so only costs of one length can be compared.
    let majority = vote_on(answers, |voted| {
        let optimum = voted.costs.best().filter(|cost| cost.len() == said.len())?;
        Request::default().gets_optimum(voted).then_some(optimum)
    })?;
    let says_optimal = request.gets_optimum(answer) && !request.projects;
    if said < majority.answer || (says_optimal && said > majority.answer) {
        return Some(other_optimum(said, &majority).into());
    }
    let claims_no_more = says_optimal && request.mode == Mode::Optimize;
    claims_no_more.then(|| agreement(answer))
}

fn agreement(answer: &Answer) -> Verdict {
    Verdict::agreed(if answer.withholds_sets() { Agreement::StatusAlone } else { Agreement::OthersWord })
}

/// The answers of the voters that count: the trusted one if the scenario names one, else all.
fn ask(domain: &Asp, context: &mut JudgeContext, input: Option<Draft>) -> Vec<Vote<Answer>> {
    let vocabulary = covered(context.input).map(|parsed| &parsed.vocabulary);
    let replies = context.rerunner.voters(input).into_iter();
    let counted = replies.filter(|(name, _)| domain.trusted.as_ref().is_none_or(|trusted| trusted == name));
    counted.map(|(voter, reply)| Vote { voter, answer: Answer::of(&reply, vocabulary) }).collect()
}

/// The majority on one question. A voter for whose answer `opinion` gives `None` abstains.
fn vote_on<'a, T: Clone + PartialEq>(
    answers: &'a [Vote<Answer>],
    opinion: impl Fn(&'a Answer) -> Option<T>,
) -> Option<Majority<T>> {
    let cast = |vote: &'a Vote<Answer>| Some(Vote { voter: vote.voter.clone(), answer: opinion(&vote.answer)? });
    let votes: Vec<Vote<T>> = answers.iter().filter_map(cast).collect();
    vote::majority(&votes)
}

fn definite_status(answer: &Answer) -> Option<Status> {
    answer.status.filter(|&status| status != Status::Unknown)
}

/// The printed answer sets, if the solver says that they are all.
fn all_sets(answer: &Answer) -> Option<BTreeSet<&Shown>> {
    (answer.is_complete() && !answer.optimizes).then(|| answer.sets.iter().collect())
}

/// Compares the target's answer sets with the majority's. A set is missing only if the target says that it has
/// printed all.
fn compare_sets(answer: &Answer, majority: &Majority<BTreeSet<&Shown>>) -> Option<Verdict> {
    if let Some(set) = answer.sets.iter().find(|set| !majority.answer.contains(set)) {
        return Some(extra_set(set, &majority.voters).into());
    }
    if let Some(printed) = all_sets(answer)
        && let Some(set) = majority.answer.difference(&printed).next()
    {
        return Some(missing_set(set, &majority.voters).into());
    }
    if answer.is_ambiguous() && majority.answer.len() > 1 {
        return None;
    }
    Some(agreement(answer))
}

/// The program with constraints that allow only answer sets that show `set`. It is satisfiable exactly if `set` is
/// right. `None` unless each symbol depends on a single literal.
fn allowing_only(program: &Program, set: &Shown) -> Option<Program> {
    let symbols = set.symbols();
    let mut constrained = program.clone();
    for Show { symbol, condition } in &program.shows {
        let &[literal] = condition.as_slice() else { return None };
        let is_printed = symbols.binary_search(&symbol.as_str()).is_ok();
        let forbidden = if is_printed { -literal } else { literal };
        constrained.rules.push(Rule::new(Head::EMPTY, [forbidden]));
    }
    Some(constrained)
}

fn wrong_status(said: Status, truth: Status, source: &str) -> Failure {
    let kind = if said == Status::Unsat { Kind::WrongUnsat } else { Kind::WrongAnswer };
    let actual = format!("says {}, against the word of {source}", said.word());
    Failure::new(kind, format!("{} against the vote", said.word()), truth.word(), actual)
}

fn other_optimum(said: &Cost, majority: &Majority<&Cost>) -> Failure {
    let optimum = show_cost(majority.answer);
    let actual = format!(
        "ends with a cost of {}, but the optimum is {optimum} by the word of {}",
        show_cost(said),
        majority.voters
    );
    Failure::new(Kind::WrongAnswer, "the vote has another optimum", format!("an optimum of {optimum}"), actual)
}

fn extra_set(set: &Shown, voters: &str) -> Failure {
    let actual = format!("prints {set}, which is none by the word of {voters}");
    Failure::new(Kind::WrongModel, "the vote rejects a printed answer set", "answer sets only", actual)
}

fn missing_set(set: &Shown, voters: &str) -> Failure {
    let actual = format!("leaves out {set}, which is one by the word of {voters}");
    Failure::new(Kind::WrongAnswer, "the vote has a further answer set", "all answer sets", actual)
}
