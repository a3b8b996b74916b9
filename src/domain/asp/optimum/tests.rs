use proptest::prelude::*;
use rand::SeedableRng;

use crate::Random;
use crate::domain::asp::Asp;
use crate::domain::asp::enumerate::Enumerator;
use crate::domain::asp::format::{self, Syntax};
use crate::domain::asp::lowered::Lowered;
use crate::domain::asp::objective::{Cost, show_cost};
use crate::domain::asp::program::Program;
use crate::domain::asp::stable::Effort;
use crate::domain::mock::{Mock, Solver};
use crate::domain::{FamilySpec, Reply};
use crate::model::{Instance, Verdict};
use crate::space::arbitrary::seeded;

/// `{a}` costs `2 0`, `{b}` costs `3 -1`, and `{a, b}` costs `5 0`.
const TWO_LEVELS: &str = "1 {a; b}. :~ a. [2@1] :~ b. [3@1] :~ not a. [-1]";
const FALSE_OPTIMUM: &str = "a better solution than the claimed optimum";
const WRONG_COST: &str = "a printed cost is wrong";

fn reply(output: &str) -> Reply {
    Reply { stdout: output.into(), ..Reply::default() }
}

/// The signature of a failure, or else the evidence.
fn outcome(verdict: Verdict) -> String {
    match verdict {
        Verdict::Passed(evidence) => format!("{evidence:?}"),
        other => other.failure().unwrap().signature.text.clone(),
    }
}

fn judge_with_voters(program: &str, output: &str, voters: &[Solver]) -> String {
    let instance = Instance::drafted("", program.to_owned().into());
    outcome(Mock::judge_with_voters(&Asp::default(), &instance, &|_, _| reply(output), voters))
}

fn judge(program: &str, output: &str) -> String {
    judge_with_voters(program, output, &[])
}

fn optimum(set: &str, cost: &str) -> String {
    format!("Answer: 1\n{set}\nOptimization: {cost}\nOPTIMUM FOUND\nModels : 1\nOptimization : {cost}\n")
}

fn sorted_costs(program: &Program) -> Vec<Cost> {
    let sets = Enumerator::new(&Lowered::new(program), None).take(usize::MAX, &mut Effort::new(usize::MAX)).unwrap();
    let mut costs: Vec<Cost> = sets.into_iter().map(|set| set.cost).collect();
    costs.sort();
    costs
}

#[test]
fn statements_cost_what_gringo_and_clasp_make_of_them() {
    for (text, expected) in [
        ("a. b. :~ a. [1] :~ b. [1@0]", "1"),
        ("a. b. :~ a. [1,x] :~ b. [1,y] :~ b. [2,y]", "4"),
        ("a. #maximize {1 : a}. #minimize {-1 : a}.", "-1"),
        ("a. #minimise {1; 2@3,x : a, not a; 4@-1 : not b}.", "0 1 4"),
        ("{a; b}. :- not a. :- not b. :~ 2 {a; b}. [7]", "7"),
        ("a. minimize [a = 2, not b = 3]. maximize {a, b}.", "1 5"),
        ("asp 1 0 0\n1 0 1 1 0 0\n2 3 0\n2 0 2 1 4 1 4\n2 0 1 -2 -1\n0\n", "0 7"),
        ("1 2 0 0\n6 0 1 0 2 1\n6 0 2 1 3 2 5 7\n0\n0\nB+\n0\nB-\n0\n1\n", "12 1"),
    ] {
        let costs = sorted_costs(&format::read(text.as_bytes()).unwrap());
        assert_eq!(costs.iter().map(|cost| show_cost(cost)).collect::<Vec<_>>(), [expected], "{text}");
    }
}

#[test]
fn lies_about_costs_are_caught_in_every_form() {
    let forms: [fn(&str, &str) -> String; 5] = [
        optimum,
        |set, cost| format!("{set}\nOptimization: {cost}\nOPTIMUM FOUND\n"),
        |set, cost| format!("ANSWER\n{set}.\nCOST {cost}\nOPTIMUM\n"),
        |set, cost| format!("Optimization: {cost}\nAnswer: 1\n{set}\nOPTIMUM FOUND\n"),
        |set, cost| {
            let witness = format!(r#"{{"Value": ["{set}"], "Costs": [{}]}}"#, cost.replace(' ', ","));
            format!(r#"{{"Call": [{{"Witnesses": [{witness}]}}], "Result": "OPTIMUM FOUND"}}"#)
        },
    ];
    for form in forms {
        assert_eq!(judge(TWO_LEVELS, &form("a", "2 0")), "Verified");
        assert_eq!(judge(TWO_LEVELS, &form("b", "3 -1")), FALSE_OPTIMUM);
        assert_eq!(judge(TWO_LEVELS, &form("a", "2 -1")), WRONG_COST);
    }
}

#[test]
fn each_claim_is_judged_by_itself() {
    for (output, expected) in [
        ("Answer: 1\nb\nOptimization: 3 -1\nSATISFIABLE\nModels : 1+\n", "Verified"),
        ("Answer: 1\n\nOptimization: 0 -1\nSATISFIABLE\n", "a printed answer set is none"),
        ("Answer: 1\nb\nOptimization: 2 0\nSATISFIABLE\n", WRONG_COST),
        ("UNSATISFIABLE\n", "UNSATISFIABLE on a program with an answer set"),
        ("b\nOPTIMUM FOUND\n", FALSE_OPTIMUM),
        ("OPTIMUM FOUND\nModels : 2\nOptimization : 2 0\n", "Agreed(StatusAlone)"),
        ("OPTIMUM FOUND\nModels : 2\nOptimization : 3 -1\n", FALSE_OPTIMUM),
        ("Answer: 1\nb\nSATISFIABLE\nBounds : [2;3] [-1;-1]\n", "Verified"),
        ("Answer: 1\nb\nSATISFIABLE\nBounds : 3 [-1;0]\n", "a better solution than the claimed bound"),
        ("a\na\nOPTIMUM FOUND\n", "Verified"),
        ("a\na\na\nOPTIMUM FOUND\n", "an answer set is repeated"),
        // The end of an enumeration.
        ("Answer: 3\na b\nOptimization: 5 0\nOPTIMUM FOUND\nModels : 3\n", "Verified"),
    ] {
        assert_eq!(judge(TWO_LEVELS, output), expected, "{output}");
    }
}

#[test]
fn lower_bound_beyond_the_best_answer_set_speaks_only_of_those_not_yet_found() {
    let with_progress = |interval| format!("Progression : {interval} (Error: 1)\n{}", optimum("a", "1"));
    let program = "a | b. :~ a. [1] :~ b. [3]";
    assert_eq!(judge(program, &with_progress("[2;1]")), "Verified");
    assert_eq!(judge(program, &with_progress("[2;3]")), "a better solution than the claimed bound");
    assert_eq!(judge(program, &with_progress("[ 2;inf]")), "a better solution than the claimed bound");
    let in_json = |bounds| format!(r#"{{"Call": [], "Result": "SATISFIABLE", "Bounds": {bounds}}}"#);
    assert_eq!(judge(program, &in_json(r#"{"Lower": [2], "Upper": [1]}"#)), "Agreed(StatusAlone)");
    assert_eq!(judge(program, &in_json(r#"{"Lower": [2]}"#)), "a better solution than the claimed bound");
}

#[test]
fn cost_of_hidden_atoms_may_be_that_of_any_answer_set_behind_the_printed_one() {
    let program = "a. {hidden}. :~ hidden. [4] :~ a. [1] #show a/0.";
    assert_eq!(judge(program, "a\nOptimization: 5\na\nOptimization: 1\nOPTIMUM FOUND\n"), "Verified");
    assert_eq!(judge(program, &optimum("a", "5")), FALSE_OPTIMUM);
    assert_eq!(judge(program, &optimum("a", "4")), WRONG_COST);
}

#[test]
fn only_a_grounder_may_leave_out_a_priority_and_only_one_that_costs_nothing() {
    assert_eq!(judge("a. :~ b. [1@2] :~ a. [3@1]", &optimum("a", "3")), "Verified");
    assert_eq!(judge("a. :~ a. [1@2] :~ a. [3@1]", &optimum("a", "3")), WRONG_COST);
    assert_eq!(judge("asp 1 0 0\n1 0 1 1 0 0\n2 2 0\n2 1 1 1 3\n4 1 a 1 1\n0\n", &optimum("a", "3")), WRONG_COST);
}

/// Exactly 20 of 40 atoms hold, and only `a0` is cheaper than the others. Our own search cannot show the optimum.
fn hard_program() -> String {
    let atoms: Vec<String> = (0..40).map(|at| format!("a{at}")).collect();
    let penalties: String = atoms.iter().map(|atom| format!(":~ {atom}. [2,{atom}] ")).collect();
    format!("20 {{{}}} 20. {penalties} :~ a0. [-1]", atoms.join("; "))
}

fn twenty_atoms_from(first: usize) -> String {
    (first..first + 20).map(|at| format!("a{at} ")).collect()
}

#[test]
fn hard_optimum_is_never_verified_and_falls_to_a_later_answer_set() {
    let instance = Instance::drafted("", hard_program().into());
    let judge = |configuration, output: &str| {
        outcome(Mock::judge_configuration(&Asp::default(), &instance, configuration, &|_, _| reply(output), &[]))
    };
    let false_claim = optimum(&twenty_atoms_from(1), "40");
    assert_eq!(judge(1, &false_claim), "Unchecked(TooHard)");
    assert_eq!(judge(2, &false_claim), "Agreed(OthersWord)");
    assert_eq!(instance.revision(), 0);
    assert_eq!(judge(3, &optimum(&twenty_atoms_from(0), "39")), "Unchecked(TooHard)");
    assert_eq!(instance.revision(), 1);
    assert_eq!(judge(1, &false_claim), FALSE_OPTIMUM);
}

#[test]
fn answer_set_of_a_voter_counts_once_it_has_passed_the_definition() {
    let said = optimum(&twenty_atoms_from(1), "40");
    let judge = |voted: String| judge_with_voters(&hard_program(), &said, &[&|_, _| reply(&voted)]);
    assert_eq!(judge(optimum(&twenty_atoms_from(0), "39")), FALSE_OPTIMUM);
    assert_eq!(judge(optimum(&twenty_atoms_from(2), "40")), "Agreed(OthersWord)");
    assert_eq!(judge(optimum("a0", "1")), "Unchecked(TooHard)");
}

#[test]
fn optimum_of_a_program_with_variables_is_compared_with_the_vote() {
    let program = "1 {p(1..3)}. :~ p(X). [X]";
    let judge = |said: String| judge_with_voters(program, &said, &[&|_, _| reply(&optimum("p(1)", "1"))]);
    assert_eq!(judge(optimum("p(1)", "1")), "Agreed(OthersWord)");
    assert_eq!(judge(optimum("p(2)", "2")), "the vote has another optimum");
    assert_eq!(judge(optimum("p(1)", "0")), "the vote has another optimum");
    assert_eq!(judge_with_voters(program, &optimum("p(2)", "2"), &[]), "Unchecked(NotGrounded)");
}

/// Each cost as its distance from the optimum, which stays the same where a format has no negative weights.
fn distances(program: &Program) -> Vec<Cost> {
    let costs = sorted_costs(program);
    costs.iter().map(|cost| cost.iter().zip(&costs[0]).map(|(own, least)| own - least).collect()).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_format_keeps_the_costs(seed: u64) {
        let family = FamilySpec::parse("optimize:atoms=5", &Asp::default()).unwrap();
        let program = format::read(&family.draw(&mut Random::seed_from_u64(seed), 1.0).unwrap().text).unwrap();
        let through = |format| format::read(&format::draft(&Program { format, ..program.clone() }).text).unwrap();
        for format in [Syntax::Aspif, Syntax::Gringo] {
            prop_assert_eq!(sorted_costs(&through(format)), sorted_costs(&program), "{:?}", format);
        }
        for format in [Syntax::Smodels, Syntax::Lparse] {
            prop_assert_eq!(distances(&through(format)), distances(&program), "{:?}", format);
        }
    }
}
