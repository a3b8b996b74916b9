//! `knobhunt pcs check`, `sample` and `convert`.

use std::io::Write;
use std::path::PathBuf;

use rand::SeedableRng;
use serde_json::json;

use super::{Console, Exit};
use crate::hunt::fresh_seed;
use crate::search::{Guided, Ideas};
use crate::space::{Config, Dialect, Sampler, Source, Space, Survey, Value, Values};
use crate::text::count;
use crate::{Error, Random, Result, Strategy};

const MAX_WARNINGS: usize = 20;

#[derive(clap::Args)]
pub(super) struct File {
    /// A PCS, irace or ConfigSpace JSON file
    file: PathBuf,
    /// For an irace file, the configuration file whose first row holds the defaults
    #[arg(long, value_name = "FILE")]
    defaults: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
#[command(
    after_help = "Examples:\n  knobhunt pcs check solver.pcs\n  knobhunt pcs sample solver.pcs -n 5 --seed 1\n  knobhunt pcs convert solver.pcs --to new"
)]
pub(super) enum Command {
    /// Check a parameter file, and print the size of its space
    Check {
        #[command(flatten)]
        file: File,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Print valid configurations, one JSON object a line
    Sample {
        #[command(flatten)]
        file: File,
        /// How many, drawn with replacement
        #[arg(short, value_name = "N", default_value_t = 1)]
        n: u64,
        /// [default: a fresh one, printed]
        #[arg(long, value_name = "N")]
        seed: Option<u64>,
        /// Draw as this strategy does
        #[arg(long, value_name = "S", default_value = "spybug")]
        strategy: Strategy,
    },
    /// Print the space in one PCS dialect
    Convert {
        #[command(flatten)]
        file: File,
        #[arg(long)]
        to: Dialect,
    },
}

pub(super) fn run(command: Command, console: &mut Console) -> Result<Exit> {
    let (Command::Check { file, .. } | Command::Sample { file, .. } | Command::Convert { file, .. }) = &command;
    let source = Source::read(&file.file, file.defaults.as_deref())?;
    source.guessed_defaults().iter().for_each(|warning| console.warn(warning));
    match command {
        Command::Check { json, .. } => check(&source, json, console),
        Command::Sample { n, seed, strategy, .. } => {
            let seed = seed.unwrap_or_else(|| {
                let seed = fresh_seed();
                console.note(&format!("seed {seed}"));
                seed
            });
            let (space, rng) = (&source.space, &mut Random::seed_from_u64(seed));
            let (sampler, guided) = (Sampler::new(space.clone()), Guided::new(space.clone(), Ideas::default()));
            let draw = |_| {
                if strategy == Strategy::Guided { guided.draw(&[], &[], None, rng).config } else { sampler.sample(rng) }
            };
            match print_samples(space, (0..n).map(draw)) {
                Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                    return Err(Error::io("write", "standard output".as_ref(), &error));
                }
                _ => {}
            }
        }
        Command::Convert { to, .. } => {
            let (space, text) = (&source.space, source.space.to_pcs(to)?);
            if let Some(id) = space
                .ids()
                .find(|&id| to == Dialect::Old && matches!(space[id].values, Values::Listed { ordered: true, .. }))
            {
                console.warn(
                    &Error::new(
                        "the old syntax has no ordinals, so they become categorical",
                        "the valid configurations stay the same",
                    )
                    .at(source.place(id)),
                );
            }
            console.result(text.trim_end());
        }
    }
    Ok(Exit::Clean)
}

fn check(source: &Source, as_json: bool, console: &Console) {
    let (space, survey) = (&source.space, Survey::of(&source.space));
    for &id in survey.never_active.iter().take(MAX_WARNINGS) {
        let help = "correct its condition or the clauses that forbid it, or remove the parameter";
        console.warn(&Error::new(format!("`{}` can never be active", space[id].name), help).at(source.place(id)));
    }
    if survey.never_active.len() > MAX_WARNINGS {
        console.note(&format!("and {} more can never be active", survey.never_active.len() - MAX_WARNINGS));
    }
    let (parameters, conditioned, forbidden) = (space.len(), space.conditioned(), space.forbidden().len());
    console.result(&if as_json {
        let never_active: Vec<&String> = survey.never_active.iter().map(|&id| &space[id].name).collect();
        json!({"parameters": parameters, "conditioned": conditioned, "forbidden": forbidden, "size": survey.size.to_string(), "log10_size": survey.size.log10(), "never_active": never_active}).to_string()
    } else {
        format!("{}, {conditioned} with a condition, {}\nsize: {}", count(parameters, "parameter"), count(forbidden, "forbidden clause"), count(survey.size, "configuration"))
    });
}

/// Names and listed values are put into JSON once, not for every line.
fn print_samples(space: &Space, configs: impl Iterator<Item = Config>) -> std::io::Result<()> {
    let listed = |values: &Values| {
        if let Values::Listed { names, .. } = values {
            names.iter().map(|name| json!(name).to_string()).collect()
        } else {
            Vec::new()
        }
    };
    let pieces: Vec<(String, Vec<String>)> =
        space.ids().map(|id| (format!("{}:", json!(space[id].name)), listed(&space[id].values))).collect();
    let mut out = std::io::BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    for config in configs {
        out.write_all(b"{")?;
        for (position, (id, value)) in config.active().enumerate() {
            out.write_all(if position == 0 { b"" } else { b"," })?;
            out.write_all(pieces[id.0].0.as_bytes())?;
            match value {
                Value::Choice(index) => out.write_all(pieces[id.0].1[index].as_bytes())?,
                Value::Integer(number) => write!(out, "\"{number}\"")?,
                Value::Real(_) => write!(out, "\"{}\"", space[id].show(value))?,
            }
        }
        out.write_all(b"}\n")?;
    }
    out.flush()
}
