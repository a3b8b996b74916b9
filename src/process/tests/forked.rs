//! The guards, for runs that are forked from a shell with the preloaded library.

use super::*;

/// One keeper, whose server lasts from one run to the next.
struct Forker {
    keepers: Keepers,
    library: PathBuf,
}

impl Forker {
    fn new() -> Forker {
        let keepers = Keepers::new(Stop::default()).unwrap();
        let library = install_preload("/bin/sh".as_ref(), keepers.folder()).unwrap();
        Forker { keepers, library }
    }

    fn fork(&self, launch: Launch, limits: Limits) -> Finished {
        let launch = Launch { preload: Some(self.library.clone()), ..launch };
        self.keepers.slot().unwrap().run(&launch, &limits).unwrap()
    }

    fn run(&self, script: &str, limits: Limits) -> Finished {
        self.fork(shell(script), limits)
    }

    fn server(&self) -> String {
        let stdout = self.run("echo $PPID; cat /proc/$PPID/comm", limits()).stdout;
        String::from_utf8(stdout).unwrap().strip_suffix("\nsh\n").expect("the parent is no keeper").into()
    }
}

#[test]
fn run_finds_itself_as_after_a_fresh_start() {
    let forker = Forker::new();
    let script = r#"pwd; cat; env | sort; tr '\0' '\n' < /proc/$$/environ | sort; cat /proc/$$/cmdline; ls /proc/$$/fd
        while read -r line; do case $line in SigBlk*|SigIgn*|Cpus_allowed*) echo $line; esac; done < /proc/$$/status
        ulimit -a; test $(ps -o pgid= -p $$) = $$ && echo leads; echo said > /dev/stderr; exit 20"#;
    for turn in ["first", "second"] {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("input");
        std::fs::write(&input, turn).unwrap();
        let mut env = vec![("TMPDIR".into(), folder.path().into()), ("TURN".into(), turn.into())];
        env.push(("LD_PRELOAD".into(), "libm.so.6".into()));
        let launch = Launch { env, cwd: Some(folder.path().into()), stdin: Some(input), ..shell(script) };
        let fresh = forker.keepers.slot().unwrap().run(&launch, &limits()).unwrap();
        let forked = forker.fork(launch, limits());
        assert!(fresh.stdout.ends_with(b"leads\n"));
        assert_eq!((forked.ending, &forked.stderr[..]), (Ending::Exited(20), &b"said\n"[..]));
        let [forked, fresh] = [forked, fresh].map(|finished| String::from_utf8_lossy(&finished.stdout).into_owned());
        assert_eq!(forked.lines().zip(fresh.lines()).find(|(one, other)| one != other), None);
        assert_eq!(forked.len(), fresh.len());
    }
    assert_eq!(forker.run("grep -q libm.so /proc/$$/maps", limits()).ending, Ending::Exited(0));
}

#[test]
fn children_do_not_load_the_library() {
    let finished = Forker::new().run("env | grep LD_BIND_NOW; grep preload.so /proc/self/maps; echo end", limits());
    assert_eq!(finished.stdout, b"end\n");
}

#[test]
fn each_limit_ends_the_run_and_spares_the_server() {
    let forker = Forker::new();
    let server = forker.server();
    let short = Duration::from_millis(200);
    let eater = "perl -e '$x = \"a\"; $x x= 30_000_000; sleep 30'";
    for (script, limits, ending) in [
        ("trap '' TERM; sleep 30 & echo $! >> $0; wait", Limits::brief(short), Ending::TimedOut),
        ("while :; do :; done", Limits { cpu: short, wall: Duration::from_secs(600), ..limits() }, Ending::TimedOut),
        (&format!("{eater} & {eater} & wait"), Limits { memory: 50 << 20, ..limits() }, Ending::OutOfMemory),
        (
            "for i in $(seq 40); do sleep 30 & echo $! >> $0; done; wait",
            Limits { tasks: 16, ..limits() },
            Ending::TooManyTasks,
        ),
        ("yes", limits(), Ending::TooMuchOutput),
        ("(setsid sleep 30 & echo $! >> $0)", limits(), Ending::Exited(0)),
        ("kill -SEGV 0", limits(), Ending::Signalled(libc::SIGSEGV)),
    ] {
        // The file gets the ids of the run's processes.
        let ids = tempfile::NamedTempFile::new().unwrap();
        let mut launch = shell(&format!("echo $$ >> $0; {script}"));
        launch.args.push(&ids.path().display().to_string());
        let finished = forker.fork(launch, limits);
        assert_eq!(finished.ending, ending, "{script}");
        for pid in std::fs::read_to_string(&ids).unwrap().lines() {
            assert!(!std::path::Path::new("/proc").join(pid).exists(), "a process of `{script}` survived");
        }
        assert_eq!(forker.server(), server);
    }
}

#[test]
fn server_outlives_fresh_starts_but_not_its_keeper() {
    let forker = Forker::new();
    let server = forker.server();
    forker.keepers.slot().unwrap().run(&shell("sleep 30 &"), &limits()).unwrap();
    assert_eq!(forker.server(), server);
    drop(forker);
    assert_all_gone(&Finished { stdout: server.into(), ..Finished::without_output(Ending::Stopped) });
}

#[test]
fn server_is_replaced_now_and_then() {
    let forker = Forker::new();
    let first = forker.server();
    for _ in 0..server::RUNS_PER_LAYOUT {
        assert_eq!(forker.run("", limits()).ending, Ending::Exited(0));
    }
    assert_ne!(forker.server(), first);
}

#[test]
fn run_that_loses_its_server_has_no_ending_of_its_own() {
    let forker = Forker::new();
    let finished = forker.run("kill -KILL $PPID; sleep 30", limits());
    assert!(matches!(finished.ending, Ending::NotStarted(_)));
    assert_eq!(finished.stderr, b"the fork server has ended during a run");
    assert_eq!(forker.run("exit 3", limits()).ending, Ending::Exited(3));
}

#[test]
fn target_has_all_our_cpus_however_short_its_runs() {
    let forker = Forker::new();
    let fresh = run("nproc", limits()).stdout;
    for _ in 0..20 {
        forker.run("", limits());
        assert_eq!(forker.run("nproc", limits()).stdout, fresh);
    }
}
