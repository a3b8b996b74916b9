//! Judges the results of the queries after one check: values, unsat assumptions and unsat cores.

use std::sync::Arc;

use super::check::{CheckJudge, Judged, quoted};
use crate::Kind;
use crate::domain::smt::answer::{Answer, QueryResult, Response};
use crate::domain::smt::check::Check;
use crate::domain::smt::evaluate::{Evaluator, Gaps};
use crate::domain::smt::function::Symbols;
use crate::domain::smt::script::{Script, applies};
use crate::domain::smt::search::Search;
use crate::domain::smt::sexp::{Sexp, apply};
use crate::domain::smt::sorting::sort_of;
use crate::model::{Agreement, Evidence, Reason, Status};

const UNREAD: Evidence = Evidence::Unchecked(Reason::QueryUnread);

/// `model` is the solver's own, and is not refuted.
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
            ("get-unsat-core", Some(core)) => unsat_core(judge, core)?,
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
    let scope = &judge.check.scope;
    let ([printed_term, printed_value], Some(sort)) = (pair.items(), sort_of(term, scope)) else { return Ok(UNREAD) };
    let compare = |term: &Sexp, gaps: Gaps| {
        let mut evaluator = Evaluator::new(scope, model, gaps);
        evaluator.value(term)?.equals(&evaluator.printed_value(printed_value, &sort)?)
    };
    match compare(term, Gaps::Undecided) {
        Some(true) => return Ok(Evidence::Verified),
        None if compare(term, Gaps::Guessed) == Some(true) => return Ok(Evidence::Verified),
        // A pair that is right for the term that it names may be the result of another query.
        Some(false) if compare(printed_term, Gaps::Undecided) != Some(true) => {}
        _ => return Ok(UNREAD),
    }
    let ours = Evaluator::new(scope, model, Gaps::Undecided).value(term).and_then(|value| sort.write(&value));
    let ours = ours.map_or("another".into(), |ours| quoted(&ours));
    let claim =
        format!("the value {} for {}, but its own model makes that {ours}", quoted(printed_value), quoted(term));
    let failure = judge.failure(Kind::WrongAnswer, "`get-value` contradicts the model", "the model's value", &claim);
    Err(failure.witness(judge.spelt(model)).into())
}

/// The assertions and the unsat assumptions must have no model, without the other assumptions.
fn unsat_assumptions(judge: &mut CheckJudge, core: &Sexp) -> Judged {
    let assumptions = &judge.check.assumptions;
    let is_garbage =
        |word: &&str| word.contains(|letter: char| letter.is_control() || letter == char::REPLACEMENT_CHARACTER);
    let is_assumed = |word: &&str| assumptions.iter().any(|term| term.mentions(word));
    if core.words().iter().any(|word| is_garbage(word) && !is_assumed(word) && !judge.check.scope.has(word)) {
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
    let with_core = Check { assumptions: core.items().into(), ..judge.check.clone() };
    Ok(has_no_model(judge, &with_core, core, "unsat assumptions")?.weaker(membership))
}

/// The assertions without a name and those in the core must have no model. All assumptions are kept, since solvers
/// differ on whether they are part of a core.
fn unsat_core(judge: &mut CheckJudge, core: &Sexp) -> Judged {
    let is_in_core = |name: &str| core.items().iter().any(|member| member.word() == name);
    let mut with_core = judge.check.clone();
    with_core.assertions.retain(|assertion| {
        let names = names_of(assertion);
        names.is_empty() || names.into_iter().any(is_in_core)
    });
    let is_known = |member: &Sexp| judge.check.scope.has(member.word()) || judge.check.assumptions.contains(member);
    if !core.items().iter().all(is_known) {
        return Ok(UNREAD);
    }
    if with_core.assertions.len() == judge.check.assertions.len() {
        return Ok(Evidence::Verified);
    }
    has_no_model(judge, &with_core, core, "assertions of the unsat core")
}

/// The names that `:named` gives to the whole term.
fn names_of(term: &Sexp) -> Vec<&str> {
    let attributes = if term.head() == "!" { term.arguments() } else { &[] };
    attributes.windows(2).filter(|pair| pair[0].word() == ":named").map(|pair| pair[1].word()).collect()
}

/// `what` says what the members of the core are.
fn has_no_model(judge: &mut CheckJudge, with_core: &Check, core: &Sexp, what: &str) -> Judged {
    let key = apply(what, [core.clone()]);
    if let Some(evidence) = judge.knowledge.evidence_for_core(judge.index, &key) {
        return Ok(evidence);
    }
    let mut search = judge.knowledge.search_anew(with_core, judge.conflicts);
    let mut own_status = None;
    if matches!(search, Search::Nothing)
        && let Some(response) = own_response(judge, with_core)
    {
        own_status = Some(response.status);
        if let Some(model) = response.given("get-model").find_map(|printed| with_core.verified_model(printed)) {
            search = Search::Model(Arc::new(model));
        }
    }
    let evidence = match search {
        Search::Model(model) => {
            let claim = format!("the {what} {}, which have a model", quoted(core));
            let signature = format!("the {what} are no core");
            let failure = judge.failure(Kind::WrongAnswer, &signature, "a core that has no model", &claim);
            return Err(failure.witness(judge.spelt(&model)).into());
        }
        Search::Impossible => Evidence::Verified,
        Search::Refuted => Evidence::Agreed(Agreement::OthersWord),
        Search::Nothing if own_status == Some(Status::Unsat) => Evidence::Agreed(Agreement::OthersWord),
        // Another configuration may still find a model.
        Search::Nothing => return Ok(Evidence::Unchecked(Reason::TooHard)),
    };
    judge.knowledge.add_core(judge.index, key, evidence);
    Ok(evidence)
}

/// Whether each of `some` is among `all`, with or without bars around its symbols.
fn is_within(some: &[Sexp], all: &[Sexp]) -> bool {
    some.iter().all(|term| all.iter().any(|other| other.words() == term.words()))
}

/// Asks the target itself about the formulas of the core alone.
fn own_response(judge: &mut CheckJudge, with_core: &Check) -> Option<Response> {
    let mut commands = judge.script.commands_before_check(judge.index);
    let is_left_out = |term: &Sexp| !names_of(term).is_empty() && !with_core.formulas().any(|kept| kept == term);
    commands.retain(|command| command.head() != "assert" || !command.arguments().iter().any(is_left_out));
    // They are asserted, since an assumption must be a literal.
    commands.extend(with_core.assumptions.iter().map(|term| apply("assert", [term.clone()])));
    commands.extend([apply("check-sat", []), apply("get-model", [])]);
    let script = Script::new(commands);
    if script.survey.flaws > judge.script.survey.flaws {
        return None;
    }
    let reply = judge.context.rerunner.rerun(Some(script.drafted()), None)?;
    Answer::of(&reply, &script, false).responses.into_iter().next()
}
