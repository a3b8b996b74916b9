//! Judges a QBF solver's answer. The checks run in a fixed order, and the first to fail gives the signature:
//!
//! 1. The output has one status.
//! 2. The status is that of our own evaluation, or of an assignment that we have checked.
//! 3. The printed assignment to the outermost block holds.
//! 4. What we cannot decide agrees with the instance list, or with the vote of the voters and the defaults.
//! 5. The status agrees with the exit code.

use std::sync::OnceLock;

use super::answer::Answer;
use super::assignment::{self, Assignment, Outcome};
use super::others::{self, Word};
use super::prenex::Prenex;
use super::{OpenVariables, Qbf, evaluate};
use crate::domain::sat::{self, Literal};
use crate::domain::vote::{self, Majority, Vote};
use crate::domain::{Input, Judge, JudgeContext, KnownStatus};
use crate::model::{Agreement, ExitCodes, Failure, Instance, Reason, Status, Verdict};
use crate::space::Named;
use crate::{Error, Kind};

const OWN_EVALUATION: &str = "knobhunt's own evaluation";
/// The name under which a report has the formula that an assignment leaves.
const REST_FILE: &str = "rest.qdimacs";

/// What all runs on one instance have shown. Each part is worked out once, when it is first needed.
#[derive(Default)]
struct Knowledge {
    evaluated: OnceLock<Option<bool>>,
    /// The truth of a formula that is too hard as a whole, but not after this assignment of some solver.
    proved: OnceLock<(bool, Vec<Literal>)>,
    /// Values of the outermost block that show the evaluated truth.
    winning_move: OnceLock<Option<Vec<Literal>>>,
    voters: OnceLock<Vec<Word>>,
    default: OnceLock<Option<Word>>,
    is_default_blamed: OnceLock<()>,
}

impl Judge for Qbf {
    fn exit_codes(&self) -> ExitCodes {
        ExitCodes { ok: Some(vec![0]), sat: Some(vec![10]), unsat: Some(vec![20]), ..ExitCodes::default() }
    }

    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        let reply = context.reply;
        let answer = Answer::of(reply);
        if answer.says(Status::Sat) && answer.says(Status::Unsat) {
            return sat::both_statuses().into();
        }
        let Some(status) = answer.status(reply) else { return Failure::no_answer(reply.code).into() };
        let verdict = match (status, context.input.parsed()) {
            (Status::Unknown, _) => Verdict::Unknown,
            (_, Some(formula)) => self.check(context, formula, status == Status::Sat, &answer),
            (_, None) => Verdict::unchecked(Reason::InstanceUnread),
        };
        if verdict.failure().is_none()
            && let Some(implied @ (Status::Sat | Status::Unsat)) = reply.implied
            && implied != status
        {
            return sat::wrong_exit_code(status, reply.code, implied).into();
        }
        verdict
    }

    fn known_status(&self, instance: &Instance, input: &Input) -> Option<KnownStatus> {
        let truth = self.truth(instance.facts(), input.parsed()?)?;
        Some(KnownStatus { status: status_of(truth), witness: Some(format!("{OWN_EVALUATION} finds it {truth}")) })
    }

    fn gives_up(&self, output: &[u8]) -> bool {
        Answer::read(output).statuses == [Status::Unknown]
    }
}

impl Qbf {
    /// `said` is the truth value that the solver gives.
    fn check(&self, context: &mut JudgeContext, formula: &Prenex, said: bool, answer: &Answer) -> Verdict {
        let knowledge = context.instance.facts::<Knowledge>();
        if self.truth(knowledge, formula) == Some(!said) {
            return self.refuted(knowledge, formula, said).into();
        }
        // Only the player who moves first, and wins, has a move to show.
        let block = formula.outermost().filter(|block| block.quantifier.goal() == said);
        let assignment = match block.as_ref().map(|block| Assignment::of(answer, block)) {
            Some(Err(failure)) => return Verdict::Failed(failure),
            Some(Ok(assignment)) => assignment,
            None => None,
        };
        let mut outcome = None;
        if let Some(assignment) = &assignment {
            match self.check_assignment(context.instance, formula, assignment) {
                Ok(passed) => outcome = Some(passed),
                Err(failure) => return Verdict::Failed(failure),
            }
        }
        let of_status = self.check_status(context, formula, said);
        let Verdict::Passed(evidence) = of_status else { return of_status };
        let of_assignment = match (assignment, outcome) {
            (Some(assignment), Some(Outcome::Undecided)) => ask_about_rest(context, formula, &assignment, said),
            (_, Some(Outcome::Wins)) => Verdict::VERIFIED,
            (None, _) if block.is_none() => Verdict::VERIFIED,
            // The status is right, but the values that would show it are not all there.
            _ => Verdict::agreed(Agreement::StatusAlone),
        };
        match of_assignment {
            Verdict::Passed(further) => Verdict::Passed(evidence.weaker(further)),
            failed => failed,
        }
    }

    /// The truth, as far as our own code knows it.
    fn truth(&self, knowledge: &Knowledge, formula: &Prenex) -> Option<bool> {
        let evaluated = knowledge.evaluated.get_or_init(|| evaluate::truth(formula, self.evaluation_steps));
        evaluated.or(knowledge.proved.get().map(|(truth, _)| *truth))
    }

    /// An assignment that can win proves the status, which then goes into the knowledge.
    fn check_assignment(
        &self,
        instance: &Instance,
        formula: &Prenex,
        assignment: &Assignment,
    ) -> Result<Outcome, Box<Failure>> {
        let outcome = assignment.outcome(formula, self.evaluation_steps);
        if outcome == Outcome::Loses {
            return Err(Box::new(assignment.loses(OWN_EVALUATION).witness(assignment.as_witness())));
        }
        let knowledge = instance.facts::<Knowledge>();
        if outcome != Outcome::Undecided
            && self.truth(knowledge, formula).is_none()
            && knowledge.proved.set(assignment.claim()).is_ok()
        {
            instance.revise();
        }
        if outcome == Outcome::NeedsCompletion && self.open_variables == OpenVariables::Any {
            return Err(Box::new(assignment.loses_when_completed(formula, self.evaluation_steps)));
        }
        Ok(outcome)
    }

    fn check_status(&self, context: &mut JudgeContext, formula: &Prenex, said: bool) -> Verdict {
        let knowledge = context.instance.facts::<Knowledge>();
        let opinion = if self.truth(knowledge, formula).is_none() { self.consult(context, formula) } else { None };
        self.blame_refuted_default(context, formula);
        // Consulting others may have turned up an assignment that decides.
        match (self.truth(knowledge, formula), opinion) {
            (Some(truth), _) if truth == said => {
                warn_if_list_differs(context, truth);
                Verdict::VERIFIED
            }
            (Some(_), _) => self.refuted(knowledge, formula, said).into(),
            (None, Some(opinion)) if opinion.answer == said => Verdict::agreed(Agreement::OthersWord),
            (None, Some(opinion)) => outvoted(said, &opinion).into(),
            (None, None) => Verdict::unchecked(Reason::TooHard),
        }
    }

    /// The word of the instance list, or else of the majority. The others run in any case, since the assignment of
    /// one of them may decide.
    fn consult(&self, context: &mut JudgeContext, formula: &Prenex) -> Option<Majority<bool>> {
        let knowledge = context.instance.facts::<Knowledge>();
        let mut words: Vec<&Word> = Vec::new();
        let mut is_news = knowledge.voters.get().is_none();
        words.extend(knowledge.voters.get_or_init(|| others::ask_voters(context.rerunner, None)));
        if !context.rerunner.has_default_config() {
            is_news |= knowledge.default.get().is_none();
            words.extend(knowledge.default.get_or_init(|| others::ask_default(context.rerunner, None)));
        }
        if is_news {
            for word in &words {
                self.learn_from(word, context.instance, formula);
            }
        }
        if let Some(listed) = context.instance.listed_status() {
            return Some(Majority { answer: listed == Status::Sat, voters: "the instance list".into() });
        }
        vote::majority(&words.iter().map(|word| word.vote()).collect::<Vec<_>>())
    }

    /// The default configuration has only been asked for its word. Where a checked assignment or the voters are against
    /// that, it goes to the hunt as a case of its own.
    fn blame_refuted_default(&self, context: &mut JudgeContext, formula: &Prenex) {
        let knowledge = context.instance.facts::<Knowledge>();
        let Some(Some(Word { is_true: said, .. })) = knowledge.default.get() else { return };
        let votes: Vec<Vote<bool>> = knowledge.voters.get().into_iter().flatten().map(Word::vote).collect();
        let failure = match (self.truth(knowledge, formula), vote::majority(&votes)) {
            (Some(truth), _) if truth != *said => self.refuted(knowledge, formula, *said),
            (None, Some(majority)) if majority.answer != *said => outvoted(*said, &majority),
            _ => return,
        };
        if knowledge.is_default_blamed.set(()).is_ok() {
            context.rerunner.blame(&Named::new(), failure);
        }
    }

    /// Keeps what another solver's assignment proves. One that is wrong is not the target's fault.
    fn learn_from(&self, word: &Word, instance: &Instance, formula: &Prenex) {
        if let Some(block) = formula.outermost()
            && block.quantifier.goal() == word.is_true
            && let Ok(Some(assignment)) = Assignment::of(&word.answer, &block)
        {
            let _ = self.check_assignment(instance, formula, &assignment);
        }
    }

    /// The failure of a status that our own code knows to be wrong.
    fn refuted(&self, knowledge: &Knowledge, formula: &Prenex, said: bool) -> Failure {
        let truth = !said;
        let evaluated_move = || {
            let block = formula.outermost().filter(|block| block.quantifier.goal() == truth)?;
            assignment::winning_move(formula, &block, self.evaluation_steps)
        };
        let literals = match knowledge.proved.get() {
            Some((_, literals)) => Some(literals),
            None => knowledge.winning_move.get_or_init(evaluated_move).as_ref(),
        };
        let Some(literals) = literals else {
            return wrong_status(said, &format!("but {OWN_EVALUATION} finds it {truth}")).witness(format!(
                "{OWN_EVALUATION}, which tries both values of each variable, finds the formula {truth}"
            ));
        };
        wrong_status(said, &format!("but it is {truth} with {}", assignment::shown(literals))).witness(format!(
            "{OWN_EVALUATION}: the formula is {truth} with {}",
            sat::witness(literals.iter().copied())
        ))
    }
}

/// Has the others solve the formula that the assignment leaves.
fn ask_about_rest(context: &mut JudgeContext, formula: &Prenex, assignment: &Assignment, said: bool) -> Verdict {
    let rest = assignment.rest(formula).standard_or_constant().qdimacs();
    let mut words = others::ask_voters(context.rerunner, Some(rest.clone().into()));
    words.extend(others::ask_default(context.rerunner, Some(rest.clone().into())));
    let votes: Vec<Vote<bool>> = words.iter().map(Word::vote).collect();
    match vote::majority(&votes) {
        Some(majority) if majority.answer == said => Verdict::agreed(Agreement::OthersWord),
        Some(majority) => {
            let mut failure = assignment.loses(&format!("the word of {} on {REST_FILE}", majority.voters));
            failure.details.related = vec![(REST_FILE.into(), rest)];
            failure.into()
        }
        None => Verdict::unchecked(Reason::TooHard),
    }
}

fn status_of(truth: bool) -> Status {
    if truth { Status::Sat } else { Status::Unsat }
}

fn wrong_status(said: bool, reason: &str) -> Failure {
    let kind = if said { Kind::WrongAnswer } else { Kind::WrongUnsat };
    let truth = !said;
    let signature = format!("calls a {truth} formula {said}");
    Failure::new(kind, signature, format!("that the formula is {truth}"), format!("calls the formula {said}, {reason}"))
}

fn outvoted(said: bool, majority: &Majority<bool>) -> Failure {
    wrong_status(said, &format!("against the word of {}", majority.voters))
}

fn warn_if_list_differs(context: &mut JudgeContext, truth: bool) {
    if let Some(listed) = context.instance.listed_status()
        && listed != status_of(truth)
    {
        let cause = format!("the instance list calls {} {}, but it is {truth}", context.instance.name, listed.word());
        context.rerunner.warn(Error::new(cause, "correct the list; its word is not held against the solver"));
    }
}
