//! The vote of other solvers, for answers that our own code cannot check. All domains use this one.
//!
//! An answer wins if more than half of the voters give it. A tie has no winner, so it convicts nobody. The target
//! has no vote, and a voter that gives no answer is not counted.
//!
//! | voters that agree with the target | voters for one other answer | the target's answer is |
//! |---|---|---|
//! | 1 | 0 | confirmed |
//! | 2 | 1 | confirmed |
//! | 1 | 1 | unchecked |
//! | 1 | 2 | wrong |
//! | 0 | 1 | wrong |

/// What one voter says.
pub(super) struct Vote<T> {
    pub voter: String,
    pub answer: T,
}

/// The answer that has won a vote.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Majority<T> {
    pub answer: T,
    /// Those who gave it, as in `cadical and kissat`.
    pub voters: String,
}

/// The answer that more than half of the votes are for.
pub(super) fn majority<T: Clone + PartialEq>(votes: &[Vote<T>]) -> Option<Majority<T>> {
    majority_by(votes, T::eq)
}

/// The same for answers that need only be close: the first answer with which more than half of the votes `agree`.
pub(super) fn majority_by<T: Clone>(votes: &[Vote<T>], agree: impl Fn(&T, &T) -> bool) -> Option<Majority<T>> {
    for candidate in votes {
        let supporters = votes.iter().filter(|vote| agree(&vote.answer, &candidate.answer));
        let names: Vec<&str> = supporters.map(|vote| vote.voter.as_str()).collect();
        if names.len() * 2 > votes.len() {
            return Some(Majority { answer: candidate.answer.clone(), voters: names.join(" and ") });
        }
    }
    None
}

#[cfg(test)]
mod tests;
