//! What knobhunt adds to a target that does nothing, and how fast it reads and samples a space.

use std::process::{Command, Stdio};
use std::time::Instant;

use crate::planted::World;
use crate::{knobhunt, measure, median, target};

const RUNS: usize = 5000;
const ROUNDS: usize = 5;

/// Runs a second of a loop that only starts the program and waits for it.
fn bare(words: &[&std::ffi::CStr], runs: usize) -> f64 {
    unsafe extern "C" {
        static environ: *const *mut libc::c_char;
    }
    let args: Vec<*mut libc::c_char> =
        words.iter().map(|word| word.as_ptr().cast_mut()).chain([std::ptr::null_mut()]).collect();
    let started = Instant::now();
    for _ in 0..runs {
        let mut pid = 0;
        // SAFETY: the argument list ends in a null pointer, and its strings outlive the call.
        unsafe {
            assert_eq!(
                libc::posix_spawn(&mut pid, args[0], std::ptr::null(), std::ptr::null(), args.as_ptr(), environ),
                0
            );
            libc::waitpid(pid, std::ptr::null_mut(), 0);
        }
    }
    runs as f64 / started.elapsed().as_secs_f64()
}

pub fn overhead() {
    let folder = tempfile::tempdir().expect("there is room");
    std::fs::write(folder.path().join("s.pcs"), "a [0, 1000000000] [0]i\nb [0, 1] [0.5]\nc {x, y, z} [x]\n")
        .expect("there is room");
    let hunt = |jobs: usize, round: usize| {
        let words = format!(
            "hunt --domain plain --pcs s.pcs --runs {RUNS} --jobs {jobs} --out out-{jobs}-{round} -- /bin/true"
        );
        RUNS as f64 / measure(&mut knobhunt(folder.path(), &words)).0
    };
    let round = |round| {
        let one = bare(&[c"/bin/true"], RUNS);
        let both = std::thread::scope(|scope| {
            [(); 2]
                .map(|()| scope.spawn(|| bare(&[c"/bin/true"], RUNS / 2)))
                .map(|thread| thread.join().expect("it runs"))
        });
        [
            one,
            hunt(1, round) / one,
            hunt(2, round) / one,
            (both[0] + both[1]) / one,
            bare(&[c"/usr/bin/runlim", c"-o", c"/dev/null", c"/bin/true"], 100) / one,
        ]
    };
    let rounds: Vec<[f64; 5]> = (0..ROUNDS).map(round).collect();
    let [bare, one, two, two_bare, runlim] =
        [0, 1, 2, 3, 4].map(|column| median(rounds.iter().map(|round| round[column])));
    println!(
        "a bare posix_spawn loop: {bare:.0} runs a second; two such loops: {two_bare:.2} times that; runlim: {runlim:.2} times"
    );
    target(one >= 0.8, &format!("1 job: {one:.2} of the bare loop (at least 0.8)"));
    target(
        two >= 0.8 * 1.8,
        &format!("2 jobs: {two:.2} of the bare loop (at least 1.8 times 0.8), {:.2} times 1 job", two / one),
    );
}

pub fn sampling() {
    const SAMPLES: usize = 10_000;
    let folder = tempfile::tempdir().expect("there is room");
    let file = folder.path().join("s.pcs");
    std::fs::write(&file, World::new(1).pcs).expect("there is room");
    let round = |_| {
        let peer = Command::new("python3")
            .arg("benches/configspace.py")
            .arg(&file)
            .arg(SAMPLES.to_string())
            .stderr(Stdio::inherit())
            .output()
            .expect("Python runs");
        let peer: Vec<f64> = String::from_utf8_lossy(&peer.stdout)
            .split_whitespace()
            .filter_map(|seconds| seconds.parse().ok())
            .collect();
        let ours =
            |samples| measure(&mut knobhunt(folder.path(), &format!("pcs sample s.pcs --seed 1 -n {samples}"))).0;
        [peer[0] / ours(1), (peer[0] + peer[1] + peer[2]) / ours(SAMPLES), (peer[0] + peer[1]) / ours(SAMPLES)]
    };
    let rounds: Vec<[f64; 3]> = (0..3).map(round).collect();
    let [reading, both, vectors] = [0, 1, 2].map(|column| median(rounds.iter().map(|round| round[column])));
    println!(
        "reading alone: {reading:.0} times ConfigSpace's speed; against its samples left as encoded vectors: {vectors:.1} times"
    );
    target(both >= 50.0, &format!("reading and {SAMPLES} samples with their values: {both:.0} times (at least 50)"));
}
