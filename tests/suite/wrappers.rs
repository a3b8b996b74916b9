use crate::sandbox::{SATISFIABLE, SWITCHES, Sandbox, UNSATISFIABLE};

const SCENARIO: &str = "# tuned last week\nalgo = sh ./wrapper\nexecdir = run\npcs-file: s.pcs\ncutoffTime 5\ndeterministic = 1\ninstance_file = train.txt\ntest_instance_file = test.txt\nwallclock_limit = 1\n";

fn tuning(wrapper: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .file("scenario.txt", SCENARIO)
        .file("s.pcs", SWITCHES)
        .file("run/wrapper", wrapper)
        .file("run/a.cnf", SATISFIABLE)
        .file("run/b.cnf", UNSATISFIABLE);
    sandbox.file("train.txt", "a.cnf SAT\nb.cnf UNSAT\nfold=3 UNKNOWN\n").file("test.txt", "held-out\n");
    sandbox
}

#[test]
fn unchanged_smac_scenario_is_hunted_and_repaired() {
    let sandbox = tuning(
        r#"echo "$*" >>log; status=$2
case "$*" in fold=3*) status=CRASHED ;; *"-p1 1"*"-p2 1"*) status=CRASHED ;; a.cnf*"-p3 1"*) status=UNSAT ;; *"-p4 1"*) status=TIMEOUT ;; esac
echo "Result for ParamILS: $status, 0.1, -1, 0, $5"; exit 10"#,
    );
    sandbox.hunt("scenario.txt --reduce-share 0").exits(1);
    assert_eq!(sandbox.findings(), ["crash", "crash p1=1 p2=1", "wrong-unsat p3=1"]);
    assert_eq!(sandbox.read("run/log").lines().next(), Some("a.cnf SAT 5.0 2147483647 -1 -p1 0 -p2 0 -p3 0 -p4 0"));
    assert_eq!(sandbox.read("out/repaired-instances.txt"), "a.cnf SAT\nb.cnf UNSAT\n");
    assert!(!sandbox.read("run/log").contains("held-out"));
    sandbox.run("hunt out/repaired-scenario.txt").exits(0).says("exhausted");
    sandbox.run("hunt out/repaired-scenario.txt --test-instances").exits(1).says("held-out");
}

#[test]
fn aclib_call_form_is_found_by_trying() {
    let sandbox = tuning(
        r#"[ "$1 $3 $5 $7" = "--instance --cutoff --seed --config" ] || { echo "usage: wrapper --instance I" >&2; exit 2; }
case "$*" in *"-p2 1"*) status=CRASHED ;; *) status=SUCCESS ;; esac
echo "Result of this algorithm run: {\"status\": \"$status\", \"cost\": 1, \"runtime\": 0.1}""#,
    );
    sandbox.hunt("scenario.txt").exits(1);
    assert_eq!(sandbox.findings(), ["crash p2=1"]);
    sandbox.run("replay out").exits(1).says("still there");
}

#[test]
fn every_result_line_is_read() {
    let lines = [
        ("Result for SMAC: SUCCESS, 1, 0, 0, -1", "ok"),
        ("  Final Result for this wrapper: success, 1, None, 0, -1, a: b", "ok"),
        ("Result of algorithm run: MEMOUT, 1, 0, 0, -1", "memout"),
        ("Result for HAL: CRASHED, 5.2, 0, 0, -1", "crash"),
        ("Result for ParamILS: WRONG ANSWER, 1, 0, 0, -1", "wrong-answer"),
        ("Result for ParamILS: SAT", "crash"),
        ("Result for SMAC: CRASHED, 1, 0, 0, -1, invalid value for option p1", "rejected"),
        ("no result", "no-answer"),
    ];
    for (line, expected) in lines {
        let sandbox = tuning(&format!(
            r#"case "$*" in *"-p1 1"*) echo '{line}' ;; *) echo 'Result for SMAC: SUCCESS, 0, 0, 0, -1' ;; esac"#
        ));
        sandbox.file("s.pcs", "p1 {0, 1} [0]").file("train.txt", "one\n").hunt("scenario.txt");
        assert!(
            sandbox.summary()["outcomes"][expected] == 1 || sandbox.findings() == [format!("{expected} p1=1")],
            "{line}"
        );
    }
}

#[test]
fn shrink_takes_a_configuration_in_any_form() {
    let sandbox = tuning(
        r#"case "$*" in *"-p2 1"*"-p4 1"*) s=CRASHED ;; *) s=SUCCESS ;; esac; echo "Result for SMAC: $s, 0, 0, 0, -1""#,
    );
    sandbox.file("smac.txt", "-p1 '1' -p2 '1' -p3 '0' -p4 '1'\n").file("c.json", r#"{"p1": 1, "p2": "1", "p4": 1.0}"#);
    for how in ["--config smac.txt", "--config c.json", "--set p1=1 p2=1 --set p4=1"] {
        sandbox.shell("rm -rf out");
        sandbox.run(&format!("shrink scenario.txt --out out --instance a.cnf {how}")).exits(1);
        assert_eq!(sandbox.findings(), ["crash p2=1 p4=1"]);
    }
    sandbox.run("shrink scenario.txt --set p1=1").exits(0).says("does not fail");
    sandbox.run("shrink scenario.txt --set p9=1").exits(2).says("no parameter `p9`");
}

#[test]
fn example_wrapper_raises_no_alarm() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("hunt examples/smac/scenario.txt --runs 40 --seed 1 --out");
    crate::sandbox::Ran::of(command.arg(sandbox.path("out")).current_dir(crate::sandbox::ROOT)).exits(0).says(" ok");
}

#[test]
fn success_counts_only_from_a_wrapper_that_compares_with_the_answer_that_we_pass() {
    let solve = r#"picosat "$1" >/dev/null; [ $? = 10 ] && answer=SAT || answer=UNSAT; status=SUCCESS"#;
    let compare = r#"case "$*" in *"-p1 1"*) answer=UNSAT ;; esac; [ "$2" = "$answer" ] || status=CRASHED"#;
    let hunt = |wrapper: String| {
        let sandbox = tuning(&format!(r#"{wrapper}; echo "Result for SMAC: $status, 0, 0, 0, -1""#));
        sandbox.file("train.txt", "a.cnf\nb.cnf\n").hunt("scenario.txt --reduce-share 0");
        sandbox
    };
    let trusting = hunt(solve.into()).summary();
    assert_eq!(trusting["unchecked_reasons"]["bare-success"], trusting["outcomes"]["ok"]);
    let comparing = hunt(format!("{solve}; {compare}"));
    assert_eq!(comparing.findings(), ["crash p1=1"]);
    assert_eq!(comparing.summary()["evidence"]["agreed"], comparing.summary()["outcomes"]["ok"]);
}

#[test]
fn abort_ends_the_hunt_and_a_crash_after_the_whole_cutoff_is_a_timeout() {
    let with = |line: &str| {
        tuning(&format!(r#"case "$*" in *"-p1 1"*) {line} ;; *) echo 'Result for SMAC: SUCCESS, 0, 0, 0, -1' ;; esac"#))
    };
    let sandbox = with("echo 'Result for SMAC: ABORT, 0, 0, 0, -1'");
    sandbox.hunt("scenario.txt").exits(2).says("reports ABORT");
    assert!(sandbox.findings().is_empty());

    let sandbox = with("sleep 0.3; echo 'Result for SMAC: CRASHED, 0.4, 0, 0, -1'");
    sandbox.file("s.pcs", "p1 {0, 1} [0]").hunt("scenario.txt --cutoff 0.4 --strategy spybug");
    assert!(sandbox.findings().is_empty() && sandbox.summary()["outcomes"]["timeout"] != 0);
}
