use crate::sandbox::Sandbox;

fn parameters(sandbox: &Sandbox) -> u64 {
    let printed = sandbox.run("pcs check --json params.pcs").exits(0).stdout;
    let summary: serde_json::Value = serde_json::from_str(&printed).unwrap();
    summary["parameters"].as_u64().unwrap()
}

#[test]
fn drafts_of_correct_solvers_run_at_once_and_raise_no_alarm() {
    for (solver, least) in [("cadical", 130), ("minisat", 15)] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("init -- {solver}")).exits(0);
        assert!(parameters(&sandbox) >= least);
        assert_eq!(sandbox.read("scenario.toml").contains("{result}"), solver == "minisat");
        sandbox.hunt("--runs 600").exits(0);
        sandbox.run(&format!("init -- {solver}")).exits(2).says("exists already");
    }
}

#[test]
fn what_must_not_be_touched_is_left_out_with_its_reason() {
    for (solver, least, reasons) in [
        (
            "cryptominisat5",
            100,
            &[
                "threads: it starts threads",
                "ternbincreate: the solver refuses",
                "dumpresult: it",
                "maxtime: it sets a limit",
                "maxsol: it changes",
            ][..],
        ),
        ("clasp", 35, &["parallel-mode: it starts threads", "supp-models: it changes what is asked"]),
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("init -- {solver}")).exits(0);
        assert!(parameters(&sandbox) >= least && sandbox.read("params.pcs").contains("# guessed"));
        assert!(reasons.iter().all(|reason| sandbox.read("params.pcs").contains(&format!("# {reason}"))), "{solver}");
    }
}

#[test]
fn style_ranges_and_side_effects_are_found_by_trying() {
    let solver = r#"[ "$1" = --help ] && { printf '  --depth N   lookahead (default: 5)\n  --keep    remember things\n  --mode {a,b,c}   how (default: a)\n'; exit; }
case " $* " in *" --depth "* | *" --mode "* | *=c*) echo "error: invalid option" >&2; exit 1 ;; *--keep*) touch kept ;; esac
[ "${depth:-5}" -gt 40 ] && { echo "error: --depth must be at most 40" >&2; exit 1; }
exec cadical -q"#;
    let sandbox = Sandbox::with("", solver);
    sandbox.run("init -- ./solver").exits(0);
    let (pcs, scenario) = (sandbox.read("params.pcs"), sandbox.read("scenario.toml"));
    assert!(
        pcs.contains("depth [0, 40] [5]i # guessed")
            && pcs.contains("mode {a, b} [a]")
            && pcs.contains("# keep: it writes files"),
        "{pcs}"
    );
    assert!(
        scenario.contains("stdin = true") && scenario.contains("--{name}={value}") && !sandbox.path("kept").exists(),
        "{scenario}"
    );
}

#[test]
fn own_export_of_the_solver_is_used() {
    let solver = r#"case $1 in --help|-h|-help) echo '  --pcs   print the parameter file'; exit ;; --pcs) printf 'a {0,1}[1]\nn [1,9][2]i\nverbose {0,1}[0]\nn | a in {1}\n'; exit; esac; exec cadical -q "$file""#;
    let sandbox = Sandbox::with("", solver);
    sandbox.run("init -- ./solver").exits(0);
    sandbox.run("pcs check params.pcs").says("size: 10 configurations");
}

#[test]
fn clingo_is_drafted_as_an_answer_set_solver() {
    let sandbox = Sandbox::new();
    sandbox.run("init -- clingo").exits(0).says("domain asp");
    assert!(sandbox.read("scenario.toml").contains("--models=0"));
}
