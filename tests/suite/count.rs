use crate::sandbox::{ROOT, Ran, Sandbox, number};

#[test]
fn enumerating_counters_raise_no_alarm() {
    let clasp =
        "--domain count --with count.projection=none --generate projected:vars=12 --generate corner -- clasp -n0 -q";
    for words in
        ["ROOT/examples/picosat-count.toml", "ROOT/examples/picosat-count.toml --with count.exact=false", clasp]
    {
        Sandbox::new().hunt(&format!("--runs 600 {words}")).exits(0);
    }
}

#[test]
fn both_faults_of_pysdd_are_judged_and_reduced() {
    let beyond_64_bits = "p cnf 70 4\n1 2 0\n-2 3 4 0\n-1 -4 0\n5 -6 0\n";
    for (formula, kind) in [(beyond_64_bits, "wrong-answer"), ("p cnf 0 0\n", "crash")] {
        let bug = Sandbox::new().file("f.cnf", formula).shrink("ROOT/examples/pysdd.toml --instance f.cnf --runs 160");
        assert_eq!(bug["kind"], kind);
        assert!(number(&bug["reduction"]["to"]) <= 2.0, "{bug}");
    }
}

#[test]
fn library_counters_run_through_their_adapter() {
    let sandbox = Sandbox::new();
    sandbox.file("used.cnf", "c p show 1 2 0\np cnf 3 2\n1 2 0\n-1 3 0\n");
    sandbox.file("free.cnf", "c p show 1 2 0\np cnf 3 1\n1 3 0\n");
    // pyapproxmc 4.4.0 does not count a projected variable that is in no clause.
    for (counter, input, code) in [
        ("pyganak", "--generate projected", 0),
        ("pyapproxmc", "--instances used.cnf", 0),
        ("pyapproxmc", "--instances free.cnf", 1),
    ] {
        let path = format!("{ROOT}/target/tools/{counter}/bin:{}", std::env::var("PATH").unwrap());
        let words = format!("hunt ROOT/examples/{counter}.toml {input} --runs 40 --seed 1");
        Ran::of(sandbox.command(&words).env("PATH", path)).exits(code).says(["ok", "fresh seeds"][code as usize]);
    }
}

#[test]
fn walk_says_how_far_it_got_and_a_broken_relation_has_its_formulas() {
    let sandbox = Sandbox::with("", r#"picosat --all -n "$file" | sed 's/^s SOLUTIONS 0/s SOLUTIONS 1/'"#);
    let words = "--domain count --with count.projection=none --generate exhaustive:vars=2,clauses=3";
    sandbox.run(&format!("hunt {words} -- picosat --all -n")).exits(0).says("181 of the 181 exhaustive formulas");
    sandbox.hunt(&format!("{words} --with count.exact=false --runs 200 -- ./solver")).exits(1).says("relation MR2");
    assert!(
        sandbox.read("out/bugs/b001/report.md").contains("related-2.cnf")
            && sandbox.read("out/bugs/b001/related-1.cnf").starts_with("p cnf")
    );
}

#[test]
fn projection_file_pattern_and_vote_work_together() {
    let sandbox = Sandbox::with("", r#"[ "$(cat "$1")" = 1,2 ] && echo "there are 105 models""#);
    sandbox
        .file("f.cnf", "c ind 1 2 0\np cnf 9 0\n")
        .file("big.cnf", "c ind 1 2 3 4 5 6 7 8 0\np cnf 9 0\n")
        .solver("voter", "echo s mc 100")
        .solver("near", "echo there are 105 models");
    let scenario = |rest: &str| {
        sandbox.file("s.toml", format!("domain = 'count'\nvoters = ['./voter', './voter']\n[count]\npattern = 'there are (\\d+)'\nprojection = 'file'\n{rest}"))
    };
    scenario("")
        .run("hunt s.toml --instances f.cnf --reduce-share 0 -- ./solver {projection}")
        .exits(1)
        .says("counts 105, but the count is 4");
    scenario("exact = false\nrelations = false")
        .run("hunt s.toml --instances big.cnf --reduce-share 0 -- ./near")
        .exits(1)
        .says("(no witness)");
    scenario("exact = false\nrelations = false\ntolerance = 0.1")
        .run("hunt s.toml --instances big.cnf -- ./near")
        .exits(0);
}
