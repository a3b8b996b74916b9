//! A mix of families, of which the target answers only some.

use std::sync::Arc;
use std::time::Duration;

use rand::Rng;

use super::settings;
use crate::Result;
use crate::domain::{Domain, Family, Format, Generator, Judge, Knobs, Maker, Reducer};
use crate::hunt::plan::Subject;
use crate::hunt::{Plan, Silent, hunt};
use crate::journal::{Phase, Record};
use crate::locked::Locked;
use crate::model::{Allowance, Case, Content, Draft, Run, Settings, Target, Verdict};
use crate::process::Stop;
use crate::scenario::{Scenario, read_setup};
use crate::space::{Source, Space};

/// An instance is its size, and a number that tells it from others.
fn sized(knobs: &mut Knobs) -> Draft {
    format!("{} {}", knobs.size("size", 1..=100), knobs.rng.random::<u64>()).into()
}

const fn family(name: &'static str) -> Family {
    Family { name, about: "", knobs: &[], maker: Maker::Random(sized) }
}

static FAMILIES: [Family; 4] = [family("easy"), family("twice"), family("hard"), family("refused")];

/// `plain`, with these families.
struct Mixed(Arc<dyn Domain>);

impl Generator for Mixed {
    fn families(&self) -> Vec<&'static Family> {
        FAMILIES.iter().collect()
    }

    fn mix(&self) -> Vec<&'static Family> {
        FAMILIES.iter().chain([&FAMILIES[1]]).collect()
    }

    fn runs_per_instance(&self) -> usize {
        5
    }
}

impl Domain for Mixed {
    fn format(&self) -> &dyn Format {
        self.0.format()
    }

    fn generator(&self) -> &dyn Generator {
        self
    }

    fn judge(&self) -> &dyn Judge {
        self.0.judge()
    }

    fn reducer(&self) -> &dyn Reducer {
        self.0.reducer()
    }
}

/// What the target sees of a run.
#[derive(Clone, Debug, PartialEq)]
struct Call {
    family: String,
    size: usize,
    changes: usize,
}

struct Picky<'a> {
    space: &'a Space,
    answers: fn(&Call) -> bool,
    calls: Locked<Vec<Call>>,
}

impl Target for Picky<'_> {
    fn run(&self, case: &Case, _: &Allowance) -> Result<Run> {
        let Content::Text(text) = &case.instance.content else { panic!("all instances are generated") };
        let call = Call {
            family: case.instance.name.split(' ').nth(1).unwrap().into(),
            size: str::from_utf8(text).unwrap().split(' ').next().unwrap().parse().unwrap(),
            changes: self.space.changes(&case.config).len(),
        };
        let verdict = if (self.answers)(&call) { Verdict::VERIFIED } else { Verdict::Unknown };
        self.calls.with(|calls| calls.push(call));
        Ok(Run::new(verdict, Duration::from_millis(1)))
    }
}

fn run(named: &[&str], answers: fn(&Call) -> bool) -> (Record, Vec<Call>) {
    let pcs: String = (0..20).map(|at| format!("s{at} {{0, 1}} [0]\n")).collect();
    let generate = named.iter().map(|&name| name.into()).collect();
    let setup = read_setup(None, Settings { generate, ..settings("plain", 2000, 1) }).unwrap();
    let mut scenario = Scenario::with_space(setup, Source::parse("test.pcs", &pcs).unwrap()).unwrap();
    scenario.domain = Arc::new(Mixed(scenario.domain));
    let target = Picky { space: &scenario.source.space, answers, calls: Locked::default() };
    let plan = Plan { subject: Subject::InProcess(&target), ..Plan::new(&scenario, None, Stop::default()) };
    (hunt(plan, &mut Silent).unwrap(), target.calls.with(std::mem::take))
}

fn like_a_solver(call: &Call) -> bool {
    call.family != "refused" && (call.family != "hard" || call.size <= 25)
}

fn dropped(record: &Record) -> Vec<&str> {
    let families = record.observations.families.iter();
    families.filter(|(_, family)| family.is_dropped).map(|(name, _)| name.as_str()).collect()
}

/// In the second half of the hunt.
fn mean_size(calls: &[Call], family: &str) -> usize {
    let late = calls[calls.len() / 2..].iter().filter(|call| call.family == family);
    let sizes: Vec<usize> = late.map(|call| call.size).collect();
    sizes.iter().sum::<usize>() / sizes.len()
}

#[test]
fn refused_family_is_dropped_and_a_hard_one_is_shrunk_alone() {
    let (record, calls) = run(&[], like_a_solver);
    let families = &record.observations.families;
    assert_eq!(dropped(&record), ["refused"]);
    assert!(families["refused"].runs() <= 12, "{families:?}");
    assert!(mean_size(&calls, "hard") < 25 && mean_size(&calls, "easy") > 40);
    assert!(families["hard"].answered > 100, "{families:?}");
    assert!(families["twice"].instances * 2 > families["easy"].instances * 3, "{families:?}");
    assert!(record.tally().passed() * 100 >= record.tally().of(Phase::Search) * 95);
    assert_eq!(run(&[], like_a_solver).1, calls);
}

#[test]
fn options_that_give_up_everywhere_shrink_and_drop_no_family() {
    let (record, calls) = run(&[], |call| call.changes <= 2);
    assert!(record.tally().passed() * 4 < record.tally().of(Phase::Search) * 3);
    assert!(dropped(&record).is_empty());
    assert!(FAMILIES.iter().all(|family| mean_size(&calls, family.name) > 35));
}

#[test]
fn family_that_only_the_defaults_answer_is_shrunk_where_the_others_get_answers() {
    let (_, calls) = run(&[], |call| call.family != "hard" || call.changes == 0 || call.size <= 25);
    assert!(mean_size(&calls, "hard") < 30);
}

#[test]
fn named_family_is_shrunk_and_never_dropped() {
    let (record, calls) = run(&["easy", "refused"], like_a_solver);
    assert!(dropped(&record).is_empty());
    assert!(mean_size(&calls, "refused") < 5);
    assert!(record.tally().passed() * 10 >= record.tally().of(Phase::Search) * 9);
}

#[test]
fn last_family_stays_and_gets_search_runs() {
    let (record, _) = run(&[], |_| false);
    assert_eq!(dropped(&record).len(), FAMILIES.len() - 1);
    assert!(record.tally().of(Phase::Search) > 1900);
}
