//! For unit tests: a small space, a target that is a closure, and the parts of a hunt around them. No process starts.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::Notice;
use super::budget::{Budget, Limits};
use super::bugs::BugStore;
use super::ending::Ending;
use super::filing::{Filing, Report};
use super::recorder::{Inbox, Recorder, Writer, Written};
use super::runner::Runner;
use super::stages::{OtherFailures, StageContext};
use super::strategy::HuntStrategy;
use crate::journal::{Bug, Record, Tally};
use crate::locked::Locked;
use crate::model::{Allowance, Case, Content, Failure, Instance, Run, Target, Verdict};
use crate::space::{Config, Named, Region, Source, Space};
use crate::{Kind, Result};

pub(super) const PCS: &str = "a {0, 1} [0]\nb {0, 1} [0]\nc {0, 1} [0]\nd {0, 1} [0]\nn [0, 100] [10]i\n";
pub(super) const CUTOFF: Duration = Duration::from_secs(10);
pub(super) const LIMIT: Duration = Duration::from_secs(1);

fn space() -> Arc<Space> {
    Source::parse("test.pcs", PCS).unwrap().space
}

/// From `a=1 n=50`.
fn named(changes: &str) -> Named {
    let pairs = changes.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
}

/// A failure whose message says nothing of its cause.
pub(super) fn segfault() -> Failure {
    Failure::new(Kind::Crash, "SIGSEGV", "", "")
}

pub(super) fn assertion() -> Failure {
    Failure::new(Kind::Crash, "SIGABRT: Assertion `x' failed", "", "").identifying_cause()
}

/// What a scripted target sees of a run.
pub(super) struct Call<'a> {
    changes: Named,
    pub text: &'a str,
    pub limit: Duration,
    /// Counted from 0.
    pub number: u64,
}

impl Call<'_> {
    pub fn is_on(&self, switch: &str) -> bool {
        self.changes.contains_key(switch)
    }

    pub fn n(&self) -> u32 {
        self.changes.get("n").map_or(10, |value| value.parse().unwrap())
    }
}

/// Its instances are trivial. A run takes a millisecond, and a timeout its limit, without any time passing.
pub(super) struct Scripted {
    space: Arc<Space>,
    script: Box<dyn Fn(&Call) -> Verdict + Sync>,
    runs: AtomicU64,
}

impl Scripted {
    pub fn new(script: impl Fn(&Call) -> Verdict + Sync + 'static) -> Scripted {
        Scripted { space: space(), script: Box::new(script), runs: AtomicU64::new(0) }
    }

    pub fn passing() -> Scripted {
        Scripted::new(|_| Verdict::VERIFIED)
    }

    pub fn failing(failure: Failure, fires: impl Fn(&Call) -> bool + Sync + 'static) -> Scripted {
        Scripted::new(move |call| if fires(call) { failure.clone().into() } else { Verdict::VERIFIED })
    }

    pub fn runs(&self) -> u64 {
        self.runs.load(Relaxed)
    }
}

impl Target for Scripted {
    fn run(&self, case: &Case, allowance: &Allowance) -> Result<Run> {
        let text = if let Content::Text(text) = &case.instance.content { str::from_utf8(text).unwrap() } else { "" };
        let changes = self.space.named_changes(&case.config);
        let call = Call { changes, text, limit: allowance.time, number: self.runs.fetch_add(1, Relaxed) };
        let verdict = (self.script)(&call);
        let wall = if matches!(verdict, Verdict::Timeout) { allowance.time } else { Duration::from_millis(1) };
        Ok(Run { trivial: true, ..Run::new(verdict, wall) })
    }
}

impl OtherFailures for Locked<Vec<(Case, Failure)>> {
    fn note_failure(&self, case: &Case, failure: Failure, _: Duration) {
        self.with(|met| met.push((case.clone(), failure)));
    }
}

pub(super) struct Fixture {
    pub space: Arc<Space>,
    pub recorder: Recorder,
    inbox: Inbox,
    ending: Ending,
    other_failures: Locked<Vec<(Case, Failure)>>,
}

impl Fixture {
    pub fn new() -> Fixture {
        let (recorder, inbox) = Recorder::new();
        Fixture { space: space(), recorder, inbox, ending: Ending::default(), other_failures: Locked::default() }
    }

    /// With these changes, such as `a=1 n=50`, and no instance.
    pub fn case(&self, changes: &str) -> Case {
        let instance = Arc::new(Instance::new("", Content::Absent));
        Case { config: self.space.configuration(&named(changes)).unwrap(), instance, seed: 0 }
    }

    /// The reverse of [`Fixture::case`].
    pub fn spell(&self, config: &Config) -> String {
        Bug::spell(&self.space.named_changes(config))
    }

    pub fn point(&self, changes: &str) -> Region {
        Region::of_point(self.space.changes(&self.case(changes).config))
    }

    pub fn report(&self, changes: &str, failure: Failure) -> Report {
        Filing::new(&self.space, None).report(&self.case(changes), failure, 0)
    }

    pub fn runner<'a>(&'a self, target: &'a dyn Target, runs: u64) -> Runner<'a> {
        let budget = Budget::new(Limits { runs: Some(runs), time: None, jobs: 1 }, &Tally::default(), Instant::now());
        Runner::new(target, budget, Tally::default(), &self.ending, self.recorder.clone())
    }

    pub fn context<'a>(&'a self, runner: &'a Runner) -> StageContext<'a> {
        StageContext { runner, space: &self.space, cutoff: CUTOFF, other_failures: &self.other_failures }
    }

    /// Those that the stages have met, each with its changes.
    pub fn other_failures(&self) -> Vec<(String, Failure)> {
        let met = self.other_failures.with(std::mem::take);
        met.into_iter().map(|(case, failure)| (self.spell(&case.config), failure)).collect()
    }

    pub fn store(&self, strategy: &'static dyn HuntStrategy) -> BugStore {
        BugStore::new(self.space.clone(), strategy, Arc::default(), self.recorder.clone(), 0)
    }

    /// What the journal would hold, and the ids of the bugs that the user would be told of.
    pub fn recorded(self) -> (Record, Vec<String>) {
        let written = Locked::new(Written::default());
        Writer::new(self.inbox, None, &written, &self.ending).catch_up();
        let Written { record, notices, .. } = written.with(std::mem::take);
        let found =
            notices.into_iter().filter_map(|notice| if let Notice::Found(bug) = notice { Some(bug.id) } else { None });
        (record, found.collect())
    }
}
