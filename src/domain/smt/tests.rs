use proptest::prelude::*;
use rand::SeedableRng;

use super::Smt;
use super::logic;
use super::script::Script;
use super::sexp::parse;
use crate::Random;
use crate::domain::{Format, Generator};
use crate::space::arbitrary::seeded;

fn script_of(text: &[u8]) -> Script {
    Script::new(parse(std::str::from_utf8(text).unwrap()).unwrap())
}

/// Whether it is well-sorted, and its logic has all that it uses.
fn is_valid(script: &Script) -> bool {
    let logic = script.commands.iter().find(|command| command.head() == "set-logic").unwrap().arguments()[0].word();
    script.is_standard() && script.survey.features.is_subset(&logic::features(logic))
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
        let script = script_of(&text);
        prop_assert!(is_valid(&script) && script.asking_for_models().is_none(), "{}", String::from_utf8_lossy(&text));
        prop_assert_eq!(&script.drafted().text, &text);
        for damaged in crate::text::mutations(&text, seed).iter().take(8) {
            prop_assert!(Smt::default().prepare("f", damaged).err().is_none_or(|error| error.to_string().contains("f:")));
        }
    }

    #[test]
    fn mutants_are_valid_and_say_nothing_of_their_answer(seed: u64) {
        let (smt, rng) = (Smt::default(), &mut Random::seed_from_u64(seed));
        let text = [b"(set-info :status sat)".into(), smt.draft(rng, 0.5).unwrap().1.text].concat();
        let donor = smt.draft(rng, 0.5).unwrap().1.text;
        let mutant = smt.mutant(&text, &donor, rng).unwrap().text;
        let script = script_of(&mutant);
        prop_assert!(is_valid(&script), "{}", String::from_utf8_lossy(&mutant));
        prop_assert!(script.checks.iter().all(|check| check.stated.is_none()));
    }
}
