//! SMT: scripts a second by API against by file, and reduction beside ddSMT.

use std::process::Command;

use crate::reduction::{Comparison, Reduced, failing_input, shrink, write_script};
use crate::{knobhunt, measure, median_of, summary, target};

/// Each planted fault fires on a script that has all of these.
const FAULTS: [&[&str]; 5] =
    [&["bvmul"], &["bvashr", "push"], &["concat", "bvsdiv"], &["store", "bvult"], &["extract", "check-sat-assuming"]];

pub fn throughput() {
    let folder = tempfile::tempdir().expect("there is room");
    let rate = |name: &str, solver: &str| {
        let words = "hunt --domain smt --generate qf_bv:vars=4,width=8,terms=3,rounds=1,annotations=0 --time 8 --jobs 1 --seed 1";
        let seconds =
            measure(&mut knobhunt(folder.path(), &format!("{words} --reduce-share 0 -o {name} {solver}"))).seconds;
        summary(&folder.path().join(name))["runs"]["search"].as_f64().expect("runs are counted") / seconds
    };
    let file = rate("file", "-- z3");
    let api = rate("api", "--library libz3.so");
    println!("{api:.0} scripts a second by API, {file:.0} by file: {:.1} times", api / file);
}

/// Reduces a script on which the fault with these words fires.
fn compare(words: &[&str], first_seed: usize) -> Comparison {
    let folder = tempfile::tempdir().expect("there is room");
    let folder = folder.path();
    let solver = folder.join("solver");
    // Like a real solver, it reaches its fault only on a script that it can read.
    let has: String = words.iter().map(|word| format!("grep -q {word} \"$1\" && ")).collect();
    let text = format!(
        "#!/bin/sh\necho >>'{}/calls'\n{has}cvc5 --incremental --parse-only \"$1\" >/dev/null 2>&1 && {{ echo 'Assertion failed' >&2; exit 134; }}\necho unknown\n",
        folder.display()
    );
    write_script(&solver, &text);
    let input = failing_input("qf_abv", first_seed, |text| words.iter().all(|word| text.contains(word)));
    std::fs::write(folder.join("in.smt2"), &input).expect("there is room");
    let ours = shrink(folder, "--domain smt --instance in.smt2 -- ./solver");
    std::fs::remove_file(folder.join("calls")).expect("the solver has run");
    measure(Command::new("ddsmt").args(["in.smt2", "peer.smt2"]).arg(&solver).current_dir(folder));
    let length = |name: &str| folder.join(name).metadata().expect("ddSMT has run").len() as f64;
    Comparison {
        bytes_before: input.len() as f64,
        ours,
        peer: Reduced { bytes: length("peer.smt2"), runs: length("calls") },
    }
}

pub fn reduction() {
    let mut rows = Vec::new();
    for (index, words) in FAULTS.iter().enumerate() {
        let row = compare(words, index * 1000);
        row.print("ddSMT");
        rows.push(row);
    }
    let runs = median_of(&rows, Comparison::ratio_of_runs);
    let size = median_of(&rows, Comparison::ratio_of_sizes);
    target(
        runs < 1.0 && size <= 1.0,
        &format!("{runs:.2} of ddSMT's runs (under 1), for {size:.2} of its size (at most 1)"),
    );
}
