//! A list as a table: which of its columns hold the name, the seed and the specifics.

use std::cmp::Reverse;

use super::cells::{self, is_integer};
use super::top::Top;
use super::{Line, LookUp, Row, SAMPLE_ROWS};
use crate::Error;
use crate::model::Status;
use crate::text::pattern;

/// What R, pandas and spreadsheets write for a value that is missing.
const NO_VALUE: [&str; 5] = ["", "NA", "<NA>", "NaN", "#N/A"];

/// What a cell of a header says of its column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Heading {
    /// A word such as `instance` or `file`.
    Instance,
    /// A word such as `name` or R's `x`, which could also be an instance's own name.
    Name,
    Seed,
    Specifics,
    RowNumber,
    /// R and pandas leave the cell above the row names empty.
    Empty,
    Unknown,
}

impl Heading {
    pub fn of(cell: &str) -> Heading {
        let word = pattern!(r"[\s_.:-]").replace_all(cell, "").to_lowercase();
        if word.is_empty() {
            Heading::Empty
        } else if pattern!(r"^(instances?|files?|paths?)(names?|files?|paths?|list)?$").is_match(&word) {
            Heading::Instance
        } else if pattern!(r"^(x|v1|(name|problem|benchmark|formula|input|model|cnf)s?(name|file)?)$").is_match(&word) {
            Heading::Name
        } else if pattern!(r"^(random)?seeds?$").is_match(&word) {
            Heading::Seed
        } else if pattern!(r"^((instance)?specifics?|(expected|known)?(status|result|answer|optimum)|expected)$")
            .is_match(&word)
        {
            Heading::Specifics
        } else if pattern!(r"^(id|index|row|nr|no|number|unnamed0)$").is_match(&word) {
            Heading::RowNumber
        } else {
            Heading::Unknown
        }
    }

    pub fn is_name(self) -> bool {
        matches!(self, Heading::Instance | Heading::Name)
    }
}

/// `Instance name` is one heading, although blanks may part cells.
pub(super) fn header_cells(text: &str, separator: char) -> Vec<String> {
    if separator == cells::BLANK && Heading::of(text).is_name() {
        return vec![text.trim().into()];
    }
    cells::split(text, separator)
}

pub(super) struct Columns {
    separator: char,
    header: Vec<String>,
    name: usize,
    seed: Option<usize>,
    specifics: Option<usize>,
}

impl Columns {
    /// None where the top says nothing about columns, so that the rows have one of SMAC's layouts.
    pub fn of(top: &Top, body: &[Line], look_up: LookUp) -> Option<Columns> {
        let (separator, header) = header(top, body.first()?.text, look_up)?;
        let headings: Vec<Heading> = header.iter().map(|cell| Heading::of(cell)).collect();
        let sample: Vec<_> = body.iter().take(SAMPLE_ROWS).map(|line| cells::split(line.text, separator)).collect();
        let has = |column: usize, test: &dyn Fn(&str) -> bool| {
            sample.iter().any(|row| row.get(column).is_some_and(|cell| test(cell)))
        };
        // The files count for more than the heading, which may be in any language.
        let name = (0..header.len()).max_by_key(|&column| {
            let heading = headings[column];
            let has_paths = has(column, &|cell| look_up(cell).is_file_name());
            let has_files = has(column, &|cell| look_up(cell).is_file_name() && look_up(cell).exists());
            let by_files = (heading.is_name() && has_paths, has_files, heading == Heading::Instance, has_paths);
            (by_files, heading.is_name(), heading == Heading::Unknown, Reverse(column))
        })?;
        let others = || (0..header.len()).filter(move |&column| column != name);
        let seed = others().find(|&column| headings[column] == Heading::Seed);
        // Any other column stays out, since a count of 10 or 20 would be taken for a known answer.
        let specifics = others()
            .find(|&column| headings[column] == Heading::Specifics)
            .or_else(|| others().find(|&column| has(column, &|cell| Status::read(cell).is_some())));
        Some(Columns { separator, header, name, seed, specifics })
    }

    pub fn read(&self, text: &str) -> Row {
        let cells = cells::split(text, self.separator);
        Row {
            seed: value(&cells, self.seed).and_then(read_seed),
            name: value(&cells, Some(self.name)).unwrap_or_default().into(),
            specifics: value(&cells, self.specifics).map(String::from),
        }
    }

    /// SMAC's -1 is no bad seed: it is meant to fix none.
    pub fn has_bad_seed(&self, text: &str) -> bool {
        let cells = cells::split(text, self.separator);
        value(&cells, self.seed).is_some_and(|cell| cell != "-1" && read_seed(cell).is_none())
    }

    /// A warning that names the columns which are not read, other than row names.
    pub fn unused(&self) -> Option<Error> {
        let mut unused = Vec::new();
        for (column, cell) in self.header.iter().enumerate() {
            let is_read = [Some(self.name), self.seed, self.specifics].contains(&Some(column));
            if !is_read && !matches!(Heading::of(cell), Heading::Empty | Heading::RowNumber) {
                unused.push(format!("`{cell}`"));
            }
        }
        let help = "nothing to do, unless one holds seeds or specifics: then head it `seed` or `specifics`";
        (!unused.is_empty()).then(|| Error::new(format!("these columns are not used: {}", unused.join(", ")), help))
    }
}

fn value(cells: &[String], column: Option<usize>) -> Option<&str> {
    cells.get(column?).map(String::as_str).filter(|cell| !NO_VALUE.contains(cell))
}

/// pandas writes 42.0 in a column that has gaps, and R writes 1e+05.
fn read_seed(cell: &str) -> Option<u32> {
    let number: f64 = cell.parse().ok()?;
    (f64::from(number as u32) == number).then_some(number as u32)
}

/// The separator, and a heading for each column.
fn header(top: &Top, first_row: &str, look_up: LookUp) -> Option<(char, Vec<String>)> {
    let header_text = top.header.map_or("", |line| line.text);
    let mut separator = top.separator.unwrap_or_else(|| cells::separator_of(header_text));
    let mut header = header_cells(header_text, separator);
    let is_wide = header.len() > 1;
    if !is_wide {
        separator = top.separator.unwrap_or_else(|| cells::separator_of(first_row));
    }
    let row = cells::split(first_row, separator);
    let first = row.first().map_or("", String::as_str);
    // Below a single heading, a number is rather a seed, unless R has quoted the heading or the rows count from 1.
    let may_be_row_name = cells::is_quoted(header_text) || (is_wide && is_integer(first)) || first == "1";
    if top.header.is_some() && row.len() == header.len() + 1 && may_be_row_name && !look_up(first).is_file_name() {
        header.insert(0, String::new());
        return Some((separator, header));
    }
    if is_wide {
        return Some((separator, header));
    }
    let has_seed = row.len() > 1 && is_integer(first) && !look_up(first).exists();
    let smac_layout: &[&str] = if has_seed { &["seed", "instance", "specifics"] } else { &["instance", "specifics"] };
    Some((top.separator?, smac_layout.iter().map(|&heading| heading.into()).collect()))
}
