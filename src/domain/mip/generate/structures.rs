//! The structures that solvers look for in a model. Each adds columns and rows of about the given size to a model that
//! may have some already.

use rand::prelude::*;

use super::builder::{Builder, Sense, ones, term, tidy};
use crate::domain::mip::model::{Interval, Term};
use crate::domain::pick;

/// No row is longer, so that a model's size grows with its rows and not with their product with its columns.
const MAX_ROW_LENGTH: usize = 30;
/// A big M stays below this. With a much larger one, a switch that is off within the tolerance lets a whole unit pass.
const MAX_BIG_M: f64 = 1000.0;

#[derive(Clone, Copy)]
pub(super) struct Size {
    pub columns: usize,
    pub rows: usize,
}

pub(super) type Structure = fn(&mut Builder, Size);

pub(super) fn random(builder: &mut Builder, size: Size) {
    let columns = builder.any_columns(size.columns);
    builder.any_rows(&columns, size.rows);
}

/// Knapsack rows, with pairs of items that exclude or need each other.
pub(super) fn knapsack(builder: &mut Builder, size: Size) {
    let mut items = builder.binaries(size.columns, 0.4);
    while builder.chance(0.3) {
        let is_integer = builder.chance(0.6);
        items.push(builder.bounded(is_integer));
    }
    builder.set_costs(&items, -1.0);
    let heaviest = pick(&[5, 12, 30, 100], builder.rng);
    for at in 0..size.rows {
        if at == 0 || builder.chance(0.6) {
            let chosen = builder.some_of(&items, 3..=items.len().clamp(3, MAX_ROW_LENGTH));
            let weights = builder.positive_terms(&chosen, heaviest);
            let sense = pick(&[Sense::AtMost, Sense::AtMost, Sense::AtMost, Sense::AtLeast], builder.rng);
            builder.row(weights, sense);
        } else {
            relate_pair(builder, &items[..size.columns]);
        }
    }
}

/// A row over two binary columns, which the planted solution meets: not both, or the one only with the other.
fn relate_pair(builder: &mut Builder, binaries: &[usize]) {
    let [one, other] = builder.some_of(binaries, 2..=2)[..] else { return };
    if builder.planted[one] + builder.planted[other] <= 1.0 && builder.chance(0.6) {
        builder.row_with_sides(ones(&[one, other]), Interval::at_most(1.0));
    } else {
        let sign = if builder.planted[one] <= builder.planted[other] { 1.0 } else { -1.0 };
        builder.row_with_sides(vec![term(one, sign), term(other, -sign)], Interval::at_most(0.0));
    }
}

pub(super) fn covering(builder: &mut Builder, size: Size) {
    sets(builder, size, Interval::at_least(1.0), 1.0);
}

pub(super) fn packing(builder: &mut Builder, size: Size) {
    sets(builder, size, Interval::at_most(1.0), -1.0);
}

pub(super) fn partitioning(builder: &mut Builder, size: Size) {
    sets(builder, size, Interval::only(1.0), 1.0);
}

/// Each row has one column that is 1 in the planted solution, and some that are 0.
fn sets(builder: &mut Builder, size: Size, sides: Interval, sign_of_costs: f64) {
    let chosen = builder.binaries(size.columns.div_ceil(3), 1.0);
    let others = builder.binaries(size.columns - chosen.len(), 0.0);
    let all = [&chosen[..], &others].concat();
    builder.set_costs(&all, sign_of_costs);
    let longest = pick(&[1, 2, 3, 5], builder.rng);
    for _ in 0..size.rows {
        let members = [builder.some_of(&chosen, 1..=1), builder.some_of(&others, 1..=longest)].concat();
        builder.row_with_sides(ones(&members), sides);
    }
    if builder.chance(0.5) {
        builder.any_rows(&all, 1);
    }
}

/// An amount that can only be above 0 if its switch is on, which has a fixed cost. Returns the amount's column.
fn switched_amount(builder: &mut Builder, value: f64) -> usize {
    let is_on = value > 0.0 || builder.chance(0.3);
    let switch = builder.binary(is_on);
    builder.set_costs(&[switch], 1.0);
    let capacity = (value + builder.positive(10)).ceil();
    let bounds = pick(&[Interval::NOT_NEGATIVE, Interval { lower: 0.0, upper: capacity }], builder.rng);
    let is_integer = value.fract() == 0.0 && builder.chance(0.3);
    let amount = builder.column(bounds, is_integer, value);
    let big_m = pick(&[capacity, capacity, capacity + 3.0, 100.0, MAX_BIG_M], builder.rng);
    builder.row_with_sides(vec![term(switch, -big_m), term(amount, 1.0)], Interval::at_most(0.0));
    let least = builder.positive(4);
    if (!is_on || least <= value) && builder.chance(0.3) {
        builder.row_with_sides(vec![term(switch, -least), term(amount, 1.0)], Interval::at_least(0.0));
    }
    amount
}

fn some_amount(builder: &mut Builder) -> f64 {
    if builder.chance(0.35) { 0.0 } else { builder.positive(10) }
}

/// Variable bounds, demands, and rows that a binary column switches off.
pub(super) fn big_m(builder: &mut Builder, size: Size) {
    let mut amounts = Vec::new();
    for _ in 0..size.columns.div_ceil(2) {
        let value = some_amount(builder);
        amounts.push(switched_amount(builder, value));
    }
    for _ in 0..size.rows.div_ceil(2) {
        let chosen = builder.some_of(&amounts, 2..=4);
        if builder.chance(0.6) {
            let supply = builder.positive_terms(&chosen, 3);
            let sense = pick(&[Sense::AtLeast, Sense::AtLeast, Sense::Equal, Sense::AtMost], builder.rng);
            builder.row(supply, sense);
        } else {
            let mut terms = builder.signed_terms(&chosen, 3);
            let switch = builder.binaries(1, 0.5)[0];
            terms.push(term(switch, pick(&[-50.0, 50.0, -200.0, 200.0], builder.rng)));
            builder.row(terms, Sense::AtMost);
        }
    }
}

/// Equations over mostly integer columns, which a solver aggregates, and checks for common divisors.
pub(super) fn equalities(builder: &mut Builder, size: Size) {
    let mut columns = Vec::new();
    for _ in 0..size.columns {
        let is_integer = builder.chance(0.8);
        columns.push(builder.bounded(is_integer));
    }
    // With as many equations as columns, presolve would find the only solution at once.
    let equations = size.rows.min(size.columns / 2).max(1);
    for _ in 0..equations {
        let chosen = builder.some_of(&columns, 2..=5);
        let factor = pick(&[1.0, 1.0, 2.0, 3.0], builder.rng);
        let mut terms = builder.signed_terms(&chosen, 6);
        for term in terms.iter_mut().skip(1) {
            term.coefficient = tidy(term.coefficient * factor);
        }
        builder.row(terms, Sense::Equal);
    }
    builder.any_rows(&columns, size.rows.saturating_sub(equations));
}

/// A network with a balance at each node. Some arcs have a fixed cost.
pub(super) fn flow(builder: &mut Builder, size: Size) {
    let nodes: Vec<usize> = (0..size.rows.div_ceil(2).max(2)).collect();
    let mut balances: Vec<Vec<Term>> = vec![Vec::new(); nodes.len()];
    let switched_share = pick(&[0.0, 0.5, 1.0], builder.rng);
    let last_column = builder.planted.len() + size.columns;
    while builder.planted.len() < last_column {
        let value = some_amount(builder);
        let arc = if builder.chance(switched_share) {
            switched_amount(builder, value)
        } else {
            let upper = (value + builder.positive(6)).ceil();
            let is_integer = value.fract() == 0.0 && builder.chance(0.5);
            builder.column(Interval { lower: 0.0, upper }, is_integer, value)
        };
        let mut ends = builder.some_of(&nodes, 2..=2);
        ends.shuffle(builder.rng);
        balances[ends[0]].push(term(arc, 1.0));
        balances[ends[1]].push(term(arc, -1.0));
    }
    for balance in balances {
        let sense = pick(&[Sense::Equal, Sense::Equal, Sense::Equal, Sense::AtMost], builder.rng);
        builder.row(balance, sense);
    }
}

/// Copies of one block, with rows across them that treat all copies alike.
pub(super) fn symmetric(builder: &mut Builder, size: Size) {
    let copies = builder.rng.random_range(2..=size.columns.isqrt().clamp(2, MAX_ROW_LENGTH));
    let width = (size.columns / copies).max(1);
    let binary_share = pick(&[1.0, 1.0, 0.5, 0.0], builder.rng);
    // For each column of the block, that column in each copy.
    let mut orbits: Vec<Vec<usize>> = Vec::new();
    for _ in 0..width {
        let is_binary = builder.chance(binary_share);
        let is_integer = builder.chance(0.7);
        let first = if is_binary { builder.binary(true) } else { builder.bounded(is_integer) };
        let mut orbit = vec![first];
        for _ in 1..copies {
            let like = builder.model.columns[first].clone();
            let value = if is_binary { 0.0 } else { pick(&[like.bounds.lower, like.bounds.upper], builder.rng) };
            let copy = builder.column(like.bounds, like.is_integer, value);
            builder.model.columns[copy].cost = like.cost;
            orbit.push(copy);
        }
        // Each item of a bin packing is in one bin, and not always in the first.
        let holder = pick(&orbit, builder.rng);
        builder.planted.swap(first, holder);
        orbits.push(orbit);
    }
    for _ in 0..(size.rows / copies).max(1) {
        row_in_each_copy(builder, &orbits);
    }
    for orbit in &orbits {
        let sum = builder.activity(&ones(orbit));
        let sides = pick(&[Interval::only(sum), Interval::at_most(sum), Interval::at_least(sum)], builder.rng);
        builder.row_with_sides(ones(orbit), sides);
    }
}

fn row_in_each_copy(builder: &mut Builder, orbits: &[Vec<usize>]) {
    let count = builder.rng.random_range(2..=6);
    let chosen = rand::seq::index::sample(builder.rng, orbits.len(), count.min(orbits.len())).into_vec();
    let pattern =
        if builder.chance(0.6) { builder.positive_terms(&chosen, 6) } else { builder.signed_terms(&chosen, 6) };
    let in_copy = |copy: usize| pattern.iter().map(|own| term(orbits[own.column][copy], own.coefficient)).collect();
    let rows: Vec<Vec<Term>> = (0..orbits[0].len()).map(in_copy).collect();
    let fullest = rows.iter().map(|row| builder.activity(row)).fold(f64::NEG_INFINITY, f64::max);
    for row in rows {
        builder.row_with_sides(row, Interval::at_most(fullest));
    }
}

/// Dense rows whose relaxation says little, so that presolve and cuts do not suffice. The profits follow the weights.
pub(super) fn branching(builder: &mut Builder, size: Size) {
    let items = builder.binaries(size.columns, 0.5);
    for &item in &items {
        builder.model.columns[item].cost = -builder.whole(0..=8);
    }
    let rows = size.rows.div_ceil(4);
    for _ in 0..rows {
        let chosen = builder.some_of(&items, MAX_ROW_LENGTH..=MAX_ROW_LENGTH);
        let weights: Vec<Term> = chosen.iter().map(|&item| term(item, builder.whole(8..=60))).collect();
        for weight in &weights {
            builder.model.columns[weight.column].cost -= (weight.coefficient / rows as f64).round();
        }
        let sense = pick(&[Sense::AtMost, Sense::AtMost, Sense::AtMost, Sense::Between], builder.rng);
        builder.row(weights, sense);
    }
}
