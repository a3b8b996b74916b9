use super::*;
use crate::domain::boolean::formula::Values;
use crate::domain::boolean::tests::{maxsat, pb};

fn covered(domain: &Boolean, text: &str) -> (Formula, Option<String>) {
    match domain.read("f", text.as_bytes()).unwrap_or_else(|error| panic!("{error}")) {
        Reading::Covered { formula, irregularity } => (formula, irregularity.map(|error| error.to_string())),
        Reading::Uncovered(construct) => panic!("{construct}"),
    }
}

#[test]
fn old_and_new_wcnf_give_the_same_clauses() {
    for (old, new) in samples::OLD_WCNF.into_iter().zip(samples::NEW_WCNF) {
        let [(of_old, old_note), (of_new, new_note)] = [old, new].map(|text| covered(&maxsat(), text));
        assert_eq!((&of_old.items, old_note, new_note), (&of_new.items, None, None));
        assert_eq!([write(&of_old), write(&of_new)], [old, new]);
    }
}

#[test]
fn weights_near_two_to_the_63_add_up_exactly() {
    let text = "p wcnf 1 3 18446744073709551615\n9223372036854775807 1 0\n9223372036854775806 1 0\n18446744073709551615 -1 0\n";
    let (formula, irregularity) = covered(&maxsat(), text);
    assert_eq!((formula.cost(&Values(vec![false])), irregularity), ((1 << 64) - 3, None));
    assert_eq!(formula.violated(&Values(vec![true])), Some(2));
}

#[test]
fn what_not_every_solver_reads_is_read_and_noted() {
    for (domain, text, note, regular) in [
        (maxsat(), "p cnf 2 1\r\n\r\n1 -2 0\r\n", "`p cnf`", "p wcnf 2 1 2\n1 1 -2 0\n"),
        (maxsat(), "p wcnf 1 1 9\n3 1 2 0\n", "counts", "p wcnf 2 1 4\n3 1 2 0\n"),
        (maxsat(), "p wcnf 1 3 3\n2 1 0\n2 1 0\n3 -1 0\n", "TOP", "p wcnf 1 3 5\n2 1 0\n2 1 0\n5 -1 0\n"),
        (maxsat(), "H 1\n2 0\n", "hard clause", "h 1 2 0\n"),
        (
            pb(),
            "* #variable= 2 #constraint= 1\n1 x1 +2 x2<=2;",
            "`<=`",
            "* #variable= 2 #constraint= 1\n-1 x1 -2 x2 >= -2 ;\n",
        ),
        (pb(), "+2*a -1*b = 1;\n", "`*`", "* #variable= 2 #constraint= 1\n+2 x1 -1 x2 = 1 ;\n"),
        (pb(), "min: +1 ~x3;\n", "counts", "* #variable= 3 #constraint= 0\nmin: +1 ~x3 ;\n"),
    ] {
        let (formula, irregularity) = covered(&domain, text);
        assert!(irregularity.as_ref().is_some_and(|message| message.contains(note)), "{text}: {irregularity:?}");
        assert_eq!((write(&formula).as_str(), covered(&domain, regular).1), (regular, None));
    }
}

#[test]
fn construct_beyond_our_check_is_named_with_its_line() {
    for (domain, text, construct) in [
        (pb(), "* a remark\n+1 x1 x2 >= 1 ;\n", "a product of variables in line 2"),
        (pb(), "soft: 5 ;\n[2] +1 x1 >= 1 ;\n", "soft constraints in line 1"),
        (pb(), "+1000000000000000000000000000000000 x1 >= 1 ;\n", "a number of more than 96 bits in line 1"),
        (maxsat(), "h 1 0\n1000000000000000000000000000000000 1 0\n", "a number of more than 96 bits in line 2"),
    ] {
        assert!(matches!(domain.read("f", text.as_bytes()), Ok(Reading::Uncovered(named)) if named == construct));
    }
}

#[test]
fn bad_file_gets_its_line_and_cause() {
    for (domain, text, place, cause) in [
        (maxsat(), "h 1 0\n2.5 1 0\n", "f:2", "`2.5` is no weight"),
        (maxsat(), "h 1 0\n-2 1 0\n", "f:2", "`-2` is no weight"),
        (maxsat(), "h 1 0\n2 1\n", "f:2", "no 0 at its end"),
        (maxsat(), "p wcnf 2\n", "f:1", "header"),
        (maxsat(), "h 9999999999 0\n", "f:1", "past the limit"),
        (pb(), "+1 x1 >= 1 ;\n+1.5 x1 >= 1 ;\n", "f:2", "`+1.5` cannot stand here"),
        (pb(), "+1 x1 > 1 ;\n", "f:1", "`>` cannot stand here"),
        (pb(), "+1 x1 >= 1\n", "f:1", "no `;`"),
        (pb(), "+1 x9999999999 >= 1 ;\n", "f:1", "past the limit"),
    ] {
        let Err(error) = domain.read("f", text.as_bytes()) else { panic!("{text}") };
        assert!(error.to_string().contains(place) && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn damaged_file_never_causes_a_panic() {
    for (domain, text) in [(maxsat(), samples::OLD_WCNF[0]), (maxsat(), samples::NEW_WCNF[0]), (pb(), samples::OPB[0])]
    {
        let mut refused = 0;
        for at in 0..text.len() {
            for inserted in ["", "é", "-", "0", "\n", "~", ";"] {
                let damaged = [&text[..at], inserted, &text[at + 1..]].concat();
                refused += usize::from(domain.prepare("f", damaged.as_bytes()).is_err());
            }
        }
        assert!(refused > text.len());
    }
}
