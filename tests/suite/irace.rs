//! irace's scenarios and parameter files. `real_tuners` holds the same against irace itself.

use crate::sandbox::{Sandbox, text};

const PARAMETERS: &str = "mode \"--mode=\" c (a, b, c)\nn \"--n=\" i (1, 100)\nx \"--x=\" r (0, 1)\n";

/// With scenario.txt, its files and its runner in the folder `tune`.
fn campaign(scenario: &str, runner: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .file("tune/scenario.txt", format!("trainInstancesDir = \"./instances\"\nmaxExperiments <- 500\n{scenario}"))
        .file("tune/parameters.txt", PARAMETERS)
        .file("tune/instances/one", "1\n")
        .solver("tune/target-runner", runner);
    sandbox
}

#[test]
fn each_output_that_aborts_irace_is_a_crash() {
    let ways = [
        ("exit 3", "exit code 3"),
        ("exit 0", "prints no cost"),
        ("echo NaN 1", "no number"),
        ("echo 1 1; echo warning >&2", "more than its cost"),
        ("echo 1", "no time"),
        ("echo 1 0", "not above 0"),
        ("echo 1 5.5", "above its bound"),
        ("echo std::bad_alloc; exit 1", "out of memory"),
    ];
    for (way, signature) in ways {
        let runner = format!(r#"[ "$5" = 5 ] || exit 9; if [ "$mode" = b ]; then {way}; else echo "$n" 0.5; fi"#);
        let sandbox = campaign("maxTime = 60 * 60\nboundMax = 5", &runner);
        sandbox.hunt("tune/scenario.txt --runs 200").exits(1);
        assert_eq!(sandbox.findings(), ["crash mode=b"], "{way}");
        assert!(text(&sandbox.bugs()[0]["signature"]).contains(signature), "{way}");
    }
}

#[test]
fn sound_runner_is_clean_and_one_that_rejects_everything_is_not() {
    campaign("", r#"echo "$n""#).hunt("tune/scenario.txt --runs 300 --strict").exits(0).says("Clean");
    campaign("", "echo Inf").hunt("tune/scenario.txt --runs 100").exits(2).says("Inconclusive");
    campaign("", "echo cost: 1").hunt("tune/scenario.txt --runs 100").exits(2).says("irace --check");
}

#[test]
fn runner_that_outlasts_its_timeout_is_a_crash() {
    let sandbox = campaign("targetRunnerTimeout = 0.5", r#"[ "$mode" = b ] && sleep 5; echo 1"#);
    let bug = sandbox.shrink("tune/scenario.txt --set mode=b --runs 12");
    assert_eq!(bug["signature"], "runs longer than targetRunnerTimeout");
}

#[test]
fn files_that_the_runner_leaves_explain_the_crash_and_are_removed() {
    let runner = r#"
        log=c$1-$2-$3
        sh -c '[ "$mode" != c ] || { echo "a.c:1: f: Assertion \`deep'"'"' failed." >&2; exit 1; }; echo $n' >$log.stdout 2>$log.stderr
        [ -s $log.stdout ] || { echo "error: $log.stdout: No such file or directory"; exit 1; }
        cat $log.stdout; rm $log.*"#;
    let sandbox = campaign("execDir = 'arena'", runner);
    sandbox.file("tune/arena/.keep", "").hunt("tune/scenario.txt --runs 200").exits(1);
    assert_eq!(sandbox.bugs()[0]["signature"], "exit code 1: Assertion `deep' failed");
    assert_eq!(sandbox.path("tune/arena").read_dir().unwrap().count(), 1);
}

#[test]
fn launcher_command_line_and_rows_with_arguments_are_passed_as_irace_does() {
    let scenario = "targetRunnerLauncher = 'sh'\n.list = 'list'\ntrainInstancesFile = paste0(.list,\n '.txt') # here\n\
                    targetCmdline = '-e {targetRunner} {instance} --seed {seed} {targetRunnerArgs}'";
    let sandbox = campaign(scenario, "echo 1");
    sandbox
        .file("tune/list.txt", "# title\none --best 7\n")
        .file("tune/parameters.txt", "x \"-x \" r (0, 2)\nv \"\" c (\"-a -b\")");
    let ran = sandbox.hunt("tune/scenario.txt --dry-run --runs 1").exits(0);
    let line = ran.stdout.replace(&*sandbox.path("tune/").to_string_lossy(), "");
    assert!(
        regex::Regex::new(r"^sh -e target-runner instances/one --best 7 --seed \d+ -x 1 -a -b\n$")
            .unwrap()
            .is_match(&line),
        "{line}"
    );
}

#[test]
fn evaluator_runs_after_the_runner() {
    let sandbox = campaign("targetEvaluator = './evaluator'\nexecDir = '.'", r#"echo "$mode" >mode$1; echo 1"#);
    sandbox.solver("tune/evaluator", r#"mode=$(cat mode$1); rm mode$1; [ "$mode" = c ] && exit 4; echo 2"#);
    sandbox.hunt("tune/scenario.txt --runs 200 --jobs 1").exits(1);
    assert_eq!(sandbox.findings(), ["crash mode=c"]);
}

#[test]
fn initial_configurations_run_first_and_the_repaired_scenario_has_only_those_that_pass() {
    let scenario = "configurationsFile = 'start.txt'\nforbiddenFile = 'forbidden.txt'";
    let sandbox = campaign(scenario, r#"[ "$n" = 77 ] && [ "$mode" = b ] && fail rare; echo "$n""#);
    sandbox
        .file("tune/start.txt", "mode n x\n\"c\" 1 0.5\n\"a\" 10 0.5\n\"b\" 77 0.5\n")
        .file("tune/forbidden.txt", "mode == \"c\"");
    sandbox.hunt("tune/scenario.txt --runs 120 --jobs 1").exits(1).says("irace leaves it out");
    assert_eq!(sandbox.findings(), ["crash mode=b n=77"]);
    assert_eq!(sandbox.read("out/repaired-configurations.txt"), "mode n x\n\"a\" 10 0.5\n");
    assert!(sandbox.read("out/repaired-forbidden.txt").ends_with("(mode == \"b\") & (n == 77)\n"));
    sandbox.run("hunt out/repaired-scenario.txt --runs 300 --strict").exits(0);
}

#[test]
fn what_only_r_can_evaluate_is_named() {
    campaign("targetRunner = function(experiment, scenario) {\n  list(cost = 1)\n}", "")
        .hunt("tune/scenario.txt")
        .exits(2)
        .says("is an R function")
        .says("scenario.txt:3");
    campaign("repairConfiguration = function(x) x\nparamterFile = 'a'", "echo 1")
        .hunt("tune/scenario.txt --dry-run")
        .says("`repairConfiguration` is R code")
        .says("did you mean `parameterFile`");
    campaign("include.scenario('scenario.txt')", "").hunt("tune/scenario.txt").exits(2).says("includes itself");
}

#[test]
fn rules_mean_what_they_mean_in_r() {
    let parent = "k \"\" c (1, 2, 10)\ns \"\" c (u, v) | k == 1\n";
    let sizes = [
        ("n \"\" i (1, 3) | !(s %in% c(\"u\"))", 10),
        ("n \"\" i (1, 3) | s != \"u\"", 6),
        ("n \"\" i (1, 3) | is.na(s)", 8),
        ("n \"\" i (1, 3) | k %in% 2:10", 8),
        ("n \"\" i (1, 3) | k < 2", 10),
        ("n \"\" i (1, 3) | as.numeric(k) < 2", 8),
        ("[forbidden]\nk == 2 | s == \"u\"", 2),
        ("n \"\" i (1, 3)\nm \"\" i (1, \"min(n, 2)\")", 20),
        ("n \"\" i (1, 3)\nm \"\" i (1, 3)\n[forbidden]\nn + m >= 2 * 2", 12),
    ];
    let sandbox = Sandbox::new();
    for (rest, size) in sizes {
        sandbox
            .file("p.txt", format!("{parent}{rest}\n"))
            .run("pcs check p.txt")
            .exits(0)
            .says(&format!("size: {size} "));
    }
}

#[test]
fn what_irace_would_stumble_over_gets_a_warning() {
    let warnings = [
        ("a \"\" i (1, 9)\nb \"\" i (3, a)", "irace aborts when it draws a=1"),
        ("a \"\" r (0.00001, 1)", "digits = 5"),
        ("a \"\" o (1, 10)\nb \"\" i (1, 2) | a > 9", "as.numeric(a)"),
        ("a \"\" c (x, y)\nb \"\" i (1, 2) | a == \"z\"", "`z` is not a value"),
        ("a \"\" i (1, 9)\nb \"\" i (1, 9)\n[forbidden]\na >= b", "these take their place"),
    ];
    let sandbox = Sandbox::new();
    for (file, warning) in warnings {
        sandbox.file("p.txt", file).run("pcs check p.txt").exits(0).says(warning);
    }
    sandbox
        .file("p.txt", "a \"\" c (x)\n[forbidden]\na == \"x\"")
        .run("pcs check p.txt")
        .exits(2)
        .says("no configuration");
}

#[test]
fn long_and_deep_rules_are_read_or_refused_without_a_crash() {
    let sandbox = Sandbox::new();
    let rule = |rule: String| {
        sandbox.file("p.txt", format!("a \"\" i (1, 9)\nb \"\" i (1, 9)\n[forbidden]\n{rule}")).run("pcs check p.txt")
    };
    rule(format!("{}a + b > 17{}", "(".repeat(100), ")".repeat(100))).exits(0).says("size: 80 ");
    rule(format!("{}a > b{}", "(".repeat(100_000), ")".repeat(100_000))).exits(2).says("limit of 100 levels");
    rule(format!("a{} > 20017", " + 1".repeat(20_009))).exits(0).says("size: 72 ");
    rule(vec!["(a == 9 | b == 9)"; 60].join(" & ")).exits(0).says("size: 64 ");
    let chain: String = (1..5000).map(|at| format!("p{at} \"\" c (x, y) | !(p{} %in% \"x\")\n", at - 1)).collect();
    sandbox.file("p.txt", format!("p0 \"\" c (x, y)\n{chain}")).run("pcs sample p.txt --seed 1").exits(0);
}

#[test]
fn set_up_that_irace_itself_aborts_on_is_never_clean() {
    let files = [
        ("parameters.txt", "n \"--n=\" i (1, 99)\ny \"--y=\" i (10, n)"),
        ("parameters.txt", "n \"--n=\" i (1, 99)\ny \"--y=\" c (\"f(1)\", g)"),
        ("parameters.txt", "n \"--n=\" i (1, 99)\ny \"--y=\" i (1, 9) | n > 1 && n < 9"),
        ("instances/two words", "1\n"),
        ("scenario.txt", "trainInstancesDir = 'instances'\nmaxExperiments = 500\nmaxExperimnets = 5"),
    ];
    for (name, content) in files {
        let sandbox = campaign("", r#"echo "$n""#);
        sandbox.file(&format!("tune/{name}"), content).hunt("tune/scenario.txt --runs 200 --strict").exits(2);
        assert_eq!(sandbox.summary()["doubts"][0]["code"], "tuner-objects", "{content}");
    }
}

#[test]
fn runner_that_never_returns_for_some_values_is_not_clean() {
    let sandbox = campaign("", r#"[ "$n" -ge 70 ] && [ "$n" -le 80 ] && sleep 100; echo "$n""#);
    sandbox
        .hunt("tune/scenario.txt --runs 600 --cutoff 1 --strict")
        .exits(2)
        .says("runs with n in [7")
        .says("irace would wait");
}
