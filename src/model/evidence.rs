//! What stands behind a passing run.

/// A judge cannot pass a run without saying which of these holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// Our own code has checked the whole claim, or a proof of it has been checked. Where no answer is judged, the
    /// run has ended well.
    Verified,
    Agreed(Agreement),
    /// Nothing that is known so far confirms or refutes the claim.
    Unchecked(Reason),
}

/// Why a claim that seems right is not verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Agreement {
    /// It has the word of another solver, another configuration, the instance list or the scenario's checker.
    OthersWord,
    /// The status is right, but came without the model that it promises.
    StatusAlone,
}

/// Why a claim is unchecked.
///
/// Journals count these by position, so a new one goes at the end, here and in [`Reason::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// It says that there is a solution and prints none, and nobody else knows of one.
    NoModel,
    /// The claim is too hard for our own code, and no voter or proof decides it.
    TooHard,
    /// The instance or the claim is of a kind that our judge does not cover, and no voter decides it.
    NotCovered,
    /// The instance is only a name, or a file that we cannot read.
    InstanceUnread,
    /// A wrapper says SUCCESS, and was not given the answer or does not compare with it.
    BareSuccess,
    /// The scenario's checker or proof checker gave no verdict.
    CheckerSilent,
    /// The status and the model stand, but the result of a further query is of a form that we cannot check.
    QueryUnread,
    /// The model has a part that we cannot evaluate, so its optimum is only compared with that of other runs.
    OnlyCompared,
    /// The program has variables, and no grounding of it can be trusted.
    NotGrounded,
}

impl Evidence {
    /// The evidence for two claims together.
    pub fn weaker(self, other: Evidence) -> Evidence {
        if other.strength() < self.strength() { other } else { self }
    }

    /// The evidence for one claim that has been checked in two ways.
    pub fn stronger(self, other: Evidence) -> Evidence {
        if other.strength() > self.strength() { other } else { self }
    }

    /// Whether a fact that is learnt later, such as a better solution, can still refute the claim.
    pub fn is_provisional(self) -> bool {
        matches!(self, Evidence::Unchecked(_) | Evidence::Agreed(Agreement::OthersWord))
    }

    fn strength(self) -> u8 {
        match self {
            Evidence::Unchecked(_) => 0,
            Evidence::Agreed(_) => 1,
            Evidence::Verified => 2,
        }
    }
}

impl Reason {
    pub const ALL: [Reason; 9] = [
        Reason::NoModel,
        Reason::TooHard,
        Reason::NotCovered,
        Reason::InstanceUnread,
        Reason::BareSuccess,
        Reason::CheckerSilent,
        Reason::QueryUnread,
        Reason::OnlyCompared,
        Reason::NotGrounded,
    ];
}
