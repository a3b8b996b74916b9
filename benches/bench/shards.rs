//! Shards as threads of this process. They share nothing but their journals, as on a cluster.

use std::collections::HashSet;
use std::path::Path;
use std::time::Duration;

use knobhunt::lab::{Experiment, Outcome, Values};

use crate::settings;
use crate::world::World;

/// Short for a solver, and so hard on the shards: many meet a bug before they can hear of each other.
const RUN_TIME: Duration = Duration::from_millis(40);

fn run_shard(world: &World, folder: &Path, index: u32, count: u32) -> Outcome {
    let experiment = Experiment {
        settings: settings("time=60 seed=1"),
        folder: Some(folder.join(index.to_string())),
        shard: Some((index, count)),
        ..Experiment::default()
    };
    let slowly = |values: &Values| {
        std::thread::sleep(RUN_TIME);
        world.run(values)
    };
    experiment.on_function(&world.pcs, &slowly).expect("the hunt runs")
}

fn run_shards(count: u32) -> Vec<Outcome> {
    let world = &World::new(1);
    let folder = tempfile::tempdir().expect("there is room");
    let folder = folder.path();
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for index in 0..count {
            threads.push(scope.spawn(move || run_shard(world, folder, index, count)));
        }
        threads.into_iter().map(|thread| thread.join().expect("it runs")).collect()
    })
}

pub fn shards() {
    for count in [4, 16, 64, 256] {
        let outcomes = run_shards(count);
        let minimized = outcomes.iter().flat_map(|outcome| &outcome.bugs).filter(|bug| bug.minimal);
        let shrunk: Vec<&Vec<String>> = minimized.map(|bug| &bug.parameters).collect();
        let distinct = shrunk.iter().collect::<HashSet<_>>().len();
        let runs: u64 = outcomes.iter().map(|outcome| outcome.runs).sum();
        let search_runs: u64 = outcomes.iter().map(|outcome| outcome.search_runs).sum();
        println!(
            "{count} shards: {distinct} bugs, each shrunk {:.2} times; {:.0}% of {runs} runs search",
            shrunk.len() as f64 / distinct as f64,
            search_runs as f64 / runs as f64 * 100.0
        );
    }
}
