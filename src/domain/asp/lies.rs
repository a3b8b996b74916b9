//! Tests of the judge against a solver that prints in every form, and that lies in every way.

use proptest::prelude::*;
use serde_json::json;

use super::shown::Shown;
use super::tests::{generated, solve};
use super::{Asp, format};
use crate::domain::Reply;
use crate::domain::mock::Mock;
use crate::model::{Agreement, Evidence, Instance, Reason, Status, Verdict};
use crate::space::arbitrary::seeded;

const STATUS_ALONE: Option<Evidence> = Some(Evidence::Agreed(Agreement::StatusAlone));
const OTHERS_WORD: Option<Evidence> = Some(Evidence::Agreed(Agreement::OthersWord));
const NOT_COVERED: Option<Evidence> = Some(Evidence::Unchecked(Reason::NotCovered));
const VERIFIED: Option<Evidence> = Some(Evidence::Verified);

#[derive(Clone, Copy, Debug)]
enum Form {
    Usual,
    Bare,
    Competition,
    Json,
    Smodels,
}

const FORMS: [Form; 5] = [Form::Usual, Form::Bare, Form::Competition, Form::Json, Form::Smodels];

/// What a solver says after it has searched everything.
#[derive(Clone, Debug)]
struct Claim {
    is_sat: bool,
    sets: Vec<Shown>,
}

impl Claim {
    fn of(sets: Vec<Shown>) -> Claim {
        Claim { is_sat: !sets.is_empty(), sets }
    }

    fn code(&self) -> i32 {
        if self.is_sat { 30 } else { 20 }
    }

    fn print(&self, form: Form) -> String {
        let status = if self.is_sat { "SATISFIABLE" } else { "UNSATISFIABLE" };
        let count = self.sets.len();
        let each = |print: &dyn Fn(usize, Vec<&str>) -> String| -> String {
            self.sets.iter().zip(1..).map(|(set, number)| print(number, set.symbols())).collect()
        };
        match form {
            Form::Usual => {
                let sets = each(&|number, set| format!("Answer: {number}\n{}\n", set.join(" ")));
                format!("solver 1.0\nSolving...\n{sets}{status}\n\nModels : {count}\n")
            }
            Form::Bare => format!("{}{status}\n", each(&|_, set| set.join(" ") + "\n")),
            Form::Competition => {
                let sets =
                    each(&|_, set| format!("ANSWER\n{}\n", set.iter().flat_map(|it| [it, ". "]).collect::<String>()));
                format!("{sets}{}% Models : {count}\n", if self.is_sat { "" } else { "INCONSISTENT\n" })
            }
            Form::Json => {
                let witnesses: Vec<_> = self.sets.iter().map(|set| json!({"Value": set.symbols()})).collect();
                let models = json!({"Number": count, "More": "no"});
                json!({"Call": [{"Witnesses": witnesses}], "Result": status, "Models": models}).to_string()
            }
            Form::Smodels => {
                each(&|number, set| format!("Answer: {number}\nStable Model: {}\n", set.join(" "))) + "False\n"
            }
        }
    }
}

/// With the meaning that the exit code has for the domain.
fn reply(output: &str, code: i32) -> Reply {
    let implied = match code {
        10 | 30 => Some(Status::Sat),
        20 => Some(Status::Unsat),
        11 | 33 => Some(Status::Unknown),
        _ => None,
    };
    Reply { stdout: output.into(), code, implied, ..Reply::default() }
}

fn in_result_file(reply: &Reply) -> Reply {
    Reply { stdout: "see the file\n".into(), result: reply.stdout.clone(), ..reply.clone() }
}

fn judge(program: &str, reply: &Reply) -> Verdict {
    Mock::judge(&Asp::default(), &Instance::drafted("", program.to_owned().into()), &|_, _| reply.clone())
}

fn evidence(verdict: Verdict) -> Option<Evidence> {
    if let Verdict::Passed(evidence) = verdict { Some(evidence) } else { None }
}

fn signature(verdict: Verdict) -> String {
    verdict.failure().unwrap_or_else(|| panic!("{verdict:?}")).signature.text.clone()
}

/// False claims that are close to the true one.
fn lies(truth: &Claim, vocabulary: &[&str], choice: usize) -> Vec<Claim> {
    let with = |set: Shown| Claim::of([&truth.sets[..], &[set]].concat());
    let mut lies = vec![Claim { is_sat: !truth.is_sat, ..truth.clone() }, with(["alien"].into_iter().collect())];
    let Some(chosen) = truth.sets.get(choice % truth.sets.len().max(1)) else {
        lies.push(with(Shown::from_iter([])));
        return lies;
    };
    let others: Vec<Shown> = truth.sets.iter().filter(|set| *set != chosen).cloned().collect();
    lies.extend([Claim::of(Vec::new()), Claim::of(others.clone()), with(chosen.clone())]);
    if let Some(flipped) = vocabulary.get(choice % vocabulary.len().max(1)) {
        let symbols = chosen.symbols();
        let changed = vocabulary.iter().copied().filter(|symbol| symbols.contains(symbol) != (symbol == flipped));
        lies.push(Claim::of([others, vec![changed.collect()]].concat()));
    }
    lies
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn truth_is_verified_and_no_lie_is(seed: u64, choice: usize) {
        let program = generated(seed, 5);
        let text = String::from_utf8(format::draft(&program).text).unwrap();
        let instance = Instance::drafted("", text.clone().into());
        let judge = |reply: &Reply| evidence(Mock::judge(&Asp::default(), &instance, &|_, _| reply.clone()));
        let vocabulary: Vec<&str> = program.shows.iter().map(|show| show.symbol.as_str()).collect();
        let truth = Claim::of(solve(&program));
        for form in FORMS {
            let output = truth.print(form);
            let honest = reply(&output, truth.code());
            prop_assert_eq!([judge(&honest), judge(&in_result_file(&honest))], [VERIFIED; 2], "{}{}", text, output);

            let mut false_replies: Vec<Reply> =
                lies(&truth, &vocabulary, choice).iter().map(|lie| reply(&lie.print(form), lie.code())).collect();
            // Output is damaged before the last answer set, which is then lost unless another shows the same.
            if let [earlier @ .., before_last, last] = &truth.sets[..] && before_last != last && !last.symbols().is_empty() {
                let start = Claim::of([earlier, std::slice::from_ref(before_last)].concat()).print(form);
                let shared = start.bytes().zip(output.bytes()).take_while(|(one, other)| one == other).count();
                let cut = &output[..choice % (shared + 1)];
                false_replies.extend([reply(cut, 30), reply(&format!("{cut}\u{fffd}?\nSATISFIABLE\n"), 30)]);
            }
            for lie in false_replies.iter().filter(|lie| !lie.stdout.is_empty()) {
                let shown = String::from_utf8_lossy(&lie.stdout);
                prop_assert!(judge(lie) != VERIFIED && judge(&in_result_file(lie)) != VERIFIED, "{}{}", text, shown);
            }
        }
    }
}

#[test]
fn answer_sets_that_are_only_counted_are_agreed_at_most() {
    let judge = |output, code| judge("a | b. {c} :- a.", &reply(output, code));
    assert_eq!(evidence(judge("", 30)), STATUS_ALONE);
    assert_eq!(evidence(judge("Solving...\nSATISFIABLE\nModels : 3\n", 30)), STATUS_ALONE);
    assert_eq!(evidence(judge("Answer: 3\nb\nSATISFIABLE\nModels : 3\n", 30)), STATUS_ALONE);
    assert_eq!(evidence(judge("SATISFIABLE\nModels : 2+\n", 10)), STATUS_ALONE);
    for wrong in ["SATISFIABLE\nModels : 2\n", "SATISFIABLE\nModels : 4\n"] {
        assert_eq!(signature(judge(wrong, 30)), "the count of answer sets is wrong");
    }
    // This may be the last of three.
    assert_eq!(evidence(judge("b\nSATISFIABLE\n", 30)), NOT_COVERED);
    assert_eq!(signature(judge("b\na\nSATISFIABLE\n", 30)), "an answer set is missing");
}

#[test]
fn answer_set_that_differs_in_hidden_atoms_may_be_left_out_but_is_then_not_verified() {
    let judge = |output| evidence(judge("a | b. {hidden} :- a. #show a/0. #show b/0.", &reply(output, 30)));
    assert_eq!(judge("a\na\nb\nSATISFIABLE\n"), VERIFIED);
    assert_eq!(judge("a\nb\nSATISFIABLE\n"), STATUS_ALONE);
}

#[test]
fn output_in_an_unknown_form_is_neither_a_pass_nor_a_failure() {
    for output in ["solution: <a>\nSATISFIABLE\n", "{\"Result\": \"SATISF", "we found a\n", "Answer: 1"] {
        assert!(matches!(judge("a | b.", &reply(output, 10)), Verdict::Unknown), "{output}");
    }
}

#[test]
fn atom_that_is_named_like_a_status_is_an_atom() {
    assert_eq!(evidence(judge("unsat | sat.", &reply("sat\nunsat\nSATISFIABLE\n", 30))), VERIFIED);
    assert_eq!(evidence(judge("a. :- a.", &reply("unsat\n", 0))), VERIFIED);
}

#[test]
fn interrupted_run_is_unknown_unless_it_has_printed_a_wrong_set() {
    let judge = |output, code| judge("a. b. {c}.", &reply(output, code));
    assert!(matches!(judge("Answer: 1\na b\nSATISFIABLE\nModels : 1+\n", 11), Verdict::Unknown));
    assert!(matches!(judge("Answer: 1\na b\nAnswer: 2\na", 33), Verdict::Memout));
    assert_eq!(signature(judge("Answer: 1\na\nSATISFIABLE\nModels : 1+\n", 11)), "a printed answer set is none");
}

#[test]
fn consequences_are_unchecked_but_their_status_is_judged() {
    let brave = reply("Answer: 1\na b\nConsequences: [2;2]\nSATISFIABLE\n", 30);
    assert_eq!(evidence(judge("a | b.", &brave)), NOT_COVERED);
    assert_eq!(signature(judge("a. :- a.", &brave)), "SATISFIABLE on a program with no answer set");
}

#[test]
fn word_of_voters_is_agreed_and_covers_only_what_they_were_asked() {
    let judge = |said: &str, voted: &str| {
        let instance = Instance::drafted("", "q(1). {p(X)} :- q(X).".to_owned().into());
        let voter = |_: &[u8], _| reply(voted, 0);
        evidence(Mock::judge_with_voters(&Asp::default(), &instance, &|_, _| reply(said, 0), &[&voter]))
    };
    let all = "Answer: 1\nq(1)\nAnswer: 2\nq(1) p(1)\nSATISFIABLE\nModels : 2\n";
    assert_eq!(judge(all, all), OTHERS_WORD);
    assert_eq!(judge("SATISFIABLE\n", all), STATUS_ALONE);
    assert_eq!(
        judge("Answer: 1\nnonsense\nSATISFIABLE\n", "SATISFIABLE\n"),
        Some(Evidence::Unchecked(Reason::NotGrounded))
    );
}

#[test]
fn large_program_has_its_sets_verified_but_not_that_they_are_all() {
    let program = format!("{{{}}}.", (0..40).map(|at| format!("a{at}")).collect::<Vec<_>>().join("; "));
    let judge = |output, code| judge(&program, &reply(output, code));
    assert_eq!(evidence(judge("Answer: 1\na1\nModels : 1+\n", 10)), VERIFIED);
    assert_eq!(evidence(judge("Answer: 1\na1\nModels : 1\n", 30)), Some(Evidence::Unchecked(Reason::TooHard)));
    assert_eq!(signature(judge("UNSATISFIABLE\n", 20)), "UNSATISFIABLE on a program with an answer set");
}
