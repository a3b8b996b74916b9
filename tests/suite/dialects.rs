//! The extensions of DIMACS that only some solvers take.

use crate::init::with_help;
use crate::sandbox::{Sandbox, number};

const WITH_XORS: &str = "p cnf 4 3\n1 -4 0\nx1 2 -3 0\nx2 4 0\n";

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
