use crate::sandbox::{Ran, Sandbox};

#[test]
fn demo_shows_its_planted_faults() {
    let sandbox = Sandbox::new();
    // A backtrace makes one of its crashes slow.
    crate::sandbox::Ran::of(sandbox.command("demo --out out").env("RUST_BACKTRACE", "1"))
        .exits(0)
        .says("planted on purpose");
    for expected in
        ["crash probe=1 probevars=0", "rejected subsume=1 sublimit=501", "wrong-unsat branch=shortest pure=0"]
    {
        assert!(sandbox.findings().iter().any(|finding| finding == expected), "{:?}", sandbox.findings());
    }
}

#[test]
fn help_man_page_and_completions_name_the_commands() {
    let sandbox = Sandbox::new();
    insta::assert_snapshot!(sandbox.run("--help").exits(0).stdout);
    sandbox.run("man").exits(0).says(".TH knobhunt").says("KNOBHUNT PCS CHECK").says(r"\-\-param\-format");
    sandbox.run("completions bash").exits(0).says("--param-format");
}

#[test]
fn quiet_prints_results_alone_and_verbose_every_run() {
    let sandbox = Sandbox::with("a {0, 1} [0]", "");
    assert_eq!(sandbox.hunt_plain("--quiet").exits(0).stderr, "");
    sandbox.run("hunt -v --domain plain --pcs s.pcs -- ./solver").exits(0).says("search ok").says("./solver --a=1");
}

#[test]
fn terminal_gets_a_bar_and_colour_unless_no_color_is_set() {
    let sandbox = Sandbox::with("a [0, 1] [0]", "");
    let on_terminal = |no_color: &str, words: &str| {
        let line = format!("{} {words}", sandbox.command("").get_program().to_string_lossy());
        Ran::of(
            std::process::Command::new("script")
                .args(["-qec", &line, "/dev/null"])
                .envs([("TERM", "xterm"), ("NO_COLOR", no_color)])
                .current_dir(sandbox.path("")),
        )
        .stdout
    };
    assert!(
        on_terminal("", "pcs check missing").contains("\x1b[")
            && !on_terminal("1", "pcs check missing").contains("\x1b[")
    );
    assert!(on_terminal("", "hunt --domain plain --pcs s.pcs --time 1 -- ./solver").contains("=>"));
}

#[test]
fn generate_lists_families_and_repeats_with_a_seed() {
    let sandbox = Sandbox::new();
    sandbox.run("generate").exits(0).says("pigeonhole").says("disjunctive");
    assert_eq!(sandbox.run("generate layered --seed 5").stdout, sandbox.run("generate layered --seed 5").stdout);
    sandbox.run("generate random:var=5").exits(2).says("did you mean `vars`?");
    sandbox.run("generate exhaustive:vars=2,clauses=3 --out all").exits(0);
    assert_eq!(std::fs::read_dir(sandbox.path("all")).unwrap().count(), 181);
}

#[test]
fn one_job_and_one_seed_give_one_hunt() {
    let logs = [(); 2].map(|()| {
        let sandbox =
            Sandbox::with(&crate::sandbox::switches(20), r#"echo "$*" >>log; [ "$s1$s2" = 11 ] && fail x; exit 0"#);
        sandbox.hunt_plain("--jobs 1 --runs 60").exits(1);
        sandbox.read("log")
    });
    assert_eq!(logs[0], logs[1]);
}

#[test]
fn library_runs_a_hunt() {
    let sandbox = Sandbox::with(crate::sandbox::SWITCHES, r#"[ "$p3" = 1 ] && fail x; exit 0"#);
    let hunt = knobhunt::Hunt::new(["sh".into(), sandbox.path("solver").display().to_string()])
        .domain("plain")
        .pcs(sandbox.path("s.pcs"));
    let findings = hunt.out(sandbox.path("out")).run().unwrap();
    assert_eq!(
        (findings.bugs.len(), findings.bugs[0].kind, findings.bugs[0].changes.get("p3")),
        (1, knobhunt::Kind::Crash, Some("1"))
    );
}

#[test]
fn manual_and_examples_come_with_the_binary() {
    let sandbox = Sandbox::new();
    sandbox.run("manual").exits(0).says("Before you tune");
    sandbox.run("manual docs/Spaces.md").exits(0).says("# Spaces");
    sandbox.run("manual spacse").exits(2).says("did you mean `spaces`");
    sandbox.run("examples ex").exits(0);
    sandbox.hunt("ex/examples/minisat.toml --runs 30").exits(0);
    sandbox.file("ex/pcs/minisat.pcs", "mine").run("examples ex").exits(2).says("there already");
    assert_eq!(sandbox.read("ex/pcs/minisat.pcs"), "mine");
}
