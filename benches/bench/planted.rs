//! Faults planted in a space of 320 parameters, both drawn from a seed, with the target in this process.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use knobhunt::lab::{Experiment, Ideas, Outcome, Values};
use rand::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{median, settings, summary, target};

/// Parameters, each with the lowest and highest value at which a fault fires.
type Needs = Vec<(usize, f64, f64)>;

const SEEDS: u64 = 45;
const HUGE: f64 = 2_147_483_647.0;

pub struct Fault {
    /// Each parameter with the closed range in which it must lie.
    needs: Needs,
    /// The names of those that must change.
    culprits: Vec<String>,
    rate: f64,
    /// Every other fault ends in a bare signal, so that only its parameters tell it from the rest.
    has_message: bool,
}

pub struct World {
    pub pcs: String,
    pub faults: Vec<Fault>,
    dice: AtomicU64,
}

impl World {
    /// Parameters 0..220 are switches, 220..260 huge ranges, 260..290 small ranges, 290..305 reals, and
    /// 305..320 form three chains of five conditions.
    pub fn new(seed: u64) -> World {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let default = |at| match at {
            0..220 => f64::from(u8::from(rng.random::<bool>())),
            220..260 => 10f64.powi(rng.random_range(3..7)),
            260..290 => rng.random_range(20..80).into(),
            290..305 => 0.5,
            _ => 0.0,
        };
        let defaults: Vec<f64> = (0..320).map(default).collect();
        let declare = |(at, default): (usize, &f64)| match at {
            0..220 => format!("p{at} {{0, 1}} [{default}]\n"),
            220..260 => format!("p{at} [0, {HUGE}] [{default}]i\n"),
            260..290 => format!("p{at} [0, 100] [{default}]i\n"),
            290..305 => format!("p{at} [0, 1] [{default}]\n"),
            _ => format!(
                "p{at} {{0, 1, 2, 3}} [0]\n{}",
                if at % 5 > 0 { format!("p{at} | p{} in {{3}}\n", at - 1) } else { String::new() }
            ),
        };
        let mut switches: Vec<usize> = (0..220).collect();
        switches.shuffle(rng);
        let mut take = |count: usize, flipped: bool| -> Needs {
            let value = |at: usize| if flipped { 1.0 - defaults[at] } else { defaults[at] };
            switches.drain(..count).map(|at| (at, value(at), value(at))).collect()
        };
        let mut all: Vec<(Needs, f64)> = vec![(vec![(rng.random_range(220..230), 1e8, HUGE)], 1.0)];
        all.extend((2..=7).map(|size| (take(size, true), 1.0)));
        all.push((vec![(rng.random_range(230..240), HUGE, HUGE)], 1.0));
        all.push(([take(1, true), vec![(rng.random_range(260..290), 0.0, 0.0)]].concat(), 1.0));
        all.push((
            [take(1, true), vec![(rng.random_range(240..260), 2.0, rng.random_range(3..10).into())]].concat(),
            1.0,
        ));
        all.push(([take(1, true), vec![(rng.random_range(290..305), 0.95, 1.0)]].concat(), 1.0));
        all.push(([take(2, true), take(12, false)].concat(), 1.0));
        all.extend(
            [(305, 4), (310, 5)].map(|(first, depth)| ((first..first + depth).map(|at| (at, 3.0, 3.0)).collect(), 1.0)),
        );
        all.extend([0.3, 0.6].map(|rate| (take(2, true), rate)));
        let fault = |(index, (mut needs, rate)): (usize, (Needs, f64))| {
            needs.sort_by_key(|&(at, ..)| at);
            let culprits = needs
                .iter()
                .filter(|&&(at, low, high)| !(low..=high).contains(&defaults[at]))
                .map(|(at, ..)| format!("p{at}"))
                .collect();
            Fault { needs, culprits, rate, has_message: (index as u64 + seed).is_multiple_of(2) }
        };
        World {
            pcs: defaults.iter().enumerate().map(declare).collect(),
            faults: all.into_iter().enumerate().map(fault).collect(),
            dice: AtomicU64::new(seed << 32),
        }
    }

    /// The first fault that fires ends the run, so earlier ones mask later ones.
    pub fn run(&self, values: &Values) -> Option<Option<String>> {
        let fires = |fault: &Fault| {
            fault.needs.iter().all(|&(at, low, high)| values.get(at).is_some_and(|value| (low..=high).contains(&value)))
                && Xoshiro256PlusPlus::seed_from_u64(self.dice.fetch_add(1, Relaxed)).random_bool(fault.rate)
        };
        self.faults.iter().position(fires).map(|index| self.faults[index].has_message.then(|| format!("fault_{index}")))
    }

    /// The share of the faults that came out exactly minimal and once, and the reports that are no such fault.
    pub fn score(&self, outcome: &Outcome) -> (f64, f64) {
        let found = self
            .faults
            .iter()
            .filter(|fault| {
                outcome.bugs.iter().filter(|(.., minimal, names)| *minimal && *names == fault.culprits).count() == 1
            })
            .count();
        (found as f64 / self.faults.len() as f64, (outcome.bugs.len() - found) as f64)
    }
}

fn scores(pairs: &str, ideas: Ideas) -> Vec<(f64, f64)> {
    let score = |seed| {
        let (world, experiment) = (
            World::new(seed),
            Experiment { settings: settings(&format!("{pairs} seed={seed}")), ideas, ..Experiment::default() },
        );
        world.score(&experiment.on_function(&world.pcs, &|values| world.run(values)).expect("the hunt runs"))
    };
    (1..=SEEDS).map(score).collect()
}

fn mean(scores: &[(f64, f64)]) -> f64 {
    scores.iter().map(|score| score.0).sum::<f64>() / scores.len() as f64
}

pub fn found() {
    let [guided, _] = ["guided", "spybug"].map(|strategy| {
        let scores = scores(&format!("runs=4000 strategy={strategy}"), Ideas::default());
        let (found, worst, others) = (
            median(scores.iter().map(|score| score.0)),
            scores.iter().map(|score| score.0).fold(1.0, f64::min),
            scores.iter().map(|score| score.1).sum::<f64>(),
        );
        println!(
            "{strategy}: median {:.0}%, mean {:.1}%, worst {:.0}%; {others} other reports in {SEEDS} hunts",
            found * 100.0,
            mean(&scores) * 100.0,
            worst * 100.0
        );
        found
    });
    target(guided >= 0.92, "at least 92% within 4,000 runs, each exactly minimal and reported once");
}

/// Each idea switched off in turn.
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
    ]
}

pub fn ideas() {
    for (name, ideas) in variants() {
        let [short, long] = [1500, 4000].map(|runs| mean(&scores(&format!("runs={runs}"), ideas)) * 100.0);
        println!("{name}: {short:.1}% in 1,500 runs, {long:.1}% in 4,000");
    }
    let [with, without] = [true, false].map(|pairs| median((1..=5).map(|seed| pairs_left(seed, pairs))));
    println!("value pairs left untried after 4,000 runs: {with}, and {without} without aiming at them");
}

fn pairs_left(seed: u64, pairs: bool) -> f64 {
    let (world, folder) = (World::new(seed), tempfile::tempdir().expect("there is room"));
    let experiment = Experiment {
        settings: settings(&format!("runs=4000 seed={seed}")),
        ideas: Ideas { pairs, ..Ideas::default() },
        folder: Some(folder.path().into()),
        ..Experiment::default()
    };
    experiment.on_function(&world.pcs, &|values| world.run(values)).expect("the hunt runs");
    let count = |name: &str| summary(folder.path())["coverage"][name].as_f64().expect("pairs are counted");
    count("pairs") - count("pairs_tried")
}

pub fn minimize() {
    const CHANGES: usize = 270;
    let pcs: String = (0..CHANGES).map(|at| format!("p{at} {{0, 1}} [0]\n")).collect();
    for culprits in 1..=4 {
        let runs = |strategy: &str, seed: u64| {
            let chosen =
                rand::seq::index::sample(&mut Xoshiro256PlusPlus::seed_from_u64(seed), CHANGES, culprits).into_vec();
            let shrink = Some((0..CHANGES).map(|at| (format!("p{at}"), "1".into())).collect());
            let experiment = Experiment {
                settings: settings(&format!("runs=5000 strategy={strategy}")),
                shrink,
                ..Experiment::default()
            };
            let outcome = experiment
                .on_function(&pcs, &|values| chosen.iter().all(|&at| values.get(at) == Some(1.0)).then_some(None))
                .expect("the hunt runs");
            assert_eq!(outcome.bugs[0].3.len(), culprits);
            outcome.runs[1] as f64
        };
        let [guided, spybug] =
            ["guided", "spybug"].map(|strategy| median((1..=SEEDS).map(|seed| runs(strategy, seed))));
        let bound =
            2.0 * (0..culprits).map(|taken| ((CHANGES - taken) as f64 / (taken + 1) as f64).log2()).sum::<f64>();
        target(
            guided <= bound && guided * 5.0 <= spybug,
            &format!(
                "{culprits} of {CHANGES}: {guided} runs (at most {bound:.0}), spybug {spybug} ({:.1} times as many; at least 5)",
                spybug / guided
            ),
        );
    }
}

pub fn memory() {
    let (world, folder) = (World::new(1), tempfile::tempdir().expect("there is room"));
    // Forgets the peak of the benchmarks before this one.
    std::fs::write("/proc/self/clear_refs", "5").expect("this is Linux");
    let experiment = Experiment {
        settings: settings("runs=1000000 seed=1"),
        folder: Some(folder.path().into()),
        ..Experiment::default()
    };
    let outcome = experiment.on_function(&world.pcs, &|values| world.run(values)).expect("the hunt runs");
    let status = std::fs::read_to_string("/proc/self/status").expect("this is Linux");
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok())
        .expect("it has a peak")
        / 1024.0;
    let journal = folder.path().join("journal.jsonl").metadata().expect("it was written").len() as f64 / 1e6;
    target(peak < 100.0, &format!("{peak:.0} MB of memory over {} runs (under 100)", outcome.runs.iter().sum::<u64>()));
    target(journal < 20.0, &format!("{journal:.1} MB of journal (under 20)"));
}
