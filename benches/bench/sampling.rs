//! How fast a space is read and sampled, beside ConfigSpace.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::world::World;
use crate::{knobhunt, measure, median_of, target};

const SAMPLES: usize = 10_000;
const ROUNDS: usize = 3;

/// In seconds.
struct Round {
    peer_reading: f64,
    /// It leaves the samples as vectors of encoded numbers.
    peer_sampling: f64,
    /// Turning those into Python dicts of values.
    peer_converting: f64,
    our_reading: f64,
    /// Reading, sampling, and printing the values.
    our_whole: f64,
}

fn round(folder: &Path) -> Round {
    let mut peer = Command::new("python3");
    peer.arg("benches/configspace.py").arg(folder.join("s.pcs")).arg(SAMPLES.to_string());
    let printed = peer.stderr(Stdio::inherit()).output().expect("Python runs").stdout;
    let seconds: Vec<f64> =
        String::from_utf8_lossy(&printed).split_whitespace().filter_map(|word| word.parse().ok()).collect();
    let [peer_reading, peer_sampling, peer_converting] = seconds[..] else { panic!("ConfigSpace has failed") };
    let ours = |samples| measure(&mut knobhunt(folder, &format!("pcs sample s.pcs --seed 1 -n {samples}"))).seconds;
    Round { peer_reading, peer_sampling, peer_converting, our_reading: ours(1), our_whole: ours(SAMPLES) }
}

pub fn sampling() {
    let folder = tempfile::tempdir().expect("there is room");
    std::fs::write(folder.path().join("s.pcs"), World::new(1).pcs).expect("there is room");
    let rounds: Vec<Round> = (0..ROUNDS).map(|_| round(folder.path())).collect();
    let reading = median_of(&rounds, |round| round.peer_reading / round.our_reading);
    let as_vectors = median_of(&rounds, |round| (round.peer_reading + round.peer_sampling) / round.our_whole);
    let as_dicts = median_of(&rounds, |round| {
        (round.peer_reading + round.peer_sampling + round.peer_converting) / round.our_whole
    });
    println!(
        "reading and {SAMPLES} samples: {as_vectors:.1} times ConfigSpace's speed; reading alone: {reading:.0} times"
    );
    target(
        as_dicts >= 50.0,
        &format!("if ConfigSpace also converts its samples to dicts: {as_dicts:.0} times (at least 50)"),
    );
}
