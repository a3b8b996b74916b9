//! What is known of one instance of an optimizer.

use std::sync::{Arc, OnceLock};

use super::Optimization;
use super::compare::Opinions;
use crate::domain::optimum::{Record, Witness};
use crate::model::{Draft, Instance};

pub(in crate::domain) struct Knowledge<P: Optimization> {
    record: Record<P>,
    /// What a generator or a reducer takes for a solution. It only counts once it has been checked.
    hint: Option<String>,
    has_read_hints: OnceLock<()>,
    pub(super) opinions: Opinions,
}

impl<P: Optimization> Default for Knowledge<P> {
    fn default() -> Knowledge<P> {
        Knowledge {
            record: Record::default(),
            hint: None,
            has_read_hints: OnceLock::new(),
            opinions: Opinions::default(),
        }
    }
}

impl<P: Optimization> Knowledge<P> {
    /// An instance whose judge gets this hint, in the form that [`Optimization::read_witness`] reads.
    pub fn draft(text: String, hint: Option<String>) -> Draft {
        Draft { text: text.into_bytes(), facts: Some(Arc::new(Knowledge::<P> { hint, ..Knowledge::default() })) }
    }

    /// The hint of a draft that [`Knowledge::draft`] has made.
    pub fn hint_of(draft: &Draft) -> Option<String> {
        draft.facts.as_ref()?.downcast_ref::<Knowledge<P>>()?.hint.clone()
    }

    /// The instance's record, which has been offered the hint, and the witness of a stored report.
    pub(super) fn record<'a>(problem: &P, instance: &'a Instance) -> &'a Record<P> {
        let knowledge = instance.facts::<Knowledge<P>>();
        knowledge.has_read_hints.get_or_init(|| {
            for text in knowledge.hint.iter().chain(&instance.witness) {
                if let Some(witness) = problem.read_witness(text) {
                    knowledge.record.offer(problem, instance, witness);
                }
            }
        });
        &knowledge.record
    }

    /// The best solution that is known, or that our own search finds.
    pub fn best(problem: &P, instance: &Instance) -> Option<Arc<Witness<P>>> {
        let record = Knowledge::record(problem, instance);
        record.truth(problem, instance);
        record.best()
    }
}
