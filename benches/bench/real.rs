//! Hunts on the real CryptoMiniSat.

use std::collections::BTreeSet;
use std::path::Path;

use knobhunt::Kind;
use knobhunt::lab::{Experiment, Ideas};

use crate::{median, settings, target};

/// The numbers of different signatures of crashes and of all but refusals, and the percentage of the time in timeouts.
fn found(pairs: &str, ideas: Ideas) -> [f64; 3] {
    let experiment = Experiment { settings: settings(pairs), ideas, ..Experiment::default() };
    let outcome =
        experiment.on_scenario(Some(Path::new("examples/cryptominisat.toml"))).expect("CryptoMiniSat is installed");
    let bugs: BTreeSet<(String, &str)> = outcome
        .bugs
        .iter()
        .filter(|bug| bug.0 != Kind::Rejected)
        .map(|bug| (bug.0.to_string(), bug.1.as_str()))
        .collect();
    println!("  {pairs}: {} runs, {} reports: {bugs:?}", outcome.runs.iter().sum::<u64>(), outcome.bugs.len());
    let crashes = bugs.iter().filter(|(kind, _)| *kind == Kind::Crash.to_string()).count();
    [crashes as f64, bugs.len() as f64, outcome.timeout_share * 100.0]
}

pub fn cryptominisat() {
    let [[crashes, bugs, timeouts], [peer_crashes, peer_bugs, _]] = ["guided", "spybug"].map(|strategy| {
        let hunts: Vec<_> = (1..=5)
            .map(|seed| found(&format!("time=60 jobs=2 strategy={strategy} seed={seed}"), Ideas::default()))
            .collect();
        [0, 1, 2].map(|column| median(hunts.iter().map(|hunt| hunt[column])))
    });
    println!("{bugs} distinct bugs, spybug {peer_bugs}");
    target(
        crashes >= 3.0 && crashes >= peer_crashes * 2.0,
        &format!("{crashes} distinct crashes, spybug {peer_crashes} (at least 3, and twice as many)"),
    );
    target(timeouts < 15.0, &format!("timeouts take {timeouts:.0}% of the run time (under 15)"));
}

/// The ideas on which planted faults give no clear verdict.
pub fn ideas() {
    const SEEDS: u32 = 6;
    for (name, ideas) in crate::planted::variants()
        .into_iter()
        .filter(|(_, ideas)| ideas.shares && ideas.numbers && ideas.buried && ideas.regions)
    {
        let bugs = (1..=SEEDS).map(|seed| found(&format!("runs=5000 reduce_share=0.0 seed={seed}"), ideas)[1]);
        println!("{name}: {:.1} distinct bugs in 5,000 runs on average", bugs.sum::<f64>() / f64::from(SEEDS));
    }
}
