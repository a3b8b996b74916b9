//! A solver's own lists of its options, which are more exact than its help: a parameter file, a table of ranges, a
//! file of its settings, or the keys of `--set NAME=VALUE`.

use std::collections::HashSet;

use super::ask::Asker;
use super::call::Call;
use super::help::{self, SolverOption, Takes, settings_file};
use super::style;
use crate::Result;
use crate::profile::SolverProfile;
use crate::space::Source;
use crate::text::{self, decode, pattern};

/// Fewer lines of the right form may be there by chance.
const FEWEST_ROWS: usize = 2;
/// Stands for a file to which the solver is to write.
const FILE: &str = "{file}";

#[derive(Default)]
pub(super) struct Listing {
    /// The solver's own parameter file.
    pub exported: Option<Source>,
}

impl Listing {
    /// Corrects the options by what the lists say, and adds those that the help lacks. Where they can only be passed in
    /// a file, the call gets `{options_file}`.
    pub fn ask(
        asker: &Asker,
        call: &mut Call,
        profile: Option<&SolverProfile>,
        options: &mut Vec<SolverOption>,
    ) -> Result<Listing> {
        let exported =
            calls_of(options, is_for_pcs).into_iter().find_map(|words| parse_export(&output(asker, &words)?));
        let ranges =
            calls_of(options, is_for_ranges).into_iter().find_map(|words| read_ranges(&output(asker, &words)?));
        for row in ranges.unwrap_or_default() {
            merge(options, row);
        }

        add_keyed_options(asker, options);

        let mut calls = calls_of(options, saves_settings);
        calls.splice(..0, profile.map(|profile| profile.save_settings.clone()).filter(|words| !words.is_empty()));
        let mut saved = calls.iter().map(|words| settings_file::parse(&output(asker, words).unwrap_or_default()));
        if let Some(settings) = saved.find(|settings| settings.len() >= FEWEST_ROWS) {
            adopt_settings(call, options, settings)?;
        }
        Ok(Listing { exported })
    }
}

fn is_for_pcs(option: &SolverOption) -> bool {
    pattern!(r"(?i)^([\w-]*[-_])?pcs([-_]?\w+)?$").is_match(&option.name)
}

fn is_for_ranges(option: &SolverOption) -> bool {
    pattern!(r"(?i)^((print|list|show|option)[-_])?ranges?$").is_match(&option.name)
}

fn saves_settings(option: &SolverOption) -> bool {
    let name = pattern!(
        r"(?i)^(save|write|dump|print|list|show|export)[-_]?((all|default)[-_])?(settings|options|config|param)"
    );
    let about = pattern!(
        r"(?i)^(save|write|dump|print|list|export)s? (\w+ ){0,3}(settings|options|parameters|configuration)\b"
    );
    (name.is_match(&option.name) || about.is_match(&option.about))
        && !option.name.contains("help")
        && option.name != "h"
}

fn loads_settings(option: &SolverOption) -> bool {
    let name = pattern!(r"(?i)^((read|load)[-_])?(settings|options|config|param(eter)?s?)([-_]?file)?$");
    let about = pattern!(r"(?i)^(read|load|use|file)s? (\w+ ){0,3}(settings|options|parameters|configuration)\b");
    option.takes == Takes::Text && (name.is_match(&option.name) || about.is_match(&option.about))
}

/// The arguments for each option of one kind. One that takes a value gets a file.
fn calls_of(options: &[SolverOption], is_of_kind: fn(&SolverOption) -> bool) -> Vec<Vec<String>> {
    let words = |option: &SolverOption| option.spelt(FILE).split(' ').map(String::from).collect();
    options.iter().filter(|option| is_of_kind(option)).map(words).collect()
}

/// What the call writes to its file, or prints if it names none.
fn output(asker: &Asker, words: &[String]) -> Option<String> {
    let file = asker.folder().join("listing");
    let _ = std::fs::remove_file(&file);
    let filled: Vec<String> = words.iter().map(|word| word.replace(FILE, &file.to_string_lossy())).collect();
    let finished = asker.call(&filled.iter().map(String::as_str).collect::<Vec<_>>()).ok()?;
    if filled == words { Some(decode(&finished.stdout).into()) } else { text::read(&file).ok() }
}

/// An option such as `--set NAME=VALUE` may carry all the others, and list them when it is given `help`.
fn add_keyed_options(asker: &Asker, options: &mut Vec<SolverOption>) {
    let is_carrier =
        |option: &SolverOption| pattern!(r"(?i)^(option|name|key|param\w*)>?=<?val").is_match(&option.placeholder);
    let Some(position) = options.iter().position(is_carrier) else { return };
    let call = options[position].spelt("help");
    let Ok(text) = asker.output_for(&call.split(' ').collect::<Vec<_>>()) else { return };
    // Each name begins a line, and becomes an option of the usual form here.
    let as_help = pattern!(r"(?m)^([a-z][\w.-]+)(?::|$|  )").replace_all(&text, "--$1=<value>  ");
    let keyed = help::parse(&as_help).into_iter().filter(|option| option.placeholder == "value");
    let format = options[position].spelt("{name}={value}");
    let keyed: Vec<SolverOption> = keyed.map(|option| SolverOption { format: format.clone(), ..option }).collect();
    if keyed.len() >= FEWEST_ROWS {
        options.splice(position..=position, keyed);
    }
}

/// A solver may export lines that are no PCS, such as those of its options for files. They are dropped.
fn parse_export(text: &str) -> Option<Source> {
    let parse = |text: &str| Source::parse("the solver's export", text);
    let is_rule = |line: &str| {
        line.trim_start().starts_with('{') || line.split('#').next().is_some_and(|code| code.contains('|'))
    };
    let (rules, declarations): (Vec<&str>, Vec<&str>) = text.lines().partition(|line| is_rule(line));
    let readable = declarations.into_iter().filter(|line| parse(line).is_ok()).collect::<Vec<_>>().join("\n");
    let source = parse(&format!("{readable}\n{}", rules.join("\n"))).or_else(|_| parse(&readable)).ok()?;
    (source.space.len() > 0).then_some(source)
}

/// Rows of a name and three integers. The default is in the column that always lies between the other two.
fn read_ranges(text: &str) -> Option<Vec<SolverOption>> {
    let row = pattern!(r"(?m)^\s*(?:--)?([A-Za-z][\w.-]*)\s+(-?\d+)\s+(-?\d+)\s+(-?\d+)\s*$");
    let mut rows: Vec<(&str, [i64; 3])> = Vec::new();
    for (_, [name, first, second, third]) in row.captures_iter(text).map(|found| found.extract()) {
        rows.push((name, [first.parse().ok()?, second.parse().ok()?, third.parse().ok()?]));
    }
    let fits = |&[low, default, high]: &[usize; 3]| {
        rows.iter().all(|(_, numbers)| (numbers[low]..=numbers[high]).contains(&numbers[default]))
    };
    let [low, default, high] = [[0, 1, 2], [1, 0, 2], [0, 2, 1]].into_iter().find(fits)?;
    let option = |(name, numbers): &(&str, [i64; 3])| SolverOption {
        name: (*name).into(),
        format: "--{name}={value}".into(),
        takes: match (numbers[low], numbers[high]) {
            (0, 1) => Takes::Boolean(["0", "1"]),
            (low, high) => Takes::Integer(Some(low), Some(high)),
        },
        default: Some(numbers[default].to_string()),
        ..SolverOption::default()
    };
    (rows.len() >= FEWEST_ROWS).then(|| rows.iter().map(option).collect())
}

/// The list has the values, and the help has the description and the way to pass a value.
fn merge(options: &mut Vec<SolverOption>, listed: SolverOption) {
    let Some(option) = options.iter_mut().find(|option| option.name == listed.name) else {
        options.push(listed);
        return;
    };
    if !option.format.contains("{value}") {
        option.format = listed.format;
    }
    option.takes = listed.takes;
    option.default = listed.default;
}

/// Settings go into a file if the solver can load one, and else on the command line.
fn adopt_settings(call: &mut Call, options: &mut Vec<SolverOption>, settings: Vec<SolverOption>) -> Result<()> {
    let in_help: HashSet<&str> = options.iter().map(|option| option.name.as_str()).collect();
    let help_has_all = settings.iter().all(|setting| in_help.contains(setting.name.as_str()));
    if !call.tester().settings().has_options_file() && !help_has_all {
        for words in calls_of(options, loads_settings) {
            let Some(tester) = call.tester().with_arguments(&words.join(" ").replace(FILE, "{options_file}")) else {
                break;
            };
            let tester = tester.changed(|settings| settings.solver.retain(|word| word != "{params}"));
            if tester.run(&call.samples()[0])?.verdict.is_pass() {
                call.adopt(tester);
                break;
            }
        }
    }
    if call.tester().settings().has_options_file() {
        *options = settings;
        return Ok(());
    }
    let mut further = Vec::new();
    for setting in settings {
        match options.iter_mut().find(|option| option.name == setting.name) {
            Some(option) if option.takes == Takes::Text => {
                option.takes = setting.takes;
                option.default = setting.default;
            }
            Some(option) if option.default.is_none() && option.format.contains("{value}") => {
                option.default = setting.default;
            }
            Some(_) => {}
            None => further.push(SolverOption { format: "--{name}={value}".into(), ..setting }),
        }
    }
    // What looks like settings may be something else, such as how the solver was built.
    if style::find(call, None, &mut further)? {
        options.extend(further);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn default_of_a_table_of_ranges_is_found_in_any_column() {
        for table in ["a 0 1 1\ndepth 2 5 90\n", "a 1 0 1\ndepth 5 2 90\n", "a 0 1 0\ndepth 2 90 5\n"] {
            let depth = &read_ranges(table).unwrap()[1];
            assert_eq!((&depth.takes, depth.default.as_deref()), (&Takes::Integer(Some(2), Some(90)), Some("5")));
        }
        assert!(read_ranges("a 3 2 1\nb 1 2 3\n").is_none());
    }

    #[test]
    fn export_is_used_without_its_unreadable_lines() {
        let source = parse_export("a {0,1} [0]\nlog {\"\",} []\nn [1,9] [2]i # a | b\nn | a in {1}\n").unwrap();
        assert_eq!((source.space.len(), source.space.conditioned()), (2, 1));
    }
}
