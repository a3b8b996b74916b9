//! Judges the response to one `check-sat`, with the results of its queries.

use std::sync::Arc;

use crate::Kind;
use crate::domain::smt::answer::{Answer, Response};
use crate::domain::smt::evaluate::{Evaluator, Symbols};
use crate::domain::smt::script::{Check, Evaluation, FITTED, Script, is_annotation, is_check, is_query};
use crate::domain::smt::sexp::{Sexp, apply};
use crate::domain::smt::witness::{Knowledge, Search, spelt};
use crate::domain::vote::{self, Vote};
use crate::domain::{JudgeContext, Rerunner};
use crate::model::{Failure, Status, Verdict};

/// Also for `sat` with no model at all, since one fault shows as either.
const WRONG_MODEL: &str = "the model does not satisfy an assertion";

/// How much of a term a report quotes.
const MAX_QUOTED_CHARS: usize = 300;

/// Judges the response to the check with this index.
pub(super) fn judge(context: &mut JudgeContext, script: &Script, index: usize, response: &Response) -> Verdict {
    let knowledge = context.instance.facts();
    let mut judge = CheckJudge { context, knowledge, script, check: &script.checks[index], index };
    match response.status {
        Status::Unknown => Verdict::Unknown,
        status if !script.is_covered => judge.against_others(status),
        Status::Sat => judge.sat(response),
        Status::Unsat => judge.unsat(response),
    }
}

struct CheckJudge<'a, 'b> {
    context: &'a mut JudgeContext<'b>,
    knowledge: &'b Knowledge,
    script: &'a Script,
    check: &'a Check,
    index: usize,
}

impl<'b> CheckJudge<'_, 'b> {
    fn sat(&self, response: &Response) -> Verdict {
        let Some(model) = response.model() else { return self.sat_without_usable_model() };
        match self.check.evaluate(&model) {
            Evaluation::Holds => {}
            // A symbol that the model leaves out may need another value than our guess.
            Evaluation::Undecided | Evaluation::Falsifies { has_guessed: true, .. } => {
                return self.sat_without_usable_model();
            }
            Evaluation::Falsifies { term, .. } => {
                let claim = format!("gives a model in which {} is false", quoted(term));
                let failure =
                    self.failure(Kind::WrongModel, WRONG_MODEL, "a model of all assertions and assumptions", &claim);
                return failure.witness(spelt(self.check, &model)).into();
            }
        }
        if self.knowledge.add(self.index, model.clone()) {
            self.context.instance.revise();
        }
        self.check_values(response, &model).map_or(Verdict::VERIFIED, Verdict::from)
    }

    fn sat_without_usable_model(&self) -> Verdict {
        if !matches!(self.search(), Search::Impossible) {
            return Verdict::unchecked(crate::model::Reason::TooHard);
        }
        let failure = self.failure(Kind::WrongModel, WRONG_MODEL, "unsat", "says sat, but no assignment is a model");
        failure.witness("knobhunt has tried every assignment").into()
    }

    /// Compares the result of `get-value` with the model. Of several such queries one may have failed, which would
    /// pair terms with the wrong values, so only a single one is checked.
    fn check_values(&self, response: &Response, model: &Symbols) -> Option<Failure> {
        let queries: Vec<&Sexp> = self.check.queries.iter().filter(|query| query.head() == "get-value").collect();
        let [query] = queries[..] else { return None };
        let terms = query.arguments().iter().flat_map(Sexp::items);
        for (term, pair) in terms.zip(response.result("get-value")?.items()) {
            let mut evaluator = Evaluator::new(&self.check.symbols, model);
            let Some(ours) = evaluator.value(term) else { continue };
            let Some(theirs) = pair.arguments().first().and_then(|value| evaluator.value(value)) else { continue };
            if ours != theirs && !evaluator.has_guessed() {
                let claim = format!(
                    "gives {} the value {}, but its own model makes it {}",
                    quoted(term),
                    quoted(&theirs.written()),
                    quoted(&ours.written())
                );
                let failure =
                    self.failure(Kind::WrongAnswer, "`get-value` contradicts the model", "the model's value", &claim);
                return Some(failure.witness(spelt(self.check, model)));
            }
        }
        None
    }

    fn unsat(&mut self, response: &Response) -> Verdict {
        if matches!(self.search(), Search::Nothing) {
            // One of them may have a model.
            self.ask_others();
        }
        let verdict = match self.search() {
            Search::Model(model) => {
                let claim = "says unsat, but a known model satisfies every assertion";
                let failure = self.failure(Kind::WrongUnsat, "`unsat` on a satisfiable check", "sat", claim);
                return failure.witness(spelt(self.check, &model)).into();
            }
            Search::Impossible => Verdict::VERIFIED,
            Search::Nothing if self.check.stated.is_some() => self.against_others(Status::Unsat),
            Search::Nothing => Verdict::unchecked(crate::model::Reason::TooHard),
        };
        if let Some(core) = response.result("get-unsat-assumptions")
            && let Some(failure) = self.check_core(core)
        {
            return failure.into();
        }
        verdict
    }

    /// Checks the unsat assumptions on their own.
    fn check_core(&mut self, core: &Sexp) -> Option<Failure> {
        let is_whole = self.check.assumptions.iter().all(|assumption| core.items().contains(assumption));
        if is_whole || self.knowledge.is_good_core(self.index, core) {
            return None;
        }
        let Some(model) = self.model_of_core(core.items()) else {
            self.knowledge.add_good_core(self.index, core.clone());
            return None;
        };
        let expected = "assumptions that contradict the assertions";
        let claim = format!("gives the unsat assumptions {}, which have a model", quoted(core));
        let failure = self.failure(Kind::WrongAnswer, "the unsat assumptions are no core", expected, &claim);
        Some(failure.witness(spelt(self.check, &model)))
    }

    /// A verified model of the assertions and the core: a known one, or else the target's own.
    fn model_of_core(&mut self, core: &[Sexp]) -> Option<Arc<Symbols>> {
        let with_core = Check { assumptions: core.into(), ..self.check.clone() };
        if let Some(model) = self.knowledge.recall(&with_core) {
            return Some(model);
        }
        let mut commands = commands_before_check(self.script, self.index);
        // They are asserted, since a solver may print an assumption that names a definition as that definition's body.
        commands.extend(core.iter().map(|term| apply("assert", [term.clone()])));
        commands.extend([apply("check-sat", []), apply("get-model", [])]);
        let script = Script::new(commands);
        if !script.is_covered {
            return None;
        }
        let reply = self.context.rerunner.rerun(Some(script.drafted()), None)?;
        let model = Answer::of(&reply, &script, false).responses.first()?.model()?;
        if with_core.holds_in(&model) { Some(Arc::new(model)) } else { None }
    }

    /// Judges a status against `:status` or the instance list, or else against the vote.
    fn against_others(&mut self, said: Status) -> Verdict {
        let listed = if self.script.checks.len() == 1 { self.context.instance.listed_status() } else { None };
        let (truth, source) = if let Some(stated) = self.check.stated.or(listed) {
            (stated, "the script's :status or the instance list".into())
        } else if let Some(majority) = vote::majority(&self.votes()) {
            (majority.answer, majority.voters)
        } else {
            return Verdict::unchecked(crate::model::Reason::TooHard);
        };
        if truth == said {
            return Verdict::VERIFIED;
        }
        let kind = if said == Status::Unsat { Kind::WrongUnsat } else { Kind::WrongAnswer };
        let signature = format!("`{}` against another's word", word(said));
        let claim = format!("says {}, against the word of {source}", word(said));
        self.failure(kind, &signature, word(truth), &claim).into()
    }

    fn votes(&mut self) -> Vec<Vote<Status>> {
        let mut votes = Vec::new();
        for (voter, statuses) in self.ask_others() {
            if let Some(&answer @ (Status::Sat | Status::Unsat)) = statuses.get(self.index) {
                votes.push(Vote { voter: voter.clone(), answer });
            }
        }
        votes
    }

    /// What the default configuration and the voters say to each check. They are asked once for each script.
    fn ask_others(&mut self) -> &'b [(String, Vec<Status>)] {
        self.knowledge.others(|| run_others(self.context.rerunner, self.script, self.knowledge))
    }

    fn search(&self) -> Search {
        self.knowledge.search(self.index, self.check)
    }

    fn failure(&self, kind: Kind, signature: &str, expected: &str, claim: &str) -> Failure {
        Failure::new(kind, signature, expected, format!("in check {}, {claim}", self.index + 1))
    }
}

/// Runs the default configuration and the voters, and returns the name and the statuses of each. Those of their
/// models that we can verify go into the knowledge.
fn run_others(rerunner: &mut dyn Rerunner, script: &Script, knowledge: &Knowledge) -> Vec<(String, Vec<Status>)> {
    // Models alone are asked for, since some solvers survive no other query that does not apply.
    let commands = script.commands.iter().filter(|command| !is_query(command) || command.head() == "get-model");
    let models_only = Script::new(commands.cloned().chain([apply(FITTED, [])]).collect());
    let mut replies = Vec::new();
    if let Some(reply) = rerunner.rerun_default(models_only.drafted()) {
        replies.push(("its default configuration".to_owned(), reply));
    }
    replies.extend(rerunner.voters(Some(models_only.drafted())));

    let mut statuses = Vec::new();
    for (name, reply) in replies {
        let answer = Answer::of(&reply, &models_only, false);
        for (index, (check, response)) in script.checks.iter().zip(&answer.responses).enumerate() {
            if script.is_covered
                && let Some(model) = response.model()
                && check.holds_in(&model)
            {
                knowledge.add(index, model);
            }
        }
        statuses.push((name, answer.statuses()));
    }
    statuses
}

/// The commands that set up the check with this index, without earlier checks, queries and annotations.
fn commands_before_check(script: &Script, index: usize) -> Vec<Sexp> {
    let up_to_check = script.commands.split(is_check).take(index + 1).flatten();
    up_to_check.filter(|command| !is_query(command) && !is_annotation(command)).cloned().collect()
}

fn word(status: Status) -> &'static str {
    if status == Status::Sat { "sat" } else { "unsat" }
}

fn quoted(term: &Sexp) -> String {
    term.to_string().chars().take(MAX_QUOTED_CHARS).collect()
}
