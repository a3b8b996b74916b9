//! A submitted job array, as Slurm's programs and the hunt's folder name it.

use std::fmt;
use std::path::Path;

use crate::text::pattern;
use crate::{Result, text};

/// Holds the id of the latest job array and nothing else, so that scripts can hand it to `scancel`.
const JOB_FILE: &str = "slurm-job";
/// Holds the name of its cluster, or nothing for the local one.
const CLUSTER_FILE: &str = "slurm-cluster";

pub(crate) struct Job {
    id: String,
    /// An id means something only on its own cluster. None stands for the local one.
    cluster: Option<String>,
}

impl Job {
    /// Reads what `sbatch --parsable` prints: `id` or `id;cluster`. A site's own messages may stand around it.
    pub(super) fn parse(printed: &str) -> Option<Job> {
        let parts = pattern!(r"(?m)^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$");
        let parts = parts.captures_iter(printed).last()?;
        Some(Job { id: parts[1].into(), cluster: parts.get(2).map(|cluster| cluster.as_str().into()) })
    }

    pub(super) fn load(folder: &Path) -> Option<Job> {
        let read = |name| std::fs::read_to_string(folder.join(name)).ok().map(|text| text.trim().to_owned());
        Some(Job { id: read(JOB_FILE)?, cluster: read(CLUSTER_FILE).filter(|cluster| !cluster.is_empty()) })
    }

    pub(super) fn save(&self, folder: &Path) -> Result<()> {
        let cluster = self.cluster.as_ref().map_or(String::new(), |cluster| format!("{cluster}\n"));
        text::write_atomically(&folder.join(CLUSTER_FILE), cluster)?;
        text::write_atomically(&folder.join(JOB_FILE), format!("{}\n", self.id))
    }

    /// What names it to `squeue` and `scancel`. `id_option` goes before the id.
    pub(super) fn arguments(&self, id_option: &str) -> Vec<String> {
        let cluster = self.cluster.iter().map(|cluster| format!("--clusters={cluster}"));
        cluster.chain([format!("{id_option}{}", self.id)]).collect()
    }

    pub(super) fn cancel_command(&self) -> String {
        format!("scancel {}", self.arguments("").join(" "))
    }
}

impl fmt::Display for Job {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.cluster {
            Some(cluster) => write!(out, "{} on cluster {cluster}", self.id),
            None => write!(out, "{}", self.id),
        }
    }
}
