//! Judges the results of the queries after one check: values, and unsat assumptions.

use std::sync::Arc;

use super::check::{CheckJudge, Judged, quoted};
use crate::Kind;
use crate::domain::smt::answer::{Answer, QueryResult, Response};
use crate::domain::smt::evaluate::{Evaluator, Symbols};
use crate::domain::smt::script::{Check, Script, applies, is_annotation, is_check, is_query};
use crate::domain::smt::sexp::{Sexp, apply};
use crate::domain::smt::witness::{Search, spelt};
use crate::model::{Agreement, Evidence, Reason};

const UNREAD: Evidence = Evidence::Unchecked(Reason::QueryUnread);

/// `model` is the solver's own, and has been verified.
pub(super) fn after_sat(judge: &CheckJudge, response: &Response, model: &Symbols) -> Judged {
    let mut evidence = Evidence::Verified;
    for result in applicable(response) {
        evidence = evidence.weaker(match (result.query.head(), &result.given) {
            ("get-model", Some(_)) => Evidence::Verified,
            ("get-value", Some(pairs)) => values(judge, &result.query, pairs, model)?,
            _ => of_unjudged(result),
        });
    }
    Ok(evidence)
}

pub(super) fn after_unsat(judge: &mut CheckJudge, response: &Response) -> Judged {
    let mut evidence = Evidence::Verified;
    for result in applicable(response) {
        evidence = evidence.weaker(match (result.query.head(), &result.given) {
            ("get-unsat-assumptions", Some(core)) => unsat_assumptions(judge, core)?,
            _ => of_unjudged(result),
        });
    }
    Ok(evidence)
}

fn applicable(response: &Response) -> impl Iterator<Item = &QueryResult> {
    response.results.iter().filter(|result| applies(&result.query, response.status))
}

/// For a result that we cannot check, such as a proof, or one that is missing.
fn of_unjudged(result: &QueryResult) -> Evidence {
    if result.given.is_some() { UNREAD } else { Evidence::Agreed(Agreement::StatusAlone) }
}

/// Compares the result of one `get-value` with the model.
fn values(judge: &CheckJudge, query: &Sexp, pairs: &Sexp, model: &Symbols) -> Judged {
    let terms = query.arguments().first().map_or(&[][..], Sexp::items);
    let mut evidence = if terms.len() == pairs.items().len() { Evidence::Verified } else { UNREAD };
    for (term, pair) in terms.iter().zip(pairs.items()) {
        evidence = evidence.weaker(value(judge, term, pair, model)?);
    }
    Ok(evidence)
}

fn value(judge: &CheckJudge, term: &Sexp, pair: &Sexp, model: &Symbols) -> Judged {
    let [printed_term, printed_value] = pair.items() else { return Ok(UNREAD) };
    let mut evaluator = Evaluator::new(&judge.check.symbols, model);
    let (Some(ours), Some(theirs)) = (evaluator.value(term), evaluator.value(printed_value)) else {
        return Ok(UNREAD);
    };
    if ours == theirs {
        return Ok(Evidence::Verified);
    }
    // A pair that is right for the term that it names may be the result of another query.
    let is_of_another_term = evaluator.value(printed_term).as_ref() == Some(&theirs);
    if is_of_another_term || evaluator.has_guessed() {
        return Ok(UNREAD);
    }
    let claim = format!(
        "the value {} for {}, but its own model makes that {}",
        quoted(&theirs.written()),
        quoted(term),
        quoted(&ours.written())
    );
    let failure = judge.failure(Kind::WrongAnswer, "`get-value` contradicts the model", "the model's value", &claim);
    Err(failure.witness(spelt(judge.check, model)).into())
}

/// The assertions and the unsat assumptions must have no model, without the other assumptions.
fn unsat_assumptions(judge: &mut CheckJudge, core: &Sexp) -> Judged {
    let assumptions = &judge.check.assumptions;
    let is_garbage =
        |word: &&str| word.contains(|letter: char| letter.is_control() || letter == char::REPLACEMENT_CHARACTER);
    let is_assumed = |word: &&str| assumptions.iter().any(|term| term.mentions(word));
    if core.words().iter().any(|word| is_garbage(word) && !is_assumed(word) && !judge.check.symbols.contains_key(*word))
    {
        let claim = format!("the unsat assumptions {}, which are no text", quoted(core));
        let failure =
            judge.failure(Kind::WrongAnswer, "the unsat assumptions are garbage", "some of the assumptions", &claim);
        return Err(failure.witness("its own output").identifying_cause().into());
    }
    // A solver may print an assumption that names a definition as that definition's body, so a stranger is no bug.
    let membership = if is_within(core.items(), assumptions) { Evidence::Verified } else { UNREAD };
    if is_within(assumptions, core.items()) {
        return Ok(membership);
    }
    if let Some(evidence) = judge.knowledge.evidence_for_core(judge.index, core) {
        return Ok(evidence.weaker(membership));
    }
    let with_core = Check { assumptions: core.items().into(), ..judge.check.clone() };
    let mut search = judge.knowledge.search_anew(&with_core, judge.index as u64, judge.conflicts);
    if matches!(search, Search::Nothing)
        && let Some(model) = own_model(judge, &with_core)
    {
        search = Search::Model(Arc::new(model));
    }
    let evidence = match search {
        Search::Model(model) => {
            let expected = "assumptions that contradict the assertions";
            let claim = format!("the unsat assumptions {}, which have a model", quoted(core));
            let failure = judge.failure(Kind::WrongAnswer, "the unsat assumptions are no core", expected, &claim);
            return Err(failure.witness(spelt(judge.check, &model)).into());
        }
        Search::Impossible => Evidence::Verified,
        Search::Refuted => Evidence::Agreed(Agreement::OthersWord),
        Search::Nothing => Evidence::Unchecked(Reason::TooHard),
    };
    judge.knowledge.add_core(judge.index, core.clone(), evidence);
    Ok(evidence.weaker(membership))
}

/// Whether each of `some` is among `all`, with or without bars around its symbols.
fn is_within(some: &[Sexp], all: &[Sexp]) -> bool {
    some.iter().all(|term| all.iter().any(|other| other.words() == term.words()))
}

/// Asks the target itself for a model of the assertions and the unsat assumptions, and verifies it.
fn own_model(judge: &mut CheckJudge, with_core: &Check) -> Option<Symbols> {
    let mut commands = commands_before_check(judge.script, judge.index);
    // They are asserted, since an assumption must be a literal.
    commands.extend(with_core.assumptions.iter().map(|term| apply("assert", [term.clone()])));
    commands.extend([apply("check-sat", []), apply("get-model", [])]);
    let script = Script::new(commands);
    if !script.is_covered {
        return None;
    }
    let reply = judge.context.rerunner.rerun(Some(script.drafted()), None)?;
    let answer = Answer::of(&reply, &script, false);
    with_core.verified_model(answer.responses.first()?.given("get-model").next()?)
}

/// The commands that set up the check with this index, without earlier checks, queries and annotations.
fn commands_before_check(script: &Script, index: usize) -> Vec<Sexp> {
    let up_to_check = script.commands.split(is_check).take(index + 1).flatten();
    up_to_check.filter(|command| !is_query(command) && !is_annotation(command)).cloned().collect()
}
