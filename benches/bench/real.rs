//! Hunts on the real CryptoMiniSat.

use std::collections::BTreeSet;
use std::path::Path;

use knobhunt::Kind;
use knobhunt::lab::{Experiment, Ideas};

use crate::{mean_of, median_of, settings, target};

const SEEDS: u32 = 5;
const SEEDS_FOR_IDEAS: u32 = 6;

/// Of one hunt. Bugs count once for each kind and signature, and refusals do not count.
struct Found {
    bugs: f64,
    crashes: f64,
    timeout_percent: f64,
}

fn hunt(pairs: &str, ideas: Ideas) -> Found {
    let experiment = Experiment { settings: settings(pairs), ideas, ..Experiment::default() };
    let outcome =
        experiment.on_scenario(Some(Path::new("examples/cryptominisat.toml"))).expect("CryptoMiniSat is installed");
    let counted = outcome.bugs.iter().filter(|bug| bug.kind != Kind::Rejected);
    let bugs: BTreeSet<(Kind, &str)> = counted.map(|bug| (bug.kind, bug.signature.as_str())).collect();
    println!("  {pairs}: {} runs, {} reports: {bugs:?}", outcome.runs, outcome.bugs.len());
    let crashes = bugs.iter().filter(|&&(kind, _)| kind == Kind::Crash).count();
    Found { bugs: bugs.len() as f64, crashes: crashes as f64, timeout_percent: outcome.timeout_share * 100.0 }
}

fn median_hunt(strategy: &str) -> Found {
    let mut hunts = Vec::new();
    for seed in 1..=SEEDS {
        hunts.push(hunt(&format!("time=60 jobs=2 strategy={strategy} seed={seed}"), Ideas::default()));
    }
    Found {
        bugs: median_of(&hunts, |found| found.bugs),
        crashes: median_of(&hunts, |found| found.crashes),
        timeout_percent: median_of(&hunts, |found| found.timeout_percent),
    }
}

pub fn cryptominisat() {
    let guided = median_hunt("guided");
    let spybug = median_hunt("spybug");
    println!("{} distinct bugs, spybug {}", guided.bugs, spybug.bugs);
    target(
        guided.crashes >= 3.0 && guided.crashes >= spybug.crashes * 2.0,
        &format!("{} distinct crashes, spybug {} (at least 3, and twice as many)", guided.crashes, spybug.crashes),
    );
    let timeouts = guided.timeout_percent;
    target(timeouts < 15.0, &format!("timeouts take {timeouts:.0}% of the run time (under 15)"));
}

pub fn ideas() {
    for (name, ideas) in crate::planted::variants() {
        let is_decided_by_planted_faults = !(ideas.shares && ideas.numbers && ideas.buried && ideas.regions);
        if is_decided_by_planted_faults {
            continue;
        }
        let mut hunts = Vec::new();
        for seed in 1..=SEEDS_FOR_IDEAS {
            hunts.push(hunt(&format!("runs=5000 reduce_share=0.0 seed={seed}"), ideas));
        }
        println!("{name}: {:.1} distinct bugs in 5,000 runs on average", mean_of(&hunts, |found| found.bugs));
    }
}
