//! The SAT solvers that Debian packages.

use crate::sandbox::{Sandbox, number, text};

#[test]
fn correct_solvers_raise_no_alarm_in_2000_runs() {
    for (solver, options) in
        [("cadical", ""), ("minisat", ""), ("minisat", "--strategy spybug --instances ROOT/instances")]
    {
        let sandbox = Sandbox::new();
        sandbox.hunt(&format!("ROOT/examples/{solver}.toml --runs 2000 {options}")).exits(0);
        assert!(number(&sandbox.summary()["outcomes"]["ok"]) > 1800.0);
    }
}

#[test]
fn clasp_takes_every_value_of_its_space() {
    let sandbox = Sandbox::new();
    sandbox.hunt("ROOT/examples/clasp.toml --runs 500 --cutoff 1");
    assert!(
        sandbox.bugs().iter().all(|bug| bug["kind"] != "rejected")
            && number(&sandbox.summary()["outcomes"]["ok"]) > 200.0,
        "{:?}",
        sandbox.findings()
    );
}

#[test]
fn cryptominisat_bugs_repeat_outside_the_tool() {
    let sandbox = Sandbox::new();
    sandbox.hunt_until("ROOT/examples/cryptominisat.toml --reduce-share 0.1", 2500, |bug| bug["kind"] == "crash");
    for bug in sandbox.bugs().iter().filter(|bug| bug["repeat_rate"] == 1.0 && bug["kind"] != "hang") {
        let ran = sandbox.reproduce(bug);
        assert!(
            ![10, 20, 124].contains(&ran.code) && !ran.stdout.contains("SATISFIABLE")
                || text(&bug["kind"]).starts_with("wrong"),
            "{bug}"
        );
    }
}

#[test]
fn report_of_a_real_crash_has_all_that_a_maintainer_needs() {
    let sandbox = Sandbox::new();
    let words = "shrink ROOT/examples/cryptominisat.toml --set occsimp=0 confbtwsimp=1 scc=0 cardfind=1 --instance ROOT/docs/bugs/cryptominisat-cardfind.cnf --seed 1 --runs 400 --reduce-share 0 --out out";
    sandbox.run(words).exits(1);
    let report = sandbox.read("out/bugs/b001/report.md");
    for part in [
        "## Command",
        "p cnf",
        "- Expected:",
        "## End of the output",
        "## Backtrace",
        "## Failing region",
        "## Nearest passing command",
        "5.11.4",
        "SHA-256",
        "(100%)",
    ] {
        assert!(report.contains(part), "no {part} in {report}");
    }
}
