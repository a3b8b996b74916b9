//! Debian's CaDiCaL library, as it is and under thin faulty layers.

use crate::sandbox::{ROOT, Sandbox, finding, number, text};

const HUNT: &str = "--domain ipasir --library layer.so --pcs s.pcs --with ipasir.setter=layer_set_option";

fn with_layer(fault: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.file("s.pcs", "elim {0, 1} [1]\nprobe {0, 1} [1]\nrestartint [1, 1000] [2]i\n");
    let build = format!("cc -shared -fPIC -DFAULT={fault} -o layer.so '{ROOT}/tests/layers/layer.c'");
    sandbox.shell(&format!("{build} -lcadical -lstdc++ -lm")).exits(0);
    sandbox
}

#[test]
fn correct_library_raises_no_alarm() {
    let sandbox = with_layer("NONE");
    sandbox.hunt(&format!("{HUNT} --runs 1500")).exits(0);
    assert!(number(&sandbox.summary()["outcomes"]["ok"]) > 1300.0);
}

#[test]
fn real_sign_of_val_is_reported_once() {
    let sandbox = Sandbox::new();
    sandbox.shell("g++ -shared -o libcadical.so -Wl,--whole-archive -lcadical -Wl,--no-whole-archive").exits(0);
    sandbox
        .hunt("ROOT/examples/cadical-ipasir.toml --runs 1500 --cutoff 2 --jobs 1 --reduce-share 0")
        .exits(1)
        .says("has the wrong sign");
    // Its other real bug, in docs/bugs.md, shows in a few hunts of this length.
    let others = sandbox.bugs().into_iter().filter(|bug| !text(&bug["signature"]).contains("else than a value"));
    assert_eq!(others.count(), 1);
}

#[test]
fn real_wrong_value_after_compacting_is_caught() {
    let sandbox = Sandbox::new();
    sandbox.shell("g++ -shared -o libcadical.so -Wl,--whole-archive -lcadical -Wl,--no-whole-archive").exits(0);
    let words = "shrink ROOT/examples/cadical-ipasir.toml --instance ROOT/docs/bugs/cadical-val.trace --out out";
    sandbox.run(&format!("{words} --set compactint=1 compactmin=1 elimint=1")).exits(1).says("returns -1 for val(");
}

/// The faults of tests/layers/layer.c: the name, a part of the signature, and calls that show it under `elim=0`.
const FAULTS: [(&str, &str, &str); 8] = [
    ("FALSE_CORE", "are no core", "add 1 0; solve; assume -1; solve; failed"),
    ("DROPPED_CLAUSE", "does not satisfy a clause", "add 1 0; add 2 0; solve; add -1 -2 0; solve; val"),
    ("STALE_ASSUMPTION", "have a model", "add 1 0; assume -1; solve; solve"),
    ("CRASH_AFTER_OPTION", "SIGABRT", "solve; solve"),
    ("WRONG_LEARNT", "not implied", "learn 8; assume -1; solve"),
    ("DEAD_AFTER_TERMINATE", "have a model", "assume -1; terminate 0; solve; solve"),
    ("UNASKED_STOP", "without a request to stop", "solve; solve"),
    ("LONG_LEARNT", "longer than asked for", "add 1 2 0; add 1 -2 0; learn 0; assume -1; solve"),
];

#[test]
fn each_faulty_layer_is_judged_and_shrunk_from_a_given_trace() {
    let correct = with_layer("NONE");
    for (fault, signature, calls) in FAULTS {
        let needless = "add 7 8 9 0\nadd -7 8 9 0\nadd 7 -8 9 0\n";
        let trace = format!("{needless}{}\n", calls.replace("; ", "\n"));
        let words = format!("{HUNT} --instance given.trace --set elim=0 probe=0");
        let sandbox = with_layer(fault);
        let bug = sandbox.file("given.trace", &trace).shrink(&words);
        assert!(text(&bug["signature"]).contains(signature), "{fault}: {bug}");
        assert_eq!(finding(&bug).contains("elim=0"), fault == "CRASH_AFTER_OPTION", "{fault}: {bug}");
        assert!(!finding(&bug).contains("probe"), "{fault}: {bug}");
        let small = sandbox.read(&format!("out/{}", text(&bug["input"])));
        assert!(small.matches("add").count() <= calls.matches("add").count(), "{fault}: {small}");
        correct.file("given.trace", &trace).run(&format!("shrink {words}")).exits(0);
    }
}

/// With one job, the seed fixes which traces are generated.
#[test]
fn each_faulty_layer_is_found_and_cut_down_and_its_program_repeats_it() {
    for (fault, signature, _) in FAULTS {
        let sandbox = with_layer(fault);
        sandbox.hunt(&format!("{HUNT} --runs 2000 --jobs 1")).exits(1);
        // Reduction's share of so short a hunt may not be enough for a long trace.
        sandbox.run("shrink out --runs 4000").exits(1);
        let bugs = sandbox.bugs();
        let bug = bugs.iter().find(|bug| text(&bug["signature"]).contains(signature));
        let folder = format!("out/bugs/{}", text(&bug.unwrap_or_else(|| panic!("{fault}: {bugs:?}"))["id"]));
        let trace = sandbox.read(&format!("{folder}/input.trace"));
        // A long clause is only learnt in a search, which may need many clauses.
        assert!(trace.lines().count() <= 15 || fault == "LONG_LEARNT", "{fault}: {trace}");
        assert_ne!(sandbox.shell(&format!("sh {folder}/repro.sh")).code, 0, "{fault}");
        sandbox.run(&format!("replay {folder}")).exits(1).says("still there");
        let fixed = with_layer("NONE");
        sandbox.run(&format!("replay {folder} --library {}", fixed.path("layer.so").display())).exits(0).says("fixed");
        std::fs::copy(fixed.path("layer.so"), sandbox.path("layer.so")).unwrap();
        sandbox.shell(&format!("sh {folder}/repro.sh")).exits(0);
    }
}

#[test]
fn wrong_file_and_missing_symbol_are_set_up_errors() {
    let sandbox = with_layer("NONE");
    sandbox.hunt("--domain ipasir --library s.pcs").exits(2).says("s.pcs");
    sandbox.hunt("--domain ipasir --library libm.so.6").exits(2).says("ipasir_");
    sandbox.hunt(&HUNT.replace("layer_set_option", "no_such_setter")).exits(2).says("no_such_setter");
}

#[test]
fn recorded_application_is_shrunk() {
    let sandbox = with_layer("DROPPED_CLAUSE");
    sandbox.file("recorder.c", sandbox.run("recorder").exits(0).stdout);
    sandbox.shell("cc -shared -fPIC -o recorder.so recorder.c -ldl").exits(0);
    sandbox.shell(&format!("cc -o application '{ROOT}/tests/layers/application.c' ./layer.so")).exits(0);
    sandbox.shell("LD_PRELOAD=./recorder.so KNOBHUNT_TRACE=run ./application").exits(0);
    assert_eq!(sandbox.read("run.trace").matches("solve").count(), 30);
    sandbox.run("shrink --domain ipasir --library layer.so --instance run.trace --out out").exits(1);
    assert!(sandbox.read("out/bugs/b001/input.trace").lines().count() <= 10);
}

#[test]
fn stored_traces_still_replay() {
    let sandbox = with_layer("NONE");
    for version in std::fs::read_dir(format!("{ROOT}/tests/stored")).unwrap() {
        let trace = version.unwrap().path().join("calls.trace");
        let words = "--library layer.so --with ipasir.setter=layer_set_option";
        sandbox.run(&format!("replay '{}' {words}", trace.display())).exits(0);
    }
}

/// Enough polls that threads which count them without synchronization lose some.
const POLLS: u32 = 3_000_000;

fn with_threaded_library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("cc -shared -fPIC -pthread -o threads.so '{ROOT}/tests/layers/threads.c'")).exits(0);
    sandbox
}

/// Builds `./program` from the functions that each repro.c has, and a `main` with these statements.
fn build_program(sandbox: &Sandbox, statements: &str) {
    let prelude = format!("#include \"{ROOT}/src/domain/ipasir/repro.c\"");
    sandbox.file("program.c", format!("{prelude}\nint main(void) {{ solver = ipasir_init(); {statements} }}\n"));
    sandbox.shell("cc -o program program.c ./threads.so").exits(0);
}

#[test]
fn worker_loses_no_callback_that_comes_from_several_threads() {
    let sandbox = with_threaded_library();
    sandbox.file("a.trace", format!("add 1 2 0\nlearn 2\nterminate {POLLS}\nsolve\nadd 3 0\n"));
    let ran = sandbox.run("worker ipasir {} ./threads.so a.trace").exits(0);
    assert_eq!(ran.stderr, format!("{POLLS} polls passed\n"));
    assert_eq!(ran.stdout, format!("\n{}@solve 0 1\n@release\n", "@learn 1 2\n".repeat(64)));
}

#[test]
fn repro_program_loses_no_callback_that_comes_from_several_threads() {
    let sandbox = with_threaded_library();
    let statements = format!(r#"learn_up_to(2); terminate_after({POLLS}); solve(0); printf("%d", learnt.size);"#);
    build_program(&sandbox, &statements);
    let ran = sandbox.shell("./program").exits(0);
    assert_eq!(ran.stderr, format!("{POLLS} polls passed\n"));
    // Four threads report 500 clauses each, and a clause of two literals takes four items.
    assert_eq!(ran.stdout, "solve: 0\n8000");
}

#[test]
fn recorder_counts_the_polls_of_all_threads_and_none_outside_a_solve() {
    let sandbox = with_threaded_library();
    sandbox.file("recorder.c", sandbox.run("recorder").exits(0).stdout);
    sandbox.shell("cc -shared -fPIC -o recorder.so recorder.c -ldl").exits(0);
    let early_polls = "terminate_after(0); add((int[]){1, 0});";
    build_program(&sandbox, &format!("{early_polls} terminate_after({POLLS}); solve(0); ipasir_release(solver);"));
    sandbox.shell("LD_PRELOAD=./recorder.so KNOBHUNT_TRACE=run ./program").exits(0);
    let trace = sandbox.read("run.trace");
    let polls =
        trace.strip_prefix("trace 1\nadd 1 0\nterminate ").and_then(|rest| rest.strip_suffix("\nsolve\nrelease\n"));
    let polls: u32 = polls.unwrap_or_else(|| panic!("{trace}")).parse().unwrap();
    // When one thread is asked to end, each of the three others may be in a poll that is not yet counted.
    assert!((POLLS - 3..=POLLS).contains(&polls), "{trace}");
}

const TOY: &str = "--domain ipasir --library toy.so --pcs s.pcs --instances a.trace --jobs 1";
const TOY_SETTER: &str = "--with ipasir.setter=toy_set_option";

fn with_toy(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.file("s.pcs", "poison {0, 1} [0]\nwork [0, 1000] [0]i\n").file("a.trace", "add 1 0\nsolve\nval\n");
    sandbox.shell(&format!("cc -shared -fPIC -DTRAIT={name} -o toy.so '{ROOT}/tests/layers/toy.c'")).exits(0);
    sandbox
}

#[test]
fn state_that_leaks_between_solvers_gets_a_reproducer_that_fails_alone() {
    for (name, solvers, needed) in [("LEAKS_OPTION", 2, "option poison 1"), ("FAILS_THIRD_SOLVER", 3, "solve")] {
        let sandbox = with_toy(name);
        sandbox.hunt(&format!("{TOY} {TOY_SETTER} --runs 600")).exits(1);
        assert_eq!(sandbox.bugs().len(), 1, "{name}: {:?}", sandbox.findings());
        assert!(sandbox.bugs()[0]["top_frames"].as_array().unwrap().len() <= 1, "the worker's frames are left out");
        let trace = sandbox.read("out/bugs/b001/input.trace");
        assert!(trace.matches("release").count() == solvers && trace.contains(needed), "{name}: {trace}");
        assert_ne!(sandbox.shell("sh out/bugs/b001/repro.sh").code, 0, "{name}");
        sandbox.run("replay out/bugs/b001").exits(1).says("still there");
        std::fs::copy(with_toy("NONE").path("toy.so"), sandbox.path("toy.so")).unwrap();
        sandbox.shell("sh out/bugs/b001/repro.sh").exits(0);
    }
}

#[test]
fn failure_that_never_repeats_is_no_pass_and_gets_a_warning() {
    let sandbox = with_toy("FAILS_ONCE");
    sandbox.file("fuse", "").hunt(&format!("{TOY} {TOY_SETTER} --runs 30")).says("did not repeat in a new process");
    assert!(sandbox.bugs().is_empty());
    assert_eq!(number(&sandbox.summary()["outcomes"]["unknown"]), 1.0);
}

#[test]
fn stop_at_a_limit_is_no_bug_unless_the_scenario_knows_of_no_limit() {
    let sandbox = with_toy("STOPS_AT_LIMIT");
    sandbox.hunt(&format!("{TOY} {TOY_SETTER} --runs 30")).says("may be limits");
    assert!(sandbox.bugs().is_empty());
    let strict = format!("hunt {TOY} {TOY_SETTER} --runs 60 --with ipasir.limits=[]");
    sandbox.run(&strict).exits(1).says("not asked to stop");
}

#[test]
#[cfg(target_os = "linux")]
fn library_has_all_our_cpus_however_short_its_runs() {
    let sandbox = with_toy("LOGS_CPUS");
    sandbox.hunt(&format!("{TOY} {TOY_SETTER} --runs 100")).exits(0);
    let log = sandbox.read("cpus");
    assert!(log.lines().all(|cpus| Some(cpus) == log.lines().next()), "{log}");
}

#[test]
fn stack_overflow_in_the_library_is_its_crash() {
    with_toy("OVERFLOWS_STACK").run("replay a.trace --library toy.so").exits(1).says("SIGSEGV");
}

/// The worker panics when it cannot print.
#[test]
fn panic_in_the_worker_is_an_error_of_knobhunt_and_no_bug() {
    let sandbox = with_toy("BREAKS_OUTPUT");
    sandbox.run("replay a.trace --library toy.so").exits(2).says("knobhunt's own code has crashed");
}

#[test]
fn option_that_the_library_cannot_take_is_never_passed_in_silence() {
    let sandbox = with_toy("NONE");
    sandbox.file("s.pcs", "work {0, 1} [0]\nno_such {0, 1} [0]\n");
    sandbox.run(&format!("hunt {TOY} --changes-only")).exits(2).says("ipasir.setter");
    let by_result = format!("{TOY} {TOY_SETTER} --with ipasir.setter_returns=error --changes-only");
    sandbox.hunt(&by_result).says("rejected");
    assert_eq!(sandbox.findings(), ["rejected no_such=1"]);
    sandbox.shell("sh out/bugs/b001/repro.sh").exits(1);

    sandbox.shell("g++ -shared -o libcadical.so -Wl,--whole-archive -lcadical -Wl,--no-whole-archive").exits(0);
    let by_getter = |option| sandbox.run(&format!("worker ipasir {{}} ./libcadical.so {option} a.trace")).stdout;
    assert!(by_getter("no_such=1").contains("@rejected no_such=1"));
    assert!(!by_getter("elimrounds=100000").contains("@rejected"));
}

#[test]
fn value_of_a_variable_in_no_clause_may_be_asked_for() {
    let sandbox = with_toy("NONE");
    sandbox.file("gap.trace", "add 1 3 0\nsolve\nval 1 2 3 4\n").run("replay gap.trace --library toy.so").exits(0);
}
