//! Which bug explains each crashed trial of a tuning campaign.

use indexmap::IndexMap;
use serde::Serialize;

use super::View;
use super::doubts::NOTHING_TESTED;
use crate::journal::same_bug::{self, Likeness, Sighting};
use crate::journal::{Bug, TrialEnding, TrialRun};
use crate::model::Doubt;
use crate::space::Region;
use crate::text::{count, some_of};

/// The labels of the trials, by what has become of them.
#[derive(Default, Serialize)]
pub(super) struct History<'a> {
    pub crashed: usize,
    /// They have failed again. By the id of the bug.
    pub explained: IndexMap<&'a str, Vec<&'a str>>,
    /// They have failed again, but the budget has ended before their bug was known.
    pub unexplained: Vec<&'a str>,
    pub passed: Vec<&'a str>,
    pub undecided: Vec<&'a str>,
    pub not_run: Vec<&'a str>,
}

impl<'a> History<'a> {
    /// None unless the hunt was given a history.
    pub fn of(view: &View<'a>) -> Option<History<'a>> {
        let trials = &view.record.observations.trials;
        let bugs: Vec<(&Bug, Vec<Region>)> = view.record.bugs.values().map(|bug| (bug, view.regions(bug))).collect();
        let mut history = History { crashed: trials.len(), ..History::default() };
        for (label, trial) in trials {
            let list = match (&trial.ending, bug_of(trial, &bugs, view)) {
                (_, Some(bug)) => history.explained.entry(&bug.id).or_default(),
                (TrialEnding::Failed(_), None) => &mut history.unexplained,
                (TrialEnding::Passed, None) => &mut history.passed,
                (TrialEnding::Undecided, None) => &mut history.undecided,
                (TrialEnding::NotRun, None) => &mut history.not_run,
            };
            list.push(label);
        }
        (history.crashed > 0).then_some(history)
    }

    /// How many are left without a bug.
    fn open(&self) -> usize {
        self.crashed - self.explained.values().map(Vec::len).sum::<usize>()
    }

    pub fn doubt(&self) -> Option<Doubt> {
        if self.not_run.len() == self.crashed {
            return Some(Doubt::new(
                NOTHING_TESTED,
                "The budget ended before any trial was run. Raise --time or --runs.",
            ));
        }
        let text = format!(
            "No bug explains {}. Give the campaign's --cutoff and --memory, and enough --time.",
            count(self.open(), "crashed trial")
        );
        (self.open() > 0).then(|| Doubt::new("trials-unexplained", text))
    }

    pub fn lines(&self) -> Vec<String> {
        let explained = self.crashed - self.open();
        let mut lines = vec![format!(
            "{explained} of the campaign's {} explained by {}.",
            count(self.crashed, "crashed trial") + if explained == 1 { " is" } else { " are" },
            count(self.explained.len(), "bug")
        )];
        let of_bugs = self.explained.iter().map(|(&id, labels)| (id, labels));
        let others = [
            ("fail again, and need a larger budget to be shrunk", &self.unexplained),
            ("pass here, so the cause may have been the machine or its limits", &self.passed),
            ("give no verdict within the limits", &self.undecided),
            ("not run, for lack of budget", &self.not_run),
        ];
        for (heading, labels) in of_bugs.chain(others).filter(|(_, labels)| !labels.is_empty()) {
            lines.push(format!("  {heading}: {} ({})", labels.len(), some_of(labels)));
        }
        lines
    }
}

/// A bug whose region holds the trial, or else one that shares its message or its parameters.
fn bug_of<'a>(trial: &TrialRun, bugs: &[(&'a Bug, Vec<Region>)], view: &View) -> Option<&'a Bug> {
    let TrialEnding::Failed(signature) = &trial.ending else { return None };
    let config = view.source.space.stored_configuration(&trial.config).ok()?;
    let sighting = Sighting { signature, site: None, changes: &trial.config, config: Some(&config), is_minimal: false };
    let holds_it =
        |(bug, regions): &&(&Bug, Vec<Region>)| same_bug::explains(bug.signatures(), regions, signature, &config);
    let is_alike = |(bug, regions): &&(&Bug, Vec<Region>)| {
        bug.minimal && same_bug::compare(bug, regions, sighting, view.record.strategy().into()) == Likeness::Same
    };
    bugs.iter().find(holds_it).or_else(|| bugs.iter().find(is_alike)).map(|&(bug, _)| bug)
}
