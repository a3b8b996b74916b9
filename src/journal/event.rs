//! One line of the journal.

use serde::{Deserialize, Serialize};

use super::{Bug, Observations, Tally};
use crate::model::{Identity, List, Setup, Signature};
use crate::search::Snapshot;
use crate::space::Stored;

/// The version of the journal. Version 2 has added events and counts, so version 1 is read as it is.
pub(crate) const FORMAT: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shard {
    /// Counted from 0.
    pub index: u32,
    pub count: u32,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Start {
    pub knobhunt: String,
    pub seed: u64,
    pub setup: Setup,
    pub space: Stored,
    pub solver: Identity,
    pub lists: Vec<List>,
    /// How many formulas the exhaustive families have.
    pub walk_length: u64,
    pub shard: Option<Shard>,
    /// Those of the bugs that the scenario lists as known.
    pub known_regions: Vec<crate::space::NamedRegion>,
    /// `report` has made it from other hunts.
    pub is_merged: bool,
    /// The target has no instances, and its command names no file either.
    #[serde(default)]
    pub lacks_input: bool,
    /// How many instances the user has given.
    #[serde(default)]
    pub listed_instances: usize,
    /// The further ones whose files were not found.
    #[serde(default)]
    pub missing_instances: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Dropped {
    pub instance: String,
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum End {
    Budget,
    /// Every case has run or is forbidden.
    Exhausted,
    NoInstances,
    /// `shrink` has nothing left to do.
    Done,
    Interrupted,
    /// By a fault of the set-up or the machine.
    Aborted,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    /// The first line, alone, so that any version can tell whether it can read the rest.
    Format(u32),
    Start(Box<Start>),
    /// With the settings that hold from here on.
    Resume(Box<Setup>),
    Tally(Box<Tally>),
    /// Replaces the earlier line of the same bug.
    Bug(Box<Bug>),
    /// A small text file of a bug's folder. Without text, it is only in the folder.
    File {
        bug: String,
        name: String,
        text: Option<String>,
    },
    /// The bug with this id has turned out to be another one.
    Merged(String),
    /// A failure that never repeated when run alone. Replaces the earlier line of the same id.
    Unconfirmed(Box<Bug>),
    Dropped(Dropped),
    Observed(Box<Observations>),
    /// A shard queues to shrink a failure of this signature, or without a ticket leaves the queue.
    #[serde(rename = "turn")]
    Ticket {
        signature: Signature,
        ticket: Option<u64>,
    },
    /// Replaces the earlier one.
    Coverage(Snapshot),
    End(End),
}
