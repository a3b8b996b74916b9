//! SMT: scripts a second by API against by file, and reduction beside ddSMT.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::reduction::{failing_input, shrink};
use crate::{knobhunt, measure, median, summary, target};

/// Each planted fault fires on a script that has all of these.
const FAULTS: [&[&str]; 5] =
    [&["bvmul"], &["bvashr", "push"], &["concat", "bvsdiv"], &["store", "bvult"], &["extract", "check-sat-assuming"]];

pub fn throughput() {
    let folder = tempfile::tempdir().expect("there is room");
    let rate = |(name, solver): (&str, &str)| {
        let words = "hunt --domain smt --generate qf_bv:vars=4,width=8,terms=3,rounds=1,annotations=0 --time 8 --jobs 1 --seed 1";
        let seconds = measure(&mut knobhunt(folder.path(), &format!("{words} --reduce-share 0 -o {name} {solver}"))).0;
        summary(&folder.path().join(name))["runs"]["search"].as_f64().expect("runs are counted") / seconds
    };
    let [file, api] = [("file", "-- z3"), ("api", "--library libz3.so")].map(rate);
    println!("{api:.0} scripts a second by API, {file:.0} by file: {:.1} times", api / file);
}

pub fn reduction() {
    let case = |(index, words): (usize, &&[&str])| {
        let folder = tempfile::tempdir().expect("there is room");
        let (folder, solver) = (folder.path(), folder.path().join("solver"));
        // Like a real solver, it reaches its fault only on a script that it can read.
        let has: String = words.iter().map(|word| format!("grep -q {word} \"$1\" && ")).collect();
        let text = format!(
            "#!/bin/sh\necho >>'{}/calls'\n{has}cvc5 --incremental --parse-only \"$1\" >/dev/null 2>&1 && {{ echo 'Assertion failed' >&2; exit 134; }}\necho unknown\n",
            folder.display()
        );
        std::fs::write(&solver, text)
            .and_then(|()| std::fs::set_permissions(&solver, std::fs::Permissions::from_mode(0o755)))
            .expect("there is room");
        let fires = |text: &str| words.iter().all(|word| text.contains(word));
        let before = failing_input(&folder.join("in.smt2"), "qf_abv", index * 1000, fires);
        let ours = shrink(folder, "--domain smt --instance in.smt2 -- ./solver");
        std::fs::remove_file(folder.join("calls")).expect("the solver has run");
        measure(Command::new("ddsmt").args(["in.smt2", "peer.smt2"]).arg(&solver).current_dir(folder));
        let [size, runs] =
            ["peer.smt2", "calls"].map(|name| folder.join(name).metadata().expect("ddSMT has run").len() as f64);
        println!("  {before} bytes: ours {} in {} runs, ddSMT {size} in {runs} runs", ours.0, ours.1);
        [ours.1 / runs, ours.0 / size]
    };
    let rows: Vec<[f64; 2]> = FAULTS.iter().enumerate().map(case).collect();
    let [runs, size] = [0, 1].map(|column| median(rows.iter().map(|row| row[column])));
    target(
        runs < 1.0 && size <= 1.0,
        &format!("{runs:.2} of ddSMT's runs (under 1), for {size:.2} of its size (at most 1)"),
    );
}
