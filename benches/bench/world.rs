//! A space of 320 parameters with 16 planted faults, both drawn from a seed. The target runs in this process.

use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use knobhunt::lab::{Outcome, Values};
use rand::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const PARAMETERS: usize = 320;
/// The positions of each sort of parameter. The rest form three chains of conditions.
const SWITCHES: Range<usize> = 0..220;
const HUGE_RANGES: Range<usize> = 220..260;
const SMALL_RANGES: Range<usize> = 260..290;
const REALS: Range<usize> = 290..305;
const CHAIN_LENGTH: usize = 5;
const HUGE: f64 = 2_147_483_647.0;

/// A fault only fires while this parameter has one of these values.
struct Need {
    parameter: usize,
    values: RangeInclusive<f64>,
}

struct Fault {
    needs: Vec<Need>,
    /// The names of the parameters that must change.
    culprits: Vec<String>,
    /// How often it fires when its needs are met.
    rate: f64,
    /// Every other fault ends in a bare signal, so that only its parameters tell it from the rest.
    message: Option<String>,
}

pub struct World {
    pub pcs: String,
    faults: Vec<Fault>,
    /// Seeds the draws of the flaky faults.
    dice: AtomicU64,
}

pub struct Score {
    /// The share of the faults that came out exactly minimal and once.
    pub found: f64,
    /// The reports that are no such fault.
    pub other_reports: usize,
}

fn draw_default(parameter: usize, rng: &mut Random) -> f64 {
    match parameter {
        at if SWITCHES.contains(&at) => f64::from(u8::from(rng.random::<bool>())),
        at if HUGE_RANGES.contains(&at) => 10f64.powi(rng.random_range(3..7)),
        at if SMALL_RANGES.contains(&at) => rng.random_range(20..80).into(),
        at if REALS.contains(&at) => 0.5,
        _ => 0.0,
    }
}

fn declare(parameter: usize, default: f64) -> String {
    match parameter {
        at if SWITCHES.contains(&at) => format!("p{at} {{0, 1}} [{default}]\n"),
        at if HUGE_RANGES.contains(&at) => format!("p{at} [0, {HUGE}] [{default}]i\n"),
        at if SMALL_RANGES.contains(&at) => format!("p{at} [0, 100] [{default}]i\n"),
        at if REALS.contains(&at) => format!("p{at} [0, 1] [{default}]\n"),
        at if at.is_multiple_of(CHAIN_LENGTH) => format!("p{at} {{0, 1, 2, 3}} [0]\n"),
        at => format!("p{at} {{0, 1, 2, 3}} [0]\np{at} | p{} in {{3}}\n", at - 1),
    }
}

/// Hands out switches, each to one fault.
struct FreeSwitches<'a> {
    positions: Vec<usize>,
    defaults: &'a [f64],
}

impl FreeSwitches<'_> {
    fn take(&mut self, count: usize, value_for: fn(f64) -> f64) -> Vec<Need> {
        let mut needs = Vec::new();
        for parameter in self.positions.drain(..count) {
            let value = value_for(self.defaults[parameter]);
            needs.push(Need { parameter, values: value..=value });
        }
        needs
    }

    fn flipped(&mut self, count: usize) -> Vec<Need> {
        self.take(count, |default| 1.0 - default)
    }

    fn left_alone(&mut self, count: usize) -> Vec<Need> {
        self.take(count, |default| default)
    }

    fn one_flipped_and(&mut self, other: Need) -> Vec<Need> {
        let mut needs = self.flipped(1);
        needs.push(other);
        needs
    }
}

/// The needs of the faults that always fire, then of the two flaky ones, each with its rate.
fn draw_needs(defaults: &[f64], rng: &mut Random) -> Vec<(Vec<Need>, f64)> {
    let mut switches = FreeSwitches { positions: SWITCHES.collect(), defaults };
    switches.positions.shuffle(rng);
    // The first fault fires in 95% of uniform draws, and so masks all others.
    let mut steady = vec![vec![Need { parameter: rng.random_range(220..230), values: 1e8..=HUGE }]];
    for size in 2..=7 {
        steady.push(switches.flipped(size));
    }
    steady.push(vec![Need { parameter: rng.random_range(230..240), values: HUGE..=HUGE }]);
    steady.push(switches.one_flipped_and(Need { parameter: rng.random_range(SMALL_RANGES), values: 0.0..=0.0 }));
    let parameter = rng.random_range(240..260);
    steady.push(switches.one_flipped_and(Need { parameter, values: 2.0..=rng.random_range(3..10).into() }));
    steady.push(switches.one_flipped_and(Need { parameter: rng.random_range(REALS), values: 0.95..=1.0 }));
    let mut shy = switches.flipped(2);
    shy.extend(switches.left_alone(12));
    steady.push(shy);
    for chain in [305..309, 310..315] {
        steady.push(chain.map(|parameter| Need { parameter, values: 3.0..=3.0 }).collect());
    }
    let mut all: Vec<(Vec<Need>, f64)> = steady.into_iter().map(|needs| (needs, 1.0)).collect();
    for rate in [0.3, 0.6] {
        all.push((switches.flipped(2), rate));
    }
    all
}

impl World {
    pub fn new(seed: u64) -> World {
        let rng = &mut Random::seed_from_u64(seed);
        let mut defaults = Vec::new();
        for parameter in 0..PARAMETERS {
            defaults.push(draw_default(parameter, rng));
        }
        let mut faults = Vec::new();
        for (index, (mut needs, rate)) in (0u64..).zip(draw_needs(&defaults, rng)) {
            needs.sort_by_key(|need| need.parameter);
            let changed = needs.iter().filter(|need| !need.values.contains(&defaults[need.parameter]));
            let culprits = changed.map(|need| format!("p{}", need.parameter)).collect();
            let message = (index + seed).is_multiple_of(2).then(|| format!("fault_{index}"));
            faults.push(Fault { needs, culprits, rate, message });
        }
        let pcs = defaults.iter().enumerate().map(|(parameter, &default)| declare(parameter, default)).collect();
        World { pcs, faults, dice: AtomicU64::new(seed << 32) }
    }

    pub fn without_masking_fault(seed: u64) -> World {
        let mut world = World::new(seed);
        world.faults.remove(0);
        world
    }

    /// The first fault that fires ends the run, so earlier ones mask later ones. See [`knobhunt::lab::Fault`].
    pub fn run(&self, values: &Values) -> Option<Option<String>> {
        let is_met = |need: &Need| values.get(need.parameter).is_some_and(|value| need.values.contains(&value));
        for fault in self.faults.iter().filter(|fault| fault.needs.iter().all(is_met)) {
            if Random::seed_from_u64(self.dice.fetch_add(1, Relaxed)).random_bool(fault.rate) {
                return Some(fault.message.clone());
            }
        }
        None
    }

    pub fn score(&self, outcome: &Outcome) -> Score {
        let reports =
            |fault: &Fault| outcome.bugs.iter().filter(|bug| bug.minimal && bug.parameters == fault.culprits).count();
        let found = self.faults.iter().filter(|fault| reports(fault) == 1).count();
        Score { found: found as f64 / self.faults.len() as f64, other_reports: outcome.bugs.len() - found }
    }
}
