//! Finds the values of an option whose help does not give them, from what the solver takes and how it refuses.

use rayon::prelude::*;

use super::call::Call;
use super::candidate::Candidate;
use super::exclude;
use super::help::{self, BOOLEAN_WORDS, SolverOption, Takes};
use super::outline::Outline;
use super::tester::Trial;
use crate::Result;
use crate::model::Run;
use crate::profile::SolverProfile;
use crate::space::{Named, Param, Value, Values};
use crate::text::pattern;

const NONSENSE: &str = "knobhunt";
const INTEGER: &str = "2";
const FRACTION: &str = "0.5";
/// This step may go on until this part of the time is spent.
const TIME_SHARE: f64 = 0.3;

pub(super) fn find(call: &Call, profile: Option<&SolverProfile>, options: &mut [SolverOption]) -> Result<()> {
    let is_unknown =
        |option: &&mut SolverOption| option.takes == Takes::Text && exclude::reason(option, profile).is_none();
    let mut unknown: Vec<&mut SolverOption> = options.iter_mut().filter(is_unknown).collect();
    let trial = call.tester().prepare(&Outline::of(unknown.iter().map(|option| with_all_words(option))))?;
    let found: Vec<Takes> = unknown.par_iter().map(|option| by_trying(call, &trial, option)).collect::<Result<_>>()?;
    for (option, takes) in unknown.iter_mut().zip(found) {
        option.takes = takes;
    }
    Ok(())
}

fn with_all_words(option: &SolverOption) -> Candidate {
    let words = [NONSENSE, INTEGER, FRACTION].into_iter().chain(BOOLEAN_WORDS.into_iter().flatten());
    let values = Values::Listed { names: words.map(String::from).collect(), ordered: false };
    let param = Param { name: option.name.clone(), values, default: Value::Choice(0), condition: None };
    Candidate::new(param, option.format.clone(), "")
}

fn by_trying(call: &Call, trial: &Trial, option: &SolverOption) -> Result<Takes> {
    if trial.clock().spent_share() > TIME_SHARE {
        return Ok(Takes::Text);
    }
    let run = |value: &str| -> Result<Run> {
        trial.run(&Named::from([(option.name.clone(), value.into())]), &call.samples()[0], trial.clock().patience())
    };
    let takes = |value: &str| -> Result<bool> { Ok(run(value)?.verdict.is_pass()) };
    let of_nonsense = run(NONSENSE)?;
    // One that takes any word may name a file, or read the word as 0.
    let is_a_count = pattern!(r"(?i)\b(number of|how many|limit|size|interval|depth|rounds)\b").is_match(&option.about);
    if of_nonsense.verdict.is_pass() && !is_a_count {
        return Ok(Takes::Text);
    }
    if let Some(failure) = of_nonsense.verdict.failure() {
        let mut lines =
            failure.details.output.lines().filter(|line| line.contains(NONSENSE) || line.contains("possible values"));
        if let Some(words) = lines.find_map(help::choices_in_refusal) {
            return Ok(Takes::Choice(words));
        }
        for [off, on] in BOOLEAN_WORDS {
            if takes(on)? && takes(off)? {
                return Ok(Takes::Boolean([off, on]));
            }
        }
    }
    // A word as the default shows that its values are words.
    if option.default.is_some() {
        return Ok(Takes::Text);
    }
    Ok(if takes(INTEGER)? {
        Takes::Integer(None, None)
    } else if takes(FRACTION)? {
        Takes::Real(None, None)
    } else {
        Takes::Text
    })
}
