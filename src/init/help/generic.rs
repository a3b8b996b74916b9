//! The GNU style in its many forms, which include argparse's and clap's: the names, a placeholder, and a description.

use super::{Entry, SolverOption, Takes, group, wording};
use crate::text::pattern;

/// How an option is written, as in `--[no-]restarts=<n>`.
struct Usage<'a> {
    dashes: &'a str,
    name: &'a str,
    /// Whether `[no-]` or the like stands before the name.
    has_no_prefix: bool,
    /// What stands between the name and the value: a blank or `=`.
    separator: &'static str,
    /// Empty for a flag.
    placeholder: &'a str,
}

pub(super) fn read(entry: &Entry) -> Option<SolverOption> {
    // The names end at a wide gap or at a colon.
    let gap = pattern!(r"\s*:\s|\s{2,}|$").find(&entry.head)?;
    let names = &entry.head[..gap.start()];
    let about = format!("{} {}", &entry.head[gap.end()..], entry.rest);
    let Usage { dashes, name, has_no_prefix, separator, placeholder } = usage(names)?;
    let default = wording::stated_default(&about);
    let (format, takes) = if placeholder.is_empty() {
        // Some helps mark the flags that have a `--no-` form with `[*]`.
        let is_negatable = has_no_prefix || names.contains(&format!("no-{name}")) || about.trim_end().ends_with("[*]");
        let off = is_negatable.then(|| format!("{dashes}no-{{name}}"));
        (format!("{dashes}{{name}}"), Takes::Flag(off))
    } else {
        (format!("{dashes}{{name}}{separator}{{value}}"), wording::takes(placeholder, &about, default.as_deref()))
    };
    Some(SolverOption {
        name: name.into(),
        format,
        takes,
        placeholder: placeholder.trim_matches(['<', '>', ']']).into(),
        default,
        about,
        ..SolverOption::default()
    })
}

/// Reads the first name that has two dashes, or else the first that has one. A name of one letter does not count.
fn usage(names: &str) -> Option<Usage<'_>> {
    let form = pattern!(concat!(
        r"(?:^|[\s,|\[])(?<dashes>--|-)(?<no>\[no-?\]-?|\(no-?\)-?)?(?<name>[A-Za-z][\w.-]*\w)",
        r"(?:(?<separator>\[?=| )",
        r"(?<placeholder><[^>]*>\S*|\{[^}]*\}|\[[^\]]*\]|[A-Z][A-Z_0-9]*\b|[\w.-]+(?:\|[\w.-]+)+|\S*))?"
    ));
    let found = form.captures_iter(names).find(|found| &found["dashes"] == "--").or_else(|| form.captures(names))?;
    let mut placeholder = group(&found, "placeholder").trim_end_matches(',');
    // Where the short name comes last, as in `--restarts,-r <sched>`, the placeholder follows that.
    if placeholder.is_empty()
        && let Some(trailing) = pattern!(r",-\w (?<placeholder><\S*)").captures(names)
    {
        placeholder = group(&trailing, "placeholder");
    }
    let separator = if group(&found, "separator") == " " { " " } else { "=" };
    // After a blank, an ordinary word is the start of the description.
    if separator == " " && !pattern!(r"^([<{\[]|[A-Z][A-Z_0-9]*$|\S+\|)").is_match(placeholder) {
        placeholder = "";
    }
    Some(Usage {
        dashes: group(&found, "dashes"),
        name: group(&found, "name"),
        has_no_prefix: found.name("no").is_some(),
        separator,
        placeholder,
    })
}
