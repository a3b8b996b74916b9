//! The families of models, and the mix of them that a hunt uses. A model has nothing that solvers read in different
//! ways: no constant in the objective, no maximization in MPS, and no integer column without stated bounds.

mod builder;
mod changes;
mod structures;

use rand::prelude::*;

use super::judge::Judged;
use super::model::{Model, Syntax};
use super::{Formats, Mip, format};
use crate::Random;
use crate::domain::optimizer::Knowledge;
use crate::domain::{Family, Generator, Knob, Knobs, Maker, pick};
use crate::model::Draft;
use builder::Builder;
use structures::{Size, Structure};

/// Few, since whether a fault shows depends much on the model.
const RUNS_PER_INSTANCE: usize = 8;
/// The share of models that are tiny. Our own search solves those, and their failures need little reduction.
const TINY_SHARE: f64 = 0.55;
const DECIMAL_SHARE: f64 = 0.4;
/// The share of models in any family that get something for presolve to remove.
const REDUNDANCY_SHARE: f64 = 0.3;
/// Each added column takes a pass over the model, so their number does not grow with its size.
const MAX_REDUNDANCIES: usize = 8;

const KNOBS: &[Knob] = &[Knob::new("columns", 2.0, 1e6), Knob::new("rows", 1.0, 1e6), Knob::new("decimals", 0.0, 1.0)];
const SCALING_KNOBS: &[Knob] = &[
    Knob::new("columns", 2.0, 1e6),
    Knob::new("rows", 1.0, 1e6),
    Knob::new("decimals", 0.0, 1.0),
    Knob::new("spread", 1.0, 6.0),
];

const fn family(name: &'static str, about: &'static str, make: fn(&mut Knobs) -> Draft) -> Family {
    Family { name, about, knobs: KNOBS, maker: Maker::Random(make) }
}

/// The families that a hunt mixes.
static WELL_SCALED: [Family; 14] = [
    family("random", "sparse rows of every sense over binary, integer, continuous, free and fixed columns", |knobs| {
        with_structure(knobs, structures::random)
    }),
    family("mixed", "several structures, with rows across them", |knobs| with_structure(knobs, mixed)),
    family("knapsack", "knapsack rows, with items that exclude or need each other", |knobs| {
        with_structure(knobs, structures::knapsack)
    }),
    family("covering", "set covering", |knobs| with_structure(knobs, structures::covering)),
    family("packing", "set packing", |knobs| with_structure(knobs, structures::packing)),
    family("partitioning", "set partitioning", |knobs| with_structure(knobs, structures::partitioning)),
    family("big-m", "variable bounds, fixed costs, and rows that a binary column switches off", |knobs| {
        with_structure(knobs, structures::big_m)
    }),
    family("equalities", "equations over general integers", |knobs| with_structure(knobs, structures::equalities)),
    family("flow", "a network with balances, capacities and fixed costs", |knobs| {
        with_structure(knobs, structures::flow)
    }),
    family("symmetric", "copies of one block, as in bin packing", |knobs| with_structure(knobs, structures::symmetric)),
    family("redundant", "parallel and dominated rows and columns, and singletons", |knobs| {
        with_structure(knobs, redundant)
    }),
    family("branching", "dense knapsacks that presolve and cuts do not solve", |knobs| {
        let size = Size { columns: knobs.size("columns", 10..=24), rows: knobs.size("rows", 4..=16) };
        build(knobs, |builder| structures::branching(builder, size))
    }),
    family("infeasible", "no solution, by a sum of rows, an odd cycle or parity", |knobs| {
        with_change(knobs, changes::make_infeasible)
    }),
    family("unbounded", "a direction in which the objective falls without end", |knobs| {
        with_change(knobs, changes::make_unbounded)
    }),
];

static BADLY_SCALED: Family = Family {
    name: "badly-scaled",
    about: "rows and columns multiplied by powers of ten; a hunt only uses it if it is named",
    knobs: SCALING_KNOBS,
    maker: Maker::Random(|knobs| {
        let spread = knobs.whole("spread", 4..=5) as i32;
        with_change(knobs, |builder| changes::scale_badly(builder, spread))
    }),
};

/// These families come up more often, since they have the most kinds of rows and columns side by side.
const FAVOURED: [&str; 3] = ["random", "mixed", "redundant"];
const FAVOURED_WEIGHT: u32 = 4;

impl Generator for Mip {
    fn families(&self) -> Vec<&'static Family> {
        WELL_SCALED.iter().chain([&BADLY_SCALED]).collect()
    }

    fn draft(&self, rng: &mut Random, scale: f64) -> Option<(&'static str, Draft)> {
        let weight = |family: &Family| if FAVOURED.contains(&family.name) { FAVOURED_WEIGHT } else { 1 };
        let family = WELL_SCALED.choose_weighted(rng, weight).ok()?;
        let draft = family.draw(rng, scale);
        Some((family.name, self.adopt(draft, rng)))
    }

    fn mutant(&self, text: &[u8], donor: &[u8], rng: &mut Random) -> Option<Draft> {
        super::mutate::mutant(text, donor, rng)
    }

    fn runs_per_instance(&self) -> usize {
        RUNS_PER_INSTANCE
    }

    fn adopt(&self, draft: Draft, rng: &mut Random) -> Draft {
        let stays_mps = self.format == Formats::Mps || (self.format == Formats::Both && rng.random());
        if stays_mps {
            return draft;
        }
        let Some(mut model) = format::parse(&draft.text) else { return draft };
        model.syntax = Syntax::Lp;
        if rng.random() {
            model.maximizes = true;
            for column in &mut model.columns {
                column.cost = -column.cost;
            }
        }
        Draft { text: format::write(&model).into_bytes(), ..draft }
    }

    fn variant(&self, text: &[u8], rng: &mut Random) -> Option<Draft> {
        let model = format::parse(text)?;
        let model =
            if model.syntax == Syntax::Mps || model.constant != 0.0 { model.with_plain_objective() } else { model };
        let mut order: Vec<usize> = (0..model.columns.len()).collect();
        order.shuffle(rng);
        let mut model = model.with_columns(&order);
        model.rows.shuffle(rng);
        Some(format::write(&model.with_plain_names()).into())
    }
}

fn size(knobs: &mut Knobs) -> Size {
    if knobs.rng.random_bool(TINY_SHARE) {
        Size { columns: knobs.size("columns", 3..=10), rows: knobs.size("rows", 2..=7) }
    } else {
        Size { columns: knobs.size("columns", 8..=25), rows: knobs.size("rows", 5..=20) }
    }
}

fn with_structure(knobs: &mut Knobs, structure: Structure) -> Draft {
    let size = size(knobs);
    build(knobs, |builder| {
        structure(builder, size);
        if builder.chance(REDUNDANCY_SHARE) {
            changes::add_redundancy(builder);
        }
    })
}

/// A model of any structure, with this change.
fn with_change(knobs: &mut Knobs, change: impl FnOnce(&mut Builder)) -> Draft {
    let size = size(knobs);
    build(knobs, |builder| {
        any_structure(builder, size);
        change(builder);
    })
}

/// The judge gets the planted solution as a hint, which it checks like any other.
fn build(knobs: &mut Knobs, fill: impl FnOnce(&mut Builder)) -> Draft {
    let decimal_share = knobs.given("decimals").unwrap_or(DECIMAL_SHARE);
    let has_decimals = knobs.rng.random_bool(decimal_share);
    let mut builder = Builder::new(&mut knobs.rng, has_decimals);
    fill(&mut builder);
    Knowledge::<Judged>::draft(format::write(&builder.model), Some(hint(&builder.model, &builder.planted)))
}

fn hint(model: &Model, values: &[f64]) -> String {
    model.columns.iter().zip(values).map(|(column, value)| format!("{} {value}\n", column.name)).collect()
}

fn any_structure(builder: &mut Builder, size: Size) {
    use structures::{big_m, covering, equalities, flow, knapsack, packing, partitioning, random, symmetric};
    let all: [Structure; 11] =
        [random, random, random, knapsack, covering, packing, partitioning, big_m, equalities, flow, symmetric];
    pick(&all, builder.rng)(builder, size);
}

fn mixed(builder: &mut Builder, size: Size) {
    let parts = if size.columns > 12 { builder.rng.random_range(2..=3) } else { 2 };
    let part = Size { columns: (size.columns / parts).max(2), rows: (size.rows / (parts + 1)).max(1) };
    for _ in 0..parts {
        any_structure(builder, part);
    }
    let all = builder.all_columns();
    builder.any_rows(&all, part.rows);
}

fn redundant(builder: &mut Builder, size: Size) {
    any_structure(builder, Size { columns: (size.columns * 3 / 4).max(2), rows: (size.rows * 3 / 4).max(1) });
    for _ in 0..builder.rng.random_range(2..=size.rows.clamp(3, MAX_REDUNDANCIES)) {
        changes::add_redundancy(builder);
    }
}
