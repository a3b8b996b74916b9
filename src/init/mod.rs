//! Drafts a parameter file and a scenario from what a solver says of itself, and tries the draft.

mod ask;
mod candidate;
mod command;
mod exclude;
mod export;
mod guess;
mod help;
mod style;
mod tester;
mod trial;
mod write;

use crate::Result;
use crate::process::Stop;
use ask::Asker;
use candidate::Candidate;

pub(crate) const PCS_FILE: &str = "params.pcs";
/// `hunt` takes this file when nothing else is named.
pub(crate) const SCENARIO_FILE: &str = "scenario.toml";

/// The text of the two files, and counts for the user.
pub(crate) struct Draft {
    pub pcs: String,
    pub scenario: String,
    pub domain: String,
    pub parameters: usize,
    /// The parameters whose values are guessed.
    pub guessed: usize,
    /// The options that did not become parameters.
    pub left_out: usize,
}

pub(crate) fn draft(solver: &[String], domain: Option<&str>, stop: &Stop) -> Result<Draft> {
    let asker = Asker::new(solver, stop)?;
    let help = asker.help()?;
    let mut tester = command::find(&asker, &help, domain, stop)?;

    let mut options = help::parse(&help);
    asker.ask_for_modes(&mut options);
    let (mut candidates, rules) = match asker.exported_space(&help) {
        Some(source) => (export::candidates(&source, &options), export::rules(&source.space)),
        None => (options.iter().map(guess::candidate).collect(), Vec::new()),
    };

    style::find(&tester, &mut candidates)?;
    command::add_seed(&mut tester, &candidates)?;
    trial::try_values(&tester, &mut candidates)?;

    let kept: Vec<&Candidate> = candidates.iter().filter(|candidate| candidate.is_kept()).collect();
    Ok(Draft {
        pcs: write::pcs(&solver[0], &candidates, &rules),
        scenario: write::scenario(tester.settings(), &kept),
        domain: tester.settings().domain_name().into(),
        parameters: kept.len(),
        guessed: kept.iter().filter(|candidate| candidate.is_guessed).count(),
        left_out: candidates.len() - kept.len(),
    })
}
