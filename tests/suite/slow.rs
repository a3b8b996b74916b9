//! Run by `scripts/test.sh --full`.

use crate::sandbox::{Sandbox, finding, number, text};

#[test]
#[ignore]
fn proofs_of_cadical_check_and_a_damaged_one_does_not() {
    let sandbox = Sandbox::with(
        "cut {0, 1} [0]",
        r#"shift $(($# - 2)); cadical -q --no-binary "$@"; status=$?; [ "$cut" = 1 ] && echo 0 >"$2"; exit $status"#,
    );
    sandbox.run("hunt ROOT/examples/cadical-proofs.toml --runs 400 --seed 1").exits(0);
    sandbox.hunt("ROOT/examples/cadical-proofs.toml --pcs s.pcs --generate pigeonhole:holes=3,pigeons=4 --runs 400 -- ./solver {params} {instance} {proof}").exits(1);
    assert_eq!(sandbox.findings(), ["bad-proof cut=1"]);
}

#[test]
#[ignore]
fn drafted_space_of_cryptominisat_reaches_a_real_crash() {
    let sandbox = Sandbox::new();
    sandbox.run("init -- cryptominisat5").exits(0);
    let given = "--set occsimp=0 confbtwsimp=1 scc=0 cardfind=1 --instance ROOT/docs/bugs/cryptominisat-cardfind.cnf";
    sandbox.run(&format!("shrink {given} --seed 1 --runs 300 --jobs 1 --out out")).exits(1);
    let is_wanted = |bug: &serde_json::Value| bug["kind"] == "crash" && text(&bug["signature"]).contains("pos != neg");
    assert!(sandbox.bugs().iter().any(is_wanted), "{:?}", sandbox.findings());
}

#[test]
#[ignore]
fn real_hang_of_clasp_is_judged_and_reduced() {
    let given = "--set trans-ext=choice --instance ROOT/tests/cases/clasp-hang.aspif";
    let bug = Sandbox::new().shrink(&format!("ROOT/examples/clasp-asp.toml {given} --runs 1000"));
    assert_eq!(finding(&bug), "hang trans-ext=choice");
    assert!(number(&bug["reduction"]["to"]) <= 4.0, "{bug}");
}
