//! Debian's z3 and cvc5, as they are and behind faulty filters.

use crate::sandbox::{ROOT, Sandbox, number, text};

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

/// Each solver is z3 with one operator taken for another. The hunt has to generate a script that shows it.
#[test]
fn planted_fault_is_found_in_each_theory() {
    for (family, right, wrong) in [
        ("qf_lia", "(<= ", "(< "),
        ("qf_nra", "(\\* ", "(+ "),
        ("qf_slia:depth=2", "(str.prefixof ", "(str.contains "),
        ("qf_s:depth=2", "(str.in_re \\(v[0-9]*\\) ", "(str.in_re (str.++ \"a\" \\1) "),
        ("qf_fp_tiny:depth=2", "(fp.leq ", "(fp.geq "),
        ("qf_auflia", "(store \\(a[0-9]*\\) \\(v[0-9]*\\) ", "(store \\1 (+ \\2 1) "),
        ("lia", "(forall ", "(exists "),
    ] {
        let sandbox = Sandbox::with("", &format!(r#"sed '/^(assert/s/{right}/{wrong}/g' "$file" | z3 -in"#));
        let words = "--runs 80 --cutoff 1 --jobs 1 --reduce-share 0";
        sandbox.hunt(&format!("--domain smt --generate {family} {words} -- ./solver")).exits(1);
        let bug = &sandbox.bugs()[0];
        assert!(text(&bug["kind"]).starts_with("wrong-") && bug["witness"].is_string(), "{family}: {bug}");
    }
}

#[test]
fn harmless_lines_do_not_hide_a_real_bug() {
    let sandbox = Sandbox::new();
    let script = std::fs::read_to_string(format!("{ROOT}/docs/bugs/z3-nested-stores.smt2")).unwrap();
    assert!(script.contains("(set-logic QF_ABV)"));
    for line in [
        "(define-sort W () (_ BitVec 8))",
        "(assert (and true))",
        "(set-option :global-declarations false)",
        "(assert (! true :named n))(assert n)",
        "(define-fun-rec r ((k Bool)) Bool k)(simplify (r true))",
    ] {
        sandbox.file("a.smt2", script.replace("(set-logic QF_ABV)", &format!("(set-logic QF_ABV){line}")));
        sandbox.run("replay a.smt2 -- z3 rewriter.expand_nested_stores=true").exits(1).says("wrong-model");
        sandbox.run("replay a.smt2 -- z3").exits(0);
    }
}

#[test]
fn wrong_default_is_reported_with_another_configurations_model_and_replayed_with_it() {
    let lines = r#"case "$*" in *slow=1*) exec z3 "$file";; esac; z3 "$file" | sed 's/^sat/unsat/; /define-fun/,$d'"#;
    let sandbox = Sandbox::with("slow {0,1} [0]", lines);
    sandbox.file("a.smt2", "(declare-const x Int)(assert (= (* 7 x) 86415))(check-sat)");
    let words = "--domain smt --pcs s.pcs --param-format {name}={value} --instances a.smt2 --reduce-share 0";
    sandbox.hunt(&format!("{words} -- ./solver")).exits(1).says("the configuration slow=1 says sat");
    assert_eq!(sandbox.findings(), ["wrong-unsat"]);
    assert!(sandbox.read("out/bugs/b001/witness.txt").contains("12345"));
    sandbox.run("replay out").exits(1);
}

#[test]
fn mutants_are_taken_by_cvc5() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir seeds").exits(0);
    for family in ["qf_lra", "qf_nia", "qf_slia", "qf_bvfp", "auflira"] {
        sandbox.file(&format!("seeds/{family}.smt2"), sandbox.run(&format!("generate {family} --seed 1")).stdout);
    }
    sandbox.file(
        "seeds/reals.smt2",
        "(set-logic QF_RDL)(declare-fun x () Real)(declare-fun y () Real)(assert (< (- x y) 2))(check-sat)",
    );
    sandbox.run("generate mutate --domain smt --instances seeds -n 60 --seed 1 --out mutants").exits(0);
    sandbox.shell("for file in mutants/*; do cvc5 --incremental --parse-only $file || exit 1; done").exits(0);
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
fn script_that_we_cannot_decide_is_held_against_its_status() {
    let sandbox = Sandbox::with("", "echo unsat");
    sandbox.file("a.smt2", "(set-info :status sat)\n(declare-const x Int)\n(assert (> (^ x 3) 2))\n(check-sat)\n");
    sandbox.run("hunt --domain smt --instances a.smt2 -- z3").exits(0);
    sandbox.hunt("--domain smt --instances a.smt2 -- ./solver").exits(1).says("wrong-unsat");
}

#[test]
fn stale_status_and_another_output_channel_raise_no_alarm() {
    let sandbox = Sandbox::new();
    sandbox.file("stale.smt2", "(set-logic ALL)(set-info :status sat)(assert false)(check-sat)");
    sandbox.file("channel.smt2", "(set-option :regular-output-channel \"stderr\")(assert true)(check-sat)");
    for file in ["stale.smt2", "channel.smt2"] {
        sandbox.run(&format!("replay {file} -- cvc5")).exits(0);
    }
}

#[test]
fn tie_of_voters_on_the_only_case_is_neither_a_bug_nor_a_pass() {
    let sandbox = Sandbox::with("", "echo unsat");
    sandbox.file("a.smt2", "(declare-const x Int)\n(assert (> (^ x 3) 2))\n(check-sat)\n");
    let words = r#"--domain smt --instances a.smt2 --with 'voters=["./solver", "z3"]' -- ./solver"#;
    sandbox.hunt(words).exits(0).says("could not be checked");
}

#[test]
fn echoes_and_quoted_symbols_raise_no_alarm() {
    let sandbox = Sandbox::with("sat.random_seed {0,1} [0]", "");
    sandbox.file(
        "a.smt2",
        r#"(set-logic QF_BV)(declare-const |#x0| (_ BitVec 4))(declare-const |a b| Bool)
        (assert (and |a b| (= |#x0| #x1)))
        (echo "unsat")(echo "")(echo "an ""open"" (")(check-sat)(echo "sat")(get-value (|#x0|))(get-info :name)"#,
    );
    for solver in ["-- z3", "--with smt.pipe=true -- z3 -in", "--library libz3.so"] {
        let options = "--pcs s.pcs --param-format {name}={value} --instances a.smt2";
        sandbox.shell("rm -rf out");
        sandbox.hunt(&format!("-v --domain smt {options} {solver}")).exits(0).says("verified");
    }
}

#[test]
fn configuration_is_compared_with_the_default_on_the_only_instance() {
    let sandbox = Sandbox::with("lie {0,1} [0]", r#"case "$*" in *lie=1*) echo unsat;; *) echo sat;; esac"#);
    sandbox.file("a.smt2", "(declare-const x Int)\n(assert (> (^ x 3) 2))\n(check-sat)\n");
    let words =
        "--domain smt --pcs s.pcs --param-format {name}={value} --instances a.smt2 --reduce-share 0 -- ./solver";
    sandbox.hunt(words).exits(1).says("against the word of its default configuration");
}

#[test]
fn refused_option_is_rejected_by_every_back_end() {
    let sandbox = Sandbox::new();
    sandbox.file("a.smt2", "(set-logic QF_BV)(declare-const x (_ BitVec 4))(assert (= x #x1))(check-sat)");
    sandbox
        .solver("by-file", r#"{ [ $# = 1 ] || echo "(set-option :$1)" | tr = ' '; cat "$file"; } | cvc5 --lang smt2"#);
    let over_a_pipe = "--with smt.set_option=true -- z3 -in";
    for (parameter, solver, words) in [
        ("nonsense {0,1} [0]", "--library libz3.so", "no such parameter"),
        ("sat.random_seed {0,abc} [0]", "--library libz3.so", "in place of abc"),
        ("sat.phase {caching,nonsense} [caching]", "--library libz3.so", "invalid phase"),
        ("sat.phase {caching,nonsense} [caching]", "-- z3", "invalid phase"),
        ("sat.phase {caching,nonsense} [caching]", over_a_pipe, "invalid phase"),
        ("nonsense {0,1} [0]", over_a_pipe, "unknown parameter 'nonsense'"),
        ("nonsense {0,1} [0]", "--with smt.set_option=true -- cvc5", "nonsense: unsupported"),
        ("nonsense {0,1} [0]", "-- ./by-file", "`unsupported`"),
    ] {
        sandbox.file("one.pcs", parameter).shell("rm -rf out");
        let options = "--pcs one.pcs --changes-only --param-format {name}={value} --reduce-share 0 --out out";
        sandbox.run(&format!("hunt --domain smt --instances a.smt2 {options} {solver}")).exits(1).says(words);
        let kinds: Vec<String> = sandbox.bugs().iter().map(|bug| text(&bug["kind"]).into()).collect();
        assert_eq!(kinds, ["rejected"], "{parameter} {solver}");
    }
}

#[test]
fn deep_scripts_do_not_overflow_our_own_stack() {
    let sandbox = Sandbox::new();
    let script = |name: &str, definitions: String, formula: String| {
        sandbox.file(
            name,
            format!("(set-logic QF_BV)(declare-const t0 Bool)\n{definitions}(assert {formula})(check-sat)"),
        );
    };
    let chain = |link: fn(usize) -> String| (1..=20_000).map(link).collect::<String>();
    script("terms.smt2", chain(|at| format!("(define-fun t{at} () Bool (not t{}))\n", at - 1)), "t20000".into());
    script("wide.smt2", String::new(), format!("(= #b0 (bvxor {}))", "#b1 ".repeat(20_000)));
    script("nested.smt2", String::new(), format!("{}t0{}", "(not ".repeat(998), ")".repeat(998)));
    for file in ["terms.smt2", "wide.smt2", "nested.smt2"] {
        sandbox.run(&format!("replay {file} --library libz3.so")).exits(0);
    }

    let functions = chain(|at| format!("(define-fun f{at} ((x Bool)) Bool (not (f{} x)))\n", at - 1));
    script("functions.smt2", format!("(define-fun f0 ((x Bool)) Bool x){functions}"), "(f20000 t0)".into());
    script("circular.smt2", "(define-fun t1 () Bool (not t1))".into(), "t1".into());
    for file in ["functions.smt2", "circular.smt2"] {
        sandbox.run(&format!("replay {file} --library libz3.so")).exits(2).says("deeper than the limit");
    }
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
