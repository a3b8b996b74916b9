//! What knobhunt knows of the output of particular solvers and checkers. It comes from the files in profiles/, which
//! docs/profiles.md describes.
//!
//! What a profile says of output applies to every target, since a script or a wrapper can hide which solver runs. Its
//! `[solver]` table is for `init`, and applies to the solver whose banner it matches.

mod answer;
mod assertion;
mod option;
mod solver;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use regex::{Regex, RegexSet, RegexSetBuilder};
use serde::Deserialize;

pub(crate) use answer::{AnswerFormat, LinePattern};
use assertion::AssertionFormat;
pub(crate) use assertion::FailedAssertion;
pub(crate) use option::{Scalar, StatedOption};
pub(crate) use solver::SolverProfile;

/// Each file's name and text. Where two assertion formats match, the earlier one counts.
const FILES: [(&str, &str); 22] = [
    ("z3.toml", include_str!("../../profiles/z3.toml")),
    ("cvc5.toml", include_str!("../../profiles/cvc5.toml")),
    ("dimacs.toml", include_str!("../../profiles/dimacs.toml")),
    ("asp.toml", include_str!("../../profiles/asp.toml")),
    ("smtlib.toml", include_str!("../../profiles/smtlib.toml")),
    ("drat-trim.toml", include_str!("../../profiles/drat-trim.toml")),
    ("cadical.toml", include_str!("../../profiles/cadical.toml")),
    ("clasp.toml", include_str!("../../profiles/clasp.toml")),
    ("kissat.toml", include_str!("../../profiles/kissat.toml")),
    ("lingeling.toml", include_str!("../../profiles/lingeling.toml")),
    ("minisat.toml", include_str!("../../profiles/minisat.toml")),
    ("scip.toml", include_str!("../../profiles/scip.toml")),
    ("splr.toml", include_str!("../../profiles/splr.toml")),
    ("yices.toml", include_str!("../../profiles/yices.toml")),
    ("highs.toml", include_str!("../../profiles/highs.toml")),
    ("cbc.toml", include_str!("../../profiles/cbc.toml")),
    ("glpk.toml", include_str!("../../profiles/glpk.toml")),
    ("toulbar2.toml", include_str!("../../profiles/toulbar2.toml")),
    ("minisat+.toml", include_str!("../../profiles/minisat+.toml")),
    ("rc2.toml", include_str!("../../profiles/rc2.toml")),
    ("depqbf.toml", include_str!("../../profiles/depqbf.toml")),
    ("optimizers.toml", include_str!("../../profiles/optimizers.toml")),
];

/// The extension of an instance in no known format.
const PLAIN_EXTENSION: &str = "txt";

/// One file, as it is written.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Profile {
    assertions: Vec<AssertionFormat>,
    extensions: Vec<String>,
    comment_prefixes: Vec<String>,
    warnings: Vec<String>,
    remarks: Vec<String>,
    statistics: Vec<String>,
    proof_accepted: Vec<String>,
    proof_rejected: Vec<String>,
    answer: Option<toml::Table>,
    solver: Option<SolverProfile>,
}

/// All profiles together.
pub(crate) struct Profiles {
    assertions: Vec<AssertionFormat>,
    instance_name: Regex,
    comment_prefixes: Vec<String>,
    warnings: RegexSet,
    remarks: RegexSet,
    statistics: RegexSet,
    proof_accepted: Vec<String>,
    proof_rejected: Vec<String>,
}

/// The embedded profiles, which are read at the first call.
pub(crate) fn profiles() -> &'static Profiles {
    static PROFILES: LazyLock<Profiles> = LazyLock::new(|| Profiles::merge(&FILES.map(read)));
    &PROFILES
}

/// The `[answer]` tables of the embedded profiles. Only the optimizers' domains need them, so they are read apart.
pub(crate) fn answer_formats() -> &'static [AnswerFormat] {
    static FORMATS: LazyLock<Vec<AnswerFormat>> =
        LazyLock::new(|| FILES.into_iter().filter_map(|file| read(file).answer).map(compiled).collect());
    &FORMATS
}

fn compiled(table: toml::Table) -> AnswerFormat {
    table.try_into().expect("the profiles' [answer] tables are valid")
}

/// The `[solver]` tables of the embedded profiles.
pub(crate) fn solver_profiles() -> impl Iterator<Item = SolverProfile> {
    FILES.into_iter().filter_map(|file| {
        let mut solver = read(file).solver?;
        solver.source = format!("{} (built in)", file.0);
        solver.is_built_in = true;
        Some(solver)
    })
}

fn read((name, text): (&str, &str)) -> Profile {
    toml::from_str(text).unwrap_or_else(|error| panic!("profiles/{name}: {error}"))
}

fn line_patterns(sources: Vec<String>) -> RegexSet {
    RegexSetBuilder::new(sources).case_insensitive(true).build().expect("the profiles' patterns are valid")
}

impl Profiles {
    fn merge(files: &[Profile]) -> Profiles {
        let all = |key: fn(&Profile) -> &Vec<String>| -> Vec<String> { files.iter().flat_map(key).cloned().collect() };
        let mut extensions: Vec<String> = all(|file| &file.extensions).iter().map(|own| regex::escape(own)).collect();
        extensions.push(PLAIN_EXTENSION.into());
        Profiles {
            assertions: files.iter().flat_map(|file| &file.assertions).cloned().collect(),
            instance_name: Regex::new(&format!(r"\b[\w-]+\.({})\b", extensions.join("|"))).expect("they are escaped"),
            comment_prefixes: all(|file| &file.comment_prefixes),
            warnings: line_patterns(all(|file| &file.warnings)),
            remarks: line_patterns(all(|file| &file.remarks)),
            statistics: line_patterns(all(|file| &file.statistics)),
            proof_accepted: all(|file| &file.proof_accepted),
            proof_rejected: all(|file| &file.proof_rejected),
        }
    }

    /// A failed assertion that the output reports in some solver's own format.
    pub fn failed_assertion(&self, output: &str) -> Option<FailedAssertion> {
        self.assertions.iter().find_map(|format| format.find(output))
    }

    /// Matches the name of an instance file, without a folder.
    pub fn instance_name(&self) -> &Regex {
        &self.instance_name
    }

    /// The line without its prefix, if it is a comment.
    pub fn comment_text<'a>(&self, line: &'a str) -> Option<&'a str> {
        self.comment_prefixes.iter().find_map(|prefix| line.strip_prefix(prefix.as_str()))
    }

    pub fn is_comment(&self, line: &str) -> bool {
        self.comment_text(line).is_some()
    }

    pub fn is_warning(&self, line: &str) -> bool {
        self.warnings.is_match(line)
    }

    /// Whether a run that passes may print the line too, so that it explains no failure.
    pub fn is_remark(&self, line: &str) -> bool {
        self.remarks.is_match(line)
    }

    /// Whether the line counts something, so that a word such as "failed" in it is no complaint.
    pub fn is_statistics(&self, line: &str) -> bool {
        self.statistics.is_match(line)
    }

    pub fn says_proof_is_accepted(&self, output: &str) -> bool {
        self.proof_accepted.iter().any(|words| output.contains(words))
    }

    pub fn says_proof_is_rejected(&self, output: &str) -> bool {
        self.proof_rejected.iter().any(|words| output.contains(words))
    }
}
