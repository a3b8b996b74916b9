//! `knobhunt report`.

use std::path::PathBuf;

use super::{Console, Exit};
use crate::Result;
use crate::hunt::default_folder;
use crate::model::HuntVerdict;
use crate::report::{View, closing, export_folders};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  knobhunt report knobhunt-out\n  knobhunt report monday tuesday --out week")]
pub(super) struct Args {
    /// Folders of hunts of one space
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where to write [default: the folder itself; for several, the next free knobhunt-out-N]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Exit with 2 if the hunt is inconclusive
    #[arg(long)]
    strict: bool,
}

pub(super) fn run(args: Args, console: &mut Console) -> Result<Exit> {
    let out = match (args.out, args.folders.as_slice()) {
        (Some(out), _) => out,
        (None, [only]) => only.clone(),
        (None, _) => default_folder(false),
    };
    let (record, source) = export_folders(&args.folders, &out)?;
    let view = View::new(&record, &source, &out);
    console.result(&closing(&view));
    if args.strict && view.verdict() == HuntVerdict::Inconclusive {
        return Ok(Exit::BadInput);
    }
    Ok(Exit::of_hunt(&view))
}
