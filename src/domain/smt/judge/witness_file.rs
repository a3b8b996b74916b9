//! What a report keeps so that `replay` can show the failure again: the model that refutes an `unsat`, and the
//! configuration that gave the other answer. Both are SMT-LIB text.

use std::sync::Arc;

use crate::domain::smt::check::Check;
use crate::domain::smt::knowledge::Knowledge;
use crate::domain::smt::sexp::{self, Sexp, apply, string};
use crate::model::{Details, Failure};
use crate::space::Named;

/// Opens the list of the other configuration's changes.
const RIVAL: &str = "other-configuration";

/// `model` may be empty.
pub(super) fn attach(mut failure: Failure, model: &str, rival: Option<&Named>) -> Failure {
    let mut lines = vec![model.to_owned()];
    if let Some(changes) = rival.filter(|changes| !changes.is_empty()) {
        let pairs = changes.iter().map(|(name, value)| Sexp::List(vec![string(name), string(value)]));
        lines.push(apply(RIVAL, pairs).to_string());
    }
    let text = lines.join("\n");
    if !text.trim().is_empty() {
        failure.details.related.push((Details::WITNESS_FILE.into(), format!("{}\n", text.trim())));
    }
    failure
}

/// The model only counts if it satisfies the check.
pub(super) fn load(text: &str, index: usize, check: &Check, knowledge: &Knowledge) {
    let (rivals, definitions): (Vec<Sexp>, _) =
        sexp::parse(text).unwrap_or_default().into_iter().partition(|item| item.head() == RIVAL);
    if let Some(model) = check.verified_model(&Sexp::List(definitions)) {
        knowledge.add(index, model);
    }
    if let Some(rival) = rivals.first() {
        let change = |pair: &Sexp| Some((pair.items().first()?.text()?, pair.items().get(1)?.text()?));
        knowledge.keep_rival(Arc::new(rival.arguments().iter().filter_map(change).collect()));
    }
}
