//! Other people's files, from the folder that KNOBHUNT_CORPUS names.

use std::path::PathBuf;

use crate::sandbox::Sandbox;

/// The rows of one of the corpus's tables, without its header.
fn table(name: &str) -> Vec<(PathBuf, Vec<String>)> {
    let folder = PathBuf::from(std::env::var_os("KNOBHUNT_CORPUS").unwrap_or_default());
    let Ok(text) = std::fs::read_to_string(folder.join(format!("{name}.tsv"))) else {
        eprintln!("skipped: KNOBHUNT_CORPUS names no corpus");
        return Vec::new();
    };
    let rows = text.lines().skip(1).map(|row| row.split('\t').map(String::from).collect::<Vec<_>>());
    rows.map(|row| (folder.join(name).join(&row[0]), row)).collect()
}

#[test]
fn every_parameter_file_gives_its_counts_before_and_after_conversion() {
    let sandbox = Sandbox::new();
    for (path, row) in table("pcs") {
        sandbox.file("new.pcs", sandbox.run(&format!("pcs convert '{}' --to new", path.display())).exits(0).stdout);
        for file in [path, "new.pcs".into()] {
            let expected = format!(r#"{{"parameters":{},"conditioned":{},"forbidden":{},"#, row[4], row[5], row[6]);
            sandbox.run(&format!("pcs check --json '{}'", file.display())).exits(0).says(&expected);
        }
        assert_eq!(sandbox.samples("new.pcs").len(), 500);
    }
}

#[test]
fn every_scenario_and_list_is_understood() {
    for (path, row) in table("scenarios") {
        let sandbox = Sandbox::with("x {0, 1} [0]", "");
        let content = std::fs::read_to_string(&path).unwrap();
        if row[1] == "instances" {
            let ran = sandbox
                .file("list.txt", &content)
                .run("hunt --dry-run --wrapper smac --instances list.txt -- ./solver")
                .exits(0);
            assert!(
                ran.stdout
                    .lines()
                    .all(|line| content.split_whitespace().any(|name| Some(name) == line.split(' ').nth(1))),
                "{}",
                ran.stdout
            );
        } else {
            let words = "hunt scenario.txt --dry-run --pcs s.pcs --instances list.txt --with execdir='\".\"' --time 2000 -- ./solver";
            let ran = sandbox
                .file("scenario.txt", &content)
                .file("list.txt", "name\n")
                .run(words)
                .exits(0)
                .says("./solver name 0 ");
            assert!(!ran.stderr.contains("is not used"), "{}", ran.stderr);
        }
    }
}
