//! The judge on each theory, on the constructs around them, and on answers that only others can judge.

use super::tests::{assert_verdicts, name};
use crate::domain::Reply;
use crate::domain::mock::{Mock, Solver};
use crate::domain::smt::Smt;
use crate::model::Instance;

/// Each row has a formula over `x`, the sort of `x`, a value that satisfies it and one that does not.
#[test]
fn false_model_and_false_unsat_are_caught_in_each_theory() {
    for (formula, sort, right, wrong) in [
        ("(= (mod x 3) 1)", "Int", "(- 2)", "(- 1)"),
        ("(= (* x x) 0.25)", "Real", "(/ (- 1) 2)", "0.25"),
        (r#"(= (str.indexof x "b" 0) 1)"#, "String", r#""\u{0}b""#, r#""b""#),
        (r#"(str.in_re x (re.+ (re.range "0" "9")))"#, "String", r#""07""#, r#""""#),
        ("(fp.isSubnormal x)", "Float16", "(fp #b1 #b00000 #b0000000001)", "(_ -zero 5 11)"),
        (
            "(distinct (select x 1) 0)",
            "(Array Int Int)",
            "(lambda ((i Int)) (ite (= 1 i) 5 0))",
            "((as const (Array Int Int)) 0)",
        ),
        ("(forall ((i Int)) (=> (<= 1 i 3) (< i x)))", "Int", "4", "3"),
    ] {
        let model = |value: &str| format!("sat\n((define-fun x () {sort} {value}))");
        let rows = [
            ("(check-sat)", &*model(right), "Verified"),
            ("(check-sat)", &model(wrong), "wrong-model"),
            // The model of the first check is the witness.
            ("(check-sat)(check-sat)", &format!("{}\nunsat", model(right)), "wrong-unsat"),
        ];
        assert_verdicts(&Smt::default(), &format!("(declare-const x {sort})(assert {formula})"), &rows);
    }
}

#[test]
fn no_line_turns_the_checks_off() {
    let good = "sat\n((define-fun x () Int 1))";
    let bad = "sat\n((define-fun x () Int 0))";
    for (before, of_good) in [
        ("(define-sort Map (K) (Array K Int))(declare-const m (Map Bool))", "Verified"),
        ("(assert (! (and true) :named n))(assert n)", "Verified"),
        ("(set-option :global-declarations true)(push 1)(define-const k Int 1)(pop 1)(assert (= k 1))", "Verified"),
        ("(declare-datatype Colour ((red) (green)))(assert ((_ is red) red))", "Verified"),
        ("(declare-const s (Seq Int))(assert (or (= (seq.len s) 1) true))", "Verified"),
        ("(simplify (+ 1 1))(push 1)(block-model :literals)(pop 1)", "Verified"),
        ("(define-fun-rec f ((n Int)) Int (+ 1 (f n)))", "Agreed(OthersWord)"),
        ("(declare-fun g (Int) Int)(declare-fun g (Real) Int)(assert (= (g 1) 2))", "Agreed(OthersWord)"),
        ("(assert (> (sin 1.0) 0.0))", "Agreed(OthersWord)"),
        ("(declare-heap (Int Int))", "Agreed(OthersWord)"),
    ] {
        let rows = [("(check-sat)", good, of_good), ("(check-sat)", bad, "wrong-model")];
        assert_verdicts(&Smt::default(), &format!("{before}(declare-const x Int)(assert (> x 0))"), &rows);
    }
}

#[test]
fn datatypes_recursion_and_declared_sorts_are_evaluated() {
    let lists = "(declare-datatypes ((L 1)) ((par (T) ((nil) (cons (hd T) (tl (L T)))))))(declare-const l (L Int))";
    let length = "(define-fun-rec len ((k (L Int))) Int (match k ((nil 0) ((cons h t) (+ 1 (len t))))))";
    let model = |value: &str| format!("sat\n((define-fun l () (L Int) {value}))");
    let rows = [
        ("(assert (= (hd l) 4))(check-sat)", &*model("((as cons (L Int)) 4 (as nil (L Int)))"), "Verified"),
        ("(assert (= (hd l) 4))(check-sat)", &model("(cons 3 nil)"), "wrong-model"),
        // The head of the empty list is open.
        ("(assert (= (hd l) 4))(check-sat)", &model("nil"), "Agreed(OthersWord)"),
        (&format!("{length}(assert (= (len l) 2))(check-sat)"), &model("(cons 3 nil)"), "wrong-model"),
    ];
    assert_verdicts(&Smt::default(), lists, &rows);

    let elements = "(declare-sort U 0)(declare-const a U)(declare-const b U)(assert (distinct a b))";
    let model =
        |b: &str| format!("sat\n((declare-fun U!val!0 () U) (define-fun a () U U!val!0) (define-fun b () U {b}))");
    let rows = [("(check-sat)", &*model("(as @U_1 U)"), "Verified"), ("(check-sat)", &model("U!val!0"), "wrong-model")];
    assert_verdicts(&Smt::default(), elements, &rows);
}

#[test]
fn open_result_follows_the_model_and_a_rounded_number_refutes_nothing() {
    let model = |rest: &str| format!("sat\n((define-fun x () Int 0) {rest})");
    let quotient = |value: u8| model(&format!("(define-fun div0 ((a Int) (b Int)) Int {value})"));
    let rows = [
        ("(check-sat)", &*quotient(5), "Verified"),
        ("(check-sat)", &quotient(4), "wrong-model"),
        ("(check-sat)", &model(""), "Agreed(OthersWord)"),
        ("(check-sat)", "sat\n((define-fun x () Int (/ 1 2)))", "wrong-model"),
    ];
    assert_verdicts(&Smt::default(), "(declare-const x Int)(assert (= (div 3 x) 5))", &rows);

    let model = |value: &str| format!("sat\n((define-fun x () Real {value}))");
    let rows = [
        ("(check-sat)", &*model("-1.414214"), "Agreed(OthersWord)"),
        ("(check-sat)", &model("(root-obj (+ (^ x 2) (- 2)) 1)"), "Agreed(OthersWord)"),
        ("(check-sat)", &model("1.5"), "wrong-model"),
    ];
    assert_verdicts(&Smt::default(), "(declare-const x Real)(assert (= (* x x) 2.0))", &rows);
}

#[test]
fn status_from_before_the_theory_of_strings_convicts_nobody() {
    let start = r#"(set-info :status sat)(declare-const x String)(assert (= x "\x4a" (str.++ x "J")))"#;
    let rows = [
        ("(check-sat)", "unsat", "wrong-unsat"),
        ("(set-info :smt-lib-version 2.5)(check-sat)", "unsat", "Unchecked(TooHard)"),
    ];
    assert_verdicts(&Smt::default(), start, &rows);
}

#[test]
fn unsat_core_must_have_no_model() {
    let start = "(declare-const p Bool)(assert (! p :named a))(assert (! (not p) :named b))(assert (! true :named c))";
    let core = "(check-sat)(get-unsat-core)";
    let rows = [
        (core, "unsat (error \"\") (a b)", "Verified"),
        (core, "unsat (error \"\") (a c)", "wrong-answer"),
        (core, "unsat (error \"\") (a d)", "Unchecked(QueryUnread)"),
    ];
    assert_verdicts(&Smt::default(), start, &rows);
}

const UNBOUNDED: &str = "(declare-const x Int)(assert (forall ((y Int)) (distinct (* y y) x)))(check-sat)";

fn reply(text: &str) -> Reply {
    Reply { stdout: text.into(), ..Reply::default() }
}

#[test]
fn undecided_model_is_asserted_in_another_run() {
    let judged = |to_asserted_model: &'static str| {
        let solver = move |text: &[u8], _| {
            let has_model = String::from_utf8_lossy(text).contains("(assert (= x 7921))");
            reply(if has_model { to_asserted_model } else { "sat\n((define-fun x () Int 7921))" })
        };
        let instance = Instance::drafted("", format!("(assert (> (sin 1.0) 0.0)){UNBOUNDED}").into());
        Mock::judge(&Smt::default(), &instance, &solver)
    };
    assert_eq!(name(judged("sat")), "Agreed(OthersWord)");
    assert_eq!(name(judged("unknown")), "Unchecked(NotCovered)");
    let refuted = judged("unsat");
    assert!(refuted.failure().is_some_and(|failure| failure.details.witness.is_none()));
    assert_eq!(name(refuted), "wrong-model");
}

#[test]
fn rounded_decimal_is_asserted_as_an_interval_and_an_empty_model_not_at_all() {
    let judged = |model: &'static str| {
        let solver = move |text: &[u8], _| {
            let has_interval = String::from_utf8_lossy(text).contains("(<= (/ 7000001.0 1000000.0) x (/ 7000003.0");
            reply(if has_interval { "unsat" } else { model })
        };
        let instance =
            Instance::drafted("", String::from("(declare-const x Real)(assert (< 6.0 x 6.0))(check-sat)").into());
        name(Mock::judge(&Smt::default(), &instance, &solver))
    };
    assert_eq!(judged("sat\n((define-fun x () Real 7.000002))"), "wrong-model");
    assert_eq!(judged("sat\n()"), "Unchecked(NotCovered)");
}

#[test]
fn configurations_that_contradict_each_other_are_a_report() {
    let sat: Solver = &|_, _| reply("sat");
    let unsat: Solver = &|_, _| reply("unsat");
    let instance = Instance::drafted("", String::from(UNBOUNDED).into());
    let judged =
        |configuration, solver| Mock::judge_configuration(&Smt::default(), &instance, configuration, solver, &[]);
    assert_eq!(name(judged(1, sat)), "Unchecked(NoModel)");
    assert_eq!(name(judged(2, sat)), "Agreed(OthersWord)");
    let verdict = judged(3, unsat);
    let details = &verdict.failure().unwrap().details;
    assert!(details.actual.ends_with("the configuration number=1; neither side has a witness"), "{}", details.actual);
    assert_eq!(details.witness_file(), Some("(other-configuration (\"number\" \"1\"))\n"));
}
