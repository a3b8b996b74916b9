//! What the default configuration and the voters say to one script. Each is asked once, when it is first needed.

use std::sync::{Arc, OnceLock};

use super::answer::Answer;
use super::script::{FITTED, Script, is_query};
use super::sexp::apply;
use super::witness::Knowledge;
use crate::domain::vote::Vote;
use crate::domain::{Reply, Rerunner};
use crate::locked::Locked;
use crate::model::Status;

/// A run of the default configuration that gives no reply is tried this often. It may have been cut short, and a
/// later run may have more time.
const MAX_ATTEMPTS: usize = 3;

#[derive(Default)]
pub(super) struct Others {
    /// On the script with no query but `get-model`.
    default_statuses: DefaultRun<Vec<Status>>,
    /// On the script as it is.
    control: DefaultRun<Control>,
    /// With the name of each.
    voters: OnceLock<Vec<(String, Vec<Status>)>>,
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
            self.default_statuses.set(answer.statuses());
        }
    }

    /// None if the case itself has the default configuration.
    pub fn control(&self, rerunner: &mut dyn Rerunner, script: &Script) -> Option<Arc<Control>> {
        self.control.get(rerunner, |rerunner| {
            Some(Control::of(&Answer::of(&rerunner.rerun_default(Some(script.drafted()))?, script, false)))
        })
    }
}

/// The votes on the check with this index. Those of the voters' models that we can verify go into the knowledge.
pub(super) fn votes(
    knowledge: &Knowledge,
    rerunner: &mut dyn Rerunner,
    script: &Script,
    index: usize,
) -> Vec<Vote<Status>> {
    let others = knowledge.others();
    let default = others.default_statuses.get(rerunner, |rerunner| {
        let models_only = models_only(script);
        Some(learn_from(&rerunner.rerun_default(Some(models_only.drafted()))?, &models_only, knowledge))
    });
    let voters = others.voters.get_or_init(|| {
        let models_only = models_only(script);
        let mut voters = Vec::new();
        for (name, reply) in rerunner.voters(Some(models_only.drafted())) {
            voters.push((name, learn_from(&reply, &models_only, knowledge)));
        }
        voters
    });

    let default = default.as_deref().map(|statuses| ("its default configuration", statuses));
    let mut votes = Vec::new();
    for (voter, statuses) in default.into_iter().chain(voters.iter().map(|(name, statuses)| (&**name, statuses))) {
        if let Some(&answer @ (Status::Sat | Status::Unsat)) = statuses.get(index) {
            votes.push(Vote { voter: voter.into(), answer });
        }
    }
    votes
}

/// Some solvers survive no other query that does not apply.
fn models_only(script: &Script) -> Script {
    let commands = script.commands.iter().filter(|command| !is_query(command) || command.head() == "get-model");
    Script::new(commands.cloned().chain([apply(FITTED, [])]).collect())
}

/// Keeps the models of a reply that we can verify, and returns its statuses.
fn learn_from(reply: &Reply, script: &Script, knowledge: &Knowledge) -> Vec<Status> {
    let answer = Answer::of(reply, script, false);
    if answer.has_surplus_status {
        return Vec::new();
    }
    for (index, (check, response)) in script.checks.iter().zip(&answer.responses).enumerate() {
        if script.is_covered
            && let Some(model) = response.given("get-model").find_map(|printed| check.verified_model(printed))
        {
            knowledge.add(index, model);
        }
    }
    answer.statuses()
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
