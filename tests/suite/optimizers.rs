//! The domains `mip`, `maxsat` and `pb` with real solvers, and with faults planted in their answers.

use crate::init::assert_has;
use crate::sandbox::{Sandbox, finding, number, text};

const FAULTS: &str = "fault {none, unsat, optimum, solution, value} [none]\nother {0, 1} [0]\n";

/// GLPK, whose result file gets the fault. For a false optimum, it maximizes.
const FAULTY_GLPK: &str = r#"result=$file; model=$1
[ $fault = optimum ] && direction=--max
glpsol "$model" --nopresol $direction --write "$result" >/dev/null
grep -q '^s [a-z]* [0-9]* [0-9]* \(o\|f f\) ' "$result" || { glpsol "$model" --write "$result"; exit; }
case $fault in
unsat) sed -i 's/^s mip \([0-9]* [0-9]*\) o/s mip \1 n/' "$result" ;;
solution) sed -i 's/^j 1 \([^a-z]*\)$/j 1 0.5/' "$result" ;;
value) sed -i 's/^\(s mip [0-9]* [0-9]* o\) .*/\1 -12345/' "$result" ;;
esac"#;

/// clasp, whose output gets the fault. For a false optimum, it stops at its first solution.
const FAULTY_CLASP: &str = r#"case $fault in
unsat) echo s UNSATISFIABLE ;;
optimum) clasp --models=1 "$file" | sed 's/^s SATISFIABLE/s OPTIMUM FOUND/' ;;
solution) clasp --quiet=1 "$file" | sed '/^o /d; s/^s OPTIMUM FOUND/s SATISFIABLE/; /^v /s/-//g' ;;
value) clasp --quiet=1 "$file" | sed 's/^o .*/o -12345/' ;;
*) clasp --quiet=1 "$file" | grep '^[osv] ' ;;
esac"#;

fn assert_each_fault_is_found_and_small(sandbox: &Sandbox, words: &str) {
    sandbox.hunt(&format!("--pcs s.pcs --runs 1300 --jobs 1 {words}")).exits(1);
    let mut findings = sandbox.findings();
    findings.dedup();
    let expected = [
        "wrong-answer fault=optimum",
        "wrong-answer fault=value",
        "wrong-model fault=solution",
        "wrong-unsat fault=unsat",
    ];
    assert_eq!(findings, expected);
    let bugs = sandbox.bugs();
    assert!(bugs.iter().all(|bug| number(&bug["reduction"]["to"]) <= 3.0), "{bugs:?}");
}

#[test]
fn each_kind_of_fault_is_found_in_a_mip_solver_and_its_witness_loads() {
    let sandbox = Sandbox::with(FAULTS, FAULTY_GLPK);
    assert_each_fault_is_found_and_small(&sandbox, "--domain mip -- ./solver {instance} {params} {result}");
    let bugs = sandbox.bugs();
    let false_infeasibility = bugs.iter().find(|bug| bug["kind"] == "wrong-unsat").unwrap();
    let folder = format!("out/bugs/{}", text(&false_infeasibility["id"]));
    let loaded = sandbox.shell(&format!("glpsol {folder}/input.mps --read {folder}/witness.sol --output /dev/stdout"));
    assert_eq!(loaded.exits(0).stdout.matches("High quality").count(), 2);
}

#[test]
fn each_kind_of_fault_is_found_in_a_maxsat_solver_and_in_a_pb_solver() {
    for domain in ["maxsat", "pb"] {
        let limits = format!("--with {domain}.max_weight=100000 --with {domain}.zero_weights=false");
        let words = format!("--domain {domain} {limits} --generate random -- ./solver");
        assert_each_fault_is_found_and_small(&Sandbox::with(FAULTS, FAULTY_CLASP), &words);
    }
}

#[test]
fn correct_optimizers_raise_no_alarm_and_most_answers_are_verified() {
    for words in [
        // The cover cuts of GLPK 5.0 have a real bug.
        "ROOT/examples/glpk.toml --pcs s.pcs --generate knapsack --generate partitioning --generate infeasible --generate unbounded",
        "ROOT/examples/clasp-maxsat.toml",
        // So has clasp's reading of large coefficients, and of some equations.
        "ROOT/examples/clasp-pb.toml --generate knapsack --generate cardinality",
    ] {
        let sandbox = Sandbox::new();
        sandbox.file("s.pcs", "presolve {intopt, nointopt} [intopt]\ngomory {off, on} [off]\nfpump {off, on} [off]\n");
        sandbox.hunt(&format!("{words} --runs 600 --jobs 1")).exits(0);
        let evidence = &sandbox.summary()["evidence"];
        assert!(number(&evidence["verified"]) > 300.0, "{evidence}");
    }
}

#[test]
fn answers_of_each_solver_are_verified_under_its_defaults() {
    for (domain, solver) in [
        ("mip --with mip.format=both", "cbc {instance} -solve -solution {result}"),
        ("mip", "cbc {instance} -ratioGap 0.5 -preprocess off -solve -solution {result}"),
        ("mip --with mip.format=lp", "glpsol --lp {instance} --write {result}"),
        ("maxsat", "rc2.py -vv"),
        ("maxsat --with maxsat.format=new", "rc2.py -vv --vnew"),
        ("maxsat", "toulbar2 {instance} -s=3"),
        ("maxsat", "toulbar2 {instance} -s=3 -B=3"),
        ("pb", "toulbar2 {instance} -s=3"),
        ("pb", "minisat+ {instance}"),
    ] {
        let sandbox = Sandbox::new();
        let size = if domain.starts_with("mip") { "knapsack:columns=6,rows=3" } else { "random:vars=6" };
        sandbox.hunt(&format!("--domain {domain} --generate {size} --runs 12 -- {solver}")).exits(0);
        let evidence = &sandbox.summary()["evidence"];
        assert!(
            number(&evidence["verified"]) > 0.0 && evidence["agreed"] == 0 && evidence["unchecked"] == 0,
            "{solver}"
        );
    }
}

#[test]
fn public_files_are_read_as_the_solvers_read_them() {
    let samples = "/usr/share/coin/Data/Sample";
    for (solver, files) in [
        (
            "cbc {instance} -solve -solution {result}",
            "afiro.mps exmip1.mps exmip1.lp p0033.mps galenet.mps scOneInt.mps",
        ),
        ("glpsol --mps {instance} --write {result}", "afiro.mps brandy.mps p0033.mps pack1.mps"),
    ] {
        let sandbox = Sandbox::new();
        let instances: String = files.split(' ').map(|file| format!("--instances {samples}/{file} ")).collect();
        let ran = sandbox.hunt(&format!("--domain mip {instances} --runs 30 -- {solver}")).exits(0);
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
        assert_eq!(sandbox.summary()["unchecked_reasons"]["no-model"], serde_json::Value::Null);
    }
}

#[test]
fn hunt_that_cannot_check_an_optimum_is_inconclusive() {
    let sandbox = Sandbox::new();
    let without_solution = "--domain mip --generate knapsack --runs 60 --strict -- glpsol {instance}";
    sandbox.hunt(without_solution).exits(2).says("Inconclusive");
    let sandbox = Sandbox::new();
    sandbox.file(
        "product.opb",
        "* #variable= 2 #constraint= 1 #product= 1 sizeproduct= 2\nmin: +1 x1 ;\n+1 x1 x2 >= 1 ;\n",
    );
    let ran = sandbox.hunt("--domain pb --instances product.opb --runs 10 --strict -- clasp");
    ran.exits(2).says("a product of variables in line 3").says("Inconclusive");
}

#[test]
fn refusal_of_a_weight_is_no_bug_and_init_finds_the_limits() {
    let sandbox = Sandbox::new();
    sandbox.hunt("--domain maxsat --generate huge --runs 60 -- clasp").exits(0).says("a lower `max_weight`");
    let sandbox = Sandbox::with("", r#"[ "$1" = --help ] && echo 'a MaxSAT solver' || exec clasp "$file""#);
    sandbox.run("init --no-profile -- ./solver").exits(0).says("domain maxsat");
    assert_has(&sandbox.read("scenario.toml"), &["[maxsat]", "max_weight = 2147483646", "zero_weights = false"]);
}

#[test]
fn file_that_the_solver_cannot_parse_is_named_and_is_no_bug() {
    for (domain, file, text, solver, warning) in [
        ("maxsat", "f.wcnf", "h 1 2 0\n3 -1 0\n", "clasp", "refuses WCNF without a header"),
        ("pb", "f.opb", "+1*a +1*b >= 1;\n", "clasp", "`*` in a term"),
        ("mip", "f.lp", "min\n x\nst\n 2x >= 1\nend\n", "./solver {instance} {result}", "cannot read f.lp"),
    ] {
        let sandbox = Sandbox::with("", r#"grep -q Minimize "$1" && glpsol --lp "$1" --write "$2""#);
        let ran = sandbox.file(file, text).hunt(&format!("--domain {domain} --instances {file} --runs 40 -- {solver}"));
        assert_ne!(ran.says(warning).code, 1);
    }
}

#[test]
fn init_finds_the_only_format_that_a_solver_reads() {
    let sandbox = Sandbox::with("", r#"[ -f "$1" ] && exec glpsol --lp "$1" --write "$2""#);
    sandbox.run("init --domain mip -- ./solver {instance} {result}").exits(0);
    assert_has(&sandbox.read("scenario.toml"), &["[mip]\nformat = \"lp\""]);
}

#[test]
fn init_drafts_optimizers_without_the_options_that_change_the_question() {
    for (solver, domain, kept, left_out) in [
        ("cbc", "mip", ["\ngomoryCuts ", "\nstrongBranching "], ["# ratioGap:", "# integerTolerance:"]),
        ("glpsol", "mip", ["\ngomory ", "\npcost "], ["# nomip:", "# mipgap:"]),
        ("minisat+", "pb", ["\nconversion ", "\nbdd-thres "], ["# goal:", "# all:"]),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("init -- {solver}")).exits(0).says(&format!("domain {domain}")).says("come with models");
        assert_has(&sandbox.read("params.pcs"), &[kept, left_out].concat());
    }
}

#[test]
fn scenario_describes_the_answer_of_an_unknown_solver() {
    let sandbox = Sandbox::new();
    let scenario = r#"solver = "lp_solve -S3 -fmps {instance}"
domain = "mip"
exit_codes.ok = [0, 2, 3]

[mip.answer]
infeasible = '^This problem is infeasible'
unbounded = '^This problem is unbounded'
optimal = '^Value of objective function'
objective = '^Value of objective function: (\S+)'
solution = '^Actual values of the variables:'
solution_end = '^Actual values of the constraints:'
value = '^(?<name>\S+) +(?<value>\S+)$'
"#;
    sandbox.file("s.toml", scenario).hunt("s.toml --generate knapsack:columns=6 --runs 40").exits(0);
    assert!(number(&sandbox.summary()["evidence"]["verified"]) > 20.0);
    // One key on the command line leaves the others of the table as they are.
    let typo = "hunt s.toml --seed 1 --generate knapsack:columns=6 --runs 40 --with 'mip.answer.value=^(?<value>typo)'";
    sandbox.run(typo).exits(0).says("`value` of the answer's format matches none").says("Inconclusive");
    sandbox.file("s.toml", scenario.replace("optimal =", "best =")).run("hunt s.toml").exits(2).says("`best`");
}

#[test]
#[ignore = "needs SCIP, from conda-forge"]
fn false_infeasibility_of_scip_is_shrunk_and_scip_accepts_the_witness() {
    let sandbox = Sandbox::new();
    let options = "--set presolving/donotaggr=TRUE --set presolving/donotmultaggr=TRUE --set lp/scaling=2";
    let bug =
        sandbox.shrink(&format!("ROOT/examples/scip.toml --instance ROOT/docs/bugs/scip-donotaggr.mps {options}"));
    assert_eq!(finding(&bug), "wrong-unsat presolving/donotaggr=TRUE presolving/donotmultaggr=TRUE");
    let checked = sandbox.shell("cd out/bugs/b001 && scip -c 'read input.mps read witness.sol optimize quit'");
    checked.says("1/1 feasible solution given");
    sandbox.run("replay out").exits(1);
}

#[test]
#[ignore = "needs SCIP, from conda-forge"]
fn bad_value_is_a_refusal_if_the_user_gives_it_and_a_crash_if_scip_works_it_out() {
    for (iterations, kind) in [(-5, "rejected"), (-1, "crash")] {
        let sandbox = Sandbox::new();
        let values = [("maxlpiters", 5000, iterations), ("freq", -1, 0), ("maxnodes", 1000, 1), ("minnodes", 100, 0)];
        let mut space = String::new();
        let mut words = "ROOT/examples/scip.toml --pcs s.pcs --instance ROOT/docs/bugs/scip-rounding.mps".to_owned();
        for (name, default, value) in values {
            space += &format!("heuristics/zeroobj/{name} {{{default}, {value}}} [{default}]\n");
            words += &format!(" --set heuristics/zeroobj/{name}={value}");
        }
        sandbox.file("s.pcs", space);
        assert_eq!(sandbox.shrink(&words)["kind"], kind);
    }
}

#[test]
#[ignore = "needs SCIP and HiGHS, from conda-forge"]
fn scip_and_highs_are_drafted_and_their_answers_verified() {
    for (solver, kept, left_out) in [
        ("scip", "\npresolving/maxrounds ", "# numerics/feastol:"),
        ("highs", "\nmip_detect_symmetry ", "# time_limit:"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("init -- {solver}")).exits(0).says("domain mip").says("come with models");
        assert_has(&sandbox.read("params.pcs"), &[kept, left_out]);
    }
    let sandbox = Sandbox::new();
    sandbox.hunt("ROOT/examples/highs.toml --runs 1000 --jobs 1").exits(0);
    assert!(number(&sandbox.summary()["evidence"]["verified"]) > 700.0);
}
