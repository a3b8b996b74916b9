//! The GNU style in its many forms, which include argparse's and clap's: the names, a placeholder, and a description.

use super::number::{self, NUMBER};
use super::{Entry, SolverOption, Takes, choices, group, joined, wording};
use crate::text::pattern;

/// How an option is written, as in `--[no-]restarts=<n>`.
struct Usage<'a> {
    dashes: &'a str,
    name: &'a str,
    /// Whether `[no-]` or the like stands before the name.
    has_no_prefix: bool,
    /// What stands between the name and the value: a blank, `=` or nothing.
    separator: &'static str,
    /// Empty for a flag.
    placeholder: &'a str,
    /// What follows with only one blank between, and is the start of the description.
    rest: &'a str,
}

pub(super) fn read(entry: &Entry) -> Option<SolverOption> {
    // The names end at a wide gap or at a colon.
    let gap = pattern!(r"\s*:\s|\s{2,}|$").find(&entry.head)?;
    let names = &entry.head[..gap.start()];
    let usage = long_usage(names, !gap.is_empty() || !entry.lines.is_empty()).or_else(|| short_usage(names))?;
    let first_line = format!("{} {}", usage.rest, &entry.head[gap.end()..]);
    let text = format!("{first_line} {}", entry.lines.join(" "));
    // A letter alone says nothing of what the option does.
    if usage.name.len() == 1 && text.trim().is_empty() {
        return None;
    }
    let default = default_in_last_column(&first_line).or_else(|| wording::stated_default(text.trim()));
    let (format, takes) = format_and_values(&usage, names, &text, entry, default.as_deref());
    // The lines on single values or parts are no description of the option as a whole.
    let is_prose = |line: &&String| !line.starts_with('<') && choices::value_of_line(line).is_none();
    let prose: Vec<&str> = entry.lines.iter().take_while(is_prose).map(String::as_str).collect();
    let described = |line: &String| Some((choices::value_of_line(line)?.to_owned(), line.clone()));
    Some(SolverOption {
        name: usage.name.into(),
        format,
        takes,
        placeholder: usage.placeholder.trim_matches(['<', '>', ']']).into(),
        default,
        about: format!("{first_line} {}", prose.join(" ")),
        about_values: entry.lines.iter().filter_map(described).collect(),
        ..SolverOption::default()
    })
}

fn format_and_values(usage: &Usage, names: &str, text: &str, entry: &Entry, default: Option<&str>) -> (String, Takes) {
    let &Usage { dashes, name, has_no_prefix, separator, placeholder, .. } = usage;
    if !placeholder.is_empty() {
        let takes = match joined::read(placeholder, &entry.lines) {
            Some(joined) => Takes::Joined(joined),
            None => wording::takes(placeholder, text, &entry.lines, default),
        };
        return (format!("{dashes}{{name}}{separator}{{value}}"), takes);
    }
    // Some helps show no placeholder, and only a number as the default tells that there is a value.
    if default.and_then(number::integer).is_some() && pattern!(r"\[-?\d+\]\s*$").is_match(text) {
        return (format!("{dashes}{{name}}={{value}}"), wording::takes("", text, &entry.lines, default));
    }
    // Some mark the flags that have a `--no-` form with `[*]`.
    let is_negatable = has_no_prefix || names.contains(&format!("no-{name}")) || text.trim_end().ends_with("[*]");
    let off = is_negatable.then(|| format!("{dashes}no-{{name}}"));
    (format!("{dashes}{{name}}"), Takes::Flag(off))
}

/// `--limit <n>   The most clauses      64`.
fn default_in_last_column(first_line: &str) -> Option<String> {
    pattern!(&format!(r"\S\s{{2,}}({NUMBER})\s*$")).captures(first_line).map(|found| found[1].into())
}

/// Reads the first name that has two dashes, or else the first that has one and is longer than a letter.
/// `is_described_apart` says that a gap or a line break comes before the description.
fn long_usage(names: &str, is_described_apart: bool) -> Option<Usage<'_>> {
    let form = pattern!(concat!(
        r"(?:^|[\s,|\[])(?<dashes>--|-)(?<no>\[no-?\]-?|\(no-?\)-?)?(?<name>[A-Za-z][\w.-]*\w)",
        r"(?:(?<separator>\[?=| )",
        r"(?<placeholder><[^>]*>\S*|\{[^}]*\}|\[[^\]]*\]|[A-Z][A-Z_0-9]*\b|[\w.-]+(?:\|[\w.-]+)+|\S*))?"
    ));
    let found = form.captures_iter(names).find(|found| &found["dashes"] == "--").or_else(|| form.captures(names))?;
    let mut placeholder = group(&found, "placeholder").trim_end_matches(',');
    let mut rest = &names[found.get(0)?.end()..];
    // Where the short name comes last, as in `--restarts,-r <sched>`, the placeholder follows that.
    if placeholder.is_empty()
        && let Some(trailing) = pattern!(r",-\w (?<placeholder><\S*)").captures(names)
    {
        placeholder = group(&trailing, "placeholder");
    }
    let separator = if group(&found, "separator") == " " { " " } else { "=" };
    // After a blank, an ordinary word is the start of the description, unless that has a place of its own.
    let is_placeholder = pattern!(r"^([<{\[]|[A-Z][A-Z_0-9]*$|\S+\||(int|uint|float|text|file|string|bool)$)");
    let is_last_word = is_described_apart && rest.is_empty() && pattern!(r"^[a-z]+$").is_match(placeholder);
    if separator == " " && !is_placeholder.is_match(placeholder) && !is_last_word {
        placeholder = "";
        rest = &names[found.name("name")?.end()..];
    }
    Some(Usage {
        dashes: group(&found, "dashes"),
        name: group(&found, "name"),
        has_no_prefix: found.name("no").is_some(),
        separator,
        placeholder,
        rest: description_in(rest)?,
    })
}

/// `-P`, `-P <rounds>`, `-P=<rounds>` or `-P<rounds>`.
fn short_usage(names: &str) -> Option<Usage<'_>> {
    let form = pattern!(
        r"^-(?<name>[A-Za-z])(?:(?<separator>[ =]?)(?<placeholder><[^>]*>|\[[^\]]*\]|\{[^}]*\}|\b[A-Z]+\b))?(?<rest>$| .*)"
    );
    let found = form.captures(names)?;
    Some(Usage {
        dashes: "-",
        name: group(&found, "name"),
        has_no_prefix: false,
        separator: match group(&found, "separator") {
            " " => " ",
            "=" => "=",
            _ => "",
        },
        placeholder: group(&found, "placeholder"),
        rest: description_in(group(&found, "rest"))?,
    })
}

/// What follows the first name is a description, or else further names. None for a whole command line, such as
/// `--mode=fast --depth=3`, which a help may show as an example.
fn description_in(rest: &str) -> Option<&str> {
    if pattern!(r"^ --[\w-]+(=[^<A-Z\s]|$| --)").is_match(rest) {
        return None;
    }
    Some(if pattern!(r"^ [A-Za-z(]").is_match(rest) { rest } else { "" })
}
