//! The ignored tests need `scripts/with-slurm.sh`.

use std::process::{Command, Stdio};

use crate::sandbox::{Ran, Sandbox, finding, number, signal, switches, text, wait_until};

fn cluster(solver: &str) -> Sandbox {
    let sandbox = Sandbox::with(&switches(30), solver);
    sandbox.file("scenario.toml", "solver = './solver'\ndomain = 'plain'\npcs = 's.pcs'\nsbatch = ['-p', 'test', '--time=5', '--comment=a b']\nout = 'out'");
    sandbox
}

const TWO_BUGS: &str = r#"[ "$s1$s2" = 11 ] && fail a; [ "$s5$s6$s7" = 111 ] && kill -SEGV $$; exit 0"#;

fn shards_are_running(sandbox: &Sandbox) -> bool {
    (0..2).all(|index| {
        std::fs::read_to_string(sandbox.path(&format!("out/shards/{index}/journal.jsonl")))
            .is_ok_and(|journal| journal.contains("tally"))
    })
}

#[test]
fn printed_script_runs_the_shards_which_share_their_findings() {
    let sandbox = cluster(&format!("sleep 0.01; {TWO_BUGS}"));
    let ran = sandbox
        .run("hunt --slurm 3 --runs 900 --print-script --out \"it's 100%a\"")
        .exits(0)
        .says("#SBATCH --array=0-2")
        .says("#SBATCH -p test\n");
    sandbox
        .file("job.sh", ran.stdout)
        .shell("for i in 0 1 2; do SLURM_CPUS_ON_NODE=1 SLURM_ARRAY_TASK_ID=$i sh job.sh & done; wait")
        .exits(0);
    sandbox.run("report \"it's 100%a\" --out out").exits(1).says("in 900 runs");
    assert_eq!(sandbox.findings(), ["crash s1=1 s2=1", "crash s5=1 s6=1 s7=1"]);
}

#[test]
#[ignore]
fn array_splits_the_budget_and_is_merged() {
    let sandbox = cluster(TWO_BUGS);
    let ran = sandbox.run("hunt --slurm 3 --runs 1000").exits(1).says("in 1000 runs");
    sandbox.run("report out").exits(1);
    for bug in sandbox.bugs() {
        let announced = ran.stdout.lines().find(|line| line.starts_with(&format!("found {}", text(&bug["id"]))));
        assert!(announced.is_some_and(|line| line.contains(text(&bug["signature"]))), "{}", ran.stdout);
    }
    assert_eq!(sandbox.findings(), ["crash s1=1 s2=1", "crash s5=1 s6=1 s7=1"]);
    assert!(sandbox.read("out/shards/0/journal.jsonl").contains(r#""jobs":1"#));
}

#[test]
#[ignore]
fn cancelled_shard_ends_cleanly_and_resumes() {
    let sandbox = cluster("sleep 0.02");
    sandbox.run("hunt --slurm 2 --runs 500 --detach").exits(0).says("submitted job");
    wait_until(|| shards_are_running(&sandbox));
    sandbox.run("hunt --resume").exits(2).says("is still working");
    sandbox.shell("scancel \"$(cat out/slurm-job)_1\"").exits(0);
    wait_until(|| sandbox.shell("squeue --noheader").stdout.is_empty());
    assert!(sandbox.read("out/shards/1/journal.jsonl").ends_with("{\"end\":\"interrupted\"}\n"));
    sandbox.run("report out").exits(0);
    assert!(number(&sandbox.summary()["runs"]["total"]) < 500.0);
    sandbox.run("hunt --resume").exits(0).says("0 bugs in 500 runs");
}

#[test]
#[ignore]
fn ctrl_c_cancels_the_array() {
    let sandbox = cluster("sleep 0.02");
    let mut head = sandbox.spawn("hunt --slurm 4 --time 250");
    wait_until(|| shards_are_running(&sandbox));
    signal(&head, libc::SIGINT);
    assert_eq!(head.wait().unwrap().code(), Some(130));
    assert_eq!((sandbox.shell("squeue --noheader").stdout.as_str(), sandbox.bugs().len()), ("", 0));
}

#[test]
#[ignore]
fn hangup_leaves_the_array_running() {
    let sandbox = cluster("sleep 0.02");
    sandbox.file("scenario.toml", sandbox.read("scenario.toml").replace("'--time=5', ", ""));
    let mut head = sandbox.spawn("hunt --slurm 2 --time 3600");
    wait_until(|| shards_are_running(&sandbox));
    signal(&head, libc::SIGHUP);
    assert_eq!(head.wait().unwrap().code(), Some(130));
    let tasks = sandbox.shell("squeue --noheader --format='%T %l'; scancel \"$(cat out/slurm-job)\"").stdout;
    wait_until(|| sandbox.shell("squeue --noheader").stdout.is_empty());
    assert_eq!(tasks, "RUNNING 1:06:00\n".repeat(2));
}

/// Slurm's programs for a job on the cluster `far`, which is listed as the file `queue` says.
fn mock_slurm(sandbox: &Sandbox) {
    let on_far = r#"case "$*" in *--clusters=far*4711) ;; *) echo 'Invalid job id specified' >&2; exit 1 ;; esac"#;
    sandbox
        .solver("bin/sbatch", "echo '4711;far'; echo 'Thank you for submitting.'")
        .solver("bin/squeue", &format!("{on_far}; echo 'CLUSTER: far'; cat queue; touch asked"))
        .solver("bin/scancel", &format!("{on_far}; : >queue"));
}

fn with_mocks(sandbox: &Sandbox, words: &str) -> Command {
    let mut command = sandbox.command(words);
    command.env("PATH", format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap()));
    command
}

#[test]
fn job_on_another_cluster_is_followed_and_only_an_interrupt_cancels_it() {
    for (how, is_left) in [(libc::SIGINT, false), (libc::SIGHUP, true)] {
        let sandbox = cluster("");
        mock_slurm(&sandbox);
        sandbox.file("queue", "4711_[0-1] PartitionTimeLimit\n");
        let head = with_mocks(&sandbox, "hunt --slurm 2").stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        wait_until(|| sandbox.path("asked").exists());
        signal(&head, how);
        let output = head.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(130));
        assert!(String::from_utf8_lossy(&output.stderr).contains("job 4711 on cluster far cannot start"));
        assert_eq!(sandbox.read("queue").contains("4711"), is_left);
        if is_left {
            Ran::of(&mut with_mocks(&sandbox, "hunt --resume")).exits(2).says("scancel --clusters=far 4711");
        }
    }
}

#[test]
fn time_limit_fits_the_budget_unless_the_user_sets_one() {
    let sandbox = cluster("");
    let limits = |words: &str| -> Vec<String> {
        let script = sandbox.run(&format!("hunt --slurm 2 --dry-run {words}")).exits(0).stdout;
        script.lines().filter(|line| line.contains("-t")).map(String::from).collect()
    };
    assert_eq!(limits("--time 86400 --cutoff 600 --with sbatch=-plong"), ["#SBATCH --time=1-00:25:00"]);
    assert_eq!(limits("--time 86400"), ["#SBATCH --time=5"]);
    assert_eq!(limits("--time 86400 --with 'sbatch=-t 9'"), ["#SBATCH -t 9"]);
    assert!(limits("--runs 100 --with sbatch=-plong").is_empty());
}

#[test]
fn bug_keeps_its_id_when_another_shard_reports_later() {
    let solver = r#"[ "$SLURM_ARRAY_TASK_ID$s1$s2$s3" = 1111 ] && fail late; [ "$SLURM_ARRAY_TASK_ID$s4" = 01 ] && fail early; exit 0"#;
    let sandbox = cluster(solver);
    sandbox.file("job.sh", sandbox.run("hunt --slurm 2 --runs 600 --seed 1 --jobs 1 --print-script").exits(0).stdout);
    let ids_after = |shard: u32, report: &str| -> Vec<String> {
        sandbox.shell(&format!("SLURM_ARRAY_TASK_ID={shard} sh job.sh")).exits(0);
        sandbox.run(report).exits(1);
        sandbox.bugs().iter().map(|bug| format!("{} {}", text(&bug["id"]), finding(bug))).collect()
    };
    assert_eq!(ids_after(1, "report out"), ["b001 crash s1=1 s2=1 s3=1"]);
    assert_eq!(ids_after(0, "report ./out/"), ["b001 crash s1=1 s2=1 s3=1", "b002 crash s4=1"]);
}
