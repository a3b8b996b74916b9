//! `knobhunt generate`.

use std::path::PathBuf;
use std::sync::Arc;

use rand::SeedableRng;

use super::{Console, Exit};
use crate::domain::{self, Domain, FamilySpec};
use crate::hunt::fresh_seed;
use crate::model::{Draft, Setup};
use crate::scenario::assignments;
use crate::text::count;
use crate::{Error, Random, Result};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  knobhunt generate\n  knobhunt generate random:vars=100,k=3 -n 20 --seed 1 --out cnf\n  knobhunt generate exhaustive:vars=2,clauses=3 --out tiny"
)]
pub(super) struct Args {
    /// `name` or `name:key=value,...`; a knob that is not set is drawn from the seed
    family: Option<String>,
    /// How many [default: 1; all of an exhaustive family]
    #[arg(short, value_name = "N")]
    n: Option<usize>,
    /// [default: a fresh one, printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The folder for the files [default: standard output for one instance, else `instances`]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The domain to write it for [default: the first that has the family]
    #[arg(long, value_name = "D", value_parser = clap::builder::PossibleValuesParser::new(domain::names()))]
    domain: Option<String>,
    /// Set a key of the domain, such as asp.format=text; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    with: Vec<String>,
}

pub(super) fn run(args: Args, console: &mut Console) -> Result<Exit> {
    let mut domains: Vec<(&str, Arc<dyn Domain>)> = Vec::new();
    for name in domain::names().filter(|&name| args.domain.as_ref().is_none_or(|wanted| wanted == name)) {
        let mut setup = Setup { settings: assignments(&args.with)?, ..Setup::default() };
        setup.settings.domain = Some(name.into());
        domains.push((name, domain::open(&setup, &Arc::default())?));
    }
    let Some(spec) = &args.family else {
        list(&domains, console);
        return Ok(Exit::Clean);
    };
    let has_it = |(_, domain): &&(&str, Arc<dyn Domain>)| {
        domain.generator().families().iter().any(|family| family.name == FamilySpec::family_name(spec))
    };
    let domain = &*domains.iter().find(has_it).unwrap_or(&domains[0]).1;
    let generator = FamilySpec::parse(spec, domain)?;
    let seed = args.seed.unwrap_or_else(fresh_seed);
    let rng = &mut Random::seed_from_u64(seed);
    let (number, drafts): (usize, Box<dyn Iterator<Item = Draft>>) = match generator.walk() {
        Some(walk) => (args.n.unwrap_or(usize::MAX).min(walk.total.try_into().unwrap_or(usize::MAX)), walk.drafts),
        None => {
            args.seed.is_none().then(|| console.note(&format!("seed {seed}")));
            (
                args.n.unwrap_or(1),
                Box::new(std::iter::from_fn(|| Some(domain.generator().adopt(generator.draw(rng, 1.0)?, rng)))),
            )
        }
    };
    let texts = drafts.take(number).map(|draft| {
        domain.format().prepare(spec, &draft.text).map(|prepared| prepared.rewritten.unwrap_or(draft.text))
    });
    let Some(folder) = args.out.or((number != 1).then(|| "instances".into())) else {
        texts
            .into_iter()
            .try_for_each(|text| text.map(|text| console.result(String::from_utf8_lossy(&text).trim_end())))?;
        return Ok(Exit::Clean);
    };
    std::fs::create_dir_all(&folder).map_err(|error| Error::io("create", &folder, &error))?;
    let stem = if generator.walk().is_some() {
        generator.family.name.into()
    } else {
        format!("{}-{seed}", generator.family.name)
    };
    for (index, text) in texts.enumerate() {
        let text = text?;
        let path = folder.join(format!(
            "{stem}-{:0width$}.{}",
            index + 1,
            domain.format().extension(&text).unwrap_or("txt"),
            width = number.to_string().len()
        ));
        if std::fs::read(&path).is_ok_and(|old| old != text) {
            return Err(Error::new(
                format!("{} exists, with other content", path.display()),
                "choose another --out or --seed",
            ));
        }
        std::fs::write(&path, text).map_err(|error| Error::io("write", &path, &error))?;
    }
    console.result(&format!("wrote {} to {}", count(number, "instance"), folder.display()));
    Ok(Exit::Clean)
}

/// Each family once, under the first domain that has it.
fn list(domains: &[(&str, Arc<dyn Domain>)], console: &Console) {
    let mut listed = std::collections::HashSet::new();
    for (name, domain) in domains {
        let families: Vec<_> =
            domain.generator().families().into_iter().filter(|family| listed.insert(family.name)).collect();
        if !families.is_empty() {
            console.result(&format!("{name}:"));
        }
        for family in families {
            let knobs: Vec<&str> = family.knobs.iter().map(|knob| knob.0).collect();
            console.result(&format!(
                "  {:<12} {}\n  {:<12} knobs: {}",
                family.name,
                family.about,
                "",
                knobs.join(", ")
            ));
        }
    }
}
