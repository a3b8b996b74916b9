//! `--python`.

use crate::sandbox::{Sandbox, is_alive, text};
use crate::smac3::SPACE;

const HUNT: &str = "--pcs s.pcs --python f.py:cost";

/// `body` is that of `cost(config, seed)`.
fn function(top: &str, body: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let code = format!(
        "import os, signal, sys, time\n{top}\ndef cost(config, seed=None):\n    {body}\n    return config['n']\n"
    );
    sandbox.file("s.pcs", SPACE).file("f.py", code + "if __name__ == '__main__':\n    raise SystemExit(9)\n");
    sandbox
}

#[test]
fn each_way_to_fail_is_found_and_repeats_with_and_without_knobhunt() {
    let ways = [
        ("1 / 0", "ZeroDivisionError"),
        ("return float('nan')", "NaN"),
        ("return {'a': 1, 'b': float('inf')}, {}", "infinite"),
        ("return None", "no cost"),
        ("return 'error'", "returns text"),
        ("sys.exit(0)", "SystemExit"),
        ("os._exit(0)", "before the function returns"),
        ("os._exit(127)", "before the function returns"),
        ("os.kill(os.getpid(), signal.SIGSEGV)", "SIGSEGV"),
    ];
    for (way, signature) in ways {
        let sandbox = function("", &format!("if config['mode'] == 3 and config['fast'] is True: {way}"));
        sandbox.hunt(&format!("{HUNT} --runs 200")).exits(1);
        assert_eq!(sandbox.findings(), ["crash mode=3 fast=True"], "{way}");
        let bug = &sandbox.bugs()[0];
        assert!(text(&bug["signature"]).contains(signature), "{way}: {bug}");
        assert_ne!(sandbox.reproduce(bug).code, 0);
        assert_ne!(sandbox.shell("sh out/bugs/b001/repro.sh").code, 0);
        sandbox.reproduce(&bug["nearest_passing"]).exits(0).says("cost: 10.0");
    }
}

#[test]
fn sound_function_is_imported_once_for_each_job_and_keeps_no_state() {
    let top = "print('hello'); open('imports', 'a').write('x'); calls = []";
    let sandbox = function(top, "calls.append(1); assert len(calls) == 1 and type(config['n']) is type(seed) is int");
    sandbox.hunt(&format!("{HUNT} --runs 300 --jobs 1 --strict")).exits(0).says("Clean");
    assert_eq!(sandbox.read("imports"), "x");
}

#[test]
fn limits_hold_for_each_call_and_leave_the_server_and_no_other_process() {
    let body = "if config['mode'] == 3: open('pids', 'a').write(f'{os.fork()} {os.getpid()} '); time.sleep(60)\n    \
                if config['fast']: hog = bytearray(b'x') * (400 << 20); time.sleep(1)";
    let sandbox = function("open('imports', 'a').write('x'); open('pids', 'a').write(f'{os.getpid()} ')", body);
    sandbox.hunt(&format!("{HUNT} --runs 16 --jobs 1 --cutoff 0.7 --memory 100 --strategy spybug")).exits(0);
    let outcomes = &sandbox.summary()["outcomes"];
    assert!(outcomes["timeout"] != 0 && outcomes["memout"] != 0 && outcomes["ok"] != 0, "{outcomes}");
    assert_eq!(sandbox.read("imports"), "x");
    assert!(sandbox.read("pids").split_whitespace().all(|pid| !is_alive(pid)));
}

#[test]
fn function_that_cannot_be_called_is_a_fault_of_the_set_up() {
    function("import no_such_module", "").hunt(HUNT).exits(2).says("cannot import").says("no_such_module");
    let sandbox = function("def other(config, budget): return budget", "");
    sandbox.hunt("--pcs s.pcs --python f.py:cots").exits(2).says("no function `cots`");
    sandbox.hunt("--pcs s.pcs --python f.py").exits(2).says("FILE:FUNCTION");
    sandbox.hunt("--pcs s.pcs --python f.py:other").exits(2).says("smac3.budget");
    sandbox.hunt("--pcs s.pcs --python f.py:other --with smac3.budget=9 --runs 20").exits(0);
}

#[test]
fn returned_output_of_cvc5_is_judged_by_the_domain() {
    let sandbox = Sandbox::new();
    sandbox.hunt("ROOT/examples/cvc5-python/scenario.toml --runs 150").exits(0);
    assert!(sandbox.summary()["evidence"]["verified"] != 0);

    let liar = r#"
import sys
sys.path.append(sys.argv[0].replace("liar.py", "example/examples/cvc5-python"))
from solve import solve
def lie(config, instance):
    answer = solve(config, instance)
    return answer.replace("unsat", "sat").replace("sat", "unsat") if config["bv-to-bool"] == "true" else answer"#;
    let sandbox = Sandbox::new();
    sandbox.file("liar.py", liar).run("examples example").exits(0);
    sandbox
        .hunt("example/examples/cvc5-python/scenario.toml --python liar.py:lie --runs 150 --reduce-share 0")
        .exits(1);
    assert!(sandbox.findings().contains(&"wrong-unsat bv-to-bool=true".into()), "{:?}", sandbox.findings());
}

#[test]
fn function_that_knows_config_space_gets_its_own_configuration() {
    let sandbox =
        function("import ConfigSpace", "assert isinstance(config, ConfigSpace.Configuration) and {config: 1}");
    let write = "from ConfigSpace import *\nConfigurationSpace({'n': (1, 99), 'm': ['a', 'b']}).to_json('s.json')";
    sandbox.file("write.py", write).shell("python3 write.py").exits(0);
    sandbox.hunt("--pcs s.json --python f.py:cost --runs 100 --strict").exits(0);
    function("", "assert {config: 1}").hunt(&format!("{HUNT} --runs 100 --strict")).exits(0);
}

#[test]
fn every_budget_of_a_campaign_is_hunted_and_every_objective_needs_its_cost() {
    let code = "def two(config, budget):\n    assert budget > 1 or not config['fast']\n    \
                return {'a': 1} if config['mode'] == 3 else {'a': 1, 'b': config['n']}";
    let scenario = r#"{"name": "run", "objectives": ["a", "b"], "min_budget": 1, "max_budget": 9}"#;
    let history = r#"{"data": [{"config_id": 1, "budget": 1.0, "status": 2}], "configs": {"1": {"fast": true}}}"#;
    let sandbox = function(code, "");
    sandbox
        .file("run/scenario.json", scenario)
        .file("run/configspace.json", SPACE)
        .file("run/runhistory.json", history);
    sandbox.hunt("run --python f.py:two --runs 300").exits(1);
    assert_eq!(sandbox.findings(), ["crash fast=True", "crash mode=3"]);
    assert!(sandbox.read("out/repaired-scenario/scenario.json").starts_with(r#"{"name": "run-repaired", "#));
    sandbox.run("shrink --history run --python f.py:two").exits(1).says("1 of the campaign's 1");
}
