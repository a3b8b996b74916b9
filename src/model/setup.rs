//! What a journal keeps of a scenario, so that its hunt can be set up again.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Settings, TunerScenario};
use crate::space::{Source, Stored, TextFile};
use crate::{Error, Result};

/// Settings with the place that their relative paths start from: enough to set a hunt up again.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Setup {
    #[serde(serialize_with = "only_given")]
    pub settings: Settings,
    /// The folder that knobhunt was started in.
    pub launch: PathBuf,
    /// The text of the scenario file, if it is SMAC's.
    pub smac: Option<String>,
    /// The scenario, if it is irace's or SMAC3's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tuner: Option<TunerScenario>,
    /// What the tuner itself aborts on in this set-up, whatever the target does.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub objections: Vec<String>,
    #[serde(skip)]
    pub warnings: Vec<Error>,
}

fn only_given<S: serde::Serializer>(settings: &Settings, out: S) -> std::result::Result<S::Ok, S::Error> {
    settings.given().serialize(out)
}

impl Setup {
    /// The folder that the command's relative paths start from. The target runs there, unless it runs in `{scratch}`.
    pub fn cwd(&self) -> PathBuf {
        match &self.settings.execdir {
            Some(execdir) if !self.settings.runs_in_scratch() => self.launch.join(execdir).components().collect(),
            _ => self.launch.clone(),
        }
    }

    /// A path of the settings, as it can be opened from the current folder.
    pub fn path(&self, path: &Path) -> PathBuf {
        if std::env::current_dir().is_ok_and(|here| here == self.launch) { path.into() } else { self.launch.join(path) }
    }

    pub fn read_space(&self) -> Result<Source> {
        let settings = &self.settings;
        let read = |path: &Option<PathBuf>| path.as_ref().map(|path| TextFile::read(&self.path(path))).transpose();
        let Some(TextFile(file, text)) = read(&settings.pcs)? else { return Ok(Source::default()) };
        Source::from_stored(&Stored {
            file,
            text,
            defaults: read(&settings.defaults)?,
            forbidden: read(&settings.irace.forbidden_file)?,
            digits: settings.irace.digits,
            stand_ins: settings.stand_ins.clone(),
        })
    }
}

/// An instance list as the journal keeps it, so that it can be written again without the dropped instances.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct List {
    pub is_test: bool,
    /// Each row as written, with the name in it.
    pub rows: Vec<(String, String)>,
}
