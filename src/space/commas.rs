//! Finds numbers that were typed with a comma, such as `1,000` or `0,5`. In a list, they are read as two values.

use std::ops::Range;

use crate::Error;
use crate::error::Place;
use crate::text::pattern;

/// One habit of typing can show in hundreds of lines.
const MAX_WARNINGS: usize = 10;
const HELP: &str = "if it is one number, write it as 1000 or 0.5; if they are two, put a blank after the comma";

/// A warning for each line of a PCS or irace file that seems to have such a number.
pub(super) fn warnings(file: &str, text: &str) -> Vec<Error> {
    let warning = |(index, line): (usize, &str)| {
        let span = number_with_comma(line)?;
        let cause = format!("`{}` is read as separate values", &line[span.clone()]);
        Some(Error::new(cause, HELP).at(Place::new(file, index + 1, line, span)))
    };
    text.lines().enumerate().filter_map(warning).take(MAX_WARNINGS).collect()
}

/// Adds a note to an error whose line has such a number, which is then its likely cause.
pub(super) fn explain(error: Error, text: &str) -> Error {
    let line = error.line().and_then(|number| text.lines().nth(number - 1)).unwrap_or("");
    match number_with_comma(line) {
        Some(span) => error.note(format!("`{}` is read as separate values; {HELP}", &line[span])),
        None => error,
    }
}

/// Lists such as `{0,1}` and `{1,100,500}` are common, so a comma between digits is not enough. Either the list has
/// blanks after its other commas, or the digits after the comma begin with a needless zero.
fn number_with_comma(line: &str) -> Option<Range<usize>> {
    let statement = line.split('#').next().unwrap_or("");
    for list in pattern!(r"[{\[(][^{}\[\]()]*[}\])]").find_iter(statement) {
        let values = &list.as_str()[1..list.len() - 1];
        let number = if values.contains(", ") || values.contains(",\t") {
            pattern!(r"(?:^|\s)([-+]?[0-9]+(?:,[0-9]+)+(?:\.[0-9]+)?)(?:,\s|\s|$)").captures(values)
        } else if are_codes(values) {
            None
        } else {
            pattern!(r"(?:^|[\s,])([-+]?[0-9]+(?:,0[0-9]+)+)(?:[\s,]|$)").captures(values)
        };
        if let Some(number) = number.and_then(|captures| captures.get(1)) {
            let start = list.start() + 1 + number.start();
            return Some(start..start + number.len());
        }
    }
    None
}

/// Whether the values are like `00,01,10`: all of one length, and the first with a leading zero.
fn are_codes(values: &str) -> bool {
    let mut values = values.split(',').map(str::trim);
    let first = values.next().unwrap_or("");
    first.starts_with('0') && values.all(|value| value.len() == first.len())
}

#[cfg(test)]
mod tests {
    use super::number_with_comma;

    #[test]
    fn comma_within_a_number_is_told_from_one_between_numbers() {
        for (line, expected) in [
            ("n {10, 100, 1,000} [100]", Some("1,000")),
            ("n {1,000} [1]", Some("1,000")),
            ("n {10,100,1,000,000} [10]", Some("1,000,000")),
            ("n {2,500, 7} [7]", Some("2,500")),
            ("step {0,5, 1, 2} [1]", Some("0,5")),
            ("n [1, 10,000] [5]i", Some("10,000")),
            ("n \"--n \" c (10, 1,000)", Some("1,000")),
            ("n {0,1} [0] # 1,000, or (2,000)", None),
            ("n {1,100,500}[1]", None),
            ("n {0,0.5,1}[1]", None),
            ("n [0,500] [5]i", None),
            ("bits {00,01,10} [00]", None),
            ("n \"\" c (\"1,000\", \"2\")", None),
        ] {
            assert_eq!(number_with_comma(line).map(|span| &line[span]), expected, "{line}");
        }
    }
}
