//! One report for one cause: by the stacks of crashes, and by experiments for wrong answers and hangs.

use serde_json::{Value, json};

use crate::sandbox::{SWITCHES, Sandbox, UNSATISFIABLE, number, switches, text};

/// For each bug, all its configurations by their names, sorted: `p1 or p2 p3`.
fn routes(sandbox: &Sandbox) -> Vec<String> {
    let names = |config: &Value| config.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ");
    let of_bug = |bug: &Value| {
        let mut all: Vec<String> = bug["other_configs"].as_array().unwrap().iter().map(names).collect();
        all.push(names(&bug["config"]));
        all.sort();
        all.join(" or ")
    };
    let mut all: Vec<String> = sandbox.bugs().iter().map(of_bug).collect();
    all.sort();
    all
}

/// Hunts `./solver` as this command makes it, and returns the top frame of each of its two bugs.
#[cfg(not(feature = "portable"))]
#[track_caller]
fn two_faults(build: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox
        .file("s.pcs", SWITCHES)
        .shell(&build.replace("SOURCES", &format!("{}/tests/causes", crate::sandbox::ROOT)))
        .exits(0);
    sandbox.hunt_plain("--no-input --jobs 1 --runs 400").exits(1);
    assert_eq!(routes(&sandbox), ["p1 or p2", "p3"], "{build}");
    let mut frames: Vec<String> = sandbox.bugs().iter().map(|bug| text(&bug["top_frames"][0]).into()).collect();
    frames.sort();
    frames
}

#[test]
#[cfg(not(feature = "portable"))]
fn crashes_in_one_function_are_one_bug_and_those_in_another_are_not() {
    for flags in ["", "-static", "-DHANDLER", "-DTHREAD", "'-DFAULT=no_function()'", "'-DFAULT=abort()'"] {
        assert_eq!(two_faults(&format!("cc -pthread {flags} SOURCES/crashes.c -o solver")), ["first", "second"]);
    }
    let behind_script = r#"cc SOURCES/crashes.c -o real && printf '#!/bin/sh\n./real "$@" || exit\n' > solver"#;
    assert_eq!(two_faults(&format!("{behind_script} && chmod +x solver")), ["first", "second"]);
}

#[test]
#[cfg(not(feature = "portable"))]
fn callers_tell_crashes_apart_that_end_in_one_function() {
    assert_eq!(two_faults("cc '-DFAULT=give_up()' SOURCES/crashes.c -o solver"), ["give_up", "give_up"]);
}

#[test]
#[cfg(not(feature = "portable"))]
fn offsets_tell_crashes_apart_without_symbols() {
    let frames = two_faults("cc -s SOURCES/crashes.c -o solver");
    assert!(frames[0] != frames[1] && frames.iter().all(|frame| frame.starts_with("solver+0x")), "{frames:?}");
    two_faults("cc -s -static '-DFAULT=abort()' SOURCES/crashes.c -o solver");
}

#[test]
#[cfg(not(feature = "portable"))]
fn templates_are_named_without_their_return_type() {
    for flags in ["-g -fsanitize=address", "-DTHROW"] {
        assert_eq!(two_faults(&format!("c++ {flags} SOURCES/templates.cpp -o solver")), ["first<2>", "second<2>"]);
    }
}

#[test]
fn stack_of_an_interpreter_joins_nothing() {
    let sandbox = Sandbox::with(SWITCHES, r#"case $p1$p2$p3 in 11?|1?1) kill -SEGV $$ ;; esac"#);
    sandbox.hunt_plain("--no-input --jobs 1 --runs 400").exits(1);
    assert_eq!(routes(&sandbox), ["p1 p2", "p1 p3"]);
}

/// A solver that says UNSATISFIABLE where the shell's test holds. `has N` asks for the clause `N 0`.
fn wrong_where(condition: &str) -> Sandbox {
    let lie = r#"has() { grep -qx "$1 0" "$file"; }
        if CONDITION; then echo s UNSATISFIABLE; exit 20; fi; exec cadical -q "$file""#;
    let sandbox = Sandbox::with(SWITCHES, &lie.replace("CONDITION", condition));
    sandbox.file("f.cnf", "p cnf 3 3\n1 0\n2 0\n3 0\n");
    sandbox.hunt("--pcs s.pcs --instances f.cnf --jobs 1 --runs 900 -- ./solver").exits(1);
    sandbox
}

#[test]
fn wrong_answer_with_several_routes_is_one_bug_that_is_repaired_and_replayed_on_each() {
    let sandbox = wrong_where("[ $p1 = 1 ] && [ $p2$p3$p4 != 000 ] && has 2");
    assert_eq!(routes(&sandbox), ["p1 p2 or p1 p3 or p1 p4"]);
    let bug = &sandbox.bugs()[0];
    assert_eq!(bug["core"], json!({"p1": "1"}));
    assert!(sandbox.read(&format!("out/bugs/{}/report.md", text(&bug["id"]))).contains("p1=1 with any of: p"));
    let is_spared = |draw: &Value| draw["p1"] == "0" || ["p2", "p3", "p4"].iter().all(|name| draw[name] == "0");
    assert!(sandbox.samples("out/repaired.pcs").iter().all(is_spared));

    sandbox.run("report out --out merged").exits(1);
    for route in bug["routes"].as_array().unwrap() {
        sandbox.reproduce(route).exits(20);
        let last = route["config"].as_object().unwrap().keys().next_back().unwrap();
        let rest = format!("if [ $p1${last} = 11 ]; then echo s UNSATISFIABLE; exit 20; fi; exec cadical -q $file");
        sandbox.solver("half-fixed", &rest);
        for folder in ["merged".into(), format!("out/bugs/{}", text(&bug["id"]))] {
            sandbox.run(&format!("replay {folder} -- ./half-fixed")).exits(1).says("still there");
        }
    }
    assert_eq!(bug["routes"].as_array().unwrap().len(), 2);
    sandbox.solver("fixed", "exec cadical -q $file").run("replay out -- ./fixed").exits(0);
}

#[test]
fn wrong_answers_without_a_shared_option_are_one_bug_only_if_one_change_cures_both() {
    assert_eq!(routes(&wrong_where("[ $p1$p2 != 00 ] && [ $p4 = 0 ]")), ["p1 or p2"]);
    let sandbox = wrong_where("[ $p1$p2 != 00 ]");
    assert_eq!(routes(&sandbox), ["p1", "p2"]);
    let bugs = sandbox.bugs();
    assert_eq!((&bugs[0]["related"][0]["id"], &bugs[1]["related"][0]["id"]), (&bugs[1]["id"], &bugs[0]["id"]));
}

#[test]
fn wrong_answers_that_share_an_option_and_need_other_inputs_are_only_related() {
    let sandbox = wrong_where("{ [ $p1$p2 = 11 ] && has 2; } || { [ $p1$p3 = 11 ] && has 3; }");
    assert_eq!(routes(&sandbox), ["p1 p2", "p1 p3"]);
    assert_eq!(sandbox.bugs()[0]["related"][0]["reason"], "both need p1=1");
}

#[test]
fn hang_with_several_routes_is_one_bug_and_costs_few_cutoffs() {
    // It leaves a line for each run that outlasts the short limits.
    let hang = r#"if [ $p1 = 1 ] && [ $p2$p3$p4 != 000 ]; then sleep 2; echo >> long; exec sleep 60; fi
        echo s UNSATISFIABLE; exit 20"#;
    let sandbox = Sandbox::with(SWITCHES, hang);
    sandbox.file("f.cnf", UNSATISFIABLE).file("long", "");
    sandbox.hunt("--pcs s.pcs --instances f.cnf --jobs 1 --cutoff 3 --time 100 --reduce-share 0 -- ./solver").exits(1);
    assert_eq!(routes(&sandbox), ["p1 p2 or p1 p3 or p1 p4"]);
    assert_eq!(sandbox.read("long").lines().count(), 1);
}

#[test]
fn reduction_that_gains_nothing_stops_early() {
    let sandbox = Sandbox::with(&switches(1), r#"[ "$(grep -c '^needed' "$file")" -lt 900 ] || fail whole"#);
    let lines: String = (0..900).map(|at| format!("needed {at}\n")).collect();
    sandbox.file("input.txt", lines);
    let bug = sandbox.shrink("--domain plain --pcs s.pcs --instance input.txt --set s0=1 --runs 5000 -- ./solver");
    assert_eq!(bug["reduction"]["complete"], false);
    assert!(number(&sandbox.summary()["runs"]["reduce"]) < 400.0);
    sandbox.run("report out").says("Not fully shrunk: b001. To go on: knobhunt shrink out --time 600");
}

#[test]
#[cfg(not(feature = "portable"))]
fn shared_option_does_not_join_two_faults_that_end_in_one_function() {
    let inlined = "'-DINLINE=inline __attribute__((always_inline))'";
    for flags in ["-s -static '-DFAULT=abort()'", "'-DFAULT=give_up()'", inlined] {
        let sandbox = Sandbox::new();
        let build = format!("cc -DSHARED {flags} {}/tests/causes/crashes.c -o solver", crate::sandbox::ROOT);
        sandbox.file("s.pcs", SWITCHES).shell(&build).exits(0);
        sandbox.hunt_plain("--no-input --jobs 1 --runs 400").exits(1);
        assert_eq!(routes(&sandbox), ["p1 p2", "p1 p3"], "{flags}");
        assert_eq!(sandbox.bugs()[0]["related"][0]["reason"], "both crash in the same function");
    }
}

#[test]
fn option_that_only_the_larger_input_needed_stays_a_route() {
    let lie =
        |condition: &str| format!("if {condition}; then echo s UNSATISFIABLE; exit 20; fi; exec cadical -q $file");
    let sandbox = Sandbox::with(SWITCHES, &lie("[ $p1 = 1 ] || [ $(wc -l < $file) -lt 3 ]"));
    sandbox.file("f.cnf", "p cnf 3 3\n1 0\n2 0\n3 0\n");
    sandbox.hunt("--pcs s.pcs --instances f.cnf --jobs 1 --runs 300 -- ./solver").exits(1).says("also with p1=1");
    assert_eq!(sandbox.bugs()[0]["config"], json!({}));
    sandbox.solver("half-fixed", &lie("[ $p1 = 1 ]"));
    sandbox.run("replay out -- ./half-fixed").exits(1).says("still there").says("(on its route p1=1)");
}

#[test]
fn slow_setting_beside_a_hang_is_no_route_to_it() {
    let solver = r#"case $p1$p2$p3 in 11?) exec sleep 60 ;; 101) sleep 0.7 ;; esac; echo s UNSATISFIABLE; exit 20"#;
    let sandbox = Sandbox::with(SWITCHES, solver);
    sandbox.file("f.cnf", UNSATISFIABLE);
    sandbox.hunt("--pcs s.pcs --instances f.cnf --jobs 1 --cutoff 4 --time 100 --reduce-share 0 -- ./solver").exits(1);
    assert_eq!(routes(&sandbox), ["p1 p2"]);
}
