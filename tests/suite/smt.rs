//! Debian's z3 and cvc5, as they are and behind faulty filters.

use crate::sandbox::{Sandbox, number, text};

#[test]
fn defaults_raise_no_alarm_by_file_or_over_a_pipe() {
    for solver in ["-- z3", "--with smt.pipe=true -- z3 -in", "--with smt.pipe=true -- cvc5 --incremental"] {
        let sandbox = Sandbox::new();
        sandbox.hunt(&format!("--domain smt --generate qf_bv --runs 150 {solver}")).exits(0);
        assert!(number(&sandbox.summary()["outcomes"]["ok"]) > 40.0, "{solver}");
    }
}

#[test]
fn planted_faults_get_their_kind_and_a_small_valid_script() {
    for (filter, kind) in [
        (r#"sed 's/bvsub/bvadd/g' "$file" | z3 -in"#, "wrong-model"),
        (r#"grep -q bvmul "$file" && { z3 "$file" | sed 's/^sat/unsat/'; exit 0; }; z3 "$file""#, "wrong-unsat"),
        (r#"grep -q bvashr "$file" && fail shift; z3 "$file""#, "crash"),
    ] {
        let sandbox = Sandbox::with("", filter);
        let bug = sandbox.shrink("--domain smt --instance ROOT/tests/cases/bit-vectors.smt2 --runs 1000 -- ./solver");
        assert!(bug["kind"] == kind && bug["reduction"]["complete"] == true, "{bug}");
        let input = format!("out/bugs/{}/input.smt2", text(&bug["id"]));
        assert!(sandbox.read(&input).len() < 250, "{}", sandbox.read(&input));
        sandbox.shell(&format!("cvc5 --incremental --parse-only {input}")).exits(0);
    }
}

#[test]
fn real_crash_of_the_api_needs_a_clone_and_a_reset() {
    let sandbox = Sandbox::new();
    let script = "(set-logic QF_BV)\n(declare-const p Bool)\n(assert p)\n(check-sat)\n;@ dump\n;@ clone\n(check-sat)\n";
    sandbox.file("good.smt2", script).file("bad.smt2", format!("{script}(reset)\n(assert true)\n(check-sat)\n"));
    sandbox.run("hunt --domain smt --library libz3.so --instances good.smt2").exits(0);
    sandbox.run("shrink --domain smt --library libz3.so --instance bad.smt2 --out out").exits(1).says("SIGSEGV");
    let small = sandbox.read("out/bugs/b001/input.smt2");
    assert!(small.contains(";@ clone") && small.contains("(reset)") && !small.contains("dump"), "{small}");
}

#[test]
fn script_in_another_logic_is_held_against_its_status() {
    let sandbox = Sandbox::with("", "echo unsat");
    sandbox.file("a.smt2", "(set-info :status sat)\n(declare-const x Int)\n(assert (> x 2))\n(check-sat)\n");
    sandbox.run("hunt --domain smt --instances a.smt2 -- z3").exits(0);
    sandbox.hunt("--domain smt --instances a.smt2 -- ./solver").exits(1).says("wrong-unsat");
}

#[test]
fn tie_of_voters_on_the_only_case_is_neither_a_bug_nor_a_pass() {
    let sandbox = Sandbox::with("", "echo unsat");
    sandbox.file("a.smt2", "(declare-const x Int)\n(assert (> x 2))\n(check-sat)\n");
    let words = r#"--domain smt --instances a.smt2 --with 'voters=["./solver", "z3"]' -- ./solver"#;
    sandbox.hunt(words).exits(0).says("nothing is shown yet");
}

#[test]
fn init_drafts_z3_and_cvc5() {
    for solver in ["z3", "cvc5"] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("init -- {solver}")).exits(0).says("domain smt");
        let space = sandbox.read("params.pcs");
        let kept: Vec<&str> = space.lines().filter(|line| !line.starts_with('#')).collect();
        assert!(kept.len() > 150 && !kept.iter().any(|line| line.contains("hi_div0") || line.contains("threads {")));
    }
}
