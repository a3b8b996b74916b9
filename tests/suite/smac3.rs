//! SMAC3's scripts and output folders, and ConfigSpace's files. `real_tuners` holds the same against SMAC3 itself.

use crate::sandbox::{ROOT, Sandbox, text};

pub const SPACE: &str = r#"{"hyperparameters": [
    {"type": "categorical", "name": "mode", "choices": ["a", "b c", 3], "default_value": "a"},
    {"type": "uniform_int", "name": "n", "lower": 1, "upper": 100, "default_value": 10},
    {"type": "categorical", "name": "fast", "choices": [false, true], "default_value": false}]}"#;

#[test]
fn each_output_that_smac3_takes_for_a_crash_is_one() {
    let ways = [
        ("echo 'cost=1; status=CRASHED'", "crash"),
        ("echo 'cost=nan'", "crash"),
        ("echo 'cost=1; status=DONE'", "crash"),
        ("echo 'status=TIMEOUT'", "crash"),
        ("echo start; echo 'cost=1'", "crash"),
        ("exit 0", "no-answer"),
    ];
    for (way, kind) in ways {
        let sandbox = Sandbox::with(
            SPACE,
            &format!(r#"if [ "$mode" = bc ]; then {way}; else echo "cost=$n; runtime=0"; exit 7; fi"#),
        );
        sandbox.hunt("--pcs s.pcs --wrapper smac3 --runs 200 -- ./solver").exits(1);
        assert_eq!(sandbox.findings(), [format!("{kind} mode=b c")], "{way}");
    }
}

#[test]
fn sound_script_is_clean_and_one_that_always_times_out_is_not() {
    let hunt = "--pcs s.pcs --wrapper smac3 --runs 300 --strict -- ./solver";
    Sandbox::with(SPACE, r#"echo "cost=$n; status=SUCCESS""#).hunt(hunt).exits(0).says("Clean");
    Sandbox::with(SPACE, "echo 'cost=1; status=TIMEOUT'").hunt(hunt).exits(2).says("Inconclusive");
}

#[test]
fn crash_of_a_script_is_seen_without_its_protocol_being_named() {
    let script = r#"[ "$fast" = True ] && echo 'cost=9; status=CRASHED' || echo "cost=${n:?}; status=SUCCESS""#;
    for options in ["--wrapper auto", "--domain plain"] {
        let sandbox = Sandbox::with(SPACE, script);
        sandbox.hunt(&format!("--pcs s.pcs {options} --runs 100 -- ./solver")).exits(1);
        assert_eq!(sandbox.findings(), ["crash fast=True"]);
    }
}

#[test]
fn output_folder_is_a_scenario_and_so_is_the_repaired_one() {
    let script = r#"[ "$instance_features" = '[1.5,2.0]' ] && [ "$seed" = 0 ] || exit; [ "$n" -gt 90 ] && fail n; echo "cost=$n""#;
    let scenario = r#"{"deterministic": true, "walltime_limit": Infinity, "trial_walltime_limit": 3, "instances": ["i1"],
        "instance_features": {"i1": [1.5, 2]}, "_meta": {"runner": {"filename": "./solver"}}}"#;
    let sandbox = Sandbox::with("", script);
    sandbox.file("runs/name/0/scenario.json", scenario).file("runs/name/0/configspace.json", SPACE);
    sandbox.hunt("runs --runs 300").exits(1);
    assert_eq!(sandbox.findings(), ["crash n=91"]);
    sandbox.run("hunt out/repaired-scenario --runs 300 --strict").exits(0);
    sandbox.file("runs/name/1/scenario.json", "{}").file("runs/name/1/configspace.json", SPACE);
    sandbox.run("hunt runs").exits(2).says("several runs");
    sandbox.run("hunt runs/name/1").exits(2).says("--python FILE:FUNCTION");
}

#[test]
fn slow_wrapper_is_told_how_much_faster_its_solver_is() {
    let sandbox = Sandbox::with(SPACE, r#"sleep 0.1; echo "cost=$n; runtime=0.004""#);
    sandbox.hunt("--pcs s.pcs --wrapper smac3 --runs 12 -- ./solver").says("the solver takes 4 ms");
    assert!(sandbox.summary()["slow_wrapper"]["speed_up"].as_f64().unwrap() > 20.0);
}

#[test]
fn valid_configurations_are_those_of_config_space() {
    let knobhunt = assert_cmd::cargo::cargo_bin!("knobhunt").display();
    Sandbox::new()
        .shell(&format!("python3 {ROOT}/tests/tuners/config_space_agrees.py {knobhunt} 100"))
        .exits(0)
        .says("agreed");
}

#[test]
fn yaml_is_repaired_into_yaml_with_a_hole_that_config_space_respects() {
    let sandbox = Sandbox::with("", r#"case $mode$x in on0.[45]*) fail x; esac; echo "$mode$x""#);
    let write = r#"
from ConfigSpace import ConfigurationSpace, Float
space = ConfigurationSpace({"mode": ["off", "on"], "x": Float("x", (1e-9, 1), default=0.1)})
space.to_yaml("s.pcs")"#;
    sandbox.file("write.py", write).shell("python3 write.py").exits(0);
    sandbox.hunt_plain("--runs 800 --jobs 1").exits(1);
    assert!(text(&sandbox.summary()["repair"]["edits"][0]["edit"]).starts_with("forbid mode=on and x in"));
    let check = r#"
from ConfigSpace import ConfigurationSpace
on = [s["x"] for s in ConfigurationSpace.from_yaml("out/repaired.yaml").sample_configuration(2000) if s["mode"] == "on"]
assert not any(0.4 <= x < 0.6 for x in on) and any(0.6 < x < 0.62 for x in on) and any(0.38 < x < 0.4 for x in on)"#;
    sandbox.file("check.py", check).shell("python3 check.py").exits(0);
}
