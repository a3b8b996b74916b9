//! What a hunt has noticed about its own set-up. The doubts of a report are drawn from this.

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

use super::{End, Record};
use crate::model::{FamilyRecord, LauncherChoice, Signature, SlowValues, WrapperTimes};
use crate::space::Named;
use crate::text::{self, pattern};

/// So many of the last lines of a shard's log say why it has no journal.
const LOG_LINES: usize = 20;

/// Each line of the journal holds a part, and adds to the earlier ones.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Observations {
    /// Whether the target has passed with an option that does not exist. None if that was not tried.
    pub accepts_nonsense: Option<bool>,
    /// The target has refused that option before the others, and not after them.
    pub loses_later_options: bool,
    /// The starts of the lines in which the target repeats any option that it is given.
    pub echo_prefixes: IndexSet<String>,
    /// One of several merged hunts has seen no option have an effect.
    pub has_part_without_effect: bool,
    /// None until the group tests have ended.
    pub effects: Option<Effects>,
    /// The SHA-256 of each build that has replaced the one with which the hunt began.
    pub rebuilds: IndexSet<String>,
    /// Some of the files that were written to the target's folder during the hunt.
    pub written_files: IndexSet<String>,
    /// The error that has ended the last sitting.
    pub fault: Option<String>,
    /// For `shrink`.
    pub given: Option<GivenRuns>,
    pub troubled_shards: Vec<TroubledShard>,
    /// For `shrink --history`, by their labels.
    pub trials: IndexMap<String, TrialRun>,
    pub slow_values: Vec<SlowValues>,
    pub wrapper_times: Option<WrapperTimes>,
    /// None for a target that is no program.
    pub launcher: Option<LauncherChoice>,
    /// By their names, the families that the hunt has chosen among.
    pub families: IndexMap<String, FamilyRecord>,
}

/// Which parameters change the target's output.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Effects {
    /// Some group has changed it, even if the budget ended before the parameter was found.
    pub any: bool,
    pub seen: IndexSet<String>,
    /// Those that were changed at least once, and left the output as it was.
    pub silent: IndexSet<String>,
    /// The target has printed the same for each instance, and that was wrong for some.
    pub ignores_input: bool,
}

/// How the runs of the configuration that `shrink` was given have ended, failures aside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct GivenRuns {
    pub passed: u64,
    /// Those of the passes.
    pub unchecked: u64,
    /// Unknown, or over a limit.
    pub undecided: u64,
}

/// A crashed trial of a tuning campaign, and how it has ended when it was run again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TrialRun {
    /// Its changes.
    pub config: Named,
    pub ending: TrialEnding,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum TrialEnding {
    NotRun,
    Passed,
    /// Unknown, or over a limit.
    Undecided,
    Failed(Signature),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TroubledShard {
    pub index: u32,
    pub trouble: Trouble,
    /// Its error, or the end of its log.
    pub last_words: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Trouble {
    NeverStarted,
    /// It is still running, or was cancelled or killed.
    Unfinished,
    /// A fault of the set-up has ended it.
    Died,
}

impl Observations {
    pub fn absorb(&mut self, other: Observations) {
        self.accepts_nonsense = other.accepts_nonsense.or(self.accepts_nonsense);
        self.loses_later_options |= other.loses_later_options;
        self.echo_prefixes.extend(other.echo_prefixes);
        self.has_part_without_effect |= other.has_part_without_effect;
        if let Some(theirs) = other.effects {
            let own = self.effects.get_or_insert_default();
            own.any |= theirs.any;
            own.ignores_input |= theirs.ignores_input;
            own.seen.extend(theirs.seen);
            own.silent.extend(theirs.silent);
        }
        self.rebuilds.extend(other.rebuilds);
        self.written_files.extend(other.written_files);
        self.fault = self.fault.take().or(other.fault);
        self.given = other.given.or(self.given);
        self.troubled_shards.extend(other.troubled_shards);
        self.trials.extend(other.trials);
        // What is newer about a parameter takes the place of what is older.
        let is_renewed = |own: &SlowValues| other.slow_values.iter().any(|new| new.values.keys().eq(own.values.keys()));
        self.slow_values.retain(|own| !is_renewed(own));
        self.slow_values.extend(other.slow_values);
        self.wrapper_times = other.wrapper_times.or(self.wrapper_times);
        if let Some(theirs) = other.launcher {
            let forked_runs = theirs.forked_runs + self.launcher.as_ref().map_or(0, |own| own.forked_runs);
            self.launcher = Some(LauncherChoice { forked_runs, ..theirs });
        }
        for (name, family) in other.families {
            self.families.entry(name).or_default().absorb(family);
        }
    }
}

/// The shards that have not come to their end, of the arrays among these hunts.
pub(super) fn troubled_shards(records: &[Record]) -> Vec<TroubledShard> {
    let mut troubled = Vec::new();
    for head in records.iter().filter(|record| record.start.shard.is_none() && !record.start.is_merged) {
        let settings = &head.start.setup.settings;
        // With fewer runs than shards, the last shards have nothing to do.
        let runs_to_share = settings.runs.map_or(u64::MAX, |runs| runs.saturating_sub(head.tally().total()));
        for index in (0..settings.slurm.unwrap_or(0)).filter(|&index| u64::from(index) < runs_to_share) {
            let folder = head.folder.join("shards").join(index.to_string());
            let (trouble, last_words) = match records.iter().find(|record| record.folder == folder) {
                None => without_journal(&std::fs::read(folder.with_extension("log")).unwrap_or_default()),
                Some(shard) => match shard.end {
                    Some(End::Aborted) => (Trouble::Died, shard.observations.fault.clone()),
                    None | Some(End::Interrupted) => (Trouble::Unfinished, None),
                    Some(_) => continue,
                },
            };
            troubled.push(TroubledShard { index, trouble, last_words });
        }
    }
    troubled
}

/// A shard writes no journal before its first tries have worked, so only its log can tell what has become of it.
fn without_journal(log: &[u8]) -> (Trouble, Option<String>) {
    let last_words = text::tail(log, LOG_LINES);
    // Slurm's own messages, such as that of a cancelled job, begin with the name of its program.
    match pattern!(r"(?ms)^error: .*").find(&last_words) {
        Some(error) => (Trouble::Died, Some(error.as_str().into())),
        None if last_words.is_empty() => (Trouble::NeverStarted, None),
        None => (Trouble::NeverStarted, Some(last_words)),
    }
}
