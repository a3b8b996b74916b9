//! Hunts for planted faults, with the target in this process.

use knobhunt::lab::{Experiment, Ideas, Outcome, Values};
use rand::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::world::{Score, World};
use crate::{mean_of, median, median_of, settings, summary, target};

const SEEDS: u64 = 45;

fn hunt(world: &World, experiment: &Experiment) -> Outcome {
    experiment.on_function(&world.pcs, &|values| world.run(values)).expect("the hunt runs")
}

/// For each seed, on the world that `make_world` draws from it.
fn scores(make_world: fn(u64) -> World, pairs: &str, ideas: Ideas) -> Vec<Score> {
    let mut scores = Vec::new();
    for seed in 1..=SEEDS {
        let world = make_world(seed);
        let experiment =
            Experiment { settings: settings(&format!("{pairs} seed={seed}")), ideas, ..Experiment::default() };
        scores.push(world.score(&hunt(&world, &experiment)));
    }
    scores
}

/// Prints the figures of one strategy, and returns its median.
fn report(make_world: fn(u64) -> World, strategy: &str) -> f64 {
    let scores = scores(make_world, &format!("runs=4000 strategy={strategy}"), Ideas::default());
    let middle = median_of(&scores, |score| score.found);
    println!(
        "  {strategy}: median {:.0}%, mean {:.1}%, worst {:.0}%; {} other reports in {SEEDS} hunts",
        middle * 100.0,
        mean_of(&scores, |score| score.found) * 100.0,
        scores.iter().map(|score| score.found).fold(1.0, f64::min) * 100.0,
        scores.iter().map(|score| score.other_reports).sum::<usize>(),
    );
    middle
}

pub fn found() {
    println!("all 16 faults");
    let guided = report(World::new, "guided");
    report(World::new, "spybug");
    println!("without the fault that masks the rest");
    report(World::without_masking_fault, "guided");
    report(World::without_masking_fault, "spybug");
    target(guided >= 0.92, "at least 92% within 4,000 runs, each exactly minimal and reported once");
}

/// All ideas, then each switched off.
pub fn variants() -> Vec<(&'static str, Ideas)> {
    let all = Ideas::default();
    vec![
        ("all ideas", all),
        ("without varied shares", Ideas { shares: false, ..all }),
        ("without varied numbers", Ideas { numbers: false, ..all }),
        ("without reaching buried parameters", Ideas { buried: false, ..all }),
        ("without untried pairs", Ideas { pairs: false, ..all }),
        ("without feedback", Ideas { feedback: false, ..all }),
        ("without neighbours of bugs", Ideas { neighbours: false, ..all }),
        ("without avoiding regions", Ideas { regions: false, ..all }),
        ("without short intervals", Ideas { short_intervals: false, ..all }),
        ("without opening the regions of rare bugs", Ideas { open_regions: false, ..all }),
    ]
}

pub fn ideas() {
    for (name, ideas) in variants() {
        let percent = |runs| mean_of(&scores(World::new, &format!("runs={runs}"), ideas), |score| score.found) * 100.0;
        println!("{name}: {:.1}% in 1,500 runs, {:.1}% in 4,000", percent(1500), percent(4000));
    }
    let left = |aims_at_pairs| median((1..=5).map(|seed| pairs_left(seed, aims_at_pairs)));
    println!("value pairs left untried after 4,000 runs: {}, and {} without aiming at them", left(true), left(false));
}

fn pairs_left(seed: u64, aims_at_pairs: bool) -> f64 {
    let folder = tempfile::tempdir().expect("there is room");
    let experiment = Experiment {
        settings: settings(&format!("runs=4000 seed={seed}")),
        ideas: Ideas { pairs: aims_at_pairs, ..Ideas::default() },
        folder: Some(folder.path().into()),
        ..Experiment::default()
    };
    hunt(&World::new(seed), &experiment);
    let count = |name: &str| summary(folder.path())["coverage"][name].as_f64().expect("pairs are counted");
    count("pairs") - count("pairs_tried")
}

const CHANGES: usize = 270;

/// The runs that it takes to find this many culprits among all switches changed.
fn runs_to_minimize(culprits: usize, strategy: &str, seed: u64) -> f64 {
    let pcs: String = (0..CHANGES).map(|at| format!("p{at} {{0, 1}} [0]\n")).collect();
    let chosen = rand::seq::index::sample(&mut Xoshiro256PlusPlus::seed_from_u64(seed), CHANGES, culprits).into_vec();
    let experiment = Experiment {
        settings: settings(&format!("runs=5000 strategy={strategy}")),
        shrink: Some((0..CHANGES).map(|at| (format!("p{at}"), "1".into())).collect()),
        ..Experiment::default()
    };
    let fault = |values: &Values| chosen.iter().all(|&at| values.get(at) == Some(1.0)).then_some(None);
    let outcome = experiment.on_function(&pcs, &fault).expect("the hunt runs");
    assert_eq!(outcome.bugs[0].parameters.len(), culprits);
    outcome.minimize_runs as f64
}

pub fn minimize() {
    for culprits in 1..=4 {
        let runs = |strategy| median((1..=SEEDS).map(|seed| runs_to_minimize(culprits, strategy, seed)));
        let guided = runs("guided");
        let spybug = runs("spybug");
        // No method can take fewer runs than the bits of the answer.
        let bits: f64 = (0..culprits).map(|taken| ((CHANGES - taken) as f64 / (taken + 1) as f64).log2()).sum();
        let bound = 2.0 * bits;
        let ratio = spybug / guided;
        target(
            guided <= bound && ratio >= 5.0,
            &format!(
                "{culprits} of {CHANGES}: {guided} runs (at most {bound:.0}), spybug {spybug} ({ratio:.1} times as many; at least 5)"
            ),
        );
    }
}

pub fn memory() {
    let folder = tempfile::tempdir().expect("there is room");
    // Forgets the peak of the benchmarks before this one.
    std::fs::write("/proc/self/clear_refs", "5").expect("this is Linux");
    let experiment = Experiment {
        settings: settings("runs=1000000 seed=1"),
        folder: Some(folder.path().into()),
        ..Experiment::default()
    };
    let outcome = hunt(&World::new(1), &experiment);
    let peak = peak_megabytes().expect("this is Linux");
    let journal = folder.path().join("journal.jsonl").metadata().expect("it was written").len() as f64 / 1e6;
    target(peak < 100.0, &format!("{peak:.0} MB of memory over {} runs (under 100)", outcome.runs));
    target(journal < 20.0, &format!("{journal:.1} MB of journal (under 20)"));
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kilobytes: f64 = line.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes / 1024.0)
}
