use std::time::Duration;

use crate::sandbox::{Sandbox, number, signal, switches, wait_until};

const SOLVER: &str = r#"[ "$1" = --version ] || echo >>calls; [ "$s1$s2" = 11 ] && fail a; [ "$s5$s6$s7" = 111 ] && kill -SEGV $$; [ "$s20" = 1 ] && [ "$n" -lt 5 ] && fail c; exit 0"#;
const FOUND: [&str; 3] = ["crash n=0 s20=1", "crash s1=1 s2=1", "crash s5=1 s6=1 s7=1"];
const HUNT: &str = "hunt --domain plain --pcs s.pcs --seed 1 --jobs 2 --out out";

fn sandbox() -> Sandbox {
    Sandbox::with(&format!("n [0, 100000] [50]i\n{}", switches(40)), SOLVER)
}

#[test]
fn kills_at_any_moment_lose_no_bug_and_few_runs() {
    let sandbox = sandbox();
    let calls = || std::fs::metadata(sandbox.path("calls")).map_or(0, |about| about.len());
    let mut forgotten = 0;
    let mut saved = 0;
    for pause in [3, 11, 0, 29, 7, 53, 17, 5] {
        let before = calls();
        let mut hunt = sandbox.spawn(&format!("{HUNT} --runs 1500 --resume -- ./solver"));
        wait_until(|| calls() > before + 3);
        std::thread::sleep(Duration::from_millis(pause));
        signal(&hunt, libc::SIGKILL);
        hunt.wait().unwrap();
        let exported = sandbox.bugs().len();
        sandbox.run("report out");
        let lost = calls() - number(&sandbox.summary()["runs"]["total"]) as u64;
        assert!(lost <= forgotten + 20 && sandbox.bugs().len() >= exported.max(saved));
        forgotten = lost;
        saved = sandbox.bugs().len();
    }
    sandbox.run("hunt --resume --out out").exits(1).says("in 1500 runs");
    assert_eq!(sandbox.findings(), FOUND);
}

#[test]
fn torn_line_is_cut_off_and_a_larger_budget_extends_the_hunt() {
    let sandbox = sandbox();
    sandbox.run(&format!("{HUNT} --runs 25 -- ./solver"));
    sandbox.run(&format!("{HUNT} -- ./solver")).exits(2).says("already holds a hunt");
    sandbox.file("out/journal.jsonl", sandbox.read("out/journal.jsonl") + "{\"bug\":{\"id\":");
    sandbox.run("hunt --resume --out out --runs 900").exits(1).says("in 900 runs");
    assert_eq!(sandbox.findings(), FOUND);
    let journal = sandbox.read("out/journal.jsonl");
    let line = journal.lines().position(|line| line.starts_with("{\"tally\"")).unwrap() + 1;
    sandbox.file("out/journal.jsonl", journal.replacen("{\"tally\"", "{\"tal", 1));
    sandbox.run("report out").exits(2).says(&format!("journal.jsonl:{line}:"));
}

#[test]
fn full_disk_ends_the_hunt_with_a_message_and_it_resumes() {
    let sandbox = sandbox();
    let knobhunt = sandbox.command("").get_program().to_string_lossy().into_owned();
    // A limit on the size of files makes writes fail as a full disk does.
    sandbox
        .shell(&format!("trap '' XFSZ; ulimit -f 40; exec '{knobhunt}' {HUNT} --runs 100000 -- ./solver"))
        .exits(2)
        .says("cannot write");
    sandbox.run("hunt --resume --out out --runs 2500").exits(1);
    assert_eq!(sandbox.findings(), FOUND);
}

#[test]
fn changed_space_or_solver_is_explained() {
    let sandbox = sandbox();
    sandbox.run(&format!("{HUNT} --runs 5 -- ./solver"));
    let pcs = sandbox.read("s.pcs");
    sandbox
        .file("s.pcs", pcs.replace("100000", "999"))
        .run("hunt --resume --out out")
        .exits(2)
        .says("has become `n integer [0, 999] [50]`");
    sandbox.file("s.pcs", format!("# a comment changes nothing\n{pcs}")).solver("solver", "exit 0");
    sandbox.run("hunt --resume --out out").exits(2).says("the solver has changed");
}

#[test]
fn two_hunts_cannot_write_one_folder() {
    let sandbox = sandbox();
    let mut first = sandbox.spawn(&format!("{HUNT} --time 100 -- ./solver"));
    wait_until(|| sandbox.path("out/summary.json").exists());
    let second = sandbox.run("hunt --resume --out out");
    signal(&first, libc::SIGTERM);
    assert_eq!(first.wait().unwrap().code(), Some(130));
    second.exits(2).says("another hunt is writing");
}
