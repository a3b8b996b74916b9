//! Whole hunts on a target in this process. With one job, a seed and a budget in runs, a hunt repeats exactly, so these
//! tests measure the power of the search without luck.

mod families;

use std::time::Duration;

use super::plan::Subject;
use super::{Plan, Silent, hunt};
use crate::journal::{Bug, Record};
use crate::locked::Locked;
use crate::model::{Allowance, Case, Content, Failure, Run, Settings, Target, Verdict};
use crate::process::Stop;
use crate::scenario::{Scenario, read_setup};
use crate::space::{Named, Source, Space};
use crate::{Kind, Result, Strategy};

const SEEDS: std::ops::RangeInclusive<u64> = 1..=8;

/// 80 switches, three huge ranges, a real, and a chain of four conditions.
fn pcs() -> String {
    let mut lines: Vec<String> = (0..80).map(|at| format!("s{at} {{0, 1}} [0]")).collect();
    lines.extend((0..3).map(|at| format!("n{at} [0, 2147483647] [1000]i")));
    lines.push("r [0, 1] [0.5]".into());
    lines.extend((0..4).map(|at| format!("c{at} {{0, 1, 2, 3}} [0]")));
    lines.extend((1..4).map(|at| format!("c{at} | c{} in {{3}}", at - 1)));
    lines.join("\n")
}

/// What a fault can depend on.
struct Seen {
    changes: Named,
    clauses: Vec<Vec<i32>>,
}

impl Seen {
    fn on(&self, switches: std::ops::Range<usize>) -> bool {
        switches.into_iter().all(|at| self.changes.contains_key(&format!("s{at}")))
    }

    fn off(&self, switches: std::ops::Range<usize>) -> bool {
        switches.into_iter().all(|at| !self.changes.contains_key(&format!("s{at}")))
    }

    fn within(&self, name: &str, range: std::ops::RangeInclusive<f64>) -> bool {
        self.changes.get(name).is_some_and(|value| range.contains(&value.parse().unwrap()))
    }

    fn has_clause(&self, is_wanted: fn(&[i32]) -> bool) -> bool {
        self.clauses.iter().any(|clause| is_wanted(clause))
    }
}

/// The parameters that it needs changed, and when it fires.
type Fault = (&'static str, fn(&Seen) -> bool);

/// Uniform draws would need millions of runs for the last five.
const OPTION_FAULTS: [Fault; 9] = [
    ("s0 s1", |seen| seen.on(0..2)),
    ("s2 s3 s4 s5", |seen| seen.on(2..6)),
    ("s6 r", |seen| seen.on(6..7) && seen.within("r", 0.95..=1.0)),
    ("c0 c1 c2 c3", |seen| seen.within("c3", 3.0..=3.0)),
    ("n0", |seen| seen.within("n0", 2147483647.0..=2147483647.0)),
    ("s7 n1", |seen| seen.on(7..8) && seen.within("n1", 0.0..=0.0)),
    ("s8 n2", |seen| seen.on(8..9) && seen.within("n2", 2.0..=9.0)),
    ("s9 s10", |seen| seen.on(9..11) && seen.off(11..31)),
    ("s31 n0 n1", |seen| seen.on(31..32) && seen.within("n0", 0.0..=100.0) && seen.within("n1", 1e9..=3e9)),
];

/// Each needs an option and something that few formulas have.
const INPUT_FAULTS: [Fault; 5] = [
    ("s0", |seen| seen.on(0..1) && seen.has_clause(<[i32]>::is_empty)),
    ("s1", |seen| seen.on(1..2) && seen.has_clause(|clause| clause.iter().any(|literal| clause.contains(&-literal)))),
    ("s2", |seen| seen.on(2..3) && seen.has_clause(|clause| clause.windows(2).any(|pair| pair[0] == pair[1]))),
    ("s3", |seen| seen.on(3..4) && seen.has_clause(|clause| clause.len() >= 9)),
    ("s4 s5", |seen| seen.on(4..6) && seen.clauses.len() >= 1000),
];

/// The first fault that fires ends the run, always with the same bare signal.
struct Faulty<'a> {
    space: &'a Space,
    faults: &'a [Fault],
    /// The time that each run claims to take, by its number.
    wall: fn(usize) -> Duration,
    fingerprints: Locked<Vec<u64>>,
}

fn clauses(content: &Content) -> Vec<Vec<i32>> {
    let Content::Text(text) = content else { return Vec::new() };
    let lines = str::from_utf8(text).unwrap().lines().filter(|line| !line.starts_with(['c', 'p']));
    let numbers: Vec<i32> = lines.flat_map(str::split_whitespace).map(|word| word.parse().unwrap()).collect();
    numbers.split_inclusive(|&number| number == 0).map(|clause| clause[..clause.len() - 1].to_vec()).collect()
}

impl Target for Faulty<'_> {
    fn run(&self, case: &Case, _: &Allowance) -> Result<Run> {
        let seen = Seen { changes: self.space.named_changes(&case.config), clauses: clauses(&case.instance.content) };
        let fires = self.faults.iter().any(|(_, fires)| fires(&seen));
        let verdict = if fires { Failure::new(Kind::Crash, "SIGSEGV", "", "").into() } else { Verdict::VERIFIED };
        let runs = self.fingerprints.with(|fingerprints| {
            fingerprints.push(case.fingerprint());
            fingerprints.len()
        });
        Ok(Run::new(verdict, (self.wall)(runs)))
    }
}

fn settings(domain: &str, runs: u64, seed: u64) -> Settings {
    Settings { domain: Some(domain.into()), runs: Some(runs), seed: Some(seed), jobs: Some(1), ..Settings::default() }
}

fn steady(_: usize) -> Duration {
    Duration::from_millis(1)
}

/// Returns the record, and the fingerprints of the cases in the order of their runs.
fn run(settings: Settings, faults: &[Fault], wall: fn(usize) -> Duration) -> (Record, Vec<u64>) {
    let source = Source::parse("test.pcs", &pcs()).unwrap();
    let scenario = Scenario::with_space(read_setup(None, settings).unwrap(), source).unwrap();
    let target = Faulty { space: &scenario.source.space, faults, wall, fingerprints: Locked::default() };
    let plan = Plan { subject: Subject::InProcess(&target), ..Plan::new(&scenario, None, Stop::default()) };
    (hunt(plan, &mut Silent).unwrap(), target.fingerprints.with(std::mem::take))
}

fn parameters(bug: &Bug) -> String {
    bug.config.keys().cloned().collect::<Vec<_>>().join(" ")
}

/// For each fault, with how many of the seeds it is reported. Each minimal report must be one of the faults, and be the
/// only one of that fault.
fn times_found(faults: &[Fault], domain: &str, runs: u64) -> Vec<usize> {
    let mut times = vec![0; faults.len()];
    for seed in SEEDS {
        let (record, _) = run(settings(domain, runs, seed), faults, steady);
        let mut reported: Vec<String> = record.bugs.values().filter(|bug| bug.minimal).map(parameters).collect();
        for (count, (needed, _)) in times.iter_mut().zip(faults) {
            if let Some(position) = reported.iter().position(|report| report == needed) {
                reported.remove(position);
                *count += 1;
            }
        }
        assert!(reported.is_empty(), "seed {seed}: {reported:?}");
    }
    times
}

#[test]
fn hunt_with_one_job_repeats_exactly_however_long_its_runs_take() {
    let erratic = |number: usize| Duration::from_millis(number as u64 * 7919 % 900 + 1);
    for strategy in [Strategy::Guided, Strategy::Spybug] {
        let with_seed = |seed| Settings { strategy: Some(strategy), ..settings("sat", 600, seed) };
        let (record, cases) = run(with_seed(1), &OPTION_FAULTS, steady);
        let (record_again, cases_again) = run(with_seed(1), &OPTION_FAULTS, erratic);
        assert_eq!(cases.len(), 600);
        assert!(cases == cases_again);
        assert!(!record.bugs.is_empty() && record.bugs == record_again.bugs);
        assert!(cases != run(with_seed(2), &OPTION_FAULTS, steady).1);
    }
}

// Each bar below lies about two standard deviations under what the search reaches. So a change that only draws in another
// order passes, and a search that needs twice as many runs does not.

#[test]
fn search_finds_most_faults_of_options_within_250_runs() {
    let times = times_found(&OPTION_FAULTS, "plain", 250);
    assert!(times.iter().sum::<usize>() >= 44, "{times:?}");
}

#[test]
fn search_finds_every_kind_of_fault_of_options_within_3000_runs() {
    let times = times_found(&OPTION_FAULTS, "plain", 3000);
    assert!(times.iter().sum::<usize>() >= 65 && !times.contains(&0), "{times:?}");
}

#[test]
fn search_finds_faults_that_need_an_option_and_a_rare_formula() {
    let times = times_found(&INPUT_FAULTS, "sat", 1000);
    assert!(times.iter().sum::<usize>() >= 26 && !times.contains(&0), "{times:?}");
}

#[test]
fn threads_report_each_bug_once_and_keep_to_the_budget() {
    let (record, cases) = run(Settings { jobs: Some(4), ..settings("plain", 2000, 1) }, &OPTION_FAULTS[..2], steady);
    let mut reported: Vec<String> = record.bugs.values().map(parameters).collect();
    reported.sort();
    assert_eq!(reported, ["s0 s1", "s2 s3 s4 s5"]);
    assert_eq!((cases.len(), record.tally().total()), (2000, 2000));
}
