use proptest::prelude::*;
use rand::prelude::{Rng, SeedableRng};

use super::generate::FAMILIES;
use super::prenex::{Block, Prenex, Quantifier};
use super::{FALSE_SAMPLE, OpenVariables, Qbf, TRUE_SAMPLE, evaluate, qdimacs};
use crate::Random;
use crate::domain::mock::{Mock, Solver};
use crate::domain::sat::generate::literals;
use crate::domain::sat::{Formula, Literal};
use crate::domain::{FamilySpec, Generator, Knob, Reducer, Reply};
use crate::model::{Draft, Instance, Status, Verdict};
use crate::shrink::Oracle;
use crate::space::arbitrary::seeded;

/// False, and only with 1 false and 2 true.
const UNIVERSAL_FIRST: &str = "p cnf 3 2\na 1 2 0\ne 3 0\n1 3 0\n-2 -3 0\n";
/// True with 1 true, whatever the free variable 2 is.
const WITH_FREE: &str = "p cnf 4 3\ne 1 0\na 3 0\ne 4 0\n1 3 0\n2 3 4 0\n-2 -3 -4 0\n";
/// True with 1 true. No shortcut decides it, but they do once 1 has a value.
const NEEDS_A_CHOICE: &str = "p cnf 3 4\ne 1 2 3 0\n1 2 0\n1 -2 0\n-1 3 0\n2 -3 0\n";
/// True for both values of 1. No shortcut decides it, with a value of 1 or without.
const NEEDS_TWO_CHOICES: &str = "p cnf 3 3\ne 1 0\na 2 0\ne 3 0\n2 3 0\n-2 -3 0\n1 2 3 0\n";

/// By the definition, with no shortcut.
fn by_expansion(formula: &Prenex) -> bool {
    fn expand(order: &[(Quantifier, Literal)], chosen: &mut Vec<Literal>, clauses: &[Vec<Literal>]) -> bool {
        let Some((&(quantifier, variable), inner)) = order.split_first() else {
            return clauses.iter().all(|clause| clause.iter().any(|literal| chosen.contains(literal)));
        };
        let [if_true, if_false] = [variable, -variable].map(|literal| {
            chosen.push(literal);
            let truth = expand(inner, chosen, clauses);
            chosen.pop();
            truth
        });
        if quantifier == Quantifier::Exists { if_true || if_false } else { if_true && if_false }
    }
    let mut order = Vec::new();
    for block in formula.prefix() {
        order.extend(block.variables.iter().map(|&variable| (block.quantifier, variable as Literal)));
    }
    for variable in 1..=formula.matrix().variables as Literal {
        if order.iter().all(|&(_, bound)| bound != variable) {
            order.insert(0, (Quantifier::Exists, variable));
        }
    }
    expand(&order, &mut Vec::new(), &formula.matrix().clauses)
}

/// With all that the standard forbids, and free variables.
fn unruly(rng: &mut Random) -> Prenex {
    let mut matrix = Formula::with_variables(8);
    for _ in 0..rng.random_range(0..14) {
        let halves = [(); 2].map(|()| literals(1, 8, rng.random_range(0..=2), rng));
        let length = usize::from(rng.random_bool(0.9));
        matrix.clauses.push([halves.concat(), literals(5, 8, length, rng)].concat());
    }
    let mut blocks = Vec::new();
    for variable in 1..=8 {
        let quantifier = if rng.random_bool(0.35) { Quantifier::ForAll } else { Quantifier::Exists };
        if rng.random_bool(0.9) {
            blocks.push(Block { quantifier, variables: vec![variable] });
        }
    }
    Prenex::new(blocks, matrix)
}

fn parsed(text: impl AsRef<[u8]>) -> Prenex {
    qdimacs::parse(text.as_ref()).unwrap()
}

fn truth(formula: &Prenex) -> bool {
    evaluate::truth(formula, u64::MAX).unwrap()
}

fn printing(stdout: &str) -> Reply {
    Reply { stdout: stdout.into(), ..Reply::default() }
}

fn instance(text: &str) -> std::sync::Arc<Instance> {
    Instance::drafted("test", text.to_owned().into())
}

fn reading(verdict: Verdict) -> String {
    match verdict {
        Verdict::Failed(failure)
            if failure.details.witness.is_none() && !failure.signature.text.contains("no answer") =>
        {
            format!("{} on their word", failure.signature.kind)
        }
        Verdict::Failed(failure) => failure.signature.kind.to_string(),
        Verdict::Passed(evidence) => format!("{evidence:?}"),
        other => format!("{other:?}"),
    }
}

#[test]
fn answers_get_their_kind() {
    for (formula, stdout, code, expected) in [
        (TRUE_SAMPLE, "c x\ns cnf 1 4 4\nV 1 0\nV -2 0\n", 10, "Verified"),
        (TRUE_SAMPLE, "s cnf 1\r\nV 1 -2 3 4\r\n", 0, "Verified"),
        (TRUE_SAMPLE, "s SATISFIABLE\nv 1 -2 0\n", 10, "Verified"),
        (TRUE_SAMPLE, "SAT\n", 10, "Agreed(StatusAlone)"),
        (TRUE_SAMPLE, "", 10, "Agreed(StatusAlone)"),
        (TRUE_SAMPLE, "s cnf 1 4 4\nV 1 0\n", 10, "Agreed(StatusAlone)"),
        (TRUE_SAMPLE, "s cnf -1 4 4\n", 0, "Unknown"),
        (TRUE_SAMPLE, "s cnf 1 4 4\nV 1 0\nV 2 0\n", 10, "wrong-model"),
        (TRUE_SAMPLE, "s cnf 1 4 4\nV -1 0\n", 10, "wrong-model"),
        (TRUE_SAMPLE, "s cnf 1 4 4\nV 1 -1 -2 0\n", 10, "wrong-model"),
        (TRUE_SAMPLE, "s cnf 1 4 4\nV 1 -2 x 0\n", 10, "wrong-model"),
        (TRUE_SAMPLE, "s cnf 0 4 4\n", 20, "wrong-unsat"),
        (TRUE_SAMPLE, "SAT\nUNSAT\n", 10, "wrong-answer"),
        (TRUE_SAMPLE, "s cnf 1 4 4\n", 20, "wrong-answer"),
        (TRUE_SAMPLE, "c s cnf 1 4 4\n", 0, "no-answer"),
        (FALSE_SAMPLE, "UNSAT\n", 20, "Verified"),
        (FALSE_SAMPLE, "s FALSE\nV 1 0\n", 20, "Verified"),
        (FALSE_SAMPLE, "s cnf 1 3 4\nV 1 0\n", 10, "wrong-answer"),
        (UNIVERSAL_FIRST, "s cnf 0 3 2\nV -1 0\nV 2 0\n", 20, "Verified"),
        (UNIVERSAL_FIRST, "s cnf 0 3 2\n", 20, "Agreed(StatusAlone)"),
        (UNIVERSAL_FIRST, "s cnf 0 3 2\nV 1 0\nV 2 0\n", 20, "wrong-model"),
        (WITH_FREE, "s cnf 1 4 3\nV 1 0\n", 10, "Verified"),
        (WITH_FREE, "s cnf 1 4 3\nV -1 0\nV 2 0\n", 10, "wrong-model"),
    ] {
        let implied = [(10, Status::Sat), (20, Status::Unsat)].iter().find(|pair| pair.0 == code).map(|pair| pair.1);
        let reply = Reply { code, implied, ..printing(stdout) };
        let verdict = Mock::judge(&Qbf::default(), &instance(formula), &|_, _| reply.clone());
        assert_eq!(reading(verdict), expected, "{stdout}");
    }
}

#[test]
fn open_variable_that_matters_is_a_fault_only_where_any_value_is_promised() {
    let domain = Qbf { open_variables: OpenVariables::Any, ..Qbf::default() };
    for (formula, stdout, completion) in [
        (TRUE_SAMPLE, "s cnf 1\nV 1 0\n", "`2 0` added it is false"),
        (UNIVERSAL_FIRST, "s cnf 0\nV 2 0\n", "`1 0` added it is true"),
    ] {
        let verdict = Mock::judge(&domain, &instance(formula), &|_, _| printing(stdout));
        assert!(verdict.failure().unwrap().details.actual.ends_with(completion), "{verdict:?}");
    }
    assert_eq!(reading(Mock::judge(&domain, &instance(WITH_FREE), &|_, _| printing("s cnf 1\nV 1 0\n"))), "Verified");
}

#[test]
fn wrong_status_shows_the_winning_move() {
    for (formula, stdout, actual) in [
        (TRUE_SAMPLE, "UNSAT", "calls the formula false, but it is true with `1 -2 0`"),
        (UNIVERSAL_FIRST, "SAT", "calls the formula true, but it is false with `-1 2 0`"),
    ] {
        let verdict = Mock::judge(&Qbf::default(), &instance(formula), &|_, _| printing(stdout));
        assert_eq!(verdict.failure().unwrap().details.actual, actual);
    }
}

#[test]
fn what_the_evaluation_cannot_decide_goes_to_the_voters() {
    let domain = Qbf { evaluation_steps: 0, ..Qbf::default() };
    let judged = |formula: &str, stdout: &str, voters: &[Solver]| {
        reading(Mock::judge_with_voters(&domain, &instance(formula), &|_, _| printing(stdout), voters))
    };
    let says_true: Solver = &|_, _| printing("SAT");
    let says_false: Solver = &|_, _| printing("UNSAT");
    assert_eq!(judged(NEEDS_A_CHOICE, "UNSAT", &[]), "Unchecked(TooHard)");
    assert_eq!(judged(NEEDS_A_CHOICE, "UNSAT", &[says_false]), "Agreed(OthersWord)");
    assert_eq!(judged(NEEDS_A_CHOICE, "UNSAT", &[says_false, says_true]), "Unchecked(TooHard)");
    assert_eq!(judged(NEEDS_A_CHOICE, "UNSAT", &[says_true]), "wrong-unsat on their word");
    // An assignment that we can check outweighs any majority, whoever gives it.
    let shows_true: Solver = &|_, _| printing("s cnf 1\nV 1 2 3 0");
    assert_eq!(judged(NEEDS_A_CHOICE, "UNSAT", &[says_false, says_false, shows_true]), "wrong-unsat");
    assert_eq!(judged(NEEDS_A_CHOICE, "s cnf 1\nV 1 2 3 0", &[says_false]), "Verified");

    let denies_the_rest: Solver =
        &|text, _| printing(if text == NEEDS_TWO_CHOICES.as_bytes() { "SAT" } else { "UNSAT" });
    assert_eq!(judged(NEEDS_TWO_CHOICES, "s cnf 1\nV 1 0", &[]), "Unchecked(TooHard)");
    assert_eq!(judged(NEEDS_TWO_CHOICES, "s cnf 1\nV 1 0", &[says_true]), "Agreed(OthersWord)");
    assert_eq!(judged(NEEDS_TWO_CHOICES, "s cnf 1\nV 1 0", &[denies_the_rest]), "wrong-model on their word");
}

#[test]
fn checked_assignment_refutes_an_earlier_run() {
    let domain = Qbf { evaluation_steps: 0, ..Qbf::default() };
    let instance = instance(NEEDS_A_CHOICE);
    let judged = |stdout: &str| reading(Mock::judge(&domain, &instance, &|_, _| printing(stdout)));
    assert_eq!([judged("UNSAT"), judged("s cnf 1\nV 1 2 3 0")], ["Unchecked(TooHard)", "Verified"]);
    assert_eq!((instance.revision(), judged("UNSAT").as_str()), (1, "wrong-unsat"));
}

#[test]
fn what_the_standard_forbids_is_read_and_noted() {
    let (clean, irregularity) = qdimacs::read("f", b"c x\np cnf 3 2\na 1\t2 0\n\n e3 0\n1 3 0 -2\n-3 0").unwrap();
    assert_eq!((clean.qdimacs().as_str(), irregularity.is_none()), (UNIVERSAL_FIRST, true));
    for (text, cause) in [
        ("p cnf 3 2\na 1 0\na 2 0\ne 3 0\n1 3 0\n-2 -3 0\n", "the same quantifier"),
        ("p cnf 3 2\na 1 0\ne 0\na 2 0\ne 3 0\n1 3 0\n-2 -3 0\n", "an empty block"),
        ("p cnf 3 2\na 1\n2 0\ne 3 0\n1 3 0\n-2 -3 0\n", "does not end on its line"),
        ("p cnf 3 2\nA 1 2 0\nE 3 0\n1 3 0\n-2 -3 0\n", "in capitals"),
        ("a 1 2 0\np cnf 3 2\ne 3 0\n1 3 0\n-2 -3 0\n", "before the header"),
        ("p cnf 4 2\na 1 2 0\ne 3 4 0\n1 3 0\n-2 -3 0\n", "quantifies 4"),
        ("p cnf 4 2\na 1 2 0\ne 3 0\na 4 0\n1 3 4 0\n-2 -3 0\n", "innermost block"),
    ] {
        let (formula, irregularity) = qdimacs::read("f", text.as_bytes()).unwrap();
        assert!(irregularity.unwrap().summary().contains(cause), "{text}");
        assert_eq!(formula.standard().unwrap().without_gaps(), clean, "{text}");
    }
}

#[test]
fn prefix_without_a_meaning_is_an_error_at_its_line() {
    for (text, line, cause) in [
        ("p cnf 2 1\na 1 0\ne 1 2 0\n1 2 0\n", 3, "quantified twice"),
        ("p cnf 2 1\na -1 0\n1 2 0\n", 2, "not a variable"),
        ("p cnf 2 1\n1 2 0\na 1 0\n", 3, "after a clause"),
        ("p cnf 2 1\na 1 0 e 2 0\n1 2 0\n", 2, "after the block's 0"),
        ("p cnf 2 1\na 1 0\nd 2 1 0\n1 2 0\n", 3, "DQDIMACS"),
    ] {
        let error = qdimacs::read("f", text.as_bytes()).unwrap_err();
        assert!(error.line() == Some(line) && error.summary().contains(cause), "{error}");
    }
}

#[test]
fn mix_has_both_answers_alternations_and_real_search() {
    let rng = &mut Random::seed_from_u64(1);
    let formulas: Vec<Prenex> = (0..60).map(|_| parsed(Qbf::default().draft(rng, 1.0).unwrap().1.text)).collect();
    let costs: Vec<_> = formulas.iter().map(|formula| evaluate::with_cost(formula, evaluate::DEFAULT_STEPS)).collect();
    assert!(costs.iter().all(|(truth, _)| truth.is_some()));
    assert!((18..=42).contains(&costs.iter().filter(|(truth, _)| *truth == Some(true)).count()));
    assert!(costs.iter().filter(|(_, decisions)| *decisions >= 60).count() >= 15);
    assert!(formulas.iter().filter(|formula| formula.prefix().len() >= 4).count() >= 12);
}

#[test]
fn mutants_keep_to_the_standard_and_vary_the_prefix_and_the_answer() {
    let rng = &mut Random::seed_from_u64(1);
    let mut kinds = std::collections::HashSet::new();
    for _ in 0..200 {
        let donor = unruly(rng).qdimacs();
        for text in [TRUE_SAMPLE, &donor] {
            let Some(draft) = Qbf::default().mutant(text.as_bytes(), donor.as_bytes(), rng) else { continue };
            let (formula, irregularity) = qdimacs::read("", &draft.text).unwrap();
            assert!(irregularity.is_none(), "{}", formula.qdimacs());
            if text == TRUE_SAMPLE {
                kinds.insert((formula.prefix().len(), truth(&formula)));
            }
        }
    }
    assert!([(1, true), (2, false), (3, true), (3, false)].iter().all(|kind| kinds.contains(kind)), "{kinds:?}");
}

/// Accepts the false formulas whose clauses are satisfiable, as for a solver that passes over the prefix.
struct IgnoresThePrefix(Prenex);

impl Oracle for IgnoresThePrefix {
    fn first(&mut self, candidates: Vec<Draft>) -> Option<usize> {
        let fails = |draft: &Draft| {
            let (formula, irregularity) = qdimacs::read("", &draft.text).unwrap();
            assert!(irregularity.is_none());
            !truth(&formula) && truth(&formula.with_prefix([]))
        };
        let index = candidates.iter().position(fails)?;
        self.0 = parsed(&candidates[index].text);
        Some(index)
    }

    fn is_spent(&self) -> bool {
        false
    }
}

fn drawn(spec: &str, seed: u64) -> Vec<u8> {
    FamilySpec::parse(spec, &Qbf::default()).unwrap().draw(&mut Random::seed_from_u64(seed), 0.3).unwrap().text
}

#[test]
fn reduction_shrinks_the_clauses_and_the_prefix() {
    for seed in 0..6 {
        let text = drawn("crafted:size=4,faults=0", seed);
        let mut oracle = IgnoresThePrefix(parsed(&text));
        Qbf::default().reduce(&Instance::default(), &text, &mut oracle);
        let size = (oracle.0.prefix().len(), oracle.0.matrix().variables, oracle.0.matrix().clauses.len());
        assert_eq!(size, (2, 2, 2), "{}", oracle.0.qdimacs());
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn evaluation_and_standard_form_keep_to_the_definition(seed: u64) {
        let formula = unruly(&mut Random::seed_from_u64(seed));
        let expected = by_expansion(&formula);
        prop_assert_eq!(truth(&formula), expected);
        let (standard, irregularity) = qdimacs::read("", formula.standard_or_constant().qdimacs().as_bytes()).unwrap();
        prop_assert!(irregularity.is_none());
        prop_assert_eq!(by_expansion(&standard), expected);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn answers_known_by_construction_hold_in_every_variant(seed: u64) {
        for (spec, expected) in [("planted:width=5,ratio=9", true), ("crafted:faults=0", false)] {
            let variant = Qbf::default().variant(&drawn(spec, seed), &mut Random::seed_from_u64(seed)).unwrap();
            prop_assert_eq!(truth(&parsed(variant.text)), expected, "{}", spec);
        }
    }

    #[test]
    fn families_keep_to_the_standard_at_any_knob_setting(seed: u64) {
        for family in &FAMILIES {
            let Knob { name: knob, least, .. } = family.knobs[seed as usize % family.knobs.len()];
            for spec in [family.name.into(), format!("{}:{knob}={least}", family.name)] {
                prop_assert!(qdimacs::read("", &drawn(&spec, seed)).unwrap().1.is_none(), "{}", spec);
            }
        }
    }

    #[test]
    fn damaged_qdimacs_never_panics(seed: u64) {
        for text in crate::text::mutations(WITH_FREE.as_bytes(), seed) {
            match qdimacs::read("f", &text) {
                Ok((formula, _)) => prop_assert_eq!(truth(&formula), truth(&formula.standard_or_constant())),
                Err(error) => prop_assert!(error.to_string().contains("help: ")),
            }
        }
    }
}
