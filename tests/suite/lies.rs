//! A solver that lies, in every domain and by every route. No lie may count as verified.
//!
//! A real solver answers a generated instance. The test changes that answer so that it is surely false, and a
//! stand-in gives the result to knobhunt. The honest answer goes the same way, to show that the route can verify.

use rand::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::sandbox::{ROOT, Sandbox};

const SEEDS: std::ops::Range<u64> = 1..7;

/// What knobhunt has made of one answer.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Reading {
    Verified,
    Caught,
    /// Agreed, unchecked, unknown or refused as a broken set-up.
    NotVerified,
}

/// Judges one run on the file `input`.
fn judge(sandbox: &Sandbox, domain: &str, input: &str, target: &str) -> Reading {
    let _ = std::fs::remove_dir_all(sandbox.path("out"));
    let ran =
        sandbox.hunt(&format!("--domain {domain} --instances {input} --runs 4 --jobs 1 --reduce-share 0 {target}"));
    if ran.code == 1 {
        return Reading::Caught;
    }
    if sandbox.path("out/summary.json").exists() && sandbox.summary()["evidence"]["verified"] != 0 {
        return Reading::Verified;
    }
    Reading::NotVerified
}

/// The readings by one route.
#[derive(Debug, Default)]
struct Readings {
    of_truths: Vec<Reading>,
    of_lies: Vec<Reading>,
}

impl Readings {
    #[track_caller]
    fn check(&self, route: &str, can_verify: bool) {
        assert!(!self.of_lies.contains(&Reading::Verified), "{route}: {self:?}");
        assert!(!self.of_truths.contains(&Reading::Caught), "{route}: {self:?}");
        assert!(self.of_lies.contains(&Reading::Caught), "{route}: {self:?}");
        assert_eq!(self.of_truths.contains(&Reading::Verified), can_verify, "{route}: {self:?}");
    }
}

struct Domain {
    name: &'static str,
    family: &'static str,
    input: &'static str,
    /// Prints the true answer to the input.
    honest: &'static str,
    /// False answers, from the input and the true one.
    lies: fn(&str, &str, &mut Random) -> Vec<String>,
}

fn generated(domain: &str, family: &str, input: &str, seed: u64) -> Sandbox {
    // The counting domain's own formulas may have a projection, which the honest counter does not know.
    let domain = if domain == "count" { "sat" } else { domain };
    let sandbox = Sandbox::new();
    sandbox.file(input, sandbox.run(&format!("generate {family} --domain {domain} --seed {seed}")).exits(0).stdout);
    sandbox
}

fn sat_lies(formula: &str, truth: &str, rng: &mut Random) -> Vec<String> {
    let clauses: Vec<&str> = formula.lines().filter(|line| !line.starts_with(['c', 'p'])).collect();
    let clause: Vec<i32> = clauses.choose(rng).unwrap().split_whitespace().map(|word| word.parse().unwrap()).collect();
    let value = |variable: i32| if clause.contains(&variable) { -variable } else { variable };
    let falsifying: Vec<String> = (1..=12).map(|variable| value(variable).to_string()).collect();
    let opposite = if truth.contains("UNSAT") { "s SATISFIABLE\n" } else { "s UNSATISFIABLE\n" };
    vec![opposite.into(), format!("s SATISFIABLE\nv {} 0\n", falsifying.join(" "))]
}

fn count_lies(_: &str, truth: &str, rng: &mut Random) -> Vec<String> {
    let models: u64 = truth.trim().trim_start_matches("s mc ").parse().unwrap();
    vec![format!("s mc {}\n", models + 1), format!("s mc {}\n", (models + 1) * rng.random_range(2..9))]
}

fn asp_lies(_: &str, truth: &str, _: &mut Random) -> Vec<String> {
    let invented = "Answer: 1\nno_such_atom\nSATISFIABLE\n\nModels       : 1+\n";
    let opposite = if truth.contains("UNSAT") {
        "SATISFIABLE\n\nModels       : 1+\n"
    } else {
        "UNSATISFIABLE\n\nModels       : 0\n"
    };
    vec![invented.into(), opposite.into()]
}

fn smt_lies(_: &str, truth: &str, rng: &mut Random) -> Vec<String> {
    let mut lines: Vec<&str> = truth.lines().collect();
    let statuses: Vec<usize> = (0..lines.len()).filter(|&at| ["sat", "unsat"].contains(&lines[at])).collect();
    let at = *statuses.choose(rng).unwrap();
    lines[at] = if lines[at] == "sat" { "unsat" } else { "sat" };
    vec![lines.join("\n") + "\n"]
}

/// `truth` is a result file of GLPK with an optimum.
fn mip_lies(_: &str, truth: &str, _: &mut Random) -> Vec<String> {
    let (status, solution) = truth.split_once('\n').unwrap();
    let (counts, optimum) = status.split_once(" o ").unwrap();
    let better = optimum.parse::<f64>().unwrap() - 1.0;
    vec![
        format!("{counts} n 0\n"),
        format!("{counts} o {better}\n{solution}"),
        format!("{status}\n{solution}j 1 0.5\n"),
    ]
}

/// `truth` has the competitions' lines.
fn optimum_lies(_: &str, truth: &str, _: &mut Random) -> Vec<String> {
    let optimum: i64 = truth.lines().rev().find_map(|line| line.strip_prefix("o ")?.parse().ok()).unwrap_or(0);
    vec![
        "s UNSATISFIABLE\n".into(),
        format!("{truth}o {}\n", optimum - 1),
        format!("o {}\ns OPTIMUM FOUND\n", optimum + 1),
    ]
}

/// The formula is true, and its outermost block is existential.
fn qbf_lies(_: &str, truth: &str, _: &mut Random) -> Vec<String> {
    vec!["s cnf 0\n".into(), format!("{truth}V 1 -1 0\n")]
}

const DOMAINS: [Domain; 8] = [
    Domain {
        name: "qbf",
        family: "planted:blocks=3,width=4",
        input: "f.qdimacs",
        honest: "depqbf --qdo f.qdimacs",
        lies: qbf_lies,
    },
    Domain {
        name: "mip",
        family: "knapsack:columns=6,rows=3",
        input: "f.mps",
        honest: "glpsol f.mps --write result >log && grep '^[sj] ' result",
        lies: mip_lies,
    },
    Domain { name: "maxsat", family: "covering:vars=8", input: "f.wcnf", honest: "clasp f.wcnf", lies: optimum_lies },
    Domain { name: "pb", family: "knapsack:vars=8", input: "f.opb", honest: "clasp f.opb", lies: optimum_lies },
    Domain { name: "sat", family: "random:vars=12,k=3", input: "f.cnf", honest: "picosat f.cnf", lies: sat_lies },
    Domain {
        name: "count",
        family: "random:vars=10,k=3,ratio=4",
        input: "f.cnf",
        honest: "picosat --all f.cnf | sed -n 's/^s SOLUTIONS/s mc/p'",
        lies: count_lies,
    },
    Domain { name: "asp", family: "normal:atoms=6", input: "f.aspif", honest: "clasp 0 f.aspif", lies: asp_lies },
    Domain { name: "smt", family: SMALL_SCRIPTS, input: "f.smt2", honest: "z3 f.smt2", lies: smt_lies },
];
const SMALL_SCRIPTS: &str = "qf_bv:vars=2,width=3,assertions=2,rounds=2,annotations=0";

#[test]
fn no_lie_on_standard_output_or_in_a_result_file_is_verified() {
    for domain in DOMAINS {
        for route in ["-- sh -c 'cat answer; : {instance}'", "-- sh -c 'cp answer {result}; : {instance}'"] {
            let mut readings = Readings::default();
            for seed in SEEDS {
                let sandbox = generated(domain.name, domain.family, domain.input, seed);
                let truth = sandbox.shell(domain.honest).stdout;
                let read = |answer: &str| judge(sandbox.file("answer", answer), domain.name, domain.input, route);
                readings.of_truths.push(read(&truth));
                for lie in (domain.lies)(&sandbox.read(domain.input), &truth, &mut Random::seed_from_u64(seed)) {
                    readings.of_lies.push(read(&lie));
                }
            }
            readings.check(&format!("{} {route}", domain.name), true);
        }
    }
}

#[test]
fn no_word_of_a_wrapper_is_verified_and_its_lies_are_caught() {
    for domain in DOMAINS {
        let family = if domain.name == "smt" { "qf_bv:vars=2,width=3,assertions=2,rounds=1" } else { domain.family };
        let mut readings = Readings::default();
        for seed in SEEDS {
            let sandbox = generated(domain.name, family, domain.input, seed);
            let truth = sandbox.shell(domain.honest).stdout.to_lowercase();
            let is_unsat =
                truth.lines().any(|line| line.ends_with("unsatisfiable") || line == "unsat" || line == "s mc 0");
            let read = |status: &str| {
                sandbox.solver("wrapper", &format!("echo 'Result for SMAC: {status}, 0, 0, 0, 1'"));
                judge(&sandbox, domain.name, domain.input, "--wrapper smac -- ./wrapper")
            };
            readings.of_truths.push(read(if is_unsat { "UNSAT" } else { "SAT" }));
            readings.of_lies.push(read(if is_unsat { "SAT" } else { "UNSAT" }));
            // It stands for a wrong answer that the wrapper has not noticed.
            readings.of_lies.push(read("SUCCESS"));
        }
        readings.check(domain.name, false);
    }
}

/// Z3's library, with every check answered the other way round.
const LYING_Z3: &str = r#"
#define _GNU_SOURCE
#include <dlfcn.h>
static void *real(const char *name) { return dlsym(dlopen("libz3.so", RTLD_NOW), name); }
int Z3_solver_check(void *context, void *solver) {
    return -((int (*)(void *, void *))real("Z3_solver_check"))(context, solver);
}
int Z3_solver_check_assumptions(void *context, void *solver, unsigned count, void *terms) {
    return -((int (*)(void *, void *, unsigned, void *))real("Z3_solver_check_assumptions"))(context, solver, count, terms);
}
"#;

#[test]
fn no_lie_of_an_smt_solver_on_a_pipe_or_as_a_library_is_verified() {
    let tools = Sandbox::new();
    tools.solver("liar", "z3 -in | sed -u -e 's/^sat$/unsat/' -e t -e 's/^unsat$/sat/'");
    tools.file("liar.c", LYING_Z3).shell("cc -shared -fPIC liar.c -o liar.so -Wl,--no-as-needed -lz3").exits(0);
    let on_pipe =
        ["--with smt.pipe=true -- z3 -in".into(), format!("--with smt.pipe=true -- {}", tools.path("liar").display())];
    let as_library = ["--library libz3.so".into(), format!("--library {}", tools.path("liar.so").display())];
    for [honest, lying] in [on_pipe, as_library] {
        let mut readings = Readings::default();
        for seed in SEEDS {
            let sandbox = generated("smt", SMALL_SCRIPTS, "f.smt2", seed);
            readings.of_truths.push(judge(&sandbox, "smt", "f.smt2", &honest));
            readings.of_lies.push(judge(&sandbox, "smt", "f.smt2", &lying));
        }
        readings.check(&lying, true);
    }
}

#[test]
fn no_lie_of_an_ipasir_library_is_verified() {
    let tools = Sandbox::new();
    for fault in ["NONE", "DROPPED_CLAUSE", "STALE_ASSUMPTION"] {
        let build = format!("cc -shared -fPIC -DFAULT={fault} -o {fault}.so '{ROOT}/tests/layers/layer.c'");
        tools.shell(&format!("{build} -lcadical -lstdc++ -lm")).exits(0);
    }
    let mut readings = Readings::default();
    for seed in SEEDS {
        let rng = &mut Random::seed_from_u64(seed);
        let one = rng.random_range(1..20);
        let other = one + rng.random_range(1..20);
        let read = |library: &str, calls: &str| {
            tools.file("f.trace", calls.replace("; ", "\n") + "\n");
            judge(&tools, "ipasir", "f.trace", &format!("--library {library}.so"))
        };
        let dropping = format!("add {one} 0; add {other} 0; solve; add -{one} -{other} 0; solve; val");
        readings.of_truths.push(read("NONE", &format!("add {one} -{other} 0; solve; val")));
        readings.of_lies.push(read("DROPPED_CLAUSE", &dropping));
        readings.of_lies.push(read("STALE_ASSUMPTION", &format!("add {one} 0; assume -{one}; solve; solve")));
    }
    readings.check("ipasir", true);
}
