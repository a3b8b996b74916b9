use crate::sandbox::{SATISFIABLE, SWITCHES, Sandbox, number, switches};

const TWO_FAULTS: &str = r#"if [ "$p2$p4" = 11 ] || [ "$p3" = 1 ]; then kill -SEGV $$; fi"#;

#[test]
fn exactly_the_two_planted_bugs_come_out_and_the_space_is_exhausted() {
    for strategy in ["spybug", "guided"] {
        let sandbox = Sandbox::with(SWITCHES, TWO_FAULTS);
        sandbox.hunt_plain(&format!("--strategy {strategy} --jobs 4")).exits(1).says("exhausted");
        assert_eq!(sandbox.findings(), ["crash p2=1 p4=1", "crash p3=1"]);
        assert!(
            sandbox
                .samples("out/repaired.pcs")
                .iter()
                .all(|sample| sample["p3"] == "0" && (sample["p2"] == "0" || sample["p4"] == "0"))
        );
    }
}

#[test]
fn one_message_is_one_bug_shown_by_its_smallest_case() {
    let sandbox = Sandbox::with(SWITCHES, &TWO_FAULTS.replace("kill -SEGV $$", "fail same"));
    sandbox.hunt_plain("").exits(1);
    assert_eq!(sandbox.findings(), ["crash p3=1"]);
    assert_eq!(sandbox.bugs()[0]["other_configs"].to_string(), r#"[{"p2":"1","p4":"1"}]"#);
}

#[test]
fn no_case_runs_twice_and_the_budget_is_exact() {
    let sandbox = Sandbox::with(&switches(12), r#"[ "$1" = --version ] || echo "$*" >>log"#);
    sandbox.hunt_plain("--runs 300").exits(0);
    let log = sandbox.read("log");
    assert_eq!((log.lines().count(), log.lines().collect::<std::collections::HashSet<_>>().len()), (300, 300));
    assert_eq!(sandbox.summary()["runs"]["total"], 300);
    assert_eq!(sandbox.summary()["outcomes"]["ok"], sandbox.summary()["runs"]["search"]);
}

#[test]
fn inactive_child_is_never_passed() {
    let sandbox = Sandbox::with(
        "a {0, 1} [0]\nb [1, 9] [1]i\nb | a in {1}",
        r#"[ "$a" = 0 ] && [ -n "$b" ] && fail inactive; [ "$b" = 7 ] && fail b; exit 0"#,
    );
    sandbox.hunt_plain("").exits(1);
    assert_eq!(sandbox.findings(), ["crash a=1 b=7"]);
}

#[test]
fn shallow_range_fault_stops_masking_the_rest() {
    let pcs = format!("n [0, 2000000000] [100]i\nm [0, 2000000000] [5000]i\n{}", switches(20));
    let sandbox = Sandbox::with(
        &pcs,
        r#"[ "$n" -gt 777 ] && { echo "error: option --n must be at most 777, not $n" >&2; exit 1; }; [ "$s3$s9" = 11 ] && [ "$m" -lt 9 ] && fail deep; exit 0"#,
    );
    sandbox.hunt_plain("--runs 800").exits(1).says("passes with n=777");
    assert_eq!(sandbox.findings(), ["crash m=0 s3=1 s9=1", "rejected n=778"]);
    assert_eq!(sandbox.bugs()[0]["kind"], "crash");
    assert!(sandbox.read("out/repaired.pcs").contains("\nn [0, 777] [100]i\n"));
    let uniform = &sandbox.summary()["uniform"];
    assert!(number(&uniform["draws"]) > 20.0 && uniform["failures"] == 0 && number(&uniform["upper_bound"]) < 0.15);
}

#[test]
fn second_bug_inside_a_region_is_found() {
    let sandbox =
        Sandbox::with(&switches(16), r#"[ "$s1$s2$s3" = 111 ] && fail inner; [ "$s1" = 1 ] && fail outer; exit 0"#);
    sandbox.hunt_plain("--runs 1200").exits(1);
    assert_eq!(sandbox.findings(), ["crash s1=1", "crash s1=1 s2=1 s3=1"]);
}

#[test]
fn flaky_bug_is_shrunk_exactly_and_has_its_rate() {
    let sandbox = Sandbox::with(
        &switches(30),
        r#"echo >>calls; [ "$s4$s17" = 11 ] && [ $(($(wc -l <calls) * 7 % 5)) -lt 2 ] && fail flaky; exit 0"#,
    );
    sandbox.hunt_plain("--runs 700 --jobs 1").exits(1);
    assert_eq!(sandbox.findings(), ["crash s4=1 s17=1"]);
    assert!((0.25..0.55).contains(&number(&sandbox.bugs()[0]["repeat_rate"])));
}

#[test]
fn fault_that_hinges_on_the_length_of_a_path_is_not_called_steady() {
    let sandbox = Sandbox::with(
        &switches(4),
        r#"[ "$s1" = 1 ] && [ ${#file} -lt $((${#TMPDIR} + 50)) ] && kill -SEGV $$; echo s UNKNOWN"#,
    );
    sandbox.hunt("--pcs s.pcs --generate corner --runs 400 --jobs 1 --reduce-share 0 -- ./solver").exits(1);
    assert_eq!(sandbox.findings(), ["crash s1=1"]);
    assert!((0.25..0.75).contains(&number(&sandbox.bugs()[0]["repeat_rate"])));
}

#[test]
fn fault_that_needs_a_long_command_line_repeats_outside_the_tool_and_in_a_replay() {
    let overflowing = |room: usize| {
        format!(
            r#"on=$(echo "$*" | grep -o =1 | wc -l)
            [ "$on" -gt 0 ] && [ $((${{#file}} + 4 * on)) -gt {room} ] && kill -SEGV $$; echo s UNKNOWN"#
        )
    };
    let sandbox = Sandbox::new();
    let room = sandbox.path("").as_os_str().len() + 100;
    sandbox.file("s.pcs", switches(30)).file("a.cnf", SATISFIABLE).solver("solver", &overflowing(room));
    let all_on: String = (0..30).map(|at| format!(" --set s{at}=1")).collect();
    let bug = sandbox.shrink(&format!("--pcs s.pcs --instance a.cnf{all_on} -- ./solver"));
    assert_eq!(number(&bug["repeat_rate"]), 1.0);
    sandbox.reproduce(&bug).exits(128 + libc::SIGSEGV);

    sandbox.solver("solver", &overflowing(room + 40));
    sandbox.run("replay out").exits(1).says("still there");
}

#[test]
fn continuous_bug_is_reported_once_and_not_forbidden_by_spybug() {
    let sandbox = Sandbox::with("x [0, 1] [0.1]\na {0, 1} [0]", "case $x in 0.[5-9]*) kill -SEGV $$; esac");
    sandbox.hunt_plain("--strategy spybug --runs 200").exits(1);
    assert_eq!(sandbox.bugs().len(), 1);
    assert!(number(&sandbox.summary()["outcomes"]["failed"]) > 10.0);
}

#[test]
fn bug_under_defaults_drops_its_instance_and_the_hunt_goes_on() {
    let sandbox =
        Sandbox::with(SWITCHES, r#"grep -q bad "$file" && fail default; [ "$p1" = 1 ] && fail option; exit 0"#);
    sandbox.file("in/a.txt", "bad\n").file("in/b.txt", "good\n").hunt_plain("--instances in").exits(1);
    assert_eq!(sandbox.findings(), ["crash", "crash p1=1"]);
    assert_eq!(sandbox.summary()["dropped_instances"].to_string(), r#"["in/a.txt"]"#);
}

#[test]
fn bug_cut_short_is_reported_as_not_minimal() {
    let sandbox = Sandbox::with(&switches(60), r#"[ "$s30" = 1 ] && fail x; exit 0"#);
    sandbox.hunt_plain("--runs 12 --strategy spybug --jobs 1").exits(1).says("does not exclude b001");
    assert_eq!(sandbox.bugs()[0]["minimal"], false);
    sandbox.reproduce(&sandbox.bugs()[0]).exits(134);
}

#[test]
fn hang_is_a_bug_on_a_trivial_instance_alone() {
    let solver = r#"[ "$p2" = 1 ] && exec sleep 60; echo s SATISFIABLE; echo v 1 2 3 0"#;
    let hunt = |instance: &str, options: &str| {
        let sandbox = Sandbox::with("p1 {0, 1} [0]\np2 {0, 1} [0]", solver);
        sandbox
            .file("f.cnf", instance)
            .hunt(&format!("--pcs s.pcs --instances f.cnf --reduce-share 0 {options} -- ./solver"));
        sandbox.findings()
    };
    assert_eq!(hunt(SATISFIABLE, "--cutoff 3"), ["hang p2=1"]);
    assert!(hunt(SATISFIABLE, "--cutoff 1 --incomplete").is_empty());
    assert!(hunt("p cnf 14 1\n1 2 3 4 5 6 7 8 9 10 11 12 13 14 0\n", "--cutoff 1").is_empty());
}

#[test]
fn slow_values_are_cut_short_and_shunned() {
    let sandbox = Sandbox::with(&switches(30), r#"[ "$s7" = 1 ] && exec sleep 60; exit 0"#);
    sandbox.hunt_plain("--runs 1500 --cutoff 30").exits(0);
    assert!((1.0..200.0).contains(&number(&sandbox.summary()["outcomes"]["timeout"])));
}

#[test]
fn unsat_is_refuted_by_a_later_model() {
    let sandbox = Sandbox::with(
        SWITCHES,
        r#"[ "$p1$p2$p3$p4" = 1111 ] && { echo s SATISFIABLE; echo v 1 2 0; exit; }; echo s UNSATISFIABLE"#,
    );
    sandbox
        .file("f.cnf", SATISFIABLE)
        .hunt("--pcs s.pcs --instances f.cnf --with sat.reference_conflicts=0 -- ./solver")
        .exits(1);
    assert_eq!(sandbox.findings(), ["wrong-unsat"]);
    assert!(sandbox.bugs()[0]["witness"].is_string());
}

#[test]
fn unchecked_claims_are_counted_and_a_voter_settles_them() {
    let sandbox = Sandbox::with(SWITCHES, "echo s UNSATISFIABLE");
    let words = "--pcs s.pcs --instances f.cnf --with sat.reference_conflicts=0";
    sandbox
        .file("f.cnf", SATISFIABLE)
        .hunt(&format!("{words} -- ./solver"))
        .exits(0)
        .says("15 claims stayed unchecked");
    sandbox
        .run(&format!("hunt {words} --with 'voters=[\"cadical -q\"]' -- ./solver"))
        .exits(1)
        .says("satisfies every clause");
}

#[test]
fn crash_that_takes_its_time_is_not_lost_among_the_timeouts() {
    for dies in
        [r#"echo "s: x.c:1: f: Assertion \`p' failed." >&2; sleep 1; kill -ABRT $$"#, "sleep 0.15; kill -SEGV $$"]
    {
        let sandbox = Sandbox::with(&switches(20), &format!(r#"[ "$s4" = 1 ] || exit 0; {dies}"#));
        sandbox.spawn_until_found("hunt --domain plain --pcs s.pcs --seed 1 --time 100 --out out -- ./solver");
        assert_eq!(sandbox.findings(), ["crash s4=1"]);
    }
}

#[test]
fn draws_that_were_cut_short_count_against_the_bound() {
    let sandbox = Sandbox::with(&switches(20), r#"[ "$s4" = 1 ] && sleep 30; exit 0"#);
    sandbox.hunt_plain("--runs 300 --incomplete").exits(0).says("were cut short and count as failed");
    assert!(number(&sandbox.summary()["uniform"]["upper_bound"]) > 0.2);
}

#[test]
fn same_assertion_in_two_functions_is_two_bugs() {
    let dies =
        |function| format!(r#"{{ echo "s: x.c:1: int {function}(): Assertion \`p' failed." >&2; kill -ABRT $$; }}"#);
    let solver = format!(r#"[ "$p1" = 1 ] && {}; [ "$p2" = 1 ] && {}; exit 0"#, dies("f"), dies("g"));
    let sandbox = Sandbox::with(SWITCHES, &solver);
    sandbox.hunt_plain("").exits(1);
    assert_eq!(sandbox.findings(), ["crash p1=1", "crash p2=1"]);
}

#[test]
fn bug_is_not_fixed_while_one_of_its_configurations_fails() {
    let sandbox = Sandbox::with(SWITCHES, &TWO_FAULTS.replace("kill -SEGV $$", "fail same"));
    sandbox.hunt_plain("").exits(1);
    sandbox
        .solver("half", r#"[ "$p2$p4" = 11 ] && fail same; exit 0"#)
        .run("replay out -- ./half")
        .exits(1)
        .says("still there");
}

#[test]
fn files_that_no_hunt_wrote_are_not_replaced() {
    let sandbox = Sandbox::with(SWITCHES, "");
    sandbox.file("out/repaired.pcs", "mine").hunt_plain("").exits(2).says("would replace out/repaired.pcs");
    assert_eq!(sandbox.read("out/repaired.pcs"), "mine");
}

#[test]
fn solver_that_gives_up_has_no_bug_and_has_fixed_no_wrong_answer() {
    Sandbox::new().hunt("--runs 40 -- cadical -c 1").exits(0).says("unknown");
    let sandbox = Sandbox::with("", "echo s UNSATISFIABLE; exit 20");
    sandbox.hunt("--runs 60 -- ./solver").exits(1);
    sandbox.solver("shy", "echo s UNKNOWN").run("replay out -- ./shy").exits(1).says("changed");
}

#[test]
fn search_avoids_values_under_which_the_solver_gives_up() {
    // Without that, three such switches would leave an answer in less than half of the runs.
    let solver = r#"case "$s1$s5$s9" in *1*) echo 's UNKNOWN'; exit 0 ;; esac; exec cadical -q "$file""#;
    let sandbox = Sandbox::with(&switches(20), solver);
    sandbox.hunt("--pcs s.pcs --runs 1000 --jobs 1 -- ./solver").exits(0);
    let summary = sandbox.summary();
    let share = number(&summary["outcomes"]["unknown"]) / number(&summary["runs"]["search"]);
    assert!((0.05..0.25).contains(&share), "{share}");
}
