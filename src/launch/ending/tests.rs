use super::*;
use crate::space::arbitrary::space;

fn read(ending: Ending, stdout: &str, stderr: &str) -> String {
    let settings = Settings {
        refused_patterns: vec!["^nope".into()],
        bug_patterns: vec!["LEAK \\d+".into()],
        ..Settings::default()
    };
    let codes = ExitCodes { ok: Some(vec![0]), ..ExitCodes::default() };
    let rules =
        Rules::new(&settings, codes, space("gluehist [0, 9] [5]i\nmode {fast, slow} [fast]\nc {0, 1} [0]").space)
            .unwrap();
    match rules.read(&Finished {
        ending,
        stdout: stdout.into(),
        stderr: stderr.into(),
        ..Finished::without_output(ending)
    }) {
        Reading::Ordinary { .. } => "ordinary".into(),
        Reading::Decided(Verdict::Failed(failure)) => format!("{} {}", failure.signature.kind, failure.signature.text),
        Reading::Unexplained(failure) => format!("{} {}", failure.signature.kind, failure.signature.text),
        Reading::Decided(other) => format!("{other:?}"),
    }
}

const ABORT: Ending = Ending::Signalled(libc::SIGABRT);
const SEGV: Ending = Ending::Signalled(libc::SIGSEGV);

#[test]
fn crashes_get_signatures_without_what_varies() {
    for (ending, stderr, expected) in [
        (ABORT, "s: /a/b.c:12: int f(int): Assertion `n > 0' failed.\n", "SIGABRT: Assertion `n > 0' failed"),
        (
            Ending::Exited(134),
            "s: b.c:12: void A::g(int): Assertion `false' failed.\nAborted",
            "SIGABRT: Assertion `false' failed in A::g",
        ),
        (
            ABORT,
            "s: b.c:1: f: Assertion `gluehist && \"invalid option\"' failed.",
            "SIGABRT: Assertion `gluehist && \"invalid option\"' failed",
        ),
        (SEGV, "warning: invalid option --x ignored", "SIGSEGV"),
        (Ending::Exited(139), "sh: line 1: 4711 Segmentation fault ./s", "SIGSEGV"),
        (Ending::Exited(3), "WARNING: for repeatability", "exit code 3"),
        (
            Ending::Exited(1),
            "fatal error at 0x7ffd12 in /tmp/x1/in.cnf, pid 4711",
            "exit code 1: fatal error at N in FILE, pid N",
        ),
        (
            Ending::Exited(1),
            "internal error: invalid value in watch list",
            "exit code 1: internal error: invalid value in watch list",
        ),
        (Ending::Exited(0), "LEAK 12 bytes", "LEAK N bytes"),
    ] {
        assert_eq!(read(ending, "c 12 failed literals\n", stderr), format!("crash {expected}"));
    }
}

#[test]
fn part_that_a_build_lacks_is_refused_and_other_unimplemented_code_is_a_crash() {
    let kind = |words: &str| {
        let output =
            format!("Fatal failure within void A::f(int) at ./a.cpp:3\nUnimplemented code encountered{words}\n");
        read(ABORT, "", &output).split(' ').next().unwrap().to_owned()
    };
    assert_eq!(kind("Conversion is dependent on SymFPU"), "rejected");
    assert_eq!(kind(" ICPSolver requires cvc5 to be configured with LibPoly"), "rejected");
    assert_eq!(kind(" for the kind BAG_FOLD"), "crash");
}

#[test]
fn reports_of_allocators_sanitizers_and_runtimes_get_signatures() {
    for (ending, stderr, expected) in [
        (ABORT, "free(): invalid pointer", "SIGABRT: double free or heap corruption"),
        (ABORT, "malloc(): unaligned tcache chunk detected", "SIGABRT: double free or heap corruption"),
        (ABORT, "corrupted size vs. prev_size in fastbins", "SIGABRT: double free or heap corruption"),
        (ABORT, "corrupted watch list", "SIGABRT: corrupted watch list"),
        (
            ABORT,
            "terminate called after throwing an instance of 'std::out_of_range'\n  what():  vector: __n (which is 7) >= 3",
            "SIGABRT: std::out_of_range: vector: __n (which is N) >= N",
        ),
        (
            Ending::Exited(1),
            "==12==ERROR: AddressSanitizer: heap-use-after-free on address 0x60\n    #0 0x4f in __interceptor_memcpy x\n    #1 0x4f in reduce(int) /a/b.c:3",
            "exit code 1: AddressSanitizer: heap-use-after-free in reduce",
        ),
        (
            Ending::Exited(0),
            "/a/b.c:3:9: runtime error: shift exponent 33 is too large",
            "runtime error at b.c:3: shift exponent N is too large",
        ),
        (
            Ending::Exited(101),
            "thread 'main' (77) panicked at src/a.rs:4:5:\nindex 9 is out\nnote: x",
            "exit code 101: panic at a.rs:4: index N is out",
        ),
        (
            Ending::Exited(1),
            "Traceback (most recent call last):\n  File \"/a/s.py\", line 3, in go\n    x[4]\nKeyError: 4",
            "exit code 1: KeyError: N in go",
        ),
        (
            Ending::Exited(1),
            "Exception in thread \"main\" java.lang.IllegalStateException: x 4\n\tat a.B.c(B.java:3)",
            "exit code 1: java.lang.IllegalStateException: x N in a.B.c",
        ),
    ] {
        assert_eq!(read(ending, "c 12 failed literals\n", stderr), format!("crash {expected}"));
    }
}

#[test]
fn profiles_give_the_signatures_that_stored_folders_hold() {
    for (stderr, expected) in [
        (
            "ASSERTION VIOLATION\nFile: ../src/sat/sat_solver.cpp\nLine: 2041\nFailed to verify: x",
            "ASSERTION VIOLATION at sat_solver.cpp:2041",
        ),
        ("UNEXPECTED CODE WAS REACHED.\nFile: a.cpp\nLine: 7", "UNEXPECTED CODE WAS REACHED at a.cpp:7"),
        (
            "Fatal failure within void cvc5::Solver::check(int) at ./src/solver.cpp:12\nCheck failure\n\n n > 0\n",
            "Check failure in cvc5::Solver::check: n > N",
        ),
        (
            "fatal: cannot read a.cnf b.dimacs c.smt2 d.lp e.aspif f.txt",
            "fatal: cannot read FILE FILE FILE FILE FILE FILE",
        ),
        (
            "glp_add_cols: ncs = 0; invalid number of columns\nError detected in file api/prob1.c at line 360\n",
            "glp_add_cols: ncs = N; invalid number of columns in prob1.c",
        ),
        (
            "[a.c:4] ERROR: limit exceeded\n[b.c:9] ERROR: Error <-8> in function call\nSCIP Error (-8): cannot be called",
            "limit exceeded in a.c",
        ),
        ("fatal: lost watch\nc WARNING: invalid reason\nc failed in 3 rounds", "fatal: lost watch"),
    ] {
        assert_eq!(read(ABORT, "", stderr), format!("crash SIGABRT: {expected}"));
    }
}

#[test]
fn invalid_value_is_a_crash_only_where_scip_has_set_it_while_solving() {
    let through = |file: &str| {
        let stderr = format!(
            "[paramset.c:141] ERROR: Invalid value <-2> for int parameter <lp/a>. Must be in range [-1,9].\n\
            [{file}:9] ERROR: Error <-14> in function call\nSCIP Error (-14): the value is invalid for the given parameter"
        );
        read(Ending::Exited(255), "", &stderr)
    };
    assert!(through("scip_solve.c").starts_with("crash "));
    assert!(through("scipshell.c").starts_with("rejected "));
}

#[test]
fn refusals_are_told_by_their_words() {
    for (ending, stdout, stderr) in [
        (
            ABORT,
            "",
            "terminate called after throwing an instance of 'boost::program_options::x'\n  what():  unrecognised option '--foo=1'",
        ),
        (Ending::Exited(255), "You MUST give a short term history size (\"--gluehist\")\n  greater than 0!", ""),
        (Ending::Exited(255), "", "ERROR: Too low cutting number: 0. Needs to be at least 1."),
        (Ending::Exited(255), "", "ERROR: 'Maximum supported glue size is currently 100000"),
        (Ending::Exited(1), "", "error: this build supports at most 8 levels"),
        (Ending::Exited(255), "", "ERROR: unknown polarity-mode"),
        (Ending::Exited(255), "ERROR: only sort 0, 1 and 2 are recognized", ""),
        (Ending::Exited(1), "WARNING: x", "ERROR! value <0> is too small for option \"rinc\"."),
        (
            Ending::Exited(128),
            "s UNKNOWN",
            "*** ERROR: (clasp): Heuristic requires lookback strategy!\n*** Info : (clasp): Try '--help'",
        ),
        (Ending::Exited(2), "", "usage: s [-h]\ns: error: argument --mode: invalid choice: 'slow'"),
        (
            Ending::Exited(1),
            "",
            "Traceback (most recent call last):\n  File \"s.py\", line 3, in go\nValueError: gluehist must be positive",
        ),
        (Ending::Exited(0), "nope, not that", ""),
        (Ending::Exited(1), "", "invalid value for --gluehist: 0"),
        (Ending::Exited(128), "", "*** ERROR: (s): 'no-lookback': deletion is off!\n*** Info : (s): Try '--help'"),
        (Ending::Exited(1), "(error \"Error in option parsing: eager blasting does not support arrays\")", ""),
    ] {
        assert!(read(ending, stdout, stderr).starts_with("rejected "), "{stdout}{stderr}");
    }
}

#[test]
fn deliberate_message_is_a_refusal_without_an_option_and_whatever_the_exit() {
    for message in [
        "kissat: error: multiple configurations '--sat' and '--unsat'",
        "tool: only one search style may be switched on",
        "[QDPLL] qdpll_sat at line 17: Must not combine tracing with clause elimination!",
        "[QDPLL] solve at line 14589: Full pure literals no longer supported.",
        "[QDPLL] qdpll_sat at line 17438: temporarily disabled: QBCE in incremental mode",
        "probing is unavailable with proofs",
        "qdpll-app: Expecting non-zero value for max-time!",
        "this build does not support lookahead",
        "support for local search has been removed",
        "Invalid time limit '-1'",
        "Sorry, backtracking needs a build with -DCHRONO",
        "ERROR: nothing to do at this level",
        "(error \"line 1 column 3: unknown parameter 'x'\")",
        "terminate called after throwing an instance of 'std::runtime_error'\n  what():  ERROR: it must be at least 1",
        "terminate called after throwing an instance of 'std::runtime_error'\n  what():  these two cannot be used together",
    ] {
        for ending in [ABORT, Ending::Exited(1), Ending::Exited(110)] {
            assert!(read(ending, "", message).starts_with("rejected "), "{message}");
        }
        assert!(read(SEGV, "", message).starts_with("crash "), "{message}");
    }
}

#[test]
fn any_last_sentence_that_says_no_is_a_refusal_before_an_exit_and_not_before_an_abort() {
    for message in [
        "No time limit specified",
        "Interior-point method is not able to solve MIP problem; use --simplex",
        "the table needs a power of two",
    ] {
        assert!(read(Ending::Exited(1), message, "").starts_with("rejected "), "{message}");
        assert!(read(ABORT, message, "").starts_with("crash "), "{message}");
        assert!(read(Ending::Exited(134), message, "").starts_with("crash "), "{message}");
    }
    for progress in ["reading the input", "c no gates were found", "warning: no header"] {
        assert!(read(Ending::Exited(1), progress, "").starts_with("crash "), "{progress}");
    }
}

#[test]
fn refusal_is_found_above_a_long_list_of_valid_options() {
    let stderr =
        format!("ERROR: unknown parameter 'x'\nLegal ones are:\n{}", "  check_invariants (bool)\n".repeat(300));
    assert_eq!(read(Ending::Exited(110), "", &stderr), "rejected ERROR: unknown parameter 'x'");
}

#[test]
fn internal_error_and_failed_self_check_stay_crashes() {
    for message in [
        "kissat: fatal error: unsatisfied clause:",
        "cadical: fatal error: failed to check derived clause:",
        "ERROR: model does not pass the check",
        "error: internal error in conflict analysis",
        "ERROR: invalid model",
        "error: literal 17 out of range in analyze()",
        "fatal: watch list must not be empty",
        "error: reason clause is not allowed to be garbage",
        "thread 'main' panicked at src/x.rs:3:1: invalid value in trail",
        "error: unexpected state 4",
        "illegal state in elim: reason must be set",
        "fatal: unknown gate type 7",
        "Error (-6): error in LP solver",
        "free(): invalid size",
        "free(): invalid next size (fast)",
        "error: multiple reasons, this should not happen",
        "./wrap: 2: exec: ./inner: not found",
        "Traceback (most recent call last):\n  File \"s.py\", line 3, in go\nTypeError: unsupported operand type(s) for +",
    ] {
        for ending in [ABORT, Ending::Exited(1)] {
            assert!(read(ending, "", message).starts_with("crash "), "{message}");
        }
    }
}

#[test]
fn remarks_do_not_explain_a_crash_away() {
    for remark in [
        "c out of memory handler installed",
        "c invalid literals removed: 0",
        "c unknown option ignored: foo",
        "c must be at least 1 thread",
        "c 0 errors, Assertion checks failed: 0",
    ] {
        for (ending, signature) in [(SEGV, "SIGSEGV"), (ABORT, "SIGABRT"), (Ending::Exited(3), "exit code 3")] {
            assert_eq!(read(ending, remark, ""), format!("crash {signature}"), "{remark}");
        }
    }
}

#[test]
fn limits_are_no_bugs() {
    assert_eq!(
        read(ABORT, "", "terminate called after throwing an instance of 'std::bad_alloc'\n  what():  std::bad_alloc"),
        "Memout"
    );
    assert_eq!(read(Ending::TimedOut, "", "Assertion `x' failed"), "Timeout");
    assert_eq!(
        read(Ending::Exited(0), "c error rate 0.1, invalid option ignored", "assertion checks failed: 0"),
        "ordinary"
    );
}

#[test]
fn output_that_a_signal_has_cut_off_is_neither_a_refusal_nor_a_complaint() {
    for line in ["only one root is left\n", "0 internal integers\n"] {
        let progress = line.repeat(1000);
        let cut_in_a_line = &progress[..progress.len() - 3];
        let cut_after_a_line = &progress[progress.len() - 8192..];
        for stdout in [cut_in_a_line, cut_after_a_line] {
            assert_eq!(read(ABORT, stdout, ""), "crash SIGABRT");
            assert_eq!(read(Ending::Exited(134), stdout, ""), "crash SIGABRT");
        }
    }
    let flushed = "progress\n".repeat(1000) + "internal error\n";
    assert_eq!(read(ABORT, &flushed, ""), "crash SIGABRT: internal error");
}

#[test]
fn progress_with_the_word_multiple_is_no_refusal() {
    assert_eq!(read(ABORT, "Starting multiple root solver\n", ""), "crash SIGABRT");
    assert!(read(ABORT, "", "multiple search modes given\n").starts_with("rejected "));
}
