//! One task of the array: an ordinary hunt with its part of the budget, which always resumes.

use std::path::{Path, PathBuf};

use crate::hunt::{Observer, Plan, hunt};
use crate::journal::{Record, Shard};
use crate::model::Settings;
use crate::process::Stop;
use crate::scenario::Scenario;
use crate::space::Source;
use crate::{Error, Result};

pub(super) fn count(settings: &Settings) -> u32 {
    settings.slurm.unwrap_or(1)
}

pub(super) fn folder(head: &Path, index: u32) -> PathBuf {
    head.join("shards").join(index.to_string())
}

/// None for a shard whose part of the budget is nothing.
pub(crate) fn run_shard(head: &Path, index: u32, stop: Stop, observer: &mut dyn Observer) -> Result<Option<Record>> {
    let record = Record::load(head)?;
    let mut setup = record.start.setup.clone();
    let settings = &mut setup.settings;
    let shard = match settings.slurm {
        Some(count) if index < count => Shard { index, count },
        _ => {
            let cause = format!("{} has no shard {index}", head.display());
            return Err(Error::new(cause, "submit the script as knobhunt wrote it"));
        }
    };
    if let Some(runs) = settings.runs {
        let own_runs = part_of(runs.saturating_sub(record.tally().total()), shard);
        if own_runs == 0 {
            return Ok(None);
        }
        settings.runs = Some(own_runs);
    }
    if let Some(cpus) = granted_cpus() {
        settings.jobs = Some(settings.jobs.map_or(cpus, |jobs| jobs.min(cpus)));
    }
    settings.resume = true;
    settings.seed = Some(record.start.seed);
    std::env::set_current_dir(&setup.launch).map_err(|error| Error::io("enter", &setup.launch, &error))?;
    // The space is the one that was submitted, whatever has become of its file while the job waited.
    let scenario = Scenario::with_space(setup, Source::from_stored(&record.start.space)?)?;
    let plan = Plan { shard: Some(shard), ..Plan::new(&scenario, Some(folder(head, index)), stop) };
    hunt(plan, observer).map(Some)
}

/// Of 10 runs, three shards get 4, 3 and 3.
fn part_of(runs: u64, shard: Shard) -> u64 {
    let count = u64::from(shard.count);
    let gets_one_more = u64::from(shard.index) < runs % count;
    runs / count + u64::from(gets_one_more)
}

fn granted_cpus() -> Option<usize> {
    let number_in = |variable: &str| std::env::var(variable).ok()?.parse().ok();
    number_in("SLURM_CPUS_PER_TASK").or_else(|| number_in("SLURM_CPUS_ON_NODE")).filter(|&cpus| cpus > 0)
}
