//! `--generate mutate`, and what a hunt says about the families that it has drawn from.

use serde_json::Value;

use crate::sandbox::{ROOT, SWITCHES, Sandbox, number, text};

const FORMULA: &str = "p wcnf 4 5 99\n99 1 2 0\n99 -1 3 0\n2 -2 4 0\n3 -3 0\n5 -4 0\n";
const MUTATE: &str = "--domain maxsat --jobs 1 --generate mutate";

fn mutants(sandbox: &Sandbox) -> Value {
    sandbox.summary()["families"]["mutate"].clone()
}

/// Whose solver is clasp, after these lines. In them, `own` says whether the file is the user's.
fn sandbox_with(lines: &str) -> Sandbox {
    let own = r#"own() { case $file in *a.wcnf) ;; *) return 1 ;; esac; }"#;
    let sandbox = Sandbox::with(SWITCHES, &format!("{own}\n{lines}\nexec clasp --quiet=1 \"$file\""));
    sandbox.file("a.wcnf", FORMULA);
    sandbox
}

#[test]
fn bug_that_only_a_mutant_shows_is_found_and_names_its_file() {
    let sandbox = sandbox_with(r#"[ "$p2" = 1 ] && grep -q ' 3 0$' "$file" && ! grep -q ' -1 3 0$' "$file" && fail x"#);
    sandbox.hunt(&format!("{MUTATE} --instances a.wcnf --pcs s.pcs --runs 250 -- ./solver")).exits(1);
    assert_eq!(sandbox.findings(), ["crash p2=1"]);
    let name = text(&sandbox.bugs()[0]["instance"]).to_owned();
    assert!(name.starts_with("mutant #") && name.ends_with(" of a.wcnf"), "{name}");
    sandbox.run("replay out").exits(1);
}

#[test]
fn mutant_that_the_defaults_refuse_is_counted_and_no_bug_but_a_signal_is_one() {
    for refusal in ["echo 'parse error' >&2; exit 1", "exit 3", "echo 'Error: unsupported input'; exit 0"] {
        let sandbox = sandbox_with(&format!("own || {{ {refusal}; }}"));
        let hunt = sandbox.hunt(&format!("{MUTATE} --instances a.wcnf --pcs s.pcs --runs 60 -- ./solver"));
        hunt.exits(0).says("that the target does not take").says("no answer on mutate");
        assert!(number(&mutants(&sandbox)["refused_instances"]) >= 5.0);
        assert_eq!(sandbox.summary()["outcomes"]["failed"], 0);
    }
    for (fault, finding) in [
        ("kill -SEGV $$", "crash"),
        ("{ echo 'Segmentation fault' >&2; exit 0; }", "crash"),
        (r#"[ "$p1" = 0 ] || exit 3"#, "crash p1=1"),
    ] {
        let sandbox = sandbox_with(&format!("own || {fault}"));
        sandbox
            .hunt(&format!("{MUTATE} --instances a.wcnf --pcs s.pcs --runs 60 --reduce-share 0 -- ./solver"))
            .exits(1);
        assert_eq!(sandbox.findings(), [finding]);
    }
}

#[test]
fn mutant_has_nothing_of_what_the_list_says_and_a_resumed_hunt_counts_on() {
    let sandbox = Sandbox::new();
    sandbox.file("a.lp", "a :- not b.\nb :- not a.\n:- a.\n:- b.\n").file("list.txt", "a.lp UNSAT\n").file(
        "s.toml",
        "solver = 'clingo 0'\ndomain = 'asp'\nasp.own_judge = false\ninstances = 'list.txt'\ngenerate = ['Mutate', 'normal']\n\
         asp.format = 'gringo'\njobs = 1",
    );
    sandbox.hunt("s.toml --runs 30").exits(0);
    let before = number(&mutants(&sandbox)["answered"]);
    assert!(before >= 5.0 && number(&sandbox.summary()["families"]["normal"]["answered"]) >= 5.0);
    sandbox.run("hunt --resume --out out --runs 60").exits(0);
    assert!(number(&mutants(&sandbox)["answered"]) >= before + 5.0);
}

#[test]
fn files_give_the_same_mutants_however_they_are_saved() {
    let sandbox = Sandbox::new();
    sandbox.file("a.wcnf", FORMULA).file("b.WCNF", format!("\u{feff}{}", FORMULA.replace('\n', "\r\n\r\n")));
    sandbox.shell("xz -k a.wcnf").exits(0);
    let mutant = |file: &str| sandbox.run(&format!("generate mutate --instances {file} --seed 1")).exits(0).stdout;
    assert!(mutant("a.wcnf").starts_with("p wcnf") && mutant("a.wcnf") != FORMULA);
    assert_eq!([mutant("b.WCNF"), mutant("a.wcnf.xz")], [mutant("a.wcnf"), mutant("a.wcnf")]);
}

#[test]
fn what_cannot_be_mutated_is_explained() {
    let sandbox = sandbox_with("");
    sandbox.hunt(&format!("{MUTATE} -- ./solver")).exits(2).says("name some files with --instances");
    sandbox.hunt_plain("--instances a.wcnf --generate mutate").exits(2).says("cannot mutate");
    sandbox.run("generate mutate:n=1 --instances a.wcnf").exits(2).says("has no knobs");
    sandbox
        .file("bad.wcnf", "p wcnf 1 1 2\n2 x 0\n")
        .run("generate mutate --instances bad.wcnf")
        .exits(2)
        .says("bad.wcnf:2");
    sandbox.file("large.wcnf", format!("{}{FORMULA}", "c\n".repeat(600_000))).shell("gzip large.wcnf").exits(0);
    let hunt = sandbox.hunt(&format!("{MUTATE} --instances large.wcnf.gz --pcs s.pcs --runs 6 -- ./solver"));
    hunt.exits(0).says("large.wcnf.gz is larger than the limit of 1 MB");
    assert!(sandbox.summary()["doubts"].to_string().contains("no-mutants"));
}

#[test]
fn real_solvers_take_the_mutants_and_are_right_on_them() {
    for (domain, family, with, solver) in [
        ("asp", "normal", "asp.format=smodels", "clasp 0"),
        ("asp", "normal", "asp.format=gringo", "clingo 0"),
        ("maxsat", "", "maxsat.max_weight=9999 --with maxsat.zero_weights=false", "clasp --quiet=1"),
        ("pb", "", "pb.max_weight=9999", "clasp --quiet=1"),
        ("mip", "mixed", "mip.gap=0.0", "glpsol {instance} --write {result}"),
        ("mip", "big-m", "mip.format=lp", "cbc {instance} -solve -solution {result}"),
    ] {
        let sandbox = Sandbox::new();
        let listed = sandbox.run(&format!("generate --domain {domain}")).stdout;
        let family = if family.is_empty() { listed.split_whitespace().nth(1).unwrap() } else { family };
        let scenario = format!("--domain {domain} --with {with}");
        sandbox.run(&format!("generate {family} {scenario} -n 5 --seed 1 --out in")).exits(0);
        sandbox.hunt(&format!("{scenario} --instances in --generate mutate --jobs 1 --runs 60 -- {solver}")).exits(0);
        let mutants = mutants(&sandbox);
        assert!(number(&mutants["answered"]) >= 45.0 && mutants["refused"] == 0, "{solver}: {mutants}");
    }
}

#[test]
fn gringo_takes_every_mutant_of_a_program_with_variables() {
    let sandbox = Sandbox::new();
    let generate = "generate mutate --domain asp --seed 1";
    sandbox.run(&format!("{generate} --instances '{ROOT}/tests/cases/encodings' -n 60 --out first")).exits(0);
    sandbox.run(&format!("{generate} --instances first -n 90 --out second")).exits(0).says("wrote 90");
    sandbox.shell("for file in first/* second/*; do gringo -W none $file >/dev/null || exit 1; done").exits(0);
}

#[test]
fn family_that_the_target_refuses_is_named_as_not_tested() {
    let refuse = r#"grep -q '^(set-logic QF_BV)' "$file" || { echo '(error "no such logic")'; exit 0; }; echo unknown"#;
    let sandbox = Sandbox::with(SWITCHES, refuse);
    let hunt = sandbox.hunt("--domain smt --pcs s.pcs --jobs 1 --generate qf_abv --runs 30 -- ./solver");
    hunt.says("Not tested: qf_abv.").says("(error \"no such logic\")");
    assert_eq!(sandbox.summary()["families"]["qf_abv"]["answered"], 0);
    sandbox.run("hunt --domain smt --pcs s.pcs --jobs 1 --seed 1 --runs 20 -- ./solver").says("did not get to: qf_");
}

#[test]
fn shards_make_mutants_and_their_counts_add_up() {
    let sandbox = sandbox_with("");
    let hunt = "hunt --domain maxsat --generate mutate --instances a.wcnf --pcs s.pcs --slurm 2 --runs 80 --seed 1";
    let script = sandbox.run(&format!("{hunt} --print-script --out array -- ./solver")).exits(0).stdout;
    sandbox.file("job.sh", script);
    sandbox.shell("for i in 0 1; do SLURM_CPUS_ON_NODE=1 SLURM_ARRAY_TASK_ID=$i sh job.sh || exit 1; done").exits(0);
    let answered = |folder: &str| {
        let _ = std::fs::remove_dir_all(sandbox.path("out"));
        sandbox.run(&format!("report {folder} --out out")).exits(0);
        number(&mutants(&sandbox)["answered"])
    };
    let of_shards = [answered("array/shards/0"), answered("array/shards/1")];
    assert!(of_shards.iter().all(|&runs| runs > 0.0));
    assert_eq!(answered("array"), of_shards[0] + of_shards[1]);
}
