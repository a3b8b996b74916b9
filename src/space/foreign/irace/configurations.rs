//! irace's configuration file: a header and rows as R's `read.table` takes them.

use super::syntax::File;
use crate::error::suggest;
use crate::space::param::same_number;
use crate::space::{Change, ParamId, Space, Value, Values};
use crate::{Error, Result};

pub(super) struct Row<'a> {
    pub line: &'a str,
    /// Without those that are `NA`.
    pub values: Vec<Change>,
}

/// A row may start with its number. Columns such as `.ID.` are irace's own.
pub(super) fn read<'a>(file: File<'a>, space: &Space) -> Result<Vec<Row<'a>>> {
    let unreadable = || {
        Error::new(
            format!("cannot read the defaults in {}", file.name),
            "write the names on one line and a value for each on the next, with NA for an inactive one",
        )
    };
    let mut lines = file.statements();
    let header = lines.next().ok_or_else(unreadable)?;
    let names = shlex::split(header).ok_or_else(unreadable)?;
    let mut columns = Vec::new();
    for name in &names {
        let id = space.id(name);
        if id.is_none() && !name.starts_with('.') {
            let error =
                Error::new(format!("unknown parameter `{name}`"), suggest(name, space.names(), "remove this column"));
            return Err(error.at(file.place(&header[header.find(name).unwrap_or(0)..])));
        }
        columns.push(id);
    }
    let mut rows = Vec::new();
    for line in lines {
        let cells = shlex::split(line).filter(|cells| (names.len()..=names.len() + 1).contains(&cells.len()));
        let cells = cells.ok_or_else(|| unreadable().at(file.place(line)))?;
        let mut values = Vec::new();
        for (column, cell) in columns.iter().zip(&cells[cells.len() - names.len()..]) {
            if let Some(id) = *column
                && cell != "NA"
                && cell != "<NA>"
            {
                values.push(change(id, cell, space).map_err(|error| error.at(file.place(line)))?);
            }
        }
        rows.push(Row { line, values });
    }
    if rows.is_empty() { Err(unreadable()) } else { Ok(rows) }
}

/// R may have written the listed `1.0` as `1`.
fn change(id: ParamId, cell: &str, space: &Space) -> Result<Change> {
    if let Values::Listed { names, .. } = &space[id].values
        && !names.contains(cell)
        && let Some(index) = names.iter().position(|name| same_number(name, cell))
    {
        return Ok((id, Value::Choice(index)));
    }
    space.change(&space[id].name, cell)
}
