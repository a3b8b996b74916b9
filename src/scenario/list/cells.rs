//! Parts a row into its cells.

use crate::text::pattern;

/// The likeliest first: a comma may well stand within the cells of a table that has semicolons.
pub(super) const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', BLANK];
/// As a separator, it stands for any number of blanks.
pub(super) const BLANK: char = ' ';

/// The separator that the row has outside quotes.
pub(super) fn separator_of(row: &str) -> char {
    let unquoted = pattern!(r#""[^"]*""#).replace_all(row.trim_end(), "_");
    SEPARATORS.into_iter().find(|&separator| unquoted.contains(separator)).unwrap_or(BLANK)
}

/// The cells without their quotes and outer blanks. Empty ones at the end are left out.
pub(super) fn split(row: &str, separator: char) -> Vec<String> {
    let mut cells = Vec::new();
    let mut rest = row;
    while !rest.is_empty() {
        rest = rest.trim_start_matches(BLANK);
        let (quoted, after) = take_quoted(rest).unwrap_or((String::new(), rest));
        let (bare, further) = after.split_once(separator).unwrap_or((after, ""));
        cells.push(quoted + bare.trim());
        rest = further;
    }
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// The text in the quotes with which the row begins, and what follows them. Inside quotes, a doubled quote is one.
pub(super) fn take_quoted(row: &str) -> Option<(String, &str)> {
    let quoted = row.strip_prefix('"')?;
    let end = quoted.replace("\"\"", "__").find('"').unwrap_or(quoted.len());
    Some((quoted[..end].replace("\"\"", "\""), quoted.get(end + 1..).unwrap_or("")))
}

pub(super) fn is_quoted(row: &str) -> bool {
    row.trim_start().starts_with('"')
}

pub(super) fn is_integer(cell: &str) -> bool {
    cell.parse::<i64>().is_ok()
}
