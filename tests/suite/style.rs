//! Ways of writing that make code hard to read, and that no lint of clippy refuses.

use std::path::{Path, PathBuf};

use regex::Regex;

use crate::sandbox::ROOT;

struct Rule {
    pattern: &'static str,
    advice: &'static str,
    /// Shows that the pattern can match.
    example: &'static str,
}

const RULES: [Rule; 3] = [
    Rule { pattern: r"\.filter\(\|_\|", advice: "write an `if`", example: "kept.filter(|_| is_wanted)" },
    Rule {
        pattern: r"^\s*\([\w*][^=;]*, [^=;]*\) =( |$)",
        advice: "assign one by one",
        example: "(self.a, b) = (0, 1);",
    },
    Rule { pattern: r"\bmatch \(\) \{", advice: "write `if` and `else if`", example: "let end = match () {" },
];

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") && !path.ends_with(file!()) {
            files.push(path);
        }
    }
    files
}

#[test]
fn control_flow_and_assignments_are_plain() {
    let files =
        ["src", "tests", "benches", "examples"].map(|folder| rust_files(&Path::new(ROOT).join(folder))).concat();
    assert!(files.len() > 100);
    let mut complaints = Vec::new();
    for rule in RULES {
        let pattern = Regex::new(rule.pattern).unwrap();
        assert!(pattern.is_match(rule.example));
        for file in &files {
            let text = std::fs::read_to_string(file).unwrap();
            for (index, _) in text.lines().enumerate().filter(|(_, line)| pattern.is_match(line)) {
                complaints.push(format!("{}:{}: {}", file.display(), index + 1, rule.advice));
            }
        }
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}
