use std::path::Path;

use super::call::Call;
use super::grounder;
use super::scan::Scan;
use crate::domain::asp::Asp;
use crate::domain::asp::source;
use crate::domain::asp::tests::solve;

fn call(command: &str, cwd: &Path) -> Call {
    Call::read(&shlex::split(command).unwrap(), cwd)
}

#[test]
fn constants_are_found_however_the_command_spells_them() {
    for command in [
        "clingo -c n=3",
        "clingo -cn=3",
        "clingo --const n=3",
        "clingo --const=n=3",
        "clingo --cons n=3",
        "sh -ec 'clingo -c n=3 {instance}'",
        "sh -c 'clingo --configuration=crafty -c n=3'",
    ] {
        assert_eq!(call(command, Path::new("/")).constants, ["n=3"], "{command}");
    }
    assert!(call("clingo --configuration=n=3 --contraction=5 0", Path::new("/")).adds_nothing());
}

#[test]
fn programs_in_the_command_are_told_from_its_other_files() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("e.LP", "a."), ("rules", "a :- b.\n"), ("run", "#!/bin/sh\n${x:-a}.\n"), ("ports", "[a]: -t")]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    assert_eq!(call("sh run e.LP --configuration ports rules gone.lp", folder.path()).files, ["e.LP", "rules"]);
}

#[test]
fn what_a_grounder_cannot_stand_in_for_is_found_also_in_included_files() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("loop.lp"), "#include \"loop.lp\". a.").unwrap();
    std::fs::write(folder.path().join("lua.lp"), "#script (lua) x = 1 #end.").unwrap();
    for (text, doubt) in [
        ("#include \"loop.lp\". #program base. :~ a. [1@2] #minimize {X@p : q(X)}.", None),
        ("% #script\n%* #program a. %* *% #include <incmode>. *% p(\"@f #script\").", None),
        ("#include \"lua.lp\".", Some("#script")),
        ("p(@f(1)).", Some("`@` function")),
        ("#program step(t). a(t).", Some("#program")),
        ("#include <incmode>.", Some("built-in")),
        ("#include \"gone.lp\".", Some("does not find")),
    ] {
        let found = Scan::new(folder.path()).text(text, None).err();
        assert_eq!(found.is_some(), doubt.is_some(), "{text}: {found:?}");
        assert!(found.unwrap_or_default().contains(doubt.unwrap_or_default()), "{text}");
    }
}

#[test]
fn external_atoms_are_false_true_or_free() {
    let read = |statements: &str| {
        let aspif = format!("asp 1 0 0\n{statements}4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n0\n");
        let parsed = grounder::read(&Asp::default(), &aspif)?;
        Ok::<_, String>(solve(&parsed.program).iter().map(ToString::to_string).collect::<Vec<_>>().join(" "))
    };
    assert_eq!(read("5 1 2\n5 2 1\n5 3 0\n7 4 2 1 0 0\n3 1 2\n").unwrap(), "{b} {b, c}");
    assert!(read("5 1 1\n1 0 1 1 0 1 2\n").unwrap_err().contains("rules for an external"));
    assert!(read("5 1 1\n5 1 2\n").unwrap_err().contains("two values"));
    assert!(read("8 0 1 1 1\n").unwrap_err().contains("an edge statement,"));
}

#[test]
fn text_is_cut_into_statements_and_written_back() {
    let text =
        "p(1..3).q(\"a. \\\" %\").% c.\n:~ p(X),\n  not q(X). [X@1] #script (lua) a.b() #end.\n#external e. [true] r";
    let written = String::from_utf8(source::draft(&source::read(text)).text).unwrap();
    let lines: Vec<&str> = written.lines().collect();
    let script = "#script (lua) a.b() #end.";
    assert_eq!(
        lines,
        ["p(1..3).", "q(\"a. \\\" %\").", ":~ p(X), not q(X). [X@1]", script, "#external e. [true]", "r"]
    );
    for damaged in crate::text::mutations(text.as_bytes(), 1) {
        let statements = source::read(&String::from_utf8_lossy(&damaged));
        let again = source::read(str::from_utf8(&source::draft(&statements).text).unwrap());
        assert!(again.len().abs_diff(statements.len()) <= 2);
    }
}
