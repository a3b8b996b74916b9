//! bugs.csv, for people and spreadsheets; summary.json has the exact text.

use super::View;
use crate::journal::Bug;
use crate::text::printable;

const COLUMNS: [&str; 14] = [
    "id",
    "kind",
    "signature",
    "size",
    "config",
    "instance",
    "input",
    "command",
    "cwd",
    "minimal",
    "repeat_rate",
    "found_at_run",
    "region",
    "other_configs",
];

/// A cell on one line, with an apostrophe in front where a spreadsheet would take it for a formula.
fn as_text(cell: &str) -> String {
    let cell = printable(cell).replace(['\n', '\t'], " ");
    if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell }
}

pub(super) fn render(view: &View) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS).expect("writing to memory cannot fail");
    for bug in &view.bugs {
        let invocation = view.resolved(bug, &bug.invocation);
        let cells: [String; COLUMNS.len()] = [
            bug.id.clone(),
            bug.signature.kind.to_string(),
            bug.signature.text.clone(),
            bug.config.len().to_string(),
            Bug::spell(&bug.config),
            bug.instance.clone().unwrap_or_default(),
            bug.input.as_ref().map_or(String::new(), |name| view.path(bug, name)),
            invocation.line(),
            invocation.cwd.as_ref().map_or(String::new(), |cwd| cwd.display().to_string()),
            bug.minimal.to_string(),
            bug.repeats.rate().map_or(String::new(), |rate| format!("{rate:.2}")),
            bug.found_at_run.to_string(),
            view.regions_in_words(bug).join(" or "),
            view.other_configs(bug).into_iter().map(Bug::spell).collect::<Vec<_>>().join(" | "),
        ];
        writer.write_record(cells.iter().map(|cell| as_text(cell))).expect("writing to memory cannot fail");
    }
    let text =
        String::from_utf8(writer.into_inner().expect("writing to memory cannot fail")).expect("the cells were text");
    // Excel reads UTF-8 only after a byte-order mark; a script is spared it where there is no need.
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}
