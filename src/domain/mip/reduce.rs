//! Reduces a model. Every candidate still has the witness as a solution: where a term goes or changes, the sides of its
//! row move by what the term was worth at the witness. A model without a witness uses the point nearest to 0.

use super::edit::{self, Edit};
use super::judge::Judged;
use super::model::Model;
use super::{Mip, format};
use crate::domain::optimizer::Knowledge;
use crate::domain::optimizer::rational::{Rational, exact};
use crate::domain::{Reducer, plain};
use crate::model::{Draft, Instance};
use crate::shrink::{Oracle, each_without_one, with_most_edits};

/// A pass lists the edits that it would like to make, given the model and the witness.
type Pass = fn(&Model, &[Rational]) -> Vec<Edit>;

/// These are repeated while they make the model smaller,
const MAIN_PASSES: [Pass; 2] = [edit::dropped_rows, edit::fixed_columns];
/// and so are these, after them.
const FINE_PASSES: [Pass; 2] = [edit::dropped_costs, edit::dropped_terms];
/// These come last, and make the model easier to read.
const ROUNDING_PASSES: [Pass; 4] =
    [edit::one_sided_rows, edit::rounded_terms, edit::rounded_costs, edit::rounded_sides];

impl Reducer for Mip {
    fn reduce(&self, instance: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        let Some(model) = format::parse(text) else { return plain::remove_lines(text, oracle) };
        let mut reduction = Reduction { domain: self, model, point: Vec::new(), hint: None, oracle };
        reduction.take_witness_of(instance);
        if reduction.model.constant != 0.0 || reduction.model.maximizes {
            reduction.attempt(reduction.model.clone().with_plain_objective());
        }
        loop {
            while reduction.run(&MAIN_PASSES) {}
            if !reduction.run(&FINE_PASSES) {
                break;
            }
        }
        if reduction.run(&ROUNDING_PASSES) {
            reduction.run(&MAIN_PASSES);
        }
        reduction.rename();
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        let model = format::parse(text).unwrap_or_default();
        let without_one = each_without_one(model.rows.clone());
        Box::new(without_one.map(move |rows| format::write(&Model { rows, ..model.clone() }).into()))
    }
}

struct Reduction<'a> {
    domain: &'a Mip,
    /// The smallest that has failed so far.
    model: Model,
    /// The value of each of its columns, which is the witness if there is one.
    point: Vec<Rational>,
    /// The witness, as a candidate's judge gets it.
    hint: Option<String>,
    oracle: &'a mut dyn Oracle,
}

fn draft(model: &Model, hint: Option<&String>) -> Draft {
    Knowledge::<Judged>::draft(format::write(model), hint.cloned())
}

impl Reduction<'_> {
    /// Runs each pass once, and says whether any has changed the model.
    fn run(&mut self, passes: &[Pass]) -> bool {
        let mut has_changed = false;
        for pass in passes {
            if self.oracle.is_spent() {
                return false;
            }
            let edits = pass(&self.model, &self.point);
            let apply = |edits: &[Edit]| edit::apply(&self.model, &self.point, edits);
            // Many solvers refuse a model without columns, and LP cannot hold one.
            let write = |model: &Model| (!model.columns.is_empty()).then(|| draft(model, self.hint.as_ref()));
            let edited = with_most_edits(&edits, apply, write, self.oracle);
            if edited != self.model {
                self.move_to(edited);
                has_changed = true;
            }
        }
        has_changed
    }

    fn attempt(&mut self, model: Model) {
        if self.oracle.accepts(draft(&model, self.hint.as_ref())) {
            self.move_to(model);
        }
    }

    fn move_to(&mut self, model: Model) {
        let instance = Instance::drafted("", draft(&model, self.hint.as_ref()));
        self.model = model;
        self.take_witness_of(&instance);
    }

    /// `instance` has the current model.
    fn take_witness_of(&mut self, instance: &Instance) {
        let judged = Judged::new(self.model.clone(), self.domain);
        if let Some(best) = Knowledge::best(&judged, instance) {
            self.hint = Some(judged.write_witness(&best.solution));
            self.point = best.solution.clone();
        } else {
            let bounds = self.model.columns.iter().map(|column| column.hull());
            self.point = bounds.map(|bounds| exact(bounds.lower.max(0.0).min(bounds.upper))).collect();
        }
    }

    /// Numbers the columns and rows from 1.
    fn rename(&mut self) {
        let renamed = self.model.clone().with_plain_names();
        if renamed != self.model && !self.oracle.is_spent() {
            let judged = Judged::new(renamed, self.domain);
            let hint = self.hint.is_some().then(|| judged.write_witness(&self.point));
            self.oracle.accepts(draft(&judged.model, hint.as_ref()));
        }
    }
}
