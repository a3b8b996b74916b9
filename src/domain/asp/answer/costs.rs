//! What a solver says about costs.

use crate::domain::asp::objective::Cost;
use crate::text::pattern;

/// The cost of an answer set that the solver has found.
pub(in crate::domain::asp) struct PrintedCost {
    pub cost: Cost,
    /// The index of its answer set among the printed ones. `--quiet` can print either without the other.
    pub set: Option<usize>,
}

#[derive(Default)]
pub(in crate::domain::asp) struct CostClaims {
    pub printed: Vec<PrintedCost>,
    /// The cost in the closing summary.
    pub last: Option<Cost>,
    /// It has said `OPTIMUM FOUND`.
    pub says_optimum: bool,
    /// It has printed a summary that counts the answer sets.
    pub has_summary: bool,
    /// The lower bounds in the summary, one for each priority.
    pub lower: Option<Cost>,
    /// The highest bound in its lines `Progression : [2;5]`, which do not say of which priority they speak.
    pub progress: Option<i64>,
}

impl CostClaims {
    /// The costs of all answer sets that it says it has found.
    pub fn all(&self) -> impl Iterator<Item = &Cost> {
        self.printed.iter().map(|printed| &printed.cost).chain(&self.last)
    }

    /// The cost that it presents as its best.
    pub fn best(&self) -> Option<&Cost> {
        self.last.as_ref().or_else(|| self.all().min())
    }

    /// Reads a line of text that speaks of costs, and says whether it is one. `set` is the index of the answer set
    /// on the line before.
    pub(super) fn read_line(&mut self, line: &str, set: Option<usize>) -> bool {
        let value = || line.split_once(':').map_or("", |(_, value)| value.trim());
        if let Some(numbers) = line.strip_prefix("Optimization:").or_else(|| line.strip_prefix("COST ")) {
            self.printed.extend(read_cost(numbers).map(|cost| PrintedCost { cost, set }));
        } else if line.starts_with("Optimization") {
            self.last = read_cost(value());
        } else if line.starts_with("Bounds ") {
            self.lower = value().split_whitespace().map(lower_end).collect();
        } else if line.starts_with("Progression") {
            self.progress = self.progress.max(lower_end(value()));
        } else {
            // smodels prints the statement itself, as in `{ a, not b } min = 1`.
            return line.starts_with(['{', '[']) && line.contains(" min = ");
        }
        true
    }
}

/// Numbers between blanks or punctuation. `None` for any other form, such as `3@1 2@0`.
fn read_cost(text: &str) -> Option<Cost> {
    let words = text.split([' ', ',', ';', '.', '|']).filter(|word| !word.is_empty());
    let cost: Cost = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
    (!cost.is_empty()).then_some(cost)
}

/// 2 for `[2;5]`, and for `2`. clasp's bounds leave out the answer sets that it has found already, so it may end with
/// `[1;0]`. That says only that none costs less than 0.
fn lower_end(interval: &str) -> Option<i64> {
    let found = pattern!(r"^\[? *(-?\d+)(?: *; *(-?\d+))?").captures(interval)?;
    found.iter().skip(1).flatten().filter_map(|end| end.as_str().parse().ok()).min()
}
