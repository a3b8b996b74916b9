//! Which folder a hunt takes, and on what terms it may go on in one that holds a hunt.

use std::path::{Path, PathBuf};

use crate::journal::{JOURNAL, Record, journal_folders};
use crate::model::{Identity, Settings, Setup};
use crate::scenario::Scenario;
use crate::space::Source;
use crate::{Error, Result};

fn numbered_folder(number: usize) -> PathBuf {
    if number == 1 { "knobhunt-out".into() } else { format!("knobhunt-out-{number}").into() }
}

/// The first of knobhunt-out, knobhunt-out-2, ... that holds no hunt; to resume, the last that does.
pub(crate) fn default_folder(resume: bool) -> PathBuf {
    let is_taken = |folder: &Path| !journal_folders(folder).is_empty() || foreign_file(folder).is_some();
    let mut number = 1;
    while is_taken(&numbered_folder(number)) {
        number += 1;
    }
    if resume && number > 1 { numbered_folder(number - 1) } else { numbered_folder(number) }
}

/// The stored set-up of a hunt, with what is given now in its place. A new budget replaces the old as a whole.
pub(crate) fn resumed_setup(stored: &Setup, given: Setup) -> Setup {
    let mut old = stored.settings.clone();
    if given.settings.runs.is_some() || given.settings.time.is_some() {
        old.runs = None;
        old.time = None;
    }
    if !given.settings.names_target() {
        let mut over = given.settings;
        for path in over.paths() {
            *path = given.launch.join(&path);
        }
        return Setup { settings: old.overlaid(&over), warnings: given.warnings, ..stored.clone() };
    }
    // With a target given, the scenario is given anew, and only the terms of the hunt carry over.
    let kept = Settings {
        runs: old.runs,
        time: old.time,
        seed: old.seed,
        strategy: old.strategy,
        slurm: old.slurm,
        launcher: old.launcher,
        stand_ins: old.stand_ins,
        ..Settings::default()
    };
    Setup { settings: kept.overlaid(&given.settings), ..given }
}

/// Refuses a folder in which the hunt would destroy something. Returns whether it holds a hunt to go on with.
pub(super) fn check_folder(folder: &Path, resume: bool) -> Result<bool> {
    let holds_hunt = !journal_folders(folder).is_empty();
    if holds_hunt && !resume {
        return Err(occupied(folder));
    }
    if let Some(file) = foreign_file(folder) {
        return Err(Error::new(format!("the hunt would replace {}", file.display()), "choose another --out"));
    }
    Ok(holds_hunt)
}

/// Refuses to go on with a hunt whose findings would no longer mean the same.
pub(crate) fn check_unchanged(record: &Record, scenario: &Scenario, solver: &Identity) -> Result<()> {
    let folder = record.folder.display();
    if let Some(difference) = Source::from_stored(&record.start.space)?.space.difference(&scenario.source.space) {
        return Err(Error::new(
            format!("the space has changed since the hunt in {folder} began: {difference}"),
            "restore the parameter file, or start a new hunt with another --out",
        ));
    }
    let old = &record.start.solver;
    if old.sha256 != solver.sha256 {
        let error = Error::new(
            format!("the solver has changed since the hunt in {folder} began"),
            format!("start a new hunt with another --out; `knobhunt replay {folder}` says which bugs are still there"),
        );
        return Err(error.note(format!(
            "was: {} (sha256 {:.12})\nnow: {} (sha256 {:.12})",
            old.file, old.sha256, solver.file, solver.sha256
        )));
    }
    if record.start.setup.settings.domain_name() != scenario.settings().domain_name()
        || record.strategy() != scenario.settings().strategy.unwrap_or_default()
    {
        return Err(Error::new(
            format!("the hunt in {folder} began with another domain or strategy"),
            "leave these two out, or start a new hunt with another --out",
        ));
    }
    Ok(())
}

/// A file that a hunt would replace, in a folder where no hunt has begun.
fn foreign_file(folder: &Path) -> Option<PathBuf> {
    let exports =
        ["bugs.csv", "summary.json", "repaired.pcs", "report.html", "junit.xml"].map(|name| folder.join(name));
    exports.into_iter().find(|file| file.exists() && !folder.join(JOURNAL).exists())
}

pub(crate) fn occupied(folder: &Path) -> Error {
    Error::new(
        format!("{} already holds a hunt", folder.display()),
        "add --resume to go on with it, or choose another --out",
    )
}
