//! Profiles tell `init` what it cannot find by trying.

use crate::init::{assert_has, with_help};
use crate::sandbox::Sandbox;

/// It answers by exit codes of its own, and has a second page of options.
fn odd_solver() -> Sandbox {
    let solver = r#"[ "$1" = --expert ] && { printf '  --deep=bool   a technique [false]\n  --mode={a,b,c}   how (default: a)\n'; exit; }
[ "$1" = --version ] && { echo 'Odd 1.4'; exit; }
cadical -q "$file"; exit $(($? / 10 + 4))"#;
    with_help("  --loose=bool   a technique [false]\n  --dump-early=bool   of old clauses [false]\n", solver)
}

const PROFILE: &str = include_str!("../stored/1/profile.toml");

#[test]
fn profile_of_the_user_is_found_by_its_banner_and_goes_into_the_draft() {
    let sandbox = odd_solver();
    sandbox.file("config/knobhunt/profiles/another.toml", "[solver]\nbanner = '^Even'\ndomain = 'smt'\n");
    // As an editor on Windows saves it.
    sandbox.file("config/knobhunt/profiles/odd.toml", format!("\u{feff}{}", PROFILE.replace('\n', "\r\n")));
    sandbox.run("init --no-profile -- ./solver").exits(2).says("exit code 5");
    sandbox.run("init -- ./solver").exits(0).says("odd.toml");
    let expected =
        ["\ndeep ", "\ndump-early ", "mode {a, b} [a] # without c: it counts", "# loose: it relaxes the formula"];
    assert_has(&sandbox.read("params.pcs"), &expected);
    assert_has(&sandbox.read("scenario.toml"), &["exit_codes.sat = [5]", "^PANIC", "--batch"]);
    sandbox.hunt("--runs 60").exits(0);
}

#[test]
fn named_profile_needs_no_matching_banner_and_a_bad_one_shows_its_line() {
    let sandbox = odd_solver();
    sandbox.file("p.toml", PROFILE.replace("^Odd", "^Even").replace("loose =", "lose ="));
    sandbox.run("init --profile p.toml -- ./solver").exits(0).says("does not list: lose.");
    for (text, cause) in [
        ("[solver]\nbanner = 'x'\nkept = []\n", "p.toml:3"),
        ("[solver]\nbanner = '('\n", "p.toml:2"),
        ("[solver]\nbanner = 'x'\nbug_patterns = ['(']\n", "no regular expression"),
        ("[solver]\nbanner = 'x'\ndomain = 'chess'\n", "`chess`"),
        ("[solver]\nbanner = 'x'\narguments = ['{bogus}']\n", "no placeholder"),
        ("[solver]\nbanner = 'x'\nexit_codes = { sat = [1], unsat = [1] }\n", "exit code 1 twice"),
        ("[solver]\nbanner = 'x'\noptions.depth = { range = [3, 1] }\n", "the lower first"),
        ("[solver]\nbanner = 'x'\noptions.depth = { default = 1 }\n", "one of `values`"),
        ("format = 2\n[solver]\nbanner = 'x'\n", "upgrade knobhunt"),
    ] {
        sandbox.file("p.toml", text).run("init --force --profile p.toml -- ./solver").exits(2).says(cause);
    }
}

#[test]
fn built_in_profile_of_z3_leaves_out_what_weakens_its_theories() {
    let sandbox = Sandbox::new();
    sandbox.run("init -- z3").exits(0).says("z3.toml (built in)").says("domain smt");
    let expected = [
        "# smt.array.extensional: without it",
        "\nsat.restart categorical {static, luby, ema, geometric}",
        "\nsat.gc ",
    ];
    assert_has(&sandbox.read("params.pcs"), &expected);
}
