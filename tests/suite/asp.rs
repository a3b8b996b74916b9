use crate::sandbox::{Sandbox, number, text};

#[test]
fn clasp_and_clingo_are_right_on_normal_programs_in_every_format() {
    for (format, solver) in [("aspif", "clasp 0"), ("smodels", "clasp 0"), ("gringo", "clingo 0 --warn=none")] {
        let sandbox = Sandbox::new();
        sandbox
            .hunt(&format!("--domain asp --generate normal --with asp.format={format} --runs 400 -- {solver}"))
            .exits(0);
        assert!(number(&sandbox.summary()["outcomes"]["ok"]) > 200.0);
    }
}

#[test]
fn real_wrong_enumerations_of_clasp_are_judged_and_reduced() {
    for (program, kind, most_rules) in
        [("clasp-missing", "wrong-answer", 4.0), ("clasp-wrong-model", "wrong-model", 5.0)]
    {
        let given = format!("--instance ROOT/tests/cases/{program}.aspif");
        let bug = Sandbox::new().shrink(&format!("--domain asp {given} --runs 1000 -- clasp 0"));
        assert_eq!(bug["kind"], kind);
        assert!(number(&bug["reduction"]["from"]) > 15.0 && number(&bug["reduction"]["to"]) <= most_rules, "{bug}");
    }
}

#[test]
fn rules_beside_a_numeric_input_have_the_same_answer_sets() {
    let answer_sets = |sandbox: &Sandbox, command: &str| {
        let output = sandbox.shell(&format!("{command} 0 --verbose=0 --warn=none")).stdout;
        let sorted = |line: &str| line.split_whitespace().map(String::from).collect::<std::collections::BTreeSet<_>>();
        output.lines().map(sorted).collect::<std::collections::BTreeSet<_>>()
    };
    let sandbox = Sandbox::with("", "fail always");
    sandbox.run("generate --domain asp normal -n 6 --seed 1 --out programs").exits(0);
    for (number, program) in sandbox.shell("ls programs/*").stdout.lines().enumerate() {
        sandbox
            .run(&format!("shrink --domain asp --instance {program} --reduce-share 0 --out o{number} -- ./solver"))
            .exits(1);
        let folder = format!("o{number}/bugs/b001");
        let as_rules = answer_sets(&sandbox, &format!("clingo {folder}/rules.lp"));
        assert!(as_rules.iter().flatten().any(|word| word.ends_with("SATISFIABLE")));
        assert_eq!(as_rules, answer_sets(&sandbox, &format!("clingo --mode=clasp {folder}/input.aspif")));
    }
    assert!(sandbox.read("o5/bugs/b001/report.md").contains("The same in a form to read, in `rules.lp`"));
}

#[test]
fn planted_fault_is_reduced_in_the_format_that_came_in() {
    let sandbox =
        Sandbox::with("", r#"sed 's/ | /, zzz | /; s/^\([a-z]*\), zzz | [a-z]*/\1/' "$file" | clingo 0 --warn=none"#);
    sandbox
        .file("p.lp", "c :- not d.\nd :- not c.\na | b :- c, not e.\n1 {e; f} 2 :- d.\n")
        .run("shrink --domain asp --instance p.lp --out out -- ./solver")
        .exits(1);
    assert_eq!(
        (sandbox.read("out/bugs/b001/input.lp").as_str(), text(&sandbox.bugs()[0]["signature"])),
        ("a | b.\n", "an answer set is missing")
    );
}

#[test]
fn uncovered_program_is_hunted_by_vote() {
    let sandbox = Sandbox::with("", "printf 'Answer: 1\\nq(1)\\nSATISFIABLE\\nModels : 1\\n'");
    sandbox
        .file("p.lp", "q(1).\np(X) :- q(X).\n#edge (1,2) : p(1).\n")
        .hunt("--domain asp --instances p.lp -- ./solver")
        .exits(0)
        .says("does not cover");
    sandbox
        .run("hunt --domain asp --instances p.lp --with 'voters=[\"clingo 0\"]' --reduce-share 0 -- ./solver")
        .exits(1)
        .says("by the word of clingo");
}

#[test]
fn trusted_solver_checks_a_model_by_constraints() {
    let sandbox = Sandbox::with("", "printf 'Answer: 1\\na b\\nSATISFIABLE\\n'");
    let words = "--domain asp --instances p.lp --with asp.own_judge=false --with asp.trusted=clingo --with 'voters=[\"clingo\", \"./solver\"]' --reduce-share 0";
    sandbox.file("p.lp", "a | b.\n").hunt(&format!("{words} -- ./solver")).exits(1).says("wrong-model");
    sandbox.run(&format!("hunt {words} -- clingo")).exits(0);
}

#[test]
fn every_form_of_output_raises_no_alarm_on_right_answers() {
    let sandbox = Sandbox::new();
    sandbox.file("some.lp", "{a; b}. c :- a, b.\n").file("one.lp", "a. b.\n").file("none.lp", "a. :- a.\n");
    let mut forms = vec!["--out-ifs=,".to_owned(), r"'--out-ifs=\n'".into(), "--out-atomf=%0.".into()];
    for format in 0..4 {
        for quiet in ["", "-q1", "-q2", "--stats", "--enum-mode=brave"] {
            forms.extend(["-V0", "-V1"].map(|verbosity| format!("--outf={format} {quiet} {verbosity}")));
        }
    }
    for form in forms {
        let words = "--domain asp --instances some.lp --instances one.lp --instances none.lp --jobs 1";
        let ran = sandbox.run(&format!("hunt {words} -v -- clingo 0 {form}")).exits(0);
        assert!(!ran.stderr.contains("cannot read") && !ran.stderr.contains(" unknown "), "{form}: {}", ran.stderr);
    }
}

#[test]
fn real_wrong_model_is_caught_in_every_form_that_prints_it() {
    for form in ["-V0", "--outf=2", "--outf=2 -V0", "--outf=1 -q0", "--outf=1 -q0 -V0"] {
        let words = format!("replay ROOT/docs/bugs/clasp-backprop.aspif -- clasp 0 --backprop {form}");
        Sandbox::new().run(&words).exits(1).says("wrong-model");
    }
}

#[test]
fn output_that_cannot_be_read_gets_a_warning() {
    let sandbox = Sandbox::with("", "echo '<model>a</model>'; exit 10");
    sandbox.file("p.lp", "a.\n").hunt("--domain asp --instances p.lp -- ./solver").says("cannot read");
    assert!(sandbox.bugs().is_empty());
}

#[test]
fn interrupt_is_no_crash_but_an_error_is() {
    for (ending, is_crash) in [
        ("echo SATISFIABLE; exit 11", false),
        ("echo '*** Info : INTERRUPTED by signal!' >&2; echo UNKNOWN; exit 1", false),
        ("echo UNKNOWN; exit 33", false),
        ("echo UNKNOWN; exit 1", true),
        ("echo UNKNOWN; exit 65", true),
    ] {
        let ran = Sandbox::with("", ending).file("p.lp", "a.\n").run("replay p.lp -- ./solver");
        assert_eq!(ran.stdout.contains("crash"), is_crash, "{ending}: {}", ran.stdout);
    }
}

#[test]
fn wrong_status_of_a_wrapper_is_caught_without_a_listed_one() {
    for (program, said, kind) in [("a.\n", "UNSAT", "wrong-unsat"), ("a. :- a.\n", "SAT", "wrong-answer")] {
        let sandbox = Sandbox::with("", &format!("echo 'Result for ParamILS: {said}, 0.01, 0, 0, 1'"));
        let words = "--domain asp --instances p.lp --wrapper smac --runs 20 --reduce-share 0 -- ./solver";
        sandbox.file("p.lp", program).hunt(words).exits(1).says(kind);
    }
}

#[test]
fn reshaped_symbols_raise_no_alarm() {
    let ran = Sandbox::new()
        .hunt("--domain asp --runs 40 -- clasp 0 '--out-atomf=atom(%s)'")
        .says("reshapes the printed symbols");
    assert_ne!(ran.code, 1);
}

/// Its answer sets cost from `2 0` for `{a}` to `5 1` for `{a, b, c}`. gringo leaves out the highest priority.
const WITH_COSTS: &str = "{a; b; c}. :- not a, not b.\n\
    :~ never. [1@2] :~ a. [2@1] :~ b. [3@1] :~ not c. [-1@0,x] :~ a. [1@0]\n";

#[test]
fn optima_of_clasp_and_clingo_are_verified_in_every_format() {
    let solvers = [("aspif", "clasp 0"), ("smodels", "clasp 0"), ("gringo", "clingo 0 --warn=none")];
    for (format, solver) in solvers {
        let sandbox = Sandbox::new();
        let family = "optimize:atoms=6,disjunctions=0,aggregates=0";
        let words = format!("--generate {family} --with asp.format={format} --runs 200 --jobs 1");
        sandbox.hunt(&format!("--domain asp {words} -- {solver} --opt-strategy=usc")).exits(0);
        assert!(number(&sandbox.summary()["evidence"]["verified"]) > 100.0);
    }
}

#[test]
fn every_mode_of_optimization_raises_no_alarm_in_any_form() {
    let sandbox = Sandbox::new();
    sandbox.file("p.lp", WITH_COSTS).shell("gringo p.lp > p.aspif");
    for mode in ["opt", "optN", "enum", "ignore", "opt,1", "opt,2,0", "enum,3", "optN,2,-1"] {
        for form in ["", "-V0", "-q", "-q1 -V0", "-q1,0", "-q0,2 -V0", "--outf=1", "--outf=2", "--outf=2 -q1,0"] {
            for call in ["p.lp -- clingo", "p.aspif -- clasp --opt-strategy=usc"] {
                sandbox.run(&format!("replay {call} 0 --opt-mode={mode} {form}")).exits(0);
            }
        }
    }
}

#[test]
fn bound_excuses_unsatisfiable_only_if_no_answer_set_is_within_it() {
    let sandbox = Sandbox::with("", "echo UNSATISFIABLE; exit 20");
    sandbox.file("p.lp", "a | b. :~ a. [2] :~ b. [3]\n");
    sandbox.run("replay p.lp -- ./solver --opt-mode=opt,1").exits(0);
    sandbox.run("replay p.lp -- ./solver --opt-mode=opt,2").exits(1).says("wrong-unsat");
}

#[test]
fn enumeration_of_optima_must_have_them_all() {
    let sandbox = Sandbox::with("", r"printf 'Answer: 1\na\nOptimization: 2\nOPTIMUM FOUND\nModels : 1\n'");
    sandbox.file("p.lp", "a | b. :~ a. [2] :~ b. [2]\n");
    sandbox.run("replay p.lp -- ./solver").exits(0);
    sandbox.run("replay p.lp -- ./solver --opt-mode=optN").exits(1).says("{b} is one too");
}

#[test]
fn false_optimum_is_reduced_to_one_penalty() {
    let first_answer_set = r#"clingo 1 --warn=none --opt-mode=ignore "$file""#;
    let sandbox =
        Sandbox::with("", &format!("{first_answer_set} | sed 's/^SATISFIABLE/OPTIMUM FOUND/' | grep -v ^Models"));
    sandbox
        .file("p.lp", "{a; b}. c :- b.\n#minimize {8@2,x : a, not c; -3@2 : b}.\n:~ c. [5@1]\n")
        .run("shrink --domain asp --instance p.lp --out out -- ./solver")
        .exits(1)
        .says("is optimal, but");
    let reduced = sandbox.read("out/bugs/b001/input.lp");
    assert!(reduced.lines().count() == 2 && reduced.contains("1@0") && !reduced.contains(", not"), "{reduced}");
}

#[test]
fn answer_set_that_is_printed_without_end_is_a_wrong_answer() {
    let sandbox = Sandbox::with("", r#"yes "$(printf 'Answer: 1\na\nOptimization: 1')""#);
    sandbox.file("p.lp", "{a}. :~ a. [1]\n").run("replay p.lp -- ./solver").exits(1).says("prints {a}");
}

const ENCODINGS: &str = "--domain asp --jobs 1 --instances ROOT/tests/cases/encodings";
const PICK: &str = "#const n = 2.\nitem(1..n).\n{ pick(X) } :- item(X).\n#show pick/1.\n";

/// Hunts on `p.lp` without options, and returns the verified and the unchecked runs.
fn evidence(sandbox: &Sandbox, words: &str, warning: &str) -> (f64, f64) {
    let _ = std::fs::remove_dir_all(sandbox.path("out"));
    sandbox.hunt(&format!("--domain asp --jobs 1 --instances p.lp {words}")).exits(0).says(warning);
    let summary = sandbox.summary();
    (number(&summary["evidence"]["verified"]), summary["unchecked_reasons"]["not-grounded"].as_f64().unwrap_or(0.0))
}

#[test]
fn clingo_is_verified_on_encodings_that_are_grounded_once() {
    let sandbox = Sandbox::with("heuristic {vsids, berkmin, domain} [vsids]\nsign-def {asp, pos} [asp]", "");
    sandbox.solver("grounder", r#"echo "$file" >>log; exec gringo "$@""#);
    sandbox.hunt(&format!("{ENCODINGS} --pcs s.pcs --with asp.grounder=./grounder -- clingo 0")).exits(0);
    let summary = sandbox.summary();
    assert!(number(&summary["runs"]["search"]) >= 20.0);
    assert_eq!(summary["evidence"]["verified"], summary["runs"]["search"]);
    assert_eq!(sandbox.read("log").lines().count(), 4);
}

#[test]
fn real_wrong_unsat_of_clingo_on_a_program_with_a_variable_is_caught_and_its_text_reduced() {
    let program = "\u{feff}% Saved on Windows.\r\non ; off.\r\nsize(1..7). big(X) :- size(X), X > 2, not off.\r\n\
                   pick(1) ; pick(2) ; pick(3) ; back(1) ; back(2) :- on, size(1).\r\n\
                   on :- back(Y), size(Y).\r\n:- not back(1).\r\n";
    let sandbox = Sandbox::new();
    let bug = sandbox.file("p.lp", program).shrink("--domain asp --instance p.lp --runs 400 -- clingo 0");
    assert_eq!(bug["kind"], "wrong-unsat");
    let reduced = sandbox.read("out/bugs/b001/input.lp");
    assert!(reduced.contains("on :- back(Y).") && !reduced.contains("size"), "{reduced}");
    assert!(sandbox.read("out/bugs/b001/grounding.txt").starts_with("asp 1"));
}

#[test]
fn planted_faults_are_caught_on_programs_with_variables() {
    for (fault, kind) in [
        ("sed 's/^pick(1)$/pick(2)/'", "wrong-answer"),
        ("sed 's/^pick(1)$/pick(1) pick(2)/'", "wrong-model"),
        ("grep -q . && echo UNSATISFIABLE", "wrong-unsat"),
    ] {
        let sandbox = Sandbox::with("", &format!(r#"clingo 0 "$file" | {fault}"#));
        sandbox.file("p.lp", format!("{PICK}:- pick(X), pick(Y), X < Y.\n"));
        assert_eq!(sandbox.shrink("--domain asp --instance p.lp --reduce-share 0 -- ./solver")["kind"], kind);
    }
}

#[test]
fn grounder_gets_the_constants_and_the_files_that_the_target_gets() {
    let sandbox = Sandbox::with("size {2, 3, 4} [2]", "");
    sandbox.file("p.lp", "#include \"pick.lp\".").file("pick.lp", PICK);
    assert_eq!(evidence(&sandbox, "-- clingo 0 -c n=3", ""), (1.0, 0.0));
    let (verified, unchecked) = evidence(&sandbox, "--pcs s.pcs --param-format=--const=n={value} -- clingo 0", "");
    assert!(verified >= 2.0 && unchecked == 0.0);
    // On its own, this text needs no grounder.
    sandbox.file("p.lp", "item(7). item(k).");
    assert_eq!(evidence(&sandbox, "-- clingo 0 pick.lp", ""), (1.0, 0.0));
    assert_eq!(evidence(&sandbox, "-- sh -c 'clingo 0 -c k=1 {instance}'", ""), (1.0, 0.0));
}

#[test]
fn grounding_that_cannot_be_trusted_leaves_the_run_unchecked_and_says_why() {
    let sandbox = Sandbox::with("", r#"exec clingo 0 -c n=1 "$file""#);
    sandbox.solver("adds", r#"exec clingo 0 more.lp "$file""#).file("more.lp", "item(9).");
    sandbox.solver("fails", "exit 1").solver("slow", "sleep 60").solver("large", "yes 1 0 0 0 0");
    for (more, words, why) in [
        ("", "-- ./solver", "a constant that its command does not show"),
        ("", "-- ./adds", "symbols that the grounding does not have"),
        ("", "--with asp.grounder=no-such-grounder -- clingo 0", "no-such-grounder"),
        ("", "--with asp.grounder=./fails -- clingo 0", "`./fails` fails"),
        ("", "--with asp.grounder=cat -- clingo 0", "neither aspif nor"),
        ("", "--with asp.grounder=./slow --cutoff 2 -- clingo 0", "does not end within the cutoff"),
        ("", "--with asp.grounder=./large -- clingo 0", "larger than 4 MB"),
        ("#program step(t). a(t).", "-- clingo 0", "`#program` parts"),
        ("#project pick(1).", "-- clingo 0 --project", "`#project`"),
        (":~ pick(X). [X]", "-- clingo 0 --rewrite-minimize", "--rewrite-minimize"),
        ("#theory t { e {}; &a/0 : e, any }. &a { 1 } :- pick(1).", "-- clingo 0", "a theory atom"),
    ] {
        sandbox.file("p.lp", format!("{PICK}{more}"));
        assert_eq!(evidence(&sandbox, words, why), (0.0, 1.0), "{why}");
    }
}

#[test]
fn missing_answer_set_is_noticed_though_only_hidden_atoms_tell_it_apart() {
    let sandbox = Sandbox::with("", r#"echo ':- b.' | clingo 0 - "$file""#);
    sandbox.file("a.lp", "{a; b; c}.\n#show a/0.\n");
    sandbox.hunt("--domain asp --instances a.lp --reduce-share 0 -- ./solver").exits(1).says("only 2 times");
    sandbox.run("hunt --domain asp --instances a.lp --out projected -- clingo 0 --project").exits(0);
}
