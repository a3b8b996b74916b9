//! The instances on which a draft is proved, and what a run on one of them says against the options that it had.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use indexmap::IndexSet;
use rand::SeedableRng;

use crate::init::call::{Call, Writing, sample};
use crate::init::tester::Trial;
use crate::locked::Locked;
use crate::model::{Agreement, Evidence, Failure, Instance, Reason, Run, Verdict};
use crate::process::Peak;
use crate::space::Named;
use crate::text::pattern;
use crate::{Error, Kind, Random, Result};

/// This many generated instances are wanted, out of at most this many.
const GENERATED: usize = 12;
const MAX_DRAWN: usize = 40;
/// Instances are looked for until this part of the time is spent.
const TIME_SHARE: f64 = 0.35;
/// A generated instance may take this many times as long as a sample, and this much more.
const QUICK_FACTOR: u32 = 3;
const QUICK_EXTRA: Duration = Duration::from_millis(30);
/// With options, a run may take this many times as long as without, and this much more.
const LIMIT_FACTOR: u32 = 5;
const LIMIT_EXTRA: Duration = Duration::from_millis(100);
/// A script starts a short-lived process now and then, which a measurement may or may not see.
const PROCESS_SLACK: u64 = 1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// A domain's sample, or the user's instance.
    Sample,
    Satisfiable,
    Unsatisfiable,
    Generated,
}

/// An instance on which the default configuration has passed.
pub(super) struct Probe {
    pub role: Role,
    pub usual_time: Duration,
    instance: Arc<Instance>,
    has_model: bool,
}

impl Probe {
    /// For a run with options.
    pub fn limit(&self) -> Duration {
        self.usual_time * LIMIT_FACTOR + LIMIT_EXTRA
    }
}

/// Why some options cannot stay in the draft as they are.
#[derive(Clone, Debug)]
pub(super) enum Trouble {
    /// With the solver's words.
    Refused(String),
    /// It ends without an answer and does not say why. On a mere sample, that is a refusal too.
    Silent(String),
    GivesUp,
    NoModel,
    Threads,
    /// With the name of one.
    Files(String),
    /// It reaches the limit on time.
    Slow,
    /// It reaches the limit on memory or output.
    Large,
}

pub(super) enum Seen {
    /// With the time that it took.
    Fine(Duration),
    Trouble(Trouble),
    /// A wrong answer or a crash may be the very bug, so neither counts against an option.
    WrongAnswer,
    Crash,
    /// No run could be made.
    Nothing,
}

pub(super) struct Bench {
    trial: Trial,
    probes: Vec<Probe>,
    /// The most that the default configuration has had.
    usual_peak: Peak,
    usual_files: usize,
    has_seen_files: AtomicBool,
    has_seen_files_beside_input: AtomicBool,
    /// The changes under which the model was missing.
    without_model: Locked<IndexSet<String>>,
    runs: AtomicUsize,
    /// The first reason why no run could be made.
    error: OnceLock<Error>,
}

impl Bench {
    pub fn new(call: &Call, trial: Trial) -> Result<Bench> {
        let mut bench = Bench {
            trial,
            probes: Vec::new(),
            usual_peak: Peak::default(),
            usual_files: 0,
            has_seen_files: AtomicBool::new(false),
            has_seen_files_beside_input: AtomicBool::new(false),
            without_model: Locked::default(),
            runs: AtomicUsize::new(0),
            error: OnceLock::new(),
        };
        for instance in call.samples() {
            if bench.probes.is_empty() || bench.has_time_for_more() {
                bench.add(instance.clone(), Role::Sample, bench.trial.clock().patience())?;
            }
        }
        let Some(start_up) = bench.probes.iter().map(|probe| probe.usual_time).min() else { return Ok(bench) };
        let exercises = (call.entry().exercises)();
        for (texts, role) in
            [(exercises.satisfiable, Role::Satisfiable), (exercises.unsatisfiable, Role::Unsatisfiable)]
        {
            for text in texts {
                if bench.has_time_for_more() {
                    bench.add(sample(&text), role, start_up * LIMIT_FACTOR + LIMIT_EXTRA)?;
                }
            }
        }
        if !call.has_own_instance() {
            bench.add_generated(start_up * QUICK_FACTOR + QUICK_EXTRA)?;
        }
        Ok(bench)
    }

    fn has_time_for_more(&self) -> bool {
        self.trial.clock().spent_share() < TIME_SHARE
    }

    fn add_generated(&mut self, limit: Duration) -> Result<()> {
        let rng = &mut Random::seed_from_u64(0);
        for _ in 0..MAX_DRAWN {
            if self.with_role(Role::Generated).count() == GENERATED || !self.has_time_for_more() {
                break;
            }
            let Some((name, draft)) = self.trial.domain().generator().draft(rng, 1.0) else { break };
            self.add(Instance::drafted(name, draft), Role::Generated, limit)?;
        }
        Ok(())
    }

    fn add(&mut self, instance: Arc<Instance>, role: Role, limit: Duration) -> Result<()> {
        let run = self.trial.run(&Named::new(), &instance, limit)?;
        self.usual_peak = self.usual_peak.higher(run.footprint.peak);
        self.note_files(&run.footprint.files);
        self.usual_files = self.usual_files.max(run.footprint.files.len());
        if run.verdict.is_pass() {
            self.probes.push(Probe { role, usual_time: run.wall, instance, has_model: !lacks_model(&run.verdict) });
        }
        Ok(())
    }

    pub fn trial(&self) -> &Trial {
        &self.trial
    }

    pub fn probes(&self) -> &[Probe] {
        &self.probes
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Probe> {
        self.probes.iter().filter(move |probe| probe.role == role)
    }

    /// Those that are most like the instances of the hunt.
    pub fn typical(&self) -> Vec<&Probe> {
        let generated: Vec<&Probe> = self.with_role(Role::Generated).collect();
        if generated.is_empty() { self.probes.iter().collect() } else { generated }
    }

    pub fn runs(&self) -> usize {
        self.runs.load(Relaxed)
    }

    pub fn writes_files_by_default(&self) -> bool {
        self.usual_files > 0
    }

    pub fn writing(&self) -> Writing {
        if self.has_seen_files_beside_input.load(Relaxed) {
            Writing::BesideItsInput
        } else if self.has_seen_files.load(Relaxed) {
            Writing::WhereItRuns
        } else {
            Writing::Nowhere
        }
    }

    fn note_files(&self, names: &[String]) {
        self.has_seen_files.fetch_or(!names.is_empty(), Relaxed);
        // The input is in the same folder here, so only a name that is made from the input's tells.
        let is_beside_input = names.iter().any(|name| pattern!(r"input-\d").is_match(name));
        self.has_seen_files_beside_input.fetch_or(is_beside_input, Relaxed);
    }

    pub fn note_missing_model(&self, changes: String) {
        self.without_model.with(|all| all.insert(changes));
    }

    pub fn without_model(&self) -> Vec<String> {
        self.without_model.with(|all| all.iter().cloned().collect())
    }

    pub fn usual_peak(&self) -> Peak {
        self.usual_peak
    }

    pub fn is_over(&self) -> bool {
        self.trial.is_over() || self.error.get().is_some()
    }

    pub fn error(&self) -> Option<&Error> {
        self.error.get()
    }

    pub fn observe(&self, changes: &Named, probe: &Probe) -> Seen {
        self.observe_within(changes, probe, probe.limit())
    }

    pub fn observe_within(&self, changes: &Named, probe: &Probe, limit: Duration) -> Seen {
        self.runs.fetch_add(1, Relaxed);
        match self.trial.run(changes, &probe.instance, limit) {
            Ok(run) if is_abort_with_refusal(&run) && !self.aborts_on_sample(changes) => Seen::Crash,
            Ok(run) => self.read(&run, probe),
            Err(error) => {
                let _ = self.error.set(error);
                Seen::Nothing
            }
        }
    }

    /// An abort that takes a certain input is a crash, even if its words are those of a refusal.
    fn aborts_on_sample(&self, changes: &Named) -> bool {
        let sample = &self.probes[0];
        self.trial.run(changes, &sample.instance, sample.limit()).is_ok_and(|run| is_abort_with_refusal(&run))
    }

    fn read(&self, run: &Run, probe: &Probe) -> Seen {
        let files = &run.footprint.files;
        self.note_files(files);
        if self.has_more_tasks(run.footprint.peak) {
            return Seen::Trouble(Trouble::Threads);
        }
        let trouble = match &run.verdict {
            // What a crash leaves behind, such as a core file, is no habit of the option.
            Verdict::Failed(failure) => return read_failure(failure),
            Verdict::Unusable(_) | Verdict::Stopped => return Seen::Nothing,
            _ if files.len() > self.usual_files => Trouble::Files(files[files.len() - 1].clone()),
            verdict if probe.has_model && lacks_model(verdict) => Trouble::NoModel,
            Verdict::Passed(_) => return Seen::Fine(run.wall),
            Verdict::Unknown => Trouble::GivesUp,
            Verdict::Timeout => Trouble::Slow,
            Verdict::Memout | Verdict::Overflow => Trouble::Large,
        };
        Seen::Trouble(trouble)
    }

    /// A runtime that has threads of its own, such as Java's, starts a varying number of them.
    fn has_more_tasks(&self, peak: Peak) -> bool {
        let usual = self.usual_peak;
        peak.threads > usual.threads + usual.threads / 2 || peak.processes > usual.processes.max(1) + PROCESS_SLACK
    }
}

fn is_abort_with_refusal(run: &Run) -> bool {
    run.footprint.exit_code.is_none()
        && run.verdict.failure().is_some_and(|failure| failure.signature.kind == Kind::Rejected)
}

fn lacks_model(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Passed(Evidence::Agreed(Agreement::StatusAlone) | Evidence::Unchecked(Reason::NoModel)))
}

fn read_failure(failure: &Failure) -> Seen {
    let signature = &failure.signature;
    let actual = failure.details.actual.clone();
    match signature.kind {
        Kind::Rejected => Seen::Trouble(Trouble::Refused(actual)),
        Kind::NoAnswer => Seen::Trouble(Trouble::Silent(actual)),
        Kind::Crash if signature.text.starts_with("exit code") && !signature.identifies_cause => {
            Seen::Trouble(Trouble::Silent(actual))
        }
        Kind::Crash | Kind::Hang => Seen::Crash,
        Kind::WrongModel | Kind::WrongUnsat | Kind::WrongAnswer | Kind::BadProof => Seen::WrongAnswer,
    }
}
