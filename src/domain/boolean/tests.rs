use rand::SeedableRng;

use super::format::samples::{OLD_WCNF, OPB};
use super::formula::{Formula, Item, Values, Weight};
use super::judge::Judged;
use super::*;
use crate::domain::mock::Mock;
use crate::domain::optimizer::{Knowledge, Optimization};
use crate::domain::optimum::Truth;
use crate::domain::{FamilySpec, Reply};
use crate::model::{Agreement, Draft, Evidence, Instance, Reason, Verdict};
use crate::shrink::Oracle;
use crate::{Kind, Random};

pub(super) fn maxsat() -> Boolean {
    Boolean { syntax: Syntax::OldWcnf, options: Options::default() }
}

pub(super) fn pb() -> Boolean {
    Boolean { syntax: Syntax::Opb, ..maxsat() }
}

fn without_search(domain: Boolean) -> Boolean {
    Boolean { options: Options { search_effort: 0, ..Options::default() }, ..domain }
}

/// The solutions in `output` are written with the literals of WCNF.
fn verdict(domain: &Boolean, text: &str, output: &str) -> Verdict {
    let mut output = output.to_owned();
    if domain.syntax == Syntax::Opb
        && let Some((before, literals)) = output.split_once("v ")
    {
        output = format!("{before}v {}", crate::text::pattern!(r"\d+").replace_all(literals, "x$0"));
    }
    let reply = |_: &[u8], _| Reply { stdout: output.clone().into_bytes(), ..Reply::default() };
    Mock::judge(domain, &Instance::drafted("test", text.to_owned().into()), &reply)
}

fn both_domains() -> [(Boolean, [&'static str; 2]); 2] {
    [(maxsat(), OLD_WCNF), (pb(), OPB)]
}

#[test]
fn each_kind_of_false_answer_is_caught() {
    for (domain, [feasible, infeasible]) in both_domains() {
        for (text, output, kind) in [
            (feasible, "s UNSATISFIABLE", Kind::WrongUnsat),
            (feasible, "o 6\ns OPTIMUM FOUND\nv 1 -2 3", Kind::WrongAnswer),
            (feasible, "o 3\ns OPTIMUM FOUND\nv 1 -2 3", Kind::WrongAnswer),
            (feasible, "o 2\ns OPTIMUM FOUND", Kind::WrongAnswer),
            (feasible, "o 4\ns OPTIMUM FOUND", Kind::WrongAnswer),
            (feasible, "o 2\ns OPTIMUM FOUND\nv 1 -2 -3", Kind::WrongModel),
            (feasible, "s UNKNOWN\nv 1 -2 -3", Kind::WrongModel),
            (feasible, "o 3.5\ns OPTIMUM FOUND\nv -1 2 -3", Kind::WrongAnswer),
            (feasible, "o nan\ns OPTIMUM FOUND\nv -1 2 -3", Kind::WrongAnswer),
            (feasible, "o 3\ns OPTIMUM FOUND\nv 1 -1 2 -3", Kind::WrongAnswer),
            (feasible, "c nothing", Kind::NoAnswer),
            (infeasible, "s SATISFIABLE", Kind::WrongAnswer),
            (infeasible, "s SATISFIABLE\ns UNSATISFIABLE", Kind::WrongAnswer),
        ] {
            let verdict = verdict(&domain, text, output);
            assert_eq!(verdict.failure().map(|failure| failure.signature.kind), Some(kind), "{output}");
        }
    }
}

#[test]
fn answer_has_the_evidence_that_was_checked() {
    for (domain, [feasible, infeasible]) in both_domains() {
        let evidence = |domain: &Boolean, text: &str, output: &str| match verdict(domain, text, output) {
            Verdict::Passed(evidence) => evidence,
            other => panic!("{output}: {other:?}"),
        };
        let optimum = "o 6\no 3\ns OPTIMUM FOUND\nv -1 2 -3";
        assert_eq!(evidence(&domain, feasible, optimum), Evidence::Verified);
        assert_eq!(evidence(&domain, feasible, "o 6\ns SATISFIABLE\nv 1 -2 3"), Evidence::Verified);
        assert_eq!(evidence(&domain, feasible, "o 3.0e0\ns OPTIMUM FOUND\nv -1 2 -3"), Evidence::Verified);
        assert_eq!(evidence(&domain, infeasible, "s UNSATISFIABLE"), Evidence::Verified);
        assert_eq!(evidence(&domain, feasible, "o 3\ns OPTIMUM FOUND"), Evidence::Agreed(Agreement::StatusAlone));
        assert_eq!(evidence(&domain, feasible, "s OPTIMUM FOUND"), Evidence::Unchecked(Reason::NoModel));
        assert!(matches!(verdict(&domain, feasible, "s UNKNOWN"), Verdict::Unknown));
        let blind = without_search(domain);
        assert_eq!(evidence(&blind, feasible, optimum), Evidence::Unchecked(Reason::TooHard));
        assert_eq!(evidence(&blind, infeasible, "s UNSATISFIABLE"), Evidence::Unchecked(Reason::TooHard));
    }
}

#[test]
fn optimum_that_is_off_by_one_in_two_to_the_63_is_caught_in_the_new_style_too() {
    let text = "h 1 2 0\n9223372036854775807 -1 0\n9223372036854775806 -2 0\n";
    assert!(verdict(&maxsat(), text, "o 9223372036854775806\ns OPTIMUM FOUND\nv 01").is_pass());
    let wrong = verdict(&maxsat(), text, "o 9223372036854775807\ns OPTIMUM FOUND\nv 10");
    assert_eq!(wrong.failure().unwrap().details.witness_file(), Some("v -1 2\n"));
}

fn drafts(domain: &Boolean, spec: &str, count: usize) -> Vec<Draft> {
    let spec = FamilySpec::parse(spec, domain).unwrap();
    let mut rng = Random::seed_from_u64(5);
    (0..count).map(|_| domain.adopt(spec.draw(&mut rng, 1.0).unwrap(), &mut rng)).collect()
}

fn by_enumeration(formula: &Formula) -> Option<Weight> {
    let values = |bits: u32| Values((0..formula.variables).map(|at| (bits >> at) & 1 == 1).collect());
    let solutions = (0..1 << formula.variables).map(values).filter(|values| formula.violated(values).is_none());
    solutions.map(|values| formula.cost(&values)).min()
}

#[test]
fn own_search_finds_the_optimum_that_enumeration_finds_in_every_family() {
    for domain in [maxsat(), pb()] {
        for family in domain.families().into_iter().filter(|family| !family.knobs.is_empty()) {
            for draft in drafts(&domain, &format!("{}:vars=7", family.name), 60) {
                let formula = domain.parse(&draft.text).unwrap();
                let (truth, found) = search::solve(&formula, None, u64::MAX);
                let optimum = found.map(|values| formula.cost(&values));
                assert_eq!((truth, optimum), (Truth::Exhausted, by_enumeration(&formula)), "{formula:?}");
                assert!(family.name != "unsatisfiable" || optimum.is_none());
            }
        }
    }
}

#[test]
fn generated_instances_have_the_corner_cases_and_keep_to_the_limits() {
    let generated = |domain: &Boolean| {
        let mut rng = Random::seed_from_u64(2);
        let texts: Vec<Vec<u8>> = (0..500).map(|_| domain.draft(&mut rng, 1.0).unwrap().1.text).collect();
        assert!(texts.iter().all(|text| domain.prepare("f", text).unwrap().irregular.is_none()));
        texts.iter().map(|text| domain.parse(text).unwrap()).collect::<Vec<_>>()
    };
    let has_zero = |formulas: &[Formula]| formulas.iter().flat_map(Formula::weights).any(|weight| weight == 0);
    let largest = |formulas: &[Formula]| formulas.iter().map(Formula::largest_sum).max().unwrap();
    for domain in [maxsat(), pb()] {
        let formulas = generated(&domain);
        assert!(has_zero(&formulas) && (1 << 62..1 << 63).contains(&largest(&formulas)));
        let options = Options { max_weight: 5000, zero_weights: false, ..Options::default() };
        let modest = generated(&Boolean { options, ..domain });
        assert!(!has_zero(&modest) && largest(&modest) <= 5000);
    }
    let formulas = generated(&maxsat());
    assert!(formulas.iter().flat_map(Formula::soft_clauses).any(|(_, clause)| clause.is_empty()));
    let is_repeated_soft = |pair: &[Item]| pair[0] == pair[1] && matches!(pair[0], Item::Soft(..));
    assert!(formulas.iter().any(|formula| formula.items.windows(2).any(is_repeated_soft)));
}

/// Stands for a solver that calls an instance infeasible if it has a hard item of three or more literals.
struct Faulty<'a> {
    domain: &'a Boolean,
    smallest: Option<Formula>,
    offers_without_witness: usize,
}

impl Oracle for Faulty<'_> {
    fn first(&mut self, candidates: Vec<Draft>) -> Option<usize> {
        let judged = Judged { formula: self.domain.parse(&candidates.first()?.text).unwrap(), search_effort: 0 };
        let witness = judged.read_witness(&Knowledge::<Judged>::hint_of(&candidates[0]).unwrap());
        self.offers_without_witness += usize::from(witness.is_none());
        let is_long = |item: &Item| !matches!(item, Item::Soft(..)) && item.literals().len() > 2;
        judged.formula.items.iter().any(is_long).then(|| self.smallest = Some(judged.formula))?;
        Some(0)
    }

    fn is_spent(&self) -> bool {
        false
    }
}

#[test]
fn reduction_keeps_the_witness_in_every_candidate_and_ends_at_one_plain_item() {
    for domain in [maxsat(), pb()].map(without_search) {
        let mut reduced = 0;
        for draft in drafts(&domain, "random:vars=20", 10) {
            let mut oracle = Faulty { domain: &domain, smallest: None, offers_without_witness: 0 };
            domain.reduce(&Instance::drafted("test", draft.clone()), &draft.text, &mut oracle);
            assert_eq!(oracle.offers_without_witness, 0);
            let Some(formula) = oracle.smallest else { continue };
            assert_eq!((formula.items.len(), formula.variables, formula.objective.len()), (1, 3, 0));
            assert!(formula.weights().all(|weight| weight.abs() == 1));
            reduced += 1;
        }
        assert!(reduced >= 7);
    }
}
