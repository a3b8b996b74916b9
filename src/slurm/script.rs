//! The batch script.

use std::path::Path;
use std::time::Duration;

use super::shard;
use crate::model::Settings;
use crate::scenario::Scenario;
use crate::text::{pattern, shell_word};
use crate::{Error, Result};

/// Beyond its budget, a shard gets this long to start on a slow file system, and to write its last results.
const START_AND_END: Duration = Duration::from_secs(300);
/// And this many cutoffs: one for a last run, and one for a checker of its answer.
const LAST_CUTOFFS: u32 = 2;

pub(crate) fn script(scenario: &Scenario, folder: &Path) -> Result<String> {
    let settings = scenario.settings();
    let program = std::env::current_exe().map_err(|error| Error::io("find", Path::new("knobhunt"), &error))?;
    let folder = std::path::absolute(folder).map_err(|error| Error::io("find", folder, &error))?;
    let program = shell_word(&program.to_string_lossy()).into_owned();
    let folder = shell_word(&folder.to_string_lossy()).into_owned();
    let last_index = shard::count(settings) - 1;
    let time_limit = time_limit(settings).map_or(String::new(), |limit| format!("\n#SBATCH --time={limit}"));
    let user_directives = directives(&settings.sbatch)?;
    // The log is opened by the shell, since sbatch would read a `%` in its path as a pattern.
    Ok(format!(
        r#"#!/bin/sh
#SBATCH --job-name=knobhunt
#SBATCH --array=0-{last_index}
#SBATCH --requeue
#SBATCH --output=/dev/null{time_limit}{user_directives}
mkdir -p {folder}/shards
exec {program} shard {folder} "$SLURM_ARRAY_TASK_ID" >>{folder}/shards/"$SLURM_ARRAY_TASK_ID".log 2>&1
"#
    ))
}

/// As `days-hours:minutes:seconds`, in whole minutes as Slurm counts. Without it, the partition's default could end the
/// shards early. None if the user has set a limit, or if the budget is in runs alone and so says nothing of the time.
fn time_limit(settings: &Settings) -> Option<String> {
    let sets_limit = |word: &String| pattern!(r"^(-t|--time(-min)?([= ]|$))").is_match(word);
    if settings.sbatch.iter().any(sets_limit) {
        return None;
    }
    let needed = settings.time()? + settings.cutoff() * LAST_CUTOFFS + START_AND_END;
    let minutes = (needed.as_secs_f64() / 60.0).ceil() as u64;
    let hours = minutes / 60;
    Some(format!("{}-{:02}:{:02}:00", hours / 24, hours % 24, minutes % 60))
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
