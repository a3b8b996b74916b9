//! The set-up is suspected before the solver.

use crate::sandbox::{SATISFIABLE, Sandbox, switches, text};

const SMALL: &str = "--pcs s.pcs --generate random:vars=14,k=3";
const GOOD: &str = r#"echo "c steps $s0"; exec picosat "$file""#;

/// Does this at the solver's 150th call.
fn later(command: &str) -> String {
    format!(r#"echo >>calls; [ "$(wc -l <calls)" -ge 150 ] && {command}"#)
}

#[test]
fn set_up_that_breaks_files_nothing_keeps_the_earlier_bug_and_can_be_resumed() {
    let solver = format!(
        r#"{}; [ "$s1" = 1 ] && [ -e inner ] && fail real; exec ./inner "$@""#,
        later("[ ! -e mended ] && rm -f inner")
    );
    let sandbox = Sandbox::with(&switches(8), &solver);
    sandbox.solver("inner", GOOD);
    sandbox.hunt(&format!("{SMALL} --runs 600 --reduce-share 0 -- ./solver")).exits(2).says("./inner: not found");
    assert_eq!(sandbox.findings(), ["crash s1=1"]);
    assert_eq!(sandbox.doubts()[0], "setup-broke");
    sandbox.run("report out").exits(2).says("./inner: not found");

    sandbox.solver("inner", GOOD).file("mended", "").run("hunt --resume --out out").exits(1);
    assert_eq!(sandbox.findings(), ["crash s1=1"]);
    assert!(sandbox.doubts().is_empty());
}

#[test]
fn instance_that_vanishes_is_named() {
    let sandbox = Sandbox::with(&switches(10), &format!("{}; {GOOD}", later("rm -f f.cnf")));
    sandbox.file("f.cnf", SATISFIABLE).hunt("--pcs s.pcs --instances f.cnf -- ./solver").exits(2).says("f.cnf is gone");
    assert!(sandbox.findings().is_empty());
}

#[test]
fn report_has_the_hash_of_the_build_that_failed() {
    let sandbox = Sandbox::with(&switches(8), &format!("{}; {GOOD}", later("mv new solver")));
    sandbox.solver("new", &format!(r#"[ "$s1" = 1 ] && fail new; {GOOD}"#));
    sandbox.hunt(&format!("{SMALL} --runs 500 --jobs 1 -- ./solver")).exits(1).says("changed during the hunt");
    assert_eq!(sandbox.findings(), ["crash s1=1"]);
    assert_eq!(sandbox.doubts(), ["target-changed"]);
    let hash = sandbox.shell("sha256sum <solver").stdout[..64].to_owned();
    assert!(sandbox.read("out/bugs/b001/report.md").contains(&hash) && sandbox.bugs()[0]["sha256"] == hash);
}

/// Crashes if another run is under way in the same folder, and has one real bug.
const SHARES_A_FILE: &str = r#"[ "$1" = --version ] && exit; [ "$s1$s2$s3" = 111 ] && fail real
mkdir busy 2>/dev/null || kill -SEGV $$; echo "steps $s0" | tee out.tmp; sleep 0.01; rmdir busy"#;

#[test]
fn failure_that_never_repeats_alone_is_unconfirmed_and_the_real_bug_is_still_found() {
    let sandbox = Sandbox::with(&switches(10), SHARES_A_FILE);
    sandbox
        .hunt_plain("--no-input --runs 600 --jobs 3")
        .exits(1)
        .says("take turns")
        .says("shared file")
        .says("out.tmp");
    assert_eq!(sandbox.findings(), ["crash s1=1 s2=1 s3=1"]);
    assert_eq!(sandbox.summary()["unconfirmed"][0]["signature"], "SIGSEGV");
    assert!(sandbox.path("out/unconfirmed/u001/report.md").exists());
    assert_eq!(sandbox.read("out/repaired.pcs").lines().filter(|line| line.starts_with('{')).count(), 1);
}

#[test]
fn runs_in_their_scratch_folders_leave_nothing_and_their_reports_work() {
    let sandbox =
        Sandbox::with(&switches(6), &format!(r#"[ -f "$file" ] || [ -z "$file" ] || exit 3; {SHARES_A_FILE}"#));
    sandbox
        .file("in/a.txt", "line\n")
        .file("scenario.toml", "solver = 'sh ./solver'\nexecdir = '{scratch}'\npcs = 's.pcs'");
    let ran = sandbox.hunt("scenario.toml --domain plain --instances in --jobs 3").exits(1);
    assert_eq!(sandbox.findings(), ["crash s1=1 s2=1 s3=1"]);
    assert!(sandbox.doubts().is_empty() && !sandbox.path("out.tmp").exists() && !ran.stderr.contains("files appear"));
    sandbox.reproduce(&sandbox.bugs()[0]).exits(134);
    sandbox.run("replay out").exits(1).says("still there");
}

#[test]
fn shards_that_die_or_never_start_are_doubts_with_their_error() {
    let sandbox = Sandbox::with(&switches(8), r#"exec ./inner "$@""#);
    let script =
        sandbox.solver("inner", GOOD).hunt(&format!("{SMALL} --slurm 2 --runs 300 --print-script -- ./solver"));
    sandbox.file("job.sh", script.exits(0).stdout).run("report out").exits(2).says("never started");
    sandbox.shell("SLURM_ARRAY_TASK_ID=0 sh job.sh").exits(0);
    sandbox.run("report out").exits(0);
    assert_eq!(sandbox.doubts(), ["shards-not-started"]);
    sandbox.shell("rm inner; SLURM_ARRAY_TASK_ID=1 sh job.sh >out/shards/1.log 2>&1").exits(2);
    sandbox.run("report out").exits(2).says("1 shard (1) died").says("./inner: not found");
}

const KNOWS_ITS_OPTIONS: &str = r#"for word; do case $word in --s[0-9]=* | [!-]*) ;; *) echo "error: invalid option $word" >&2; exit 1; esac; done
[ -n "$file" ] || { echo 'error: no input' >&2; exit 1; }"#;

/// Set-ups as a hurried user makes them: the script `./solver`, and the words of the command. `./good` is correct, and so
/// is `./strict`, which also refuses what it does not know.
const BROKEN: [(&str, &str); 34] = [
    (
        r#"for word; do case $word in --*=*) word=${word#--}; echo "c set ${word%=*} to ${word#*=}"; esac; done; picosat "$file""#,
        "-- ./solver",
    ),
    (r#"exec ./strict "$1" "$file""#, "-- ./solver"),
    (r#"exec ./strict $1 $2 $3"#, "--changes-only -- ./solver"),
    ("", "--changes-only --param-format -{name}={value} -- ./strict"),
    (r#"echo >>calls; [ "$(wc -l <calls)" -gt 200 ] && exec echo s UNKNOWN; exec ./good "$@""#, "-- ./solver"),
    (r#"echo >>calls; [ "$(wc -l <calls)" -gt 200 ] && exec ./good "$@" >/dev/full; exec ./good "$@""#, "-- ./solver"),
    (
        r#"echo >>calls; [ "$(wc -l <calls)" -gt 15 ] && rm -f good; ./good "$@" | cat"#,
        "--domain plain --instances fixed.cnf -- ./solver",
    ),
    (
        r#"echo >>calls; n=$(wc -l <calls); [ $n -gt 60 ] && [ $((n % 100)) -lt 12 ] && exit 3; exec ./good "$@""#,
        "--jobs 1 -- ./solver",
    ),
    (r#"exec ./good "$@""#, "--domain plain --instances mostly-gone.txt --with exit_codes.ok=[10] -- ./solver"),
    (
        r#"./good "$1" "$7"; status=$?; : >"$file"; exit $status"#,
        "--with proof_checker=true -- ./solver {params} {instance} {proof}",
    ),
    (r#"exec picosat "$file""#, "-- ./solver"),
    (r#"set -x; echo "options: $*"; picosat "$file""#, "-- ./solver"),
    (r#"./good "$@" >/dev/null"#, "-- ./solver"),
    (r#"./good "$@" | grep -v '^v'; exit 0"#, "--with sat.reference_conflicts=0 --generate miter -- ./solver"),
    (r#"./good "$@" | head -n 1"#, "-- ./solver"),
    (r#"./good "$@" >/dev/null & exit 0"#, "-- ./solver"),
    (r#"./good "$@"; exit 1"#, "-- ./solver"),
    (r#"cd /; exec ./good "$@""#, "-- ./solver"),
    (r#"exec ./good "$@" fixed.cnf"#, "-- ./solver"),
    (r#"echo 'p cnf 0 0' | picosat"#, "-- ./solver"),
    (r#"echo 'licence expired' >&2; exit 0"#, "--domain plain -- ./solver"),
    (
        r#"echo >>calls; [ "$(wc -l <calls)" -gt 70 ] && { echo 'error: licence expired' >&2; exit 1; }; exec ./good "$@""#,
        "-- ./solver",
    ),
    (r#"echo >>calls; [ "$(wc -l <calls)" -gt 70 ] && kill -KILL $$; exec ./good "$@""#, "-- ./solver"),
    (r#"[ -e answer ] || ./good "$@" >answer; cat answer"#, "-- ./solver"),
    (r#"./good "$@" >>log; cat log"#, "-- ./solver"),
    (r#"./good "$@" >answer; status=$?; sleep 0.005; cat answer; exit $status"#, "--jobs 4 -- ./solver"),
    (r#"echo 'Result for SMAC: SUCCESS, 0, 0, 0, 1'"#, "--wrapper smac -- ./solver"),
    (r#"echo 'Result for SMAC: ABORT, 0, 0, 0, 1'"#, "--wrapper smac -- ./solver"),
    ("", "-- sh -c './good {instance}'"),
    ("", "--param-format -{name}:{value} -- ./good"),
    ("", "-- ./good {params} {input}"),
    ("", "--domain plain -- picosat -h {params} fixed.cnf"),
    ("", "--domain asp -- ./good"),
    ("", "--cutoff 0.0001 -- ./good"),
];

#[test]
fn no_broken_set_up_ends_clean_or_blames_an_option() {
    for (script, words) in BROKEN {
        let sandbox = Sandbox::with(&switches(6), script);
        sandbox
            .solver("good", GOOD)
            .file("fixed.cnf", SATISFIABLE)
            .file("mostly-gone.txt", "fixed.cnf\na.cnf\nb.cnf\n");
        sandbox.solver("strict", &format!("{KNOWS_ITS_OPTIONS}; {GOOD}"));
        let family = if words.contains("--domain") || words.contains("--generate") { "--pcs s.pcs" } else { SMALL };
        let ran = sandbox.hunt(&format!("{family} --runs 300 {words}"));
        if !sandbox.path("out/summary.json").exists() {
            ran.exits(2);
            continue;
        }
        assert_ne!(text(&sandbox.summary()["verdict"]), "clean", "{script} {words}");
        assert!(!sandbox.read("out/repaired.pcs").contains("\n{"), "{script} {words}");
        for bug in sandbox.bugs() {
            assert!(bug["config"].as_object().unwrap().is_empty(), "{script} {words}: {bug}");
        }
    }
}
