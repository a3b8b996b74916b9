//! The ignored tests need `scripts/with-slurm.sh`.

use crate::sandbox::{Sandbox, number, signal, switches, wait_until};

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
    sandbox.run("hunt --slurm 3 --runs 1000").exits(1).says("in 1000 runs");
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
