//! `knobhunt replay`.

use std::path::PathBuf;

use super::{Console, Exit};
use crate::Result;
use crate::hunt::{ReplayStatus, Replayed, replay, replay_file};
use crate::model::Settings;
use crate::process::Stop;
use crate::scenario::{assignments, read_setup};
use crate::text::printable;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  knobhunt replay knobhunt-out\n  knobhunt replay knobhunt-out/bugs/b002 -- ./build/solver\n\nExits with 1 unless every bug is fixed or listed as known."
)]
pub(super) struct Args {
    /// A hunt's folder, one bug's, or a single trace or other instance
    dir: PathBuf,
    /// For a single file, the scenario that says how to run it
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// The shared library to test in place of the hunt's
    #[arg(long, value_name = "FILE")]
    library: Option<PathBuf>,
    /// Set any key of the stored scenario, such as cutoff=60; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    with: Vec<String>,
    /// The solver to test in place of the hunt's. A program alone keeps the hunt's arguments
    #[arg(last = true, value_name = "SOLVER")]
    solver: Vec<String>,
}

pub(super) fn run(args: Args, console: &mut Console) -> Result<Exit> {
    let stop = Stop::on_signals();
    let given = Settings { solver: args.solver, library: args.library, ..Settings::default() }
        .overlaid(&assignments(&args.with)?);
    if args.dir.is_file() {
        let failure = replay_file(&args.dir, read_setup(args.scenario.as_deref(), given)?, &stop)?;
        console.result(&printable(&failure.as_ref().map_or("no failure".into(), |failure| {
            format!("{}  it {}", failure.signature.kind, failure.details.actual)
        })));
        return Ok(if stop.is_interrupted() {
            Exit::Interrupted
        } else if failure.is_some() {
            Exit::Bugs
        } else {
            Exit::Clean
        });
    }
    let results = replay(&args.dir, given, &stop, |Replayed { id, what, known, status }| {
        let status = match status {
            ReplayStatus::StillThere => "still there".into(),
            ReplayStatus::Fixed => "fixed".into(),
            ReplayStatus::Changed(now) => format!("changed, now {now}; was"),
        };
        console.result(&printable(&format!("{id}  {status}  {what}{}", if *known { " (known)" } else { "" })));
    })?;
    if results.is_empty() && !stop.is_interrupted() {
        console.result("The hunt has no bugs to replay.");
    }
    let remains = results.iter().any(|result| result.status != ReplayStatus::Fixed && !result.known);
    Ok(if stop.is_interrupted() {
        Exit::Interrupted
    } else if remains {
        Exit::Bugs
    } else {
        Exit::Clean
    })
}
