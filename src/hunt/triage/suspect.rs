//! A failure that no bug explains yet.

use std::time::Duration;

use crate::hunt::stages::Finding;
use crate::journal::Repeats;
use crate::model::{Case, Failure, Signature};

#[derive(Clone, Debug)]
pub(in crate::hunt) struct Suspect {
    pub case: Case,
    pub failure: Failure,
    /// How long the failing run took.
    pub wall: Duration,
    pub found_at_run: u64,
    /// The bug that was saved for it at once, if its signature was new.
    pub saved_as: Option<String>,
    /// Experiments have shown that it is most likely a further route to an old bug.
    pub is_recognized: bool,
    /// A first try to minimize it has found that it needs very many changes.
    pub is_costly: bool,
}

impl Suspect {
    pub fn new(case: &Case, failure: Failure, wall: Duration, found_at_run: u64) -> Suspect {
        Suspect {
            case: case.clone(),
            failure,
            wall,
            found_at_run,
            saved_as: None,
            is_recognized: false,
            is_costly: false,
        }
    }

    pub fn signature(&self) -> &Signature {
        &self.failure.signature
    }

    /// With all of its changes, and no repeats.
    pub fn as_found(&self) -> Finding {
        let Suspect { case, failure, .. } = self.clone();
        Finding { case, failure, repeats: Repeats::default(), survey: None, same_as: None, wall: None }
    }
}
