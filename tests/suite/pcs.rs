use crate::sandbox::{Sandbox, text};

#[test]
fn errors_show_the_place_the_cause_and_the_way_out() {
    let files = [
        "restartint [1, 1000] [5000]i",
        "restarts {a, b} [a]\nx {0, 1} [0]\nx | restart in {a}",
        "a {0, 1} [0]\n\na {0, 1} [0]",
        "a {0, 1} [0]\nb {0, 1} [0]\n{a=0, b=0}",
        "a {0, 1} [0]\nb {0, 1} [0]\na | b in {1}\nb | a in {1}",
        "a {0, 1} [0]\nb {0, 1} [0]\nb | a in {1.0}",
        "a [0, 9] [1]il",
        "a {0 1} [0]",
        "a [1, 9] [2]i extra",
        "some stray text",
        "a [1, 9] [2]\nb {x} [x]\nb | a >= 2",
        "a [1, 9] [2]\n{ a + c > 20 }",
    ];
    let sandbox = Sandbox::new();
    insta::assert_snapshot!(
        files.map(|file| sandbox.file("s.pcs", file).run("pcs check s.pcs").exits(2).stderr).join("\n")
    );
}

#[test]
fn check_gives_the_size_and_warns_of_dead_parameters() {
    let sandbox = Sandbox::new();
    sandbox.file("s.pcs", "a {0, 1, 2} [0]\nb [1, 10] [1]i\nc {x, y} [x]\nb | a in {1}\nc | a in {2}\n{a=2}");
    sandbox.run("pcs check s.pcs").exits(0).says("size: 11 configurations").says("`c` can never be active");
}

#[test]
fn seed_gives_the_same_samples_on_every_platform() {
    let sandbox = Sandbox::new();
    sandbox
        .file("s.pcs", "a {x, y, z} [x]\nn [1, 1000000] [5]il\nr [1e-3, 10] [1]l\nu [-1, 1] [0]\nu | a in {y}\n{a=z}");
    insta::assert_snapshot!(sandbox.run("pcs sample s.pcs -n 4 --seed 7").exits(0).stdout);
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.file("s.pcs", format!("a [0, 1] [0]\n{{ {}a{} }}", "(".repeat(100_000), ")".repeat(100_000)));
    sandbox.run("pcs check s.pcs").exits(2).says("limit of 100 levels");
    sandbox.file(
        "s.pcs",
        format!("a [0, 1] [0]\n{{ {}a{} > 0{} }}", "(".repeat(100), ")".repeat(100), " && a > 0".repeat(20_000)),
    );
    sandbox.run("pcs check s.pcs").exits(0);
}

#[test]
fn irace_file_is_hunted_with_its_switches_and_repaired_as_irace() {
    let parameters = "# name switch type\nmode \"--mode=\" c (a, \"b\", c)\nn \"--n=\" i,log (1, 1000) | mode %in% c(\"a\", 'b') & !(x <= 0.1)\nx \"--x=\" r (0, 1)\n\n[forbidden]\n(mode == \"c\") & (x > 0.9)\n";
    let sandbox = Sandbox::with(parameters, r#"[ "$mode" = b ] && fail b; [ "${n:-0}" -gt 500 ] && fail n; exit 0"#);
    sandbox.file("defaults.txt", "x mode n\n0.5 \"a\" 10\n").hunt_plain("--defaults defaults.txt --runs 500").exits(1);
    assert_eq!(sandbox.findings(), ["crash mode=b", "crash n=501"]);
    assert!(sandbox.read("out/repaired.txt").contains("n \"--n=\" i,log (1, 500) | mode %in%"));
    for sample in sandbox.samples("out/repaired.txt") {
        let x: f64 = text(&sample["x"]).parse().unwrap();
        assert!(
            sample["mode"] == "a" && sample.get("n").is_some() == (x > 0.1) || sample["mode"] == "c" && x <= 0.9,
            "{sample}"
        );
    }
}

#[test]
fn config_space_json_is_repaired_into_json_that_config_space_loads() {
    let sandbox = Sandbox::with("", r#"[ "$a" = True ] && [ "$o" = 3 ] && fail a; [ "$n" -gt 50 ] && fail n; exit 0"#);
    let write = r#"
from ConfigSpace import *
a, n, o = Categorical("a", ["x y", True, 3], default=3), Integer("n", (1, 100), default=5), OrdinalHyperparameter("o", [1, 2, 3])
r = Float("r", (0, 1), default=0.5)
space = ConfigurationSpace()
space.add([a, n, o, r, OrConjunction(EqualsCondition(r, a, "x y"), GreaterThanCondition(r, n, 70))])
space.add(ForbiddenAndConjunction(ForbiddenInClause(n, [3, 90]), ForbiddenEqualsClause(o, 2)))
space.to_json("s.pcs")"#;
    sandbox.file("write.py", write).shell("python3 write.py").exits(0);
    sandbox.hunt_plain("--runs 500").exits(1);
    assert_eq!(sandbox.findings(), ["crash a=True o=3", "crash n=51"]);
    let check = r#"
from ConfigSpace import ConfigurationSpace
samples = ConfigurationSpace.from_json("out/repaired.json").sample_configuration(500)
assert all(s["n"] <= 50 and (s["a"], s["o"]) != (True, 3) and (s["n"], s["o"]) != (3, 2) for s in samples)"#;
    sandbox.file("check.py", check).shell("python3 check.py").exits(0);
}

#[test]
fn repaired_pcs_loads_in_config_space() {
    let solver = r#"[ "$a$b" = 1y ] && fail ab; [ "$n" -lt 3 ] && fail n; [ "$a$k" = 12 ] && fail k; case $x in 0.9*|1.0) fail x; esac; [ "$z" -gt 0 ] && fail z; exit 0"#;
    let old = "a {0, 1} [0]\nb {x, y} [x] # note\nn [0, 1000] [10]i\nk [0, 4] [0]i\nx [0, 1] [0.5]\nz [0, 100] [0]i\n";
    let new = Sandbox::new().file("s.pcs", old).run("pcs convert s.pcs --to new").stdout;
    for (reader, pcs) in [("pcs", old), ("pcs_new", &new)] {
        let sandbox = Sandbox::with(pcs, solver);
        sandbox.hunt_plain("--runs 1000").exits(1);
        let check = format!(
            r#"
from ConfigSpace.read_and_write import {reader}
samples = {reader}.read(open("out/repaired.pcs")).sample_configuration(1000)
assert all(s["n"] >= 3 and s["x"] < 0.9 and int(s["z"]) == 0 and (s["a"], s["b"]) != ("1", "y") and (s["a"], int(s["k"])) != ("1", 2) for s in samples)
assert any(s["a"] == "1" and int(s["k"]) == 3 for s in samples)"#
        );
        sandbox.file("check.py", check).shell("python3 check.py").exits(0);
    }
}

#[test]
fn number_with_a_comma_gets_a_warning_or_explains_the_error() {
    let sandbox = Sandbox::new();
    sandbox.file("s.pcs", "a {0,1} [0]\nn {10, 1,000} [10]");
    for words in ["pcs convert s.pcs --to new", "hunt --dry-run --pcs s.pcs -- true"] {
        sandbox.run(words).exits(0).says("warning: `1,000` is read as separate values").says("s.pcs:2:8");
    }
    sandbox.file("s.pcs", "n [1, 1,000] [5]i").run("pcs check s.pcs").exits(2).says("`1,000` is read as separate");
}
