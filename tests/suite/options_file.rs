//! Options in a file, and the seed in a bug's command.

use crate::init::{assert_has, with_help};
use crate::sandbox::{SWITCHES, Sandbox, text};

/// Reads `name = value` from the file after `-s`, and takes nothing else but the instance.
const READ_OPTIONS: &str = r#"[ "$1" = -s ] && [ $# -le 3 ] || { echo "error: invalid option $1" >&2; exit 1; }
while read -r name sign value; do [ "$sign" = = ] || { echo "error: invalid option $name" >&2; exit 1; }; export "${name##*/}=$value"; done < "$2""#;

#[test]
fn folder_of_a_bug_carries_its_options_and_can_be_moved() {
    let sandbox = Sandbox::with(
        SWITCHES,
        &format!("{READ_OPTIONS}\n[ \"$p1$p3\" = 11 ] && fail both\nexec cadical -q \"$file\""),
    );
    let call = "--pcs s.pcs --param-format '{name} = {value}' --with 'options_header=run/seed = {seed}' -- ./solver -s {options_file}";
    sandbox.run(&format!("hunt --dry-run {call}")).exits(0).says("# options.txt: run/seed = ").says("; p1 = 0; p2 = 0");
    sandbox.hunt(&format!("--runs 400 {call}")).exits(1).says("\n      with p1=1 p3=1\n");
    assert_eq!(sandbox.findings(), ["crash p1=1 p3=1"]);
    assert_eq!(sandbox.read("out/bugs/b001/options.txt"), "p1 = 1\np3 = 1\n");
    assert_has(&sandbox.read("out/bugs/b001/report.md"), &["```\np1 = 1\np3 = 1\n```", "passing-options.txt"]);
    assert_has(&sandbox.read("out/report.html"), &["p1 = 1\np3 = 1"]);
    let bug = &sandbox.bugs()[0];
    sandbox.reproduce(bug).exits(134);
    sandbox.reproduce(&bug["nearest_passing"]).exits(10);

    sandbox
        .shell("mv out/bugs/b001 'moved here' && rm -r out && cd / && sh \"$OLDPWD/moved here/repro.sh\"")
        .exits(134);
    sandbox.run("replay 'moved here'").exits(1);
}

#[test]
fn header_without_a_file_and_a_result_file_in_a_folder_are_refused() {
    let sandbox = Sandbox::with(SWITCHES, "");
    sandbox.hunt_plain("--with options_header=a").exits(2).says("has no {options_file}");
    sandbox.hunt_plain("--with result_file=../a").exits(2).says("without a folder");
}

#[test]
fn saved_settings_are_drafted_into_an_options_file() {
    let help = "  -s <file>   load parameter settings\n  --save-settings=<file>   write them\n  -q   be quiet\n";
    let settings = "# how deep\n# [type: int, range: [1,9], default: 3]\nsearch/depth = 3\n\n# whether to cut\nsearch/cut = TRUE\n\nrandom/seed = 0\n";
    let save = r#"case $1 in --save-settings=*) exec cp "${0%/*}/saved" "${1#*=}" ;; esac; [ $# = 1 ] && exec cadical -q "$1""#;
    let fault = r#"[ "$cut" = FALSE ] && [ "${depth:-3}" -gt 7 ] && fail deep"#;
    let sandbox = with_help(help, &format!("{save}\n{READ_OPTIONS}\n{fault}\nexec cadical -q \"$file\""));
    sandbox.file("saved", settings).run("init -- ./solver").exits(0);
    assert_has(
        &sandbox.read("params.pcs"),
        &["search/depth [1, 9] [3]i # how deep", "search/cut {FALSE, TRUE} [TRUE]"],
    );
    assert_has(
        &sandbox.read("scenario.toml"),
        &["\"-s\", \"{options_file}\"", "options_header = [\"random/seed = {seed}\"]"],
    );
    sandbox.hunt("--runs 400").exits(1);
    assert_eq!(sandbox.findings(), ["crash search/depth=8 search/cut=FALSE"]);
}

#[test]
fn seed_leaves_the_command_only_of_a_bug_that_repeats_without_it() {
    let faults = r#"[ "$p1" = 1 ] && fail always; [ "$p2" = 1 ] && [ $((${seed:-0} % 2)) = 1 ] && fail odd; exec cadical -q "$file""#;
    let sandbox = Sandbox::with(SWITCHES, faults);
    sandbox.hunt("--pcs s.pcs --runs 700 -- ./solver --seed={seed} --other {seed}").exits(1);
    assert_eq!(sandbox.findings(), ["crash p1=1", "crash p2=1"]);
    for bug in sandbox.bugs() {
        let needs_seed = text(&bug["signature"]).contains("odd");
        let command = bug["command"].to_string();
        assert_eq!((command.contains("--seed="), command.contains("--other")), (needs_seed, needs_seed), "{command}");
        assert_eq!(bug["seed"].is_null(), !needs_seed);
        sandbox.reproduce(&bug).exits(134);
    }
    let replayed = sandbox.run("replay out").exits(1).stdout;
    assert_eq!(replayed.matches("still").count(), 2, "{replayed}");
}
