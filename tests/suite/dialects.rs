//! The extensions of DIMACS that only some solvers take.

use crate::init::with_help;
use crate::sandbox::{ROOT, Ran, Sandbox, number};

const WITH_XORS: &str = "p cnf 4 3\n1 -4 0\nx1 2 -3 0\nx2 4 0\n";
/// Its count is 1.8.
const WEIGHTED: &str = "c t wmc\np cnf 2 1\nc p weight 1 0.2 0\nc p weight -1 0.8 0\n-1 2 0\n";

#[test]
fn answers_of_cryptominisat_on_xor_lines_are_checked() {
    let sandbox = Sandbox::new();
    sandbox.file("xor.cnf", format!("\u{feff}{}", WITH_XORS.replace('\n', "\r\n")));
    for (instances, least) in [("--instances xor.cnf", 1.0), ("--generate xor:vars=20", 10.0)] {
        let _ = std::fs::remove_dir_all(sandbox.path("out"));
        sandbox.hunt(&format!("{instances} --runs 60 --jobs 1 -- cryptominisat5 --verb=0")).exits(0);
        assert!(number(&sandbox.summary()["evidence"]["verified"]) >= least);
    }
}

#[test]
fn solver_that_takes_no_xor_lines_is_not_blamed_however_it_ends() {
    for solver in ["cadical -q", "picosat", "depqbf", "grep -v ^x \"$file\" | cadical -q -f #"] {
        let sandbox = Sandbox::with("", &format!("{solver} \"$file\""));
        sandbox.file("xor.cnf", "p cnf 2 3\n1 2 0\nx1 2 0\nx1 -2 0\n").file("plain.cnf", "p cnf 2 1\n1 2 0\n");
        sandbox
            .hunt("--instances xor.cnf --instances plain.cnf --runs 20 -- ./solver")
            .exits(0)
            .says("xor.cnf has XOR lines");
    }
}

#[test]
fn solver_that_is_said_to_take_xor_lines_is_held_to_them() {
    let sandbox = Sandbox::with("", r#"sed 's/^x//' "$file" | cadical -q"#);
    sandbox.file("xor.cnf", "p cnf 2 2\nx1 2 0\nx1 -2 0\n");
    sandbox.run("replay xor.cnf --with sat.xor=true -- ./solver").exits(1).says("odd number of literals");
}

#[test]
fn option_that_drops_xor_lines_is_found_and_reduced_without_the_key() {
    let solver = r#"sed "$([ "$fault" = 1 ] && echo 's/^x//')" "$file" | cryptominisat5 --verb=0"#;
    let sandbox = Sandbox::with("fault {0, 1} [0]\n", solver);
    sandbox.file("xor.cnf", "p cnf 5 6\n1 0\nx3 4 5 0\n-4 5 0\nx1 2 0\n2 3 4 0\n2 0\n");
    let bug = sandbox.shrink("--pcs s.pcs --set fault=1 --instance xor.cnf -- ./solver");
    assert_eq!(bug["kind"], "wrong-model");
    let reduced = sandbox.read("out/bugs/b001/input.cnf");
    assert!(reduced.contains("\nx") && reduced.lines().count() <= 4, "{reduced}");
}

#[test]
fn init_finds_by_trying_whether_xor_lines_are_taken() {
    for (solver, takes_them) in [("cryptominisat5 --verb=0", true), ("cadical -q", false)] {
        let sandbox = with_help("Solves a formula.\n", &format!("exec {solver} \"$file\""));
        sandbox.run("init -- ./solver").exits(0);
        assert_eq!(sandbox.read("scenario.toml").contains("[sat]\nxor = true"), takes_them);
    }
}

#[test]
fn weighted_counts_of_ganak_are_verified() {
    let sandbox = Sandbox::new();
    let path = format!("{ROOT}/target/tools/pyganak/bin:{}", std::env::var("PATH").unwrap());
    let words = "hunt ROOT/examples/pyganak.toml --generate weighted:vars=10 --runs 20 --seed 1 --jobs 1 --out out";
    Ran::of(sandbox.command(words).env("PATH", path)).exits(0);
    assert!(number(&sandbox.summary()["evidence"]["verified"]) >= 15.0, "{}", sandbox.summary());
}

#[test]
fn weighted_count_is_judged_as_an_editor_saves_it() {
    let sandbox = Sandbox::new();
    sandbox.file("w.cnf", format!("\u{feff}{}", WEIGHTED.to_uppercase().replace('\n', "\r\n\r\n")));
    let words = "hunt --domain count --instances w.cnf --reduce-share 0 -- echo c s exact arb float";
    sandbox.run(&format!("{words} 1.8")).exits(0).says("1 verified");
    sandbox.run(&format!("{words} 1.7")).exits(1).says("counts 1.7, but the weighted count is 1.8");
}

#[test]
fn counter_that_passes_over_weights_is_blamed_only_if_it_is_said_to_take_them() {
    let sandbox = Sandbox::with("", r#"picosat --all -n "$file" | sed 's/^s SOLUTIONS/s mc/'"#);
    sandbox.file("w.cnf", WEIGHTED).file("plain.cnf", "p cnf 2 1\n1 2 0\n");
    let words = "--domain count --instances w.cnf --instances plain.cnf --runs 60 --reduce-share 0";
    sandbox.run(&format!("hunt {words} -- ./solver")).exits(0).says("w.cnf has weights");
    sandbox
        .hunt(&format!("{words} --with count.weights=true -- ./solver"))
        .exits(1)
        .says("counts 3, but the weighted count is 1.8");
}

/// Sums over all assignments. Like `strtod`, awk reads `1/3` as 1.
const COUNTER_WITHOUT_FRACTIONS: &str = r#"exec awk '
$3 == "weight" { weight[$4] = $5 + 0 }
$1 == "p" { variables = $3 }
$1 ~ /^[-0-9]/ { clauses[++size] = $0 }
END {
    if (variables > 8) { print "s UNKNOWN"; exit }
    for (bits = 0; bits < 2 ^ variables; bits++) {
        split("", holds); product = 1
        for (variable = 1; variable <= variables; variable++) {
            literal = int(bits / 2 ^ (variable - 1)) % 2 ? variable : -variable
            holds[literal]; if (literal in weight) product *= weight[literal]
        }
        for (clause = 1; clause <= size; clause++) {
            split(clauses[clause], literals); is_true = 0
            for (at in literals) if (literals[at] in holds) is_true = 1
            product *= is_true
        }
        sum += product
    }
    printf "c s exact double float %.17g\n", sum
}' "$file""#;

#[test]
fn init_finds_by_trying_which_weights_are_taken() {
    let sandbox = with_help("A model counter.\n", COUNTER_WITHOUT_FRACTIONS);
    sandbox.run("init -- ./solver").exits(0).says("domain count");
    assert!(sandbox.read("scenario.toml").ends_with("[count]\nweights = true\nnegative_weights = true\n"));
}
