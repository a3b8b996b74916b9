//! Longer spellings of a path. A memory fault can depend on the lengths of the target's arguments.

/// Lengthens a path by 16 bytes, the step of malloc's sizes, and leaves it the same file.
const STEP: &str = "/./././././././.";
/// The repeats of a case cycle through this many lengths.
pub(crate) const LENGTHS: u64 = 7;

/// What stands after a folder's name in a repeat; see [`crate::model::Allowance::repeat`].
pub(super) fn for_repeat(repeat: u64) -> String {
    STEP.repeat((repeat % LENGTHS) as usize)
}

/// It adds 96 bytes, which is more than a scratch folder's name usually has.
pub(crate) fn longest() -> String {
    for_repeat(LENGTHS - 1)
}
