//! What a repair keeps, and what it says of that.

use serde_json::Value;

use crate::sandbox::{Sandbox, number, text};

const IRACE: &str =
    "m \"--m=\" c (a, b, c)\nn \"--n=\" i (0, 1000)\nk \"--k=\" i,log (1, 10000)\nx \"--x=\" r (0, 1)\n";
const PCS: &str = "m {a, b, c} [a]\nn [0, 1000] [100]i\nk [1, 10000] [100]il\nx [0, 1] [0.5]\n";
const JSON: &str = r#"{"hyperparameters": [
    {"type": "categorical", "name": "m", "choices": ["a", "b", "c"], "default_value": "a"},
    {"type": "uniform_int", "name": "n", "lower": 0, "upper": 1000, "default_value": 500},
    {"type": "uniform_int", "name": "k", "lower": 1, "upper": 10000, "default_value": 100, "log": true},
    {"type": "uniform_float", "name": "x", "lower": 0, "upper": 1, "default_value": 0.1}]}"#;

/// A fault as a condition of awk, and the same in Rust.
type Fault = (&'static str, fn(&str, f64, f64, f64) -> bool);

const FAULTS: [Fault; 6] = [
    ("n >= 400 && n <= 600", |_, n, _, _| (400.0..=600.0).contains(&n)),
    (r#"m == "b" && x > 0.6 && x < 0.8"#, |m, _, _, x| m == "b" && x > 0.6 && x < 0.8),
    (r#"m == "a" && n >= 600 && n <= 850"#, |m, n, _, _| m == "a" && (600.0..=850.0).contains(&n)),
    ("n >= 200 && n <= 400 && k >= 30 && k <= 300", |_, n, k, _| {
        (200.0..=400.0).contains(&n) && (30.0..=300.0).contains(&k)
    }),
    ("(k >= 5 && k <= 20) || (x > 0.7 && x < 0.8)", |_, _, k, x| (5.0..=20.0).contains(&k) || (x > 0.7 && x < 0.8)),
    ("n >= 520 && n % 100 >= 20 && n % 100 <= 50", |_, n, _, _| n >= 520.0 && (20.0..=50.0).contains(&(n % 100.0))),
];

fn solver(condition: &str) -> String {
    format!(r#"awk -v m="$m" -v n="$n" -v k="$k" -v x="$x" 'BEGIN {{ exit {condition} }}' || kill -SEGV $$; echo "$*""#)
}

/// Hunts each fault, and holds the repaired file against the truth.
fn keeps_the_good_configurations(space: &str, options: &str, repaired: &str) {
    for (condition, fails) in FAULTS {
        let sandbox = Sandbox::with(space, &solver(condition));
        sandbox.hunt_plain(&format!("--runs 2000 --jobs 1 {options}")).exits(1);
        let fails = |sample: &&Value| {
            fails(text(&sample["m"]), number(&sample["n"]), number(&sample["k"]), number(&sample["x"]))
        };
        assert_eq!(sandbox.samples(repaired).iter().filter(fails).count(), 0, "{condition}");
        let drawn = sandbox.run("pcs sample s.pcs -n 20000 --seed 1").stdout;
        let samples: Vec<Value> = drawn.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let good = 1.0 - samples.iter().filter(fails).count() as f64 / samples.len() as f64;
        let kept = number(&sandbox.summary()["repair"]["kept"]);
        println!("{condition}: {:.3} of the good configurations", kept / good);
        assert!((0.95..1.01).contains(&(kept / good)), "{condition}: {kept} of {good}\n{}", sandbox.read(repaired));
    }
}

#[test]
fn irace_file_keeps_95_percent_of_the_good_configurations() {
    keeps_the_good_configurations(IRACE, "", "out/repaired.txt");
}

#[test]
fn config_space_file_keeps_95_percent_of_the_good_configurations() {
    keeps_the_good_configurations(JSON, "", "out/repaired.json");
}

#[test]
fn pcs_with_advanced_clauses_keeps_95_percent_of_the_good_configurations() {
    keeps_the_good_configurations(PCS, "--advanced-clauses", "out/repaired.pcs");
}

#[test]
fn guard_that_a_later_failure_refutes_is_dropped() {
    // With m=b it fails too, but so rarely that the guard m=a is learnt first.
    let sandbox = Sandbox::with(IRACE, &solver(r#"n >= 600 && n <= 900 && (m == "a" || (m == "b" && k == 10000))"#));
    sandbox.hunt_plain("--runs 4000 --jobs 1").exits(1);
    assert!(sandbox.read("out/journal.jsonl").contains(r#""guards":{"m":["a"]}"#));
    assert!(
        sandbox
            .samples("out/repaired.txt")
            .iter()
            .all(|sample| sample["m"] != "b" || !(600.0..=900.0).contains(&number(&sample["n"])))
    );
}

#[test]
fn default_that_fails_is_replaced_also_for_a_resumed_hunt_and_a_replay() {
    let sandbox = Sandbox::with(JSON, &solver(FAULTS[0].0));
    sandbox.hunt_plain("--runs 200").exits(1).says("the defaults fail");
    assert_eq!(sandbox.summary()["stand_ins"].as_object().unwrap().len(), 1);
    sandbox.hunt_plain("--runs 300 --resume").exits(1);
    assert_eq!(sandbox.summary()["not_excluded"], serde_json::json!([]));
    sandbox.run("replay out").exits(1);
    sandbox.run("hunt out/repaired-scenario.toml --runs 300").exits(0);
}

#[test]
fn slow_values_are_named_and_only_a_file_of_its_own_leaves_them_out() {
    let sandbox =
        Sandbox::with(PCS, r#"[ "$m" = c ] && status=TIMEOUT || status=SUCCESS; echo "cost=$n; status=$status""#);
    sandbox.hunt("--pcs s.pcs --wrapper smac3 --runs 400 -- ./solver").exits(0).says("runs with m=c timed out");
    assert_eq!(sandbox.read("out/repaired.pcs"), PCS);
    assert!(sandbox.read("out/repaired-fast.pcs").ends_with("{m=c}\n"));
}

#[test]
fn late_repair_leaves_the_hunt_its_bound() {
    // With this seed, the first late failure has no neighbour that has passed. That would look like a broken set-up.
    let late = r#"echo >>calls; [ "$(wc -l <calls)" -gt 525 ] && [ "$m" = c ] && fail late; echo "$*""#;
    let sandbox = Sandbox::with(PCS, late);
    sandbox.hunt_plain("--runs 560 --jobs 1").exits(1).says("keeps 66.6%");
    assert!(number(&sandbox.summary()["uniform"]["upper_bound"]) < 0.1, "{}", sandbox.summary()["uniform"]);
}

#[test]
fn repair_that_has_not_caught_up_with_a_fault_says_so() {
    let sandbox = Sandbox::with(IRACE, &solver("(n * 7 + k) % 5 == 2"));
    sandbox.hunt_plain("--runs 500 --jobs 1").exits(1).says("does not yet exclude all that fails");
    assert!(sandbox.read("out/summary.json").contains("repair-incomplete"));
}
