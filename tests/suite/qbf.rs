//! Quantified Boolean formulas, on DepQBF.

use crate::init::{assert_has, with_help};
use crate::sandbox::{Sandbox, finding, number};

const DEPQBF: &str = "ROOT/examples/depqbf.toml --jobs 1";

#[test]
fn right_answers_of_depqbf_are_verified_and_raise_no_alarm() {
    let sandbox = Sandbox::new();
    let switches =
        ["traditional-qcdcl", "no-pure-literals", "no-qbce-dynamic"].map(|name| format!("{name} {{off, on}} [off]\n"));
    sandbox.file("s.pcs", switches.concat() + "dep-man {qdag, simple} [qdag]\n");
    // Its real bugs, in docs/bugs.md, need a false formula whose outermost block is universal, or a tautology.
    let families = "--generate random:blocks=5,width=8 --generate planted:width=6 --generate crafted:size=5";
    sandbox.hunt(&format!("{DEPQBF} {families} --pcs s.pcs --runs 400")).exits(0);
    let evidence = &sandbox.summary()["evidence"];
    assert!(number(&evidence["verified"]) >= 250.0 && evidence["unchecked"] == 0, "{evidence}");
}

#[test]
fn planted_faults_are_found_and_reduced() {
    for (fault, finding) in [
        (r#"sed 's/^a/e/' "$file" | depqbf"#, "wrong-answer fault=1"),
        (r#"sed '0,/^e/s/^e/a/' "$file" | depqbf | sed 's/^SAT/UNKNOWN/'"#, "wrong-unsat fault=1"),
        (r#"depqbf --qdo "$file" | sed 's/^V -/V /'"#, "wrong-model fault=1"),
    ] {
        let solver = format!(r#"if [ "$fault" = 1 ]; then {fault}; else depqbf "$file"; fi"#);
        let sandbox = Sandbox::with("fault {0, 1} [0]\n", &solver);
        sandbox
            .hunt("--domain qbf --pcs s.pcs --generate random:blocks=3,width=5,ratio=2 --jobs 1 --runs 400 -- ./solver")
            .exits(1);
        assert_eq!(sandbox.findings(), [finding]);
        assert!(
            number(&sandbox.bugs()[0]["reduction"]["to"]) <= 4.0,
            "{}",
            sandbox.read("out/bugs/b001/input.qdimacs")
        );
    }
}

#[test]
fn wrong_universal_value_of_depqbf_is_caught() {
    let words = "replay ROOT/docs/bugs/depqbf-universal.qdimacs -- depqbf --qdo";
    Sandbox::new().run(words).exits(1).says("calls the formula false with `-2 0`, but it is then true");
}

#[test]
fn open_variable_of_depqbf_is_held_against_its_own_promise_alone() {
    let sandbox = Sandbox::with("no-cdcl {off, on} [off]\n", "");
    let words = format!("{DEPQBF} --pcs s.pcs --instances ROOT/docs/bugs/depqbf-open.qdimacs --runs 60");
    sandbox.run(&format!("hunt {words} --with qbf.open_variables=some")).exits(0);
    sandbox.hunt(&format!("{words} --reduce-share 0")).exits(1).says("with `-1 0` added it is true");
    assert_eq!(sandbox.findings(), ["wrong-model no-cdcl=on"]);
}

#[test]
fn formula_that_we_cannot_decide_goes_to_the_defaults() {
    let sandbox = Sandbox::with("fault {0, 1} [0]\n", r#"[ "$fault" = 1 ] && echo SAT || depqbf "$file""#);
    let words =
        "--domain qbf --with qbf.evaluation_steps=0 --generate crafted:size=3,faults=0 --reduce-share 0 --jobs 1";
    sandbox.hunt(&format!("{words} --runs 20 -- depqbf"));
    assert_eq!(sandbox.summary()["verdict"], "inconclusive");
    let sandbox_words = format!("hunt {words} --seed 1 --pcs s.pcs --runs 100 -- ./solver");
    sandbox.run(&sandbox_words).exits(1).says("against the word of its default configuration").says("(no witness)");
}

#[test]
fn default_that_was_only_asked_for_its_word_is_reported_if_the_voters_are_against_it() {
    let sandbox = Sandbox::with("mended {0, 1} [0]\n", r#"[ "$mended" = 1 ] && exec depqbf "$file"; echo UNSAT"#);
    sandbox.file("f.qdimacs", "p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n");
    sandbox.file("s.toml", "domain = 'qbf'\npcs = 's.pcs'\nvoters = ['depqbf']\nqbf.evaluation_steps = 0\n");
    let bug = sandbox.shrink("s.toml --set mended=1 --instance f.qdimacs --reduce-share 0 -- ./solver");
    assert_eq!(finding(&bug), "wrong-unsat");
}

#[test]
fn mutant_shows_a_fault_that_its_file_does_not_and_the_listed_status_stays_behind() {
    let solver = r#"if [ "$fault" = 1 ]; then sed 's/^a/e/' "$file" | depqbf; else depqbf "$file"; fi"#;
    let sandbox = Sandbox::with("fault {0, 1} [0]\n", solver);
    sandbox
        .file("f.qdimacs", "p cnf 3 3\ne 1 0\na 2 0\ne 3 0\n1 2 0\n2 3 0\n-2 -3 0\n")
        .file("list.txt", "f.qdimacs SAT\n");
    let words = "--domain qbf --pcs s.pcs --instances list.txt --jobs 1 --runs 150 --reduce-share 0";
    sandbox.run(&format!("hunt {words} -- ./solver")).exits(0);
    sandbox.hunt(&format!("{words} --generate mutate -- ./solver")).exits(1);
    assert_eq!(sandbox.findings(), ["wrong-answer fault=1"]);
}

#[test]
fn file_as_an_editor_saves_it_is_judged_and_the_sat_domain_points_here() {
    let sandbox = Sandbox::new();
    sandbox.file("f.qdimacs", "\u{feff}c two orders\r\n\r\nP CNF 2 2\r\na 1 0\r\ne 2 0\r\n1 -2 0\r\n-1 2 0\r\n");
    sandbox.run("replay f.qdimacs -- depqbf").exits(0);
    sandbox.run("replay f.qdimacs -- sh -c 'echo UNSAT' {instance}").exits(1).says("finds it true");
    sandbox.run("hunt --domain sat --instances f.qdimacs -- cadical").exits(2).says("f.qdimacs:4").says("--domain qbf");
}

#[test]
fn draft_of_depqbf_has_its_rules_and_takes_no_refusal_for_a_crash() {
    let sandbox = Sandbox::new();
    sandbox.run("init -- depqbf").exits(0).says("domain qbf").says("With `--qdo`");
    let rules = ["long-dist-res | dep-man in {simple}", "# no-spure-literals: the solver refuses"];
    assert_has(&sandbox.read("params.pcs"), &rules);
    // Without the rules, each abort is a refusal.
    let refused = ["incremental-use", "long-dist-res", "no-spure-literals"];
    sandbox.file("s.pcs", refused.map(|name| format!("{name} {{off, on}} [off]\n")).concat());
    sandbox.hunt(&format!("{DEPQBF} --pcs s.pcs --generate planted:width=3 --runs 100 --reduce-share 0"));
    assert_eq!(sandbox.findings(), refused.map(|name| format!("rejected {name}=on")));
}

#[test]
fn solver_whose_help_speaks_of_qdimacs_needs_no_profile() {
    let sandbox = with_help("Solves a QDIMACS file.\n", r#"exec depqbf --qdo "$file""#);
    sandbox.run("init -- ./solver").exits(0).says("domain qbf").says("come with models");
}
