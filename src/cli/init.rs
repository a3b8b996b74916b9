//! `knobhunt init`.

use std::path::PathBuf;

use super::{Console, Exit};
use crate::init::{ProfileChoice, Request};
use crate::process::Stop;
use crate::text::{count, printable, shell_word, write_atomically};
use crate::{Error, Result, init};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  knobhunt init -- ./solver && knobhunt hunt\n  knobhunt init --out z3 --domain smt -- z3 && knobhunt hunt z3/scenario.toml\n  knobhunt init --instance small.mps -- ./optimizer"
)]
pub(super) struct Args {
    /// The folder for params.pcs and scenario.toml
    #[arg(long, short, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// What the solver solves [default: found by trying]
    #[arg(long, value_name = "D", value_parser = clap::builder::PossibleValuesParser::new(init::domains()))]
    domain: Option<String>,
    /// A small input of the solver's own, for one that no domain's samples fit. The hunt runs on it
    #[arg(long, value_name = "FILE")]
    instance: Option<PathBuf>,
    /// A profile of the solver [default: the one whose banner matches]
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// Use no profile, and find out all by trying
    #[arg(long, conflicts_with = "profile")]
    no_profile: bool,
    /// Replace the two files if they exist
    #[arg(long)]
    force: bool,
    /// The solver, with any arguments that it always needs
    #[arg(last = true, required = true, value_name = "SOLVER")]
    solver: Vec<String>,
}

pub(super) fn run(args: Args, console: &mut Console) -> Result<Exit> {
    let pcs = args.out.join(init::PCS_FILE);
    let scenario = args.out.join(init::SCENARIO_FILE);
    if !args.force
        && let Some(existing) = [&pcs, &scenario].into_iter().find(|path| path.exists())
    {
        return Err(Error::new(
            format!("{} exists already", existing.display()),
            "choose another --out, or add --force to replace it",
        ));
    }
    let stop = Stop::on_signals();
    let draft = init::draft(&request(&args), &stop, &|line| console.note(line));
    if stop.is_interrupted() {
        return Ok(Exit::Interrupted);
    }
    let draft = draft?;
    std::fs::create_dir_all(&args.out).map_err(|error| Error::io("create", &args.out, &error))?;
    write_atomically(&pcs, &draft.pcs)?;
    write_atomically(&scenario, &draft.scenario)?;
    if let Some(fallback) = &draft.fallback {
        console.warn(fallback);
    }
    for line in draft.account.lines() {
        console.result(&printable(&line));
    }
    if draft.parameters == 0 {
        console.warn(&Error::new(
            "no usable option was found in the solver's help",
            format!("add some to {}; without any, only instances vary", pcs.display()),
        ));
    }
    console.result(&format!(
        "{}: {}, {} with guessed values; {} left out",
        pcs.display(),
        count(draft.parameters, "parameter"),
        draft.guessed,
        count(draft.left_out, "option")
    ));
    console.result(&format!("{}: domain {}", scenario.display(), draft.domain));
    if args.out.as_os_str() == "." {
        console.result("Next: knobhunt hunt");
    } else {
        console.result(&format!("Next: knobhunt hunt {}", shell_word(&scenario.to_string_lossy())));
    }
    Ok(Exit::Clean)
}

fn request(args: &Args) -> Request<'_> {
    let profile = match &args.profile {
        Some(path) => ProfileChoice::File(path),
        None if args.no_profile => ProfileChoice::None,
        None => ProfileChoice::ByBanner,
    };
    Request { solver: &args.solver, domain: args.domain.as_deref(), instance: args.instance.as_deref(), profile }
}
