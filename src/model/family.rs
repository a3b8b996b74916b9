//! How the target has taken the generated instances of one family.

use serde::{Deserialize, Serialize};

use super::{Kind, Run, Verdict};
use crate::Error;
use crate::text::{pattern, printable};

/// How much of the target's complaint is kept, and how much of each output is searched for it.
const MAX_COMPLAINT_CHARS: usize = 160;
const SEARCHED_BYTES: usize = 4096;

/// Whether a run has ended with something to judge, and if not, why.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reaction {
    /// A pass, or a failure that may be a bug.
    Answer,
    Unknown,
    OverLimit,
    /// Of the options or of the instance.
    Refusal,
}

impl Reaction {
    pub fn of(verdict: &Verdict) -> Reaction {
        match verdict {
            Verdict::Failed(failure) if failure.signature.kind == Kind::Rejected => Reaction::Refusal,
            Verdict::Unusable(_) => Reaction::Refusal,
            Verdict::Passed(_) | Verdict::Failed(_) => Reaction::Answer,
            Verdict::Unknown | Verdict::Stopped => Reaction::Unknown,
            Verdict::Timeout | Verdict::Memout | Verdict::Overflow => Reaction::OverLimit,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct FamilyRecord {
    pub instances: u64,
    /// The runs on them, by their [`Reaction`].
    pub answered: u64,
    pub unknown: u64,
    pub over_limit: u64,
    pub refused: u64,
    /// The first error message in a run without an answer.
    pub complaint: Option<String>,
    /// The hunt has stopped drawing from it.
    #[serde(rename = "dropped")]
    pub is_dropped: bool,
    /// The instances that were taken out because the target, or knobhunt, cannot read them.
    pub refused_instances: u64,
    /// For `mutate`: why the first of the files that give no mutant gives none, and how many there are.
    pub why_no_mutant: Option<String>,
    pub files_without_mutant: u64,
}

impl FamilyRecord {
    pub fn runs(&self) -> u64 {
        self.answered + self.unknown + self.over_limit + self.refused
    }

    pub fn count(&mut self, run: &Run) {
        let reaction = Reaction::of(&run.verdict);
        match reaction {
            Reaction::Answer => self.answered += 1,
            Reaction::Unknown => self.unknown += 1,
            Reaction::OverLimit => self.over_limit += 1,
            Reaction::Refusal => self.refused += 1,
        }
        if matches!(run.verdict, Verdict::Unusable(_)) {
            self.refused_instances += 1;
        }
        if reaction != Reaction::Answer && self.complaint.is_none() {
            self.complaint = error_line(&run.printed.stderr).or_else(|| error_line(&run.printed.stdout));
        }
    }

    pub fn pass_over(&mut self, reason: &Error) {
        self.files_without_mutant += 1;
        self.why_no_mutant.get_or_insert_with(|| reason.summary());
    }

    /// Adds what a later part of the hunt, or another shard, has seen.
    pub fn absorb(&mut self, other: FamilyRecord) {
        self.instances += other.instances;
        self.answered += other.answered;
        self.unknown += other.unknown;
        self.over_limit += other.over_limit;
        self.refused += other.refused;
        self.complaint = self.complaint.take().or(other.complaint);
        self.is_dropped |= other.is_dropped;
        self.refused_instances += other.refused_instances;
        self.why_no_mutant = self.why_no_mutant.take().or(other.why_no_mutant);
        // Each sitting and each shard comes upon the same files.
        self.files_without_mutant = self.files_without_mutant.max(other.files_without_mutant);
    }
}

fn error_line(output: &[u8]) -> Option<String> {
    let start = String::from_utf8_lossy(&output[..output.len().min(SEARCHED_BYTES)]);
    let line = start.lines().find(|line| pattern!(r"(?i)\berror\b").is_match(line))?;
    Some(printable(line.trim()).chars().take(MAX_COMPLAINT_CHARS).collect())
}
