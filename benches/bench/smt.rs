//! SMT: scripts a second by API against by file, and reduction beside ddSMT on planted faults and on real bugs.

use std::process::Command;

use crate::reduction::{Comparison, Reduced, failing_input, shrink, write_script};
use crate::{KNOBHUNT, knobhunt, measure, median_of, summary, target};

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

/// Each file is a generated script as a hunt found it, and its first line has the options under which Z3 fails.
const REAL_BUGS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/smt-bugs");
/// `scripts/bench.sh` installs the release that has these bugs there.
const CURRENT_Z3: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/tools/z3/bin/z3");

/// The bytes of a script, without comments, layout and the commands that ask for a model. Both reducers' results are
/// judged by knobhunt, which adds those commands where they are missing.
fn bare_size(script: &str) -> f64 {
    let lines: Vec<&str> = script.lines().filter(|line| !line.trim_start().starts_with(';')).collect();
    let text = lines.join(" ").split_whitespace().collect::<Vec<_>>().join(" ").replace("( ", "(").replace(" )", ")");
    text.replace("(set-option :produce-models true)", "")
        .replace("(get-model)", "")
        .split_whitespace()
        .map(str::len)
        .sum::<usize>() as f64
}

/// Both reducers have the same test: knobhunt's judge, with the default configuration as a voter.
fn compare_on_real_bug(script: &str) -> Comparison {
    let folder = tempfile::tempdir().expect("there is room");
    let folder = folder.path();
    let options = script.lines().next().and_then(|line| line.strip_prefix("; ")).expect("it names its options");
    let home = folder.display();
    write_script(
        &folder.join("solver"),
        &format!("#!/bin/sh\necho >>'{home}/calls'\nexec '{CURRENT_Z3}' {options} \"$1\"\n"),
    );
    let scenario =
        format!("solver = './solver'\ndomain = 'smt'\ncutoff = 2\nvoters = [['{CURRENT_Z3}', '{{instance}}']]\n");
    std::fs::write(folder.join("scenario.toml"), scenario).expect("there is room");
    std::fs::write(folder.join("in.smt2"), script).expect("there is room");
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).expect("it has been written");
    let take_calls = || {
        let calls = read("calls").len() as f64;
        std::fs::remove_file(folder.join("calls")).expect("the solver has run");
        calls
    };

    shrink(folder, "scenario.toml --instance in.smt2");
    let ours = Reduced { bytes: bare_size(&read("out/bugs/b001/input.smt2")), runs: take_calls() };
    let kind = summary(&folder.join("out"))["bugs"][0]["kind"].as_str().expect("a bug has a kind").to_owned();
    let test = format!(
        "#!/bin/sh\ncd '{home}' && echo >>tests && '{KNOBHUNT}' replay \"$1\" --scenario scenario.toml 2>&1 | grep -q -w {kind}\n"
    );
    write_script(&folder.join("test"), &test);
    measure(
        Command::new("ddsmt")
            .args(["--timeout", "10", "in.smt2", "peer.smt2"])
            .arg(folder.join("test"))
            .current_dir(folder),
    );
    // A test may run the solver more than once, but only one run is counted for it.
    let peer = Reduced { bytes: bare_size(&read("peer.smt2")), runs: read("tests").len() as f64 };
    Comparison { bytes_before: bare_size(script), ours, peer }
}

pub fn real_reduction() {
    let files = std::fs::read_dir(REAL_BUGS).expect("the folder exists");
    let mut paths: Vec<_> = files.map(|file| file.expect("it can be listed").path()).collect();
    paths.sort();
    let mut rows = Vec::new();
    for path in paths {
        let row = compare_on_real_bug(&std::fs::read_to_string(&path).expect("it is text"));
        print!("{}", path.file_name().unwrap_or_default().display());
        row.print("ddSMT");
        rows.push(row);
    }
    let runs = median_of(&rows, Comparison::ratio_of_runs);
    let size = median_of(&rows, Comparison::ratio_of_sizes);
    target(
        runs <= 0.5 && size <= 1.0,
        &format!("{runs:.2} of ddSMT's runs (at most 0.5), for {size:.2} of its size (at most 1)"),
    );
}
