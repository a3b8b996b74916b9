//! Asks the default configuration, a rival configuration and the voters about one script. Each is asked once, when it
//! is first needed.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::xxh3_64;

use super::answer::Answer;
use super::check::Evaluation;
use super::knowledge::Knowledge;
use super::model;
use super::script::{FITTED, Script, is_query};
use super::sexp::apply;
use crate::domain::vote::{self, Majority, Vote};
use crate::domain::{Reply, Rerunner};
use crate::locked::Locked;
use crate::model::Status;
use crate::space::Named;

/// A run of the default configuration that gives no reply is tried this often. It may have been cut short, and a
/// later run may have more time.
const MAX_ATTEMPTS: usize = 3;
pub(super) const DEFAULT_CONFIGURATION: &str = "its default configuration";

#[derive(Default)]
pub(super) struct Others {
    /// Set once the statuses of the default configuration are among the claims.
    default_statuses: DefaultRun<()>,
    has_asked_rival: OnceLock<()>,
    /// On the script as it is.
    control: DefaultRun<Control>,
    /// With the name of each.
    voters: OnceLock<Vec<(String, Vec<Status>)>>,
    /// By the hash of a script that asserts a model.
    opinions: Locked<HashMap<u64, Option<Majority<Status>>>>,
}

/// How far the default configuration gets in a script.
pub(super) struct Control {
    pub statuses: Vec<Status>,
    pub has_error: bool,
    pub skipped_commands: usize,
}

impl Others {
    /// Keeps the answer of a run of the default configuration, which then need not be asked.
    pub fn note_default(&self, script: &Script, answer: &Answer) {
        self.control.set(Control::of(answer));
        if answer.responses.len() == script.checks.len() {
            self.default_statuses.set(());
        }
    }

    /// None if the case itself has the default configuration.
    pub fn control(&self, rerunner: &mut dyn Rerunner, script: &Script) -> Option<Arc<Control>> {
        self.control.get(rerunner, |rerunner| {
            Some(Control::of(&Answer::of(&rerunner.rerun_default(Some(script.drafted()))?, script, false)))
        })
    }

    /// What the voters and a fresh run of the default configuration say to a script with one check.
    pub fn opinion(&self, rerunner: &mut dyn Rerunner, script: &Script) -> Option<Majority<Status>> {
        let draft = script.drafted();
        let key = xxh3_64(&draft.text);
        if let Some(known) = self.opinions.with(|opinions| opinions.get(&key).cloned()) {
            return known;
        }
        let mut replies = rerunner.voters(Some(draft.clone()));
        let of_default = if rerunner.has_default_config() {
            rerunner.rerun(Some(draft), None)
        } else {
            rerunner.rerun_default(Some(draft))
        };
        let is_complete = of_default.is_some();
        replies.extend(of_default.map(|reply| (DEFAULT_CONFIGURATION.into(), reply)));
        let statuses = |(name, reply): (String, Reply)| (name, statuses_of(&Answer::of(&reply, script, false)));
        let majority = vote::majority(&votes_on(0, &replies.into_iter().map(statuses).collect::<Vec<_>>()));
        if is_complete {
            self.opinions.with(|opinions| opinions.insert(key, majority.clone()));
        }
        majority
    }
}

/// Puts the statuses of the default and of the rival among the claims, and returns the voters' votes on the check
/// with this index. All models that we can verify go into the knowledge.
pub(super) fn ask(
    knowledge: &Knowledge,
    rerunner: &mut dyn Rerunner,
    script: &Script,
    index: usize,
) -> Vec<Vote<Status>> {
    let others = &knowledge.others;
    others.default_statuses.get(rerunner, |rerunner| {
        let models_only = models_only(script);
        let reply = rerunner.rerun_default(Some(models_only.drafted()))?;
        add_claims(&learn_from(&reply, &models_only, knowledge), &Arc::default(), knowledge);
        Some(())
    });
    if let Some(rival) = knowledge.rival()
        && others.has_asked_rival.get().is_none()
        && knowledge.claims.by_another(index, Status::Sat, &rerunner.changes()).is_none()
    {
        let models_only = models_only(script);
        if let Some(reply) = rerunner.rerun_changed(&rival, models_only.drafted()) {
            add_claims(&learn_from(&reply, &models_only, knowledge), &rival, knowledge);
            let _ = others.has_asked_rival.set(());
        }
    }
    let voters = others.voters.get_or_init(|| {
        let models_only = models_only(script);
        let mut voters = Vec::new();
        for (name, reply) in rerunner.voters(Some(models_only.drafted())) {
            voters.push((name, learn_from(&reply, &models_only, knowledge)));
        }
        voters
    });
    votes_on(index, voters)
}

fn votes_on(index: usize, voters: &[(String, Vec<Status>)]) -> Vec<Vote<Status>> {
    let mut votes = Vec::new();
    for (voter, statuses) in voters {
        if let Some(&answer @ (Status::Sat | Status::Unsat)) = statuses.get(index) {
            votes.push(Vote { voter: voter.clone(), answer });
        }
    }
    votes
}

fn add_claims(statuses: &[Status], changes: &Arc<Named>, knowledge: &Knowledge) {
    for (index, &status) in statuses.iter().enumerate().filter(|(_, status)| **status != Status::Unknown) {
        knowledge.claims.add(index, status, changes);
    }
}

/// Some solvers survive no other query that does not apply.
fn models_only(script: &Script) -> Script {
    let commands = script.commands.iter().filter(|command| !is_query(command) || command.head() == "get-model");
    Script::new(commands.cloned().chain([apply(FITTED, [])]).collect())
}

fn statuses_of(answer: &Answer) -> Vec<Status> {
    if answer.has_surplus_status { Vec::new() } else { answer.statuses() }
}

/// Keeps the models of a reply that we can verify, and returns its statuses. A `sat` whose model is refuted becomes
/// `unknown`.
fn learn_from(reply: &Reply, script: &Script, knowledge: &Knowledge) -> Vec<Status> {
    let answer = Answer::of(reply, script, false);
    let mut statuses = statuses_of(&answer);
    for (index, (check, status)) in script.checks.iter().zip(&mut statuses).enumerate() {
        let printed = answer.responses[index].given("get-model").next();
        let Some(model) = printed.and_then(|printed| model::read(printed, &check.scope)) else { continue };
        match check.evaluate(&model) {
            Evaluation::Holds => drop(knowledge.add(index, model)),
            Evaluation::Falsifies(_) if *status == Status::Sat => *status = Status::Unknown,
            _ => {}
        }
    }
    statuses
}

impl Control {
    fn of(answer: &Answer) -> Control {
        Control {
            statuses: answer.statuses(),
            has_error: answer.error.is_some(),
            skipped_commands: answer.skipped_commands,
        }
    }
}

/// What one run of the default configuration has shown.
struct DefaultRun<T> {
    result: OnceLock<Arc<T>>,
    failed_attempts: Locked<usize>,
}

impl<T> Default for DefaultRun<T> {
    fn default() -> DefaultRun<T> {
        DefaultRun { result: OnceLock::new(), failed_attempts: Locked::new(0) }
    }
}

impl<T> DefaultRun<T> {
    /// The first result stays.
    fn set(&self, result: T) {
        let _ = self.result.set(Arc::new(result));
    }

    /// None for a case with the default configuration, which cannot be its own second opinion.
    fn get(&self, rerunner: &mut dyn Rerunner, run: impl FnOnce(&mut dyn Rerunner) -> Option<T>) -> Option<Arc<T>> {
        if rerunner.has_default_config() {
            return None;
        }
        if self.result.get().is_none() && self.failed_attempts.with(|attempts| *attempts < MAX_ATTEMPTS) {
            match run(rerunner) {
                Some(result) => self.set(result),
                None => self.failed_attempts.with(|attempts| *attempts += 1),
            }
        }
        self.result.get().cloned()
    }
}
