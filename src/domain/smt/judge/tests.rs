use proptest::prelude::*;
use rand::SeedableRng;

use crate::Random;
use crate::domain::mock::Mock;
use crate::domain::smt::check::Check;
use crate::domain::smt::evaluate::{Evaluator, Gaps};
use crate::domain::smt::function::Symbols;
use crate::domain::smt::model::spelt;
use crate::domain::smt::script::{Script, is_check, is_query};
use crate::domain::smt::search::{self, Search};
use crate::domain::smt::sexp::{Sexp, parse};
use crate::domain::smt::sorting::sort_of;
use crate::domain::smt::value::Value;
use crate::domain::smt::{Smt, blast};
use crate::domain::{Format, Generator, Input, Judge, Reply};
use crate::model::{Instance, Status, Verdict};
use crate::space::arbitrary::seeded;

/// Small enough to enumerate. `x` is 2 or 3.
const TINY: &str = "(declare-const x (_ BitVec 2))(declare-const b Bool)(assert (bvugt x #b01))";
/// Too large to enumerate or to guess. `w` is `#x12345671`.
const WIDE: &str = "(declare-const w (_ BitVec 32))(assert (= (bvadd w #x00000007) #x12345678))";
/// It has no model, which neither our evaluator nor our search can tell.
const FOREIGN: &str = "(declare-const r Real)(assert (> (sin r) 1.0))";

const GOOD: &str = "sat\n((define-fun x () (_ BitVec 2) #b10) (define-fun b () Bool true))\n";
const BAD: &str = "sat\n((define-fun x () (_ BitVec 2) #b01) (define-fun b () Bool true))\n";

/// The kind of the failure, the evidence of the pass, or else the verdict.
pub(super) fn name(verdict: Verdict) -> String {
    match verdict {
        Verdict::Failed(failure) => failure.signature.kind.to_string(),
        Verdict::Passed(evidence) => format!("{evidence:?}"),
        other => format!("{other:?}"),
    }
}

/// Each row has the commands after `start`, the output, and the verdict.
pub(super) fn assert_verdicts(domain: &Smt, start: &str, rows: &[(&str, &str, &str)]) {
    for (commands, output, expected) in rows {
        let instance = Instance::drafted("", format!("{start}{commands}").into());
        let output = output.replace("GOOD", GOOD).replace("BAD", BAD);
        let verdict =
            Mock::judge(domain, &instance, &|_, _| Reply { stdout: output.clone().into(), ..Reply::default() });
        assert_eq!(name(verdict), *expected, "{commands}\n{output}");
    }
}

#[test]
fn status_and_model_get_their_verdict() {
    let twice = "(push 1)(assert false)(check-sat)(pop 1)(check-sat)";
    let redefined = BAD.replace("true))", "true) (define-fun bvugt ((p (_ BitVec 2)) (q (_ BitVec 2))) Bool true))");
    let rows = [
        ("(check-sat)", "GOOD", "Verified"),
        ("(check-sat)", "BAD", "wrong-model"),
        ("(check-sat)", &redefined, "wrong-model"),
        ("(check-sat)", "unsat\n(error \"no model\")", "wrong-unsat"),
        ("(check-sat)", "sat", "Agreed(StatusAlone)"),
        ("(check-sat)", "sat\n((define-fun x () (_ BitVec 2) #b10) (define-fun b () Int 1))", "Agreed(StatusAlone)"),
        ("(check-sat)", "sat\n((define-fun x () (_ BitVec 2) #b10)", "Unknown"),
        ("(check-sat)", "GOOD unsat", "Unknown"),
        ("(check-sat)", "unknown", "Unknown"),
        ("(check-sat)", "", "no-answer"),
        ("", "", "Unchecked(NotCovered)"),
        (twice, "unsat\n(error \"\")\nGOOD", "Verified"),
        (twice, "unknown\n(error \"\")\nGOOD", "Unknown"),
        (twice, "sat\n(error \"\")\nGOOD", "wrong-model"),
    ];
    assert_verdicts(&Smt::default(), TINY, &rows);
}

#[test]
fn array_that_is_given_as_a_function_is_checked() {
    let start =
        "(declare-const a (Array (_ BitVec 32) Bool))(assert (and (select a #x00000007) (not (select a #x00000008))))";
    let model = |body: &str| format!("sat\n(model (define-fun a ((i (_ BitVec 32))) Bool {body}))");
    let rows = [
        ("(check-sat)", &*model("(ite (= i #x00000007) true (ite (= i #x00000007) false false))"), "Verified"),
        ("(check-sat)", &model("(ite (= i #x00000009) false true)"), "wrong-model"),
        ("(check-sat)", &model("(bvult i #x00000008)"), "Agreed(OthersWord)"),
    ];
    assert_verdicts(&Smt::default(), start, &rows);
}

#[test]
fn function_that_is_only_given_at_some_points_is_checked_there() {
    let start = "(declare-fun f ((_ BitVec 32)) Bool)(assert (f #x00000007))";
    let model = |body: &str| format!("sat\n((define-fun f ((i (_ BitVec 32))) Bool {body}))");
    let rows = [
        ("(check-sat)", &*model("(ite (= i #x00000001) false (ite (= i #x00000007) true #unspecified))"), "Verified"),
        ("(check-sat)", &model("(ite (= i #x00000007) false #unspecified)"), "wrong-model"),
        ("(check-sat)", &model("(ite (= i #x00000008) true #unspecified)"), "Agreed(StatusAlone)"),
    ];
    assert_verdicts(&Smt::default(), start, &rows);

    let script = Script::new(parse(&format!("{start}(check-sat)")).unwrap());
    let printed = parse(&model("(ite (= i #x00000007) true #unspecified)")).unwrap();
    let witness = spelt(&script.checks[0].scope, &script.checks[0].verified_model(&printed[1]).unwrap());
    assert!(witness.ends_with("(ite (= i #x00000007) true false))"), "{witness}");
}

#[test]
fn garbage_among_the_unsat_assumptions_is_a_wrong_answer_and_never_a_missing_one() {
    let core = "(check-sat-assuming (b (not b)))(get-unsat-assumptions)";
    let then_another = format!("{core}(check-sat)");
    let rows = [
        (core, "unsat\n(error \"\")\n(b |\u{1}x|)", "wrong-answer"),
        (&then_another, "unsat\n(error \"\")\n(b |x||)\nGOOD", "Unknown"),
    ];
    assert_verdicts(&Smt::default(), TINY, &rows);
}

#[test]
fn large_check_is_left_to_the_reference_solver() {
    let refuted = "(assert (bvult w #x00000100))(check-sat)";
    let rows = [
        ("(check-sat)", "unsat", "wrong-unsat"),
        ("(check-sat)", "sat", "Agreed(StatusAlone)"),
        (refuted, "unsat", "Agreed(OthersWord)"),
        (refuted, "sat", "wrong-model"),
    ];
    assert_verdicts(&Smt::default(), WIDE, &rows);
    let rows = [("(check-sat)", "unsat", "Unchecked(TooHard)"), (refuted, "sat", "Unchecked(NoModel)")];
    assert_verdicts(&Smt { reference_conflicts: Some(0), ..Smt::default() }, WIDE, &rows);
}

#[test]
fn what_we_cannot_evaluate_is_never_verified() {
    let rows = [
        ("(check-sat)", "sat", "Unchecked(NoModel)"),
        ("(set-info :status sat)(check-sat)", "sat", "Agreed(OthersWord)"),
        ("(set-info :status sat)(check-sat)", "unsat", "wrong-unsat"),
        ("(check-sat)", "sat\n(error \"line 1 column 9: an invalid model was generated\")", "wrong-model"),
    ];
    assert_verdicts(&Smt::default(), FOREIGN, &rows);
}

#[test]
fn every_value_and_core_is_checked() {
    let values = "(check-sat)(get-value (x))(get-value (b (bvnot x)))";
    let core = "(check-sat-assuming (b (not b)))(get-unsat-assumptions)";
    let rows = [
        (values, "GOOD((x #b10))((b true) ((bvnot x) #b01))", "Verified"),
        (values, "GOOD((x #b11))((b true) ((bvnot x) #b01))", "wrong-answer"),
        (values, "GOOD((x #b10))((b true) ((bvnot x) #b00))", "wrong-answer"),
        (values, "GOOD(error \"no\")((b true) ((bvnot x) #b00))", "wrong-answer"),
        (values, "GOOD((x #b10))((b true))", "Unchecked(QueryUnread)"),
        (values, "GOOD((b true) ((bvnot x) #b01))", "Unchecked(QueryUnread)"),
        (values, "GOOD((x ???))((b true) ((bvnot x) #b01))", "Unchecked(QueryUnread)"),
        (values, "GOOD((x #b10))", "Agreed(StatusAlone)"),
        (core, "unsat (error \"\") (|b| (not b))", "Verified"),
        (core, "unsat (error \"\") (b)", "wrong-answer"),
        (core, "unsat (error \"\") (false)", "Unchecked(QueryUnread)"),
        ("(assert false)(check-sat)(get-proof)", "unsat (error \"\") (proof)", "Unchecked(QueryUnread)"),
    ];
    assert_verdicts(&Smt::default(), TINY, &rows);
}

#[test]
fn echoes_and_remarks_are_no_responses() {
    let rows = [
        ("(echo \"unsat\")(check-sat)", "unsat\nGOOD", "Verified"),
        ("(echo \"unsat\")(check-sat)", "success\n\"unsat\"\nGOOD", "Verified"),
        ("(echo \"sat\")(check-sat)", "sat\nunsat", "wrong-unsat"),
        ("(echo \"a \"\"(\nunsat\")(check-sat)", "a \"(\nunsat\nGOOD", "Verified"),
        (
            "(check-sat)(echo \"(x)\")(get-info :name)(get-value (x))",
            "GOOD(x)\n(:name \"a\")\n((x #b11))",
            "wrong-answer",
        ),
        ("(check-sat)", "warning: this is not unsat (yet\nunsat cores: off\nGOOD", "Verified"),
    ];
    assert_verdicts(&Smt::default(), TINY, &rows);
}

#[test]
fn complaint_is_a_refusal_a_crash_or_no_pass() {
    let with_option = "(set-option :fast true)(check-sat)";
    let rows = [
        (with_option, "unsupported\nGOOD", "rejected"),
        (with_option, "(error \"no such thing\")\nGOOD", "rejected"),
        ("(check-sat)", "unsupported\nGOOD", "rejected"),
        ("(check-sat)", "(error \"unknown parameter 'a'\nLegal are:\n b (bool)\")\nGOOD", "rejected"),
        // It may only be unable to produce models.
        ("(check-sat)", "unsupported\nsat\nunsupported", "Agreed(StatusAlone)"),
        ("(check-sat)", "unsupported", "Unknown"),
        ("(check-sat)", "(error \"unsupported term\")\nunsat", "Unknown"),
        (with_option, "(error \"max. memory exceeded\")", "Unknown"),
        (with_option, "(error \"FP term x with size 4/4 is not supported\")", "Unknown"),
        (with_option, "(error \"internal error: invalid option\")", "crash"),
        ("(check-sat)", "sat\n(error \"assertion failed: n > 0\")", "crash"),
    ];
    assert_verdicts(&Smt::default(), TINY, &rows);
}

#[test]
fn status_for_a_wrapper_is_known_where_all_checks_share_it() {
    for (script, expected) in [
        (format!("{WIDE}(check-sat)"), Some(Status::Sat)),
        (format!("{TINY}(assert (= x #b00))(check-sat)"), Some(Status::Unsat)),
        (format!("{TINY}(check-sat)(assert false)(check-sat)"), None),
        (format!("{FOREIGN}(check-sat)"), None),
    ] {
        let input = Input { prepared: Smt::default().prepare("f", script.as_bytes()).unwrap(), ..Input::default() };
        let known = Smt::default().known_status(&Instance::default(), &input);
        assert_eq!(known.map(|known| known.status), expected, "{script}");
    }
}

/// One response of an honest solver, and the false or broken ones that may stand in its place.
struct Said {
    truth: String,
    lies: Vec<String>,
}

/// The responses to a generated script. None if our own search cannot decide a check.
fn responses(script: &Script) -> Option<Vec<Said>> {
    let mut responses = Vec::new();
    let mut checks = script.checks.iter();
    let mut last = None;
    for command in &script.commands {
        if is_check(command) {
            let check = checks.next()?;
            let model = match search::decide(check, blast::DEFAULT_CONFLICTS) {
                Search::Model(model) => Some(model),
                Search::Impossible | Search::Refuted => None,
                Search::Nothing => return None,
            };
            let (truth, flipped) = if model.is_some() { ("sat", "unsat") } else { ("unsat", "sat") };
            let lies = vec![flipped.into(), format!("{truth}\n{flipped}"), format!("{truth}?"), "unknown".into()];
            responses.push(Said { truth: truth.into(), lies });
            last = Some((check, model));
        } else if is_query(command) {
            let (check, model) = last.as_ref()?;
            responses.push(match (command.head(), model) {
                ("get-model", Some(model)) => said_of_model(check, model),
                ("get-value", Some(model)) => said_of_values(check, model, command.arguments()[0].items())?,
                ("get-unsat-assumptions", None) => {
                    Said { truth: Sexp::List(check.assumptions.clone()).to_string(), lies: vec!["(nobody)".into()] }
                }
                _ => Said { truth: "(error \"it does not apply\")".into(), lies: Vec::new() },
            });
        }
    }
    Some(responses)
}

fn said_of_model(check: &Check, model: &Symbols) -> Said {
    let truth = format!("({}\n)", spelt(&check.scope, model));
    let mut lies = vec![String::new(), "()".into(), truth[..truth.len() - 1].into(), truth.replace("-fun", "-fum")];
    if !check.holds_in(&Symbols::new()) {
        lies.push(format!("({}\n)", spelt(&check.scope, &Symbols::new())));
    }
    Said { truth, lies }
}

/// None if one of the values is open.
fn said_of_values(check: &Check, model: &Symbols, terms: &[Sexp]) -> Option<Said> {
    let value = |term: &Sexp| Evaluator::new(&check.scope, model, Gaps::Guessed).value(term);
    let pair =
        |term: &Sexp, value: &Value| format!("({term} {})", sort_of(term, &check.scope).unwrap().write(value).unwrap());
    let (last, earlier) = terms.split_last().unwrap();
    let earlier: String = earlier.iter().map(|term| Some(pair(term, &value(term)?))).collect::<Option<_>>()?;
    let ending_in = |value: &Value| format!("({earlier}{})", pair(last, value));
    let right = value(last)?;
    let wrong = sort_of(last, &check.scope).unwrap().simplest().into_iter().find(|other| *other != right).unwrap();
    let lies = vec![ending_in(&wrong), format!("({earlier})"), format!("({earlier}({last} ?))")];
    Some(Said { truth: ending_in(&right), lies })
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn no_lie_is_verified_and_the_truth_never_fails(seed: u64, by_file: bool) {
        let domain = Smt::default();
        let draft = domain.draft(&mut Random::seed_from_u64(seed), 0.3).unwrap().1;
        let script = Script::new(parse(std::str::from_utf8(&draft.text).unwrap()).unwrap());
        let Some(responses) = responses(&script) else { return Ok(()) };
        let instance = Instance::drafted("", draft);
        let judged = |lines: &[&str]| {
            let mut reply = Reply::default();
            let stream = if by_file { &mut reply.result } else { &mut reply.stdout };
            *stream = lines.join("\n").into();
            Mock::judge(&domain, &instance, &|_, _| reply.clone())
        };
        let truths: Vec<&str> = responses.iter().map(|said| said.truth.as_str()).collect();
        let honest = judged(&truths);
        prop_assert!(honest.is_pass() && !honest.is_unchecked(), "{honest:?}");
        for (at, said) in responses.iter().enumerate().filter(|(_, said)| !said.lies.is_empty()) {
            prop_assert_ne!(name(judged(&truths[..at])), "Verified", "cut before {}", said.truth);
            for lie in &said.lies {
                let mut lines = truths.clone();
                lines[at] = lie;
                prop_assert_ne!(name(judged(&lines)), "Verified", "{} for {}", lie, said.truth);
            }
        }
    }
}
