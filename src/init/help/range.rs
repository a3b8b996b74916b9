//! Reads the range that a description or a placeholder states.

use super::number::{self, End, NUMBER};
use super::{Takes, group};
use crate::text::pattern;

#[derive(Clone, Copy)]
pub(super) struct Range<'a> {
    pub low: End<'a>,
    pub high: End<'a>,
}

impl<'a> Range<'a> {
    /// `1..9`, `1..`, `[1, 9]`, `(0, inf)`, `between 1 and 9`, `from 1 to 9`, or `1 <= n <= 9`.
    pub fn stated(text: &'a str) -> Option<Range<'a>> {
        let forms = [
            pattern!(&format!(
                r"(?<opening>[\[(]) ?(?<low>{NUMBER}) ?(?:-|,|;|to|\.\.\.?) ?(?<high>{NUMBER}) ?(?<closing>[\])])"
            )),
            pattern!(&format!(r"(?:^|[^\w.])(?<low>{NUMBER}) ?\.\.[.=]? ?(?<high>{NUMBER})")),
            pattern!(&format!(r"(?i)between (?<low>{NUMBER})(?: and | ?- ?)(?<high>{NUMBER})")),
            pattern!(&format!(r"(?i)(?:from|range:?|in) (?<low>{NUMBER}) ?(?:to|-) ?(?<high>{NUMBER})")),
            pattern!(&format!(r"(?<low>{NUMBER}) ?(?<opening><=?) ?<?\w+>? ?(?<closing><=?) ?(?<high>{NUMBER})")),
            pattern!(&format!(r"(?:^|[^\w.])(?<low>{NUMBER})\.\.\.?(?:$|[\s\])}}>,])")),
        ];
        let found = forms.into_iter().find_map(|form| form.captures(text))?;
        let mut low = End { text: group(&found, "low"), is_open: matches!(group(&found, "opening"), "(" | "<") };
        let mut high = End { text: group(&found, "high"), is_open: matches!(group(&found, "closing"), ")" | "<") };
        // In `(0-3)` the brackets only set the range off from the text.
        if low.is_open && high.is_open && !found[0].contains([',', ';', '<']) {
            low.is_open = false;
            high.is_open = false;
        }
        match (number::real(low.text), number::real(high.text)) {
            (Some(low), Some(high)) if low >= high => None,
            _ => Some(Range { low, high }),
        }
    }

    /// What `>= 1`, `at most 9` and `positive` say of an option that is known to take a number.
    pub fn bounded_in_words(text: &'a str) -> Range<'a> {
        // In prose, `>` compares the value with something else, so the bound has to stand apart.
        const APART: &str = r"(?i)(?:\((?:<\w+> )?|[,;] |must be |should be )";
        let lower =
            pattern!(&format!(r"{APART}(?:(?<open>>|greater than)|>=|at least|min(?:imum)?:?) ?(?<end>{NUMBER})"));
        let upper = pattern!(&format!(r"{APART}(?:(?<open><|less than)|<=|at most|max(?:imum)?:?) ?(?<end>{NUMBER})"));
        let end = |form: &regex::Regex| {
            let found = form.captures(text)?;
            Some(End { text: group(&found, "end"), is_open: found.name("open").is_some() })
        };
        let is_positive = pattern!(r"(?i)(must be |\()positive\b|\bpositive (integer|number|real)").is_match(text);
        let zero = is_positive.then_some(End { text: "0", is_open: true });
        Range { low: end(lower).or(zero).unwrap_or_default(), high: end(upper).unwrap_or_default() }
    }

    pub fn looks_real(self) -> bool {
        number::looks_real(self.low.text) || number::looks_real(self.high.text)
    }

    pub fn integers(self) -> Takes {
        Takes::Integer(self.low.integer(1), self.high.integer(-1))
    }

    pub fn reals(self, default: Option<&str>) -> Takes {
        let default = default.and_then(number::real);
        Takes::Real(self.low.real(1, default), self.high.real(-1, default))
    }
}
