//! How one optimizer states its result: the `[answer]` table of a profile, or of a domain's table in a scenario.

use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Deserializer};

/// A regular expression in which `^` and `$` stand for the ends of a line.
#[derive(Clone)]
pub(crate) struct LinePattern(pub Regex);

impl<'de> Deserialize<'de> for LinePattern {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<LinePattern, D::Error> {
        let source = String::deserialize(input)?;
        let regex = RegexBuilder::new(&source).multi_line(true).crlf(true).build();
        regex.map(LinePattern).map_err(serde::de::Error::custom)
    }
}

/// docs/optimizers.md describes each key.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct AnswerFormat {
    /// Tells this solver's output from that of others. A scenario's own format needs none.
    pub recognized_by: Option<LinePattern>,

    pub stopped: Option<LinePattern>,
    pub feasible: Option<LinePattern>,
    pub infeasible_or_unbounded: Option<LinePattern>,
    pub infeasible: Option<LinePattern>,
    pub unbounded: Option<LinePattern>,
    pub optimal: Option<LinePattern>,

    /// Each of these has a group for a number.
    pub objective: Option<LinePattern>,
    pub bound: Option<LinePattern>,
    pub allowed_gap_percent: Option<LinePattern>,

    /// A solution that the solver calls feasible follows the last match.
    pub solution: Option<LinePattern>,
    pub solution_end: Option<LinePattern>,
    /// Matches once for each variable, with the group `value`, and `name` or `index`. With neither, the values are in
    /// the order of the variables.
    pub value: Option<LinePattern>,
    /// What `index` is for the first variable.
    pub first_index: usize,

    /// A template for a file from which the solver can load a solution.
    pub witness: Option<String>,
}
