//! Against irace 4 and SMAC3 themselves. Run by `scripts/test.sh --full`, which installs both.

use std::process::Command;

use serde_json::Value;

use crate::sandbox::{ROOT, Ran, Sandbox, finding};

/// Runs a script with both tuners on the PATH, and with the time that a campaign takes.
fn shell(sandbox: &Sandbox, script: &str) -> Ran {
    let tools = format!("{ROOT}/target/tools");
    let path = format!("{tools}/smac/bin:{}:{tools}/irace/bin", std::env::var("PATH").unwrap());
    let mut command = Command::new("timeout");
    command.args(["600", "sh", "-c", &script.replace("ROOT", ROOT)]).env("PATH", path).current_dir(sandbox.path(""));
    Ran::of(&mut command)
}

fn irace(sandbox: &Sandbox, scenario: &str) -> Ran {
    shell(sandbox, &format!("Rscript -e 'irace::irace_cmdline()' --scenario {scenario} --seed 2"))
}

fn crashed_trials(sandbox: &Sandbox, folder: &str) -> usize {
    let history: Value = serde_json::from_str(&sandbox.read(&format!("{folder}/runhistory.json"))).unwrap();
    let trials = history["data"].as_array().unwrap();
    assert!(trials.len() >= 40);
    trials.iter().filter(|trial| trial["status"] == 2).count()
}

#[test]
#[ignore]
fn valid_configurations_are_those_of_irace() {
    let knobhunt = assert_cmd::cargo::cargo_bin!("knobhunt").display();
    shell(&Sandbox::new(), &format!("python3 ROOT/tests/tuners/irace_agrees.py {knobhunt} 80")).exits(0).says("agreed");
}

#[test]
#[ignore]
fn irace_aborts_on_a_crash_of_cryptominisat_and_finishes_on_the_repaired_files() {
    let sandbox = Sandbox::new();
    let aborted = irace(&sandbox, "ROOT/examples/irace/scenario.txt").exits(1).says("The call to targetRunner was");
    sandbox.file("error.txt", aborted.stderr);
    let shrink = "shrink ROOT/examples/irace/scenario.txt --history error.txt --out history --runs 150";
    sandbox.run(shrink).exits(1).says("1 of the campaign's 1 crashed trial is explained");
    sandbox.hunt("ROOT/examples/irace/scenario.txt --runs 1500").exits(1);
    irace(&sandbox, "out/repaired-scenario.txt").exits(0).says("Best configurations");
}

#[test]
#[ignore]
fn irace_calls_its_runner_as_we_do_and_takes_every_kind_of_repaired_file() {
    let parameters = "m \"--m=\" c (a, b)\nx \"--x=\" r,log (0.0001, 1)\nz \"--z=\" i (0, 50)\nw \"--w=\" i (0, z)\nk \"--n=\" i (1, 99)\n";
    let runner = r#"echo "$# $4 $5 $6" >>calls; [ "$n" -ge 40 ] && [ "$n" -le 60 ] && exit 1; [ "$z" -gt 0 ] && exit 2
        case $m$x in b0.00*) exit 3; esac; grep -q bad "$4" && exit 4; echo "$n 1""#;
    let sandbox = Sandbox::new();
    sandbox
        .file("parameters.txt", parameters)
        .solver("target-runner", runner)
        .file("in/good", "")
        .file("in/other", "bad");
    sandbox
        .file("start.txt", "m x z w k\na 0.5 0 0 10\na 0.5 9 1 10\n")
        .file("list.txt", "good --best\nother --best\n");
    sandbox.file("scenario.txt", "trainInstancesDir = 'in'\ntrainInstancesFile = 'list.txt'\nconfigurationsFile = 'start.txt'\nmaxTime = 1000\nboundMax = 2");
    irace(&sandbox, "scenario.txt").exits(1);
    let first_call = || shell(&sandbox, "head -n 1 calls | sed s/other/good/; rm calls").stdout;
    let of_irace = first_call();
    sandbox.hunt("scenario.txt --runs 2000 --jobs 1").exits(1);
    assert_eq!(first_call(), of_irace);
    irace(&sandbox, "out/repaired-scenario.txt").exits(0).says("Best configurations");
}

#[test]
#[ignore]
fn smac3_records_crashes_of_cryptominisat_before_the_repair_and_none_after() {
    let sandbox = Sandbox::new();
    shell(&sandbox, "python3 ROOT/examples/smac3/tune.py ROOT/examples/smac3/configspace.json before").exits(0);
    assert!(crashed_trials(&sandbox, "before/run/0") > 0);
    sandbox.hunt("before --python ROOT/examples/smac3/tune.py:conflicts --runs 1500").exits(1);
    shell(&sandbox, "python3 ROOT/examples/smac3/tune.py out/repaired.json after").exits(0);
    assert_eq!(crashed_trials(&sandbox, "after/run/0"), 0);
}

#[test]
#[ignore]
fn crashes_of_a_script_under_smac3_are_explained_and_the_repaired_scenario_loads() {
    let tune = r#"
import pathlib, sys
from ConfigSpace import ConfigurationSpace
from smac import AlgorithmConfigurationFacade, Scenario
if sys.argv[1] == "before":
    space = ConfigurationSpace({"m": ["a", "b"], "n": (0, 1000), "x": (0.0, 1.0)})
else:
    space = Scenario.load(pathlib.Path("out/repaired-scenario")).configspace
scenario = Scenario(space, name="run", output_directory=pathlib.Path(sys.argv[1]), n_trials=60, crash_cost=1e6, deterministic=True)
AlgorithmConfigurationFacade(scenario, "./solver").optimize()"#;
    let sandbox = Sandbox::with("", r#"case $x in 0.[23]*) echo 'cost=1; status=CRASHED';; *) echo "cost=$n";; esac"#);
    shell(sandbox.file("tune.py", tune), "python3 tune.py before").exits(0);
    let crashed = crashed_trials(&sandbox, "before/run/0");
    assert_eq!(finding(&sandbox.shrink("--history before")), "crash x=0.2");
    assert_eq!(sandbox.summary()["history"]["explained"]["b001"].as_array().unwrap().len(), crashed);
    shell(&sandbox, "python3 tune.py after").exits(0);
    assert_eq!(crashed_trials(&sandbox, "after/run/0"), 0);
}
