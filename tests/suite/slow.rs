//! Run by `scripts/test.sh --full`.

use crate::sandbox::Sandbox;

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
fn cryptominisat_crashes_from_its_binary_alone() {
    let sandbox = Sandbox::new();
    sandbox.run("init -- cryptominisat5").exits(0);
    sandbox.hunt_until("", 3000, |bug| bug["kind"] == "crash");
}

#[test]
#[ignore]
fn real_hang_of_clasp_is_found_and_reduced() {
    Sandbox::new().hunt_until("ROOT/examples/clasp-asp.toml", 8000, |bug| {
        bug["kind"] == "hang" && bug["reduction"]["to"].as_u64().is_some_and(|rules| rules <= 4)
    });
}
