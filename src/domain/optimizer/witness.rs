//! Writes a witness in the format of the solver that it refutes, by the template of that solver's profile.

use minijinja::Environment;
use serde::Serialize;

use crate::profile::AnswerFormat;
use crate::{Error, Result};

/// The file in a bug's folder.
const FILE: &str = "witness.sol";

/// What a template can use. The numbers are rounded to floats, as solvers read them.
#[derive(Serialize)]
pub(in crate::domain) struct WitnessValues {
    pub objective: String,
    pub has_integers: bool,
    pub columns: Vec<Named>,
    /// With the activity of each.
    pub rows: Vec<Named>,
}

#[derive(Serialize)]
pub(in crate::domain) struct Named {
    pub name: String,
    pub value: String,
}

fn render(template: &str, values: &WitnessValues) -> std::result::Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.set_keep_trailing_newline(true);
    environment.render_str(template, values)
}

/// The name and the content of the file.
pub(super) fn file(template: &str, values: &WitnessValues) -> Option<(String, String)> {
    Some((FILE.into(), render(template, values).ok()?))
}

/// Refuses a scenario's template that cannot be filled in.
pub(in crate::domain) fn check_template(format: Option<&AnswerFormat>) -> Result<()> {
    let Some(template) = format.and_then(|format| format.witness.as_ref()) else { return Ok(()) };
    let one = || vec![Named { name: "x".into(), value: "1".into() }];
    let values = WitnessValues { objective: "1".into(), has_integers: true, columns: one(), rows: one() };
    match render(template, &values) {
        Ok(_) => Ok(()),
        Err(error) => Err(Error::new(
            format!("cannot use the `witness` of the scenario's answer format: {error}"),
            "`knobhunt manual optimizers` has an example",
        )),
    }
}
