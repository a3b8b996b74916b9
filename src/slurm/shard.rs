//! One task of the array: an ordinary hunt with its part of the budget, which always resumes.

use std::path::{Path, PathBuf};

use crate::hunt::{Observer, Plan, hunt};
use crate::journal::{Record, Shard};
use crate::process::Stop;
use crate::scenario::Scenario;
use crate::space::Source;
use crate::{Error, Result};

pub(super) fn folder(head: &Path, index: u32) -> PathBuf {
    head.join("shards").join(index.to_string())
}

/// None for a shard whose part of the budget is nothing.
pub(crate) fn run_shard(head: &Path, index: u32, stop: Stop, observer: &mut dyn Observer) -> Result<Option<Record>> {
    let record = Record::load(head)?;
    let mut setup = record.start.setup.clone();
    let settings = &mut setup.settings;
    let count = settings.slurm.filter(|&count| index < count).ok_or_else(|| {
        Error::new(format!("{} has no shard {index}", head.display()), "submit the script as knobhunt wrote it")
    })?;
    let left = settings.runs.map(|runs| runs.saturating_sub(record.tally().total()));
    settings.runs = left.map(|left| left / u64::from(count) + u64::from(u64::from(index) < left % u64::from(count)));
    if settings.runs == Some(0) {
        return Ok(None);
    }
    let granted = ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"]
        .iter()
        .find_map(|name| std::env::var(name).ok()?.parse::<usize>().ok())
        .filter(|&cpus| cpus > 0);
    settings.jobs = granted.map(|cpus| settings.jobs.map_or(cpus, |jobs| jobs.min(cpus))).or(settings.jobs);
    (settings.resume, settings.seed) = (true, Some(record.start.seed));
    std::env::set_current_dir(&setup.launch).map_err(|error| Error::io("enter", &setup.launch, &error))?;
    // The space is the one that was submitted, whatever has become of its file while the job waited.
    let scenario = Scenario::with_space(setup, Source::from_stored(&record.start.space)?)?;
    hunt(
        Plan { shard: Some(Shard { index, count }), ..Plan::new(&scenario, Some(folder(head, index)), stop) },
        observer,
    )
    .map(Some)
}
