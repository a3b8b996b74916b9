//! What the target's command asks for, where that changes which answers are right and the output does not show it.

use super::answer::Answer;
use super::objective::Cost;
use crate::text::pattern;

/// clasp's `--opt-mode`.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Mode {
    /// Ever better answer sets, of which the last is optimal.
    #[default]
    Optimize,
    /// The same, and then all optimal ones.
    AllOptimal,
    /// All answer sets within the bound, in any order.
    Enumerate,
    Ignore,
}

#[derive(Default)]
pub(super) struct Request {
    pub mode: Mode,
    /// No answer set that costs more is wanted. It may leave out the lower priorities, or all.
    pub bound: Cost,
    /// Answer sets that show the same count as one.
    pub projects: bool,
}

impl Request {
    pub fn of(arguments: &[String]) -> Request {
        let command = arguments.join(" ");
        let mut request = Request::default();
        let mode = pattern!(r"(?i)\bopt-mode[= ]+['\x22]?(optN|opt|enum|ignore)((?:,-?\d+)*)");
        if let Some(found) = mode.captures_iter(&command).last() {
            request.mode = match found[1].to_lowercase().as_str() {
                "optn" => Mode::AllOptimal,
                "enum" => Mode::Enumerate,
                "ignore" => Mode::Ignore,
                _ => Mode::Optimize,
            };
            request.bound = numbers(&found[2]);
        }
        if let Some(found) = pattern!(r"\bopt-bound[= ]+['\x22]?([-\d,]+)").captures(&command) {
            request.bound = numbers(&found[1]);
        }
        if request.mode == Mode::Ignore {
            request.bound.clear();
        }
        let projection = pattern!(r"--project\b(=(no|0|false|off)\b)?").captures(&command);
        request.projects = projection.is_some_and(|found| found.get(1).is_none());
        request
    }

    pub fn allows(&self, cost: &[i64]) -> bool {
        let shared = cost.len().min(self.bound.len());
        cost[..shared] <= self.bound[..shared]
    }

    /// Whether the answer says that an answer set which it has printed, or the cost of one, is optimal.
    ///
    /// clasp also says `OPTIMUM FOUND` at the end of an enumeration, whatever it has printed last. Its summary then has
    /// no cost, which shows that mode even where a script hides the option from us.
    pub fn gets_optimum(&self, answer: &Answer) -> bool {
        let enumerates = self.mode == Mode::Enumerate || (answer.costs.has_summary && answer.costs.last.is_none());
        answer.costs.says_optimum && !answer.is_consequences && (!enumerates || answer.is_complete())
    }
}

fn numbers(list: &str) -> Cost {
    list.split(',').filter_map(|number| number.parse().ok()).collect()
}
