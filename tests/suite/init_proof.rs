//! `init` runs its draft, and mends what it sees. The descriptions here give nothing away.

use crate::init::{assert_has, with_help};
use crate::sandbox::Sandbox;

const SOLVE: &str = r#"exec cadical -q "$file""#;
const REFUSE: &str = r#"refuse() { echo "solver: error: invalid options" >&2; exit 1; }"#;

fn drafted(help: &str, body: &str) -> Sandbox {
    let sandbox = with_help(help, &format!("{REFUSE}\n{body}\n{SOLVE}"));
    sandbox.run("init --no-profile -- ./solver").exits(0);
    sandbox
}

fn switches(names: &[&str]) -> String {
    names.iter().map(|name| format!("  --{name}=bool   a technique [false]\n")).collect()
}

#[test]
fn presets_exclude_each_other_and_all_stay() {
    let help = "  --basic   a preset\n  --plain   a preset\n  --sat   a preset\n  --unsat   a preset\n  --walk   a technique\n";
    let count = "n=0; for word; do case $word in --basic|--plain|--sat|--unsat) n=$((n + 1)) ;; esac; done";
    let sandbox = drafted(help, &format!("{count}; [ $n -le 1 ] || refuse"));
    // No preset or one of four, each with and without `walk`.
    sandbox.run("pcs check params.pcs").says("size: 10 configurations");
    sandbox.hunt("--runs 200").exits(0);
}

#[test]
fn option_that_needs_another_gets_a_condition_and_two_bounds_keep_their_order() {
    let help = switches(&["elim", "gates"]) + "  --least=0..100   of tiers [10]\n  --most=0..100   of tiers [90]\n";
    let checks = r#"[ "$gates" = 1 ] && [ "$elim" != 1 ] && refuse; [ "${least:-10}" -gt "${most:-90}" ] && refuse"#;
    let sandbox = drafted(&help, checks);
    assert_has(&sandbox.read("params.pcs"), &["gates | elim in {1}", "{ least > most }"]);
    sandbox.hunt("--runs 300").exits(0);
}

#[test]
fn option_that_needs_a_number_which_the_refusal_names_gets_a_condition() {
    let help =
        switches(&["gates"]) + "  --depth=0..12   of the lookahead [0]\n  --tries=0..100   of the lookahead [0]\n";
    let checks = r#"if [ "${depth:-0}" -lt 10 ] && { [ "$gates" = 1 ] || [ "${tries:-0}" != 0 ]; }; then
        echo "solver: error: this option requires a higher --depth" >&2; exit 1; fi"#;
    let sandbox = drafted(&help, checks);
    assert_has(&sandbox.read("params.pcs"), &["gates | depth in {10, 11, 12}", "tries | depth in {10, 11, 12}"]);
    sandbox.hunt("--runs 300").exits(0);
}

#[test]
fn threads_files_giving_up_and_lost_models_are_seen() {
    let help = switches(&["helpers", "memo", "lazy", "terse", "fine"]) + "  --fuel=0..1000   a budget [1000]\n";
    let effects = r#"[ "$helpers" = 1 ] && { sleep 0.1 & sleep 0.1 & sleep 0.1 & sleep 0.1 & wait; }
[ "$memo" = 1 ] && : > memo.db
[ "$lazy" = 1 ] || [ "${fuel:-1000}" -lt 50 ] && { echo 's UNKNOWN'; exit 0; }
[ "$terse" = 1 ] && exec cadical -q -n "$file""#;
    let sandbox = drafted(&help, effects);
    let reasons = [
        "# helpers: it starts threads or processes",
        "# memo: it writes files, such as memo.db",
        "# lazy: with lazy=1, the solver gives up on",
        "# terse: the solver was seen to give no model",
        "# fuel: it sets a limit",
        "\nfine {0, 1} [0]",
    ];
    assert_has(&sandbox.read("params.pcs"), &reasons);
    assert!(!sandbox.path("memo.db").exists());
}

#[test]
fn thread_that_ends_at_once_is_seen() {
    let source = r#"#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>
static void *rest(void *none) { volatile char work[50000]; for (int at = 0; at < 50000; at += 1000) work[at] = 1; return none; }
int main(int count, char **words) {
    pthread_t thread;
    if (getenv("boost") && *getenv("boost") == '1' && !pthread_create(&thread, 0, rest, 0)) pthread_join(thread, 0);
    execlp("cadical", "cadical", "-q", words[count - 1], (char *)0);
}"#;
    let sandbox = with_help(&switches(&["boost", "fine"]), r#"exec "${0%/*}/engine" "$file""#);
    sandbox.file("engine.c", source).shell("cc -pthread engine.c -o engine").exits(0);
    sandbox.run("init -- ./solver").exits(0);
    assert_has(&sandbox.read("params.pcs"), &["# boost: it starts threads", "\nfine "]);
}

#[test]
fn engine_that_cannot_refute_goes_and_a_hang_stays() {
    let help = "  --engine={cdcl,walk,both}   to use (default: cdcl)\n".to_owned() + &switches(&["spin"]);
    let engines = r#"[ "$spin" = 1 ] && exec sleep 60
[ "$engine" = walk ] && { cadical -q "$file" > /dev/null; [ $? = 20 ] && exec sleep 60; }"#;
    let pcs = drafted(&help, engines).read("params.pcs");
    assert_has(&pcs, &["engine {cdcl, both} [cdcl] # without walk", "cannot prove unsatisfiability", "\nspin {0, 1}"]);
}

#[test]
fn refused_combination_is_found_though_one_of_its_options_has_a_value_that_hangs() {
    let help =
        "  --engine={cdcl,spin,dpll}   to use (default: cdcl)\n".to_owned() + &switches(&["learn", "elim", "probe"]);
    let engines = r#"[ "$engine$learn" = dpll1 ] && refuse; [ "$engine" = spin ] && exec sleep 60"#;
    assert_has(&drafted(&help, engines).read("params.pcs"), &["engine {cdcl, spin, dpll}", "{engine=dpll, learn=1}"]);
}

#[test]
fn wrong_answers_and_crashes_stay_unless_the_help_admits_to_weakening() {
    let help = switches(&["liar", "fragile"])
        + "  --sloppy=bool   ignore long clauses [false]\n  --hasty=bool   faster, but unsound [false]\n"
        + "  --tidy=bool   drop satisfied clauses [false]\n";
    let faults = r#"[ "$liar$sloppy$hasty" != "" ] && case "$liar$sloppy$hasty" in *1*) echo 's UNSATISFIABLE'; exit 20 ;; esac
[ "$fragile" = 1 ] && fail sturdy"#;
    let sandbox = with_help(&help, &format!("{faults}\n{SOLVE}"));
    sandbox.run("init -- ./solver").exits(0).says("Many answers are wrong under liar.");
    let expected = ["\nliar {0, 1} [0] # wrong answers", "\ntidy ", "# sloppy: it changes", "# hasty: it changes"];
    assert_has(&sandbox.read("params.pcs"), &expected);
    sandbox.hunt("--runs 600").exits(1);
    assert_eq!(sandbox.findings(), ["crash fragile=1", "wrong-unsat liar=1"]);
}

#[test]
fn false_claim_without_a_model_and_an_abort_in_the_words_of_a_refusal_stay() {
    let faults = r#"[ "$bold" = 1 ] && { echo 's SATISFIABLE'; exit 10; }
[ "$gates" = 1 ] && [ "$(wc -l < "$file")" -gt 30 ] && { echo 'unsupported width in gates' >&2; kill -ABRT $$; }
[ "$shy$coy" = 11 ] && exec cadical -q -n "$file""#;
    let sandbox = with_help(&switches(&["bold", "gates", "shy", "coy"]), &format!("{faults}\n{SOLVE}"));
    sandbox
        .run("init -- ./solver")
        .exits(0)
        .says("no model with shy=1 coy=1. The draft avoids that, though it may be a bug");
    assert_has(&sandbox.read("params.pcs"), &["\nbold ", "\ngates ", "{shy=1, coy=1}"]);
}

#[test]
fn solver_that_writes_beside_its_input_leaves_nothing_beside_the_users() {
    let sandbox = with_help(&switches(&["fine"]), r#"cadical -q "$file" > "$file.sol"; grep '^s' "$file.sol""#);
    sandbox.file("in/a.cnf", crate::sandbox::SATISFIABLE);
    sandbox.run("init --instance in/a.cnf -- ./solver").exits(0).says("`*.sol`");
    sandbox.hunt("--runs 20").exits(0);
    assert_eq!(sandbox.shell("ls in").stdout, "a.cnf\n");
    assert_eq!(sandbox.summary()["evidence"]["agreed"], 0);
}

#[test]
fn solver_that_always_writes_files_runs_in_a_scratch_folder() {
    let sandbox = drafted(&switches(&["fine"]), r#": > "log-$$.txt""#);
    assert_has(&sandbox.read("scenario.toml"), &["execdir = \"{scratch}\""]);
    assert_has(&sandbox.read("params.pcs"), &["\nfine "]);
    sandbox.hunt("--runs 50").exits(0);
    assert_eq!(sandbox.shell("ls | grep -c log-").stdout, "0\n");
}

#[test]
fn solver_that_takes_any_option_is_said_to() {
    let sandbox = with_help(&switches(&["fine"]), SOLVE);
    sandbox.run("init -- ./solver").exits(0).says("accepts an option that does not exist");
}
