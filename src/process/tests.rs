use super::*;

#[cfg(all(target_os = "linux", target_env = "gnu", not(feature = "portable")))]
mod forked;

fn limits() -> Limits {
    Limits::brief(Duration::from_secs(20))
}

fn shell(script: &str) -> Launch {
    Launch {
        program: "/bin/sh".into(),
        args: ["sh", "-c", script].map(String::from).into_iter().collect(),
        ..Launch::default()
    }
}

fn run(script: &str, limits: Limits) -> Finished {
    Keepers::new(Stop::default()).unwrap().slot().unwrap().run(&shell(script), &limits).unwrap()
}

/// The run printed process ids; none of them may exist now.
fn assert_all_gone(finished: &Finished) {
    let text = String::from_utf8_lossy(&finished.stdout);
    assert!(!text.trim().is_empty());
    for pid in text.split_whitespace() {
        let state = std::process::Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
        assert!(state.first().is_none_or(|&state| state == b'Z' && !os::ADOPTS_ORPHANS), "process {pid} survived");
    }
}

#[test]
fn exit_code_signal_and_output_are_data() {
    let finished = run("echo out; echo err > /dev/stderr; exit 20", limits());
    assert_eq!(
        (finished.ending, &finished.stdout[..], &finished.stderr[..]),
        (Ending::Exited(20), &b"out\n"[..], &b"err\n"[..])
    );
    assert_eq!(run("kill -SEGV $$", limits()).ending, Ending::Signalled(libc::SIGSEGV));
    assert_eq!(run("ulimit -c", limits()).stdout, b"0\n");
}

#[test]
fn output_that_trickles_and_then_floods_arrives_whole() {
    let finished = run("for n in $(seq 30); do echo $n >&2; sleep 0.001; done; head -c 300000 /dev/zero", limits());
    let lines: String = (1..=30).map(|number| format!("{number}\n")).collect();
    assert_eq!((finished.ending, finished.stdout.len(), finished.stderr), (Ending::Exited(0), 300_000, lines.into()));
}

#[test]
fn missing_program_is_not_started() {
    let launch = Launch { program: "/nonexistent".into(), ..shell("") };
    let finished = Keepers::new(Stop::default()).unwrap().slot().unwrap().run(&launch, &limits()).unwrap();
    assert_eq!(finished.ending, Ending::NotStarted(libc::ENOENT));
}

#[test]
fn term_comes_before_kill() {
    let finished = run("trap 'echo polite; exit 0' TERM; sleep 30 & wait", Limits::brief(Duration::from_secs(1)));
    assert_eq!((finished.ending, &finished.stdout[..]), (Ending::TimedOut, &b"polite\n"[..]));
}

#[test]
fn target_that_ignores_term_is_killed() {
    let finished = run("trap '' TERM; echo $$; sleep 30 & echo $!; wait", Limits::brief(Duration::from_millis(500)));
    assert_eq!(finished.ending, Ending::TimedOut);
    assert_all_gone(&finished);
}

#[test]
fn background_child_holding_the_pipes_ends_with_the_run() {
    let finished = run("sleep 30 & echo $!", limits());
    assert_eq!(finished.ending, Ending::Exited(0));
    assert_all_gone(&finished);
}

#[test]
#[cfg(all(target_os = "linux", not(feature = "portable")))]
fn daemon_in_its_own_session_ends_with_the_run() {
    let finished = run("(setsid sh -c 'trap \"\" TERM; sleep 30 & echo $$ $!; wait' &); sleep 0.3", limits());
    assert_eq!(finished.ending, Ending::Exited(0));
    assert_all_gone(&finished);
}

#[test]
fn closing_the_pipes_is_not_the_end() {
    assert_eq!(run("exec >&- 2>&-; sleep 0.2; exit 7", limits()).ending, Ending::Exited(7));
}

#[test]
fn flood_is_capped_and_leaves_nothing_for_the_next_run() {
    let keepers = Keepers::new(Stop::default()).unwrap();
    let finished = keepers.slot().unwrap().run(&shell("yes"), &limits()).unwrap();
    assert_eq!(finished.ending, Ending::TooMuchOutput);
    assert!(finished.stdout.len() < 1 << 20);
    assert_eq!(keepers.slot().unwrap().run(&shell("echo next"), &limits()).unwrap().stdout, b"next\n");
}

#[test]
fn memory_is_summed_over_the_tree() {
    let eater = "perl -e '$x = \"a\"; $x x= 60_000_000; sleep 30'";
    let limits = Limits { memory: 100 << 20, ..limits() };
    assert_eq!(run(&format!("{eater} & {eater} & {eater} & wait"), limits).ending, Ending::OutOfMemory);
}

#[test]
fn cpu_time_is_summed_over_the_tree() {
    let limits = Limits { cpu: Duration::from_millis(200), ..Limits::brief(Duration::from_secs(60)) };
    let finished = run("timeout 20 sh -c 'while :; do :; done' & wait", limits);
    assert_eq!(finished.ending, Ending::TimedOut);
}

#[test]
fn processes_are_capped() {
    let finished = run("for i in $(seq 40); do sleep 30 & echo $!; done; wait", Limits { tasks: 16, ..limits() });
    assert_eq!(finished.ending, Ending::TooManyTasks);
    assert_all_gone(&finished);
}

#[test]
#[cfg(all(target_os = "linux", not(feature = "portable")))]
fn threads_are_capped() {
    let script = "python3 -c 'import threading, time\nfor _ in range(40): threading.Thread(target=time.sleep, args=(30,)).start()'";
    assert_eq!(run(script, Limits { tasks: 16, ..limits() }).ending, Ending::TooManyTasks);
}

#[test]
fn each_run_gets_an_empty_scratch_folder_of_its_own() {
    let keepers = Keepers::new(Stop::default()).unwrap();
    let first = keepers.slot().unwrap().scratch().to_owned();
    std::fs::write(first.join("litter"), "").unwrap();
    let second = keepers.slot().unwrap().scratch().to_owned();
    assert!(!first.exists() && std::fs::read_dir(&second).unwrap().next().is_none());
    std::fs::create_dir_all(second.join("deep/litter")).unwrap();
    let third = keepers.slot().unwrap().scratch().to_owned();
    assert!(!second.exists() && std::fs::read_dir(&third).unwrap().next().is_none());
}

#[test]
fn link_in_the_place_of_a_scratch_folder_is_not_followed() {
    let keepers = Keepers::new(Stop::default()).unwrap();
    let elsewhere = tempfile::tempdir().unwrap();
    std::fs::write(elsewhere.path().join("kept"), "").unwrap();
    let first = keepers.slot().unwrap().scratch().to_owned();
    std::fs::remove_dir(&first).unwrap();
    std::os::unix::fs::symlink(elsewhere.path(), &first).unwrap();
    let second = keepers.slot().unwrap().scratch().to_owned();
    assert!(elsewhere.path().join("kept").exists() && std::fs::read_dir(second).unwrap().next().is_none());
}

#[test]
fn target_has_all_our_cpus_however_short_its_runs() {
    let keepers = Keepers::new(Stop::default()).unwrap();
    let cpus = |script| keepers.slot().unwrap().run(&shell(script), &limits()).unwrap().stdout;
    let (ours, first) = (std::thread::available_parallelism().unwrap(), cpus("nproc"));
    for _ in 0..20 {
        cpus("");
        assert_eq!(cpus("nproc"), first);
    }
    assert_eq!(std::thread::available_parallelism().unwrap(), ours);
}
