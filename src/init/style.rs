//! Finds, by trying, how the solver takes an option with a value. Its help does not always show that truly.

use super::candidate::{Candidate, UNSET};
use super::tester::Tester;
use crate::Result;
use crate::space::ParamId;

const FORMATS: [&str; 5] =
    ["--{name}={value}", "--{name} {value}", "-{name}={value}", "-{name} {value}", "{name}={value}"];
/// A format is tried on this many options, since the solver may refuse any one of them for another reason.
const OPTIONS_TRIED: usize = 4;

/// Keeps the help's own style where the solver takes it, and else looks for one that it does take.
pub(super) fn find(tester: &Tester, candidates: &mut [Candidate]) -> Result<()> {
    let usable = candidates.iter().filter(|candidate| candidate.is_kept() && candidate.takes_value());
    let mut tried: Vec<Candidate> = usable.take(OPTIONS_TRIED).cloned().collect();
    if at_least_half_pass(tester, &tried)? {
        return Ok(());
    }
    for format in FORMATS {
        set_format(&mut tried, format);
        if at_least_half_pass(tester, &tried)? {
            set_format(candidates, format);
            break;
        }
    }
    Ok(())
}

fn set_format(candidates: &mut [Candidate], format: &str) {
    for candidate in candidates {
        if candidate.takes_value() {
            candidate.format = format.into();
        }
    }
}

/// Passes each alone, with its default where that is known.
fn at_least_half_pass(tester: &Tester, candidates: &[Candidate]) -> Result<bool> {
    let trial = tester.prepare(&candidates.iter().collect::<Vec<_>>())?;
    let mut passed = 0;
    for (position, candidate) in candidates.iter().enumerate() {
        let param = &candidate.param;
        let value = if candidate.own_formats.contains_key(UNSET) { param.values.all().last() } else { param.default };
        if trial.run(&[(ParamId(position), value)])?.is_pass() {
            passed += 1;
        }
    }
    Ok(2 * passed >= candidates.len())
}
