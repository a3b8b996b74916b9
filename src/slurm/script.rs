//! The batch script.

use std::path::Path;

use super::shard;
use crate::scenario::Scenario;
use crate::text::shell_word;
use crate::{Error, Result};

pub(crate) fn script(scenario: &Scenario, folder: &Path) -> Result<String> {
    let settings = scenario.settings();
    let program = std::env::current_exe().map_err(|error| Error::io("find", Path::new("knobhunt"), &error))?;
    let folder = std::path::absolute(folder).map_err(|error| Error::io("find", folder, &error))?;
    let program = shell_word(&program.to_string_lossy()).into_owned();
    let folder = shell_word(&folder.to_string_lossy()).into_owned();
    let last_index = shard::count(settings) - 1;
    let user_directives = directives(&settings.sbatch)?;
    // The log is opened by the shell, since sbatch would read a `%` in its path as a pattern.
    Ok(format!(
        r#"#!/bin/sh
#SBATCH --job-name=knobhunt
#SBATCH --array=0-{last_index}
#SBATCH --requeue
#SBATCH --output=/dev/null{user_directives}
mkdir -p {folder}/shards
exec {program} shard {folder} "$SLURM_ARRAY_TASK_ID" >>{folder}/shards/"$SLURM_ARRAY_TASK_ID".log 2>&1
"#
    ))
}

/// An `#SBATCH` line for each option with its values. Each line has its line break before it.
fn directives(arguments: &[String]) -> Result<String> {
    let mut text = String::new();
    for word in arguments {
        let is_option = word.starts_with('-');
        let is_value_without_option = !is_option && text.is_empty();
        if word.contains(['\n', '"', '\\']) || is_value_without_option {
            return Err(Error::new(
                format!("cannot put `{word}` into an #SBATCH line"),
                r#"list options such as "--partition=short", without quotes, backslashes or line breaks"#,
            ));
        }
        text += if is_option { "\n#SBATCH " } else { " " };
        if word.contains([' ', '\t', '#', '\'']) {
            text += &format!("\"{word}\"");
        } else {
            text += word;
        }
    }
    Ok(text)
}
