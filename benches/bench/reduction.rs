//! Input reduction: on CNF beside picire, a general delta debugger; on logic programs beside DeltaASP's figures.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use crate::faulty::{ASP_FAULTS, CNF_FAULTS, COMMAND, fires};
use crate::{knobhunt, mean_of, measure, median_of, summary, target};

const REAL_FAULTS: usize = 3;
/// Its crashes are rare, so one hunt may find none.
const REAL_HUNTS: u64 = 3;
/// For either reducer, on one input.
const MAX_RUNS: usize = 8000;
/// This many instances are generated in search of one that fails.
const MAX_SEEDS: usize = 300;

/// What a reducer has made of an input.
pub struct Reduced {
    pub bytes: f64,
    /// All runs of the solver.
    pub runs: f64,
}

/// One input, reduced by knobhunt and by a peer.
pub struct Comparison {
    pub bytes_before: f64,
    pub ours: Reduced,
    pub peer: Reduced,
}

impl Comparison {
    pub fn print(&self, peer_name: &str) {
        let Comparison { bytes_before, ours, peer } = self;
        println!(
            "  {bytes_before} bytes: ours {} in {} runs, {peer_name} {} in {} runs",
            ours.bytes, ours.runs, peer.bytes, peer.runs
        );
    }

    pub fn ratio_of_runs(&self) -> f64 {
        self.ours.runs / self.peer.runs
    }

    pub fn ratio_of_sizes(&self) -> f64 {
        self.ours.bytes / self.peer.bytes
    }
}

/// The first generated instance on which `fails` holds.
pub fn failing_input(family: &str, first_seed: usize, fails: impl Fn(&str) -> bool) -> String {
    for seed in first_seed..first_seed + MAX_SEEDS {
        let output = knobhunt(Path::new("."), &format!("generate {family} --seed {seed}")).output().expect("it runs");
        let text = String::from_utf8(output.stdout).expect("it is text");
        if fails(&text) {
            return text;
        }
    }
    panic!("no instance of {family} fails")
}

pub fn write_script(path: &Path, text: &str) {
    std::fs::write(path, text).expect("there is room");
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).expect("it is our file");
}

pub fn shrink(folder: &Path, words: &str) -> Reduced {
    measure(&mut knobhunt(folder, &format!("shrink --out out --jobs 1 --runs {MAX_RUNS} {words}")));
    let summary = summary(&folder.join("out"));
    Reduced {
        bytes: summary["bugs"][0]["reduction"]["to_bytes"].as_f64().expect("it was reduced"),
        runs: summary["runs"]["total"].as_f64().expect("runs are counted"),
    }
}

/// The same for picire, by lines and then by characters. A candidate must end as the original does.
fn picire(folder: &Path, solver: &str) -> Reduced {
    let script = folder.join("test.sh");
    let home = folder.display();
    let text = format!(
        "#!/bin/sh\necho >>'{home}/calls'\nulimit -c 0\nended=$(timeout 10 {solver} \"$1\" 2>&1 >/dev/null; echo $?)\n\
         [ -e '{home}/first' ] || echo \"$ended\" >'{home}/first'\n\
         [ \"$ended\" = \"$(cat '{home}/first')\" ] && cp \"$1\" '{home}/next' && mv '{home}/next' '{home}/best'\n"
    );
    write_script(&script, &text);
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
    let result = read("best");
    // Ours is always valid DIMACS, so picire's gets the shortest header and the last line end if it has lost them.
    let mut bytes = result.len();
    if !result.contains("p cnf") {
        bytes += "p cnf 1 1\n".len();
    }
    if !result.ends_with('\n') {
        bytes += 1;
    }
    // The first call was ours.
    Reduced { bytes: bytes as f64, runs: read("calls").len() as f64 - 1.0 }
}

/// The commands and unreduced inputs of the first crashes that a hunt finds in CryptoMiniSat.
fn real_crashes(seed: u64) -> Vec<(String, Vec<u8>)> {
    let folder = tempfile::tempdir().expect("there is room");
    let scenario = shlex::try_quote(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/cryptominisat.toml"));
    let words =
        format!("hunt {} --runs 10000 --reduce-share 0 --seed {seed} --out .", scenario.expect("it has no NUL"));
    measure(&mut knobhunt(folder.path(), &words));
    let summary = summary(folder.path());
    let crash = |bug: &serde_json::Value| {
        if bug["kind"] != "crash" || bug["repeat_rate"] != 1.0 {
            return None;
        }
        let (_, words) = bug["command"].as_array()?.split_last()?;
        let words: Vec<&str> = words.iter().filter_map(serde_json::Value::as_str).collect();
        Some((words.join(" "), std::fs::read(folder.path().join(bug["input"].as_str()?)).ok()?))
    };
    summary["bugs"].as_array().into_iter().flatten().filter_map(crash).take(REAL_FAULTS).collect()
}

/// This program as a solver with the fault.
fn faulty_solver(fault: &str) -> String {
    format!("{} {COMMAND} {fault}", std::env::current_exe().expect("we exist").display())
}

pub fn cnf() {
    let mut cases = Vec::new();
    for case in 0..CNF_FAULTS * 2 {
        let fault = format!("cnf{}", case / 2);
        let input = failing_input("layered:layers=8,width=60", case * 1000, |text| fires(&fault, text));
        cases.push((faulty_solver(&fault), input.into_bytes()));
    }
    let real = (1..=REAL_HUNTS).map(real_crashes).find(|crashes| !crashes.is_empty()).unwrap_or_default();
    target(!real.is_empty(), &format!("{} of the inputs crash CryptoMiniSat (at least 1)", real.len()));
    cases.extend(real);
    let mut rows = Vec::new();
    for (solver, input) in cases {
        let folder = tempfile::tempdir().expect("there is room");
        std::fs::write(folder.path().join("in.cnf"), &input).expect("there is room");
        let ours = shrink(folder.path(), &format!("--instance in.cnf -- {solver}"));
        let row = Comparison { bytes_before: input.len() as f64, ours, peer: picire(folder.path(), &solver) };
        row.print("picire");
        rows.push(row);
    }
    let shrinkage = median_of(&rows, |row| 1.0 - row.ours.bytes / row.bytes_before);
    target(
        shrinkage >= 0.99,
        &format!("the median of {} inputs shrinks by {:.2}% (at least 99)", rows.len(), shrinkage * 100.0),
    );
    let runs = median_of(&rows, Comparison::ratio_of_runs);
    let size = median_of(&rows, Comparison::ratio_of_sizes);
    target(
        runs <= 0.5 && size <= 1.0,
        &format!("{runs:.2} of picire's runs (at most 0.5), for {size:.2} of its size (at most 1)"),
    );
}

pub fn asp() {
    let family = "disjunctive:atoms=200,rules=400,aggregates=20,choices=10";
    let mut rows = Vec::new();
    for case in 0..ASP_FAULTS * 4 {
        let folder = tempfile::tempdir().expect("there is room");
        let fault = format!("asp{}", case % ASP_FAULTS);
        let input = failing_input(family, case * 1000, |text| fires(&fault, text));
        std::fs::write(folder.path().join("in.aspif"), &input).expect("there is room");
        let reduced = shrink(folder.path(), &format!("--domain asp --instance in.aspif -- {}", faulty_solver(&fault)));
        rows.push((input.len() as f64, reduced));
    }
    let shrinkage = mean_of(&rows, |(bytes_before, reduced)| 1.0 - reduced.bytes / bytes_before);
    let runs = mean_of(&rows, |(_, reduced)| reduced.runs);
    target(
        shrinkage >= 0.99 && runs < 311.0,
        &format!(
            "{} programs shrink by {:.2}% in {runs:.0} runs on average (at least 99, under 311)",
            rows.len(),
            shrinkage * 100.0
        ),
    );
}
