//! The append-only account of a hunt. Every export is a function of it.

mod bug;
mod event;
mod file;
mod merge;
mod observations;
mod record;
mod routes;
pub(crate) mod same_bug;
mod shard_ids;
mod tally;

pub(crate) use bug::{Bug, Reduction, Relation, Repeats, Reproducer, Stage};
pub(crate) use event::{Dropped, End, Event, FORMAT, Shard, Start};
pub(crate) use file::{JOURNAL, Journal, Tail};
pub(crate) use merge::{journal_folders, load_merged};
pub(crate) use observations::{Effects, GivenRuns, Observations, TrialEnding, TrialRun, Trouble};
pub(crate) use record::{Record, Stored, bug_folder, bug_id, unconfirmed_id, write_bug_file};
pub(crate) use routes::MovedFiles;
pub(crate) use tally::{Phase, Tally};
