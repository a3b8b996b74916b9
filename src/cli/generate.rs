//! `knobhunt generate`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rand::SeedableRng;

use super::{Console, Exit, given_or_fresh_seed};
use crate::domain::{self, Domain, FamilySpec};
use crate::model::{Draft, Setup};
use crate::scenario::assignments;
use crate::text::count;
use crate::{Error, Random, Result};

const DEFAULT_FOLDER: &str = "instances";
/// A hunt scales instances down for a slow target. Here they have their usual size.
const FULL_SCALE: f64 = 1.0;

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

struct NamedDomain {
    name: &'static str,
    domain: Arc<dyn Domain>,
}

/// The instances that were asked for. Each is made when it is taken.
struct Batch<'a> {
    count: usize,
    /// What the name of each file begins with.
    stem: String,
    drafts: Box<dyn Iterator<Item = Draft> + 'a>,
}

pub(super) fn run(args: Args, console: &mut Console) -> Result<Exit> {
    let domains = open_domains(&args)?;
    let Some(spec) = &args.family else {
        list_families(&domains, console);
        return Ok(Exit::Clean);
    };
    let domain = domain_for(spec, &domains);
    let family = FamilySpec::parse(spec, domain)?;
    let Batch { count: total, stem, drafts } = batch(&args, &family, domain, console);
    let texts = drafts.take(total).map(|draft| text_for_target(draft, spec, domain));
    if args.out.is_none() && total == 1 {
        for text in texts {
            console.result(String::from_utf8_lossy(&text?).trim_end());
        }
        return Ok(Exit::Clean);
    }
    let folder = args.out.as_deref().unwrap_or(Path::new(DEFAULT_FOLDER));
    std::fs::create_dir_all(folder).map_err(|error| Error::io("create", folder, &error))?;
    let digits = total.to_string().len();
    for (index, text) in texts.enumerate() {
        let text = text?;
        let extension = domain.format().extension(&text).unwrap_or("txt");
        write_unless_different(&folder.join(format!("{stem}-{:0digits$}.{extension}", index + 1)), &text)?;
    }
    console.result(&format!("wrote {} to {}", count(total, "instance"), folder.display()));
    Ok(Exit::Clean)
}

/// The domain that `--domain` names, or else all of them.
fn open_domains(args: &Args) -> Result<Vec<NamedDomain>> {
    let mut setup = Setup { settings: assignments(&args.with)?, ..Setup::default() };
    let mut domains = Vec::new();
    for name in domain::names().filter(|&name| args.domain.as_ref().is_none_or(|wanted| wanted == name)) {
        setup.settings.domain = Some(name.into());
        domains.push(NamedDomain { name, domain: domain::open(&setup, &Arc::default())? });
    }
    Ok(domains)
}

/// The first domain that has the family. Where none has it, the very first, which then suggests one of its own.
fn domain_for<'a>(spec: &str, domains: &'a [NamedDomain]) -> &'a dyn Domain {
    let wanted = FamilySpec::family_name(spec);
    let has_family =
        |named: &&NamedDomain| named.domain.generator().families().iter().any(|family| family.name == wanted);
    &*domains.iter().find(has_family).unwrap_or(&domains[0]).domain
}

fn batch<'a>(args: &Args, spec: &'a FamilySpec, domain: &'a dyn Domain, console: &Console) -> Batch<'a> {
    if let Some(walk) = spec.walk() {
        let all = usize::try_from(walk.total).unwrap_or(usize::MAX);
        return Batch { count: args.n.map_or(all, |n| n.min(all)), stem: spec.family.name.into(), drafts: walk.drafts };
    }
    let seed = given_or_fresh_seed(args.seed, console);
    let mut rng = Random::seed_from_u64(seed);
    let drafts = std::iter::from_fn(move || {
        let draft = spec.draw(&mut rng, FULL_SCALE)?;
        Some(domain.generator().adopt(draft, &mut rng))
    });
    Batch { count: args.n.unwrap_or(1), stem: format!("{}-{seed}", spec.family.name), drafts: Box::new(drafts) }
}

/// The instance as a hunt would hand it to the target.
fn text_for_target(draft: Draft, name: &str, domain: &dyn Domain) -> Result<Vec<u8>> {
    let prepared = domain.format().prepare(name, &draft.text)?;
    Ok(prepared.rewritten.unwrap_or(draft.text))
}

fn write_unless_different(path: &Path, text: &[u8]) -> Result<()> {
    if std::fs::read(path).is_ok_and(|old| old != text) {
        let cause = format!("{} exists, with other content", path.display());
        return Err(Error::new(cause, "choose another --out or --seed"));
    }
    std::fs::write(path, text).map_err(|error| Error::io("write", path, &error))
}

/// Each family once, under the first domain that has it.
fn list_families(domains: &[NamedDomain], console: &Console) {
    let mut listed = HashSet::new();
    for NamedDomain { name, domain } in domains {
        let mut families = domain.generator().families();
        families.retain(|family| !listed.contains(family.name));
        if !families.is_empty() {
            console.result(&format!("{name}:"));
        }
        for family in families {
            listed.insert(family.name);
            let knobs: Vec<&str> = family.knobs.iter().map(|knob| knob.name).collect();
            console.result(&format!("  {:<12} {}", family.name, family.about));
            console.result(&format!("  {:<12} knobs: {}", "", knobs.join(", ")));
        }
    }
}
