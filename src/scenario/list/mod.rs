//! Instance lists, as SMAC has them and as spreadsheets, R and pandas save them.

mod cells;
mod columns;
mod smac_row;
#[cfg(test)]
mod tests;
mod top;

use crate::Error;
use crate::error::Place;
use crate::text::pattern;
use columns::Columns;
use top::Top;

/// So many of the first rows stand for all, where the layout of a list is guessed.
const SAMPLE_ROWS: usize = 5;

/// What a cell stands for. This settles what the syntax leaves open, such as a name with blanks, or a header.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    File,
    Folder,
    /// It looks like a path, but nothing is there.
    MissingFile,
    Other,
}

impl Meaning {
    pub fn exists(self) -> bool {
        matches!(self, Meaning::File | Meaning::Folder)
    }

    fn is_file_name(self) -> bool {
        matches!(self, Meaning::File | Meaning::MissingFile)
    }
}

type LookUp<'a> = &'a dyn Fn(&str) -> Meaning;

#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    pub fn place(self, file: &str) -> Place {
        Place::whole_line(file, self.number, self.text)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    pub seed: Option<u32>,
    pub name: String,
    pub specifics: Option<String>,
}

pub(super) struct Listing<'a> {
    pub rows: Vec<(Line<'a>, Row)>,
    /// Whether the rows can be understood only with what stands above them.
    pub is_table: bool,
    /// They name what was skipped, other than a header that is plainly one.
    pub warnings: Vec<Error>,
}

/// `takes_names` says that an instance need not be a file.
pub(super) fn read<'a>(file: &str, content: &'a str, look_up: LookUp, takes_names: bool) -> Listing<'a> {
    let lines = content.lines().enumerate().map(|(index, text)| Line { number: index + 1, text });
    let lines: Vec<Line> = lines.filter(|line| is_row(line.text)).collect();
    let (top, body) = Top::split(&lines, look_up, takes_names);
    let mut warnings = Vec::new();
    for line in &top.guessed {
        let help = "to skip it quietly, begin it with `#`; if it is an instance, move it to the end of the list";
        warnings.push(Error::new("this row is skipped as a title or header", help).at(line.place(file)));
    }
    let Some(columns) = Columns::of(&top, body, look_up) else {
        let rows = body.iter().map(|&line| (line, smac_row::read(line.text, look_up))).collect();
        return Listing { rows, is_table: false, warnings };
    };
    if let Some(line) = body.iter().find(|line| columns.has_bad_seed(line.text)) {
        let help = "write a whole number from 0 to 4294967295, or leave the cell empty";
        warnings.push(Error::new("this row's seed cannot be read, so it fixes none", help).at(line.place(file)));
    }
    warnings.extend(top.header.and_then(|header| Some(columns.unused()?.at(header.place(file)))));
    let (rows, nameless): (Vec<_>, Vec<_>) =
        body.iter().map(|&line| (line, columns.read(line.text))).partition(|(_, row)| !row.name.is_empty());
    if let Some((first, _)) = nameless.first() {
        let cause = format!("skipped {} without an instance", crate::text::count(nameless.len(), "row"));
        warnings.push(Error::new(cause, "fill in the name, or remove the row").at(first.place(file)));
    }
    Listing { rows, is_table: true, warnings }
}

/// Whether one of the first rows begins with the heading `instance`, so that this is a list even if it names no file.
pub(super) fn has_instance_heading(content: &str) -> bool {
    let is_heading = |cell: &String| pattern!(r"(?i)^instance([ _-]?name)?s?$").is_match(cell);
    content
        .lines()
        .take(SAMPLE_ROWS)
        .any(|line| cells::split(line, cells::separator_of(line)).first().is_some_and(is_heading))
}

/// False for a comment, a row of empty cells, a rule such as `-----`, and Markdown's fence.
fn is_row(text: &str) -> bool {
    !pattern!(r#"^\s*(#|```)|^[\s,;|"]*$|^[\s|+]*[-=]{3}[-=\s|+]*$"#).is_match(text)
}

/// The lines of a list that SMAC can read: all in one layout, with every cell in quotes if one needs them.
pub(super) fn write(rows: &[Row]) -> Vec<String> {
    let has_seeds = rows.iter().any(|row| row.seed.is_some());
    let has_specifics = rows.iter().any(|row| row.specifics.is_some());
    let is_odd = |cell: &String| cell.contains(cells::SEPARATORS) || cell.contains('"') || cell.starts_with('#');
    let needs_quotes = rows.iter().any(|row| is_odd(&row.name) || row.specifics.as_ref().is_some_and(is_odd));
    let mut lines = Vec::new();
    for row in rows {
        // -1 and 0 are what a wrapper gets where there is no seed, and where there are no specifics.
        let mut cells = Vec::new();
        if has_seeds {
            cells.push(row.seed.map_or(-1, i64::from).to_string());
        }
        cells.push(row.name.clone());
        if has_specifics {
            cells.push(row.specifics.clone().unwrap_or_else(|| "0".into()));
        }
        if needs_quotes {
            let quoted: Vec<String> = cells.iter().map(|cell| format!("\"{}\"", cell.replace('"', "\"\""))).collect();
            lines.push(quoted.join(","));
        } else {
            lines.push(cells.join(" "));
        }
    }
    lines
}
