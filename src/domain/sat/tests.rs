use proptest::prelude::*;
use rand::SeedableRng;

use super::generate::{Exhaustive, FAMILIES, mixed};
use super::reference::{Solution, solve};
use super::{Formula, Model, Sat, xor};
use crate::Random;
use crate::domain::mock::Mock;
use crate::domain::{FamilySpec, Generator, Knob, Reply};
use crate::model::{Content, Instance, Status, Verdict};
use crate::space::arbitrary::seeded;

const SATISFIABLE: &str = "p cnf 4 3\n1 -2 0\n2 3 0\n4 -4 0\n";
const CONTRADICTION: &str = "p cnf 1 2\n1 0\n-1 0\n";

fn instance(text: &str) -> Instance {
    Instance::new("test", Content::Text(text.into()))
}

fn verdict(domain: &Sat, instance: &Instance, stdout: &str, code: i32) -> String {
    let implied = [(10, Status::Sat), (20, Status::Unsat)].iter().find(|entry| entry.0 == code).map(|entry| entry.1);
    match Mock::judge(domain, instance, &|_, _| Reply { stdout: stdout.into(), code, implied, ..Reply::default() }) {
        Verdict::Failed(failure) => failure.signature.kind.to_string(),
        Verdict::Passed(evidence) => format!("{evidence:?}"),
        other => format!("{other:?}"),
    }
}

#[test]
fn answers_get_their_kind() {
    for (formula, stdout, code, expected) in [
        (SATISFIABLE, "c x\ns SATISFIABLE\nv 1\nv 2 -3\nv 4 0\n", 10, "Verified"),
        (SATISFIABLE, "v 1 2 0\r\ns SATISFIABLE\r\n", 0, "Verified"),
        (SATISFIABLE, "s SATISFIABLE\nv 1 0\nv 2 0\nv 0\n", 10, "Verified"),
        (SATISFIABLE, "s SATISFIABLE\nv 1 2 3 4 -9 0\n", 10, "Verified"),
        (SATISFIABLE, "SAT\n-1 -2 3 0\n", 10, "Verified"),
        (SATISFIABLE, "SATISFIABLE\n", 10, "Agreed(StatusAlone)"),
        (SATISFIABLE, "s SATISFIABLE\nv 1 2 3 0\ns UNSATISFIABLE\n", 20, "Verified"),
        (SATISFIABLE, "s UNKNOWN\n", 0, "Unknown"),
        (CONTRADICTION, "s UNSATISFIABLE\n", 20, "Agreed(OthersWord)"),
        (CONTRADICTION, "c s UNKNOWN\n", 0, "Unknown"),
        (CONTRADICTION, "", 20, "Agreed(OthersWord)"),
        (SATISFIABLE, "s SATISFIABLE\nv -1 2 3 0\n", 10, "wrong-model"),
        (SATISFIABLE, "s SATISFIABLE\nv 1 2 3 0\nv -1 2 3 0\n", 10, "wrong-model"),
        (SATISFIABLE, "s SATISFIABLE\nv 1 0\n", 10, "wrong-model"),
        (SATISFIABLE, "s SATISFIABLE\nv 1 2 -1 0\n", 10, "wrong-model"),
        (SATISFIABLE, "s SATISFIABLE\nv 1 2 x 0\n", 10, "wrong-model"),
        (SATISFIABLE, "SAT\n-1 2 3 0\n", 10, "wrong-model"),
        (SATISFIABLE, "s UNSATISFIABLE\n", 20, "wrong-unsat"),
        (CONTRADICTION, "s SATISFIABLE\n", 10, "wrong-answer"),
        (CONTRADICTION, "s UNSATISFIABLE\n", 10, "wrong-answer"),
        (SATISFIABLE, "s SATISFIABLE\nv 1 2 0\n", 20, "wrong-answer"),
        (SATISFIABLE, "c s SATISFIABLE\n", 0, "no-answer"),
    ] {
        assert_eq!(verdict(&Sat::default(), &instance(formula), stdout, code), expected, "{stdout}");
    }
}

#[test]
fn xor_lines_are_part_of_the_formula() {
    const WITH_XORS: &str = "p cnf 5 4\n1 -4 0\nx1 2 -3 0\nx2 4 0\nx5 -5 0\n";
    const ODD_CYCLE: &str = "p cnf 3 3\nx1 2 0\nx2 3 0\nx1 3 0\n";
    for (formula, stdout, expected) in [
        (WITH_XORS, "s SATISFIABLE\nv 1 2 -3 -4 5 0\n", "Verified"),
        (WITH_XORS, "s SATISFIABLE\nv 1 2 -3 -4 0\n", "Verified"),
        (WITH_XORS, "s SATISFIABLE\nv 1 2 3 -4 5 0\n", "wrong-model"),
        (WITH_XORS, "s SATISFIABLE\nv 1 2 -4 5 0\n", "wrong-model"),
        (WITH_XORS, "s UNSATISFIABLE\n", "wrong-unsat"),
        (ODD_CYCLE, "s UNSATISFIABLE\n", "Agreed(OthersWord)"),
        (ODD_CYCLE, "s SATISFIABLE\n", "wrong-answer"),
    ] {
        assert_eq!(verdict(&Sat::default(), &instance(formula), stdout, 0), expected, "{stdout}");
    }
}

#[test]
fn xor_lines_keep_their_place_and_a_doubtful_one_is_refused() {
    let (formula, irregularity) = xor::read("f", b"p cnf 3 4\nx 1 2 0\n1 0\n x-2\t3 0\n3 0\n").unwrap();
    assert_eq!((formula.dimacs().as_str(), irregularity.is_none()), ("p cnf 3 4\nx1 2 0\n1 0\nx-2 3 0\n3 0\n", true));
    for (lines, cause) in
        [("x0", "without literals"), ("x1 2", "not one XOR"), ("x1 0 2 0", "not one XOR"), ("x1 y 0", "not a literal")]
    {
        let error = xor::read("f", format!("p cnf 2 1\n{lines}\n").as_bytes()).unwrap_err();
        assert!(error.line() == Some(2) && error.summary().contains(cause), "{error}");
    }
}

#[test]
fn xor_lines_are_generated_only_for_a_solver_that_takes_them() {
    for xor in [false, true] {
        let (domain, rng) = (Sat { xor, ..Sat::default() }, &mut Random::seed_from_u64(1));
        assert_eq!((0..30).any(|_| domain.draft(rng, 0.1).unwrap().1.text.contains(&b'x')), xor);
    }
}

#[test]
fn without_the_reference_unsat_waits_for_a_model_or_the_list() {
    let (domain, unlisted) = (Sat { reference_conflicts: 0, ..Sat::default() }, instance(SATISFIABLE));
    assert_eq!(verdict(&domain, &unlisted, "s UNSATISFIABLE", 20), "Unchecked(TooHard)");
    assert_eq!(verdict(&domain, &unlisted, "s SATISFIABLE\nv 1 2 0", 10), "Verified");
    assert_eq!((unlisted.revision(), verdict(&domain, &unlisted, "s UNSATISFIABLE", 20).as_str()), (1, "wrong-unsat"));
    let mut listed = instance(SATISFIABLE);
    listed.specifics = Some("10".into());
    assert_eq!(verdict(&domain, &listed, "s UNSATISFIABLE", 20), "wrong-unsat");
}

#[test]
fn wrong_list_is_not_held_against_the_solver() {
    let mut listed = instance(CONTRADICTION);
    listed.specifics = Some("SAT".into());
    assert_eq!(verdict(&Sat::default(), &listed, "s UNSATISFIABLE", 20), "Agreed(OthersWord)");
}

#[test]
fn irregular_dimacs_reads_like_the_clean_file() {
    let clean = xor::read("", b"c x\np cnf 3 2\n1\t-2\n0 2\n\n3 0").unwrap();
    assert_eq!((clean.0.dimacs().as_str(), clean.1.is_none()), ("p cnf 3 2\n1 -2 0\n2 3 0\n", true));
    for text in [
        "p cnf 3 2\n1 -2 0\n2 3",
        "p cnf 1 7\n1 -2 0\n2 3 0\n",
        "p cnf 3 2\n1 -2 0\n2 3 0\n%\n0\n",
        "1 -2 0\n2 3 0\n",
        "P CNF 3 2\n1 -2 0\n2 3 0\n",
    ] {
        let (formula, irregular) = xor::read("", text.as_bytes()).unwrap();
        assert_eq!((&formula, irregular.is_some()), (&clean.0, true), "{text}");
    }
}

#[test]
fn mutants_are_regular_and_varied_and_get_xor_lines_only_where_they_are_taken() {
    const IRREGULAR: &[u8] = b"c SATISFIABLE\np cnf 9 1\n1 -2 0\n2 3 0\n-1 -3 0\n1 0\n%\n0\n";
    const DONOR: &[u8] = b"p cnf 30 3\n0\nx10 20 0\n10 -20 30 0\n";
    for xor in [false, true] {
        let (domain, rng) = (Sat { xor, ..Sat::default() }, &mut Random::seed_from_u64(1));
        let mut mutants = Vec::new();
        for _ in 0..100 {
            let draft = domain.mutant(IRREGULAR, DONOR, rng).unwrap();
            let (formula, irregularity) = xor::read("", &draft.text).unwrap();
            assert!(irregularity.is_none() && draft.facts.is_none() && draft.text.starts_with(b"p cnf 9 "));
            assert!(formula.clauses.iter().all(|clause| !clause.is_empty()));
            mutants.push(formula);
        }
        assert_eq!(mutants.iter().any(|formula| !formula.xors.is_empty()), xor);
        assert!([3, 4, 5].iter().all(|&size| mutants.iter().any(|formula| formula.size() == size)));
        let unsatisfiable = mutants.iter().filter(|formula| solve(formula, 100).0 == Solution::Unsatisfiable).count();
        assert!((1..100).contains(&unsatisfiable));
    }
}

#[test]
fn exhaustive_suite_has_the_published_sizes() {
    let small: std::collections::HashSet<Vec<u8>> = Exhaustive::new(2, 3).map(|draft| draft.text).collect();
    assert_eq!((small.len(), Exhaustive::new(2, 3).total()), (181, 181));
    let mut large = Exhaustive::new(4, 4);
    let mut walked = 0;
    while large.advance() {
        walked += 1;
    }
    assert_eq!((large.total(), walked), (6_649_854, 6_649_854));
}

#[test]
fn mix_has_both_answers_and_real_search() {
    let rng = &mut Random::seed_from_u64(1);
    let solved: Vec<_> = (0..100).map(|_| solve(&mixed(rng, 1.0).1, 10_000)).collect();
    let count = |wanted: fn(&(Solution, u64)) -> bool| solved.iter().filter(|entry| wanted(entry)).count();
    assert_eq!(count(|entry| entry.0 == Solution::Undecided), 0);
    assert!((25..=65).contains(&count(|entry| entry.0 == Solution::Unsatisfiable)));
    assert!(count(|entry| entry.1 >= 40) >= 30);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn answers_known_by_construction_hold(seed: u64) {
        for (spec, satisfiable) in [("planted:vars=30,ratio=9", true), ("miter:gates=20,faults=0", false), ("pigeonhole:holes=3,pigeons=4", false), ("pigeonhole:holes=4,pigeons=4", true)] {
            let rng = &mut Random::seed_from_u64(seed);
            let formula = Formula::parse(&FamilySpec::parse(spec, &Sat::default()).unwrap().draw(rng, 1.0).unwrap().text).unwrap();
            prop_assert_eq!(matches!(solve(&formula.scrambled(rng), 100_000).0, Solution::Model(_)), satisfiable, "{}", spec);
        }
    }

    #[test]
    fn families_write_regular_dimacs_at_any_knob_setting(seed: u64) {
        for family in &FAMILIES {
            let Knob { name: knob, least, .. } = family.knobs[seed as usize % family.knobs.len()];
            for spec in [family.name.into(), format!("{}:{knob}={least}", family.name)] {
                let text = FamilySpec::parse(&spec, &Sat::default()).unwrap().draw(&mut Random::seed_from_u64(seed), 1.0).unwrap().text;
                prop_assert!(xor::read("", &text).unwrap().1.is_none());
            }
        }
    }

    #[test]
    fn reference_solves_xor_lines_as_the_truth_table_does(seed: u64) {
        let rng = &mut Random::seed_from_u64(seed);
        let text = FamilySpec::parse("xor:vars=6", &Sat::default()).unwrap().draw(rng, 1.0).unwrap().text;
        let (formula, irregularity) = xor::read("", &text).unwrap();
        let model = |bits: i32| Model::new((1..=6).map(|variable| if (bits >> variable) & 1 == 1 { variable } else { -variable }), 6).unwrap();
        let is_satisfiable = (0..128).step_by(2).any(|bits| formula.has_model(&model(bits)));
        let solution = solve(&formula.scrambled(rng), 100_000).0;
        prop_assert!(irregularity.is_none() && solution != Solution::Undecided);
        prop_assert_eq!(solution != Solution::Unsatisfiable, is_satisfiable);
    }

    #[test]
    fn mutated_dimacs_never_panics(seed: u64) {
        for text in crate::text::mutations(b"c ind 1 2 0\np cnf 4 3\n1 -2 0\nx2 3 0\n4 -4 0\n%\n", seed) {
            match xor::read("f", &text) {
                Ok((formula, _)) => prop_assert_eq!(Formula::parse(formula.dimacs().as_bytes()).unwrap().clauses, formula.clauses),
                Err(error) => prop_assert!(error.to_string().contains("help: ")),
            }
        }
    }
}
