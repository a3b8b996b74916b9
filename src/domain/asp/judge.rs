//! Judges an answer set solver. The order of the checks: an extra answer set, a repeated one, a
//! wrong "unsatisfiable", a missing one, and the exit code.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, OnceLock};

use super::answer::Answer;
use super::enumerate::answer_sets;
use super::program::Core;
use super::shown::Shown;
use super::stable::Effort;
use super::{Asp, Parsed, voters};
use crate::domain::JudgeContext;
use crate::domain::vote::Vote;
use crate::model::{Failure, Status, Verdict};
use crate::{Error, Kind};

/// Rule visits for enumerating a program, and for checking one run's answer sets: about 20 ms each.
const EFFORT: usize = 1_500_000;
const MAX_SETS: usize = 5000;

#[derive(Default)]
pub(super) struct Knowledge {
    /// All answer sets, where we can enumerate them, with how many show each set of symbols.
    all: OnceLock<Option<BTreeMap<Shown, usize>>>,
    /// Those that some run printed and that have passed the definition.
    verified: Mutex<BTreeSet<Shown>>,
    pub votes: OnceLock<Vec<Vote<Answer>>>,
}

fn tally<T: Ord>(sets: impl IntoIterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    sets.into_iter().for_each(|set| *counts.entry(set).or_default() += 1);
    counts
}

pub(super) fn judge(domain: &Asp, context: &mut JudgeContext) -> Verdict {
    let (answer, reply) = (Answer::of(context.reply), context.reply);
    let status = match answer.status {
        None => return Failure::no_answer(reply.code).into(),
        Some(Status::Unknown) if answer.sets.is_empty() => return Verdict::Unknown,
        Some(status) => status,
    };
    let parsed = context.input.parsed::<Parsed>();
    let verdict = match parsed {
        _ if answer.is_consequences => Verdict::Unchecked,
        Some(Ok((_, core))) if domain.own_judge => check(context, core, &answer),
        Some(Err(construct)) => {
            let cause = format!("{} has {construct}, which knobhunt's judge does not cover", context.instance.name);
            context
                .rerunner
                .warn(Error::new(cause, "it is still hunted for crashes and, if the scenario names `voters`, by vote"));
            Verdict::Unchecked
        }
        _ => Verdict::Unchecked,
    };
    let verdict = if matches!(verdict, Verdict::Unchecked) && !answer.is_consequences {
        voters::judge(domain, context, parsed.and_then(|parsed| Some(&parsed.as_ref().ok()?.0)), &answer)
    } else {
        verdict
    };
    let contradicts = status == Status::Unsat && !answer.sets.is_empty()
        || status != Status::Unknown && reply.implied.is_some_and(|implied| implied != status);
    if contradicts && verdict.is_pass() {
        let actual =
            format!("says {} with {} answer sets and exit code {}", status.word(), answer.sets.len(), reply.code);
        return Failure::new(
            Kind::WrongAnswer,
            "the status contradicts the exit code or the answer sets",
            "one answer",
            actual,
        )
        .witness("its own output")
        .into();
    }
    verdict
}

fn check(context: &JudgeContext, core: &Core, answer: &Answer) -> Verdict {
    let (knowledge, printed) = (context.instance.facts::<Knowledge>(), tally(&answer.sets));
    let all = knowledge.all.get_or_init(|| {
        answer_sets(core, None, MAX_SETS, &mut Effort(EFFORT)).filter(|sets| sets.len() < MAX_SETS).map(tally)
    });
    let verified = || knowledge.verified.lock().expect("not poisoned");
    // A large program gets as much effort as a few passes over it take.
    let (mut effort, mut all_checked, mut repeated) = (Effort(EFFORT + core.rules.len() * 100), true, None);
    for (&set, &times) in &printed {
        let real = match all {
            Some(all) => Some(all.get(set).copied().unwrap_or(0)),
            None if times == 1 && verified().contains(set) => Some(1),
            None => answer_sets(core, Some(set), times, &mut effort).map(|found| found.len()),
        };
        match real {
            None => all_checked = false,
            Some(0) => {
                let actual = format!("prints {set}, which is no answer set");
                return Failure::new(Kind::WrongModel, "a printed answer set is none", "answer sets only", actual)
                    .witness(format!("no minimal model of its own reduct shows {set}"))
                    .into();
            }
            Some(real) if real < times => repeated = repeated.or(Some((set, times, real))),
            Some(_) if all.is_none() && verified().len() < MAX_SETS && verified().insert(set.clone()) => {
                context.instance.revise()
            }
            Some(_) => {}
        }
    }
    if let Some((set, times, real)) = repeated {
        let failure = Failure::new(
            Kind::WrongAnswer,
            "an answer set is repeated",
            "each answer set once",
            format!("prints {set} {times} times"),
        );
        return failure.witness(format!("only {real} of the answer sets show {set}")).into();
    }
    let is_unsat = answer.status == Some(Status::Unsat);
    let verified = verified();
    let mut known = all.iter().flat_map(BTreeMap::keys).chain(verified.iter());
    if let Some(set) = known.find(|set| (is_unsat || answer.is_complete) && !printed.contains_key(set)) {
        let failure = if is_unsat {
            Failure::new(
                Kind::WrongUnsat,
                "UNSATISFIABLE on a program with an answer set",
                "SATISFIABLE",
                format!("says UNSATISFIABLE, but {set} is an answer set"),
            )
        } else {
            Failure::new(
                Kind::WrongAnswer,
                "an answer set is missing",
                "all answer sets",
                format!(
                    "says that it has printed all, {}, but {set} is one too",
                    crate::text::count(answer.sets.len(), "answer set")
                ),
            )
        };
        return failure.witness(format!("{set} is shown by a minimal model of its own reduct")).into();
    }
    match all {
        Some(all) if all.is_empty() && answer.status == Some(Status::Sat) => Failure::new(
            Kind::WrongAnswer,
            "SATISFIABLE on a program with no answer set",
            "UNSATISFIABLE",
            "says SATISFIABLE",
        )
        .witness("knobhunt's own enumeration finds no answer set")
        .into(),
        Some(_) => Verdict::Ok,
        None if all_checked && !is_unsat && !answer.is_complete && !verified.is_empty() => Verdict::Ok,
        None => Verdict::Unchecked,
    }
}
