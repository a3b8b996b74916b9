//! What people are shown in the place of a bug's signature.

use crate::journal::Bug;
use crate::text::pattern;

/// A heading is cut to this length. The report has the whole message further down.
const MAX_CHARS: usize = 240;

/// A signature has `N`, `FILE` and `'V'` for what varies between the failures of one bug. Where it has one of those,
/// this is what the bug's own case has said.
pub(super) fn of(bug: &Bug) -> String {
    let said = bug.details.actual.lines().next().unwrap_or_default();
    if said.is_empty() || !pattern!(r"\b(N|FILE)\b|'V'").is_match(&bug.signature.text) {
        return bug.signature.text.clone();
    }
    pattern!(r"^(refuses: |ends with |fails(, and|:) )").replace(said, "").chars().take(MAX_CHARS).collect()
}
