use std::collections::BTreeSet;
use std::io::Write;
use std::process::Command;

use rand::SeedableRng;

use super::{Palette, operators};
use crate::Random;
use crate::domain::smt::evaluate::constant;
use crate::domain::smt::generate::Terms;
use crate::domain::smt::logic::{self, Feature};
use crate::domain::smt::scope::Scope;
use crate::domain::smt::sexp::{Sexp, parse};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::sorting::sort_of;

/// A longer run sets `KNOBHUNT_SMT_TERMS`, and may name other builds in `KNOBHUNT_SMT_SOLVERS`, separated by commas.
const USUAL_TERMS: usize = 250;
const USUAL_SOLVERS: &str = "z3,cvc5 --fp-exp --strings-exp";

fn term(text: &str) -> Sexp {
    parse(text).unwrap().remove(0)
}

/// Terms without symbols over these sorts, most of them one operator on literals.
fn drawn_terms(sorts: &[Sort], count: usize, rng: &mut Random) -> Vec<Sexp> {
    let mut features = logic::features("QF_NIRA");
    features.retain(|feature| !matches!(feature, Feature::Ints | Feature::Reals));
    features.extend(sorts.iter().map(Sort::feature));
    let mut terms = Terms::new(Palette { sorts: sorts.into(), features }, rng);
    terms.takes_every_operator = true;
    let mut drawn = Vec::new();
    for at in 0..count {
        let sort = if at % 3 == 0 { &Sort::Bool } else { &sorts[at / 3 % sorts.len()] };
        drawn.extend(terms.operation(sort, [0, 0, 1, 2][at % 4]));
    }
    drawn
}

/// The solver's value of each term.
fn values_by(solver: &str, terms: &[Sexp]) -> Vec<Sexp> {
    let mut file = tempfile::Builder::new().suffix(".smt2").tempfile().unwrap();
    writeln!(file, "(set-option :produce-models true)(set-logic ALL)(check-sat)").unwrap();
    for term in terms {
        writeln!(file, "(get-value ({term}))").unwrap();
    }
    let output = Command::new("timeout").arg("300").args(solver.split(' ')).arg(file.path()).output().unwrap();
    let responses = parse(&String::from_utf8_lossy(&output.stdout)).unwrap();
    assert_eq!(responses.len(), 1 + terms.len(), "{solver}: {}", responses.last().unwrap());
    responses[1..].iter().map(|response| response.items()[0].items().last().unwrap_or(response).clone()).collect()
}

/// A solver may give back a term that it has not evaluated.
fn is_value(term: &Sexp) -> bool {
    term.items().is_empty()
        || term.head() == "_"
        || ["-", "/", "fp"].contains(&term.head()) && term.arguments().iter().all(is_value)
}

#[test]
fn evaluator_agrees_with_z3_and_cvc5() {
    let count = std::env::var("KNOBHUNT_SMT_TERMS").map_or(USUAL_TERMS, |count| count.parse().unwrap());
    let solvers = std::env::var("KNOBHUNT_SMT_SOLVERS").unwrap_or(USUAL_SOLVERS.into());
    let rng = &mut Random::seed_from_u64(1);
    let mut terms = Vec::new();
    for sorts in [
        &[Sort::Bits(1), Sort::Bits(3)][..],
        &[Sort::Bits(8), Sort::Bits(4), Sort::Bits(65)],
        &[Sort::Int, Sort::Real],
        &[Sort::Text, Sort::Int],
        &[Sort::Text],
        &[Sort::Float(8, 24), Sort::Float(11, 53), Sort::Real, Sort::Bits(32)],
        &[Sort::Float(3, 5), Sort::Float(5, 11), Sort::Real, Sort::Bits(4)],
        &[Sort::Float(4, 4)],
    ] {
        terms.extend(drawn_terms(sorts, count, rng));
    }
    terms.retain(|term| constant(term).is_some());
    let answers: Vec<Vec<Sexp>> = solvers.split(',').map(|solver| values_by(solver, &terms)).collect();

    let mut confirmed = BTreeSet::new();
    let mut disputes = Vec::new();
    for (at, term) in terms.iter().enumerate() {
        let ours = constant(term).unwrap();
        assert!(sort_of(term, &Scope::default()).unwrap().admits(&ours), "{term}");
        let theirs: Vec<&Sexp> = answers.iter().map(|values| &values[at]).filter(|value| is_value(value)).collect();
        // Each solver has faults of its own, so a term is only held against us if neither is on our side.
        if theirs.iter().any(|value| constant(value).and_then(|value| value.equals(&ours)) == Some(true)) {
            confirmed.extend(term.words());
        } else if let Some(value) = theirs.first() {
            disputes.push(format!("{term} is {value}, not {ours:?}"));
        }
    }
    assert!(disputes.is_empty(), "{}", disputes.join("\n"));
    let is_drawn = |name: &&str| !["select", "store"].contains(name);
    let names = operators().filter(|row| row.needs != Feature::Extension).map(|row| row.name).filter(is_drawn);
    assert_eq!(names.filter(|name| !confirmed.contains(name)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn corners_of_the_standard_have_their_value() {
    let two_stores = |usual: &str| format!("(store (store ((as const (Array Bool Int)) {usual}) true 1) false 2)");
    for formula in [
        "(and (= (div (- 7) 2) (- 4)) (= (mod (- 7) 2) 1) (= (div 7 (- 2)) (- 3)) (= (mod (- 7) (- 2)) 1))",
        "(and (= (to_int (- 1.5)) (- 2)) (is_int 2.0) ((_ divisible 3) (- 6)) (= (- 5 1 1) 3) (< 1 2 3))",
        "(and (=> false true false) (not (=> true true false)) (and true) (distinct 1 2 3) (not (distinct 1 2 1)))",
        r#"(and (= (str.len "\u{41}\u0041""") 3) (= (str.len "\u{30000}") 9) (= (str.len "\x41") 4))"#,
        r#"(and (= (str.indexof "ab" "" 2) 2) (= (str.indexof "ab" "" 3) (- 1)) (= (str.substr "ab" (- 1) 2) ""))"#,
        r#"(and (= (str.replace "ab" "" "c") "cab") (= (str.replace_all "aaa" "aa" "b") "ba") (= (str.replace_all "a" "" "c") "a"))"#,
        r#"(and (= (str.to_int "007") 7) (= (str.to_int "") (- 1)) (= (str.to_int "-1") (- 1)) (= (_ char #x41) (seq.unit (_ Char 65)) "A"))"#,
        r#"(= (str.replace_re "baa" (re.* (str.to_re "a")) "c") "cbaa")"#,
        r#"(= (str.replace_re_all "baa" (re.* (str.to_re "a")) "c") "bcc")"#,
        r#"(not (or (str.in_re "" ((_ re.loop 1 0) re.all)) (str.in_re "a" (re.range "a" "ab"))))"#,
        r#"(str.in_re "aa" ((_ re.loop 4000000000 4000000001) (re.opt re.allchar)))"#,
        "(and (= (_ NaN 3 5) (fp #b1 #b111 #b0001)) (not (fp.eq (_ NaN 3 5) (_ NaN 3 5))))",
        "(and (distinct (_ +zero 3 5) (_ -zero 3 5)) (fp.eq (_ +zero 3 5) (_ -zero 3 5)))",
        "(= (fp.sub RTN ((_ to_fp 3 5) RNE 1.0) ((_ to_fp 3 5) RNE 1.0)) (_ -zero 3 5))",
        "(and (= ((_ to_fp 3 5) RTZ 99.0) (fp #b0 #b110 #b1111)) (= ((_ to_fp 3 5) RNE 15.75) (_ +oo 3 5)))",
        // Just above a tie, which rounding twice would get wrong.
        "(and (= ((_ to_fp 3 5) RNE 1.031251) (fp #b0 #b011 #b0001)) (= ((_ to_fp 3 5) RNE 1.03125) (fp #b0 #b011 #b0000)))",
        "(and (= (bv2nat #xff) 255) (= ((_ int2bv 4) (- 1)) #xf))",
        &format!("(= {} {})", two_stores("5"), two_stores("6")),
        "(distinct (store ((as const (Array Int Int)) 0) 1 1) (store ((as const (Array Int Int)) 1) 0 0))",
    ] {
        assert_eq!(constant(&term(formula)), Some(true.into()), "{formula}");
    }
}

#[test]
fn open_results_are_undecided_and_spoil_only_what_depends_on_them() {
    for open in [
        "(= (div 1 0) 0)",
        "(= (mod 1 0) 1)",
        "(= (/ 0.0 0.0) 0.0)",
        "(fp.isNegative (fp.min (_ +zero 3 5) (_ -zero 3 5)))",
        "(= (fp.to_real (_ +oo 3 5)) 0.0)",
        "(= ((_ fp.to_ubv 2) RNE ((_ to_fp 3 5) RNE 4.0)) #b00)",
        "(= (re.* re.allchar) re.all)",
        "(forall ((x Int)) (>= (* x x) 0))",
        "(> (sin 1.0) 0.0)",
        "(= (str.len \"é\") 1)",
    ] {
        let truth = |formula: String| constant(&term(&formula)).and_then(|value| value.truth());
        assert_eq!(truth(open.into()), None, "{open}");
        assert_eq!(truth(format!("(or {open} true)")), Some(true));
        assert_eq!(truth(format!("(and {open} false)")), Some(false));
        assert_eq!(truth(format!("(=> {open} false)")), None);
    }
}

#[test]
fn quantifier_is_decided_over_few_values_or_by_a_counterexample() {
    for (formula, expected) in [
        ("(forall ((x (_ BitVec 4))) (exists ((y (_ BitVec 4))) (= (bvadd x y) #x0)))", Some(true)),
        ("(forall ((i Int) (j Int)) (=> (and (<= 0 i 9) (< 0 j) (>= i j)) (< (* i j) 82)))", Some(true)),
        ("(exists ((i Int)) (and (< 0 i 9) (= (* i i) 81)))", Some(false)),
        ("(exists ((i Int)) (or (< 0 i 9) (= (* i i) 7921)))", Some(true)),
        ("(forall ((i Int)) (=> (<= 0 i (+ i 1)) (< i 99999999999999999999999)))", None),
        ("(forall ((x Real)) (> (* x x) 0.0))", Some(false)),
        ("(exists ((x Real)) (and (< 0.0 x 1.0) (= (* x x) 0.5)))", None),
    ] {
        assert_eq!(constant(&term(formula)).and_then(|value| value.truth()), expected, "{formula}");
    }
}

#[test]
fn every_value_is_written_as_a_term_that_has_it() {
    let rng = &mut Random::seed_from_u64(1);
    let array = Sort::array(Sort::Text, Sort::Real);
    for sort in [
        Sort::Int,
        Sort::Real,
        Sort::Text,
        Sort::Regex,
        Sort::Rounding,
        Sort::Bits(33),
        Sort::Float(2, 3),
        Sort::Float(11, 53),
        array,
    ] {
        for value in (0..200).filter_map(|_| sort.draw(rng)).chain(sort.all().unwrap_or_default()) {
            let written = term(&sort.write(&value).unwrap().to_string());
            assert_eq!(sort_of(&written, &Scope::default()).as_ref(), Some(&sort), "{written}");
            assert_eq!(constant(&written), Some(value), "{written}");
        }
        assert!(sort.all().is_none_or(|all| all.len() as u64 == sort.least_size()));
    }
}
