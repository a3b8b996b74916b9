//! Input reduction: on CNF beside picire, a general delta debugger; on logic programs beside DeltaASP's figures.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use crate::faulty::{ASP_FAULTS, CNF_FAULTS, COMMAND, fires};
use crate::{knobhunt, measure, median, summary, target};

const REAL_FAULTS: usize = 3;
/// For either reducer, on one input.
const MAX_RUNS: usize = 8000;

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
    measure(&mut knobhunt(folder, &format!("shrink --out out --jobs 1 --runs {MAX_RUNS} {words}")));
    let summary = summary(&folder.join("out"));
    (
        summary["bugs"][0]["reduction"]["to_bytes"].as_f64().expect("it was reduced"),
        summary["runs"]["total"].as_f64().expect("runs are counted"),
    )
}

/// The same for picire, by lines and then by characters. A candidate must end as the original does.
fn picire(folder: &Path, solver: &str) -> (f64, f64) {
    let (script, home) = (folder.join("test.sh"), folder.display());
    let text = format!(
        "#!/bin/sh\necho >>'{home}/calls'\nulimit -c 0\nended=$(timeout 10 {solver} \"$1\" 2>&1 >/dev/null; echo $?)\n\
         [ -e '{home}/first' ] || echo \"$ended\" >'{home}/first'\n\
         [ \"$ended\" = \"$(cat '{home}/first')\" ] && cp \"$1\" '{home}/next' && mv '{home}/next' '{home}/best'\n"
    );
    std::fs::write(&script, text)
        .and_then(|()| std::fs::set_permissions(&script, std::fs::Permissions::from_mode(0o755)))
        .expect("there is room");
    measure(Command::new(&script).arg("in.cnf").current_dir(folder));
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).expect("the script has run");
    let mut peer = Command::new("picire")
        .args(["-i", "in.cnf", "-o", "peer", "--atom", "both", "-q", "--encoding", "ascii", "--test"])
        .arg(&script)
        .current_dir(folder)
        .spawn()
        .expect("picire is installed");
    while peer.try_wait().expect("it is our child").is_none() {
        if read("calls").len() > MAX_RUNS {
            peer.kill().expect("it is our child");
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let [result, calls] = ["best", "calls"].map(read);
    // Ours is always valid DIMACS, so picire's gets the shortest header and the last line end if it has lost them.
    let lost = if result.contains("p cnf") { 0 } else { "p cnf 1 1\n".len() } + usize::from(!result.ends_with('\n'));
    ((result.len() + lost) as f64, calls.len() as f64 - 1.0)
}

/// The commands and unreduced inputs of the first crashes that a hunt finds in CryptoMiniSat.
fn real_crashes() -> Vec<(String, Vec<u8>)> {
    let folder = tempfile::tempdir().expect("there is room");
    let scenario = shlex::try_quote(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/cryptominisat.toml"));
    let words = format!("hunt {} --runs 10000 --reduce-share 0 --seed 1 --out .", scenario.expect("it has no NUL"));
    measure(&mut knobhunt(folder.path(), &words));
    let summary = summary(folder.path());
    let crash = |bug: &serde_json::Value| {
        let (_, words) =
            bug["command"].as_array()?.split_last().filter(|_| bug["kind"] == "crash" && bug["repeat_rate"] == 1.0)?;
        let words: Vec<&str> = words.iter().filter_map(serde_json::Value::as_str).collect();
        Some((words.join(" "), std::fs::read(folder.path().join(bug["input"].as_str()?)).ok()?))
    };
    summary["bugs"].as_array().into_iter().flatten().filter_map(crash).take(REAL_FAULTS).collect()
}

pub fn cnf() {
    let (own, scratch) = (std::env::current_exe().expect("we exist"), tempfile::tempdir().expect("there is room"));
    let planted = (0..CNF_FAULTS * 2).map(|case| {
        let (input, fault) = (scratch.path().join("in.cnf"), format!("cnf{}", case / 2));
        failing_input(&input, "layered:layers=8,width=60", case * 1000, |text| fires(&fault, text));
        (format!("{} {COMMAND} {fault}", own.display()), std::fs::read(input).expect("it was written"))
    });
    let mut rows = Vec::new();
    for (solver, input) in planted.chain(real_crashes()) {
        let (folder, before) = (tempfile::tempdir().expect("there is room"), input.len() as f64);
        std::fs::write(folder.path().join("in.cnf"), input).expect("there is room");
        let (ours, peer) =
            (shrink(folder.path(), &format!("--instance in.cnf -- {solver}")), picire(folder.path(), &solver));
        println!("  {before} bytes: ours {} in {} runs, picire {} in {} runs", ours.0, ours.1, peer.0, peer.1);
        rows.push([1.0 - ours.0 / before, ours.1 / peer.1, ours.0 / peer.0]);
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
