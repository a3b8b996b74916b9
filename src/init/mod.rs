//! Drafts a parameter file and a scenario from what a solver says of itself, and tries the draft.

mod ask;
mod exclude;
mod guess;
mod help;
mod setup;
mod trial;
mod write;

use crate::Result;
use crate::process::Stop;
use ask::Asker;
use guess::Knob;

pub(crate) const PCS_FILE: &str = "params.pcs";

pub(crate) struct Draft {
    pub pcs: String,
    pub scenario: String,
    pub domain: String,
    pub parameters: usize,
    pub guessed: usize,
    pub left_out: usize,
}

pub(crate) fn draft(solver: &[String], domain: Option<&str>, stop: &Stop) -> Result<Draft> {
    let asker = Asker::new(solver, stop)?;
    let text = asker.help()?;
    let mut rig = setup::find(&asker, &text, domain, stop)?;
    let mut options = help::parse(&text);
    asker.ask_for_modes(&mut options);
    let (mut knobs, rules) = match asker.exported_space(&text) {
        Some(source) => guess::from_export(&source, &options),
        None => (options.iter().map(Knob::from_option).collect(), Vec::new()),
    };
    trial::find_style(&rig, &mut knobs)?;
    trial::add_seed(&mut rig, &knobs)?;
    trial::try_each(&rig, &mut knobs)?;
    let kept = || knobs.iter().filter(|knob| knob.left_out.is_none());
    Ok(Draft {
        pcs: write::pcs(&solver[0], &knobs, &rules),
        scenario: write::scenario(&rig.settings, &knobs),
        domain: rig.settings.domain_name().into(),
        parameters: kept().count(),
        guessed: kept().filter(|knob| knob.is_guessed).count(),
        left_out: knobs.len() - kept().count(),
    })
}
