//! Judges a status for which neither side has a witness, by what others say.
//!
//! Two configurations that contradict each other are always a report. It is about the one that `:status` or the voters
//! speak against. Without those it is about the one that the default speaks against, and else about the later run.

use std::sync::Arc;

use super::check::{CheckJudge, Judged, WRONG_UNSAT};
use super::witness_file;
use crate::Kind;
use crate::domain::smt::others::{self, DEFAULT_CONFIGURATION};
use crate::domain::vote::{self, Majority, Vote};
use crate::model::{Agreement, Evidence, Failure, Status};
use crate::space::Named;

/// A report names this many changes of the other configuration. The witness file has them all.
const MAX_NAMED_CHANGES: usize = 3;

/// None if nobody confirms or contradicts the status.
pub(super) fn judge(judge: &mut CheckJudge, said: Status) -> Judged<Option<Evidence>> {
    let mut votes = others::ask(judge.knowledge, judge.context.rerunner, judge.script, judge.index);
    let claims = &judge.knowledge.claims;
    let supporter = claims.by_another(judge.index, said, &judge.changes);
    let has_default_on_its_side = supporter.as_ref().is_some_and(|changes| changes.is_empty());

    if let Some(opponent) = claims.by_another(judge.index, opposite(said), &judge.changes) {
        let referee = stated(judge).or_else(|| vote::majority(&votes));
        let is_presumed_right = match &referee {
            Some(referee) => referee.answer == said,
            None => has_default_on_its_side || judge.changes.is_empty(),
        };
        if !is_presumed_right {
            claims.take_for_report(judge.index, said);
            return Err(contradiction(judge, said, &opponent).into());
        }
        if let Some(blamed) = claims.take_for_report(judge.index, opposite(said)) {
            let failure = contradiction(judge, opposite(said), &judge.changes);
            judge.context.rerunner.blame(&blamed, failure);
        }
        let has_support = supporter.is_some() || referee.is_some();
        return Ok(has_support.then_some(Evidence::Agreed(Agreement::OthersWord)));
    }

    // A status in a file may be stale.
    if let (Some(stated), Some(majority)) = (stated(judge), vote::majority(&votes))
        && stated.answer != majority.answer
    {
        return Ok(None);
    }
    if let Some(supporter) = supporter.filter(|changes| changes.is_empty() || votes.is_empty()) {
        votes.push(Vote { voter: name(&supporter), answer: said });
    }
    match stated(judge).or_else(|| vote::majority(&votes)) {
        Some(majority) if majority.answer == said => Ok(Some(Evidence::Agreed(Agreement::OthersWord))),
        Some(majority) => Err(against_the_word_of(judge, said, &majority.voters).into()),
        None => Ok(None),
    }
}

/// What `:status` or the instance list says.
fn stated(judge: &CheckJudge) -> Option<Majority<Status>> {
    let listed = if judge.script.checks.len() == 1 { judge.context.instance.listed_status() } else { None };
    let answer = judge.check.stated.or(listed)?;
    Some(Majority { answer, voters: "the script's :status or the instance list".into() })
}

fn contradiction(judge: &CheckJudge, said: Status, opponent: &Arc<Named>) -> Failure {
    judge.knowledge.keep_rival(opponent.clone());
    let failure = against_the_word_of(judge, said, &format!("{}; neither side has a witness", name(opponent)));
    witness_file::attach(failure, "", Some(opponent))
}

fn against_the_word_of(judge: &CheckJudge, said: Status, source: &str) -> Failure {
    let claim = format!("{}, against the word of {source}", word(said));
    if said == Status::Unsat {
        judge.failure(Kind::WrongUnsat, WRONG_UNSAT, "sat", &claim)
    } else {
        judge.failure(Kind::WrongAnswer, "`sat` against another's word", "unsat", &claim)
    }
}

/// What a report calls the configuration with these changes.
pub(super) fn name(changes: &Named) -> String {
    if changes.is_empty() {
        return DEFAULT_CONFIGURATION.into();
    }
    if changes.len() > MAX_NAMED_CHANGES {
        return format!("a configuration with {} changes", changes.len());
    }
    let settings: Vec<String> = changes.iter().map(|(name, value)| format!("{name}={value}")).collect();
    format!("the configuration {}", settings.join(" "))
}

fn opposite(status: Status) -> Status {
    if status == Status::Sat { Status::Unsat } else { Status::Sat }
}

fn word(status: Status) -> &'static str {
    if status == Status::Sat { "sat" } else { "unsat" }
}
