use std::sync::Arc;

use proptest::prelude::*;
use rand::SeedableRng;

use super::{DEFAULT_CONFLICTS, solve};
use crate::Random;
use crate::domain::smt::check::Check;
use crate::domain::smt::evaluate::constant;
use crate::domain::smt::generate::Terms;
use crate::domain::smt::logic;
use crate::domain::smt::scope::Scope;
use crate::domain::smt::script::Script;
use crate::domain::smt::search::Search;
use crate::domain::smt::sexp::{Sexp, apply, parse};
use crate::domain::smt::sort::Sort;
use crate::domain::smt::sorting::sort_of;
use crate::domain::smt::theory::Palette;
use crate::space::arbitrary::seeded;

fn solved(script: &str) -> &'static str {
    let script = Script::new(parse(&format!("{script}(check-sat)")).unwrap());
    assert!(script.is_standard());
    match solve(&script.checks[0], DEFAULT_CONFLICTS) {
        Search::Model(_) => "sat",
        Search::Refuted => "unsat",
        Search::Impossible | Search::Nothing => "unknown",
    }
}

fn value_of(term: &Sexp) -> Sexp {
    sort_of(term, &Scope::default()).unwrap().write(&constant(term).unwrap()).unwrap()
}

#[test]
fn every_operator_agrees_with_the_evaluator_on_all_operands_of_three_bits() {
    let operators = "bvand bvor bvxor bvnand bvnor bvxnor bvadd bvsub bvmul bvudiv bvurem bvsdiv bvsrem bvsmod bvshl \
        bvlshr bvashr bvcomp concat bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge";
    for operator in operators.split_whitespace() {
        // Over unknowns, so that no gate is folded away.
        let mut wrong_rows = String::new();
        for row in 0..64 {
            let [x, y] = [row / 8, row % 8].map(|number| format!("(_ bv{number} 3)"));
            let value = value_of(&parse(&format!("({operator} {x} {y})")).unwrap()[0]);
            wrong_rows += &format!("(and (= x {x}) (= y {y}) (distinct z {value}))");
        }
        let unknowns = "(declare-const x (_ BitVec 3))(declare-const y (_ BitVec 3))";
        let script = format!("{unknowns}(assert (let ((z ({operator} x y))) (or {wrong_rows})))");
        assert_eq!(solved(&script), "unsat", "{operator}");
        assert_eq!(solved(&script.replace("distinct", "=")), "sat", "{operator}");
    }
}

#[test]
fn arrays_and_functions_give_equal_results_for_equal_arguments() {
    let symbols = "(declare-const i (_ BitVec 32))(declare-const j (_ BitVec 32))
        (declare-fun f ((_ BitVec 32) Bool) (_ BitVec 8))
        (declare-const a (Array (_ BitVec 32) (_ BitVec 8)))(declare-const b (Array (_ BitVec 32) (_ BitVec 8)))";
    for (formula, expected) in [
        ("(distinct (f i true) (f j true))", "sat"),
        ("(and (= i j) (distinct (f i true) (f j true)))", "unsat"),
        ("(and (= a b) (= i j) (distinct (select a i) (select b j)))", "unsat"),
        ("(and (distinct a b) (= (select a i) (select b i)))", "sat"),
        ("(distinct a (store a i (select a i)))", "unsat"),
        ("(and (= (store a i #x01) (store b j #x02)) (distinct i j))", "sat"),
        ("(= (store a i #x01) (store b i #x02))", "unsat"),
        ("(distinct (select (ite (= i j) (store a i #x01) (store b j #x01)) j) #x01)", "unsat"),
    ] {
        assert_eq!(solved(&format!("{symbols}(assert {formula})")), expected, "{formula}");
    }
}

#[test]
fn term_that_is_too_large_is_left_out_and_never_makes_a_model() {
    let large = "(declare-const x (_ BitVec 4096))(assert (= (bvmul x x) (_ bv9 4096)))";
    assert_eq!(solved(large), "unknown");
    assert_eq!(solved(&format!("{large}(assert (distinct x x))")), "unsat");
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn drawn_term_has_the_value_that_the_evaluator_gives_it(seed: u64, width in 1..=17u32) {
        let palette = Palette { sorts: vec![Sort::Bits(width), Sort::Bits(4), Sort::Bool], features: logic::features("QF_BV") };
        let rng = &mut Random::seed_from_u64(seed);
        let mut terms = Terms::new(palette, rng);
        let sort = if width % 3 == 0 { Sort::Bool } else { Sort::Bits(width) };
        let term = terms.term(&sort, 3);
        let value = value_of(&term);
        let check = Check { assertions: vec![Arc::new(apply("distinct", [term, value]))], ..Check::default() };
        prop_assert!(matches!(solve(&check, DEFAULT_CONFLICTS), Search::Refuted), "{}", check.assertions[0]);
    }
}
