use crate::sandbox::{SATISFIABLE, SWITCHES, Sandbox, number, text};

fn large(sandbox: &Sandbox) {
    sandbox.file("f.cnf", sandbox.run("generate planted:vars=60,k=3,ratio=3,mixed=0 --seed 1").stdout);
}

#[test]
fn wrong_answer_is_reduced_with_a_witness_a_twin_and_a_short_command() {
    let sandbox = Sandbox::with(
        SWITCHES,
        r#"[ "$p2" = 1 ] && [ "$(grep -c '^-.* -.* 0' "$file")" -ge 2 ] && { echo s UNSATISFIABLE; exit 20; }; exec cadical -q "$file""#,
    );
    large(&sandbox);
    sandbox.run("shrink --pcs s.pcs --set p1=1 p2=1 --instance f.cnf --out out -- ./solver").exits(1);
    let bug = &sandbox.bugs()[0];
    assert_eq!(
        (text(&bug["kind"]), number(&bug["reduction"]["to"]), bug["command"].as_array().unwrap().len()),
        ("wrong-unsat", 2.0, 3)
    );
    assert!(
        sandbox.read("out/bugs/b001/input.cnf").len() < 30 && text(&bug["witness"]).contains("satisfies every clause")
    );
    sandbox.shell("cd / && \"$OLDPWD/out/bugs/b001/repro.sh\"").exits(20);
    sandbox.shell("cadical -q out/bugs/b001/input.cnf").exits(10);
    sandbox.shell("./solver --p2=1 out/bugs/b001/passing.cnf").exits(10);
    sandbox.reproduce(&bug["nearest_passing"]).exits(10);
}

#[test]
fn switching_a_feature_off_gives_a_second_smaller_reproducer() {
    let solver = r#"needs=6; [ "$pre" = 0 ] && needs=2; [ "$a" = 1 ] && [ "$(grep -c ' 0$\|^0$' "$file")" -gt $needs ] && fail x; echo s UNKNOWN"#;
    let sandbox = Sandbox::with("a {0, 1} [0]\npre {0, 1} [1]\nother {0, 1} [1]", solver);
    large(&sandbox);
    sandbox.run("shrink --pcs s.pcs --set a=1 --instance f.cnf --out out -- ./solver").exits(1);
    let bug = &sandbox.bugs()[0];
    assert_eq!(
        (bug["config"].to_string(), bug["smallest"]["config"].to_string()),
        (r#"{"a":"1"}"#.into(), r#"{"a":"1","pre":"0"}"#.into())
    );
    assert_eq!(number(&bug["reduction"]["to"]) - number(&bug["smallest"]["size"]), 4.0);
    sandbox.reproduce(&bug["smallest"]).exits(134);
}

#[test]
fn bare_signal_does_not_slip_into_another_bug() {
    let sandbox = Sandbox::with(SWITCHES, r#"[ "$p1" = 1 ] || [ ! -s "$file" ] && kill -SEGV $$; exit 0"#);
    sandbox
        .file("in.txt", "a\nb\nc\n")
        .run("shrink --domain plain --pcs s.pcs --set p1=1 --instance in.txt --out out -- ./solver")
        .exits(1);
    assert_eq!(
        (sandbox.findings(), sandbox.read("out/bugs/b001/input.txt").lines().count()),
        (vec!["crash p1=1".into()], 1)
    );
}

#[test]
fn reduction_keeps_to_its_share_and_shrink_continues_it() {
    let sandbox = Sandbox::with(
        &crate::sandbox::switches(20),
        r#"[ "$s1" = 1 ] && [ "$(grep -c 7 "$file")" -ge 19 ] && fail x; exit 0"#,
    );
    sandbox
        .file("in.txt", (0..100).map(|line| format!("{line}\n")).collect::<String>())
        .hunt_plain("--instances in.txt --runs 150 --reduce-share 0.1")
        .exits(1);
    assert!(
        number(&sandbox.summary()["runs"]["reduce"]) <= 17.0 && sandbox.bugs()[0]["reduction"]["complete"] == false
    );
    sandbox.run("shrink out").exits(1);
    assert_eq!(sandbox.read("out/bugs/b001/input.txt").lines().count(), 19);
}

#[test]
fn replay_tells_still_there_fixed_and_changed() {
    let sandbox = Sandbox::with(
        SWITCHES,
        r#"[ "$p1" = 1 ] && fail one; [ "$p2" = 1 ] && fail two; [ "$p3" = 1 ] && fail three; echo s SATISFIABLE"#,
    );
    sandbox.file("f.cnf", SATISFIABLE).hunt("--pcs s.pcs --instances f.cnf -- ./solver").exits(1);
    sandbox
        .solver("new", r#"[ "$p1" = 1 ] && fail one; [ "$p2" = 1 ] && fail other; echo s SATISFIABLE"#)
        .solver("fixed", "echo s SATISFIABLE");
    sandbox.shell("rm f.cnf s.pcs && mv out moved && cp -r moved/bugs/b001 alone").exits(0);
    let ran = sandbox
        .run("replay moved -- ./new")
        .exits(1)
        .says("still there  crash SIGABRT: Assertion `one'")
        .says("fixed  crash SIGABRT: Assertion `three'");
    ran.says("changed, now crash SIGABRT: Assertion `other'");
    sandbox.run("replay alone").exits(1).says("still there");
    sandbox.run("replay moved -- ./fixed").exits(0);
}

#[test]
fn known_bugs_are_avoided_and_fail_no_job() {
    let sandbox = Sandbox::with(
        &crate::sandbox::switches(12),
        r#"[ "$s1" = 1 ] && fail one; [ "$s2$s3" = 11 ] && fail two; exit 0"#,
    );
    sandbox.hunt_plain("--runs 200").exits(1);
    let hunt = |known: &str| {
        sandbox
            .file(
                "s.toml",
                format!("solver = './solver'\ndomain = 'plain'\npcs = 's.pcs'\nruns = 200\nknown = [{known}]"),
            )
            .run("hunt s.toml")
    };
    hunt("{ hunt = 'out' }").exits(0);
    hunt("{ signature = 'one' }, { config = { s2 = 1, s3 = 1 } }").exits(0).says("known");
    hunt("{ signature = 'one' }").exits(1).says("1 bug and 1 known");
}

#[test]
fn own_checker_judges_any_domain() {
    let sandbox = Sandbox::new();
    sandbox.hunt("ROOT/examples/maxsat/scenario.toml --runs 40").exits(0).says(" ok");
    sandbox.solver("solver", r#"clasp "$@" | sed "s/^o [0-9]*/&$([ "$otfs" = 0 ] && echo 1)/"; exit 30"#);
    sandbox
        .run("hunt ROOT/examples/maxsat/scenario.toml --runs 60 --reduce-share 0 -- ./solver")
        .exits(1)
        .says("wrong-answer with otfs=0: the checker says: the optimum is ");
}
