//! How the target's processes come about.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Launcher {
    /// A fork server if it gives the same results and is faster, else spawn
    #[default]
    Auto,
    /// Start the program anew for each run
    Spawn,
    /// Load the program once and fork it for each run; an error if that cannot be done
    Fork,
}

/// Which launcher a hunt uses, and why.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LauncherChoice {
    /// Never `Auto`.
    pub used: Launcher,
    pub reason: String,
    pub forked_runs: u64,
}

impl LauncherChoice {
    /// As in `Launcher: spawn (the target is a script)`.
    pub fn line(&self) -> String {
        let name = if self.used == Launcher::Fork { "fork" } else { "spawn" };
        format!("Launcher: {name} ({})", self.reason)
    }
}
