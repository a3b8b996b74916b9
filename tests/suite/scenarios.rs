use crate::sandbox::{Ran, SATISFIABLE, SWITCHES, Sandbox, UNSATISFIABLE, is_alive, signal, wait_until};

#[test]
fn flag_styles_overrides_and_joins_make_the_command() {
    let sandbox = Sandbox::with(
        "a {on, off} [on]\nb {on, off} [off]\nn [1, 9] [2]i\nq {x, y} [x]\nk {x, L} [x]\nbase [1, 999] [128]i\nf [1, 2] [1.5]\nf | k in {x}",
        "",
    );
    let scenario = r#"
command = ["./solver", "--seed={seed}"]
domain = "PLAIN"
pcs = "s.pcs"
param-format = "--{name} {value}"
on_format = "-{name}"
off_format = "-no-{name}"
env = { MODE = "a b" }
params = { q.format = "", n.format = "-N{value}" }
join.restarts = { parts = ["k", "base", "f"], format = "--{name}={value}" }"#;
    let ran = sandbox.file("scenario.toml", scenario).run("hunt --dry-run --seed 1").exits(0);
    let first = ran.stdout.lines().next().unwrap();
    assert!(
        first.starts_with("env 'MODE=a b' ./solver --seed=") && first.ends_with(" -a -no-b -N2 --restarts=x,128,1.5"),
        "{first}"
    );
    assert!(!sandbox.path("knobhunt-out").exists());
}

#[test]
fn stdin_result_file_exit_codes_and_patterns_are_honoured() {
    let solver = r#"cat extra.txt >/dev/null || exit 9; [ -z "$(ls "$TMPDIR")" ] || exit 9; grep -q '^p cnf' || exit 9
[ "$p1" = 1 ] && { echo nope; exit 0; }; [ "$p2" = 1 ] && echo "LEAK at 0x$$"
if [ "$p3" = 1 ]; then printf 'SAT\n-1 2 3 0\n'; else printf 'SAT\n1 2 3 0\n'; fi >"$file"; exit "$CODE""#;
    let sandbox = Sandbox::with(SWITCHES, solver);
    let scenario = "solver = '../solver {params} {result}'\npcs = '../s.pcs'\ninstances = 'f.cnf'\nstdin = true\nenv.CODE = '7'\nexit_codes.sat = [7]\nrefused_patterns = '^nope'\nbug_patterns = ['LEAK']";
    sandbox
        .file("conf/s.toml", scenario)
        .file("conf/f.cnf", SATISFIABLE)
        .file("extra.txt", "")
        .hunt("conf/s.toml --reduce-share 0")
        .exits(1);
    assert_eq!(sandbox.findings(), ["crash p2=1", "rejected p1=1", "wrong-model p3=1"]);
    sandbox.reproduce(&sandbox.bugs()[1]).exits(7).says("LEAK");
}

#[test]
fn compressed_instances_reach_the_solver_plain() {
    let sandbox = Sandbox::with("", r#"head -n 1 "$file" >>log; exec cadical -q "$file""#);
    sandbox
        .file("in/a.cnf", SATISFIABLE)
        .file("in/b.cnf", UNSATISFIABLE)
        .file("in/c.cnf", "p cnf 2 0\n")
        .file("in/d.cnf", "p cnf 4 0\n")
        .file("in/README", "no instance");
    sandbox.shell("gzip in/a.cnf && xz in/b.cnf && bzip2 in/c.cnf && xz --format=lzma in/d.cnf").exits(0);
    sandbox.file("in/E.CNF.ZST", zstd::encode_all(&b"p cnf 5 0\n"[..], 1).unwrap());
    sandbox.hunt("--instances in -- ./solver").exits(0);
    assert!(
        ["p cnf 3 2", "p cnf 1 2", "p cnf 2 0", "p cnf 4 0", "p cnf 5 0"]
            .iter()
            .all(|header| sandbox.read("log").contains(header))
    );
}

#[test]
fn set_up_faults_are_errors_and_leave_no_folder() {
    let sandbox = Sandbox::with(
        SWITCHES,
        r#"[ -n "$p3" ] && { echo "what(): unrecognised option" >&2; kill -ABRT $$; }; echo s UNKNOWN"#,
    );
    sandbox
        .hunt("--pcs s.pcs -- ./solver")
        .exits(2)
        .says("command: ./solver --p1=0")
        .says("unrecognised option")
        .says("the parameter `p3`");
    sandbox.hunt("-- true").exits(2).says("gives no answer");
    sandbox.hunt("-- ./missing").exits(2).says("no such program");
    sandbox.hunt("-- ./s.pcs").exits(2).says("chmod +x");
    sandbox.hunt("--domain plain -- python3 -c 'import missing_module'").exits(2).says("ModuleNotFoundError");
    sandbox.file("f.cnf", "p cnf 1 1\n1 x 0\n").hunt("--instances f.cnf -- cadical").exits(2).says("f.cnf:2:3");
    sandbox
        .file("s.toml", "solver = 'true'\ncutof = 3")
        .hunt("s.toml")
        .exits(2)
        .says("s.toml:2:1")
        .says("did you mean `cutoff`?");
    sandbox.hunt("--time 0 -- true").exits(2).says("above 0");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn unlikely_limits_get_a_warning() {
    Sandbox::new()
        .hunt("--domain plain --time 5 --cutoff 6 --memory 99999999 -- true")
        .exits(0)
        .says("exceeds the budget")
        .says("this machine has");
}

#[test]
fn limits_that_are_hit_are_outcomes() {
    let solver = r#"case $m in flood) exec yes ;; memory) exec perl -e '$x = "a"; $x x= 4e8; sleep 9' ;; deaf) trap '' TERM; sleep 60 ;; esac"#;
    let sandbox = Sandbox::with("m {none, flood, memory, deaf} [none]", solver);
    sandbox
        .hunt_plain("--strategy spybug --cutoff 4 --memory 100 --max-output 1")
        .exits(2)
        .says("1 timeout, 1 memout, 1 overflow");
}

#[test]
fn model_of_millions_of_variables_is_read_whole() {
    let sandbox = Sandbox::with(
        "wrong {0, 1} [0]",
        r#"echo s SATISFIABLE; seq 4999999 | sed 's/^/v /'; [ "$wrong" = 1 ] && echo v -5000000 0 || echo v 5000000 0"#,
    );
    sandbox
        .file("f.cnf", "p cnf 5000000 1\n5000000 0\n")
        .hunt("--pcs s.pcs --instances f.cnf --runs 3 --cutoff 60 --strategy spybug -- ./solver")
        .exits(1);
    assert_eq!(sandbox.findings(), ["wrong-model wrong=1"]);
}

#[test]
fn nothing_survives_ctrl_c_or_a_kill_and_results_are_kept() {
    let solver = r#"[ "$1" = --version ] && exit; [ "$m" = crash ] && fail x; [ "$m" = stay ] || exit 0
trap '' TERM; setsid sleep 300 & echo "$$ $! $TMPDIR" >>pids; sleep 300"#;
    for (how, code) in [(libc::SIGINT, Some(130)), (libc::SIGKILL, None)] {
        let sandbox = Sandbox::with("m {none, crash, stay} [none]", solver);
        let mut hunt = sandbox.spawn(
            "hunt --domain plain --pcs s.pcs --strategy spybug --cutoff 300 --time 600 --jobs 2 --out out -- ./solver",
        );
        wait_until(|| {
            sandbox.path("pids").exists()
                && sandbox.read("pids").ends_with('\n')
                && sandbox.findings() == ["crash m=crash"]
        });
        signal(&hunt, how);
        assert_eq!(hunt.wait().unwrap().code(), code);
        let pids = sandbox.read("pids");
        let words: Vec<&str> = pids.split_whitespace().collect();
        wait_until(|| !is_alive(words[0]) && !is_alive(words[1]) && !std::path::Path::new(words[2]).exists());
        assert_eq!(sandbox.findings(), ["crash m=crash"]);
    }
}

#[test]
fn home_and_globs_are_expanded_where_no_shell_does_it() {
    let sandbox = Sandbox::new();
    let scenario = "solver = '~/solver'\npcs = '~/*.pcs'\ninstances = ['*.cnf', '~/list']\nout = '~/out'";
    sandbox
        .solver("home/solver", r#"echo "$p1 $file" >>log; exec cadical -q "$file""#)
        .file("home/s.pcs", "p1 {0} [0]");
    sandbox.file("conf [1]/s.toml", scenario).file("home/list", "~/b.cnf\ndeep/**/c?.cnf\n");
    for name in ["conf [1]/a.cnf", "home/b.cnf", "home/deep/er/c1.cnf"] {
        sandbox.file(name, SATISFIABLE);
    }
    let run = |words: &str| Ran::of(sandbox.command(words).env("HOME", sandbox.path("home")));
    run("hunt 'conf [1]/s.toml'").exits(0);
    assert!(["a.cnf", "b.cnf", "c1.cnf", "0 "].iter().all(|word| sandbox.read("log").contains(word)));
    run("report ~/out --out=~/copy").exits(0);
    assert!(sandbox.path("home/copy/summary.json").exists());
    run("hunt --dry-run --instances '*.cnf' -- true").exits(2).says("nothing matches *.cnf");
    run("hunt --dry-run --with pcs=~/s* -- true").exits(2).says("matches several paths");
    // As a shell would hand over `--instances *.cnf`.
    run("hunt --dry-run --instances home/b.cnf home/deep/er/c1.cnf 'conf [1]/s.toml'")
        .exits(0)
        .says("--p1=0 home/deep/er/c1.cnf");
}

/// A SMAC scenario with these further lines, whose wrapper logs its instances.
fn wrapper_scenario(lines: &str) -> Sandbox {
    let sandbox = Sandbox::with(SWITCHES, r#"echo "$1" >>log; echo 'Result for SMAC: SUCCESS, 0, 0, 0, -1'"#);
    sandbox.file("s.txt", format!("algo = ./solver\nparamfile = s.pcs\n{lines}"));
    sandbox
}

#[test]
fn files_that_a_wrapper_would_miss_are_named() {
    let sandbox = wrapper_scenario("instance_file = list.txt");
    sandbox.file("list.txt", "data/a.cnf\ndata/b.mps,SAT\nopenml/31\n");
    sandbox.hunt("s.txt").exits(2).says("2 instances: `data/a.cnf`, `data/b.mps`").says("list.txt:1");
    assert!(!sandbox.path("log").exists());
    sandbox.file("data/a.cnf", SATISFIABLE).hunt("s.txt").says("cannot find the instance `data/b.mps`");
    assert!(sandbox.read("log").contains("openml/31") && !sandbox.read("log").contains("b.mps"));
    sandbox.run("hunt s.txt --with check_instances=false");
    assert!(sandbox.read("log").contains("b.mps"));
}

#[test]
fn wrapper_without_instances_gets_generated_ones_unless_it_takes_none() {
    let first_instance = |lines: &str, flags: &str| {
        let sandbox = wrapper_scenario(lines);
        sandbox.hunt(&format!("s.txt --runs 3 {flags}"));
        sandbox.read("log").lines().next().unwrap().to_owned()
    };
    assert!(first_instance("", "").ends_with(".cnf"));
    assert!(first_instance("run_obj = quality", "--domain sat").ends_with(".cnf"));
    assert_eq!(first_instance("", "--domain plain"), "dummy");
    assert_eq!(first_instance("use-instances = false", ""), "dummy");
    assert_eq!(first_instance("run_obj = quality", ""), "dummy");
}

#[test]
fn table_of_names_is_a_list_for_a_wrapper_and_a_stray_word_is_named() {
    let sandbox = wrapper_scenario("");
    let dry_run = |table: &str| sandbox.file("l.csv", table).run("hunt s.txt --dry-run --instances l.csv");
    dry_run("Instance,Status\nfold=1,SAT\n").exits(0).says("./solver fold=1 SAT");
    dry_run("instance,status\n").exits(2).says("holds no instance");
    sandbox.file("a.cnf", SATISFIABLE);
    dry_run("file,seed\na.cnf,1\nTotal,1\n").exits(0).says("`Total` is taken for an instance");
}
