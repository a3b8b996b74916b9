//! Walks the API model: a formula is added over several rounds, each with its assumptions, solve and queries.

use rand::prelude::*;

use super::Ipasir;
use super::trace::{Call, Machine, Trace};
use crate::Random;
use crate::domain::sat::{Formula, Literal};

/// What can be given a weight, besides the scenario's own calls.
pub(super) const WEIGHTED: [&str; 6] = ["solve", "assume", "val", "failed", "terminate", "learn"];

struct Walker<'a> {
    api: &'a Ipasir,
    machine: Machine,
    calls: Vec<Call>,
    /// The parts of the API that this trace does without. Leaving some out lets the rest go deeper.
    off: Vec<&'a str>,
    highest: Literal,
    rng: &'a mut Random,
}

impl Walker<'_> {
    fn make(&mut self, call: Call) {
        if self.machine.step(&call, self.api).is_ok() {
            self.calls.push(call);
        }
    }

    /// How often to make a call that is usually made `usual` times.
    fn times(&mut self, name: &str, usual: f64) -> usize {
        let weight = if self.off.contains(&name) { 0.0 } else { self.api.weights.get(name).copied().unwrap_or(1.0) };
        (usual * weight + self.rng.random::<f64>()) as usize
    }

    /// Now and then of a variable that is new.
    fn literal(&mut self) -> Literal {
        self.highest += Literal::from(self.highest == 0 || self.rng.random_bool(0.03));
        self.rng.random_range(1..=self.highest) * if self.rng.random() { 1 } else { -1 }
    }

    fn extras(&mut self) {
        for (name, extra) in &self.api.calls {
            for _ in 0..self.times(name, if extra.literal { 2.0 } else { 0.3 }) {
                let mut open: Vec<Literal> = self
                    .machine
                    .standing
                    .iter()
                    .filter(|((other, _), count)| Some(other) == extra.undoes.as_ref() && **count > 0)
                    .map(|((_, literal), _)| *literal)
                    .collect();
                open.sort_unstable();
                let literal = open.choose(self.rng).copied().unwrap_or_else(|| self.literal());
                self.make(Call::Extra(name.clone(), extra.literal.then_some(literal)));
            }
        }
    }

    fn round(&mut self, clauses: &[Vec<Literal>]) {
        self.extras();
        self.highest = clauses.iter().flatten().map(|literal| literal.abs()).fold(self.highest, Literal::max);
        clauses.iter().for_each(|clause| self.make(Call::Add(clause.clone())));
        self.extras();
        if self.times("learn", 0.3) > 0 {
            let length = *[0, 1, 2, 3, 8, 100].choose(self.rng).unwrap_or(&2);
            self.make(Call::Learn(length));
        }
        let usual = *[0.0, 1.0, 2.0, 5.0, f64::from(self.highest) / 4.0].choose(self.rng).unwrap_or(&1.0);
        for _ in 0..self.times("assume", usual) {
            let literal = self.literal();
            self.make(Call::Assume(literal));
        }
        let is_cut = self.times("terminate", 0.25) > 0;
        if is_cut {
            let polls = *[0, 0, 1, 3, 20].choose(self.rng).unwrap_or(&0);
            self.make(Call::Terminate(polls));
        }
        self.make(Call::Solve);
        if self.times("val", 0.95) > 0 {
            self.make(Call::Val(Vec::new()));
        }
        if self.times("val", 0.05) > 0 {
            let literal = self.literal();
            self.make(Call::Val(vec![literal]));
        }
        if !self.machine.assumptions.is_empty() && self.times("failed", 0.95) > 0 {
            self.make(Call::Failed(Vec::new()));
        }
        // Assumptions must be gone after a solve, and a terminated solver must still be right.
        if is_cut && self.rng.random_bool(0.8)
            || self.times("solve", 0.15) > 0 && self.calls.len() < 100_000 && self.rng.random_bool(0.7)
        {
            self.round(&[]);
        }
    }
}

pub(super) fn trace(api: &Ipasir, mut formula: Formula, rng: &mut Random) -> Trace {
    let off = ["assume", "terminate", "learn"]
        .into_iter()
        .chain(api.calls.keys().map(String::as_str))
        .filter(|_| rng.random_bool(0.3))
        .collect();
    match rng.random_range(0..3) {
        0 => formula.clauses.shuffle(rng),
        // Each round then brings new variables.
        1 => formula.clauses.sort_by_key(|clause| clause.iter().map(|literal| literal.abs()).max()),
        _ => {}
    }
    let mut walker = Walker { api, machine: Machine::default(), calls: Vec::new(), off, highest: 0, rng };
    let usual = walker.rng.random_range(0.0..5.0);
    // Most cuts come late, since the first half of a formula is rarely worth solving.
    let mut cuts: Vec<usize> = (0..walker.times("solve", usual))
        .map(|_| ((1.0 - walker.rng.random::<f64>().powi(3)) * formula.clauses.len() as f64) as usize)
        .collect();
    cuts.extend([0, formula.clauses.len()]);
    cuts.sort_unstable();
    cuts.windows(2).for_each(|ends| walker.round(&formula.clauses[ends[0]..ends[1]]));
    Trace { calls: walker.calls }
}
