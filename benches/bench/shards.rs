//! Shards as threads of this process. They share nothing but their journals, as on a cluster.

use std::time::Duration;

use knobhunt::lab::Experiment;

use crate::planted::World;
use crate::settings;

/// Short for a solver, and so hard on the shards: many meet a bug before they can hear of each other.
const RUN_TIME: Duration = Duration::from_millis(40);

pub fn shards() {
    for count in [4, 16, 64, 256] {
        let (world, folder) = (World::new(1), tempfile::tempdir().expect("there is room"));
        let shard = |index: u32| {
            let folder = Some(folder.path().join(index.to_string()));
            let experiment = Experiment {
                settings: settings("time=60 seed=1"),
                folder,
                shard: Some((index, count)),
                ..Experiment::default()
            };
            let slowly = |values: &knobhunt::lab::Values| {
                std::thread::sleep(RUN_TIME);
                world.run(values)
            };
            experiment.on_function(&world.pcs, &slowly).expect("the hunt runs")
        };
        let outcomes: Vec<_> = std::thread::scope(|scope| {
            (0..count)
                .map(|index| scope.spawn(move || shard(index)))
                .collect::<Vec<_>>()
                .into_iter()
                .map(|thread| thread.join().expect("it runs"))
                .collect()
        });
        let shrunk: Vec<&Vec<String>> =
            outcomes.iter().flat_map(|outcome| &outcome.bugs).filter(|bug| bug.2).map(|bug| &bug.3).collect();
        let distinct = shrunk.iter().collect::<std::collections::HashSet<_>>().len();
        let (all, searching) = outcomes.iter().fold((0, 0), |(all, searching), outcome| {
            (all + outcome.runs.iter().sum::<u64>(), searching + outcome.runs[0])
        });
        println!(
            "{count} shards: {distinct} bugs, each shrunk {:.2} times; {:.0}% of {all} runs search",
            shrunk.len() as f64 / distinct as f64,
            searching as f64 / all as f64 * 100.0
        );
    }
}
