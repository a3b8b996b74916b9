//! `knobhunt generate`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rand::SeedableRng;

use super::{Console, Exit, given_or_fresh_seed};
use crate::domain::{self, Domain, FamilySpec};
use crate::model::{Content, Draft, Setup};
use crate::scenario::{Scenario, assignments, read_setup};
use crate::search::{MUTATE, Stride, Supply};
use crate::text::{count, without_compressed_ending};
use crate::{Error, Random, Result};

const DEFAULT_FOLDER: &str = "instances";
/// A hunt scales instances down for a slow target. Here they have their usual size.
const FULL_SCALE: f64 = 1.0;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  knobhunt generate\n  knobhunt generate random:vars=100,k=3 -n 20 --seed 1 --out cnf\n  knobhunt generate exhaustive:vars=2,clauses=3 --out tiny\n  knobhunt generate mutate --domain asp --instances tests/ -n 20"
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
    /// The domain to write it for [default: the first that has the family; for `mutate`, that of the first file]
    #[arg(long, value_name = "D", value_parser = clap::builder::PossibleValuesParser::new(domain::names()))]
    domain: Option<String>,
    /// For `mutate`: the files, folders, globs or lists to vary; repeatable
    #[arg(long, value_name = "PATH")]
    instances: Vec<PathBuf>,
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
    if FamilySpec::family_name(spec) == MUTATE {
        return mutate(&args, spec, console);
    }
    if !args.instances.is_empty() {
        let help = format!("leave it out, or name the family `{MUTATE}`");
        return Err(Error::new(format!("`{spec}` makes no use of --instances"), help));
    }
    let domain = domain_for(spec, &domains);
    let family = FamilySpec::parse(spec, domain)?;
    let batch = batch(&args, &family, domain, console);
    write(&args, spec, batch, domain, console)
}

fn mutate(args: &Args, spec: &str, console: &mut Console) -> Result<Exit> {
    let mut settings = assignments(&args.with)?;
    settings.instances.clone_from(&args.instances);
    settings.domain = args.domain.clone().or_else(|| domain_of_file(args.instances.first()?));
    let scenario = Scenario::load(read_setup(None, settings)?)?;
    scenario.check_instances()?;
    let supply = Supply::new(scenario.domain.clone(), &[spec.into()], &scenario.instances, Stride::WHOLE, 0)?;
    let seed = given_or_fresh_seed(args.seed, console);
    let mut rng = Random::seed_from_u64(seed);
    let mut stream = supply.stream();
    let Some(first) = stream.draw(&mut rng) else {
        return Err(stream.passed_over.swap_remove(0).note("no file gives a mutant"));
    };
    let mutants = std::iter::once(first).chain(std::iter::from_fn(|| stream.draw(&mut rng)));
    let drafts = mutants.filter_map(|mutant| match &mutant.content {
        Content::Text(text) => Some(Draft { text: text.clone(), facts: None }),
        _ => None,
    });
    let batch = Batch { count: args.n.unwrap_or(1), stem: format!("mutant-{seed}"), drafts: Box::new(drafts) };
    let exit = write(args, spec, batch, &*scenario.domain, console)?;
    for warning in scenario.setup.warnings.iter().chain(&stream.passed_over) {
        console.warn(warning);
    }
    Ok(exit)
}

fn domain_of_file(path: &Path) -> Option<String> {
    let extension = Path::new(without_compressed_ending(path.to_str()?)).extension()?.to_str()?;
    domain::name_for_extension(&extension.to_lowercase()).map(String::from)
}

fn write(args: &Args, spec: &str, batch: Batch, domain: &dyn Domain, console: &Console) -> Result<Exit> {
    let Batch { count: total, stem, drafts } = batch;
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
    let mut written = 0;
    for text in texts {
        let text = text?;
        written += 1;
        let extension = domain.format().extension(&text).unwrap_or("txt");
        write_unless_different(&folder.join(format!("{stem}-{written:0digits$}.{extension}")), &text)?;
    }
    console.result(&format!("wrote {} to {}", count(written, "instance"), folder.display()));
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
    if domains.iter().any(|named| !named.domain.format().extensions().is_empty()) {
        console.result(&format!("with --instances:\n  {MUTATE:<12} your own files, each with a few changes"));
    }
}
