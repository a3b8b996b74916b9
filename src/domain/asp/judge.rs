//! Judges an answer set solver. The order of the checks: an extra answer set, a repeated one, a wrong status, a
//! missing answer set, the count, and the exit code. What they cannot decide goes to the voters.

use super::answer::{Answer, EXHAUSTED, FOUND, INTERRUPTED, OUT_OF_MEMORY};
use super::enumerate::answer_sets;
use super::format::Parsed;
use super::knowledge::{EFFORT, Knowledge, Tally, tally};
use super::lowered::Lowered;
use super::request::{Mode, Request};
use super::shown::Shown;
use super::stable::Effort;
use super::{Asp, ground, optimum, voters};
use crate::domain::{Input, Judge, JudgeContext, KnownStatus, Reply, status_claim};
use crate::model::{Agreement, Evidence, ExitCodes, Failure, Instance, Reason, Status, Verdict};
use crate::text::count;
use crate::{Error, Kind};

/// Checking a run's answer sets may also take this many passes over the program, so that a large one is checked too.
const FURTHER_PASSES: usize = 100;
/// A warning quotes this many characters of output that cannot be read.
const QUOTED_CHARACTERS: usize = 200;
/// Of an output without end, this many bytes are judged. A solver that goes round in circles soon repeats itself.
const JUDGED_OF_ENDLESS_OUTPUT: usize = 1 << 20;
/// How our own code knows that a program is unsatisfiable.
const NONE_ENUMERATED: &str = "knobhunt's own enumeration finds no answer set";

impl Judge for Asp {
    fn exit_codes(&self) -> ExitCodes {
        // A bare 1 is not among them, since many programs end with that after an error.
        let interrupted = [FOUND, EXHAUSTED, FOUND + EXHAUSTED].map(|code| code + INTERRUPTED);
        ExitCodes {
            ok: Some(vec![0]),
            sat: Some(vec![FOUND, FOUND + EXHAUSTED]),
            unsat: Some(vec![EXHAUSTED]),
            unknown: Some(interrupted.into_iter().chain([OUT_OF_MEMORY]).collect()),
            ..ExitCodes::default()
        }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        ground::judge(self, context).unwrap_or_else(|| judge_program(self, context))
    }

    fn known_status(&self, instance: &Instance, input: &Input) -> Option<KnownStatus> {
        if !self.own_judge {
            return None;
        }
        let program = &covered(input)?.lowered;
        let knowledge = instance.facts::<Knowledge>();
        if let Some(set) = knowledge.example(program) {
            return Some(KnownStatus { status: Status::Sat, witness: Some(witness(&set)) });
        }
        knowledge.all(program)?;
        Some(KnownStatus { status: Status::Unsat, witness: Some(NONE_ENUMERATED.into()) })
    }

    fn judge_wrapper(&self, context: &mut JudgeContext, said: Status) -> Verdict {
        if said == Status::Unsat && !request_of(context).bound.is_empty() {
            return Verdict::unchecked(Reason::NotCovered);
        }
        status_claim::judge(said, self.known_status(context.instance, context.input), context.instance)
    }

    fn objection_to_endless_output(&self, context: &mut JudgeContext) -> Option<Failure> {
        if !self.own_judge || self.reshapes_symbols || ground::changes_the_text(self, context) {
            return None;
        }
        let parsed = covered(context.input)?;
        let output = &context.reply.stdout;
        let start = &output[..output.len().min(JUDGED_OF_ENDLESS_OUTPUT)];
        let answer = Answer::of_beginning(start, &parsed.vocabulary);
        if answer.is_consequences {
            return None;
        }
        by_own_judge(self, context, parsed, &request_of(context), &answer).failure().cloned()
    }

    fn was_interrupted(&self, code: i32, stdout: &[u8], stderr: &[u8]) -> bool {
        let says = |output: &[u8], words: &str| String::from_utf8_lossy(output).contains(words);
        code == INTERRUPTED
            && (says(stderr, "INTERRUPTED") || says(stdout, "INTERRUPTED") || says(stdout, "TIME LIMIT"))
    }
}

/// Judges the answer to the program that the context holds, as it is written there.
pub(super) fn judge_program(domain: &Asp, context: &mut JudgeContext) -> Verdict {
    let reply = context.reply;
    let answer = Answer::of(reply, covered(context.input).map(|parsed| &parsed.vocabulary));
    let Some(status) = answer.status else { return Failure::no_answer(reply.code).into() };
    if status == Status::Unknown && answer.sets.is_empty() {
        return gave_up(reply);
    }
    let verdict = judge_claims(domain, context, &answer);
    if domain.reshapes_symbols && verdict.failure().is_some() && !answer.sets.is_empty() {
        let cause = "the command reshapes the printed symbols, so an answer set that seems wrong counts as unknown";
        context.rerunner.warn(Error::new(cause, "take --out-atomf and --out-ifs out of the command"));
        return Verdict::Unknown;
    }
    if !verdict.is_pass() {
        return verdict;
    }
    if let Some(failure) = contradiction(status, &answer, reply) {
        return failure.into();
    }
    if status == Status::Unknown || reply.implied == Some(Status::Unknown) {
        return gave_up(reply);
    }
    if let Some(unread) = &answer.unread {
        context.rerunner.warn(unread_output(unread));
        return Verdict::Unknown;
    }
    verdict
}

/// The program, if our judge covers it.
pub(super) fn covered(input: &Input) -> Option<&Parsed> {
    input.parsed::<Result<Parsed, String>>()?.as_ref().ok()
}

fn gave_up(reply: &Reply) -> Verdict {
    if reply.code == OUT_OF_MEMORY { Verdict::Memout } else { Verdict::Unknown }
}

/// Consequences are no answer sets, so only the status that comes with them is judged.
fn judge_claims(domain: &Asp, context: &mut JudgeContext, answer: &Answer) -> Verdict {
    if !answer.is_consequences {
        return judge_sets(domain, context, answer);
    }
    match judge_sets(domain, context, &Answer { status: answer.status, ..Answer::default() }) {
        Verdict::Passed(_) if answer.status != Some(Status::Unsat) => Verdict::unchecked(Reason::NotCovered),
        verdict => verdict,
    }
}

/// By our own judge where it can decide, else by the voters.
fn judge_sets(domain: &Asp, context: &mut JudgeContext, answer: &Answer) -> Verdict {
    let request = request_of(context);
    let reason = match context.input.parsed::<Result<Parsed, String>>() {
        Some(Ok(parsed)) if domain.own_judge => match by_own_judge(domain, context, parsed, &request, answer) {
            Verdict::Passed(Evidence::Unchecked(reason)) => reason,
            verdict => return verdict,
        },
        Some(Ok(_)) => Reason::NotCovered,
        Some(Err(construct)) => {
            let cause = format!("{} has {construct}, which knobhunt's judge does not cover", context.instance.name);
            let help = "it is still hunted for crashes and, if the scenario names `voters`, by vote";
            context.rerunner.warn(Error::new(cause, help));
            Reason::NotCovered
        }
        None => Reason::InstanceUnread,
    };
    let verdict = voters::judge(domain, context, &request, answer).unwrap_or(Verdict::unchecked(reason));
    if verdict.is_unchecked() && answer.is_ambiguous() && reason == Reason::NotCovered {
        context.rerunner.warn(ambiguous_output());
    }
    verdict
}

/// The command matters only for a program that may have minimize statements.
fn request_of(context: &JudgeContext) -> Request {
    match covered(context.input) {
        Some(parsed) if parsed.program.minimize.is_empty() => Request::default(),
        _ => Request::of(&context.rerunner.arguments()),
    }
}

/// An answer with no sign of costs is a plain enumeration: the solver ignores the minimize statements, or the grounder
/// has seen that they cost nothing.
fn by_own_judge(
    domain: &Asp,
    context: &mut JudgeContext,
    parsed: &Parsed,
    request: &Request,
    answer: &Answer,
) -> Verdict {
    let may_optimize = answer.optimizes || !request.bound.is_empty() || request.mode == Mode::AllOptimal;
    if !parsed.program.minimize.is_empty() && (may_optimize || answer.status == Some(Status::Unsat)) {
        optimum::judge(domain, context, parsed, request, answer)
    } else {
        let verdict = by_definition(context.instance, &parsed.lowered, answer);
        if !matches!(verdict, Verdict::Passed(Evidence::Agreed(_))) {
            return verdict;
        }
        missing_hidden_variant(context, &parsed.lowered, answer).map_or(verdict, Verdict::from)
    }
}

/// A solver that prints one set twice, and is not told to project, must print each set as often as answer sets show it.
fn missing_hidden_variant(context: &JudgeContext, program: &Lowered, answer: &Answer) -> Option<Failure> {
    let printed = tally(&answer.sets);
    let may_project = context.rerunner.arguments().iter().any(|word| word.contains("proj"));
    if may_project || !answer.is_complete() || printed.values().all(|&times| times == 1) {
        return None;
    }
    let all = context.instance.facts::<Knowledge>().all(program)?;
    let (set, real) = all.iter().find(|(set, real)| printed.get(set).is_some_and(|times| times < real))?;
    let actual = format!("says that it has printed all, but prints {set} only {}", count(printed[set], "time"));
    let failure = Failure::new(Kind::WrongAnswer, "an answer set is missing", "all answer sets", actual);
    Some(failure.witness(format!("{real} answer sets show {set}")))
}

fn by_definition(instance: &Instance, program: &Lowered, answer: &Answer) -> Verdict {
    let knowledge = instance.facts::<Knowledge>();
    let printed = tally(&answer.sets);
    if knowledge.all(program).is_none() && (answer.is_complete() || answer.status == Some(Status::Unsat)) {
        knowledge.note_full_answer(&printed);
    }
    let of_printed = match check_printed(instance, program, &printed) {
        Verdict::Passed(evidence) => evidence,
        failed => return failed,
    };
    match check_others(knowledge, program, answer, &printed) {
        Verdict::Passed(evidence) => Verdict::Passed(evidence.weaker(of_printed)),
        failed => failed,
    }
}

/// Checks what the answer says about answer sets that it does not print.
fn check_others(knowledge: &Knowledge, program: &Lowered, answer: &Answer, printed: &Tally<&Shown>) -> Verdict {
    let all = knowledge.all(program);
    let if_none_is_missing = match all {
        Some(all) if all.values().sum::<usize>() == answer.sets.len() => Verdict::VERIFIED,
        // Some differ from a printed one in hidden atoms alone. A solver that projects is right to leave them out.
        Some(_) => Verdict::agreed(Agreement::StatusAlone),
        None => Verdict::unchecked(Reason::TooHard),
    };
    if answer.status == Some(Status::Unsat) {
        return knowledge.example(program).map_or(if_none_is_missing, |set| wrong_unsat(&set).into());
    }
    if answer.status == Some(Status::Sat) && all.is_some_and(Tally::is_empty) {
        return wrong_sat().into();
    }
    if answer.is_complete() {
        let missing = knowledge.unprinted(program, printed);
        return missing.map_or(if_none_is_missing, |set| missing_set(&set, answer.sets.len()).into());
    }
    if answer.is_ambiguous() {
        let has_others = knowledge.unprinted(program, printed).is_some();
        return if has_others { Verdict::unchecked(Reason::NotCovered) } else { if_none_is_missing };
    }
    if !answer.withholds_sets() {
        return Verdict::VERIFIED;
    }
    if let Some(failure) = all.and_then(|all| wrong_count(answer, all)) {
        return failure.into();
    }
    match knowledge.example(program) {
        Some(_) => Verdict::agreed(Agreement::StatusAlone),
        None => Verdict::unchecked(Reason::NoModel),
    }
}

pub(super) fn effort_for_a_run(program: &Lowered) -> Effort {
    Effort::new(EFFORT + program.rules.len() * FURTHER_PASSES)
}

/// Checks that each printed set is shown by at least as many answer sets as it is printed times.
fn check_printed(instance: &Instance, program: &Lowered, printed: &Tally<&Shown>) -> Verdict {
    let knowledge = instance.facts::<Knowledge>();
    let all = knowledge.all(program);
    let mut effort = effort_for_a_run(program);
    let mut verdict = Verdict::VERIFIED;
    let mut first_repeat = None;
    for (&set, &times) in printed {
        let real = match all {
            Some(all) => Some(all.get(set).copied().unwrap_or(0)),
            None if times == 1 && knowledge.is_verified(set) => Some(1),
            None => answer_sets(program, Some(set), times, &mut effort).map(|found| found.len()),
        };
        match real {
            None => verdict = Verdict::unchecked(Reason::TooHard),
            Some(0) => return no_answer_set(set).into(),
            Some(real) if real < times => {
                first_repeat.get_or_insert_with(|| repeated_set(set, times, real));
            }
            Some(_) => {
                // Only a set that refutes an earlier run is worth running that again.
                if all.is_none() && knowledge.add_verified(set) && knowledge.was_left_out(set) {
                    instance.revise();
                }
            }
        }
    }
    first_repeat.map_or(verdict, Verdict::from)
}

fn unread_output(unread: &str) -> Error {
    let start: String = unread.chars().take(QUOTED_CHARACTERS).collect();
    let help = "make it print one of the forms in `knobhunt manual asp`; such runs count as unknown";
    Error::new("the target prints an answer that knobhunt cannot read", help).note(format!("it prints: {start}"))
}

fn ambiguous_output() -> Error {
    Error::new(
        "the target prints one answer set and no count, so a missing answer set cannot be noticed",
        "let it print its summary, as clasp does without -V0",
    )
}

pub(super) fn witness(set: &Shown) -> String {
    format!("{set} is shown by a minimal model of its own reduct")
}

pub(super) fn no_answer_set(set: &Shown) -> Failure {
    let actual = format!("prints {set}, which is no answer set");
    Failure::new(Kind::WrongModel, "a printed answer set is none", "answer sets only", actual)
        .witness(format!("no minimal model of its own reduct shows {set}"))
}

pub(super) fn repeated_set(set: &Shown, times: usize, real: usize) -> Failure {
    let actual = format!("prints {set} {times} times");
    Failure::new(Kind::WrongAnswer, "an answer set is repeated", "each answer set once", actual)
        .witness(format!("only {real} of the answer sets show {set}"))
}

pub(super) fn wrong_unsat(set: &Shown) -> Failure {
    let actual = format!("says UNSATISFIABLE, but {set} is an answer set");
    Failure::new(Kind::WrongUnsat, "UNSATISFIABLE on a program with an answer set", "SATISFIABLE", actual)
        .witness(witness(set))
}

pub(super) fn missing_set(set: &Shown, printed: usize) -> Failure {
    let actual = format!("says that it has printed all, {}, but {set} is one too", count(printed, "answer set"));
    Failure::new(Kind::WrongAnswer, "an answer set is missing", "all answer sets", actual).witness(witness(set))
}

pub(super) fn wrong_sat() -> Failure {
    Failure::new(Kind::WrongAnswer, "SATISFIABLE on a program with no answer set", "UNSATISFIABLE", "says SATISFIABLE")
        .witness(NONE_ENUMERATED)
}

/// A solver that projects counts answer sets once if they differ in hidden atoms alone, so a range of counts is right.
fn wrong_count(answer: &Answer, all: &Tally<Shown>) -> Option<Failure> {
    let counted = answer.count?;
    let total: usize = all.values().sum();
    let least = if answer.is_exhausted { all.len() } else { 0 };
    if (least..=total).contains(&counted) {
        return None;
    }
    let expected = count(total, "answer set");
    let actual = format!("counts {}", count(counted, "answer set"));
    let failure = Failure::new(Kind::WrongAnswer, "the count of answer sets is wrong", &expected, actual);
    Some(failure.witness(format!("knobhunt's own enumeration finds {expected}")))
}

fn contradiction(status: Status, answer: &Answer, reply: &Reply) -> Option<Failure> {
    let printed = answer.sets.len();
    let found = answer.count.unwrap_or(printed);
    let contradicts_sets = found < printed || (status == Status::Unsat && found > 0);
    let contradicts_code =
        matches!((status, reply.implied), (Status::Sat, Some(Status::Unsat)) | (Status::Unsat, Some(Status::Sat)));
    if !contradicts_sets && !contradicts_code {
        return None;
    }
    let counted = if found == printed { String::new() } else { format!(", a count of {found}") };
    let actual = format!("says {} with {printed} answer sets{counted} and exit code {}", status.word(), reply.code);
    let signature = "the status contradicts the exit code or the answer sets";
    Some(Failure::new(Kind::WrongAnswer, signature, "one answer", actual).witness("its own output"))
}
