//! What a report says of the target: which file it is, and how to call it without knobhunt.

use std::path::PathBuf;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::text::shell_line;

/// Stands for the bug's folder in a stored command, so that the folder can be moved or merged.
pub(crate) const BUG_FOLDER: &str = "{bug-folder}";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Identity {
    /// The file that the hash is of.
    pub file: String,
    pub sha256: String,
    pub version: Option<String>,
}

/// How to run a case without knobhunt.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Invocation {
    pub command: Vec<String>,
    /// Without it, the command runs in the hunt's folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cwd: Option<PathBuf>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub env: IndexMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub options_file: Option<OptionsFile>,
}

/// What a command names as `{options_file}`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct OptionsFile {
    /// In the bug's folder.
    pub name: String,
    pub text: String,
}

impl OptionsFile {
    /// Its lines side by side, for a message.
    pub fn in_one_line(&self) -> String {
        let lines: Vec<&str> = self.text.lines().collect();
        if lines.is_empty() {
            format!("{} is empty", self.name)
        } else {
            format!("{}: {}", self.name, lines.join("; "))
        }
    }
}

impl Invocation {
    /// The command with its environment, for a shell.
    pub fn line(&self) -> String {
        let assignments = self.env.iter().map(|(name, value)| format!("{name}={value}"));
        let prefix = (!self.env.is_empty()).then(|| "env".to_owned()).into_iter().chain(assignments);
        shell_line(&prefix.chain(self.command.iter().cloned()).collect::<Vec<_>>())
    }
}
