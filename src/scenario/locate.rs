//! A relative path is tried from the launch folder, then execdir, then the folder of the file that names it.

use std::path::{Path, PathBuf};

use crate::model::Settings;

pub(super) struct Bases {
    launch: PathBuf,
    /// As seen from the launch folder.
    execdir: Option<PathBuf>,
    home: Option<PathBuf>,
}

impl Bases {
    pub fn new(launch: &Path, execdir: Option<&Path>, file: Option<&Path>) -> Bases {
        Bases {
            launch: launch.into(),
            execdir: execdir.map(Into::into),
            home: file.and_then(Path::parent).map(Into::into),
        }
    }

    /// The path as seen from the launch folder, if it exists.
    pub fn find(&self, path: &Path) -> Option<PathBuf> {
        let elsewhere = [&self.execdir, &self.home].into_iter().flatten().map(|base| base.join(path));
        [path.to_owned()].into_iter().chain(elsewhere).find(|path| self.launch.join(path).exists())
    }

    pub fn absolute(&self, path: &Path) -> Option<PathBuf> {
        self.find(path).map(|found| self.launch.join(found).components().collect())
    }

    /// Makes the paths of a scenario file hold from the launch folder. What is not found stays as written.
    pub fn resolve(mut self, settings: &mut Settings) {
        settings.execdir = settings.execdir.take().map(|execdir| self.find(&execdir).unwrap_or(execdir));
        self.execdir.clone_from(&settings.execdir);
        for path in settings.paths() {
            *path = self.find(path).unwrap_or_else(|| path.clone());
        }
        let cwd = self.launch.join(self.execdir.as_deref().unwrap_or(Path::new("")));
        for (index, word) in settings.commands().flat_map(|command| command.iter_mut().enumerate()) {
            // A bare word, such as a subcommand, is no path even if a file has its name.
            let on_path = index == 0 && !word.contains('/') && crate::process::find_program(word).is_some();
            let looks_like_path = index == 0 || word.contains(['/', '.']);
            if looks_like_path
                && !on_path
                && !cwd.join(&word).exists()
                && let Some(found) = self.absolute(Path::new(word))
            {
                *word = found.display().to_string();
            }
        }
    }
}
