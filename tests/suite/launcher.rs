//! `--launcher`: when the fork server is used, and that it changes no finding.

use crate::sandbox::{ROOT, Ran, Sandbox, is_alive, number, signal, text, wait_until};

const SPACE: &str = "a {0, 1} [0]\nb {0, 1} [0]\nn [0, 1000000] [0]i\nrare {0, 1, 2, 3, 4, 5, 6, 7, 8, 9} [0]\n";
const THE_BUG: [&str; 1] = ["crash a=1 b=1"];
/// None of the cases on which a hunt with the seed 1 compares the launchers has this.
const RARELY: &str = r#"'-DWHEN_FORKED=has("--rare=7")'"#;

/// With `./solver` from tests/launcher, whose two parts are compiled with these flags.
fn built(library: &str, solver: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let sources = format!("{ROOT}/tests/launcher");
    let compile = format!(
        "cc -shared -fPIC -pthread {library} {sources}/library.c -o libpart.so && \
         cc {solver} {sources}/solver.c -o solver -L. -Wl,--no-as-needed,-rpath,$PWD -lpart"
    );
    sandbox.file("s.pcs", SPACE).shell(&compile).exits(0);
    sandbox
}

fn hunt(sandbox: &Sandbox, options: &str) -> Ran {
    sandbox.hunt_plain(&format!("--no-input --jobs 1 --runs 120 {options}"))
}

#[track_caller]
fn assert_forked(sandbox: &Sandbox) {
    let launcher = &sandbox.summary()["launcher"];
    assert!(launcher["used"] == "fork" && number(&launcher["forked_runs"]) > 0.0, "{launcher}");
}

/// `fork` is refused for this cause, and `auto` finds the bug by fresh starts.
#[track_caller]
fn assert_falls_back(sandbox: &Sandbox, cause: &str) {
    hunt(sandbox, "--launcher fork").exits(2).says("cannot use a fork server").says(cause);
    hunt(sandbox, "").exits(1).says("Launcher: spawn").says(cause);
    let launcher = &sandbox.summary()["launcher"];
    assert!(launcher["used"] == "spawn" && text(&launcher["reason"]).contains(cause), "{launcher}");
    assert_eq!(sandbox.findings(), THE_BUG);
}

#[test]
fn real_solvers_give_the_same_outcomes_under_both_launchers() {
    for solver in ["cadical", "clasp"] {
        let [forked, fresh] = ["fork", "spawn"].map(|launcher| {
            let sandbox = Sandbox::new();
            let options = format!("--generate random:vars=20,k=3 --jobs 1 --runs 80 --launcher {launcher}");
            sandbox.hunt(&format!("ROOT/examples/{solver}.toml {options}")).exits(0);
            sandbox
        });
        assert_forked(&forked);
        assert_eq!(fresh.summary()["launcher"]["forked_runs"], 0);
        for summary in [forked.summary(), fresh.summary()] {
            assert!(number(&summary["evidence"]["verified"]) > 20.0, "{solver}: {}", summary["evidence"]);
            assert_eq!((&summary["outcomes"]["failed"], &summary["outcomes"]["unknown"]), (&0.into(), &0.into()));
        }
    }
}

#[test]
fn auto_forks_where_that_is_faster_and_the_report_runs_in_a_shell() {
    let sandbox = built("-DSLOW", "");
    hunt(&sandbox, "").exits(1).says("Launcher: fork (same results as fresh starts in 6 cases");
    assert_forked(&sandbox);
    assert_eq!(sandbox.findings(), THE_BUG);
    sandbox.reproduce(&sandbox.bugs()[0]).says("Assertion");
}

#[test]
fn scenario_and_resume_keep_the_launcher() {
    let sandbox = built("", "");
    let scenario = "solver = './solver'\npcs = 's.pcs'\ndomain = 'plain'\nno_input = true\nlauncher = 'spawn'";
    sandbox.file("s.toml", scenario).hunt("s.toml --runs 20").says("Launcher: spawn (as asked for)");
    sandbox.hunt("--resume --runs 40 --launcher fork").says("Launcher: fork");
    sandbox.hunt("--resume --runs 60").says("Launcher: fork");
    hunt(&sandbox, "--resume --launcher fork").exits(1);
    assert_forked(&sandbox);
}

#[test]
fn program_that_takes_its_arguments_apart_from_main_gets_those_of_each_run() {
    for flags in ["-DOWN_CONSTRUCTOR", "-DFROM_PROC"] {
        let sandbox = built("", flags);
        hunt(&sandbox, "--launcher fork").exits(1);
        assert_forked(&sandbox);
        assert_eq!(sandbox.findings(), THE_BUG);
        // A forked run without its options would pass.
        let hits = number(&sandbox.bugs()[0]["hits"]);
        let fresh = built("", flags);
        hunt(&fresh, "--launcher spawn").exits(1);
        assert_eq!((hits, &sandbox.summary()["runs"]), (number(&fresh.bugs()[0]["hits"]), &fresh.summary()["runs"]));
    }
}

#[test]
fn library_that_takes_the_arguments_before_main_is_started_afresh() {
    assert_falls_back(&built("-DREADS_ARGUMENTS", "-DFROM_LIBRARY"), "reads its arguments before `main`");
    assert_falls_back(&built("-DKEEPS_ARGUMENTS", "-DFROM_LIBRARY"), "a forked run ends in another way");
    assert_falls_back(&built("-DREADS_PROC", "-DFROM_LIBRARY"), "may read the arguments from /proc");
}

#[test]
fn library_that_names_only_the_arguments_of_the_kernel_is_forked() {
    hunt(&built("-DREADS_KERNELS_ARGUMENTS", ""), "--launcher fork").exits(1).says("Launcher: fork");
}

#[test]
fn thread_before_main_is_started_afresh() {
    assert_falls_back(&built("-DTHREAD", ""), "starts threads before `main`");
}

#[test]
fn other_output_when_forked_is_started_afresh() {
    assert_falls_back(&built("", r#"-DWHEN_FORKED=1 '-DTHEN=puts("other")'"#), "also prints `other`");
}

#[test]
fn static_binary_script_and_setuid_program_are_started_afresh() {
    let sandbox = Sandbox::with(SPACE, r#"[ "$a$b" = 11 ] && fail x; exit 0"#);
    assert_falls_back(&sandbox, "is a script");
    sandbox.shell(&format!("rm -r out solver; cc -static {ROOT}/tests/launcher/solver.c -o solver")).exits(0);
    assert_falls_back(&sandbox, "linked statically");
    let sandbox = built("", "");
    sandbox.shell("chmod u+s solver").exits(0);
    assert_falls_back(&sandbox, "setuid");
}

#[test]
fn other_loader_and_options_in_the_environment_are_refused() {
    let musl = built("", "-Wl,--dynamic-linker=/lib/ld-musl-x86_64.so.1");
    hunt(&musl, "--launcher fork").exits(2).says("not linked against glibc");
    let options = r#"--launcher fork --with 'env.OPTIONS="{params}"'"#;
    hunt(&built("", ""), options).exits(2).says("environment changes from case to case");
}

#[test]
fn address_sanitizer_is_started_afresh() {
    let sandbox = built("", "-fsanitize=address");
    hunt(&sandbox, "--launcher fork").exits(2).says("sanitizer refuses a preloaded library");
    sandbox.hunt_plain("--no-input --runs 100").exits(1).says("Launcher: spawn (the target's sanitizer");
}

#[test]
fn crash_only_in_the_fork_server_is_no_bug() {
    let sandbox = built("-DSLOW", &format!("{RARELY} '-DTHEN=abort()'"));
    for (launcher, used_in_the_end) in [("fork", "fork"), ("auto", "spawn")] {
        sandbox.shell("rm -rf out").exits(0);
        hunt(&sandbox, &format!("--launcher {launcher}")).exits(1).says("did not repeat in a fresh start: crash");
        assert_eq!(sandbox.findings(), THE_BUG);
        let summary = sandbox.summary();
        assert_eq!(summary["launcher"]["used"], used_in_the_end);
        assert_eq!(summary["unconfirmed"], serde_json::json!([]));
    }
}

#[test]
fn hang_only_in_the_fork_server_is_no_bug() {
    let sandbox = built("", &format!("{RARELY} '-DTHEN=sleep(30)'"));
    sandbox.file("tiny.cnf", "p cnf 1 1\n1 0\n");
    let options = "--instances tiny.cnf --pcs s.pcs --with exit_codes.unknown=[0] --cutoff 1 --jobs 1 --runs 120";
    sandbox.hunt(&format!("{options} --launcher fork -- ./solver"));
    assert_forked(&sandbox);
    assert_eq!(sandbox.findings(), THE_BUG);
}

#[test]
fn server_and_its_run_die_with_knobhunt() {
    let linger = r#"'-DTHEN=dprintf(creat("ids", 0600), "%d %d\n", getpid(), getppid()), sleep(30)'"#;
    let sandbox = built("", &format!("-include fcntl.h {RARELY} {linger}"));
    let mut hunt =
        sandbox.spawn("hunt --seed 1 --domain plain --pcs s.pcs --no-input -j 1 --launcher fork -- ./solver");
    let ids = || std::fs::read_to_string(sandbox.path("ids")).ok().filter(|ids| ids.ends_with('\n'));
    wait_until(|| ids().is_some());
    signal(&hunt, libc::SIGKILL);
    hunt.wait().unwrap();
    wait_until(|| ids().is_none_or(|ids| !ids.split_whitespace().any(is_alive)));
}
