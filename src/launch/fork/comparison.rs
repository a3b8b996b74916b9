//! Tells whether a forked run has done the same as fresh starts of its case.

use std::collections::BTreeSet;
use std::ops::Range;
use std::time::Duration;

use crate::process::{Ending, Finished};
use crate::text::pattern;

/// Of each stream, this much of the end is compared. Statistics and the answer come last.
const MAX_BYTES: usize = 64 << 10;
/// A table's columns move a little as its numbers grow. More places than this are not those of a table.
const MAX_MEMORY_COLUMNS: usize = 8;

/// How a run has ended, and the lines that it has printed, without what differs between any two runs.
pub(super) struct Trace {
    pub ending: Ending,
    pub wall: Duration,
    lines: BTreeSet<String>,
}

impl Trace {
    /// `result` is the file with the answer, and `scratch` the run's own folder.
    pub fn new(finished: &Finished, result: &[u8], scratch: &str) -> Trace {
        let mut lines = BTreeSet::new();
        for stream in [&finished.stdout, &finished.stderr, result] {
            let cut = stream.len().saturating_sub(MAX_BYTES);
            let text = String::from_utf8_lossy(&stream[cut..]).replace(scratch, "");
            let columns = memory_columns(&text);
            lines.extend(text.lines().skip(usize::from(cut > 0)).map(|line| masked(&without_cells(line, &columns))));
        }
        Trace { ending: finished.ending, wall: finished.wall, lines }
    }

    /// Whether the target has ended by itself.
    pub fn is_whole(&self) -> bool {
        matches!(self.ending, Ending::Exited(_) | Ending::Signalled(_))
    }

    /// How this forked run differs from fresh starts of its case. What they do not have in common does not count.
    pub fn difference(&self, fresh: &[Trace]) -> Option<String> {
        let first = fresh.first()?;
        if fresh.iter().all(|run| run.ending != self.ending) {
            return Some("ends in another way".into());
        }
        let is_steady = |line: &&String| fresh.iter().all(|run| run.lines.contains(*line));
        if let Some(line) = first.lines.iter().filter(is_steady).find(|line| !self.lines.contains(*line)) {
            return Some(format!("does not print `{}`", shortened(line)));
        }
        if fresh.iter().all(|run| run.lines == first.lines) {
            let line = self.lines.difference(&first.lines).next()?;
            return Some(format!("also prints `{}`", shortened(line)));
        }
        None
    }
}

fn shortened(line: &str) -> String {
    const SHOWN_CHARACTERS: usize = 60;
    line.chars().take(SHOWN_CHARACTERS).collect()
}

/// Where the headings of a table have a bare `MB`. A heading may be centred, so a place on each side belongs to it.
fn memory_columns(text: &str) -> Vec<Range<usize>> {
    let mut columns = Vec::new();
    for heading in text.lines().filter(|line| !pattern!(r"(?-u)\b[0-9]").is_match(line)) {
        for unit in pattern!(r"(?-u)\b[KMG]i?B\b").find_iter(heading) {
            let column = unit.start().saturating_sub(1)..unit.end() + 1;
            if !columns.contains(&column) && columns.len() < MAX_MEMORY_COLUMNS {
                columns.push(column);
            }
        }
    }
    columns
}

/// A row of such a table, with `#` for its numbers in these columns. A row tells its time, which a model does not.
fn without_cells(line: &str, columns: &[Range<usize>]) -> String {
    if !pattern!(r"[0-9]\.[0-9]").is_match(line) {
        return line.into();
    }
    let masked_cell = |cell: &regex::Captures| {
        let place = cell.get(0).map_or(0..0, |whole| whole.range());
        let is_in_column = columns.iter().any(|column| place.start < column.end && column.start < place.end);
        if is_in_column { "#".into() } else { cell[0].to_owned() }
    };
    pattern!(r"[0-9.]+").replace_all(line, masked_cell).into_owned()
}

/// The line with `#` for each time, amount of memory and address. Whole numbers without a unit stay: they are the
/// counts and the models in which an option shows.
fn masked(line: &str) -> String {
    let varying = pattern!(
        r"(?ix-u) 0x[0-9a-f]+
        | [0-9]+ ( : [0-9]{2} )+
        | ( [0-9]* \. )? [0-9]+ ( e[+-]?[0-9]+ )?
          \s* ( % | ( [mun]?s | secs? | seconds? | [kmg]i?b | bytes ) \b | ( / | per\ ) \s* s )
        | [0-9]* \. [0-9]+ ( e[+-]?[0-9]+ )? | -?\b(inf|nan)\b"
    );
    let line = varying.replace_all(line, "#");
    let after_name = pattern!(r"(?i-u)((time|elapsed|memory|rss|\bmem|\bpid)[ -/:-~]{0,48})[0-9]+");
    // Columns are padded to the width of their numbers.
    after_name.replace_all(&line, "$1#").split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trace(stdout: &str) -> Trace {
        let finished = Finished { stdout: stdout.into(), ..Finished::without_output(Ending::Exited(0)) };
        Trace::new(&finished, &[], "/scratch/7")
    }

    #[test]
    fn times_memory_and_the_scratch_folder_make_no_difference() {
        let fresh = trace("c 9.99 s, 12 MB at 0x7f01\nc max memory: 5120\nc wrote /scratch/7/proof");
        let forked = trace("c  10.01 s, 8 MB at 0x55aa\nc max memory: 812\nc wrote /proof");
        assert_eq!(forked.difference(&[fresh]), None);
    }

    #[test]
    fn column_of_memory_makes_no_difference_but_its_neighbours_and_the_model_do() {
        let table = |row: &str, model: &str| trace(&format!("c seconds  level\nc        MB  tier2\n{row}\n{model}"));
        let fresh = [table("c *  0.00  5 7 20", "v 1 2 3 -4 5 0")];
        assert_eq!(table("c *  0.01  3 7 20", "v 1 2 3 -4 5 0").difference(&fresh), None);
        assert!(table("c *  0.00  5 8 20", "v 1 2 3 -4 5 0").difference(&fresh).is_some());
        assert!(table("c *  0.00  5 7 20", "v 1 2 3 -6 5 0").difference(&fresh).is_some());
    }

    #[test]
    fn time_is_the_same_with_and_without_a_fraction() {
        assert_eq!(trace("CPU time : 0.0015 s").difference(&[trace("CPU time : 0 s")]), None);
    }

    #[test]
    fn counts_further_lines_and_endings_do() {
        let fresh = [trace("c conflicts 12")];
        assert_eq!(trace("c conflicts 13").difference(&fresh).unwrap(), "does not print `c conflicts 12`");
        assert_eq!(trace("c conflicts 12\nwarning").difference(&fresh).unwrap(), "also prints `warning`");
        let failed = Trace { ending: Ending::Exited(1), ..trace("c conflicts 12") };
        assert_eq!(failed.difference(&fresh).unwrap(), "ends in another way");
    }

    #[test]
    fn line_that_differs_between_fresh_starts_does_not_count() {
        let fresh = [trace("c seed 1\ns SAT"), trace("c seed 2\ns SAT")];
        assert_eq!(trace("c seed 3\ns SAT").difference(&fresh), None);
        assert!(trace("c seed 3\ns UNSAT").difference(&fresh).is_some());
    }
}
