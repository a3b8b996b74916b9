//! Reads help texts. The text is cut into entries, and each entry is tried against the known styles.

mod generic;
mod styles;

use crate::text::pattern;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Takes {
    /// It is given or not. With the words that switch it off, if there are any.
    Flag(Option<String>),
    /// Written out as 0 and 1, or as these words.
    Boolean([&'static str; 2]),
    Integer(Option<i64>, Option<i64>),
    Real(Option<f64>, Option<f64>),
    Choice(Vec<String>),
    #[default]
    Text,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Opt {
    pub name: String,
    /// With `{name}` and, unless it is a flag, `{value}`.
    pub format: String,
    pub takes: Takes,
    /// What the help calls its value.
    pub placeholder: String,
    pub default: Option<String>,
    pub about: String,
    /// The heading that it stands under.
    pub section: String,
}

struct Entry {
    /// The first line.
    head: String,
    /// The lines that continue it, joined.
    rest: String,
}

/// Each option once, in the order of the text.
pub(super) fn parse(text: &str) -> Vec<Opt> {
    let mut entries: Vec<(String, usize, Entry)> = Vec::new();
    let (mut section, mut is_open) = (String::new(), false);
    for line in text.lines().map(|line| line.strip_prefix("c ").unwrap_or(line).replace('\t', "    ")) {
        let (indent, trimmed) = (line.len() - line.trim_start().len(), line.trim());
        let starts = pattern!(r"^--?[\[A-Za-z]|^[\w.]+ \((bool|unsigned int|double|symbol|string)\)").is_match(trimmed);
        match entries.last_mut().filter(|(_, own, _)| is_open && (indent > own + if starts { 6 } else { 0 })) {
            _ if trimmed.is_empty() => {}
            Some((_, _, entry)) => entry.rest += &format!(" {trimmed}"),
            None if starts => {
                entries.push((section.clone(), indent, Entry { head: trimmed.into(), rest: String::new() }));
                is_open = true;
            }
            None => (section, is_open) = (trimmed.into(), false),
        }
    }
    let mut names = std::collections::HashSet::new();
    let options = entries.iter().filter_map(|(section, _, entry)| {
        let option = styles::read(entry, section).or_else(|| generic::read(entry))?;
        Some(Opt {
            about: option.about.split_whitespace().collect::<Vec<_>>().join(" "),
            section: section.clone(),
            ..option
        })
    });
    options.filter(|option| names.insert(option.name.clone())).collect()
}

#[cfg(test)]
mod tests;
