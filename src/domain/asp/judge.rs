//! Judges an answer set solver. The order of the checks: an extra answer set, a repeated one, a
//! wrong "unsatisfiable", a missing one, and the exit code. What they cannot decide goes to the voters.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use super::answer::{Answer, EXHAUSTED};
use super::enumerate::answer_sets;
use super::format::Parsed;
use super::lowered::Lowered;
use super::shown::Shown;
use super::stable::Effort;
use super::{Asp, voters};
use crate::domain::vote::Vote;
use crate::domain::{Judge, JudgeContext};
use crate::locked::Locked;
use crate::model::{ExitCodes, Failure, Instance, Status, Verdict};
use crate::text::count;
use crate::{Error, Kind};

/// Rule visits for enumerating a program, and for checking one run's answer sets: about 20 ms each.
const EFFORT: usize = 1_500_000;
/// Checking a run's answer sets may also take this many passes over the program, so that a large one is checked too.
const FURTHER_PASSES: usize = 100;
/// The most answer sets that are kept for one instance.
const MAX_SETS: usize = 5000;

/// For each set of symbols, how many answer sets show it. That is more than one if they differ in hidden atoms.
type Tally<T> = BTreeMap<T, usize>;

/// What all runs on one instance have shown.
#[derive(Default)]
pub(super) struct Knowledge {
    all: OnceLock<Option<Tally<Shown>>>,
    /// The sets that some run printed and that have passed the definition.
    verified: Locked<BTreeSet<Shown>>,
    votes: OnceLock<Vec<Vote<Answer>>>,
}

impl Knowledge {
    /// What the voters answer. They are asked only the first time.
    pub fn votes(&self, ask: impl FnOnce() -> Vec<Vote<Answer>>) -> &[Vote<Answer>] {
        self.votes.get_or_init(ask)
    }

    /// All answer sets, where we can enumerate them.
    fn all(&self, program: &Lowered) -> Option<&Tally<Shown>> {
        let enumerate = || {
            let sets = answer_sets(program, None, MAX_SETS, &mut Effort::new(EFFORT))?;
            if sets.len() < MAX_SETS { Some(tally(sets)) } else { None }
        };
        self.all.get_or_init(enumerate).as_ref()
    }

    /// Keeps a verified set if there is room, and says whether that has added anything.
    fn add_verified(&self, set: &Shown) -> bool {
        self.verified.with(|verified| verified.len() < MAX_SETS && verified.insert(set.clone()))
    }

    fn is_verified(&self, set: &Shown) -> bool {
        self.verified.with(|verified| verified.contains(set))
    }

    fn has_verified(&self) -> bool {
        self.verified.with(|verified| !verified.is_empty())
    }

    /// An answer set that is known, from our enumeration or from another run, and is not among the printed ones.
    fn unprinted(&self, program: &Lowered, printed: &Tally<&Shown>) -> Option<Shown> {
        let is_unprinted = |set: &&Shown| !printed.contains_key(set);
        match self.all(program) {
            Some(all) => all.keys().find(is_unprinted).cloned(),
            None => self.verified.with(|verified| verified.iter().find(is_unprinted).cloned()),
        }
    }
}

impl Judge for Asp {
    fn exit_codes(&self) -> ExitCodes {
        // clasp adds 10 for "found one" and 20 for "searched everything".
        ExitCodes { ok: Some(vec![0]), sat: Some(vec![10, EXHAUSTED]), unsat: Some(vec![20]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        let reply = context.reply;
        let answer = Answer::of(reply);
        let status = match answer.status {
            None => return Failure::no_answer(reply.code).into(),
            Some(Status::Unknown) if answer.sets.is_empty() => return Verdict::Unknown,
            Some(status) => status,
        };
        let verdict = if answer.is_consequences {
            Verdict::unchecked(crate::model::Reason::TooHard)
        } else {
            judge_sets(self, context, &answer)
        };
        let contradicts_sets = status == Status::Unsat && !answer.sets.is_empty();
        let contradicts_code = status != Status::Unknown && reply.implied.is_some_and(|implied| implied != status);
        if verdict.is_pass() && (contradicts_sets || contradicts_code) {
            return contradiction(status, answer.sets.len(), reply.code).into();
        }
        verdict
    }
}

/// By our own judge where it can decide, else by the voters.
fn judge_sets(domain: &Asp, context: &mut JudgeContext, answer: &Answer) -> Verdict {
    let parsed = match context.input.parsed::<Result<Parsed, String>>() {
        Some(Ok(parsed)) => Some(parsed),
        Some(Err(construct)) => {
            let cause = format!("{} has {construct}, which knobhunt's judge does not cover", context.instance.name);
            let help = "it is still hunted for crashes and, if the scenario names `voters`, by vote";
            context.rerunner.warn(Error::new(cause, help));
            None
        }
        None => None,
    };
    if domain.own_judge
        && let Some(parsed) = parsed
    {
        let verdict = by_definition(context.instance, &parsed.lowered, answer);
        if !verdict.is_unchecked() {
            return verdict;
        }
    }
    voters::judge(domain, context, parsed.map(|parsed| &parsed.program), answer)
}

fn by_definition(instance: &Instance, program: &Lowered, answer: &Answer) -> Verdict {
    let knowledge = instance.facts::<Knowledge>();
    let printed = tally(&answer.sets);
    let of_printed = check_printed(instance, program, &printed);
    if of_printed.failure().is_some() {
        return of_printed;
    }
    let is_unsat = answer.status == Some(Status::Unsat);
    let denies_others = is_unsat || answer.is_complete;
    if denies_others && let Some(set) = knowledge.unprinted(program, &printed) {
        let failure = if is_unsat { wrong_unsat(&set) } else { missing_set(&set, answer.sets.len()) };
        return failure.witness(format!("{set} is shown by a minimal model of its own reduct")).into();
    }
    match knowledge.all(program) {
        Some(all) if all.is_empty() && answer.status == Some(Status::Sat) => wrong_sat().into(),
        Some(_) => Verdict::VERIFIED,
        None if denies_others || !knowledge.has_verified() => Verdict::unchecked(crate::model::Reason::TooHard),
        None => of_printed,
    }
}

/// Checks that each printed set is shown by at least as many answer sets as it is printed times.
fn check_printed(instance: &Instance, program: &Lowered, printed: &Tally<&Shown>) -> Verdict {
    let knowledge = instance.facts::<Knowledge>();
    let all = knowledge.all(program);
    let mut effort = Effort::new(EFFORT + program.rules.len() * FURTHER_PASSES);
    let mut verdict = Verdict::VERIFIED;
    let mut first_repeat = None;
    for (&set, &times) in printed {
        let real = match all {
            Some(all) => Some(all.get(set).copied().unwrap_or(0)),
            None if times == 1 && knowledge.is_verified(set) => Some(1),
            None => answer_sets(program, Some(set), times, &mut effort).map(|found| found.len()),
        };
        match real {
            None => verdict = Verdict::unchecked(crate::model::Reason::TooHard),
            Some(0) => return no_answer_set(set).into(),
            Some(real) if real < times => {
                first_repeat.get_or_insert_with(|| repeated_set(set, times, real));
            }
            Some(_) => {
                if all.is_none() && knowledge.add_verified(set) {
                    instance.revise();
                }
            }
        }
    }
    first_repeat.map_or(verdict, Verdict::from)
}

fn tally<T: Ord>(sets: impl IntoIterator<Item = T>) -> Tally<T> {
    let mut counts = Tally::new();
    for set in sets {
        *counts.entry(set).or_default() += 1;
    }
    counts
}

fn no_answer_set(set: &Shown) -> Failure {
    let actual = format!("prints {set}, which is no answer set");
    Failure::new(Kind::WrongModel, "a printed answer set is none", "answer sets only", actual)
        .witness(format!("no minimal model of its own reduct shows {set}"))
}

fn repeated_set(set: &Shown, times: usize, real: usize) -> Failure {
    let actual = format!("prints {set} {times} times");
    Failure::new(Kind::WrongAnswer, "an answer set is repeated", "each answer set once", actual)
        .witness(format!("only {real} of the answer sets show {set}"))
}

fn wrong_unsat(set: &Shown) -> Failure {
    let actual = format!("says UNSATISFIABLE, but {set} is an answer set");
    Failure::new(Kind::WrongUnsat, "UNSATISFIABLE on a program with an answer set", "SATISFIABLE", actual)
}

fn missing_set(set: &Shown, printed: usize) -> Failure {
    let actual = format!("says that it has printed all, {}, but {set} is one too", count(printed, "answer set"));
    Failure::new(Kind::WrongAnswer, "an answer set is missing", "all answer sets", actual)
}

fn wrong_sat() -> Failure {
    Failure::new(Kind::WrongAnswer, "SATISFIABLE on a program with no answer set", "UNSATISFIABLE", "says SATISFIABLE")
        .witness("knobhunt's own enumeration finds no answer set")
}

fn contradiction(status: Status, sets: usize, code: i32) -> Failure {
    let actual = format!("says {} with {sets} answer sets and exit code {code}", status.word());
    Failure::new(Kind::WrongAnswer, "the status contradicts the exit code or the answer sets", "one answer", actual)
        .witness("its own output")
}
