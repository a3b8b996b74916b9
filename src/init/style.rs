//! Finds, by trying, how the solver takes an option with a value. Its help does not always show that truly.

use super::call::Call;
use super::candidate::{Candidate, UNSET};
use super::help::{SolverOption, Takes};
use super::outline::Outline;
use super::{exclude, guess};
use crate::Result;
use crate::profile::SolverProfile;
use crate::space::Named;

const ARGUMENT_FORMATS: [&str; 5] =
    ["--{name}={value}", "--{name} {value}", "-{name}={value}", "-{name} {value}", "{name}={value}"];
const LINE_FORMATS: [&str; 4] = ["{name} = {value}", "{name}={value}", "{name} {value}", "{name}: {value}"];
/// A format is tried on this many options, since the solver may refuse any one of them for another reason.
const OPTIONS_TRIED: usize = 4;

/// Keeps the help's own style where the solver takes it, and else looks for one that it does take. False if there
/// is none.
pub(super) fn find(call: &Call, profile: Option<&SolverProfile>, options: &mut [SolverOption]) -> Result<bool> {
    let usable = options.iter().filter(|option| {
        has_usual_form(option)
            && !matches!(option.takes, Takes::Joined(_))
            && exclude::reason(option, profile).is_none()
    });
    let mut tried: Vec<Candidate> =
        usable.map(guess::candidate).filter(Candidate::is_kept).take(OPTIONS_TRIED).collect();
    if at_least_half_pass(call, &tried)? {
        return Ok(true);
    }
    let formats: &[&str] = if call.tester().settings().has_options_file() { &LINE_FORMATS } else { &ARGUMENT_FORMATS };
    for &format in formats {
        for candidate in &mut tried {
            candidate.format = format.into();
        }
        if at_least_half_pass(call, &tried)? {
            for option in options.iter_mut().filter(|option| has_usual_form(option)) {
                option.format = format.into();
            }
            return Ok(true);
        }
    }
    Ok(false)
}

/// An option of one letter is written in a way of its own.
fn has_usual_form(option: &SolverOption) -> bool {
    option.format.contains("{value}") && option.name.len() > 1
}

/// Passes each alone, with its default where that is known.
fn at_least_half_pass(call: &Call, candidates: &[Candidate]) -> Result<bool> {
    let trial = call.tester().prepare(&Outline::of(candidates.iter().cloned()))?;
    let mut passed = 0;
    for candidate in candidates {
        if 2 * passed >= candidates.len() {
            break;
        }
        let param = &candidate.param;
        let value = if candidate.own_formats.contains_key(UNSET) { param.values.all().last() } else { param.default };
        let values = Named::from([(param.name.clone(), param.show(value))]);
        if trial.run(&values, &call.samples()[0], trial.clock().patience())?.verdict.is_pass() {
            passed += 1;
        }
    }
    Ok(2 * passed >= candidates.len())
}
