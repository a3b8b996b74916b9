//! What a uniform draw tells the failure bound.

use super::{Evidence, Verdict};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DrawEnding {
    Passed,
    Unchecked,
    Failed,
    /// It had less than the cutoff, and did not end.
    CutShort,
}

impl DrawEnding {
    /// A draw that gave up, or met the full cutoff or another of the user's limits, is neither a pass nor a failure.
    pub fn of(verdict: &Verdict, had_full_cutoff: bool) -> Option<DrawEnding> {
        match verdict {
            Verdict::Passed(Evidence::Unchecked(_)) => Some(DrawEnding::Unchecked),
            Verdict::Passed(_) => Some(DrawEnding::Passed),
            Verdict::Failed(_) => Some(DrawEnding::Failed),
            Verdict::Timeout if !had_full_cutoff => Some(DrawEnding::CutShort),
            _ => None,
        }
    }
}
