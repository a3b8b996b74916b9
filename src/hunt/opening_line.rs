//! The line with which a hunt opens: what it has loaded.

use std::path::Path;

use super::plan::{Plan, supply};
use crate::domain::FamilySpec;
use crate::launch::Executor;
use crate::search::MUTATE;
use crate::text::count;

/// As in `kissat 4.0.4: 152 parameters from params.pcs, generated instances, 2 jobs, 60 s, seed 7`.
pub(crate) fn opening_line(plan: &Plan, executor: Option<&Executor>, seed: u64) -> String {
    let scenario = plan.scenario;
    let settings = scenario.settings();
    let mut parameters = count(scenario.source.space.len(), "parameter");
    if let Some(file) = &settings.pcs {
        parameters += &format!(" from {}", file.display());
    }
    let is_generating = supply(plan, 0).is_ok_and(|supply| supply.is_some());
    let is_mutating = settings.generate.iter().all(|spec| FamilySpec::family_name(spec) == MUTATE);
    let instances = match (scenario.instances.len(), is_generating) {
        (0, false) => "no instances".into(),
        (0, true) => "generated instances".into(),
        (listed, false) => count(listed, "instance"),
        (listed, true) if is_mutating => format!("{} and mutants", count(listed, "instance")),
        (listed, true) => format!("{} and generated ones", count(listed, "instance")),
    };
    let mut parts = vec![parameters, instances, format!("domain {}", settings.domain_name())];
    parts.push(match settings.slurm {
        Some(shards) if plan.shard.is_none() => count(shards, "shard"),
        _ => count(settings.jobs(), "job"),
    });
    parts.extend(settings.runs.map(|runs| count(runs, "run")));
    parts.extend(settings.time().map(|time| format!("{} s", time.as_secs_f64())));
    parts.push(format!("seed {seed}"));
    format!("{}: {}", executor.map_or("a function".into(), name_and_version), parts.join(", "))
}

fn name_and_version(executor: &Executor) -> String {
    let file = executor.identity().file;
    let name = Path::new(&file).file_name().unwrap_or_default().to_string_lossy();
    match executor.version() {
        Some(version) if version.to_lowercase().starts_with(&name.to_lowercase()) => version,
        Some(version) if version.starts_with(|first: char| first.is_ascii_digit()) => format!("{name} {version}"),
        Some(version) => format!("{name} ({version})"),
        None => name.into(),
    }
}
