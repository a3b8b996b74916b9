//! The verdict of a hunt, its doubts, and the evidence behind it.

use crate::sandbox::{SATISFIABLE, SWITCHES, Sandbox, UNSATISFIABLE, number, switches, text};

const SMALL: &str = "--pcs s.pcs --generate random:vars=14,k=3";
/// A correct solver in which two of the switches have an effect.
const TWO_MATTER: &str = r#"echo "c steps $((s0 + 2 * s5)) in 0.$$ seconds"; exec picosat "$file""#;

impl Sandbox {
    pub fn doubts(&self) -> Vec<String> {
        self.summary()["doubts"].as_array().unwrap().iter().map(|doubt| text(&doubt["code"]).to_owned()).collect()
    }

    /// The verdict, which every export must have.
    #[track_caller]
    fn verdict(&self) -> String {
        let verdict = text(&self.summary()["verdict"]).to_owned();
        assert!(self.read("out/report.html").contains(&format!(r#"class="verdict {verdict}""#)));
        assert!(self.read("out/junit.xml").contains(&format!(r#"name="verdict" value="{verdict}""#)));
        assert!(self.run("report out").stdout.to_lowercase().contains(&format!("\n{verdict}: ")));
        verdict
    }
}

#[test]
fn correct_solver_whose_options_arrive_is_clean_and_the_idle_ones_are_listed() {
    let sandbox = Sandbox::with(&switches(8), TWO_MATTER);
    sandbox
        .hunt(&format!("{SMALL} --runs 800 --strict -- ./solver"))
        .exits(0)
        .says("8 parameters from s.pcs, generated instances")
        .says("2 of 8 parameters were seen to have an effect")
        .says("need other instances: s1, s2, s3, s4, s6, s7.")
        .says("On these instances")
        .says("for crashes and wrong answers");
    assert_eq!(sandbox.verdict(), "clean");
    let summary = sandbox.summary();
    assert_eq!(summary["effects"]["seen"].to_string(), r#"["s0","s5"]"#);
    let [verified, agreed] = ["verified", "agreed"].map(|name| number(&summary["evidence"][name]));
    assert!(verified > 100.0 && agreed > 20.0 && verified + agreed == number(&summary["outcomes"]["ok"]));
}

#[test]
fn real_solver_is_clean_and_has_no_effect_behind_a_script_that_drops_its_options() {
    let sandbox = Sandbox::new();
    sandbox.hunt("ROOT/examples/cadical.toml --runs 300").exits(0);
    assert_eq!(sandbox.verdict(), "clean");
    assert_eq!(sandbox.summary()["effects"]["accepts_unknown_options"], false);
    for solver in ["cadical", "minisat", "picosat -v"] {
        let sandbox = Sandbox::with(&switches(8), &format!(r#"echo "calling with $*"; exec {solver} "$file""#));
        sandbox.hunt(&format!("{SMALL} --runs 200 -- ./solver")).exits(0).says("accepts an option that does not exist");
        assert_eq!(sandbox.doubts(), ["no-effect"], "{solver}");
    }
}

#[test]
fn parameter_that_the_defaults_leave_inactive_is_tested_too() {
    let sandbox = Sandbox::with(
        "a {0, 1} [0]\nb [1, 9] [1]i\nc [1, 9] [1]i\nb | a in {1}\nc | a in {1}",
        r#"echo "steps ${b:-1}""#,
    );
    sandbox.hunt_plain("--no-input --jobs 1").exits(0);
    assert_eq!(sandbox.summary()["effects"]["seen"].to_string(), r#"["b"]"#);
}

#[test]
fn inconclusive_hunt_exits_with_2_only_if_it_is_strict_or_has_tested_nothing() {
    let sandbox = Sandbox::with(&switches(8), TWO_MATTER);
    sandbox.hunt(&format!("{SMALL} --runs 30 -- ./solver")).exits(0).says("Raise --runs");
    assert_eq!(sandbox.verdict(), "inconclusive");
    assert!(sandbox.read("out/junit.xml").contains(r#"failures="0" errors="0" skipped="1""#));
    sandbox.run("report out --strict").exits(2);
    sandbox.run(&format!("hunt {SMALL} --runs 30 --strict -- ./solver")).exits(2);

    let sandbox = Sandbox::with(SWITCHES, "echo c s UNKNOWN");
    sandbox.hunt(&format!("{SMALL} --runs 100 -- ./solver")).exits(2).says("100% said unknown");
    sandbox.run("report out").exits(2);
    assert!(sandbox.read("out/junit.xml").contains(r#"failures="1""#));
    let summary = sandbox.summary();
    assert!(summary["coverage"]["pairs_tried"] == 0 && summary["uniform"]["upper_bound"].is_null());
}

#[test]
fn count_of_pairs_in_a_large_space_names_its_sample_wherever_it_is_shown() {
    let sample = "value pairs in a random sample of 1024 of the 2100 parameters were tried.";
    let sandbox = Sandbox::new();
    sandbox.file("large.pcs", switches(2100));
    sandbox.hunt("--domain plain --pcs large.pcs --runs 60 -- true").says(sample);
    assert!(sandbox.read("out/report.html").contains(sample));
    let expected = serde_json::json!({"parameters": 1024, "of": 2100, "selection": "random"});
    assert_eq!(sandbox.summary()["coverage"]["sample"], expected);

    let sandbox = Sandbox::with(&switches(8), TWO_MATTER);
    sandbox.hunt(&format!("{SMALL} --runs 30 -- ./solver")).says("value pairs were tried.");
    assert!(sandbox.summary()["coverage"]["sample"].is_null());
}

#[test]
fn bound_covers_crashes_only_where_answers_went_unchecked() {
    let sandbox = Sandbox::with(&switches(12), r#"echo "c steps $s0"; echo s UNSATISFIABLE"#);
    sandbox
        .file("f.cnf", UNSATISFIABLE)
        .hunt("--pcs s.pcs --instances f.cnf --runs 300 --with sat.reference_conflicts=0 -- ./solver")
        .exits(0)
        .says("for crashes only");
    assert_eq!(sandbox.doubts(), ["answers-unchecked"]);
    assert_eq!(sandbox.summary()["unchecked_reasons"]["too-hard"], sandbox.summary()["evidence"]["unchecked"]);
}

#[test]
fn refusals_are_counted_apart_and_a_crash_shows_its_last_words() {
    let solver = r#"[ "$p1" = 1 ] && { echo 'tool: only one style may be on' >&2; kill -ABRT $$; }
[ "$p2" = 1 ] && { echo 'entering phase two'; kill -SEGV $$; }; [ "$p3" = 1 ] && echo 'error: unknown option --p3' >&2; exit 0"#;
    let sandbox = Sandbox::with(SWITCHES, solver);
    sandbox.hunt_plain("").exits(1).says("1 bug and 2 refusals in").says("last words: entering phase two");
    assert_eq!(sandbox.findings(), ["crash p2=1", "rejected p1=1", "rejected p3=1"]);
    assert_eq!(sandbox.verdict(), "bugs");
    assert!(sandbox.read("out/report.html").contains("<h1>1 bug and 2 refusals"));
}

#[test]
fn integer_in_0_and_1_is_passed_with_its_value_once_the_scenario_says_so() {
    let sandbox =
        Sandbox::with("pre {yes, no} [yes]\nheap {0, 1} [0]", r#"case "$*" in *-heap=1*) kill -SEGV $$; esac"#);
    let words = "--param-format=-{name}={value} --on-format=-{name} --off-format=-no-{name}";
    sandbox.hunt_plain(words).exits(0).says("params.heap.switch = false");
    sandbox.shell("rm -r out");
    sandbox.hunt_plain(&format!("{words} --with params.heap.switch=false")).exits(1);
}

#[test]
fn shrink_and_replay_call_nothing_good_that_has_not_passed() {
    let sandbox =
        Sandbox::with(SWITCHES, r#"[ "$p1" = 1 ] && fail x; [ "$p2" = 1 ] && exec echo s UNKNOWN; picosat "$file""#);
    let shrink = |words: &str| sandbox.run(&format!("shrink --pcs s.pcs --instance f.cnf {words} -- ./solver"));
    sandbox.file("f.cnf", SATISFIABLE);
    shrink("--set p3=1").exits(0).says("does not fail");
    for ran in [shrink("--set p2=1"), shrink("--set p1=1 --runs 1").says("before the configuration was tried")] {
        assert!(!ran.exits(2).stdout.contains("does not fail"));
    }
    shrink("--set p1=1 --out out").exits(1);
    sandbox.solver("shy", "echo s UNKNOWN").run("replay out -- ./shy").exits(1).says("changed, now unknown");
}

#[test]
fn voter_is_held_to_the_cutoff() {
    let sandbox = Sandbox::with("", "echo s UNSATISFIABLE");
    sandbox.file("f.cnf", SATISFIABLE).solver("voter", "sleep 4; echo s SATISFIABLE");
    sandbox
        .hunt(
            r#"--instances f.cnf --cutoff 1 --with sat.reference_conflicts=0 --with 'voters=["./voter"]' -- ./solver"#,
        )
        .exits(0)
        .says("gave no verdict");
}

#[test]
fn proof_is_verified_only_where_the_checker_says_so() {
    for (said, evidence) in [("s VERIFIED", "verified"), ("s TIMEOUT", "unchecked"), ("", "unchecked")] {
        let sandbox = Sandbox::with("", r#": >"$file"; echo s UNSATISFIABLE"#);
        sandbox.file("f.cnf", UNSATISFIABLE).solver("checker", &format!("echo {said}"));
        sandbox.hunt("--instances f.cnf --with proof_checker=./checker -- ./solver {instance} {proof}").exits(0);
        assert_eq!(sandbox.summary()["evidence"][evidence], 1, "{said}");
    }
}

#[test]
fn library_has_the_same_verdict() {
    let sandbox = Sandbox::with(SWITCHES, r#"exec picosat "$file""#);
    let hunt = knobhunt::Hunt::new([sandbox.path("solver").display().to_string()]).pcs(sandbox.path("s.pcs"));
    let findings = hunt.runs(150).seed(1).out(sandbox.path("out")).run().unwrap();
    assert_eq!(findings.verdict, knobhunt::Verdict::Inconclusive);
    assert_eq!(findings.doubts.iter().map(|doubt| doubt.code).collect::<Vec<_>>(), sandbox.doubts());
    assert_eq!(sandbox.summary()["evidence"]["verified"], findings.evidence.verified);
}

#[test]
fn options_under_which_runs_do_not_end_are_a_doubt_even_where_no_hang_can_be_shown() {
    let sandbox = Sandbox::with(&switches(12), r#"[ "$s1" = 1 ] && exec sleep 60; echo "steps $s0""#);
    sandbox.hunt_plain("--no-input --runs 400 --cutoff 30").exits(0).says("mostly with s1");
    assert_eq!(sandbox.doubts(), ["runs-over-limits"]);
}

#[test]
fn defaults_that_are_never_meant_to_be_passed_are_no_fault_of_the_call() {
    let pcs: String = (0..8).map(|at| format!("s{at} {{unset, 1}} [unset]\n")).collect();
    let sandbox = Sandbox::with(
        &pcs,
        r#"case "$*" in *unset* | *no_such*) echo 'error: invalid value' >&2; exit 1; esac; echo "steps $s0""#,
    );
    sandbox.hunt_plain("--no-input --changes-only --strict").exits(0);
}

#[test]
fn error_about_an_option_is_a_refusal_even_where_a_stale_answer_follows() {
    let solver = r#"if [ "$s2" = 1 ]; then echo 'error: invalid value for --s2' >&2; else picosat "$file" >answer; fi
echo "c steps $s0"; cat answer"#;
    let sandbox = Sandbox::with(&switches(6), solver);
    sandbox.hunt(&format!("{SMALL} --runs 300 --jobs 1 -- ./solver")).exits(1).says("only in the parameter file");
    assert_eq!(sandbox.findings(), ["rejected s2=1"]);
}

#[test]
fn complaint_about_its_own_model_does_not_turn_a_wrong_answer_into_a_refusal() {
    let solver = r#"[ "$s2" = 1 ] || exec picosat "$file"
echo 'error: invalid model under option s2' >&2; echo s UNSATISFIABLE"#;
    let sandbox = Sandbox::with(&switches(6), solver);
    sandbox.file("f.cnf", SATISFIABLE).hunt("--pcs s.pcs --instances f.cnf --runs 200 -- ./solver").exits(1);
    assert_eq!(sandbox.findings(), ["wrong-unsat s2=1"]);
}

#[test]
fn passes_on_empty_instances_are_a_doubt_in_every_domain() {
    for (domain, name, instance, answer) in [
        ("sat", "f.cnf", "p cnf 0 0\n", "echo s SATISFIABLE; echo v 0"),
        ("count", "f.cnf", "p cnf 2 0\n", "echo s mc 4"),
        ("asp", "f.lp", "% nothing\n", "printf 'Answer: 1\\n\\nSATISFIABLE\\n'"),
        ("smt", "f.smt2", "(set-logic QF_BV)\n(check-sat)\n", r#"z3 "$file""#),
        ("plain", "f.txt", "", "true"),
    ] {
        let sandbox = Sandbox::with(&switches(8), &format!(r#"echo "steps $s0" >&2; {answer}"#));
        let words = format!("--pcs s.pcs --domain {domain} --instances {name} --runs 200 -- ./solver");
        sandbox.file(name, instance).hunt(&words).exits(0);
        assert_eq!(sandbox.doubts(), ["instances-empty"], "{domain}");
    }
}

#[test]
fn runs_that_end_when_they_get_more_time_are_no_doubt() {
    let sandbox = Sandbox::with(&switches(12), r#"[ "$s1" = 1 ] && sleep 0.15; echo "steps $s0""#);
    sandbox.hunt_plain("--no-input --runs 400 --cutoff 30 --strict").exits(0).says("were cut short");
}

#[test]
fn real_solver_that_refuses_an_option_with_exit_code_0_has_not_passed() {
    let sandbox = Sandbox::new();
    sandbox.file("s.pcs", "plain {off, on} [off]\nmisspelt {off, on} [off]").file("f.cnf", SATISFIABLE);
    let words = "--on-format=--{name} --off-format= --with exit_codes.ok=[0,10] --instances f.cnf";
    sandbox.hunt(&format!("--domain plain --pcs s.pcs {words} -- picosat")).exits(1);
    assert_eq!(sandbox.findings(), ["rejected misspelt=on"]);
}
