//! Turns a case into what the journal stores: names, commands, and the files that they need.
//!
//! This may read the instance from disk, so it happens outside all locks.

use super::recorder::BugFile;
use crate::journal::{Bug, Reproducer};
use crate::launch::{Executor, Places, padding};
use crate::model::{BUG_FOLDER, Case, Content, Failure, Instance};
use crate::space::{Config, Space};

/// A case that needs more changes may need them only for their length, as when the command line overflows a buffer.
/// It then passes with shorter paths than the hunt's, so its commands spell the bug's folder at length.
const MOST_CHANGES_WITH_SHORT_PATHS: usize = 8;

/// The report of a bug, with the files that it names and that have not been saved yet.
#[derive(Clone, Debug)]
pub(super) struct Report {
    pub bug: Bug,
    pub files: Vec<BugFile>,
}

/// Which parameters a command passes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum CommandForm {
    /// As in the hunt's own runs.
    Full,
    /// Only those that differ from the defaults.
    Short,
}

/// What a case beside the bug's own is to it.
#[derive(Clone, Copy)]
pub(super) enum Role {
    NearestPassing,
    Smallest,
}

#[derive(Clone, Copy)]
pub(super) struct Filing<'a> {
    space: &'a Space,
    /// None for a target in this process, which has no commands and no files.
    executor: Option<&'a Executor>,
}

impl<'a> Filing<'a> {
    pub fn new(space: &'a Space, executor: Option<&'a Executor>) -> Filing<'a> {
        Filing { space, executor }
    }

    /// A report that shows this case as it is. It has no id yet.
    pub fn report(&self, case: &Case, failure: Failure, found_at_run: u64) -> Report {
        let instance = &case.instance;
        let mut bug = Bug::new(failure, self.space.named_changes(&case.config));
        bug.found_at_run = found_at_run;
        bug.seed = case.seed;
        bug.specifics.clone_from(&instance.specifics);
        if !instance.name.is_empty() {
            bug.instance = Some(instance.name.clone());
        }
        if let Content::File(path) = &instance.content {
            bug.instance_path = Some(path.clone());
        }
        let mut report = Report { bug, files: Vec::new() };
        let needs_copy = self.executor.is_some_and(|executor| executor.own_argument(instance).is_none());
        if needs_copy {
            report.bug.input = self.attach_input(&mut report, "input", instance);
        }
        self.set_commands(&mut report, case, CommandForm::Full);
        report
    }

    /// Adds an instance to the report's files as `STEM.EXTENSION`, and returns that name.
    pub fn attach_input(&self, report: &mut Report, stem: &str, instance: &Instance) -> Option<String> {
        let executor = self.executor?;
        let (content, extension) = executor.text(instance)?;
        let name = format!("{stem}.{extension}");
        report.files.push(BugFile { name: name.clone(), content });
        if let Some((suffix, content)) = executor.companion(instance) {
            report.files.push(BugFile { name: format!("{name}.{suffix}"), content });
        }
        Some(name)
    }

    /// Gives the report the commands that run this case on the report's input.
    pub fn set_commands(&self, report: &mut Report, case: &Case, form: CommandForm) {
        let Some(executor) = self.executor else { return };
        let case = self.in_form(case, form);
        let places = self.places(executor, &case, report.bug.input.as_deref());
        report.bug.invocation = executor.invocation(&case, &places);
        if let Some((invocation, file)) = executor.standalone(&case, &places) {
            report.bug.standalone = Some(invocation);
            if let Some((name, text)) = file {
                report.files.push(BugFile { name: name.into(), content: text.into_bytes() });
            }
        }
    }

    /// `input` is the case's instance as a file of the bug's folder. Without it, the user's own file is named.
    pub fn reproducer(&self, role: Role, case: &Case, input: Option<String>, form: CommandForm) -> Reproducer {
        let options_file = match role {
            Role::NearestPassing => "passing-options.txt",
            Role::Smallest => "smallest-options.txt",
        };
        let invocation = self.executor.map(|executor| {
            let places = Places { options_file, ..self.places(executor, case, input.as_deref()) };
            executor.invocation(&self.in_form(case, form), &places)
        });
        let config = self.space.named_changes(&case.config);
        Reproducer { config, input, size: None, invocation: invocation.unwrap_or_default() }
    }

    /// The case with the parameters that a command of this form passes.
    pub fn in_form(&self, case: &Case, form: CommandForm) -> Case {
        if form == CommandForm::Full || self.executor.is_some_and(|executor| !executor.can_leave_out_parameters()) {
            return case.clone();
        }
        case.with_config(Config::with_only(self.space, self.space.changes(&case.config)))
    }

    fn places(&self, executor: &Executor, case: &Case, input: Option<&str>) -> Places {
        let mut folder = BUG_FOLDER.to_owned();
        if self.space.changes(&case.config).len() > MOST_CHANGES_WITH_SHORT_PATHS {
            folder += &padding::longest();
        }
        let instance = match input {
            Some(name) => Some(format!("{folder}/{name}")),
            None => executor.own_argument(&case.instance),
        };
        Places::new(instance, folder)
    }
}
