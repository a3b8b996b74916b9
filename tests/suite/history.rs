//! `shrink --history`, and the forms of `--config`.

use serde_json::json;

use crate::sandbox::{Sandbox, finding};
use crate::smac3::SPACE;

const SCRIPT: &str = r#"[ "$n" -gt 80 ] && fail n; [ "$mode$fast" = 3True ] && fail mode; echo cost=1"#;

#[test]
fn crashed_trials_of_smac3_are_explained_by_two_bugs_and_one_that_passes_is_named() {
    let configs = [("a", 99, true), ("a", 5, false), ("b c", 81, false), ("a", 7, true)];
    let mut configs: Vec<_> =
        configs.iter().map(|(mode, n, fast)| json!({"mode": mode, "n": n, "fast": fast})).collect();
    configs.push(json!({"mode": 3, "n": 20, "fast": true}));
    let trial = |(at, status): (usize, u32)| json!({"config_id": at + 1, "instance": null, "seed": 5, "status": status, "cost": "?"});
    let data: Vec<_> = [2, 1, 2, 2, 2].into_iter().enumerate().map(trial).collect();
    let configs: serde_json::Map<_, _> =
        configs.into_iter().enumerate().map(|(at, config)| ((at + 1).to_string(), config)).collect();
    let sandbox = Sandbox::with(SPACE, SCRIPT);
    sandbox.file("runhistory.json", json!({"data": data, "configs": configs}).to_string().replace("\"?\"", "Infinity"));
    sandbox
        .run("shrink --history runhistory.json --pcs s.pcs --wrapper smac3 -j 1 -o out -- ./solver")
        .exits(1)
        .says("3 of the campaign's 4");
    assert_eq!(sandbox.findings(), ["crash mode=3 fast=True", "crash n=81"]);
    let history = &sandbox.summary()["history"];
    assert_eq!(history["explained"], json!({"b001": ["trial 1", "trial 3"], "b002": ["trial 5"]}));
    assert_eq!(history["passed"], json!(["trial 4"]));

    sandbox.solver("solver", "echo cost=1");
    sandbox
        .run("shrink --history runhistory.json --pcs s.pcs --wrapper smac3 -- ./solver")
        .exits(0)
        .says("Inconclusive");
}

#[test]
fn runs_of_smac2_keep_their_instance_and_seed() {
    let wrapper = r#"case "$*" in "two "*" 42 -a 1 "*) status=CRASHED;; *) status=SAT;; esac; echo "Result for SMAC: $status, 0, 0, 0, 1""#;
    let sandbox = Sandbox::with("a {0, 1} [0]\nb [0, 9] [1]i", wrapper);
    let header = "Run Number,Run History Configuration ID,Instance ID,Response Value (y),Censored?,Cutoff Time Used,Seed,\
                  Runtime,Run Length,Run Result Code,Run Quality,SMAC Iteration,SMAC Cumulative Runtime,Run Result,";
    sandbox
        .file(
            "state/runs_and_results-it3.csv",
            format!("{header}\n1,1,1,1,0,5,7,1,0,1,0,0,1,SAT,\n2,2,2,50,0,5,42,1,0,-1,0,1,2,CRASHED,\n"),
        )
        .file("state/paramstrings-it3.txt", "1: a='0', b='1'\n2: a='1', b='7'\n")
        .file("state/instances.txt", "one\ntwo\n");
    let bug = sandbox.shrink("--history state --pcs s.pcs --wrapper smac --domain plain -- ./solver");
    assert_eq!((finding(&bug), &bug["instance"], &bug["seed"]), ("crash a=1".into(), &json!("two"), &json!(42)));
}

#[test]
fn switches_are_read_back_from_the_error_of_irace() {
    let parameters = "algo \"\" c (\"--as\", \"--acs -q\")\nn \"--n \" i (1, 99)\nq \"-q\" r (0, 1) | algo == \"--as\"\nx \"--x=\" r (0, 1)\n";
    let sandbox = Sandbox::with(parameters, r#"case "$*" in *" 1234 "*two*--acs*) exit 1; esac; echo 1"#);
    let error = "Error: == irace == running command ... had status 1\n== irace == The call to targetRunner was:\n\
                 /elsewhere/solver 7 2 1234 two --acs -q --n 63 --x=0.25\n== irace == The output was:\n";
    sandbox
        .file("scenario.txt", "parameterFile = 's.pcs'\ntargetRunner = 'solver'\ninstances = c('one', 'two')")
        .file("error.txt", error);
    let bug = sandbox.shrink("scenario.txt --history error.txt");
    assert_eq!(finding(&bug), "crash algo=--acs -q");
    assert_eq!(bug["found_config"], json!({"algo": "--acs -q", "n": "63", "x": "0.25"}));
    sandbox.run("shrink scenario.txt --history s.pcs").exits(2).says("no history");
}

#[test]
fn configuration_may_be_printed_by_python_or_config_space() {
    let forms = [
        "{'mode': 3, 'fast': True, 'n': 12}",
        "Configuration(values={\n  'fast': np.True_,\n  'mode': np.int64(3),\n  'n': 12,\n})\n",
        "Incumbent: {\"mode\": np.str_('3'), 'fast': True}",
        "Configuration:\n  fast, Value: True\n  mode, Value: '3'\n",
    ];
    for form in forms {
        let sandbox = Sandbox::with(SPACE, r#"[ "$mode$fast" = 3True ] && fail mode; echo cost=1"#);
        let bug = sandbox.file("c.txt", form).shrink("--config c.txt --pcs s.pcs --wrapper smac3 -- ./solver");
        assert_eq!(finding(&bug), "crash mode=3 fast=True", "{form}");
    }
    let sandbox = Sandbox::with(SPACE, SCRIPT);
    sandbox
        .file("c.txt", "{'mode': 3,\n 'n' 5}")
        .run("shrink --config c.txt --pcs s.pcs -- ./solver")
        .exits(2)
        .says("c.txt:2");
}
