//! `init` finds the call, the models and the options.

use crate::sandbox::{SATISFIABLE, Sandbox};

fn parameters(sandbox: &Sandbox) -> u64 {
    let printed = sandbox.run("pcs check --json params.pcs").exits(0).stdout;
    let summary: serde_json::Value = serde_json::from_str(&printed).unwrap();
    summary["parameters"].as_u64().unwrap()
}

/// A script that prints `help` for any request of it, and else runs `body`.
pub fn with_help(help: &str, body: &str) -> Sandbox {
    let sandbox =
        Sandbox::with("", &format!("case $1 in --help|-h|-help) cat \"${{0%/*}}/help\"; exit ;; esac\n{body}"));
    sandbox.file("help", help);
    sandbox
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[track_caller]
fn assert_models_are_checked(sandbox: &Sandbox) {
    let summary = sandbox.summary();
    assert!(summary["evidence"]["verified"].as_u64().unwrap() > 0, "{summary}");
    assert_eq!(summary["agreed_reasons"]["status-alone"], 0);
}

#[test]
fn drafts_of_correct_solvers_run_at_once_and_raise_no_alarm_without_a_profile() {
    for (solver, least) in [("cadical", 130), ("minisat", 15), ("picosat", 2)] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("init --no-profile -- {solver}")).exits(0).says("come with models").says("Trying");
        assert!(parameters(&sandbox) >= least);
        let scenario = sandbox.read("scenario.toml");
        assert_eq!(scenario.contains("{result}"), solver == "minisat");
        assert!(scenario.contains("{seed}") && !scenario.contains("execdir"), "{scenario}");
        sandbox.hunt("--runs 600").exits(0);
        assert_models_are_checked(&sandbox);
        sandbox.run(&format!("init -- {solver}")).exits(2).says("exists already");
    }
}

#[test]
fn what_must_not_be_touched_is_left_out_with_its_reason() {
    let of_cryptominisat = [
        "# threads: it starts threads",
        "# ternbincreate: the solver refuses",
        "# dumpresult: it",
        "# maxtime: it sets a limit",
        "# maxsol: it changes",
    ];
    let of_clasp = ["# parallel-mode: it starts threads", "# supp-models: it changes what is asked"];
    for (solver, least, reasons) in [("cryptominisat5", 100, &of_cryptominisat[..]), ("clasp", 35, &of_clasp)] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("init --no-profile -- {solver}")).exits(0);
        assert!(parameters(&sandbox) >= least && sandbox.read("params.pcs").contains("# guessed"));
        assert_has(&sandbox.read("params.pcs"), reasons);
    }
}

#[test]
fn style_and_ranges_are_found_by_trying() {
    let help =
        "  --depth N   lookahead (default: 5)\n  --keep    remember things\n  --mode {a,b,c}   how (default: a)\n";
    let solver = r#"case " $* " in *" --depth "* | *" --mode "* | *=c*) echo "error: invalid option" >&2; exit 1 ;; esac
[ "${depth:-5}" -gt 40 ] && { echo "error: --depth must be at most 40" >&2; exit 1; }
exec cadical -q"#;
    let sandbox = with_help(help, solver);
    sandbox.run("init -- ./solver").exits(0);
    assert_has(&sandbox.read("params.pcs"), &["depth [0, 40] [5]i # guessed", "mode {a, b} [a]"]);
    assert_has(&sandbox.read("scenario.toml"), &["stdin = true", "--{name}={value}"]);
}

#[test]
fn values_that_the_help_lacks_are_read_from_refusals() {
    let help = "  --order=ORDER   of the variables\n  --tiers=TIERS   to keep\n  --tag=TAG   of this run\n";
    let solver = r#"case ${order:-up} in up|down) ;; *) echo "error: invalid choice: '$order' (choose from 'up', 'down')" >&2; exit 2 ;; esac
case ${tiers:-1} in *[!0-9]*) echo "error: invalid value for --tiers" >&2; exit 2 ;; esac
exec cadical -q "$file""#;
    let sandbox = with_help(help, solver);
    sandbox.run("init -- ./solver").exits(0).says("could not be used");
    let expected =
        ["order {unset, up, down} [unset]", "tiers {unset, 0, 1, 2, 10, 100}", "# tag: its values are not known"];
    assert_has(&sandbox.read("params.pcs"), &expected);
}

#[test]
fn own_export_of_the_solver_is_used() {
    let solver = r#"[ "$1" = --pcs ] && { printf 'a {0,1}[1]\nn [1,9][2]i\nverbose {0,1}[0]\nn | a in {1}\n'; exit; }; exec cadical -q "$file""#;
    let sandbox = with_help("  --pcs   print the parameter file\n", solver);
    sandbox.run("init -- ./solver").exits(0);
    sandbox.run("pcs check params.pcs").says("size: 10 configurations");
}

#[test]
fn own_table_of_ranges_corrects_the_help() {
    let solver = r#"[ "$1" = --range ] && { printf 'walk 0 1 1\ndepth 2 16 77\n'; exit; }; exec cadical -q "$file""#;
    let sandbox = with_help("  --range   print the ranges\n  --depth=N   how deep\n", solver);
    sandbox.run("init -- ./solver").exits(0);
    assert_has(&sandbox.read("params.pcs"), &["depth [2, 77] [16]i # how deep", "walk {0, 1} [1]"]);
}

#[test]
fn keys_of_an_option_that_carries_the_others_are_drafted() {
    let keys = "decay:\n    Of the scores.\n\n    [default: 0.9]  [range: 0.5..1.0]\n\nrounds:\n    To make.\n\n    [default: 3]\n";
    let solver = r#"[ "$*" = '--set help' ] && exec cat "${0%/*}/keys"; exec cadical -q "$file""#;
    let sandbox = with_help("  -C, --set <OPTION>=<VALUE>...   Specify one\n", solver);
    sandbox.file("keys", keys).run("init -- ./solver").exits(0);
    assert_has(&sandbox.read("params.pcs"), &["decay [0.5, 1.0] [0.9]", "rounds [0, 300] [3]i"]);
    assert_has(&sandbox.read("scenario.toml"), &["param_format = \"--set {name}={value}\""]);
}

#[test]
fn clingo_is_an_answer_set_solver_with_joined_values_that_it_takes() {
    let sandbox = Sandbox::new();
    sandbox.run("init -- clingo").exits(0).says("domain asp");
    assert_has(&sandbox.read("scenario.toml"), &["--models=0", "\"restarts.n\""]);
    let pcs = sandbox.read("params.pcs");
    assert_has(
        &pcs,
        &["\nrestarts ", "\nconfiguration ", "\nsat-prepro ", "\ndel-grow ", "\ndel-cfl.n ", "without brave"],
    );
    let commands = sandbox.run("hunt --dry-run --seed 1 --runs 200").exits(0).stdout;
    assert!(regex::Regex::new(r"--restarts[ =]x,\d+,[\d.]+ ").unwrap().is_match(&commands), "{commands}");
}

#[test]
fn model_is_found_behind_a_flag_in_a_named_file_or_in_a_file_of_the_solver() {
    let status_only = r#"cadical -q "$file" > "$TMPDIR/.all"; code=$?; all=$(cat "$TMPDIR/.all"); rm "$TMPDIR/.all"; echo "$all" | grep '^s'"#;
    for (help, rest, expected) in [
        ("  --model   show the model\n", r#"case $* in *--model*) echo "$all" | grep '^v' ;; esac"#, "\"--model\""),
        (
            "  --sol=FILE   write the solution there\n",
            r#"[ -z "$sol" ] || echo "$all" | sed -n 's/^v //p' > "$sol""#,
            "--sol={result}",
        ),
        ("", r#"echo "$all" > "ans_${file##*/}""#, "result_file = \"ans_*\""),
    ] {
        let sandbox = with_help(help, &format!("{status_only}\n{rest}\nexit $code"));
        sandbox.run("init -- ./solver").exits(0).says("come with models");
        assert_has(&sandbox.read("scenario.toml"), &[expected]);
        sandbox.hunt("--runs 60").exits(0);
        assert_models_are_checked(&sandbox);
        assert_eq!(sandbox.shell("ls | grep -c ans_").stdout, "0\n");
    }
}

#[test]
fn solver_without_models_is_drafted_with_a_word_on_that() {
    let sandbox = with_help("  --fast   hurry\n", r#"exec cadical -q -n "$1""#);
    let ran = sandbox.run("init -- ./solver {instance}").exits(0).says("Not verified:").says("gives no model");
    assert!(!ran.stdout.contains("come with models"));
}

#[test]
fn plain_comes_with_what_was_tried_and_the_way_on() {
    let sandbox = with_help("  --fast   hurry\n", "echo ready");
    let ran = sandbox.run("init -- ./solver").exits(0).says("domain plain").says("run with no input");
    assert_has(&ran.stderr, &["fits no domain", "as sat,", "as smt,", "gives no answer", "--domain", "--instance"]);

    let sandbox = with_help("", "echo 'cannot parse this' >&2; exit 3");
    sandbox.run("init -- ./solver").exits(2).says("cannot parse this").says("--domain").says("--instance");
    assert!(!sandbox.path("params.pcs").exists());
}

#[test]
fn own_instance_must_be_read_and_becomes_the_instance_of_the_hunt() {
    let sandbox = with_help("  --fast   hurry\n", r#"grep -c . "$file" && exit 30; exit 1"#);
    sandbox.file("a.mps", "NAME a\nENDATA\n");
    sandbox.run("init --instance a.mps -- ./solver").exits(0).says("It reads a.mps").says("No answer is checked");
    assert_has(&sandbox.read("scenario.toml"), &["a.mps\"]", "exit_codes.ok = [0, 10, 20, 30]"]);
    sandbox.hunt("--runs 20").exits(0);

    sandbox.solver("deaf", r#"echo "solving $file in 0.$$ s""#);
    sandbox.run("init --force --instance a.mps -- ./deaf").exits(2).says("does not read the instance");
    sandbox.run("init --force --instance missing.mps -- ./solver").exits(2).says("missing.mps");
    sandbox.file("a.cnf", SATISFIABLE);
    sandbox.run("init --force --instance a.cnf -- picosat").exits(0).says("domain sat").says("come with models");
}

#[test]
fn version_is_found_behind_another_argument_or_in_the_banner() {
    for start in [r#"[ "$1" = -V ] && { echo toy 2.7; exit; }"#, r#"[ -f "$file" ] && echo 'c This is toy 2.7'"#] {
        let sandbox = with_help("", &format!("{start}\nexec cadical -q \"$file\""));
        sandbox.run("init -- ./solver").exits(0).says("toy 2.7");
        sandbox.hunt("--runs 30").exits(0);
        assert!(sandbox.summary()["solver"]["version"].as_str().unwrap().ends_with("toy 2.7"));
    }
}
