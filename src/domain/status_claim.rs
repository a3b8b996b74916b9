//! Judges a claim that is only a status, as a wrapper's is.

use crate::Kind;
use crate::model::{Agreement, Failure, Instance, Reason, Status, Verdict};

/// Whether an instance has a solution.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct KnownStatus {
    pub status: Status,
    /// How our own code knows, such as `{a, b} is an answer set`. None where it is somebody's word.
    pub witness: Option<String>,
}

/// `known` is what the domain has found out itself. It counts before the word of the instance list.
pub(super) fn judge(said: Status, known: Option<KnownStatus>, instance: &Instance) -> Verdict {
    let (truth, witness, source) = match (known, instance.listed_status()) {
        (Some(KnownStatus { status, witness }), _) => (status, witness, "knobhunt's own check"),
        (None, Some(listed)) => (listed, None, "the instance list"),
        (None, None) if said == Status::Sat => return Verdict::unchecked(Reason::NoModel),
        (None, None) => return Verdict::unchecked(Reason::TooHard),
    };
    if said == truth {
        return Verdict::agreed(if said == Status::Sat { Agreement::StatusAlone } else { Agreement::OthersWord });
    }
    let (kind, signature) = match said {
        Status::Unsat => (Kind::WrongUnsat, "UNSATISFIABLE on a satisfiable instance"),
        _ => (Kind::WrongAnswer, "SATISFIABLE on an unsatisfiable instance"),
    };
    let mut failure = Failure::new(kind, signature, truth.word(), format!("says {}, against {source}", said.word()));
    failure.details.witness = witness;
    failure.into()
}
