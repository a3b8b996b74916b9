//! Instance lists. A row is `name`, `name specifics`, `seed name` or `seed name specifics`, with
//! cells parted by blanks, tabs or commas, and in double quotes or not.

use std::path::Path;

const SEPARATORS: [char; 4] = [' ', '\t', ',', ';'];
/// A name without quotes may span this many cells. Each possible end costs a look-up in the file system.
const MAX_CELLS_OF_NAME: usize = 32;

#[derive(Debug, PartialEq)]
pub(super) struct Row<'a> {
    /// Counted from 1.
    pub line: usize,
    pub text: &'a str,
    pub seed: Option<u32>,
    pub name: String,
    pub specifics: Option<String>,
}

/// `exists` settles what the syntax leaves open: a name with blanks or commas, or one that is a number.
pub(super) fn rows(content: &str, exists: impl Fn(&Path) -> bool) -> impl Iterator<Item = Row<'_>> {
    let exists = move |name: &str| !name.is_empty() && exists(Path::new(name));
    let is_row = |text: &str| !text.trim_matches(SEPARATORS).is_empty() && !text.trim().starts_with('#');
    let lines = content.lines().enumerate();
    lines.filter(move |(_, text)| is_row(text)).map(move |(index, text)| read_row(index + 1, text, &exists))
}

/// The row that names this instance and nothing else.
pub(super) fn row_for(name: &str) -> String {
    if name.contains(' ') { format!("\"{name}\"") } else { name.into() }
}

fn read_row<'a>(line: usize, text: &'a str, exists: &impl Fn(&str) -> bool) -> Row<'a> {
    let mut name = first_cell(text.trim(), exists);
    let mut seed = None;
    if let Ok(number) = name.text.parse::<i64>()
        && !name.rest.is_empty()
        && !exists(&name.text)
    {
        // A number that is no valid seed, such as SMAC's -1, fixes none.
        seed = u32::try_from(number).ok();
        name = first_cell(name.rest, exists);
    }
    let specifics = name.rest.trim_matches(|character| character == '"' || SEPARATORS.contains(&character));
    let specifics = if specifics.is_empty() { None } else { Some(specifics.to_owned()) };
    Row { line, text, seed, name: name.text, specifics }
}

struct Cell<'a> {
    text: String,
    /// The row from the next cell on.
    rest: &'a str,
}

fn first_cell<'a>(row: &'a str, exists: &impl Fn(&str) -> bool) -> Cell<'a> {
    if let Some(quoted) = row.strip_prefix('"') {
        // Inside quotes, a doubled quote is one.
        let end = quoted.replace("\"\"", "__").find('"').unwrap_or(quoted.len());
        let rest = quoted.get(end + 1..).unwrap_or("");
        return Cell { text: quoted[..end].replace("\"\"", "\""), rest: rest.trim_start_matches(SEPARATORS) };
    }
    let (text, rest) = row.split_at(end_of_unquoted_cell(row, exists));
    Cell { text: text.into(), rest: rest.trim_start_matches(SEPARATORS) }
}

/// The cell is the longest name of a file that the row begins with, or else a seed before such a name.
/// Where no file helps, only a blank or a tab ends it.
fn end_of_unquoted_cell(row: &str, exists: &impl Fn(&str) -> bool) -> usize {
    let mut ends: Vec<usize> = row.match_indices(SEPARATORS).map(|(at, _)| at).take(MAX_CELLS_OF_NAME).collect();
    ends.push(row.len());
    if let Some(&end) = ends.iter().rfind(|&&end| exists(&row[..end])) {
        return end;
    }
    let first_end = ends[0];
    let is_number = row[..first_end].parse::<i64>().is_ok();
    if is_number && ends[1..].iter().any(|&end| exists(row[first_end..end].trim_start_matches(SEPARATORS))) {
        return first_end;
    }
    row.find([' ', '\t']).unwrap_or(row.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_is_read() {
        let read = |text| {
            let row =
                rows(text, |path| ["a.cnf", "a b.cnf", "7"].iter().any(|name| path == Path::new(name))).next().unwrap();
            format!("{:?} {} {:?}", row.seed, row.name, row.specifics)
        };
        for (row, expected) in [
            ("# c\n\na.cnf", "None a.cnf None"),
            ("a.cnf\tSAT  x", "None a.cnf Some(\"SAT  x\")"),
            ("12 a.cnf", "Some(12) a.cnf None"),
            ("12,a.cnf,SAT", "Some(12) a.cnf Some(\"SAT\")"),
            ("\"12\",\"a b.cnf\",\"SAT\"", "Some(12) a b.cnf Some(\"SAT\")"),
            ("\"a b.cnf\" SAT", "None a b.cnf Some(\"SAT\")"),
            ("a b.cnf 20", "None a b.cnf Some(\"20\")"),
            ("7 SAT", "None 7 Some(\"SAT\")"),
            ("3 folds=10,fold=0", "Some(3) folds=10,fold=0 None"),
        ] {
            assert_eq!(read(row), expected);
        }
    }
}
