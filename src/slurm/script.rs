//! The batch script.

use std::path::Path;

use crate::scenario::Scenario;
use crate::text::shell_word;
use crate::{Error, Result};

pub(crate) fn script(scenario: &Scenario, folder: &Path) -> Result<String> {
    let settings = scenario.settings();
    let program = std::env::current_exe().map_err(|error| Error::io("find", Path::new("knobhunt"), &error))?;
    let folder = std::path::absolute(folder).map_err(|error| Error::io("find", folder, &error))?;
    // The log is opened by the shell, since sbatch would read a `%` in its path as a pattern.
    let mut text = format!(
        "#!/bin/sh\n#SBATCH --job-name=knobhunt\n#SBATCH --array=0-{}\n#SBATCH --requeue\n#SBATCH --output=/dev/null",
        settings.slurm.unwrap_or(1) - 1
    );
    for word in &settings.sbatch {
        if word.contains(['\n', '"', '\\']) || !settings.sbatch[0].starts_with('-') {
            return Err(Error::new(
                format!("cannot put `{word}` into an #SBATCH line"),
                r#"list options such as "--partition=short", without quotes, backslashes or line breaks"#,
            ));
        }
        text += if word.starts_with('-') { "\n#SBATCH " } else { " " };
        text += &if word.contains([' ', '\t', '#', '\'']) { format!("\"{word}\"") } else { word.clone() };
    }
    let [program, folder] = [program, folder].map(|path| shell_word(&path.to_string_lossy()).into_owned());
    Ok(format!(
        "{text}\nmkdir -p {folder}/shards\nexec {program} shard {folder} \"$SLURM_ARRAY_TASK_ID\" >>{folder}/shards/\"$SLURM_ARRAY_TASK_ID\".log 2>&1\n"
    ))
}
