use proptest::prelude::*;
use rand::SeedableRng;

use super::{Ipasir, Trace};
use crate::Random;
use crate::domain::{Format, Generator, Reducer};
use crate::space::arbitrary::seeded;

fn api() -> Ipasir {
    toml::from_str("calls.freeze = { symbol = 'f', literal = true }\ncalls.melt = { symbol = 'm', literal = true, undoes = 'freeze' }\ncalls.tidy = { symbol = 't', states = ['input'] }").unwrap()
}

#[test]
fn calls_that_break_the_contract_are_refused_with_their_line() {
    for (text, why) in [
        ("add 1 0\nval 1", "right after `solve`"),
        ("add 1 0\nsolve\nadd 2 0\nval", "right after `solve`"),
        ("assume 1\nsolve\nsolve\nfailed 1", "assumptions of the last"),
        ("solve\noption a 1", "before all other"),
        ("freeze 1\nmelt 1\nmelt 1", "nothing for this call to undo"),
        ("solve\ntidy", "not allowed in this state"),
        ("add 1 2", "ends with 0"),
        ("trace 3", "upgrade"),
        ("release\nsolve", "with `init`"),
        ("solve\nrelease\ninit\nval", "right after `solve`"),
    ] {
        let error = Trace::read("t", text.as_bytes(), &api()).unwrap_err().to_string();
        assert!(error.contains(why) && error.contains(&format!("t:{}:", text.lines().count())), "{error}");
    }
}

#[test]
fn trace_is_written_in_the_oldest_version_that_can_hold_it() {
    for text in ["trace 1\nsolve\nrelease\n", "trace 2\nsolve\nrelease\ninit\noption a 1\nsolve\nrelease\n"] {
        assert_eq!(Trace::read("", text.as_bytes(), &api()).unwrap().drafted().text, text.as_bytes());
    }
}

#[test]
fn shorter_trace_asks_beyond_its_variables_only_if_the_original_does() {
    let without_the_clause = |text: &str| String::from_utf8(api().one_less(text.as_bytes()).last().unwrap().text);
    assert_eq!(without_the_clause("add 1 3 0\nsolve\nval 2").unwrap(), "trace 1\nsolve\nrelease\n");
    assert_eq!(without_the_clause("add 1 3 0\nsolve\nval 4").unwrap(), "trace 1\nsolve\nval 4\nrelease\n");
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn generated_and_shortened_traces_keep_the_contract(seed: u64) {
        let text = api().draft(&mut Random::seed_from_u64(seed), 0.1).unwrap().1.text;
        prop_assert_eq!(&Trace::read("", &text, &api()).unwrap().drafted().text, &text);
        prop_assert!(api().one_less(&text).take(30).all(|draft| api().prepare("", &draft.text).is_ok()));
        for damaged in crate::text::mutations(&text, seed) {
            prop_assert!(api().prepare("t", &damaged).err().is_none_or(|error| error.to_string().contains("t:")));
        }
    }
}
