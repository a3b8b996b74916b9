//! `knobhunt replay`.

use std::path::PathBuf;

use super::{Console, Exit};
use crate::Result;
use crate::hunt::{ReplayStatus, Replayed, replay, replay_file};
use crate::model::{Evidence, Settings, Verdict};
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
    let flags = Settings { solver: args.solver, library: args.library, ..Settings::default() };
    let given = flags.overlaid(&assignments(&args.with)?);
    if args.dir.is_file() {
        let (verdict, warnings) = replay_file(&args.dir, read_setup(args.scenario.as_deref(), given)?, &stop)?;
        for warning in &warnings {
            console.warn(warning);
        }
        console.result(&printable(&describe_run(&verdict)));
        return Ok(Exit::after_search(&stop, verdict.failure().is_some()));
    }
    let results = replay(&args.dir, given, &stop, |replayed| console.result(&printable(&describe(replayed))))?;
    if results.is_empty() && !stop.is_interrupted() {
        console.result("The hunt has no bugs to replay.");
    }
    let any_remains = results.iter().any(|result| result.status != ReplayStatus::Fixed && !result.known);
    Ok(Exit::after_search(&stop, any_remains))
}

fn describe_run(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Failed(failure) => format!("{}  it {}", failure.signature.kind, failure.details.actual),
        Verdict::Passed(Evidence::Unchecked(_)) => "no failure, but its answer is unchecked".into(),
        Verdict::Passed(_) => "no failure".into(),
        Verdict::Unknown => "no failure and no pass: its answer is unknown".into(),
        Verdict::Stopped => "interrupted".into(),
        _ => "no failure and no pass: it met a limit of time, memory or output".into(),
    }
}

fn describe(replayed: &Replayed) -> String {
    let status = match &replayed.status {
        ReplayStatus::StillThere => "still there".into(),
        ReplayStatus::Fixed => "fixed".into(),
        ReplayStatus::Changed(now) => format!("changed, now {now}; was"),
    };
    let known = if replayed.known { " (known)" } else { "" };
    let route = replayed.route.as_ref().map_or(String::new(), |changes| format!(" (on its route {changes})"));
    format!("{}  {status}  {}{route}{known}", replayed.id, replayed.what)
}
