//! Reads the help of a solver that takes commands, as those of COIN-OR do. The brackets in a name show how far it may
//! be cut short:
//!
//! ```text
//! Integer parameters:
//! Command  max(Rounds) Number of rounds
//! ---- description
//! Any number of lines.
//! <Range of values is 1 to 100;
//!     current 20>
//! ----
//! ```

use super::number::End;
use super::range::Range;
use super::{SolverOption, Takes, group};
use crate::text::pattern;

/// Commands without values, which are actions, are passed over.
pub(super) fn parse(text: &str) -> Vec<SolverOption> {
    let heading_or_entry = pattern!(
        r"(?m)^(?<heading>.* parameters):\s*$|^Command\s+(?<name>\S+) (?<about>.*)\n---- description\s(?<body>(?s:.*?))^----\s*$"
    );
    let mut options = Vec::new();
    let mut heading = "";
    for found in heading_or_entry.captures_iter(text) {
        if let Some(new) = found.name("heading") {
            heading = new.as_str();
        } else if let Some((takes, default)) = values(&found["body"], heading) {
            let mut option = SolverOption {
                name: in_full(&found["name"]),
                format: "-{name} {value}".into(),
                takes,
                default: Some(in_full(default)),
                about: found["about"].trim().into(),
                ..SolverOption::default()
            };
            super::write_default_plainly(&mut option);
            options.push(option);
        }
    }
    options
}

/// With the current value.
fn values<'a>(body: &'a str, heading: &str) -> Option<(Takes, &'a str)> {
    let statement = pattern!(
        r"<(?:Range of values is (?<low>\S+) to (?<high>\S+)|Possible options for \S+ are:(?<words>[^;]*));\s*current\s+(?<current>[^\s>]+)"
    );
    let found = statement.captures(body)?;
    let current = group(&found, "current");
    let range = Range { low: End::closed(group(&found, "low")), high: End::closed(group(&found, "high")) };
    let takes = match found.name("words") {
        Some(words) => Takes::Choice(words.as_str().split_whitespace().map(in_full).collect()),
        None if heading.to_lowercase().contains("integer") => range.integers(),
        None => range.reals(Some(current)),
    };
    Some((takes, current))
}

fn in_full(word: &str) -> String {
    // Only the outer pair marks what may be left out. An inner one is a part of the name.
    word.replacen('(', "", 1).strip_suffix(')').unwrap_or(word).into()
}
