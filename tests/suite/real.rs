//! The SAT solvers that Debian packages.

use crate::sandbox::{Ran, Sandbox, finding, number, text};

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

/// Shrinks a failure of CryptoMiniSat under `needed` and a change that does not matter. Then runs the command of
/// the report without knobhunt, and returns how that went, with the input that it had.
fn shrink_and_reproduce(kind: &str, needed: &str, instance: &str, seed: u32) -> (Ran, String) {
    let sandbox = Sandbox::new();
    let given = format!("--set {needed} gluecut0=5 --instance ROOT/docs/bugs/cryptominisat-{instance}.cnf");
    sandbox
        .run(&format!("shrink ROOT/examples/cryptominisat.toml {given} --seed {seed} --runs 300 --jobs 1 --out out"))
        .exits(1);
    let bug = sandbox.bugs().into_iter().find(|bug| bug["id"] == "b001").unwrap();
    assert_eq!(finding(&bug), format!("{kind} {needed}"));
    assert_eq!(bug["repeat_rate"], 1.0);
    (sandbox.reproduce(&bug), sandbox.read(&format!("out/{}", text(&bug["input"]))))
}

fn literals<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<i64> {
    lines.flat_map(str::split_whitespace).map(|word| word.parse().unwrap()).collect()
}

#[test]
fn wrong_model_of_cryptominisat_falsifies_a_clause_outside_the_tool() {
    let (ran, formula) =
        shrink_and_reproduce("wrong-model", "presimp=1 varelim=0 autodisablegauss=0 detachxor=1", "xor", 1);
    let ran = ran.exits(10);
    let model = literals(ran.stdout.lines().filter_map(|line| line.strip_prefix("v ")));
    let clauses = literals(formula.lines().filter(|line| !line.starts_with(['c', 'p'])));
    let is_falsified = |clause: &[i64]| !clause.is_empty() && clause.iter().all(|literal| model.contains(&-literal));
    assert!(clauses.split(|&literal| literal == 0).any(is_falsified), "{formula}\n{}", ran.stdout);
}

#[test]
fn crashes_of_cryptominisat_repeat_outside_the_tool() {
    let (ran, _) = shrink_and_reproduce("crash", "nextm=0 slsbumptype=2", "bump2", 647635981);
    ran.exits(128 + libc::SIGABRT).says("Does not work, removed");
    let (ran, _) = shrink_and_reproduce("crash", "occsimp=0 confbtwsimp=1 scc=0 cardfind=1", "cardfind", 1);
    ran.exits(128 + libc::SIGABRT).says("pos != neg");
}

#[test]
fn silence_of_cryptominisat_repeats_outside_the_tool() {
    let (ran, _) = shrink_and_reproduce("no-answer", "confbtwsimp=1 cardfind=1", "silent", 1);
    assert!(!ran.exits(0).stdout.contains("SATISFIABLE"));
}

#[test]
fn hunt_on_a_real_solver_repeats_exactly_with_one_job() {
    // Under `spybug` every run has the full cutoff, so a busy machine cuts none short.
    let commands = |seed: u64| {
        let words = format!(
            "hunt ROOT/examples/cadical.toml --strategy spybug --generate corner --runs 200 --jobs 1 --seed {seed} -v"
        );
        let ran = Sandbox::new().run(&words).exits(0);
        let commands = ran.stderr.lines().filter_map(|line| Some(line.split_once(" s: cadical ")?.1.to_owned()));
        commands.collect::<Vec<String>>()
    };
    let first = commands(1);
    assert_eq!(first.len(), 198);
    assert!(first == commands(1));
    assert!(first != commands(2));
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
