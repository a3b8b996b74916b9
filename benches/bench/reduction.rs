//! Input reduction: on CNF beside picire, a general delta debugger; on logic programs beside DeltaASP's figures.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::faulty::{ASP_FAULTS, CNF_FAULTS, COMMAND, fires};
use crate::{knobhunt, measure, median, summary, target};

/// Options under which CryptoMiniSat 5.11.4 crashes, what it says then, and a family that shows it.
const REAL: [(&str, &str, &str); 1] =
    [("--polar=false --diffdeclevelchrono=0 --occsimp=0 --confbtwsimp=7 --scc=0 --cardfind=1", "pos != neg", "miter")];

/// Writes the first generated instance on which `fails` holds, and returns its size in bytes.
pub fn failing_input(file: &Path, family: &str, first_seed: usize, fails: impl Fn(&str) -> bool) -> f64 {
    let generate = |seed| {
        String::from_utf8(
            knobhunt(Path::new("."), &format!("generate {family} --seed {seed}")).output().expect("it runs").stdout,
        )
        .expect("it is text")
    };
    let text =
        (first_seed..first_seed + 300).map(generate).find(|text| std::fs::write(file, text).is_ok() && fails(text));
    text.unwrap_or_else(|| panic!("no instance of {family} fails")).len() as f64
}

/// The bytes of our result, and all runs of the solver.
pub fn shrink(folder: &Path, words: &str) -> (f64, f64) {
    measure(&mut knobhunt(folder, &format!("shrink --out out --jobs 1 --runs 20000 {words}")));
    let summary = summary(&folder.join("out"));
    (
        summary["bugs"][0]["reduction"]["to_bytes"].as_f64().expect("it was reduced"),
        summary["runs"]["total"].as_f64().expect("runs are counted"),
    )
}

/// The same for picire, by lines and then by characters, which makes its result comparable.
fn picire(folder: &Path, solver: &str, message: &str) -> (f64, f64) {
    let script = folder.join("test.sh");
    let text = format!(
        "#!/bin/sh\necho >>'{}/calls'\nulimit -c 0\ntimeout 10 {solver} \"$1\" 2>&1 | grep -q '{message}'\n",
        folder.display()
    );
    std::fs::write(&script, text)
        .and_then(|()| std::fs::set_permissions(&script, std::fs::Permissions::from_mode(0o755)))
        .expect("there is room");
    measure(
        Command::new("picire")
            .args(["-i", "in.cnf", "-o", "peer", "--atom", "both", "-q", "--encoding", "ascii", "--test"])
            .arg(&script)
            .current_dir(folder),
    );
    ["peer/in.cnf", "calls"].map(|name| folder.join(name).metadata().expect("picire has run").len() as f64).into()
}

pub fn cnf() {
    let own = std::env::current_exe().expect("we exist");
    let mut rows = Vec::new();
    for case in 0..CNF_FAULTS * 2 + REAL.len() {
        let folder = tempfile::tempdir().expect("there is room");
        let (input, fault) = (folder.path().join("in.cnf"), format!("cnf{}", case / 2));
        let (solver, message, before) = match case.checked_sub(CNF_FAULTS * 2).map(|index| REAL[index]) {
            None => (
                format!("{} {COMMAND} {fault}", own.display()),
                "Assertion",
                failing_input(&input, "layered:layers=8,width=60", case * 1000, |text| fires(&fault, text)),
            ),
            Some((options, message, family)) => {
                let solver = format!("cryptominisat5 --verb=0 {options}");
                let crashes = |_: &str| {
                    String::from_utf8_lossy(
                        &Command::new("timeout")
                            .arg("2")
                            .args(solver.split(' '))
                            .arg(&input)
                            .output()
                            .expect("it runs")
                            .stderr,
                    )
                    .contains(message)
                };
                let before = failing_input(&input, family, 1, crashes);
                (solver, message, before)
            }
        };
        let (ours, peer) =
            (shrink(folder.path(), &format!("--instance in.cnf -- {solver}")), picire(folder.path(), &solver, message));
        println!("  {before} bytes: ours {} in {} runs, picire {} in {} runs", ours.0, ours.1, peer.0, peer.1);
        // A general reducer may drop the header, without which the file is no DIMACS.
        let header =
            std::fs::read_to_string(folder.path().join("peer/in.cnf")).is_ok_and(|text| text.starts_with("p cnf"));
        rows.push([
            1.0 - ours.0 / before,
            ours.1 / peer.1,
            ours.0 / (peer.0 + if header { 0.0 } else { "p cnf 1 1\n".len() as f64 }),
        ]);
    }
    let [shrinkage, runs, size] = [0, 1, 2].map(|column| median(rows.iter().map(|row| row[column])));
    target(
        shrinkage >= 0.99,
        &format!("the median of {} inputs shrinks by {:.2}% (at least 99)", rows.len(), shrinkage * 100.0),
    );
    target(
        runs <= 0.5 && size <= 1.0,
        &format!("{runs:.2} of picire's runs (at most 0.5), for {size:.2} of its size (at most 1)"),
    );
}

pub fn asp() {
    let own = std::env::current_exe().expect("we exist");
    let case = |case: usize| {
        let (folder, fault) = (tempfile::tempdir().expect("there is room"), format!("asp{}", case % ASP_FAULTS));
        let before = failing_input(
            &folder.path().join("in.aspif"),
            "disjunctive:atoms=200,rules=400,aggregates=20,choices=10",
            case * 1000,
            |text| fires(&fault, text),
        );
        let (after, runs) =
            shrink(folder.path(), &format!("--domain asp --instance in.aspif -- {} {COMMAND} {fault}", own.display()));
        (1.0 - after / before, runs)
    };
    let cases: Vec<(f64, f64)> = (0..ASP_FAULTS * 4).map(case).collect();
    let (shrinkage, runs) = cases
        .iter()
        .fold((0.0, 0.0), |sum, case| (sum.0 + case.0 / cases.len() as f64, sum.1 + case.1 / cases.len() as f64));
    target(
        shrinkage >= 0.99 && runs < 311.0,
        &format!(
            "{} programs shrink by {:.2}% in {runs:.0} runs on average (at least 99, under 311)",
            cases.len(),
            shrinkage * 100.0
        ),
    );
}
