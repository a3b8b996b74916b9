//! How each tuner calls its wrapper, and what it makes of the output.

pub(super) mod irace;
mod smac;
mod smac3;

use std::path::Path;

use super::ending::{Reading, Rules};
use crate::model::{CallForm, Case, Failure, Settings};
use crate::process::Finished;
use crate::text::Words;

/// What a wrapper that must be given an instance gets in a scenario without any.
const NO_INSTANCE: &str = "dummy";

/// What differs from one call of a wrapper to the next.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub case: &'a Case,
    /// As the wrapper is to name it.
    pub instance: Option<&'a str>,
    pub specifics: Option<&'a str>,
    pub seed: u32,
    pub params: &'a Words,
}

/// A run of a wrapper that has ended.
pub(super) struct Ended<'a> {
    pub case: &'a Case,
    /// Where it ran.
    pub cwd: &'a Path,
    pub finished: &'a mut Finished,
}

/// What follows the wrapper's own words.
pub(super) fn arguments(form: CallForm, settings: &Settings, call: &Call) -> Vec<String> {
    match form {
        CallForm::Auto | CallForm::Smac | CallForm::Aclib => smac::arguments(form, settings, call),
        CallForm::Irace => irace::arguments(settings, call),
        CallForm::Smac3 => smac3::arguments(settings, call),
    }
}

pub(super) fn read(form: CallForm, settings: &Settings, rules: &Rules, ended: Ended) -> Reading {
    match form {
        CallForm::Auto | CallForm::Smac | CallForm::Aclib => smac::read(rules, ended.finished, settings.cutoff()),
        CallForm::Irace => irace::read(&settings.irace, rules, ended),
        CallForm::Smac3 => smac3::read(&settings.smac3, rules, ended.finished),
    }
}

/// The seconds that the solver has taken, by the wrapper's own account.
pub(super) fn solver_time(form: CallForm, settings: &Settings, finished: &Finished) -> Option<f64> {
    match form {
        CallForm::Auto | CallForm::Smac | CallForm::Aclib => smac::solver_time(finished),
        CallForm::Irace => irace::solver_time(&settings.irace, finished),
        CallForm::Smac3 => smac3::solver_time(finished),
    }
}

fn read_without_result(rules: &Rules, finished: &Finished) -> Reading {
    match rules.read(finished) {
        Reading::Ordinary { code, .. } => {
            let explained = rules.explain_silence(finished, "no result line");
            Reading::Decided(explained.unwrap_or_else(|| Failure::no_answer(code).into()))
        }
        other => other,
    }
}
