use std::collections::BTreeSet;

use super::{FILES, profiles};

#[test]
fn every_file_in_the_folder_is_embedded() {
    let entries = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/profiles")).unwrap();
    let present: BTreeSet<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(present, FILES.map(|(name, _)| name.to_owned()).into());
}

#[test]
fn messages_name_only_groups_of_their_patterns() {
    assert!(!profiles().assertions.is_empty());
    for format in &profiles().assertions {
        assert_eq!(format.unknown_names(), [""; 0]);
    }
}

#[test]
fn comment_loses_its_prefix() {
    assert_eq!(profiles().comment_text("c version 1.0"), Some("version 1.0"));
    assert_eq!(profiles().comment_text("cannot start"), None);
}

#[test]
fn solver_tables_have_valid_patterns_and_each_matches_its_own_banner_alone() {
    let banners = [
        ("z3.toml", "Z3 version 5.5.0 - 64 bit"),
        ("cvc5.toml", "This is cvc5 version 1.0.3"),
        ("cadical.toml", "usage: cadical [ <option> ... ]"),
        ("clasp.toml", "clingo version 5.8.2"),
        ("kissat.toml", "usage: kissat [ <option> ... ]"),
        ("lingeling.toml", "usage: lingeling [<option> ...]"),
        ("minisat.toml", "c USAGE: ./glucose [options] <input-file> <result-output-file>"),
        ("scip.toml", "SCIP version 10.1.0 [precision: 8 byte]"),
        ("splr.toml", "  splr [FLAGS] [OPTIONS] <cnf-file>"),
        ("yices.toml", "Usage: yices-smt2 [option] filename"),
        ("highs.toml", "HiGHS version 1.15.1 Githash n/a"),
        ("cbc.toml", "Welcome to the CBC MILP Solver"),
        ("glpk.toml", "GLPSOL--GLPK LP/MIP Solver 5.0"),
        ("toulbar2.toml", "c /usr/bin/toulbar2  version : 1.1.1"),
        ("minisat+.toml", "MiniSat+ 1.0, based on MiniSat v1.13"),
        ("rc2.toml", "Usage: rc2.py [options] dimacs-file"),
        ("depqbf.toml", "DepQBF 5.01"),
    ];
    assert_eq!(super::solver_profiles().count(), banners.len());
    for profile in super::solver_profiles() {
        let matched: Vec<&str> =
            banners.iter().filter(|(_, banner)| profile.matches(banner)).map(|&(file, _)| file).collect();
        assert_eq!(matched, [profile.source.trim_end_matches(" (built in)")]);
        profile.check().unwrap();
    }
}
