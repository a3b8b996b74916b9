//! Reads a file in which a solver has saved its settings. The comment above each line describes it:
//!
//! ```text
//! # share of the rounds that branch
//! # [type: real, range: [0,1], default: 0.2]
//! branching/share = 0.2
//! ```

use super::number::{self, End};
use super::range::Range;
use super::{SolverOption, Takes, group, wording};
use crate::text::pattern;

/// The format of each option is that of its line.
pub(in crate::init) fn parse(text: &str) -> Vec<SolverOption> {
    let setting = pattern!(
        r#"^(?<name>[A-Za-z][\w./-]*)(?<separator>\s*[=:]\s*|\s+)(?<value>"[^"]*"|[^\s#;]+)\s*(?:[#;]\s*(?<comment>.*))?$"#
    );
    let mut options = Vec::new();
    let mut comments: Vec<&str> = Vec::new();
    for line in text.lines().map(str::trim) {
        if let Some(comment) = line.strip_prefix(['#', ';', '%']) {
            comments.push(comment.trim());
            continue;
        }
        if let Some(found) = setting.captures(line) {
            comments.push(group(&found, "comment"));
            let comment = comments.join(" ");
            let default = &found["value"];
            let about = pattern!(r"\[type: .*").replace(&comment, "");
            let mut option = SolverOption {
                name: found["name"].into(),
                format: format!("{{name}}{}{{value}}", found["separator"].replace('\t', " ")),
                takes: takes(&comment, default),
                default: Some(default.into()),
                about: about.trim().into(),
                ..SolverOption::default()
            };
            super::write_default_plainly(&mut option);
            options.push(option);
        }
        comments.clear();
    }
    options
}

fn takes(comment: &str, default: &str) -> Takes {
    if matches!(default, "TRUE" | "FALSE") {
        return Takes::Boolean(["FALSE", "TRUE"]);
    }
    let typed = pattern!(r"\[type: (?<type>\w+).*range: (?:\[(?<low>[^,]+), ?(?<high>[^\]]+)\]|\{(?<letters>\w+)\})");
    let Some(found) = typed.captures(comment) else {
        return if default.starts_with('"') {
            Takes::Text
        } else {
            wording::takes("value", comment, &[], Some(default))
        };
    };
    let range = Range { low: End::closed(group(&found, "low")), high: End::closed(group(&found, "high")) };
    match &found["type"] {
        "char" => Takes::Choice(group(&found, "letters").chars().map(String::from).collect()),
        kind if kind.to_lowercase().contains("int") && number::integer(default).is_some() => range.integers(),
        _ => range.reals(Some(default)),
    }
}
