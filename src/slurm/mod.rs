//! A hunt as a Slurm job array. The head writes the scenario into the folder's journal; each shard
//! reads it there and hunts in `shards/N`; the exports merge them all.

mod commands;
mod follow;
mod job;
mod script;
mod shard;
mod submit;

pub(crate) use follow::follow;
pub(crate) use script::script;
pub(crate) use shard::run_shard;
pub(crate) use submit::{prepare, submit};
