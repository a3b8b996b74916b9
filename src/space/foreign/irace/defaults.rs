//! The defaults of an irace file: the first allowed row of its configuration file, or else stand-ins.

use super::super::{Stored, TextFile, stand_ins};
use super::configurations;
use super::syntax::File;
use crate::space::{Config, ParamId, Space, Value, Values};
use crate::{Error, Result};

/// Makes the middle between two numbers the default of a range.
pub(super) fn set_to_middle(id: ParamId, (low, high): (f64, f64), space: &mut Space) {
    let values = &space[id].values;
    let middle = if values.is_log() { (low * high).sqrt() } else { low / 2.0 + high / 2.0 };
    space.params[id.0].default = match *values {
        Values::Listed { .. } => return,
        Values::Integer { low, high, .. } => Value::Integer((middle.floor() as i64).clamp(low, high)),
        Values::Real { low, high, .. } => space.rounded(Value::Real(middle.clamp(low, high))),
    };
}

/// Gives the space a valid default. Returns the allowed rows of the configuration file.
pub(super) fn choose(stored: &Stored, space: &mut Space, warnings: &mut Vec<Error>) -> Result<Vec<Config>> {
    let mut initial = Vec::new();
    if let Some(TextFile(name, text)) = &stored.defaults {
        let file = File { name, text };
        for row in configurations::read(file, space)? {
            let config = space.with_changes(row.values.iter().copied());
            if let Some(clause) = space.violated(&config) {
                let cause = format!("this configuration is forbidden by {}", space.clause_text(clause));
                warnings.push(Error::new(cause, "irace leaves it out, and so does the hunt").at(file.place(row.line)));
                continue;
            }
            if initial.is_empty() {
                stand_ins::adopt(space, &Config::with_only(space, row.values));
            }
            initial.push(config);
        }
    }
    if initial.is_empty() {
        warnings.push(stand_in_warning(&stored.file, stand_ins::make_valid(space, &stored.file)?));
    }
    stand_ins::take_stored(space, stored)?;
    Ok(initial)
}

fn stand_in_warning(file: &str, changes: Option<String>) -> Error {
    let cause =
        format!("{file} has no defaults, so the first value of each list and the middle of each range stand in");
    let help =
        "name the real ones with --defaults or the scenario's `configurationsFile`, so that bugs shrink towards them";
    match changes {
        Some(changes) => {
            Error::new(cause, help).note(format!("that is forbidden, so these take their place: {changes}"))
        }
        None => Error::new(cause, help),
    }
}
