use proptest::prelude::*;
use rand::SeedableRng;

use super::enumerate::answer_sets;
use super::format::{self, Parsed, Syntax};
use super::lowered::Lowered;
use super::program::Program;
use super::shown::Shown;
use super::stable::{Effort, is_answer_set};
use super::{Asp, Recursion};
use crate::Random;
use crate::domain::mock::Mock;
use crate::domain::{FamilySpec, Format, Reply};
use crate::model::{Draft, Instance};
use crate::shrink::Oracle;
use crate::space::arbitrary::seeded;

pub(super) fn solve(program: &Program) -> Vec<Shown> {
    let mut sets = answer_sets(&Lowered::new(program), None, usize::MAX, &mut Effort::new(usize::MAX)).unwrap();
    sets.sort();
    sets
}

pub(super) fn generated(seed: u64, atoms: u64) -> Program {
    let spec = format!("{}:atoms={}", ["normal", "weight", "disjunctive"][seed as usize % 3], 1 + seed / 3 % atoms);
    format::read(
        &FamilySpec::parse(&spec, &Asp::default()).unwrap().draw(&mut Random::seed_from_u64(seed), 1.0).unwrap().text,
    )
    .unwrap()
}

#[test]
fn textbook_programs_have_their_answer_sets() {
    for (text, expected) in [
        ("a :- not b. b :- not a.", "{a} {b}"),
        ("a :- not a.", ""),
        ("a :- b. b :- a.", "{}"),
        ("a | b. a :- b. b :- a.", "{a, b}"),
        ("a ; b. a.", "{a}"),
        ("1 {a; b; c} 1 :- not d. :- c.", "{a} {b}"),
        ("a :- 1 {a; b}. {b}.", "{} {a, b}"),
        ("{a, b}. c :- 3 [a = 2, not b = 1]. :- not c.", "{a, c}"),
        ("{a}. b :- not 1 #sum {2,x : a} 2.", "{a} {b}"),
        ("a. -a :- not b. {b}.", "{a, b}"),
        ("{p(1, \"x y\"); q}. % c\n#show p/2.", "{} {} {p(1,\"x y\")} {p(1,\"x y\")}"),
        ("1 2 1 1 3\n1 3 1 1 2\n0\n2 a\n3 b\n0\nB+\n0\nB-\n3\n0\n1\n", "{a}"),
    ] {
        assert_eq!(
            solve(&format::read(text.as_bytes()).unwrap()).iter().map(Shown::to_string).collect::<Vec<_>>().join(" "),
            expected,
            "{text}"
        );
    }
}

#[test]
fn answers_get_their_kind() {
    let instance =
        Instance::drafted("", "a | b. {c} :- a. {hidden} :- b. #show a/0. #show b/0. #show c/0.".to_owned().into());
    let verdict = |sets: &[&str], end: &str, code| {
        let stdout = sets.iter().map(|set| format!("Answer: 1\n{set}\n")).collect::<String>() + end;
        Mock::judge(&Asp::default(), &instance, &|_, _| Reply {
            stdout: stdout.clone().into(),
            code,
            ..Reply::default()
        })
        .failure()
        .map(|failure| failure.signature.text.clone())
    };
    assert_eq!(verdict(&["a", "c a", "b", "b"], "SATISFIABLE\nModels : 4", 30), None);
    assert_eq!(verdict(&["a"], "SATISFIABLE\nModels : 1+", 10), None);
    assert_eq!(verdict(&[], "SATISFIABLE\nModels : 4", 30), None);
    assert_eq!(verdict(&["a b"], "SATISFIABLE", 10).unwrap(), "a printed answer set is none");
    assert_eq!(verdict(&["a", "a"], "SATISFIABLE", 10).unwrap(), "an answer set is repeated");
    assert_eq!(verdict(&["a", "b"], "SATISFIABLE\nModels : 2", 30).unwrap(), "an answer set is missing");
    assert_eq!(verdict(&[], "UNSATISFIABLE", 20).unwrap(), "UNSATISFIABLE on a program with an answer set");
    assert_eq!(verdict(&[], "", 0).unwrap(), "exit code 0 and no answer");
}

#[test]
fn large_program_is_judged_by_the_verified_answers_of_other_runs() {
    let text = format!("{{{}}}.", (0..40).map(|at| format!("a{at}")).collect::<Vec<_>>().join("; "));
    let instance = Instance::drafted("", text.into());
    let verdict = |stdout: &'static str| {
        Mock::judge(&Asp::default(), &instance, &|_, _| Reply { stdout: stdout.into(), ..Reply::default() })
    };
    assert!(verdict("Answer: 1\na1\nModels : 1").is_pass());
    assert!(verdict("Answer: 1\na2\nModels : 1+").is_pass());
    assert_eq!(verdict("Answer: 1\na1\nModels : 1").failure().unwrap().signature.text, "an answer set is missing");
}

/// Accepts a program that has no answer set and no constraint, and keeps the last.
struct Paradox(Vec<u8>);

impl Oracle for Paradox {
    fn first(&mut self, candidates: Vec<Draft>) -> Option<usize> {
        let at = candidates.iter().position(|draft| {
            let program = format::read(&draft.text).unwrap();
            solve(&program).is_empty() && Lowered::new(&program).rules.iter().all(|rule| !rule.head.is_empty())
        })?;
        self.0 = candidates[at].text.to_vec();
        Some(at)
    }

    fn is_spent(&self) -> bool {
        false
    }
}

#[test]
fn loop_that_no_removal_shortens_is_reduced_by_merging_atoms() {
    let mut oracle = Paradox(Vec::new());
    super::reduce::reduce(format::read(b"a :- b. b :- not c. c :- d. d :- not e. e :- not a.").unwrap(), &mut oracle);
    assert_eq!(format::read(&oracle.0).unwrap().rules.len(), 1);
}

#[test]
fn uncovered_constructs_are_named() {
    for (text, construct) in [
        ("p(X) :- q(X).", "a variable"),
        ("asp 1 0 0\n9 0 1 2\n0\n", "a theory atom"),
        ("a :- 0 #sum {-1,0 : a}.", "recursive weight"),
    ] {
        assert!(Parsed::new(text.as_bytes(), Recursion::Smodels).unwrap_err().contains(construct));
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn enumeration_finds_what_trying_every_set_of_atoms_finds(seed: u64) {
        let lowered = Lowered::new(&generated(seed, 5));
        if lowered.highest_atom <= 12 {
            let model = |bits: u32| (0..=lowered.highest_atom).map(|atom| atom > 0 && (bits >> (atom - 1)) & 1 == 1).collect::<Vec<_>>();
            let count = (0..1 << lowered.highest_atom).filter(|&bits| is_answer_set(&lowered, &model(bits), &mut Effort::new(usize::MAX)).unwrap()).count();
            prop_assert_eq!(answer_sets(&lowered, None, usize::MAX, &mut Effort::new(usize::MAX)).unwrap().len(), count);
        }
    }

    #[test]
    fn every_format_keeps_the_answer_sets(seed: u64) {
        let program = generated(seed, 8);
        for format in [Syntax::Aspif, Syntax::Smodels, Syntax::Gringo, Syntax::Lparse] {
            let written = format::draft(&Program { format, ..program.clone() }).text;
            let read = format::read(&written).unwrap();
            prop_assert_eq!(solve(&read), solve(&program), "{:?}", format);
            prop_assert!(format == Syntax::Lparse || format::draft(&read).text == written, "{:?}", format);
            for damaged in crate::text::mutations(&[&written[..], b"\n"].concat(), seed).iter().take(5) {
                prop_assert!(Asp::default().prepare("", damaged).is_ok());
            }
        }
    }
}
