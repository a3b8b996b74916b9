//! What `init` cannot find out about one solver by trying: the `[solver]` table of a profile.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use regex::Regex;
use serde::Deserialize;

use super::StatedOption;
use super::assertion::compile;
use crate::error::Place;
use crate::model::{ExitCodes, PLACEHOLDERS};
use crate::text::pattern;
use crate::{Error, Result, text};

/// The version of the format of a user's profile.
const FORMAT: u32 = 1;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SolverProfile {
    /// The file that it comes from, for messages.
    #[serde(skip)]
    pub source: String,
    #[serde(skip)]
    pub(super) is_built_in: bool,
    /// Searched for in what the solver says of its version, and at the start of its help.
    #[serde(deserialize_with = "compile")]
    banner: Regex,
    pub domain: Option<String>,
    /// The solver always gets these.
    #[serde(default)]
    pub arguments: Vec<String>,
    /// The arguments of each call that prints further options.
    #[serde(default)]
    pub help: Vec<Vec<String>>,
    /// The arguments that make it save its settings to `{file}`.
    #[serde(default)]
    pub save_settings: Vec<String>,
    #[serde(default)]
    pub exit_codes: ExitCodes,
    #[serde(default)]
    pub bug_patterns: Vec<String>,
    #[serde(default)]
    pub refused_patterns: Vec<String>,
    /// For each domain, the keys of its table in the scenario.
    #[serde(default)]
    pub tables: IndexMap<String, toml::Table>,
    #[serde(default)]
    pub options: IndexMap<String, StatedOption>,
    /// For those of `options` that have no format of their own.
    pub option_format: Option<String>,
    /// The reason for each name, `name=value` or glob of names.
    #[serde(default)]
    leave_out: IndexMap<String, String>,
    /// Names or globs of options that are for tuning, though their description suggests otherwise.
    #[serde(default)]
    keep: Vec<String>,
}

/// A file that a user has written. The other keys of a built-in profile only work where they are compiled in.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UserFile {
    #[serde(default, rename = "format")]
    _format: u32,
    solver: SolverProfile,
}

fn fits(glob: &str, name: &str) -> bool {
    glob == name || (glob.contains(['*', '?', '[']) && glob::Pattern::new(glob).is_ok_and(|glob| glob.matches(name)))
}

impl SolverProfile {
    pub fn read(path: &Path) -> Result<SolverProfile> {
        let source = path.display().to_string();
        let content = text::read(path)?;
        let unreadable = |error: toml::de::Error| {
            let help = "write a [solver] table with a `banner`; `knobhunt manual profiles` lists its keys";
            let place = Place::in_file(&source, &content, error.span().unwrap_or(0..0));
            Error::new(format!("cannot read the profile: {}", error.message()), help).at(place)
        };
        let table: toml::Table = content.parse().map_err(unreadable)?;
        if let Some(format) = table.get("format").filter(|format| format.as_integer() != Some(FORMAT.into())) {
            let cause = format!("{source} has format {format}, and this version of knobhunt reads format {FORMAT}");
            return Err(Error::new(cause, "upgrade knobhunt"));
        }
        let UserFile { solver, .. } = toml::from_str(&content).map_err(unreadable)?;
        let profile = SolverProfile { source, ..solver };
        profile.check()?;
        Ok(profile)
    }

    pub(super) fn check(&self) -> Result<()> {
        let source = &self.source;
        for pattern in self.bug_patterns.iter().chain(&self.refused_patterns) {
            if let Err(error) = Regex::new(pattern) {
                let help = r"put `\` before special characters such as `(` and `[`";
                return Err(Error::new(format!("`{pattern}` in {source} is no regular expression"), help)
                    .note(error.to_string()));
            }
        }
        let mut written = self.arguments.iter().flat_map(|word| pattern!(r"\{(\w+)\}").captures_iter(word));
        if let Some(unknown) = written.find(|found| !PLACEHOLDERS.contains(&&found[1])) {
            let help = format!("use one of {{{}}}", PLACEHOLDERS.join("}, {"));
            return Err(Error::new(
                format!("`{}` in the `arguments` of {source} is no placeholder", &unknown[0]),
                help,
            ));
        }
        for (name, option) in &self.options {
            if let Some(help) = option.fault() {
                return Err(Error::new(format!("cannot use the option `{name}` in {source}"), help));
            }
        }
        let ExitCodes { ok, sat, unsat, unknown, refused } = &self.exit_codes;
        let mut seen = HashSet::new();
        if let Some(code) =
            [ok, sat, unsat, unknown, refused].into_iter().flatten().flatten().find(|&code| !seen.insert(code))
        {
            return Err(Error::new(format!("{source} has the exit code {code} twice"), "give each code one meaning"));
        }
        Ok(())
    }

    /// Those in the user's folder of profiles, by file name.
    pub fn of_user() -> Result<Vec<SolverProfile>> {
        let from_env = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let Some(config) = from_env("XDG_CONFIG_HOME").or_else(|| Some(from_env("HOME")?.join(".config"))) else {
            return Ok(Vec::new());
        };
        let entries = config.join("knobhunt/profiles").read_dir().into_iter().flatten().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")));
        paths.sort();
        paths.iter().map(|path| SolverProfile::read(path)).collect()
    }

    pub fn matches(&self, banner: &str) -> bool {
        self.banner.is_match(banner)
    }

    pub fn reason_to_leave_out(&self, name: &str) -> Option<&str> {
        self.leave_out.iter().find(|(glob, _)| fits(glob, name)).map(|(_, reason)| reason.as_str())
    }

    /// Each with its reason.
    pub fn values_to_leave_out(&self, name: &str) -> Vec<(String, &str)> {
        let mut values = Vec::new();
        for (key, reason) in &self.leave_out {
            if let Some((glob, value)) = key.split_once('=')
                && fits(glob, name)
            {
                values.push((value.into(), reason.as_str()));
            }
        }
        values
    }

    /// The keys of `leave_out` and `keep` that fit none of these options. A built-in profile serves many versions of
    /// its solver, so it has no such slips.
    pub fn slips(&self, names: &[&str]) -> Vec<&str> {
        let fits_none = |key: &&str| !names.iter().any(|name| fits(key.split('=').next().unwrap_or(key), name));
        let keys = self.leave_out.keys().chain(&self.keep).map(String::as_str);
        if self.is_built_in { Vec::new() } else { keys.filter(fits_none).collect() }
    }

    pub fn keeps(&self, name: &str) -> bool {
        self.options.contains_key(name) || self.keep.iter().any(|glob| fits(glob, name))
    }
}
