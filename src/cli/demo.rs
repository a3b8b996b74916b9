//! `knobhunt demo`.

use std::path::{Path, PathBuf};

use super::hunt::close;
use super::{Console, Exit};
use crate::domain::practice;
use crate::hunt::{Plan, default_folder, hunt};
use crate::model::Settings;
use crate::process::Stop;
use crate::scenario::{Scenario, read_setup};
use crate::space::Source;
use crate::{Error, Result};

/// The first argument that makes this program the practice solver.
pub(super) const SOLVER: &str = "practice-solver";

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder for the results [default: knobhunt-out, or the next free knobhunt-out-N]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: Args, console: &mut Console) -> Result<Exit> {
    let program = std::env::current_exe().map_err(|error| Error::io("find", Path::new("knobhunt"), &error))?;
    // Small formulas, a fixed seed and a high share for reduction find and shrink every fault within seconds.
    let settings = Settings {
        solver: vec![program.display().to_string(), SOLVER.into()],
        generate: vec!["random:vars=14,k=3".into()],
        runs: Some(1000),
        reduce_share: Some(0.7),
        memory: Some(200),
        seed: Some(1),
        ..Settings::default()
    };
    let scenario = Scenario::with_space(read_setup(None, settings)?, Source::parse("practice.pcs", practice::PCS)?)?;
    console.result(&format!(
        "Hunting a small practice SAT solver, in which {} faults are planted on purpose.\n",
        practice::FAULTS
    ));
    let folder = args.out.unwrap_or_else(|| default_folder(false));
    let stop = Stop::on_signals();
    let record = hunt(Plan::new(&scenario, Some(folder.clone()), stop.clone()), console)?;
    if close(&record, &scenario, &folder, &stop, console) == Exit::Interrupted {
        return Ok(Exit::Interrupted);
    }
    if record.bugs.len() < practice::FAULTS {
        return Err(Error::new("the demo did not find all its planted faults", "please report this, with the journal"));
    }
    console.result("\nNow try your own: knobhunt init -- ./solver && knobhunt hunt");
    Ok(Exit::Clean)
}
