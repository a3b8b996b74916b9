//! A row of a list without a header: `name`, `name specifics`, `seed name` or `seed name specifics`, with
//! cells parted by any of the separators, and in double quotes or not.

use super::cells::{SEPARATORS, is_integer, take_quoted};
use super::{LookUp, Meaning, Row};

/// A name without quotes may span this many cells. Each possible end costs a look-up in the file system.
const MAX_CELLS_OF_NAME: usize = 32;

pub(super) fn read(text: &str, look_up: LookUp) -> Row {
    let mut name = first_cell(text.trim(), look_up);
    let mut seed = None;
    if is_integer(&name.text) && !name.rest.is_empty() && !look_up(&name.text).exists() {
        // A number that is no valid seed, such as SMAC's -1, fixes none.
        seed = name.text.parse().ok();
        name = first_cell(name.rest, look_up);
    }
    let specifics = name.rest.trim_matches(|character| character == '"' || SEPARATORS.contains(&character));
    let specifics = if specifics.is_empty() { None } else { Some(specifics.to_owned()) };
    Row { seed, name: name.text, specifics }
}

struct Cell<'a> {
    text: String,
    /// The row from the next cell on.
    rest: &'a str,
}

fn first_cell<'a>(row: &'a str, look_up: LookUp) -> Cell<'a> {
    let (text, rest) = take_quoted(row).unwrap_or_else(|| {
        let (text, rest) = row.split_at(end_of_unquoted_cell(row, look_up));
        (text.into(), rest)
    });
    Cell { text, rest: rest.trim_start_matches(SEPARATORS) }
}

/// The cell is the longest name of a file that the row begins with, or else a seed before such a name, or else the
/// name of a missing file. Where no file helps, only a blank or a tab ends it.
fn end_of_unquoted_cell(row: &str, look_up: LookUp) -> usize {
    let mut ends: Vec<usize> = row.match_indices(SEPARATORS).map(|(at, _)| at).take(MAX_CELLS_OF_NAME).collect();
    ends.push(row.len());
    if let Some(&end) = ends.iter().rfind(|&&end| look_up(&row[..end]).exists()) {
        return end;
    }
    let first_end = ends[0];
    let names_file = |&end: &usize| look_up(row[first_end..end].trim_start_matches(SEPARATORS)) != Meaning::Other;
    if is_integer(&row[..first_end]) && ends[1..].iter().any(names_file) {
        return first_end;
    }
    let first_blank = row.find([' ', '\t']).unwrap_or(row.len());
    let mut early_ends = ends.into_iter().take_while(|&end| end < first_blank);
    early_ends.find(|&end| look_up(&row[..end]) == Meaning::MissingFile).unwrap_or(first_blank)
}
