//! The paper's judges, for where ours cannot decide: a trusted solver, or the majority of the voters.

use std::collections::BTreeSet;

use super::Asp;
use super::answer::Answer;
use super::judge::Knowledge;
use super::program::{Core, Element, Head, Program, Rule};
use super::shown::Shown;
use crate::Kind;
use crate::domain::JudgeContext;
use crate::model::{Draft, Failure, Status, Verdict};

/// What more than half of the votes say, and who cast them.
fn majority<T: PartialEq>(votes: &[(String, Answer)], opinion: impl Fn(&Answer) -> Option<T>) -> Option<(T, String)> {
    let cast: Vec<(&str, T)> =
        votes.iter().filter_map(|(name, answer)| Some((name.as_str(), opinion(answer)?))).collect();
    let sharing =
        |opinion: &T| cast.iter().filter(|(_, other)| other == opinion).map(|&(name, _)| name).collect::<Vec<_>>();
    let (at, names) = cast
        .iter()
        .map(|(_, opinion)| sharing(opinion).join(" and "))
        .enumerate()
        .find(|(at, _)| sharing(&cast[*at].1).len() * 2 > cast.len())?;
    Some((cast.into_iter().nth(at)?.1, names))
}

pub(super) fn judge(
    domain: &Asp,
    context: &mut JudgeContext,
    parsed: Option<&(Program, Core)>,
    answer: &Answer,
) -> Verdict {
    let instance = context.instance;
    let mut ask = |input: Option<Draft>| -> Vec<(String, Answer)> {
        let counted = context
            .rerunner
            .voters(input)
            .into_iter()
            .filter(|(name, _)| domain.trusted.as_ref().is_none_or(|trusted| trusted == name));
        counted.map(|(name, reply)| (name, Answer::of(&reply))).collect()
    };
    let votes = instance.facts::<Knowledge>().votes.get_or_init(|| ask(None));
    let status = |answer: &Answer| answer.status.filter(|&status| status != Status::Unknown);
    let Some((truth, names)) =
        majority(votes, status).or_else(|| Some((instance.listed_status()?, "the instance list".into())))
    else {
        return Verdict::Unchecked;
    };
    if let Some(said) = status(answer).filter(|&said| said != truth) {
        let kind = if said == Status::Unsat { Kind::WrongUnsat } else { Kind::WrongAnswer };
        return Failure::new(
            kind,
            format!("{} against the vote", said.word()),
            truth.word(),
            format!("says {}, against the word of {names}", said.word()),
        )
        .into();
    }
    let everything = |answer: &Answer| answer.is_complete.then(|| answer.sets.iter().cloned().collect::<BTreeSet<_>>());
    let extra = |set: &Shown, names: &str| {
        Failure::new(
            Kind::WrongModel,
            "the vote rejects a printed answer set",
            "answer sets only",
            format!("prints {set}, which is none by the word of {names}"),
        )
        .into()
    };
    // With a minimize statement, solvers print different ways to the same optimum.
    let optimizes = String::from_utf8_lossy(context.reply.answer()).contains("Optimization");
    if let Some((all, names)) = majority(votes, everything).filter(|_| !optimizes) {
        let printed = everything(answer);
        let missing = printed.as_ref().and_then(|printed| all.difference(printed).next());
        return match (answer.sets.iter().find(|set| !all.contains(*set)), missing) {
            (Some(set), _) => extra(set, &names),
            (None, Some(set)) => Failure::new(
                Kind::WrongAnswer,
                "the vote has a further answer set",
                "all answer sets",
                format!("leaves out {set}, which is one by the word of {names}"),
            )
            .into(),
            (None, None) => Verdict::Ok,
        };
    }
    // The paper's check: constraints that allow only the printed set must leave the program satisfiable.
    if let Some(((program, _), set)) = parsed
        .zip(answer.sets.first())
        .filter(|((program, _), _)| program.shows.iter().all(|(_, condition)| condition.len() == 1))
    {
        let symbols = set.symbols();
        let forbid = |(symbol, condition): &(String, Vec<i32>)| Rule {
            head: Head::Disjunction(Vec::new()),
            body: vec![Element::Literal(
                condition[0] * if symbols.binary_search(&symbol.as_str()).is_ok() { -1 } else { 1 },
            )],
        };
        let pinned = Program {
            rules: program.rules.iter().cloned().chain(program.shows.iter().map(forbid)).collect(),
            ..program.clone()
        };
        if let Some((Status::Unsat, names)) = majority(&ask(Some(pinned.drafted())), status) {
            return extra(set, &names);
        }
    }
    if answer.is_complete && truth == Status::Sat { Verdict::Unchecked } else { Verdict::Ok }
}
