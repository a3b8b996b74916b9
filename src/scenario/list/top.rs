//! Finds what stands above the first instance of a list: Excel's `sep=` line, titles and a header.
//!
//! A row that names a file is never one of these.

use super::cells::{self, BLANK};
use super::columns::{Heading, header_cells};
use super::{Line, LookUp, Meaning, SAMPLE_ROWS, smac_row};
use crate::model::Status;
use crate::text::pattern;

/// The most rows that titles and header may take together.
const MAX_TOP_ROWS: usize = 10;

#[derive(Default)]
pub(super) struct Top<'a> {
    /// The one that a `sep=` line states.
    pub separator: Option<char>,
    pub header: Option<Line<'a>>,
    /// The titles, and a header whose words we do not know.
    pub guessed: Vec<Line<'a>>,
}

impl<'a> Top<'a> {
    /// The top, and the rows below it.
    pub fn split<'l>(lines: &'l [Line<'a>], look_up: LookUp, takes_names: bool) -> (Top<'a>, &'l [Line<'a>]) {
        let separator = lines.first().and_then(|line| stated_separator(line.text));
        let lines = if separator.is_some() { &lines[1..] } else { lines };
        let finder = Finder { lines, separator, look_up, takes_names };
        let candidates = lines.iter().take(MAX_TOP_ROWS).take_while(|line| !finder.names_file(line.text)).count();
        if let Some(at) = finder.header_among(candidates) {
            let headings = finder.headings(at);
            let is_plain = headings.iter().any(|heading| heading.is_name() || *heading == Heading::Empty);
            let guessed = if is_plain { &lines[..at] } else { &lines[..=at] };
            return (Top { separator, header: Some(lines[at]), guessed: guessed.into() }, &lines[at + 1..]);
        }
        let titles = (0..candidates).take_while(|&at| finder.may_be_title(at)).count();
        if !finder.are_files_from(titles) {
            return (Top { separator, ..Top::default() }, lines);
        }
        (Top { separator, header: None, guessed: lines[..titles].into() }, &lines[titles..])
    }
}

fn stated_separator(text: &str) -> Option<char> {
    let stated = pattern!(r#"(?i)^\s*"?sep=(\\t|\W)"?[,;\s]*$"#).captures(text)?;
    stated[1].replace("\\t", "\t").chars().next()
}

/// A known answer, a number or a setting such as `fold=3`. Headings are none of these.
fn is_data(cell: &str) -> bool {
    let is_answer = Status::read(cell).is_some_and(|status| status != Status::Unknown);
    is_answer || cell.eq_ignore_ascii_case("unknown") || cell.parse::<f64>().is_ok() || cell.contains('=')
}

struct Finder<'a> {
    lines: &'a [Line<'a>],
    separator: Option<char>,
    look_up: LookUp<'a>,
    takes_names: bool,
}

impl Finder<'_> {
    fn separator_of(&self, text: &str) -> char {
        self.separator.unwrap_or_else(|| cells::separator_of(text))
    }

    fn headings(&self, at: usize) -> Vec<Heading> {
        let text = self.lines[at].text;
        header_cells(text, self.separator_of(text)).iter().map(|cell| Heading::of(cell)).collect()
    }

    fn names_file(&self, text: &str) -> bool {
        let row = smac_row::read(text, self.look_up);
        match (self.look_up)(&row.name) {
            Meaning::File | Meaning::MissingFile => return true,
            // A title or header may begin with a word that is also a folder's name, such as `instances`.
            Meaning::Folder if !Heading::of(&row.name).is_name() && row.specifics.as_deref().is_none_or(is_data) => {
                return true;
            }
            Meaning::Folder | Meaning::Other => {}
        }
        let separator = self.separator_of(text);
        let mut cells = cells::split(text, separator);
        if separator == BLANK && !cells::is_quoted(text) {
            // A title such as `Taken from runs.csv` may name a file later on.
            cells.truncate(2);
        }
        cells.iter().any(|cell| cell.contains(['.', '/']) && (self.look_up)(cell).is_file_name())
    }

    fn are_files_from(&self, at: usize) -> bool {
        at < self.lines.len() && self.lines[at..].iter().take(SAMPLE_ROWS).all(|line| self.names_file(line.text))
    }

    /// The last header among so many first rows. One that heads several columns in words that we know goes first,
    /// since a row of units or remarks may follow it.
    fn header_among(&self, candidates: usize) -> Option<usize> {
        let is_known = |at: usize| {
            let headings = self.headings(at);
            headings.len() > 1 && headings.iter().any(|heading| heading.is_name())
        };
        (0..candidates).filter(|&at| self.is_header(at)).max_by_key(|&at| (is_known(at), at))
    }

    fn is_header(&self, at: usize) -> bool {
        let text = self.lines[at].text;
        let next = self.lines.get(at + 1).map_or("", |line| line.text);
        let separator = self.separator_of(text);
        let cells = header_cells(text, separator);
        let headings = self.headings(at);
        let Some(&first) = headings.first() else { return false };
        // pandas numbers the columns that have no name.
        if first != Heading::Empty && cells.iter().any(|cell| is_data(cell)) {
            return false;
        }
        let are_files_below = self.are_files_from(at + 1);
        let has_name = headings.iter().any(|heading| heading.is_name());
        let next_width = cells::split(next, if cells.len() == 1 { self.separator_of(next) } else { separator }).len();
        // R's `write.table` gives the row names no heading.
        let is_above_row_names = next_width == cells.len() + 1 && cells::is_quoted(text);
        if headings.len() == 1 && are_files_below {
            return has_name || is_above_row_names;
        }
        if headings.len() == 1 {
            // Among names that are no files, a single word may well be one of them.
            let is_plain = first == Heading::Instance || (has_name && is_above_row_names);
            return is_plain && !next.is_empty() && (0..at).all(|above| self.may_be_title(above));
        }
        if has_name && !headings.contains(&Heading::Unknown) {
            return true;
        }
        let fits_files = are_files_below && (next_width == cells.len() || is_above_row_names);
        if separator == BLANK && !cells::is_quoted(text) {
            // Most such rows are titles, like `Training instances`.
            return fits_files && has_name && first != Heading::Unknown;
        }
        let is_plain = first == Heading::Empty || headings.contains(&Heading::Instance);
        fits_files || (is_plain && next_width > 1)
    }

    /// Where instances need not be files, a row that could be one is no title.
    fn may_be_title(&self, at: usize) -> bool {
        let text = self.lines[at].text.trim();
        let has_title_ending = text.ends_with([':', ',', ';']);
        if !self.takes_names || has_title_ending || Heading::of(text).is_name() {
            return true;
        }
        let row = smac_row::read(text, self.look_up);
        let Some(specifics) = &row.specifics else { return row.seed.is_none() && row.name.contains(BLANK) };
        let mut below = self.lines[at + 1..].iter().take(SAMPLE_ROWS);
        let recurs = below.any(|line| smac_row::read(line.text, self.look_up).specifics == row.specifics);
        row.seed.is_none() && !row.name.contains('=') && !is_data(specifics) && !recurs
    }
}
