//! `knobhunt pcs check`, `sample` and `convert`.

use std::io::Write;
use std::path::PathBuf;

use rand::SeedableRng;
use serde_json::json;

use super::console::check_output;
use super::{Console, Exit, given_or_fresh_seed};
use crate::scenario::only_match;
use crate::search::{Guided, Ideas, KnownRegions};
use crate::space::{Config, Dialect, Param, Sampler, Source, Space, Survey, Value, Values};
use crate::text::count;
use crate::{Error, Random, Result, Strategy};

/// Further parameters that are never active are only counted, since one faulty condition can cut off hundreds.
const MAX_WARNINGS: usize = 20;
/// The capacity of a pipe on Linux.
const OUTPUT_BUFFER_BYTES: usize = 1 << 16;

#[derive(clap::Args)]
pub(super) struct File {
    /// A PCS, irace or ConfigSpace file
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
    let defaults = file.defaults.as_deref().map(only_match).transpose()?;
    let source = Source::read(&only_match(&file.file)?, defaults.as_deref())?;
    for warning in source.warnings() {
        console.warn(&warning);
    }
    match command {
        Command::Check { json, .. } => check(&source, json, console),
        Command::Sample { n, seed, strategy, .. } => sample(&source, n, given_or_fresh_seed(seed, console), strategy)?,
        Command::Convert { to, .. } => convert(&source, to, console)?,
    }
    Ok(Exit::Clean)
}

fn check(source: &Source, as_json: bool, console: &Console) {
    let space = &source.space;
    let survey = Survey::of(space);
    for &id in survey.never_active.iter().take(MAX_WARNINGS) {
        let help = "correct its condition or the clauses that forbid it, or remove the parameter";
        console.warn(&Error::new(format!("`{}` can never be active", space[id].name), help).at(source.place(id)));
    }
    if survey.never_active.len() > MAX_WARNINGS {
        console.note(&format!("and {} more can never be active", survey.never_active.len() - MAX_WARNINGS));
    }
    if as_json {
        let never_active: Vec<&String> = survey.never_active.iter().map(|&id| &space[id].name).collect();
        let summary = json!({
            "parameters": space.len(),
            "conditioned": space.conditioned(),
            "forbidden": space.forbidden().len(),
            "size": survey.size.to_string(),
            "log10_size": survey.size.log10(),
            "never_active": never_active,
        });
        console.result(&summary.to_string());
    } else {
        let parameters = count(space.len(), "parameter");
        let forbidden = count(space.forbidden().len(), "forbidden clause");
        console.result(&format!("{parameters}, {} with a condition, {forbidden}", space.conditioned()));
        console.result(&format!("size: {}", count(survey.size, "configuration")));
    }
}

fn convert(source: &Source, dialect: Dialect, console: &Console) -> Result<()> {
    let space = &source.space;
    let text = space.to_pcs(dialect)?;
    if dialect == Dialect::Old
        && let Some(ordinal) = space.ids().find(|&id| space[id].values.is_ordinal())
    {
        let cause = "the old syntax has no ordinals, so they become categorical";
        console.warn(&Error::new(cause, "the valid configurations stay the same").at(source.place(ordinal)));
    }
    console.result(text.trim_end());
    Ok(())
}

fn sample(source: &Source, how_many: u64, seed: u64, strategy: Strategy) -> Result<()> {
    let space = &source.space;
    let rng = &mut Random::seed_from_u64(seed);
    let printed = match strategy {
        Strategy::Guided => {
            let guided = Guided::new(space.clone(), Ideas::default());
            print_samples(space, how_many, || guided.draw(&KnownRegions::default(), &[], None, rng).config)
        }
        Strategy::Spybug => {
            let sampler = Sampler::new(space.clone());
            print_samples(space, how_many, || sampler.sample(rng))
        }
    };
    check_output(printed)
}

/// A parameter's name and listed values, put into JSON once and not for every line.
struct EncodedParam {
    /// With its colon.
    key: String,
    choices: Vec<String>,
}

impl EncodedParam {
    fn of(param: &Param) -> EncodedParam {
        let choices = match &param.values {
            Values::Listed { names, .. } => names.iter().map(|name| json!(name).to_string()).collect(),
            _ => Vec::new(),
        };
        EncodedParam { key: format!("{}:", json!(param.name)), choices }
    }
}

fn print_samples(space: &Space, how_many: u64, mut draw: impl FnMut() -> Config) -> std::io::Result<()> {
    let encoded: Vec<EncodedParam> = space.ids().map(|id| EncodedParam::of(&space[id])).collect();
    let mut out = std::io::BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, std::io::stdout().lock());
    for _ in 0..how_many {
        let config = draw();
        out.write_all(b"{")?;
        for (position, (id, value)) in config.active().enumerate() {
            if position > 0 {
                out.write_all(b",")?;
            }
            let param = &encoded[id.0];
            out.write_all(param.key.as_bytes())?;
            match value {
                Value::Choice(index) => out.write_all(param.choices[index].as_bytes())?,
                Value::Integer(number) => write!(out, "\"{number}\"")?,
                Value::Real(_) => write!(out, "\"{}\"", space[id].show(value))?,
            }
        }
        out.write_all(b"}\n")?;
    }
    out.flush()
}
