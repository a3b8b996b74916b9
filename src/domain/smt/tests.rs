use std::io::Write;
use std::process::{Command, Stdio};

use proptest::prelude::*;
use rand::SeedableRng;

use super::Smt;
use super::evaluate::{Evaluator, Symbols};
use super::script::Script;
use super::sexp::parse;
use super::terms::Terms;
use crate::Random;
use crate::domain::{Format, Generator};
use crate::space::arbitrary::seeded;

#[test]
fn evaluator_agrees_with_z3_and_cvc5() {
    let (rng, none) = (&mut Random::seed_from_u64(1), Symbols::new());
    let mut terms: Vec<String> = Vec::new();
    for width in [1, 2, 3, 8, 64, 65] {
        let mut maker = Terms { scope: Vec::new(), widths: vec![width, 4], rng };
        let sort = super::value::Sort::Bits(width);
        terms.extend(
            (0..150).map(|at| maker.term(if at % 3 == 0 { &super::value::Sort::Bool } else { &sort }, 3).to_string()),
        );
        // Edge constants make divisors zero and shifts too wide.
        for operator in ["bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod", "bvshl", "bvlshr", "bvashr", "bvmul"] {
            terms.extend(
                (0..25).map(|_| format!("({operator} {} {})", sort.draw(rng).written(), sort.draw(rng).written())),
            );
        }
    }
    let array =
        |last: &str| format!("(store (store ((as const (Array (_ BitVec 1) (_ BitVec 2))) {last}) #b0 #b01) #b1 #b10)");
    terms.push(format!("(select {} #b1)", array("#b00")));
    // Every index is overwritten, so these are equal. Z3 4.8.12 evaluates that to false, and is not asked.
    let equal = parse(&format!("(= {} {})", array("#b00"), array("#b11"))).unwrap();
    assert_eq!(Evaluator::new(&none, &none).value(&equal[0]).unwrap(), super::value::Value::Bool(true));
    let script =
        format!("(set-option :produce-models true)(set-logic ALL)(check-sat)(get-value ({}))", terms.join("\n"));
    for solver in [["z3", "-in"], ["cvc5", "--lang=smt2"]] {
        let mut child = Command::new("timeout")
            .arg("60")
            .args(solver)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
        let output = parse(&String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()).unwrap();
        assert_eq!(output[1].items().len(), terms.len(), "{}", output[1]);
        for (term, pair) in terms.iter().zip(output[1].items()) {
            let value = |term| Evaluator::new(&none, &none).value(term).unwrap();
            assert_eq!(value(&parse(term).unwrap()[0]), value(&pair.items()[1]), "{}: {term}", solver[0]);
        }
    }
}

#[test]
fn bars_are_dropped_only_where_they_change_nothing() {
    let words = parse("|x| |#x0| |a b| |let| |12| ||").unwrap();
    let words: Vec<&str> = words.iter().map(|word| word.word()).collect();
    assert_eq!(words, ["x", "|#x0|", "|a b|", "|let|", "|12|", "||"]);
}

#[test]
fn nesting_up_to_the_limit_is_evaluated_and_past_it_refused() {
    let nested = |depth: usize| format!("(assert {}true{})(check-sat)", "(not ".repeat(depth), ")".repeat(depth));
    let on_a_main_thread = std::thread::Builder::new().stack_size(8 << 20).spawn(move || {
        [999, 100_000].map(|depth| {
            Smt::default().prepare("", nested(depth).as_bytes()).map(|prepared| prepared.rewritten.is_some()).ok()
        })
    });
    assert_eq!(on_a_main_thread.unwrap().join().unwrap(), [Some(true), None]);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn generated_scripts_are_well_sorted_and_damaged_ones_never_panic(seed: u64) {
        let text = Smt::default().draft(&mut Random::seed_from_u64(seed), 1.0).unwrap().1.text;
        let script = Script::new(parse(std::str::from_utf8(&text).unwrap()).unwrap());
        prop_assert!(script.is_covered && script.asking_for_models().is_none());
        prop_assert_eq!(&script.drafted().text, &text);
        for damaged in crate::text::mutations(&text, seed).iter().take(8) {
            prop_assert!(Smt::default().prepare("f", damaged).err().is_none_or(|error| error.to_string().contains("f:")));
        }
    }
}
