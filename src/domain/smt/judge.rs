//! Judges an SMT solver, check by check. Within our theories only a witness makes a bug; outside them,
//! a disagreement does, and the report says that it has none.

use super::answer::{Answer, Response};
use super::evaluate::{Evaluator, Symbols};
use super::script::{Check, Script, written};
use super::sexp::{Sexp, apply, atom};
use super::witness::{Knowledge, Search, spelt};
use crate::Kind;
use crate::domain::vote::{self, Vote};
use crate::domain::{JudgeContext, Reply};
use crate::model::{Failure, Status, Verdict};
use crate::text::pattern;

const WRONG_UNSAT: &str = "`unsat` on a satisfiable check";

fn brief(term: &Sexp) -> String {
    term.to_string().chars().take(300).collect()
}

pub(super) fn judge(context: &mut JudgeContext) -> Verdict {
    let Some(script) = context.input.parsed::<Script>() else { return Verdict::Unchecked };
    let mut answer = Answer::of(context.reply, script, false);
    let is_cut = |answer: &Answer| {
        answer.responses.len() < script.checks.len()
            || answer
                .responses
                .last()
                .zip(script.checks.last())
                .is_some_and(|(response, check)| response.results.len() < check.queries.len())
    };
    if answer.ends_in_query && is_cut(&answer) {
        // It has left at a query that did not apply. Learn its answers, then ask only what they allow.
        let mut ask = |statuses: &[Status]| {
            context.rerunner.rerun(Some(script.fitted(statuses)), None).map(|reply| Answer::of(&reply, script, true))
        };
        let statuses = if answer.responses.len() == script.checks.len() {
            Some(answer.statuses())
        } else {
            ask(&[]).map(|bare| bare.statuses())
        };
        match statuses.and_then(|statuses| ask(&statuses).filter(|fitted| fitted.statuses() == statuses)) {
            Some(fitted) => answer = fitted,
            None => answer.error = Some(String::new()),
        }
    }
    let mut verdict = Verdict::Ok;
    for (index, (check, response)) in script.checks.iter().zip(&answer.responses).enumerate() {
        let mut judge = Judge { context, script, check, index };
        match match response.status {
            Status::Unknown => Verdict::Unknown,
            _ if !script.is_covered => judge.by_word(response.status),
            Status::Sat => judge.sat(response),
            Status::Unsat => judge.unsat(response),
        } {
            Verdict::Ok => {}
            failed @ Verdict::Failed(_) => return failed,
            other if verdict.is_pass() => verdict = other,
            _ => {}
        }
    }
    match (answer.discord, answer.error) {
        (Some(discord), _) => Failure::new(
            Kind::WrongAnswer,
            discord.split(':').next().unwrap_or(""),
            "the same answer from both",
            format!("says that {discord}"),
        )
        .witness("its own two answers")
        .into(),
        // The engine looks at such a message, and calls it a refusal.
        (_, Some(error))
            if answer.responses.is_empty()
                && pattern!(r"(?i)option pars|(unknown|unrecogni[sz]ed|invalid) (option|parameter)")
                    .is_match(&error) =>
        {
            Failure::no_answer(context.reply.code).into()
        }
        (_, Some(_)) => Verdict::Unknown,
        (_, None) if answer.responses.len() < script.checks.len() && answer.ends_in_query => Verdict::Unknown,
        (_, None) if answer.responses.len() < script.checks.len() => Failure::no_answer(context.reply.code).into(),
        _ => verdict,
    }
}

struct Judge<'a, 'b> {
    context: &'a mut JudgeContext<'b>,
    script: &'a Script,
    check: &'a Check,
    index: usize,
}

impl<'b> Judge<'_, 'b> {
    fn knowledge(&self) -> &'b Knowledge {
        self.context.instance.facts()
    }

    fn failure(&self, kind: Kind, signature: &str, expected: &str, claim: String) -> Failure {
        Failure::new(kind, signature, expected, format!("in check {}, {claim}", self.index + 1))
    }

    fn sat(&mut self, response: &Response) -> Verdict {
        let model = response.model();
        let (model, falsified) = match model.as_ref().and_then(|model| Some((model, self.check.falsified(model)?))) {
            // A symbol that the model leaves out may need another value than our guess.
            Some((model, (falsified, has_guessed))) if falsified.is_none() || !has_guessed => (model, falsified),
            _ if matches!(self.knowledge().search(self.index, self.check), Search::Impossible) => {
                let failure = self.failure(
                    Kind::WrongModel,
                    "the model does not satisfy an assertion",
                    "unsat",
                    "says sat, but no assignment is a model".into(),
                );
                return failure.witness("knobhunt has tried every assignment").into();
            }
            _ => return Verdict::Unchecked,
        };
        if let Some(term) = falsified {
            let failure = self.failure(
                Kind::WrongModel,
                "the model does not satisfy an assertion",
                "a model of all assertions and assumptions",
                format!("gives a model in which {} is false", brief(term)),
            );
            return failure.witness(spelt(self.check, model)).into();
        }
        if self.knowledge().add(self.index, model.clone()) {
            self.context.instance.revise();
        }
        let asked = self
            .check
            .queries
            .iter()
            .filter(|query| query.head() == "get-value")
            .flat_map(|query| query.arguments().iter().flat_map(Sexp::items));
        let given = response
            .results
            .iter()
            .filter(|(name, result)| name == "get-value" && result.head() != "error")
            .flat_map(|(_, result)| result.items());
        for (term, pair) in asked
            .zip(given)
            .filter(|_| self.check.queries.iter().filter(|query| query.head() == "get-value").count() == 1)
        {
            let mut evaluator = Evaluator::new(&self.check.symbols, model);
            if let Some((ours, theirs)) = evaluator
                .value(term)
                .zip(pair.arguments().first().and_then(|value| evaluator.value(value)))
                .filter(|(ours, theirs)| ours != theirs && !evaluator.has_guessed)
            {
                let claim = format!(
                    "gives {} the value {}, but its own model makes it {}",
                    brief(term),
                    brief(&theirs.written()),
                    brief(&ours.written())
                );
                return self
                    .failure(Kind::WrongAnswer, "`get-value` contradicts the model", "the model's value", claim)
                    .witness(spelt(self.check, model))
                    .into();
            }
        }
        Verdict::Ok
    }

    fn unsat(&mut self, response: &Response) -> Verdict {
        if matches!(self.knowledge().search(self.index, self.check), Search::Nothing) {
            self.others();
        }
        let verdict = match self.knowledge().search(self.index, self.check) {
            Search::Model(model) => {
                return self
                    .failure(
                        Kind::WrongUnsat,
                        WRONG_UNSAT,
                        "sat",
                        "says unsat, but a known model satisfies every assertion".into(),
                    )
                    .witness(spelt(self.check, &model))
                    .into();
            }
            Search::Impossible => Verdict::Ok,
            Search::Nothing if self.check.stated.is_some() => self.by_word(Status::Unsat),
            Search::Nothing => Verdict::Unchecked,
        };
        response.result("get-unsat-assumptions").and_then(|core| self.false_core(core)).map_or(verdict, Verdict::from)
    }

    /// Checks the unsat assumptions on their own.
    fn false_core(&mut self, core: &Sexp) -> Option<Failure> {
        let (key, alone) =
            ((self.index, core.to_string()), Check { assumptions: core.items().into(), ..self.check.clone() });
        // A solver may print an assumption that names a definition as that definition's body.
        let is_whole = self.check.assumptions.iter().all(|assumption| core.items().contains(assumption));
        if is_whole || self.knowledge().good_cores.lock().expect("not poisoned").contains(&key) {
            return None;
        }
        let mut ask = || {
            let mut checks = 0;
            let before = self.script.commands.iter().take_while(|command| {
                checks += usize::from(super::script::is_check(command));
                checks <= self.index
            });
            let mut commands: Vec<Sexp> = before
                .filter(|command| {
                    !super::script::is_check(command)
                        && !super::script::is_query(command)
                        && !command.head().starts_with('@')
                })
                .cloned()
                .collect();
            commands.extend(
                core.items()
                    .iter()
                    .map(|term| apply("assert", [term.clone()]))
                    .chain([apply("check-sat", []), apply("get-model", [])]),
            );
            let script = Some(Script::new(commands)).filter(|script| script.is_covered)?;
            let reply = self.context.rerunner.rerun(Some(written(&script.commands)), None)?;
            Answer::of(&reply, &script, false).responses.first()?.model().filter(|model| alone.holds_in(model))
        };
        let knowledge = self.context.instance.facts::<Knowledge>();
        let Some(model) = knowledge.recall(&alone).map(|model| Symbols::clone(&model)).or_else(&mut ask) else {
            knowledge.good_cores.lock().expect("not poisoned").push(key);
            return None;
        };
        let claim = format!("gives the unsat assumptions {}, which have a model", brief(core));
        Some(
            self.failure(
                Kind::WrongAnswer,
                "the unsat assumptions are no core",
                "assumptions that contradict the assertions",
                claim,
            )
            .witness(spelt(self.check, &model)),
        )
    }

    /// What the default configuration and the voters say, asked once. Their models go into the knowledge.
    fn others(&mut self) -> &'b [(String, Vec<Status>)] {
        let (knowledge, script, rerunner) = (self.knowledge(), self.script, &mut *self.context.rerunner);
        knowledge.others.get_or_init(|| {
            // Models alone are asked for, since some solvers survive no other query that does not apply.
            let commands = script
                .commands
                .iter()
                .filter(|command| !super::script::is_query(command) || command.head() == "get-model");
            let plain = Script::new(commands.cloned().chain([apply(super::script::FITTED, [] as [Sexp; 0])]).collect());
            let replies: Vec<(String, Reply)> = rerunner
                .rerun_default(plain.drafted())
                .map(|reply| ("its default configuration".into(), reply))
                .into_iter()
                .chain(rerunner.voters(Some(plain.drafted())))
                .collect();
            let read = |(name, reply): (String, Reply)| {
                let answer = Answer::of(&reply, &plain, false);
                for (index, (check, response)) in script.checks.iter().zip(&answer.responses).enumerate() {
                    response
                        .model()
                        .filter(|model| script.is_covered && check.holds_in(model))
                        .map(|model| knowledge.add(index, model));
                }
                (name, answer.statuses())
            };
            replies.into_iter().map(read).collect()
        })
    }

    /// Against `:status`, or else against the vote.
    fn by_word(&mut self, said: Status) -> Verdict {
        let (index, stated) = (
            self.index,
            self.check.stated.or(self.context.instance.listed_status().filter(|_| self.script.checks.len() == 1)),
        );
        let agreed =
            stated.map(|status| (status, "the script's :status or the instance list".to_owned())).or_else(|| {
                let cast = |(name, statuses): &(String, Vec<Status>)| match statuses.get(index)? {
                    Status::Unknown => None,
                    &answer => Some(Vote { voter: name.clone(), answer }),
                };
                let votes: Vec<Vote<Status>> = self.others().iter().filter_map(cast).collect();
                vote::majority(&votes).map(|majority| (majority.answer, majority.voters))
            });
        let word = |status| atom(if status == Status::Sat { "sat" } else { "unsat" }).to_string();
        match agreed {
            None => Verdict::Unchecked,
            Some((truth, _)) if truth == said => Verdict::Ok,
            Some((truth, source)) => {
                let (kind, signature) = if said == Status::Unsat {
                    (Kind::WrongUnsat, "`unsat` against another's word")
                } else {
                    (Kind::WrongAnswer, "`sat` against another's word")
                };
                self.failure(
                    kind,
                    signature,
                    &word(truth),
                    format!("says {}, against the word of {source}", word(said)),
                )
                .into()
            }
        }
    }
}
