//! Hunts on the real CryptoMiniSat.

use std::collections::BTreeSet;
use std::path::Path;

use knobhunt::Kind;
use knobhunt::lab::{Experiment, Ideas};

use crate::{median, settings, target};

/// The number of different crash signatures, and the share of the time that timeouts took.
fn crashes(pairs: &str, ideas: Ideas) -> (f64, f64) {
    let experiment = Experiment { settings: settings(pairs), ideas, ..Experiment::default() };
    let outcome =
        experiment.on_scenario(Some(Path::new("examples/cryptominisat.toml"))).expect("CryptoMiniSat is installed");
    let signatures: BTreeSet<&String> =
        outcome.bugs.iter().filter(|bug| bug.0 == Kind::Crash).map(|bug| &bug.1).collect();
    println!(
        "  {pairs}: {} runs, {} reports, crashes: {signatures:?}",
        outcome.runs.iter().sum::<u64>(),
        outcome.bugs.len()
    );
    (signatures.len() as f64, outcome.timeout_share)
}

pub fn cryptominisat() {
    let [guided, spybug] = ["guided", "spybug"].map(|strategy| {
        let hunts: Vec<_> = (1..=3)
            .map(|seed| crashes(&format!("time=60 jobs=2 strategy={strategy} seed={seed}"), Ideas::default()))
            .collect();
        (median(hunts.iter().map(|hunt| hunt.0)), median(hunts.iter().map(|hunt| hunt.1)) * 100.0)
    });
    target(
        guided.0 >= 3.0 && guided.0 >= spybug.0 * 2.0,
        &format!("{} distinct crashes, spybug {} (at least 3, and twice as many)", guided.0, spybug.0),
    );
    target(
        guided.1 < 15.0,
        &format!("timeouts take {:.0}% of the run time, under spybug {:.0}% (under 15)", guided.1, spybug.1),
    );
}

/// The ideas on which planted faults give no clear verdict.
pub fn ideas() {
    for (name, ideas) in crate::planted::variants()
        .into_iter()
        .filter(|(_, ideas)| ideas.shares && ideas.numbers && ideas.buried && ideas.regions)
    {
        let found: Vec<f64> =
            (1..=8).map(|seed| crashes(&format!("runs=5000 reduce_share=0.0 seed={seed}"), ideas).0).collect();
        println!(
            "{name}: {:.2} distinct crashes in 5,000 runs on average",
            found.iter().sum::<f64>() / found.len() as f64
        );
    }
}
