//! Reads help texts. The text is cut into entries, and each entry is tried against the known styles.

mod choices;
mod commands;
mod generic;
mod joined;
mod number;
mod range;
pub(super) mod settings_file;
mod styles;
mod wording;

use indexmap::IndexMap;

pub(super) use choices::in_refusal as choices_in_refusal;
pub(super) use joined::{Joined, Part};
pub(super) use wording::BOOLEAN_WORDS;

use crate::profile::profiles;
use crate::text::pattern;

/// A line that begins like an option still continues the one before if it is indented by more than this beyond it.
/// Up to this much is the room that some helps leave for a short name such as `-r, `.
const MAX_EXTRA_INDENT: usize = 6;

/// The values of an option. An end of a range is `None` where the help gives none.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Takes {
    /// It is given or not. With the words that switch it off, if there are any.
    Flag(Option<String>),
    /// With the words for false and for true.
    Boolean([&'static str; 2]),
    Integer(Option<i64>, Option<i64>),
    Real(Option<f64>, Option<f64>),
    Choice(Vec<String>),
    Joined(Joined),
    #[default]
    Text,
}

/// What the help says of one option.
#[derive(Clone, Debug, Default)]
pub(super) struct SolverOption {
    pub name: String,
    /// With `{name}` and, unless it is a flag, `{value}`.
    pub format: String,
    pub takes: Takes,
    /// What the help calls its value.
    pub placeholder: String,
    pub default: Option<String>,
    pub about: String,
    /// What the help says of single values, where it gives each a line.
    pub about_values: IndexMap<String, String>,
    /// The heading that it stands under.
    pub section: String,
}

impl SolverOption {
    /// The option with this value, as it is passed.
    pub fn spelt(&self, value: &str) -> String {
        spelt(&self.format, &self.name, value)
    }
}

/// `--depth=3` for the format `--{name}={value}`.
pub(super) fn spelt(format: &str, name: &str, value: &str) -> String {
    format.replace("{name}", name).replace("{value}", value)
}

/// The lines of the help that belong to one option.
struct Entry {
    /// The heading that it stands under.
    section: String,
    indent: usize,
    /// The first line.
    head: String,
    /// The lines that continue it, without their indents.
    lines: Vec<String>,
}

/// Each option once, in the order of the text.
pub(super) fn parse(text: &str) -> Vec<SolverOption> {
    let commands = commands::parse(text);
    let mut options: IndexMap<String, SolverOption> = IndexMap::new();
    // The descriptions of commands are prose, in which any line may begin like an option.
    let entries = if commands.is_empty() { entries(text) } else { Vec::new() };
    for command in commands {
        options.entry(command.name.clone()).or_insert(command);
    }
    for entry in entries {
        let Some(mut option) = styles::read(&entry).or_else(|| generic::read(&entry)) else { continue };
        option.about = option.about.split_whitespace().collect::<Vec<_>>().join(" ");
        option.section = entry.section;
        write_default_plainly(&mut option);
        // An option may also be mentioned at the start of a line of prose or of usage.
        if options.get(&option.name).is_none_or(|earlier| earlier.about.is_empty()) {
            options.insert(option.name.clone(), option);
        }
    }
    borrow_grammars(&mut options);
    options.into_values().collect()
}

/// `2^10` becomes `1024`.
fn write_default_plainly(option: &mut SolverOption) {
    let Some(default) = &option.default else { return };
    match option.takes {
        Takes::Integer(..) => option.default = number::integer(default).map(|number| number.to_string()),
        Takes::Real(..) => option.default = number::real(default).map(|number| number.to_string()),
        _ => {}
    }
}

/// Options with the same placeholder, such as `<sched>`, take the same values, and a help describes them only once.
fn borrow_grammars(options: &mut IndexMap<String, SolverOption>) {
    let says_little = pattern!(r"(?i)^(args?|val(ue)?|mode|type|name|str(ing)?|text|opts?|list|\w?)($|\W)");
    let detail = |takes: &Takes| match takes {
        Takes::Joined(joined) => 1 + joined.parts.len(),
        Takes::Choice(_) => 1,
        _ => 0,
    };
    let described: Vec<SolverOption> = options.values().filter(|option| detail(&option.takes) > 0).cloned().collect();
    for option in options.values_mut() {
        let lacks_values = match &option.takes {
            Takes::Joined(joined) => joined.parts.is_empty(),
            takes => *takes == Takes::Text,
        };
        if lacks_values && !says_little.is_match(&option.placeholder) {
            let alike = described.iter().filter(|other| other.placeholder == option.placeholder);
            if let Some(fullest) = alike.max_by_key(|other| detail(&other.takes)) {
                option.takes = fullest.takes.clone();
            }
        }
    }
}

/// A line continues the entry before it, begins a new one, or is a heading.
fn entries(text: &str) -> Vec<Entry> {
    let option_start = pattern!(r"^--?[\[A-Za-z]|^[\w.]+ \((bool|unsigned int|double|symbol|string)\)");
    let mut entries: Vec<Entry> = Vec::new();
    let mut section = String::new();
    let mut follows_entry = false;
    for line in text.lines() {
        // Some solvers print all their text as comments of their input format.
        let line = profiles().comment_text(line).unwrap_or(line).replace('\t', "    ");
        let trimmed = line.trim();
        if trimmed.is_empty() {
            continue;
        }
        let indent = line.len() - line.trim_start().len();
        let starts_like_option = option_start.is_match(trimmed);
        let margin = if starts_like_option { MAX_EXTRA_INDENT } else { 0 };
        if follows_entry
            && let Some(entry) = entries.last_mut()
            && indent > entry.indent + margin
        {
            entry.lines.push(trimmed.into());
        } else if starts_like_option {
            entries.push(Entry { section: section.clone(), indent, head: trimmed.into(), lines: Vec::new() });
            follows_entry = true;
        } else {
            section = trimmed.into();
            follows_entry = false;
        }
    }
    entries
}

/// Reads the answer to `--option=help`, which has a line `+ name` or `+ name (default)` for each value.
pub(super) fn read_modes(text: &str, option: &mut SolverOption) {
    let modes: Vec<_> = pattern!(r"(?m)^\+ (\S+)( \(default\))?").captures_iter(text).collect();
    if modes.len() > 1 {
        option.default = modes.iter().find(|mode| mode.get(2).is_some()).map(|mode| mode[1].into());
        option.takes = Takes::Choice(modes.iter().map(|mode| mode[1].into()).collect());
    }
}

/// The text of a named group, which is empty if the group took no part in the match.
fn group<'a>(found: &regex::Captures<'a>, name: &str) -> &'a str {
    found.name(name).map_or("", |part| part.as_str())
}

#[cfg(test)]
mod tests;
